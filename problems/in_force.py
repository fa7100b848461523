"""A policy on a life, month by month: the survival curve, and the premiums if nothing changes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import PRECISION
from problems.actuarial import Policy, Prognosis
from problems.actuarial.policies import instalments, premium_unit


@dataclass(frozen=True, eq=False)
class InForce:
    """For each month: the chance of death, and the whole premium."""

    deaths: Array
    premiums: Array

    @classmethod
    def of(cls, policy: Policy, prognosis: Prognosis) -> Self:
        """Lay a single policy out on monthly steps."""
        deaths = prognosis.monthly().death_probabilities
        return cls(deaths, premium_unit(policy) * instalments(policy, len(deaths), 12))

    @cached_property
    def alive(self) -> Array:
        """The chance to be alive at the start of each month, and after the last."""
        return np.append(np.minimum(np.cumsum(self.deaths[::-1])[::-1], 1), 0)

    @property
    def life_expectancy(self) -> float:
        """The mean, in months."""
        return float(self.alive[1:].sum() + 0.5)

    @cached_property
    def median_lives(self) -> Array:
        """For each month, the whole months by which half of those who are then alive have died."""
        half = self.alive[:-1] / 2 * (1 + PRECISION)  # rounding must not make a doctor's 30 months 31
        return np.asarray(np.searchsorted(-self.alive, -half) - np.arange(len(self.deaths)))
