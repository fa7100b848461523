"""The mean-CVaR efficient frontier: the linear programs of Rockafellar and Uryasev, by row and column generation."""

from typing import Any

import numpy as np

from preferences.arrays import Array
from preferences.errors import InputError
from preferences.tolerances import PRECISION
from problems.pool import Pool, conditional_value_at_risk

_POLICIES_AT_ONCE = 100


def efficient_shares(pool: Pool, profits: Array) -> Array:
    """Return shares (points, policies), from the least CVaR on `profits` to the most expected profit."""
    price, largest = pool.policies.price, pool.largest_shares()
    # The variables are fractions of the money that can be spent, so that every number is of order 1.
    scale = min(pool.budget, float(largest @ price))
    programs = _Programs(profits / price, largest * price / scale, pool.confidence)

    def shares(spent: Array) -> Array:
        spent = np.where(spent < PRECISION, 0, spent)
        return np.asarray(np.minimum(spent / max(spent.sum(), 1) * scale / price, largest))

    boldest = programs.boldest()
    safest = programs.safest(0.0, boldest)
    least, most = programs.mean @ safest, programs.mean @ boldest
    risks = [conditional_value_at_risk(programs.returns @ spent, pool.confidence) for spent in (safest, boldest)]
    if most - least < PRECISION or risks[1] - risks[0] < PRECISION:
        return np.array([shares(boldest if most > least else safest)])
    front = [boldest]
    for wanted in np.linspace(most, least, pool.points)[1:-1]:
        front.append(programs.safest(wanted, front[-1]))
    return np.array([shares(spent) for spent in (safest, *front[::-1])])


class _Programs:
    """The least CVaR at a given mean, in fractions of the budget.

    Near a portfolio, most scenarios are surely outside its worst tail and many surely inside. The
    first need no row, and the second share one. So a program is solved on the doubtful scenarios
    alone, and any scenario that turns out to be misplaced joins them, until none is. Of many policies,
    likewise, only those are tried that could lower the risk.
    """

    def __init__(self, returns: Array, limits: Array, confidence: float) -> None:
        self.returns, self.limits, self.mean = returns, limits, returns.mean(axis=0)
        self.tail = len(returns) * (1 - confidence)

    def boldest(self) -> Array:
        """Return the most profitable portfolio, which fills the budget with the best policies first."""
        order = np.argsort(-self.mean, kind="stable")
        limits = np.where(self.mean > 0, self.limits, 0)[order]
        spent = np.empty(len(order))
        spent[order] = np.clip(1 - (np.cumsum(limits) - limits), 0, limits)
        return spent

    def safest(self, wanted: float, start: Array) -> Array:
        """Return the portfolio of least CVaR whose mean is at least `wanted`."""
        near = self._near(wanted, start)
        tried = (start > 0) | (near > 0) | (np.argsort(np.argsort(-self.mean)) < _POLICIES_AT_ONCE)
        losses, band = -(self.returns @ near), 100 + min(int(np.count_nonzero(near)), _POLICIES_AT_ONCE)
        rank = np.argsort(np.argsort(-losses, kind="stable"))
        inside, doubtful = rank < self.tail - band, np.abs(rank - self.tail) <= band
        while True:
            spent, threshold, gains = self._solved(wanted, inside, doubtful, tried)
            if promising := np.count_nonzero(gains > PRECISION):  # with the next best, which may follow
                added = min(promising + 30, max(_POLICIES_AT_ONCE, tried.sum() // 2))
                tried[np.argsort(-gains, kind="stable")[:added]] = True
            excess = -(self.returns @ spent) - threshold
            if not (spent.any() or promising):  # nothing is safer than nothing, even in a relaxed program
                return spent
            wrong = np.where(doubtful, 0, np.where(inside, -excess, excess))
            if wrong.max() < 1e-10 and not promising:
                return spent
            worst = np.argsort(-wrong, kind="stable")[: max(2 * band, np.count_nonzero(doubtful) // 2)]
            doubtful[worst[wrong[worst] > 0]] = True
            inside &= ~doubtful

    def _near(self, wanted: float, start: Array) -> Array:
        """A portfolio near the best, from a quarter of the scenarios; `start` once they are few."""
        if len(self.returns) < 2000 or self.tail < 100:
            return start
        fewer = _Programs(self.returns[::4], self.limits, 1 - self.tail / len(self.returns))
        fewer.mean = self.mean
        near = fewer.safest(wanted, start)
        return near if near.any() else start

    def _solved(self, wanted: float, inside: Array, doubtful: Array, tried: Array) -> tuple[Array, float, Array]:
        """The portfolio, its value at risk, and what each untried policy would gain.

        The dual has a row for each policy, where the primal would have one for each scenario.
        """
        from scipy.optimize import linprog

        count = int(tried.sum())
        rows = self.returns[doubtful]
        in_the_tail = self.returns[inside].sum(axis=0) / self.tail
        # Its variables: the doubtful scenarios' weights, and the prices of the mean, the budget and each limit.
        costs = np.concatenate([np.zeros(len(rows)), [-wanted, 1], self.limits[tried]])
        found: Any = linprog(
            costs,
            A_ub=np.hstack([rows.T[tried], self.mean[tried, None], -np.ones((count, 1)), -np.eye(count)]),
            b_ub=-in_the_tail[tried],
            A_eq=(np.arange(len(costs)) < len(rows))[None] * 1.0,
            b_eq=[1 - np.count_nonzero(inside) / self.tail],
            bounds=[(0, 1 / self.tail)] * len(rows) + [(0, None)] * (count + 2),
            options={
                "presolve": False,
                "primal_feasibility_tolerance": PRECISION,
                "dual_feasibility_tolerance": PRECISION,
            },
        )
        if found.status:
            raise InputError(f"the pool's linear program has no optimum: {found.message}")
        weights, (of_mean, of_budget) = found.x[: len(rows)], found.x[len(rows) : len(rows) + 2]
        spent, gains = np.zeros(len(tried)), weights @ rows + in_the_tail + of_mean * self.mean - of_budget
        spent[tried] = np.maximum(-found.ineqlin.marginals, 0)
        return spent, -float(found.eqlin.marginals[0]), np.where(tried, -np.inf, gains)
