"""Decision criteria: the Choquet integral of rank-dependent utility, Gul's disappointment aversion, or a user's."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array, PerCase
from preferences.errors import invalid
from preferences.ranking import rank_dependent_value
from preferences.weightings import Weighting


class Criterion(ABC):
    """The base of all criteria. Subclass it and define `__call__`.

    The utility and the discounting give each scenario its worth, and a criterion turns those into one value.

    Raises
    ------
    TypeError
        If `__call__` is not defined.

    Examples
    --------
    >>> class Worst(Criterion):
    ...     def __call__(self, worths, probabilities):
    ...         return worths.min(axis=-1)
    >>> float(Preference(Linear(), criterion=Worst()).value([100, 20], [0.5, 0.5]))
    20.0
    """

    @abstractmethod
    def __call__(self, worths: Array, probabilities: Array) -> Array:
        """Return the value (...) of each row of finite worths (..., scenarios). The probabilities have that shape."""


@dataclass(frozen=True)
class RankDependence(Criterion):
    """The Choquet integral of Quiggin (1982). With no weighting it is the mean."""

    gains: Weighting
    losses: Weighting | None

    def __call__(self, worths: Array, probabilities: Array) -> Array:
        worths, probabilities = np.moveaxis(worths, -1, 0), np.moveaxis(probabilities, -1, 0)
        return rank_dependent_value(worths, probabilities, self.gains, self.losses)


@dataclass(frozen=True)
class Disappointment(Criterion):
    """Gul (1991): a mean in which what falls short of the value counts 1 + θ times. It is an expectile."""

    theta: PerCase

    def __call__(self, worths: Array, probabilities: Array) -> Array:
        weighted = worths * probabilities
        value = mean = weighted.sum(axis=-1)
        fell_short = np.zeros(weighted.shape, bool)
        # Newton's method on a broken line ends exactly, when the same scenarios fall short twice running.
        for _ in range(min(worths.shape[-1] + 1, 50)):
            if np.array_equal(falls_short := worths < value[..., None], fell_short):
                break
            extra, chance = (np.einsum("...s,...s->...", each, falls_short) for each in (weighted, probabilities))
            value, fell_short = (mean + self.theta * extra) / (1 + self.theta * chance), falls_short
        return np.asarray(value)


def check_criterion(criterion: Criterion) -> None:
    """Refuse one that mixes its rows, or that falls when every worth rises. Its first use finds any other fault."""
    worths, chances = np.array([[9.0, 4.0, 2.0], [19.0, 14.0, 12.0]]), np.tile([0.2, 0.5, 0.3], (2, 1))
    name = type(criterion).__name__
    try:
        both, first, second = (
            checked_value(criterion, name, worths[rows], chances[rows]) for rows in ([0, 1], [0], [1])
        )
    except (ValueError, IndexError):
        return
    if not np.allclose(both, [first.item(), second.item()]):
        raise invalid(
            "criterion", f"{name} values a row otherwise beside another; give axis=-1 to each sum, mean or minimum"
        )
    if second < first:
        raise invalid("criterion", f"{name} falls when every worth rises; the higher value must be the better")


def checked_value(criterion: Criterion, name: str, worths: Array, probabilities: Array) -> Array:
    """Return what a user's criterion gives, or say what is wrong with that. It is shown nothing that cannot happen."""
    if not (can_happen := probabilities.reshape(-1, probabilities.shape[-1]).any(axis=0)).all():
        worths, probabilities = worths[..., can_happen], probabilities[..., can_happen]
    chances = np.broadcast_to(probabilities, worths.shape)
    if not probabilities.all():
        likeliest = np.take_along_axis(worths, chances.argmax(axis=-1)[..., None], axis=-1)
        worths = np.where(chances > 0, worths, likeliest)
    try:
        with np.errstate(all="ignore"):
            value = np.asarray(criterion(np.array(worths, order="C"), chances))
    except ValueError as error:
        error.add_note(f"A criterion gets many rows at once, here as {worths.shape}; work along axis=-1 alone.")
        raise
    if value.shape != worths.shape[:-1] or value.dtype.kind not in "fiu":
        found = f"the shape {value.shape}" if value.dtype.kind in "fiu" else "no numbers"
        raise invalid(
            "criterion",
            f"{name} returned {found} for scenarios of the shape {worths.shape}; it must drop the last axis alone, "
            "so give axis=-1 to each sum, mean or minimum, and return the result",
        )
    if not (value < np.inf).all():
        raise invalid(
            "criterion",
            f"{name} returned NaN or infinity; it must value any finite worths, though they be negative or all alike",
        )
    return value.astype(float, copy=False)
