"""The Pareto front of the probability of ruin against the estate, over single steps. It needs no preference."""

from collections.abc import Sequence

import numpy as np

from decide.kinds.selling.client import Client
from decide.kinds.selling.limits import Limits
from decide.kinds.selling.options import Moves, Option
from decide.solvers.pareto import Points, efficient
from preferences.arrays import Array
from preferences.tolerances import PRECISION, TIE_OF_OPTIONS
from problems.households.holdings import NEVER
from problems.households.plans import simulate
from problems.moves import Move
from problems.thresholds import UNSEEN

MOST_POINTS = 200


def front(client: Client, moves: Sequence[Move], limits: Limits = Limits()) -> list[Option]:  # noqa: B008
    """Return the choices that no other beats on both counts, from the highest estate to the safest.

    Between the shares at which running out or a lapse moves by a month, the estate is convex. So only those are tried.
    """
    together, budget = client.moves(moves), client.budget
    cases, nodes = together.nodes(together.permitted(limits))
    found = [np.array([cases.repeat(nodes.shape[1]), nodes.ravel()])]
    found += [_edges(client, together, cases, nodes, event) for event in ("runs_out", "lapses")]
    which, shares = np.unique(np.hstack(found), axis=1)

    def risks_and_estates(plans: Array) -> Array:
        runs = simulate(budget, plans)
        estates = np.where(runs.allowed, client.expected_estates(runs), -np.inf)
        return np.array([np.where(runs.allowed, budget.alive(runs.purses["runs_out"]), np.inf), estates])

    risks, estates = client.in_blocks(risks_and_estates, together.plans(which.astype(int), shares))
    # Of two that rounding alone parts, the earlier stays, which puts keeping first.
    estates = estates * (1 - TIE_OF_OPTIONS * which * np.sign(estates))
    points = efficient(Points(np.column_stack([which, shares]), estates, -risks))
    shown = np.unique(np.linspace(0, len(points) - 1, MOST_POINTS).round().astype(int))
    return [Option(moves[int(move)], share) for move, share in points.decisions[shown].tolist()]


def _edges(client: Client, moves: Moves, cases: Array, nodes: Array, event: str) -> Array:
    """Two rows, of moves and shares: each side of each share at which the month of an event changes, by bisection."""
    budget = client.budget

    def months_of(which: Array, shares: Array, horizons: Array) -> Array:
        def of_some(plans: Array, horizons: Array) -> Array:
            return np.asarray(simulate(budget, plans, horizons=horizons).purses[event])

        return client.in_blocks(of_some, moves.plans(which, shares), horizons)

    months = months_of(cases.repeat(nodes.shape[1]), nodes.ravel(), np.full(nodes.size, NEVER)).reshape(nodes.shape)
    # Each interval is a column: its move, the shares at its two ends, and the event's month at each.
    which = cases.repeat(nodes.shape[1] - 1)
    intervals = np.array(
        [which, *(each.ravel() for each in (nodes[:, :-1], nodes[:, 1:], months[:, :-1], months[:, 1:]))]
    )
    found = []
    while intervals.size:
        which, low, high, at_low, at_high = intervals
        first, last = np.minimum(at_low, at_high).astype(int), np.maximum(at_low, at_high).astype(int)
        matters = (first < last) & ((budget.alive(first) > UNSEEN) | (last == NEVER))
        is_found = matters & (high - low <= PRECISION)
        found += [np.array([which, end])[:, is_found] for end in (low, high)]
        which, low, high, at_low, at_high = intervals[:, (is_open := matters & ~is_found)]
        middle = (low + high) / 2
        at_middle = months_of(which.astype(int), middle, last[is_open] + 1)
        intervals = np.hstack([[which, low, middle, at_low, at_middle], [which, middle, high, at_middle, at_high]])
    return np.hstack([np.empty((2, 0)), *found])
