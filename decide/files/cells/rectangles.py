"""The rectangle that holds a table: beside notes or other tables, with merged cells, or on its side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, takewhile, zip_longest
from typing import Any, TypeVar

from decide.files.cells.numbers import is_blank, looks_numeric
from decide.files.cells.repairs import Merge
from decide.files.cells.sheets import SPACES, Column, Row, Sheet, cell_at, cell_text, is_empty
from preferences.errors import InputError

_Table = TypeVar("_Table")


def the_only(found: Sequence[tuple[Sheet, _Table]]) -> _Table:
    """Return the table of the one sheet. In text, a comma may be a decimal mark, and a space part of a header."""
    if len(found) > 1 and found[0][0].delimiter is None:
        titles = ", ".join(sheet.title for sheet, _ in found)
        raise InputError(f"{found[0][0].file} has several sheets of data; choose one with `sheet` (--sheet): {titles}")
    return min(found, key=lambda each: (each[0].delimiter == SPACES, each[0].delimiter == ","))[1]


def line_of(row: Row) -> str:
    return " ".join(str(cell) for cell in row if cell)


def strips_of(rows: Sequence[Row]) -> list[range]:
    """Return the runs of columns that empty columns part."""
    filled = [not is_empty(list(column)) for column in zip_longest(*rows)]
    runs = [list(run) for is_filled, run in groupby(range(len(filled)), filled.__getitem__) if is_filled]
    return [range(run[0], run[-1] + 1) for run in runs]


def is_shifted(past_the_header: Row, ends_in_numbers: bool = False) -> bool:
    """Return whether such cells were pushed there by an unquoted comma. Notes stand apart, or are no numbers."""
    if is_empty(past_the_header[:1]):
        return False
    return not ends_in_numbers or looks_numeric(past_the_header[0]) or is_blank(past_the_header[0])


def with_merged(rows: Iterator[tuple[int, Row]], merges: Sequence[Merge]) -> Iterator[tuple[int, Row]]:
    """Return numbered rows in which a cell that is merged down stands in each of its rows."""
    starting: dict[int, list[Merge]] = {}
    for merge in merges:
        starting.setdefault(merge[0] + 1, []).append(merge)

    def filled() -> Iterator[tuple[int, Row]]:
        held: dict[int, tuple[int, Any]] = {}
        for line, row in rows:
            held |= {column: (last + 1, cell_at(row, column)) for _, column, last, _ in starting.get(line, ())}
            for column, (last_line, cell) in held.items():
                if line <= last_line:
                    row = [*row[:column], *[None] * (column - len(row)), cell, *row[column + 1 :]]
            yield line, row

    return filled() if merges else rows


def in_letters(merge: Merge) -> str:
    """Return merged cells as a spreadsheet names them."""
    top, left, bottom, right = merge
    return f"{Column(left, ()).letter}{top + 1}:{Column(right, ()).letter}{bottom + 1}"


def on_its_side(sheet: Sheet, rows: Sequence[Row], top: int) -> Sheet:
    """Return the table that begins in the row `top` with its rows as columns. Its title stays, and its notes go."""
    table = [row for row in takewhile(_is_no_note, rows[top:]) if not is_empty(row)]
    title = [[line_of(row)] for row in rows[:top]]
    turned = [*title, *map(list, zip_longest(*table))]
    return replace(sheet, file=f"{sheet.file} (on its side)", rows=lambda: iter(turned), merges=list)


def _is_no_note(row: Row) -> bool:
    return is_empty(row) or sum(any(map(str.isdigit, str(cell))) for cell in row) > 1


def columns_under(header: Sequence[Row], width: int, ends: Sequence[int] = ()) -> list[Column]:
    """Above the last row of a header, a cell also spans the empty ones to its right, unless it is one of the `ends`."""
    cells: list[list[str]] = [[] for _ in range(width)]
    for depth, row in enumerate(header, 1):
        spanning = ""
        for index in range(width):
            own = cell_text(cell_at(row, index))
            text = own or (spanning if depth < len(header) else "")
            spanning = "" if index in ends else text
            if text:
                cells[index].append(text)
    return [Column(index, tuple(each)) for index, each in enumerate(cells)]
