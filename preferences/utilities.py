"""Utility functions: linear, power, CRRA, exponential (CARA), and the value function of prospect theory.

Each rises, is 0 at 0, and broadcasts its parameters against the amounts.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, PerCase, bisect, check_field, check_optional
from preferences.batch import Batched
from preferences.errors import invalid
from preferences.tolerances import PRECISION, ROUNDING


class Utility(ABC):
    """The base of all utilities. Subclass it and define `__call__`; `inverse` is then found numerically.

    A utility takes an array of amounts and gives the utility of each. It must rise, and be 0 at 0.

    Raises
    ------
    TypeError
        If `__call__` is not defined.

    Examples
    --------
    >>> class Cube(Utility):
    ...     def __call__(self, amount):
    ...         return amount**3
    >>> float(Cube().inverse(8).round(6))
    2.0
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        nearest = next(vars(each) for each in cls.__mro__ if vars(each).keys() & {"__call__", "inverse"})
        if "inverse" not in nearest:  # a parent's inverse is that of another function
            cls.inverse = Utility.inverse  # type: ignore[method-assign]

    @abstractmethod
    def __call__(self, amount: Array) -> Array:
        """Return the utility of each amount, and -inf for one that cannot be borne."""

    def inverse(self, value: ArrayLike) -> Array:
        """Return the amount that has each utility, and ±inf where no amount has it."""
        target = np.asarray(value, dtype=float)
        reach = np.full(target.shape, 230.0)  # sinh(230) is about 1e100
        with np.errstate(all="ignore"):
            amount = np.sinh(bisect(lambda z: self(np.sinh(z)) >= target, reach, -reach, 110))
            just_below = self(amount - ROUNDING * np.abs(amount) - 1e-25)
            too_low = ~np.isfinite(just_below) & ~np.isclose(self(amount), target, rtol=PRECISION, atol=ROUNDING)
        return np.where(amount > 1e99, np.inf, np.where(too_low | (amount < -1e99), -np.inf, amount))


@dataclass(frozen=True)
class Linear(Utility, Batched):
    """u(x) = x: money counts at face value. It takes no parameters, and raises nothing.

    Examples
    --------
    >>> float(Linear()(25))
    25.0
    """

    def __call__(self, amount: ArrayLike) -> Array:
        return np.asarray(amount, dtype=float)

    def inverse(self, value: ArrayLike) -> Array:
        return np.asarray(value, dtype=float)


class OverWealth(Utility, Batched):
    """A utility of wealth plus the amount. A wealth of None is the problem's default, else 0."""

    wealth: PerCase | None


@dataclass(frozen=True)
class Power(OverWealth):
    """u(x) = (x + wealth)^curvature − wealth^curvature. The papers call the curvature β.

    Parameters
    ----------
    curvature
        Below 1, each further sum counts for less.
    wealth
        What the person has already. By default the problem supplies it.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> float(Power(curvature=0.5, wealth=9)(16))  # √25 − √9
    2.0
    """

    curvature: PerCase = 0.6
    wealth: PerCase | None = None

    def __post_init__(self) -> None:
        check_field(self, "curvature", above=0, most=10)
        check_optional(self, "wealth", least=0)

    def __call__(self, amount: ArrayLike) -> Array:
        total = np.asarray(amount, dtype=float) + wealth_of(self)
        value = np.power(np.abs(total), self.curvature) - np.power(wealth_of(self), self.curvature)
        return np.where(total < 0, -np.inf, value)

    def inverse(self, value: ArrayLike) -> Array:
        total = np.asarray(value, dtype=float) + np.power(wealth_of(self), self.curvature)
        with np.errstate(over="ignore"):
            return np.where(total < 0, -np.inf, np.abs(total) ** (1 / self.curvature) - wealth_of(self))


@dataclass(frozen=True)
class CRRA(OverWealth):
    """u(x) = ((x + wealth)^(1−ρ) − wealth^(1−ρ)) / (1−ρ), which is log(1 + x/wealth) at ρ = 1.

    Parameters
    ----------
    risk_aversion
        ρ, from 0 to 20.
    wealth
        What the person has already. By default the problem supplies it.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> round(float(CRRA(risk_aversion=1, wealth=100)(100)), 4)  # ln 2
    0.6931
    """

    risk_aversion: PerCase = 1.0
    wealth: PerCase | None = None

    def __post_init__(self) -> None:
        check_field(self, "risk_aversion", least=0, most=20)
        check_optional(self, "wealth", least=0)
        if self.wealth is not None:
            self._exponent()

    def _exponent(self) -> Array:
        if np.any((np.asarray(wealth_of(self)) == 0) & (np.asarray(self.risk_aversion) >= 1)):
            raise invalid("wealth", "is 0; CRRA utility with a risk_aversion of 1 or more needs wealth above 0")
        # At exactly 0 the formula is 0/0; this near to it, it is the logarithm to the last digit.
        return np.where(np.asarray(self.risk_aversion) == 1, 1e-30, 1 - self.risk_aversion)

    def __call__(self, amount: ArrayLike) -> Array:
        amount, power, wealth = np.asarray(amount, dtype=float), self._exponent(), wealth_of(self)
        with np.errstate(all="ignore"):
            value = wealth**power * np.expm1(power * np.log1p(amount / wealth))
            value = np.where(wealth == 0, amount**power, value) / power
        ruined = (amount < -wealth) | ((amount == -wealth) & (self.risk_aversion >= 1))
        return np.where(ruined, -np.inf, value)

    def inverse(self, value: ArrayLike) -> Array:
        value, power, wealth = np.asarray(value, dtype=float), self._exponent(), wealth_of(self)
        with np.errstate(all="ignore"):
            amount = wealth * np.expm1(np.log1p(power * value / wealth**power) / power)
            amount = np.where(wealth == 0, (power * value) ** (1 / power), amount)
        return np.asarray(np.where(power * value < -(wealth**power), np.copysign(np.inf, value), amount))


