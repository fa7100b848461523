"""What a household should do with a life policy."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from preferences import Preference, expected_utility
from preferences.arrays import Array, check_field, check_optional
from preferences.batch import has_arrays
from preferences.errors import InputError, invalid
from problems.actuarial import Policy, Prognosis
from problems.actuarial.policies import RATE_HINT, accelerated_share, net_benefit
from problems.cover import Cover
from problems.households.budget import Budget, Household
from problems.households.ledger import Plans
from problems.resale import check_seller
from problems.tax import Tax, tax_on

MOST_OFFERS = 20
_OWN_OPTIONS = ("keep", "keep-until", "surrender", "paid-up", "accelerated")


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A buyer's offer, with either a `price` or `cash`.

    Parameters
    ----------
    price
        For the whole policy, of which any share from `minimum_share` on may be sold.
    cash
        A deal to take or leave: the buyer pays every premium, and the heirs keep `retained_benefit`.
    commission
        The broker's fraction of what the buyer pays.
    """

    name: str
    price: float | None = None
    minimum_share: float = 0.0
    cash: float | None = None
    retained_benefit: float = 0.0
    commission: float = 0.0

    def __post_init__(self) -> None:
        check_optional(self, "price", "cash", "retained_benefit", least=0)
        check_field(self, "minimum_share", least=0, most=1)
        check_field(self, "commission", least=0, below=1, hint="It is a fraction of the price")
        name = self.name.strip().lower() if isinstance(self.name, str) else ""
        if not name or name in _OWN_OPTIONS or name.startswith("accelerated +"):
            raise invalid("name", f"is {self.name!r}; give the buyer's name, and not that of another option")
        if (self.price is None) == (self.cash is None):
            raise InputError("give either a price for the whole policy, or the cash of a deal as quoted", "price")
        if self.cash is None and self.retained_benefit:
            raise invalid("retained_benefit", "goes with cash, not with a price; give the cash that the buyer pays")
        if self.price is None and self.minimum_share:
            raise invalid("minimum_share", "goes with a price, not with cash, which is to take or leave; remove it")


@dataclass(frozen=True, kw_only=True, eq=False)
class Advice:
    """Choose among keeping a policy, the insurer's options and buyers' offers, on the household's own budget.

    The other parameters are as in `Resale`. The prognosis is split into months, and the
    utility's wealth is a year's needs.

    Parameters
    ----------
    investor_rate
        The yield that a buyer is taken to want, to show what a buyer could pay.
    """

    policy: Policy
    prognosis: Prognosis
    household: Household
    discount_rate: float
    offers: Sequence[Offer] = ()
    preference: Preference = field(default_factory=expected_utility)
    investor_rate: float = 0.15
    cash_needed: float = 0.0
    keep_at_least: float = 0.0
    bequest_weight: float = 1.0
    tax: Tax | None = None
    state: str | None = None

    def __post_init__(self) -> None:
        check_seller(self)
        check_field(self, "investor_rate", above=-0.5, below=2, hint=RATE_HINT)
        object.__setattr__(self, "offers", tuple(self.offers))
        if not isinstance(self.household, Household) or not all(isinstance(offer, Offer) for offer in self.offers):
            raise InputError("give the household as a Household, and each of the offers as an Offer")
        if any(has_arrays(value) for value in vars(self).values()):
            raise InputError("advice is for a single case; give numbers, not arrays")
        if len(self.offers) > MOST_OFFERS:
            raise invalid("offers", f"has {len(self.offers)} entries; the limit is {MOST_OFFERS}")
        for index, offer in enumerate(self.offers):
            if offer.name in [earlier.name for earlier in self.offers[:index]]:
                raise invalid(f"offers[{index}].name", "is that of an earlier offer; give each its own")
            if offer.retained_benefit >= net_benefit(self.policy):
                raise invalid(
                    f"offers[{index}].retained_benefit", "leaves the buyer nothing; give less than the benefit"
                )


def budget_of(advice: Advice) -> Budget:
    """Return the household's budget."""
    return Budget(advice.household, Cover.of(advice.policy, advice.prognosis), advice.discount_rate)


@dataclass(frozen=True)
class Route:
    """One option, with the shares from `low` to `high` that it permits.

    It brings `cash` + share × `cash_per_share` in the month `start`, after a tax of the same form.
    With a `fixed` benefit, the heirs keep that and no more premiums are due; otherwise both shrink with the share.
    """

    name: str
    way: Literal["keep", "keep-until", "sale", "deal", "surrender", "paid-up", "accelerated", "both"]
    low: float = 0.0
    high: float = 0.0
    cash_per_share: float = 0.0
    cash: float = 0.0
    fixed: float | None = None
    offer: Offer | None = None
    start: int = 0
    end: int | None = None
    tax_per_share: float = 0.0
    tax: float = 0.0


