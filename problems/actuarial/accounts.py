"""The account of a universal life policy, month by month."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from preferences.arrays import Array, check_field, check_optional, checked
from preferences.tolerances import PRECISION


@dataclass(frozen=True, kw_only=True)
class Account:
    """The account behind a universal life policy with a level benefit. Give it to a `Policy`.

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


class Statement(NamedTuple):
    """For each month in force: the premium, and the account at its end."""

    premiums: Array
    values: Array


@lru_cache(maxsize=32)
def ledger(account: Account, benefit: float, planned: tuple[float, ...], top_up: bool) -> Statement:
    """Run the account on a `planned` premium for each month, until it runs out.

    With `top_up` it never does: each premium is raised to the least that leaves the account at 0.
    """
    costs, keeps = np.ravel(account.cost_of_insurance) / 1000, 1 - account.premium_load
    covered, interest = benefit / (1 + account.guaranteed_rate) ** (1 / 12), (1 + account.credited_rate) ** (1 / 12)
    value, rows = account.value, []
    for month, premium in enumerate(planned):
        cost = costs.item(min(month // 12, len(costs) - 1))
        value += premium * keeps - account.monthly_charge
        # What the account must hold to pay for the amount at risk that it then leaves.
        lacking = cost * covered / (1 + cost) - value
        if lacking > PRECISION * benefit and not top_up:
            break
        if lacking > 0:
            value, premium = value + lacking, premium + top_up * lacking / keeps
        value = max(value - cost * max(covered - value, 0), 0) * interest
        rows.append((premium, value))
    return Statement(*np.reshape(rows, (-1, 2)).T)
