"""Where the points of survival curves lie in a file: under a header of any depth or none, or along two rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice, pairwise, takewhile, zip_longest

import numpy as np

from decide.files.cells.numbers import DecimalMark, Numbers, is_blank, looks_numeric
from decide.files.cells.rectangles import columns_under, is_shifted, line_of, on_its_side, the_only
from decide.files.cells.sheets import HEADER_WITHIN, SPACES, Column, Row, Rows, Sheet, cell_at, is_empty, label
from decide.files.tables.grids import TOTAL
from preferences.arrays import Array
from preferences.errors import InputError

MOST_ROWS, _WIDEST = 100_000, 200
PER_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}
_UNITS = {
    "days": r"days?|tag(?:en?)?|jours?|d[ií]as?|giorn[oi]|dagen|dni",
    "weeks": r"weeks?|wks?|wochen?|semaines?|semanas?|settiman[ae]|weken|tygodni\w*",
    "months": r"months?|mos?|monat(?:en?)?|mois|m[eê]s(?:es|e|i)?|maand(?:en)?|miesi[ąę]c\w*",
    "years": r"years?|yrs?|jahr(?:en?)?|ans|(?<=\d )an|années?|años?|anos?|ann[oi]|jaar|jaren|rok|lata?|år",
}
UNIT = f"(?:{'|'.join(_UNITS.values())})"
#: A time in words: 2 years, 5-year, Month 6.
_SPAN = re.compile(
    rf"(?:(?:at|after|by|nach|après|[aà]|tras|dopo|na|po|en) )?(?:(\d+(?:[.,]\d\d?)?)[\s-]*{UNIT}|{UNIT}\s*(\d+))\.?",
    re.I,
)
_START = re.compile(r"(?:at |au |bei )?(?:diagn\w+|baseline|start)", re.I)
_ALL = re.compile(r"1(?:00)?(?:[.,]0*)?(?:[eE]\+?0?[02])? ?%?")
_YEAR = re.compile(r"\s*(?:19|20)\d\d")
#: What a printed table adds to a figure and to its header: 0.93 (0.88-0.97), under Survival (95% CI).
_INTERVAL = re.compile(r" ?[(\[](?:[\d.,%]{1,12} ?(?:[-–,;]|to) ?[\d.,%]{1,12}|\d\d ?% ?CI)[)\]] *$", re.I)


@dataclass(frozen=True)
class CurvePoints:
    """The rows of numbers in a sheet, with what is written above them."""

    sheet: Sheet
    #: The lines above the header.
    above: list[str]
    columns: list[Column]
    rows: Rows
    decimal: DecimalMark | None
    #: The unit of each column whose times were written in words.
    units: dict[int, str]

    @cached_property
    def _numbers(self) -> Numbers:
        return self.sheet.numbers((cell for _, row in self.rows[:2000] for cell in row), self.decimal)

    def try_numbers(self, column: Column) -> Array:
        """Return the numbers that a column has; none if they cannot be read."""
        cells = [cell for _, row in self.rows if looks_numeric(cell := cell_at(row, column.index))]
        try:
            return np.array(list(map(self._numbers, cells)))
        except InputError:
            return np.empty(0)

    def number(self, line: int, row: Row, column: Column) -> float:
        """Return a cell's number, or an error that names its row and column."""
        shifted = is_shifted(row[len(self.columns) :], self._ends_in_numbers)
        return self.sheet.number(self._numbers, line, cell_at(row, column.index), column.name, shifted)

    @cached_property
    def _ends_in_numbers(self) -> bool:
        return len(self.try_numbers(self.columns[-1])) > len(self.rows) / 2

    def with_figures(self, time: Column, alive: Column) -> Rows:
        """Return a curve's points, even damaged ones. Footnotes go, and so do times at which it has no figure."""

        def is_a_point(when: object, share: object) -> bool:
            if looks_numeric(when):
                return not is_blank(share)
            return looks_numeric(share) and not (re.match(TOTAL, label(when)) or _YEAR.fullmatch(str(share)))

        return [each for each in self.rows if is_a_point(cell_at(each[1], time.index), cell_at(each[1], alive.index))]

    def sections(self) -> dict[int, str]:
        """Return the words over each numbered row, as when curves follow each other under their names."""
        header = label(" ".join(cell for column in self.columns for cell in column.cells[-1:]))
        found, name, lines, width = {}, "", list(self.above), 0
        for number, row in self.rows:
            figures, words = sum(map(looks_numeric, row)), sum(any(map(str.isalpha, str(each or ""))) for each in row)
            if not figures or (self.sheet.delimiter == SPACES and words > figures):
                if label(line_of(row)) != header:
                    lines.append(line_of(row))
                continue
            # Programs print a stratum as arm=B, and it goes on past a note or the head of a page.
            if strata := [line for line in lines if "=" in line]:
                name = strata[-1]
            elif not ("=" in name and len(row) == width):
                name = " ".join(lines) or name
            found[number], lines, width = name, [], len(row)
        return found

    def only(self, rows: Rows) -> "CurvePoints":
        """Return some of the rows, whose numbers are read as all were."""
        return replace(self, rows=rows, decimal=self._numbers.decimal)


