"""From a [preference] section to a utility function, a probability weighting and a decision criterion."""

from dataclasses import MISSING, fields
from functools import reduce
from operator import or_
from typing import Any, Literal, TypeVar, get_args

from pydantic import create_model

from decide.cases.context import Context
from decide.cases.errors import fault
from decide.cases.fields import Section, Word
from decide.cases.registry import registered
from decide.cases.sections import ModelSection
from preferences import CRRA, Criterion, Exponential, Linear, Power, Preference, Prospect, Utility, Weighting
from preferences.models import DISAPPOINTMENT, GAMMA_LOSS, WEIGHTINGS
from preferences.preference import TIME_AND_DOUBT

S = TypeVar("S", bound=Section)
BUILT_IN_PARTS: dict[type, dict[str, Any]] = {
    Utility: {"linear": Linear, "power": Power, "exponential": Exponential, "crra": CRRA, "prospect": Prospect},
    Weighting: WEIGHTINGS,
    Criterion: {},
}
#: The keys that choose the parts, which no part may have as a field.
CHOOSING = ("model", "utility", "weighting", "basis", "criterion")
#: The utility and the weighting of each named model.
USUAL_PARTS = {
    "expected-value": ("linear", "none"),
    "expected-utility": ("power", "none"),
    "rank-dependent": ("power", "tk"),
    "prospect": ("prospect", "tk"),
    "disappointment": ("power", "none"),
}


def parts(role: type) -> dict[str, Any]:
    """Return the utilities, the weightings or the criteria that a case can name."""
    return BUILT_IN_PARTS[role] | {plugin.name: plugin.cls for plugin in registered(role)}


def build_preference(key: str, chosen: ModelSection, context: Context) -> Preference:
    """Return the model with its changes, and warn of keys that it does not use."""
    usual_utility, usual_weighting = USUAL_PARTS[chosen.model]
    utility = parts(Utility)[chosen.utility or usual_utility]
    weighting = parts(Weighting)[chosen.weighting or usual_weighting]
    given = {name: value for name, value in chosen if value is not None and name not in CHOOSING}
    if utility is Exponential and "risk_aversion" not in given:
        raise fault(
            f"{key}.risk_aversion", "is missing; exponential utility needs it; 1 over the benefit is usual", "missing"
        )
    criterion = _criterion_named(key, chosen.criterion)
    of_utility, of_gains = _arguments(key, utility, given), _arguments(key, weighting, given)
    of_criterion = _arguments(key, criterion, given) if criterion else {}
    names = [*of_utility, *of_gains, *of_criterion]
    if shared := [name for name in names if names.count(name) > 1]:
        raise fault(
            f"{key}.{shared[0]}", "is a field of both the utility and the weighting, or of the criterion; rename one"
        )
    attitudes = {name: given[name] for name in (*TIME_AND_DOUBT, "disappointment") if name in given.keys() - names}
    if chosen.model == "disappointment":
        attitudes.setdefault("disappointment", DISAPPOINTMENT)
    used, losses = {*names, *attitudes}, None
    if attitudes.get("pessimism", 1) != 1 and "ambiguity" not in attitudes:
        context.warn("no-effect", f"{key}.pessimism", f"{key}.pessimism has no effect without {key}.ambiguity.")
    if given.get("loss_unit", 1) != 1 and utility is Prospect and "curvature_loss" not in given:
        context.warn("no-effect", f"{key}.loss_unit", f"{key}.loss_unit has no effect without {key}.curvature_loss.")
    if chosen.model == "prospect" and utility is Exponential:
        of_utility.setdefault("loss_aversion", Prospect.loss_aversion)
    with context.at(key):
        own_utility, gains = utility(**of_utility), weighting(**of_gains)
    if chosen.model == "prospect" and weighting is not WEIGHTINGS["none"]:
        of_losses = dict(of_gains)
        if hasattr(gains, "gamma"):
            used.add("gamma_loss")
            usual_gamma = GAMMA_LOSS if weighting in WEIGHTINGS.values() else gains.gamma
            of_losses["gamma"] = given.get("gamma_loss", usual_gamma)
        if hasattr(gains, "delta") and "delta_loss" in given:
            used.add("delta_loss")
            of_losses["delta"] = given["delta_loss"]
        with context.at(key, gamma=f"{key}.gamma_loss", delta=f"{key}.delta_loss"):
            losses = weighting(**of_losses)
    for name in given:
        if name not in used:
            context.warn("no-effect", f"{key}.{name}", f"{key}.{name} has no effect under this {chosen.model} model.")
    with context.at(key):
        attitudes["criterion"] = criterion(**of_criterion) if criterion else None
        return Preference(own_utility, gains, losses, getattr(chosen, "basis", "present-value"), **attitudes)


def _criterion_named(key: str, name: str | None) -> Any:
    known = parts(Criterion)
    if name is not None and name not in known:
        mend = f"give one of {', '.join(known)}" if known else "register a preferences.Criterion under that name first"
        raise fault(f"{key}.criterion", f"is '{name[:60]}', which is not registered; {mend}")
    return known.get(name or "")


def _arguments(key: str, part: Any, given: dict[str, Any]) -> dict[str, Any]:
    for field in fields(part):
        is_required = field.init and field.default is MISSING and field.default_factory is MISSING
        if is_required and field.name not in given:
            raise fault(f"{key}.{field.name}", f"is missing; {part.__name__} has no default for it", "missing")
    return {field.name: given[field.name] for field in fields(part) if field.init and field.name in given}


def with_registered_parts(model: type[S]) -> type[S]:
    """Return the schema with the names and keys of the registered parts in each preference."""
    if not (plugins := [plugin for role in BUILT_IN_PARTS for plugin in registered(role)]):
        return model
    changes: dict[str, Any] = {}
    if issubclass(model, ModelSection):
        for key, role in (("utility", Utility), ("weighting", Weighting)):
            changes[key] = Word[Literal[tuple(parts(role))]] | None, None  # type: ignore[misc]
        for name in dict.fromkeys(name for plugin in plugins for name in plugin.keys):
            types = [plugin.keys[name][0] for plugin in plugins if name in plugin.keys]
            built_in = [model.model_fields[name].annotation] if name in model.model_fields else []
            changes[name] = reduce(or_, [*types, *built_in, None]), None
    for name, field in model.model_fields.items():
        section, *optional = get_args(field.annotation) or [field.annotation]
        if not (isinstance(section, type) and issubclass(section, Section)):
            continue
        if (extended := with_registered_parts(section)) is not section:
            changes[name] = extended | None if optional else extended, field
    return create_model(model.__name__, __base__=model, __doc__=model.__doc__, **changes) if changes else model
