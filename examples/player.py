"""A front panel for MPD, in asyncio. The knob sets the volume, and its button opens the albums.

On a Pi: HD44780_DEVICE=pcf8574,size=20x4,knob_a=5,knob_b=6,select=13
"""

import asyncio
import os
from contextlib import closing
from functools import partial

from hd44780 import connect, widgets
from hd44780.menu import Action, Menu

MPD = os.environ.get("MPD_HOST", "localhost"), os.environ.get("MPD_PORT", 6600)
now = {}


async def mpd(command, *arguments):
    """MPD's reply, as pairs of a name and a value."""
    quoted = ('"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"' for text in arguments)
    reader, writer = await asyncio.open_connection(*MPD)
    with closing(writer):
        await reader.readline()  # the greeting
        writer.write(" ".join([command, *quoted]).encode() + b"\n")
        pairs = []
        while (line := (await reader.readuntil()).decode()[:-1]) != "OK":
            if line.startswith("ACK "):
                raise OSError(line)
            pairs.append(line.split(": ", 1))
        return pairs


async def albums():
    return [Action(album, partial(play, album)) for _, album in await mpd("list", "album") if album]


async def play(album):
    await mpd("clear")
    await mpd("findadd", "album", album)
    await mpd("play")
    menu.close()


async def turn(key):
    if change := {"next": "+5", "previous": "-5"}.get(key):
        await mpd("volume", change)


def playing(t):
    if not now:
        return "Waiting for MPD"
    title = now.get("Title") or now.get("file", "")
    sign = "▶" if now.get("state") == "play" else "⏸"
    return [widgets.marquee(title, lcd.cols, t), f"{sign} Volume {now.get('volume', '-')}"]


async def main():
    global now
    menu.start(lcd, playing, on_key=turn)
    while True:
        try:
            now = dict(await mpd("status") + await mpd("currentsong"))
            await mpd("idle", "player", "mixer")
        except (OSError, EOFError):  # MPD is not up yet, or is restarting
            now = {}
            await asyncio.sleep(1)


menu = Menu("Player", [Action("Pause", partial(mpd, "pause")), Menu("Albums", albums)])
with connect(background=True) as lcd:
    asyncio.run(main())
