"""The trials of a risky-choice experiment, a row each: choices between two lotteries, or certainty equivalents."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from decide.files.cells.numbers import DecimalMark
from decide.files.cells.sheets import column_named
from decide.files.tables import competitions, responses
from decide.files.tables.conditions import Conditions
from decide.files.tables.outcomes import OutcomeColumns
from decide.files.tables.records import Records
from preferences.arrays import Array
from preferences.errors import InputError
from preferences.estimation.trials import Trials


@dataclass(frozen=True)
class Reading:
    """What a user can say about a file of answers."""

    where: Conditions = ()
    mapping: Mapping[str, str] = field(default_factory=dict)
    chose_a: Sequence[str] = ()
    by: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    #: Whether questions that nobody has answered yet will do. Their answers are NaN.
    takes_a_design: bool = False
    #: Without this, every row is read as a question, and any answer is passed over.
    wants_answers: bool = True
    may_be_wide: bool = True


@dataclass(frozen=True)
class Answered:
    """Trials, with the person, the level of `by` and the place of each; and how they were read."""

    trials: Trials
    people: list[str]
    levels: list[str]
    #: The file and the row.
    places: list[tuple[str, int]]
    reading: list[str]
    #: For each answer, whether it meant A.
    meanings: Mapping[str, float]
    warnings: list[str]
    person_column: str | None = None

    @property
    def is_wide(self) -> bool:
        """Whether some row held several answers, as where each person has a column."""
        return len(set(self.places)) < len(self.places)

    def only(self, mask: Array) -> "Answered":
        at = np.flatnonzero(mask)
        lists: dict[str, Any] = {key: [getattr(self, key)[i] for i in at] for key in ("people", "levels", "places")}
        return replace(self, trials=self.trials.take(at), **lists)


def answered_rows(records: Records, how: Reading) -> tuple[Records, Reading]:
    """Return the rows that have an answer, and the reading with the column of answers known."""
    if not how.wants_answers:
        return records, how
    outcomes = OutcomeColumns(records, how.mapping)
    name = "chose_a" if "a1" in outcomes.sources else "answer"
    column = outcomes.column(name)
    if column is None and how.chose_a and (column := responses.column_holding(records, how.chose_a)) is not None:
        how = replace(how, mapping={**how.mapping, name: f"#{column + 1}"})
    if column is None:
        if how.takes_a_design and name == "chose_a":
            return records, how
        raise InputError(
            f"{records.name} has no column for {name if outcomes.sources.keys() & {'a1', 'x1', 'better'} else 'a1'}; "
            "name one with `columns` (--map), as chose_a=response or a1=gain, or a column for each as people=Ann:Zoe"
        )
    header, cells = records.headed.labels[column], records.cells(column)
    missed = {cell for cell in set(cells) if responses.is_missed(cell, header)}
    answered = records.only(cell not in missed for cell in cells)
    if not answered.rows and how.takes_a_design and name == "chose_a":
        return records, how
    return answered, how


def trials_in(records: Records, how: Reading, person: str | None = None) -> Answered:
    """Return the trials of rows that were all answered. `person` is whose they are, if no column says."""
    outcomes = OutcomeColumns(records, how.mapping)
    warnings = list(records.headed.sheet.remarks)
    meanings = dict[str, float]()
    column = outcomes.column("person") if "person" in outcomes.sources else records.person_column
    if "a1" in outcomes.sources:
        trials = _choices(outcomes, warnings)
        reading = [f"{side.upper()} pays {outcomes.described(side, f'p{side}')}" for side in "ab"]
    else:
        trials = _sure_amounts(outcomes, how.wants_answers, warnings)
        reading = [f"sure amounts from {outcomes.said('answer')}"] if how.wants_answers else []
    if outcomes.strays and how.mapping.keys() & {"a1", "b1", "x1"}:
        warnings.append(f"The map leaves out the columns like {', '.join(outcomes.strays)}, so they were not used.")
    if column is None and person is None:
        column = _ids_of_people(records, trials)
    people = [person or "1"] * len(trials) if column is None else records.names(column, "person")
    answer = outcomes.column("chose_a") if how.wants_answers else None
    if trials.are_choices and answer is not None and not responses.is_missed(records.cells(answer)[0], ""):
        shares, counts, meanings = responses.choices_in(outcomes, answer, how.chose_a, people)
        reading.append(f"answers from {outcomes.said('chose_a')}")
        is_for_b = outcomes.header("a1") == "ha" and re.fullmatch(r"b ?(?:rate|\d)?", outcomes.header("chose_a"))
        if is_for_b and not how.chose_a and not meanings.keys() & {"a", "b"}:
            shares, meanings = 1 - shares, {text: 1 - meaning for text, meaning in meanings.items()}
            reading[-1] += ", which counts for B"
            if "chose_a" in how.mapping:
                mend = "give `chose_a` (--chose-a) as 1" if meanings else "rename the column chose_a"
                warnings.append(f"{outcomes.said('chose_a')} is taken to count for B. If it counts for A, {mend}.")
        trials = replace(trials, answers=shares, counts=counts)
        reading += [f"each row stands for {outcomes.said('n')} people"] if counts is not None else []
    elif trials.are_choices and not how.wants_answers:
        trials = replace(trials, counts=responses.counts_of(outcomes, people, column is None))
    named_by = None if column is None else records.headed.columns[column].name
    if named_by:
        reading.append(f"people from {named_by}")
    elif person is None and trials.counts is None and len(set(_questions(trials))) <= 0.9 * len(trials):
        warnings.append(
            f"No column of {records.name} names a person, so all rows are taken as one person's, though questions "
            "repeat. If they are several people's, name the column with `columns` (--map), as person=COLUMN."
        )
    levels = [""] * len(trials)
    if how.by is not None:
        levels = records.names(column_named(records.headed.columns, how.by, "by", records.name).index, how.by)
    places = [(records.name, line) for line, _ in records.rows]
    return Answered(trials, people, levels, places, reading, meanings, warnings, named_by)


def _questions(trials: Trials) -> list[tuple[tuple[float, ...], ...]]:
    return list(zip(*map(trials.gambles, range(trials.amounts.shape[1])), strict=True))


def _ids_of_people(records: Records, trials: Trials) -> int | None:
    """A column named id holds people if each id has several questions; else it numbers the rows or the questions."""
    if (column := records.column("id")) is None:
        return None
    ids = records.cells(column)
    return column if len(set(zip(ids, _questions(trials), strict=True))) >= 3 * len(set(ids)) else None


def _choices(outcomes: OutcomeColumns, warnings: list[str]) -> Trials:
    """The two options of each row, as yet with no answers."""
    records = outcomes.records
    outcomes.refuse_a_third_option()
    records.refuse(competitions.flagged(records, "amb"), "Amb says that B's chances were hidden; leave it out")
    options = [outcomes.option(side, f"p{side}", warnings) for side in "ab"]
    most = max(each.shape[1] for each in options)
    amounts, chances = np.stack([np.pad(each, ((0, 0), (0, most - each.shape[1]), (0, 0))) for each in options], 2)
    if "b1" in outcomes.sources and np.ndim(outcomes.sources["b1"].factor):
        sure = outcomes.header("b1")
        mend = f"To read it as written, give b1={sure} with `columns` (--map)."
        warnings.append(f"Where A cannot gain, a positive {sure} is taken for a loss. {mend}")
    return Trials.of(amounts, chances, np.full(len(records.rows), np.nan))


def _sure_amounts(outcomes: OutcomeColumns, are_answered: bool, warnings: list[str]) -> Trials:
    records = outcomes.records
    sure = outcomes.numbers("answer") if are_answered else np.full(len(records.rows), np.nan)
    if outcomes.sources.keys() >= {"better", "worse", "chance"}:
        amounts, chance = np.array([outcomes.numbers("better"), outcomes.numbers("worse")]), outcomes.numbers("chance")
        records.refuse(~(amounts[0] > amounts[1]), "better must be an amount above worse")
        records.refuse(~((chance > 0) & (chance < 1)), "chance must be above 0 and below 1")
        chances, sure = np.array([chance, 1 - chance]), np.where(amounts[0] <= 0, -np.abs(sure), sure)
    else:
        amounts, chances = outcomes.option("x", "p", warnings)
    trials = Trials.of(amounts[:, None], chances[:, None], sure)
    best, worst = trials.amounts[[0, -1], 0]
    records.refuse(best == worst, "the gamble pays one amount for certain, so its sure amount tells nothing; remove it")
    if outside := np.count_nonzero((sure > best) | (sure < worst)):
        warnings.append(f"{outside:,} of the sure amounts lie outside what their gamble can pay; check their signs.")
    return trials
