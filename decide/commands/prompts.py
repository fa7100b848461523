"""Reading what a person types."""

import re
import sys
from collections.abc import Callable
from typing import TypeVar

from decide.commands.common import tell
from decide.files.cells.numbers import Numbers, Proportion
from preferences.errors import InputError

T = TypeVar("T")
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "million": 1e6}
_THOUSANDS_OR_NOT = re.compile(r"[^\d.,]*[1-9]\d{0,2}\.\d{3}(?! ?(?:k|m|thousand))[^\d.,]*", re.I)


def ask(question: str, understand: Callable[[str], T], hint: str, if_ended: str) -> T:
    """Ask until the answer is understood. From a pipe there is no second chance, as later answers would shift."""
    tell(question)
    while True:
        print("> ", end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            raise InputError(f"the answers ended early; {if_ended}")
        try:
            return understand(line.strip())
        except InputError as fault:
            if not sys.stdin.isatty():
                raise InputError(f"an answer {fault}") from None
            tell(f"That answer {fault}. {hint}")


def typed_amount(text: str, numbers: Numbers) -> float:
    """Return an amount such as 2,500, $150k or 1.2 million. The page reads amounts alike."""
    # A program that writes 12.345 into a pipe means its decimals, but a person may mean thousands.
    is_from_a_program = re.fullmatch(r"[\d.]+", text) and not sys.stdin.isatty()
    if numbers.decimal == "point" and _THOUSANDS_OR_NOT.fullmatch(text.strip()) and not is_from_a_program:
        raise InputError("has a point that could be for thousands; use a comma, or no mark")
    short = re.fullmatch(rf"(.*\d) ?({'|'.join(_MULTIPLES)})", text.strip(), re.I)
    if isinstance(amount := numbers(short[1] if short else text), Proportion):
        raise InputError("is a percentage")
    return round(amount * _MULTIPLES[short[2].lower()], 6) if short else amount


def amount_option(option: str, text: str | None, numbers: Numbers) -> float | None:
    """Return the same for an option, where a plain number has a decimal point whatever the `numbers`."""
    if text is None:
        return None
    try:
        return float(text)
    except ValueError:
        try:
            return typed_amount(text, numbers)
        except InputError as fault:
            raise InputError(f"{option} {fault}; give an amount, such as 150000 or 150k") from None
