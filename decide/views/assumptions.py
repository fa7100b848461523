"""Every input of a result, for its report."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from decide.views.document import Table
from preferences import Criterion, Utility, Weighting
from preferences.batch import has_arrays
from problems.actuarial import LifeTable, Policy

_LISTED = 24


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 100 else f"{value:.6g}"
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple | np.ndarray):
        items = np.ravel(value).tolist() if isinstance(value, np.ndarray) else value
        return "; ".join(map(_text, items[:_LISTED])) + (f"; … ({len(items):,} in all)" if len(items) > _LISTED else "")
    return value.name if isinstance(value, LifeTable) else str(value)


def _settings(key: str, value: Any) -> Iterator[list[str]]:
    if isinstance(value, Policy):  # it holds the largest premium and multiples of that, which no one would recognise
        premiums = value.premium
        if not has_arrays(value):
            premiums = np.multiply.outer(value.premium_pattern[:10], np.ravel(value.premium or 0)[0])
        value = vars(value) | {"premium": premiums, "premium_pattern": None}
    elif is_dataclass(value) and not isinstance(value, LifeTable):
        if isinstance(value, Utility | Weighting | Criterion):
            yield [key, type(value).__name__]
        value = {field.name.lstrip("_"): getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _settings(f"{key}.{name}".lstrip("."), item)
    elif value is not None:
        yield [key, _text(value)]


def input_tables(problem: Any, case: dict[str, Any] | None, derived: dict[str, Any]) -> list[Table]:
    """Return the case with its defaults and what was `derived` from it; or, where there was none, the problem."""
    header = ["Setting", "Value"]
    if case is None:
        return [Table("The problem", header, list(_settings("", problem)))]
    tables = [Table("The case", header, list(_settings("", case)), "Rates and shares are fractions: 0.02 is 2%.")]
    if rows := list(_settings("", derived)):
        tables.append(Table("What follows from it", header, rows))
    return tables
