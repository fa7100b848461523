"""What buyers could pay for a household's policies, and what their offers would earn them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decide.solvers.search import last_nonnegative
from preferences.arrays import Array
from problems import Advice, Offer
from problems.actuarial import Policy
from problems.advice import offers_for, policies_of
from problems.households.buyers import Buyer
from problems.offers import quoted

# The forces of interest within which a buyer's yield is sought: from −50% a year to that of a derisory price.
_FORCES = np.array([-0.7, -0.2, -0.05, 0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256])


@dataclass(frozen=True, eq=False)
class Market:
    """The buyers of each policy."""

    advice: Advice

    def buyer_of(self, policy: Policy) -> Buyer:
        """Return any buyer of a policy."""
        return self._buyers[policy.name]

    @cached_property
    def _buyers(self) -> dict[str | None, Buyer]:
        return {policy.name: Buyer(policy, self.advice.prognosis.monthly()) for policy in policies_of(self.advice)}

    def could_pay(self, policy: Policy) -> float:
        """Return the price for a whole policy that gives a buyer the investor's rate."""
        return float(self.buyer_of(policy).value(np.log1p(self.advice.investor_rate)))

    def yield_of(self, offer: Offer) -> float:
        """Return the yearly rate that an offer gives its buyer; NaN where there is none."""
        return self._yields.get((offer.policy, offer.name), np.nan)

    @cached_property
    def _yields(self) -> dict[tuple[str | None, str], float]:
        return {
            (offer.policy, offer.name): _yield(self.buyer_of(policy), offer)
            for policy in policies_of(self.advice)
            for offer in offers_for(self.advice, policy)
        }


def _yield(buyer: Buyer, offer: Offer) -> float:
    def surplus(force: Array) -> Array:
        return buyer.value(force, offer.retained_benefit) - quoted(offer)

    at_nodes = surplus(_FORCES)
    has_root = at_nodes.max() >= 0 > at_nodes[-1] and quoted(offer) + offer.retained_benefit > 0
    return float(np.expm1(last_nonnegative(surplus, _FORCES, at_nodes))) if has_root else np.nan
