"""From Unicode to character codes and glyphs."""
