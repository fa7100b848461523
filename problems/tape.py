"""A life settlement tape: many policies, each with an underwriter's life expectancy, on one life or two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preferences.arrays import Array
from problems.actuarial.market import Hazards, Life, MonthlyBlock, PolicyBlock, internal_rates
from problems.actuarial.multipliers import EVENLY, is_certain

LONGER = 1.25


@dataclass(frozen=True, eq=False)
class Lives:
    """A life for each policy: `which` indexes `kinds`, or is -1 for none, and `months` is the life expectancy."""

    kinds: Sequence[Life]
    which: Array
    months: Array

    @cached_property
    def hazards(self) -> Hazards:
        return Hazards.of(self.kinds)

    def by_kind(self) -> Iterator[tuple[Life, Array]]:
        """Yield each kind of life with the numbers of its policies."""
        order = np.argsort(self.which, kind="stable")
        ends = np.cumsum(np.bincount(self.which + 1, minlength=len(self.kinds) + 1))
        return zip(self.kinds, np.split(order, ends[:-1])[1:], strict=True)

    def multipliers(self) -> Array:
        """Return two rows: the multipliers of the life expectancies, and of ones 25% longer."""
        multipliers = np.full((2, len(self.which)), np.nan)
        for life, rows in self.by_kind():
            multipliers[:, rows] = life.multipliers(self.months[rows] * np.array([[1], [LONGER]]))
        return multipliers

    def alive(self, rows: Array, multipliers: Array, months: int) -> Array:
        """Return the chance to be alive at the start of each month and after the last; 0 where there is no life."""
        if not len(self.kinds):
            return np.zeros((len(rows), months + 1))
        grid = self.hazards.yearly.T[self.which[rows]]
        yearly = grid[:, np.minimum(np.arange(months) // 12, grid.shape[1] - 1)] * multipliers[rows, None]
        hazards = np.where(is_certain(yearly), EVENLY[np.arange(months) % 12], yearly / 12)
        alive = np.exp(-np.cumsum(np.pad(hazards, ((0, 0), (1, 0))), axis=1))
        return np.where(self.which[rows, None] < 0, 0.0, alive)


@dataclass(frozen=True, eq=False)
class Policies:
    """Arrays with an entry for each policy. A price may be NaN, and a term inf.

    `premiums` has a column for each year from today, and the last one continues.
    """

    insured: Lives
    partner: Lives
    benefit: Array
    premiums: Array
    price: Array
    term_months: Array
    loan: Array
    loan_rate: Array

    def valued(self, rate: float) -> dict[str, Array]:
        """Return each policy's multiplier, value, IRR and value with lives 25% longer."""
        multipliers, columns = self.insured.multipliers(), np.empty((3, len(self.price)))
        is_level = (self.premiums == self.premiums[:, :1]).all(axis=1)
        is_plain = is_level & (self.partner.which < 0) & np.isinf(self.term_months) & (self.loan == 0)
        plain, others = np.flatnonzero(is_plain), np.flatnonzero(~is_plain)
        # Policies of like life expectancy need as many years, and so many fit the processor's cache.
        plain = plain[np.argsort(self.insured.months[plain], kind="stable")]
        for start in range(0, len(plain), 1024):
            rows = plain[start : start + 1024]
            columns[:, rows] = self._by_year(rows, multipliers, rate, trim=rate >= 0)
            if len(losing := rows[~np.isnan(self.price[rows]) & ~(columns[1, rows] > -0.05)]):
                columns[1, losing] = self._by_year(losing, multipliers, rate, trim=False)[1]
        partners = self.partner.multipliers()
        for start in range(0, len(others), 64):
            rows = others[start : start + 64]
            expected, late = (self._by_month(rows, *each) for each in zip(multipliers, partners, strict=True))
            columns[:, rows] = self._values_and_irr(rows, expected, late, rate)
        return dict(
            zip(("multiplier", "value", "irr", "value_if_25pct_longer"), (multipliers[0], *columns), strict=True)
        )

    def payout(self, month: Array, rows: Array | slice = slice(None)) -> Array:
        """Return what a death in each month, counted from 1, pays. The last axis of `month` runs over the policies."""
        owed = self.loan[rows] * (1 + self.loan_rate[rows]) ** (month / 12) if self.loan.any() else 0.0
        return np.asarray(np.maximum(self.benefit[rows] - owed, 0) * (month <= self.term_months[rows]))

    def instalments(self, months: int, rows: Array | slice = slice(None)) -> Array:
        """Return the premium of each month, (months, policies)."""
        month = np.arange(months)
        yearly = self.premiums[rows].T[np.minimum(month // 12, self.premiums.shape[1] - 1)]
        return np.asarray(yearly / 12 * (month[:, None] < self.term_months[rows]))

    def _by_year(self, rows: Array, multipliers: Array, rate: float, *, trim: bool) -> list[Array]:
        scaled = (self.insured.hazards.scaled(self.insured.which[rows], each[rows], trim=trim) for each in multipliers)
        expected, late = (PolicyBlock(hazards, self.benefit[rows], self.premiums[rows, 0]) for hazards in scaled)
        return self._values_and_irr(rows, expected, late, rate)

    def _by_month(self, rows: Array, multipliers: Array, partners: Array) -> MonthlyBlock:
        years = max(len(life.hazards) for life in (*self.insured.kinds, *self.partner.kinds))
        months = int(min(12 * years, self.term_months[rows].max()))
        first, second = self.insured.alive(rows, multipliers, months), self.partner.alive(rows, partners, months)
        alive = first + second - first * second
        claims = -np.diff(alive) * self.payout(np.arange(1, months + 1)[:, None], rows).T
        return MonthlyBlock(claims, alive[:, :-1] * self.instalments(months, rows).T)

    def _values_and_irr(
        self, rows: Array, expected: PolicyBlock | MonthlyBlock, late: PolicyBlock | MonthlyBlock, rate: float
    ) -> list[Array]:
        force = float(np.log1p(rate))
        parts = expected.present_values(force)
        years = np.minimum(self.insured.months[rows], self.term_months[rows]) / 12
        irr = internal_rates(expected, self.price[rows], force, parts, years)
        return [np.subtract(*parts), irr, np.subtract(*late.present_values(force))]
