"""One display, several programs: the owner draws each guest's picture as a layer."""
