"""A global search among kinks and jumps: split intervals, and drop those that cannot hold a better point."""

import numpy as np

from preferences.arrays import Array
from problems.objective import RuggedObjective

#: A gain below this fraction of the value is rounding.
_NOISE = 1e-12
#: About so many terms cost as much as the call that evaluates them.
_WORTH_A_CALL = 6000
#: Where a value is flat across its kinks, no bound can tell them apart; then only the likeliest are followed.
_MOST_OPEN = 400


def maximise(
    objective: RuggedObjective, *, largest: bool = False, only_above: float | None = None, width: float = 1e-10
) -> tuple[Array, Array]:
    """Return the best decision and the value of each case; -inf where there is none.

    An end that ties is preferred: the low one, or with `largest` the high one. With `only_above`,
    only the best case of all is sought, and only if it beats that value. A kink is found to within `width`.
    """
    low, high = objective.ends
    decisions, best = low.copy(), np.full(len(low), -np.inf)
    cases = np.flatnonzero(low <= high)
    if not len(cases):
        return decisions, best
    ends = objective.ends[:, cases].T
    # For each open interval: the decision, the value and the piece, at both of its ends.
    spans = np.array([ends, *objective.function(cases.repeat(2), ends.ravel()).reshape(2, -1, 2)])
    first_cases, at_ends = cases, spans
    _record(decisions, best, cases, spans)
    wide, parts = ends[:, 1] > ends[:, 0], 16
    cases, spans = cases[wide], spans[:, wide]
    while len(cases):
        parts = int(np.clip(_WORTH_A_CALL // (len(cases) * objective.terms), parts, 32))
        nodes = _split(objective, cases, spans, parts)
        _record(decisions, best, cases, nodes)
        to_beat = best if only_above is None else np.full(len(best), max(best.max(), only_above))
        cases, spans = _still_open(objective, cases, nodes, _raised(to_beat), width)
        parts = 4
    for end in (0, 1) if largest else (1, 0):
        ties = _raised(at_ends[1, :, end]) >= best[first_cases]
        decisions[first_cases[ties]] = at_ends[0, ties, end]
    return decisions, best


def _raised(values: Array) -> Array:
    return np.asarray(values * (1 + _NOISE * np.sign(values)))


def _split(objective: RuggedObjective, cases: Array, spans: Array, parts: int) -> Array:
    """The same three rows for `parts` + 1 even nodes of each interval."""
    nodes = np.empty((3, len(cases), parts + 1))
    nodes[..., [0, -1]] = spans
    low, high = spans[0, :, :1], spans[0, :, 1:]
    nodes[0, :, 1:-1] = inner = low + (high - low) * (np.arange(1, parts) / parts)
    nodes[1:, :, 1:-1] = objective.function(cases.repeat(parts - 1), inner.ravel()).reshape(2, len(cases), -1)
    return nodes


def _record(decisions: Array, best: Array, cases: Array, nodes: Array) -> None:
    """Update each case's best point."""
    points, values = nodes[:2, np.arange(len(cases)), nodes[1].argmax(axis=1)]
    order = np.argsort(values, kind="stable")
    better = order[values[order] > best[cases[order]]]
    decisions[cases[better]], best[cases[better]] = points[better], values[better]  # the last, and highest, stays


def _still_open(
    objective: RuggedObjective, cases: Array, nodes: Array, to_beat: Array, width: float
) -> tuple[Array, Array]:
    """The intervals between `nodes` that may hold a value above `to_beat`."""
    points, values, pieces = nodes
    feasible = values > -np.inf
    same_piece = pieces[:, 1:] == pieces[:, :-1]
    smooth = same_piece & feasible[:, 1:] & feasible[:, :-1]
    # Within a piece, the value rises above a chord by no more than it bends at the chord's ends.
    bends = np.full(values.shape, -1.0)
    bends[:, 1:-1] = np.where(smooth[:, 1:] & smooth[:, :-1], np.abs(np.diff(np.where(feasible, values, 0), 2)), -1)
    bend = np.maximum(bends[:, 1:], bends[:, :-1])
    hopes = np.where(bend >= 0, np.maximum(values[:, 1:], values[:, :-1]) + bend, np.inf)
    hopes[(same_piece & ~feasible[:, 1:] & ~feasible[:, :-1]) | (np.diff(points) < width)] = -np.inf
    if (unknown := hopes == np.inf).any():
        hopes[unknown] = objective.ceiling(cases[unknown.nonzero()[0]], points[:, :-1][unknown], points[:, 1:][unknown])
    row, part = np.nonzero(hopes > to_beat[cases, None])
    if len(row) > (most := _MOST_OPEN + 40 * len(to_beat)):
        likeliest = np.argsort(to_beat[cases[row]] - hopes[row, part], kind="stable")[:most]
        row, part = row[likeliest], part[likeliest]
    return cases[row], nodes[:, row[:, None], part[:, None] + np.arange(2)]
