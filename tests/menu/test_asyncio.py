import asyncio
import subprocess
import sys
import threading
from functools import partial

import pytest

from hd44780 import ConfigError, Display, connect
from hd44780.menu import Action, Menu, Toggle
from hd44780.sim import Simulator
from hd44780.transport import Transport

from real_time import install


class RealTime(Transport):
    def __init__(self):
        self.glass = Simulator(width=8)
        self.send = self.glass.send


@pytest.fixture(params=["virtual", "real", "guest"])
def panel(request, monkeypatch, tmp_path):
    """A display, its glass, and a way to press its keys."""
    if request.param == "guest":
        if sys.platform != "linux":
            pytest.skip("real displays are on Linux")
        glass = install(monkeypatch, tmp_path)
        with connect(share=True) as owner, connect() as lcd:
            lcd.show()
            yield lcd, glass, owner.press
        return
    transport = Simulator() if request.param == "virtual" else RealTime()
    with Display(transport) as lcd:
        yield lcd, getattr(transport, "glass", transport), lcd.press


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():
            await asyncio.sleep(0.002)


async def settled():
    for _ in range(20):
        await asyncio.sleep(0)


async def nothing(*arguments):
    pass


async def failing(*arguments):
    await asyncio.sleep(0)
    raise KeyError("boom")


def test_next_key_ends_with_a_key_the_time_out_or_close_and_cancelling_loses_none(panel):
    async def main():
        assert await lcd.next_key(0.01) is None
        waiting = asyncio.create_task(lcd.next_key())
        await asyncio.sleep(0)
        press("kept")
        waiting.cancel()
        assert await lcd.next_key() == "kept"
        asyncio.get_running_loop().call_soon(press, "later")
        assert await lcd.next_key(20) == "later"
        asyncio.get_running_loop().call_soon(lcd.close)
        assert await lcd.next_key() is None

    lcd, _, press = panel
    asyncio.run(main())


def test_next_key_lets_virtual_time_pass_and_repairs_go_on(lcd, glass):
    async def main():
        return await lcd.next_key(100), await lcd.next_key(100), round(glass.clock())

    lcd.show("kept")
    glass.power_cycle()
    glass.at(50, lambda: glass.press("up"))
    assert asyncio.run(main()) == ("up", None, 150) and glass.shows("kept")


SCRIPT = """
import asyncio, time, hd44780

async def main(lcd):
    async def tick():
        for count in range(999):
            lcd.write_at(1, 0, str(count))
            await asyncio.sleep(0.1)
    task = asyncio.create_task(tick())
    lcd.write_at(0, 0, f"{await lcd.next_key(2)} {await lcd.next_key()}")

asyncio.run(main(hd44780.connect()))
"""


