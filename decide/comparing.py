"""One case under several behaviour models, and what following the wrong one costs."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.cases.building import Built, build
from decide.cases.loading import load_case
from decide.cases.validation import known_keys, model_of
from decide.results.base import Answer, Options
from decide.results.decision import equivalent, samples
from decide.results.variations import named_models
from decide.solvers import piecewise
from decide.solvers.objective import Objective
from decide.solving import is_problem, result_of
from decide.views import comparison, negotiation
from decide.views.document import Document
from preferences import Preference
from preferences.arrays import Array
from preferences.batch import has_arrays
from problems import Combined, Negotiation, Problem, Resale

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Regrets = tuple[dict[str, dict[str, float]], dict[str, float] | None]
_NO_PREFERENCE = (
    "this problem has no preference, so there are no models to compare; use resale, negotiation or combined"
)


def compare(case: Any, models: Sequence[str] | Mapping[str, Preference] | None = None) -> "Comparison":
    """Solve one case under several behaviour models.

    Parameters
    ----------
    case
        As for `solve`. Its own preference stands for the model that it names; the others take
        their defaults, with the case's basis and wealth.
    models
        Some of the four names, or preferences by any names. By default, all four.
    """
    built, own = _built(case)
    known = {**named_models(built.problem.preference), **own}
    if isinstance(models, Mapping):
        chosen = dict(models)
    else:
        names = [models] if isinstance(models, str) else list(known if models is None else models)
        for name in set(names) - set(known):
            raise ValueError(f"there is no model '{name}'; give some of {', '.join(known)}")
        chosen = {name: known[name] for name in names}
    if not chosen or not all(isinstance(model, Preference) and not has_arrays(model) for model in chosen.values()):
        raise ValueError("give at least one model, each a name or a single Preference")
    kind = _NegotiationComparison if isinstance(built.problem, Negotiation) else _DecisionComparison
    return kind(built, chosen)


def _built(case: Any) -> tuple[Built, dict[str, Preference]]:
    """The problem, and its own preference under the name that it goes by."""
    if is_problem(case):
        if not isinstance(case, Problem | Negotiation):
            raise ValueError(_NO_PREFERENCE)
        if has_arrays(case):
            raise ValueError("compare takes a single case; give numbers, not arrays")
        is_named = case.preference is None or case.preference in named_models(case.preference).values()
        return Built(case), {} if is_named else {"as given": case.preference}
    loaded = load_case(case)
    if "preference" not in known_keys(model_of(loaded.data)):
        raise ValueError(_NO_PREFERENCE)
    if "preference" not in loaded.data:
        loaded = loaded.changed({"preference.model": "expected-value"})
    built = build(loaded)
    return built, {built.case.preference.model: built.problem.preference}  # type: ignore[union-attr]


def _under(problem: Any, preference: Preference) -> Any:
    if is_dataclass(problem) and "preference" in problem.__dataclass_fields__:
        return replace(problem, preference=preference)  # type: ignore[type-var]
    other = problem._as_it_stands()
    vars(other)["preference"] = preference
    return other


class Comparison(Answer):
    """What `decide.compare` returns.

    Attributes
    ----------
    results
        The full result under each model.
    """

    def __init__(self, built: Built, models: Mapping[str, Preference]) -> None:
        self._warnings = list(built.warnings)
        self.results: dict[str, Any] = {}
        for name, model in models.items():
            try:
                self.results[name] = result_of(Built(_under(built.problem, model)), Options())
            except ValueError as error:
                self._warnings.append(f"Under {name} there is no answer, so it is left out: {error}.")
        if not self.results:
            raise ValueError(" ".join(self._warnings))

    @abstractmethod
    def _regrets(self) -> Regrets:
        """The cost to each person of each model's advice, and the decision of least worst regret."""

    def _data(self) -> dict[str, Any]:
        return self._compared

    @cached_property
    def _compared(self) -> dict[str, Any]:
        regret, minimax = self._regrets()
        first = next(iter(self.results.values()))
        cautions = {name: result._cautions() for name, result in self.results.items()}
        shared = [text for text in next(iter(cautions.values())) if all(text in texts for texts in cautions.values())]
        warnings = [
            *self._warnings,
            *shared,
            *(f"Under {name}: {text}" for name, texts in cautions.items() for text in texts if text not in shared),
        ]
        if not all(np.isfinite(list(row.values())).all() for row in regret.values()):
            warnings.append(
                "Some costs have no value in money under that person's utility, or no deal to compare, "
                "and are left empty."
            )
        return {
            "problem": first._problem_name,
            "models": {name: result._row() for name, result in self.results.items()},
            "regret": regret,
            "minimax": minimax,
            "warnings": warnings,
        }

    def _document(self) -> Document:
        return comparison.describe(self.to_dict())


