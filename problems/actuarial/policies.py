"""Life policies: one in force, and whole life with its net premium, reserve and reduced paid-up benefit."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction

import numpy as np

from preferences.arrays import Array, PerCase, check_field, check_optional, checked, whole
from preferences.batch import Batched, has_arrays
from preferences.errors import InputError, conflict, invalid
from problems.actuarial.accounts import Account, AccountLedger, ledger
from problems.actuarial.tables import LifeTable, survival_from

RATE_HINT = "A rate of two per cent is 0.02"


@dataclass(frozen=True)
class Policy(Batched):
    """A policy in force. Each amount may be an array, with a number for each case of a batch.

    Parameters
    ----------
    benefit
        Paid at the end of the step in which the insured dies.
    premium
        A year's premium, paid in advance. By default 0, or with an account the least that keeps it in force.
    premium_pattern
        Multiples of `premium` for this year, the next, and so on. The last one continues,
        so (1, 1, 0) means two more premiums.
    surrender_value, paid_up_benefit
        What the insurer would give for it: in cash, or as cover with no more premiums.
    accelerated_benefit, accelerated_share
        The cash that the insurer itself would advance, and the share of the policy that it would
        take for it (by default, as much as the cash).
    term_years_left
        When the premiums and the cover both end, to the nearest month.
    loan, loan_rate
        What is owed on the policy. It grows, and comes off the benefit; prices are net of it.
    account
        For universal life. On a planned `premium`, the cover ends when the account runs out.
    name
        What offers and plans call it, where there are several.
    tax_basis
        The premiums that have been paid on it, in place of the basis in `Tax`.
    cash_values
        The cash value before any loan, for each year from today. The last one continues.
    conversion_premium, convert_by_months
        A year's premium for cover for life in place of a term, and the month from which it is due: by
        default the term's end.
    dividend
        A year's, or one for each year from today, whose last continues. It comes off the premium.
    benefits
        The benefit before any loan, for each year from today. The last one continues, and `benefit` is this year's.
    accelerated_months
        The longest outlook at which the insurer pays the accelerated benefit.
    modified_endowment
        Whether cash that is taken out, a loan included, is taxed on the gain first.

    Raises
    ------
    ValueError
        For a number outside its range, or terms that do not go together.

    Examples
    --------
    Two more premiums are due on this one:

    >>> Policy(benefit=100_000, premium=1500, premium_pattern=(1, 1, 0)).benefit
    100000.0
    """

    benefit: PerCase
    premium: PerCase | None = None
    premium_pattern: Sequence[float] = (1.0,)
    surrender_value: PerCase | None = None
    paid_up_benefit: PerCase | None = None
    accelerated_benefit: PerCase | None = None
    accelerated_share: PerCase | None = None
    term_years_left: float | Fraction | None = None
    loan: PerCase = 0.0
    loan_rate: PerCase = 0.0
    account: Account | None = None
    _: KW_ONLY
    name: str | None = None
    tax_basis: float | None = None
    cash_values: Sequence[float] | None = None
    conversion_premium: float | None = None
    convert_by_months: int | None = None
    dividend: float | Sequence[float] | None = None
    benefits: Sequence[float] | None = None
    accelerated_months: int | None = None
    modified_endowment: bool = False

    def __post_init__(self) -> None:
        check_field(self, "benefit", above=0)
        if self.premium is None and self.account is None:
            object.__setattr__(self, "premium", 0.0)
        check_optional(self, "premium", "surrender_value", "paid_up_benefit", "accelerated_benefit", least=0)
        check_optional(self, "accelerated_share", above=0, most=1)
        pattern = checked("premium_pattern", self.premium_pattern, least=0)
        object.__setattr__(self, "premium_pattern", tuple(np.ravel(pattern).tolist()))
        if self.accelerated_benefit is None and self.accelerated_share is not None:
            raise invalid("accelerated_share", "needs accelerated_benefit, the cash that the insurer pays for it")
        self._check_loan_and_term()
        self._check_conversion()
        check_optional(self, "tax_basis", least=0)
        if self.cash_values is not None:
            self._check_cash_values()
        self._check_what_changes_with_time()
        if self.account is not None and has_arrays(self):
            raise invalid("account", "is for a single case; give numbers, not arrays")

    def _check_loan_and_term(self) -> None:
        check_field(self, "loan", least=0)
        check_field(self, "loan_rate", least=0, below=1, hint=RATE_HINT)
        if np.any(self.loan >= self.benefit):
            raise invalid(
                "loan", "is not below the benefit, so nothing is left to sell; give what is owed on the policy today"
            )
        if self.accelerated_benefit is not None and np.any(self.accelerated_benefit > net_benefit(self)):
            raise invalid(
                "accelerated_benefit", "exceeds the benefit, less any loan; give the cash that the insurer advances"
            )
        if self.term_years_left is not None:
            years = checked(
                "term_years_left", self.term_years_left, least=1 / 24, most=250, hint="With less, the cover has ended"
            )
            if np.ndim(years):
                raise invalid("term_years_left", "is shared by a batch; give one number")
            object.__setattr__(self, "term_years_left", Fraction(round(12 * years), 12))

    def _check_conversion(self) -> None:
        check_optional(self, "conversion_premium", least=0)
        if self.conversion_premium is None:
            if self.convert_by_months is not None:
                raise invalid("convert_by_months", "needs conversion_premium, a year's premium for cover for life")
            return
        if self.term_years_left is None or self.account is not None:
            raise invalid("conversion_premium", "is for a term policy; give term_years_left, and no account")
        term = int(12 * self.term_years_left)
        deadline = (
            term if self.convert_by_months is None else whole("convert_by_months", self.convert_by_months, least=1)
        )
        if deadline > term:
            raise invalid(
                "convert_by_months", f"is {deadline}, but by term_years_left the cover ends in {term} months; mend one"
            )
        object.__setattr__(self, "convert_by_months", deadline)

    def _check_what_changes_with_time(self) -> None:
        for name in ("dividend", "benefits"):
            if (amounts := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(np.ravel(checked(name, amounts, least=0)).tolist()))
        if self.dividend is not None and self.account is not None:
            raise conflict("dividend", "does not go with an account, which is credited with interest; remove one")
        if self.accelerated_months is not None:
            object.__setattr__(
                self, "accelerated_months", whole("accelerated_months", self.accelerated_months, least=1)
            )
            if self.accelerated_benefit is None:
                raise invalid("accelerated_months", "needs accelerated_benefit, the cash that the insurer advances")

    def _check_cash_values(self) -> None:
        values = np.ravel(checked("cash_values", self.cash_values, least=0))
        if np.any(values[0] < self.loan):
            raise invalid("cash_values", "starts below the loan; give the cash value before any loan is taken off")
        object.__setattr__(self, "cash_values", tuple(values.tolist()))
        if self.surrender_value is None:
            object.__setattr__(self, "surrender_value", values[0].item() - self.loan)


def net_benefit(policy: Policy) -> PerCase:
    """Return the benefit less today's loan."""
    return policy.benefit - policy.loan


