"""The ledger of an in-force illustration: its rows of years, and what its headings may mean."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product
from typing import NamedTuple

from decide.files.cells.numbers import is_blank, looks_numeric
from decide.files.cells.sheets import SPACES, Sheet, candidate_sheets, cell_text, label, sheets_named
from decide.files.cells.text import decode

#: A letter for each kind of column: other, withdrawals, loan, premium, death benefit, surrender value, cash value,
#: account value, and a bare "value". Of several in one heading, the first here decides.
COLUMN_CODES = {
    "o": r"surr\w* charges?|charge|(?:cumulative|accum\w*|total) premiums?(?: paid| outlay)?|cumulative|dividends?"
    r"|irr|rate of return|paid up|additions|loan interest|increase",
    "w": r"withdrawals?|partial surrenders?|distributions?",
    "l": r"loans?(?: balance)?|indebtedness|debt",
    "p": r"(?:premiums?|prem)(?: outlay)?|outlay",
    "d": r"death(?: benefits?| proceeds)?|benefits?|db",
    "s": r"(?:cash )?surr\w*(?: values?)?|n?csv",
    "c": r"cash(?: values?)?|cv",
    "a": r"(?:account|acct|accum\w*|fund)(?: values?)?|av",
    "v": r"value",
}
_COLUMN_CODE = re.compile("|".join(rf"\b(?P<{kind}>{words})\b" for kind, words in COLUMN_CODES.items()))
_PROSE = re.compile(
    r":|\d,\d{3}|\b(?:is|are|the|this|will|may|see|illustration|prepared|page|life|option)\b"
    r"|(?:guaranteed|current) (?:and|or|&|vs\.?|versus) (?:non|guar|curr)",
    re.I,
)
_MARK = re.compile(r"[*†‡§^¹²³⁴]+|(?<=\w)#|\[\w]|\([a-z1-9]\)|(?<=,\d{3})[a-zA-Z]\b|[$£€](?= )|^ *(?:Year|Yr) (?=\d)")
_LAPSE = re.compile(
    r"\b(?:(?:policy|coverage) (?:has )?)?(?:laps|terminat|expir)(?:e|ed|es)\b|[-–—]{2,}|—|(?<!\S)##?(?!\S)", re.I
)
_YEAR = re.compile("policy year", re.I)
_MOST_LINES, _MOST_CELLS, _MOST_MERGES = 3000, 40, 5000


class Cell(NamedTuple):
    """A text and its place: in characters, or else in columns."""

    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Ledger:
    """The lines of one sheet. In `spaced` text, a blank leaves no cell."""

    lines: list[list[Cell]]
    spaced: bool
    #: The lines that are rows of years.
    rows: list[int]

    def headings(self) -> list[list[Cell]]:
        """Return the lines just above the first row, without titles and notes."""
        above = [line for line in self.lines[: self.rows[0]] if line][-60:]
        has_a_line_each = all(len(column_codes(words_of(line))) < 2 for line in above[-12:])
        return [line for line in above[0 if has_a_line_each else -12 :] if self.is_heading(line)]

    def is_heading(self, line: list[Cell]) -> bool:
        return not _PROSE.search(words_of(line)) or (not self.spaced and len(line) > 3)

    def stacks(self, columns: list[Cell]) -> list[str]:
        """Return the words above each of the columns."""
        stacks = [""] * len(columns)
        for line in self.headings():
            for text, start, end in _phrases(line, columns) if self.spaced else line:
                gaps = [max(left - end, start - right) for _, left, right in columns]
                stacks[gaps.index(min(gaps))] += f" {text}"
        return [label(stack) for stack in stacks]


def words_of(line: list[Cell]) -> str:
    return " ".join(text for text, _, _ in line)


def _phrases(line: list[Cell], columns: list[Cell]) -> Iterator[Cell]:
    """Words that one space parts stay together, unless they stand over several columns."""
    runs: list[list[Cell]] = []
    for cell in line:
        if not runs or cell.start > runs[-1][-1].end + 1:
            runs.append([])
        runs[-1].append(cell)
    for run in runs:
        start, end = run[0].start, run[-1].end
        is_over_several = sum(left < end and start < right for _, left, right in columns) > 1
        yield from run if is_over_several else [Cell(words_of(run), start, end)]


def column_codes(words: str) -> str:
    """Return the letters of the columns that a heading names, in order."""
    return "".join(match.lastgroup or "" for match in _COLUMN_CODE.finditer(line_label(words)))


def line_label(words: str) -> str:
    """Return a line of any length as lower-case words."""
    return " ".join(filter(None, map(label, words.split())))


def column_code(words: str) -> str:
    """Return the letter of one column, or "?"."""
    return min(column_codes(words), key=list(COLUMN_CODES).index, default="?")


def merged(lines: list[str], width: int) -> list[str]:
    """Return each way in which the kinds on several lines of headings, whose places are lost, make `width` columns."""
    ways = {("", tuple(filter(None, lines)))}
    for left in reversed(range(width)):
        before, ways = ways, set()
        for kinds, rests in before:
            for taken in product((0, 1), repeat=len(rests)) if len(rests) < 6 else ():
                heads = {rest[0] for rest, takes in zip(rests, taken, strict=True) if takes}
                after = tuple(rest[takes:] for rest, takes in zip(rests, taken, strict=True))
                agree = len(heads) == 1 or (heads and heads <= set("scv")) or heads == set("av")
                if agree and max(map(len, after)) <= left <= sum(map(len, after)):
                    ways.add((kinds + min(heads, key=list(COLUMN_CODES).index), tuple(filter(None, after))))
        if len(ways) > _MOST_MERGES:
            return []
    return sorted({kinds for kinds, _ in ways})


def _plain(text: str) -> str:
    """Footnote marks become spaces and a lapse a dash, so that all else keeps its place."""
    text = _MARK.sub(lambda mark: " " * len(mark[0]), text)
    return _LAPSE.sub(lambda word: "-".rjust(len(word[0])), text)


def _lines(sheet: Sheet, data: bytes) -> Iterator[list[Cell]]:
    if sheet.delimiter == SPACES:
        for line in decode(data, sheet.file).split("\n", _MOST_LINES):
            plain = _plain(line[:600].expandtabs())
            plain = plain if re.search(r"\s\s|\t", line.rstrip()) else " ".join(plain.split())
            yield [Cell(word[0], *word.span()) for word in re.finditer(r"\S+", plain)]
        return
    for row in sheet.rows():
        texts = [_plain(cell_text(cell)[:200]).strip() for cell in row[:_MOST_CELLS]]
        yield [Cell(text, at, at + 1) for at, text in enumerate(texts) if text]


def _rows(lines: list[list[Cell]]) -> list[int]:
    """A number alone is a page's, unless it is the next year."""
    rows: list[int] = []
    for at, line in enumerate(lines):
        if line and re.match(r"\d{1,4}(?![\d%]|[.,]\d|\s+[-$\d])", line[0].text):
            figures = sum(looks_numeric(text) or is_blank(text) for text, _, _ in line[1:])
            last = lines[rows[-1]][0].text if rows else ""
            is_next = last.isdecimal() and words_of(line) == str(int(last) + 1)
            if is_next or (2 * figures > len(line) - 1 and (rows or figures > 1)):
                rows.append(at)
    return rows


def ledgers_in(data: bytes, name: str, sheet: str | None) -> list[Ledger]:
    """Return each sheet, or each way to split a text, that has rows of years. Those with the most come first."""
    found = []
    for each in sheets_named(candidate_sheets(data, name), sheet):
        lines = list(islice(_lines(each, data), _MOST_LINES))
        if each.delimiter != SPACES and any(len(line) > 3 and _YEAR.fullmatch(line[-1].text) for line in lines):
            width = max(line[-1].end for line in lines if line)  # the years stand last, so read from the right
            lines = [[Cell(text, width - end, width - start) for text, start, end in line[::-1]] for line in lines]
        found.append(Ledger(lines, each.delimiter == SPACES, _rows(lines)))
    return sorted((each for each in found if len(each.rows) > 1), key=lambda each: (each.spaced, -len(each.rows)))
