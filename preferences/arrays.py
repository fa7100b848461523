"""Array types, checked numbers and bisection, shared by all three packages."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from preferences.errors import InputError, invalid
from preferences.tolerances import ROUNDING

Array: TypeAlias = NDArray[Any]
#: One number for all cases of a batch, or an array with a number for each.
PerCase: TypeAlias = float | Array


def checked(
    name: str,
    value: Any,
    *,
    above: float = -np.inf,
    least: float = -np.inf,
    below: float = np.inf,
    most: float = np.inf,
    hint: str = "",
) -> Any:
    """Return `value` as a float or a read-only array, or say which limit it breaks."""
    try:
        numbers = np.array(np.nan if value is None else value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise invalid(name, f"is {value!r}; give a number or an array of numbers") from None
    if numbers.size == 0:
        raise invalid(name, "is empty; give at least one number")
    extremes = (float(numbers),) if numbers.ndim == 0 else (numbers.min(), numbers.max())
    for extreme in extremes:
        if not (above < extreme < below and least <= extreme <= most):
            limits = {"above": above, "at least": least, "below": below, "at most": most}
            wanted = " and ".join(f"{word} {limit:g}" for word, limit in limits.items() if np.isfinite(limit))
            message = f"{name} is {extreme:g}; give a finite number {wanted}".rstrip()
            raise InputError(f"{message}. {hint}" if hint else message, name)
    if numbers.ndim == 0:
        return float(numbers)
    numbers.flags.writeable = False
    return numbers


def whole(name: str, value: Any, *, least: float = 0, most: float = np.inf) -> int:
    """Return `value` as an int; 60.0 counts as whole."""
    number = checked(name, value, least=least, most=most)
    if np.ndim(number) or number != int(number):
        raise invalid(name, f"is {value}; give one whole number")
    return int(number)


def check_field(owner: object, name: str, **limits: Any) -> None:
    """Replace a field of a frozen dataclass by its checked value."""
    if not isinstance(value := getattr(owner, name), Unstated):
        object.__setattr__(owner, name, checked(name, value, **limits))


def check_optional(owner: object, *names: str, **limits: Any) -> None:
    for name in names:
        if getattr(owner, name) is not None:
            check_field(owner, name, **limits)


def distribution(name: str, value: Any, tolerance: float = 1e-6) -> Array:
    """Return probabilities that sum to 1 along the last axis."""
    probabilities = np.atleast_1d(checked(name, value, least=0, most=1 + ROUNDING))
    totals = np.einsum("...i->...", probabilities)[..., None]
    worst = totals.flat[np.abs(totals - 1).argmax()]
    if abs(worst - 1) > tolerance:
        raise invalid(name, f"sum to {worst:.6g}; they must sum to 1")
    return np.asarray(probabilities / totals)


def bisect(holds: Callable[[Array], Array], good: PerCase, bad: PerCase, rounds: int = 55) -> Array:
    """Return, elementwise, the point nearest to `bad` at which `holds` is still true."""
    for _ in range(rounds):
        middle = np.asarray((good + bad) / 2)
        held = holds(middle)
        good, bad = np.where(held, middle, good), np.where(held, bad, middle)
    return np.asarray(good)


def by_rows(function: Callable[..., Array], rows: int, *arguments: Any, axis: int = -1) -> Array:
    """Apply a function to so many rows of its arguments at a time, and join its results along an axis."""
    if (count := len(arguments[0])) <= rows:
        return function(*arguments)
    # Once it has freed one large array, glibc keeps that much, and does not return each part's memory to the system.
    np.empty(1 << 21)
    parts = [function(*(each[at : at + rows] for each in arguments)) for at in range(0, count, rows)]
    return np.concatenate(parts, axis=axis)


class Unstated(float):
    """A default that reads as its number, but can be told from the same number when it was given."""
