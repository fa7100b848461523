"""Plans' runs through the budget. Only months in which something happens are lived one by one.

In the other months the savings just rise or fall, or are gone, which has a closed form.
"""

import numpy as np

from preferences.arrays import Array
from problems.households.budget import Budget
from problems.households.ledger import carried
from problems.households.months import Month
from problems.households.standing import Standing
from problems.thresholds import LOAN_TO_VALUE

#: A plan goes back to the closed form after so many months without an event. A cash value can rise once a year.
_CALM = 12


def run(budget: Budget, standing: Standing, history: Array | None, rows: Array, *, until_needed: bool = False) -> None:
    """Take each plan to the last month, or else to the one in which it needs a step.

    `history` is (figures, plans, months), and gets the figures of `Month.live`, as far as it has room for them.
    `rows` are the places of these plans in it.
    """
    going = np.flatnonzero(standing.month < budget.months)
    while len(going):
        going = going[np.argsort(standing.month[going], kind="stable")]
        for start in range(0, len(going), budget.plans_at_once):
            block = going[start : start + budget.plans_at_once]
            standing[block] = _coast(budget, standing[block], history, rows[block], until_needed)
        going = _live(budget, standing, going[standing.month[going] < budget.months], history, rows, until_needed)


def _live(
    budget: Budget, standing: Standing, going: Array, history: Array | None, rows: Array, until_needed: bool
) -> Array:
    """Live the months of the plans that are `going` while things happen in them. Return those that may coast again."""
    now, calm_months, calmed = standing[going], np.full(len(going), _CALM - 1), [going[:0]]
    while len(going):
        month = Month(budget, now)
        leaves = month.needs_a_step if until_needed else np.zeros(len(going), bool)
        if not leaves.any():
            drawn, lived, before = now.drawn.sum(axis=0), now.month, _holdings(now)
            figures = month.live()
            if month.is_on_medicaid.any():
                _skip_the_same(budget, now, month.is_on_medicaid & (_holdings(now) == before).all(axis=0))
            if history is not None:
                plan, ahead = np.nonzero(np.arange((now.month - lived).max()) < (now.month - lived)[:, None])
                history[:, rows[going[plan]], lived[plan] + ahead] = figures[: len(history), plan]
            is_busy = month.is_on_medicaid | (now.owed > 0) | (now.drawn.sum(axis=0) > drawn)
            calm_months = np.where(is_busy, 0, calm_months + 1)
            leaves = (now.month == budget.months) | (calm_months == _CALM)
            calmed.append(going[leaves & (now.month < budget.months)])
        if leaves.any():
            standing[going[leaves]] = now[np.flatnonzero(leaves)]
            now, going, calm_months = now[np.flatnonzero(~leaves)], going[~leaves], calm_months[~leaves]
    return np.concatenate(calmed)


def _holdings(standing: Standing) -> Array:
    return np.vstack([standing.savings, standing.owed, standing.kept, standing.debt])


def _skip_the_same(budget: Budget, standing: Standing, is_steady: Array) -> None:
    """A month that left everything as it was is repeated, until the budget or a policy changes."""
    lived, holds_any = standing.month - 1, (standing.kept + standing.paid_up + standing.retained_sum).any(axis=0)
    next_change = np.where(holds_any, budget.next_change[lived], np.minimum(lived // 12 * 12 + 12, budget.months))
    standing.month = np.where(is_steady, next_change, standing.month)


class _Stretch:
    """What the plans would pay and hold in each month to come, if nothing happened. Figures are (plans, months)."""

    def __init__(self, budget: Budget, standing: Standing) -> None:
        self._budget, self._standing, self.first = budget, standing, int(standing.month.min())
        self.is_ahead = np.arange(self.first, budget.months) >= standing.month[:, None]
        #: The new debt at the start and at the end of each month, by the policy that has one open.
        self.debts = {policy: self._debts(policy) for policy, is_open in enumerate(standing.may_draw) if is_open.any()}
        self.dues = self.total("dues", standing.kept)
        for policy, (before, after) in self.debts.items():
            self.dues += (before * budget.loan_growth[policy] - after) * self.of_policy("in_force", policy)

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


def _coast(budget: Budget, standing: Standing, history: Array | None, rows: Array, until_needed: bool) -> Standing:
    """Take each plan up to the first month in which something happens."""
    stretch, plans = _Stretch(budget, standing), np.arange(len(rows))
    first, start, spending = stretch.first, standing.month - stretch.first, budget.spending[stretch.first :]
    surplus = (budget.income[first:] - spending - stretch.dues) * stretch.is_ahead
    flows = surplus.copy()
    flows[plans, start] += standing.savings
    left, savings = carried(flows, budget.growth[first:-1], budget.growth[first + 1 :])

    happens = left < -budget.rounding
    if not until_needed:  # going without is no event, but a loan that can be drawn is, and so is a lapse
        lapses = left < -budget.rounding - (np.inf if budget.household.family_pays_premiums else spending)
        happens = lapses | (happens & stretch.has_credit()) if stretch.debts else lapses
    if budget.advice.medicaid is not None:
        happens |= budget.is_on_medicaid(budget.room(stretch.cash_values()), surplus, left)
    happens[plans, start] |= (standing.owed > 0) | (standing.savings < 0)
    stop = np.minimum(_first(happens), standing.until.min(axis=0) - first)

    if history is not None:
        lived = ~stretch.is_ahead[:, : start.max()]
        for past, new in zip(history, (np.maximum(-left, 0), savings + stretch.cover(), savings.copy()), strict=False):
            np.copyto(new[:, : start.max()], past[rows, first : first + start.max()], where=lived)
            past[rows, first:] = new
    runs_out, has_moved = _first(left < -budget.negligible), stop > start
    standing.lasts = np.minimum(standing.lasts, np.where(runs_out < stop, first + runs_out, budget.months))
    standing.savings = np.where(has_moved, savings[plans, stop - 1], standing.savings)
    for policy, (_, after) in stretch.debts.items():
        standing.debt[policy] = np.where(has_moved, after[plans, stop - 1], standing.debt[policy])
    standing.month = first + stop
    return standing


def _first(holds: Array) -> Array:
    """The first column in which each row holds; the number of columns where it never does."""
    at = holds.argmax(axis=1)
    return np.asarray(np.where(holds[np.arange(len(at)), at], at, holds.shape[1]))
