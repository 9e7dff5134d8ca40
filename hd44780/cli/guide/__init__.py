"""The dialogue of `hd44780 setup`."""
