"""Batches of cases: frozen dataclasses whose arrays hold the cases along their first axis."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from preferences.arrays import Array
from preferences.errors import InputError

T = TypeVar("T")


class Batched:
    """Marks a dataclass whose floats may be arrays. Any other object is shared by all cases."""


def _fields(item: Any) -> dict[str, Any]:
    return {name: getattr(item, name) for name in item.__dataclass_fields__}


def _rebuilt(model: T, fields: dict[str, Any]) -> T:
    # The parts were checked when they were first made, so the constructor is skipped.
    copy = object.__new__(type(model))
    if len(own := vars(model)) > len(fields):  # what a subclass has added stays, but not what was worked out
        vars(copy).update(
            {key: own[key] for key in own if not isinstance(getattr(type(model), key, 0), cached_property)}
        )
    vars(copy).update(fields)
    return copy


def _lengths(item: object, name: str) -> Iterator[tuple[int, str]]:
    if isinstance(item, Batched):
        for field, value in _fields(item).items():
            yield from _lengths(value, field)
    elif isinstance(item, np.ndarray):
        if item.ndim > 1 and not name.startswith("_"):
            raise InputError(f"{name} has the shape {item.shape}; give one number, or a flat array")
        if len(item) > 1:
            yield len(item), name.lstrip("_")


def batch_size(item: object) -> int:
    lengths = dict(_lengths(item, ""))
    if len(lengths) > 1:
        found = ", ".join(f"{name} has {length}" for length, name in lengths.items())
        raise InputError(f"the arrays of a batch need the same number of cases, but {found}")
    return next(iter(lengths), 1)


def has_arrays(item: object) -> bool:
    """Return whether `item` was given as a batch, be it of one case."""
    if isinstance(item, Batched):
        return any(map(has_arrays, _fields(item).values()))
    return isinstance(item, np.ndarray) and (item.ndim == 1 or len(item) > 1)


def take(item: T, index: slice | Array) -> T:
    if isinstance(item, Batched):
        return _rebuilt(item, {name: take(value, index) for name, value in _fields(item).items()})
    if isinstance(item, np.ndarray) and len(item) > 1:
        return item[index]  # type: ignore[return-value]
    return item


def signature(item: object) -> Hashable:
    """Return a key that is equal for single cases which `stack` can join."""
    if isinstance(item, Batched):
        return type(item), *map(signature, _fields(item).values())
    if isinstance(item, np.ndarray):
        return tuple(item.shape)
    try:
        hash(item)
    except TypeError:  # a user's class that is not frozen
        return id(item)
    return float if isinstance(item, float) else item


def stack(items: Sequence[T]) -> T:
    """Join single cases of one signature into a batch."""
    first: Any = items[0]
    if isinstance(first, Batched):
        first = _rebuilt(first, {name: stack([getattr(i, name) for i in items]) for name in _fields(first)})
    elif isinstance(first, float | np.ndarray):
        joined = np.array(items)
        if (joined != joined[0]).any():
            first = joined if isinstance(first, float) else joined[:, 0]
    return first  # type: ignore[no-any-return]
