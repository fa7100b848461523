"""Disciplined convex programming through cvxpy, as a route that shares no search with the others."""

import threading
import warnings
from typing import Any

import numpy as np

from decide.solvers.optima import level_pieces, settle
from decide.solvers.solution import NotApplicableError, Solution
from preferences import CRRA, Exponential, Linear, Power, Prospect, Utility
from preferences.arrays import Array
from preferences.errors import InputError
from preferences.preference import is_rank_dependent
from preferences.utilities import has_two_curvatures, wealth_of
from problems.objective import AffineFlows, Objective

#: cvxpy numbers its objects from a global counter, and warning filters are global too.
_LOCK = threading.RLock()


def obstacle(flows: AffineFlows) -> str | None:
    """Return why the value of a single case is not known to be concave, if so."""
    utility, valuation = flows.valuation.preference.utility, flows.valuation
    if type(utility) not in (Linear, Power, CRRA, Exponential, Prospect):
        return "it knows the built-in utilities only"
    curvature, aversion = (np.asarray(getattr(utility, name, 1.0)) for name in ("curvature", "loss_aversion"))
    if (
        curvature > 1
        or aversion < 1
        or (isinstance(utility, Prospect) and curvature != 1)
        or has_two_curvatures(utility)
    ):
        return "the utility is not concave"
    if valuation.doubts or not is_rank_dependent(valuation.preference):
        return "it needs a weighted sum of utilities, which ambiguity, disappointment or your own criterion is not"
    if valuation.losses_differ:
        return "gains and losses are weighted apart, so the value is not concave"
    if valuation.fixed_weights is None:
        return "the decision can change the ranking of the scenarios, so a weighted value is not concave"
    return None


def _solve_accurately(program: Any, solver: str, attempts: list[dict[str, Any]]) -> None:
    """Solve with the first options that reach a true optimum, or raise."""
    import cvxpy as cp

    status = "a solver error"
    for options in attempts:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the status below says the same
                program.solve(solver=solver, warm_start=False, **options)
        except cp.error.SolverError:
            continue
        if (status := program.status) == cp.OPTIMAL:
            return
    raise InputError(f"cvxpy ended with the status '{status}', which is no optimum. Use solver \"piecewise\"")


def maximise(objective: Objective) -> Solution:
    """Return the optima of a single case."""
    if objective.flows is None:
        raise NotApplicableError("convex", "it needs the built-in `value` of flows that are affine in the decision")
    if reason := obstacle(objective.flows):
        raise NotApplicableError("convex", reason)
    edges = objective.edges()
    values = objective(edges)
    points = edges
    # Kinks include the ends of the utility's domain, so this is where the value is finite.
    middles = objective((edges[:-1] + edges[1:]) / 2)[:, 0]
    pieces = np.flatnonzero(middles > -np.inf)
    if len(pieces) and edges[-1] > edges[0]:
        low, high = edges[pieces[0], 0], edges[pieces[-1] + 1, 0]
        found = _confirmed(objective.flows, objective, low, high)
        if objective(found).max() > values.max() + objective.noise:
            points = found
    return settle(objective, "convex", points, objective(points), level_pieces(objective, edges, values))


def _confirmed(flows: AffineFlows, objective: Objective, low: float, high: float) -> Array:
    """cvxpy's optimum, (1, 1), once no neighbour beats it.

    A steep utility can be so badly scaled that the status is "optimal" at the wrong point. Each
    further attempt normalises money around the last answer.
    """
    fraction, steps = 0.5, np.append(0, np.outer([-1, 1], [1e-5, 1e-4, 1e-3, 1e-2, 1e-1]))
    for _ in range(6):
        with _LOCK:
            fraction = _fraction(flows, low, high, fraction)
        # At the very end of a utility's domain, rounding decides what is feasible.
        nearby = low + (high - low) * np.clip(fraction + steps, 1e-13, 1 - 1e-13)[:, None]
        values = objective(nearby)[:, 0]
        if values[0] >= values.max() - 1e-9 * abs(values.max()) - 1e4 * objective.noise:
            return np.asarray(nearby[:1])
    raise InputError('cvxpy could not reach an accurate optimum for so steep a utility. Use solver "piecewise"')


def _fraction(flows: AffineFlows, low: float, high: float, guess: float) -> float:
    """The optimum, as a fraction of the way from `low` to `high`."""
    import cvxpy as cp

    valuation = flows.valuation
    weights = valuation.term_weights.ravel()
    ends = valuation.terms(flows.amounts(np.array([[low], [high]])))[..., 0]
    matters = (weights > 0) & (ends[:, 0] != ends[:, 1])
    if not matters.any():
        return 0.0
    fraction = cp.Variable()
    terms, scales = _normalised(valuation.preference.utility, ends[matters], fraction, guess)
    coefficients = weights[matters] * scales
    program = cp.Problem(cp.Maximize(coefficients / coefficients.max() @ terms), [fraction >= 0, fraction <= 1])
    attempts: list[dict[str, Any]] = [
        {"tol_gap_abs": gap, "tol_gap_rel": gap, "tol_feas": gap, "max_step_fraction": step}
        for gap in (1e-11, 1e-10, 1e-9, 1e-8)
        for step in (0.9, 0.6)
    ]
    _solve_accurately(program, cp.CLARABEL, attempts)
    return float(np.clip(fraction.value, 0, 1))


def _normalised(utility: Utility, ends: Array, fraction: Any, guess: float) -> tuple[Any, Array]:
    """Each term's utility, up to a constant, as an expression of order 1 at `guess`, and its scale."""
    import cvxpy as cp

    def line(values: Array, at: Any = fraction) -> Any:
        return values[:, 0] + (values[:, 1] - values[:, 0]) * at

    aversion = getattr(utility, "loss_aversion", 1.0)
    if isinstance(utility, Exponential):
        exponents = -utility.risk_aversion * ends
        if aversion == 1:
            middle = line(exponents, guess)
            return -cp.exp(line(exponents - middle[:, None])), np.exp(middle - middle.max())
        plain = 1 - cp.exp(line(exponents))
        return cp.minimum(plain, aversion * plain), np.ones(len(ends))
    totals = ends + wealth_of(utility)
    sizes = np.maximum(np.abs(line(totals, guess)), 1e-4 * np.abs(totals).max(axis=1))
    money = line(totals / sizes[:, None])
    power = float(1 - utility.risk_aversion if isinstance(utility, CRRA) else getattr(utility, "curvature", 1.0))
    scales = (sizes / sizes.max()) ** power
    if power == 1:
        return cp.minimum(money, aversion * money), scales
    return cp.log(money) if power == 0 else cp.power(money, power, approx=False) / power, scales
