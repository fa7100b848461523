"""A household's budget. docs/mathematics.md gives the model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preferences.arrays import Array, by_rows
from problems.cover import Cover
from problems.households.household import Household
from problems.households.ledger import Ledger, Paths, Positions
from problems.moves import Effect
from problems.thresholds import NEGLIGIBLE_SHORTFALL

#: Positions are run so many cells at a time, which keeps them in the processor's cache.
_BLOCK = 1 << 16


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
        return NEGLIGIBLE_SHORTFALL * self.yearly_needs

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

    def today(self, effect: Effect) -> Positions:
        """Return the positions after a move that is made today."""
        return Positions.of(effect, 0, self.months)

    @cached_property
    def whole_ledger(self) -> Ledger:
        """Every month."""
        cover = self.cover
        flows = self.income, self.spending, cover.premiums, cover.benefits, cover.bought, cover.in_term
        edges, growth = np.arange(self.months + 1), self.growth
        return Ledger(edges, self.household.savings, *flows, growth[:-1], growth[1:], self.can_lapse)

    def ledger_for(self, positions: Positions) -> Ledger:
        """Return a ledger that is shorter but the same for these positions.

        Once the savings are gone for good, each month is as the one before until some flow changes.
        """
        last_start = positions.start.max()
        most_cash_today = positions.cash.max() / self.growth[: last_start + 1].min()
        if last_start:  # what was lacking before the cash came is not owed, which is as good as more cash
            most_cash_today += self._deepest_lack[last_start]
        savings_end = max(np.searchsorted(self._cash_to_last, most_cash_today, side="right"), last_start)
        # The month after that still spends the last of them. Whole years let many calls share a ledger.
        years = int(savings_end + 1) // 12 + 1
        if years not in self._ledgers:
            needs_a_column = self._changes | (np.arange(self.months) <= 12 * years)
            self._ledgers[years] = self.whole_ledger.only(np.flatnonzero(needs_a_column))
        return self._ledgers[years]

    @cached_property
    def _ledgers(self) -> dict[int, Ledger]:
        return {}

    @cached_property
    def _changes(self) -> Array:
        """The months that begin a year, or differ from the one before."""
        cover = self.cover
        differs = np.diff([cover.premiums, cover.benefits, cover.bought, cover.in_term], prepend=0).any(axis=0)
        return np.asarray(differs | (np.arange(self.months) % 12 == 0))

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

    def outlook(self, positions: Positions) -> Array:
        """Return, as three rows, how long the money lasts, when the cover ends, and the expected estate."""

        def figures(part: Positions) -> Array:
            ledger = self.ledger_for(part)
            paths = ledger.run(part)
            weights = np.add.reduceat(self.cover.deaths * self.discounts[1:], ledger.edges[:-1])
            return np.array([self.money_lasts(ledger, paths), paths.cover_ends, ledger.estates(part, paths) @ weights])

        return self.in_blocks(figures, positions)

    def in_blocks(self, function: Callable[..., Array], *positions: Positions) -> Array:
        """Apply a function to a few positions at a time, and join its results along their last axis."""
        return by_rows(function, max(_BLOCK // self.months, 4), *positions)
