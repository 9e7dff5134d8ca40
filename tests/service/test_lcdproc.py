"""The protocol, in virtual time and with no socket."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import Display
from hd44780.display.picture import as_rows
from hd44780.menu.views import KEYS
from hd44780.service.lcdproc.client import Client
from hd44780.service.lcdproc.desk import Desk
from hd44780.service.rotation import IDLE, INFO, Frame, Rotation, Screen
from hd44780.sim import Simulator


class Talk:
    """A client, and its own end of the connection."""

    def __init__(self, room, *lines):
        self.room, self.heard, self.dropped = room, [], False
        self.client = Client(room.desk, self)
        self.send("hello", *lines)
        self.heard.clear()

    def say(self, line):
        self.heard.append(line.decode().rstrip("\n"))

    def drop(self):
        self.dropped = True

    def send(self, *lines):
        for line in lines:
            self.client.hear(line if isinstance(line, bytes) else line.encode())
        return self.news()

    def news(self):
        self.room.frame()
        heard, self.heard = self.heard, []
        return ["huh?" if line.startswith("huh? ") else line for line in heard]


class StatusPage(Screen):
    def __init__(self, size, seconds):
        self.size, self.seconds, self.priority = size, seconds, INFO if seconds else IDLE

    def draw(self, now, shown_for):
        return Frame(as_rows(("status",), *self.size), float("inf"))


class Room:
    def __init__(self, size=(20, 4), status_seconds=None):
        self.now = 0.0
        self.desk = Desk(Rotation([StatusPage(size, status_seconds)], lambda: self.now), size, "A00")

    def frame(self):
        return self.desk.rotation.frame(self.now)

    def lines(self, after=0):
        """Off the glass."""
        end = self.now + after
        while self.now < end:
            self.now = min(end, self.frame().until)
        lcd = Display(Simulator(*self.desk.size))
        lcd.show(map("".join, self.frame().rows))
        return "|".join(line.rstrip() for line in lcd.transport.lines).rstrip("|")

    def is_dark(self):
        return self.frame().light is False

    def press(self, keys):
        for key in keys.split():
            self.desk.rotation.press(key)


@pytest.fixture
def room():
    return Room()


def screen(id, options="", text=None):
    return [
        f"screen_add {id}",
        f"screen_set {id} -heartbeat off {options}",
        f"widget_add {id} w string",
        f"widget_set {id} w 1 1 {text or id}",
    ]


def test_the_greeting_is_word_for_word(room):
    assert Talk(room).send("hello", "noop x") == [
        "connect LCDproc 0.5.9 protocol 0.3 lcd wid 20 hgt 4 cellwid 5 cellhgt 8",
        "noop complete",
    ]


@pytest.mark.parametrize(
    "word, shown",
    [
        (b'"a  {b"', "a  {b"),
        (b'{say "hi"}', 'say "hi"'),
        (rb'a\ b"\"c d"', 'a b"c d'),
        (rb"a\nb\%", "a b%"),
        ("Łódź".encode(), "Łódź"),
        ("Küche".encode("latin-1"), "Küche"),
        (b"a\x1b[2Jb", "ab"),
    ],
)
def test_quotes_escapes_and_both_encodings(room, word, shown):
    assert Talk(room, *screen("s")).send(b"widget_set s w 1 1 " + word) == ["success"]
    assert room.lines() == shown


@pytest.mark.parametrize(
    "line",
    [
        *(
            'widget_set s w 1 1 "open',
            "widget_set s w 1 1 end\\",
            "widget_set s w 1 1 {a}{b}",
            "widget_set s w -1 1 x",
        ),
        *(
            "nonsense",
            "screen_add s",
            "screen_set s",
            "screen_set s -priority 0",
            "screen_set s -cursor_x 21",
        ),
        *("widget_add s w string", "widget_add s v gauge", "widget_add s v string -in w", "widget_del s v"),
        *(
            "sleep 1",
            "output many",
            "client_add_key",
            'menu_add_item "" a action',
            "menu_goto a",
            "screen_add " + "x" * 200,
        ),
    ],
)
def test_a_mistake_gets_one_reply_and_changes_nothing(room, line):
    assert Talk(room, *screen("s")).send(line) == ["huh?"] and room.lines() == "s"


def test_screen_set_answers_each_option(room):
    assert Talk(room, *screen("s")).send("screen_set s name x -colour red -wid 20") == [
        "success",
        "huh?",
        "success",
    ]


@pytest.mark.parametrize(
    "kind, arguments, frames",
    [
        ("title", "Load", {0: "██ Load ████████████"}),
        (
            "title",
            "{A title of 18 char}",
            {0: "██ A title of 18  ██", 1: "██ tle of 18 char ██", 3: "██ A title of 18  ██"},
        ),
        ("string", "18 2 edge", {0: "|                 edg"}),
        ("string", "0 1 hidden", {0: ""}),
        ("hbar", "2 1 12", {0: " ██▍"}),
        ("hbar", "19 1 99999999999", {0: "                  ██"}),
        ("vbar", "1 3 12", {0: "|▄|█"}),
        ("icon", "1 1 heart_open", {0: "♡"}),
        ("num", "1 0", {0: "█▀▋|█ ▋|█ ▋|▀▀▘"}),
        ("scroller", "1 1 4 1 h 8 abcdef", {0: "abcd", 2: "cdef", 3: "cdef", 4: "bcde", 6: "abcd"}),
        ("scroller", "1 1 4 1 m 8 abcdef", {0: "  ab", 6: "ef", 7: "f  a"}),
        ("scroller", "1 1 2 2 v 8 abcdef", {0: "ab|cd", 1: "cd|ef", 3: "ab|cd"}),
        ("scroller", "1 1 4 1 h -99 abcdef", {0: "abcd"}),
    ],
)
def test_each_widget(room, kind, arguments, frames):
    Talk(room, *screen("s", text='""'), f"widget_add s x {kind}", f"widget_set s x {arguments}")
    assert {second: room.lines(second - room.now) for second in frames} == frames


def test_a_frame_cuts_and_scrolls_its_widgets_and_takes_them_along(room):
    talk = Talk(room, *screen("s"), "widget_add s f frame", "widget_set s f 3 2 6 3 4 3 v 8")
    for row in "123":
        talk.send(f"widget_add s {row} string -in f", f"widget_set s {row} 1 {row} {row}23456")
    assert [room.lines(), room.lines(1)] == ["s|  1234|  2234", "s|  2234|  3234"]
    assert talk.send("widget_del s f", "widget_del s 1") == ["success", "huh?"] and room.lines() == "s"


def test_bars_big_digits_and_icons_show_together(room):
    talk = Talk(room, *screen("s", text='""'))
    for kind, arguments in {"num": "1 7", "hbar": "5 1 7", "vbar": "5 4 12", "icon": "7 4 ARROW_UP"}.items():
        talk.send(f"widget_add s {kind} {kind}", f"widget_set s {kind} {arguments}")
    assert room.lines() == "▀▀▋ █▍|  ▋|  ▋ ▄|  ▘ █ ↑"


def test_only_what_moves_needs_the_time(room):
    talk = Talk(room, *screen("s"))
    assert room.frame().until == float("inf")
    talk.send("screen_set s -heartbeat on -cursor under -cursor_x 2")
    assert (room.frame().until, room.lines(), room.lines(3 / 8)) == (1 / 8, f"s{'♡':>19}", f"s_{'♥':>18}")


def test_the_clients_light_beats_the_screens(room):
    talk = Talk(room, *screen("s", "-backlight off"))
    assert room.is_dark()
    talk.send("backlight on", "backlight flash")
    assert [room.lines(1 / 8) and room.is_dark() for _ in range(8)].count(True) == 1


def test_equals_take_turns_and_a_higher_priority_takes_over_until_its_time_out(room):
    talk = Talk(
        room, *screen("a", "-duration 8"), *screen("b", "-duration 16"), *screen("c", "-priority background")
    )
    assert [room.lines(0.5), room.lines(1), room.lines(1), room.lines(1)] == [*"abba"]
    assert talk.news() == ["ignore a", "listen b", "ignore b", "listen a"]
    other = Talk(room, *screen("a", "-priority alert -timeout 16", "alarm"))
    assert [room.lines(1.9), room.lines(0.2)] == ["alarm", "a"]
    assert other.send("screen_del a") == ["ignore a", "huh?"]


def test_the_status_shows_while_no_client_does_or_takes_turns_if_it_has_pages_of_its_own(room):
    talk = Talk(room, *screen("s", "-priority hidden"))
    assert room.lines() == "status"
    talk.send("screen_set s -priority background")
    assert room.lines(60) == "s"
    talk.client.end()
    assert room.lines() == "status"
    Talk(room := Room(status_seconds=10), *screen("s"))
    assert [room.lines(9), room.lines(2), room.lines(4)] == ["status", "s", "status"]


def test_a_key_goes_to_its_exclusive_owner_or_the_sharer_on_show_or_the_server(room):
    shown, hidden = (
        Talk(room, *screen("a"), "client_add_key Up"),
        Talk(room, *screen("b"), "client_add_key Up"),
    )
    assert hidden.send("client_add_key -exclusively Up", "client_add_key -exclusively F1") == [
        "huh?",
        "success",
    ]
    room.press("up previous F1 right")
    assert (shown.news(), hidden.news()) == (["key Up", "key Up", "ignore a"], ["key F1", "listen b"])
    room.press("select")
    assert room.lines().endswith("Hold") and room.lines(60) == "b"


@pytest.mark.parametrize(
    "item, keys, events",
    [
        ("action Run -menu_result quit", "select", ["select i", "leave _client_menu_"]),
        (
            "checkbox -allow_gray true",
            "select select select",
            ["update i on", "update i gray", "update i off"],
        ),
        (r'ring -strings "a\tb"', "select select", ["update i 1", "update i 0"]),
        (
            "slider -value 5 -stepsize 2",
            "select up down",
            ["leave _client_menu_", "enter i", "plus i 7", "minus i 5"],
        ),
        (
            "numeric -next _quit_",
            "select up select",
            ["leave _client_menu_", "enter i", "update i 1", "leave i"],
        ),
        (
            "alpha -value é -next _none_",
            "select down select up up up select",
            ["leave _client_menu_", "enter i", "update i éB"],
        ),
        ("alpha -minlength 1", "select up up select", ["leave _client_menu_", "enter i"]),
        (
            "ip -value 10.0.0. -next _none_",
            "select up up select down down select up up select",
            ["leave _client_menu_", "enter i", "update i 10.0.0.0"],
        ),
        (
            "menu",
            "select back back",
            ["leave _client_menu_", "enter i", "leave i", "enter _client_menu_", "leave _client_menu_"],
        ),
    ],
)
def test_a_clients_menu(room, item, keys, events):
    talk = Talk(room, "client_set -name Demo", f'menu_add_item "" i {item}')
    room.press("back")
    assert talk.news() == ["menuevent enter _client_menu_"] and room.lines().startswith("Demo|>")
    room.press(keys)
    assert talk.news() == [f"menuevent {event}" for event in events]


def test_a_menu_covers_the_screens_follows_its_client_and_goes_with_it(room):
    other = Talk(room, *screen("s", "-priority input"))
    talk = Talk(
        room,
        "client_set -name Demo",
        'menu_add_item "" m menu Tools',
        "menu_add_item m a checkbox Fan",
        "menu_goto m",
    )
    talk.send("menu_set_item m a -value on", "menu_add_item m b action Secret -is_hidden true")
    assert (room.lines(), other.news()) == ("Tools|>Fan              On", ["ignore s"])
    talk.client.end()
    assert (room.lines(), other.news()) == ("s", ["listen s"])


@pytest.mark.parametrize(
    "template, most",
    [
        ("screen_add {}", 63),
        ("widget_add s {} hbar", 2047),
        ("client_add_key {}", 128),
        ('menu_add_item "" {} action', 1023),
        ('menu_add_item "" {} action ' + "x" * 8000, 32),
    ],
    ids=["screens", "widgets", "keys", "items", "text"],
)
def test_limits(room, template, most):
    talk = Talk(room, "client_set -name x", *screen("s"))
    assert talk.send(*map(template.format, range(most + 2))) == ["success"] * most + ["huh?"] * 2


WORDS = [
    "s",
    "w",
    "f",
    "0",
    "1",
    "2",
    "-1",
    "99999999999",
    "h",
    "m",
    "v",
    "{}",
    "é",
    "-in",
    "-value",
    "-next",
    "-prev",
    "_quit_",
    "-strings",
    "-maxvalue",
    "-hgt",
]
WORDS += ["frame", "scroller", "num", "title", "vbar", "menu", "ring", "slider", "alpha", "ip"]
COMMANDS = [name for name in Client._COMMANDS if name != "bye"]


@given(
    st.lists(
        st.sampled_from(KEYS)
        | st.tuples(st.sampled_from(COMMANDS), st.lists(st.sampled_from(WORDS), max_size=9)),
        max_size=30,
    )
)
def test_any_commands_and_keys_get_replies_and_leave_a_picture(steps):
    room = Room((8, 2))
    talk = Talk(
        room,
        "client_set -name x",
        *screen("s"),
        "widget_add s f frame",
        'menu_add_item "" s menu',
        "menu_add_item s w ring",
    )
    for step in steps:
        if isinstance(step, str):
            room.press(step)
        else:
            assert talk.send(" ".join([step[0], *step[1]]))
    talk.client.end()
    assert room.lines() == "status"
