"""A user's own problem: the global optimum of one decision, or a Pareto front by NSGA-II."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from decide.kinds.custom import view
from decide.kinds.custom.result import DecisionResult, FrontResult
from decide.kinds.decision import SolvedDecision, decision_regrets, equivalent
from decide.kinds.kind import Regrets, Solved
from decide.kinds.variations import by_model
from decide.notices import Coded
from decide.solvers.evolution import evolve
from decide.solvers.solution import Solution
from decide.views.canvas import Chart
from decide.views.document import Columns, Document, Notation, Table, figure
from problems import MultiObjectiveProblem, Problem
from problems.base import check_promises


def _columns(say: Notation) -> Columns:
    return {
        "decision": ("Decision", figure),
        "value": ("Value", figure),
        "equivalent_price": ("Equivalent price", say.money),
    }


class SolvedProblem(SolvedDecision[Problem]):
    """The best decision of any problem that has one."""

    def search(self) -> Solution:
        check_promises(self.problem)
        return self.by_method(self.how.solver)

    @cached_property
    def result(self) -> DecisionResult:
        worth = equivalent(self.preference, self.value).item()
        figures = self.figures(decision=self.decision, value=self.value, equivalent_price=worth)
        return DecisionResult(self, _decision_name=self.problem.decision, **figures)

    def row(self) -> dict[str, Any]:
        data = self.result.to_dict()
        return {key: data[key] for key in (self.problem.decision, "decision", "value", "solver", "equivalent_price")}

    def ties(self, say: Notation) -> list[str]:
        if self.tied_up_to is None:
            return []
        best = self.document(say).answer[0]
        return [f"More than one {self.problem.decision} is equally good. {best} The figures here are for the smallest."]

    def document(self, say: Notation) -> Document:
        return view.describe_decision(self.result.to_dict(), self.problem.decision)

    def chart(self, say: Notation) -> Chart:
        return view.draw_decision(self.result.to_dict(), self.problem.decision, self.curve(*self.objective.ends[:, 0]))

    def sensitivity(self, say: Notation) -> list[Table]:
        return [by_model(self, {"decision": _columns(say)["decision"]})]


def regrets(answers: Mapping[str, SolvedProblem]) -> Regrets:
    """Return what each model's decision costs under the others."""
    return decision_regrets(answers, _columns)


class SolvedFront(Solved[MultiObjectiveProblem]):
    """The front that NSGA-II finds."""

    only_solver = "nsga2", "the problem has several objectives"

    @cached_property
    def result(self) -> FrontResult:
        return FrontResult(self, self.built.name, "nsga2", *evolve(self.problem, self.how.seed or 0))

    def row(self) -> dict[str, Any]:
        return {"solver": "nsga2"}

    def own_warnings(self, say: Notation) -> list[Coded]:
        if len(self.result.decisions):
            return []
        return [
            Coded("limit-not-met", "NSGA-II found no feasible decision; widen the bounds or relax the constraints.")
        ]

    def main_table(self) -> Any:
        parts = {"decision": self.result.decisions.T, "objective": self.result.objectives.T}
        return {f"{name}_{at}": column for name, part in parts.items() for at, column in enumerate(part, 1)}

    def document(self, say: Notation) -> Document:
        return view.describe_front(self.result.to_dict())

    def chart(self, say: Notation) -> Chart:
        return view.draw_front(self.result.to_dict())
