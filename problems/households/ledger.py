"""The fast path of the budget, for single options on one policy whose premiums and loan are left as they are.

The search for a best share calls it hundreds of times. A test holds it equal to `running.py`, which does all plans.
Arrays have a row for each position and a column for each month.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import NOISE
from problems.moves import Effect


@dataclass(frozen=True)
class Positions:
    """Where options leave the household, one for each entry.

    Until the month `start` nothing changes. Then `cash` arrives, and the household pays the part `premium` of
    each premium for the part `kept` of the benefit, until the month `end`. The rest is as in `Effect`.
    """

    cash: Array
    premium: Array
    kept: Array
    retained_sum: Array
    retained_share: Array
    paid_up: Array
    start: Array
    end: Array

    @classmethod
    def of(cls, effect: Effect, start: Array | int, end: Array | int) -> Self:
        """Return the positions after an effect, whose figures may be arrays."""
        cover = effect.kept, effect.retained_sum, effect.retained_share, effect.paid_up
        return cls(*np.broadcast_arrays(np.atleast_1d(effect.proceeds), effect.kept, *cover, start, end))

    def __len__(self) -> int:
        return len(self.cash)

    def __getitem__(self, index: Array | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[index] for field in fields(self)))


@dataclass(frozen=True)
class Paths:
    """How each position goes, for as long as the insured lives."""

    #: What the household goes without in each month.
    shortfall: Array
    #: The savings at the end of each month.
    balance: Array
    #: The month from which no premium is paid and there is no cover.
    cover_ends: Array


def carried(flows: Array, growth_before: Array, growth_after: Array) -> tuple[Array, Array]:
    """Return what each month leaves, which is below 0 by its shortfall, and the savings at its end.

    It reuses `flows`.
    """
    # Nothing is borrowed, so the savings are the running total less its lowest point so far.
    balance = flows / growth_before
    np.cumsum(balance, axis=1, out=balance)
    if flows[:, 1:].max(initial=0) > 0 and ((balance[:, :-1] < 0) & (flows[:, 1:] > 0)).any():
        balance -= np.minimum(np.minimum.accumulate(balance, axis=1), 0)
    else:  # savings that are gone stay gone
        np.maximum(balance, 0, out=balance)
    balance *= growth_after
    flows[:, 1:] += balance[:, :-1]
    return flows, balance


@dataclass(frozen=True, eq=False)
class Ledger:
    """What comes in and goes out. Months in which nothing can change may be left out, and are as the one before."""

    #: The number of each month that has a column, and then that of all months.
    edges: Array
    savings: float
    income: Array
    spending: Array
    premiums: Array
    benefits: Array
    bought: Array
    in_term: Array
    #: What savings of 1 have become by the start of each month, and by its end.
    growth_before: Array
    growth_after: Array
    can_lapse: bool
    #: The tax on a lapse of the whole policy in each month and after the last, over the growth by then; or None.
    lapse_taxes: Array | None
    #: The month in which the policy's account runs out.
    account_ends: int

    @cached_property
    def lengths(self) -> Array:
        """The months that each column stands for."""
        return np.diff(self.edges)

    @cached_property
    def needs(self) -> Array:
        """Each month's spending and whole premium."""
        return np.asarray(self.spending + self.premiums)

    def only(self, months: Array) -> Self:
        """Return a whole ledger with only these months."""
        names = ("income", "spending", "premiums", "benefits", "bought", "in_term", "growth_before", "growth_after")
        columns = {name: getattr(self, name)[months] for name in names}
        return replace(self, edges=np.append(months, self.edges[-1]), **columns)

    def by_month(self, columns: Array) -> Array:
        """Return figures with the months that were left out filled in."""
        return columns if len(self.lengths) == self.edges[-1] else np.repeat(columns, self.lengths, axis=1)

    def first_month(self, holds: Array) -> Array:
        """Return the first month in which something holds; the number of all months where it never does."""
        return np.asarray(self.edges[np.where(holds.any(axis=1), holds.argmax(axis=1), -1)])

    def run(self, positions: Positions) -> Paths:
        """Return the path of each position. Where a premium cannot be paid, what is kept lapses for good."""
        left, balance = self._pay(positions)
        ends = self._cover_ends(positions, left) if self.can_lapse else positions.end
        if len(lapses := np.flatnonzero(ends < positions.end)):
            left[lapses], balance[lapses] = self._pay(replace(positions, end=ends)[lapses])
        return Paths(np.maximum(-left, 0), balance, ends)

    def run_regardless(self, positions: Positions, is_taxed: Array | bool = True) -> Paths:
        """Return the paths if nothing lapsed before each position's end."""
        left, balance = self._pay(positions, is_taxed)
        return Paths(np.maximum(-left, 0), balance, positions.end)

    def cover_ends(self, positions: Positions) -> Array:
        """Return that part of `run` alone."""
        return self._cover_ends(positions, self._pay(positions)[0]) if self.can_lapse else positions.end

    def _cover_ends(self, positions: Positions, left: Array) -> Array:
        return np.asarray(np.minimum(positions.end, self.first_month(left < -NOISE * self.needs - self.spending)))

    def _pay(self, positions: Positions, is_taxed: Array | bool = True) -> tuple[Array, Array]:
        flows = (self.income - self.spending) - self._kept(positions, positions.premium[:, None], 1.0) * self.premiums
        flows[:, 0] += self.savings
        flows[np.arange(len(positions)), positions.start] += positions.cash
        if self.lapse_taxes is not None:
            flows -= self._tax_paid(flows, positions, is_taxed)
        return carried(flows, self.growth_before, self.growth_after)

    def _tax_paid(self, flows: Array, positions: Positions, is_taxed: Array | bool) -> Array:
        """The tax on a lapse comes from what its month leaves, and then from each later surplus."""
        assert self.lapse_taxes is not None
        month, lapse = self.edges[:-1], np.minimum(positions.end, self.account_ends)[:, None]
        tax = (is_taxed * positions.premium)[:, None] * self.lapse_taxes[lapse]
        left = carried(flows.copy(), self.growth_before, self.growth_after)[0]
        spare = np.maximum(np.where(month == lapse, left, flows), 0) * (month >= lapse) / self.growth_before
        return np.asarray(np.diff(np.minimum(np.cumsum(spare, axis=1), tax), prepend=0) * self.growth_before)

    def _kept(self, positions: Positions, after: Array, before: Array | float) -> Array:
        month = self.edges[:-1]
        if positions.start.any():
            after = np.where(month < positions.start[:, None], before, after)
        return after * (month < positions.end[:, None]) if positions.end.min() < self.edges[-1] else after

    def estates(self, positions: Positions, paths: Paths) -> Array:
        """Return what the heirs get on a death in each month."""
        kept = positions.kept[:, None] * self.benefits
        estates = paths.balance + self._kept(replace(positions, end=paths.cover_ends), kept, self.benefits)
        if positions.retained_sum.any():
            estates += np.minimum(positions.retained_sum[:, None], self.bought)
        for amounts, schedule in ((positions.retained_share, self.bought), (positions.paid_up, self.in_term)):
            if amounts.any():
                estates += amounts[:, None] * schedule
        return np.asarray(estates)
