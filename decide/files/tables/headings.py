"""What a life table's header says that a column holds: qx, lx or mx, for which sex, and in what unit."""

import re
from dataclasses import dataclass

from decide.files.cells.sheets import Column, label
from decide.files.tables.choices import sex_label, unit_in
from problems.actuarial.tables import parse_sex, sex_named_in

_TOGETHER = r"total|both(?: sexes)?|persons|unisex"
_EXACTLY = {
    "q": r"[1n]?q ?[xy]?|(?:(?:death )?probability(?: of (?:death|dying))?|mortality(?: rate)?|rate)(?: q ?x?)?",
    "l": r"l ?[xy]?|(?:number of )?(?:survivors|lives)(?: l ?x?)?|number (?:alive|surviving)",
    "m": r"[1n]?m ?[xy]?",
    "other": r"[1n]?[dtepan] ?[xy]|deaths|exposures?|population|(?:life )?expect\w+.*",
}
_AMONG_WORDS = {
    "other": r"\b(?:se|sd|ci|error|margin|variance|lower|upper|interval|person years|expect\w+)\b",
    "q": r"\b[15n]?q ?[xy](?![a-z])|prob\w* ?(?:of )?(?:death|dying)|death prob",
    "l": r"\bl ?[xy](?![a-z])|survivors|number surviving",
    "m": r"\b[15n]?m ?[xy](?![a-z])|central|death ?rates?|crude rate",
}
#: A header that could as well be a central rate's, and gives way to anything that says so.
_VAGUE = r"(?:mortality )?rate|mortality"
_OTHER_RATES = r"w ?x?|q ?c|(?:incidence|diagnosis|cause)(?: rate)?"


@dataclass(frozen=True)
class Heading:
    """`kind` is "q", "l", "m", "other", or None if the header does not say; `exact`, if it says nothing else."""

    column: Column
    kind: str | None
    exact: bool
    sex: str
    unit: float | None

    @property
    def is_vague(self) -> bool:
        """Whether the header says no more of the kind than "rate"."""
        texts = [_without_sex(unit_in(text)[1])[1] for text in self.column.labels]
        return not any(kind_in_words(text) == "q" or "probab" in text for text in texts) and (
            self.kind is None or (self.kind == "q" and any(re.fullmatch(_VAGUE, text) for text in texts))
        )

    @property
    def names_only_a_sex(self) -> bool:
        """Whether the header is no more than "Male", say."""
        return bool(self.sex) and self.exact and self.kind is None


def headings(columns: list[Column], any_rates: bool) -> list[Heading]:
    """Return what each header says. Some marks, such as m and y, take their meaning from the others."""
    own = [column.labels[-1] for column in columns if column.cells]
    has_y = any(re.search(r"\b[ql] ?y(?![a-z])", text) for text in own)
    has_small_l = any(re.search(r"\bl ?\(?x", cell) for column in columns for cell in column.cells)
    return [_heading(column, "f" in own, has_y, has_small_l, any_rates) for column in columns]


def _heading(column: Column, has_f: bool, has_y: bool, has_small_l: bool, any_rates: bool) -> Heading:
    kind, exact, sex, unit, has_words = None, False, "", None, False
    for depth, (cell, text) in enumerate(zip(column.cells[::-1], column.labels[::-1], strict=True)):
        stated, text = unit_in(text)
        # A lone m is the central rate, unless there is an f beside it.
        found, rest = ("", text) if text in ("m", "m x") and not has_f else _without_sex(text)
        if not found and has_y and (letter := re.search(r"\b[ql] ?([xy])(?![a-z])", rest)):
            found = "male" if letter[1] == "x" else "female"
        # Far above, a cell may be part of a title, which says nothing of the kind or the unit.
        is_title = depth > 0 and len(rest.split()) > 3
        if is_title:
            found, stated = sex_named_in(cell) or "", None
        sex, unit = sex or found, unit or stated
        has_words = has_words or (depth == 0 and bool(re.search(r"[^\W\d]", rest)))
        if kind is None and not is_title:
            kind = next((kind for kind, pattern in _EXACTLY.items() if re.fullmatch(pattern, rest)), None)
            kind = "q" if any_rates and re.fullmatch(_OTHER_RATES, rest) else kind
            exact = kind is not None and (depth == 0 or not has_words)
            kind = kind or kind_in_words(rest)
            if kind == "l" and has_small_l and re.search(r"\bn?L ?\(?x", cell):
                kind = "other"  # person-years
    return Heading(column, kind, exact or (kind is None and not has_words), sex, unit)


def _without_sex(text: str) -> tuple[str, str]:
    if together := re.search(rf"\b(?:{_TOGETHER})\b", text):
        return together[0], " ".join((text[: together.start()] + text[together.end() :]).split())
    words = text.split()
    at = next((at for at, word in enumerate(words) if parse_sex(word) and text not in ("w", "w x")), None)
    return ("", text) if at is None else (sex_label(words[at]), " ".join(words[:at] + words[at + 1 :]))


def kind_in_words(text: str) -> str | None:
    return next((kind for kind, pattern in _AMONG_WORDS.items() if re.search(pattern, text)), None)


def unit_in_title(title: str) -> float | None:
    """Return a title's unit, if it is said of the rates and not of interest or of the radix."""
    said = re.search(
        r"(?<!interest )\b(?:rates?|q ?x?|probabilit\w+(?: of \w+)?|mortality|deaths) (?:are )?(?:in )?(per ?\w+)",
        " ".join(map(label, re.findall(r".{1,150}(?:\s|$)", title[:3000], re.S))),
    )
    return unit_in(said[1])[0] if said else None
