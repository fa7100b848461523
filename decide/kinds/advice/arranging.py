"""The value of an added option: what the case lacks but a phone call might bring, and what each would gain."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from decide.kinds.advice.story import Story
from decide.kinds.selling.client import Client
from decide.kinds.selling.plan_figures import figures_of
from decide.kinds.selling.planning import Planner
from problems import Advice, Credit, Offer
from problems.actuarial import Policy
from problems.advice import MOST_LINES, MOST_OFFERS, has_heirs, offers_for, smallest_sale
from problems.moves import surrendering
from problems.offers import takes_a_part
from problems.thresholds import WORTH_A_STEP

#: Each of these searches may try this part of the plans that the answer's own may.
_EFFORT = 0.02
Subject = Literal["family pays", "family buys", "part", "offer"]


class Arrangement(NamedTuple):
    """Something that might be arranged, the key that would record it, and the plan that it would allow."""

    subject: Subject
    field: str
    story: Story
    #: In equivalent price.
    gain: float


def could_arrange(story: Story) -> list[Arrangement]:
    """Return those that would gain more than a step must, the largest first, and one for each key."""
    client, found = story.client, dict[str, Arrangement]()
    for subject, field, advice in (*_from_the_family(client), *_a_part(client), *_an_offer(client)):
        if field in client.advice.plan.answered:
            continue
        other = Client(replace(advice, plan=replace(advice.plan, given=None)), client.say)
        plan = Planner(other, effort=_EFFORT).plan
        (figures,) = figures_of(other, [plan])
        # Both are priced as cash for the household as it is. No price means that even nothing is better.
        values = np.array([each["value"] for each in (story.figures, figures)], float)
        before, after = np.nan_to_num(client.equivalent_prices(np.nan_to_num(values, nan=-np.inf)))
        to_beat = found[field].gain if field in found else WORTH_A_STEP * client.all_benefits
        if after - before > to_beat and figures["meets_needs"] >= story.figures["meets_needs"]:
            found[field] = Arrangement(subject, field, Story(other, plan, figures), float(after - before))
    return sorted(found.values(), key=lambda each: -each.gain)


def _from_the_family(client: Client) -> Iterator[tuple[Subject, str, Advice]]:
    """They lend the premiums at the discount rate, up to the benefits. With Medicaid they may buy the policies."""
    advice, budget = client.advice, client.budget
    is_arranged = advice.household.family_pays_premiums or any(line.premiums_only for line in advice.credit)
    has_premiums = budget.in_force.premiums.any() or any(policy.conversion_premium for policy in budget.policies)
    if is_arranged or not (has_heirs(advice) and has_premiums) or len(advice.credit) == MOST_LINES:
        return
    rate = float(np.clip(advice.discount_rate, 0, 0.99))
    line = Credit(name=unused_name("Family", advice), limit=client.all_benefits, rate=rate, premiums_only=True)
    yield "family pays", "credit", replace(advice, credit=[*advice.credit, line])
    if advice.medicaid and (price := familys_price(client)):
        bought = list(map(_as_the_familys, budget.policies))
        changes: dict[str, Any] = {"policies": bought} if advice.policies else {"policy": bought[0]}
        # The family is no licensed buyer, so the sale is taxed as a surrender would be.
        received = sum(float(surrendering(policy, advice.tax).received(1.0)) for policy in budget.policies)
        changes["household"] = replace(advice.household, savings=max(advice.household.savings + received, 0))
        changes["medicaid"] = replace(advice.medicaid, asset_limit=budget.asset_limit)
        credit = [*advice.credit, replace(line, balance=price)]
        yield "family buys", "credit", replace(advice, credit=credit, offers=(), **changes)


def familys_price(client: Client) -> float:
    """Return what the family would pay for the policies: their cash value."""
    return sum(float(policy.surrender_value or 0) for policy in client.budget.policies)


def _as_the_familys(policy: Policy) -> Policy:
    """The client can then draw nothing from it, and Medicaid counts nothing of it."""
    closed = ("cash_values", "paid_up_benefit", "accelerated_benefit", "accelerated_share", "accelerated_months")
    return replace(policy, surrender_value=0.0, **dict.fromkeys(closed))  # type: ignore[arg-type]


def _a_part(client: Client) -> Iterator[tuple[Subject, str, Advice]]:
    """Each policy's best buyer, where none has agreed to a split, and this one has not refused."""
    advice = client.advice
    for policy in client.budget.policies:
        offers = offers_for(advice, policy)
        unasked = [offer for offer in offers if offer.price and offer.minimum_share < 1]
        if unasked and policy.benefit > smallest_sale(advice) and not any(map(takes_a_part, offers)):
            best = max(unasked, key=_net_price)
            split = [replace(offer, minimum_share=0.0) if offer is best else offer for offer in advice.offers]
            yield "part", f"offers[{advice.offers.index(best)}].minimum_share", replace(advice, offers=split)


def _an_offer(client: Client) -> Iterator[tuple[Subject, str, Advice]]:
    """One at the investor's rate, for each policy whose offers are lower."""
    advice, market, better = client.advice, client.market, []
    for policy in filter(market.is_saleable, client.budget.policies):
        best = max(map(_net_price, offers_for(advice, policy)), default=0)
        if (price := market.could_pay(policy)) > best:
            better.append(Offer(name=unused_name("a new buyer", advice), price=price, policy=policy.name))
    if better:
        by_price = sorted(advice.offers, key=lambda offer: -(offer.price or offer.cash or 0))
        yield "offer", "offers", replace(advice, offers=[*by_price[: MOST_OFFERS - len(better)], *better])


def _net_price(offer: Offer) -> float:
    return (offer.price or 0) * (1 - offer.commission)


def unused_name(name: str, advice: Advice) -> str:
    taken = [offer.name for offer in advice.offers] + [line.name for line in advice.credit]
    return (
        name
        if name.casefold() not in {each.strip().casefold() for each in taken}
        else unused_name(f"{name} (new)", advice)
    )
