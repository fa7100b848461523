"""Tapes: spreadsheets with a row for each policy."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from decide.files.choices import AGE, SEX
from decide.files.numbers import Decimal, Numbers, Proportion, is_blank
from decide.files.sheets import Headed, Row, Rows, candidate_sheets, cell_at, find_header, is_empty, label
from decide.files.text import MEGABYTE
from preferences.arrays import Array
from problems.actuarial import LifeTable
from problems.actuarial.market import Life, life_of, vbt_table
from problems.actuarial.multipliers import Statistic, unreachable
from problems.actuarial.tables import parse_sex
from problems.tape import Policies

LARGEST_TAPE = 500 * MEGABYTE
_SAMPLE = 20_000  # rows that may show the decimal mark
_MONEY = "(?: (?:usd|eur|gbp|pln|brl|chf|cad|aud))?"
_COLUMNS = {
    "id": r"(?:policy )?id|policy (?:no|number)",
    "benefit": rf"(?:(?:net )?(?:death )?benefit|face(?: value| amount)?){_MONEY}",
    "premium": rf"(?:annual |yearly )?premium{_MONEY}",
    "age": AGE,
    "life_expectancy_months": r"(?:life ?expectancy|le) ?(?:in )?months",
    "sex": SEX,
    "smoker": r"smoker(?: y n| status)?|smoking(?: status)?|tobacco",
    "price": rf"(?:asking |purchase )?price{_MONEY}",
}
NUMERIC = ("benefit", "premium", "age", "life_expectancy_months", "price")
_SMOKER = {
    True: r"y|yes|true|t|1(?: 0)?|s|sm|smoker|tobacco",
    False: r"n|no|false|f|0(?: 0)?|ns|non ?smoker|non ?tobacco|never",
}


@dataclass(frozen=True)
class Chunk:
    """Some rows of a tape as columns, one for each of the header's. `spilt` holds any cells past those."""

    lines: Sequence[int]
    columns: list[Sequence[Any]]
    spilt: dict[int, Row]

    @classmethod
    def of(cls, numbered: Iterable[tuple[int, Row]], width: int) -> "Chunk":
        """Turn numbered rows into columns. No row is kept, since many live lists keep the garbage collector busy."""
        lines: list[int] = []
        cells, spilt = [], {}
        for line, row in numbered:
            if len(row) != width:
                if not is_empty(row[width:]):
                    spilt[len(lines)] = row[width:]
                row = (row + [None] * width)[:width]
            lines.append(line)
            cells += row
        return cls(lines, [cells[column::width] for column in range(width)], spilt)


@dataclass(frozen=True)
class Parsed:
    """A chunk's good rows as `policies`, at the positions `good`, and the reasons of the rest.

    `reworded` holds, by column, the numbers that were not written as bare digits.
    """

    policies: Policies
    good: Array
    errors: dict[int, str]
    reworded: dict[int, Array]


@dataclass(frozen=True)
class Columns:
    """How to read the rows of one tape. Small, so that it can travel with a chunk."""

    at: dict[str, int]
    #: Whether a cell past the header shows that the row's cells have shifted, as in text but not in a workbook.
    can_shift: bool
    numbers: Numbers
    table: LifeTable | None
    statistic: Statistic

    def parse(self, chunk: Chunk) -> Parsed:
        """Read a column at a time. A row's reason is its first fault."""
        shifted = "the row has more cells than the header; put quotes around numbers and names with commas"
        errors = dict.fromkeys(chunk.spilt if self.can_shift else (), shifted)
        reworded: dict[int, Array] = {}
        benefit, premium, age, months, price = (self._numbers(chunk, name, errors, reworded) for name in NUMERIC)
        faults = (
            ("benefit", benefit, benefit <= 0, "an amount above 0"),
            ("premium", premium, premium < 0, "a yearly amount of 0 or more"),
            ("age", age, (age != np.floor(age)) | (age < 0), "the age in whole years"),
            ("price", price, price <= 0, "an amount above 0, or leave it empty"),
        )
        for name, values, wrong, mend in faults:
            for i in np.flatnonzero(wrong).tolist():
                errors.setdefault(i, f"{name} is {values[i]:g}; give {mend}")
        lives, which = self._lives(chunk, np.nan_to_num(age).tolist(), errors)
        shortest, longest = np.array([*(life.reach for life in lives), (0, np.inf)])[which].T
        for i in np.flatnonzero((months <= shortest) | (months > longest)).tolist():
            errors.setdefault(i, unreachable(months[i], shortest[i], longest[i]))
        good = np.delete(np.arange(len(which)), list(errors))
        policies = Policies(lives, *(array[good] for array in (which, benefit, premium, months, price)))
        return Parsed(policies, good, errors, reworded)

    def _cells(self, chunk: Chunk, name: str) -> Sequence[Any]:
        return chunk.columns[self.at[name]] if name in self.at else [None] * len(chunk.lines)

    def _numbers(self, chunk: Chunk, name: str, errors: dict[int, str], reworded: dict[int, Array]) -> Array:
        cells = self._cells(chunk, name)
        if name not in self.at:
            return np.full(len(cells), np.nan)
        if (plain := self.numbers.all_plain(cells)) is not None:
            return plain
        values = reworded[self.at[name]] = np.full(len(cells), np.nan)
        for i, cell in enumerate(cells):
            if name == "price" and is_blank(cell):
                continue
            try:
                if isinstance(number := self.numbers(cell), Proportion):
                    raise ValueError(f"is {number:.4%}; give it in full, not as a percentage")
                values[i] = number
            except ValueError as error:
                errors.setdefault(i, f"{name} {error}")
        return values

    def _lives(self, chunk: Chunk, ages: list[float], errors: dict[int, str]) -> tuple[list[Life], Array]:
        """The distinct lives, and each row's index among them, or -1."""
        columns = self._cells(chunk, "sex"), self._cells(chunk, "smoker"), ages
        index: dict[Life, int] = {}
        found, reasons = {}, {}
        for key in dict.fromkeys(zip(*columns, strict=True)):
            try:
                life = life_of(self.table or _class_table(*key[:2]), int(key[2]), self.statistic)
                found[key] = index.setdefault(life, len(index))
            except ValueError as error:
                found[key], reasons[key] = -1, str(error)
        which = np.fromiter(map(found.__getitem__, zip(*columns, strict=True)), int, len(ages))
        for i in np.flatnonzero(which < 0).tolist():
            errors.setdefault(i, reasons[columns[0][i], columns[1][i], ages[i]])
        return list(index), which


