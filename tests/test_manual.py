"""The reference names everything that is public, and every link in the manual leads somewhere."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

from hd44780.opening.kinds import KINDS, board_kinds, find_kind
from hd44780.opening.request import _COMMON_KEYS
from hd44780.protocol.chips import PROFILES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = ["hd44780", "hd44780.menu", "hd44780.sim", "hd44780.transport", "hd44780.widgets"]
CODE = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs/reference.md").read_text("utf-8")))
NAMED = {*re.findall(r"\w+", CODE), *re.findall(r"[\w-]+", CODE)}


@pytest.mark.parametrize("module", MODULES)
def test_every_public_name_and_member_is_in_the_reference(module):
    names = set(import_module(module).__all__)
    for thing in [getattr(import_module(module), name) for name in names]:
        if inspect.isclass(thing) and not issubclass(thing, BaseException | tuple):
            names |= {member for member in dir(thing) if not member.startswith("_")}
    assert names - NAMED == set()


def test_every_kind_key_and_chip_is_in_the_reference():
    kinds = {*KINDS, *board_kinds()} - {"pca9554"}  # the tests' own, from a recipe
    keys = {key for kind in kinds for key in find_kind(kind).keys()}  # noqa: SIM118
    assert {*kinds, *keys, *_COMMON_KEYS, "share", *PROFILES} - NAMED == set()


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"
