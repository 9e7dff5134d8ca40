"""A simulated display in the terminal."""
