"""The computer's files and its systemd. Each change is printed, and in a dry run only printed."""

import os
import shlex
import subprocess
import textwrap
from pathlib import Path

from ... import checks
from ...errors import ConfigError, DeviceError
from ...storage import replace_file
from .files import MARK

ROOT = Path("/")


class Machine:
    def __init__(self, *, dry_run: bool) -> None:
        self.dry_run = dry_run
        self.has_systemd = self.path("/run/systemd/system").is_dir()

    def path(self, name: str) -> Path:
        return ROOT / name.lstrip("/")

    def own_text(self, name: str) -> str | None:
        """That of a file which `autostart` has written."""
        path = self.path(name)
        text = path.read_text(errors="replace") if os.path.isfile(path) and not path.is_symlink() else ""
        return text if MARK in text else None

    def check_free(self, name: str) -> None:
        if os.path.lexists(self.path(name)) and not self.own_text(name):
            raise ConfigError(f"{name} is not autostart's own, so nothing was changed. Move it away first.")

    def state(self, unit: str, key: str) -> str:
        return self.ask("systemctl", "show", "--value", f"--property={key}", unit).strip()

    def ask(self, *command: str) -> str:
        """For a command that changes nothing."""
        return (
            subprocess.run(command, capture_output=True, errors="replace").stdout if self.has_systemd else ""
        )

    def run(self, *command: str, may_fail: bool = False) -> None:
        print(f"Would run: {shlex.join(command)}" if self.dry_run else shlex.join(command), flush=True)
        if not self.dry_run:
            result = subprocess.run(command, capture_output=True, errors="replace")
            if result.returncode and not may_fail:
                raise DeviceError(f"{command[0]} has failed: {checks.printable(result.stderr.strip())}")

    def write(self, name: str, text: str, mode: int = 0o644) -> None:
        if self.dry_run:
            return print(f"Would write {name}:\n{textwrap.indent(text, '    ')}")
        replace_file(self.path(name), text, mode)
        self.path(name).chmod(mode)  # whatever the umask
        print(f"Wrote {name}")

    def remove(self, name: str) -> None:
        if self.own_text(name):
            print(f"Would remove {name}" if self.dry_run else f"Removed {name}")
            if not self.dry_run:
                self.path(name).unlink()