@dataclass(frozen=True)
class Exponential(Utility, Batched):
    """u(x) = 1 − exp(−risk_aversion·x), times `loss_aversion` below 0. Its range ends at 1.

    Parameters
    ----------
    risk_aversion
        Per unit of money. About 1 over the sum at stake is usual.
    loss_aversion
        How many times as much a loss counts.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> round(float(Exponential(0.01)(100)), 4)  # 1 − 1/e
    0.6321
    """

    risk_aversion: PerCase
    loss_aversion: PerCase = 1.0

    def __post_init__(self) -> None:
        check_field(self, "risk_aversion", above=0, hint="About 1 over the sum at stake is usual")
        check_field(self, "loss_aversion", above=0)

    def __call__(self, amount: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            value = -np.expm1(-self.risk_aversion * np.asarray(amount, dtype=float))
            return np.asarray(np.where(value < 0, self.loss_aversion * value, value))

    def inverse(self, value: ArrayLike) -> Array:
        value = np.asarray(value, dtype=float)
        plain = np.where(value < 0, value / self.loss_aversion, np.minimum(value, 1))
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log1p(-plain) / self.risk_aversion)


@dataclass(frozen=True)
class Prospect(Utility, Batched):
    """u(x) = x^curvature, or −loss_aversion·(−x)^curvature_loss below 0.

    Parameters
    ----------
    curvature
        Below 1, each further sum counts for less.
    loss_aversion
        How many times as much a loss counts as a gain of the same size.
    curvature_loss
        The curvature for losses; by default that for gains.
    loss_unit
        With two curvatures, the sum at which `loss_aversion` is the ratio of a loss to a gain.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> Prospect(curvature=0.5, loss_aversion=2)([100, -100]).tolist()
    [10.0, -20.0]
    """

    curvature: PerCase = 0.88
    loss_aversion: PerCase = 2.25
    curvature_loss: PerCase | None = None
    loss_unit: PerCase = field(default=1.0, kw_only=True)

    def __post_init__(self) -> None:
        check_field(self, "curvature", above=0, most=10)
        check_field(self, "loss_aversion", above=0)
        check_optional(self, "curvature_loss", above=0, most=10)
        check_field(self, "loss_unit", above=0)

    def __call__(self, amount: ArrayLike) -> Array:
        amount = np.asarray(amount, dtype=float)
        return np.asarray(np.abs(amount) ** self._power(amount) * np.where(amount < 0, -self._at_a_loss_of_1, 1.0))

    def inverse(self, value: ArrayLike) -> Array:
        value = np.asarray(value, dtype=float)
        size = np.where(value < 0, -value / self._at_a_loss_of_1, value)
        with np.errstate(over="ignore"):
            return np.asarray(np.copysign(size ** (1 / self._power(value)), value))

    @property
    def _at_a_loss_of_1(self) -> PerCase:
        if self.curvature_loss is None or np.all(self.loss_unit == 1):
            return self.loss_aversion
        return self.loss_aversion * self.loss_unit ** (self.curvature - self.curvature_loss)

    def _power(self, signed: Array) -> PerCase:
        if self.curvature_loss is None:
            return self.curvature
        return np.where(signed < 0, self.curvature_loss, self.curvature)


def has_two_curvatures(utility: Utility) -> Array:
    """Return, for each case, whether losses bend otherwise than gains."""
    if not isinstance(utility, Prospect) or utility.curvature_loss is None:
        return np.array(False)
    return np.asarray(utility.curvature_loss != utility.curvature)


def wealth_of(utility: Utility) -> PerCase:
    """Return what the utility adds to each amount."""
    return utility.wealth if isinstance(utility, OverWealth) and utility.wealth is not None else 0.0


def kinks_of(utility: Utility) -> list[PerCase]:
    """Return the amounts at which the utility is not smooth, or its domain ends."""
    return [] if type(utility) is Linear else [-wealth_of(utility)]


def is_built_in(part: object) -> bool:
    """Return whether a utility or a weighting is ours, and so known to behave."""
    return type(part).__module__.startswith("preferences.")


def check_rising(utility: Utility, amounts: ArrayLike) -> None:
    """Refuse a user's utility that falls anywhere between 0 and these amounts."""
    if is_built_in(utility):
        return
    probes = np.linspace(np.min(amounts, initial=0), np.max(amounts, initial=0), 65)
    with np.errstate(all="ignore"):
        values = np.asarray(utility(probes[:, None]))[:, 0]
    probes, values = probes[np.isfinite(values)], values[np.isfinite(values)]
    if (falls := np.diff(values) < -ROUNDING * np.abs(values).max(initial=0)).any():
        at = falls.argmax()
        raise invalid(
            "utility", f"falls between {probes[at]:.6g} and {probes[at + 1]:.6g}; more money must never be worse"
        )
