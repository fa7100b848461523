"""A household's budget, month by month, and what it is worth. docs/mathematics.md gives the model.

Arrays have a row for each plan and a column for each month.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from preferences import NoWeighting, Preference
from preferences.arrays import Array, check_field, check_optional, checked
from preferences.preference import with_wealth
from preferences.ranking import rank_dependent_value, weights_in_order
from preferences.utilities import check_rising
from problems.actuarial.policies import RATE_HINT
from problems.cover import Cover
from problems.objective import RuggedObjective

#: Shortfalls below this fraction of a month's needs are rounding.
_ROUNDING = 1e-12
#: Plans are run so many cells at a time, which keeps them in the processor's cache.
_BLOCK = 1 << 14


@dataclass(frozen=True, kw_only=True)
class Household:
    """The money that the insured lives on.

    Parameters
    ----------
    income, spending
        A year's, or one for each year from this on, whose last entry continues and then grows by
        `income_growth` or `spending_growth`. Spending includes care, but not the premium.
    savings_rate
        By default, the seller's discount rate.
    max_run_out_probability
        The highest chance of outliving the money that is acceptable.
    family_pays_premiums
        The policy never lapses for want of money.
    """

    savings: float
    income: float | Sequence[float]
    spending: float | Sequence[float]
    income_growth: float = 0.0
    spending_growth: float = 0.0
    savings_rate: float | None = None
    max_run_out_probability: float | None = None
    family_pays_premiums: bool = False

    def __post_init__(self) -> None:
        check_field(self, "savings", least=0)
        object.__setattr__(self, "income", tuple(np.ravel(checked("income", self.income, least=0)).tolist()))
        object.__setattr__(self, "spending", tuple(np.ravel(checked("spending", self.spending, above=0)).tolist()))
        check_optional(self, "income_growth", "spending_growth", "savings_rate", above=-0.5, below=1, hint=RATE_HINT)
        check_optional(self, "max_run_out_probability", least=0, most=1)


def by_month(yearly: float | Sequence[float], growth: float, months: int) -> Array:
    """Spread yearly sums over their months; the last sum goes on, and grows."""
    sums, year = np.atleast_1d(yearly), np.arange(months) // 12
    return np.asarray(sums[np.minimum(year, len(sums) - 1)] * (1 + growth) ** np.maximum(year - len(sums) + 1, 0) / 12)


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
class Budget:
    """A household with a policy. It knows no preference."""

    household: Household
    cover: Cover
    discount_rate: float

    @property
    def months(self) -> int:
        """The longest that the insured may live."""
        return len(self.cover.deaths)

    @cached_property
    def income(self) -> Array:
        """Each month's income."""
        return by_month(self.household.income, self.household.income_growth, self.months)

    @cached_property
    def spending(self) -> Array:
        """Each month's spending."""
        return by_month(self.household.spending, self.household.spending_growth, self.months)

    @cached_property
    def needs(self) -> Array:
        """Each month's spending and whole premium."""
        return np.asarray(self.spending + self.cover.premiums)

    @property
    def yearly_needs(self) -> float:
        """Twelve times this month's needs, which is the utility's wealth."""
        return 12 * float(self.needs[0])

    @property
    def negligible(self) -> float:
        """The largest shortfall that does not count as running out."""
        return 1e-6 * self.yearly_needs

    @cached_property
    def discounts(self) -> Array:
        """The discount factors of the start of each month, and of the end of the last."""
        return np.asarray((1 + self.discount_rate) ** (np.arange(self.months + 1) / -12))

    @cached_property
    def growth(self) -> Array:
        """What savings of 1 have become by the same dates."""
        rate = self.discount_rate if self.household.savings_rate is None else self.household.savings_rate
        return np.asarray((1 + rate) ** (np.arange(self.months + 1) / 12))

    @cached_property
    def can_lapse(self) -> bool:
        """Whether some premium may find too little money."""
        return not self.household.family_pays_premiums and bool((self.cover.premiums > self.income).any())

    def selling(self, share: Array | float, cash: Array | float) -> Plans:
        """Return the plans of giving up shares for cash today."""
        kept, cash = np.broadcast_arrays(np.atleast_1d(1.0 - share), cash)
        today = np.zeros(len(kept), dtype=int)
        return Plans(cash, kept, kept, 0.0 * today, today, today + self.months)

    def run(self, plans: Plans) -> Paths:
        """Return the path of each plan. Where a premium cannot be paid, what is kept lapses for good."""
        left, balance = self._pay(plans)
        ends = plans.end
        if self.can_lapse:
            unpaid = left + self.spending < -1e-14 * self.needs
            if len(lapses := np.flatnonzero(unpaid.any(axis=1))):
                ends = ends.copy()
                ends[lapses] = unpaid[lapses].argmax(axis=1)
                left[lapses], balance[lapses] = self._pay(replace(plans, end=ends)[lapses])
        return Paths(np.maximum(-left, 0), balance, ends)

    def _pay(self, plans: Plans) -> tuple[Array, Array]:
        """What each month leaves, which is below 0 by its shortfall, and the savings at its end."""
        flows = (self.income - self.spending) - self._kept(plans, plans.premium[:, None], 1.0) * self.cover.premiums
        flows[:, 0] += self.household.savings
        flows[np.arange(len(plans)), plans.start] += plans.cash
        # Nothing is borrowed, so the savings are the running total less its lowest point so far.
        totals = np.cumsum(flows / self.growth[:-1], axis=1)
        balance = (totals - np.minimum(np.minimum.accumulate(totals, axis=1), 0)) * self.growth[1:]
        flows[:, 1:] += balance[:, :-1]
        return flows, balance

    def _kept(self, plans: Plans, after: Array, before: Array | float) -> Array:
        month = np.arange(self.months)
        if plans.start.any():
            after = np.where(month < plans.start[:, None], before, after)
        return after * (month < plans.end[:, None]) if plans.end.min() < self.months else after

    def estates(self, plans: Plans, paths: Paths) -> Array:
        """Return what the heirs get on a death in each month."""
        benefits = plans.benefit[:, None] * self.cover.benefits
        if plans.fixed.any():
            benefits = benefits + np.minimum(plans.fixed[:, None], self.cover.benefits)
        return np.asarray(
            paths.balance + self._kept(replace(plans, end=paths.cover_ends), benefits, self.cover.benefits)
        )

    def money_lasts(self, paths: Paths) -> Array:
        """Return the first month with a shortfall that counts; `months` where there is none."""
        short = paths.shortfall > self.negligible
        return np.where(short.any(axis=1), short.argmax(axis=1), self.months)

    def outlook(self, plans: Plans) -> Array:
        """Return, as three rows, how long the money lasts, when the cover ends, and the expected estate."""

        def figures(part: Plans) -> Array:
            paths = self.run(part)
            estate = self.estates(part, paths) @ (self.cover.deaths * self.discounts[1:])
            return np.array([self.money_lasts(paths), paths.cover_ends, estate])

        return self.in_blocks(figures, plans)

    def in_blocks(self, function: Callable[..., Array], *plans: Plans) -> Array:
        """Apply a function to a few plans at a time, and join its results along their last axis."""
        count, rows = len(plans[0]), max(_BLOCK // self.months, 4)
        if count <= rows:
            return function(*plans)
        parts = [function(*(each[at : at + rows] for each in plans)) for at in range(0, count, rows)]
        return np.concatenate(parts, axis=-1)


@dataclass(frozen=True, eq=False)
class Welfare:
    """What plans are worth to someone. One whose chance of running out is above `risk_limit` is worth -inf."""

    budget: Budget
    preference: Preference
    bequest_weight: float
    risk_limit: float = 1.0

    def values(self, plans: Plans) -> Array:
        """Return the value of each plan."""
        return np.asarray(self.values_and_pieces(plans)[0])

    def values_and_pieces(self, plans: Plans) -> Array:
        """Return two rows: the values, and labels that differ wherever a kink or a jump lies between two plans."""

        def both(part: Plans) -> Array:
            paths = budget.run(part)
            months_short = np.count_nonzero(paths.shortfall > _ROUNDING * budget.needs, axis=1)
            return np.array([self._value(part, paths), paths.cover_ends * (budget.months + 1) + months_short])

        budget = self.budget
        return budget.in_blocks(both, plans)

    def objective(self, plans: Callable[[Array, Array], Plans], ends: Array) -> RuggedObjective:
        """Return the value of each share in each case. Cash and the share given up must rise together."""
        return RuggedObjective(
            lambda cases, shares: self.values_and_pieces(plans(cases, shares)),
            lambda cases, lows, highs: self.ceilings(plans(cases, lows), plans(cases, highs)),
            ends,
            self.budget.months,
        )

    def ceilings(self, less_sold: Plans, more_sold: Plans) -> Array:
        """Return values that no plan between each pair exceeds.

        No preference minds more money. So take the most cash and the least premium, stop paying at
        the earliest lapse, and yet leave the largest benefit until the latest.
        """

        def ceiling(less: Plans, more: Plans) -> Array:
            best = replace(more, cash=np.maximum(less.cash, more.cash), benefit=less.benefit)
            paths = self.budget.run(best)
            if self.budget.can_lapse:
                earliest = self.budget.run(replace(less, cash=np.minimum(less.cash, more.cash))).cover_ends
                if (earliest < paths.cover_ends).any():
                    paths = replace(self.budget.run(replace(best, end=earliest)), cover_ends=paths.cover_ends)
            return self._value(best, paths)

        return self.budget.in_blocks(ceiling, less_sold, more_sold)

    @cached_property
    def _utility(self) -> Callable[[Array], Array]:
        budget = self.budget
        utility = with_wealth(self.preference, budget.yearly_needs).utility
        check_rising(utility, [-budget.yearly_needs, budget.household.savings + budget.cover.benefits[0]])
        return utility

    def _value(self, plans: Plans, paths: Paths) -> Array:
        budget, wealth = self.budget, self.budget.yearly_needs
        by_death = np.zeros(paths.balance.shape)
        with np.errstate(all="ignore"):
            if self.bequest_weight:
                by_death += self._utility(budget.estates(plans, paths)) * (self.bequest_weight * budget.discounts[1:])
            if (short := paths.shortfall.any(axis=0)).any():
                on = slice(short.argmax(), None)
                unmet = np.minimum(paths.shortfall[:, on] / budget.needs[on], 1)
                weights = budget.discounts[:-1][on] * budget.needs[on] / wealth
                by_death[:, on] += np.cumsum(self._utility(-wealth * unmet) * weights, axis=1)
        ruled_out = ~np.isfinite(by_death[:, -1])
        if self.risk_limit < 1:
            ruled_out |= budget.cover.alive[budget.money_lasts(paths)] > self.risk_limit * (1 + 1e-12)
        by_death[ruled_out] = 0
        return np.where(ruled_out, -np.inf, self._weighted(by_death))

    @cached_property
    def _weights_if_sooner_is_better(self) -> tuple[Array, Array]:
        gains, losses, deaths = self.preference.weighting, self.preference.loss_weighting, self.budget.cover.deaths
        as_gains = weights_in_order(gains, deaths)
        return as_gains, as_gains if losses is None else weights_in_order(losses, deaths[::-1])[::-1]

    def _weighted(self, by_death: Array) -> Array:
        gains, losses = self.preference.weighting, self.preference.loss_weighting
        as_gains, as_losses = self._weights_if_sooner_is_better
        values = by_death @ as_gains
        if losses is not None:
            values += np.minimum(by_death, 0) @ (as_losses - as_gains)
        # Mostly the value falls with each month lived, and nothing need be sorted.
        weighted = not (isinstance(gains, NoWeighting) and isinstance(losses, NoWeighting | None))
        if weighted and (mixed := (by_death[:, 1:] > by_death[:, :-1]).any(axis=1)).any():
            values[mixed] = rank_dependent_value(by_death[mixed].T, self.budget.cover.deaths[:, None], gains, losses)
        return np.asarray(values)
