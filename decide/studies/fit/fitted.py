"""The fits of several models, as figures, words and a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from decide.files.tables.trials import Answered
from decide.result import plain
from decide.studies.fit import view
from decide.studies.fit.models import Model
from decide.studies.fit.result import Estimate, FitResult, ModelFit, PersonFit
from decide.studies.fit.warnings import warnings_of
from decide.views.canvas import Chart
from decide.views.document import Document
from decide.views.presentation import Presentation
from preferences.arrays import Array
from preferences.estimation.families import OF_ANSWERS, Family, Parameter
from preferences.estimation.study import Intervals, Study


@dataclass(frozen=True, eq=False)
class ModelStudy:
    """One model's fits. `family` is as it was asked for, before any parameter was found to be idle."""

    model: Model
    family: Family
    study: Study
    people: Sequence[int | str]

    @property
    def log_loss(self) -> float:
        """That of the population fit, on the answers that were held out."""
        return float(self.study.losses["population"].mean())

    @property
    def untold(self) -> list[Parameter]:
        """The parameters of which these answers can tell nothing."""
        return [each for each in self.family.free if each.name not in self.study.likelihood.names]

    def _estimates(self, intervals: Intervals) -> dict[str, Estimate]:
        found = {}
        for each in self.family.free:
            value, low, high = map(float, intervals.get(each.name, (each.neutral, each.low, each.high)))
            found[each.name] = Estimate(value=value, low=low, high=high)
        return found

    def _of_each(self, intervals: Intervals) -> list[PersonFit]:
        return [
            PersonFit(person=person, estimates=self._estimates({name: each[:, at] for name, each in intervals.items()}))
            for at, person in enumerate(self.people)
        ]

    def figures(self, best: "ModelStudy") -> ModelFit:
        """Return the model's part of the result."""
        study = self.study
        return {
            "log_loss": self.log_loss,
            "gap": self.log_loss - best.log_loss,
            "gap_standard_error": study.design.standard_error(
                study.losses["population"] - best.study.losses["population"]
            ),
            "people": self._of_each(study.of_people),
            "pooled": {
                "log_likelihood": float(study.pooled[1].value[0]),
                "log_loss": float(study.losses["pooled"].mean()),
                "estimates": self._estimates(study.of_all),
            },
            "alone": {
                "log_likelihood": float(study.alone[1].value.sum()),
                "log_loss": float(study.losses["alone"].mean()),
                "people": self._of_each(study.of_each_alone),
            },
            "fixed": plain(dict(self.family.fixed)),
            "untold": [each.name for each in self.untold],
        }

    def rows_of_people(self) -> list[list[Any]]:
        """Return a header and a row for each person. The wealth is left to the case that they are put to."""
        model, people = self.model, self._of_each(self.study.of_people)
        fixed = {name: value for name, value in self.family.fixed.items() if name != "wealth"}
        shared = {"model": model.model, "utility": model.utility, "weighting": model.weighting, **fixed}
        untold = " ".join(each.name for each in self.untold if each.name not in OF_ANSWERS)
        rows = []
        for each in people:
            estimates = each["estimates"]
            row: dict[str, Any] = {"person": each["person"], **shared}
            row |= {name: estimate["value"] for name, estimate in estimates.items()}
            for name, estimate in estimates.items():
                row |= {f"{name}_low": estimate["low"], f"{name}_high": estimate["high"]}
            rows.append(row | {"untold": untold})
        return [list(rows[0]), *(list(row.values()) for row in rows)]

    def predicted(self) -> tuple[Array, Array]:
        """Return what was predicted for each answer that was held out, and the answer."""
        study = self.study
        trials = study.likelihood.trials.take(np.flatnonzero(study.design.judged.any(axis=0)))
        if trials.are_choices:
            of_the_answer = np.exp(-study.losses["population"])
            return np.where(trials.answers == 1, of_the_answer, 1 - of_the_answer), trials.answers
        return study.predicted_amounts(), trials.answers


@dataclass(frozen=True, eq=False)
class Fitted(Presentation):
    """The studies, the best first; and the answers that were fitted, with any that they were tested on."""

    studies: Sequence[ModelStudy]
    sets: Sequence[Answered]

    @cached_property
    def result(self) -> FitResult:
        """The typed figures."""
        best = self.studies[0]
        return FitResult(self, best.model.name, {each.model.name: each.figures(best) for each in self.studies})

    def row(self) -> dict[str, Any]:
        return {"best": self.result.best, "log_loss": self.studies[0].log_loss}

    def warnings(self) -> list[str]:
        return warnings_of(self.result.models, self.sets, {each.model.name: each.family for each in self.studies})

    def main_table(self) -> Any:
        return [
            {
                "model": name,
                "log_loss": fit["log_loss"],
                "gap": fit["gap"],
                "gap_standard_error": fit["gap_standard_error"],
            }
            | {"log_likelihood": fit["pooled"]["log_likelihood"]}
            | {key: estimate["value"] for key, estimate in fit["pooled"]["estimates"].items()}
            for name, fit in self.result.models.items()
        ]

    def document(self) -> Document:
        return view.describe(self.result.models, self.sets, self.warnings())

    def chart(self) -> Chart:
        best, trials = self.studies[0], self.sets[0].trials
        people = [
            best.family.preference({name: estimate["value"] for name, estimate in person["estimates"].items()})
            for person in self.result.models[self.result.best]["people"][:200]
        ]
        return view.draw(self.result.best, people, trials, *best.predicted())
