"""Contrasts between groups or conditions, paired or not: the ratio of their populations' medians."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array
from preferences.estimation.families import Family
from preferences.estimation.hierarchy import interval, paired_means, vague_mean
from preferences.estimation.population import Evidence
from preferences.estimation.study import Intervals, Study


@dataclass(frozen=True, eq=False)
class Level:
    """The study of one group or condition, and its people in the study's order."""

    name: int | str
    study: Study
    people: Sequence[int | str]

    def places_in(self, family: Family) -> list[int]:
        """Return where this level's parameters stand among the family's. Its questions may tell fewer."""
        return [[each.name for each in family.free].index(name) for name in self.study.likelihood.names]

    def evidence_of(self, people: Sequence[int | str], family: Family) -> Evidence:
        """Return the evidence for these people in all the family's codes, with none where there were no answers."""
        size, number = len(family.free), {person: at for at, person in enumerate(people)}
        rows, columns = [number[person] for person in self.people], self.places_in(family)
        whole = Evidence(np.zeros((len(people), size)), np.zeros((len(people), size, size)))
        whole.pull[np.ix_(rows, columns)] = self.study.evidence.pull
        whole.precision[np.ix_(rows, columns, columns)] = self.study.evidence.precision
        return whole


def are_paired(first: Level, second: Level) -> bool:
    """Return whether the same people took part: two of them at least, or the only one."""
    return len(set(first.people) & set(second.people)) >= min(2, len({*first.people, *second.people}))


def ratios(first: Level, second: Level, family: Family) -> Intervals:
    """Return the second's median over the first's, for each positive parameter that both can tell, and of 1 + θ."""
    means: Sequence[Array]
    if are_paired(first, second):
        people = list(dict.fromkeys([*first.people, *second.people]))
        both = paired_means(
            first.evidence_of(people, family), second.evidence_of(people, family), vague_mean(family.box)
        )
        means = [
            _as_in(level.study, draws[:, level.places_in(family)])
            for draws, level in zip(both, (first, second), strict=True)
        ]
    else:  # both chains had the same seed, so their draws are paired at random
        random = np.random.default_rng(0)
        means = [random.choice(level.study.populations.mean, 8000) for level in (first, second)]
    before, after = first.study.likelihood.in_own_units(means[0]), second.study.likelihood.in_own_units(means[1])
    told = [each for each in family.free if each.low + each.shift > 0 and each.name in before.keys() & after.keys()]
    return {each.name: interval((after[each.name] + each.shift) / (before[each.name] + each.shift)) for each in told}


def _as_in(study: Study, means: Array) -> Array:
    """Normal evidence says how two levels' means move together, but each one's own posterior is known better."""
    if study.posterior is None:
        return means
    own, ranks = np.sort(study.populations.mean, axis=0), means.argsort(axis=0).argsort(axis=0)
    return np.take_along_axis(own, ((ranks + 0.5) / len(means) * len(own)).astype(int), axis=0)
