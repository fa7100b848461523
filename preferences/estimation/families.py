"""A parametric family of preferences, with free and fixed parameters. A code is one on the scale of the search."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, Field, dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from preferences.arrays import Array
from preferences.errors import InputError
from preferences.estimation.fitting import RANGES
from preferences.estimation.trials import Trials
from preferences.preference import Preference
from preferences.utilities import CRRA, Exponential, OverWealth, Prospect
from preferences.weightings import NoWeighting

#: The parameters of how a person answers, which are no part of a preference.
OF_ANSWERS = ("sensitivity", "intercept", "error")
UTILITY, GAINS, LOSSES = "utility", "gains", "losses"
#: Losses share these with gains, unless a model asks for them.
OPTIONAL = ("curvature_loss", "delta_loss")
#: With two curvatures, loss aversion is searched at a typical loss, so that no other result depends on the currency.
_AVERSION_AT_A_TYPICAL_LOSS = (0.05, 40.0)


@dataclass(frozen=True)
class Parameter:
    """A parameter with its range. It is searched on the scale of its logarithm, if it is always positive."""

    name: str
    low: float
    high: float
    #: The value to assume where the answers say nothing.
    neutral: float
    #: What is added before the logarithm is taken.
    shift: float = 0.0

    def coded(self, value: Any) -> Any:
        """Return a value on the scale of the search."""
        return np.log(np.add(value, self.shift)) if self.low + self.shift > 0 else value

    def decoded(self, code: Any) -> Any:
        """The reverse, kept within the range."""
        return np.clip(np.exp(code) - self.shift if self.low + self.shift > 0 else code, self.low, self.high)


# The sensitivity is searched in units of the utility of the largest amount, so that no result depends on the currency.
_SENSITIVITY = Parameter("sensitivity", 0.01, 1000, 10)
_INTERCEPT = Parameter("intercept", -30, 30, 0)
_ERROR = Parameter("error", 0.002, 1, 0.1)
_DISAPPOINTMENT = Parameter("disappointment", -0.9, 9, 0, shift=1)


@dataclass(frozen=True)
class Family:
    """A utility and a weighting, as dataclasses, with the parameters that are `free` and those that are `fixed`.

    With `losses_apart`, losses are weighted from the worst, and take `gamma_loss` and any `delta_loss`.
    """

    utility: Any
    weighting: Any
    losses_apart: bool
    free: tuple[Parameter, ...]
    fixed: Mapping[str, float]
    typical_loss: float = 1.0
    #: Whether Gul's criterion stands in place of the weighting, with the parameter `disappointment`.
    is_disappointed: bool = False

    @classmethod
    def of(
        cls,
        utility: Any,
        weighting: Any,
        losses_apart: bool,
        trials: Trials,
        fixed: Mapping[str, float],
        intercept: bool,
        optional: Collection[str] = (),
        *,
        is_disappointed: bool = False,
    ) -> Self:
        """Free every numeric field that is not `fixed`. Of `fixed`, keep what this model has."""
        losses_apart = losses_apart and weighting is not NoWeighting
        held = _usually_fixed(utility, losses_apart, trials) | dict(fixed)
        free = [_SENSITIVITY if trials.are_choices else _ERROR]
        if trials.are_choices and (intercept or "intercept" in held):
            free.append(_INTERCEPT)
        names = [parameter.name for parameter in free]
        unwanted = {"loss_unit", *(name for name in OPTIONAL if name not in optional and name not in held)}
        for part in (utility, weighting):
            for field in fields(part):
                if not field.init or (part is Prospect and field.name in unwanted):
                    continue
                names.append(field.name)
                if parameter := _parameter(part, field, trials.scale, held):
                    free.append(parameter)
        if is_disappointed:
            names.append(_DISAPPOINTMENT.name)
            free.append(_DISAPPOINTMENT)
        for name in ("gamma", "delta") if losses_apart else ():
            if name in {field.name for field in fields(weighting)} and f"{name}_loss" not in unwanted:
                names.append(f"{name}_loss")
                free += [replace(each, name=f"{name}_loss") for each in free if each.name == name]
        if utility is Prospect and "curvature_loss" in names:
            at_typical = Parameter("loss_aversion", *_AVERSION_AT_A_TYPICAL_LOSS, 1.0)
            free = [at_typical if each.name == at_typical.name else each for each in free]
        free, losses = [each for each in free if each.name not in held], -trials.amounts[trials.amounts < 0]
        typical_loss = float(np.exp(np.log(losses).mean())) if len(losses) else 1.0
        own_fixed = {name: held[name] for name in names if name in held}
        family = cls(utility, weighting, losses_apart, tuple(free), own_fixed, typical_loss, is_disappointed)
        family.preference({})
        return replace(family, free=tuple(map(family.permitted, free)))

    @cached_property
    def names(self) -> list[str]:
        """Every parameter, free or fixed."""
        return [*(each.name for each in self.free), *self.fixed]

    @cached_property
    def per_unit_of_money(self) -> list[str]:
        """The free parameters that are searched in other units than their own, in which they have no range."""
        has_two_curvatures = self.utility is Prospect and "curvature_loss" in self.names
        names = ["sensitivity", "loss_aversion"] if has_two_curvatures else ["sensitivity"]
        return [each.name for each in self.free if each.name in names]

    @cached_property
    def box(self) -> Array:
        """The coded low, neutral and high values, (3, parameters)."""
        return np.array([each.coded([each.low, each.neutral, each.high]) for each in self.free]).reshape(-1, 3).T

    @cached_property
    def keys(self) -> dict[str, dict[str, str]]:
        """For each part, the parameter that each of its fields takes."""
        of_utility, of_gains = (
            {each.name: each.name for each in fields(part)} for part in (self.utility, self.weighting)
        )
        keys = {UTILITY: of_utility, GAINS: of_gains}
        if self.losses_apart:
            keys[LOSSES] = {name: f"{name}_loss" if f"{name}_loss" in self.names else name for name in of_gains}
        return keys

    def values(self, codes: Array) -> dict[str, Any]:
        """Return every parameter by its name, from codes (..., parameters)."""
        values = {**self.fixed, **{each.name: each.decoded(codes[..., at]) for at, each in enumerate(self.free)}}
        if "loss_aversion" in self.per_unit_of_money:
            values["loss_aversion"] *= self.typical_loss ** (values["curvature"] - values["curvature_loss"])
        return values

    def part(self, role: str, values: Mapping[str, Any]) -> Any:
        """Return the utility, or the weighting of gains or of losses."""
        make = self.utility if role == UTILITY else self.weighting
        return make(**{field: values[name] for field, name in self.keys[role].items() if name in values})

    def preference(self, values: Mapping[str, float]) -> Preference:
        """Return the preference at these values, and at the neutral ones for the rest."""
        values = {**self.fixed, **{each.name: each.neutral for each in self.free}, **values}
        theta = values["disappointment"] if self.is_disappointed else 0.0
        return Preference(*(self.part(role, values) for role in self.keys), disappointment=theta)

    def holding(self, parameter: Parameter) -> "Family":
        """Return the family with a parameter fixed at its neutral value."""
        free = tuple(each for each in self.free if each != parameter)
        return replace(self, free=free, fixed={**self.fixed, parameter.name: parameter.neutral})

    def permitted(self, parameter: Parameter) -> Parameter:
        """Narrow a range to where a user's class accepts it, and gives a utility or a weighting that rises."""

        def works(value: float) -> bool:
            try:
                self.preference({parameter.name: value})
            except (ValueError, ArithmeticError):
                return False
            return True

        low, high = (_farthest(works, parameter, end) for end in (parameter.low, parameter.high))
        return replace(parameter, low=low, high=high)