@lru_cache(maxsize=256)
def _class_table(sex: Any, smoker: Any) -> LifeTable:
    if (known := parse_sex(label(sex))) is None:
        raise ValueError(f"sex is '{sex or ''}'; give M or F")
    smokes = next((answer for answer, form in _SMOKER.items() if re.fullmatch(form, label(smoker))), None)
    if smokes is None:
        raise ValueError(f"smoker is '{smoker or ''}'; give yes or no")
    return vbt_table(known, smokes)


@dataclass(frozen=True)
class Tape:
    """An open tape."""

    headed: Headed
    columns: Columns

    #: The lines of prose below the last policy, once all rows have been read.
    footnotes: list[str] = field(default_factory=list)

    def chunks(self, size: int) -> Iterator[Chunk]:
        """Yield the rows, so many at a time."""
        rows = self._rows()
        while (chunk := Chunk.of(islice(rows, size), len(self.headed.header))).lines:
            yield chunk

    def _rows(self) -> Iterator[tuple[int, Row]]:
        """Prose is held back: it is a bad row if a policy follows, and a footnote if none does."""
        held: Rows = []
        for numbered in self.headed.body():
            row = numbered[1]
            if (len(row) < 4 or not row[3]) and _is_prose(row):
                held.append(numbered)
                continue
            if held:
                yield from held
                held.clear()
            yield numbered
        self.footnotes[:] = [f"row {line}" for line, _ in held]


def _is_prose(row: Row) -> bool:
    filled = [str(cell).strip() for cell in row if not is_blank(cell)]
    return (
        len(filled) <= 3
        and bool(re.search(r"^[#*]|:|\S\s+\S", "".join(filled[:1])))
        and not any(re.fullmatch(r"(?!(?:19|20)\d\d$)[\d.,]+", cell) for cell in filled)
    )


def open_tape(
    data: bytes,
    name: str,
    *,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    table: LifeTable | None = None,
    statistic: Statistic = "mean",
) -> Tape:
    """Find a tape's columns. With a `table` for all lives, it needs none for sex and smoking."""
    optional = ("price",) if table is None else ("price", "sex", "smoker")
    required = {key: pattern for key, pattern in _COLUMNS.items() if key not in optional}
    headed = find_header(candidate_sheets(data, name, encoding), required, sheet)
    at = {}
    for key, pattern in _COLUMNS.items():
        # Our own name for a column goes before its synonyms, which a tape may use for something else.
        exact = headed.column(label(key), key)
        if (column := headed.column(pattern, key) if exact is None else exact) is not None:
            at[key] = column
    numeric = [at[key] for key in NUMERIC if key in at]
    sample = (cell_at(row, column) for _, row in islice(headed.body(), _SAMPLE) for column in numeric)
    return Tape(
        headed, Columns(at, headed.sheet.delimiter is not None, headed.sheet.numbers(sample, decimal), table, statistic)
    )
