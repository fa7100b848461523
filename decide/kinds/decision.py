"""Problems with one decision: the global optimum, its certified upper bound, and minimax regret across models."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar, TypeVar

import numpy as np

from decide.kinds.kind import Regrets, Solved
from decide.notices import Coded
from decide.result import Result, plain
from decide.solvers import piecewise
from decide.solvers.dispatch import optimise
from decide.solvers.proof import GAP, upper_bound
from decide.solvers.solution import SOLVER_NAMES, Solution
from decide.views.canvas import Chart, line_style, literal
from decide.views.document import EXACT, Columns, Notation, ties
from decide.views.quantities import label_of
from preferences import Preference
from preferences.arrays import Array
from preferences.errors import InputError
from preferences.tolerances import NOISE
from problems import Problem
from problems.base import objective_of, preference_of
from problems.objective import Objective

P = TypeVar("P", bound=Problem)
_FALSE_TIE = Coded(
    "result-fragile",
    "At these sums the utility is level to the last digit, so it cannot rank the decisions and the tie is not real. "
    "Give the person's true wealth, or a lower risk aversion.",
)


class OptimumResult(Result):
    """The figures of any problem with one decision."""

    #: Every best decision, as [low, high] intervals in order.
    optima: list[list[float]]
    solver: str
    #: With `prove`, a value that no decision exceeds.
    upper_bound: float | None


def feasible(solution: Solution, decision: str) -> Solution:
    """Return the solution, or say which case has no feasible decision."""
    if solution.value.min() == -np.inf:
        case = f" in case {solution.value.argmin()}" if len(solution.value) > 1 else ""
        raise InputError(
            f"every {decision}{case} takes a flow below what the utility can bear; raise the preference's wealth",
            "wealth",
        )
    return solution


def equivalent(preference: Preference, value: Any) -> Array:
    """Return the sum today that has each value; NaN where the utility's range has none."""
    amount = preference.utility.inverse(value)
    return np.where(np.isfinite(amount) & np.isfinite(value), amount, np.nan)


class SolvedDecision(Solved[P]):
    """The best decision of a single case."""

    provable = True
    #: What a sentence calls the decision.
    noun: ClassVar[str] = "share"

    @abstractmethod
    def search(self) -> Solution:
        """Return the optima."""

    @cached_property
    def solution(self) -> Solution:
        """The optima, of which there is at least one."""
        return feasible(self.search(), self.problem.decision)

    @cached_property
    def decision(self) -> float:
        """The smallest optimum."""
        return float(self.solution.decision.item())

    @property
    def value(self) -> float:
        return float(self.solution.value.item())

    @cached_property
    def objective(self) -> Objective:
        """The value of any decision."""
        return objective_of(self.problem)

    @cached_property
    def preference(self) -> Preference:
        """The preference, with the problem's defaults filled in."""
        return preference_of(self.problem)

    @cached_property
    def upper_bound(self) -> float | None:
        """The bound, if a proof was asked for."""
        return upper_bound(self.objective, self.value) if self.how.prove else None

    def by_method(self, solver: str) -> Solution:
        """Return the optima that a general method finds."""
        return optimise(self.problem, lambda _: self.objective, solver)

    def figures(self, **own: Any) -> dict[str, Any]:
        """Return the fields of an `OptimumResult`, and the kind's `own`."""
        shared = {
            "problem": self.built.name,
            "optima": self.solution.optima(),
            "solver": SOLVER_NAMES[self.solution.solver[0]],
            "upper_bound": self.upper_bound,
        }
        return dict(plain(shared | own))

    @cached_property
    def tied_up_to(self) -> float | None:
        """The largest optimum, if there is more than one."""
        largest = self.solution.largest.item()
        return largest if largest > self.decision else None

    def study_row(self) -> dict[str, Any]:
        return self.row() | {"tied_up_to": self.tied_up_to}

    def ties(self, say: Notation) -> list[str]:
        return [] if self.tied_up_to is None else ties(self.solution.optima(), self.noun, say)

    def own_warnings(self, say: Notation) -> list[Coded]:
        if (self.solution.highs > self.solution.lows).any() and self._is_lost_in_rounding():
            return [_FALSE_TIE]
        gap = 0 if self.upper_bound is None else self.upper_bound - self.value
        if gap and gap > 1.01 * (GAP * abs(self.value) + self.objective.noise):
            return [Coded("approximate", f"The value is so flat that the proof leaves a gap of {gap:.3g} above it.")]
        return []

    def _is_lost_in_rounding(self) -> bool:
        """Whether the rounding error of the value spans over 0.01% of its certainty equivalent."""
        below, worth = self.preference.utility.inverse(self.value * np.array([1 - 10 * NOISE, 1]))
        return self.value > 0 and bool(np.isfinite(below)) and not worth - below < 1e-4 * below

    def derived(self) -> dict[str, Any]:
        return {"preference": self.preference}

    def samples(self, low: float, high: float) -> Array:
        """Return decisions to draw a curve through: an even spread, the kinks and optima, and points near the ends."""
        near = (high - low) * np.geomspace(1e-6, 1e-2, 12)
        marked = np.clip(np.append(self.objective.edges(), self.solution.optima()), low, high)
        return np.unique(np.concatenate([np.linspace(low, high, 401), low + near, high - near, marked]))

    def curve(self, low: float, high: float) -> tuple[Array, Array]:
        """Return decisions and their values, with NaN for those that cannot be borne."""
        decisions = self.samples(low, high)
        values = self.objective(decisions[:, None])[:, 0]
        return decisions, np.where(np.isfinite(values), values, np.nan)

    def regret(self, decisions: Array) -> Array:
        """Return what decisions cost in money: NaN if the best has no such worth, and inf for one below all worth."""
        worth = self.preference.utility.inverse(self.objective(decisions))
        with np.errstate(invalid="ignore"):
            return np.asarray(np.maximum(equivalent(self.preference, self.value) - worth, 0))


