"""One model's estimates, information criteria, contrasts and parameter recovery, as the result holds them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, cast

import numpy as np

from decide.result import plain
from decide.studies.fit.models import Model
from decide.studies.fit.result import AcrossPeople, Contrast, Estimate, ModelFit, PersonFit, Recovered, SeparateFits
from preferences.arrays import Array
from preferences.estimation.contrasts import Level, are_paired, ratios
from preferences.estimation.families import OF_ANSWERS, Family
from preferences.estimation.hierarchy import interval, spreads_of
from preferences.estimation.simulation import recovered
from preferences.estimation.study import Intervals, Study


def _estimate(figures: Any) -> Estimate:
    value, low, high = map(float, figures)
    return Estimate(value=value, low=low, high=high)


@dataclass(frozen=True, eq=False)
class ModelStudy:
    """`family` is as it was asked for, before any parameter was found to be unidentified."""

    model: Model
    family: Family
    study: Study
    people: Sequence[int | str]
    levels: Sequence[Level]
    recovers: bool

    def loss(self, way: str = "population") -> float:
        """Return the log-loss of one way of fitting, on the answers that were held out."""
        return float(self.study.losses[way].sum() / self.study.judged_trials.weights.sum())

    @property
    def untold(self) -> list[str]:
        """The parameters that these answers do not identify."""
        return [each.name for each in self.family.free if each.name not in self.study.likelihood.names]

    def _estimates(self, intervals: Intervals, person: Any = ...) -> dict[str, Estimate]:
        return {
            each.name: _estimate(
                intervals[each.name][:, person] if each.name in intervals else (each.neutral, each.low, each.high)
            )
            for each in self.family.free
        }

    def _population(self, study: Study) -> dict[str, AcrossPeople]:
        draws = spreads_of(study.likelihood, study.populations)
        medians = self._estimates({name: interval(each.median) for name, each in draws.items()})
        widest = dict(zip(medians, np.ptp(self.family.box, axis=0) / 2, strict=True))
        return {
            name: {
                "median": median,
                "spread": _estimate(interval(draws[name].spread) if name in draws else (0, 0, widest[name])),
            }
            for name, median in medians.items()
        }

    @cached_property
    def _answers(self) -> Array:
        """How many each person gave to be fitted."""
        design = self.study.design
        return np.bincount(design.owners, self.study.likelihood.trials.weights * design.learned[0])[: len(self.people)]

    @cached_property
    def of_people(self) -> list[PersonFit]:
        """Each person under the population fit."""
        study, trials = self.study, self.study.judged_trials
        owners = study.design.owners[study.design.judged.any(axis=0)]
        hits = np.where(study.predictions > 0.5, trials.answers, 1 - trials.answers) if trials.are_choices else np.nan
        judged, *totals = (
            np.bincount(owners, each, len(self.people))
            for each in (trials.weights, study.losses["population"], hits * trials.weights)
        )
        losses, hit_rates = plain(np.array(totals) / np.where(judged > 0, judged, np.nan))
        return [
            {
                "person": person,
                "estimates": self._estimates(study.of_people, at),
                "answers": int(self._answers[at]),
                "log_loss": losses[at],
                "hit_rate": hit_rates[at],
            }
            for at, person in enumerate(self.people)
        ]

    def _alone(self) -> SeparateFits:
        study, size = self.study, len(self.study.likelihood.names)
        logs = study.alone[1].value[: len(self.people)]
        return {
            "log_likelihood": float(logs.sum()),
            "log_loss": self.loss("alone"),
            "aic": float((2 * size - 2 * logs).sum()),
            "bic": float((size * np.log(self._answers) - 2 * logs).sum()),
            "people": [
                {
                    "person": person,
                    "estimates": self._estimates(study.of_each_alone, at),
                    "log_likelihood": float(logs[at]),
                }
                for at, person in enumerate(self.people)
            ],
        }

    def _contrasts(self) -> list[Contrast]:
        return [
            {
                "parameter": name,
                "levels": [one.name, other.name],
                "paired": are_paired(one, other),
                "ratio": _estimate(ratio),
            }
            for one, other in combinations(self.levels, 2)
            for name, ratio in ratios(one, other, self.study.likelihood.family).items()
        ]

    def _recovery(self) -> dict[str, Recovered]:
        recovery, found = recovered(self.study), dict[str, Recovered]()
        for name, true in recovery.true.items():
            fitted, low, high = recovery.found[name]
            ranks = [np.unique(each, return_inverse=True)[1] for each in (true, fitted)]
            both_vary = all(each.any() for each in ranks)
            found[name] = {
                "true": true.tolist(),
                "fitted": fitted.tolist(),
                "correlation": float(np.corrcoef(np.array(ranks, float)).flat[1]) if both_vary else None,
                "coverage": float(((low <= true) & (true <= high)).mean()),
            }
        return found

    @cached_property
    def own_figures(self) -> dict[str, Any]:
        """Those that do not depend on the other models."""
        study, size = self.study, len(self.study.likelihood.names)
        log_likelihood = float(study.pooled[1].value[0])
        return {
            "people": self.of_people,
            "pooled": {
                "log_likelihood": log_likelihood,
                "log_loss": self.loss("pooled"),
                "aic": 2 * size - 2 * log_likelihood,
                "bic": size * float(np.log(self._answers.sum())) - 2 * log_likelihood,
                "estimates": self._estimates(study.of_all),
            },
            "alone": self._alone(),
            "fixed": plain(dict(self.family.fixed)),
            "untold": self.untold,
            "population": self._population(study),
            "levels": [
                {
                    "level": level.name,
                    "people": len(level.people),
                    "pooled": self._estimates(level.study.of_all),
                    "population": self._population(level.study),
                }
                for level in self.levels
            ],
            "contrasts": self._contrasts(),
            "recovery": self._recovery() if self.recovers else None,
        }

    def figures(self, best: "ModelStudy") -> ModelFit:
        """Return the model's part of the result."""
        gaps = self.study.losses["population"] - best.study.losses["population"]
        error = self.study.design.standard_error(gaps, self.study.judged_trials.weights)
        ranking = {"log_loss": self.loss(), "gap": self.loss() - best.loss(), "gap_standard_error": error}
        return cast(ModelFit, ranking | self.own_figures)

    def rows_of_people(self) -> list[list[Any]]:
        """Return a header and a row for each person. The wealth is left to the case that they are put to."""
        model, fixed = self.model, {name: value for name, value in self.family.fixed.items() if name != "wealth"}
        shared = {"model": model.model, "utility": model.utility, "weighting": model.weighting, **fixed}
        untold, rows = " ".join(name for name in self.untold if name not in OF_ANSWERS), []
        for each in self.of_people:
            row: dict[str, Any] = {"person": each["person"], **shared}
            row |= {name: estimate["value"] for name, estimate in each["estimates"].items()}
            for name, estimate in each["estimates"].items():
                row |= {f"{name}_low": estimate["low"], f"{name}_high": estimate["high"]}
            rows.append(row | {"untold": untold, "log_loss": each["log_loss"], "hit_rate": each["hit_rate"]})
        return [list(rows[0]), *(list(row.values()) for row in rows)]

    def predicted(self) -> tuple[Array, Array]:
        """Return what was predicted for each answer that was held out, and the answer."""
        study, trials = self.study, self.study.judged_trials
        return study.predictions if trials.are_choices else study.predicted_amounts(), trials.answers
