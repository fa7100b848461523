"""Which options are listed, which is best, and whether waiting would be better."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from decide.kinds.selling.client import Choice, Client, Limits, beats
from decide.kinds.selling.front import front
from preferences.errors import InputError
from problems.advice import KEEP, LAPSE, Offer, Route, Routes, brings_cash, keeping_for_years, routes_of, sale_to

#: Up to so many months are each tried for a later sale; more are narrowed down in steps.
_MONTHS_AT_ONCE = 24
#: A buyer's price this far above every option is worth seeking.
_WELL_ABOVE = 1.15


@dataclass(frozen=True, eq=False)
class Ranking:
    """A client's options in order."""

    client: Client

    @cached_property
    def routes(self) -> list[Route]:
        """Every option."""
        return [*filter(brings_cash, routes_of(self.client.advice)), *keeping_for_years(self.client.budget.cover)]

    @cached_property
    def limits(self) -> Limits:
        """The client's limits; or, where nothing meets them, the nearest that something does.

        The benefit that the heirs must keep goes first, then the cash, then the chance of running out.
        """
        client, limits = self.client, self.client.limits
        if limits.cash_needed:
            together = Routes(self.routes, client.budget.months)
            low, high = client.permitted(together, Limits(limits.keep_at_least))
            most = client.cash_today(together.plans(np.arange(len(high)), high))[low <= high].max()
            limits = replace(limits, cash_needed=float(np.clip(most, 0, limits.cash_needed)))
        if limits.risk < 1:
            lasts = client.budget.outlook(client.plans(front(client, self.routes, limits)[-1:]))[0]
            limits = replace(limits, risk=max(limits.risk, float(client.budget.cover.alive[int(lasts[0])])))
        return limits

    def is_needless_lapse(self, route: Route) -> bool:
        """Return whether a route gives away what a buyer would pay for."""
        return route.way == "surrender" and not route.cash_per_share and self.client.buyer_could_pay > 0

    @cached_property
    def searched(self) -> list[tuple[Choice, float]]:
        """Each route at its best share within the limits, with its value; whole, and -inf, if it has no such share."""
        # With no surrender value and no buyer, a policy can still be dropped.
        may_drop = self.client.advice.policy.surrender_value is None and self.client.buyer_could_pay <= 0
        routes = [*self.routes, *([LAPSE] if may_drop else [])]
        shares, values = self.client.best_shares(routes, self.limits)
        if values.max() == -np.inf:
            raise InputError(
                "under every option there may be a month with nothing at all to live on, which this utility cannot "
                "bear. Give the income that would remain, such as public support, or a risk_aversion below 1",
                "income",
            )
        shares = np.where(values > -np.inf, shares, [route.high for route in routes])
        return list(zip(map(Choice, routes, shares.tolist()), values.tolist(), strict=True))

    @cached_property
    def listed(self) -> list[Choice]:
        """The options to show, the best first."""
        client, (keep, *others) = self.client, self.searched
        wants_cash = client.advice.bequest_weight == 0
        found = [keep]
        if timed := [each for each in others if each[0].route.way == "keep-until" and beats(each[1], keep[1])]:
            found.append(self._first(timed))
        for choice, value in others:
            route, whole = choice.route, Choice(choice.route, choice.route.high)
            if route.way == "both":
                accelerated = next(value for choice, value in others if choice.route.way == "accelerated")
                if beats(value, accelerated) or (wants_cash and value > -np.inf):
                    found.append((choice, value))
            elif route.way != "keep-until":
                is_worth_doing = beats(value, keep[1]) or (wants_cash and value > -np.inf) or route.low == route.high
                if is_worth_doing or route is not LAPSE:
                    found.append((choice, value) if is_worth_doing else (whole, -np.inf))
        eligible = [each for each in found if each[1] > -np.inf and not self.is_needless_lapse(each[0].route)]
        best = self._first(eligible or found)[0]
        rest = [choice for choice, _ in found if choice is not best]
        values = client.welfare.values(client.plans(rest)) if rest else np.empty(0)
        return [best, *(rest[index] for index in np.argsort(-values, kind="stable"))]

    def _first(self, found: list[tuple[Choice, float]]) -> tuple[Choice, float]:
        """Of those that tie for the highest value: the one that changes least, or with no heirs brings most cash."""
        top = max(value for _, value in found)
        tied = [each for each in found if not beats(top, each[1])]
        cash = self.client.plans([choice for choice, _ in tied]).cash * (self.client.advice.bequest_weight == 0)
        change = [(choice.route is not KEEP, choice.share) for choice, _ in tied]
        return tied[min(range(len(tied)), key=lambda index: (-cash[index], change[index]))]

    @cached_property
    def should_seek_offers(self) -> bool:
        """Whether a buyer at the investor's rate could pay well above every option."""
        client = self.client
        could_pay, rate = client.buyer_could_pay, client.advice.investor_rate
        # A deal with a retained benefit has no price for the whole policy, but its buyer's yield tells as much.
        if any(route.way == "deal" and not client.yields[route.name] > rate + 0.03 for route in self.routes):
            return False
        prices = [
            route.cash + route.tax if route.way == "deal" else route.cash_per_share + route.tax_per_share
            for route in self.routes
        ]
        return bool(could_pay > max(_WELL_ABOVE * max(prices), 0.01 * client.advice.policy.benefit))

    @cached_property
    def fair_sale(self) -> Choice | None:
        """The best sale to such a buyer, where offers should be sought and that sale would beat the best option."""
        client, price = self.client, self.client.buyer_could_pay
        route = sale_to(client.advice, Offer(name="a buyer", price=price))
        if not (self.should_seek_offers and brings_cash(route)):
            return None
        (share,), (value,) = client.best_shares([route], self.limits)
        worth = client.equivalent_prices(np.append(client.welfare.values(client.plans(self.listed[:1])), value))
        gain = worth[1] - np.nan_to_num(worth[0])
        is_wanted = gain > 0.02 * price or (client.advice.bequest_weight == 0 and value > -np.inf)
        return Choice(route, float(share)) if is_wanted else None

    @cached_property
    def wait(self) -> Choice | None:
        """The best sale in a later month to the buyer of the lowest yield, if it beats the best option."""
        client, budget = self.client, self.client.budget
        offers = [
            offer
            for offer in client.advice.offers
            if offer.price and np.isfinite(client.yields[offer.name]) and brings_cash(sale_to(client.advice, offer))
        ]
        lasts, in_force, _ = budget.outlook(client.plans([Choice(KEEP, 0.0)]))[:, 0]
        last = int(min(lasts, in_force, np.count_nonzero(budget.cover.benefits) - 1))
        if not offers or lasts == budget.months or last < 1:
            return None
        offer = min(offers, key=lambda offer: client.yields[offer.name])
        prices = client.buyers_cover.later_values(np.log1p(client.yields[offer.name]), last + 1).tolist()
        best, to_beat = None, client.welfare.values(client.plans(self.listed[:1])).item()
        first, floor = 1, -np.inf
        while True:
            months = np.unique(np.linspace(first, last, _MONTHS_AT_ONCE).round().astype(int)).tolist()
            routes = [sale_to(client.advice, replace(offer, price=prices[at]), at) for at in months]
            routes = [route if brings_cash(route) else KEEP for route in routes]
            shares, values = client.best_shares(routes, self.limits, only_above=floor)
            at = int(values.argmax())
            if values[at] > floor:
                best, floor = Choice(routes[at], shares[at].item()), values[at]
            if len(months) == last - first + 1 or best is None:
                break
            at = int(np.abs(np.array(months) - best.route.start).argmin())
            first, last = months[max(at - 1, 0)], months[min(at + 1, len(months) - 1)]
        return best if best and best.share > 0 and prices[best.route.start] > 0 and beats(floor, to_beat) else None
