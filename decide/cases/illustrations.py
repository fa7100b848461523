"""From an in-force illustration to the keys of a policy, and what was read in a planner's words."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from decide.cases.blocks import Amounts, BasisColumns, PrintedIllustration, read_blocks
from decide.cases.context import Context
from decide.cases.errors import CaseError, fault
from decide.cases.sections import IllustrationSection, PolicySection
from decide.notices import Coded
from decide.views.document import Document, Table
from preferences.errors import InputError

MOST_TEXT = 100_000
#: Cover that lasts to this age has matured rather than lapsed.
_MATURITY = 100
#: How far a loan may be from the illustration's, whose dates differ a little.
_LOAN_GAP = 0.1


@dataclass(frozen=True)
class Illustration:
    """One basis, for each year in force from this one. Cash values and loans are at the year's end."""

    printed: PrintedIllustration
    basis: str
    block: BasisColumns
    premiums: list[float] | None
    benefits: list[float]
    cash_values: list[float]
    loans: list[float] | None
    #: The insured's, in the first row.
    first_age: int | None

    @property
    def matures(self) -> bool:
        """Whether the cover lasts for life, though rows of zeros may follow."""
        return self._matures_after(len(self.benefits))

    def _matures_after(self, years: int) -> bool:
        return (self.first_age or 0) + years > _MATURITY

    @property
    def lapses(self) -> bool:
        """Whether the cover ends before that."""
        return _rows_in_force(self.block) < len(self.printed.years) and not self.matures

    def document(self, term: float | None = None) -> Document:
        """Return what was read. The policy may have a `term` of so many years left."""
        years = range(self.printed.years[0], self.printed.years[0] + len(self.benefits))
        columns = {
            "Premium": self.premiums,
            "Death benefit": self.benefits,
            "Surrender value at year end": self.cash_values,
            "Loan at year end": self.loans,
        }
        shown = {heading: figures for heading, figures in columns.items() if figures}
        filled = [year for year in years if year not in self.printed.years]
        rows = [
            [f"{year}{' (filled in)' * (year in filled)}", *(_amount(figures[at]) for figures in shown.values())]
            for at, year in enumerate(years)
        ]
        header = [self.printed.counted_in.capitalize(), *shown]
        table = Table(f"The illustration's {self._values}", header, rows, "The first row is taken as this year.")
        return Document("In-force illustration", self._answer(filled), [table], self._warnings(term))

    @property
    def _values(self) -> str:
        return f"{self.basis} values".strip()

    def _answer(self, filled: list[int]) -> list[str]:
        unit, years = self.printed.counted_in, self.printed.years
        premium = f", the premium is {_amount(self.premiums[0])}," if self.premiums else ""
        said = [
            f"We read the illustration's {self._values} for {unit}s {years[0]} to {years[-1]}.",
            f"This year the death benefit is {_amount(self.benefits[0])}{premium} and the surrender value at the "
            f"year's end is {_amount(self.cash_values[0])}.",
        ]
        if filled:
            said.append(
                f"It leaves out {unit}{'s' * (len(filled) > 1)} {_runs(filled)}. We filled in the values on a "
                "straight line, with the premium of the last year shown."
            )
        said += [
            self._end(basis) for basis in dict.fromkeys([self.basis, "guaranteed"]) if basis in self.printed.by_basis
        ]
        if not self.cash_values[-1] and not (self.lapses and any(self.cash_values[-2:])):
            said.append("It shows a death benefit with no surrender value, as under a no-lapse guarantee; that counts.")
        return said

    def _end(self, basis: str) -> str:
        unit, years = self.printed.counted_in, self.printed.years
        rows, start = _rows_in_force(self.printed.by_basis[basis]), f"On the {basis or 'illustrated'} basis"
        if rows == len(years):
            return f"{start} the policy does not lapse in the years shown."
        if not rows:
            return f"{start} the policy lapses this year."
        count = years[rows - 1] - years[0] + 1
        if self._matures_after(count):
            return f"{start} the policy stays in force to maturity."
        return f"{start} coverage ends after {count} year{'s' * (count > 1)}, with {unit} {years[rows - 1]}."

    def _warnings(self, term: float | None) -> list[str]:
        printed, count, rows = self.printed, len(self.benefits), _rows_in_force(self.block)
        unit, last = printed.counted_in, printed.years[rows - 1]
        said = list(printed.doubts)
        if not self.basis:
            said.append("The illustration does not say whether its values are guaranteed or current; check which.")
        if self.lapses and printed.years[rows] > last + 1:
            said.append(
                f"The illustration lapses between {unit}s {last} and {printed.years[rows]}, and we count no coverage "
                "after the first of them. Ask the insurer for every year."
            )
        if self.lapses and term is None:
            said.append(
                "The illustration lapses, but a buyer could pay more to keep the policy in force. Ask the insurer "
                "for an illustration to maturity before relying on an estimated price."
            )
        if not (self.lapses or self.matures) and (term is None or term > count):
            span, end = ("for life", "maturity") if term is None else ("for the term", "its end")
            said.append(
                f"The illustration stops at {unit} {last} without a lapse. Its last figures are assumed to go on "
                f"{span}, which may be too hopeful; ask the insurer for one to {end}."
            )
        premiums = (self.block.premiums or [])[:rows]
        if self.premiums is None:
            said.append("The illustration shows no premium, so that has to be entered.")
        elif None in premiums and any(premiums[premiums.index(None) :]):
            said.append("The illustration leaves some years' premiums blank, and they are taken as 0.")
        if self.loans:
            said.append("The illustration shows a loan. What is owed today and its rate of interest must be entered.")
        if self.block.withdraws:
            said.append("The illustration's values are after withdrawals, which are not counted as income here.")
        return said


