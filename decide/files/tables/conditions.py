"""Row filters, given as `where`: conditions such as smoker=no or age>=60."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from decide.files.cells.numbers import DecimalMark, Numbers, age_band, is_blank, looks_numeric
from decide.files.cells.sheets import Column, Row, cell_at, cell_text, column_named
from decide.files.tables.choices import group_label
from preferences.errors import InputError, invalid

_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SPELLINGS = {"==": "=", "<>": "!=", "~=": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_OPERATOR = re.compile("==|!=|<>|~=|<=|>=|[=<>≠≤≥]")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_HOW = "write it as COLUMN=VALUE, or with one of !=, <, <=, > and >="


@dataclass(frozen=True)
class Condition:
    name: str
    comparison: str
    value: str
    #: As it was written.
    text: str

    def __str__(self) -> str:
        return self.text

    def in_words(self) -> str:
        return f"{self.name} {({'=': 'is', '!=': 'is not'}).get(self.comparison, self.comparison)} {self.value}"


Conditions: TypeAlias = tuple[Condition, ...]


def conditions_of(given: Mapping[str, Any] | Iterable[str] | str | None) -> Conditions:
    """Read texts such as "person!=3". In a mapping, a comparison other than = ends the key."""
    if isinstance(given, Mapping):
        given = [
            f"{name}{'' if re.search('[=<>≠≤≥] *$', str(name)) else '='}{cell_text(value)}"
            for name, value in given.items()
        ]
    found = tuple(map(_parsed, [given] if isinstance(given, str) else given or ()))
    equal = [each.name for each in found if each.comparison == "="]
    if twice := next((name for name in equal if equal.count(name) > 1), None):
        raise invalid("where", f"gives {twice} twice, and a row must meet every condition; give it once, or use !=")
    return found


def _parsed(text: str) -> Condition:
    match = _OPERATOR.search(text)
    if not match or not (name := text[: match.start()].strip()):
        raise invalid("where", f"is '{text}'; {_HOW}")
    return Condition(name, _SPELLINGS.get(match[0], match[0]), text[match.end() :].strip(), text)


class _Test:
    """One condition on one column. Each distinct cell is judged once."""

    def __init__(self, condition: Condition, columns: Sequence[Column], file: str, numbers: Numbers) -> None:
        headers = {cell for column in columns for cell in column.cells}
        name, equals, value = (part.strip() for part in str(condition).rpartition("="))
        if equals and name in headers:  # a header such as "Age <65" is no comparison
            condition = Condition(name, "=", value, condition.text)
        if condition.name not in headers and re.search(r"[!~^]$", condition.name):
            raise invalid("where", f"is '{condition}'; {_HOW}")
        self.condition, self._numbers = condition, numbers
        self.column = column_named(columns, condition.name, "where", file)
        self._limit = self._place(condition.value)
        if condition.comparison in _ORDERS and self._limit is None:
            raise invalid("where", f"is '{condition}'; {condition.comparison} needs a number, or a date as 2024-01-31")
        self.verdicts: dict[Any, bool] = {}

    def _place(self, cell: Any) -> float | str | None:
        """What orders a cell: its number, its date, or the first of its ages."""
        if looks_numeric(cell):
            return self._numbers(cell)
        if date := _DATE.match(str(cell)):
            return date[0]
        return float(band[0]) if (band := age_band(cell)) else None

    def holds(self, cell: Any) -> bool:
        if cell not in self.verdicts:
            self.verdicts[cell] = self._judged(cell)
        return self.verdicts[cell]

    def _judged(self, cell: Any) -> bool:
        if order := _ORDERS.get(self.condition.comparison):
            place = self._place(cell)
            return isinstance(place, str if isinstance(self._limit, str) else float) and order(place, self._limit)
        is_same = _plainly(cell) == _plainly(self.condition.value)
        return is_same if self.condition.comparison == "=" else not is_same


def _plainly(cell: Any) -> str:
    """A value apart from its letter case, spaces and leading zeros, but with its signs."""
    text = cell_text(cell)
    if number := re.fullmatch(r"([-+]?\d+)(?:[.,](\d+))?", text):
        return repr(float(f"{number[1]}.{number[2] or 0}")) if len(text) < 16 else text
    return group_label(text)


class RowFilter:
    """Tests the rows of one table. With `repeats_above`, an empty cell stands for the value above it."""

    def __init__(
        self,
        conditions: Conditions,
        columns: Sequence[Column],
        file: str,
        decimal: DecimalMark | None = None,
        repeats_above: bool = False,
    ) -> None:
        self._tests = [_Test(each, columns, file, Numbers(decimal)) for each in conditions]
        self._cells: list[Any] = [None] * len(conditions)
        self._file, self._repeats_above = file, repeats_above

    @property
    def columns(self) -> set[Column]:
        return {test.column for test in self._tests}

    def keeps(self, row: Row) -> bool:
        """Return whether a row meets every condition. Give the rows in their order."""
        kept = True
        for at, test in enumerate(self._tests):
            if (cell := cell_at(row, test.column.index)) not in (None, "") or not self._repeats_above:
                self._cells[at] = cell
            kept &= test.holds(self._cells[at])
        return kept

    def refusal(self) -> InputError:
        """Return the error for a table of which no row was kept."""
        for test in self._tests:
            if not any(test.verdicts.values()):
                values = [cell_text(cell)[:200] for cell in test.verdicts if not is_blank(cell)]  # as far as a label
                seen = ", ".join(values[:10]) + ", …" * (len(values) > 10)
                hint = f". To compare, {_HOW}" if re.match("[!=<>]", test.condition.value) else ""
                return InputError(
                    f"{self._file} has no row with {test.condition}; that column holds {seen or 'nothing'}{hint}"
                )
        return InputError(f"{self._file} has no row with {' and '.join(str(test.condition) for test in self._tests)}")

    def idle(self) -> set[Condition]:
        """Return each != that left out no row, as a slip of the hand would."""
        return {
            each.condition for each in self._tests if each.condition.comparison == "!=" and all(each.verdicts.values())
        }


def idle_warnings(conditions: Iterable[Condition]) -> list[str]:
    return sorted(f"No row has {each.name}={each.value}, so {each} left nothing out." for each in conditions)
