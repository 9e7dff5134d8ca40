"""From a string that names a display to an open `Display`."""
