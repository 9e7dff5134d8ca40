"""Two tasks that share a display. With `background` no call waits for the wire, so none blocks the loop."""

import asyncio

from hd44780 import connect, widgets


async def download(lcd, row, name, seconds):
    for step in range(11):
        lcd.write_at(row, 0, f"{name} " + widgets.bar(step / 10, lcd.cols - 4))
        await asyncio.sleep(seconds / 10)


async def main(lcd):
    await asyncio.gather(download(lcd, 0, "one", 0.5), download(lcd, 1, "two", 1))


with connect(background=True) as lcd:
    asyncio.run(main(lcd))
