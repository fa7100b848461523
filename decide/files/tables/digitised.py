"""A digitised Kaplan–Meier curve, made into one that never rises, by isotonic regression."""

from typing import NamedTuple

import numpy as np

from preferences.arrays import Array
from preferences.errors import InputError

#: A hand slips by no more than this share of the picture: across, and up.
_SLIP_IN_TIME, _SLIP_IN_SURVIVAL = 0.02, 0.03
#: Points that are so near in time may be the two ends of one step, in either order.
_ONE_STEP = 0.005
_MOST_DEAD_AT_THE_START = 0.2


class Cleaned(NamedTuple):
    """Rising times, the share alive at each, and what was changed to get them."""

    times: Array
    survival: Array
    changes: list[str]


def cleaned(times: Array, survival: Array, name: str) -> Cleaned:
    """Return the nearest curve. A fault that is too large for a slip of the hand is refused."""
    from scipy.optimize import isotonic_regression

    several = f"{name} holds more than one curve; choose one with `group` (--group), or its rows with `where` (--where)"
    if times[0] > times[-1]:
        times, survival = times[::-1], survival[::-1]
    if survival[0] < min(survival[-1], 0.8) and np.mean(np.diff(survival) < 0) < 0.25:
        raise InputError(
            f"in {name}, the figures rise with time, which is no slip of the hand: they seem to be the share who have "
            "died. Give the share still alive, which is 1 (or 100%) less that"
        )
    slip, changes = _SLIP_IN_TIME * np.ptp(times), []
    if times.min() < -slip or not -_SLIP_IN_SURVIVAL <= survival.min() <= survival.max() <= 1 + _SLIP_IN_SURVIVAL:
        raise InputError(
            f"{name} has times from {times.min():g}, and survival from {survival.min():.1%} to {survival.max():.1%}; "
            "give times from 0, and shares from 0 to 100%"
        )
    if outside := np.count_nonzero((times < 0) | (survival > 1) | (survival < 0)):
        changes.append(f"{_points(outside)} just outside the axes moved onto them")
    times, survival = np.maximum(times, 0), survival.clip(0, 1)

    back = np.maximum.accumulate(times) - times
    if back.max() > slip:  # points in any order will do, if they make one curve
        order = np.lexsort((-survival, times))
        times, survival = times[order], survival[order]
        if _largest_rise(times, survival)[0] > _SLIP_IN_SURVIVAL or np.mean(np.diff(survival) > 0) > 0.25:
            raise InputError(several)
    elif back.any():
        changes.append(f"{_points(np.count_nonzero(back))} that stepped back in time put in line")
        times = isotonic_regression(times).x

    distinct, first = np.unique(times, return_index=True)
    rise, at = _largest_rise(times, survival)
    if rise > _SLIP_IN_SURVIVAL:
        raise InputError(
            f"in {name}, survival rises by {100 * rise:.1f} points up to the time {times[at]:g}, which is no slip of "
            "the hand. If it holds more than one curve, choose the rows with `where` (--where)"
        )
    if len(times) > 3 and len(distinct) == len(times) / 2 and _are_two(survival):
        raise InputError(several)
    lowest = np.minimum.reduceat(survival, first)
    falling = isotonic_regression(lowest, increasing=False).x
    if (np.diff(lowest) > 0).any():
        moved = np.abs(falling - lowest)
        changes.append(
            f"small rises levelled by isotonic regression, which moved {_points(np.count_nonzero(moved > 1e-12))} by "
            f"at most {100 * moved.max():.2g} points"
        )
    if distinct[0] == 0 and 0 < 1 - falling[0] <= _MOST_DEAD_AT_THE_START:
        changes.append(f"the {1 - falling[0]:.1%} who die at time 0 left out, since this person is alive")
        falling = falling / falling[0]
    # A curve that is drawn in steps has two points at each death. The upper says that nobody died until then.
    highest = np.maximum.reduceat(survival, first)
    steps = np.flatnonzero((highest > lowest)[1:] & (np.diff(falling) < 0)) + 1
    upper = np.minimum(highest[steps] * falling[0] / lowest[0], falling[steps - 1])
    just_before = distinct[steps] - 1e-6 * np.diff(distinct)[steps - 1]
    return Cleaned(
        np.insert(distinct, steps, just_before), np.insert(falling, steps, np.maximum(upper, falling[steps])), changes
    )


def _points(count: int | np.integer) -> str:
    return "1 point" if count == 1 else f"{count:,} points"


def _largest_rise(times: Array, survival: Array) -> tuple[float, int]:
    """Above the lowest point that is clearly earlier; and where it is."""
    earlier = np.searchsorted(times, times - _ONE_STEP * np.ptp(times))
    rises = survival - np.append(np.inf, np.minimum.accumulate(survival))[earlier]
    return float(rises.max()), int(rises.argmax())


def _are_two(survival: Array) -> bool:
    """With two points at every time: whether they are two curves, since a step begins where the last one ended."""
    pairs = np.sort(survival.reshape(-1, 2), axis=1)
    return bool(np.median(np.abs(pairs[1:, 1] - pairs[:-1, 0])) > _SLIP_IN_SURVIVAL / 3)
