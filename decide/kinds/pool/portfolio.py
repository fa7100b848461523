"""Expected profit against CVaR for a pool, as the linear programs of Rockafellar and Uryasev."""

from typing import Any

import numpy as np

from decide.solvers.convex import CVXPY_LOCK, solve_accurately
from preferences.arrays import Array
from problems.pool import Pool, conditional_value_at_risk


def efficient_shares(pool: Pool, profits: Array) -> Array:
    """Return shares (points, policies), from the least CVaR on `profits` to the most expected profit."""
    import cvxpy as cp

    price, largest = pool.policies.price, pool.largest_shares()
    # The variables are fractions of the money that can be spent, so that every number is of order 1.
    scale = min(pool.budget, float(largest @ price))
    returns = profits / price
    mean = returns.mean(axis=0)
    with CVXPY_LOCK:
        spent, threshold, wanted = cp.Variable(len(price), nonneg=True), cp.Variable(), cp.Parameter()
        excess = cp.sum(cp.pos(-returns @ spent - threshold)) / (len(returns) * (1 - pool.confidence))
        limits = [spent <= largest * price / scale, cp.sum(spent) <= 1]
        safest = cp.Problem(cp.Minimize(threshold + excess), [*limits, mean @ spent >= wanted])

        def solution(program: Any) -> Array:
            solve_accurately(program, cp.HIGHS, [{}])
            fractions = np.where(spent.value < 1e-9, 0, spent.value)
            return np.asarray(np.minimum(fractions / max(fractions.sum(), 1) * scale / price, largest))

        def safest_for(profit: float) -> Array:
            wanted.value = profit / scale
            return solution(safest)

        boldest, first = solution(cp.Problem(cp.Maximize(mean @ spent), limits)), safest_for(0.0)
        least, most = (float(profits.mean(axis=0) @ shares) for shares in (first, boldest))
        risks = [conditional_value_at_risk(profits @ shares, pool.confidence) for shares in (first, boldest)]
        if most - least < 1e-9 * scale or risks[1] - risks[0] < 1e-9 * scale:
            return np.array([boldest if most > least else first])
        return np.array([first, *map(safest_for, np.linspace(least, most, pool.points)[1:-1]), boldest])
