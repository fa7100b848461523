"""A table with a row for each age, found by its numbers where its header does not help."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from decide.files.cells.numbers import Decimal, Numbers, is_blank, looks_numeric
from decide.files.cells.sheets import (
    HEADER_WITHIN,
    SPACES,
    Column,
    Row,
    Sheet,
    cell_at,
    column_named,
    is_empty,
    label,
    sheets_named,
)
from decide.files.cells.workbooks import MOST_COLUMNS
from decide.files.tables.ages import Band, ages_in, run_length
from decide.files.tables.choices import AGE, choose, year_label
from decide.files.tables.conditions import Conditions, Sieve, of_idle
from preferences.errors import InputError

MOST_ROWS, MOST_CELLS = 1_000_000, 4_000_000
_SAMPLE_ROWS, _SAMPLE_CELLS, _HEADER_ROWS = 2000, 100_000, 4
_TOTAL = r"(?:grand )?total|sum|all\b|average"


class Entry(NamedTuple):
    """A row of data, with its number as a spreadsheet shows it."""

    line: int
    ages: Band
    cells: Row


@dataclass(frozen=True)
class Grid:
    """Where the data of a sheet begin, and what is written above them."""

    sheet: Sheet
    title: str
    columns: list[Column]
    #: The columns of ages; tables that stand side by side each have one.
    ages: list[int]
    sample: list[Row]
    start: int
    #: Whether a header or the user named the ages.
    named: bool

    def column(self, name: str, key: str) -> Column:
        """Return the column that the user names with the option `key`."""
        return column_named(self.columns, name, key, self.sheet.file)

    def labelled(self, pattern: str) -> list[Column]:
        """Return the columns with a header cell that matches."""
        return [column for column in self.columns if any(re.fullmatch(pattern, text) for text in column.labels)]

    def ages_beside(self, column: Column) -> int:
        """Return the column of ages that belongs to a column of values."""
        return max((index for index in self.ages if index < column.index), default=self.ages[0])

    @cached_property
    def numeric(self) -> list[Column]:
        """The columns that hold numbers, but for the ages."""
        return [
            column
            for column in self.columns
            if column.index not in self.ages and any(looks_numeric(cell_at(row, column.index)) for row in self.sample)
        ]

    def number(self, numbers: Numbers, entry: Entry, column: Column) -> float:
        """Return a cell's number, or an error that names its row and column."""
        try:
            if self.sheet.delimiter and not is_empty(entry.cells[len(self.columns) :]):
                raise InputError("is in a row with more cells than the header; put quotes around numbers with commas")
            return numbers(cell_at(entry.cells, column.index))
        except InputError as error:
            raise InputError(f"{self.sheet.file}, row {entry.line}: {column.name} {error}") from None

    def numbers(self, entries: Sequence[Entry], decimal: Decimal | None) -> Numbers:
        """Return a reader of numbers that suits these rows."""
        return self.sheet.numbers((cell for entry in entries[:_SAMPLE_ROWS] for cell in entry.cells), decimal)

    def rows(self, where: Conditions, decimal: Decimal | None, warnings: list[str]) -> list[tuple[int, Row]]:
        """Return the numbered rows that meet the conditions. No more than the limits is read or kept."""
        sieve = Sieve(where, self.columns, self.sheet.file, decimal, repeats_above=True)
        kept, cells = [], 0
        for line, row in enumerate(islice(self.sheet.rows(), self.start, None), self.start + 1):
            if row and sieve.keeps(row):
                kept.append((line, row))
                cells += len(row) + 16
            if line > MOST_ROWS or cells > MOST_CELLS:
                raise InputError(
                    f"{self.sheet.file} is past the limit of {MOST_ROWS:,} rows, or has too many to hold at once; "
                    "keep fewer with `where` (--where), or save the part that you need"
                )
        if where and not kept:
            raise sieve.refusal()
        warnings += of_idle(sieve.idle())
        return kept

    def entries(self, rows: Sequence[tuple[int, Row]], age: int, warnings: list[str]) -> list[Entry]:
        """Return the rows that have an age. One that has numbers but a damaged age is not passed over."""
        found, skipped = [], []
        for (line, row), band in zip(rows, ages_in(cell_at(row, age) for _, row in rows), strict=True):
            cell, others = cell_at(row, age), row[:age] + row[age + 1 :]
            is_prose = isinstance(cell, str) and " " in cell.strip() and not any(map(looks_numeric, others))
            if band and not is_prose and not (self.sheet.delimiter == SPACES and not any(map(looks_numeric, others))):
                found.append(Entry(line, band, row))
            elif (
                self._holds_numbers(others, row)
                and not re.match(_TOTAL, label(cell))
                and not (is_blank(cell) and age != self.ages[0])
            ):
                if is_blank(cell) or re.search(r"\d", str(cell)):
                    raise InputError(
                        f"{self.sheet.file}, row {line}: the age is '{cell or ''}'; give a whole age, "
                        "such as 65 or 110+"
                    )
                skipped.append(f"row {line} ('{str(cell)[:20]}')")
        if not found:
            raise InputError(f"{self.sheet.file} has no row with an age, among those that were chosen")
        if skipped:
            warnings.append(
                f"Left out, since they have no age: {', '.join(skipped[:5])}{' and more' if len(skipped) > 5 else ''}."
            )
        return found

    def _holds_numbers(self, cells: Row, row: Row) -> bool:
        # A footnote that was split at its commas or spaces has words in it; a damaged row has few.
        numbers = sum(map(looks_numeric, cells))
        is_citation = numbers == 1 and any(re.fullmatch(r"\s*(?:19|20)\d\d", str(cell)) for cell in cells)
        return (
            numbers > 0 and not is_citation and len(row) <= len(self.columns) and len(self.numeric) <= 3 * numbers + 1
        )

    def with_value(
        self, entries: list[Entry], column: Column, key: str, wanted: Any, tidy: Callable[[Any], str]
    ) -> list[Entry]:
        """Keep the rows whose `column` holds the wanted value, or the only one."""
        found, last = [], ""
        for entry in entries:
            # Merged cells, and people, leave a repeated value out.
            last = last if cell_at(entry.cells, column.index) in (None, "") else tidy(entry.cells[column.index])
            found.append(last)
        chosen = choose(self.sheet.file, key, found, None if wanted is None else tidy(wanted))
        return [entry for entry, value in zip(entries, found, strict=True) if value == chosen]

    def repeat(self, first: Entry, again: Entry, entries: Sequence[Entry], values: Sequence[Column]) -> InputError:
        """Return the refusal of an age that comes twice, with a choice of rows that would mend it."""
        start = f"{self.sheet.file}, row {again.line}: age {again.ages[0]} comes twice"
        for column in self.columns:
            one, other = (cell_at(entry.cells, column.index) for entry in (first, again))
            if column in values or column.index in self.ages or is_blank(one) or label(one) == label(other):
                continue
            seen = list(dict.fromkeys(year_label(cell_at(entry.cells, column.index)) for entry in entries))
            if len(seen) <= len(entries) / 2 or not looks_numeric(one):
                choices = ", ".join(
                    f'"{column.handle(self.columns)}={text}"' for text in seen[:8] if text not in ("", "None")
                )
                return InputError(f"{start}; choose the rows with `where` (--where): {choices}")
        return InputError(
            f'{start}; choose one of the tables that follow each other with `where` (--where): "block=1", "block=2"'
        )


