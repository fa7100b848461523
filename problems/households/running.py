"""Plans' runs through the budget. Only months in which something happens are lived one by one."""

import numpy as np

from preferences.arrays import Array
from problems.households.budget import Budget
from problems.households.coasting import coast
from problems.households.months import Month
from problems.households.standing import Standing

#: A plan goes back to the closed form after so many months without a draw on a loan. A cash value can rise once a year.
_CALM = 12


def run(budget: Budget, standing: Standing, history: Array | None, rows: Array, *, until_needed: bool = False) -> None:
    """Take each plan to the last month, or else to the one in which it needs a step.

    `history` is (figures, plans, months), and gets the figures of `Month.live`, as far as it has room for them.
    `rows` are the places of these plans in it.
    """
    going = np.flatnonzero(standing.month < budget.months)
    while len(going):
        going = going[np.argsort(standing.month[going], kind="stable")]
        for alike in (going[standing.was_on_medicaid[going]], going[~standing.was_on_medicaid[going]]):
            for start in range(0, len(alike), budget.plans_at_once):
                block = alike[start : start + budget.plans_at_once]
                standing[block] = coast(budget, standing[block], history, rows[block], until_needed)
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
            drawn, figures = now.drawn.sum(axis=0), month.live()
            if history is not None:
                history[:, rows[going], now.month - 1] = figures[: len(history)]
            calm_months = np.where(now.drawn.sum(axis=0) > drawn, 0, calm_months + 1)
            leaves = (now.month == budget.months) | (calm_months == _CALM)
            calmed.append(going[leaves & (now.month < budget.months)])
        if leaves.any():
            standing[going[leaves]] = now[np.flatnonzero(leaves)]
            now, going, calm_months = now[np.flatnonzero(~leaves)], going[~leaves], calm_months[~leaves]
    return np.concatenate(calmed)
