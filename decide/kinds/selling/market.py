"""What buyers could pay for a household's policies, and the internal rate of return that their offers would earn."""

from dataclasses import dataclass, field

import numpy as np

from decide.solvers.search import last_nonnegative
from preferences.arrays import Array
from problems import Offer
from problems.actuarial import Policy
from problems.advice import smallest_sale
from problems.households.budget import Budget
from problems.households.plans import bids_for
from problems.moves import Move
from problems.offers import quoted
from problems.thresholds import LEAST_BID

# The forces of interest within which a buyer's yield is sought: from −50% a year to that of a derisory price.
_FORCES = np.array([-0.7, -0.2, -0.05, 0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256])


@dataclass(frozen=True, eq=False)
class Market:
    """The buyers of each policy."""

    budget: Budget
    _forces: dict[tuple[Offer, bool], float] = field(default_factory=dict)

    def could_pay(self, policy: Policy) -> float:
        """Return the price for a whole policy that gives a buyer the investor's rate."""
        return max(self._worth(policy, np.log1p([self.budget.advice.investor_rate])).item(), 0.0)

    def is_saleable(self, policy: Policy) -> bool:
        """Return whether a buyer would take the trouble to bid for a policy."""
        is_large_enough = policy.benefit >= smallest_sale(self.budget.advice)
        return bool(is_large_enough and self.could_pay(policy) > LEAST_BID * policy.benefit)

    def yield_of(self, offer: Offer) -> float:
        """Return the yearly rate that an offer gives its buyer; NaN where there is none."""
        return float(np.expm1(self._force_of(offer, clears_debt=False)))

    def later_force(self, move: Move) -> float:
        """Return the force of interest that a buyer wants later: in a plan, never less than the investor's."""
        assert move.offer is not None
        if move.start:
            return self._force_of(move.offer, clears_debt=False)
        if not quoted(move.offer) + move.offer.retained_benefit:  # who offers nothing today will not pay later
            return float(_FORCES[-1]) ** 2
        own = self._force_of(move.offer, clears_debt=bool(move.policy.loan))
        return float(np.fmax(own, np.log1p(self.budget.advice.investor_rate)))

    def _worth(self, policy: Policy, forces: Array, **terms: float) -> Array:
        bids = bids_for(self.budget, policy, forces, **terms)
        return np.asarray(bids["benefit"] - bids["premiums"])

    def _force_of(self, offer: Offer, clears_debt: bool) -> float:
        policy = next(each for each in self.budget.policies if offer.policy in (None, each.name))

        def surplus(forces: Array) -> Array:
            worth = self._worth(policy, forces, retained_sum=offer.retained_benefit, clears_debt=clears_debt)
            return worth - quoted(offer)

        if (key := (offer, clears_debt)) not in self._forces:
            at_nodes = surplus(_FORCES)
            has_root = at_nodes.max() >= 0 > at_nodes[-1] and quoted(offer) + offer.retained_benefit > 0
            self._forces[key] = last_nonnegative(surplus, _FORCES, at_nodes) if has_root else np.nan
        return self._forces[key]
