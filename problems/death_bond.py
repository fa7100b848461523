"""A policy bought at its reserve and left paid up (Carvalho and Afonso)."""

from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array, check_field, whole
from preferences.batch import has_arrays
from problems.actuarial.policies import RATE_HINT, WholeLife
from problems.actuarial.prognosis import Prognosis


@dataclass(frozen=True, kw_only=True, eq=False)
class DeathBond:
    """The buyer pays the reserve at `age`, and gets the paid-up benefit when the insured dies.

    Without a `prognosis`, death follows the contract's table.
    """

    contract: WholeLife
    age: int
    investor_rate: float
    prognosis: Prognosis | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "age", whole("age", self.age))
        check_field(self, "investor_rate", above=-0.5, below=2, hint=RATE_HINT)
        if has_arrays(self.prognosis):
            raise ValueError("a death bond is a single case; give one prognosis")
        if self.contract.reserve(self.age) <= 0:
            raise ValueError(f"at age {self.age} the policy has no reserve, so no price; give a later age")

    @property
    def _prognosis(self) -> Prognosis:
        return self.prognosis or Prognosis(-np.diff(self.contract._survival(self.age)))

    def _returns(self) -> Array:
        """The return for each step of death."""
        return np.asarray((1 + self.investor_rate) ** -self._prognosis.times / self.contract.insurance(self.age) - 1)
