"""What `status` and `serve` run: pages of figures, and LCDproc's protocol."""