def block_of(entries: Sequence[Entry], number: str) -> list[Entry]:
    """Return one of several tables that follow each other, counted from 1."""
    blocks: list[dict[int, Entry]] = [{}]
    for entry in entries:
        if entry.ages[0] in blocks[-1]:
            blocks.append({})
        blocks[-1][entry.ages[0]] = entry
    if number not in map(str, range(1, len(blocks) + 1)):
        raise InputError(f"there is no block {number}; give `where` (--where) a block from 1 to {len(blocks)}")
    return list(blocks[int(number) - 1].values())


def find_grid(sheets: list[Sheet], sheet: str | None, age_column: str | None, suits: Callable[[Grid], Any]) -> Grid:
    """Return the one table by age in a file. Of several sheets, those that `suits` accepts go first."""
    name, is_text = sheets[0].file, sheets[0].delimiter is not None
    grids = []
    for each in sheets_named(sheets, sheet):
        if grid := _grid_in(each, age_column):
            grids.append(grid)
            if is_text and grid.named:
                break
    if not grids:
        which = (
            f"no column '{age_column}' with ages in it" if age_column else "no column of ages that can be recognised"
        )
        raise InputError(
            f"{name} has {which}; give its header or its letter with `age_column` (--age-column). "
            f"The ages must begin within the first {HEADER_WITHIN} rows"
        )
    grids = [grid for grid in grids if grid.named] or grids
    if is_text:  # a comma may be a decimal mark, and a space part of a header
        return min(grids, key=lambda grid: (grid.sheet.delimiter == SPACES, grid.sheet.delimiter == ","))
    grids = [grid for grid in grids if suits(grid)] or grids
    if len(grids) > 1:
        titles = ", ".join(grid.sheet.title for grid in grids)
        raise InputError(f"{name} has several sheets of data; choose one with `sheet` (--sheet): {titles}")
    return grids[0]


