"""The result of a problem with one decision."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.cases.building import Built
from decide.results.base import Options, Result, plain
from decide.solvers.dispatch import optimise
from decide.solvers.objective import SOLVER_NAMES, Objective, Solution
from decide.solvers.proof import GAP, upper_bound
from decide.views import general
from decide.views.document import Document
from preferences.arrays import Array
from problems import Combined, Problem, Resale

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def solved(problem: Problem, solver: str) -> Solution:
    """Return the optima of each case, or say which case has no feasible decision."""
    if type(problem) not in (Resale, Combined):  # these check themselves when they are made
        problem._check()
    solution = optimise(problem, solver)
    if solution.value.min() == -np.inf:
        case = f" in case {solution.value.argmin()}" if problem._size > 1 else ""
        raise ValueError(
            f"every {problem.decision}{case} takes a flow below what the utility can bear; "
            "raise the preference's wealth"
        )
    return solution


def equivalent(problem: Problem, value: Any) -> Array:
    """Return the sum today that has each value; NaN where the utility's range has none."""
    amount = problem._preference.utility.inverse(value)
    return np.where(np.isfinite(amount) & np.isfinite(value), amount, np.nan)


def samples(problem: Problem, low: float, high: float) -> Array:
    """Return decisions to draw a curve through: an even spread, the kinks, and points close to the ends."""
    near = (high - low) * np.geomspace(1e-6, 1e-2, 12)
    kinks = np.clip(Objective.of(problem).edges()[:, 0], low, high)
    return np.unique(np.concatenate([np.linspace(low, high, 401), low + near, high - near, kinks]))


class DecisionResult(Result):
    """The best decision, for any problem that has one."""

    def __init__(self, built: Built, options: Options) -> None:
        super().__init__(built, options)
        self._solution = self._solve()
        self._decision, self._value = self._solution.decision.item(), self._solution.value.item()
        self._upper_bound = upper_bound(self._problem, self._value) if options.prove else None

    def _solve(self) -> Solution:
        return solved(self._problem, self._options.solver)

    @cached_property
    def _optimum(self) -> dict[str, Any]:
        return {
            self._problem.decision: self._decision,
            "optima": self._solution.optima(),
            "value": self._value,
            "solver": SOLVER_NAMES[self._solution.solver[0]],
            "upper_bound": self._upper_bound,
        }

    def __getattr__(self, name: str) -> Any:
        # These need none of the further figures, some of which take many more searches.
        if not name.startswith("_") and name in self._optimum:
            return plain(self._optimum[name])
        return super().__getattr__(name)

    def _figures(self) -> dict[str, Any]:
        return {
            "decision": self._decision,
            **self._optimum,
            "equivalent_price": equivalent(self._problem, self._value).item(),
        }

    def _cautions(self) -> list[str]:
        gap = 0 if self._upper_bound is None else self._upper_bound - self._value
        if gap > 1.01 * (GAP * abs(self._value) + Objective.of(self._problem).noise if gap else 0):
            return [f"The value is so flat that the proof leaves a gap of {gap:.3g} above it."]
        return []

    def _curve(self, low: float, high: float) -> tuple[Array, Array]:
        decisions = np.union1d(samples(self._problem, low, high), np.clip(self._solution.optima(), low, high))
        values = Objective.of(self._problem)(decisions[:, None])[:, 0]
        return decisions, np.where(np.isfinite(values), values, np.nan)

    def _document(self) -> Document:
        return general.describe_decision(self.to_dict(), self._problem.decision)

    def _figure(self) -> "Figure":
        return general.draw_decision(self.to_dict(), self._problem.decision, self._curve(*self._problem._ends[:, 0]))
