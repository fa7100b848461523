"""The result of a negotiation."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.cases.building import Built
from decide.results.base import Options, Result
from decide.results.variations import Columns, by_model, by_prognosis, by_rate
from decide.solvers.bargaining import Bargain, EvolvedBargain
from decide.views import negotiation, resale
from decide.views.document import Document, Table, money, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS: Columns = {
    "share": ("Nash share", percent),
    "price": ("Nash price", money),
    "investor": ("Investor's gain", money),
}
_KEYS = ("share", "price", "insured", "investor")


class NegotiationResult(Result):
    """The front, the named deals, and where an offer stands."""

    _name = "negotiation"
    _method = (
        *resale.METHOD[:3],
        "With no deal, the seller keeps or surrenders the whole policy, whichever is better.",
    )

    def __init__(self, built: Built, options: Options) -> None:
        super().__init__(built, options)
        self._solver = "piecewise" if options.solver == "auto" else options.solver
        evolved = self._solver == "nsga2"
        self._bargain = (
            EvolvedBargain(self._problem, self._solver, options.seed or 0)
            if evolved
            else Bargain(self._problem, self._solver)
        )
        self._front = self._bargain.front

    @property
    def front(self) -> list[dict[str, float]]:
        """The efficient deals, by rising profit."""
        return self._front.records(_KEYS)

    @cached_property
    def _no_deal(self) -> str | None:
        if len(self._front):
            return None
        return (
            "There is no deal: "
            f"{self._bargain.no_deal or 'NSGA-II found none that both would accept, though the exact solver does'}."
        )

    @cached_property
    def _offer(self) -> dict[str, Any] | None:
        deal, bargain, front = self._problem, self._bargain, self._front
        if deal.offer_price is None:
            return None
        if deal.offer_share is None:
            offer = bargain.best_response(np.array([deal.offer_price]))[0]
        else:
            offer = bargain.points_at(deal.offer_share, deal.offer_price)
        placed: dict[str, Any] = {"deal": offer.records(_KEYS)[0], "left_on_table": None, "counter_offer": None}
        if not len(front):
            return placed
        share, price = offer.decisions[0]
        profit, value = offer.second[0], deal._seller_values(share, price)[0]
        # A counter-offer must also be better than no deal, so it lies between these two profits.
        least, most = (np.clip(profit, 0, front.second[-1]), bargain.most_profit(max(value, deal._outside_value)))
        ends = bargain.respond(np.array([least, (least + most) / 2]))
        better = most - least > 1e-7 * deal.policy.benefit and ends.first[1] > offer.first[0]
        placed["left_on_table"] = {
            "insured": (ends.first[0] - offer.first[0]) * better,
            "investor": (most - profit) * better,
        }
        placed["counter_offer"] = ends.records(_KEYS)[1] if better else None
        return placed

    def _row(self) -> dict[str, Any]:
        nash = self._bargain.nash.records(_KEYS)[0] if len(self._front) else dict.fromkeys(_KEYS)
        return {
            **nash,
            "outside_option": self._bargain.outside,
            "floor": self._problem._floor,
            "ceiling": self._problem._ceiling,
        }

    def _figures(self) -> dict[str, Any]:
        deal = self._problem
        known_floor = deal.policy.surrender_value is not None or deal.minimum_price is not None
        return {
            "solver": self._solver,
            "price_range": {"floor": deal._floor if known_floor else None, "ceiling": deal._ceiling},
            "payoff": "equivalent_price" if self._bargain.in_money else "value",
            "outside_option": self._bargain.outside,
            "investor": {
                "payoff": "expected_profit" if deal.investor_preference is None else "certainty_equivalent",
                "expected_benefit": deal._expected[0],
                "expected_premiums": deal._expected[1],
                "profit_range": [0.0, deal._ceiling - deal._floor] if deal._ceiling >= deal._floor else None,
            },
            "no_deal": self._no_deal,
            "deals": {name: point.records(_KEYS)[0] for name, point in self._bargain.deals.items()},
            "offer": self._offer,
            "front": self.front,
        }

    def _cautions(self) -> list[str]:
        found = [self._no_deal] if self._no_deal else []
        if not self._bargain.in_money:
            found.append(
                "Some of the seller's values have no equivalent price, "
                "so the seller's payoff is the value itself, not money."
            )
        if self._offer:
            deal, offer = self._problem, self._offer["deal"]
            share, price = offer["share"], offer["price"]
            meets_terms = deal.minimum_share <= share <= deal._sale._largest_share + 1e-12
            faults = {
                f"is below the floor of {money(deal._floor)}": price < deal._floor,
                "leaves the investor worse off than no deal": offer["investor"] < 0,
                "leaves the seller no better off than no deal": offer["insured"] <= self._bargain.outside,
                "does not meet the seller's needs or the minimum share": share > 0
                and not (meets_terms and deal._sale._meets_need(deal._sale._cash_now(share, price))),
            }
            found += [f"The offer {fault}." for fault, holds in faults.items() if holds]
        return found

    def _document(self) -> Document:
        return negotiation.describe(self.to_dict())

    def _figure(self) -> "Figure":
        return negotiation.draw(self.to_dict())

    def _sensitivity(self) -> list[Table]:
        by_price = by_rate(self, "With the investor's rate, which sets the highest price", "investor_rate", _COLUMNS)
        return [by_price, by_prognosis(self, self._problem.prognosis, _COLUMNS), by_model(self, _COLUMNS)]
