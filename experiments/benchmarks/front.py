"""A negotiation's front."""

from collections.abc import Callable
from typing import Any

import numpy as np

import decide
from experiments.benchmarks.timing import Array, Line, paper_constants, require, timed
from experiments.common import SURVIVAL, negotiation_case, solved


def ours(scale: int) -> Callable[[], Any]:
    """Return the work of tracing a front of 100 points under prospect theory."""
    case = negotiation_case("prospect") | {"negotiation": {"points": 100 * scale}}
    return lambda: solved(case, decide.NegotiationResult).front


def compare() -> list[Line]:
    """Beside pymoo's NSGA-II on the same two payoffs."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.indicators.hv import HV
    from pymoo.optimize import minimize

    p = 1.4817
    a_c, a_p = paper_constants(SURVIVAL, 0.61, 0.02)
    benefit, premiums = paper_constants(SURVIVAL, 1, 0.01)
    b, ceiling = a_c * 100**0.88 - 2.25 * a_p * p**0.88, 100 * benefit - p * (1 + premiums)
    outside = (b - 2.25 * p**0.88) ** (1 / 0.88)

    class Deal(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
            share, price = x.T
            cash = share * (price + p) - p
            seller = (np.abs(cash) ** 0.88 * np.where(cash < 0, -2.25, 1) + (1 - share) ** 0.88 * b) ** (1 / 0.88)
            out["F"], out["G"] = -np.column_stack([seller, share * (ceiling - price)]), outside - seller

    problem = Deal(n_var=2, n_obj=2, n_ieq_constr=1, xl=[0, 59.2], xu=[1, ceiling])
    theirs, evolved = timed(lambda: minimize(problem, NSGA2(pop_size=100), ("n_gen", 200), seed=1).F)
    time, front = timed(ours(1), 10)
    volume = HV(ref_point=np.array([-outside, 0]))
    ratio = volume(-np.array([[point["insured"], point["investor"]] for point in front])) / volume(evolved)
    require(1 <= ratio < 1.1, "hypervolume")
    check = f"{ratio:.3f} times its hypervolume"
    return [Line("A front of 100 points", "pymoo's NSGA-II, 100 × 200", time, theirs, 50, check)]
