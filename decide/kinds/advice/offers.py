"""Whether the client should seek offers, and how much turns on it."""

from collections.abc import Sequence
from typing import NamedTuple

from decide.kinds.advice.arranging import Arrangement
from decide.kinds.advice.story import Story, ToldStep
from decide.kinds.selling.client import Client
from problems.actuarial import Policy
from problems.advice import has_heirs
from problems.moves import Move
from problems.thresholds import CLEAR_GAIN, HIGH_YIELD, LONGEST_CLOSING, NOTABLE, WELL_ABOVE


class Opportunity(NamedTuple):
    """A policy for which a usual buyer could pay well above what is on offer."""

    policy: Policy
    price: float
    #: Whether it should be settled before the plan is begun.
    comes_first: bool


def opportunities(story: Story, arrangements: Sequence[Arrangement]) -> list[Opportunity]:
    """Return those that matter. A better offer is no use to someone who keeps the policy and is safe."""
    client, found = story.client, []
    is_at_risk = (story.risk >= NOTABLE and story.medicaid_from is None) or story.alive(story.lapse) >= NOTABLE
    needs_medicaid_first = story.medicaid_from is not None and story.medicaid_from < LONGEST_CLOSING
    if needs_medicaid_first and not any(step.move.offer for step in story.steps):  # no sale would close in time
        return []
    with_an_offer = next((each for each in arrangements if each.subject == "offer"), None)
    for policy in filter(client.market.is_saleable, client.budget.policies):
        price = client.market.could_pay(policy)
        if not _is_well_above(client, policy, price):
            continue
        steps = [step for step in story.gives_up(policy) if step.is_likely and not _beats_a_bid(step, price)]
        would_sell = with_an_offer is not None and _would_sell(with_an_offer, policy, price)
        comes_first = any(step.is_at_once for step in steps) or would_sell or not has_heirs(client.advice)
        if comes_first or steps or is_at_risk:
            found.append(Opportunity(policy, price, comes_first))
    return found


def _beats_a_bid(step: ToldStep, bid: float) -> bool:
    return step.is_a_good_advance or (step.move.kind == "accelerated" and (step.figures["price"] or 0.0) >= bid)


def _would_sell(with_an_offer: Arrangement, policy: Policy, price: float) -> bool:
    sells = any(step.move.offer and step.is_at_once for step in with_an_offer.story.gives_up(policy))
    return sells and with_an_offer.gain > CLEAR_GAIN * price


def _is_well_above(client: Client, policy: Policy, price: float) -> bool:
    moves = [move for move in client.every_move if move.policy is policy]

    def is_fair_deal(move: Move) -> bool:
        """A deal with a retained benefit has no price for the whole policy, but its buyer's yield tells as much."""
        too_high = client.advice.investor_rate + HIGH_YIELD
        return move.kind == "deal" and move.offer is not None and not client.market.yield_of(move.offer) > too_high

    best = max(
        (float(move.received(1.0)) for move in moves if move.kind != "accelerated" or move.high == 1), default=0.0
    )
    return not any(map(is_fair_deal, moves)) and price > WELL_ABOVE * best
