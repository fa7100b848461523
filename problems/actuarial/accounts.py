"""Universal life: the account value by month, with the cost of insurance on the net amount at risk."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from preferences.arrays import Array, check_field, check_optional, checked
from preferences.tolerances import PRECISION


@dataclass(frozen=True, kw_only=True)
class Account:
    """The account behind a universal life policy. Give it to a `Policy`.

    Parameters
    ----------
    value
        What it holds today.
    cost_of_insurance
        A month's rate per 1,000 at risk, for each year from this on. The last one continues.
    credited_rate, guaranteed_rate
        Yearly. The guaranteed one discounts the benefit by a month in the amount at risk.
    premium_load
        The fraction of each premium that does not reach the account.
    monthly_charge
        A fixed sum that is taken each month.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.
    """

    value: float
    cost_of_insurance: float | Sequence[float]
    credited_rate: float = 0.0
    guaranteed_rate: float = 0.0
    premium_load: float = 0.0
    monthly_charge: float = 0.0

    def __post_init__(self) -> None:
        check_optional(self, "value", "monthly_charge", least=0)
        check_optional(
            self, "credited_rate", "guaranteed_rate", least=0, below=0.5, hint="A rate of two per cent is 0.02"
        )
        check_field(self, "premium_load", least=0, below=1)
        costs = checked(
            "cost_of_insurance", self.cost_of_insurance, least=0, most=1000, hint="It is a month's, per 1,000"
        )
        object.__setattr__(self, "cost_of_insurance", tuple(np.ravel(costs).tolist()))


class AccountLedger(NamedTuple):
    """For each month in force: the premium, and the account at its end."""

    premiums: Array
    values: Array


def least_premium(value: float, insured: float, cost: float, load: float) -> float:
    """Return what an account needs, after the month's charge, to pay for the net amount at risk that it then leaves."""
    return max(cost * insured / (1 + cost) - value, 0.0) / (1 - load)


def value_after_a_month(value: float, insured: float, cost: float, growth: float) -> float:
    """Return what is left of an account, after the premium and the charge, once the cost of insurance is taken."""
    return max(value - cost * max(insured - value, 0.0), 0.0) * growth


@lru_cache(maxsize=32)
def ledger(account: Account, benefits: tuple[float, ...], planned: tuple[float, ...], top_up: bool) -> AccountLedger:
    """Run the account on a benefit and a `planned` premium for each month, until it runs out.

    With `top_up` it never does: each premium is raised to the least that leaves the account at 0.
    """
    costs, load = np.ravel(account.cost_of_insurance) / 1000, account.premium_load
    guaranteed, credited = ((1 + rate) ** (1 / 12) for rate in (account.guaranteed_rate, account.credited_rate))
    value, rows = account.value, []
    for month, (benefit, premium) in enumerate(zip(benefits, planned, strict=True)):
        cost, insured = costs.item(min(month // 12, len(costs) - 1)), benefit / guaranteed
        least = least_premium(value - account.monthly_charge, insured, cost, load)
        if top_up:
            premium = max(premium, least)
        elif premium < least - PRECISION * benefit:
            break
        value = value_after_a_month(value + premium * (1 - load) - account.monthly_charge, insured, cost, credited)
        rows.append((premium, value))
    return AccountLedger(*np.reshape(rows, (-1, 2)).T)