def _grid_in(sheet: Sheet, age_column: str | None) -> Grid | None:
    rows, cells = [], 0
    for row in islice(sheet.rows(), _SAMPLE_ROWS):
        rows.append(row[: MOST_COLUMNS + 1])
        if (cells := cells + len(rows[-1])) > _SAMPLE_CELLS:
            break
    width = max(map(len, rows), default=0)
    bands = [ages_in(cell_at(row, index) for row in rows) for index in range(width)]
    if age_column is not None:
        return _grid_by_choice(sheet, rows, bands, age_column)
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        named = [
            index
            for index, cell in enumerate(row)
            if re.fullmatch(AGE, label(cell)) and any(bands[index][at + 1 : at + 12])
        ]
        if named and (grid := _grid_at(sheet, rows, named, bands[named[0]], at)):
            return grid
    runs = [index for index in range(width) if run_length(bands[index])]
    # A column that merely numbers the rows gives way to another run.
    ages = [index for index in runs if not _counts_rows(bands[index])] or runs
    return _grid_at(sheet, rows, ages, bands[ages[0]], None) if ages else None


def _counts_rows(bands: list[Band | None]) -> bool:
    ages = [band[0] for band in bands if band]
    return ages[0] == 1 and ages == list(range(1, len(ages) + 1))


def _grid_by_choice(sheet: Sheet, rows: list[Row], bands: list[list[Band | None]], name: str) -> Grid | None:
    for index in (index for index, column in enumerate(bands[:200]) if any(column)):
        if grid := _grid_at(sheet, rows, [index], bands[index], None):
            try:
                if grid.column(name, "age_column").index == index:
                    return replace(grid, named=True)
            except InputError:
                continue
    return None


def _grid_at(
    sheet: Sheet, rows: list[Row], ages: list[int], bands: list[Band | None], label_row: int | None
) -> Grid | None:
    """The grid whose ages are in those columns, if it has data; `label_row` is where a header names them."""

    def is_data(at: int) -> bool:
        others = rows[at][: ages[0]] + rows[at][ages[0] + 1 :]
        if label_row is not None and rows[at] and any(re.fullmatch(r"0[.,]\d+", str(cell)) for cell in others):
            return True  # even with a damaged age, which is then reported
        has_values = any(map(looks_numeric, others)) or (label_row is not None and not is_empty(others))
        return bool(bands[at]) and has_values and not _numbers_the_columns(rows[at])

    first = 0 if label_row is None else label_row + 1
    start = next((at for at in range(first, min(len(rows), HEADER_WITHIN + 12)) if is_data(at)), None)
    if start is None:
        return None
    above = [(at, row) for at, row in enumerate(rows[:start]) if not is_empty(row)]
    if sheet.delimiter == SPACES:  # a title falls into words, so only a row as long as the data is a header
        header = [(at, row) for at, row in above[-1:] if len(row) == len(rows[start])]
        if label_row is not None and [at for at, _ in header] != [label_row]:
            return None
    else:
        header = [(at, row) for at, row in above if at == label_row or not is_empty(row[ages[0] + 1 :])]
        header = [
            (at, row) for at, row in header if len(header) == 1 or not _numbers_the_columns(row) or at == label_row
        ]
        header = header[-_HEADER_ROWS:]
    width = max(len(row) for row in [row for _, row in header] or rows[start:])
    if width > MOST_COLUMNS:
        raise InputError(
            f"{sheet.file} has more than the limit of {MOST_COLUMNS:,} columns; remove those that are unused"
        )
    own_from = header[-1][0] if label_row is None and header else label_row or 0
    title = " ".join(
        str(cell)
        for at, row in above
        if at < own_from or not header or is_empty(row[ages[0] + 1 :])
        for cell in row
        if cell
    )
    columns = _columns(
        [row for _, row in header], width if sheet.delimiter else max(width, *map(len, rows[start:])), ages
    )
    return Grid(sheet, title, columns, ages, rows[start:], start, label_row is not None)


def _numbers_the_columns(row: Row) -> bool:
    filled = [year_label(cell).strip("()") for cell in row if not is_blank(cell)]
    return len(filled) > 2 and any(filled == [str(first + at) for at in range(len(filled))] for first in (0, 1))


def _columns(header: list[Row], width: int, ages: list[int]) -> list[Column]:
    """Above the last row of a header, a cell also spans the empty ones to its right, as a merged cell does."""
    cells: list[list[str]] = [[] for _ in range(width)]
    for depth, row in enumerate(header, 1):
        spanning = ""
        for index in range(width):
            own = "" if cell_at(row, index) is None else year_label(row[index])
            text = own or (spanning if depth < len(header) else "")
            spanning = "" if index in ages else text
            if text:
                cells[index].append(text)
    return [Column(index, tuple(each)) for index, each in enumerate(cells)]