def _amount(figure: float) -> str:
    return f"{figure:,.0f}"


def _runs(years: list[int]) -> str:
    firsts, lasts = [year for year in years if year - 1 not in years], [year for year in years if year + 1 not in years]
    return ", ".join(f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))


def _rows_in_force(block: BasisColumns) -> int:
    return next((at for at, benefit in enumerate(block.benefits) if not benefit), len(block.benefits))


def on_basis(printed: PrintedIllustration, basis: str) -> Illustration:
    """Return one basis, with the years that it leaves out filled in."""
    basis = "" if "" in printed.by_basis else basis
    if basis not in printed.by_basis:
        raise InputError(
            f"the illustration has no {basis} values, only {' and '.join(printed.by_basis)} ones; "
            f"choose the other basis, or ask the insurer for the {basis} values"
        )
    block, unit = printed.by_basis[basis], printed.counted_in
    rows = _rows_in_force(block)
    if any(block.benefits[rows:]) or any(block.cash_values[rows:]):
        raise InputError(f"{unit} {printed.years[rows]} has no death benefit, but values go on; check that row")
    if not rows:
        raise InputError(f"the illustration shows no {basis} death benefit for this year, so nothing is in force")
    years, cash = printed.years[:rows], block.cash_values[:rows]
    for year, before, value, after in zip(years[1:], cash, cash[1:], cash[2:], strict=False):
        if before and after and value is None:
            raise InputError(f"{unit} {year} has no surrender value, unlike the years around it; fill it in")
    if any((figure or 0) < 0 for figure in [*block.benefits, *(block.premiums or [])]):
        raise InputError(
            "a premium or a death benefit is below 0; give an illustration without withdrawals or new loans"
        )

    def joined(figures: Amounts) -> list[float]:
        known = [max(figure or 0.0, 0.0) for figure in figures[:rows]]
        return list(map(float, np.interp(range(years[0], years[-1] + 1), years, known)))

    spans = [following - year for year, following in pairwise([*years, years[-1] + 1])]
    premiums = block.premiums and np.repeat([each or 0.0 for each in block.premiums[:rows]], spans).tolist()
    loans = joined(block.loans) if block.loans and any(block.loans) else None
    age = printed.first_age
    return Illustration(printed, basis, block, premiums or None, joined(block.benefits), joined(cash), loans, age)


def read_illustration(given: str | IllustrationSection, context: Context, key: str) -> Illustration:
    section = IllustrationSection(source=given) if isinstance(given, str) else given
    with context.reading(key):
        if (section.source is None) == (section.text is None):
            raise InputError("give either the illustration's text or the file that is its source")
        if section.source is not None:
            data, name = context.folder.read(section.source), Path(section.source).name
        elif len(text := section.text or "") > MOST_TEXT:
            raise InputError(
                f"the text has {len(text):,} characters, and the limit is {MOST_TEXT:,}; give only the table"
            )
        else:
            # The byte order mark keeps the text from passing for a workbook.
            data, name = text.encode("utf-8-sig", "replace"), "the text"
        sheet = None if section.sheet is None else str(section.sheet)
        return on_basis(read_blocks(data, name, sheet, section.decimal), section.basis)


