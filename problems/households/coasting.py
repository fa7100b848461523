"""The rules of `months.py` in closed form, for months in which the savings just rise or fall, or are gone."""

from typing import NamedTuple

import numpy as np

from preferences.arrays import Array
from problems.households.budget import Budget
from problems.households.ledger import carried
from problems.households.standing import Standing
from problems.households.stretches import Stretch


class _Course(NamedTuple):
    """How the months would go, up to the first in which something `happens`."""

    happens: Array
    savings: Array
    lacking: Array
    from_medicaid: Array | None = None


def coast(budget: Budget, standing: Standing, history: Array | None, rows: Array, until_needed: bool) -> Standing:
    """Take each plan up to the first month in which something happens. All were on Medicaid last month, or none."""
    stretch = Stretch(budget, standing)
    first, (plans, start) = stretch.first, stretch.start
    if standing.was_on_medicaid.any():
        happens, savings, lacking, from_medicaid = _on_medicaid(budget, standing, stretch)
    else:
        happens, savings, lacking, from_medicaid = _on_their_own(budget, standing, stretch, until_needed)
    owed = _owed(standing, stretch) if standing.owed.any() else None
    if owed is not None:
        happens |= (owed <= 0) & (standing.owed > 0)[:, None]
    happens[plans, start] |= (standing.savings < 0) | ((standing.owed > 0) & (standing.savings > 0))
    stop = np.minimum(_first(happens), standing.until.min(axis=0) - first)

    def first_month(sums: Array, so_far: Array) -> Array:
        month = _first(sums > budget.negligible)
        return np.asarray(np.minimum(so_far, np.where(month < stop, first + month, budget.months)))

    def at_the_stop(figures: Array, so_far: Array) -> Array:
        return np.where(stop > start, figures[plans, stop - 1], so_far)

    standing.lasts, shortfall = first_month(lacking, standing.lasts), lacking
    if from_medicaid is not None and budget.advice.medicaid is not None:
        standing.medicaid_from = first_month(from_medicaid, standing.medicaid_from)
        shortfall = lacking - budget.advice.medicaid.worth * from_medicaid
    standing.savings = at_the_stop(savings, standing.savings)
    if history is not None:
        estate = savings + stretch.cover() if owed is None else np.maximum(savings + stretch.cover() - owed, 0)
        lived = ~stretch.is_ahead[:, : start.max()]
        for past, new in zip(history, (shortfall, estate, savings), strict=False):
            np.copyto(new[:, : start.max()], past[rows, first : first + start.max()], where=lived)
            past[rows, first:] = new
    if owed is not None:
        standing.owed = at_the_stop(owed, standing.owed)
    for policy, (_, after) in stretch.debts.items():
        standing.debt[policy] = at_the_stop(after, standing.debt[policy])
    standing.month = first + stop
    return standing


def _on_their_own(budget: Budget, standing: Standing, stretch: Stretch, until_needed: bool) -> _Course:
    flows = stretch.surplus.copy()
    flows[stretch.start] += standing.savings
    left, savings = carried(flows, stretch.growth_before, stretch.growth_after)
    if (owes := standing.owed > 0).any():  # nothing is saved until that is paid
        left[owes], savings[owes] = stretch.surplus[owes], 0

    happens = left < -budget.rounding
    if not until_needed:  # going without is no event, but a loan that can be drawn is, and so is a lapse
        can_do_without = np.inf if budget.household.family_pays_premiums else budget.spending[stretch.first :]
        lapses = left < -budget.rounding - can_do_without
        happens = lapses | (happens & stretch.has_credit()) if stretch.debts else lapses
    if budget.advice.medicaid is not None:
        happens |= budget.is_on_medicaid(budget.room(stretch.cash_values()), stretch.surplus, left)
    return _Course(happens, savings, np.maximum(-left, 0))


def _on_medicaid(budget: Budget, standing: Standing, stretch: Stretch) -> _Course:
    """The savings pay what the income lacks of the premiums after the care, and are cut to the room."""
    room, discount = budget.room(stretch.cash_values()), 1 / stretch.growth_before
    after_care = np.maximum(budget.income - budget.spending, 0)[stretch.first :]
    for_premiums = (stretch.dues - after_care) * stretch.is_ahead

    # In today's money, the savings are the least of today's and of each room since, less the premiums after it.
    paid_so_far = np.cumsum(for_premiums * discount, axis=1)
    rooms = np.where(stretch.is_ahead, room * discount + paid_so_far, np.inf)
    today = standing.savings * discount[stretch.start[1]]
    kept = np.maximum(np.minimum(np.minimum.accumulate(rooms, axis=1), today[:, None]) - paid_so_far, 0)
    savings = kept * stretch.growth_after

    before = np.roll(savings, 1, axis=1)
    before[stretch.start] = standing.savings
    left, from_family = before + stretch.surplus, np.maximum(for_premiums - before, 0)
    happens = ~budget.is_on_medicaid(room, stretch.surplus, left)
    if not budget.household.family_pays_premiums:
        happens |= from_family > budget.rounding
    lacking = (kept * stretch.growth_before - left) * stretch.is_ahead
    return _Course(happens & stretch.is_ahead, savings, lacking, (lacking - from_family) * stretch.is_ahead)


def _owed(standing: Standing, stretch: Stretch) -> Array:
    """What is still owed at the end of each month, when every surplus goes to it."""
    repaid = np.cumsum(np.maximum(stretch.surplus, 0) / stretch.growth_before, axis=1)
    today = standing.owed / stretch.growth_before[stretch.start[1]]
    return np.asarray(np.maximum(today[:, None] - repaid, 0) * stretch.growth_after)


def _first(holds: Array) -> Array:
    """The first column in which each row holds; the number of columns where it never does."""
    at = holds.argmax(axis=1)
    return np.asarray(np.where(holds[np.arange(len(at)), at], at, holds.shape[1]))
