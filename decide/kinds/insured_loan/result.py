"""The figures of an insured loan."""

from typing_extensions import TypedDict

from decide.result import Result


class CoverFigures(TypedDict):
    """One kind of cover. Its saving is against cover for any death."""

    premium: float
    claim_probability: float
    uninsured_probability: float
    saving: float


class LoanYear(TypedDict):
    """One year of the loan, from its opening balance to the payout on a claim."""

    year: int
    balance: float
    interest: float
    principal: float
    instalment: float
    premium: float
    total: float
    payout: float


class InsuredLoanResult(Result):
    """What `solve` gives for an insured loan.

    Attributes
    ----------
    premium, instalment, total
        The first year's premium, the loan's instalment, and their sum.
    kind, premium_years
        The chosen cover, and for how long its premium is paid.
    covers
        The premium and the risks of each kind of cover that the tables permit.
    schedule
        The loan and the payout, year by year.
    """

    premium: float
    instalment: float
    total: float
    kind: str
    premium_years: int
    covers: dict[str, CoverFigures]
    schedule: list[LoanYear]
