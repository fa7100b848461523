"""The figures of a user's own problem."""

from typing import Any

from decide.kinds.decision import OptimumResult
from decide.result import Result
from preferences.arrays import Array


class DecisionResult(OptimumResult):
    """The best decision. It is also an attribute under the name that the problem gives it."""

    decision: float
    value: float
    #: The sum today that has the same value; None outside the utility's range.
    equivalent_price: float | None
    _decision_name: str

    def __post_init__(self) -> None:
        if not hasattr(self, self._decision_name):
            vars(self)[self._decision_name] = self.decision

    def to_dict(self) -> dict[str, Any]:
        return {"problem": self.problem, self._decision_name: self.decision} | super().to_dict()


class FrontResult(Result):
    """The `decisions` (points, d) and `objectives` (points, m) of the front that NSGA-II found."""

    solver: str
    decisions: Array
    objectives: Array
