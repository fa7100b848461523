"""The seller's side of a negotiation: the value of a deal, the outside option, and the best response."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, partial
from operator import itemgetter

import numpy as np
from numpy.typing import ArrayLike

from decide.kinds.selling.shares import best_shares
from decide.solvers import piecewise
from decide.solvers.dispatch import optimise, optimise_quickly
from preferences.arrays import Array
from preferences.errors import InputError
from problems.moves import Move, insurers_moves
from problems.negotiation import Parties
from problems.objective import AffineFlows, Objective, ends_of
from problems.resale import Seller

_WITHOUT_A_BUYER = {
    "surrender": "surrender the policy",
    "paid-up": "make the policy paid-up",
    "accelerated": "take the insurer's accelerated benefit",
}


@dataclass(frozen=True, eq=False)
class Side(ABC):
    """What deals are worth to the seller, and which share the seller would choose."""

    parties: Parties
    solver: str

    @property
    def is_costly(self) -> bool:
        """Whether each best share takes long, so that few should be asked for."""
        return self.parties.seller.has_many_scenarios and self.solver != "convex"

    @abstractmethod
    def values(self, share: ArrayLike, price: ArrayLike) -> Array:
        """Return the value of deals, one for each element."""

    @property
    @abstractmethod
    def no_deal(self) -> tuple[float, str]:
        """The value of the best move that needs no buyer, and its words, to follow "the seller would"."""

    @property
    def no_deal_value(self) -> float:
        return self.no_deal[0]

    @abstractmethod
    def in_money(self, values: ArrayLike) -> Array:
        """Return the equivalent price of each value, and ±inf where it has none."""

    @abstractmethod
    def best_at_profits(self, richest: float, profits: Array) -> tuple[Array, Array]:
        """Return the best share and its value, when the price leaves the investor each profit."""

    @abstractmethod
    def best_at_prices(self, prices: Array, within: Array) -> Array:
        """Return the best share at each price; of tied shares, the one that suits the investor.

        It is known to lie `within` two rows of shares, which only a costly search need heed.
        """


def _amounts(seller: Seller, move: Move, shares: Array) -> Array:
    effect = move.effect(shares)
    return seller.amounts(effect._replace(proceeds=effect.proceeds + 0 * shares))


class PapersSeller(Side):
    """The seller of `resale`."""

    def values(self, share: ArrayLike, price: ArrayLike) -> Array:
        shares, prices = (np.reshape(a, (1, -1)) for a in np.broadcast_arrays(share, price))
        return np.asarray(self.parties.seller.valuation(self.parties.seller.amounts_at(prices, shares))[0])

    @cached_property
    def no_deal(self) -> tuple[float, str]:
        """The paper's seller surrenders the whole or nothing, but may accelerate any share."""
        deal, seller = self.parties.deal, self.parties.seller
        found = [(self.values(0.0, 0.0).item(), "keep the policy")]
        for kind, move in insurers_moves(deal.policy, deal.tax).items():
            after, shares = seller.after(move), (move.low if kind == "accelerated" else move.high, move.high)
            flows = AffineFlows(after.valuation, partial(_amounts, after, move))
            found.append((piecewise.maximise(flows.objective(ends_of(shares))).value.item(), _WITHOUT_A_BUYER[kind]))
        if (best := max(found, key=itemgetter(0)))[0] == -np.inf:
            raise InputError(
                "the seller cannot bear the premiums and has no surrender value, so has no fallback; "
                "raise the preference's wealth, or give surrender_value",
                "wealth",
            )
        return best

    def in_money(self, values: ArrayLike) -> Array:
        return self.parties.seller.preference.utility.inverse(values)

    def best_at_profits(self, richest: float, profits: Array) -> tuple[Array, Array]:
        choice = partial(self.parties.sellers_choice, richest)
        if self.is_costly and self.parties.deal.investor_preference is None:
            shares, values = optimise_quickly(profits, choice, largest=True)
        else:
            solution = optimise(profits, choice, "convex" if self.solver == "convex" else "piecewise")
            shares, values = solution.largest, solution.value
        return np.nan_to_num(shares, nan=self.parties.share_range[1]), values

    def best_at_prices(self, prices: Array, within: Array) -> Array:
        if self.is_costly:

            def objective(cases: Array) -> Objective:
                return self.parties.seller.objective(prices[cases], within[:, cases])

            shares, values = optimise_quickly(np.arange(len(prices)), objective, largest=True)
            return np.where(values > -np.inf, shares, 0.0)
        solution = best_shares(self.parties.resale_at(prices))
        shares = np.nan_to_num(np.vstack([solution.lows, solution.highs]))
        profits = np.where(shares > 0, self.parties.profit(shares, shares * prices), -np.inf)
        return np.asarray(shares[profits.argmax(axis=0), np.arange(len(prices))])