class _DecisionComparison(Comparison):
    @cached_property
    def _problem(self) -> Problem:
        return next(iter(self.results.values()))._problem  # type: ignore[no-any-return]

    @property
    def _key(self) -> str:
        return self._problem.decision if type(self._problem) in (Resale, Combined) else "decision"

    def _regret(self, name: str, decisions: Array) -> Array:
        """NaN if the model's best has no worth in money, and inf for a decision below all such worth."""
        problem, best = self.results[name]._problem, self.results[name]._value
        worth = problem._preference.utility.inverse(problem._values(decisions))
        return np.asarray(np.maximum(equivalent(problem, best) - worth, 0))

    def _regrets(self) -> Regrets:
        advice = np.array([[result._decision] for result in self.results.values()])
        with np.errstate(invalid="ignore"):
            costs = {name: self._regret(name, advice)[:, 0] for name in self.results}
        regret = {
            name: {other: cost * (other != name) for other, cost in zip(costs, row.tolist(), strict=True)}
            for name, row in costs.items()
        }
        priced = [name for name, row in costs.items() if not np.isnan(row).any()]
        if not priced:
            return regret, None
        objectives = [Objective.of(self.results[name]._problem) for name in priced]
        worst = replace(
            objectives[0],
            ceiling=None,
            function=lambda decisions: -np.max([self._regret(name, decisions) for name in priced], axis=0),
            kinks=np.vstack([advice, *(objective.kinks for objective in objectives)]),
            noise=1e-13
            * max(abs(equivalent(self.results[name]._problem, self.results[name]._value)) for name in priced),
        )
        solution = piecewise.maximise(worst)
        if solution.value[0] == -np.inf:
            return regret, None
        return regret, {self._key: solution.decision.item(), "worst_regret": abs(solution.value.item())}

    def _figure(self) -> "Figure":
        decisions = samples(self._problem, *np.sort(self._problem._ends[:, 0]))
        with np.errstate(invalid="ignore"):
            regrets = {name: self._regret(name, decisions[:, None])[:, 0] for name in self.results}
        return comparison.draw(self.to_dict(), self._key, decisions, regrets)


class _NegotiationComparison(Comparison):
    def _regrets(self) -> Regrets:
        deals = {name: result._bargain.nash for name, result in self.results.items() if result.front}
        regret: dict[str, dict[str, float]] = {name: dict.fromkeys(self.results, np.nan) for name in self.results}
        priced = [name for name, result in self.results.items() if result._bargain.in_money]
        for name in priced:
            bargain = self.results[name]._bargain
            for other, deal in deals.items():
                best = max(bargain.respond(deal.second).first[0], bargain.outside)
                cost = best - bargain.points_at(*deal.decisions[0]).first[0]
                regret[name][other] = max(cost, 0.0) * (other != name)
        worst = {other: max((regret[name][other] for name in priced), default=np.inf) for other in deals}
        if not worst or worst[safest := min(worst, key=worst.__getitem__)] == np.inf:
            return regret, None
        share, price = deals[safest].decisions[0]
        return regret, {"share": share, "price": price, "worst_regret": worst[safest]}

    def _figure(self) -> "Figure":
        return negotiation.draw_fronts({name: result.to_dict() for name, result in self.results.items()})
