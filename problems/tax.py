"""US federal income and capital gains tax on a policy's sale or surrender, at rates that the user gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from preferences.arrays import PerCase, check_field, check_optional
from problems.actuarial import Policy


@dataclass(frozen=True, kw_only=True)
class Tax:
    """An estimate of US federal tax. The gain is the cash plus the loan, less the basis.

    As far as a surrender would have brought it, the gain is income. The rest is a capital gain.

    Parameters
    ----------
    basis
        The premiums that have been paid. Several policies that have no `tax_basis` share it, by benefit.
    income_rate, gains_rate
        The seller's own rates.
    exempt
        Frees sales and accelerations, but not a surrender (26 U.S.C. §101(g)).

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.
    """

    basis: float = 0.0
    income_rate: float = 0.0
    gains_rate: float = 0.0
    exempt: bool = False

    def __post_init__(self) -> None:
        check_field(self, "basis", least=0)
        check_optional(self, "income_rate", "gains_rate", least=0, below=1)


def basis_of(tax: Tax, policy: Policy) -> float:
    """Return the premiums that have been paid on a policy."""
    return tax.basis if policy.tax_basis is None else policy.tax_basis


def brackets(tax: Tax, policy: Policy) -> tuple[PerCase, PerCase]:
    """Return the cash for the whole policy at which income begins, and at which a capital gain does."""
    untaxed = basis_of(tax, policy) - policy.loan
    return untaxed, np.maximum(0.0 if policy.surrender_value is None else policy.surrender_value, untaxed)


def tax_on(tax: Tax | None, policy: Policy, cash: PerCase, share: PerCase = 1.0, *, surrender: bool = False) -> PerCase:
    """Return the tax on the cash, after commission, for a share. A share bears its part of the basis and the loan."""
    if tax is None or (tax.exempt and not surrender):
        return 0.0
    income_starts, gain_starts = brackets(tax, policy)
    return np.asarray(
        tax_in_brackets(cash, share * income_starts, share * gain_starts, tax.income_rate, tax.gains_rate)
    )


def tax_in_brackets(cash: PerCase, income_starts: PerCase, gain_starts: PerCase, income: float, gains: float) -> Any:
    """Return the tax on cash that is `income` from one amount on, and a capital gain from another."""
    above_income, above_gain = np.maximum(cash - income_starts, 0.0), np.maximum(cash - gain_starts, 0.0)
    return income * (above_income - above_gain) + gains * above_gain


def tax_on_settling_loan(tax: Tax | None, policy: Policy) -> PerCase:
    """Return the tax on going paid-up today. The loan that this settles counts as cash."""
    if tax is None:
        return 0.0
    gain = policy.loan - basis_of(tax, policy)
    if policy.modified_endowment and policy.surrender_value is not None:
        gain = np.minimum(policy.loan, gain + policy.surrender_value)
    return np.asarray(tax.income_rate * np.maximum(gain, 0))


def before_tax(tax: Tax | None, policy: Policy, net: PerCase, share: PerCase) -> PerCase:
    """Return the cash for a share that leaves `net` after tax."""
    if tax is None or tax.exempt:
        return net
    income_starts, gain_starts = (share * start for start in brackets(tax, policy))
    net_at_gain = gain_starts - tax.income_rate * (gain_starts - income_starts)
    as_income = np.clip(net, income_starts, net_at_gain) - income_starts
    as_gain = np.maximum(net - net_at_gain, 0)
    return np.asarray(
        np.minimum(net, income_starts) + as_income / (1 - tax.income_rate) + as_gain / (1 - tax.gains_rate)
    )