def accelerated_share(policy: Policy) -> PerCase:
    """Return the share that the insurer takes for its accelerated benefit."""
    assert policy.accelerated_benefit is not None
    if policy.accelerated_share is not None:
        return policy.accelerated_share
    return policy.accelerated_benefit / net_benefit(policy)


def is_plain(policy: Policy) -> bool:
    """Return whether the policy is whole life, with a level benefit, no loan and no account."""
    return (policy.term_years_left, policy.account, policy.benefits) == (None, None, None) and not np.any(policy.loan)


def needs_months(policy: Policy) -> bool:
    """Return whether the premiums or the cover can change within a year."""
    return policy.account is not None or bool((policy.term_years_left or 0) % 1)


def as_bought(policy: Policy) -> Policy:
    """Return the policy in the hands of a buyer, who pays into an account only the least that keeps it in force."""
    return policy if policy.account is None else replace(policy, premium=None, premium_pattern=(1.0,))


def as_paid_up(policy: Policy) -> Policy:
    """Return the policy whose cover a paid-up benefit follows: no loan eats it, and no account can run out."""
    return policy if is_plain(policy) else replace(policy, premium=premium_unit(policy), loan_rate=0.0, account=None)


def account_ledger(policy: Policy, months: int) -> AccountLedger:
    """Return the account within the term, on the planned premiums or else the least."""
    assert policy.account is not None
    months = min(months, int(12 * (policy.term_years_left or months)))
    planned = of_each_year(policy.premium_pattern, months, 12) * (policy.premium or 0.0) / 12
    benefits = benefit_by_step(policy, months, 12)
    return ledger(policy.account, tuple(benefits.tolist()), tuple(planned.tolist()), policy.premium is None)


