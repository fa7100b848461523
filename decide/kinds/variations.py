"""One-way sensitivity analysis: the same problem under other prices, prognoses and models."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from decide.cases.registry import registered
from decide.kinds.kind import Solved
from decide.result import plain
from decide.views.document import UNKNOWN, Columns, Table, cells, headings
from decide.views.facts import model_in_words
from preferences import Criterion, Preference, Utility, Weighting, disappointment
from preferences.errors import InputError, plugin_refusals
from preferences.models import MODELS
from preferences.preference import sharing_time_and_doubt, with_default_wealth
from problems.actuarial import Prognosis
from problems.actuarial.prognosis import with_force_times


def named_models(like: Preference | None, wealth: float | None) -> dict[str, Preference]:
    """Return the four models at their defaults, but with what any model can have in common with `like`."""
    return {name: _sharing(make(), like, wealth) for name, make in MODELS.items()}


def _sharing(model: Preference, like: Preference | None, wealth: float | None) -> Preference:
    """With the basis, the present bias and the doubt of `like`; and with its wealth, or else this one."""
    if like is not None:
        model = sharing_time_and_doubt(model, like)
        wealth = getattr(like.utility, "wealth", wealth)
    return model if wealth is None else with_default_wealth(model, wealth)


def further_models(like: Preference | None, wealth: float | None) -> dict[str, Preference]:
    """Return disappointment, and each registered part that has defaults. One that `like` uses is as it is there.

    A weighting stands under rank dependence, and a utility or a criterion under expected utility.
    """
    usual, models = named_models(like, wealth), {"disappointment": _sharing(disappointment(), like, wealth)}
    for role in (Utility, Weighting, Criterion):
        part, base = role.__name__.lower(), usual["rank-dependent" if role is Weighting else "expected-utility"]
        for plugin in registered(role):
            if like is not None and type(getattr(like, part)) is plugin.cls:
                models[plugin.name] = like
            elif all(default is not ... for _, default in plugin.keys.values()):
                models[plugin.name] = replace(base, **{part: plugin.cls()})
    return models


def varied_table(solved: Solved[Any], title: str, changes: Mapping[str, dict[str, Any]], columns: Columns) -> Table:
    """Return a row for each labelled change; one that has no answer says why in the note."""
    rows, reasons = [], []
    for name, change in changes.items():
        try:
            with plugin_refusals():
                row = plain((solved.varied(**change) if change else solved).headline_row())
            rows.append([name, *cells(row, columns)])
        except InputError as error:
            rows.append([name, *[UNKNOWN] * len(columns)])
            reasons.append(f"{name}: {error}.")
    return Table(title, ["", *headings(columns)], rows, " ".join(reasons))


def by_model(solved: Solved[Any], columns: Columns) -> Table:
    changes = {
        model_in_words(name): {} if model == solved.problem.preference else {"preference": model}
        for name, model in named_models(solved.problem.preference, solved.built.stated_wealth).items()
    }
    return varied_table(solved, "With the attitude to risk", {"As given": {}, **changes}, columns)


def by_prognosis(solved: Solved[Any], prognosis: Prognosis, columns: Columns) -> Table:
    """Return the answer with a longer and a shorter outlook."""
    changes = {
        "A longer life: half the yearly risk": {"prognosis": with_force_times(prognosis, 0.5)},
        "As given": {},
        "A shorter life: twice the yearly risk": {"prognosis": with_force_times(prognosis, 2.0)},
    }
    return varied_table(solved, "With the prognosis", changes, columns)


def by_rate(solved: Solved[Any], title: str, field: str, columns: Columns) -> Table:
    """Return the answer with a rate one point lower and higher."""
    rate = getattr(solved.problem, field)
    changes = {f"{rate + step:.2%}": {field: rate + step} if step else {} for step in (-0.01, 0, 0.01)}
    return varied_table(solved, title, changes, columns)
