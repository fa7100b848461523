"""The front of safety against estate, which needs no preference."""

from collections.abc import Sequence

import numpy as np

from decide.kinds.selling.client import Client
from decide.solvers.pareto import Points, efficient
from preferences.arrays import Array
from preferences.tolerances import ROUNDING, TIE_OF_OPTIONS
from problems.households.budget import Budget
from problems.households.limits import Limits
from problems.households.options import Moves, Option
from problems.moves import Move
from problems.thresholds import UNSEEN

MOST_POINTS = 200
#: How far to each side of an edge a share is put, so that rounding cannot move it across.
_BESIDE = 10 * ROUNDING


def front(client: Client, moves: Sequence[Move], limits: Limits = Limits()) -> list[Option]:  # noqa: B008
    """Return the choices that no other beats on both counts, from the highest estate to the safest.

    Between two edges the estate is convex in the share, so only the edges need be tried.
    """
    budget, together = client.budget, Moves(moves, client.budget)
    tried = [_edges(budget, move, *ends) for move, ends in zip(moves, together.permitted(limits).T, strict=True)]
    which, shares = np.repeat(np.arange(len(moves)), list(map(len, tried))), np.concatenate(tried)
    _, lasts, _, estates = client.outcomes_at(together, which, shares)
    # Of two that rounding alone parts, the earlier stays, which puts keeping first.
    estates = estates * (1 - TIE_OF_OPTIONS * which)
    points = efficient(Points(np.column_stack([which, shares]), estates, -budget.cover.alive[lasts]))
    shown = np.unique(np.linspace(0, len(points) - 1, MOST_POINTS).round().astype(int))
    return [Option(moves[int(move)], share) for move, share in points.decisions[shown].tolist()]


def _edges(budget: Budget, move: Move, low: float, high: float) -> Array:
    """The shares at which the money lasts just to a month's end, or a lapse moves by a month."""
    if low >= high:
        return np.array([low] if low == high else [])
    if not budget.has_fast_path:  # the formulas below know one policy, so every hundredth stands in for its edges
        return np.linspace(low, high, 101)
    cover, discounts = budget.cover, 1 / budget.growth[:-1]
    # In today's money, the savings after each month are own + share × price − (1 − share) × premiums.
    price = (move.effect(high).proceeds - move.effect(low).proceeds) / (high - low)
    cash = move.effect(low).proceeds - low * price
    own = budget.household.savings + cash + np.cumsum((budget.income - budget.spending) * discounts)
    premiums, tiny = np.cumsum(cover.premiums * discounts), ROUNDING * budget.yearly_needs

    def least_shares(own: Array, premiums: Array) -> Array:
        return np.asarray((premiums - own) / np.maximum(price + premiums, tiny))

    def lasting(premiums: Array) -> Array:
        shares = np.maximum.accumulate(least_shares(own + budget.negligible * discounts, premiums))
        return np.asarray(np.append(shares[cover.alive[:-1] > UNSEEN], shares[-1]) + _BESIDE)

    found = [np.linspace(low, high, 9), lasting(premiums)]
    if budget.can_lapse:
        before_spending = own + budget.spending * discounts
        from_savings = least_shares(before_spending, premiums)
        # Savings that have run out can build up again once the budget eases.
        is_easier = (np.diff(budget.income - budget.spending) > 0) | (np.diff(cover.premiums) < 0)
        for eases in np.flatnonzero(is_easier)[:50]:
            later = slice(eases + 1, None)
            # From that month the savings start again at 0, so the surplus since must pay the premiums on what is kept.
            surplus_since = before_spending[later] - own[eases]
            premiums_since = premiums[later] - premiums[eases]
            most_that_can_be_kept = surplus_since / np.maximum(premiums_since, tiny)
            from_savings[later] = np.minimum(from_savings[later], 1 - most_that_can_be_kept)
        from_income = 1 - budget.income / np.maximum(cover.premiums, tiny)
        in_force = np.maximum.accumulate(np.minimum(from_savings, from_income))
        before = np.append(-np.inf, in_force[:-1])
        matters = (in_force > np.maximum(before, low)) & (before < high) & (cover.alive[:-1] > UNSEEN)
        found += [in_force[matters] + _BESIDE, in_force[matters] - _BESIDE, in_force[-1:] + _BESIDE]
        for lapse in np.flatnonzero(matters):
            shares = lasting(np.minimum(premiums, premiums[lapse - 1] if lapse else 0.0))
            found.append(shares[(shares > before[lapse]) & (shares < in_force[lapse])])
    return np.unique(np.clip(np.concatenate(found), low, high))