def steps_in_force(policy: Policy, steps: int, per_year: int) -> int:
    """Return how many of the first `steps` begin before the cover ends."""
    if policy.account is not None:
        return math.ceil(len(account_ledger(policy, 12 * steps // per_year).values) * per_year / 12)
    return steps if policy.term_years_left is None else min(steps, math.ceil(policy.term_years_left * per_year))


def premium_unit(policy: Policy) -> PerCase:
    """Return what `instalments` are multiples of."""
    return 1.0 if policy.premium is None or policy.account or policy.dividend else policy.premium


def instalments(policy: Policy, steps: int, per_year: int) -> Array:
    """Return each step's premium less its dividend, as a multiple of `premium_unit`, so that a batch can share them."""
    if policy.account is not None:
        months = 12 * steps // per_year
        paid = account_ledger(policy, months).premiums
        return np.asarray(np.pad(paid, (0, months - len(paid))).reshape(steps, -1).sum(axis=1))
    yearly = of_each_year(policy.premium_pattern, steps, per_year)
    if policy.dividend:
        yearly = yearly * policy.premium - of_each_year(policy.dividend, steps, per_year)
    return np.asarray(yearly / per_year * (np.arange(steps) < steps_in_force(policy, steps, per_year)))


def premium_this_year(policy: Policy) -> PerCase:
    """Return the premium of the year that starts today."""
    if needs_months(policy) or policy.premium is None or policy.dividend:
        return premium_unit(policy) * float(instalments(policy, 12, 12).sum())
    return policy.premium * policy.premium_pattern[0]


def benefit_multiples(policy: Policy, steps: int, per_year: int) -> Array:
    """Return what a death in each step pays, as a multiple (steps, cases) of `net_benefit`."""
    step = np.arange(1.0, steps + 1)[:, None]
    in_force = np.where(step <= steps_in_force(policy, steps, per_year), 1.0, 0.0)
    if not (policy.benefits or (np.any(policy.loan) and np.any(policy.loan_rate))):
        return in_force
    benefit = benefit_by_step(policy, steps, per_year)[:, None] if policy.benefits else policy.benefit
    owed = policy.loan * (1 + policy.loan_rate) ** (step / per_year)
    return np.asarray(in_force * np.maximum(benefit - owed, 0) / net_benefit(policy))


def benefit_by_step(policy: Policy, steps: int, per_year: int) -> Array:
    """Return a single policy's benefit before any loan. This year's is `benefit`, whatever a list says."""
    benefits = of_each_year(policy.benefits or float(policy.benefit), steps, per_year)
    benefits[:per_year] = policy.benefit
    return benefits


def of_each_year(by_year: float | Sequence[float], steps: int, per_year: int) -> Array:
    """Return, for each step, the entry of its year. The last one continues."""
    return np.asarray(np.take(np.atleast_1d(by_year), np.arange(steps) // per_year, mode="clip"), float)


@dataclass(frozen=True)
class WholeLife:
    """A whole-life contract at net premiums, paid in advance.

    Parameters
    ----------
    table, issue_age, rate
        The `LifeTable`, the age and the yearly rate on which it was issued.
    benefit
        Paid at the end of the year of death.
    premium_years
        For how long premiums are paid; by default for life.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    Two years at most, with even odds in the first, and no interest: 1.5 premiums pay for the benefit.

    >>> round(float(WholeLife(LifeTable([0.5, 1], 90), issue_age=90, rate=0, benefit=150).premium), 6)
    100.0
    """

    table: LifeTable
    issue_age: int
    rate: float
    benefit: float = 1.0
    premium_years: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "issue_age", whole("issue_age", self.issue_age))
        check_field(self, "rate", above=-0.5, below=1, hint=RATE_HINT)
        check_field(self, "benefit", above=0)
        if self.premium_years is not None:
            object.__setattr__(self, "premium_years", whole("premium_years", self.premium_years, least=1))
        self._survival(self.issue_age)

    def _survival(self, age: int) -> Array:
        if age < self.issue_age:
            raise InputError(f"age {age} is below the issue_age {self.issue_age}; give the age today")
        return survival_from(self.table.rates(age, self.issue_age))

    def insurance(self, age: int) -> float:
        """Return A, the value at `age` of 1 paid at the end of the year of death."""
        deaths = -np.diff(self._survival(age))
        return float(deaths @ (1 + self.rate) ** -np.arange(1.0, len(deaths) + 1))

    def annuity(self, age: int) -> float:
        """Return ä, the value at `age` of 1 for each premium still to come."""
        left = None if self.premium_years is None else max(self.issue_age + self.premium_years - int(age), 0)
        alive = self._survival(age)[:left]
        return float(alive @ (1 + self.rate) ** -np.arange(float(len(alive))))

    @property
    def premium(self) -> float:
        """The yearly net premium."""
        return self.benefit * self.insurance(self.issue_age) / self.annuity(self.issue_age)

    def reserve(self, age: int) -> float:
        """Return the net reserve at `age`, just before that year's premium."""
        if age == self.issue_age:
            return 0.0
        return self.benefit * self.insurance(age) - self.premium * self.annuity(age)

    def paid_up_benefit(self, age: int) -> float:
        """Return the benefit that the reserve buys if no more premiums are paid."""
        return self.reserve(age) / self.insurance(age)
