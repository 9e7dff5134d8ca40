"""What pytest loads by itself. Naming the plugin here lets `-p hd44780.pytest_plugin` name it too."""

pytest_plugins = ["hd44780.pytest_plugin"]
