"""Life policies: as the holder knows one, and as the insurer prices one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array, PerCase, check_field, check_optional, checked, whole
from preferences.batch import Batched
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
        A year's premium, paid in advance.
    premium_pattern
        Multiples of `premium` for this year, the next, and so on. The last one continues,
        so (1, 1, 0) means two more premiums.
    accelerated_benefit, accelerated_share
        The cash that the insurer itself would advance, and the share of the policy that it would
        take for it (by default, as much as the cash).
    """

    benefit: PerCase
    premium: PerCase = 0.0
    premium_pattern: Sequence[float] = (1.0,)
    surrender_value: PerCase | None = None
    paid_up_benefit: PerCase | None = None
    accelerated_benefit: PerCase | None = None
    accelerated_share: PerCase | None = None

    def __post_init__(self) -> None:
        check_field(self, "benefit", above=0)
        check_field(self, "premium", least=0)
        check_optional(self, "surrender_value", "paid_up_benefit", "accelerated_benefit", least=0)
        check_optional(self, "accelerated_share", above=0, most=1)
        pattern = checked("premium_pattern", self.premium_pattern, least=0)
        object.__setattr__(self, "premium_pattern", tuple(np.ravel(pattern).tolist()))
        if self.accelerated_benefit is None and self.accelerated_share is not None:
            raise ValueError("accelerated_share needs accelerated_benefit, the cash that the insurer pays for it")
        if self.accelerated_benefit is not None and np.any(self.accelerated_benefit > self.benefit):
            raise ValueError("accelerated_benefit exceeds the benefit; give the cash that the insurer advances")


def premium_this_year(policy: Policy) -> PerCase:
    """Return the premium of the year that starts today."""
    return policy.premium * policy.premium_pattern[0]


def premium_multiples(policy: Policy, years: int) -> Array:
    """Return each year's premium, as a multiple of `policy.premium`."""
    return np.array(policy.premium_pattern)[np.minimum(np.arange(years), len(policy.premium_pattern) - 1)]


@dataclass(frozen=True)
class WholeLife:
    """A whole-life contract at net premiums, paid in advance for life or for `premium_years`."""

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
            raise ValueError(f"age {age} is below the issue_age {self.issue_age}; give the age today")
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
