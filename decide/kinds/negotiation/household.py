"""A household as the seller. It may take the whole accelerated death benefit beside a sale."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from decide.kinds.negotiation.sides import Side
from decide.kinds.selling.client import Client, beats
from decide.kinds.selling.labels import label, plan_in_words
from decide.kinds.selling.options import Moves, Option
from decide.kinds.selling.plan_figures import figures_of
from decide.kinds.selling.planning import Planner
from decide.kinds.selling.ranking import Ranking
from decide.solvers import pruning
from decide.solvers.solution import NotApplicableError
from preferences.arrays import Array
from preferences.tolerances import PRECISION, ROUNDING, TINY
from problems import Offer
from problems.households.steps import Action
from problems.moves import Move, insurers_moves
from problems.negotiation import Parties
from problems.objective import ends_of
from problems.thresholds import WORTH_A_STEP


@dataclass(frozen=True, eq=False)
class HouseholdSeller(Side):
    """The seller of `advice`. With a `rider`, `parties` ask of a sale only the cash that the rider leaves lacking."""

    client: Client
    rider: Move | None

    @classmethod
    def of(cls, parties: Parties, solver: str) -> Self:
        """Return the seller of a negotiation that has a household."""
        if solver == "convex":
            raise NotApplicableError(solver, "a household's budget has kinks and jumps")
        deal, seller, client = parties.deal, parties.seller, Client(parties.without_buyer())
        rider = insurers_moves(client.budget.policies[0], deal.tax).get("accelerated")
        if not (rider and rider.price) or seller.move.takes_over:
            return cls(parties, solver, client, None)
        advanced = client.follow([Option(rider, float(rider.high)).as_plan()])
        if not advanced.allowed[0] or rider.high + deal.minimum_share > seller.largest_share:
            return cls(parties, solver, client, None)
        brings = advanced.steps[0, 0].proceeds + rider.high * seller.premium_today
        return cls(Parties(replace(deal, cash_needed=max(deal.cash_needed - brings, 0.0))), solver, client, rider)

    @property
    def is_costly(self) -> bool:
        return True

    @cached_property
    def _alone(self) -> Parties:
        """The terms of a sale that must raise all the cash by itself."""
        return Parties(replace(self.parties.deal, cash_needed=self.client.advice.cash_needed))

    @cached_property
    def _moves(self) -> dict[Move | None, Moves]:
        """The sale alone, and after the rider. The search sees to the least share."""
        sale = replace(self.parties.seller.move, low=0.0)
        kinds = {None: sale, self.rider: sale.after(self.rider)} if self.rider else {None: sale}
        return {rider: self.client.moves([move]) for rider, move in kinds.items()}

    def _plans(self, shares: Array, payments: Array, rider: Move | None = None) -> Array:
        plans = self._moves[rider].plans(np.zeros(len(shares), int), shares + (rider.high if rider else 0))
        sales = plans[:, -1]
        if self.parties.seller.move.takes_over:
            sales["quoted_price"], sales["retained_share"] = payments, 1 - shares
            sales["action"][shares == 0] = Action.NOTHING
        else:
            sales["quoted_price"] = payments / np.maximum(shares, TINY)
        return plans

    def _values_of(self, plans: Array) -> Array:
        return np.asarray(self.client.values_and_pieces(plans, self.client.limits.risk)[0])

    def _room_beside(self, rider: Move) -> float:
        return float(self.parties.seller.largest_share - rider.high)

    def values(self, share: ArrayLike, price: ArrayLike) -> Array:
        return np.asarray(self._values(share, price).max(axis=0))

    def accelerates(self, share: float, price: float) -> bool:
        """Return whether the household would take the acceleration beside a deal."""
        return bool(share and self._values(share, price).argmax())

    def _values(self, share: ArrayLike, price: ArrayLike) -> Array:
        """A row for the sale alone, and with a rider one for both."""
        shares, prices = (np.ravel(each) for each in np.broadcast_arrays(share, price))
        alone = self._values_of(self._plans(shares, shares * prices))
        if self.rider is None:
            return alone[None]
        room, seller = self._room_beside(self.rider), self._alone.seller
        fits = shares <= room + ROUNDING
        both = self._values_of(self._plans(np.minimum(shares, room), shares * prices, self.rider))
        needs_rider = fits & ~seller.meets_need(seller.selling(shares, prices * (1 + ROUNDING)))
        return np.array([np.where(needs_rider, -np.inf, alone), np.where(fits, both, -np.inf)])

    @cached_property
    def no_deal(self) -> tuple[float, str]:
        ranking = Ranking(self.client)
        values = {option: value for option, value in ranking.searched if option in ranking.listed}
        best = max(ranking.listed, key=lambda option: values.get(option, -np.inf))
        figures = self.client.figures([best], priced=False)[0]
        # With no buyer, even a lapse may be the best that is left.
        lapsed = self.client.value_of_cash(np.zeros(1)).item()
        if figures["value"] is None or beats(lapsed, figures["value"]):
            return lapsed, "let the policy lapse"
        return figures["value"], label(*best)

    @cached_property
    def own_plan(self) -> tuple[str, float] | None:
        """The household's plan in words, and the equivalent price that it clearly beats.

        It may sell later on the terms of the offer in hand. With no later step it is a deal or no deal: None.
        """
        deal, client = self.parties.deal, self.client
        if deal.offer_price and not deal.buyer_pays_all_premiums:
            least, fee = float(deal.minimum_share), float(deal.commission)
            client = client.with_offer(
                Offer(name="this buyer", price=deal.offer_price, minimum_share=least, commission=fee)
            )
        plan = Planner(client).plan
        (figures,) = figures_of(client, [plan])
        if not (any(step.due for step in plan) and figures["meets_needs"] and figures["equivalent_price"]):
            return None
        return plan_in_words(plan, figures), figures["equivalent_price"] - WORTH_A_STEP * client.all_benefits

    def in_money(self, values: ArrayLike) -> Array:
        worth = self.client.equivalent_prices(np.ravel(values)).reshape(np.shape(values))
        return np.nan_to_num(worth, nan=-np.inf, neginf=-np.inf)

    def _best(self, payments: Callable[[Array, Array], Array], ends_on: Callable[[Parties], Array]) -> Array:
        """The best share and its value in each case, with the acceleration or without."""

        def search(ends: Array, rider: Move | None) -> Array:
            def plans(cases: Array, shares: Array) -> Array:
                return self._plans(shares, payments(cases, shares), rider)

            objective = self.client.objective_of(plans, ends, self.client.limits.risk)
            return np.array(pruning.maximise(objective, largest=True, quick=True))

        if self.rider is None:
            return search(ends_on(self.parties), None)
        low, high = ends_on(self.parties)
        both = search(ends_of((low, np.minimum(high, self._room_beside(self.rider)))), self.rider)
        alone = search(ends_on(self._alone), None)
        seller = self._alone.seller
        paid = payments(np.arange(len(low)), alone[0]) * (1 + PRECISION)
        is_enough = seller.meets_need(seller.move.effect(alone[0], paid))
        alone[1] = np.where(is_enough, alone[1], -np.inf)
        return np.where(both[1] > alone[1], both, alone)

    def best_at_profits(self, richest: float, profits: Array) -> tuple[Array, Array]:
        shares, values = self._best(
            lambda cases, shares: self.parties.payment(shares, profits[cases]),
            lambda parties: parties.shares_leaving(richest, profits),
        )
        return shares, values

    def best_at_prices(self, prices: Array, within: Array) -> Array:
        shares, values = self._best(
            lambda cases, shares: shares * prices[cases], lambda parties: parties.seller.ends(prices, within)
        )
        keeps = (self.parties.deal.cash_needed == 0) & (values < self.values(0.0, 0.0))
        return np.where(keeps | (values == -np.inf), 0.0, shares)
