"""A negotiation's answer: the bargaining solutions, and whether an offer in hand is Pareto-efficient."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from decide.kinds.kind import Phrase, Solved
from decide.kinds.negotiation import view
from decide.kinds.negotiation.bargaining import Bargain, EvolvedBargain
from decide.kinds.negotiation.household import HouseholdSeller
from decide.kinds.negotiation.posting import best_response, rests_on_indifference
from decide.kinds.negotiation.result import NegotiationResult
from decide.kinds.negotiation.sides import PapersSeller
from decide.kinds.selling import contracts
from decide.kinds.variations import by_model, by_prognosis, by_rate
from decide.notices import Coded
from decide.result import plain
from decide.views.canvas import Chart
from decide.views.document import EXACT, Columns, Document, Fact, Notation, Table
from decide.views.facts import (
    household_facts,
    investors_belief,
    outlook_facts,
    outlook_in_words,
    policy_facts,
    preference_facts,
)
from preferences.tolerances import HAIR, ROUNDING
from problems import Negotiation
from problems.negotiation import Parties

_KEYS = ("share", "price", "insured", "investor")


def _columns(say: Notation) -> Columns:
    return {"share": ("Nash share", say.percent), "price": ("Nash price", say.money), "cheque": ("Payment", say.money)}


class SolvedNegotiation(Solved[Negotiation]):
    """The front, the named deals, and where an offer stands."""

    @cached_property
    def parties(self) -> Parties:
        return Parties(self.problem)

    @cached_property
    def bargain(self) -> Bargain:
        """The route that was asked for."""
        solver = "piecewise" if self.how.solver == "auto" else self.how.solver
        side = (HouseholdSeller.of if self.problem.household else PapersSeller)(self.parties, solver)
        return EvolvedBargain(side, self.how.seed or 0) if solver == "nsga2" else Bargain(side)

    def _no_deal(self, say: Notation) -> str | None:
        if len(self.bargain.front):
            return None
        missed = "NSGA-II found none that both would accept, though the exact solver does"
        return f"There is no deal, because {self.bargain.why_no_deal(say) or missed}."

    @cached_property
    def _offer(self) -> dict[str, Any] | None:
        deal, bargain, front = self.problem, self.bargain, self.bargain.front
        if deal.offer_price is None:
            return None
        share = deal.offer_share
        if share is None:
            share = best_response(bargain.side, np.array([deal.offer_price]))[0].item()
        offer = bargain.points_at(share, deal.offer_price)
        placed: dict[str, Any] = {"deal": offer.records(_KEYS)[0], "left_on_table": None, "counter_offer": None}
        if not len(front):
            return placed
        share, price = offer.decisions[0]
        profit, value = offer.second[0], bargain.side.values(share, price)[0]
        # A counter-offer must also be better than no deal, so it lies between these two profits.
        least = np.clip(profit, bargain.fallback.investor, front.second[-1])
        most = bargain.most_profit(max(value, bargain.fallback.value))
        ends = bargain.respond(np.array([least, (least + most) / 2]))
        better = most - least > HAIR * deal.policy.benefit and ends.first[1] > offer.first[0]
        placed["left_on_table"] = {
            "insured": (ends.first[0] - offer.first[0]) * better,
            "investor": (most - profit) * better,
        }
        placed["counter_offer"] = ends.records(_KEYS)[1] if better else None
        return placed

    def row(self) -> dict[str, Any]:
        nash: dict[str, Any] = self.bargain.nash.records(_KEYS)[0] if len(self.bargain.front) else dict.fromkeys(_KEYS)
        return {
            **nash,
            "outside_option": self.bargain.fallback.insured,
            "floor": self.parties.floor,
            "ceiling": self.parties.ceiling,
            "cheque": nash["share"] and nash["share"] * nash["price"],
            "tax": nash["share"] and self._tax(nash["share"], nash["price"]),
        }

    def _tax(self, share: float, price: float) -> float:
        return float(self.parties.seller.selling(share, price).tax)

    def _deals(self) -> dict[str, Any]:
        return {name: point.records(_KEYS)[0] for name, point in self.bargain.deals.items()}

    @cached_property
    def result(self) -> NegotiationResult:
        deal, bargain, floor, ceiling = self.problem, self.bargain, self.parties.floor, self.parties.ceiling
        known_floor = deal.policy.surrender_value is not None or deal.minimum_price is not None or floor > 0
        front: list[Any] = bargain.front.records(_KEYS)
        return NegotiationResult(
            self,
            self.built.name,
            solver=bargain.side.solver,
            price_range={"floor": floor if known_floor else None, "ceiling": ceiling},
            payoff="equivalent_price" if bargain.in_money else "value",
            outside_option=bargain.fallback.insured,
            fallback={
                "name": deal.fallback,
                "insured": bargain.fallback.insured,
                "investor": bargain.fallback.investor,
            },
            investor={
                "payoff": "expected_profit" if deal.investor_preference is None else "certainty_equivalent",
                "expected_benefit": self.parties.expected[0],
                "expected_premiums": self.parties.expected[1],
                "profit_range": [0.0, ceiling - floor] if ceiling >= floor else None,
            },
            no_deal=self._no_deal(EXACT),
            offer=plain(self._offer),
            front=front,
            account=contracts.account_figures(deal),
            _find_deals=self._deals,
        )

    def phrase(self) -> Phrase:
        share = self.row()["share"]
        return Phrase("agree to sell", share, "of the policy") if share else Phrase("make no deal")

    def own_warnings(self, say: Notation) -> list[Coded]:
        deal = self.problem
        shared = contracts.of_the_papers_seller(self.parties.seller, deal.offer_price, say, deal.household)
        return [*self._of_the_deals(say), *self._of_the_offer(say), *shared]

    def _of_the_deals(self, say: Notation) -> Iterator[Coded]:
        if reason := self._no_deal(say):
            yield Coded("no-deal", reason)
        if not self.bargain.in_money:
            yield Coded(
                "no-equivalent-price",
                "Some of the seller's values have no equivalent price, "
                "so the seller's payoff is the value itself, not money.",
            )
        if self.problem.household and self.problem.policy.accelerated_benefit and self.problem.buyer_pays_all_premiums:
            yield Coded(
                "left-out",
                "These deals leave out an acceleration before the buyer takes over the policy.",
                "policy.accelerated_benefit",
            )
        if (law := self.parties.legal_floor) and law.may_not_apply and law.least() > self.parties.floor:
            yield Coded(
                "floor-unknown",
                f"These deals leave out {law.state}'s floor of {say.money(law.least())}, since the outlook is long. "
                "If the seller is terminally or chronically ill, check that rule, and give it as offer.minimum_price.",
                "offer.minimum_price",
            )
        yield from self._own_plan
        if self.problem.fallback == "posted-price":
            yield from self._knife_edge()

    def _of_the_offer(self, say: Notation) -> Iterator[Coded]:
        if not self._offer:
            return
        offer, seller = self._offer["deal"], self.bargain.side.parties.seller
        share, price = offer["share"], offer["price"]
        meets_terms = self.problem.minimum_share <= share <= seller.largest_share + ROUNDING
        is_unfit = share > 0 and not (meets_terms and seller.meets_need(seller.selling(share, price)))
        faults = {
            f"is below the floor of {say.money(self.parties.floor)}": price < self.parties.floor,
            "leaves the investor worse off than no deal": offer["investor"] < 0,
            "leaves the seller no better off than no deal": offer["insured"] <= self.bargain.without_deal,
            "does not meet the seller's needs or the minimum share": is_unfit,
        }
        yield from (Coded("offer-unfit", f"The offer {text}.", "offer.price") for text in faults if faults[text])

    @cached_property
    def _own_plan(self) -> list[Coded]:
        side, deals = self.bargain.side, {}
        if not isinstance(side, HouseholdSeller):
            return []
        if len(self.bargain.front):
            deals["the fair deal"] = side.values(*self.bargain.nash.decisions[0]).item()
        if self._offer and self._offer["deal"]["share"]:
            deals["the offer"] = side.values(self._offer["deal"]["share"], self._offer["deal"]["price"]).item()
        if not (deals and side.own_plan):
            return []
        plan, worth = side.own_plan
        beaten = " or ".join(name for name, value in deals.items() if side.in_money(value) < worth)
        text = f"The seller's own plan ({plan}) is better for the seller than {beaten} today."
        return [Coded("plan-is-better", f"{text} Solve the case as advice to see that plan.")] if beaten else []

    def _knife_edge(self) -> list[Coded]:
        bargain = self.bargain
        if not (len(bargain.front) and rests_on_indifference(bargain.side, *bargain.posted_price.decisions[0])):
            return []
        return [
            Coded(
                "result-fragile",
                "The posted price rests on the seller's indifference: at a slightly lower price the seller would "
                "refuse, or sell quite another share. A small error in the seller's figures can move that deal far.",
            )
        ]

    def _with_the_rider(self) -> list[str]:
        side, deals = self.bargain.side, self.bargain.deals
        if not (isinstance(side, HouseholdSeller) and deals and side.accelerates(*deals["nash"].decisions[0])):
            return []
        return ["Beside the fair deal, the seller also takes the whole of the insurer's accelerated benefit."]

    def main_table(self) -> Any:
        return self.result.front or {key: [] for key in _KEYS}

    def data(self, say: Notation) -> dict[str, Any]:
        return super().data(say) | {"no_deal": self._no_deal(say)}

    def document(self, say: Notation) -> Document:
        bargain, tax = self.bargain, self._tax if self.problem.tax else None
        document = view.describe(self.data(say), bargain.without_deal, bargain.side.no_deal[1], tax, say)
        knife_edge = self._knife_edge() if self.problem.fallback == "no-deal" else []
        outlook = outlook_in_words(self.problem.prognosis, two_lives=self.built.has_two_lives)
        belief = investors_belief(self.problem.investor_prognosis, self.problem.prognosis)
        return document.noting(
            [*self._with_the_rider(), *knife_edge, outlook, *belief, *contracts.notes(self.problem, say)]
        )

    def chart(self, say: Notation) -> Chart:
        chart = view.draw(self.data(say), self.bargain.without_deal, say)
        return chart.beside(contracts.account_panels(self.problem, say))

    def method(self) -> list[str]:
        return list(view.WITH_HOUSEHOLD if self.problem.household else view.METHOD)

    def facts(self, say: Notation) -> list[Fact]:
        deal, side, belief = self.problem, self.bargain.side, self.problem.investor_prognosis
        return [
            *policy_facts(deal.policy, deal.prognosis, say),
            *outlook_facts(deal.prognosis),
            *(household_facts(side.client.budget, say) if isinstance(side, HouseholdSeller) else []),
            *preference_facts(deal.preference, say, float(deal.discount_rate), float(deal.bequest_weight)),
            ("The investor's rate", say.percent(deal.investor_rate)),
            *[(f"{name}, as the investor sees it", text) for name, text in (outlook_facts(belief) if belief else [])],
        ]

    def derived(self) -> dict[str, Any]:
        seller = self.problem.preference if self.problem.household else self.parties.seller.preference
        investor = self.problem.investor_preference and self.parties.investor[1].preference
        return {"policy": self.problem.policy, "preference": seller, "investor": investor}

    def sensitivity(self, say: Notation) -> list[Table]:
        columns = _columns(say)
        by_price = by_rate(self, "With the investor's rate, which sets the highest price", "investor_rate", columns)
        return [by_price, by_prognosis(self, self.problem.prognosis, columns), by_model(self, columns)]
