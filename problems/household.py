"""A household's savings, income and spending, and Medicaid's asset test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from preferences.arrays import Unstated, check_field, check_optional, checked
from preferences.errors import conflict
from problems.actuarial.policies import RATE_HINT

_NONE_KNOWN, _FOR_ONE_PERSON = Unstated(0.0), Unstated(2000.0)


def check_flows(owner: Any) -> None:
    """Check the income and the spending of a frozen dataclass, with their growth."""
    object.__setattr__(owner, "income", tuple(np.ravel(checked("income", owner.income, least=0)).tolist()))
    object.__setattr__(owner, "spending", tuple(np.ravel(checked("spending", owner.spending, above=0)).tolist()))
    check_optional(owner, "income_growth", "spending_growth", above=-0.5, below=1, hint=RATE_HINT)


@dataclass(frozen=True, kw_only=True)
class Household:
    """The money that the insured lives on.

    Parameters
    ----------
    savings
        What there is today.
    income, spending
        A year's, or one for each year from this on, whose last entry continues and then grows by
        `income_growth` or `spending_growth`. Spending includes care, but not the premium.
    income_growth, spending_growth
        The yearly rise after the last entry.
    savings_rate
        By default, the seller's discount rate.
    max_run_out_probability
        The highest chance of outliving the money that is acceptable.
    family_pays_premiums
        The policy never lapses for want of money.
    essential_share, essential_weight
        The part of the spending that cannot be cut, and how many times as much going without it counts.
    spend_now
        A sum that must be paid today, such as a mortgage.
    retirement_savings, retirement_tax_rate
        Money before tax, which joins the savings less that rate. By default it is the `Tax`'s rate on income.
    ssi
        The part of this year's income that is Supplemental Security Income, which stops while savings are too high.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    Spending that rises in the second year, and a limit on the risk:

    >>> home = Household(savings=60_000, income=24_000, spending=[70_000, 95_000], max_run_out_probability=0.1)
    >>> home.savings
    60000.0
    """

    savings: float
    income: float | Sequence[float]
    spending: float | Sequence[float]
    income_growth: float = 0.0
    spending_growth: float = 0.0
    savings_rate: float | None = None
    max_run_out_probability: float | None = None
    family_pays_premiums: bool = False
    essential_share: float | None = None
    essential_weight: float = 4.0
    spend_now: float = 0.0
    retirement_savings: float = _NONE_KNOWN
    retirement_tax_rate: float | None = None
    ssi: float | None = None

    def __post_init__(self) -> None:
        check_field(self, "savings", least=0)
        check_field(self, "spend_now", least=0)
        check_field(self, "essential_weight", least=1, most=1000)
        check_field(self, "retirement_savings", least=0)
        check_flows(self)
        check_optional(self, "savings_rate", above=-0.5, below=1, hint=RATE_HINT)
        check_optional(self, "retirement_tax_rate", least=0, below=1, hint=RATE_HINT)
        check_optional(self, "max_run_out_probability", "essential_share", least=0, most=1)
        check_optional(self, "ssi", least=0)
        if (self.ssi or 0) > np.ravel(self.income)[0]:
            raise conflict("ssi", "is more than household.income, which includes it; give both for a year")


@dataclass(frozen=True, kw_only=True)
class Medicaid:
    """The rules of US Medicaid for long-term care, which differ by state.

    Parameters
    ----------
    asset_limit
        The savings and cash values that may be kept. If it is not given, a spouse's allowance is added to the 2,000.
    funeral_allowance
        Cash value that is not counted once it is assigned for good to a funeral.
    worth
        What its care is worth to the client, as a fraction of care of their own choice.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.
    """

    asset_limit: float = _FOR_ONE_PERSON
    funeral_allowance: float = 0.0
    worth: float = 0.8

    def __post_init__(self) -> None:
        check_field(self, "asset_limit", least=0)
        check_field(self, "funeral_allowance", least=0)
        check_field(self, "worth", least=0, most=1)
