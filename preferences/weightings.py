"""Probability weightings. Each rises from w(0) = 0 to w(1) = 1."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, PerCase, check_field, checked
from preferences.batch import Batched
from preferences.errors import invalid
from preferences.tolerances import PRECISION, ROUNDING


class Weighting(ABC):
    """Subclass this and define `__call__`."""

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
    """w(p) = p."""

    def _weigh(self, probability: Array, complement: Array) -> Array:
        return probability


@dataclass(frozen=True)
class TverskyKahneman(_BuiltIn):
    """w(p) = p^γ / (p^γ + (1−p)^γ)^(1/γ)."""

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
    """w(p) = exp(−δ(−ln p)^γ)."""

    def _weigh(self, probability: Array, complement: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(np.exp(-self.delta * np.log1p(complement / probability) ** self.gamma))


class LinearInLogOdds(_TwoParameters):
    """w(p) = δp^γ / (δp^γ + (1−p)^γ)."""

    def _weigh(self, probability: Array, complement: Array) -> Array:
        raised = self.delta * probability**self.gamma
        return np.asarray(raised / (raised + complement**self.gamma))


def weigh(weighting: Weighting, probability: Array, complement: Array) -> Array:
    """Return the weights, given also 1 − probability, which near 1 cannot be had by subtraction."""
    if isinstance(weighting, _BuiltIn) and type(weighting).__call__ is _BuiltIn.__call__:
        return weighting(probability, complement)
    return weighting(probability / (probability + complement))


def check_weighting(weighting: Weighting) -> None:
    """Refuse a weighting that does not rise from w(0) = 0 to w(1) = 1."""
    probes = np.linspace(0, 1, 201)
    with np.errstate(all="ignore"):
        weights = np.asarray(weighting(probes[:, None]))[:, 0]
    if not np.allclose(weights[[0, -1]], [0, 1], rtol=0, atol=PRECISION):
        raise invalid("weighting", f"has w(0) = {weights[0]:g} and w(1) = {weights[-1]:g}; they must be 0 and 1")
    if not (rises := np.diff(weights) >= -ROUNDING).all():
        raise invalid("weighting", f"falls after a probability of {probes[rises.argmin()]:g}; it must rise from 0 to 1")
