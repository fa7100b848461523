"""Maximum likelihood by Fisher scoring within bounds, with Levenberg–Marquardt damping, for many problems at once.

SciPy's optimisers take one problem at a time, and a population has thousands.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from preferences.arrays import Array
from preferences.estimation.likelihood import Likelihood, Local
from preferences.estimation.trials import Groups

#: From the numbers of some problems, and their codes.
Function = Callable[[Array, Array], Local]


def _ascend(function: Function, starts: Array, box: Array, steps: int, gain: float) -> tuple[Array, Local]:
    """Climb from each start (M, k) until a step promises less than `gain`."""
    low, _, high = box
    codes, active = np.clip(starts, low, high), np.arange(len(starts))
    here, damping = function(active, codes), np.full(len(starts), 1e-2)
    for _ in range(steps):
        gradient, information, at = here.gradient[active], here.information[active], codes[active]
        free = ~(((at <= low) & (gradient < 0)) | ((at >= high) & (gradient > 0)))
        damped = information * free[:, None] * free[..., None] + damping[active, None, None] * np.eye(len(low))
        step = np.linalg.solve(damped, (gradient * free)[..., None])[..., 0]
        promising = (step * gradient).sum(axis=1) > gain
        if not promising.any():
            break
        active, at, step = active[promising], at[promising], step[promising]
        gradient, information = gradient[promising], information[promising]
        step = np.clip(at + step / np.abs(step).max(axis=1, keepdims=True).clip(min=1), low, high) - at
        there = function(active, at + step)
        predicted = np.einsum("mi,mi->m", step, gradient - np.einsum("mij,mj->mi", information, step) / 2)
        gained = there.value - here.value[active]
        better = gained > 0
        codes[active[better]] = np.clip(at + step, low, high)[better]
        for old, new in zip(here, there, strict=True):
            old[active[better]] = new[better]
        # A step that fell well short was too long: damp the next by as much curvature as it overlooked.
        overlooked = 2 * (predicted - gained) / np.maximum((step**2).sum(axis=1), 1e-300)
        raised = np.clip(overlooked, 2 * damping[active], 1e3 * damping[active] + 1)
        damping[active] = np.where(better & (gained > 0.5 * predicted), np.maximum(damping[active] / 3, 1e-7), raised)
    return codes, here


def best_of(function: Function, starts: Array, box: Array, steps: int = 300, gain: float = 1e-7) -> tuple[Array, Local]:
    """Return each problem's best codes (M, k) from starts (count, M, k). Of those that tie, the first wins."""
    count, size = starts.shape[:2]
    flat = starts.reshape(count * size, -1)
    codes, local = _ascend(lambda which, at: function(which % size, at), flat, box, steps, gain)
    values = local.value.reshape(count, size)
    best = (values >= values.max(axis=0) - 1e-9).argmax(axis=0) * size + np.arange(size)
    return codes[best], Local(*(each[best] for each in local))


def most_likely(likelihood: Likelihood, groups: Groups, starts: Array, gain: float = 1e-7) -> tuple[Array, Local]:
    """The same for the likelihood of each group; starts (count, 1, k) serve all groups."""
    starts = np.broadcast_to(starts, (len(starts), len(groups), starts.shape[-1]))
    return best_of(partial(likelihood.local, groups), starts, likelihood.family.box, gain=gain)


def even_points(count: int, size: int) -> Array:
    """Return points that fill the unit cube evenly, from its centre on: Richtmyer's sequence.

    Importing SciPy's own sequences would take longer than a small fit.
    """
    primes = [number for number in range(2, 20 * size) if all(number % divisor for divisor in range(2, number))]
    return np.asarray((np.outer(np.arange(count), np.sqrt(primes[:size])) + 0.5) % 1)


def spread_starts(box: Array, count: int) -> Array:
    low, neutral, high = box
    fractions = 2 * even_points(count, len(low)) - 1
    return np.asarray(neutral + 0.8 * fractions * np.where(fractions > 0, high - neutral, neutral - low))
