"""Probability weighting (distortion) functions. Each rises from w(0) = 0 to w(1) = 1."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, PerCase, check_field, checked
from preferences.batch import Batched
from preferences.errors import invalid
from preferences.tolerances import PRECISION, ROUNDING


class Weighting(ABC):
    """The base of all weightings. Subclass it and define `__call__`.

    A weighting takes an array of probabilities and gives the weight of each. It must rise from 0 to 1.

    Raises
    ------
    TypeError
        If `__call__` is not defined.

    Examples
    --------
    >>> class Squared(Weighting):
    ...     def __call__(self, probability):
    ...         return probability**2
    >>> float(Preference(Linear(), Squared()).value([100, 0], [0.5, 0.5]))
    25.0
    """

    @abstractmethod
    def __call__(self, probability: Array) -> Array:
        """Return the weight of each probability."""


class _BuiltIn(Weighting, Batched):
    def __call__(self, probability: ArrayLike, complement: Array | None = None) -> Array:
        if complement is not None:
            return self._weigh(np.asarray(probability), complement)
        checked("probability", probability, least=-ROUNDING, most=1 + ROUNDING)
        clipped = np.clip(np.asarray(probability, dtype=float), 0, 1)
        return self._weigh(clipped, 1 - clipped)

    @abstractmethod
    def _weigh(self, probability: Array, complement: Array) -> Array: ...


@dataclass(frozen=True)
class NoWeighting(_BuiltIn):
    """w(p) = p: chances count at face value. It takes no parameters.

    Raises
    ------
    ValueError
        When it is called with a probability outside 0 to 1.

    Examples
    --------
    >>> float(NoWeighting()(0.1))
    0.1
    """

    def _weigh(self, probability: Array, complement: Array) -> Array:
        return probability


@dataclass(frozen=True)
class TverskyKahneman(_BuiltIn):
    """w(p) = p^γ / (p^γ + (1−p)^γ)^(1/γ).

    Parameters
    ----------
    gamma
        The bend. Below 1, small chances count for more than their size, and large ones for less. It must be at
        least 0.2792.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> round(float(TverskyKahneman(0.61)(0.1)), 3)
    0.186
    """

    gamma: PerCase = 0.61

    def __post_init__(self) -> None:
        hint = "Below 0.2792 the Tversky–Kahneman weighting is not monotone; the Prelec weighting is"
        check_field(self, "gamma", least=0.2792, most=10, hint=hint)

    def _weigh(self, probability: Array, complement: Array) -> Array:
        raised = probability**self.gamma
        return np.asarray(raised / (raised + complement**self.gamma) ** (1 / self.gamma))


@dataclass(frozen=True)
class _TwoParameters(_BuiltIn):
    gamma: PerCase = 0.61
    delta: PerCase = 1.0

    def __post_init__(self) -> None:
        check_field(self, "gamma", above=0, most=10)
        check_field(self, "delta", above=0)


class Prelec(_TwoParameters):
    """w(p) = exp(−δ(−ln p)^γ).

    Parameters
    ----------
    gamma
        The bend. Below 1, small chances count for more than their size, and large ones for less.
    delta
        The depth. Above 1, every chance counts for less.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> float(Prelec(gamma=1, delta=2)(0.5).round(6))
    0.25
    """

    def _weigh(self, probability: Array, complement: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(np.exp(-self.delta * np.log1p(complement / probability) ** self.gamma))


class LinearInLogOdds(_TwoParameters):
    """w(p) = δp^γ / (δp^γ + (1−p)^γ).

    Parameters
    ----------
    gamma
        The bend. Below 1, small chances count for more than their size, and large ones for less.
    delta
        The height. Above 1, every chance counts for more.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> float(LinearInLogOdds(gamma=0.5, delta=3)(0.5).round(6))
    0.75
    """

    def _weigh(self, probability: Array, complement: Array) -> Array:
        raised = self.delta * probability**self.gamma
        return np.asarray(raised / (raised + complement**self.gamma))


def weigh(weighting: Weighting, probability: Array, complement: Array) -> Array:
    """Return the weights, given also 1 − probability, which near 1 cannot be had by subtraction."""
    if isinstance(weighting, _BuiltIn) and type(weighting).__call__ is _BuiltIn.__call__:
        return weighting(probability, complement)
    return weighting(probability / (probability + complement))


def check_weighting(weighting: Weighting) -> None:
    probes = np.linspace(0, 1, 201)
    with np.errstate(all="ignore"):
        weights = np.asarray(weighting(probes[:, None]))[:, 0]
    if not np.allclose(weights[[0, -1]], [0, 1], rtol=0, atol=PRECISION):
        raise invalid("weighting", f"has w(0) = {weights[0]:g} and w(1) = {weights[-1]:g}; they must be 0 and 1")
    if not (rises := np.diff(weights) >= -ROUNDING).all():
        raise invalid("weighting", f"falls after a probability of {probes[rises.argmin()]:g}; it must rise from 0 to 1")
