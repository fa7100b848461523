"""The sections that several kinds of case share. docs/cases.md describes every key."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator, model_validator

from decide.cases.fields import (
    Age,
    Amount,
    Count,
    Fraction,
    Margin,
    Name,
    NumberOrPercent,
    Pairs,
    Positive,
    Rate,
    Section,
    Series,
    Sex,
    States,
    Word,
    Years,
)
from decide.views.document import day
from preferences.errors import InputError

MOST_OF_A_NOTE, MOST_LINES_OF_A_NOTE = 2000, 20


def date_as_text(value: Any) -> Any:
    """Return a date as a report shows it, and anything else as it is."""
    return day(value) if isinstance(value, datetime.date) else value


def _plural(value: Any) -> Any:
    return f"{value.strip().rstrip('sS')}s" if isinstance(value, str) else value


def _stage(value: Any) -> Any:
    stage = {"iii": 3, "3": 3, "iv": 4, "4": 4}.get(str(value).strip().lower().removesuffix(".0"))
    if stage is None:
        raise InputError(
            "give 3 or 4, the stages that our data cover; for another, give a doctor's life_expectancy_months"
        )
    return stage


def _few_lines(note: str) -> str:
    if len(note.strip().splitlines()) > MOST_LINES_OF_A_NOTE:
        raise InputError(f"give at most {MOST_LINES_OF_A_NOTE} lines, so that it fits on the page")
    return note


class ReportSection(Section):
    """What a report shows at its head, the sign or code that it puts with money, and the adviser's own words."""

    title: Annotated[str, Field(max_length=200)] | None = None
    currency: Annotated[str, Field(max_length=8)] | None = None
    date: Annotated[str, Field(max_length=60), BeforeValidator(date_as_text)] | None = None
    adviser: Annotated[str, Field(max_length=120)] | None = None
    note: Annotated[str, Field(max_length=MOST_OF_A_NOTE), AfterValidator(_few_lines)] | None = None


class AnyCase(Section):
    """What a case of any kind may hold."""

    report: ReportSection | None = None


class Makeham(Section):
    """The force of mortality a + b·c^age."""

    a: Amount
    b: Amount
    c: Positive


class FileChoice(Section):
    """Where to look in a file."""

    sheet: str | int | None = None
    decimal: Word[Literal["point", "comma"]] | None = None


class TableSpec(FileChoice):
    """A table: a source with the choices that it needs, or q, l or Makeham's law written out."""

    source: str | None = None
    sex: str | None = None
    year: int | str | None = None
    column: Name | None = None
    where: Pairs | None = None
    age_column: Name | None = None
    kind: Word[Literal["q", "l", "m"]] | None = None
    per: Positive | None = None
    select_by: Word[Literal["issue-age", "attained-age"]] | None = None
    q: Series[Fraction] | None = None
    l: Series[Amount] | None = None  # noqa: E741
    first_age: Age | None = None
    makeham: Makeham | None = None


class CurveFile(FileChoice):
    """A survival curve in a file."""

    source: str
    group: Name | None = None
    where: Pairs | None = None
    time_column: Name | None = None
    column: Name | None = None
    time_unit: Annotated[Word[Literal["days", "weeks", "months", "years"]], BeforeValidator(_plural)] | None = None


class IllustrationSection(FileChoice):
    """An insurer's in-force illustration: a file, or its text."""

    source: str | None = None
    text: str | None = None
    basis: Word[Literal["current", "guaranteed"]] = "current"


Table = str | TableSpec
Rates = Fraction | str | TableSpec


class ContractSection(Section):
    """A whole-life policy by the terms on which it was issued."""

    benefit: Positive
    issue_age: Age | None = None
    table: Table | None = None
    rate: Rate | None = None
    premium_years: Years | None = None


