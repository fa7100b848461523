"""The rules of a household's month, for many plans at once. docs/mathematics.md gives them in words.

Each plan is in a month of its own, so figures by policy are (policies, plans).
"""

from functools import cached_property

import numpy as np

from preferences.arrays import Array
from problems.households.budget import Budget
from problems.households.standing import Standing
from problems.thresholds import LOAN_TO_VALUE


class Month:
    """The month that each plan has reached, before anything is paid. Its methods change the standing."""

    def __init__(self, budget: Budget, standing: Standing) -> None:
        self._budget, self._standing = budget, standing
        policies, forms, months = budget.schedules("dues").shape
        self._at = (np.arange(policies)[:, None] * forms + standing.form) * months + standing.month
        self._income, self._spending = budget.income[standing.month], budget.spending[standing.month]
        self._lapse(standing.until <= standing.month)
        beyond_limit = standing.debt * budget.loan_growth - standing.kept * self._of_policies("debt_limits")
        self._interest_due = np.maximum(beyond_limit, 0) * self._of_policies("in_force")
        self._dues = standing.kept * self._of_policies("dues") + self._interest_due
        #: The premiums, with any interest that is due.
        self.due = self._dues.sum(axis=0)
        #: What the month would leave of the savings; below 0 by what it lacks.
        self.left = standing.savings + self._income - self._spending - self.due

    def _of_policies(self, name: str) -> Array:
        return np.asarray(self._budget.schedules(name).take(self._at))

    @cached_property
    def credit(self) -> Array:
        """What each open loan could still give."""
        standing = self._standing
        limits = LOAN_TO_VALUE * standing.kept * self._of_policies("collateral")
        return np.asarray(np.maximum(limits - standing.debt, 0) * standing.may_draw)

    @cached_property
    def _room(self) -> Array:
        standing = self._standing
        cash_values = (standing.kept + standing.paid_up_part) * self._of_policies("surrender_values") - standing.debt
        return self._budget.room(np.maximum(cash_values, 0).sum(axis=0))

    @cached_property
    def is_on_medicaid(self) -> Array:
        """Whether Medicaid's rules apply."""
        if self._budget.advice.medicaid is None:
            return np.zeros(len(self.left), bool)
        return self._budget.is_on_medicaid(self._room, self.left - self._standing.savings, self.left)

    @property
    def needs_a_step(self) -> Array:
        """Whether the savings, the income and the open loans fall short, or Medicaid's rules apply."""
        return np.asarray(self.is_on_medicaid | (self.left + self.credit.sum(axis=0) < -self._budget.rounding))

    def draw(self, wanted: Array) -> None:
        """Borrow as much of each sum as the open loans give, the cheapest first."""
        standing = self._standing
        for policy in self._budget.by_loan_rate if standing.may_draw.any() else ():
            part = np.clip(wanted, 0, self.credit[policy])
            wanted = wanted - part
            standing.debt[policy] += part
            standing.drawn[policy] += part
            standing.savings += part

    def live(self) -> Array:
        """Go through the month, and return three rows: its shortfall, the estate on a death in it, and the savings."""
        budget, standing, helped = self._budget, self._standing, self.is_on_medicaid
        # Only a sum that is spent today can leave the savings below 0. Medicaid does not pay that.
        self.draw(np.where(helped, np.minimum(-self.left, -standing.savings), -self.left))
        overdrawn = np.maximum(-standing.savings, 0)
        unpaid = np.where(helped, overdrawn, np.clip(self.due - standing.savings - self._income, 0, overdrawn))
        standing.owed += unpaid

        # On Medicaid the income goes to the care first.
        to_care = np.minimum(self._income, self._spending) * helped
        means = self._pay_premiums(standing.savings + unpaid + self._income - to_care)
        still_to_spend = self._spending - to_care
        savings = np.maximum(means - still_to_spend, 0)
        shortfall = lacking = np.maximum(still_to_spend - means, 0)
        if (medicaid := budget.advice.medicaid) is not None:
            protected = np.maximum(np.minimum(means, self._room) - savings, 0) * helped
            savings, lacking = savings + protected, lacking + protected
            from_family = np.maximum(-means, 0)
            shortfall = lacking - medicaid.worth * (paid := (lacking - from_family) * helped)
            standing.medicaid_from = self._first(standing.medicaid_from, paid > budget.negligible)
        standing.lasts = self._first(standing.lasts, lacking > budget.negligible)

        repaid, interest = np.minimum(standing.owed, savings), budget.growth[1]
        standing.savings, standing.owed = (savings - repaid) * interest, (standing.owed - repaid) * interest
        standing.debt = np.maximum(standing.debt * budget.loan_growth - self._interest_due, 0)
        standing.month, standing.was_on_medicaid = standing.month + 1, helped
        estate = standing.savings - standing.owed + self._cover(self._of_policies("benefits"), "bought")
        return np.array([shortfall, np.maximum(estate, 0), standing.savings])

    def _first(self, so_far: Array, holds: Array) -> Array:
        return np.where(holds, np.minimum(so_far, self._standing.month), so_far)

    @property
    def heirs_keep(self) -> Array:
        """The cover as it stands at the month's start, net of all debt."""
        return self._cover(self._of_policies("cover"), "cover")

    def _cover(self, benefits: Array, in_a_buyers_hands: str) -> Array:
        standing = self._standing
        cover = np.maximum(standing.kept * benefits - standing.debt, 0)
        cover += np.minimum(standing.retained_sum, self._of_policies(in_a_buyers_hands))
        return np.asarray((cover + standing.paid_up * self._of_policies("in_term")).sum(axis=0))

    def _pay_premiums(self, means: Array) -> Array:
        """Return what is left of the means. That is below 0 by what the family pays."""
        budget, standing = self._budget, self._standing
        if budget.household.family_pays_premiums:
            return np.asarray(means - self.due)
        unpaid = np.zeros(self._dues.shape, bool)
        for policy in budget.by_cost:
            unpaid[policy] = self._dues[policy] > np.maximum(means, 0) + budget.rounding
            means = means - self._dues[policy] * ~unpaid[policy]
        if unpaid.any():
            first = unpaid & (standing.lapses == budget.months)
            standing.lapsed_premium += (first * self._dues).sum(axis=0)
            standing.lapsed_cover += (first * (standing.kept * self._of_policies("cover") - standing.debt)).sum(axis=0)
            standing.lapses = self._first(standing.lapses, unpaid.sum(axis=0) > 0)
            self._lapse(unpaid)
        return means

    def _lapse(self, which: Array) -> None:
        """A lapse is taxed like a surrender for no cash."""
        standing, tax = self._standing, self._budget.advice.tax
        if not which.any():
            return
        gains = np.maximum(standing.kept * self._of_policies("lapse_gains") + standing.debt, 0)
        due = (tax.income_rate if tax else 0.0) * (gains * which * self._of_policies("in_term")).sum(axis=0)
        standing.owed, standing.lapse_tax = standing.owed + due, standing.lapse_tax + due
        standing.kept[which] = standing.debt[which] = 0
        standing.until[which] = self._budget.months
