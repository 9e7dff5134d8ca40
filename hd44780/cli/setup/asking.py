"""Questions in the terminal. A wrong answer is explained, and asked for again."""

import textwrap
from collections.abc import Callable, Mapping
from typing import TypeVar

from ... import checks
from ...errors import ConfigError

Answer = TypeVar("Answer")

_WIDTH = 78
_YES_OR_NO = {"y": True, "yes": True, "n": False, "no": False}


def say(text: object, *verbatim: str) -> None:
    """A paragraph, then lines that must not be wrapped."""
    paragraph = textwrap.fill(checks.printable(text), _WIDTH, break_long_words=False, break_on_hyphens=False)
    print("", paragraph, *(f"  {checks.printable(line)}".rstrip() for line in verbatim), sep="\n")


def ask(question: str, read: Callable[[str], Answer]) -> Answer:
    while True:
        try:
            return read(input(f"{question} ").strip())
        except EOFError:
            raise KeyboardInterrupt from None
        except UnicodeDecodeError:
            print("That was not text in this terminal's encoding. Type it again.")
        except ConfigError as error:
            print(checks.printable(error))


def one_of(question: str, answers: Mapping[str, Answer], wanted: str) -> Answer:
    def read(text: str) -> Answer:
        if text.lower() not in answers:
            raise ConfigError(f"Type {wanted}, not {checks.echo(text)}." if text else f"Type {wanted}.")
        return answers[text.lower()]

    return ask(question, read)


def confirm(question: str) -> bool:
    """It has no default, so that a stray Enter agrees to nothing."""
    return one_of(f"{question} [y/n]", _YES_OR_NO, "y or n")


def choose(question: str, options: Mapping[str, Answer]) -> Answer:
    say(question, *(f"{number}. {label}" for number, label in enumerate(options, 1)))
    answers = {str(number): answer for number, answer in enumerate(options.values(), 1)}
    return one_of(f"Number [1-{len(options)}]:", answers, f"a number from 1 to {len(options)}")
