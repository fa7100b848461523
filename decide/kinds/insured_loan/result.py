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
    """The premium of each cover, and the schedule of the chosen one."""

    premium: float
    instalment: float
    total: float
    kind: str
    premium_years: int
    covers: dict[str, CoverFigures]
    schedule: list[LoanYear]
