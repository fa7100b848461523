"""Posterior prediction and simulation: new questions, put to a fit's own people or to its population."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from decide.cases.people import MOST_PEOPLE
from decide.files.cells.numbers import looks_numeric
from decide.files.cells.sheets import label
from decide.files.tables.choices import pairs_of
from decide.files.tables.outcomes import layouts_for, mapping_of
from decide.files.tables.records import as_written, one_spelling, read_records
from decide.files.tables.studies import MOST_ROWS, read_study, sources_in
from decide.files.tables.trials import Answered, Reading
from decide.studies.fit.figures import ModelStudy
from preferences.arrays import Array
from preferences.errors import InputError, invalid
from preferences.estimation.families import OF_ANSWERS
from preferences.estimation.prediction import predicted, simulated
from preferences.estimation.study import Study
from preferences.estimation.trials import Trials


@dataclass(frozen=True, eq=False)
class Predictor:
    """One model, with the answers that it was fitted to and how they were read."""

    model: ModelStudy
    learned: Answered
    how: Reading

    def people(self) -> list[dict[str, Any]]:
        """Return a row for each person, as `out` has them."""
        header, *rows = self.model.rows_of_people()
        return [dict(zip(header, row, strict=True)) for row in rows]

    def predict(self, source: Any, columns: Any) -> Array:
        """Return the chance of A, or the sure amount, for each question."""
        asked = self._asked(source, columns)
        _, owners, known = self._people(asked)
        found = np.empty(len(owners))
        for study, rows, places in self._parts(self._levels(asked), known):
            found[rows] = predicted(study, asked.trials.take(rows), owners[rows], places)
        return found

    def simulate(self, source: Any, columns: Any, people: int | None, seed: int) -> dict[str, Any]:
        """Return made-up answers, as the columns of a table in our own layout."""
        if not isinstance(seed, Integral) or seed < 0:
            raise invalid("seed", f"is {seed!r}; give a whole number from 0")
        asked = self._asked(source, columns)
        trials, (names, owners, known) = asked.trials, self._people(asked)
        levels = self._levels(asked)
        if people is not None:
            if not isinstance(people, Integral) or not 1 <= people <= MOST_PEOPLE:
                raise invalid("people", f"is {people!r}; give their number, from 1 to {MOST_PEOPLE:,}")
            rows = [np.flatnonzero(owners == person % len(names)) for person in range(people)]
            trials, owners = trials.take(np.concatenate(rows)), np.repeat(np.arange(people), list(map(len, rows)))
            levels = levels[np.concatenate(rows)]
            # Their names must not be those of the fitted people, for whom `predict` would take them.
            names, known = [f"new-{number + 1}" for number in range(people)], np.full(people, -1)
        answers, table = np.empty(len(owners)), {"person": np.array(as_written(names))[owners]}
        for number, (study, own, places) in enumerate(self._parts(levels, known)):
            answers[own] = simulated(study, trials.take(own), owners[own], places, seed, number)
        if self.how.by and levels[0] >= 0:
            table.setdefault(self.how.by, np.array([each.name for each in self.model.levels])[levels])
        return table | _columns(replace(trials, answers=answers))

    def _levels(self, asked: Answered) -> Array:
        """Each question's place among the levels of `by`, or −1 if there are none."""
        if not (self.how.by and any(asked.levels)):
            return np.full(len(asked.trials), -1)
        fitted, names = list(dict.fromkeys(self.learned.levels)), [each.name for each in self.model.levels]
        places = dict(zip(fitted, map(names.index, as_written(fitted)), strict=True))
        levels = one_spelling([*fitted, *asked.levels])[0][len(fitted) :]
        if unknown := [each for each in levels if each not in places]:
            raise InputError(f"{self.how.by} is '{unknown[0]}', which was not fitted; give one of {', '.join(fitted)}")
        return np.array([places[each] for each in levels])

    def _parts(self, levels: Array, known: Array) -> Iterator[tuple[Study, Array, Array]]:
        """Each level's study, its rows, and each person's place in it or else −1."""
        if levels[0] < 0:
            yield self.model.study, np.arange(len(levels)), known
        for number, level in enumerate(self.model.levels):
            if len(rows := np.flatnonzero(levels == number)):
                places = {name: at for at, name in enumerate(level.people)}
                own = [places.get(self.model.people[at], -1) if at >= 0 else -1 for at in known]
                yield level.study, rows, np.array(own)

    def _asked(self, source: Any, columns: Any) -> Answered:
        if source is None:
            return self.learned
        sources, by = sources_in(source), self.how.by
        mapping = self._mapping_for(sources[0]) if columns is None else mapping_of(pairs_of("map", columns))
        mapping = {name: target for name, target in mapping.items() if name not in ("chose_a", "answer")}
        # Unless the fitted people had a column each, other columns of 0 and 1 must not multiply the questions.
        how = Reading((), mapping, self.how.chose_a, wants_answers=False, may_be_wide=self.learned.is_wide)
        asked = read_study(sources, how)
        self._check(asked.trials)
        try:
            return read_study(sources, replace(how, by=by)) if by else asked
        except InputError:
            if label(by) in read_records(sources[0], layouts_for(mapping, False), MOST_ROWS).headed.labels:
                raise
        warnings.warn(
            f"The questions have no column {by}, so the fit of all its levels together is used.", stacklevel=4
        )
        return asked

    def _mapping_for(self, source: Any) -> Mapping[str, str]:
        """The fit's own map, as far as it suits. New questions may as well be in any layout that we know."""
        given = self.how.mapping
        optional = {"person": self.learned.person_column, "n": given.get("n")}
        mapping = {name: each for name, each in given.items() if name not in (*optional, "chose_a", "answer")}
        layouts = layouts_for(mapping, needs_answers=False)
        records = read_records(source, [*layouts, *layouts_for({}, False)], MOST_ROWS)
        labels = records.headed.labels
        # A number stood for a column that the fitted file lacked.
        mapping = {name: each for name, each in mapping.items() if not (looks_numeric(each) and name in labels)}
        if not all(label(end) in labels for end in mapping.get("people", "").split(":")):
            mapping.pop("people", None)
        present = {name: each for name, each in optional.items() if each and label(each) in labels}
        return (mapping if records.layout in layouts else {}) | present

    def _check(self, questions: Trials) -> None:
        learned, name = self.learned.trials, self.model.model.name
        if questions.are_choices != learned.are_choices:
            kind = "choices between two options" if learned.are_choices else "sure amounts for one gamble"
            raise InputError(f"the fit is of {kind}; give questions of that kind")
        if (wealth := self.model.family.fixed.get("wealth", np.inf)) < (loss := -questions.amounts.min()):
            raise InputError(
                f"{name} has a wealth of {wealth:g}, and cannot value a loss of {loss:g}; fit it with more in `fixed`"
            )
        untold = [each for each in self.model.untold if each not in OF_ANSWERS]
        if loss > 0 and learned.amounts.min() >= 0:
            untold.append("how losses are felt")
        if untold:
            warnings.warn(f"The fit could not tell {' or '.join(untold)}, so assumed values stand in.", stacklevel=5)

    def _people(self, asked: Answered) -> tuple[list[str], Array, Array]:
        """The names, whose each question is, and each name's place among the fitted people or else −1."""
        fitted, people = list(dict.fromkeys(self.learned.people)), asked.people
        if asked.person_column is None:
            people = [fitted[0] if len(fitted) == 1 else "new-1"] * len(people)
        people = one_spelling([*fitted, *people])[0][len(fitted) :]
        places = {name: at for at, name in enumerate(fitted)}
        numbers = {name: at for at, name in enumerate(dict.fromkeys(people))}
        known = np.array([places.get(name, -1) for name in numbers])
        return list(numbers), np.array([numbers[name] for name in people]), known


def _columns(trials: Trials) -> dict[str, Array]:
    table: dict[str, Array] = {}
    for option, (amount, chance) in enumerate([("a", "pa"), ("b", "pb")] if trials.are_choices else [("x", "p")]):
        for number, at in enumerate(np.flatnonzero(trials.chances[:, option].any(axis=1)), 1):
            table |= {f"{amount}{number}": trials.amounts[at, option], f"{chance}{number}": trials.chances[at, option]}
    if trials.counts is not None:
        return table | {"n": trials.counts.astype(int), "chose_a": trials.answers}
    return table | ({"chose_a": trials.answers.astype(int)} if trials.are_choices else {"answer": trials.answers})
