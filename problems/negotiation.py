"""Bilateral bargaining: the payoffs of a seller and an investor, over both the share and the price."""

from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np

from preferences import Preference
from preferences.arrays import Array, PerCase, bisect, check_field, check_optional, whole
from preferences.batch import has_arrays
from preferences.errors import InputError, invalid
from preferences.preference import altered, with_default_wealth
from preferences.tolerances import NOISE, TINY
from preferences.valuation import Valuation
from problems.actuarial.policies import as_bought, net_benefit, premium_this_year, premium_unit
from problems.actuarial.prognosis import deaths_by_step
from problems.advice import Advice
from problems.household import Household
from problems.households.budget import Budget
from problems.households.plans import bids_for
from problems.in_force import InForce
from problems.legal_floors import Floor, legal_floor
from problems.objective import AffineFlows, Objective, ends_of, noise_of
from problems.resale import Resale, Sale, Seller, investors_prognosis
from problems.sale_flows import (
    Discounting,
    FlowLayout,
    by_present_value,
    doubted_deaths,
    expected_values,
    present_values,
)

MOST_POINTS = 2000


@dataclass(frozen=True, kw_only=True, eq=False)
class Negotiation(Sale):
    """One policy's efficient deals between a seller and an investor. `decide.solve` gives a `NegotiationResult`.

    Parameters
    ----------
    policy, prognosis, commission, minimum_share, buyer_pays_all_premiums
        As in `Resale`.
    preference, discount_rate, cash_needed, keep_at_least, bequest_weight, tax, state
        As in `Resale`.
    investor_rate
        The yearly rate at which the investor discounts. It must be given.
    investor_preference
        Applied to the net present value of the purchase; the payoff is its certainty equivalent.
        Its wealth defaults to the benefit plus all premiums. By default the investor is risk-neutral.
    investor_prognosis
        The investor's own belief, for the ceiling, the profit and the front; by default the seller's.
    minimum_price
        A legal floor, beside the surrender value.
    bargaining_power
        The seller's weight in the Nash product.
    points
        How many the front has.
    offer_price, offer_share
        An offer to place against the front. Without a share, the seller picks the best one.
    household
        With one, the seller's side is as in `Advice`, and no deal is the best option that needs no buyer.
    fallback
        Where the fair deals start from: "no-deal", or the deal at the investor's "posted-price".

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> deal = Negotiation(
    ...     policy=Policy(benefit=100, premium=1.4817, surrender_value=59.2),
    ...     prognosis=Prognosis.from_yearly_survival([0.1717, 0.4850, 0.0572]),
    ...     preference=prospect(),
    ...     discount_rate=0.02,
    ...     investor_rate=0.01,
    ... )
    >>> round(decide.solve(deal).price_range["ceiling"], 1)
    96.9
    """

    investor_rate: float
    investor_preference: Preference | None = None
    minimum_price: float | None = None
    bargaining_power: float = 0.5
    points: int = 100
    offer_price: float | None = None
    offer_share: float | None = None
    household: Household | None = None
    fallback: Literal["no-deal", "posted-price"] = "no-deal"

    def __post_init__(self) -> None:
        check_field(self, "investor_rate")
        check_optional(self, "minimum_price", "offer_price", least=0)
        check_optional(self, "offer_share", least=0, most=1)
        check_field(self, "bargaining_power", least=0, most=1)
        object.__setattr__(self, "points", whole("points", self.points, least=2, most=MOST_POINTS))
        super().__post_init__()
        if has_arrays(self):
            raise InputError("a negotiation is a single case; give numbers, not arrays")
        if self.fallback not in ("no-deal", "posted-price"):
            raise invalid("fallback", f'is {self.fallback!r}; give "no-deal" or "posted-price"')
        if self.household is not None:
            if self.household.spend_now:
                raise invalid(
                    "spend_now", 'is for problem = "advice" only; solve the case as that, or give cash_needed'
                )
            object.__setattr__(self, "prognosis", self.prognosis.monthly())
        if self.offer_share is not None and self.offer_price is None:
            raise InputError("the offer has a share but no price; give its price too", "price")


