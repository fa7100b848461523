"""Where the points of curves lie in a file: under a header of any depth or none, or along two rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice, pairwise, takewhile, zip_longest

import numpy as np

from decide.files.cells.numbers import Decimal, Numbers, is_blank, looks_numeric
from decide.files.cells.rectangles import columns_under, is_shifted, on_its_side
from decide.files.cells.sheets import (
    HEADER_WITHIN,
    SPACES,
    Column,
    Row,
    Rows,
    Sheet,
    cell_at,
    is_empty,
    label,
    sheets_named,
)
from preferences.arrays import Array
from preferences.errors import InputError

MOST_ROWS, _WIDEST = 100_000, 200
_UNIT = r"(?:day|week|month|year)s?|%|per ?cent"
#: What a printed table adds to a figure and to its header: 0.93 (0.88-0.97), under Survival (95% CI).
_INTERVAL = re.compile(r" ?[(\[](?:[\d.,%]{1,12} ?(?:[-–,;]|to) ?[\d.,%]{1,12}|\d\d ?% ?CI)[)\]] *$", re.I)


@dataclass(frozen=True)
class Points:
    """The rows of numbers in a sheet, with what is written above them."""

    sheet: Sheet
    title: str
    columns: list[Column]
    rows: Rows
    decimal: Decimal | None

    @cached_property
    def _numbers(self) -> Numbers:
        return self.sheet.numbers((cell for _, row in self.rows[:2000] for cell in row), self.decimal)

    def glance(self, column: Column) -> Array:
        """Return the numbers that a column has; none if they cannot be read."""
        cells = [cell for _, row in self.rows if looks_numeric(cell := cell_at(row, column.index))]
        try:
            return np.array(list(map(self._numbers, cells)))
        except InputError:
            return np.empty(0)

    def number(self, line: int, row: Row, column: Column) -> float:
        """Return a cell's number, or an error that names its row and column."""
        try:
            if self.sheet.delimiter and is_shifted(row[len(self.columns) :], self._ends_in_numbers):
                raise InputError("is in a row with more cells than the header; put quotes around numbers with commas")
            return self._numbers(cell_at(row, column.index))
        except InputError as error:
            raise InputError(f"{self.sheet.file}, row {line}: {column.name} {error}") from None

    @cached_property
    def _ends_in_numbers(self) -> bool:
        return len(self.glance(self.columns[-1])) > len(self.rows) / 2

    def parts(self) -> dict[str, Rows]:
        """Return the rows under each line of words alone, as when curves follow each other under their names."""
        found: dict[str, Rows] = {(name := label(self.title)): []}
        for line, row in self.rows:
            if is_empty(row[1:]) and not looks_numeric(row[0]):
                name = label(row[0])
            else:
                found.setdefault(name, []).append((line, row))
        return found

    def only(self, rows: Rows) -> "Points":
        """Return some of the rows, whose numbers are read as all were."""
        return replace(self, rows=rows, decimal=self._numbers.decimal)


def candidates_in(sheets: list[Sheet], sheet: str | None, decimal: Decimal | None) -> list[Points]:
    """Return the points of each sheet that has some; of a text file, those of the likeliest delimiter."""
    bare = [replace(each, rows=partial(_without_intervals, each)) for each in sheets_named(sheets, sheet)]
    found = [points for each in bare if (points := _points_in(each, decimal))]
    if not found or sheets[0].delimiter is None:
        return found
    # A comma may be a decimal mark, and a space part of a header.
    return [min(found, key=lambda each: (each.sheet.delimiter == SPACES, each.sheet.delimiter == ","))]


def _without_intervals(sheet: Sheet) -> Iterator[Row]:
    for row in sheet.rows():
        yield [_INTERVAL.sub("", cell) if _has_a_bracket(cell) else cell for cell in row]


def _has_a_bracket(cell: object) -> bool:
    return isinstance(cell, str) and ("(" in cell or "[" in cell)


def _is_data(row: Row) -> bool:
    return sum(map(looks_numeric, row[:_WIDEST])) > 1


def _points_in(sheet: Sheet, decimal: Decimal | None) -> Points | None:
    top = list(islice(sheet.rows(), HEADER_WITHIN))
    # A title that was split at its commas or spaces may hold two numbers, but the next row is not like it.
    data = [at for at, row in enumerate(top) if _is_data(row)]
    alike = (at for at, then in pairwise(data) if sheet.delimiter is None or _are_alike(top[at], top[then]))
    if (start := next(alike, data[0] if len(data) == 1 and data[0] else None)) is None:
        return None
    if len(data) < 8 and len(top) < HEADER_WITHIN and _runs_across(top[start], top[data[-1]], len(data)):
        return _points_in(on_its_side(sheet, top, start), decimal)
    above = _with_units([row for row in top[:start] if not is_empty(row)])
    header = _header(above, top[start], sheet.delimiter)
    rows = [
        (line, row)
        for line, row in enumerate(islice(sheet.rows(), start, start + MOST_ROWS + 1), start + 1)
        if not is_empty(row)
    ]
    if rows[-1][0] > start + MOST_ROWS:
        raise InputError(f"{sheet.file} has more than the limit of {MOST_ROWS:,} rows; save the curve that you need")
    title = " ".join(str(cell) for row in above[: len(above) - len(header)] for cell in row if cell)
    width = min(max(map(len, header or [top[start]])), _WIDEST)
    if sheet.delimiter is None:
        width = min(max(width, len(top[start])), _WIDEST)
    return Points(sheet, title, columns_under(header, width), rows, decimal)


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
    if all(not unit or (label(name) and re.fullmatch(_UNIT, unit.lower())) for name, unit in pairs):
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
