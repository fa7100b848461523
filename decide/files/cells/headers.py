"""A table under one header row, found by the names of its columns."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from decide.files.cells.numbers import Numbers
from decide.files.cells.rectangles import is_shifted, strips_of, the_only, with_merged
from decide.files.cells.repairs import Merge
from decide.files.cells.sheets import HEADER_WITHIN, SPACES, Column, Row, Sheet, cell_at, is_empty, label, sheets_named
from decide.files.cells.workbooks import MOST_COLUMNS
from preferences.errors import InputError


@dataclass(frozen=True)
class Headed:
    """A sheet with its header found. `above` holds the rows before the header."""

    sheet: Sheet
    above: list[Row]
    header: Row
    #: Some of the table's own columns, which tell it from what stands beside it.
    own: Sequence[int] = ()

    @cached_property
    def labels(self) -> list[str]:
        return [label(cell) for cell in self.header]

    @cached_property
    def columns(self) -> list[Column]:
        names = ("" if cell is None else str(cell).strip() for cell in self.header)
        return [Column(index, (name,) if name else ()) for index, name in enumerate(names)]

    @cached_property
    def span(self) -> slice:
        """The table's columns: from the empty column before its own to the empty one after."""
        rows = list(islice(self.sheet.rows(), len(self.above), len(self.above) + HEADER_WITHIN))
        strips = [strip for strip in strips_of(rows) if any(at in strip for at in self.own)]
        return slice(strips[0].start, strips[-1].stop) if strips else slice(0, len(self.header))

    @property
    def merges(self) -> list[Merge]:
        return [merge for merge in self.sheet.merges() if merge[0] > len(self.above)]

    def body(self, repeated: Container[int] = ()) -> Iterator[tuple[int, Row]]:
        """Yield the rows in which the table has something, numbered as a spreadsheet would.

        In the `repeated` columns, a cell that is merged down stands in each of its rows.
        """
        skipped, span = len(self.above) + 1, self.span if self.own else slice(0, None)
        # The test of the first cell is only a shortcut, which spares most rows a look at the others.
        rows = (
            (number, row)
            for number, row in enumerate(islice(self.sheet.rows(), skipped, None), skipped + 1)
            if (row and type(row[0]) is str and row[0].strip() and not span.start) or not is_empty(row[span])
        )
        return with_merged(rows, [merge for merge in self.merges if merge[1] in repeated])

    def column(self, pattern: str, what: str, mend: str = "rename one") -> int | None:
        """Return the one column whose label matches, if any does."""
        found = [index for index, text in enumerate(self.labels) if re.fullmatch(pattern, text)]
        if len(found) > 1:  # a table beside this one may use the same name
            found = [index for index in found if self.span.start <= index < self.span.stop] or found
        if len(found) > 1:
            names = " and ".join(f"'{self.header[index]}'" for index in found)
            raise InputError(f"{self.sheet.file}: the columns {names} could both be the {what}; {mend}")
        return found[0] if found else None

    def overflows(self, row: Row) -> bool:
        """Return whether a text row has more cells than the header, as after an unquoted 1,234."""
        return len(row) > len(self.header) and bool(self.sheet.delimiter) and is_shifted(row[len(self.header) :])

    def number(self, numbers: Numbers, line: int, row: Row, column: int) -> float:
        """Return a cell's number, or an error that names its row and column."""
        return self.sheet.number(numbers, line, cell_at(row, column), self.header[column], self.overflows(row))


class MissingColumnError(InputError):
    """No row names all the columns that are needed."""


def find_header(sheets: list[Sheet], required: Mapping[str, str], sheet: str | None = None, mend: str = "") -> Headed:
    """Return the sheet and row in which each of the `required` patterns labels a column of its own."""
    name, is_text = sheets[0].file, sheets[0].delimiter is not None
    found, nearest = [], list(required)
    for each in sheets_named(sheets, sheet):
        above: list[Row] = []
        for row in islice(each.rows(), HEADER_WITHIN):
            labels = {label(cell) for cell in row[:MOST_COLUMNS]}
            matches = {key: {text for text in labels if re.fullmatch(form, text)} for key, form in required.items()}
            missing = [key for key, texts in matches.items() if not texts]
            # Split at spaces, a title such as "Mortality by age" would pass for a header.
            has_all = not missing and len(set().union(*matches.values())) >= len(required)
            if has_all and not _is_prose(each, len(above), row):
                own = [[label(cell) in texts for cell in row].index(True) for texts in matches.values()]
                found.append((each, Headed(each, above, row, own)))
                break
            nearest = min(nearest, missing or nearest, key=len)
            above.append(row)
        if found and is_text:
            break
    if not found:
        raise MissingColumnError(
            f"{name} has no column for {' or '.join(nearest)}; "
            f"give it a header row, within the first {HEADER_WITHIN}, that names {', '.join(required)}{mend}"
        )
    if len((headed := the_only(found)).header) > MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} columns; remove those that are unused")
    names, needed = headed.labels, set(headed.own)
    if len(needed) > 2 and all(names.count(names[at]) > 1 for at in needed):
        raise InputError(f"{name} has two such tables side by side; put the rows of one under the other, or remove one")
    return headed


def _is_prose(sheet: Sheet, index: int, row: Row) -> bool:
    if sheet.delimiter != SPACES:
        return False
    following = next(filter(None, islice(sheet.rows(), index + 1, index + 10)), [])
    return len(following) != len(row) or not any(map(str.isdigit, "".join(following)))
