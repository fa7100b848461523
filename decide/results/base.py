"""What every result offers."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from decide.cases.building import Built
from decide.files.writing import check_target, replacing
from decide.results.assumptions import assumption_tables
from decide.views.canvas import save
from decide.views.document import Document, Table
from decide.views.report import as_html
from decide.views.terminal import as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORT_FORMATS = (".html", ".htm")


@dataclass(frozen=True)
class Options:
    """How a problem is to be solved."""

    solver: str = "auto"
    prove: bool = False
    seed: int | None = None


def plain(value: Any) -> Any:
    """Return data in JSON's types, with None for a number that is not finite."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Answer(ABC):
    """Data, words and a picture."""

    @abstractmethod
    def _data(self) -> dict[str, Any]: ...

    @abstractmethod
    def _document(self) -> Document: ...

    @abstractmethod
    def _figure(self) -> "Figure": ...

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as strict JSON data, always with `problem` and `warnings`."""
        return plain(self._data())  # type: ignore[no-any-return]

    def summary(self) -> str:
        """Return the answer as plain text."""
        return as_text(self._document())

    def plot(self, path: str | Path | None = None) -> "Figure":
        """Return a matplotlib figure, and write it to `path` (PNG, SVG or PDF) if one is given."""
        return save(self._figure(), path)


class Result(Answer):
    """A solved problem, as `decide.solve` returns it. Each key of `to_dict()` is also an attribute."""

    _name: ClassVar[str]
    _method: ClassVar[tuple[str, ...]] = ()

    def __init__(self, built: Built, options: Options) -> None:
        self._built, self._problem, self._options = built, built.problem, options

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name in (data := self.to_dict()):
            return data[name]
        raise AttributeError(f"{type(self).__name__} has no '{name}'; see the keys of to_dict()")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in plain(self._row()).items())})"

    @abstractmethod
    def _figures(self) -> dict[str, Any]:
        """The keys of `to_dict()` but for `problem` and `warnings`."""

    def _cautions(self) -> list[str]:
        """The warnings that arise from the answer."""
        return []

    def _row(self) -> dict[str, Any]:
        """The headline figures, the decision first, for a row of a sweep or a comparison."""
        return {key: value for key, value in self._figures().items() if isinstance(value, float | str)}

    def _sensitivity(self) -> list[Table]:
        """How the answer moves with its inputs."""
        return []

    def _varied(self, **changes: Any) -> Self:
        """The answer to the same problem with some fields changed."""
        return type(self)(Built(replace(self._problem, **changes)), Options(seed=self._options.seed))

    @property
    def warnings(self) -> list[str]:
        """What a reader should know, as sentences."""
        return [*self._built.warnings, *self._cautions()]

    @property
    def _problem_name(self) -> str:
        return getattr(type(self), "_name", type(self._problem).__name__)

    def _data(self) -> dict[str, Any]:
        return {"problem": self._problem_name, **self._figures(), "warnings": self.warnings}

    def report(self, path: str | Path | None = None) -> str:
        """Return a self-contained HTML page, and write it to `path` if one is given."""
        target = None if path is None else check_target(path, REPORT_FORMATS)
        page = as_html(
            self._document(), self._figure(), self._sensitivity(), assumption_tables(self._built), self._method
        )
        if target is not None:
            with replacing(target) as temporary:
                temporary.write_text(page, encoding="utf-8")
        return page
