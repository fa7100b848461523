"""Seller and investor bargain over both the share and the price."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from preferences import Preference
from preferences.arrays import Array, PerCase, bisect, check_field, check_optional, whole
from preferences.batch import Batched, has_arrays
from preferences.preference import with_default_wealth
from preferences.valuation import Valuation
from problems.actuarial.policies import premium_this_year
from problems.actuarial.prognosis import deaths_by_step
from problems.base import Problem, Scenarios
from problems.resale import Resale, Sale
from problems.sale_flows import Layout, by_present_value

MOST_POINTS = 2000


@dataclass(frozen=True, kw_only=True, eq=False)
class Negotiation(Sale):
    """One policy's efficient deals. The seller's side is described as in `Resale`.

    Parameters
    ----------
    investor_preference
        Applied to the net present value of the purchase; the payoff is its certainty equivalent.
        Its wealth defaults to the benefit plus all premiums. By default the investor is risk-neutral.
    minimum_price
        A legal floor, beside the surrender value.
    bargaining_power
        The seller's weight in the Nash product.
    offer_price, offer_share
        An offer to place against the front. Without a share, the seller picks the best one.
    """

    investor_rate: float
    investor_preference: Preference | None = None
    minimum_price: float | None = None
    bargaining_power: float = 0.5
    points: int = 100
    offer_price: float | None = None
    offer_share: float | None = None

    def __post_init__(self) -> None:
        check_field(self, "investor_rate")
        check_optional(self, "minimum_price", "offer_price", least=0)
        check_optional(self, "offer_share", least=0, most=1)
        check_field(self, "bargaining_power", least=0, most=1)
        object.__setattr__(self, "points", whole("points", self.points, least=2, most=MOST_POINTS))
        super().__post_init__()
        if has_arrays(self):
            raise ValueError("a negotiation is a single case; give numbers, not arrays")
        if self.offer_share is not None and self.offer_price is None:
            raise ValueError("the offer has a share but no price; give its price too")

    def _resale_at(self, price: PerCase) -> Resale:
        return Resale(price=price, **{field.name: getattr(self, field.name) for field in fields(Sale)})

    @cached_property
    def _sale(self) -> Resale:
        """The seller's side, for all that does not depend on the price."""
        return self._resale_at(0.0)

    @cached_property
    def _expected(self) -> tuple[float, float]:
        """The investor's expected benefit and premiums, for the whole policy."""
        benefit, premiums = self._sale._expected(self.investor_rate)
        return benefit.item(), premiums.item()

    @property
    def _ceiling(self) -> float:
        return self._expected[0] - self._expected[1]

    @cached_property
    def _floor(self) -> float:
        return float(max(self.policy.surrender_value or 0.0, self.minimum_price or 0.0))

    def _seller_values(self, share: ArrayLike, price: ArrayLike) -> Array:
        """The seller's value of deals, one for each element."""
        shares, prices = (np.reshape(a, (1, -1)) for a in np.broadcast_arrays(share, price))
        return self._value_of_payments(shares, shares * prices)[0]  # type: ignore[no-any-return]

    def _value_of_payments(self, share: Array, payment: Array) -> Array:
        return self._sale._valuation(self._sale._amounts_for(share, payment * (1 - self.commission)))

    @cached_property
    def _outside_value(self) -> float:
        """The better of keeping all and surrendering all."""
        value = float(self._sale.value(0.0))
        if self.policy.surrender_value is not None:
            value = max(
                value, self._sale._valuation(self._sale._layout.amounts(self.policy.surrender_value, 0, 0)).item()
            )
        if value == -np.inf:
            raise ValueError(
                "the seller cannot bear the premiums and has no surrender value, so has no fallback; "
                "raise the preference's wealth, or give surrender_value"
            )
        return value

    @cached_property
    def _investor(self) -> tuple[Layout, Valuation]:
        assert self.investor_preference is not None
        layout = by_present_value(self.policy, self.prognosis, self.investor_rate, 1.0)
        wealth = max(self.policy.benefit, self._ceiling) + self.policy.premium * layout.discounts[-1, 1, 0]
        preference = with_default_wealth(replace(self.investor_preference, basis="present-value"), wealth)
        probabilities = deaths_by_step(self.prognosis)[:, None]
        return layout, Valuation(preference, probabilities, layout.discounts, self.investor_rate >= 0)

    def _profit(self, share: PerCase, payment: PerCase) -> Array:
        """The investor's payoff from paying `payment` for `share`."""
        paid_for = 1 - self._sale._premium_share(share)
        if self.investor_preference is None:
            return np.asarray(share * self._expected[0] - paid_for * self._expected[1] - payment)
        layout, valuation = self._investor
        amounts = layout.amounts(-payment, paid_for * self.policy.premium, share * self.policy.benefit)
        value = valuation(amounts.reshape(len(amounts), -1, 1))
        payoff = valuation.preference.utility.inverse(value).reshape(np.broadcast(share, payment).shape)
        return np.where(np.asarray(share) > 0, payoff, 0.0)

    def _least_payment(self, share: Array) -> Array:
        """The payment at the floor, or more if the seller needs more cash."""
        sale = self._sale
        needed = (self.cash_needed + sale._premium_share(share) * sale._premium_today) / (1 - self.commission)
        return np.asarray(np.maximum(share * self._floor, needed if self.cash_needed else 0.0))

    @cached_property
    def _share_range(self) -> tuple[float, float]:
        """The shares that meet the seller's needs at some price; the ends cross if there are none."""
        needed = self._sale._share_raising(max(self._ceiling, 0.0) * (1 - self.commission))
        return float(np.maximum(self.minimum_share, needed)), float(self._sale._largest_share)


