"""Line search and root finding (secant, regula falsi) in one dimension, with many points at a time.

SciPy's elementwise routines need finite values and a strict bracket, which peaks at a bound or
next to an infeasible stretch do not have; importing them would also triple the start-up time.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from preferences.arrays import Array, PerCase
from preferences.tolerances import NOISE, PRECISION

Function = Callable[[Array], Array]


def bracket_peaks(nodes: Array, values: Array, first: Array, last: Array, noise: PerCase = 0.0) -> tuple[Array, Array]:
    """Return the brackets (3, P, B) of the local peaks of `values` (N, B), and their values (P, B).

    `first` and `last` (N,) mark the ends of pieces, across which nothing is compared. A case with
    fewer than P peaks repeats its first.
    """
    index = np.arange(len(nodes))
    before, after = np.where(first, index, index - 1), np.where(last, index, index + 1)
    # Rounding must not rank a node a hair from an end above the end itself.
    ranked = values + noise * (first | last)[:, None]
    peak = (first[:, None] | (ranked > ranked[before])) & (ranked >= ranked[after]) & (values > -np.inf)
    peak &= nodes[after] > nodes[before]
    peak[ranked.argmax(axis=0), np.arange(values.shape[1])] = True
    case, node = np.nonzero(peak.T)
    counts = np.bincount(case)
    starts = np.cumsum(counts) - counts
    chosen = np.tile(node[starts], (counts.max(), 1))
    chosen[np.arange(len(case)) - starts[case], case] = node
    cases = np.arange(values.shape[1])
    return nodes[np.array([before[chosen], chosen, after[chosen]]), cases], values[chosen, cases]


def refine_peaks(
    function: Function, brackets: Array, values: Array, noise: PerCase, per_side: int, shrink: float = 1e7
) -> tuple[Array, Array]:
    """Zoom in on the peak of each bracket (3, P, B) until it has shrunk `shrink`-fold."""
    shape = values.shape
    left, centre, right = brackets.reshape(3, -1)
    start, start_value = centre, values.ravel()
    value, columns = start_value, np.arange(len(centre))
    steps = np.arange(1, per_side + 1)[:, None] / (per_side + 1)
    for _ in range(int(np.ceil(np.log(shrink) / np.log(per_side + 1)))):
        lower, upper = left + (centre - left) * steps, centre + (right - centre) * steps
        trial = function(np.concatenate([lower, upper]).reshape(-1, shape[1])).reshape(2 * per_side, -1)
        best = trial.argmax(axis=0)
        top = trial[best, columns]
        in_grid = np.where(best < per_side, best + 1, best + 2)  # the grid also has `left` and `centre`
        at = np.where(top > value, in_grid, per_side + 1)
        grid = np.concatenate([left[None], lower, centre[None], upper, right[None]])
        left = grid[at - 1, columns]
        centre = grid[at, columns]
        right = grid[at + 1, columns]
        value = np.maximum(top, value)
    # An optimum at a bound or a kink stays exactly there, unless the gain is more than rounding.
    on_edge = (brackets[1] == brackets[0]) | (brackets[1] == brackets[2])
    stays = on_edge & (value.reshape(shape) <= values + noise)
    return np.where(stays, start.reshape(shape), centre.reshape(shape)), np.where(stays, values, value.reshape(shape))


def climb(function: Function, nodes: Array, values: Array, shrink: float = 1e7, per_side: int = 7) -> float:
    """Return the best point of a function of flat arrays, refining every peak among its `values`."""
    index = np.arange(len(nodes))
    brackets, peaks = bracket_peaks(nodes[:, None], values[:, None], index == 0, index == index[-1])
    noise = NOISE * np.abs(values[np.isfinite(values)]).max(initial=0)
    points, peaks = refine_peaks(lambda x: function(x[:, 0]), brackets, peaks, noise, per_side, shrink)
    return float(points.flat[peaks.argmax()])


def last_nonnegative(function: Function, nodes: Array, values: Array, *, sparing: bool = False) -> float:
    """Return where a falling function of flat arrays is last at least 0, given its `values` at `nodes`.

    Each round tries an even spread, which copes with jumps, and a cluster around the secant's root, which is
    quick where the function is smooth. Where each point is costly, a `sparing` search takes fewer in more rounds.
    """
    span, precision = abs(nodes[-1] - nodes[0]), PRECISION if sparing else 1e-11
    while True:
        at = int(np.flatnonzero(values >= 0).max(initial=0))
        if at == len(nodes) - 1 or values[at] <= 0:
            return float(nodes[at])
        (near, far), (above, below) = nodes[at : at + 2], values[at : at + 2]
        if (width := abs(far - near)) <= max(precision * span, 16 * np.spacing(abs(far))):
            return float(near)
        if sparing:  # the secant's error shrinks with the interval
            offsets = np.maximum(width / span * np.array([0.1, 3]), 0.4 * precision * span / width)
            spread = np.array([0.5] if np.isfinite(below) else [0.25, 0.5, 0.75])
        else:
            offsets, spread = 10.0 ** -np.arange(1.5, 9, 1.25), np.arange(1, 8) / 8
        cluster = above / (above - below) + np.append(-offsets, offsets) if np.isfinite(below) else []
        fractions = np.unique(np.append(spread, cluster))
        inner = near + (far - near) * fractions[(fractions > 0) & (fractions < 1)]
        nodes, values = np.r_[near, inner, far], np.r_[above, function(inner), below]


def first_reaching(function: Function, targets: Array, nodes: Array, values: Array, precision: float) -> Array:
    """Return where a rising function of flat arrays first reaches each target, given its `values` at `nodes`.

    NaN for a target that it never reaches, or has passed by the first node. This is regula falsi
    with the Illinois step, and a halving whenever that is slow.
    """
    above = np.searchsorted(np.maximum.accumulate(values), targets)
    found = np.where((above == 0) & (values[0] == targets), nodes[0], np.nan)
    going = np.flatnonzero((above > 0) & (above < len(nodes)))
    low, high = nodes[above[going] - 1], nodes[above[going]]
    short, over = targets[going] - values[above[going] - 1], values[above[going]] - targets[going]
    was_over = np.full(len(going), np.nan)
    for step in count():
        done = high - low <= precision * np.maximum(high, nodes[1])
        found[going[done]] = high[done]
        going, low, high, short, over, was_over = (each[~done] for each in (going, low, high, short, over, was_over))
        if not len(going):
            break
        # A secant that lands on the root would leave the other end where it is, so it stops just short of each end.
        margin = 0.4 * precision * np.maximum(high, nodes[1])
        secant = np.clip(high - (high - low) * over / (over + short), low + margin, high - margin)
        trial = np.where(np.isfinite(short) & (step < 8 or step % 2 == 0), secant, (low + high) / 2)
        gap = function(trial) - targets[going]
        is_over = gap >= 0
        damping = np.where(is_over == was_over, 0.5, 1)
        low, short = np.where(is_over, low, trial), np.where(is_over, short * damping, -gap)
        high, over = np.where(is_over, trial, high), np.where(is_over, gap, over * damping)
        was_over = is_over
    return found
