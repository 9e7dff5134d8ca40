"""Shows the config file's `poweroff`. Hooks that `autostart` has installed run this module by its name."""

from ..opening import config
from ..opening.connecting import connect_alone

if __name__ == "__main__" and (lines := config.load().keys.get("poweroff")):
    with connect_alone(None) as lcd:
        lcd.show(lines)
