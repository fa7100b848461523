"""A policy on a life, month by month, and what a buyer could pay for it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import TINY
from problems.actuarial import Policy, Prognosis
from problems.actuarial.policies import as_bought, as_paid_up, benefit_multiples, instalments, net_benefit, premium_unit


@dataclass(frozen=True, eq=False)
class Cover:
    """For each month: the chance of death, the whole premium, and what a death would pay."""

    deaths: Array
    premiums: Array
    benefits: Array
    #: What a death would pay if a buyer kept the policy in force, and whether it falls within the term.
    bought: Array
    in_term: Array

    @classmethod
    def of(cls, policy: Policy, prognosis: Prognosis) -> Self:
        """Lay a single policy out on monthly steps."""
        deaths = prognosis.monthly().death_probabilities
        premiums, benefit = premium_unit(policy) * instalments(policy, len(deaths), 12), net_benefit(policy)
        own, bought, in_term = (
            benefit_multiples(each, len(deaths), 12)[:, 0] for each in (policy, as_bought(policy), as_paid_up(policy))
        )
        return cls(deaths, premiums, benefit * own, benefit * bought, in_term)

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
        return np.asarray(np.searchsorted(-self.alive, -self.alive[:-1] / 2) - np.arange(len(self.deaths)))

    def buyers_flows(self, force: Array | float, retained: float = 0.0) -> tuple[Array, Array]:
        """Return each month's expected benefit and premium, discounted at each force of interest."""
        factors = np.exp(np.multiply.outer(force, np.arange(len(self.alive)) / -12))
        claims = self.deaths * np.maximum(self.benefits - retained, 0)
        return claims * factors[..., 1:], self.alive[:-1] * self.premiums * factors[..., :-1]

    def buyers_value(self, force: Array | float, retained: float = 0.0) -> Array:
        """Return what the policy is worth to a buyer, who stops paying when it suits, unless a benefit is retained."""
        totals = np.cumsum(np.subtract(*self.buyers_flows(force, retained)), axis=-1)
        return np.asarray(totals[..., -1] if retained else totals.max(axis=-1, initial=0))

    def later_values(self, force: float, months: int) -> Array:
        """Return the same in each of the first `months`, given that the insured is then alive."""
        to_come = np.append(np.cumsum(np.subtract(*self.buyers_flows(force))[::-1])[::-1], 0)
        avoidable = np.minimum.accumulate(to_come[::-1])[::-1]
        weights = self.alive[:months] * np.exp(np.arange(months) * (-force / 12))
        return np.asarray((to_come - avoidable)[:months] / np.maximum(weights, TINY))