def test_in_a_whole_program_other_tasks_keep_their_times_meanwhile(glass, run_on_glass, tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    glass.at(5.02, lambda: glass.press("up"))
    run_on_glass(script)
    assert glass.shows("None up", "49")


def test_each_kind_of_callback_becomes_a_task_on_the_programs_loop(panel):
    async def note(name, *arguments):
        calls.append((name, *arguments, threading.current_thread() is threading.main_thread()))

    async def items():
        await note("items")
        return [Action("Go", partial(note, "call")), Toggle("Pump", on_change=lambda on: note("change", on))]

    async def main():
        Menu("Top", items).start(lcd, on_key=partial(note, "key"))
        await until(lambda: "Go" in glass.lines[1])
        for key in ("select", "down", "select", "mute"):
            press(key)
        await until(lambda: len(calls) == 4)
        lcd.notify("Alarm", priority=1, on_dismiss=partial(note, "dismiss"))
        press("up")
        await until(lambda: len(calls) == 5)

    calls, (lcd, glass, press) = [], panel
    asyncio.run(main())
    assert calls == [
        ("items", True),
        ("call", True),
        ("change", True, True),
        ("key", "mute", True),
        ("dismiss", True),
    ]


def test_a_tasks_exception_is_treated_as_a_plain_callbacks(panel, caplog):
    async def main():
        lcd.notify("Alarm", priority=1, on_dismiss=failing)
        press("up")
        await until(lambda: "boom" in caplog.text)
        Menu("Top", [pump]).start(lcd)
        press("select")
        await until(lambda: glass.lines[0].startswith("KeyError"))
        lcd.stop()
        lcd.start(on_key=failing)
        press("up")
        await until(lambda: "loop has ended" in caplog.text)
        with pytest.raises(KeyError):
            lcd.stop()

    pump, (lcd, glass, press) = Toggle("Pump", on_change=failing), panel
    asyncio.run(main())
    assert pump.value is False


def test_a_callbacks_task_may_wait_for_an_answer(panel):
    async def ask():
        answers.append("asked")
        answers.append(await lcd.next_key())

    async def main():
        Menu("Top", [Action("Ask", ask), Action("Other")]).start(lcd)
        press("select")
        await until(lambda: answers)
        press("down")
        await until(lambda: answers == ["asked", "down"])
        press("down")
        await until(lambda: ">Other" in glass.lines[1])

    answers, (lcd, glass, press) = [], panel
    asyncio.run(main())


@pytest.mark.parametrize(
    "seconds, key, shown", [(0.1, "down", ">b"), (1, "down", ">a"), (1, "back", ">Slow")]
)
def test_while_a_coroutine_fetches_the_items(lcd, glass, seconds, key, shown):
    async def items():
        await may_end.wait()
        return [Action("a"), Action("b")]

    async def main():
        Menu("Top", [Menu("Slow", items)]).start(lcd)
        glass.press("select")
        glass.advance(seconds)
        assert glass.lines[0].startswith("Slow" if seconds > 0.3 else "Top")
        glass.press(key)
        may_end.set()
        await settled()

    may_end = asyncio.Event()
    asyncio.run(main())
    assert glass.lines[1].startswith(shown)


@pytest.mark.parametrize("seconds", [0, 1])
def test_items_that_come_after_stop_replay_no_key_and_drop_none(lcd, glass, seconds):
    async def items():
        return [Action("Erase", lambda: lcd.show("Erased"))]

    async def main():
        Menu("Top", [Menu("Slow", items)]).start(lcd)
        glass.press("select", "select")
        lcd.stop()
        lcd.show("Stopped")
        glass.advance(seconds)
        glass.press("x")
        await settled()

    asyncio.run(main())
    assert glass.shows("Stopped") and lcd.wait_for_key(0) == "x"


def test_a_toggle_that_fails_under_another_menu_is_logged_and_undone(lcd, glass, caplog):
    async def main():
        menu.start(lcd)
        glass.press("select")
        lcd.stop()
        Menu("Other", []).start(lcd)
        await settled()

    menu = Menu("Top", [pump := Toggle("Pump", on_change=failing)])
    asyncio.run(main())
    assert "boom" in caplog.text and not pump.value and glass.shows("Other", "(empty)")


@pytest.mark.parametrize(
    "on_change, first, second", [(failing, "false", "false"), (nothing, "true", "false")]
)
def test_a_toggle_ignores_select_while_its_task_is_pending(lcd, glass, tmp_path, on_change, first, second):
    async def main():
        Menu("Top", [Toggle("Pump", on_change=on_change, name="pump")], file=file).start(lcd)
        for saved in (first, second):
            glass.press("select", "select")
            await settled()
            glass.advance(5)
            assert f'"pump": {saved}' in file.read_text()
            assert glass.lines[1].split() == [">Pump", "On" if saved == "true" else "Off"]

    file = tmp_path / "settings.json"
    asyncio.run(main())


@pytest.mark.parametrize(
    "items, keys, shown, logged", [(failing, ["back"], "Top", "boom"), (nothing, [], "ConfigError", "a list")]
)
def test_a_coroutine_that_gives_no_items_is_reported(lcd, glass, caplog, items, keys, shown, logged):
    async def main():
        Menu("Top", [Menu("Slow", items)]).start(lcd)
        glass.press("select", *keys)
        await settled()

    asyncio.run(main())
    assert glass.lines[0].startswith(shown) and logged in caplog.text


def test_items_that_are_cancelled_at_the_programs_end_are_no_error(lcd, glass, caplog):
    async def main():
        Menu("Top", asyncio.Event().wait).start(lcd)
        await settled()

    asyncio.run(main())
    assert glass.shows("Top", "(empty)") and not caplog.text


@pytest.mark.parametrize(
    "call",
    [
        lambda lcd: lcd.run(on_key=nothing),
        lambda lcd: lcd.start(nothing),
        lambda lcd: Menu("Top", [Menu("More", [Toggle("Pump", on_change=partial(nothing, 1))])]).run(lcd),
        lambda lcd: Menu("Top", nothing).run(lcd),
        lambda lcd: Menu("Top", [Action(nothing)]).start(lcd),
        lambda lcd: Menu("Top", []).start(lcd, nothing),
    ],
)
def test_what_could_never_run_is_refused_at_once_even_within_asyncio(lcd, call):
    async def main():
        with pytest.raises(ConfigError, match="plain function"):
            call(lcd)

    asyncio.run(main())


def test_with_no_event_loop_a_coroutine_is_refused_as_early_as_it_is_known(lcd, glass):
    with pytest.raises(ConfigError, match="no event loop"):
        lcd.notify("x", on_dismiss=nothing)
    lcd.start(on_key=lambda key: nothing())
    glass.press("up")
    with pytest.raises(ConfigError, match="no event loop"):
        lcd.stop()


def test_nothing_of_asyncio_is_imported_until_a_program_uses_it():
    program = """
import sys, hd44780, hd44780.menu as m
lcd = hd44780.connect("sim")
m.Menu("x", [m.Action("y", print)]).start(lcd), lcd.notify("z", on_dismiss=print), lcd.press("select")
sys.exit("asyncio" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0