def decision_regrets(
    answers: Mapping[str, SolvedDecision[Any]],
    columns: Callable[[Notation], Columns],
    measure: str = "Costs are in the single sum today that has the same value.",
) -> Regrets:
    """Return the regrets of a kind whose decision is the first of `columns`."""
    key, advice = next(iter(columns(EXACT))), np.array([[answer.decision] for answer in answers.values()])
    costs = {name: answer.regret(advice)[:, 0] for name, answer in answers.items()}
    minimax = None
    if priced := [answers[name] for name, row in costs.items() if not np.isnan(row).any()]:
        least_worst = replace(
            priced[0].objective,
            function=lambda decisions: -np.max([answer.regret(decisions) for answer in priced], axis=0),
            kinks=np.vstack([advice, *(answer.objective.kinks for answer in priced)]),
            noise=10 * NOISE * max(abs(equivalent(answer.preference, answer.value)) for answer in priced),
            ceiling=None,
            flows=None,
        )
        solution = piecewise.maximise(least_worst)
        if solution.value[0] > -np.inf:
            minimax = {key: solution.decision.item(), "worst_regret": abs(solution.value.item())}
    return Regrets(costs, minimax, measure, columns, partial(_regret_chart, answers, columns, minimax))


def _regret_chart(
    answers: Mapping[str, SolvedDecision[Any]], columns: Callable[[Notation], Columns], safest: Any, say: Notation
) -> Chart:
    """Each model's advice and its regrets, against the decision, which is the first of `columns`."""
    first = next(iter(answers.values()))
    decisions = first.samples(*np.sort(first.objective.ends[:, 0]))
    key, (_, show) = next(iter(columns(say).items()))
    scale = 100 if show == say.percent else 1

    def regrets(axes: Any) -> None:
        for index, (name, answer) in enumerate(answers.items()):
            style = line_style(index)
            axes.plot(scale * decisions, answer.regret(decisions[:, None])[:, 0], label=literal(name), **style)
            axes.plot(scale * answer.decision, 0, "o", color=style["color"], clip_on=False)
        if safest:
            axes.plot(scale * safest[key], safest["worst_regret"], "k*", markersize=12, label="Smallest worst regret")
        axes.set(xlabel=label_of(key) + (" (%)" if scale > 1 else ""), ylabel=say.axis_label("Regret"))

    return Chart("What each decision costs under each model", [regrets])
