"""The Pareto front, or non-dominated set, by epsilon-constraint: one payoff is maximised at each level of the other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import PRECISION, ROUNDING, TINY


@dataclass(frozen=True)
class Points:
    """Decisions (n, d) with both payoffs (n,)."""

    decisions: Array
    first: Array
    second: Array

    def __getitem__(self, index: Array | list[int] | slice) -> "Points":
        return Points(self.decisions[index], self.first[index], self.second[index])

    def __len__(self) -> int:
        return len(self.first)

    def records(self, keys: Sequence[str]) -> list[dict[str, float]]:
        """Return a dict for each point; `keys` name the decisions, then the two payoffs."""
        rows = np.column_stack([self.decisions, self.first, self.second]).tolist()
        return [dict(zip(keys, row, strict=True)) for row in rows]


#: From levels of the second payoff to the best point that reaches each.
Respond = Callable[[Array], Points]


def efficient(points: Points) -> Points:
    """Return the points that no other dominates, once each, by rising second payoff."""
    points = points[np.isfinite(points.first) & np.isfinite(points.second)]
    if not len(points):
        return points
    ordered = points[np.lexsort((-points.first, -points.second))]
    record = np.maximum.accumulate(ordered.first)
    better = np.append(True, ordered.first[1:] > record[:-1] + ROUNDING * np.abs(record[:-1]))
    return ordered[better][::-1]


def trace(respond: Respond, levels: Array, payoffs: Array, count: int) -> Points:
    """Return up to `count` points, evenly spread along the front with its gaps left out.

    `payoffs` is the first payoff at `levels`, a rough sample from one end of the front to the other.
    """
    if levels[-1] <= levels[0]:
        return efficient(respond(levels[:1]))
    for _ in range(5):
        rise = np.diff(levels) / (levels[-1] - levels[0])
        fall = np.abs(np.diff(payoffs)) / max(payoffs[0] - payoffs[-1], TINY)
        # Levels that change nothing lie in a gap, and so does a sheer drop.
        lengths = np.where(fall > 1e-10, np.hypot(rise, np.minimum(fall, 1000 * rise)), PRECISION * rise)
        along = np.append(0, np.cumsum(lengths))
        chosen = np.interp(np.linspace(0, along[-1], count), along, levels)
        front = efficient(points := respond(chosen))
        if len(front) == 1 or (len(front) == count and _is_even(front)):
            break
        levels, index = np.unique(np.append(levels, chosen), return_index=True)
        payoffs = np.append(payoffs, points.first)[index]
    return front


def _is_even(front: Points) -> bool:
    steps = np.hypot(np.diff(front.first) / np.ptp(front.first), np.diff(front.second) / np.ptp(front.second))
    return bool(steps.max() < 1.25 * np.median(steps))
