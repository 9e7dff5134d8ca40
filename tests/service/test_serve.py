"""`hd44780 serve` as a whole: its file, its keys, its pages, its clients and its guests."""

import signal
import socket
import sys
import time

import pytest

from hd44780 import connect
from hd44780.cli import main

from real_time import soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")


def test_it_listens_where_the_file_says(serve, config, port):
    def test(new_client):
        assert new_client().ask("hello").endswith("wid 16 hgt 2 cellwid 5 cellhgt 8")

    config(f'listen = "127.0.0.1:{port}"')
    serve(test, "--line", "page", listen=False)


def test_the_flag_overrides_the_file(serve, config):
    def test(new_client):
        assert new_client().ask("hello").startswith("connect ")

    with socket.create_server(("127.0.0.1", 0)) as taken:
        config(f'listen = "127.0.0.1:{taken.getsockname()[1]}"')
        serve(test, "--line", "page")


def test_a_client_says_hello_first_and_bye_last(serve):
    def test(new_client):
        client = new_client()
        assert client.ask("noop").startswith("huh? ")
        client.socket.sendall(b"hello\0noop\rinfo\r\n")
        assert [client.hear()[:7] for _ in range(3)] == ["connect", "noop co", "HD44780"]
        assert client.ask("screen_del s") == "huh? Unknown screen id"  # a client looks for these words
        assert (client.ask("bye"), new_client().ask("bye")) == ("", "")

    serve(test, "--line", "page")


def test_a_line_may_have_16_kib(serve):
    def test(new_client):
        (client := new_client()).ask("hello")
        assert client.ask("noop ".ljust(16384, "x")) == "noop complete"
        assert client.ask("noop ".ljust(16385, "x")) == ""

    serve(test, "--line", "page")


def test_there_may_be_64_clients(serve):
    def test(new_client):
        clients = []
        for _ in range(64):
            clients.append(new_client())
            assert clients[-1].ask("hello").startswith("connect ")
        assert new_client().hear() == ""
        assert [client.ask("noop") for client in clients] == ["noop complete"] * 64

    serve(test, "--line", "page")


def test_the_boards_keys_reach_a_client_and_open_its_menu(serve, panel, tap):
    def test(new_client):
        (client := new_client()).show("screen")
        client.send("client_add_key Up", "client_set -name Demo", 'menu_add_item "" go action Go', "noop")
        assert client.hears("noop complete") and soon(lambda: panel.shows("screen"))
        tap("up")
        assert client.hears("key Up")
        tap("select")
        assert soon(lambda: panel.shows("Demo", ">Go"))
        tap("select")
        assert client.hears("menuevent select go")

    serve(test)


def test_ones_own_pages_take_turns_with_a_clients_screen(serve, panel, config):
    def test(new_client):
        (client := new_client()).show("client", "-duration 1")
        for _ in range(2):
            assert client.hears("listen client") and client.hears("ignore client")
        client.send("screen_set client -duration 9999", "noop")
        assert client.hears("noop complete") and soon(lambda: panel.shows("client"))
        client.send("screen_set client -priority background")
        assert soon(lambda: panel.shows("own page"))

    config('[[page]]\nlines = ["own page"]\nseconds = 0.125')
    serve(test)


def test_the_default_page_gives_way_even_to_a_background_screen(serve, panel):
    def test(new_client):
        (client := new_client()).show("low", "-priority background")
        assert soon(lambda: panel.shows("low"))
        client.send("screen_del low")
        assert soon(lambda: ":" in panel.lines[0])

    serve(test)


def test_a_clients_light_is_the_displays_and_a_message_has_its_own(serve, panel):
    def test(new_client):
        (client := new_client()).show("dark", "-priority alert -backlight off")
        assert soon(lambda: panel.shows("dark") and not panel.backlight)
        with connect() as guest:
            guest.notify("message", seconds=None, priority=-5)
            assert soon(lambda: panel.shows("message") and panel.backlight)
            guest.dismiss()
        assert soon(lambda: panel.shows("dark") and not panel.backlight)
        client.close()
        assert soon(lambda: panel.shows("page") and panel.backlight)

    serve(test, "--line", "page")


def test_at_night_a_clients_screen_is_dark_and_only_an_urgent_message_is_lit(serve, panel, config):
    def test(new_client):
        new_client().show("client", "-priority alert")
        assert soon(lambda: panel.shows("client") and not panel.backlight)
        with connect() as guest:
            guest.notify("plain", seconds=None)
            assert soon(lambda: panel.shows("plain")) and not panel.backlight
            guest.notify("urgent", seconds=None, priority=1)
            assert soon(lambda: panel.shows("urgent") and panel.backlight)

    config('night = "00:00-24:00"')
    serve(test, "--line", "page")


def test_braces_and_the_bar_take_no_glyphs(serve, panel):
    def test(new_client):
        (client := new_client()).show("s", "-priority alert")
        client.send('widget_set s w 1 1 "{|}"')
        assert soon(lambda: panel.codes[0].startswith(b"{|}"))

    serve(test, "--line", "page")


def test_at_its_end_it_says_goodbye_over_a_clients_screen_and_frees_the_port(serve, panel, config, port):
    def test(new_client):
        new_client().show("client", "-priority alert -backlight off")
        assert soon(lambda: panel.shows("client"))

    config('goodbye = ["Bye"]')
    serve(test, "--line", "page")
    assert panel.shows("Bye") and panel.backlight
    with socket.create_server(("127.0.0.1", port)), connect() as lcd:
        lcd.show("free")
        assert panel.shows("free")


def test_light_holds_until_the_night_begins_or_ends(serve, panel, config, monkeypatch):
    def light(word):
        with monkeypatch.context() as patch:
            patch.setattr(signal, "signal", lambda *arguments: None)  # only the main thread may set handlers
            assert main(["light", word]) == 0

    def test(new_client):
        nonlocal hour
        assert soon(lambda: not panel.backlight)
        light("0.5")
        before = panel.lines[0]
        assert soon(lambda: panel.lines[0] != before) and panel.backlight == 0.5
        hour = 7
        assert soon(lambda: panel.backlight == 1)

    hour = 6
    monkeypatch.setattr(time, "localtime", lambda *seconds: time.gmtime(3600 * hour))
    config('night = "23:00-07:00"')
    serve(test, "--line", "{time:%f}")


def test_the_files_table_for_lcdproc_reaches_the_clients(serve, panel, config):
    def test(new_client):
        client = new_client()
        client.show("s", "-heartbeat on")
        client.socket.sendall(b"widget_set s w 1 1 5\xdf\n")
        assert soon(lambda: panel.codes[0] == b"5\xdf".ljust(16))

    config('[lcdproc]\nheartbeat = false\ncharset = "ROM"')
    serve(test)


def test_only_a_lit_alert_keeps_the_light_from_sleeping_and_it_keeps_its_colour(serve, panel):
    def test(new_client):
        client = new_client()
        client.show("lit", "-backlight on")
        assert soon(lambda: panel.shows("lit") and not panel.backlight)
        client.send("screen_set lit -priority alert")
        assert soon(lambda: panel.backlight == 0.5)
        client.send("screen_set lit -backlight open")
        assert soon(lambda: not panel.backlight)

    serve(test, "-d", "node,sleep_after=0.1,backlight=0.5")
