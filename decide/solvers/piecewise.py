"""Global grid search for any preference: sample each smooth piece, then refine every local maximum."""

import numpy as np

from decide.solvers.optima import Plateaus, settle
from decide.solvers.search import bracket_peaks, refine_peaks
from decide.solvers.solution import Solution
from preferences.arrays import Array, bisect
from preferences.tolerances import TIE, TINY
from problems.objective import Objective

# Slopes are infinite at some kinks, so a peak can lie very near one. In steps of the even grid:
_NEAR_EDGE = np.array([1e-6, 1e-3, 1 / 32, 1 / 4])


def maximise(objective: Objective) -> Solution:
    """Return every global optimum of each case."""
    nodes, first, last = _grid(objective)
    values = objective(nodes)
    brackets, peaks = bracket_peaks(nodes, values, first, last, objective.noise)
    # Few brackets take many points a round, to save calls; many take few, to save evaluations.
    per_side = int(np.clip(3000 // (peaks.size * objective.terms), 1, 15))
    points, peaks = refine_peaks(objective, brackets, peaks, objective.noise, per_side)
    return settle(objective, "piecewise", points, peaks, _plateaus(objective, nodes, values, first, peaks.max(axis=0)))


def _open_pieces(objective: Objective) -> tuple[Array, Array]:
    """The ends (pieces, B) of the pieces, less those whose ceiling lies under a value already seen."""
    edges = objective.edges()
    lows, highs = edges[:-1], edges[1:]
    if objective.ceiling is None or len(lows) < 4:
        return lows, highs
    seen = objective(np.vstack([edges, np.linspace(edges[0], edges[-1], 9)])).max(axis=0)
    ceilings = objective.in_blocks(objective.ceiling, lows, highs)
    is_open = (ceilings >= seen - 2 * TIE * np.abs(seen) - objective.noise) & (highs > lows)
    order = np.argsort(~is_open, axis=0, kind="stable")[: max(is_open.sum(axis=0).max(), 1)]
    lows, highs, is_open = (np.take_along_axis(each, order, axis=0) for each in (lows, highs, is_open))
    last = np.where(is_open, highs, edges[0]).max(axis=0)
    return np.where(is_open, lows, last), np.where(is_open, highs, last)


def _grid(objective: Objective) -> tuple[Array, Array, Array]:
    """The nodes (N, B) of all pieces, and marks (N,) for the first and the last of each."""
    lows, highs = _open_pieces(objective)
    # More scenarios mean more changes of rank, and so more peaks; a small batch can afford more still.
    total = max(min(4 * objective.terms, 128), 16, min(2048 // lows.shape[1], 1024, 2**16 // objective.terms))
    widths = ((highs - lows) / np.maximum(np.ptp(objective.ends, axis=0), TINY)).max(axis=1)
    pieces = []
    for low, high, width in zip(lows, highs, widths, strict=True):
        steps = max(int(total * width), 4)
        fractions = np.concatenate([[0], _NEAR_EDGE, np.arange(1, steps), steps - _NEAR_EDGE[::-1]]) / steps
        pieces.append(np.vstack([low + (high - low) * fractions[:, None], high]))
    first = np.concatenate([np.arange(len(piece)) == 0 for piece in pieces])
    return np.concatenate(pieces), first, np.roll(first, -1)


def _plateaus(objective: Objective, nodes: Array, values: Array, first: Array, best: Array) -> Plateaus:
    """Whole pieces without a hump, and plateaus at the best value that end within a piece."""
    starts = np.flatnonzero(first)
    ends = np.append(starts[1:], len(nodes)) - 1
    humped = np.maximum.reduceat(values, starts) > np.maximum(values[starts], values[ends]) + objective.noise
    least = np.where(humped, -np.inf, np.minimum.reduceat(values, starts))
    # A piece that hardly has a width is a peak's shoulder, not a plateau.
    narrowest = 1e-3 * np.ptp(objective.ends, axis=0)
    has_width = nodes[ends] - nodes[starts] > 1e-3 * narrowest
    found = [np.array([nodes[starts], nodes[ends], np.where(has_width, least, -np.inf)])]

    floor = best - objective.noise
    level = (values >= floor) & (values > -np.inf)
    cases, index = np.arange(nodes.shape[1]), np.arange(len(nodes))[:, None]
    while (level.sum(axis=0) > 2).any():
        start = level.argmax(axis=0)
        end = np.where(~level & (index > start), index, len(nodes)).min(axis=0) - 1
        inner = nodes[np.array([start, end]), cases]
        wide = level.any(axis=0) & (end > start + 1) & (inner[1] - inner[0] > narrowest)
        if wide.any():
            outer = nodes[np.array([np.maximum(start - 1, 0), np.minimum(end + 1, len(nodes) - 1)]), cases]
            low, high = bisect(lambda x: objective(x) >= floor, inner, outer, 30)
            found.append(np.array([low, high, np.where(wide, floor, -np.inf)])[:, None])
        level &= index > end
    return Plateaus(*np.concatenate(found, axis=1))
