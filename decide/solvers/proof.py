"""An upper bound on the value, by branch and bound.

Over an interval, an affine flow is at most the larger of its values at the ends. A preference
never falls when a flow rises, so the value of those larger flows bounds the whole interval.
"""

import numpy as np

from decide.solvers.objective import TIE, NotApplicableError, Objective
from preferences.arrays import Array
from problems import Problem

GAP = 1e-6
_BUDGET = 4e7  # terms evaluated; on a flat stretch the bound closes only slowly


def upper_bound(problem: Problem, best: float) -> float:
    """Return a value that no decision of a single case exceeds, within `GAP` of `best` if it can."""
    if not problem.affine:
        raise NotApplicableError("proving", "it needs flows that are affine in the decision", "piecewise")
    objective = Objective.of(problem)
    slack = GAP * abs(best) + objective.noise
    edges = objective.edges()[:, 0]
    lows, highs = edges[:-1], edges[1:]
    proven, spent = best, 0
    if problem._ends[0] > problem._ends[1]:
        return proven
    while len(lows):
        bounds = _bounds(problem, objective.terms, lows, highs)
        spent += objective.terms * (len(lows) + 10_000)
        still_open = (bounds > best + slack) & (spent < _BUDGET)
        proven = max(proven, bounds[~still_open].max(initial=best))
        lows, highs = lows[still_open], highs[still_open]
        middles = (lows + highs) / 2
        if len(lows) and objective(middles[:, None]).max() > best + TIE * abs(best) + objective.noise:
            raise ValueError("the proof found a better decision than the search; declare the problem's kinks")
        lows, highs = np.append(lows, middles), np.append(middles, highs)
    return float(proven)


def _bounds(problem: Problem, terms: int, lows: Array, highs: Array) -> Array:
    parts = int(len(lows) * terms // 500_000 + 1)
    bounds = [
        problem._valuation(np.maximum(problem._amounts(low[:, None]), problem._amounts(high[:, None])))[:, 0]
        for low, high in zip(np.array_split(lows, parts), np.array_split(highs, parts), strict=True)
    ]
    return np.concatenate(bounds)
