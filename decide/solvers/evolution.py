"""Multi-objective genetic search (NSGA-II) through pymoo, for any number of decisions and objectives."""

from typing import Any

import numpy as np

from preferences.arrays import Array, checked
from preferences.errors import InputError
from problems import MultiObjectiveProblem

GENERATIONS = 200


def evolve(problem: MultiObjectiveProblem, seed: int, population: int = 100) -> tuple[Array, Array]:
    """Return the decisions (n, d) and objectives (n, m) of the final front; n is 0 if none is feasible."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    low, high = (np.atleast_1d(checked("a bound", bound)) for bound in problem.bounds())
    if low.shape != high.shape or (low > high).any():
        raise InputError("bounds() must give a least and a greatest value for each decision")
    middle = ((low + high) / 2)[None]
    objectives, constraints = np.size(problem.objectives(middle)), np.size(problem.constraints(middle))

    class Adapter(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
            values = np.reshape(problem.objectives(x), (len(x), objectives))
            margins = np.reshape(problem.constraints(x), (len(x), constraints))
            defined = np.isfinite(values).all(axis=1) & ~np.isnan(margins).any(axis=1)
            out["F"] = np.where(defined[:, None], -values, 0)
            out["G"] = np.column_stack([-np.nan_to_num(margins, posinf=1e30, neginf=-1e30), 1e30 * ~defined])

    adapter = Adapter(n_var=len(low), n_obj=objectives, n_ieq_constr=constraints + 1, xl=low, xu=high)
    result = minimize(adapter, NSGA2(pop_size=population), ("n_gen", GENERATIONS), seed=seed)
    if result.X is None:
        return np.empty((0, len(low))), np.empty((0, objectives))
    decisions, values = np.reshape(result.X, (-1, len(low))), -np.reshape(result.F, (-1, objectives))
    order = np.argsort(values[:, -1], kind="stable")
    return decisions[order], values[order]
