"""A household's budget. docs/mathematics.md gives the model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preferences.arrays import Array, by_rows, check_field, check_optional, checked
from problems.actuarial.policies import RATE_HINT
from problems.cover import Cover
from problems.households.ledger import Ledger, Paths, Plans

#: Plans are run so many cells at a time, which keeps them in the processor's cache.
_BLOCK = 1 << 16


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

    @property
    def yearly_needs(self) -> float:
        """Twelve times this month's needs, which is the utility's wealth."""
        return 12 * float(self.spending[0] + self.cover.premiums[0])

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

    @cached_property
    def whole_ledger(self) -> Ledger:
        """Every month."""
        flows = self.income, self.spending, self.cover.premiums, self.cover.benefits
        edges, growth = np.arange(self.months + 1), self.growth
        return Ledger(edges, self.household.savings, *flows, growth[:-1], growth[1:], self.can_lapse)

    def ledger_for(self, plans: Plans) -> Ledger:
        """Return a ledger that is shorter but the same for these plans.

        Once the savings are gone for good, each month is as the one before until some flow changes.
        """
        start = plans.start.max()
        # Cash that comes later also makes good what was lacking until then.
        cash = plans.cash.max() / self.growth[: start + 1].min() + (self._deepest_lack[start] if start else 0.0)
        gone = max(np.searchsorted(self._cash_to_last, cash, side="right"), start)
        # The month after the savings end still spends the last of them.
        years = int(gone + 1) // 12 + 1
        if years not in self._ledgers:
            self._ledgers[years] = self.whole_ledger.only(np.flatnonzero(self._changes | (self._month <= 12 * years)))
        return self._ledgers[years]

    @cached_property
    def _ledgers(self) -> dict[int, Ledger]:
        return {}

    @cached_property
    def _month(self) -> Array:
        return np.arange(self.months)

    @cached_property
    def _changes(self) -> Array:
        """The months that begin a year, or differ from the one before."""
        differs = np.diff([self.cover.premiums, self.cover.benefits], prepend=0).any(axis=0)
        return np.asarray(differs | (self._month % 12 == 0))

    @cached_property
    def _lack(self) -> Array:
        """In today's money, what is lacking by the end of each month with no premium to pay."""
        return np.asarray(np.cumsum((self.spending - self.income) / self.growth[:-1]) - self.household.savings)

    @cached_property
    def _deepest_lack(self) -> Array:
        return np.maximum.accumulate(np.maximum(self._lack, 0))

    @cached_property
    def _cash_to_last(self) -> Array:
        """With less cash than this, there are no savings in a month or after it."""
        needed = np.where(self._lack < self._deepest_lack, -np.inf, self._lack)
        return np.minimum.accumulate(needed[::-1])[::-1]

    def money_lasts(self, ledger: Ledger, paths: Paths) -> Array:
        """Return the first month with a shortfall that counts; `months` where there is none."""
        return ledger.first_month(paths.shortfall > self.negligible)

    def outlook(self, plans: Plans) -> Array:
        """Return, as three rows, how long the money lasts, when the cover ends, and the expected estate."""

        def figures(part: Plans) -> Array:
            ledger = self.ledger_for(part)
            paths = ledger.run(part)
            weights = np.add.reduceat(self.cover.deaths * self.discounts[1:], ledger.edges[:-1])
            return np.array([self.money_lasts(ledger, paths), paths.cover_ends, ledger.estates(part, paths) @ weights])

        return self.in_blocks(figures, plans)

    def in_blocks(self, function: Callable[..., Array], *plans: Plans) -> Array:
        """Apply a function to a few plans at a time, and join its results along their last axis."""
        return by_rows(function, max(_BLOCK // self.months, 4), *plans)
