"""Writing a file so that a power cut at any moment leaves the old one or the new."""

import os
from contextlib import suppress
from pathlib import Path


def replace_file(path: Path, text: str, mode: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    fresh = path.with_name(f".{path.name}.new")  # always the same, so that power cuts leave no litter
    fresh.unlink(missing_ok=True)
    with open(fresh, "x", encoding="utf-8", opener=lambda path, flags: os.open(path, flags, mode)) as file:
        print(text, end="", file=file, flush=True)
        os.fsync(file.fileno())  # or a cut could leave the new name on an empty file
    fresh.replace(path)
    with suppress(OSError):  # Windows cannot open a folder, and some file systems cannot sync one
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)  # or a cut could still bring the old file back
        finally:
            os.close(folder)
