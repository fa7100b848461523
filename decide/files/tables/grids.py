"""The rows and columns of a table by age."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from decide.files.cells.numbers import DecimalMark, Numbers, is_blank, looks_numeric
from decide.files.cells.rectangles import is_shifted
from decide.files.cells.sheets import SPACES, Column, Row, Sheet, cell_at, cell_text, column_named, label
from decide.files.tables.ages import Band, ages_in, run_length
from decide.files.tables.choices import choose, filled_down
from decide.files.tables.conditions import Conditions, RowFilter, idle_warnings
from preferences.errors import InputError

MOST_ROWS, MOST_CELLS = 1_000_000, 4_000_000
SAMPLE_ROWS = 2000
TOTAL = r"(?:grand )?total|sum|all\b|average"


class Entry(NamedTuple):
    """A row of data, with its number as a spreadsheet shows it."""

    line: int
    ages: Band
    cells: Row


@dataclass(frozen=True)
class AgeGrid:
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
    #: The columns that an empty one parts from the ages, which choose no rows; and those that are not the table's.
    apart: set[int]
    foreign: set[int]

    def column(self, name: str, key: str) -> Column:
        """Return the column that the user names with the option `key`."""
        return column_named(self.columns, name, key, self.sheet.file)

    def labelled(self, pattern: str) -> list[Column]:
        """Return the table's columns with a header cell that matches."""
        own = [column for column in self.columns if column.index not in self.foreign]
        return [column for column in own if any(re.fullmatch(pattern, text) for text in column.labels)]

    def choosing(self, pattern: str) -> list[Column]:
        """Return those of them that can choose among the rows."""
        return [column for column in self.labelled(pattern) if column.index not in (*self.apart, *self.ages)]

    def block_at(self, age: int) -> list[int]:
        """Return the other columns of the block that these ages belong to."""
        return [column.index for column in self.others if self.ages_beside(column) == age]

    def ages_beside(self, column: Column) -> int:
        """Return the column of ages that belongs to a column of values."""
        return max((index for index in self.ages if index < column.index), default=self.ages[0])

    @cached_property
    def has_ages(self) -> bool:
        """Whether its ages are a run. Times may begin as ages do, but go on past any age, or have fractions."""
        bands = ages_in(cells := [cell_at(row, self.ages[0]) for row in self.sample])
        return bool(run_length(bands)) and sum(map(looks_numeric, cells)) < sum(map(bool, bands)) + 10

    @cached_property
    def others(self) -> list[Column]:
        return [column for column in self.columns if column.index not in (*self.ages, *self.foreign)]

    @cached_property
    def numeric(self) -> list[Column]:
        return [each for each in self.others if any(looks_numeric(cell_at(row, each.index)) for row in self.sample)]

    @cached_property
    def notes(self) -> list[str]:
        """The words below and beside the numbers, row by row."""
        words = ([label(cell) for cell in row if not looks_numeric(cell)] for row in self.sample)
        return [" ".join(each) for each in words if any(each)]

    @cached_property
    def _ends_in_numbers(self) -> bool:
        return sum(looks_numeric(cell_at(row, len(self.columns) - 1)) for row in self.sample) > len(self.sample) / 2

    @cached_property
    def _marks_totals(self) -> list[int]:
        """The columns that say nothing of a row of data but that it is a total, as CDC WONDER's notes do."""
        rows = [row for row in self.sample if any(map(looks_numeric, row))]
        texts = [{label(cell_at(row, column.index)) for row in rows} for column in self.columns[:10]]
        return [index for index, found in enumerate(texts) if found == {"", "total"}]

    def number(self, numbers: Numbers, entry: Entry, column: Column) -> float:
        """Return a cell's number, or an error that names its row and column."""
        shifted = is_shifted(entry.cells[len(self.columns) :], self._ends_in_numbers)
        return self.sheet.number(numbers, entry.line, cell_at(entry.cells, column.index), column.name, shifted)

    def numbers(self, entries: Sequence[Entry], decimal: DecimalMark | None) -> Numbers:
        return self.sheet.numbers((cell for entry in entries[:SAMPLE_ROWS] for cell in entry.cells), decimal)

    def rows(self, where: Conditions, decimal: DecimalMark | None, warnings: list[str]) -> list[tuple[int, Row]]:
        """Return the numbered rows that meet the conditions. No more than the limits is read or kept."""
        row_filter = RowFilter(where, self.columns, self.sheet.file, decimal, repeats_above=True)
        kept, cells = [], 0
        for line, row in enumerate(islice(self.sheet.rows(), self.start, None), self.start + 1):
            if row and not any(cell_at(row, at) for at in self._marks_totals) and row_filter.keeps(row):
                kept.append((line, row))
                cells += len(row) + 16
            if line > MOST_ROWS or cells > MOST_CELLS:
                raise InputError(
                    f"{self.sheet.file} is past the limit of {MOST_ROWS:,} rows, or has too many to hold at once; "
                    "keep fewer with `where` (--where), or save the part that you need"
                )
        if where and not kept:
            raise row_filter.refusal()
        warnings += [*self.sheet.remarks, *idle_warnings(row_filter.idle())]
        return kept

    def entries(self, rows: Sequence[tuple[int, Row]], age: int, warnings: list[str]) -> list[Entry]:
        """Return the rows that have an age. One that has numbers but a damaged age is not passed over."""
        found, skipped, block, summed = list[Entry](), [], self.block_at(age), 0
        for (line, row), band in zip(rows, ages_in(cell_at(row, age) for _, row in rows), strict=True):
            cell, others = cell_at(row, age), [cell_at(row, index) for index in block]
            is_prose = self.sheet.delimiter == SPACES or (isinstance(cell, str) and " " in cell.strip())
            is_passed_over = re.match(TOTAL, label(cell)) or (is_blank(cell) and age != self.ages[0])
            ends_a_table = 2 < len(found) - summed < 200 and line < found[-1].line + 4
            if band and not (is_prose and not any(map(looks_numeric, others))):
                found.append(Entry(line, band, row))
            elif ends_a_table and self._adds_up(row, found[summed:], block):
                summed = len(found)
            elif self._holds_numbers(others, row, block) and not is_passed_over:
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
                f"Left out, since they have no age: {', '.join(skipped[:5])}{' and more' * (len(skipped) > 5)}."
            )
        return found

    def _adds_up(self, row: Row, above: Sequence[Entry], block: list[int]) -> bool:
        """Whether at least half of a row's numbers are the sums of their columns, as in a total with any label."""
        filled = [at for at in block if looks_numeric(cell_at(row, at))]
        numbers, sums = self.numbers(above, None), 0
        for at in filled:
            with suppress(InputError):
                total = sum(numbers(cell) for each in above if looks_numeric(cell := cell_at(each.cells, at)))
                sums += total > 1 and abs(total - numbers(row[at])) < 0.002 * total  # nobody totals rates
        return 2 * sums >= len(filled) > 0

    def _holds_numbers(self, cells: Row, row: Row, block: list[int]) -> bool:
        # A footnote that was split at its commas or spaces has words in it; a damaged row has few.
        numbers = sum(map(looks_numeric, cells))
        is_citation = numbers == 1 and any(re.fullmatch(r"\s*(?:19|20)\d\d", str(cell)) for cell in cells)
        is_mostly_filled = numbers > 0 and sum(each.index in block for each in self.numeric) <= 3 * numbers + 1
        return is_mostly_filled and not is_citation and len(row) <= len(self.columns)

    def with_value(
        self, entries: list[Entry], column: Column, key: str, wanted: Any, tidy: Callable[[Any], str]
    ) -> list[Entry]:
        """Keep the rows whose `column` holds the wanted value, or the only one."""
        found = filled_down((cell_at(entry.cells, column.index) for entry in entries), tidy)
        chosen = choose(self.sheet.file, key, found, None if wanted is None else tidy(wanted))
        return [entry for entry, value in zip(entries, found, strict=True) if value == chosen]

    def repeat(self, first: Entry, again: Entry, entries: Sequence[Entry], values: Sequence[Column]) -> InputError:
        """Return the refusal of an age that comes twice, with a choice of rows that would mend it."""
        start = f"{self.sheet.file}, row {again.line}: age {again.ages[0]} comes twice"
        for column in self.columns:
            one, other = (cell_at(entry.cells, column.index) for entry in (first, again))
            if column in values or column.index in self.ages or is_blank(one) or label(one) == label(other):
                continue
            seen = list(dict.fromkeys(cell_text(cell_at(entry.cells, column.index)) for entry in entries))
            if len(seen) <= len(entries) / 2 or not looks_numeric(one):
                choices = ", ".join(
                    f'"{column.handle(self.columns)}={text}"' for text in seen[:8] if text not in ("", "None")
                )
                return InputError(f"{start}; choose the rows with `where` (--where): {choices}")
        return InputError(
            f'{start}; choose one of the tables that follow each other with `where` (--where): "block=1", "block=2"'
        )


def nth_table(entries: Sequence[Entry], number: str) -> list[Entry]:
    """Return one of several tables that follow each other, counted from 1."""
    blocks: list[dict[int, Entry]] = [{}]
    for entry in entries:
        if entry.ages[0] in blocks[-1]:
            blocks.append({})
        blocks[-1][entry.ages[0]] = entry
    if number not in map(str, range(1, len(blocks) + 1)):
        raise InputError(f"there is no block {number}; give `where` (--where) a block from 1 to {len(blocks)}")
    return list(blocks[int(number) - 1].values())
