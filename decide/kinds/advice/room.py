"""The room to negotiate: from the seller's reservation price, against the plan, to the most that a buyer could pay."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decide.kinds.advice.discussion import Discussion
from decide.kinds.advice.story import Story, stories_of
from decide.kinds.advice.words.questions import lapses_as_illustrated
from decide.kinds.selling.labels import capitalised, name_of, plan_in_words, share_in_words, whole_of
from decide.views.document import Document, Table, money, percent
from preferences.arrays import Array
from preferences.tolerances import ROUNDING
from problems import Offer
from problems.actuarial import Policy
from problems.actuarial.policies import net_benefit
from problems.advice import offers_for
from problems.households.plans import Plan, Step
from problems.households.steps import THE_MOST
from problems.moves import selling
from problems.offers import quoted
from problems.thresholds import LEAST_BID, NEARLY_ALL

#: The least price is narrowed down so many times, among so many prices.
_ROUNDS, _PRICES = 4, 13


def room_to_negotiate(discussion: Discussion) -> Document:
    """Return the range of prices for each policy that might be sold. Call this where figures are `spoken`."""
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
        "The least price is where to walk away, not what to ask. It is after any commission, and allows for any tax."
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
    def offers(self) -> list[Offer]:
        return offers_for(self.discussion.client.advice, self.policy)

    def _sells_today(self, plan: Plan) -> bool:
        return any(step.move.offer and not step.due and step.move.policy is self.policy for step in plan)

    @cached_property
    def _rival(self) -> Story:
        """What a sale today must beat: the plan, or if that is such a sale, the best that is not."""
        story = self.discussion.story
        if not self._sells_today(story.plan):
            return story
        others = [plan for plan in self.discussion.planner.listed if not self._sells_today(plan)]
        stories = stories_of(story.client, others or [()])
        return max(stories, key=lambda each: (each.figures["meets_needs"], _value(each)))

    def _beats_the_rival(self, offer: Offer, prices: Array) -> Array:
        """For each price, whether a sale today does, followed by what any listed plan does with everything else."""
        client, rival = self.discussion.client, self._rival
        sale = Step(selling(self.policy, client.advice.tax, offer), THE_MOST)
        listed = [*self.discussion.planner.listed, *(each.plan for each in self.discussion.alternatives)]
        rests = [tuple(step for step in plan if step.move.policy is not self.policy) for plan in listed]
        plans = list(dict.fromkeys((sale, *rest[:count]) for rest in rests for count in range(len(rest) + 1)))
        rows = client.written_out(plans).repeat(len(prices), axis=0)
        rows["quoted_price"][:, 0] = np.tile(prices, len(plans))
        # It must meet the client's limits as well as the plan does. If the rival does not, that is enough.
        found, plan = client.outcomes(rows), self.discussion.story
        is_allowed = found.keeps_enough & (found.cash_lacking <= plan.cash_lacking * (1 + ROUNDING))
        is_allowed &= found.risk <= max(client.limits.risk, plan.risk) * (1 + ROUNDING)
        is_better = (found.value > _value(rival)) | (plan.figures["meets_needs"] > rival.figures["meets_needs"])
        return np.asarray((is_allowed & is_better).reshape(len(plans), -1).any(axis=0))

    @cached_property
    def _least(self) -> float | None:
        """None if not even the benefit would do."""
        offer = Offer(name="a buyer", price=1.0, policy=self.policy.name)
        low, high = 0.0, float(net_benefit(self.policy))
        for _ in range(_ROUNDS):
            prices = np.linspace(low, high, _PRICES)
            if not (is_better := self._beats_the_rival(offer, prices)).any():
                return None
            first = int(is_better.argmax())
            low, high = prices[max(first - 1, 0)], prices[first]
        return float(high)

    def sentences(self) -> list[str]:
        client, least, whole = self.discussion.client, self._least, whole_of(self.policy)
        most, rival, found = client.market.could_pay(self.policy), "the plan", []
        if self._rival is not self.discussion.story:
            other = plan_in_words(self._rival.plan, self._rival.figures)
            other += ", which does not meet the limits that you set" * (not self._rival.figures["meets_needs"])
            found.append(f"The plan already sells {name_of(self.policy)} today. The next best course is: {other}.")
            rival = "that course"
        if least is None:
            found.append(f"No price up to its benefit makes selling {whole} today better than {rival}.")
        elif least < LEAST_BID * self.policy.benefit:
            found.append(f"Selling {whole} today is better than {rival} at almost any price.")
        else:
            found.append(f"Selling {whole} today is better than {rival} from a price of about {_about(least)}.")
        if self.lapses_as_illustrated:
            return [*found, "To know the most that a buyer could pay, ask the insurer for an illustration to maturity."]
        buyer = f"A buyer who wants {percent(client.advice.investor_rate)} a year could pay"
        if least is not None and least < most:
            return [*found, f"{buyer} up to about {_about(most)}, so there is room for a deal."]
        limit = f"at most about {_about(most)}" if most else "nothing"
        return [*found, f"{buyer} {limit}, so a new offer is unlikely to beat {rival}."]

    def row(self, offer: Offer) -> list[str]:
        name = offer.name + (f", for {name_of(self.policy)}" if self.policy.name else "")
        retained = f", and the heirs keep {money(offer.retained_benefit)}" * bool(offer.retained_benefit)
        net = quoted(offer) * (1 - offer.commission)
        return [name, money(quoted(offer)) + retained, money(net), capitalised("; ".join(self._place(offer, net)))]

    def _place(self, offer: Offer, net: float) -> list[str]:
        story, found = self.discussion.story, []
        if offer.retained_benefit or self._least is None:
            is_better = bool(self._beats_the_rival(offer, np.array([quoted(offer)]))[0])
            found.append(f"{'better' if is_better else 'worse'} than not selling today")
        else:
            is_better = net >= self._least
            found.append(f"{_about(abs(net - self._least))} {'above' if is_better else 'below'} the least price")
        if not (offer.retained_benefit or self.lapses_as_illustrated):
            left = story.client.market.could_pay(self.policy) - quoted(offer)
            place = f"a buyer could pay {_about(left)} more" if left > 0 else "above what a usual buyer could pay"
            found.append("about the most that a buyer could pay" if abs(left) < 0.01 * quoted(offer) else place)
        if taken := [step for step in story.steps_today if step.move.offer is offer]:
            share = taken[0].figures["share"]
            is_a_part = offer.price is not None and share <= NEARLY_ALL
            found.append(f"the plan sells {share_in_words(share)} to this buyer" if is_a_part else "the plan takes it")
        elif is_better and self._rival is story:
            found.append("the plan still prefers not to sell today")
        return found


def _value(story: Story) -> float:
    return -np.inf if story.figures["value"] is None else story.figures["value"]


def _about(amount: float) -> str:
    return money(float(f"{amount:.3g}"))
