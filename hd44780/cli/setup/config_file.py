"""Setting `device` in the config file, and leaving every other byte as it is."""

import json
import os
import re
import stat
import tempfile
import tomllib
from itertools import islice
from pathlib import Path

from ... import decoding
from ...errors import ConfigError, ignoring, let_signals_through
from ...opening import config

_DEVICE = re.compile(
    r"""(?:^|(?<=[\r\ufeff]))[ \t]*(?:device|"device"|'device')[ \t]*=[ \t]*"""
    r"""("{3}.*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[^\s#]+)""",
    re.MULTILINE | re.DOTALL,
)
_MOST_TRIES = 50  # each parses the whole file
_NEW_MODE = 0o644  # the service runs no commands from a file that others may write


def target() -> str:
    """The file to write. If it cannot be written, this raises before the user has answered anything."""
    own, machines = config.PLACES
    path = os.environ.get(config.VARIABLE) or (machines if os.geteuid() == 0 else os.path.expanduser(own))
    real = os.path.realpath(path)
    if os.path.exists(real) and not os.path.isfile(real):
        raise ConfigError(f"{path} is not a plain file. Name one with --config.")
    folder = next(filter(os.path.exists, Path(real).parents))
    if not folder.is_dir() or not all(os.access(at, os.W_OK) for at in (folder, real) if os.path.exists(at)):
        raise ConfigError(
            f"Cannot write {path}. Check it and its folder, use sudo, or name another with --config."
        )
    device_in(path)
    return path


def device_in(path: str) -> str:
    device = config.load(path).keys.get("device") if os.path.exists(path) else None
    return device.strip() if isinstance(device, str) else ""


def save(path: str, spec: str) -> None:
    real = Path(os.path.realpath(path))  # a symbolic link stays one
    try:
        device_in(path)  # it may have been edited meanwhile
        before = real.stat() if real.exists() else None
        _replace(real, _edited(real.read_bytes() if before else b"", spec), before)
    except (OSError, ValueError) as error:
        let_signals_through(error)
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")
        raise ConfigError(
            f"Cannot change {path}: {reason}. It is as it was. Put this at its top yourself, in place of any "
            f"other device: device = {_quoted(spec)}"
        ) from None


def _quoted(spec: str) -> str:
    return json.dumps(spec, ensure_ascii=False)  # JSON's escapes are TOML's too


def _edited(data: bytes, spec: str) -> bytes:
    encoding = decoding.file_encoding(data)
    text, value = data.decode(encoding, "surrogateescape"), _quoted(spec)
    wanted = _keys(data) | {"device": spec}
    top = 1 if text.startswith("\ufeff") else 0  # a new line goes after the BOM
    newline = re.search(r"\r\n?|\n", text)
    # A match may lie in a table or a long string. Only parsing the result tells.
    edits = [(*match.span(1), value) for match in islice(_DEVICE.finditer(text), _MOST_TRIES)]
    edits.append((top, top, f"device = {value}" + (newline[0] if newline else "\n")))
    for start, stop, new in edits:
        edited = (text[:start] + new + text[stop:]).encode(encoding, "surrogateescape")
        with ignoring(ValueError):
            if _keys(edited) == wanted:
                return edited
    raise ValueError("device cannot be set without changing something else")


def _keys(data: bytes) -> dict[str, object]:
    """Floats stay unparsed, since a nan would make two equal files compare unequal."""
    return tomllib.loads(decoding.file_text(data), parse_float=lambda text: (text,))


def _replace(path: Path, data: bytes, before: os.stat_result | None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    fd, fresh = tempfile.mkstemp(dir=path.parent, prefix=".hd44780-")
    try:
        with open(fd, "wb") as file:
            file.write(data)
            file.flush()
            if before:
                os.fchown(fd, before.st_uid, before.st_gid)
            os.fchmod(fd, stat.S_IMODE(before.st_mode) if before else _NEW_MODE)
            os.fsync(fd)  # or a power cut could leave the new name on an empty file
        config.load(fresh)
        os.replace(fresh, path)
    finally:
        Path(fresh).unlink(missing_ok=True)
