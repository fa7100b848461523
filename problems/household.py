"""The money that the insured lives on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import check_field, check_optional, checked
from problems.actuarial.policies import RATE_HINT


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

    def __post_init__(self) -> None:
        check_field(self, "savings", least=0)
        check_field(self, "spend_now", least=0)
        check_field(self, "essential_weight", least=1, most=1000)
        object.__setattr__(self, "income", tuple(np.ravel(checked("income", self.income, least=0)).tolist()))
        object.__setattr__(self, "spending", tuple(np.ravel(checked("spending", self.spending, above=0)).tolist()))
        check_optional(self, "income_growth", "spending_growth", "savings_rate", above=-0.5, below=1, hint=RATE_HINT)
        check_optional(self, "max_run_out_probability", "essential_share", least=0, most=1)


@dataclass(frozen=True, kw_only=True)
class Medicaid:
    """The rules of US Medicaid for long-term care, which differ by state.

    Parameters
    ----------
    asset_limit
        The savings and cash values that may be kept, with what a spouse may keep.
    funeral_allowance
        Cash value that is not counted once it is assigned for good to a funeral.
    worth
        What its care is worth to the client, as a fraction of care of their own choice.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.
    """

    asset_limit: float = 2000.0
    funeral_allowance: float = 0.0
    worth: float = 0.8

    def __post_init__(self) -> None:
        check_field(self, "asset_limit", least=0)
        check_field(self, "funeral_allowance", least=0)
        check_field(self, "worth", least=0, most=1)
