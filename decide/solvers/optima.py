"""The argmax set, from a solver's candidates: ties, plateaus and isolated decisions."""

from dataclasses import dataclass

import numpy as np

from decide.solvers.solution import SOLVER_NAMES, Solution
from preferences.arrays import Array
from preferences.tolerances import TIE
from problems.objective import Objective


@dataclass(frozen=True)
class Plateaus:
    """Intervals (n, B) over which the value is nowhere below `least`."""

    lows: Array
    highs: Array
    least: Array


def settle(objective: Objective, solver: str, points: Array, values: Array, plateaus: Plateaus | None) -> Solution:
    """Keep those of the candidate `points` (n, B) and `plateaus` that tie for the best."""
    open_range = objective.ends[0] <= objective.ends[1]
    if not open_range.all():
        values = np.where(open_range, values, -np.inf)
    best, isolated = values.max(axis=0), objective.isolated
    if len(isolated):
        isolated_values = objective.isolated_values()
        best = np.maximum(best, isolated_values.max(axis=0))
    with np.errstate(invalid="ignore"):
        threshold = np.fmax(best - objective.slack(best, TIE) - objective.noise, -np.finfo(float).max)
    peaks = _distinct(objective, np.where(values >= threshold, points, np.nan), values)
    if len(isolated):
        peaks = np.vstack([peaks, np.where(isolated_values >= threshold, isolated, np.nan)])
    lows = highs = peaks
    if plateaus is not None and (flat := (plateaus.least >= threshold) & open_range).any():
        used = flat.any(axis=1)
        lows = np.vstack([peaks, np.where(flat, plateaus.lows, np.nan)[used]])
        highs = np.vstack([peaks, np.where(flat, plateaus.highs, np.nan)[used]])
    return Solution(best, lows, highs, np.full(len(best), SOLVER_NAMES.index(solver), "i1"))


def _distinct(objective: Objective, tied: Array, values: Array) -> Array:
    """Of tied points with no valley between them, keep the best: the others are its shoulders."""
    if len(tied) == 1:
        return tied
    first = np.fmin.reduce(tied, axis=0)
    if not (np.fmax.reduce(tied, axis=0) > first).any():
        return np.array([first])
    order = np.argsort(tied, axis=0)[: np.count_nonzero(~np.isnan(tied), axis=0).max()]
    tied, values = np.take_along_axis(tied, order, axis=0), np.take_along_axis(values, order, axis=0)
    point, value, peaks_passed = tied[0], values[0], []
    for following, following_value in zip(tied[1:], values[1:], strict=True):
        present = ~np.isnan(following)
        between = objective(np.where(present, (point + following) / 2, objective.ends[0])[None])[0]
        apart = present & (between < np.minimum(value, following_value) - objective.noise)
        peaks_passed.append(np.where(apart, point, np.nan))
        moves = apart | (present & (following_value > value))
        point, value = np.where(moves, following, point), np.where(moves, following_value, value)
    return np.array([*(row for row in peaks_passed if not np.isnan(row).all()), point])


def level_pieces(objective: Objective, edges: Array, values: Array) -> Plateaus:
    """Return the pieces of a concave objective that are straight, from the `values` at their edges."""
    middles = objective((edges[:-1] + edges[1:]) / 2)
    straight = middles <= np.maximum(values[:-1], values[1:]) + objective.noise
    return Plateaus(edges[:-1], edges[1:], np.where(straight, np.minimum(values[:-1], values[1:]), -np.inf))
