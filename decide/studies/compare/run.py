"""Minimax regret: one case under several behaviour models, and what following the wrong one costs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, overload

import numpy as np

from decide.cases.loading import load_case
from decide.cases.people import read_people
from decide.kinds import build, kind_named_in, kind_of, kinds
from decide.kinds.kind import Built, How, Kind, OfCase, Regrets, Solved
from decide.kinds.variations import further_models, named_models
from decide.notices import Coded
from decide.result import Answer, plain
from decide.studies.compare import view as comparison
from decide.studies.compare.people import PeopleComparison, across
from decide.views.assumptions import input_tables
from decide.views.canvas import Chart
from decide.views.document import EXACT, Document, Fact, Notation, Table
from decide.views.facts import ATTITUDE
from preferences import Preference, expected_value
from preferences.batch import has_arrays
from preferences.errors import InputError, plugin_refusals

_NO_COST = Coded(
    "no-equivalent-price",
    "Some costs have no value in money under that person's utility, or no deal to compare, and are left empty.",
)


class Comparison(Answer):
    """What `compare` gives for models: each one's advice, and what it costs under the others.

    Attributes
    ----------
    problem
        The kind of case.
    models
        The headline figures under each model.
    regret
        For a person who follows each model, the cost of each model's advice.
    minimax
        The choice whose worst regret is least, with its `worst_regret`.
    plan_regret, plan_minimax
        For advice, `regret` and `minimax` are of single steps, and these are the same of plans. Otherwise None.
    """

    problem: str
    models: dict[str, dict[str, Any]]
    regret: dict[str, dict[str, float | None]]
    minimax: dict[str, Any] | None
    plan_regret: dict[str, dict[str, float | None]] | None
    plan_minimax: dict[str, Any] | None
    _answers: Mapping[str, Solved[Any]]

    @property
    def results(self) -> dict[str, Any]:
        """The full result under each model."""
        return {name: answer.result for name, answer in self._answers.items()}


_Models: TypeAlias = Sequence[str] | Mapping[str, Preference] | None
_Progress: TypeAlias = Callable[[int, int], None] | None


@overload
def compare(case: Any, models: _Models = None) -> Comparison: ...
@overload
def compare(case: Any, *, people: Any, progress: _Progress = None) -> PeopleComparison: ...
def compare(
    case: Any, models: _Models = None, *, people: Any = None, progress: _Progress = None
) -> Comparison | PeopleComparison:
    """Solve one case under several behaviour models, or for each of many people.

    Parameters
    ----------
    case
        As for `solve`. Its own preference stands for the model that it names; the others take
        their defaults, with the case's basis, wealth, present bias and ambiguity.
    models
        Names of models or of registered parts, or preferences by any names. By default, the four usual models.
    people
        In place of models: a fit, a file that it wrote, or a DataFrame, with each person's parameters.
    progress
        Called with the people done, and their number.

    Returns
    -------
    Comparison or PeopleComparison
        The second is for `people`.

    Raises
    ------
    CaseError
        For a fault of the case.
    ValueError
        For an unknown model, a bad table of people, or a kind of case that has no preference.

    Examples
    --------
    >>> case = {
    ...     "problem": "resale",
    ...     "policy": {"benefit": 100, "premium": 1.4817},
    ...     "insured": {"discount_rate": "2%"},
    ...     "prognosis": {"illness": "lung-cancer"},
    ...     "offer": {"price": 80},
    ...     "preference": {"model": "prospect"},
    ... }
    >>> comparison = decide.compare(case, ["expected-value", "prospect"])
    >>> {name: round(result.share, 2) for name, result in comparison.results.items()}
    {'expected-value': 0.0, 'prospect': 0.3}
    """
    if people is None:
        return compared(case, models).result
    if models is not None:
        raise InputError("the people bring their own models; leave out `models`")
    kind, built, _ = comparable(case)
    table = read_people(people, built.problem.preference or expected_value())
    return across(kind, built, table.preferences, table.warnings, progress).result


def compared(case: Any, models: _Models = None) -> "Compared":
    """Return the answers under each model that has one."""
    kind, built, own = comparable(case)
    answers, left_out = {}, []
    for name, model in _chosen(built, own, models).items():
        try:
            with plugin_refusals():
                answer = kind.solve(built.varied(preference=model), How())
                answer.row()
            answers[name] = answer
        except InputError as error:
            left_out.append(Coded("left-out", f"Under {name} there is no answer, so it is left out: {error}."))
    if not answers:
        with kind.faults(built):
            raise InputError(" ".join(left_out))
    assert kind.regrets is not None
    return Compared(built, answers, kind.regrets(answers), left_out, own)


def comparable(case: Any) -> tuple[Kind, Built, str | None]:
    """Return a single problem that has a preference, and the name of the model that its own stands for."""
    if not kind_of(case):
        case = load_case(case)
        if kind_named_in(case.data).regrets and "preference" not in case.data:
            case = case.changed({"preference.model": "expected-value"})
    kind, built = build(case)
    if kind.regrets is None:
        names = ", ".join(name for name, each in kinds().items() if each.regrets)
        raise InputError(f"this problem has no preference, so there are no models to compare; use one of {names}")
    if has_arrays(built.problem):
        raise InputError("compare takes a single case; give numbers, not arrays")
    keys = (built.case or {}).get("preference", {})
    is_disappointed = keys and built.problem.preference.disappointment
    return kind, built, keys.get("criterion") or ("disappointment" if is_disappointed else keys.get("model"))


def _chosen(built: Built, own: str | None, models: _Models) -> dict[str, Preference]:
    given = built.problem.preference
    known = named_models(given, built.stated_wealth)
    if given is not None and (own or given not in known.values()):
        known[own or "as given"] = given
    if isinstance(models, Mapping):
        chosen = dict(models)
    else:
        names = [models] if isinstance(models, str) else list(known if models is None else models)
        further = {} if models is None else further_models(given, built.stated_wealth)
        known = further | known
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"there is no model '{unknown[0]}'; give some of {', '.join(known)}")
        chosen = {name: known[name] for name in names}
    if not chosen or not all(isinstance(model, Preference) and not has_arrays(model) for model in chosen.values()):
        raise InputError("give at least one model, each a name or a single Preference")
    return chosen


@dataclass(frozen=True, eq=False)
class Compared(OfCase):
    """The work behind a comparison."""

    answers: Mapping[str, Solved[Any]]
    regrets: Regrets
    left_out: list[Coded]
    #: The model that the case's own preference stands for.
    own: str | None

    @cached_property
    def result(self) -> Comparison:
        rows, of_plans = {name: answer.study_row() for name, answer in self.answers.items()}, self.regrets.of_plans
        for name, plan in self.regrets.plans.items():
            rows[name]["plan"] = plan
        figures = {"models": rows, "regret": self._costs(self.regrets), "minimax": self.regrets.minimax}
        of_plan = {"plan_regret": of_plans and self._costs(of_plans), "plan_minimax": of_plans and of_plans.minimax}
        return Comparison(self, self.built.name, **plain(figures), **plain(of_plan), _answers=self.answers)

    def _costs(self, regrets: Regrets) -> dict[str, dict[str, float]]:
        """A model's own advice costs nothing, whatever rounding says."""
        return {
            name: {other: cost * (other != name) for other, cost in zip(self.answers, row.tolist(), strict=True)}
            for name, row in regrets.costs.items()
        }

    @property
    def _shown(self) -> Regrets:
        return self.regrets.of_plans or self.regrets

    def row(self) -> dict[str, Any]:
        return self.regrets.minimax or {}

    def warnings(self, say: Notation = EXACT) -> list[str]:
        by_model = {
            name: [*(Coded("tie", text) for text in answer.ties(say)), *answer.own_warnings(say)]
            for name, answer in self.answers.items()
        }
        shared = [text for text in next(iter(by_model.values())) if all(text in texts for texts in by_model.values())]
        own = [
            text.after(f"Under {name}: ") for name, texts in by_model.items() for text in texts if text not in shared
        ]
        found: list[str] = [*self.built.warnings, *self.left_out, *shared, *own]
        if not all(np.isfinite(list(row.values())).all() for row in self._costs(self._shown).values()):
            found.append(_NO_COST)
        return found

    def main_table(self) -> Any:
        worst = {
            name: np.fmax.reduce([costs[name] for costs in self._costs(self.regrets).values()]) for name in self.answers
        }
        return [{"model": name, **row, "worst_regret": worst[name]} for name, row in self.result.models.items()]

    def document(self, say: Notation) -> Document:
        shown = self._shown
        data = self.result.to_dict() | plain({"regret": self._costs(shown), "minimax": shown.minimax})
        data["warnings"] = list(map(str, self.warnings(say)))
        return comparison.describe(data, shown.columns(say), shown.measure, shown.choice, say)

    def chart(self, say: Notation) -> Chart:
        return self._shown.chart(replace(say, currency=self.rounded.currency))

    def facts(self, say: Notation) -> list[Fact]:
        return [fact for fact in self._first.facts(say) if fact[0] != ATTITUDE]

    def method(self) -> list[str]:
        return self._first.method()

    def inputs(self) -> list[Table]:
        models = {name: answer.derived().get("preference") for name, answer in self.answers.items()}
        return input_tables(self.built.problem, self.built.case, models)

    @property
    def _first(self) -> Solved[Any]:
        return next(iter(self.answers.values()))
