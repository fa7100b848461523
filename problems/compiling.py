"""Just-in-time compilation, by Numba, of plain functions on records.

The functions carry no decorator, so they can be read and tested as they are. `NUMBA_DISABLE_JIT=1` runs them as
Python, for a debugger.
"""

import hashlib
import sys
import threading
from collections.abc import Callable, Iterator
from enum import EnumMeta
from functools import cache
from types import FunctionType
from typing import Any, Protocol, TypeVar

import numpy as np

from preferences.arrays import Array

# These functions make no arrays, and counting the references to those that they are given would halve their speed.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_NOTICE = "Compiling the household's monthly loop. This takes some seconds, and is done once."
_ONE_AT_A_TIME = threading.Lock()


R = TypeVar("R")


class Rows(Protocol[R]):
    """A NumPy array of records, for a type checker."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[R]: ...
    def __getitem__(self, place: int, /) -> R: ...
    def __setitem__(self, place: int, row: R, /) -> None: ...


class Record:
    """The layout of a row of a NumPy array. A subclass lists its fields, each a float, an int or a bool."""

    layout: np.dtype[Any]

    def __init_subclass__(cls) -> None:
        cls.layout = np.dtype((np.record, np.dtype(list(cls.__annotations__.items()), align=True)))

    @classmethod
    def zeros(cls, *shape: int) -> Array:
        return np.zeros(shape, cls.layout)

    @classmethod
    def empty(cls, *shape: int) -> Array:
        return np.empty(shape, cls.layout)

    @classmethod
    def one(cls, **fields: Any) -> Array:
        """Return an array of one row, whose other fields are 0."""
        rows = cls.zeros(1)
        for name, value in fields.items():
            rows[name] = value
        return rows


def compiled(function: Callable[..., None]) -> Callable[..., None]:
    """Return a function as machine code, with all that it calls. That is kept on disk, where there is room."""
    with _ONE_AT_A_TIME:
        return _compiled(function)


@cache
def _compiled(function: FunctionType) -> Callable[..., None]:
    import numba

    used = _used_by(function, {})
    for each in used.values():
        if isinstance(each, FunctionType):
            _allow_calls_to(each)
    # Numba would miss a change in another file, and run stale code. So the name on disk depends on all of it.
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = f"{function.__name__}_{_digest([function, *used.values()])}"
    _announce_compilation_of(named)
    try:
        machine_code: Callable[..., None] = numba.njit(cache=True, **_OPTIONS)(named)
    except RuntimeError:  # no folder can be written to
        machine_code = numba.njit(**_OPTIONS)(named)
    return machine_code


def _used_by(function: FunctionType, found: dict[tuple[str, str], Any]) -> dict[tuple[str, str], Any]:
    """The functions and constants that it names, and those that they name."""
    for name in function.__code__.co_names:
        key, value = (function.__module__, name), function.__globals__.get(name)
        if key not in found and isinstance(value, FunctionType | EnumMeta | int | float):
            found[key] = value
            if isinstance(value, FunctionType):
                _used_by(value, found)
    return found


def _digest(used: list[Any]) -> str:
    def text(each: Any) -> str:
        if isinstance(each, FunctionType):
            return repr((each.__code__.co_code, each.__code__.co_consts, each.__code__.co_names))
        return repr(list(each) if isinstance(each, EnumMeta) else each)

    return hashlib.sha256("".join(map(text, [*used, _OPTIONS])).encode()).hexdigest()[:16]


@cache
def _allow_calls_to(function: FunctionType) -> None:
    from numba.extending import register_jitable

    register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function)


def _announce_compilation_of(function: FunctionType) -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func is function:
                _tell_a_terminal()

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Announcer())


@cache
def _tell_a_terminal() -> None:
    if sys.stderr and sys.stderr.isatty():
        print(_NOTICE, file=sys.stderr, flush=True)
