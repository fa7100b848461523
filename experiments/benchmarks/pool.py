"""A pool's front of expected profit against CVaR."""

from collections.abc import Callable
from typing import Any

import numpy as np

from decide.kinds import build
from decide.kinds.pool.portfolio import efficient_shares
from experiments.benchmarks.timing import Array, Line, require, timed
from problems.pool import Pool, conditional_value_at_risk

_SCENARIOS = 20_000


def _pool(scale: int) -> tuple[Pool, Array]:
    """A hundred policies, priced a little under their worth at 12%, and their profits in each scenario."""
    random, policies = np.random.default_rng(0), []
    for number in range(100):
        benefit, months = 1000 * int(random.integers(100, 2000)), int(random.integers(12, 100))
        share_due, discount = random.uniform(0.005, 0.03), 1.12 ** (-months / 12)
        price = benefit * (discount - share_due * (1 - discount) / 0.12) * random.uniform(0.75, 1)
        life = {"age": int(random.integers(60, 88)), "sex": "MF"[number % 2], "smoker": "no"}
        terms = {"benefit": benefit, "premium": round(share_due * benefit), "price": round(price)}
        policies.append({"id": str(number), "life_expectancy_months": months, **life, **terms})
    case = {
        "problem": "pool",
        "pool": {"budget": 1e7, "policies": policies},
        "investor": {"discount_rate": 0.12},
        "risk": {"scenarios": _SCENARIOS},
    }
    pool = build(case)[1].problem
    return pool, np.vstack([pool.profits(stream, _SCENARIOS) for stream in range(scale)])


def ours(scale: int) -> Callable[[], Any]:
    """Return the work of choosing eight portfolios on 20,000 scenarios."""
    pool, profits = _pool(scale)
    return lambda: efficient_shares(pool, profits)


def compare() -> list[Line]:
    """Beside Rockafellar and Uryasev's program as it stands, with cvxpy's default solver."""
    import cvxpy as cp

    pool, profits = _pool(1)
    time, front = timed(ours(1))
    returns = profits / pool.budget

    def least_risk(wanted: float) -> float:
        shares, threshold = cp.Variable(len(pool.ids), bounds=[0, 1]), cp.Variable()
        risk = threshold + cp.sum(cp.pos(-returns @ shares - threshold)) / (_SCENARIOS * (1 - pool.confidence))
        limits = [pool.policies.price / pool.budget @ shares <= 1, returns.mean(axis=0) @ shares >= wanted]
        return float(cp.Problem(cp.Minimize(risk), limits).solve())

    # The last portfolio, the most profitable, needs no program.
    sample = front[:-1:3]
    theirs, risks = timed(lambda: [least_risk(returns.mean(axis=0) @ shares) for shares in sample], 1)
    gap = np.abs([conditional_value_at_risk(returns @ shares, pool.confidence) for shares in sample] - np.array(risks))
    require(gap.max() < 1e-6, "CVaR")
    beside = f"the plain program in cvxpy ({len(sample)} of {len(front) - 1} timed)"
    work, check = "A pool's front, 100 policies × 20,000 scenarios", f"CVaR within {gap.max():.0e} of the budget"
    return [Line(work, beside, time, theirs * (len(front) - 1) / len(sample), 10, check)]
