"""The options that pick one year, sex or group from a file, and the labels that they go by."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from decide.files.cells.sheets import cell_text, label
from preferences.errors import InputError, invalid
from problems.actuarial.tables import parse_sex

AGE = (
    r"(?:(?:exact|attained|current|insured|(?:single|five|ten) year) )?ages?"
    r"(?: ?(?:x|years|in years|from|start|groups?|grp|band|interval|last birthday))*|x|"
    r"alter|wiek|edad|idade|âge"
)
SEX = r"(?:insured )?(?:sex|gender)(?: m f)?"
YEAR = r"(?:calendar )?year|period"


def sex_label(cell: Any) -> str:
    """Return "male" or "female" however they are written, and any other word as it is."""
    return parse_sex(label(cell)) or label(cell)


def signs_in(cell: Any) -> str:
    """Return the signs that tell groups apart, as in Marker+ or <65. A hyphen within a name is none."""
    return "".join(re.findall(r"[+<>≤≥!]|(?<=[<>])=|^[-=]|-(?!\s*\w)", re.sub("[−–]", "-", cell_text(cell))))


def group_label(cell: Any) -> str:
    """Return a group's name as words, and then its signs."""
    return f"{sex_label(cell)} {signs_in(cell)}".rstrip()


def filled_down(cells: Iterable[Any], tidy: Callable[[Any], str] = cell_text) -> list[str]:
    """Return a column as text. Merged cells, and people, leave a repeated value out."""
    last = ""
    return [last := last if cell in (None, "") else tidy(cell) for cell in cells]


def choose(name: str, key: str, found: list[str], wanted: str | None) -> str:
    """Return the one of `found` that is `wanted`, or say what to specify."""
    distinct = list(dict.fromkeys(found))
    if wanted in distinct or (wanted is None and len(distinct) == 1):
        return wanted or distinct[0]
    shown = ", ".join(distinct if len(distinct) <= 8 else [*distinct[:3], "…", *distinct[-2:]])
    problem = f"holds more than one {key}" if wanted is None else f"has no {key} '{wanted}'"
    raise InputError(f"{name} {problem}; choose one with `{key}` (--{key}): {shown}")


_UNITS = {
    r"(?:per|pro|x) ?(?:1000000|million)": 1e6,
    r"(?:per|pro|x) ?(?:100000|100k)": 1e5,
    r"(?:per|pro|x) ?10000": 1e4,
    r"(?:per|pro|por|pour|x) ?(?:mille?|mil|thousand|1000)|1000(?= ?q)|(?:(?<=qx )|(?<=q ))1000": 1e3,
    r"per ?cent(?:age)?|pct|per 100": 1e2,
}


def unit_in(text: str) -> tuple[float | None, str]:
    """Return the divisor that a label states, and the label without it."""
    for pattern, unit in _UNITS.items():
        if match := re.search(rf"(?:\bin )?(?<!\d)(?:{pattern})(?:\b|(?=q))", text):
            return unit, " ".join((text[: match.start()] + " " + text[match.end() :]).split())
    return None, text


def pairs_of(key: str, given: Mapping[str, Any] | Iterable[str] | str | None) -> dict[str, str]:
    """Return the pairs of an option such as --fix: a mapping, or texts of the form NAME=VALUE."""
    if isinstance(given, Mapping):
        return {str(name): cell_text(value) for name, value in given.items()}
    pairs: dict[str, str] = {}
    for text in [given] if isinstance(given, str) else given or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals) or name in pairs:
            raise invalid(key, f"is '{text}'; write it as NAME=VALUE, once for each name")
        pairs[name] = value
    return pairs


def reworded(text: str, options: Callable[[str], str]) -> str:
    """Return a hint with each "`key` (--flag)" as `options` names that key, for a case or another command."""
    return re.sub(r"`(\w+)` \(--[^)]*\)", lambda match: options(match[1]), text)
