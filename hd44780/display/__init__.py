"""The wanted picture, and keeping the glass equal to it."""