def _farthest(works: Callable[[float], bool], parameter: Parameter, end: float) -> float:
    good, bad = parameter.neutral, end
    if works(end):
        return end
    for _ in range(20):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return good


def _usually_fixed(utility: Any, losses_apart: bool, trials: Trials) -> dict[str, float]:
    """Wealth cannot be told from curvature, so it is the least that bears every loss."""
    if issubclass(utility, OverWealth):
        return {"wealth": 2 * trials.scale if utility is CRRA else max(0.0, -float(trials.amounts.min()))}
    return {"loss_aversion": 1.0} if utility is Exponential and not losses_apart else {}


def _parameter(part: Any, field: Field[Any], scale: float, held: Mapping[str, float]) -> Parameter | None:
    """None for a field that keeps its default, as it is no number or has no range."""
    name = field.name
    default: Any = field.default
    if part is Exponential and name == "risk_aversion":
        return Parameter(name, 0.01 / scale, 10 / scale, 0.3 / scale)
    if part.__module__.startswith("preferences.") and name in RANGES:
        return Parameter(name, *RANGES[name], 1.0)
    is_number = isinstance(default, int | float) and not isinstance(default, bool)
    if "range" in field.metadata:
        low, high = field.metadata["range"]
        return Parameter(name, low, high, float(np.clip(default if is_number else (low + high) / 2, low, high)))
    if is_number and default > 0 and field.type not in (int, "int"):
        return Parameter(name, default / 10, default * 10, float(default))
    if default is MISSING and field.default_factory is MISSING and name not in held:
        raise InputError(
            f'{name} of {part.__name__} has no default; fix it, or give the field metadata={{"range": (a, b)}}'
        )
    return None
