"""Instructions, and how long each keeps a controller busy."""
