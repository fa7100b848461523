"""What plans would pay and hold in each month to come, if nothing happened."""

import numpy as np

from preferences.arrays import Array
from problems.households.budget import Budget
from problems.households.standing import Standing
from problems.thresholds import LOAN_TO_VALUE


class Stretch:
    """Figures are (plans, months), from the `first` month that any of the plans has reached."""

    def __init__(self, budget: Budget, standing: Standing) -> None:
        self._budget, self._standing, self.first = budget, standing, int(standing.month.min())
        self.is_ahead = np.arange(self.first, budget.months) >= standing.month[:, None]
        #: The new debt at the start and at the end of each month, by the policy that has one open.
        self.debts = {policy: self._debts(policy) for policy, is_open in enumerate(standing.may_draw) if is_open.any()}
        self.dues = self.total("dues", standing.kept)
        for policy, (before, after) in self.debts.items():
            self.dues += (before * budget.loan_growth[policy] - after) * self.of_policy("in_force", policy)
        #: What each month's income leaves, after the spending and the premiums.
        self.surplus = (budget.income[self.first :] - budget.spending[self.first :] - self.dues) * self.is_ahead
        #: What savings of 1 have become by the start of each month, and by its end.
        self.growth_before, self.growth_after = budget.growth[self.first : -1], budget.growth[self.first + 1 :]
        #: The row and the column of each plan's first month.
        self.start = np.arange(len(standing.month)), standing.month - self.first

    def total(self, name: str, parts: Array) -> Array:
        """Return a schedule summed over the policies, for the part that each plan has of each."""
        schedules = self._budget.schedules(name)[..., self.first :]
        by_form = parts[:, None] * (self._standing.form[:, None] == np.arange(schedules.shape[1])[:, None])
        held = by_form.any(axis=2)
        # A matrix product would start threads, which wait on each other a hundredfold when the cores are busy.
        return np.asarray(np.einsum("sp,sm->pm", by_form[held], schedules[held]))

    def of_policy(self, name: str, policy: int) -> Array:
        """Return one policy's schedule."""
        schedules = self._budget.schedules(name)[policy, :, self.first :]
        return schedules if len(schedules) == 1 else schedules[self._standing.form[policy]]

    def of_kept(self, name: str, policy: int) -> Array:
        """The same for the part that is kept."""
        return np.asarray(self._standing.kept[policy, :, None] * self.of_policy(name, policy))

    def _debts(self, policy: int) -> tuple[Array, Array]:
        budget, standing = self._budget, self._standing
        growth = budget.loan_growth[policy] ** np.arange(self.first, budget.months + 1)
        limits = np.where(self.is_ahead, self.of_kept("debt_limits", policy) / growth[1:], np.inf)
        today = standing.debt[policy] / growth[standing.month - self.first]
        debts = np.minimum.accumulate(np.column_stack([today, limits]), axis=1) * growth
        return debts[:, :-1], debts[:, 1:]

    def has_credit(self) -> Array:
        """Return whether some open loan could give more."""
        found = np.zeros(self.dues.shape, bool)
        for policy, (before, _) in self.debts.items():
            could_give = LOAN_TO_VALUE * self.of_kept("collateral", policy) - before
            found |= self._standing.may_draw[policy, :, None] & (could_give > self._budget.rounding)
        return found

    def cash_values(self) -> Array:
        """Return what Medicaid counts of the policies."""
        counted = self.total("surrender_values", self._standing.kept + self._standing.paid_up_part)
        for policy, (before, _) in self.debts.items():
            counted -= np.minimum(before, self.of_kept("surrender_values", policy))
        return counted

    def cover(self) -> Array:
        """Return what a death would pay."""
        standing = self._standing
        cover = self.total("benefits", standing.kept)
        for policy, (_, after) in self.debts.items():
            cover -= np.minimum(after, self.of_kept("benefits", policy))
        if standing.paid_up.any():
            cover += self.total("in_term", standing.paid_up)
        for policy in np.flatnonzero(standing.retained_sum.any(axis=1)).tolist():
            cover += np.minimum(standing.retained_sum[policy, :, None], self.of_policy("bought", policy))
        return cover
