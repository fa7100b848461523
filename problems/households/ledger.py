"""A household's money from month to month. Arrays have a row for each plan and a column for each month."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from preferences.arrays import Array


@dataclass(frozen=True)
class Plans:
    """Things to do with the policy, one for each entry.

    Until the month `start` nothing changes. Then `cash` arrives, the household pays the part
    `premium` of each premium, and the heirs have the part `benefit` of the benefit, and `fixed`
    besides. From the month `end` on, there are no premiums and no cover.
    """

    cash: Array
    premium: Array
    benefit: Array
    fixed: Array
    start: Array
    end: Array

    def __len__(self) -> int:
        return len(self.cash)

    def __getitem__(self, index: Array | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[index] for field in fields(self)))


@dataclass(frozen=True)
class Paths:
    """How each plan goes, for as long as the insured lives."""

    #: What the household goes without in each month.
    shortfall: Array
    #: The savings at the end of each month.
    balance: Array
    #: The month from which no premium is paid and there is no cover.
    cover_ends: Array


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
    #: What savings of 1 have become by the start of each month, and by its end.
    growth_before: Array
    growth_after: Array
    can_lapse: bool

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
        names = ("income", "spending", "premiums", "benefits", "growth_before", "growth_after")
        columns = {name: getattr(self, name)[months] for name in names}
        return replace(self, edges=np.append(months, self.edges[-1]), **columns)

    def by_month(self, columns: Array) -> Array:
        """Return figures with the months that were left out filled in."""
        return columns if len(self.lengths) == self.edges[-1] else np.repeat(columns, self.lengths, axis=1)

    def first_month(self, holds: Array) -> Array:
        """Return the first month in which something holds; the number of all months where it never does."""
        return np.asarray(self.edges[np.where(holds.any(axis=1), holds.argmax(axis=1), -1)])

    def run(self, plans: Plans) -> Paths:
        """Return the path of each plan. Where a premium cannot be paid, what is kept lapses for good."""
        left, balance = self._pay(plans)
        ends = self._cover_ends(plans, left) if self.can_lapse else plans.end
        if len(lapses := np.flatnonzero(ends < plans.end)):
            left[lapses], balance[lapses] = self._pay(replace(plans, end=ends)[lapses])
        return Paths(np.maximum(-left, 0), balance, ends)

    def run_regardless(self, plans: Plans) -> Paths:
        """Return the paths if nothing lapsed before each plan's end."""
        left, balance = self._pay(plans)
        return Paths(np.maximum(-left, 0), balance, plans.end)

    def cover_ends(self, plans: Plans) -> Array:
        """Return that part of `run` alone."""
        return self._cover_ends(plans, self._pay(plans)[0]) if self.can_lapse else plans.end

    def _cover_ends(self, plans: Plans, left: Array) -> Array:
        return np.asarray(np.minimum(plans.end, self.first_month(left < -1e-14 * self.needs - self.spending)))

    def _pay(self, plans: Plans) -> tuple[Array, Array]:
        """What each month leaves, which is below 0 by its shortfall, and the savings at its end."""
        flows = (self.income - self.spending) - self._kept(plans, plans.premium[:, None], 1.0) * self.premiums
        flows[:, 0] += self.savings
        flows[np.arange(len(plans)), plans.start] += plans.cash
        # Nothing is borrowed, so the savings are the running total less its lowest point so far.
        totals = np.cumsum(flows / self.growth_before, axis=1)
        balance = (totals - np.minimum(np.minimum.accumulate(totals, axis=1), 0)) * self.growth_after
        flows[:, 1:] += balance[:, :-1]
        return flows, balance

    def _kept(self, plans: Plans, after: Array, before: Array | float) -> Array:
        month = self.edges[:-1]
        if plans.start.any():
            after = np.where(month < plans.start[:, None], before, after)
        return after * (month < plans.end[:, None]) if plans.end.min() < self.edges[-1] else after

    def estates(self, plans: Plans, paths: Paths) -> Array:
        """Return what the heirs get on a death in each month."""
        benefits = plans.benefit[:, None] * self.benefits
        if plans.fixed.any():
            benefits = benefits + np.minimum(plans.fixed[:, None], self.benefits)
        return np.asarray(paths.balance + self._kept(replace(plans, end=paths.cover_ends), benefits, self.benefits))
