"""Expected profit against CVaR for a pool: the linear programs of Rockafellar and Uryasev, on the rows that matter."""

from typing import Any

import numpy as np

from preferences.arrays import Array
from preferences.errors import InputError
from preferences.tolerances import PRECISION
from problems.pool import Pool, conditional_value_at_risk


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
    alone, and any scenario that turns out to be misplaced joins them, until none is.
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
        losses, band = -(self.returns @ self._near(wanted, start)), 100 + 2 * len(start)
        rank = np.argsort(np.argsort(-losses, kind="stable"))
        inside, doubtful = rank < self.tail - band, np.abs(rank - self.tail) <= band
        while True:
            spent, threshold = self._solved(wanted, inside, doubtful)
            excess = -(self.returns @ spent) - threshold
            if not spent.any():  # nothing is safer than nothing, even in a relaxed program
                return spent
            wrong = np.where(doubtful, 0, np.where(inside, -excess, excess))
            if wrong.max() < 1e-10:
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

    def _solved(self, wanted: float, inside: Array, doubtful: Array) -> tuple[Array, float]:
        """The dual has a row for each policy, where the primal would have one for each scenario."""
        from scipy.optimize import linprog

        count, rows = len(self.mean), self.returns[doubtful]
        # Its variables: the doubtful scenarios' weights, and the prices of the mean, the budget and each limit.
        costs = np.concatenate([np.zeros(len(rows)), [-wanted, 1], self.limits])
        found: Any = linprog(
            costs,
            A_ub=np.hstack([rows.T, self.mean[:, None], -np.ones((count, 1)), -np.eye(count)]),
            b_ub=-self.returns[inside].sum(axis=0) / self.tail,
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
        return np.maximum(-found.ineqlin.marginals, 0), -float(found.eqlin.marginals[0])
