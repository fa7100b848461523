"""What a result says, before it is laid out for a terminal or a page."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from preferences.tolerances import PRECISION

Data: TypeAlias = Mapping[str, Any]
#: For some keys of a row of figures, the heading and the format.
Columns: TypeAlias = Mapping[str, tuple[str, Callable[[Any], str]]]
#: An input, and its value in words.
Fact: TypeAlias = tuple[str, str]
UNKNOWN = "n/a"
#: A fraction this near to none or all is shown as that.
ROUNDS_AWAY = 5e-7


@dataclass(frozen=True)
class Table:
    """Cells of text. The first column names the row. A report keeps the `technical` headings for its last section."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    technical: Sequence[str] = ()

    def for_client(self) -> "Table":
        """Return the table without its technical columns."""
        return self._with([at for at, heading in enumerate(self.header) if heading not in self.technical], self.note)

    def for_expert(self) -> "Table":
        """Return the names of the rows with the technical columns."""
        columns = [at for at, heading in enumerate(self.header) if not at or heading in self.technical]
        return replace(self._with(columns, ""), title=f"{self.title}, as the model values them")

    def _with(self, columns: list[int], note: str) -> "Table":
        return Table(
            self.title, [self.header[at] for at in columns], [[row[at] for at in columns] for row in self.rows], note
        )


@dataclass(frozen=True)
class Document:
    """The answer in sentences, then its tables. `notes` are worth knowing; `technical` is not for a client."""

    title: str
    answer: Sequence[str]
    tables: Sequence[Table] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    technical: Sequence[str] = ()
    #: What was not given, and could change the answer.
    questions: Sequence[str] = ()
    #: Tables for the adviser, and warnings that speak of the case's keys.
    appendix: Sequence[Table] = ()
    for_adviser: Sequence[str] = ()
    #: What the adviser and the client chose, if that was recorded.
    agreed: Sequence[str] = ()

    def noting(self, notes: Iterable[str]) -> "Document":
        return replace(self, notes=[*self.notes, *notes])


@dataclass(frozen=True)
class Notation:
    """How sums and percentages are written: here exactly. Whatever writes one is handed this, as `say`."""

    currency: str = ""

    def money(self, amount: float | None) -> str:
        """Return an amount to the cent, or to four places if it is below 1."""
        if amount is None:
            return UNKNOWN
        if abs(amount) < 5e-5:
            return "0.00"
        return f"{amount:,.2f}" if abs(amount) >= 1 else f"{amount:.4f}"

    def about(self, amount: float, digits: int = 3) -> str:
        """Return an estimate, to so many significant digits."""
        return f"about {self.money(float(f'{amount:.{digits}g}'))}"

    def percent(self, fraction: float | None) -> str:
        """Return a percentage with enough digits that a part never reads as none or all."""
        if fraction is None:
            return UNKNOWN
        nearness = _from_none_or_all(fraction)
        if nearness < ROUNDS_AWAY:
            return f"{abs(fraction):.0%}"
        places = 1 if nearness >= 0.01 else 2 if nearness >= 1e-3 else 4
        return f"{fraction:.{places}%}"

    def axis_label(self, label: str) -> str:
        """Return the label of an axis of money, with its unit."""
        return f"{label} ({self.currency or 'currency units'})".replace("$", r"\$")


class Rounded(Notation):
    """Figures as a person would say them, for a client."""

    def money(self, amount: float | None) -> str:
        """Return three digits and the currency. A whole amount, such as a quoted price, stays as it is."""
        if amount is None:
            return UNKNOWN
        size = abs(float(amount))
        if abs(size - round(size)) < 5e-5:
            digits = f"{size:,.0f}"
        elif size >= 100:
            digits = f"{float(f'{size:.3g}'):,.0f}"
        else:
            digits = f"{size:.2f}" if size >= 0.1 else f"{size:.4f}"
        sign = "−" if amount < 0 and digits != "0" else ""
        is_a_word = self.currency.rstrip(".").isalpha()
        return f"{sign}{digits} {self.currency}" if is_a_word else f"{sign}{self.currency}{digits}"

    def percent(self, fraction: float | None) -> str:
        """Return a percentage to at most one place."""
        if fraction is None or _from_none_or_all(fraction) < ROUNDS_AWAY:
            return super().percent(fraction)
        if _from_none_or_all(fraction) >= 1e-3:
            return f"{fraction:,.1%}".replace(".0%", "%")
        if 0 < fraction < 1:
            return "under 0.1%" if fraction < 0.5 else "over 99.9%"
        return super().percent(fraction)

    def axis_label(self, label: str) -> str:
        """Return the label, with the currency if it is known."""
        return super().axis_label(label) if self.currency else label


EXACT = Notation()


def _from_none_or_all(fraction: float) -> float:
    return min(abs(fraction), abs(1 - fraction))


def chance(probability: float | None) -> str:
    """Return a probability in whole per cent, since no prognosis is more exact."""
    if probability is None:
        return UNKNOWN
    if 0 < probability < 0.01 or 0.99 < probability < 1 - PRECISION:
        return "under 1%" if probability < 0.5 else "over 99%"
    return f"{probability:.0%}"


def duration(months: float) -> str:
    """Return a time as a person would say it."""
    if months < 0.75:
        return "less than a month"
    if round(months) < 24:
        return f"{months:.0f} month" + ("s" if round(months) != 1 else "")
    half_years = round(months / 6) if months < 120 else 2 * round(months / 12)
    return f"{half_years // 2}{'½' if half_years % 2 else ''} years"


def day(date: datetime.date) -> str:
    """Return a date as a report shows it."""
    return f"{date.day} {date:%B %Y}"


def figure(value: float | None) -> str:
    """Return a number that is not money, to six digits."""
    return UNKNOWN if value is None else f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def headings(columns: Columns) -> list[str]:
    return [heading for heading, _ in columns.values()]


def cells(row: Data, columns: Columns) -> list[str]:
    return [show(row.get(key)) for key, (_, show) in columns.items()]


def thinned(rows: Sequence[Sequence[str]], count: int) -> list[Sequence[str]]:
    """Return about so many rows, evenly spaced, and the last."""
    return [*rows[: -1 : max(len(rows) // count, 1)], rows[-1]]


def ties(optima: Sequence[Sequence[float]], noun: str, say: Notation) -> list[str]:
    """Return a sentence on optima that are equally good, if there are several."""
    if len(optima) == 1 and optima[0][0] == optima[0][1]:
        return []
    parts = [
        say.percent(low) if low == high else f"anything from {say.percent(low)} to {say.percent(high)}"
        for low, high in optima
    ]
    return [f"More than one {noun} is equally good: {', or '.join(parts)}. The figures here are for the smallest."]


def proof(upper_bound: float | None, noun: str) -> list[str]:
    """Return a sentence on the bound, if one was proved."""
    return [] if upper_bound is None else [f"Proved: no {noun} has a value above {upper_bound:.9g}."]


def after_deductions(*, commission: bool, tax: bool) -> str:
    """Return what follows a sum from which these have been taken, as in " after tax"."""
    taken = [name for name, is_taken in (("commission", commission), ("tax", tax)) if is_taken]
    return f" after {' and '.join(taken)}" if taken else ""
