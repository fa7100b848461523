"""The figures of a user's own problem."""

from typing import Any

from decide.kinds.decision import OptimumResult
from decide.result import Result
from preferences.arrays import Array


class DecisionResult(OptimumResult):
    """What `solve` gives for a `Problem` of your own.

    Attributes
    ----------
    optima
        Every best decision, as [low, high] intervals.
    solver
        The route that found it.
    upper_bound
        With `prove`, a value that no decision exceeds.
    decision
        The smallest best decision. It is also an attribute under the name that the problem gives it.
    value
        The preference's value there.
    equivalent_price
        The sum today that has the same value; None outside the utility's range.
    """

    decision: float
    value: float
    equivalent_price: float | None
    _decision_name: str

    def __post_init__(self) -> None:
        if not hasattr(self, self._decision_name):
            vars(self)[self._decision_name] = self.decision

    def to_dict(self) -> dict[str, Any]:
        return {"problem": self.problem, self._decision_name: self.decision} | super().to_dict()


class FrontResult(Result):
    """What `solve` gives for a `MultiObjectiveProblem`: the front that NSGA-II found.

    Attributes
    ----------
    solver
        The route that found it.
    decisions, objectives
        Arrays with a row for each point of the front.
    """

    solver: str
    decisions: Array
    objectives: Array
