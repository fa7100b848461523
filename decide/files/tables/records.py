"""A plain table with a record in each row, from a file or a DataFrame."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, islice
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np

from decide.files.cells.headers import Headed, MissingColumnError, find_header
from decide.files.cells.numbers import DecimalMark, Numbers, in_unit, is_blank
from decide.files.cells.sheets import Rows, Sheet, candidate_sheets, cell_at, cell_text, sheet_of
from decide.files.cells.text import MEGABYTE, read_bytes
from preferences.arrays import Array
from preferences.errors import InputError

LARGEST_FILE = 50 * MEGABYTE
#: For each column that a table must have, its name and a pattern for its label.
Layout = Mapping[str, str]
_OF_A_PERSON = "(?: ?(?:id|idx|nr|no|num|number|code))?"
_PERSON = (
    f"person{_OF_A_PERSON}",
    f"(?:subject|participant|respondent|client){_OF_A_PERSON}",
    f"(?:subj|sub|sbj|ppt|ppn|pp|vp|worker|user|patient){_OF_A_PERSON}|(?:prolific )?pid|sid|uid",
)


@dataclass(frozen=True)
class Records:
    """The rows under a header that has the columns of `layout`."""

    headed: Headed
    layout: Layout
    rows: Rows
    decimal: DecimalMark | None

    @property
    def name(self) -> str:
        """What errors call the source."""
        return self.headed.sheet.file

    def column(self, pattern: str) -> int | None:
        """Return the one column whose label matches, if any does."""
        return self.headed.column(pattern, "same thing")

    def cells(self, column: int) -> list[Any]:
        return [cell_at(row, column) for _, row in self.rows]

    def numbers(self, column: int, unit: float = 1.0) -> Array:
        """Return a column's numbers, with NaN for an empty cell."""
        read: dict[Any, float] = {}
        for (line, row), cell in zip(self.rows, cells := self.cells(column), strict=True):
            if cell not in read or self.headed.overflows(row):
                read[cell] = (
                    np.nan if is_blank(cell) else in_unit(self.headed.number(self._reader, line, row, column), unit)
                )
        return np.array([read[cell] for cell in cells])

    @cached_property
    def _reader(self) -> Numbers:
        return self.headed.sheet.numbers((cell for _, row in self.rows[:5000] for cell in row), self.decimal)

    @cached_property
    def person_column(self) -> int | None:
        return next((found for pattern in _PERSON if (found := self.column(pattern)) is not None), None)

    def people(self) -> list[str]:
        """Return whose each row is; "1" for all, where no column says."""
        return ["1"] * len(self.rows) if self.person_column is None else self.names(self.person_column, "person")

    def names(self, column: int, what: str) -> list[str]:
        """Return a column as text, in which no cell may be empty."""
        cells = self.cells(column)
        self.refuse(
            [cell is None or not str(cell).strip() for cell in cells], f"the {what} is empty; name one in each row"
        )
        return list(map(cell_text, cells))

    def with_constants(self, constants: Mapping[str, str]) -> Self:
        """Return the table with a further column for each name that it lacks."""
        new = {name: value for name, value in constants.items() if name not in self.headed.labels}
        header, width = self.headed.header, len(self.headed.header)
        rows = [
            (line, [*row[:width], *[None] * (width - len(row)), *new.values(), *row[width:]]) for line, row in self.rows
        ]
        return replace(self, headed=replace(self.headed, header=[*header, *new]), rows=rows)

    def only(self, mask: Iterable[Any]) -> Self:
        return replace(self, rows=list(compress(self.rows, mask)))

    def refuse(self, faulty: Sequence[bool] | Array, fault: str | Callable[[int], str]) -> None:
        """Raise an error that names the first faulty row, if there is one."""
        if len(places := np.flatnonzero(faulty)):
            more = f" (and {len(places) - 1:,} more)" if len(places) > 1 else ""
            text = fault if isinstance(fault, str) else fault(int(places[0]))
            raise InputError(f"{self.name}, row {self.rows[places[0]][0]}{more}: {text}")


def read_records(
    source: Any, layouts: Sequence[Layout], most_rows: int, decimal: DecimalMark | None = None, sheet: str | None = None
) -> Records:
    """Read a table in the first layout that it has."""
    sheets, errors = _sheets(source), []
    for layout in layouts:
        try:
            headed = find_header(sheets, layout, sheet)
        except MissingColumnError as error:
            errors.append(error)
            continue
        rows = list(islice(headed.body(range(len(headed.header))), most_rows + 1))
        if len(rows) > most_rows:
            raise InputError(f"{sheets[0].file} has more than the limit of {most_rows:,} rows; split it")
        # Files that were joined end to end repeat their header.
        return Records(headed, layout, [(line, row) for line, row in rows if row != headed.header], decimal)
    shown = [each for at, each in enumerate(layouts) if not any(each.keys() <= one.keys() for one in layouts[:at])]
    others = "".join(f"; or else {', '.join(layout)}" for layout in shown[1:])
    raise InputError(f"{errors[0]}{others}")


def _sheets(source: Any) -> list[Sheet]:
    if isinstance(source, str | PathLike):
        return candidate_sheets(read_bytes(Path(source), LARGEST_FILE), Path(source).name)
    if not hasattr(source, "itertuples"):
        raise InputError(f"the source is a {type(source).__name__}; give the path of a file, or a DataFrame")
    frame = source.reset_index() if any(source.index.names) and not set(source.index.names) & set(source) else source
    return [sheet_of(frame, "the DataFrame")]


def as_written(people: Sequence[str]) -> list[int] | list[str]:
    """Return the names as whole numbers, if all of them are."""
    are_whole = all(name.isdecimal() and len(name) < 16 and name == str(int(name)) for name in people)
    return [int(name) for name in people] if are_whole else list(people)


def one_spelling(names: Sequence[str]) -> tuple[list[str], list[list[str]]]:
    """Join names that differ only in letter case, spaces or Unicode form. Also return the spellings of each."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        spellings.setdefault("".join(unicodedata.normalize("NFKC", name).casefold().split()), []).append(name)
    first = {name: each[0] for each in spellings.values() for name in each}
    return [first[name] for name in names], [each for each in spellings.values() if len(each) > 1]
