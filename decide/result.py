"""What every answer offers. Each kind adds its own typed figures."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, dataclass_transform

import numpy as np
from typing_extensions import TypedDict

from decide.files.writing import check_target, replacing
from decide.notices import Notice, notice_of
from decide.version import VERSION
from decide.views.document import EXACT
from decide.views.presentation import Presentation
from decide.views.report import as_cell, as_page
from decide.views.terminal import as_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

REPORT_FORMATS = (".html", ".htm")


class PriceRange(TypedDict):
    """The least that a seller should take, and the most that a buyer could pay, where they are known."""

    floor: float | None
    ceiling: float | None


def plain(value: Any) -> Any:
    """Return a copy in JSON's types, with None for a number that is not finite."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _callers_own(value: Any) -> Any:
    """What a caller does to a figure must not put the result at odds with itself. Its words follow its arrays."""
    if type(value) is dict:
        return {key: _callers_own(item) for key, item in value.items()}
    if type(value) is list:
        return value.copy() if value and isinstance(value[0], float | int) else list(map(_callers_own, value))
    return value


@dataclass_transform(frozen_default=True, eq_default=False)
class _Frozen:
    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)


class Answer(_Frozen):
    """Data, words and a picture. A subclass's data are its fields, and its cached properties for what is costly."""

    _shown: Presentation

    @cached_property
    def _warnings(self) -> list[str]:
        return self._shown.warnings()

    @property
    def warnings(self) -> list[str]:
        """What a reader should know, as sentences."""
        return [str(warning) for warning in self._warnings]

    @property
    def notices(self) -> list[Notice]:
        """Each of `warnings` with its code, its severity and its field."""
        return [notice_of(warning) for warning in self._warnings]

    @property
    def version(self) -> str:
        """Of the package that gave this answer."""
        return VERSION

    if not TYPE_CHECKING:  # a type checker would take this to allow any name

        def __getattribute__(self, name):
            value = super().__getattribute__(name)
            return value if name.startswith("_") else _callers_own(value)

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as strict JSON data, always with `warnings`, `notices` and `version`."""
        return {key: plain(getattr(self, key)) for key in keys_of(type(self))}

    def summary(self) -> str:
        """Return the answer as plain text."""
        return as_text(self._shown.document(EXACT))

    def to_frame(self) -> "pd.DataFrame":
        """Return the main table: the options, the front, the schedule or the models."""
        import pandas as pd

        return pd.DataFrame(self._shown.main_table()).infer_objects()

    def plot(
        self, path: str | Path | None = None, *, ax: "Axes | None" = None, panel: str | int | None = None
    ) -> "Figure":
        """Return a matplotlib figure, and write it to `path` (PNG, SVG or PDF) if one is given.

        `panel` picks one of several panels, by its name or its number from 0. One panel can be drawn on your own `ax`.
        """
        return self._shown.chart(EXACT).plot(path, ax=ax, panel=panel)

    def report(self, path: str | Path | None = None) -> str:
        """Return a self-contained HTML page, and write it to `path` if one is given."""
        target = None if path is None else check_target(path, REPORT_FORMATS)
        page = as_page(self._shown)
        if target is not None:
            with replacing(target) as temporary:
                temporary.write_text(page, encoding="utf-8")
        return page

    def __repr__(self) -> str:
        figures = plain(self._shown.row())
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in figures.items())})"

    def _repr_html_(self) -> str:
        return as_cell(self._shown.document(EXACT))


def keys_of(answer: type[Answer]) -> list[str]:
    """Return the keys of `to_dict()`."""
    lazy = [name for name in dir(answer) if isinstance(getattr(answer, name), cached_property)]
    return [
        key
        for key in (*(field.name for field in fields(answer)), *lazy, "warnings", "notices", "version")
        if not key.startswith("_")
    ]


class Result(Answer):
    """A solved problem, as `decide.solve` returns it. Each key of `to_dict()` is also an attribute.

    Some figures are worked out when they are first asked for, so they too may raise what `solve` raises.

    Attributes
    ----------
    problem
        The kind of case, such as "advice".
    """

    problem: str
