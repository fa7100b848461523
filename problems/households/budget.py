"""A household's budget. docs/mathematics.md gives the model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preferences.arrays import Array, by_rows
from preferences.tolerances import ROUNDING
from problems.actuarial import Policy
from problems.advice import Advice, policies_of
from problems.cover import Cover
from problems.households.forms import Form, Schedule, forms_of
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
    """A household with its policies. It knows no preference."""

    advice: Advice

    @property
    def household(self) -> Household:
        """The money that the insured lives on."""
        return self.advice.household

    @property
    def policies(self) -> Sequence[Policy]:
        """In the order of the case."""
        return policies_of(self.advice)

    def place_of(self, policy: Policy) -> int:
        """Return a policy's place among them."""
        return [each.name for each in self.policies].index(policy.name)

    @cached_property
    def forms(self) -> list[Form]:
        """The forms that a policy can take."""
        return forms_of(self.policies)

    @cached_property
    def by_form(self) -> list[list[Schedule]]:
        """Each policy in each form."""
        advice, monthly = self.advice, self.advice.prognosis.monthly()
        return [[Schedule(policy, monthly, form, advice.tax) for form in self.forms] for policy in self.policies]

    def schedules(self, name: str) -> Array:
        """Return one figure of those schedules, as (policies, forms, months)."""
        if name not in self._schedules:
            self._schedules[name] = np.array([[getattr(each, name) for each in forms] for forms in self.by_form], float)
        return self._schedules[name]

    @cached_property
    def _schedules(self) -> dict[str, Array]:
        return {}

    @cached_property
    def cover(self) -> Cover:
        """All the policies together, as they stand."""
        totals = (self.schedules(name)[:, 0].sum(axis=0) for name in ("premiums", "benefits", "bought", "in_term"))
        return Cover(self.advice.prognosis.monthly().death_probabilities, *totals)

    @cached_property
    def loan_growth(self) -> Array:
        """What a debt of 1 on each policy becomes in a month, as a column."""
        return np.array([[(1 + policy.loan_rate) ** (1 / 12)] for policy in self.policies])

    @cached_property
    def by_loan_rate(self) -> list[int]:
        """The policies in the order in which they are borrowed on."""
        return [int(at) for at in np.argsort(self.loan_growth[:, 0], kind="stable")]

    @cached_property
    def by_cost(self) -> list[int]:
        """The policies in the order in which their premiums are paid: the cheapest for its benefit first."""
        costs = self.schedules("premiums")[:, 0, 0] / [float(policy.benefit) for policy in self.policies]
        return [int(at) for at in np.argsort(costs, kind="stable")]

    def room(self, cash_values: Array) -> Array:
        """Return the savings that Medicaid lets the household keep beside these cash values."""
        rules = self.advice.medicaid
        assert rules is not None
        return np.asarray(rules.asset_limit - np.maximum(cash_values - rules.funeral_allowance, 0))

    def is_on_medicaid(self, room: Array, surplus: Array, left: Array) -> Array:
        """Return whether Medicaid's rules apply in a month that has this surplus, and would leave `left`."""
        return np.asarray((room >= -self.rounding) & (surplus < -self.rounding) & (left < room - self.rounding))

    @property
    def lacking_today(self) -> float:
        """What the policies must bring today, after their premiums, for `spend_now` to be paid."""
        spare = max(float(self.income[0] - self.spending[0]), 0.0)
        return max(self.household.spend_now - self.household.savings - spare, 0.0)

    @property
    def has_fast_path(self) -> bool:
        """Whether the ledger can run every option."""
        (policy, *others), advice = self.policies, self.advice
        is_fixed = policy.conversion_premium is None and not (policy.cash_values and policy.loan)
        return is_fixed and not (others or advice.medicaid or advice.household.spend_now)

    @property
    def plans_at_once(self) -> int:
        """So many fit the processor's cache."""
        return max(_BLOCK // self.months, 4)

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

    @cached_property
    def rounding(self) -> float:
        """The largest sum that is no more than a rounding error."""
        return ROUNDING * self.yearly_needs

    @cached_property
    def negligible(self) -> float:
        """The largest shortfall that does not count as running out."""
        return NEGLIGIBLE_SHORTFALL * self.yearly_needs

    @cached_property
    def discounts(self) -> Array:
        """The discount factors of the start of each month, and of the end of the last."""
        return np.asarray((1 + self.advice.discount_rate) ** (np.arange(self.months + 1) / -12))

    @cached_property
    def growth(self) -> Array:
        """What savings of 1 have become by the same dates."""
        rate = self.advice.discount_rate if self.household.savings_rate is None else self.household.savings_rate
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
        schedule = self.by_form[0][0]
        taxes = schedule.lapse_taxes
        lapses = self.can_lapse, np.append(taxes, 0) / growth if taxes.any() else None, schedule.account_ends
        return Ledger(edges, self.household.savings, *flows, growth[:-1], growth[1:], *lapses)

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
            needs_a_column = self.changes | (np.arange(self.months) <= 12 * years)
            self._ledgers[years] = self.whole_ledger.only(np.flatnonzero(needs_a_column))
        return self._ledgers[years]

    @cached_property
    def _ledgers(self) -> dict[int, Ledger]:
        return {}

    @cached_property
    def changes(self) -> Array:
        """Whether each month begins a year, or differs from the one before."""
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

    @cached_property
    def estate_weights(self) -> Array:
        """What multiplies the estate of each month in its mean, in today's money."""
        return np.asarray(self.cover.deaths * self.discounts[1:])

    def in_blocks(self, function: Callable[..., Array], *positions: Positions) -> Array:
        """Apply a function to a few positions at a time, and join its results along their last axis."""
        rows = max(_BLOCK // max(len(self.ledger_for(each).lengths) for each in positions), 4)
        if len(positions[0]) <= rows:
            return function(*positions)
        order = np.argsort(positions[-1].cash, kind="stable")  # less cash is gone sooner, and needs a shorter ledger
        return by_rows(function, rows, *(each[order] for each in positions))[..., np.argsort(order)]
