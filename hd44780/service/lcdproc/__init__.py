"""A server for LCDproc's clients."""
