"""Credit life and critical-illness insurance: decreasing term cover on a loan in level instalments."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from preferences.arrays import Array, check_field, checked, whole
from preferences.errors import InputError, invalid, missing
from preferences.tolerances import NOISE
from problems.actuarial.multistate import Multistate
from problems.actuarial.policies import RATE_HINT
from problems.actuarial.tables import LifeTable, rates_for_term

CoverKind = Literal["death", "cause", "illness", "accelerated"]
_NEEDS = {"cause": "cause_table", "illness": "diagnosis_table", "accelerated": "diagnosis_table"}


@dataclass(frozen=True)
class LoanCover:
    """The price and the reach of one kind of cover."""

    premium: float
    claim_probability: float
    #: The chance of a death within the term that the cover does not pay for.
    uninsured_probability: float


@dataclass(frozen=True, kw_only=True, eq=False)
class InsuredLoan:
    """A loan whose insurer pays what is owed at the end of the year of a claim. `decide.solve` gives an
    `InsuredLoanResult`.

    Parameters
    ----------
    amount, years
        What is lent, and for how long.
    loan_rate
        One yearly rate, or one for each year.
    age
        The borrower's age today.
    technical_rate
        The insurer's rate.
    table, cause_table, diagnosis_table
        The yearly rates of any death, of the insured cause, and of diagnosis: by age, or one number.
    kind
        What is insured: "death", "cause", "illness" or "accelerated".
    premium_years
        1 is a single premium; by default, the whole term.

    Raises
    ------
    ValueError
        For a number outside its range, or a table that the cover needs and does not have.

    Examples
    --------
    For one year at no interest, the premium is the chance of death times the loan:

    >>> loan = InsuredLoan(amount=1000, years=1, loan_rate=0, age=50, technical_rate=0, table=0.01)
    >>> round(decide.solve(loan).premium, 6)
    10.0
    """

    amount: float
    years: int
    loan_rate: float | Sequence[float]
    age: int
    technical_rate: float
    table: LifeTable | float
    kind: CoverKind = "death"
    cause_table: LifeTable | float | None = None
    diagnosis_table: LifeTable | float | None = None
    premium_years: int | None = None

    def __post_init__(self) -> None:
        check_field(self, "amount", above=0)
        check_field(self, "technical_rate", above=-0.5, below=1, hint=RATE_HINT)
        object.__setattr__(self, "age", whole("age", self.age))
        object.__setattr__(self, "years", whole("years", self.years, least=1, most=100))
        paying = self.years if self.premium_years is None else self.premium_years
        object.__setattr__(self, "premium_years", whole("premium_years", paying, least=1, most=self.years))
        rates = checked("loan_rate", self.loan_rate, above=-0.5, below=2, hint=RATE_HINT)
        if np.shape(rates) not in ((), (self.years,)):
            raise InputError(
                f"the loan has {np.size(rates)} rates for {self.years} years; give one, or one a year", "loan_rate"
            )
        if self.kind not in get_args(CoverKind):
            raise invalid("kind", f"is {self.kind!r}; give one of {', '.join(get_args(CoverKind))}")
        if self.kind not in covers_of(self):
            raise missing(_NEEDS[self.kind], f'cover of the kind "{self.kind}" needs it')


def amortisation(loan: InsuredLoan) -> tuple[float, Array, Array]:
    """Return the instalment, and for each year its opening balance and the insurer's payout."""
    growth = 1 + np.broadcast_to(loan.loan_rate, loan.years)
    factors = 1 / np.cumprod(growth)
    instalment = loan.amount / factors.sum()
    payouts = instalment * np.cumsum(factors[::-1])[::-1] / factors
    return float(instalment), payouts / growth, payouts


def covers_of(loan: InsuredLoan) -> dict[str, LoanCover]:
    q = rates_for_term("table", loan.table, loan.age, loan.years)
    covers = {"death": _priced(loan, q, 1 - q)}
    if loan.cause_table is not None:
        cause = rates_for_term("cause_table", loan.cause_table, loan.age, loan.years)
        if (cause > q).any():
            year = (cause > q).argmax()
            raise invalid(
                "cause_table",
                f"has {cause[year]:g} at age {loan.age + year}, above the {q[year]:g} "
                "of all deaths; give tables for the same people",
            )
        covers["cause"] = _priced(loan, cause, 1 - q)
    if loan.diagnosis_table is not None:
        w = rates_for_term("diagnosis_table", loan.diagnosis_table, loan.age, loan.years)
        covers["illness"] = _priced(loan, w, (1 - w) * (1 - q))
        covers["accelerated"] = _priced(loan, w + (1 - w) * q, (1 - w) * (1 - q))
    return covers


def _priced(loan: InsuredLoan, claims: Array, stays: Array) -> LoanCover:
    uninsured = 1 - claims - stays
    in_force = {"in force": stays, "claim": claims, "uninsured": np.where(uninsured < NOISE, 0, uninsured)}
    transitions = {"in force": in_force, "claim": {"repaid": 1.0}, "repaid": {}, "uninsured": {}}
    chain = Multistate(transitions, loan.age, loan.years)  # type: ignore[arg-type]
    payouts = chain.present_value({"claim": np.append(0, amortisation(loan)[2])}, loan.technical_rate)
    paying = chain.present_value(
        {"in force": np.arange(loan.years + 1) < (loan.premium_years or 0)}, loan.technical_rate
    )
    _, claimed, repaid, left = chain.probabilities()[-1].tolist()
    return LoanCover(payouts / paying, claimed + repaid, left)