KEEP = Route("keep", "keep")
LAPSE = Route("surrender", "surrender", high=1.0)


def _taxed(advice: Advice, route: Route) -> Route:
    """The route after tax. A deal for a fixed sum is taxed like a sale of the whole."""
    gross = route.cash if route.way == "deal" else route.cash_per_share
    owed = float(tax_on(advice.tax, advice.policy, gross, surrender=route.way == "surrender"))
    if route.way == "deal":
        return replace(route, cash=gross - owed, tax=owed)
    return replace(route, cash_per_share=gross - owed, tax_per_share=owed)


def sale_to(advice: Advice, offer: Offer, start: int = 0) -> Route:
    """Return the sale of any share that the buyer takes, at the offer's price."""
    received = (offer.price or 0.0) * (1 - offer.commission)
    return _taxed(advice, Route(offer.name, "sale", offer.minimum_share, 1.0, received, offer=offer, start=start))


def routes_of(advice: Advice) -> list[Route]:
    """Return every option that there are data for, but for keeping the policy for some years only."""
    policy, routes, benefit = advice.policy, [KEEP], float(net_benefit(advice.policy))
    for offer in advice.offers:
        if offer.cash is None:
            routes.append(sale_to(advice, offer))
        else:
            share, cash = 1 - offer.retained_benefit / benefit, offer.cash * (1 - offer.commission)
            routes.append(
                _taxed(advice, Route(offer.name, "deal", share, share, 0.0, cash, offer.retained_benefit, offer))
            )
    if policy.surrender_value is not None:
        routes.append(_taxed(advice, replace(LAPSE, cash_per_share=float(policy.surrender_value))))
    if policy.paid_up_benefit is not None:
        share = max(1 - float(policy.paid_up_benefit) / benefit, 0.0)
        routes.append(Route("paid-up", "paid-up", share, share, fixed=float(policy.paid_up_benefit)))
    if policy.accelerated_benefit:
        taken = float(accelerated_share(policy))
        advance = _taxed(
            advice, Route("accelerated", "accelerated", 0.0, taken, float(policy.accelerated_benefit) / taken)
        )
        sales = [sale for sale in routes if sale.way == "sale" and taken < 1 and taken + sale.low <= 1]
        routes += [advance, *(_after(advance, sale) for sale in sales if brings_cash(advance))]
    return routes


def _after(advance: Route, sale: Route) -> Route:
    """The whole acceleration, and then a sale; its share is the two together."""
    return replace(
        sale,
        name=f"accelerated + {sale.name}",
        way="both",
        low=advance.high + sale.low,
        cash=advance.high * (advance.cash_per_share - sale.cash_per_share),
        tax=advance.high * (advance.tax_per_share - sale.tax_per_share),
    )


def brings_cash(route: Route) -> bool:
    """Return whether the tax leaves 0 or more, which with a loan it need not."""
    return (route.cash if route.way == "deal" else route.cash_per_share) >= 0


def keeping_for_years(cover: Cover) -> list[Route]:
    """Return keeping the policy for each whole number of years, while there are premiums to save."""
    ends = [end for end in range(12, len(cover.deaths), 12) if cover.alive[end] > 1e-6 and cover.premiums[end:].any()]
    return [Route("keep-until", "keep-until", end=end) for end in ends]


@dataclass(frozen=True, eq=False)
class Routes:
    """Some routes as arrays, so that the plans of many can be made at once."""

    each: Sequence[Route]
    months: int

    @cached_property
    def _terms(self) -> Array:
        return np.array(
            [
                (
                    r.cash,
                    r.cash_per_share,
                    r.fixed is None,
                    r.fixed or 0,
                    r.start,
                    self.months if r.end is None else r.end,
                )
                for r in self.each
            ]
        ).reshape(-1, 6)

    def plans(self, which: Array, shares: Array) -> Plans:
        """Return the plan of taking each of `shares` by the route that `which` numbers."""
        cash, per_share, is_shared, fixed, start, end = self._terms[which].T
        kept = (1 - shares) * is_shared
        return Plans(cash + shares * per_share, kept, kept, fixed, start.astype(int), end.astype(int))
