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
    income, spending
        A year's, or one for each year from this on, whose last entry continues and then grows by
        `income_growth` or `spending_growth`. Spending includes care, but not the premium.
    savings_rate
        By default, the seller's discount rate.
    max_run_out_probability
        The highest chance of outliving the money that is acceptable.
    family_pays_premiums
        The policy never lapses for want of money.
    """

    savings: float
    income: float | Sequence[float]
    spending: float | Sequence[float]
    income_growth: float = 0.0
    spending_growth: float = 0.0
    savings_rate: float | None = None
    max_run_out_probability: float | None = None
    family_pays_premiums: bool = False

    def __post_init__(self) -> None:
        check_field(self, "savings", least=0)
        object.__setattr__(self, "income", tuple(np.ravel(checked("income", self.income, least=0)).tolist()))
        object.__setattr__(self, "spending", tuple(np.ravel(checked("spending", self.spending, above=0)).tolist()))
        check_optional(self, "income_growth", "spending_growth", "savings_rate", above=-0.5, below=1, hint=RATE_HINT)
        check_optional(self, "max_run_out_probability", least=0, most=1)
