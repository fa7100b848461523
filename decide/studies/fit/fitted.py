"""The fits of several models, as figures, words and a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from decide.files.tables.trials import Answered, Reading
from decide.studies.fit import charts, view
from decide.studies.fit.figures import ModelStudy
from decide.studies.fit.predicting import Predictor
from decide.studies.fit.result import FitResult, ShownFit
from decide.studies.fit.warnings import convergence_warnings, warnings_of
from decide.views.canvas import Chart
from decide.views.document import Document, Notation
from preferences.estimation.families import Family


@dataclass(frozen=True, eq=False)
class Fitted(ShownFit):
    """The studies, the best first; and the answers that were fitted, with any that they were tested on."""

    studies: Sequence[ModelStudy]
    sets: Sequence[Answered]
    #: Those whose choices fit far better reversed.
    reversed_people: Sequence[int | str]
    how: Reading

    @cached_property
    def result(self) -> FitResult:
        best = self.studies[0]
        what, *how = self.sets[0].reading
        models = {each.model.name: each.figures(best) for each in self.studies}
        return FitResult(self, best.model.name, models, f"{what}: {'; '.join(how)}")

    def under(self, model: str) -> Predictor:
        return Predictor(next(each for each in self.studies if each.model.name == model), self.sets[0], self.how)

    def row(self) -> dict[str, Any]:
        return {"best": self.result.best, "log_loss": self.studies[0].loss()}

    def warnings(self) -> list[str]:
        unsettled = [text for study in self.studies for text in convergence_warnings(study)]
        return [*warnings_of(self.result.models, self.sets, self._families, self.reversed_people), *unsettled]

    @property
    def _families(self) -> dict[str, Family]:
        return {each.model.name: each.family for each in self.studies}

    def main_table(self) -> Any:
        models: dict[str, Any] = self.result.models
        return [
            {"model": name}
            | {key: fit[key] for key in ("log_loss", "gap", "gap_standard_error")}
            | {key: fit["pooled"][key] for key in ("log_likelihood", "aic", "bic")}
            | {key: estimate["value"] for key, estimate in fit["pooled"]["estimates"].items()}
            for name, fit in models.items()
        ]

    def document(self, say: Notation) -> Document:
        return view.describe(self.result, self.sets, self._families)

    def chart(self, say: Notation) -> Chart:
        best, trials = self.studies[0], self.sets[0].trials
        if recovery := self.result.models[self.result.best]["recovery"]:
            return charts.draw_recovery(self.result.best, recovery)
        people = [
            best.family.preference({name: estimate["value"] for name, estimate in person["estimates"].items()})
            for person in self.result.models[self.result.best]["people"][:200]
        ]
        return charts.draw(self.result.best, people, trials, *best.predicted())
