"""Keys, from contacts to a queue of names."""
