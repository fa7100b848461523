"""The result of a user's own problem with several objectives."""

from typing import TYPE_CHECKING, Any

from decide.cases.building import Built
from decide.results.base import Options, Result
from decide.solvers.evolution import evolve
from decide.views import general
from decide.views.document import Document

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FrontResult(Result):
    """`decisions` (points, d) and `objectives` (points, m) of the front that NSGA-II found."""

    def __init__(self, built: Built, options: Options) -> None:
        super().__init__(built, options)
        self.decisions, self.objectives = evolve(self._problem, options.seed or 0)

    def _figures(self) -> dict[str, Any]:
        return {"solver": "nsga2", "decisions": self.decisions, "objectives": self.objectives}

    def _cautions(self) -> list[str]:
        return (
            []
            if len(self.decisions)
            else ["NSGA-II found no feasible decision; widen the bounds or relax the constraints."]
        )

    def _document(self) -> Document:
        return general.describe_front(self.to_dict())

    def _figure(self) -> "Figure":
        return general.draw_front(self.to_dict())
