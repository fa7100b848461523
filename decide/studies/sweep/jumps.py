"""Locating the discontinuities of the optimum between the points of a sweep, by bisection.

Halving an interval halves a smooth change, while a jump stays whole in one half. So only the
halves that keep most of their change, or still change much, are followed.
"""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

from decide.studies.sweep.points import Point, Row

JUMP_COLUMNS = ("jump_at", "jump_from", "jump_to")
SMALLEST_JUMP = 1e-4
_HALVINGS = 36


@dataclass(frozen=True)
class _Interval:
    """Two values of the varied key and the decisions at them, found just before the point `row`."""

    row: int
    low: float
    high: float
    before: float
    after: float
    #: The change some halvings ago, to tell a jump from a cusp, whose change keeps shrinking.
    earlier: float = 0.0

    @property
    def change(self) -> float:
        return abs(self.after - self.before)

    def worth_following(self, parent: "_Interval", scale: float) -> bool:
        leaves_an_end = (self.before in (0, 1)) != (self.after in (0, 1))
        is_large = self.change > min(0.6 * parent.change, 0.02 * scale)
        return self.change > SMALLEST_JUMP * scale and (is_large or leaves_an_end)


def mark_jumps(
    points: list[Point], rows: list[Row], key: str, decision: str, evaluate: Callable[[list[Point]], list[Row]]
) -> None:
    """Fill `JUMP_COLUMNS` in each row that follows a jump along `key`; of several, the largest."""
    lines = defaultdict(list)
    for index, point in enumerate(points):
        rows[index] = rows[index] | dict.fromkeys(JUMP_COLUMNS)
        if not rows[index]["error"]:
            lines[json.dumps(point | {key: None}, default=str)].append(index)
    intervals = [
        _Interval(right, points[left][key], points[right][key], rows[left][decision], rows[right][decision])
        for line in lines.values()
        for left, right in pairwise(sorted(line, key=lambda index: points[index][key]))
    ]
    # A user's decision need not be a share.
    scale = max([1.0, *(abs(row[decision]) for row in rows if not row["error"])])
    intervals = [interval for interval in intervals if interval.change > SMALLEST_JUMP * scale]
    for halving in range(_HALVINGS):
        if not intervals:
            return
        middles = [(interval.low + interval.high) / 2 for interval in intervals]
        found = evaluate(
            [points[interval.row] | {key: middle} for interval, middle in zip(intervals, middles, strict=True)]
        )
        followed = []
        for interval, middle, row in zip(intervals, middles, found, strict=True):
            if not row["error"]:  # a key that takes whole numbers only ends here
                parent = replace(interval, earlier=interval.change) if halving == _HALVINGS - 6 else interval
                halves = (
                    replace(parent, high=middle, after=row[decision]),
                    replace(parent, low=middle, before=row[decision]),
                )
                followed += [half for half in halves if half.worth_following(parent, scale)]
        intervals = followed
    for jump in sorted(intervals, key=lambda interval: interval.change):
        if jump.change > 0.9 * jump.earlier:
            rows[jump.row].update(zip(JUMP_COLUMNS, ((jump.low + jump.high) / 2, jump.before, jump.after), strict=True))
