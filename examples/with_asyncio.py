"""Two tasks that share a display. A call blocks for its time on the wire, so it goes to a thread."""

import asyncio

from hd44780 import connect, widgets


async def download(lcd, row, name, seconds):
    for step in range(11):
        await asyncio.to_thread(lcd.write_at, row, 0, f"{name} " + widgets.bar(step / 10, lcd.cols - 4))
        await asyncio.sleep(seconds / 10)


async def main():
    with connect() as lcd:
        await asyncio.gather(download(lcd, 0, "one", 0.5), download(lcd, 1, "two", 1))


asyncio.run(main())
