"""A certificate of global optimality: an upper bound on the value, by branch and bound."""

import numpy as np

from preferences.errors import InputError, UsageError
from preferences.tolerances import TIE
from problems.objective import Objective

GAP = 1e-6
_BUDGET = 4e7  # terms evaluated; on a flat stretch the bound closes only slowly


def upper_bound(objective: Objective, best: float) -> float:
    """Return a value that no decision of a single case exceeds, within `GAP` of `best` if it can."""
    if objective.ceiling is None and objective.flows is not None:
        raise UsageError(
            "a proof needs a value that never falls as a flow rises, which your criterion may; leave it out"
        )
    if objective.ceiling is None:
        raise UsageError(
            "a proof needs the built-in `value` of flows that are affine in the decision; "
            "if they are, set `affine = True`"
        )
    slack = GAP * abs(best) + objective.noise
    edges = objective.edges()[:, 0]
    lows, highs = edges[:-1], edges[1:]
    proven, spent = best, 0
    if objective.ends[0] > objective.ends[1]:
        return proven
    while len(lows):
        bounds = objective.in_blocks(objective.ceiling, lows[:, None], highs[:, None])[:, 0]
        spent += objective.terms * (len(lows) + 10_000)
        still_open = (bounds > best + slack) & (spent < _BUDGET)
        proven = max(proven, bounds[~still_open].max(initial=best))
        lows, highs = lows[still_open], highs[still_open]
        middles = (lows + highs) / 2
        if len(lows) and objective(middles[:, None]).max() > best + TIE * abs(best) + objective.noise:
            raise InputError("the proof found a better decision than the search; declare the problem's kinks")
        lows, highs = np.append(lows, middles), np.append(middles, highs)
    return float(proven)
