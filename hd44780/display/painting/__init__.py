"""Keeping the glass equal to the picture."""
