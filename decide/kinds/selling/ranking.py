"""Which options are listed, which is best, and whether waiting would be better."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap

import numpy as np

from decide.kinds.selling.client import Client, Limits, beats
from decide.kinds.selling.front import front
from preferences.errors import InputError
from problems import Offer
from problems.households.options import Moves, Option
from problems.moves import Move, keeping, moves_of, selling, surrendering
from problems.thresholds import CLEAR_GAIN, HIGH_YIELD, LEAST_BID, UNSEEN, WELL_ABOVE

#: Up to so many months are each tried for a later sale; more are narrowed down in steps.
_MONTHS_AT_ONCE = 24


@dataclass(frozen=True, eq=False)
class Ranking:
    """A client's options in order."""

    client: Client

    @cached_property
    def moves(self) -> list[Move]:
        """Every option."""
        advice, cover = self.client.advice, self.client.budget.cover
        years = range(12, len(cover.deaths), 12)
        return [
            *(move for move in moves_of(advice.policy, advice.tax, list(advice.offers)) if move.brings_cash),
            *(keeping(advice.policy, end) for end in years if cover.alive[end] > UNSEEN and cover.premiums[end:].any()),
        ]

    @cached_property
    def limits(self) -> Limits:
        """The client's limits; or, where nothing meets them, the nearest that something does.

        The benefit that the heirs must keep goes first, then the cash, then the chance of running out.
        """
        client, limits = self.client, self.client.limits
        if limits.cash_needed:
            together = Moves(self.moves, client.budget.months)
            low, high = client.permitted(together, Limits(limits.keep_at_least))
            most = client.cash_today(together.positions(np.arange(len(high)), high))[low <= high].max()
            limits = replace(limits, cash_needed=float(np.clip(most, 0, limits.cash_needed)))
        if limits.risk < 1:
            lasts = client.budget.outlook(client.positions(front(client, self.moves, limits)[-1:]))[0]
            limits = replace(limits, risk=max(limits.risk, float(client.budget.cover.alive[int(lasts[0])])))
        return limits

    def _selling(self, offer: Offer, start: int = 0) -> Move:
        return selling(self.client.advice.policy, self.client.advice.tax, offer, start)

    def is_needless_lapse(self, move: Move) -> bool:
        """Return whether a move gives away what a buyer would pay for."""
        return move.way == "surrender" and not move.price and self.client.buyer_could_pay > 0

    @cached_property
    def searched(self) -> list[tuple[Option, float]]:
        """Each move at its best share within the limits, with its value; whole, and -inf, if it has no such share."""
        # With no surrender value and no buyer, a policy can still be dropped.
        policy = self.client.advice.policy
        may_drop = policy.surrender_value is None and self.client.buyer_could_pay <= 0
        moves = [*self.moves, *([surrendering(policy, None)] if may_drop else [])]
        shares, values = self.client.best_shares(moves, self.limits)
        if values.max() == -np.inf:
            raise InputError(
                "under every option there may be a month with nothing at all to live on, which this utility cannot "
                "bear. Give the income that would remain, such as public support, or a risk_aversion below 1",
                "income",
            )
        shares = np.where(values > -np.inf, shares, [float(move.high) for move in moves])
        return list(zip(map(Option, moves, shares.tolist()), values.tolist(), strict=True))

    @cached_property
    def listed(self) -> list[Option]:
        """The options to show, the best first."""
        keep, *others = self.searched
        timed = [each for each in others if each[0].move.way == "keep-until" and beats(each[1], keep[1])]
        shown = [keep, *([self._first(timed)] if timed else []), *filter(None, starmap(self._as_listed, others))]
        eligible = [each for each in shown if each[1] > -np.inf and not self.is_needless_lapse(each[0].move)]
        best = self._first(eligible or shown)[0]
        rest = [option for option, _ in shown if option is not best]
        values = self.client.welfare.values(self.client.positions(rest)) if rest else np.empty(0)
        return [best, *(rest[index] for index in np.argsort(-values, kind="stable"))]

    def _as_listed(self, option: Option, value: float) -> tuple[Option, float] | None:
        """An option that is no gain is listed whole, and cannot be best; or left out, if no one has offered it."""
        move, advice = option.move, self.client.advice
        without_it = next(value for each, value in self.searched if each.move is (move.first or self.moves[0]))
        is_a_gain = beats(value, without_it) or (advice.bequest_weight == 0 and value > -np.inf)
        if move.way != "keep-until" and (is_a_gain or (move.low == move.high and not move.first)):
            return option, value
        is_on_offer = move in self.moves and move.way not in ("keep-until", "both")
        return (Option(move, float(move.high)), -np.inf) if is_on_offer else None

    def _first(self, found: list[tuple[Option, float]]) -> tuple[Option, float]:
        """Of those that tie for the highest value: the one that changes least, or with no heirs brings most cash."""
        top = max(value for _, value in found)
        tied = [each for each in found if not beats(top, each[1])]
        cash = self.client.positions([choice for choice, _ in tied]).cash * (self.client.advice.bequest_weight == 0)
        change = [(choice.move.way != "keep", choice.share) for choice, _ in tied]
        return tied[min(range(len(tied)), key=lambda index: (-cash[index], change[index]))]

    @cached_property
    def should_seek_offers(self) -> bool:
        """Whether a buyer at the investor's rate could pay well above every option."""
        client = self.client
        could_pay, rate = client.buyer_could_pay, client.advice.investor_rate
        # A deal with a retained benefit has no price for the whole policy, but its buyer's yield tells as much.
        if any(move.way == "deal" and not client.yields[move.name] > rate + HIGH_YIELD for move in self.moves):
            return False
        prices = [float(move.received(1.0)) for move in self.moves]
        return bool(could_pay > max(WELL_ABOVE * max(prices), LEAST_BID * client.advice.policy.benefit))

    @cached_property
    def fair_sale(self) -> Option | None:
        """The best sale to such a buyer, where offers should be sought and that sale would beat the best option."""
        client, price = self.client, self.client.buyer_could_pay
        move = self._selling(Offer(name="a buyer", price=price))
        if not (self.should_seek_offers and move.brings_cash):
            return None
        (share,), (value,) = client.best_shares([move], self.limits)
        worth = client.equivalent_prices(np.append(client.welfare.values(client.positions(self.listed[:1])), value))
        gain = worth[1] - np.nan_to_num(worth[0])
        is_wanted = gain > CLEAR_GAIN * price or (client.advice.bequest_weight == 0 and value > -np.inf)
        return Option(move, float(share)) if is_wanted else None

    @cached_property
    def wait(self) -> Option | None:
        """The best sale in a later month to the buyer of the lowest yield, if it beats the best option."""
        client, budget = self.client, self.client.budget
        offers = [
            offer
            for offer in client.advice.offers
            if offer.price and np.isfinite(client.yields[offer.name]) and self._selling(offer).brings_cash
        ]
        lasts, in_force, _ = budget.outlook(client.positions([Option(self.moves[0], 0.0)]))[:, 0]
        last = int(min(lasts, in_force, np.count_nonzero(budget.cover.benefits) - 1))
        if not offers or lasts == budget.months or last < 1:
            return None
        offer = min(offers, key=lambda offer: client.yields[offer.name])
        prices = client.buyers_cover.later_values(np.log1p(client.yields[offer.name]), last + 1).tolist()
        best, to_beat = None, client.welfare.values(client.positions(self.listed[:1])).item()
        first, floor = 1, -np.inf
        while True:
            months = np.unique(np.linspace(first, last, _MONTHS_AT_ONCE).round().astype(int)).tolist()
            moves = [self._selling(replace(offer, price=prices[at]), at) for at in months]
            moves = [move if move.brings_cash else self.moves[0] for move in moves]
            shares, values = client.best_shares(moves, self.limits, only_above=floor)
            at = int(values.argmax())
            if values[at] > floor:
                best, floor = Option(moves[at], shares[at].item()), values[at]
            if len(months) == last - first + 1 or best is None:
                break
            at = int(np.abs(np.array(months) - best.move.start).argmin())
            first, last = months[max(at - 1, 0)], months[min(at + 1, len(months) - 1)]
        return best if best and best.share > 0 and prices[best.move.start] > 0 and beats(floor, to_beat) else None
