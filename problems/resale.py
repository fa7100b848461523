"""A partial viatical settlement: what share of a policy to sell at a given price (Dębicka and Heilpern 2020)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from preferences import Preference
from preferences.arrays import Array, PerCase, check_field, check_optional
from preferences.batch import Batched, batch_size
from preferences.errors import invalid
from preferences.preference import lacks_wealth, with_default_wealth
from preferences.tolerances import ROUNDING
from preferences.valuation import Valuation, discounted
from problems.actuarial.policies import (
    RATE_HINT,
    Policy,
    as_bought,
    as_paid_up,
    instalments,
    is_plain,
    needs_months,
    net_benefit,
    premium_unit,
)
from problems.actuarial.prognosis import Prognosis, deaths_by_step
from problems.base import Flows, Problem, Scenarios, isolated_of, preference_of
from problems.moves import Effect, Move, MoveKind, insurers_moves
from problems.objective import AffineFlows, Objective, ends_of
from problems.sale_flows import (
    Discounting,
    FlowLayout,
    by_present_value,
    by_yearly_total,
    doubted_deaths,
    expected_values,
)
from problems.states import state_code
from problems.tax import Tax


def check_seller(problem: Any, policies: Sequence[Policy]) -> None:
    parts = [("prognosis", problem.prognosis, Prognosis), ("preference", problem.preference, Preference)]
    for name, part, kind in (*(("policy", policy, Policy) for policy in policies), *parts):
        if not isinstance(part, kind):
            raise invalid(name, f"is {part!r}; give a {kind.__name__}")
    check_field(problem, "discount_rate", above=-0.5, below=2, hint=RATE_HINT)
    for name in ("cash_needed", "keep_at_least", "bequest_weight"):
        check_field(problem, name, least=0)
    batch_size(problem)
    if np.any(problem.keep_at_least > sum(map(net_benefit, policies))):
        raise invalid("keep_at_least", "exceeds the benefit; give an amount up to the policy's benefit, less any loan")
    if not isinstance(problem.tax, Tax | None):
        raise invalid("tax", f"is {problem.tax!r}; give a Tax")
    if problem.state is not None:
        object.__setattr__(problem, "state", state_code(problem.state))
    if any(map(needs_months, policies)):
        object.__setattr__(problem, "prognosis", problem.prognosis.monthly())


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
    tax: Tax | None = None
    state: str | None = None
    investor_prognosis: Prognosis | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.investor_prognosis, Prognosis | None):
            raise invalid("investor_prognosis", f"is {self.investor_prognosis!r}; give a Prognosis")
        if self.investor_prognosis is not None and self.investor_rate is None:
            raise invalid("investor_prognosis", "has no use without an investor_rate; give that too")
        check_optional(self, "investor_rate", above=-0.5, below=2, hint=RATE_HINT)
        check_field(self, "commission", least=0, below=1, hint="It is a fraction of the price")
        check_field(self, "minimum_share", least=0, most=1)
        check_seller(self, [self.policy])
        if self.policy.conversion_premium is not None:
            raise invalid("conversion_premium", 'is for problem = "advice" only; solve the case as that, or remove it')
        for name in ("dividend", "benefits", "accelerated_months"):
            if getattr(self.policy, name) is not None and getattr(self, "household", None) is None:
                raise invalid(name, 'needs a household; solve the case as problem = "advice", or remove it')
        if self.buyer_pays_all_premiums and np.any(np.asarray(self.minimum_share) == 0):
            raise invalid(
                "buyer_pays_all_premiums",
                "needs a minimum_share above 0, or selling a sliver would shed "
                "every premium; give the least share that the buyer accepts",
            )


def investors_prognosis(sale: Sale) -> Prognosis:
    """Return what the buyer believes, by month if the seller's prognosis is. By default it is the seller's."""
    if (own := sale.investor_prognosis) is None:
        return sale.prognosis
    return own.monthly() if sale.prognosis.steps_per_year == 12 else own


@dataclass(frozen=True, kw_only=True, eq=False)
class Resale(Sale, Problem):
    """Choose the share of a policy to sell today. `decide.solve` gives a `ResaleResult`.

    The paper calls the share α. Any number, here or in the policy and the preference, may be an array with one for each
    case; the result is then a `ResaleBatchResult`.

    Parameters
    ----------
    policy, prognosis
        The `Policy`, and the `Prognosis` of the insured.
    preference
        How the seller treats risk.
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
    buyer_pays_all_premiums
        The buyer takes over the policy, and the heirs retain the share that is not sold.
    tax
        A `Tax`; by default none is taken.
    state
        The seller's US state, for its legal floor on the price.
    investor_prognosis
        The buyer's own belief, for the ceiling of the price; by default the seller's.
    price
        For the whole policy; the paper's VSP.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> resale = Resale(
    ...     policy=Policy(benefit=100, premium=1.4817),
    ...     prognosis=Prognosis.from_yearly_survival([0.1717, 0.4850, 0.0572]),
    ...     preference=prospect(),
    ...     discount_rate=0.02,
    ...     price=80,
    ... )
    >>> round(decide.solve(resale).share, 3)
    0.302
    """

    price: PerCase
    affine: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_field(self, "price", least=0)
        super().__post_init__()

    def scenarios(self, share: Array, /) -> Scenarios:
        """Return a scenario for each step of death."""
        return self._seller.flows(self._seller.amounts_at(self.price, share))

    def bounds(self) -> tuple[PerCase, PerCase]:
        """Return the range of shares that can be sold and meet the needs, as far as any does."""
        return self._seller.bounds(self.price)

    def kinks(self) -> ArrayLike:
        """Return the shares at which a flow crosses a kink of the utility, or the rate of tax changes."""
        return self._seller.objective(self.price).kinks

    @cached_property
    def _seller(self) -> "Seller":
        return Seller(self)


@dataclass(frozen=True, eq=False)
class Seller:
    """What a sale of any share at any price means to the seller."""

    sale: Sale

    @cached_property
    def cases(self) -> int:
        return batch_size(self.sale)

    @cached_property
    def move(self) -> Move:
        """The sale, at any payment."""
        sale = self.sale
        kind: MoveKind = "takeover" if sale.buyer_pays_all_premiums else "sale"
        return Move("sale", kind, sale.policy, sale.tax, low=sale.minimum_share, commission=sale.commission)

    @cached_property
    def preference(self) -> Preference:
        """The preference, whose wealth is by default the largest premium, and any `added_wealth`."""
        return with_default_wealth(self.sale.preference, self._largest_premium + self.added_wealth)

    @cached_property
    def _largest_premium(self) -> PerCase:
        policy, years = self.sale.policy, int(np.ceil(self.sale.prognosis.times[-1]))
        per_year = self.sale.prognosis.steps_per_year
        totals = instalments(policy, years * per_year, per_year).reshape(years, -1).cumsum(axis=1)
        return premium_unit(policy) * float(totals.max())

    @cached_property
    def added_wealth(self) -> PerCase:
        """By present value, what makes keeping the policy bearable, where nothing would be at the usual wealth."""
        sale, usual = self.sale, self._largest_premium
        if sale.preference.basis != "present-value" or not lacks_wealth(sale.preference):
            return 0.0

        def worst_loss(effect: Effect) -> Array:
            return np.asarray(-discounted(self.layout.discounts, self.amounts(effect)).min(axis=(0, 1)))

        if isinstance(sale, Resale):
            most = np.where(sale.minimum_share <= self.largest_share, self.largest_share, 0.0)
            ways_out = [self.move.effect(most, most * sale.price)]
        else:
            ways_out = [Effect(), *(move.effect(move.high) for move in insurers_moves(sale.policy, sale.tax).values())]
        is_ruined = np.min([worst_loss(effect) for effect in ways_out], axis=0) > usual
        added = np.where(is_ruined, worst_loss(Effect()), 0.0)
        # With no premium the usual wealth is 0, which a logarithm cannot take.
        has_none = (usual == 0) & (np.asarray(getattr(sale.preference.utility, "risk_aversion", 0)) >= 1)
        added = np.where(has_none, net_benefit(sale.policy), added)
        return added.item() if added.size == 1 else added

    @cached_property
    def covers(self) -> list[Policy]:
        """The policy as its owner keeps it; and as a buyer would, where the heirs can retain a part of that."""
        policy = self.sale.policy
        return [policy, as_bought(policy)] if self.move.takes_over and policy.account else [policy]

    @cached_property
    def layout(self) -> FlowLayout:
        """The flows as the preference's basis wants them."""
        sale = self.sale
        arrange = by_yearly_total if sale.preference.basis == "cash-flows" else by_present_value
        return arrange(self.covers, sale.prognosis, self._discounting, sale.bequest_weight)

    @property
    def _discounting(self) -> Discounting:
        return Discounting(self.sale.discount_rate, self.sale.preference.present_bias)

    @cached_property
    def valuation(self) -> Valuation:
        return self.flows(np.empty(0)).under(self.preference)

    @property
    def has_many_scenarios(self) -> bool:
        """Whether a search costs so much that hundreds of them must be quick ones."""
        return len(self.sale.prognosis.times) > 24

    @cached_property
    def largest_share(self) -> PerCase:
        """The most that leaves the heirs what they must keep."""
        sale = self.sale
        largest = 1 - sale.keep_at_least / net_benefit(sale.policy)
        # Rounding must not put a share of exactly `minimum_share` out of reach.
        return np.where(np.abs(largest - sale.minimum_share) < ROUNDING, sale.minimum_share, largest)

    @cached_property
    def premium_today(self) -> PerCase:
        """The whole policy's premium for the first step."""
        policy = self.sale.policy
        return premium_unit(policy) * float(instalments(policy, 1, self.sale.prognosis.steps_per_year)[0])

    def flows(self, amounts: Array) -> Flows:
        """Return a scenario for each step of death."""
        deaths, *doubts = self._beliefs
        # A later death costs more and leaves less.
        return Flows(deaths, self.layout.discounts, amounts, self._discounting.favours_sooner, doubts=doubts)

    @cached_property
    def _beliefs(self) -> list[Array]:
        prognosis = self.sale.prognosis
        return [each[:, None] for each in (deaths_by_step(prognosis), *doubted_deaths(prognosis, self.sale.preference))]

    def cash_now(self, effect: Effect) -> PerCase:
        return effect.proceeds - effect.kept * self.premium_today

    def selling(self, share: PerCase, price: PerCase) -> Effect:
        """Return the effect of selling a share at a price for the whole policy."""
        return self.move.effect(share, share * price)

    def meets_need(self, effect: Effect) -> Array:
        needed = self.sale.cash_needed
        return np.asarray((needed == 0) | (self.cash_now(effect) >= needed * (1 - ROUNDING)))

    def share_raising(self, price: PerCase, less: PerCase = 0.0) -> PerCase:
        """Return the least share at which a payment of share × `price` − `less` covers the need; 0 with no need.

        With `less` the answer is exact only if there is no tax, or the buyer takes over.
        """
        needed = self.sale.cash_needed
        if not np.any(needed):
            return 0.0
        if self.move.takes_over:
            wanted, per_share = self.move.payment_for(1.0, needed) + less, price
        else:  # each share that is sold also saves its part of today's premium
            wanted = needed + self.premium_today + self.move.received(1.0, less)
            per_share = self.selling(1.0, price).proceeds + self.premium_today
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where((np.asarray(needed) > 0) & (per_share >= 0), np.divide(wanted, per_share), 0.0)

    def amounts(self, effect: Effect) -> Array:
        """Return the amounts of the layout after a move."""
        return self.layout.amounts(
            effect.proceeds, effect.kept * premium_unit(self.sale.policy), *self._benefits(effect)
        )

    def _benefits(self, effect: Effect) -> list[PerCase]:
        """What the heirs keep under each of `covers`."""
        policy = self.sale.policy
        if len(self.covers) == 1:
            return [effect.heirs_keep(policy)]
        return [effect.kept * net_benefit(policy), effect.retained_share * net_benefit(policy)]

    def amounts_at(self, price: PerCase, share: PerCase) -> Array:
        """The same for a sale at a price for the whole policy."""
        return self.amounts(self.selling(share, price))

    def after(self, move: Move) -> "Seller":
        """Return the seller who values what a move leaves. A paid-up benefit does not run as the policy does."""
        if move.kind != "paid-up" or is_plain(self.sale.policy):
            return self
        return Seller(replace(self.sale, policy=as_paid_up(self.sale.policy), preference=self.preference))

    def expected_money(self, effect: Effect) -> PerCase:
        """Return the expected present value of what a move brings and leaves."""
        by_cover = [expected_values(in_force, self.sale.prognosis, self.sale.discount_rate) for in_force in self.covers]
        benefits, premiums = zip(*by_cover, strict=True)
        left = sum(each * whole for each, whole in zip(self._benefits(effect), benefits, strict=True))
        return np.asarray(effect.proceeds + left / net_benefit(self.sale.policy) - effect.kept * premiums[0])

    def bounds(self, price: PerCase) -> tuple[PerCase, PerCase]:
        """Return the range of shares that can be sold and meet the needs, as far as any does."""
        needed = np.minimum(self.share_raising(price), self.largest_share)
        return np.maximum(self.sale.minimum_share, needed), self.largest_share

    def isolated(self) -> Array:
        """Return the share of 0, where a minimum share cuts it off from the range and yet it is permitted."""
        sale = self.sale
        nothing_to_sell = sale.minimum_share > self.largest_share
        may_keep = (np.asarray(sale.minimum_share) > 0) & ((sale.cash_needed == 0) | nothing_to_sell)
        return np.where(may_keep, 0.0, np.nan) + np.zeros((1 if may_keep.any() else 0, self.cases))

    def ends(self, price: PerCase, within: Array | None = None) -> Array:
        """Return the `bounds` as two rows, narrowed to those `within` where the two meet."""
        ends = ends_of(self.bounds(price), max(self.cases, np.size(price)))
        return ends if within is None else np.where(ends[0] <= ends[1], np.clip(within, *ends), ends)

    def objective(self, price: PerCase, within: Array | None = None) -> Objective:
        """Return the value of each share at the sale's price; or, for a single sale, with a case for each price."""
        ends = self.ends(price, within)
        flows = AffineFlows(self.valuation, partial(self.amounts_at, price), self.move.bends(price))
        return flows.objective(ends, self.isolated() + np.zeros(ends.shape[1]))


preference_of.register(Resale, lambda sale: Seller(sale).preference)
isolated_of.register(Resale, lambda sale: Seller(sale).isolated())
