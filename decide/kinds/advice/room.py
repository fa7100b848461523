"""The room to negotiate: from the seller's reservation price, against the plan, to the most that a buyer could pay."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from decide.kinds.advice.arranging import unused_name
from decide.kinds.advice.discussion import Discussion
from decide.kinds.advice.words.questions import lapses_as_illustrated
from decide.kinds.selling.client import Client
from decide.kinds.selling.labels import capitalised, name_of, share_in_words
from decide.kinds.selling.planning import Planner
from decide.kinds.selling.ranking import Ranking
from decide.views.document import Document, Notation, Table
from problems import Offer
from problems.actuarial import Policy
from problems.actuarial.policies import net_benefit
from problems.advice import MOST_OFFERS, offers_for
from problems.households.plans import Plan
from problems.offers import quoted
from problems.thresholds import LEAST_BID, NEARLY_ALL


def room_to_negotiate(discussion: Discussion) -> Document:
    """Return the range of prices for each policy that might be sold."""
    client, illustrated = discussion.client, lapses_as_illustrated(discussion.story, discussion.case)
    rooms = [_Room(discussion, each, any(each is one for one in illustrated)) for each in client.budget.policies]
    rooms = [
        room for room in rooms if room.offers or room.lapses_as_illustrated or client.market.is_saleable(room.policy)
    ]
    if not rooms:
        text = "There is nothing to negotiate: no one has made an offer, and a buyer is unlikely to bid."
        return Document("Room to negotiate", [text])
    rows = [room.row(offer) for room in rooms for offer in room.offers]
    tables = [Table("Where each offer lies", ["Offer", "Price", "After commission", "Where it lies"], rows)]
    notes = [
        "The least price is where to walk away, not what to ask. It is for the whole policy, before commission and "
        "tax, with any other offers as they stand."
    ]
    answer = [sentence for room in rooms for sentence in room.sentences()]
    return Document(
        "Room to negotiate", answer + ["No offer has been entered."] * (not rows), tables * bool(rows), notes=notes
    )


@dataclass(frozen=True)
class _Room:
    discussion: Discussion
    policy: Policy
    lapses_as_illustrated: bool

    @property
    def say(self) -> Notation:
        return self.discussion.client.say

    @property
    def offers(self) -> list[Offer]:
        return offers_for(self.discussion.client.advice, self.policy)

    @cached_property
    def _offer(self) -> Offer:
        """The one whose price is varied: the best after commission, or a new one if none has a price."""
        new = Offer(name=unused_name("a new buyer", self.discussion.client.advice), price=0.0, policy=self.policy.name)
        priced = [offer for offer in self.offers if offer.price is not None]
        return max(priced, key=_net, default=new)

    def _is_taken(self, plan: Plan) -> bool:
        sales = [step.move for step in plan if not step.due and step.move.policy.name == self.policy.name]
        return any(move.offer and move.offer.name == self._offer.name for move in sales)

    def _planner_at(self, price: float) -> Planner:
        """The advice, given anew at this price."""
        advice, varied = self.discussion.client.advice, replace(self._offer, price=price)
        offers = [varied if offer is self._offer else offer for offer in advice.offers]
        if self._offer not in advice.offers:
            offers = [*sorted(offers, key=_net, reverse=True)[: MOST_OFFERS - 1], varied]
        client = Client(replace(advice, offers=offers, plan=replace(advice.plan, given=None)))
        return Planner(client, Ranking(client).listed[0])

    def _sells_at(self, price: float) -> bool:
        return self._is_taken(self._planner_at(price).plan)

    def _pays_today_at(self, price: float) -> bool:
        planner = self._planner_at(price)
        return not planner.client.outcomes(planner.client.written_out([planner.plan])).cash_lacking[0]

    @cached_property
    def _prices(self) -> list[float]:
        """From a derisory one up to the benefit. Several policies take longer to solve, so theirs have two digits."""
        most = float(net_benefit(self.policy))
        if most <= 0:
            return []
        top, steps = math.floor(math.log10(most)), 100 if len(self.discussion.client.budget.policies) == 1 else 10
        every = (at * 10.0**power / steps for power in range(top - 3, top + 1) for at in range(steps, 10 * steps))
        return [price for price in every if LEAST_BID * most <= price <= most]

    @cached_property
    def _least(self) -> float | None:
        """None if not even the benefit would do. It lies on the side of the offer that the advice itself shows."""
        prices, offered = self._prices, quoted(self._offer)
        if self._is_taken(self.discussion.story.plan):
            prices = [*(price for price in prices if price < offered), offered]
        else:
            prices = [price for price in prices if price > offered]
        return _first(prices, self._sells_at)

    def _if_too_little(self) -> str:
        """A plan that cannot meet today's bill takes any price that brings it nearer, which is no reason to agree."""
        if self._least is None or not self.discussion.client.advice.household.spend_now:
            return ""
        if self._pays_today_at(self._least):
            return ""
        enough = _first([price for price in self._prices if price > self._least], self._pays_today_at)
        return f" But it takes {self.say.about(enough)} to raise what must be paid today." if enough else ""

    def sentences(self) -> list[str]:
        client, least, name = self.discussion.client, self._least, name_of(self.policy)
        most = client.market.could_pay(self.policy)
        to = f" to {self._offer.name}" * (self._offer in self.offers)
        if least is None:
            found = f"At no price up to its benefit does the plan sell {name}{to} today."
        elif self._prices and least <= self._prices[0]:
            found = f"The plan sells {name}{to} today at almost any price."
        else:
            found = f"The plan sells {name}{to} today from a price of {self.say.about(least)}."
        found += self._if_too_little()
        if self.lapses_as_illustrated:
            return [found, "To know the most that a buyer could pay, ask the insurer for an illustration to maturity."]
        buyer = f"A buyer who wants {self.say.percent(client.advice.investor_rate)} a year could pay"
        if least is not None and least < most:
            return [found, f"{buyer} up to {self.say.about(most)}, so there is room for a deal."]
        limit = f"at most {self.say.about(most)}" if most else "nothing"
        return [found, f"{buyer} {limit}, so a new offer is unlikely to change the plan."]

    def row(self, offer: Offer) -> list[str]:
        name = offer.name + (f", for {name_of(self.policy)}" if self.policy.name else "")
        retained = f", and the heirs keep {self.say.money(offer.retained_benefit)}" * bool(offer.retained_benefit)
        price, net = self.say.money(quoted(offer)), self.say.money(_net(offer))
        return [name, price + retained, net, capitalised("; ".join(self._place(offer)))]

    def _sum(self, amount: float) -> str:
        return self.say.money(float(f"{amount:.3g}"))

    def _place(self, offer: Offer) -> list[str]:
        story, found = self.discussion.story, []
        if offer is self._offer and self._least is not None:
            gap = quoted(offer) - self._least
            side = "above" if gap > 0 else "below"
            found.append(f"{self._sum(abs(gap))} {side} the least price" if gap else "at the least price")
        if not (offer.retained_benefit or self.lapses_as_illustrated):
            left = story.client.market.could_pay(self.policy) - quoted(offer)
            place = f"a buyer could pay {self._sum(left)} more" if left > 0 else "above what a usual buyer could pay"
            found.append("about the most that a buyer could pay" if abs(left) < 0.01 * quoted(offer) else place)
        if taken := [step for step in story.steps_today if step.move.offer is offer]:
            share = taken[0].figures["share"]
            is_a_part = offer.price is not None and share <= NEARLY_ALL
            found.append(f"the plan sells {share_in_words(share)} to this buyer" if is_a_part else "the plan takes it")
        else:
            found.append("the plan does not take it today")
        return found


def _first(prices: list[float], holds: Callable[[float], bool]) -> float | None:
    at = bisect_left(prices, True, key=holds)
    return prices[at] if at < len(prices) else None


def _net(offer: Offer) -> float:
    return quoted(offer) * (1 - offer.commission)
