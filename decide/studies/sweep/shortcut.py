"""Vectorising a sweep: building the problems of many points from those of a few.

Most of a resale's time goes into reading and checking its case. But a key such as the price is only copied into the
problem. So the points at which some key is least or greatest are built in full, which checks each key's range. If their
problems differ in nothing but copies of the keys, the other points' values are put in the same places.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from decide.cases.loading import Case
from decide.kinds import build
from decide.kinds.kind import Built
from preferences.arrays import Array
from preferences.batch import has_arrays, signature, stack, take

_FEWEST = 30


def built_from_extremes(case: Case, points: Sequence[Mapping[str, Any]]) -> list[Built] | None:
    """Return each point's problem; or None, where each must be built from its own case."""
    if len(points) < _FEWEST or not (columns := _varied_numbers(points)):
        return None
    extremes = sorted({int(at) for column in columns.values() for at in (column.argmin(), column.argmax())})
    try:
        built = [build(case.changed(points[at]))[1] for at in extremes]
        if len({(signature(each.problem), each.warnings) for each in built}) > 1:
            return None
        copied: set[str] = set()
        batch = _widened(stack([each.problem for each in built]), columns, extremes, copied)
    except (ValueError, TypeError):  # some point is at fault, or a user's class takes no arrays
        return None
    if copied != columns.keys():
        return None
    places: Array = np.arange(len(points))
    return [replace(built[0], problem=take(batch, at)) for at in places]


def _varied_numbers(points: Sequence[Mapping[str, Any]]) -> dict[str, Array] | None:
    """The keys in which the points differ, if all are numbers."""
    if any(point.keys() != points[0].keys() for point in points):
        return None
    columns = {}
    for key in points[0]:
        values = [point[key] for point in points]
        if all(type(value) in (int, float) and abs(value) < 1e300 for value in values):
            if min(values) < max(values):
                columns[key] = np.array(values, dtype=float)
        elif len(set(map(repr, values))) > 1:
            return None
    return columns


def _widened(part: Any, columns: Mapping[str, Array], extremes: list[int], copied: set[str]) -> Any:
    """A batch of the extremes as a batch of all points. The constructors check what involves several keys."""
    if isinstance(part, np.ndarray):
        keys = [key for key, column in columns.items() if np.array_equal(column[extremes], part)]
        if len(keys) != 1:
            raise ValueError("this is no copy of one key")
        copied.add(keys[0])
        return columns[keys[0]]
    values = {field.name: getattr(part, field.name) for field in fields(part)}
    varied = {name: _widened(value, columns, extremes, copied) for name, value in values.items() if has_arrays(value)}
    return replace(part, **varied)