class AccountSection(Section):
    """The account of a universal life policy."""

    value: Amount
    cost_of_insurance: Amount | Series[Amount] | Table
    multiplier: Positive | None = None
    credited_rate: Margin = 0
    guaranteed_rate: Margin = 0
    premium_load: Margin = 0
    monthly_charge: Amount = 0


class PolicySection(ContractSection):
    """The policy that may be sold."""

    #: Beside an illustration it may be None, until that has been read.
    benefit: Annotated[Positive, WrapValidator(lambda value, check: None if value is None else check(value))]
    premium: Amount | Series[Amount] | None = None
    premium_growth: Rate | None = None
    premium_years_left: Age | None = None
    surrender_value: Amount | None = None
    paid_up_benefit: Amount | None = None
    accelerated_benefit: Amount | None = None
    accelerated_share: Fraction | None = None
    term_years_left: Positive | None = None
    loan: Amount = 0
    loan_rate: Margin = 0
    account: AccountSection | None = None
    cash_values: Series[Amount] | None = None
    conversion_premium: Amount | None = None
    convert_by_months: Count | None = None
    dividend: Amount | Series[Amount] | None = None
    benefits: Series[Amount] | None = None
    accelerated_months: Count | None = None
    modified_endowment: bool = False
    illustration: str | IllustrationSection | None = None

    @model_validator(mode="before")
    @classmethod
    def _benefit_from_the_list(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("illustration") is not None:
            return {"benefit": None, **keys}
        has_a_list = isinstance(keys, dict) and isinstance(keys.get("benefits"), list) and keys["benefits"]
        return {"benefit": keys["benefits"][0], **keys} if has_a_list else keys


class Person(Section):
    """The insured."""

    age: Age | None = None
    sex: Sex | None = None


class PrognosisSection(Section):
    """When the insured is likely to die."""

    doctor_months: Positive | Series[Positive] | None = None
    six_month_survival: Fraction | None = None
    course: Word[Literal["cancer", "organ-failure", "als"]] | None = None
    yearly_survival: Series[Fraction] | None = None
    death_probabilities: Series[Fraction] | None = None
    states: States | None = None
    illness: Word[str] | None = None
    stage: Annotated[int, BeforeValidator(_stage)] | None = None
    survival: Series[Fraction] | str | CurveFile | None = None
    survival_years: Series[Amount] | None = None
    relative: bool | None = None
    months_since_diagnosis: Count | None = None
    months_since_estimate: Count | None = None
    table: Table | None = None
    multiplier: Positive | None = None
    life_expectancy_months: Positive | None = None
    statistic: Word[Literal["mean", "median"]] | None = None
    scaling: Word[Literal["force", "q"]] | None = None
    step: Word[Literal["year", "month"]] | None = None


class ModelSection(Section):
    """A behaviour model, and any changes to its defaults."""

    model: Word[Literal["expected-value", "expected-utility", "rank-dependent", "prospect", "disappointment"]]
    utility: Word[Literal["linear", "power", "exponential", "crra", "prospect"]] | None = None
    weighting: Word[Literal["none", "tk", "prelec", "log-odds"]] | None = None
    curvature: Positive | None = None
    risk_aversion: Amount | None = None
    loss_aversion: Positive | None = None
    wealth: Amount | None = None
    gamma: Positive | None = None
    gamma_loss: Positive | None = None
    delta: Positive | None = None
    curvature_loss: Positive | None = None
    delta_loss: Positive | None = None
    loss_unit: Positive | None = None
    present_bias: NumberOrPercent | None = None
    disappointment: NumberOrPercent | None = None
    ambiguity: Positive | None = None
    pessimism: Fraction | None = None
    criterion: Word[str] | None = None


class PreferenceSection(ModelSection):
    """How the person treats risk."""

    basis: Word[Literal["cash-flows", "present-value"]] = "cash-flows"


class Investor(Section):
    """The buyer."""

    discount_rate: Rate


class BelievingInvestor(Investor):
    """The buyer, with any prognosis of their own."""

    prognosis: PrognosisSection | None = None
