"""What is to run at boot, and as whom."""

import grp
import os
import pwd
import re
import sys
from contextlib import suppress
from typing import NamedTuple

from anyascii import anyascii

from ... import checks
from ...errors import ConfigError

SERVICE = SYSTEM_USER = "hd44780"
OUR_USER = "hd44780 autostart"  # its full name, which tells that it is ours to change
_DEVICE_GROUPS = ("i2c", "gpio", "spi")
NOBODY = 65534  # the system user's ids, until it is made


class User(NamedTuple):
    name: str
    uid: int
    gid: int
    groups: list[int]
    home: str
    is_ours: bool


class Job(NamedTuple):
    what: str  # status, serve, or a script's full path
    user: User
    variables: dict[str, str]

    @property
    def script(self) -> str | None:
        return self.what if os.path.isabs(self.what) else None

    @property
    def name(self) -> str:
        if not self.script:
            return SERVICE
        stem = anyascii(os.path.basename(self.script).removesuffix(".py"))
        return f"{SERVICE}-{re.sub('[^A-Za-z0-9_-]', '_', stem)[:100]}"

    @property
    def unit(self) -> str:
        return f"{self.name}.service"


def job_for(what: str, user_name: str | None, variables: dict[str, str]) -> Job:
    what = what if what in ("status", "serve") else os.path.abspath(what)
    user = find_user(user_name or _caller())
    for text in (what, sys.executable, user.name, user.home, *variables.values()):
        if not text.isprintable():
            raise ConfigError(f"{checks.echo(text)} has a character that no unit can hold. Take that out.")
    if re.search(r"[\"'\\]", sys.executable):
        raise ConfigError(
            f"systemd cannot run {sys.executable}. Make the venv at a path with no quote in it."
        )
    return Job(what, user, variables)


def find_user(name: str) -> User:
    try:
        entry = pwd.getpwnam(name)
    except KeyError:
        if name != SYSTEM_USER:
            raise ConfigError(f"There is no user {checks.echo(name)}. Check --user.") from None
        return User(name, NOBODY, NOBODY, list(device_groups().values()), "/nonexistent", is_ours=True)
    if entry.pw_uid == 0:
        raise ConfigError("The service must not run as root. Name another user, or leave --user out.")
    is_ours = (name, entry.pw_gecos) == (SYSTEM_USER, OUR_USER)
    groups = {*os.getgrouplist(name, entry.pw_gid), *(device_groups().values() if is_ours else ())}
    return User(name, entry.pw_uid, entry.pw_gid, sorted(groups), entry.pw_dir, is_ours)


def device_groups() -> dict[str, int]:
    """Those that exist. Plain Debian has only i2c."""
    return {group.gr_name: group.gr_gid for group in grp.getgrall() if group.gr_name in _DEVICE_GROUPS}


def _caller() -> str:
    with suppress(KeyError):
        caller = pwd.getpwuid(os.geteuid()) if os.geteuid() else pwd.getpwnam(os.environ["SUDO_USER"])
        return caller.pw_name if caller.pw_uid else SYSTEM_USER
    return SYSTEM_USER
