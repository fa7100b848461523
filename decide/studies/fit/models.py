"""Model specifications by name, such as "prospect" or "exponential+prelec+delta=1"."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from decide.cases.fields import keyword
from decide.cases.preferences import USUAL_PARTS, parts
from preferences import Utility, Weighting
from preferences.errors import InputError, plugin_refusals
from preferences.estimation.families import OPTIONAL, Family
from preferences.estimation.trials import Trials
from preferences.models import MODELS


@dataclass(frozen=True)
class Model:
    """A model as [preference] would name it, with the parameters that its own name fixes."""

    name: str
    model: str
    utility: str
    weighting: str
    fixed: Mapping[str, float]
    #: What losses have of their own, beside gamma_loss.
    optional: tuple[str, ...] = ()

    @classmethod
    def named(cls, name: str) -> Self:
        """Without one of the four models, a weighting implies rank dependence, and a utility alone none."""
        known: dict[str, Any] = {"model": USUAL_PARTS, "utility": parts(Utility), "weighting": parts(Weighting)}
        chosen: dict[str, str] = {}
        fixed, optional = {}, []
        for word in name.split("+"):
            key, equals, value = word.partition("=")
            if equals:
                fixed[key.strip()] = value
            elif (parameter := keyword(word).replace("-", "_")) in OPTIONAL:
                optional.append(parameter)
            elif role := next((role for role in known if keyword(word) in known[role] and role not in chosen), None):
                chosen[role] = keyword(word)
            else:
                raise InputError(
                    f"there is no model '{name}'; give one of {', '.join(USUAL_PARTS)}, or join with + one utility "
                    f"({', '.join(known['utility'])}) and one weighting ({', '.join(known['weighting'])}), "
                    "as in prospect+prelec; and curvature_loss or delta_loss to give losses their own"
                )
        implied = "prospect" if optional else "rank-dependent" if "weighting" in chosen else "expected-utility"
        model = chosen.get("model", implied)
        utility, weighting = USUAL_PARTS[model]
        utility, weighting = chosen.get("utility", utility), chosen.get("weighting", weighting)
        if model == "disappointment" and weighting != "none":
            raise InputError(f"there is no model '{name}', since disappointment goes with no weighting; leave one out")
        return cls(name, model, utility, weighting, numbers_in(fixed), tuple(optional))

    def family(self, trials: Trials, fixed: Mapping[str, float], intercept: bool) -> Family:
        """Return the parameters to find, given those that are `fixed` in every model that has them."""
        utility, weighting = parts(Utility)[self.utility], parts(Weighting)[self.weighting]
        try:
            with plugin_refusals():
                family = Family.of(
                    utility,
                    weighting,
                    self.model == "prospect",
                    trials,
                    {**fixed, **self.fixed},
                    intercept,
                    self.optional,
                    is_disappointed=self.model == "disappointment",
                )
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        if unknown := {*self.fixed, *self.optional} - set(family.names):
            raise InputError(
                f"{self.name} has no parameter {min(unknown)}; it has {', '.join(each.name for each in family.free)}"
            )
        if not family.free:
            raise InputError(f"{self.name} has no parameter left to fit; leave at least the sensitivity or error free")
        if family.fixed.get("wealth", math.inf) < -trials.amounts.min():
            raise InputError(f"wealth is below the largest loss; give at least {-trials.amounts.min():g}")
        return family


def models_named(names: str | Sequence[str] | None) -> list[Model]:
    """Return the models, which by default are the four."""
    names = names.split(",") if isinstance(names, str) else list(MODELS if names is None else names)
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError("give at least one model, each by its name")
    return [Model.named(name) for name in dict.fromkeys(name.strip() for name in names)]


def numbers_in(fixed: Mapping[str, Any]) -> dict[str, float]:
    numbers = {}
    for name, value in fixed.items():
        try:
            numbers[name] = float(value)
        except (TypeError, ValueError):
            numbers[name] = math.nan
        if not math.isfinite(numbers[name]) or (name in ("sensitivity", "error") and numbers[name] <= 0):
            raise InputError(f"{name} is fixed at '{value}'; give a number that it can take, such as 1")
    return numbers
