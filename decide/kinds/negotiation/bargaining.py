"""The Pareto front by epsilon-constraint, with the Nash and Kalai–Smorodinsky bargaining solutions."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from decide.kinds.negotiation.posting import posted_deal
from decide.kinds.negotiation.sides import Side
from decide.solvers import piecewise
from decide.solvers.evolution import evolve
from decide.solvers.pareto import Points, efficient, trace
from decide.solvers.search import climb, last_nonnegative
from decide.solvers.solution import NotApplicableError, Solution
from decide.views.document import EXACT, Notation
from preferences.arrays import Array
from preferences.tolerances import HAIR, NOISE, TINY
from problems import MultiObjectiveProblem, Negotiation
from problems.negotiation import Parties

_NO_DEALS = Points(np.empty((0, 2)), np.empty(0), np.empty(0))


class Fallback(NamedTuple):
    """The disagreement point: the seller's value, and each side's payoff."""

    value: float
    insured: float
    investor: float


@dataclass(frozen=True)
class Bargain:
    """The exact route: each point is a global search in the share, at a fixed profit.

    The decisions of a point are its share and price. Its `first` payoff is the seller's, its `second` the investor's.
    """

    side: Side

    def __post_init__(self) -> None:
        if self.side.solver == "closed-form":
            raise NotApplicableError("closed-form", "the theorems cover the resale problem only")
        if self.side.solver == "convex" and self.deal.investor_preference is not None:
            raise NotApplicableError("convex", "it needs a risk-neutral investor")

    @property
    def parties(self) -> Parties:
        return self.side.parties

    @property
    def deal(self) -> Negotiation:
        return self.parties.deal

    @cached_property
    def _richest(self) -> Solution:
        """The most that the investor could gain if the seller accepted anything."""
        choice = self.parties.investors_choice()
        if self.deal.investor_preference is None:  # the profit rises with the share
            return Solution(choice(choice.ends[1:])[0], choice.ends[1:], choice.ends[1:], np.ones(1))
        return piecewise.maximise(choice)

    def _best(self, profits: Array) -> tuple[Array, Array, Array]:
        """The seller's best share, its payment and its value, for each profit."""
        share, value = self.side.best_at_profits(self._richest.decision.item(), profits)
        return share, self.parties.payment(share, profits), value

    @cached_property
    def _sample(self) -> tuple[Array, Array]:
        """Profits from none to the most, and the seller's best value at each."""
        profits = np.linspace(0, max(self._richest.value.item(), 0.0), 33)
        return profits, self._best(profits)[2]

    @cached_property
    def no_deal(self) -> bool:
        """Whether the bargaining set is empty."""
        return self.why_no_deal(EXACT) is not None

    def why_no_deal(self, say: Notation) -> str | None:
        """Return the reason that there is no deal, if there is none."""
        deal, parties, (low, high) = self.deal, self.parties, self.parties.share_range
        if parties.ceiling < parties.floor or parties.ceiling <= 0:
            return (
                f"the investor's ceiling of {say.money(parties.ceiling)} "
                f"is below the floor of {say.money(parties.floor)}"
            )
        if low > high or high == 0:
            seller = parties.seller
            cash = seller.cash_now(seller.selling(high, parties.ceiling)) if deal.minimum_share <= high else 0.0
            return (
                "no sale meets the seller's needs and the minimum share; "
                f"the most that can be raised is {say.money(max(float(cash), 0.0))}"
            )
        if self._richest.value.item() < 0:
            return "the investor would lose on every sale that the seller could make"
        at_no_profit = self._sample[1][0]
        if at_no_profit == -np.inf and deal.household and deal.household.max_run_out_probability is not None:
            return (
                "no sale keeps the chance of running out within the limit (solve it as advice for what comes nearest)"
            )
        if at_no_profit <= self.side.no_deal_value + 100 * NOISE * abs(self.side.no_deal_value):
            alone = "advice" if deal.household else "resale"
            need = f" that raises the cash needed (solve the {alone} problem for the least costly one)"
            return (
                f"the seller has nothing to gain from any sale{need if deal.cash_needed else ''}. Even at the "
                f"investor's highest price, it is at least as good to {self.side.no_deal[1]}"
            )
        return None

    @cached_property
    def in_money(self) -> bool:
        """Whether the seller's payoff can be the equivalent price; if not, it is the value."""
        values = [self.side.no_deal_value] + ([] if self.no_deal else [self._sample[1][0]])
        return bool(np.isfinite(self.side.in_money(values)).all())

    def payoff(self, value: ArrayLike) -> Array:
        """Return the seller's payoff for a value."""
        return self.side.in_money(value) if self.in_money else np.asarray(value)

    @cached_property
    def without_deal(self) -> float:
        """The seller's payoff with no deal."""
        return float(self.payoff(self.side.no_deal_value))

    @cached_property
    def fallback(self) -> Fallback:
        """What each side has if the bargaining fails."""
        if self.deal.fallback == "posted-price" and not self.no_deal and self.posted_price.decisions[0, 0] > 0:
            posted = self.posted_price
            return Fallback(self.side.values(*posted.decisions[0]).item(), posted.first.item(), posted.second.item())
        return Fallback(self.side.no_deal_value, self.without_deal, 0.0)

    def points_at(self, share: ArrayLike, price: ArrayLike) -> Points:
        """Return the payoffs of any deals."""
        shares, prices = np.broadcast_arrays(np.atleast_1d(share), price)
        insured = self.payoff(self.side.values(shares, prices))
        return Points(np.column_stack([shares, prices]), insured, self.parties.profit(shares, shares * prices))

    def respond(self, profits: Array) -> Points:
        """Return the seller's best deal that leaves the investor each profit."""
        parties, (share, payment, value) = self.parties, self._best(profits)
        price = np.clip(payment / np.maximum(share, TINY), parties.floor, parties.ceiling)
        if self.deal.investor_preference is not None:  # at the ceiling, such an investor may gain more
            profits = np.maximum(parties.profit(share, payment), profits)
        return Points(np.column_stack([share, price]), self.payoff(value), profits)

    def most_profit(self, value: float) -> float:
        """Return the most that the investor can gain while the seller keeps `value`."""
        profits, values = self._sample
        margin = 10 * NOISE * abs(value)  # so that rounding never leaves the seller short
        return last_nonnegative(
            lambda p: self._best(p)[2] - value - margin, profits, values - value - margin, sparing=self.side.is_costly
        )

    @cached_property
    def front(self) -> Points:
        """The efficient deals that both would accept, by rising profit."""
        if self.no_deal:
            return _NO_DEALS
        profits, values = self._sample
        least, most = self.fallback.investor, self.most_profit(self.fallback.value)
        if least and most - least < HAIR * self.deal.policy.benefit:  # the posted price is efficient already
            return self.posted_price
        inside = (profits > least) & (profits < most)
        first = self._best(np.array([least]))[2] if least else values[:1]
        last = self.fallback.value if most < profits[-1] else values[-1]
        levels, payoffs = np.r_[least, profits[inside], most], self.payoff(np.r_[first, values[inside], last])
        return trace(self.respond, levels, payoffs, self.deal.points)

    def _gains(self, points: Points) -> Array:
        """Each side's gain over the fallback."""
        return np.array([points.first - self.fallback.insured, points.second - self.fallback.investor])

    def _nash_product(self, points: Points) -> Array:
        (sellers, investors), power = np.maximum(self._gains(points), 0), self.deal.bargaining_power
        return np.asarray(sellers**power * investors ** (1 - power))

    def _imbalance(self, points: Points) -> Array:
        """The seller's fraction of the largest gain, less the investor's."""
        sellers, investors = self._gains(points) / self._gains(self.front).max(axis=1, keepdims=True)
        return np.asarray(sellers - investors)

    @cached_property
    def nash(self) -> Points:
        """The deal that maximises the weighted product of the two gains."""
        front = self.front
        if len(front) == 1:
            return front
        shrink, per_side = (max(1e5 / len(front), 1e3), 3) if self.side.is_costly else (1e4, 7)
        products = self._nash_product(front)
        profit = climb(lambda p: self._nash_product(self.respond(p)), front.second, products, shrink, per_side)
        return self.respond(np.array([profit]))

    def _kalai_smorodinsky(self) -> Points:
        front = self.front
        profit = last_nonnegative(
            lambda p: self._imbalance(self.respond(p)),
            front.second,
            self._imbalance(front),
            sparing=self.side.is_costly,
        )
        return self.respond(np.array([profit]))

    @cached_property
    def deals(self) -> dict[str, Points]:
        """The five named deals; empty with no deal."""
        front = self.front
        if not len(front):
            return {}
        return {
            "insured_best": front[:1],
            "investor_best": front[-1:],
            "nash": self.nash,
            "kalai_smorodinsky": self._kalai_smorodinsky() if len(front) > 1 else front,
            "posted_price": self.posted_price,
        }

    @cached_property
    def posted_price(self) -> Points:
        """The deal when the investor names the price that earns most, and the seller picks the share."""
        share, price = posted_deal(self.side)
        if share == 0 or self.parties.profit(share, share * price) < 0:
            return Points(np.array([[0.0, price]]), np.array([self.without_deal]), np.zeros(1))
        return self.points_at(share, price)


@dataclass(frozen=True)
class EvolvedBargain(Bargain, MultiObjectiveProblem):
    """The same negotiation by NSGA-II. Its fair deals are the nearest points of its front."""

    seed: int

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        low, high = self.parties.share_range
        return [low, self.parties.floor], [high, self.parties.ceiling]

    def objectives(self, decisions: Array) -> Array:
        points = self.points_at(*decisions.T)
        return np.column_stack([points.first, points.second])

    def constraints(self, decisions: Array) -> Array:
        share, price = decisions.T
        gains = self.objectives(decisions) - [self.fallback.insured, self.fallback.investor]
        return np.column_stack([gains, share * price - self.parties.least_payment(share)])

    @cached_property
    def front(self) -> Points:
        if self.no_deal:
            return _NO_DEALS
        decisions, payoffs = evolve(self, self.seed, self.deal.points)
        return efficient(Points(decisions, *payoffs.T))

    @cached_property
    def nash(self) -> Points:
        return self.front[[int(self._nash_product(self.front).argmax())]]

    def _kalai_smorodinsky(self) -> Points:
        return self.front[[int(np.abs(self._imbalance(self.front)).argmin())]]