@dataclass(frozen=True, eq=False)
class Parties:
    """What any deal means to each side."""

    deal: Negotiation

    @cached_property
    def seller(self) -> Seller:
        return Seller(self.deal)

    def resale_at(self, price: PerCase) -> Resale:
        """Return the seller's choice of share at each price."""
        terms = {field.name: getattr(self.deal, field.name) for field in fields(Sale)}
        terms["preference"] = self.seller.preference  # or its default wealth could move with the price
        return Resale(price=price, **terms)

    def without_buyer(self) -> Advice:
        """Return the choice that the household has with no deal."""
        seller = {
            field.name: getattr(self.deal, field.name) for field in fields(Advice) if hasattr(self.deal, field.name)
        }
        return Advice(**seller)

    @cached_property
    def expected(self) -> tuple[float, float]:
        """The investor's expected benefit and premiums, for the whole policy."""
        deal, prognosis = self.deal, investors_prognosis(self.deal)
        if deal.household and not (deal.buyer_pays_all_premiums or deal.investor_preference):
            # As in advice, this buyer stops paying in the month that suits it best.
            budget = Budget(replace(self.without_buyer(), prognosis=prognosis))
            (bid,) = bids_for(budget, budget.policies[0], np.log1p([deal.investor_rate]))
            return float(bid.benefit), float(bid.premiums)
        benefit, premiums = expected_values(as_bought(deal.policy), prognosis, deal.investor_rate)
        return benefit.item(), premiums.item()

    @property
    def ceiling(self) -> float:
        """The most that the investor could pay."""
        return self.expected[0] - self.expected[1]

    @cached_property
    def floor(self) -> float:
        deal, law = self.deal, self.legal_floor
        least_received = law.least() / (1 - deal.commission) if law and not law.may_not_apply else 0.0
        return float(max(deal.policy.surrender_value or 0.0, deal.minimum_price or 0.0, least_received))

    @cached_property
    def legal_floor(self) -> Floor | None:
        deal = self.deal
        return legal_floor(deal.state, deal.policy, InForce.of(deal.policy, deal.prognosis)) if deal.state else None

    @cached_property
    def share_range(self) -> tuple[float, float]:
        """The shares that meet the seller's needs at some price; the ends cross if there are none."""
        needed = self.seller.share_raising(max(self.ceiling, 0.0))
        return float(np.maximum(self.deal.minimum_share, needed)), float(self.seller.largest_share)

    @cached_property
    def investor(self) -> tuple[FlowLayout, Valuation]:
        """The flows of an investor who has a preference, and their valuation."""
        deal = self.deal
        assert deal.investor_preference is not None
        policy, prognosis = as_bought(deal.policy), investors_prognosis(deal)
        discounting = Discounting(deal.investor_rate, deal.investor_preference.present_bias)
        layout = by_present_value([policy], prognosis, discounting, 1.0)
        most_premiums = (
            premium_unit(policy) * present_values(policy, prognosis, Discounting(deal.investor_rate))[0][-1, 0]
        )
        wealth = max(deal.policy.benefit, self.ceiling) + most_premiums
        preference = with_default_wealth(altered(deal.investor_preference, basis="present-value"), wealth)
        deaths, *doubts = (
            each[:, None] for each in (deaths_by_step(prognosis), *doubted_deaths(prognosis, preference))
        )
        sooner_is_better = discounting.favours_sooner and not (policy.dividend or policy.benefits)
        return layout, Valuation(preference, deaths, layout.discounts, sooner_is_better, doubts)

    def profit(self, share: PerCase, payment: PerCase) -> Array:
        """Return the investor's payoff from paying `payment` for `share`."""
        policy, paid_for = self.deal.policy, 1 - self.seller.selling(share, 0.0).kept
        if self.deal.investor_preference is None:
            return np.asarray(share * self.expected[0] - paid_for * self.expected[1] - payment)
        layout, valuation = self.investor
        amounts = layout.amounts(-payment, paid_for * premium_unit(policy), share * net_benefit(policy))
        value = valuation(amounts.reshape(len(amounts), -1, 1))
        payoff = valuation.preference.utility.inverse(value).reshape(np.broadcast(share, payment).shape)
        return np.where(np.asarray(share) > 0, payoff, 0.0)

    def least_payment(self, share: Array) -> Array:
        """Return the payment at the floor, or more if the seller needs more cash."""
        at_floor, seller = np.asarray(share * self.floor), self.seller
        if not self.deal.cash_needed:
            return at_floor
        premium_today = seller.selling(share, 0.0).kept * seller.premium_today
        return np.maximum(at_floor, seller.move.payment_for(share, self.deal.cash_needed + premium_today))

    def most_profit(self, share: Array) -> Array:
        return self.profit(share, self.least_payment(share))

    def payment(self, share: Array, profit: Array) -> Array:
        """Return the most that the investor can pay for `share`, and still gain `profit`."""
        if self.deal.investor_preference is None:
            return self.profit(share, profit)  # the profit and the payment add up to a constant
        from scipy.optimize.elementwise import find_root

        share, profit = np.broadcast_arrays(share, profit)
        ends = self.least_payment(share), share * self.ceiling

        def surplus(payment: Array, share: Array, profit: Array) -> Array:
            return np.asarray(np.clip(self.profit(share, payment) - profit, -1e100, 1e100))

        root = find_root(surplus, ends, args=(share, profit), tolerances={"xrtol": 10 * NOISE})
        at_an_end = np.where(surplus(ends[1], share, profit) >= 0, ends[1], ends[0])
        return np.where(root.status == 0, root.x, at_an_end)

    def investors_choice(self) -> Objective:
        """Return the investor's payoff from each share, if the seller accepted anything."""
        ends = ends_of(self.share_range)
        return Objective(self.most_profit, ends, ends[:0], ends[:0], NOISE * self.deal.policy.benefit)

    def sellers_choice(self, richest: float, profits: Array) -> Objective:
        """Return the seller's value of each share, with a case for each profit that the price leaves the investor.

        `richest` is the share at which the investor can gain most. Near that gain, only the shares
        around it are feasible.
        """
        flows = AffineFlows(self.seller.valuation, partial(self._amounts, profits))
        leaving = self.shares_leaving(richest, profits)
        if self.deal.investor_preference is None:
            per_share, fixed = self._payment_line
            return replace(flows, bends=self.seller.move.bends(per_share, fixed + profits)).objective(leaving)

        # This investor's payment bends with the share, so the flows are not affine after all.
        def values(share: Array) -> Array:
            return np.where(self._affordable(profits, share), flows.values(share), -np.inf)

        low, high = ends = ends_of(self.share_range, len(profits))
        premium = premium_this_year(self.deal.policy) / (1 - self.deal.commission)
        even = bisect(lambda share: self.profit(share, (1 - share) * premium) >= profits, high, low)
        cash_changes_sign = np.clip(premium / (self.ceiling + premium), even, high)
        noise = noise_of(flows.valuation, flows.amounts(ends.mean(axis=0)[None]))
        terms = max(flows.valuation.discounts.shape[:2])
        return Objective(values, ends, np.array([*leaving, cash_changes_sign]), ends[:0], noise, terms)

    def _amounts(self, profits: Array, share: Array) -> Array:
        return self.seller.amounts(self.seller.move.effect(share, self.payment(share, profits)))

    @cached_property
    def _payment_line(self) -> tuple[float, float]:
        """A risk-neutral investor pays share × the first − the second − the profit."""
        benefit, premiums = self.expected
        return (benefit, premiums) if self.deal.buyer_pays_all_premiums else (benefit - premiums, 0.0)

    def _affordable(self, profits: Array, share: Array) -> Array:
        return np.asarray(self.most_profit(share) >= profits - 10 * NOISE * self.deal.policy.benefit)

    def shares_leaving(self, richest: float, profits: Array) -> Array:
        """Return the ends of the shares at which the investor can gain each profit."""
        if self.deal.investor_preference is not None or (self.deal.tax and self.deal.cash_needed):
            return bisect(partial(self._affordable, profits), richest, ends_of(self.share_range, len(profits)))
        (least_share, most_share), (per_share, fixed) = self.share_range, self._payment_line
        # The payment is share × per_share − held_back. It must reach the floor, and raise the cash needed.
        held_back = fixed + profits
        reaches_floor = held_back / max(per_share - self.floor, TINY)
        raises_cash = self.seller.share_raising(per_share, held_back)
        least = np.maximum(np.maximum(reaches_floor, raises_cash), least_share)
        # The solver asks for no more profit than can be had, so a low end past the high one is rounding.
        return ends_of((np.minimum(least, most_share), most_share))
