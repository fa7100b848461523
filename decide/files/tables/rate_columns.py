"""From a table by age to a life table, whether complete, abridged, or select and ultimate."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from decide.files.cells.sheets import Column, Sheet, cell_at, cell_text, column_hint, label
from decide.files.tables import select_grids
from decide.files.tables.ages import ages_in
from decide.files.tables.bands import are_evenly_spaced, spans_of, yearly_rates
from decide.files.tables.choices import SEX, YEAR, choose, sex_label
from decide.files.tables.conditions import RowFilter
from decide.files.tables.finding import find_grid
from decide.files.tables.grids import AgeGrid, Entry, nth_table
from decide.files.tables.headings import Heading, headings
from decide.files.tables.rate_checks import kind_by_numbers
from decide.files.tables.rate_meanings import RateMeanings, words_in_each
from decide.files.tables.selection import KINDS, Selection
from preferences.arrays import Array
from preferences.errors import InputError
from problems.actuarial import LifeTable
from problems.actuarial.tables import OLDEST_AGE, sex_named_in

_A_YEAR = r"(?:x ?)?(?:1[6-9]|2[0-2])\d\d(?: (?:\d\d){1,2})?"
_OF_A_BAND = r"\b[n5] ?q|\bx and x (?:plus )?[n5]\b"


def table_in_columns(sheets: list[Sheet], selection: Selection) -> LifeTable:
    """Return the selected table of a file that has a column of ages."""
    sheet, year, sex = selection.sheet, selection.year, selection.sex
    visible = [each.title for each in sheets if not each.hidden and each.title]
    if sheet is None and year is not None:
        sheet = next((title for title in visible if label(title) == label(year)), None)
    if sheet is None and sex is not None:
        sheet = next((title for title in visible if sex_label(title) == sex_label(sex)), None)

    def has_rates(grid: AgeGrid) -> bool:
        if selection.column is not None:
            return any(label(selection.column) in column.labels for column in grid.columns)
        found = headings(grid.numeric, selection.any_rates)
        return any(each.kind in ("q", "l") or each.names_only_a_sex for each in found)

    return _LifeTableReader(find_grid(sheets, sheet, selection.age_column, has_rates), selection).table()


class _LifeTableReader:
    """One table as it is being read, with what the reader should be told."""

    def __init__(self, grid: AgeGrid, selection: Selection) -> None:
        self.grid, self.selection, self.file = grid, selection, grid.sheet.file
        self.warnings: list[str] = []
        self.said = [f"sheet {grid.sheet.title}"] if grid.sheet.title else []
        self.sex = sex_named_in(f"{grid.title} {grid.sheet.title}") or ""
        title = f"{label(grid.title)} {label(grid.sheet.title)}"
        self.found_year = selection.year is not None and label(selection.year) in title
        equal = [each for each in selection.where if each.comparison == "="]
        blocks = [each for each in equal if each.name == "block" and not grid.labelled("block")]
        self.block = blocks[0].value if blocks else None
        where = tuple(each for each in selection.where if each not in blocks)
        self.rows = grid.rows(where, selection.decimal, self.warnings)
        self.said += [f"rows where {each.in_words()}" for each in selection.where]
        filters = RowFilter(tuple(each for each in equal if each in where), grid.columns, self.file).columns
        filters |= set(grid.labelled(f"{YEAR}|{SEX}"))
        # A header that is a sex spans only its own columns, so each is read beside all the others.
        values = [column for column in grid.others if column not in filters]
        self.headings = [
            each
            for each in headings(values, selection.any_rates)
            if each.column in grid.numeric or (each.kind in ("q", "l") and each.column.index not in grid.apart)
        ]
        self.meanings = RateMeanings(grid, selection, self.headings, self.warnings, self.said)

    def table(self) -> LifeTable:
        selection = self.selection
        if selection.sheet is not None and self.grid.sheet.delimiter:
            self.warnings.append(f"{self.file} has no sheets, so the choice of one had no effect.")
        candidates = self._of_the_sex() if selection.column is None else [self._named(selection.column)]
        durations = select_grids.duration_columns([each.column for each in candidates])
        if durations:
            table = self._select_table(durations, candidates[0])
        else:
            chosen = self._choose(candidates)
            table = self.meanings.past_the_open_age(self._plain_table(chosen), self._entries(chosen[-1].column))
        if selection.year is not None and not self.found_year:
            raise InputError(
                f"{self.file} has no column of years and does not name {selection.year}; leave `year` (--year) out"
            )
        if selection.sex is not None and selection.insists_on_sex and not (self.sex or sex_named_in(self.file)):
            self.warnings.append(
                f"Nothing in {self.file} names a sex, so the choice of {selection.sex} had no effect. "
                "Check that the rates are for that sex."
            )
        if selection.select_by and not durations:
            self.warnings.append(f"{self.file} is no select table, so `select_by` (--select-by) had no effect.")
        adds_the_sex = self.sex in ("male", "female") and sex_named_in(self.file) != self.sex
        name = f"{self.file} ({self.sex})" if adds_the_sex else self.file
        return replace(table, name=name, reading="; ".join(self.said), warnings=tuple(dict.fromkeys(self.warnings)))

    def _named(self, name: str) -> Heading:
        column = self.grid.column(name, "column")
        own = [each for each in self.headings if each.column == column]
        return (own or headings([column], self.selection.any_rates))[0]

    def _of_the_sex(self) -> list[Heading]:
        usable = [each for each in self.headings if each.kind != "other"]
        named = [each for each in usable if each.kind or each.names_only_a_sex] or usable
        if not named:
            hint = f"; {column_hint(self.grid.numeric, self.grid.columns, 'column')}" if self.grid.numeric else ""
            raise InputError(f"{self.file} has no column of q, l or m{hint}")
        sexes = [each.sex for each in named if each.sex]
        wanted = self.selection.sex and sex_label(self.selection.sex)
        nothing_to_choose = len({each.sex for each in named}) == 1 or (wanted not in sexes and len(set(sexes)) == 1)
        if nothing_to_choose:
            alike = [each for each in usable if each.sex in (named[0].sex, *sexes)]
            return [each for each in alike if each.sex or not sexes or each in named]
        chosen = choose(self.file, "sex", sexes, wanted)
        return [each for each in usable if each.sex == chosen]

    def _entries(self, column: Column) -> list[Entry]:
        """The rows of one year and sex, by age, each age once."""
        grid, selection = self.grid, self.selection
        entries = grid.entries(self.rows, grid.ages_beside(column), self.warnings)
        years = grid.choosing(YEAR)
        if not years and selection.year and not self.found_year:
            years = self._holding(entries, _A_YEAR)
        if years:
            entries, self.found_year = grid.with_value(entries, years[0], "year", selection.year, cell_text), True
        if sexes := grid.choosing(SEX) or self._holding(entries, "male|female|total|t|both.*", both_sexes=True):
            entries = grid.with_value(entries, sexes[0], "sex", selection.sex, sex_label)
            self.sex = sex_label(cell_at(entries[0].cells, sexes[0].index))
        entries = nth_table(entries, self.block) if self.block else entries
        entries.sort(key=lambda entry: (entry.ages[0], entry.line))
        for first, again in pairwise(entries):
            if first.ages[0] == again.ages[0]:
                raise grid.repeat(first, again, entries, [column])
        return entries

    def _holding(self, entries: Sequence[Entry], pattern: str, both_sexes: bool = False) -> list[Column]:
        """The columns whose every cell matches."""
        found = []
        for column in (each for each in self.grid.columns if each.index not in self.grid.apart):
            cells = {cell_at(entry.cells, column.index) for entry in entries[:3000]}
            texts = {sex_label(cell_text(cell)) for cell in cells}
            if all(re.fullmatch(pattern, text) for text in texts) and (not both_sexes or {"male", "female"} <= texts):
                found.append(column)
        return found

    def _choose(self, candidates: list[Heading]) -> list[Heading]:
        """The column of rates; several if a table goes on in a second block of columns."""
        by_year = [each for each in candidates if _year_of(each.column)]
        if len({_year_of(each.column) for each in by_year}) > 1 or (by_year and self.selection.year):
            years = [_year_of(each.column) for each in by_year]
            year = choose(self.file, "year", years, self.selection.year)
            candidates, self.found_year = [each for each, its in zip(by_year, years, strict=True) if its == year], True
        wanted, are_by_sex = self.selection.kind, any(each.names_only_a_sex for each in candidates)
        # The first of these that holds any column decides.
        ranks = [
            [each for each in candidates if wanted and each.kind == wanted],
            [each for each in candidates if each.kind == "q" and each.exact and not are_by_sex],
            [each for each in candidates if each.kind == "q" or each.names_only_a_sex],
            *([each for each in candidates if each.kind == kind and each.exact] for kind in "lm"),
            [each for each in candidates if each.kind],
        ]
        found = next(filter(None, ranks), candidates)
        if not any(each.sex for each in found):  # a table beside this one may have a "rate" of its own
            found = [each for each in found if not (each.is_vague and each.column.index in self.grid.apart)] or found
        if len(found) > 1 and not any(ranks):
            entries = self._entries(found[0].column)
            telling = [each for each in found if kind_by_numbers(self.meanings.try_values(entries, each.column))]
            found = telling if len(telling) == 1 else found
        if len(found) > 1 and not self._go_on_from_each_other(found):
            hint = column_hint([each.column for each in found], self.grid.columns, "column")
            raise InputError(f"{self.file} has several columns of rates; {hint}")
        return found

    def _go_on_from_each_other(self, found: list[Heading]) -> bool:
        share_ages = len({self.grid.ages_beside(each.column) for each in found}) < len(found)
        if share_ages or len({(each.kind, each.unit) for each in found}) > 1:
            return False
        ages = [entry.ages[0] for each in found for entry in self._entries(each.column)]
        return ages == sorted(set(ages))

    def _plain_table(self, chosen: list[Heading]) -> LifeTable:
        heading, parts = chosen[0], [self._entries(each.column) for each in chosen]
        self.sex = heading.sex or self.sex
        entries = [entry for part in parts for entry in part]
        kind = self.meanings.kind(heading, parts[0])
        unit = self.meanings.unit(heading, kind, parts[0])
        columns = [each.column for each in chosen]
        values = np.concatenate([self.meanings.values(*each, unit) for each in zip(parts, columns, strict=True)])
        self._say(heading.column, f"{KINDS[kind]} from {' and '.join(map(Column.described, columns))}", unit)
        entries = [entry for entry, value in zip(entries, values, strict=True) if not np.isnan(value)]
        values = values[~np.isnan(values)]
        spans, first_age = self._spans(entries, heading, kind), entries[0].ages[0]
        self._point_out_later_blocks(first_age + sum(spans))
        if max(spans) > 1 and not self.selection.any_rates:
            return self._abridged(heading, kind, entries, values, spans)
        values = np.repeat(values, spans)
        if kind == "l":
            if entries[-1].ages[1] == math.inf:  # all of an open band die in it
                values = np.append(values, 0)
            return LifeTable.from_survivors(values, first_age, self.file)
        if kind == "m":
            values = np.where(values < 0, values, -np.expm1(-np.abs(values)))
        if len(chosen) == 1 and len(values) == len(entries):
            values = self.meanings.checked_against_the_others(heading, entries, values)
        return self._rates(values, first_age, {})

    def _point_out_later_blocks(self, next_age: int) -> None:
        for index in self.grid.ages[1:]:
            if (first := ages_in([cell_at(self.grid.sample[0], index)])[0]) and first[0] == next_age:
                self.warnings.append(
                    f"The ages go on from {next_age} in {self.grid.columns[index].described()}, but that block was "
                    "not read. If it is part of this table, give it the same headers."
                )

    def _abridged(
        self, heading: Heading, kind: str, entries: list[Entry], values: Array, spans: list[int]
    ) -> LifeTable:
        if kind == "l":
            closed = np.append(values, 0) if entries[-1].ages[1] == math.inf else values
            chances, what = LifeTable.from_survivors(closed, 0, self.file).q, "survivors"
        elif kind == "m":
            chances, what = -np.expm1(-values * spans), "central rate"
        elif (
            heading.is_vague
            and not self.selection.kind
            and values[-1] < 1
            and not re.search(_OF_A_BAND, " ".join([label(self.grid.title), *words_in_each(entries)]))
            and not self.meanings.fall_as_survivors(entries, values)
        ):
            chances, what = 1 - (1 - np.minimum(values, 1)) ** np.array(spans), "yearly chance of dying"
        else:
            chances, what = values, "chance of dying within it"
        self._rates(values if kind == "q" else chances, 0, {})  # which refuses what is no probability
        self.warnings.append(
            f"The table is abridged, so the yearly rates are interpolated. {heading.column.name} is taken as each "
            f"band's {what}, and that is kept; if it is something else, give `kind` (--kind)."
        )
        return self._rates(yearly_rates(chances, spans), entries[0].ages[0], {})

    def _rates(self, values: Array, first_age: int, select: dict[int, Array]) -> LifeTable:
        try:
            return LifeTable(values, first_age, self.file, select)
        except InputError as error:
            hint = ", or give `per` (--per); for survivors or central rates give `kind` (--kind)"
            raise InputError(f"{error}{hint if ((values < 0) | (values > 1)).any() else ''}") from None

    def _age_column(self, values: Column) -> Column:
        return self.grid.columns[min(self.grid.ages_beside(values), len(self.grid.columns) - 1)]

    def _say(self, column: Column, what: str, unit: float) -> None:
        per = f"per {unit:,.0f}" if unit != 1 else "as plain numbers"
        self.said += [f"ages from {self._age_column(column).described()}", what, per]

    def _select_table(self, durations: list[Column], heading: Heading) -> LifeTable:
        entries, unit = self._entries(durations[0]), self.meanings.unit(heading, "q", [])
        self.sex = heading.sex or self.sex
        if max(spans_of(entries, self.file, starts_will_do=False)) > 1:
            raise InputError(f"{self.file} is a select table in bands of ages; give a row for every age")
        rates = np.column_stack([self.meanings.values(entries, column, unit) for column in durations])
        if self.selection.kind not in (None, "q"):
            raise InputError(
                f"{self.file} is a select table, which is read as q; leave `kind` (--kind) out, "
                "or give `column` (--column)"
            )
        ages = self.grid.columns[self.grid.ages_beside(durations[0])]
        layout = self.selection.select_by or select_grids.layout_of(ages, durations, rates)
        if layout is None:
            # British tables count durations from 0 and go by attained age; American ones from 1, by age at issue.
            layout = "attained-age" if durations[0].labels[-1].endswith("0") else "issue-age"
            other = next(each for each in select_grids.LAYOUTS if each != layout)
            self.warnings.append(
                f"The age of each row is taken as the {layout.replace('-', ' ')}. If it is not, "
                f"give `select_by` (--select-by) {other}."
            )
        letters = f"{durations[0].letter} to {durations[-1].letter}"
        self._say(durations[0], f"select rates by {layout.replace('-', ' ')} from columns {letters}", unit)
        first_age, ultimate, select = select_grids.select_and_ultimate(entries[0].ages[0], rates, layout)
        return self._rates(ultimate, first_age, select)

    def _spans(self, entries: Sequence[Entry], heading: Heading, kind: str) -> list[int]:
        """How many ages each row stands for. A q at every fifth age may be one year's, unless shown not to be."""
        starts_only = label(self._age_column(heading.column).name).endswith(("from", "start"))
        if not self.selection.any_rates:
            is_for_a_band = starts_only or kind != "q" or re.search(_OF_A_BAND, label(heading.column.name))
            is_abridged = are_evenly_spaced(entries) and bool(
                is_for_a_band
                or self.meanings.fall_as_survivors(entries, self.meanings.try_values(entries, heading.column))
            )
            return spans_of(entries, self.file, starts_will_do=is_abridged)
        first, last = entries[-1].ages
        spans = spans_of(entries, self.file, starts_will_do=starts_only)[:-1]
        return [*spans, max(int(min(math.inf if starts_only else last, OLDEST_AGE)) - first + 1, 1)]


def _year_of(column: Column) -> str:
    return next((cell.lstrip("Xx") for cell in column.cells[::-1] if re.fullmatch(_A_YEAR, label(cell))), "")
