"""The sections of an insured loan, and how they become a problem."""

from typing import Any, Literal

from decide.cases.context import Context
from decide.cases.fields import Positive, Rate, Section, Series, Word, Years
from decide.cases.sections import AnyCase, Person, Rates
from problems import InsuredLoan


class Loan(Section):
    """A loan in level yearly instalments."""

    amount: Positive
    years: Years
    rate: Rate | Series[Rate]


class CoverSection(Section):
    """The insurance of the loan."""

    rate: Rate
    table: Rates
    kind: Word[Literal["death", "cause", "illness", "accelerated"]] = "death"
    cause_table: Rates | None = None
    diagnosis_table: Rates | None = None
    premium_years: Years | None = None


class InsuredLoanCase(AnyCase):
    """The premium of each way to insure a loan."""

    problem: Word[Literal["insured-loan"]]
    loan: Loan
    insured: Person
    cover: CoverSection


def build(case: InsuredLoanCase, context: Context) -> InsuredLoan:
    cover = case.cover
    tables: dict[str, Any] = {
        name: context.rates(f"cover.{name}", spec)
        for name in ("cause_table", "diagnosis_table")
        if (spec := getattr(cover, name)) is not None
    }
    tables["table"] = cover.table if isinstance(cover.table, float) else context.table("cover.table", cover.table)
    by_age = not all(isinstance(table, float) for table in tables.values())
    with context.at(None, loan_rate="loan.rate", technical_rate="cover.rate"):
        return InsuredLoan(
            amount=case.loan.amount,
            years=case.loan.years,
            loan_rate=case.loan.rate,
            age=context.age("the tables need it") if by_age else case.insured.age or 0,
            technical_rate=cover.rate,
            kind=cover.kind,
            premium_years=cover.premium_years,
            **tables,
        )