@dataclass(frozen=True, eq=False)
class AtProfit(Batched, Problem):
    """The seller's choice of share when the price leaves a risk-neutral investor each `profit`."""

    deal: Negotiation
    profit: Array
    affine: ClassVar[bool] = True

    @cached_property
    def _size(self) -> int:
        return len(self.profit)

    @cached_property
    def _preference(self) -> Preference:
        return self.deal._sale._preference

    @cached_property
    def _valuation(self) -> Valuation:
        return self.deal._sale._valuation

    def payment(self, share: Array) -> Array:
        """Return what the investor pays for each share."""
        return self.deal._profit(share, self.profit)  # the profit and the payment add up to a constant

    def scenarios(self, share: Array, /) -> Scenarios:
        return replace(self.deal._sale.scenarios(share), _amounts=self._amounts(share))

    def bounds(self) -> tuple[PerCase, PerCase]:
        deal, (low, high) = self.deal, self.deal._share_range
        benefit, premiums = deal._expected
        # The payment is share × per_share − fixed.
        per_share, fixed = (benefit, premiums) if deal.buyer_pays_all_premiums else (benefit - premiums, 0.0)
        above_floor = (fixed + self.profit) / max(per_share - deal._floor, 1e-300)
        net = 1 - deal.commission
        needed = deal._sale._share_raising(per_share * net, (fixed + self.profit) * net)
        # The solver asks for no more profit than can be had, so a low end past the high one is rounding.
        return np.minimum(np.maximum(np.maximum(low, above_floor), needed), high), high

    def _amounts(self, decisions: Array) -> Array:
        return self.deal._sale._amounts_for(decisions, self.payment(decisions) * (1 - self.deal.commission))

    def _values(self, decisions: Array) -> Array:
        return self._valuation(self._amounts(decisions))


@dataclass(frozen=True, eq=False)
class AtEquivalent(AtProfit):
    """The same for an investor with a preference, whose price must be solved for.

    `richest` is the share at which the investor can gain most. Near that gain, only the shares
    around it are feasible.
    """

    richest: float
    affine: ClassVar[bool] = False

    def payment(self, share: Array) -> Array:
        """Return the most that leaves the investor the profit, within the range of prices."""
        from scipy.optimize.elementwise import find_root

        deal = self.deal
        share, profit = np.broadcast_arrays(share, self.profit)
        ends = deal._least_payment(share), share * deal._ceiling

        def surplus(payment: Array, share: Array, profit: Array) -> Array:
            return np.asarray(np.clip(deal._profit(share, payment) - profit, -1e100, 1e100))

        root = find_root(surplus, ends, args=(share, profit), tolerances={"xrtol": 1e-13})
        at_an_end = np.where(surplus(ends[1], share, profit) >= 0, ends[1], ends[0])
        return np.where(root.status == 0, root.x, at_an_end)

    def bounds(self) -> tuple[PerCase, PerCase]:
        return self.deal._share_range

    def kinks(self) -> ArrayLike:
        """Return where the price reaches its floor, and where the first year's cash changes sign."""
        deal, (low, high) = self.deal, self._ends
        kinks = [bisect(self._affordable, self.richest + 0 * low, end) for end in (low, high)]
        premium = premium_this_year(deal.policy) / (1 - deal.commission)
        even = bisect(lambda s: deal._profit(s, (1 - s) * premium) >= self.profit, high, low)
        return np.array([*kinks, np.clip(premium / (deal._ceiling + premium), even, high)])

    def _affordable(self, share: Array) -> Array:
        slack = 1e-13 * self.deal.policy.benefit
        return np.asarray(self.deal._profit(share, self.deal._least_payment(share)) >= self.profit - slack)

    def _values(self, decisions: Array) -> Array:
        return np.where(self._affordable(decisions), super()._values(decisions), -np.inf)