def unit_named_in(text: str) -> str | None:
    """Return the unit of time that a header or a cell names first."""
    forms = {unit: rf"{unit[:-1]}|(?<![^\W\d])(?:{form})(?![^\W\d])" for unit, form in _UNITS.items()}
    places = {unit: found.start() for unit, form in forms.items() if (found := re.search(form, label(text)))}
    return min(places, key=places.__getitem__, default=None)


def candidates_in(sheets: list[Sheet], decimal: DecimalMark | None) -> list[CurvePoints]:
    """Return the points of each sheet that has some; of a text file, those of the likeliest delimiter."""
    found = [points for each in sheets if (points := _points_in(each, decimal))]
    return [the_only([(each.sheet, each) for each in found])] if found and sheets[0].delimiter else found


def _worded_times(top: list[Row]) -> dict[int, str]:
    """The columns of times in words, in their header's unit or else their smallest. Arms named so repeat a few."""
    units = {}
    for at, cells in enumerate(islice(zip_longest(*top), _WIDEST)):
        spans = [cell for cell in cells if _SPAN.fullmatch(str(cell).strip())]
        if len(set(spans)) > max(1, min(3, len(spans) / 3)):
            headers = [unit_named_in(cell) for cell in cells[: cells.index(spans[0])] if cell][-2:]
            smallest = next(unit for unit in PER_YEAR if unit in map(unit_named_in, spans))
            units[at] = next(filter(None, reversed(headers)), smallest)
    return units


def _bare_rows(sheet: Sheet, units: dict[int, str]) -> Iterator[Row]:
    """Without intervals, and with numbers for times in words. A word such as Diagnosis, where all live, is 0."""
    for written in sheet.rows():
        row = [_INTERVAL.sub("", cell) if str(cell).rstrip().endswith((")", "]")) else cell for cell in written]
        for at, unit in units.items():
            text = str(cell_at(row, at) or "").strip()
            if span := _SPAN.fullmatch(text):
                in_years = float((span[1] or span[2]).replace(",", ".")) / PER_YEAR[unit_named_in(text) or unit]
                row[at] = round(in_years * PER_YEAR[unit], 9)
            elif _START.fullmatch(text) or (re.fullmatch(r"\D+", text) and any(map(_ALL.fullmatch, map(str, row)))):
                row[at] = 0
        yield row


def _is_data(row: Row) -> bool:
    return sum(map(looks_numeric, row[:_WIDEST])) > 1


