"""Branch and bound among kinks and jumps: split intervals, and drop those that cannot hold a better point.

An interval that holds a kink is dropped if its ceiling is too low. Near a flat top that leaves dozens open. So the
quick search, for the hundreds behind a front, also drops those that lie further below the best point than the values
around them are rough. Where no ceiling is known, that is the only test, so the search starts from more
nodes, and the thorough one leaves more room for error.
"""

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import PRECISION, ROUNDING
from problems.objective import RuggedObjective

#: About so many terms cost as much as the call that evaluates them.
_WORTH_A_CALL = 6000
#: Where a value is flat across its kinks, no bound can tell them apart; then only the likeliest are followed.
_MOST_OPEN = 400
_FIRST_PARTS, _LATER_PARTS = 16, 4
_FIRST_PARTS_WITH_NO_CEILING = 64
#: How many times its roughness an interval may rise above its ends: in the quick search, and in the thorough one.
_QUICK_ALLOWANCE, _THOROUGH_ALLOWANCE = 2, 4


def maximise(
    objective: RuggedObjective,
    *,
    largest: bool = False,
    only_above: float | None = None,
    width: float = 1e-10,
    quick: bool = False,
    near_enough: float = PRECISION,
    most_open: int | None = None,
) -> tuple[Array, Array]:
    """Return the best decision and the value of each case; -inf where there is none.

    An end that ties is preferred: the low one, or with `largest` the high one. With `only_above`,
    only the best case of all is sought, and only if it beats that value. A kink is found to within `width`.
    A `quick` search seeks no gain below the fraction `near_enough`, and leaves the rest to a parabola.
    Where values are dear, `most_open` limits the intervals that are followed at a time.
    """
    low, high = objective.ends
    decisions, best = low.copy(), np.full(len(low), -np.inf)
    feasible = np.flatnonzero(low <= high)
    if not len(feasible):
        return decisions, best
    ends = objective.ends[:, feasible].T
    values, pieces = objective.function(feasible.repeat(2), ends.ravel()).reshape(2, -1, 2)
    whole_ranges = np.array([ends, values, pieces])
    _record(decisions, best, feasible, whole_ranges)

    # Each open interval has its case, and in `intervals` the decision, the value and the piece at both of its ends.
    has_width = ends[:, 1] > ends[:, 0]
    cases, intervals, parts = feasible[has_width], whole_ranges[:, has_width], _FIRST_PARTS
    if objective.ceiling is None:
        parts = _FIRST_PARTS_WITH_NO_CEILING
    most = _MOST_OPEN + 40 * len(best)
    most = min(most, most_open or most)
    while len(cases):
        # Few intervals are split finely, to save calls. A quick answer must not depend on the rest of its batch.
        if not quick:
            parts = int(np.clip(_WORTH_A_CALL // (len(cases) * objective.terms), parts, max(parts, 32)))
        nodes = _split(objective, cases, intervals, parts)
        _record(decisions, best, cases, nodes)
        highest = best if only_above is None else np.full(len(best), max(best.max(), only_above))
        to_beat = _raised(highest, near_enough if quick else ROUNDING)
        # The first nodes are too far apart to show how rough the values are; and one of a few kinks may be a spike.
        by_roughness = quick and parts < _FIRST_PARTS and objective.has_many_kinks
        allowance = None
        if by_roughness or objective.ceiling is None:
            allowance = _QUICK_ALLOWANCE if quick else _THOROUGH_ALLOWANCE
        cases, intervals = _still_open(objective, cases, nodes, to_beat, width, allowance, most)
        parts = _LATER_PARTS
    if quick:
        _polish(objective, decisions, best)
    for end in (0, 1) if largest else (1, 0):  # the preferred end comes last, so that it wins a tie of both
        ties = _raised(values[:, end], ROUNDING) >= best[feasible]
        decisions[feasible[ties]] = ends[ties, end]
    return decisions, best


def _raised(values: Array, fraction: float) -> Array:
    return np.asarray(values * (1 + fraction * np.sign(values)))


def _split(objective: RuggedObjective, cases: Array, intervals: Array, parts: int) -> Array:
    """The same three rows for `parts` + 1 even nodes of each interval."""
    nodes = np.empty((3, len(cases), parts + 1))
    nodes[..., ::parts] = intervals
    low, high = intervals[0, :, :1], intervals[0, :, 1:]
    nodes[0, :, 1:-1] = inner = low + (high - low) * (np.arange(1, parts) / parts)
    nodes[1:, :, 1:-1] = objective.function(cases.repeat(parts - 1), inner.ravel()).reshape(2, len(cases), -1)
    return nodes


def _record(decisions: Array, best: Array, cases: Array, nodes: Array) -> None:
    points, values = nodes[:2, np.arange(len(cases)), nodes[1].argmax(axis=1)]
    order = np.argsort(values, kind="stable")
    better = order[values[order] > best[cases[order]]]
    decisions[cases[better]], best[cases[better]] = points[better], values[better]  # the last, and highest, stays


def _still_open(
    objective: RuggedObjective,
    cases: Array,
    nodes: Array,
    to_beat: Array,
    width: float,
    allowance: float | None,
    most: int,
) -> tuple[Array, Array]:
    """The intervals between `nodes` that may hold a value above `to_beat`."""
    points, values, pieces = nodes
    feasible = values > -np.inf
    same_piece = pieces[:, 1:] == pieces[:, :-1]
    smooth = same_piece & feasible[:, 1:] & feasible[:, :-1]
    tops = np.maximum(values[:, 1:], values[:, :-1])
    bends = np.abs(np.diff(np.where(feasible, values, np.nan), 2))
    # Within a piece, the value rises above a chord by no more than it bends at the chord's ends.
    bend = _at_either_end(np.where(smooth[:, 1:] & smooth[:, :-1], bends, -1.0))
    upper_bounds = np.where(bend >= 0, tops + bend, np.inf)
    upper_bounds[(same_piece & (tops == -np.inf)) | (np.diff(points) < width)] = -np.inf
    unknown = upper_bounds == np.inf
    if allowance is not None:
        reach = np.where(tops > -np.inf, np.nan_to_num(allowance * _roughness(cases, bends), nan=np.inf), 0) + tops
        if objective.ceiling is None:
            reach = np.minimum(reach, np.where(tops > -np.inf, allowance * _slopes_beside(values, smooth), 0) + tops)
        upper_bounds[unknown] = reach[unknown]
        unknown &= (reach > to_beat[cases, None]) | (tops == -np.inf)
    if objective.ceiling and unknown.any():
        upper_bounds[unknown] = objective.ceiling(
            cases[unknown.nonzero()[0]], points[:, :-1][unknown], points[:, 1:][unknown]
        )
    row, part = np.nonzero(upper_bounds > to_beat[cases, None])
    if len(row) > most:
        likeliest = np.argsort(to_beat[cases[row]] - upper_bounds[row, part], kind="stable")[:most]
        row, part = row[likeliest], part[likeliest]
    return cases[row], nodes[:, row[:, None], part[:, None] + np.arange(2)]


def _at_either_end(at_inner_nodes: Array) -> Array:
    """For each interval, the larger of the figures at its two nodes."""
    padded = np.concatenate([at_inner_nodes[:, :1], at_inner_nodes, at_inner_nodes[:, -1:]], axis=1)
    return np.asarray(np.maximum(padded[:, 1:], padded[:, :-1]))


def _roughness(cases: Array, bends: Array) -> Array:
    """For each interval, how much the values bend around it; NaN beside one that is infeasible."""
    # Evenly spaced kinks can hide from a few nodes, but not from all of a case's.
    own = bends.max(axis=1)
    typical = np.bincount(cases, np.nan_to_num(own))[cases] / np.bincount(cases)[cases]
    return np.asarray(np.maximum(own, typical)[:, None])


def _slopes_beside(values: Array, smooth: Array) -> Array:
    """For each interval, the larger change over its two neighbours if both are smooth; otherwise inf.

    A lone jump stays as rough however narrow its interval, but the values beside it can rise only by their slope.
    """
    changes = np.where(smooth, np.abs(np.diff(np.where(values > -np.inf, values, 0))), np.inf)
    padded = np.pad(changes, ((0, 0), (1, 1)), constant_values=np.inf)
    return np.asarray(np.maximum(padded[:, :-2], padded[:, 2:]))


def _polish(objective: RuggedObjective, decisions: Array, best: Array) -> None:
    """Move each smooth peak to the top of a parabola."""
    low, high = objective.ends
    steps = 3e-5 * np.abs(decisions)
    cases = np.flatnonzero((decisions - steps > low) & (decisions + steps < high) & (best > -np.inf))
    if not len(cases):
        return
    beside = decisions[cases] + np.outer([-1, 1], steps[cases])
    left, right = best[cases] - objective.function(np.tile(cases, 2), beside.ravel())[0].reshape(2, -1)
    with np.errstate(all="ignore"):
        shifts = np.nan_to_num((left - right) / (left + right) / 2, posinf=0, neginf=0)
    tops = np.clip(decisions[cases] + shifts * steps[cases], low[cases], high[cases])
    values = objective.function(cases, tops)[0]
    better = values > best[cases]
    decisions[cases[better]], best[cases[better]] = tops[better], values[better]
