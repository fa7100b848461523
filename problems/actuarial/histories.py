"""The sample paths of a multi-state model's payments. Where they are too many, scenario reduction merges like ones."""

from typing import NamedTuple

import numpy as np

from preferences.arrays import Array
from problems.actuarial.multistate import Multistate, listed_histories


class Histories(NamedTuple):
    """The probability (S,) of each history, and the summed discount factors (S, K) at which it pays each amount."""

    probabilities: Array
    discounts: Array


class Payouts(NamedTuple):
    """What a chain pays.

    Attributes
    ----------
    units : (K, n)
        How much of each of n benefits or costs an amount holds.
    amounts : (times, states)
        Which of the K amounts is paid.
    factors : (times,)
        The discount factors.
    """

    units: Array
    amounts: Array
    factors: Array


def listed(chain: Multistate, payouts: Payouts, most: int) -> Histories | None:
    if (found := listed_histories(chain.matrices, payouts.amounts, most)) is None:
        return None
    probabilities, paths = found
    discounts = np.zeros((len(paths), len(payouts.units)))
    np.add.at(discounts, (np.arange(len(paths))[:, None], paths), payouts.factors)
    return Histories(probabilities, discounts)


def on_average(chain: Multistate, payouts: Payouts) -> Histories:
    """Return the mean of all histories as one, which is all that an expected sum of utilities needs."""
    weights = chain.probabilities() * payouts.factors[:, None]
    return Histories(np.ones(1), np.bincount(payouts.amounts.ravel(), weights.ravel(), len(payouts.units))[None])


def merged(chain: Multistate, payouts: Payouts, most: int) -> Histories:
    """Return at most so many, each the mean of those that pay nearly the same present value of each unit.

    Taking means keeps every expected value exact, and loses only the spread within each group.
    """
    is_dead = np.isin(chain.states, chain.dead_states)
    states, chances, discounts = np.zeros(1, int), np.ones(1), np.zeros((1, len(payouts.units)))
    discounts[0, payouts.amounts[0, 0]] = payouts.factors[0]
    grid, ended = _Grid(payouts, most), []
    for matrix, amounts, factor in zip(chain.matrices, payouts.amounts[1:], payouts.factors[1:], strict=True):
        parents, states = np.nonzero(moves := chances[:, None] * matrix[states])
        chances, discounts = moves[parents, states], discounts[parents]
        discounts[np.arange(len(states)), amounts[states]] += factor
        died = is_dead[states]
        ended.append(grid.merged(np.zeros(died.sum(), int), chances[died], discounts[died])[1:])
        states, chances, discounts = grid.merged(states[~died], chances[~died], discounts[~died])
    chances, discounts = map(np.concatenate, zip((chances, discounts), *ended, strict=True))
    return Histories(*grid.merged(np.zeros(len(chances), int), chances, discounts)[1:])


class _Grid:
    """Cells over the present values of the units. They widen whenever too many are in use."""

    def __init__(self, payouts: Payouts, most: int) -> None:
        most_of_each = payouts.factors @ payouts.units[payouts.amounts].max(axis=1)
        self._scaled = payouts.units[:, most_of_each > 0] / most_of_each[most_of_each > 0]
        self._cells, self._most = 4.0 * most, most

    def merged(self, states: Array, chances: Array, discounts: Array) -> tuple[Array, Array, Array]:
        """Return the same rows, with one for each state and cell."""
        if not len(states):
            return states, chances, discounts
        places = discounts @ self._scaled
        while True:
            keys = states
            for place in places.T:
                keys = keys * (int(self._cells) + 2) + np.rint(place * self._cells).astype(int)
            order = np.argsort(keys, kind="stable")
            starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
            if len(starts) <= self._most:
                break
            self._cells /= 1.2
        totals = np.add.reduceat(chances[order], starts)
        sums = np.add.reduceat((chances[:, None] * discounts)[order], starts)
        return states[order[starts]], totals, sums / totals[:, None]
