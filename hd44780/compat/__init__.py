"""Other libraries' interfaces, over `Display`: `rplcd`, `lcddriver` and `adafruit`."""
