"""The protocol, in virtual time and with no socket."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import Display
from hd44780.display.picture import as_rows
from hd44780.menu.views import KEYS, Style
from hd44780.service.lcdproc.charsets import Charset
from hd44780.service.lcdproc.client import Client
from hd44780.service.lcdproc.desk import Desk
from hd44780.service.menu import FileMenu, MenuScreen
from hd44780.service.rotation import IDLE, INFO, MENU, Frame, Rotation, Screen
from hd44780.service.settings import MenuItem
from hd44780.service.template import Template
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

    def leave(self):
        self.client.end()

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
    def __init__(self, size=(20, 4), status_seconds=None, charset=None, heartbeat=True, labels=(), wired=()):
        self.now = 0.0
        items = [MenuItem(Template(label, {}), "", False, []) for label in labels]
        menu = FileMenu(items, None, None, Style.for_keys(set(wired)))
        rotation = Rotation(
            [StatusPage(size, status_seconds), MenuScreen(menu, size, MENU)], lambda: self.now
        )
        rotation.key_handlers.append(menu.open_by)
        self.desk = Desk(
            rotation,
            menu,
            size,
            Charset(charset, "A00"),
            heartbeat,
        )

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

    def is_lit(self):
        return self.frame().lit is not False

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
        *(
            "widget_add s v string -in",
            "widget_add s v gauge",
            "widget_add s v string -in w",
            "widget_del s v",
        ),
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
        ("num", "1 0", {0: "▐🬂▍|▐ ▍|▐ ▍|▐▂▍"}),
        ("scroller", "1 1 4 1 h 8 abcdef", {0: "abcd", 2: "cdef", 3: "cdef", 4: "bcde", 6: "abcd"}),
        ("scroller", "1 1 4 1 m 8 abcdef", {0: "abcd", 4: "ef", 5: "f  a"}),
        ("scroller", "1 1 2 2 v 8 abcdef", {0: "ab|cd", 1: "cd|ef", 3: "ab|cd"}),
        ("scroller", "1 1 4 1 h -99 abcdef", {0: "abcd"}),
    ],
)
def test_each_widget(room, kind, arguments, frames):
    Talk(room, *screen("s", text='""'), f"widget_add s x {kind}", f"widget_set s x {arguments}")
    open_title(room)
    assert {second: room.lines(second + 0.5 - room.now) for second in frames} == frames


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
    assert room.lines() == " 🬂▍ █▍|  ▍|  ▍ ▄|  ▍ █ ↑"


def test_only_what_moves_needs_the_time(room):
    talk = Talk(room, *screen("s"))
    assert room.frame().until == float("inf")
    talk.send("screen_set s -heartbeat on -cursor under -cursor_x 2")
    assert (room.frame().until, room.lines(), room.lines(3 / 8)) == (1 / 8, f"s{'♡':>19}", f"s_{'♥':>18}")


def test_the_clients_light_beats_the_screens(room):
    talk = Talk(room, *screen("s", "-backlight off"))
    assert not room.is_lit()
    talk.send("backlight on", "backlight flash")
    assert [room.lines(1 / 8) and not room.is_lit() for _ in range(8)].count(True) == 1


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


def each_tick(room, count, look=None):
    """What shows, or what `look` sees, at this tick and the following ones."""
    seen = []
    for _ in range(count):
        seen.append((look or room.lines)())
        room.lines(1 / 8)
    return seen


def open_title(room):
    """A new title stands still for half a second."""
    assert room.lines() == room.lines(0.25) == room.lines(0.25)


def draw(room, *widgets):
    """A screen with these widgets, each given as its type and its arguments."""
    talk = Talk(room, "screen_add s", "screen_set s -heartbeat off")
    talk.news()
    for id, widget in enumerate(widgets):
        kind, arguments = widget.split(" ", 1)
        assert talk.send(f"widget_add s {id} {kind}", f"widget_set s {id} {arguments}") == ["success"] * 2
    return talk


def with_menu(room, *items, name="Demo"):
    """A client with these items in its top menu, each given as its id, type and options."""
    talk = Talk(room, f"client_set -name {name}")
    assert talk.send(*(f'menu_add_item "" {item}' for item in items)) == ["success"] * len(items)
    return talk


def events(talk):
    return [line.removeprefix("menuevent ") for line in talk.news()]


def editing(room, item):
    talk = with_menu(room, f"i {item}")
    assert talk.send("menu_goto i") == ["menuevent enter i", "success"]
    return talk


def test_the_greeting_has_the_displays_size_and_repeating_it_loses_nothing():
    talk = Talk(room := Room((16, 2)), *screen("s"))
    talk.news()
    assert talk.send("hello") == ["connect LCDproc 0.5.9 protocol 0.3 lcd wid 16 hgt 2 cellwid 5 cellhgt 8"]
    assert room.lines() == "s"


def test_info_is_one_line_and_an_empty_line_gets_no_reply(room):
    assert Talk(room).send("", " \t ", "info") == ["HD44780"]


def test_bye_hangs_up_with_no_reply(room):
    talk = Talk(room)
    assert not talk.dropped
    assert talk.send("bye") == [] and talk.dropped


def test_only_junk_in_a_row_drops_a_client(room):
    talk = Talk(room)
    for _ in range(3):
        assert talk.send(*["junk"] * 99, "noop") == ["huh?"] * 99 + ["noop complete"]
    talk.send(*["screen_del absent"] * 200)
    assert not talk.dropped
    talk.send(*["junk"] * 102)
    assert talk.dropped


@pytest.mark.parametrize(
    "line",
    [
        *("output on", "output off", "output 12", "output -1", "output 0x1f", "output 0X1F"),
        *("client_set name x", "client_set -name x", "backlight other", "client_del_key Unclaimed"),
        *("screen_set s -name x", "screen_set s -heartbeat other", "screen_set s -cursor other"),
        *(f"screen_set s -{option} {n}" for option in ("duration", "timeout", "wid", "hgt") for n in (0, -1)),
        *("screen_set s -cursor_x 20", "screen_set s -cursor_y 4", "screen_set s -cursor_x 1"),
        *("screen_set s -backlight open", "widget_add s v frame", "widget_add s " + "x" * 128 + " hbar"),
        *('\t"widget_set"  {s}\tw "1" {1}s ', "widget_set s w 1.9 1x s"),
    ],
    ids=lambda line: line[:40],
)
def test_a_harmless_command_succeeds_and_changes_nothing(room, line):
    talk = Talk(room, *screen("s"))
    talk.news()
    assert talk.send(line) == ["success"]
    assert (room.lines(), room.lines(60), room.is_lit()) == ("s", "s", True)


@pytest.mark.parametrize(
    "line",
    [
        *("NOOP", "output", "output 1.5", "backlight", "backlight on off", "client_set -name"),
        *("client_set -colour red", "client_del_key", "client_add_key -shared", "screen_add a b"),
        *("screen_del", "screen_del S", "screen_set absent -wid 1", "screen_set s -wid"),
        *("screen_set s -backlight dim", "screen_set s -priority urgent", "screen_set s -cursor_x 0"),
        *("screen_set s -cursor_y 5", "widget_add s v", "widget_add absent v string"),
        *("widget_add s v string -in absent", "widget_add s " + "x" * 129 + " hbar", "widget_del s"),
        *("widget_set s", "widget_set s w 1 1", "widget_set s w 1 1 a b", "widget_set s w 1 x a"),
        *("widget_set s absent 1 1 a", "widget_set s w 1 1 {open", "noop" + " x" * 64),
    ],
    ids=lambda line: line[:40],
)
def test_a_wrong_command_is_refused_once(room, line):
    talk = Talk(room, *screen("s"))
    talk.news()
    assert talk.send(line) == ["huh?"]
    assert (room.lines(), talk.dropped) == ("s", False)


@pytest.mark.parametrize(
    "word, shown",
    [("{x{y}", "x{y"), ("a}b'c", "a}b'c"), (r'"a\"b"', 'a"b'), (r"{a\}b}", "a}b"), (r"n\r\tt", "n  t")],
)
def test_quotes_do_not_nest_and_a_backslash_works_in_them(room, word, shown):
    draw(room, f"string 1 1 {word}")
    assert room.lines() == shown


def test_an_id_is_any_word_and_belongs_to_its_client(room):
    first, second = Talk(room), Talk(room)
    assert first.send("screen_add {é 1}") == ["success", "listen é 1"]
    assert second.send("screen_del {é 1}", "screen_add {é 1}") == ["huh?", "success"]
    assert first.send(r"screen_add a\nb", r"screen_set a\nb -priority alert")[-1] == "listen a b"


@pytest.mark.parametrize(
    "widgets, picture",
    [
        (["string 1 1 abcdef", "string 2 1 {X Y}"], "aX Yef"),
        (["string 20 4 ab"], "|||" + " " * 19 + "a"),
        (["string 21 1 a", "string 1 5 a", "string 1 0 a", "icon 0 1 PLAY", "hbar 0 1 9", "num 0 8"], ""),
        (["string 1 1 abcd", "hbar 1 1 10"], "██cd"),
        (["string 1 1 abcd", "hbar 1 1 11"], "██▎d"),
        (["string 1 1 abcd", "hbar 1 1 1"], "▎bcd"),
        (["string 1 1 abcd", "hbar 1 1 0", "hbar 2 1 -7", "hbar 3 1 x", "vbar 4 1 0", "vbar 4 1 -1"], "abcd"),
        (["hbar 1 2 100", "hbar 1 3 101"], "|" + "█" * 20 + "|" + "█" * 20),
        ([f"vbar {pixels} 1 {pixels}" for pixels in range(1, 10)], "▁▂▃▄▅▆▇██"),
        (["string 1 2 a", "vbar 1 4 16", "vbar 2 4 17", "vbar 3 4 99"], "  █|a▁█|███|███"),
        (["vbar 1 5 12"], "|||▄"),
        (["title {Fourteen chars}"], "██ Fourteen chars ██"),
        (["title {}"], "██  " + "█" * 16),
        (["string 1 1 abc", "num 1 11"], "abc"),
        (["string 1 1 ......", "scroller 2 1 5 1 h 1 ab"], ".ab..."),
        (["scroller 2 2 5 2 marquee 1 abcd"], "| abcd"),
        (["scroller 2 2 3 4 v 1 abcde"], "| ab| cd| e"),
        (["scroller 1 1 4 1 h 0 abcdef", "scroller 1 2 2 2 v 0 abcdef"], "abcd|ab"),
        (["scroller 3 1 2 1 h 1 abc", "scroller 0 1 2 1 h 1 abcd", "scroller 1 0 2 2 v 1 abcdefgh"], ""),
    ],
)
def test_a_picture_that_stands_still(room, widgets, picture):
    draw(room, *widgets)
    assert each_tick(room, 4) == [picture] * 4


def test_a_widget_shows_once_it_is_set_and_until_it_is_deleted(room):
    talk = draw(room)
    talk.send(*(f"widget_add s {kind} {kind}" for kind in ("hbar", "title", "frame", "string")))
    assert room.lines() == ""
    talk.send("widget_set s string 1 1 long", "widget_set s string 2 1 x")
    assert room.lines() == " x"
    assert talk.send("widget_del s string", "widget_set s string 1 1 x") == ["success", "huh?"]
    assert room.lines() == ""


@pytest.mark.parametrize(
    "kind, arguments",
    [
        *(("icon", "1 1 SMILE"), ("num", "1 -1"), ("hbar", "1 -1 5"), ("title", "a b")),
        *(("scroller", "1 1 4 1 x 1 text"), ("frame", "1 1 4 1 4 1 m 1")),
    ],
)
def test_a_widget_refuses_wrong_arguments(room, kind, arguments):
    assert draw(room).send(f"widget_add s w {kind}", f"widget_set s w {arguments}") == ["success", "huh?"]


@pytest.mark.parametrize(
    "names, picture",
    [
        ("BLOCK_FILLED HEART_OPEN HEART_FILLED ELLIPSIS", "█.♡.♥.…."),
        ("ARROW_UP ARROW_DOWN ARROW_LEFT ARROW_RIGHT", "↑.↓.←.→."),
        ("CHECKBOX_OFF CHECKBOX_ON CHECKBOX_GRAY SELECTOR_AT_LEFT SELECTOR_AT_RIGHT", "□.✓.■.>.<."),
        ("STOP PAUSE PLAY PLAYR REC", "⏹ ⏸ ▶ ◀ ● "),
        ("FF FR NEXT PREV", "▶▶◀◀▶||◀"),
    ],
)
def test_each_icon_takes_one_cell_or_two(room, names, picture):
    icons = [f"icon {2 * place + 1} 1 {name}" for place, name in enumerate(names.split())]
    draw(room, "string 1 1 " + "." * 20, *icons)
    assert room.lines() == picture.ljust(20, ".")


@pytest.mark.parametrize("rows", [2, 4])
def test_each_big_digit_has_its_own_shape_in_three_columns(rows):
    shapes = set()
    for digit in range(10):
        draw(room := Room((20, rows)), f"num 3 {digit}")
        lines = room.lines().split("|")
        assert len(lines) == rows and all(len(line) <= 5 and not line[:2].strip() for line in lines)
        shapes.add(tuple(lines))
    assert len(shapes) == 10


def test_the_big_colon_is_one_column_wide(room):
    draw(room, *(f"string 1 {row} abc" for row in range(1, 5)), "num 2 10")
    lines = room.lines().split("|")
    assert [line[::2] for line in lines] == ["ac"] * 4 and {line[1] for line in lines} - {" ", "b"}


def test_on_one_row_big_digits_are_plain():
    draw(room := Room((16, 1)), "num 1 9", "num 4 10", "num 5 0")
    assert room.lines() == "9  :0"


def test_a_screen_that_has_timed_out_counts_against_no_limit(room):
    talk = Talk(room, "screen_add old", "screen_set old -timeout 8")
    talk.send(*(f"widget_add old {id} string" for id in range(2048)))
    room.lines(), room.lines(2)
    talk.news()
    assert talk.send("widget_add old more string") == ["huh?"]
    assert talk.send("screen_add new", "widget_add new first string")[:2] == ["success"] * 2


def test_the_menu_has_the_files_entries_and_then_each_clients():
    room = Room(labels=["Own"])
    first = with_menu(room, "go action Go -menu_result quit", name="One")
    with_menu(room, "no action No", name="Two")
    room.press("select down")
    assert room.lines().split() == ["Menu|", "Own|>One", "→|", "Two", "→"]
    room.press("select")
    assert room.lines() == "One|>Go"
    room.press("back")
    assert room.lines().startswith("Menu| Own|>One")
    room.press("select select")
    assert room.lines() == "status" and "menuevent select go" in first.news()


def test_a_client_that_leaves_takes_its_entry_from_under_the_mark():
    room = Room(labels=["Own"])
    talk = with_menu(room, "go action Go")
    room.press("select down")
    talk.leave()
    room.press("select")
    assert room.lines() == "Menu|>Own"


def test_with_one_button_a_clients_menu_has_a_way_back():
    with_menu(room := Room(wired=["button"]), "go action Go")
    room.press("select next")
    assert room.lines() == "Demo| Go|>Back"
    room.press("select")
    assert room.lines() == "status"


def test_a_title_needs_eight_columns():
    pictures = []
    for cols in (7, 8):
        draw(room := Room((cols, 2)), "title ab")
        pictures.append(room.lines())
    assert pictures == ["", "██ ab ██"]


@pytest.mark.parametrize(
    "text, frames", [("abcd", "ab bc cd cd cd bc ab ab ab bc"), ("abc", "ab bc bc bc ab ab ab bc bc bc")]
)
def test_a_long_title_moves_a_cell_a_tick_and_rests_at_each_end(text, frames):
    draw(room := Room((8, 2)), f"title {text}")
    open_title(room)
    assert each_tick(room, 10) == [f"██ {frame} ██" for frame in frames.split()]


@pytest.mark.parametrize(
    "arguments, frames",
    [
        ("1 1 2 1 h 1 abcd", "ab,bc,cd,cd,bc,ab,ab,bc"),
        ("1 1 2 1 h 1 abc", "ab,bc,bc,ab,ab,bc"),
        ("2 2 2 2 h 2 ab", "| a,| a,| b,| b,| b,| b,| a"),
        ("1 1 2 1 h -2 abcdef", "ab,cd,ef,de,bc,ab"),
        ("1 1 3 1 m 1 abcd", "abc,bcd,cd,d a, ab,abc"),
        ("1 1 2 1 v 1 abcde", "ab,cd,e,e,cd,ab,ab"),
        ("2 2 3 3 v 1 abcdefg", "| ab| cd,| cd| ef,| ef| g,| ef| g,| cd| ef"),
        ("1 2 2 1 v 1 abcd", "|ab,|cd,|cd,|ab"),
    ],
)
def test_a_scroller_tick_by_tick(room, arguments, frames):
    draw(room, f"scroller {arguments}")
    open_title(room)
    assert ",".join(each_tick(room, frames.count(",") + 1)) == frames


def test_setting_the_same_text_again_does_not_restart_a_scroller(room):
    talk = draw(room, "scroller 1 1 2 1 h 8 abcdef")
    assert (room.lines(), room.lines(2.5)) == ("ab", "cd")
    talk.send("widget_set s 0 1 1 2 1 h 8 abcdef")
    assert room.lines() == "cd"


@pytest.mark.parametrize(
    "frame, frames",
    [
        ("2 2 3 3 2 4 v 1", "| a1| b2,| b2| c3,| c3| d4,| a1| b2"),
        ("2 2 3 3 2 4 h 1", "| a1| b2,| a1| b2"),
        ("2 2 3 3 2 4 v 0", "| a1| b2,| a1| b2"),
        ("2 2 3 3 2 2 v 1", "| a1| b2,| a1| b2"),
        ("2 2 3 3 2 1 v 1", "| a1| b2,| a1| b2"),
        ("19 4 30 9 9 6 v 1", "|||" + " " * 18 + "a1"),
        ("0 1 3 3 2 4 v 1", ""),
        ("1 0 3 3 2 4 v 1", ""),
    ],
)
def test_a_frame_tick_by_tick(room, frame, frames):
    talk = draw(room, f"frame {frame}")
    for row, letter in enumerate("abcd", 1):
        talk.send(f"widget_add s {letter} string in 0", f"widget_set s {letter} 1 {row} {letter}{row}!")
    assert ",".join(each_tick(room, frames.count(",") + 1)) == frames


def test_a_frame_in_a_frame_counts_from_its_corner_and_is_cut_by_both(room):
    talk = draw(room, "frame 3 2 7 3 5 2 v 0")
    talk.send("widget_add s inner frame -in 0", "widget_set s inner 2 2 9 9 8 8 v 0")
    for row in "12":
        talk.send(f"widget_add s {row} string -in inner", f"widget_set s {row} 2 {row} abcdef")
    assert room.lines() == "||    abc"
    assert talk.send("widget_del s 1") == ["success"] and room.lines() == ""
    assert talk.send("widget_del s 0", "widget_del s inner", "widget_del s 2") == ["success", "huh?", "huh?"]


@pytest.mark.parametrize(
    "kind, arguments, picture",
    [
        ("vbar", "1 3 99", "|  █|  █"),
        ("title", "Load", "|  ██ Load ████"),
        ("scroller", "1 1 2 3 v 0 abcdef", "|  ab|  cd"),
        ("icon", "2 2 ARROW_UP", "||   ↑"),
    ],
)
def test_every_widget_keeps_to_its_frame(room, kind, arguments, picture):
    talk = draw(room, "frame 3 2 14 3 12 2 v 0")
    talk.send(f"widget_add s w {kind} -in 0", f"widget_set s w {arguments}")
    assert room.lines() == picture


def test_frames_nest_only_so_deep(room):
    talk = draw(room, "frame 1 1 20 4 20 4 v 0")
    replies = talk.send(*(f"widget_add s {depth + 1} frame -in {depth}" for depth in range(17)))
    assert replies == ["success"] * 16 + ["huh?"]


@pytest.mark.parametrize("duration, tops", [(6, "aabbaa"), (2, "ababab")])
def test_a_screen_that_is_taller_than_the_display_scrolls(duration, tops):
    talk = draw(room := Room((8, 2)), "string 1 1 a", "string 1 2 b", "string 1 3 c")
    talk.send(f"screen_set s -hgt 3 -duration {duration}")
    assert each_tick(room, 6) == [{"a": "a|b", "b": "b|c"}[top] for top in tops]


def test_a_screens_own_size_bounds_its_cursor(room):
    replies = draw(room).send("screen_set s wid 1 hgt 2 cursor_x 1 cursor_x 2 cursor_y 2 cursor_y 3")
    assert replies == ["success", "success", "success", "huh?", "success", "huh?"]


@pytest.mark.parametrize("options", ["-name s", "-heartbeat off -heartbeat open", "-heartbeat other"])
def test_the_heart_beats_unless_it_is_turned_off(room, options):
    Talk(room, "screen_add s", f"screen_set s {options}")
    assert each_tick(room, 16) == [heart.rjust(20) for heart in "♡♥♡♥♥♥♥♥" * 2]


@pytest.mark.parametrize(
    "options, shown",
    [
        ("-cursor on", "█"),
        ("-cursor block -cursor_x 3 -cursor_y 2", "s|  █"),
        ("-cursor under -cursor other", "_"),
        ("-cursor on -cursor off", "s"),
    ],
)
def test_the_cursor_shows_for_two_ticks_in_four(room, options, shown):
    Talk(room, *screen("s", options))
    assert each_tick(room, 8) == ["s", "s", shown, shown] * 2


@pytest.mark.parametrize(
    "screens, clients, pattern",
    [
        ("off", "", "................"),
        ("off open", "", "################"),
        ("toggle", "", "################"),
        ("on toggle", "", "................"),
        ("off toggle", "", "################"),
        ("on blink", "", "##############.."),
        ("off blink", "", "..............##"),
        ("on flash", "", "#######.#######."),
        ("flash", "", ".......#.......#"),
        ("on blink on", "", "################"),
        ("on", "off", "................"),
        ("off", "on", "################"),
        ("off", "toggle", "................"),
        ("on", "off open", "................"),
        ("on", "on toggle", "................"),
        ("off", "on blink", "##############.."),
        ("on", "flash off", "................"),
    ],
)
def test_the_light_tick_by_tick(room, screens, clients, pattern):
    options = " ".join(f"-backlight {word}" for word in screens.split())
    Talk(room, *screen("s", options), *(f"backlight {word}" for word in clients.split()))
    assert "".join(".#"[lit] for lit in each_tick(room, 16, room.is_lit)) == pattern


def test_a_clients_light_counts_only_while_its_screen_shows(room):
    Talk(room, *screen("dark"), "backlight off")
    other = Talk(room, *screen("lit", "-priority alert"))
    assert room.is_lit()
    other.leave()
    assert (room.lines(), room.is_lit()) == ("dark", False)


@pytest.mark.parametrize(
    "lower, higher",
    [
        *(("hidden", "background"), ("background", "info"), ("info", "foreground")),
        *(("foreground", "alert"), ("alert", "input"), ("192", "191"), ("65", "64"), ("info", "1")),
        *(("1", "alert"), ("hidden", "999"), ("background", "191"), ("65", "foreground")),
    ],
)
def test_a_higher_priority_takes_over_at_once_and_keeps_the_display(room, lower, higher):
    talk = Talk(room, *screen("low", f"-priority {lower}"))
    room.lines()
    talk.send(*screen("high", f"-priority {higher}"))
    assert {room.lines(), room.lines(4.5), room.lines(4.5)} == {"high"}


@pytest.mark.parametrize(
    "priority, turns",
    [
        ("info", "aabbca"),
        ("foreground", "aabbca"),
        *((p, "aaaaaa") for p in ("background", "alert", "input")),
    ],
)
def test_only_info_and_foreground_take_turns_of_four_seconds(room, priority, turns):
    talk = Talk(room, *(line for id in "abc" for line in screen(id, f"-priority {priority}")))
    assert "".join(room.lines(at - room.now) for at in (1, 3.9375, 4.0625, 7.9375, 8.0625, 12.0625)) == turns
    talk.send("screen_del a")
    assert room.lines() == "b"


def test_a_duration_may_be_one_tick(room):
    Talk(room, *screen("a", "-duration 1"), *screen("b", "-duration 2 -duration 0"))
    assert "".join(each_tick(room, 6)) == "abbabb"


def test_a_lone_screen_hears_listen_once_and_ignore_when_it_goes(room):
    talk = Talk(room)
    assert talk.send("screen_add s") == ["success", "listen s"]
    room.lines(60)
    assert talk.send("screen_del s") == ["success", "ignore s"] and room.lines() == "status"
    assert talk.send("screen_add s") == ["success", "listen s"]


def test_a_time_out_runs_only_while_its_screen_shows(room):
    talk = Talk(room, *screen("brief", "-timeout 16"))
    assert room.lines(1) == "brief"
    talk.send(*screen("cover", "-priority alert"))
    assert room.lines(60) == "cover"
    talk.send("screen_del cover")
    assert [room.lines(7 / 8), room.lines(1 / 8)] == ["brief", "status"]
    assert talk.send("screen_add brief")[-2:] == ["success", "listen brief"]


def test_a_time_out_counts_from_when_it_is_set(room):
    talk = Talk(room, *screen("s"))
    room.lines(60)
    talk.send("screen_set s -timeout 1")
    assert each_tick(room, 2) == ["s", "status"]


def test_a_deleted_screen_gives_back_its_share_of_the_limits(room):
    talk = Talk(room)
    for _ in range(70):
        lines = ("screen_add s", "widget_add s w title", "widget_set s w " + "x" * 4000, "screen_del s")
        assert "huh?" not in talk.send(*lines)


def test_the_limit_of_text_counts_all_screens_and_not_what_is_replaced(room):
    talk, text = Talk(room), "x" * 8192
    for id in range(32):
        lines = (f"screen_add {id}", f"widget_add {id} w title", f"widget_set {id} w {text}")
        assert "huh?" not in talk.send(*lines)
    assert talk.send(f"widget_set 0 w {text.upper()}", f"widget_set 0 w {text}x") == ["success", "huh?"]
    assert talk.send("widget_set 1 w short", f"widget_set 0 w {text}x") == ["success", "success"]


@pytest.mark.parametrize(
    "key, shown",
    [("right", "b"), ("down", "b"), ("next", "b"), ("left", "c"), ("up", "c"), ("previous", "c")],
)
def test_a_free_key_turns_to_a_neighbour_which_gets_a_whole_turn(room, key, shown):
    Talk(room, *screen("a"), *screen("b"), *screen("low", "-priority background"), *screen("c"))
    assert room.lines(3) == "a"
    room.press(key)
    assert [room.lines(), room.lines(3.9)] == [shown, shown]


def test_select_holds_and_releases_the_screen_and_says_so_for_half_a_second(room):
    Talk(room, *screen("a"), *screen("b"))
    room.press("back F1 select")
    assert each_tick(room, 5) == ["a|||" + "Hold".rjust(20)] * 4 + ["a"]
    assert room.lines(5) == "a"
    room.press("right select")
    assert [room.lines(), room.lines(4.5)] == ["b|||" + "Rotate".rjust(20), "a"]


def test_clients_know_the_keys_by_lcdprocs_names(room):
    talk = Talk(room, *screen("s"), "client_add_key -shared Up Down Left Right Enter Escape A")
    talk.news()
    room.press("up down left right select back previous next A")
    names = ("Up", "Down", "Left", "Right", "Enter", "Escape", "Up", "Down", "A")
    assert talk.news() == [f"key {name}" for name in names]
    assert room.lines() == "s"


@pytest.mark.parametrize("free", [lambda talk: talk.send("client_del_key B A"), Talk.leave])
def test_an_exclusive_key_is_nobody_elses_until_it_is_freed(room, free):
    holder, other = Talk(room, "client_add_key -exclusively A"), Talk(room, *screen("s"))
    other.news()
    assert other.send("client_del_key A", "client_add_key A B") == ["success", "huh?"]
    room.press("A B")
    assert (holder.news(), other.news()) == (["key A"], ["key B"])
    free(holder)
    assert other.send("client_add_key A") == ["success"]
    room.press("A")
    assert (holder.news(), other.news()) == ([], ["key A"])


def test_the_option_of_a_claim_is_no_key(room):
    for option, key in (("-exclusively", "A"), ("-exclusively", "B"), ("-shared", "C"), ("-shared", "C")):
        assert Talk(room).send(f"client_add_key {option} {key}") == ["success"]
    assert Talk(room).send("client_add_key -exclusively -shared") == ["success"]


def test_an_open_menu_takes_even_claimed_keys_but_not_others(room):
    talk = with_menu(room, "a action One", "b action Two")
    talk.send("client_add_key -exclusively Down A", "menu_goto a")
    room.press("down A")
    assert (room.lines(), talk.news()) == ("Demo| One|>Two", ["key A"])


@pytest.mark.parametrize("key", ["select", "back"])
def test_a_menu_opens_lit_and_closes_after_two_minutes_with_no_key(room, key):
    talk = with_menu(room, "a action One")
    talk.send(*screen("s", "-backlight off"))
    room.lines(1000)
    room.press(key)
    assert (room.lines(100), room.is_lit()) == ("Demo|>One", True)
    room.press("down")
    assert [room.lines(119.5), room.lines(1)] == ["Demo|>One", "s"]
    assert sorted(events(talk)) == ["enter _client_menu_", "ignore s", "leave _client_menu_", "listen s"]


@pytest.mark.parametrize(
    "item, value",
    [
        *(("action", ""), ("menu", "→"), ("checkbox", "Off"), ("checkbox -value gray", "Gray")),
        *(("ring", ""), (r"ring -strings é\tb", "é"), (r"ring -strings a\tb -value 3", "b")),
        *(("slider", "25"), ("numeric", "0"), ("numeric -value 0x1f", "31"), ("numeric -value -12", "-12")),
        *(("alpha", ""), ("alpha -value Köln", "Köln"), ("ip", "192.168.1.245")),
    ],
)
def test_the_list_shows_each_items_text_and_value(room, item, value):
    with_menu(room, f"i {item} -text Tür")
    room.press("back")
    assert room.lines() == f"Demo|>Tür{value:>16}".rstrip()


def test_a_password_never_shows_but_reaches_its_client(room):
    talk = with_menu(room, "i alpha PIN -value 4711 -password_char *#")
    room.press("back")
    assert room.lines() == "Demo|>PIN" + "****".rjust(16)
    room.press("select select")
    assert room.lines().startswith("PIN|*****_|")
    room.press("up up select")
    assert "update i 4711A" in events(talk)


@pytest.mark.parametrize(
    "line",
    [
        *('menu_add_item "" a action', 'menu_add_item "" "" action', 'menu_add_item "" b gauge'),
        *("menu_add_item a b action", "menu_add_item absent b action", 'menu_add_item "" b'),
        *('menu_set_item "" a', 'menu_set_item "" a -text', 'menu_set_item "" a +text x'),
        *('menu_set_item "" a -value 1', 'menu_set_item "" a -is_hidden yes', 'menu_set_item "" b -text x'),
        *('menu_set_item "" a -next absent', 'menu_set_item "" a -prev absent'),
        *('menu_set_item "" a -menu_result stay', 'menu_del_item "" absent', "menu_del_item a"),
        *("menu_goto", "menu_goto a a a", "menu_goto a absent", "menu_set_main absent", "menu_set_main"),
    ],
)
def test_a_wrong_menu_command_is_refused_once_and_changes_nothing(room, line):
    talk = with_menu(room, "a action One")
    assert talk.send(line) == ["huh?"]
    room.press("back")
    assert room.lines() == "Demo|>One"


def test_a_bad_option_of_an_item_does_not_stop_the_others(room):
    talk = with_menu(room, "a checkbox Old")
    assert talk.send('menu_set_item "" a -value maybe -colour red -text New') == ["huh?"]
    room.press("back")
    assert room.lines() == "Demo|>New" + "Off".rjust(16)


@pytest.mark.parametrize(
    "item, keys, heard, title",
    [
        ("action", "select", "select i", "Sub"),
        ("action -menu_result none", "right", "select i", "Sub"),
        ("action -menu_result close", "select", "select i,leave sub,enter _client_menu_", "Demo"),
        ("action -next other", "select", "select i,leave sub,enter other", "Other"),
        ("action -next _quit_", "select", "select i,leave sub", "status"),
        ("checkbox", "select select select", "update i on,update i off,update i on", "Sub"),
        ("checkbox -next _close_", "select", "update i on,leave sub,enter _client_menu_", "Demo"),
        (r"ring -strings a\tb\tc -value 1", "select select", "update i 2,update i 0", "Sub"),
        ("numeric", "select up left", "leave sub,enter i,leave i,enter sub", "Sub"),
        ("numeric", "select up select", "leave sub,enter i,update i 1,leave i,enter sub", "Sub"),
        ("slider", "select select", "leave sub,enter i,leave i,enter sub", "Sub"),
        ("alpha", "select up up select", "leave sub,enter i,update i ,leave i,enter sub", "Sub"),
        ("ip", "select up up select", "leave sub,enter i,update i 192.168.1.245,leave i,enter sub", "Sub"),
        ("menu -prev other", "select back", "leave sub,enter i,leave i,enter other", "Other"),
        ("menu -prev _quit_", "select back", "leave sub,enter i,leave i", "status"),
        ("menu Here -prev _none_", "select back", "leave sub,enter i", "Here"),
    ],
)
def test_where_an_item_leads(room, item, keys, heard, title):
    talk = with_menu(room, "sub menu Sub", "other menu Other")
    talk.send(f"menu_add_item sub i {item}", "menu_goto sub")
    room.press(keys)
    assert (",".join(events(talk)), room.lines().split("|")[0]) == (heard, title)


def test_a_link_to_an_item_that_has_gone_leads_up(room):
    talk = with_menu(room, "gone menu", "sub menu Sub -prev gone")
    talk.send('menu_del_item "" gone', "menu_goto sub")
    room.press("back")
    assert room.lines().startswith("Demo|>Sub")


@pytest.mark.parametrize(
    "options, keys, heard",
    [
        ("", "up next down previous left", "plus i 26,plus i 27,minus i 26,minus i 25"),
        ("-value 99 -stepsize 5", "up up", "plus i 100,plus i 100"),
        ("-value 1 -stepsize 5", "down", "minus i 0"),
        ("-value 500 -minvalue -5 -maxvalue 5", "down", "minus i 4"),
        ("-value -500 -minvalue 5 -maxvalue -5", "up", "plus i -4"),
        ("-stepsize 0", "up down right", "plus i 25,minus i 25"),
    ],
)
def test_a_slider_reports_each_step_within_its_range(room, options, keys, heard):
    talk = editing(room, f"slider {options} -prev _none_")
    room.press(keys)
    assert ",".join(events(talk)) == heard


def test_a_slider_shows_its_ends_follows_its_client_and_keeps_its_value(room):
    talk = editing(room, "slider Vol -stepsize 0 -maxtext Loud")
    assert room.lines() == "Vol|▼        25        ▲|█████|0               Loud"
    assert talk.send('menu_set_item "" i -value 50 -mintext Soft -maxtext ""') == ["success"]
    assert room.lines() == "Vol|▼        50        ▲|██████████|Soft             100"
    room.press("select")
    talk.send('menu_set_item "" i -stepsize 1')
    room.press("select up back")
    assert room.lines() == "Demo|>Vol" + "51".rjust(16)


@pytest.mark.parametrize("key, value", [("select", "9"), ("back", "7")])
def test_a_number_changes_only_once_it_is_confirmed(room, key, value):
    editing(room, "numeric Age -value 7 -maxvalue 9")
    room.press(f"up up up {key}")
    assert room.lines() == "Demo|>Age" + value.rjust(16)


@pytest.mark.parametrize(
    "item, wheel",
    [
        ("alpha", "789-./✓[Del]"),
        ("alpha -allow_numbers false", "XYZ-./✓[Del]"),
        ("alpha -allow_noncaps true -allow_numbers false -allowed_extra {}", "uvwxyz✓[Del]"),
        (r"alpha -allow_caps false -allow_numbers false -allowed_extra é\t!", "é!✓[Del]é!✓"),
        ("ip", "56789.✓[Del]"),
        ("ip -v6 true", "bcdef:✓[Del]"),
    ],
)
def test_the_wheel_has_the_characters_that_are_allowed(room, item, wheel):
    editing(room, item)
    room.press("up")
    assert wheel in room.lines()


@pytest.mark.parametrize(
    "item, keys, update",
    [
        ("alpha", "select " * 11, "A" * 10),
        ("alpha -maxlength 2", "select " * 3, "AA"),
        ("alpha -maxlength 0", "select " * 2, "A"),
        ("alpha -minlength 2 -value X", "up up select down down select up up select", "XA"),
        ("ip -value 100.100.100.10", "select select", "100.100.100.100"),
        ("ip -v6 true -value ::", "down select up up up select", "::1"),
        ("ip -v6 true -value " + "1111:" * 7 + "111", "select select", "1111:" * 7 + "1110"),
        ("ip -v6 true", "up up select", None),
        ("ip -value ::1", "up up select", None),
    ],
)
def test_a_text_is_confirmed_only_if_it_is_valid(room, item, keys, update):
    talk = editing(room, item)
    room.press(keys)
    assert events(talk) == ([f"update i {update}", "leave i", "enter _client_menu_"] if update else [])


def test_going_to_an_item_selects_it_and_going_back_selects_where_one_was(room):
    talk = with_menu(room, "h action -is_hidden true", "a action A", "b menu B", "c action C")
    talk.send("menu_goto c")
    assert room.lines() == "Demo| A| B                 →|>C"
    room.press("up select")
    assert room.lines() == "B|(empty)"
    room.press("back")
    assert room.lines() == "Demo| A|>B                 →| C"
    assert talk.send("menu_goto _quit_")[-2:] == ["menuevent leave _client_menu_", "success"]
    assert room.lines() == "status"


@pytest.mark.parametrize("kind", ["action", "checkbox", "ring"])
def test_an_item_with_no_page_is_shown_in_its_menu(room, kind):
    assert with_menu(room, f"i {kind}").send("menu_goto i") == ["menuevent enter _client_menu_", "success"]


def test_menu_goto_may_name_the_way_back(room):
    with_menu(room, "a menu A", "b menu B").send("menu_goto a b")
    room.press("back")
    assert room.lines() == "B|(empty)"


def test_an_open_list_follows_its_client_and_keeps_its_place(room):
    talk = with_menu(room, "a action A", "b action B", "c action C")
    talk.send("menu_goto c", "client_set -name Neü", 'menu_set_item "" a -text First')
    assert room.lines() == "Neü| First| B|>C"
    talk.send('menu_del_item "" c')
    assert room.lines() == "Neü| First|>B"
    talk.send('menu_set_item "" b -is_hidden true')
    assert room.lines() == "Neü|>First"


def test_deleting_the_open_page_shows_its_parent_and_the_last_item_takes_the_menu_along(room):
    talk = with_menu(room, "a action A", "sub menu")
    talk.send("menu_add_item sub deep numeric", "menu_goto deep")
    assert talk.send('menu_del_item "" sub', "menu_goto deep") == [
        *("menuevent leave deep", "menuevent enter _client_menu_", "success", "huh?")
    ]
    assert room.lines() == "Demo|>A"
    talk.send('menu_del_item "" a')
    room.press("back")
    assert room.lines() == "status"
    talk.send('menu_add_item "" a action Again')
    room.press("back")
    assert room.lines() == "Demo|>Again"


def test_several_clients_menus_are_listed_by_name(room):
    one, two = with_menu(room, "i action A", name="One"), with_menu(room, "i action B", name="Two")
    room.press("back down")
    assert room.lines() == "Menu| One               →|>Two               →"
    room.press("select select back")
    assert (events(one), events(two)) == ([], ["enter _client_menu_", "select i", "leave _client_menu_"])
    two.leave()
    assert room.lines() == "Menu|>One               →"
    room.press("back")
    assert room.lines() == "status"


def test_the_list_of_clients_closes_with_the_last_of_them(room):
    talks = [with_menu(room, "i action"), with_menu(room, "i action")]
    room.press("back")
    for talk in talks:
        talk.leave()
    assert room.lines() == "status"


@pytest.mark.parametrize("undo", ["menu_set_main _main_", 'menu_del_item "" sub'])
def test_a_client_may_choose_the_main_menu(room, undo):
    talk = with_menu(room, "a action", "sub menu Sub")
    assert talk.send("menu_set_main sub") == ["success"]
    room.press("back")
    assert room.lines() == "Sub|(empty)"
    room.press("back")
    assert room.lines() == "status"
    assert talk.send(undo)[-1] == "success"
    room.press("back")
    assert room.lines().startswith("Demo|")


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
COMMANDS = [name[4:] for name in dir(Client) if name.startswith("_do_") and name != "_do_bye"]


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


@pytest.mark.parametrize(
    "size, rows",
    [
        ((40, 2), ["▐🬂▍  ▍ 🬰▍ 🬰▍▐▂▍▐🬰 ▐🬰  🬂▍▐🬰▍▐🬰▍•", "▐▂▍  ▍▐▂  ▂▍  ▍ ▂▍▐▂▍  ▍▐▂▍ ▂▍•"]),
        ((40, 1), ["0  1  2  3  4  5  6  7  8  9  :"]),
    ],
)
def test_big_digits_side_by_side(size, rows):
    talk = Talk(room := Room(size), *screen("s", text='""'))
    for digit in range(12):
        talk.send(f"widget_add s {digit} num", f"widget_set s {digit} {1 + 3 * digit} {digit}")
    assert room.lines() == "|".join(rows)


@pytest.mark.parametrize(
    "arguments, shown",
    [
        ("1 1 6 500", "[██  ]"),
        ("2 1 6 1000 L", " L█████"),
        ("1 1 6 250 {} 9%", "█   9%"),
        ("1 1 3 1000", "███"),
        ("1 1 9999999 -5", f"[{']':>19}"),
    ],
)
def test_pbar(room, arguments, shown):
    talk = Talk(room, *screen("s", text='""'), "widget_add s p pbar")
    assert talk.send(f"widget_set s p {arguments}", "widget_set s p 1 1 6") == ["success", "huh?"]
    assert room.lines() == shown


@pytest.mark.parametrize(
    "kind, head", [("scroller", "1 1 8 1 h 8"), ("scroller", "1 1 8 1 m 8"), ("title", "")]
)
def test_a_new_title_starts_at_its_first_letter_unless_only_digits_have_changed(room, kind, head):
    def show(text):
        talk.send(f"widget_set s t {head} {{{text}, and much more than fits}}")
        return room.lines().lstrip("█ ")

    talk = Talk(room, *screen("s", text='""'), f"widget_add s t {kind}")
    assert show("First 9:59").startswith("First")
    room.lines(2)
    assert not show("First 10:00").startswith("First") and show("Other 0:00").startswith("Other")


def test_what_lcdd_accepts_is_accepted(room):
    talk = Talk(room, "client_set -name Demo", *screen("s"))
    lines = [
        *("widget_add s w hbar", "widget_add s v string extra words", "widget_set s v 1 2 v"),
        *("widget_add s f frame", "widget_add s u string -in f more", 'menu_set_main ""'),
        *("menu_add_item _client_menu_ a action Go", 'menu_set_item "" _client_menu_ -text Top'),
    ]
    assert talk.send(*lines) == ["success"] * len(lines) and room.lines() == "s|v"
    talk.send("menu_goto _client_menu_")
    assert room.lines() == "Top|>Go"


def test_the_server_can_forbid_the_heartbeat():
    Talk(room := Room(heartbeat=False), *screen("s"), "screen_set s -heartbeat on")
    assert room.lines() == "s"


@pytest.mark.parametrize(
    "charset, word, shown", [("cp1251", "Жук", "Жyк"), ("shift_jis", "ｱ能", "ｱ?"), ("latin-1", "Ã©", "Ã©")]
)
def test_a_charset_reads_text_and_spells_ids_as_they_came(charset, word, shown):
    talk, sent = Talk(room := Room(charset=charset), *screen("s")), word.encode(charset)
    talk.say = (heard := []).append
    talk.send(b"widget_set s w 1 1 " + sent)
    assert room.lines() == shown
    talk.send(b"screen_add " + sent, b"screen_set %s -priority alert" % sent)
    assert heard[-1] == b"listen %s\n" % sent


def test_the_charset_rom_sends_each_byte_as_it_is():
    talk = Talk(room := Room(charset="rom"), *screen("s"))
    talk.say = (heard := []).append
    talk.send(b'widget_set s w 1 1 "5\xdf\x7e\\\\\x85\xa0\xc3\xa9"')
    (lcd := Display(Simulator())).show(map("".join, room.frame().rows))
    assert lcd.transport.codes[0].rstrip(b" ") == b"5\xdf\x7e\\\x85\xa0\xc3\xa9"
    talk.send(b"screen_add \xdf", b"screen_set \xdf -priority alert")
    assert heard[-1] == b"listen \xdf\n"


def test_clients_share_one_budget_of_memory_but_each_has_a_little_of_its_own(room, monkeypatch):
    def fill(talk):
        replies = talk.send(*(f"widget_add s {number} string" for number in range(200)))
        return replies.count("success")

    monkeypatch.setattr("hd44780.service.lcdproc.client._SHARED_WEIGHT", 40_000)
    monkeypatch.setattr("hd44780.service.lcdproc.client._OWN_WEIGHT", 4_000)
    greedy, late = Talk(room, "screen_add s"), Talk(room, "screen_add s")
    assert (fill(greedy), fill(late)) == (98, 9)
    assert greedy.send("widget_set s 1 1 1 x") == ["huh?"]
    greedy.leave()
    assert fill(late) == 99


@pytest.mark.parametrize(
    "add, delete",
    [
        (["widget_add s x string", "widget_set s x 1 1 " + "x" * 16000], "widget_del s x"),
        (["screen_add t", "widget_add t x title", "widget_set t x " + "x" * 16000], "screen_del t"),
        (['menu_add_item "" m menu', "menu_add_item m x ring -strings " + "x" * 16000], 'menu_del_item "" m'),
    ],
    ids=["widget", "screen", "item"],
)
def test_what_is_deleted_no_longer_counts(room, add, delete):
    talk = Talk(room, "client_set -name x", *screen("s"))
    assert set(talk.send(*[*add, delete] * 20)) == {"success"}
