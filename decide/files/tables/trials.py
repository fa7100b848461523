"""Answers about gambles, a row each: choices between two options, or sure amounts."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from decide.files.cells.numbers import Decimal, is_blank
from decide.files.cells.sheets import label
from decide.files.tables import answers
from decide.files.tables.choices import unit_in, year_label
from decide.files.tables.records import Records, read_records
from preferences.arrays import Array
from preferences.errors import InputError
from preferences.estimation.trials import Trials

MOST_ROWS = 200_000
MOST_OUTCOMES = 50
CHOICES = {"a1": "a ?1", "b1": "b ?1", "chose_a": "chose ?a"}
_LOTTERIES = {"x1": "x ?1", "p1": "p ?1(?: .*)?", "answer": "answer|sure amount|(?:median )?ce|certainty equivalent"}
_CHOSE = {"1": 1, "true": 1, "yes": 1, "a": 1, "0": 0, "false": 0, "no": 0, "b": 0}


@dataclass(frozen=True)
class Answered:
    """Trials, with the person and the row of each."""

    trials: Trials
    people: list[str]
    lines: Array
    warnings: list[str]

    def only(self, kept: Array) -> "Answered":
        """Return the trials where a mask is true."""
        at = np.flatnonzero(kept)
        return replace(self, trials=self.trials.take(at), people=[self.people[i] for i in at], lines=self.lines[at])


def read_trials(
    source: Any, where: Mapping[str, str], decimal: Decimal | None = None, sheet: str | None = None
) -> Answered:
    """Read a file or a DataFrame in any of the three layouts."""
    records = read_records(source, [CHOICES, answers.COLUMNS, _LOTTERIES], MOST_ROWS, decimal, sheet)
    return trials_in(records.where(where))


def trials_in(records: Records) -> Answered:
    """Return the trials of the rows that were answered."""
    answer = records.column(records.layout.get("chose_a") or records.layout["answer"]) or 0
    answered = records.only([not is_blank(cell) for cell in records.cells(answer)])
    if not answered.rows:
        raise InputError(f"{records.name} has no answers; fill in the column {records.headed.header[answer]}")
    warnings = []
    if skipped := len(records.rows) - len(answered.rows):
        warnings.append(f"{records.name} has no answer in {skipped:,} of its rows, which were left out.")
    if "chose_a" in records.layout:
        options = [_option(answered, side, f"p ?{side}", warnings) for side in "ab"]
        most = max(each.shape[1] for each in options)
        amounts, chances = np.stack([np.pad(each, ((0, 0), (0, most - each.shape[1]), (0, 0))) for each in options], 2)
        trials = Trials.of(amounts, chances, _choices(answered, answer))
    else:
        trials = _sure_amounts(answered, answer, warnings)
    if not 1e-9 < trials.scale < 1e15:
        raise InputError(f"{records.name}: the largest amount is {trials.scale:g}; give one between 1e-9 and 1e15")
    return Answered(trials, answered.people(), np.array([line for line, _ in answered.rows]), warnings)


def _choices(records: Records, column: int) -> Array:
    cells = records.cells(column)
    meanings = {cell: _CHOSE.get(re.sub(r"[.,]0+$", "", year_label(cell).lower())) for cell in set(cells)}
    chosen = np.array([meanings[cell] for cell in cells], dtype=float)
    records.refuse(np.isnan(chosen), lambda at: f"chose_a is '{str(cells[at])[:40]}'; give 1 for A and 0 for B")
    return chosen


def _option(records: Records, amount: str, chance: str, warnings: list[str]) -> Array:
    """Its amounts and chances, (2, outcomes, N). An outcome is left out of a row by leaving both cells empty."""
    numbered = (re.fullmatch(rf"(?:{amount}|{chance}) ?(\d+)(?: percent)?", text) for text in records.headed.labels)
    numbers = sorted({int(match[1]) for match in numbered if match})
    if len(numbers) > MOST_OUTCOMES:
        raise InputError(f"{records.name} has options with more than the limit of {MOST_OUTCOMES} outcomes")
    outcomes, prefix = [], chance.replace(" ?", "")
    for number in numbers:
        of_amount, of_chance = records.column(f"{amount} ?{number}"), records.column(f"{chance} ?{number}(?: percent)?")
        if of_amount is None or (of_chance is None and len(numbers) > 1):
            raise InputError(f"{records.name} has only one of the columns {amount}{number} and {prefix}{number}")
        amounts = records.numbers(of_amount)
        chances = np.ones(len(amounts)) if of_chance is None else _chances(records, of_chance)
        lacks_chance = np.isnan(chances) & (np.nan_to_num(amounts) != 0)
        records.refuse(np.isnan(amounts) & (chances > 0), f"{amount}{number} is empty, though it has a probability")
        records.refuse(lacks_chance, f"{prefix}{number} is empty, though {amount}{number} is not")
        records.refuse(chances < 0, f"{prefix}{number} is below 0; give a probability")
        outcomes.append(np.nan_to_num([amounts, chances]))
    option = np.stack(outcomes, axis=1)
    totals = option[1].sum(axis=0)
    if np.allclose(totals, 100, rtol=0.011):
        totals = totals / 100
    # Thirds written as 0.33 miss by rounding alone.
    leeway = np.where(np.count_nonzero(option[1], axis=0) > 2, 0.0101, 0.0011)
    names = ", ".join(f"{prefix}{number}" for number in numbers)
    records.refuse(
        np.abs(totals - 1) > leeway, lambda at: f"the probabilities ({names}) sum to {totals[at]:.4g}, not 1"
    )
    if rounded := np.count_nonzero(np.abs(totals - 1) > 0.0011):
        warnings.append(
            f"In {rounded:,} of the rows {names} sum to a little more or less than 1, and were scaled to it."
        )
    return option


def _chances(records: Records, column: int) -> Array:
    return records.numbers(column, unit_in(label(records.headed.header[column]))[0] or 1.0)


def _sure_amounts(records: Records, answer: int, warnings: list[str]) -> Trials:
    sure = records.numbers(answer)
    if records.layout is _LOTTERIES:
        amounts, chances = _option(records, "x", "p", warnings)
    else:
        better, worse, of_chance = (records.column(answers.COLUMNS[key]) or 0 for key in ("better", "worse", "chance"))
        amounts, chance = np.array([records.numbers(better), records.numbers(worse)]), _chances(records, of_chance)
        records.refuse(~(amounts[0] > amounts[1]), "better must be an amount above worse")
        records.refuse(~((chance > 0) & (chance < 1)), "chance must be above 0 and below 1")
        chances, sure = np.array([chance, 1 - chance]), np.where(amounts[0] <= 0, -np.abs(sure), sure)
    trials = Trials.of(amounts[:, None], chances[:, None], sure)
    best, worst = trials.amounts[[0, -1], 0]
    records.refuse(best == worst, "the gamble pays one amount for certain, so its sure amount tells nothing; remove it")
    if outside := np.count_nonzero((sure > best) | (sure < worst)):
        warnings.append(f"{outside:,} of the sure amounts lie outside what their gamble can pay; check their signs.")
    return trials