def _points_in(sheet: Sheet, decimal: DecimalMark | None) -> CurvePoints | None:
    units = _worded_times(list(islice(sheet.rows(), HEADER_WITHIN)))
    sheet = replace(sheet, rows=partial(_bare_rows, sheet, units))
    top = list(islice(sheet.rows(), HEADER_WITHIN))
    # A title that was split at its commas or spaces may hold two numbers, but the next row is not like it.
    data = [at for at, row in enumerate(top) if _is_data(row)]
    alike = (at for at, then in pairwise(data) if sheet.delimiter is None or _are_alike(top[at], top[then]))
    if (start := next(alike, data[0] if len(data) == 1 and data[0] else None)) is None:
        return None
    if len(data) < 8 and len(top) < HEADER_WITHIN and _runs_across(top[start], top[data[-1]], len(data)):
        return _points_in(on_its_side(sheet, top, start), decimal)
    first = top[start]
    while start and _lacks_a_figure(top[start - 1], first, bool(units)):
        start -= 1
    above = _with_units([row for row in top[:start] if not is_empty(row)])
    header = _header(above, first, sheet.delimiter)
    numbered = enumerate(islice(sheet.rows(), start, None), start + 1)
    rows = list(islice((each for each in numbered if not is_empty(each[1])), MOST_ROWS + 1))
    width = min(max(map(len, header if header and sheet.delimiter else [*header, first])), _WIDEST)
    title = [line_of(row) for row in above[: len(above) - len(header)]]
    return CurvePoints(sheet, title, columns_under(header, width), rows, decimal, units)


def _lacks_a_figure(row: Row, first: Row, is_worded: bool) -> bool:
    """Whether a row above the first whole point is no header, but a point with a gap: 0, n/a."""
    over = [cell_at(row, at) for at, cell in enumerate(first) if looks_numeric(cell)]
    figures = [cell for cell in row if looks_numeric(cell) and not _YEAR.fullmatch(str(cell))]
    has_no_name = all(is_blank(cell) or cell in figures for cell in over)
    return all(map(is_blank, row)) or over[0] in figures or (bool(figures) and (has_no_name or is_worded))


def _are_alike(row: Row, following: Row) -> bool:
    words = sum(not (looks_numeric(cell) or is_blank(cell)) for cell in row)
    return len(row) == len(following) or words <= sum(not looks_numeric(cell) for cell in following) + 1


def _runs_across(first: Row, last: Row, count: int) -> bool:
    """Whether a few long rows each begin with their name."""
    is_named = bool(label(first[0])) and not looks_numeric(first[0]) and label(first[0]) != label(last[0])
    return is_named and sum(map(looks_numeric, first)) > max(count, 2)


def _with_units(above: list[Row]) -> list[Row]:
    """A row of units joins the names over it."""
    if len(above) < 2:
        return above
    *title, names, units = above
    pairs = [(name, "" if is_blank(unit) else str(unit).strip(" ()[]")) for name, unit in zip_longest(names, units)]
    if all(not unit or (label(name) and re.fullmatch(f"{UNIT}|%|per ?cent", unit.lower())) for name, unit in pairs):
        return [*title, [f"{name} ({unit})" if unit else name for name, unit in pairs]]
    return above


def _header(above: list[Row], first: Row, delimiter: str | None) -> list[Row]:
    """The last row above the numbers, if it is as wide; and before it, a row that names groups of columns."""

    def names_columns(row: Row) -> bool:
        return not is_empty(row[1:])

    if not above or not names_columns(above[-1]):
        return []
    if delimiter == SPACES:  # R leaves out the header of its row numbers, and has spaces in those of an interval
        words = re.findall(r"(?:lower|upper) \d+% CI|\S+", " ".join(map(str, above[-1])))
        return {len(first): [words], len(first) - 1: [["", *words]]}.get(len(words), [])
    names = [label(cell) for cell in above[-1] if label(cell)]
    if len(first) == 2 * len(names) > 2 and is_empty(above[-1][1::2]):  # each name stands over a pair of columns
        return [above[-1], ["x", "y"] * len(names)]
    groups = list(takewhile(names_columns, above[-2:-1])) if len(set(names)) < len(names) else []
    return [*groups, above[-1]] if len(above[-1]) >= sum(map(looks_numeric, first)) else []
