"""Whether a life table's column is qx, lx or mx, and in what unit, by its words and by the columns beside it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from decide.files.cells.numbers import in_unit, is_blank, looks_numeric
from decide.files.cells.sheets import Column, cell_at, label
from decide.files.tables.grids import AgeGrid, Entry
from decide.files.tables.headings import Heading, kind_in_words, unit_in_title
from decide.files.tables.rate_checks import implied_rates, kind_by_numbers, unit_of_ratio
from decide.files.tables.selection import KINDS, Selection
from preferences.arrays import Array
from preferences.errors import InputError
from problems.actuarial.tables import LifeTable, carried_on

_DEATHS = r".*\b(?:deaths|died|events)\b.*|d ?x?"
_YEARS_LIVED = r".*\b(?:pop(?:ulation)?|person (?:years|time)|years lived|central expos\w+|py(?:rs?)?)\b.*"
_EXPOSURE = rf"{_YEARS_LIVED}|.*\b(?:expos\w+|at risk)\b.*|e ?x?"
_CENTRAL = r"\bcentral (?:death|mortality|rate)|\b[n1]?m ?x\b|\bper (?:\d+ )?person years?"


@dataclass(frozen=True)
class RateMeanings:
    """The columns of one table. What is doubtful is added to `warnings`, and how it was read to `said`."""

    grid: AgeGrid
    selection: Selection
    headings: list[Heading]
    warnings: list[str]
    said: list[str]

    def values(self, entries: Sequence[Entry], column: Column, unit: float = 1.0) -> Array:
        """NaN above a column's first value and below its last, since one column may start or end before another."""
        numbers = self.grid.numbers(entries, self.selection.decimal)
        filled = [at for at, entry in enumerate(entries) if not is_blank(cell_at(entry.cells, column.index))] or [0]
        values = np.full(len(entries), np.nan)
        for at in range(filled[0], filled[-1] + 1):
            values[at] = in_unit(self.grid.number(numbers, entries[at], column), unit)
        return values

    def try_values(self, entries: Sequence[Entry], column: Column) -> Array:
        """The same, but all NaN for a column that cannot be read."""
        try:
            return self.values(entries, column)
        except InputError:
            return np.full(len(entries), np.nan)

    def kind(self, heading: Heading, entries: Sequence[Entry]) -> str:
        """As the user says; else the header, the words in the chosen rows, the title, or the numbers."""
        if not self.selection.kind and heading.is_vague and self._is_central(heading, entries):
            return "m"
        if heading.kind == "m" and not self.selection.kind and entries[-1].ages[0] > 30 and len(entries) > 2:
            steps = np.diff(self.try_values(entries, heading.column))
            if steps.min() < 0 and steps.max() <= 0 and not self.selection.any_rates:
                raise InputError(f"{heading.column.name} falls with age, like a commutation column; give q or l")
        if self.selection.kind or heading.kind in KINDS:
            return self.selection.kind or heading.kind or ""
        values = self.values(entries, heading.column)
        stated = next((kind for kind in map(kind_in_words, words_in_each(entries)) if kind in KINDS), None)
        title = label(self.grid.title)
        if stated is None and re.search(r"death rates|central|\bm ?x\b", title) and "probab" not in title:
            stated = "m"
        is_scaled = heading.unit or self.selection.per or unit_in_title(self.grid.title)
        kind = stated or kind_by_numbers(values, named=self.selection.column is not None and not is_scaled)
        if heading.kind == "other":
            self.warnings.append(
                f"By its header, {heading.column.name} holds neither q, l nor m. "
                "Check the choice of `column` (--column)."
            )
        elif not (stated or heading.names_only_a_sex or self.selection.column or self.selection.any_rates):
            self.warnings.append(
                f"No header says what {heading.column.name} holds, so it is taken as {KINDS[kind or 'q']}. "
                "If that is wrong, give `kind` (--kind)."
            )
        return kind or "q"

    def _is_central(self, heading: Heading, entries: Sequence[Entry]) -> bool:
        """Whether a mere "rate" is shown to be central: by the words above it, or by the columns beside it."""
        above = " ".join([*heading.column.labels, label(self.grid.title), label(self.grid.sheet.title)])
        if self.selection.any_rates or re.search(r"probab|\bq ?x\b", above):
            return False
        if re.search(_CENTRAL, above):
            return True
        exposure = self._ratio(heading, entries)[0]
        if exposure and re.search(f"{_YEARS_LIVED}|person|central|years", label(exposure.name)):
            return True
        if exposure:
            self.warnings.append(
                f"{heading.column.name} is the deaths over {exposure.name}. If that counts years lived, it is a "
                "central rate: give `kind` (--kind) m."
            )
        elif any(re.search(_CENTRAL, note) for note in self.grid.notes):
            self.warnings.append(
                f"A note speaks of central rates. If {heading.column.name} is a central rate, give `kind` (--kind) m."
            )
        return False

    def _ratio(self, heading: Heading, entries: Sequence[Entry]) -> tuple[Column | None, float | None]:
        """The column of exposure and the unit, if the rates are the deaths over it."""
        for deaths, exposure in product(self.grid.labelled(_DEATHS), self.grid.labelled(_EXPOSURE)):
            if unit := unit_of_ratio(*(self.try_values(entries, each) for each in (heading.column, deaths, exposure))):
                return exposure, unit
        return None, None

    def unit(self, heading: Heading, kind: str, entries: Sequence[Entry]) -> float:
        """Return the number of people that a rate is for."""
        if kind != "l":
            stated = self.selection.per or heading.unit or unit_in_title(self.grid.title)
            return stated or (self._ratio(heading, entries)[1] if entries else None) or 1.0
        if self.selection.per:
            self.warnings.append("Survivors have no unit, so `per` (--per) had no effect.")
        return 1.0

    def fall_as_survivors(self, entries: Sequence[Entry], chances: Array) -> bool:
        """Whether a column of survivors shows these to be the chances of dying from one row to the next."""
        survivors = (self.try_values(entries, each.column) for each in self.headings if each.kind == "l")
        return any(np.allclose(implied_rates(each, "l")[0], chances[:-1], rtol=0.05, atol=1e-4) for each in survivors)

    def checked_against_the_others(self, heading: Heading, entries: Sequence[Entry], rates: Array) -> Array:
        """q, l and m of one table must agree. Where q has been rounded away, it is taken from l."""
        if not heading.kind or len(entries) < 3:
            return rates
        for kind in [kind for kind in "lm" if kind != heading.kind]:
            siblings = [each for each in self.headings if (each.kind, each.sex) == (kind, heading.sex)]
            if len(siblings) != 1:
                continue
            values = self.try_values(entries, siblings[0].column) / (siblings[0].unit or 1)
            implied, is_telling = implied_rates(values, kind)
            off = is_telling & (np.abs(rates[:-1] - implied) > 0.25 * implied)
            is_rounded = kind == "l" and (rates[:-1][off] == 0).any()
            if is_rounded and np.isfinite(implied).all() and not self.selection.column:
                self.warnings.append(
                    f"{heading.column.name} is rounded to 0 where the survivors fall, "
                    f"so q is taken from {siblings[0].column.name}."
                )
                self.said.append(f"then from the survivors in {siblings[0].column.described()}")
                return np.append(implied, rates[-1:][rates[-1:] == 1])
            if np.count_nonzero(off) > 0.2 * max(int(is_telling.sum()), 1):
                at = int(off.argmax())
                self.warnings.append(
                    f"The columns disagree: at age {entries[at].ages[0]}, "
                    f"{heading.column.name} gives q = {rates[at]:.4g} and "
                    f"{siblings[0].column.name} gives {implied[at]:.4g}. "
                    "Check the `column` (--column) and its unit, `per` (--per)."
                )
        return rates

    def past_the_open_age(self, table: LifeTable, entries: Sequence[Entry]) -> LifeTable:
        """An open last group lives on, if some column holds the table's expectations of life."""
        ages, (first, last) = np.array([entry.ages[0] for entry in entries]), entries[-1].ages
        if self.selection.any_rates or not (last == np.inf or (first == table.ages[-1] and table.q[-1] == 1)):
            return table
        columns = [self.try_values(entries, column) for column in self.grid.numeric]
        if not (found := carried_on(table, ages, columns)):
            return table
        self.said.append(f"the expectation of life at {first} from {self.grid.numeric[found[1]].described()}")
        self.warnings.append(f"From age {first}, the rates follow Gompertz's law and keep the expectation of life.")
        return found[0]


def words_in_each(entries: Sequence[Entry]) -> list[str]:
    """The texts that every row has, such as the name of an indicator."""
    texts = (cell for cell in entries[0].cells if not looks_numeric(cell))
    return [label(cell) for cell in texts if all(cell in entry.cells for entry in entries)]
