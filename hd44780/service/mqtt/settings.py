"""The config file's `[mqtt]`, and a field's topic."""

import os
import re
import socket
from collections.abc import Mapping
from typing import Any, NamedTuple

from ... import checks, decoding
from ...errors import ConfigError
from ...opening.config import ConfigFile

KEYS = ("host", "port", "tls", "user", "password_file", "name", "home_assistant")

_HOST = r"(?:[\w-]{1,63}\.)*[\w-]{1,63}\.?|[\da-fA-F]*:[\da-fA-F]*:[\w:.%]*"  # or an IPv6 address
_TOPIC = r"(?:(?:\+|[^+#/]*)/)*(?:[+#]|[^+#/]*)"
_LONGEST = 1000  # characters of a topic, and of any key's text; bytes of the password


class MqttSettings(NamedTuple):
    host: str
    port: int
    tls: bool
    ca_file: str | None  # the file of a CA, in place of the system's
    ca_saved_at: float | None  # so that a reload notices a new one
    user: str | None
    password: str | None
    name: str
    home_assistant: bool

    def __repr__(self) -> str:
        return f"{self.host}:{self.port}"  # and never the password


def checked_mqtt(table: Mapping[str, Any], config: ConfigFile) -> MqttSettings:
    def text(key: str) -> str | None:
        value = table.get(key)
        if value is not None and not (isinstance(value, str) and 0 < len(value.strip()) <= _LONGEST):
            raise ConfigError(f"Give {key} as text in quotes, of up to {_LONGEST} characters.")
        return value and value.strip()

    # A wrong host is not repeated, since it may be a URL with a password.
    if not re.fullmatch(_HOST, host := text("host") or "", re.ASCII):
        raise ConfigError('Give host = "broker.lan", with no mqtt:// before it. A port goes in port.')
    name = text("name") or socket.gethostname()
    if not name.isprintable() or re.search("[/+#]", name):
        raise ConfigError("name goes in topics, so it must be plain text, with no / + or #.")
    ca_file = (
        _checked_ca_file(config.beside(text("tls") or "")) if isinstance(table.get("tls"), str) else None
    )
    tls = bool(ca_file) or checks.flag("tls", table.get("tls", False))
    if (password_file := text("password_file")) and "user" not in table:
        raise ConfigError("password_file needs a user. Add one.")
    return MqttSettings(
        host=host,
        port=checks.integer("port", table.get("port", 8883 if tls else 1883), 1, 65535),
        tls=tls,
        ca_file=ca_file,
        ca_saved_at=os.path.getmtime(ca_file) if ca_file else None,
        user=text("user"),
        password=password_file and _password(config.beside(password_file)),
        name=name,
        home_assistant=checks.flag("home_assistant", table.get("home_assistant", True)),
    )


def check_topic(topic: str) -> None:
    if len(topic) > _LONGEST or not topic.isprintable() or not re.fullmatch(_TOPIC, topic):
        raise ConfigError(
            f"{checks.echo(topic)} is no topic. A + stands alone between slashes, and a # alone at the end."
        )


def _password(path: str) -> str:
    """Its name is not repeated, since people put the password itself there."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        raise ConfigError("password_file must name a file that this user can read, with the password in it.")
    with open(path, "rb") as file:
        password = decoding.file_text(file.read(_LONGEST)).partition("\n")[0]
    if not password:
        raise ConfigError("The first line of password_file is empty. Put the password there.")
    return password


def _checked_ca_file(path: str) -> str:
    import ssl

    try:
        ssl.create_default_context(cafile=path)
    except (OSError, ValueError) as error:
        raise ConfigError(
            f"tls: {checks.echo(path)} gives no certificate ({error}). Give true, or a CA's file as PEM."
        ) from None
    return path
