"""Where a table by age lies in a file, found by its numbers where its header does not help."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

from decide.files.cells.numbers import is_blank, looks_numeric
from decide.files.cells.rectangles import columns_under, line_of, on_its_side, strips_of, the_only
from decide.files.cells.sheets import (
    HEADER_WITHIN,
    SPACES,
    Column,
    Row,
    Sheet,
    cell_at,
    cell_text,
    is_empty,
    label,
    sheets_named,
)
from decide.files.cells.workbooks import MOST_COLUMNS
from decide.files.tables.ages import Band, ages_in, run_length
from decide.files.tables.choices import AGE
from decide.files.tables.grids import SAMPLE_ROWS, AgeGrid
from preferences.errors import InputError

_SAMPLE_CELLS, _HEADER_ROWS = 100_000, 4
#: What pandas and R add to a header that is there already.
_AGAIN = r"(?:[._]+\d+| ?\(\d+\))$"


def find_grid(
    sheets: list[Sheet], sheet: str | None, age_column: str | None, suits: Callable[[AgeGrid], Any]
) -> AgeGrid:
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
    suited = [grid for grid in grids if not is_text and suits(grid)]
    return the_only([(grid.sheet, grid) for grid in suited or grids])


def _sample(sheet: Sheet) -> list[Row]:
    rows, cells = [], 0
    for row in islice(sheet.rows(), SAMPLE_ROWS):
        rows.append(row[: MOST_COLUMNS + 1])
        if (cells := cells + len(rows[-1])) > _SAMPLE_CELLS:
            break
    return rows


def _grid_in(sheet: Sheet, age_column: str | None) -> AgeGrid | None:
    """The ages run down a column; or else along a row, in a sheet that is small enough to turn."""
    rows = _sample(sheet)
    if (upright := _upright(sheet, rows, age_column)) or next(islice(sheet.rows(), len(rows), None), None):
        return upright
    for top, row in enumerate(rows[:HEADER_WITHIN]):
        if run_length(ages_in(row)) >= max(len(row) / 2 - 1, 1) and not _numbers_the_columns(row):
            turned = on_its_side(sheet, rows, top)
            return _upright(turned, _sample(turned), age_column)
    return None


def _upright(sheet: Sheet, rows: list[Row], age_column: str | None) -> AgeGrid | None:
    width = max(map(len, rows), default=0)
    bands = [ages_in(cell_at(row, index) for row in rows) for index in range(width)]
    if age_column is not None:
        return _grid_by_choice(sheet, rows, bands, age_column)
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        named = [index for index, cell in enumerate(row) if _names_ages(cell) and any(bands[index][at + 1 : at + 12])]
        if named and (grid := _grid_at(sheet, rows, named, bands, at)):
            return grid
    runs = [index for index in range(width) if run_length(bands[index])]
    # A column that merely numbers the rows gives way to another run.
    ages = [index for index in runs if not _counts_rows(bands[index])] or runs
    return _grid_at(sheet, rows, ages, bands, None) if ages else None


def _names_ages(cell: Any) -> bool:
    return bool(re.fullmatch(AGE, label(re.sub(_AGAIN, "", cell_text(cell)))))


def _counts_rows(bands: list[Band | None]) -> bool:
    ages = [band[0] for band in bands if band]
    return ages[0] == 1 and ages == list(range(1, len(ages) + 1))


def _grid_by_choice(sheet: Sheet, rows: list[Row], bands: list[list[Band | None]], name: str) -> AgeGrid | None:
    for index in (index for index, column in enumerate(bands[:200]) if any(column)):
        if grid := _grid_at(sheet, rows, [index], bands, None):
            try:
                if grid.column(name, "age_column").index == index:
                    return replace(grid, named=True)
            except InputError:
                continue
    return None


def _grid_at(
    sheet: Sheet, rows: list[Row], ages: list[int], bands: list[list[Band | None]], label_row: int | None
) -> AgeGrid | None:
    """The grid whose ages are in those columns, if it has data; `label_row` is where a header names them."""

    def is_data(at: int) -> bool:
        others = rows[at][: ages[0]] + rows[at][ages[0] + 1 :]
        if label_row is not None and rows[at] and any(re.fullmatch(r"0[.,]\d+", str(cell)) for cell in others):
            return True  # even with a damaged age, which is then reported
        has_values = any(map(looks_numeric, others)) or (label_row is not None and not is_empty(others))
        return bool(bands[ages[0]][at]) and has_values and not _numbers_the_columns(rows[at])

    first = 0 if label_row is None else label_row + 1
    start = next((at for at in range(first, min(len(rows), HEADER_WITHIN + 12)) if is_data(at)), None)
    if start is None:
        return None
    below = [column[start:] for column in bands]
    ages, repeats = _blocks(ages, below, rows[label_row or 0]) if any(below[ages[0]]) else (ages, set())
    above = [(at, row) for at, row in enumerate(rows[:start]) if not is_empty(row)]
    if sheet.delimiter == SPACES:  # a title falls into words, so only a row as long as the data is a header
        header = [(at, row) for at, row in above[-1:] if len(row) == len(rows[start])]
        if label_row is not None and [at for at, _ in header] != [label_row]:
            return None
    else:
        header = [(at, row) for at, row in above if at == label_row or not is_empty(row[ages[0] + 1 :])]
        worded = [(at, row) for at, row in header if at == label_row or not _numbers_the_columns(row)]
        header = worded[-_HEADER_ROWS:] if len(header) > 1 else header
    width = max(len(row) for row in [row for _, row in header] or rows[start:])
    if width > MOST_COLUMNS:
        raise InputError(
            f"{sheet.file} has more than the limit of {MOST_COLUMNS:,} columns; remove those that are unused"
        )
    own_from = header[-1][0] if label_row is None and header else label_row or 0
    title = " ".join(line_of(row) for at, row in above if at < own_from or not header or is_empty(row[ages[0] + 1 :]))
    header_rows, data = [row for _, row in header], rows[start:]
    width = width if sheet.delimiter else max(width, *map(len, data))
    are_rivals = len({cell_text(cell_at(data[0], index)) for index in ages}) == 1  # and not one table that goes on
    columns = columns_under(header_rows, width, () if are_rivals and _names_each_block(header_rows, ages) else ages)
    ages = [index for index in ages if index < len(columns)] or ages
    apart, unfilled = _beside(header_rows, data, ages)
    columns = _as_first_written(columns, ages, are_rivals)
    return AgeGrid(sheet, title, columns, ages, data, start, label_row is not None, apart, unfilled | repeats)


def _names_each_block(header: list[Row], ages: list[int]) -> bool:
    """Whether a row has a name such as "Males" over the ages of each of several blocks."""
    over_ages = ([cell_at(row, index) for index in ages] for row in header[:-1])
    return len(ages) > 1 and any(
        len(set(cells)) == len(ages) and all(cell_text(cell) and not _names_ages(cell) for cell in cells)
        for cells in over_ages
    )


def _numbers_the_columns(row: Row) -> bool:
    filled = [cell_text(cell).strip("()") for cell in row if not is_blank(cell)]
    return len(filled) > 2 and any(filled == [str(first + at) for at in range(len(filled))] for first in (0, 1))


def _as_first_written(columns: list[Column], ages: list[int], are_rivals: bool) -> list[Column]:
    """A later block of columns may be headed Age.1 and qx.1. One that goes on may add anything, as in Age_b."""
    first, *later = (columns[index].cells[-1] if columns[index].cells else "" for index in ages)
    endings = [_AGAIN] if any(re.search(_AGAIN, cell) for index in ages for cell in columns[index].cells) else []
    if first and not are_rivals:
        endings += [f"{re.escape(name[len(first) :])}$" for name in later if name.startswith(first) and name != first]
    if not endings:
        return columns
    return [Column(each.index, tuple(re.sub("|".join(endings), "", cell) for cell in each.cells)) for each in columns]


def _blocks(ages: list[int], bands: list[list[Band | None]], header: Row) -> tuple[list[int], set[int]]:
    """The ages of each block of columns; and those that only repeat the ages just before them, as codes do."""
    starts = [[band[0] for band in column if band] for column in bands]
    found, repeats = ages[:1], set()
    for index in range(ages[0] + 1, len(bands)):
        same = sum(
            one[0] == other[0] for one, other in zip(bands[index - 1], bands[index], strict=True) if one and other
        )
        goes_on = run_length(bands[index]) and starts[index][0] == starts[found[-1]][-1] + 1
        is_renamed = _names_ages(cell_at(header, index)) and starts[index]
        if index - 1 in found and same > 0.8 * len(starts[index]):
            repeats.add(index)
        elif index in ages or is_renamed or (goes_on and index - 1 not in found):
            found.append(index)
    return found, repeats


def _beside(header: list[Row], data: list[Row], ages: list[int]) -> tuple[set[int], set[int]]:
    """The columns that an empty one parts from all ages; and those of them that the table's rows do not fill."""
    own = [row for row in data if any(ages_in(cell_at(row, age) for age in ages))]
    apart, unfilled = set[int](), set[int]()
    for strip in strips_of([*header[-1:], *own]):
        if not any(age in strip for age in ages):
            apart |= set(strip)
            if sum(any(map(looks_numeric, row[strip.start : strip.stop])) for row in own) < len(own) / 2:
                unfilled |= set(strip)
    return apart, unfilled
