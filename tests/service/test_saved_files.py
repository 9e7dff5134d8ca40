"""The config file as people really save it."""

import os
from types import SimpleNamespace as Record

import pytest

from hd44780.cli import main

grp, pwd = pytest.importorskip("grp"), pytest.importorskip("pwd")

ONCE = ["-d", "sim", "status", "--once", "--line", "x"]


@pytest.mark.parametrize(
    "primary, neighbours, members, acl, status",
    [
        (0, 1, [], False, 0),
        (0, 1, ["me"], False, 0),
        (1, 1, [], False, 2),
        (0, 0, [], False, 2),
        (0, 1, ["other"], False, 2),
        (0, 1, [], True, 2),
    ],
    ids=["private", "names its owner", "not primary", "another's primary", "has a member", "has an ACL"],
)
def test_its_group_may_write_it_if_that_is_the_owners_own(
    config, monkeypatch, capsys, primary, neighbours, members, acl, status
):
    (path := config('[fields]\nx = { command = "true" }')).chmod(0o664)
    gid = path.stat().st_gid
    users = [Record(pw_name="me", pw_gid=gid + primary), Record(pw_name="other", pw_gid=gid + neighbours)]
    monkeypatch.setattr(pwd, "getpwuid", lambda uid: users[0])
    monkeypatch.setattr(pwd, "getpwall", lambda: users)
    monkeypatch.setattr(grp, "getgrgid", lambda gid: Record(gr_mem=members))
    if acl:
        monkeypatch.setattr(
            os, "getxattr", lambda path, name: {"system.posix_acl_access": b"acl"}[name], False
        )
    assert main(ONCE) == status
    assert ("chmod go-w" in capsys.readouterr().err) == bool(status)


@pytest.mark.parametrize(
    "text, words",
    [
        ("# “fine”\nnight = “23:00-07:00”", "line 2, column 9). It has the curly quote “"),
        ('goodbye = ["one”, "two"]', "curly quote ”"),
        ("night = '23:00-07:00’", "curly quote ’"),
        ('night\u00a0= "23:00-07:00"', "There is a no-break space there"),
        ('[[page]]\n\u202flines = ["“x”"]', "There is a narrow no-break space there"),
        ('night = \u200b"23:00-07:00"', "There is a zero width space there"),
        ("# “fine”\nnight = 23:00", "Check the quotes and commas"),
        ('[[page]]\nlines = ["{time:%H\\u0000}"]', "control character"),
        ('[[page]]\nlines = ["{cpu:\\u0000>3}"]', "control character"),
        ('[lcdproc]\nheartbeat = "off"', "lcdproc: heartbeat must be true or false"),
        ('[lcdproc]\ncharmap = "none"', "Unknown key 'charmap'"),
        *(
            (f"[lcdproc]\ncharset = {name}", 'Give "rom"')
            for name in ('"utf-16"', '"rot13"', '"none"', '"idna"', 5)
        ),
    ],
)
def test_the_message_names_what_looks_right_and_is_not(config, capsys, text, words):
    config(text)
    assert main(ONCE) == 2 and words in capsys.readouterr().err
