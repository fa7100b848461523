"""Whether the client should seek offers, and how much turns on it."""

from typing import NamedTuple

import numpy as np

from decide.kinds.advice.story import Story
from decide.kinds.selling.ranking import Ranking
from preferences.tolerances import HAIR
from problems import Offer
from problems.actuarial import Policy
from problems.moves import Move, selling
from problems.thresholds import CLEAR_GAIN, HIGH_YIELD, LEAST_BID, NOTABLE, WELL_ABOVE


class Prospect(NamedTuple):
    """A policy for which a usual buyer could pay well above what is on offer."""

    policy: Policy
    price: float
    #: Whether it should be settled before the plan is begun.
    comes_first: bool


def prospects(ranking: Ranking, story: Story) -> list[Prospect]:
    """Return those that matter. A better offer is no use to someone who keeps the policy and is safe."""
    found = []
    is_at_risk = (story.risk >= NOTABLE and story.medicaid_from is None) or story.alive(story.lapse) >= NOTABLE
    for policy in ranking.client.budget.policies:
        price, steps = ranking.client.market.could_pay(policy), story.gives_up(policy)
        if _is_well_above(ranking, policy, price):
            comes_first = any(step.is_at_once for step in steps) or _sale_would_beat(ranking, story, policy, price)
            found += [Prospect(policy, price, comes_first)] * bool(comes_first or steps or is_at_risk)
    return found


def _is_well_above(ranking: Ranking, policy: Policy, price: float) -> bool:
    client, moves = ranking.client, [move for move in ranking.moves if move.policy is policy]

    def is_fair_deal(move: Move) -> bool:
        """A deal with a retained benefit has no price for the whole policy, but its buyer's yield tells as much."""
        too_high = client.advice.investor_rate + HIGH_YIELD
        return move.way == "deal" and move.offer is not None and not client.market.yield_of(move.offer) > too_high

    best = max((float(move.received(1.0)) for move in moves), default=0.0)
    return not any(map(is_fair_deal, moves)) and bool(price > max(WELL_ABOVE * best, LEAST_BID * policy.benefit))


def _sale_would_beat(ranking: Ranking, story: Story, policy: Policy, price: float) -> bool:
    offer = Offer(name=f"a buyer at {price}", price=price, policy=policy.name)
    client = ranking.client.with_offer(offer)
    shares, values = client.best_shares([selling(policy, client.advice.tax, offer)], ranking.limits)
    if shares[0] <= HAIR:
        return False
    gain = ranking.client.equivalent_prices(values)[0] - (story.figures["equivalent_price"] or 0.0)
    return bool(gain > CLEAR_GAIN * price or (client.advice.bequest_weight == 0 and values[0] > -np.inf))