def with_illustration(section: PolicySection, context: Context, key: str) -> PolicySection:
    """Return the section as it would be if its illustration's figures were typed."""
    if section.illustration is None:
        return section
    read = read_illustration(section.illustration, context, f"{key}.illustration")
    if read.first_age is None and context.person.age is not None:
        read = replace(read, first_age=context.person.age + 1)  # a row's age is at the year's end
    document, count = read.document(section.term_years_left), len(read.benefits)
    context.read(f"{key}.illustration", " ".join(document.answer).removesuffix("."))
    # A premium or a loan that must be entered is checked below, and is a fault if it is missing.
    said = [text for text in document.warnings if not text.endswith("be entered.")]
    benefits, cash = _before_the_loan(read, section, key, said)
    is_net, _ = read.block.net
    today = section.cash_values[0] if section.cash_values else read.cash_values[0] + section.loan * is_net
    if section.surrender_value is not None:
        today = section.surrender_value + section.loan
    elif not section.cash_values and today:
        said.append(
            "Today's surrender value was not given, so the illustration's for the end of this year stands in. "
            "Ask the insurer for today's."
        )
    keys: dict[str, Any] = {"benefit": benefits[0], "benefits": benefits, "cash_values": [today, *cash]}
    if read.lapses:
        keys["term_years_left"] = float(count)
    elif (section.term_years_left or count) < count:
        raise _contradiction(key, "term_years_left", f"coverage for at least {count} years")
    if section.account:
        raise _contradiction(key, "account", "the values that the account would give")
    # A figure that had the loan put back is known no better than the loan is.
    cash_gap, benefit_gap = (max(_LOAN_GAP * section.loan * net, 1) for net in read.block.net)
    gaps = {"benefit": benefit_gap, "benefits": benefit_gap, "cash_values": cash_gap, "term_years_left": 0}
    for name, figures in keys.items():
        if (typed := getattr(section, name)) is not None and _differ(typed, figures, gaps[name]):
            raise _contradiction(key, name, _listed(figures))
    keys["benefit"] = section.benefit or keys["benefit"]
    age, shown_age = context.person.age, read.printed.first_age
    if age is not None and shown_age is not None and not -1 <= shown_age - age <= 2:
        said.append(
            f"The illustration starts at age {shown_age}, but the insured is {age}. Its first row is taken as this "
            "year, so check that it is recent and for this person."
        )
    if section.dividend:
        said.append("An illustration usually counts dividends already, so those that were entered may count twice.")
    called = getattr(section, "name", None)
    context.warnings += [
        Coded("illustration-doubtful", f"{called}: {text}" if called else text, f"{key}.illustration") for text in said
    ]
    return section.model_copy(update=keys | _premium_keys(read, section, context, key))


def _premium_keys(read: Illustration, section: PolicySection, context: Context, key: str) -> dict[str, Any]:
    if read.premiums is None:
        if section.premium is None and section.table is None and section.premium_years_left != 0:
            raise fault(
                f"{key}.premium", f"is missing, and {key}.illustration shows none; give a year's premium", "missing"
            )
        return {}
    count, age = len(read.premiums), context.person.age
    due = len(np.trim_zeros(read.premiums, "b"))
    ends = {"premium_years_left": section.premium_years_left}
    if section.premium_years is not None and section.issue_age is not None and age is not None:
        ends["premium_years"] = max(section.issue_age + section.premium_years - age, 0)
    for name, left in ends.items():
        if left is not None and min(left, count) != due:
            raise _contradiction(key, name, f"premiums for {due} years")
    if section.premium_growth:
        raise _contradiction(key, "premium_growth", "each year's premium")
    paying = count if set(ends.values()) == {None} else max(due, 1)
    if section.premium is not None and _differ(section.premium, read.premiums[:paying], 1):
        raise _contradiction(key, "premium", _listed(read.premiums))
    # That the last premium goes on has been said, and a growth of 0 keeps it from being said again.
    return {"premium": read.premiums, "premium_growth": 0.0}


def _before_the_loan(
    read: Illustration, section: PolicySection, key: str, said: list[str]
) -> tuple[list[float], list[float]]:
    """The benefits and the cash values. A policy takes off its own loan, so figures that are net get it back."""
    owed = section.loan * (1 + section.loan_rate) ** np.arange(1, len(read.benefits) + 1)
    if read.loans and abs(read.loans[0] - owed[0]) > _LOAN_GAP * read.loans[0]:
        message = f"{key}.illustration shows a loan of {_amount(read.loans[0])} at the end of this year"
        raise fault(f"{key}.loan", f"is {_amount(section.loan)}, but {message}; give what is owed today, and its rate")
    if read.loans and not np.allclose(owed, read.loans, rtol=_LOAN_GAP):
        said.append("The illustration's loan does not grow at the rate that was entered; check the loan's rate.")
    if not section.loan:
        return read.benefits, read.cash_values
    found = []
    columns = {"surrender values": read.cash_values, "death benefits": read.benefits}
    for (name, figures), is_net in zip(columns.items(), read.block.net, strict=True):
        found.append((figures + owed * is_net).tolist())
        said.append(
            f"The illustration's {name} are headed as net, so the loan is not taken off them again."
            if is_net
            else f"The illustration's {name} are not headed as net, so the loan is taken off them. If the insurer "
            'has done that already, put "Net" in their heading.'
        )
    cash_values, benefits = found
    return benefits, cash_values


def _differ(typed: float | list[float], figures: float | list[float], rounding: float) -> bool:
    shown = np.atleast_1d(figures)
    if not np.size(typed):
        return True
    continued = np.take(typed, range(len(shown)), mode="clip")  # the last of a typed list goes on
    return bool(np.any(np.abs(continued - shown) > rounding))


def _listed(figures: float | list[float]) -> str:
    runs = list(dict.fromkeys(np.atleast_1d(figures)))
    return ", then ".join(map(_amount, runs[:3])) + " and so on" * (len(runs) > 3)


def _contradiction(key: str, name: str, shown: str) -> CaseError:
    return fault(
        f"{key}.{name}", f"does not agree with {key}.illustration, which shows {shown}; remove one", "conflict"
    )
