"""What share of a life policy to sell at a given price (Dębicka and Heilpern 2020)."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from preferences import Preference
from preferences.arrays import Array, PerCase, check_field, check_optional
from preferences.batch import Batched, batch_size
from preferences.preference import with_default_wealth
from problems.actuarial.policies import RATE_HINT, Policy, premium_multiples, premium_this_year
from problems.actuarial.prognosis import Prognosis, deaths_by_step
from problems.base import Problem, Scenarios
from problems.sale_flows import Layout, by_present_value, by_yearly_total, present_values


@dataclass(frozen=True, kw_only=True, eq=False)
class Sale(Batched):
    """What resale and negotiation share: the policy, the seller and the terms other than the price."""

    policy: Policy
    prognosis: Prognosis
    preference: Preference
    discount_rate: PerCase
    investor_rate: PerCase | None = None
    cash_needed: PerCase = 0.0
    keep_at_least: PerCase = 0.0
    bequest_weight: PerCase = 1.0
    commission: PerCase = 0.0
    minimum_share: PerCase = 0.0
    buyer_pays_all_premiums: bool = False

    def __post_init__(self) -> None:
        for name, kind in (("policy", Policy), ("prognosis", Prognosis), ("preference", Preference)):
            if not isinstance(getattr(self, name), kind):
                raise ValueError(f"{name} is {getattr(self, name)!r}; give a {kind.__name__}")
        check_field(self, "discount_rate", above=-0.5, below=2, hint=RATE_HINT)
        check_optional(self, "investor_rate", above=-0.5, below=2, hint=RATE_HINT)
        for name in ("cash_needed", "keep_at_least", "bequest_weight"):
            check_field(self, name, least=0)
        check_field(self, "commission", least=0, below=1, hint="It is a fraction of the price")
        check_field(self, "minimum_share", least=0, most=1)
        batch_size(self)
        if np.any(self.keep_at_least > self.policy.benefit):
            raise ValueError("keep_at_least exceeds the benefit; give an amount up to the policy's benefit")
        if self.buyer_pays_all_premiums and np.any(np.asarray(self.minimum_share) == 0):
            raise ValueError(
                "buyer_pays_all_premiums needs a minimum_share above 0, or selling a sliver would shed "
                "every premium; give the least share that the buyer accepts"
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Resale(Sale, Problem):
    """Choose the `share` (the paper's α) to sell at the `price` (its VSP) for the whole policy.

    Any number, here or in the policy and the preference, may be an array with one for each case.

    Parameters
    ----------
    discount_rate, investor_rate
        The seller's yearly rate, and the buyer's, which gives the ceiling of the price.
    cash_needed
        Cash that must be left today, after the commission and today's premium.
    keep_at_least
        The benefit that the heirs must keep. It goes before `cash_needed`.
    bequest_weight
        Multiplies the utility of the heirs' benefit.
    commission
        The broker's fraction of the price.
    minimum_share
        The least that the buyer takes. Selling nothing stays possible.
    """

    price: PerCase
    affine: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_field(self, "price", least=0)
        super().__post_init__()

    def scenarios(self, share: Array, /) -> Scenarios:
        """Return a scenario for each step of death."""
        # With no negative rate, a later death always costs more and leaves less.
        ranked = bool(np.all(np.asarray(self.discount_rate) >= 0))
        probabilities = deaths_by_step(self.prognosis)[:, None]
        return Scenarios(
            probabilities, self._layout.discounts, self._amounts_for(share, share * self._net_price), ranked
        )

    def bounds(self) -> tuple[PerCase, PerCase]:
        """Return the range of shares that can be sold and meet the needs, as far as any does."""
        needed = np.minimum(self._share_raising(self._net_price), self._largest_share)
        return np.maximum(self.minimum_share, needed), self._largest_share

    def _isolated(self) -> Array:
        nothing_to_sell = self.minimum_share > self._largest_share
        may_keep = (np.asarray(self.minimum_share) > 0) & ((self.cash_needed == 0) | nothing_to_sell)
        if not may_keep.any():
            return super()._isolated()
        return np.where(may_keep, 0.0, np.nan) + np.zeros((1, self._size))

    @cached_property
    def _preference(self) -> Preference:
        years = int(np.ceil(self.prognosis.times[-1]))
        return with_default_wealth(self.preference, self.policy.premium * premium_multiples(self.policy, years).max())

    @cached_property
    def _layout(self) -> Layout:
        arrange = by_yearly_total if self.preference.basis == "cash-flows" else by_present_value
        return arrange(self.policy, self.prognosis, self.discount_rate, self.bequest_weight)

    @cached_property
    def _net_price(self) -> PerCase:
        return self.price * (1 - self.commission)

    @cached_property
    def _largest_share(self) -> PerCase:
        largest = 1 - self.keep_at_least / self.policy.benefit
        # Rounding must not put a share of exactly `minimum_share` out of reach.
        return np.where(np.abs(largest - self.minimum_share) < 1e-12, self.minimum_share, largest)

    @cached_property
    def _premium_today(self) -> PerCase:
        return premium_this_year(self.policy) / self.prognosis.steps_per_year

    def _premium_share(self, share: PerCase) -> PerCase:
        """The part of each premium that the seller still pays."""
        return np.where(np.asarray(share) > 0, 0.0, 1.0) if self.buyer_pays_all_premiums else 1 - share

    def _cash_now(self, share: PerCase, price: PerCase) -> PerCase:
        return share * price * (1 - self.commission) - self._premium_share(share) * self._premium_today

    def _meets_need(self, cash_now: PerCase) -> Array:
        return np.asarray((self.cash_needed == 0) | (cash_now >= self.cash_needed * (1 - 1e-12)))

    def _share_raising(self, per_share: PerCase, deduction: PerCase = 0.0) -> PerCase:
        """The least share at which share × per_share − deduction covers the need; 0 with no need."""
        if not np.any(self.cash_needed):
            return 0.0
        premium = 0.0 if self.buyer_pays_all_premiums else self._premium_today
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.divide(self.cash_needed + premium + deduction, per_share + premium)
        return np.where(np.asarray(self.cash_needed) > 0, share, 0.0)

    def _amounts_for(self, share: PerCase, proceeds: PerCase) -> Array:
        policy = self.policy
        return self._layout.amounts(proceeds, self._premium_share(share) * policy.premium, (1 - share) * policy.benefit)

    def _expected(self, rate: PerCase) -> tuple[Array, Array]:
        """The expected present values (b,) of the whole benefit and of all premiums."""
        premiums, benefit = present_values(self.policy, self.prognosis, rate)
        deaths = deaths_by_step(self.prognosis)
        return self.policy.benefit * (deaths * benefit).sum(0), self.policy.premium * (deaths * premiums).sum(0)
