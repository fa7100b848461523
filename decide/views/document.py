"""What a result says, before it is laid out for a terminal or a page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

Data: TypeAlias = Mapping[str, Any]
#: For some keys of a row of figures, the heading and the format.
Columns: TypeAlias = Mapping[str, tuple[str, Callable[[Any], str]]]
UNKNOWN = "n/a"


@dataclass(frozen=True)
class Table:
    """Cells of text. The first column names the row."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


@dataclass(frozen=True)
class Document:
    """The answer in sentences, then its tables."""

    title: str
    answer: Sequence[str]
    tables: Sequence[Table] = ()
    warnings: Sequence[str] = ()


def money(amount: float | None) -> str:
    """Return an amount to the cent, or to four digits if it is below 1."""
    if amount is None:
        return UNKNOWN
    if abs(amount) < 5e-5:
        return "0.00"
    return f"{amount:,.2f}" if abs(amount) >= 1 else f"{amount:.4f}"


def percent(fraction: float | None) -> str:
    """Return a percentage with enough digits that a part never reads as none or all."""
    if fraction is None:
        return UNKNOWN
    nearness = min(abs(fraction), abs(1 - fraction))
    if nearness < 5e-7:
        return f"{abs(fraction):.0%}"
    return f"{fraction:.{1 if nearness >= 0.01 else 2 if nearness >= 1e-3 else 4}%}"


def figure(value: float | None) -> str:
    """Return a number that is not money, to six digits."""
    return UNKNOWN if value is None else f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def ties(optima: Sequence[Sequence[float]], noun: str) -> list[str]:
    """Return a sentence on optima that are equally good, if there are several."""
    if len(optima) == 1 and optima[0][0] == optima[0][1]:
        return []
    parts = [
        percent(low) if low == high else f"anything from {percent(low)} to {percent(high)}" for low, high in optima
    ]
    return [f"More than one {noun} is equally good: {', or '.join(parts)}. The figures here are for the smallest."]


def proof(upper_bound: float | None, noun: str) -> list[str]:
    """Return a sentence on the bound, if one was proved."""
    return [] if upper_bound is None else [f"Proved: no {noun} has a value above {upper_bound:.9g}."]
