"""The seller's side of a negotiation: the paper's seller, or a household."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from decide.kinds.advice import words
from decide.kinds.selling.client import Client, beats
from decide.kinds.selling.ranking import Ranking
from decide.kinds.selling.shares import best_shares
from decide.solvers import pruning
from decide.solvers.dispatch import optimise, optimise_quickly
from decide.solvers.solution import NotApplicableError
from preferences.arrays import Array
from preferences.errors import InputError
from problems.households.ledger import Plans
from problems.households.welfare import Welfare
from problems.negotiation import Parties
from problems.objective import Objective
from problems.tax import tax_on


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
    def no_deal_value(self) -> float:
        """The value of what the seller would do with no deal."""

    @abstractmethod
    def no_deal_in_words(self) -> str:
        """Return what that is, to follow "the seller would"."""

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


class PapersSeller(Side):
    """The seller of `resale`."""

    def values(self, share: ArrayLike, price: ArrayLike) -> Array:
        shares, prices = (np.reshape(a, (1, -1)) for a in np.broadcast_arrays(share, price))
        return np.asarray(self.parties.seller.valuation(self.parties.seller.amounts_at(prices, shares))[0])

    @cached_property
    def no_deal_value(self) -> float:
        deal, seller, value = self.parties.deal, self.parties.seller, self.values(0.0, 0.0).item()
        if (cash := deal.policy.surrender_value) is not None:
            cash = cash - tax_on(deal.tax, deal.policy, cash, surrender=True)
            value = max(value, seller.valuation(seller.layout.amounts(cash, 0, 0)).item())
        if value == -np.inf:
            raise InputError(
                "the seller cannot bear the premiums and has no surrender value, so has no fallback; "
                "raise the preference's wealth, or give surrender_value",
                "wealth",
            )
        return float(value)

    def no_deal_in_words(self) -> str:
        return "keep the policy" if self.values(0.0, 0.0).item() >= self.no_deal_value else "surrender the policy"

    def in_money(self, values: ArrayLike) -> Array:
        return self.parties.seller.preference.utility.inverse(values)

    def best_at_profits(self, richest: float, profits: Array) -> tuple[Array, Array]:
        parties, solver = self.parties, "convex" if self.solver == "convex" else "piecewise"

        def best_within(bracket: int | None) -> Array:
            choice = partial(parties.sellers_choice, richest, bracket)
            if self.is_costly and parties.deal.investor_preference is None:
                return optimise_quickly(profits, choice, largest=True)
            solution = optimise(profits, choice, solver)
            return np.array([solution.largest, solution.value])

        shares, values = np.array([best_within(each) for each in parties.tax_brackets()]).swapaxes(0, 1)
        best = values.argmax(axis=0), np.arange(len(profits))
        return np.nan_to_num(shares[best], nan=parties.share_range[1]), values[best]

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


@dataclass(frozen=True, eq=False)
class HouseholdSeller(Side):
    """The seller of `advice`."""

    def __post_init__(self) -> None:
        if self.solver == "convex":
            raise NotApplicableError(self.solver, "a household's budget has kinks and jumps")

    @property
    def is_costly(self) -> bool:
        return True

    @cached_property
    def client(self) -> Client:
        """The household, with no offer."""
        return Client(self.parties.without_buyer())

    @cached_property
    def _welfare(self) -> Welfare:
        return replace(self.client.welfare, risk_limit=self.client.limits.risk)

    def _plans(self, share: Array, payment: Array) -> Plans:
        seller = self.parties.seller
        return replace(
            self.client.budget.selling(share, seller.net(payment, share)),
            premium=np.asarray(seller.premium_share(share)),
        )

    def values(self, share: ArrayLike, price: ArrayLike) -> Array:
        shares, prices = (np.ravel(each) for each in np.broadcast_arrays(share, price))
        return self._welfare.values(self._plans(shares, shares * prices))

    @cached_property
    def _no_deal(self) -> words.Entry:
        ranking = Ranking(self.client)
        # With no buyer, even a lapse may be the best that is left.
        values = {choice: value for choice, value in ranking.searched if choice in ranking.listed}
        best = max(ranking.listed, key=lambda choice: values.get(choice, -np.inf))
        return best.route, self.client.figures([best])[0]

    @cached_property
    def no_deal_value(self) -> float:
        value = self._no_deal[1]["value"]
        return max(-np.inf if value is None else value, self.client.value_of_cash(np.zeros(1)).item())

    def no_deal_in_words(self) -> str:
        value = self._no_deal[1]["value"]
        is_best = value is not None and not beats(self.no_deal_value, value)
        return words.in_a_sentence(*self._no_deal) if is_best else "let the policy lapse"

    def in_money(self, values: ArrayLike) -> Array:
        worth = self.client.equivalent_prices(np.ravel(values)).reshape(np.shape(values))
        return np.nan_to_num(worth, nan=-np.inf, neginf=-np.inf)

    def best_at_profits(self, richest: float, profits: Array) -> tuple[Array, Array]:
        def plans(cases: Array, shares: Array) -> Plans:
            return self._plans(shares, self.parties.payment(shares, profits[cases]))

        objective = self._welfare.objective(plans, self.parties.shares_leaving(richest, profits))
        return pruning.maximise(objective, largest=True, quick=True)

    def best_at_prices(self, prices: Array, within: Array) -> Array:
        ends = self.parties.seller.ends(prices, within)
        objective = self._welfare.objective(lambda cases, shares: self._plans(shares, shares * prices[cases]), ends)
        shares, values = pruning.maximise(objective, largest=True, quick=True)
        keeps = (self.parties.deal.cash_needed == 0) & (values < self.values(0.0, 0.0))
        return np.where(keeps | (values == -np.inf), 0.0, shares)
