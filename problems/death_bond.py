"""A death bond: a policy bought at its reserve and left as reduced paid-up insurance (Carvalho and Afonso)."""

from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array, check_field, whole
from preferences.batch import has_arrays
from preferences.errors import InputError
from problems.actuarial.policies import RATE_HINT, WholeLife
from problems.actuarial.prognosis import Prognosis
from problems.actuarial.tables import survival_from


@dataclass(frozen=True, kw_only=True, eq=False)
class DeathBond:
    """A policy that is bought at its reserve, and made paid-up. `decide.solve` gives a `DeathBondResult`.

    Parameters
    ----------
    contract
        The `WholeLife` contract.
    age
        The insured's age at the sale.
    investor_rate
        The yearly rate at which the buyer discounts.
    prognosis
        By default, death follows the contract's table.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    At the contract's own rate and table, the buyer expects no gain:

    >>> contract = WholeLife(soa_table(885), issue_age=40, rate=0.03, benefit=100_000)
    >>> abs(decide.solve(DeathBond(contract=contract, age=60, investor_rate=0.03)).expected_return) < 1e-9
    True
    """

    contract: WholeLife
    age: int
    investor_rate: float
    prognosis: Prognosis | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "age", whole("age", self.age))
        check_field(self, "investor_rate", above=-0.5, below=2, hint=RATE_HINT)
        if has_arrays(self.prognosis):
            raise InputError("a death bond is a single case; give one prognosis")
        if self.contract.reserve(self.age) <= 0:
            raise InputError(f"at age {self.age} the policy has no reserve, so no price; give a later age")


def prognosis_of(bond: DeathBond) -> Prognosis:
    """Return the prognosis that was given, or else that of the contract's table."""
    contract = bond.contract
    return bond.prognosis or Prognosis(-np.diff(survival_from(contract.table.rates(bond.age, contract.issue_age))))


def returns_at(bond: DeathBond, years: Array) -> Array:
    """Return what the buyer earns, beyond the investor's rate, if the benefit is paid after so many years."""
    return np.asarray((1 + bond.investor_rate) ** -years / bond.contract.insurance(bond.age) - 1)
