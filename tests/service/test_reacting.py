"""Conditions and alerts."""

import pytest

from hd44780.display.display import engine_of
from hd44780.display.keys import Repeat


def page(text, when="", seconds=600):
    return f'[[page]]\nlines = ["{text}"]\nseconds = {seconds}\n' + f'when = "{when}"\n' * bool(when)


def alert(text, when, more=""):
    return f'[[alert]]\nlines = ["{text}"]\nwhen = "{when}"\n{more}\n'


def each_second(glass, count):
    seen = ""
    for _ in range(count):
        seen += glass.lines[0][0]
        yield 1
    return seen


def test_a_page_is_left_out_unless_it_holds_and_its_neighbour_follows_it(glass, reacting):
    @reacting(page("a") + page("b", "on") + page("c"), on=0)
    def _(fields):
        glass.press("down")
        assert glass.shows("c")
        fields.on = 1
        yield 1
        glass.press("up")
        assert glass.shows("b")
        fields.on = None
        yield 1
        assert glass.shows("c")


def test_when_no_page_holds_the_glass_is_blank(glass, reacting):
    @reacting(page("a", "on"), on=False)
    def _(fields):
        for fields.on in (False, True, False):
            yield 1
            glass.press("down")
            assert glass.shows("a" * fields.on)


def test_an_alert_waits_for_its_time_and_gives_back_the_page_that_it_covered(glass, reacting):
    @reacting(page("a") + page("b") + alert("!", "x > 90", "after = 3"), x=0)
    def _(fields):
        glass.press("down")
        seen = ""
        for fields.x in (95, 95, 50, 95, 95, 95, 95, 95, 50):
            yield 1
            seen += glass.lines[0][0]
        assert seen == "bbbbbb!!b"


def test_alerts_take_turns_of_five_seconds_even_over_a_held_page(glass, reacting):
    @reacting(page("a", seconds=1) + page("b", seconds=1) + alert("1", "x") + alert("2", "x"), x=0)
    def _(fields):
        glass.press("select")
        fields.x = 1
        yield 1
        assert (yield from each_second(glass, 12)) == "111112222211"
        fields.x = 0
        yield 1
        assert (yield from each_second(glass, 3)) == "aaa"


def test_a_key_puts_aside_only_the_alert_that_shows_until_it_has_been_false(glass, reacting):
    @reacting(page("a") + page("b") + alert("1", "x") + alert("2", "y"), x=1, y=1)
    def _(fields):
        glass.press("down")
        assert (yield from each_second(glass, 7)) == "2" * 7
        glass.press("down")
        engine_of(glass.displays()[0]).press(Repeat("down"))
        assert (yield from each_second(glass, 7)) == "a" * 7
        fields.x = 0
        yield 1
        fields.x = 1
        yield 1
        engine_of(glass.displays()[0]).press(Repeat("up"))
        assert (yield from each_second(glass, 7)) == "1" * 7


def test_a_message_lies_above_an_alert_and_the_key_that_ends_it_does_no_more(glass, reacting):
    @reacting(page("a") + alert("Hot", "True"))
    def _(fields):
        glass.displays()[0].notify("Mail")
        yield 1
        assert glass.shows("Mail")
        glass.press("select")
        assert glass.shows("Hot")


def test_a_long_alert_has_several_screens_and_one_key_ends_them_all(glass, reacting):
    @reacting(page("a") + '[[alert]]\nwhen = "1"\nlines = ["1", "", "2"]')
    def _(fields):
        assert (yield from each_second(glass, 7)) == "1111122"
        glass.press("up")
        assert glass.shows("a")


@pytest.mark.filterwarnings("ignore:The wiring")
@pytest.mark.parametrize(
    "darkness", ['night = "00:00-24:00"', 'dark_when = "not x or x"', 'device = "pcf8574,sleep_after=1"']
)
@pytest.mark.parametrize("option, light", [("", True), ("backlight = [1, 0, 0]", (1, 0, 0))])
def test_an_alert_lights_the_dark(glass, reacting, darkness, option, light):
    @reacting(f"{darkness}\n" + page("a") + alert("!", "x", option), x=0)
    def _(fields):
        for fields.x in (0, 1, 0):
            yield 2
            assert glass.backlight == (light if fields.x else False)


def test_an_alert_turns_an_oled_on(glass, reacting):
    @reacting('device = "native-i2c,chip=us2066"\ndark_when = "True"\n' + page("a") + alert("!", "x"), x=0)
    def _(fields):
        for fields.x in (0, 1, 0):
            yield 1
            assert glass.shows("!" * fields.x)


@pytest.mark.filterwarnings("ignore:The wiring")
@pytest.mark.parametrize("goodbye, light", [("", False), ('goodbye = ["Bye"]', True)])
def test_its_light_ends_with_the_service(glass, reacting, goodbye, light):
    reacting(f"{goodbye}\n" + page("a") + alert("!", "True", "backlight = [1, 0, 0]"))(lambda fields: [1])
    assert glass.backlight == light


def test_dark_when_is_like_the_night(glass, reacting):
    @reacting('dark_when = "not playing"\n' + page("a") + page("b"), playing=True)
    def _(fields):
        assert glass.backlight
        fields.playing = False
        yield 1
        assert not glass.backlight
        glass.press("down")
        assert glass.backlight and glass.shows("a")
        yield 31
        assert not glass.backlight


def test_an_expression_sees_a_failed_reading_at_once_while_its_value_still_shows(glass, reacting, tmp_path):
    (tmp_path / "x").write_text("7")

    @reacting(page("{x} {y}") + '[fields]\nx = { file = "x" }\ny = { value = "x or \'gone\'" }')
    def _(fields):
        assert glass.shows("7 7")
        (tmp_path / "x").write_text("")
        yield 5
        assert glass.shows("7 gone")
        yield 11
        assert glass.shows("-- gone")


def test_values_may_come_in_any_order_and_double_at_no_cost(glass, reacting):
    doubles = "".join(f'v{n} = {{ value = "v{n + 1} + v{n + 1} > 0" }}\n' for n in range(99))

    @reacting(page("{v0}") + f"[fields]\n{doubles}", v99=1)
    def _(fields):
        yield 1
        assert glass.shows("1")


def test_rates_and_the_uptime_are_numbers_in_expressions(glass, reacting):
    @reacting(page("{rx} {uptime}", "rx > 1e6 and uptime > 3600"), rx=1.5e6, uptime=7200)
    def _(fields):
        yield 1
        assert glass.shows("1.5M 2h")
