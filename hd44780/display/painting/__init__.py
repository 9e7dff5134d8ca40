"""Keeping the glass equal to the picture."""

LONGEST_CALL = 2.0  # seconds, within which a lasting fault is reported
