"""What each option means for a household, and its best share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from decide.kinds.advice.result import AdviceOption
from decide.result import plain
from decide.solvers import pruning
from decide.solvers.search import first_reaching, last_nonnegative
from preferences.arrays import Array
from problems.actuarial.policies import as_bought, net_benefit, premium_this_year
from problems.advice import Advice, Route, Routes, budget_of
from problems.cover import Cover
from problems.households.budget import Budget
from problems.households.ledger import Plans
from problems.households.welfare import Welfare
from problems.objective import RuggedObjective

#: Values tie if they differ by less than this fraction.
TIE = 1e-11
# The forces of interest within which a buyer's yield is sought: from −50% a year to that of a derisory price.
_FORCES = np.array([-0.7, -0.2, -0.05, 0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256])


class Choice(NamedTuple):
    """An option at one share."""

    route: Route
    share: float


@dataclass(frozen=True)
class Limits:
    """What the client asks of any choice."""

    keep_at_least: float = 0.0
    cash_needed: float = 0.0
    risk: float = 1.0


def beats(value: float, other: float) -> bool:
    """Return whether a value is higher by more than rounding."""
    return bool(value > other * (1 + TIE * np.sign(other)))


@dataclass(frozen=True, eq=False)
class Client:
    """A household and its preference, to which any choice can be put."""

    advice: Advice

    @cached_property
    def budget(self) -> Budget:
        """The household's flows."""
        return budget_of(self.advice)

    @cached_property
    def welfare(self) -> Welfare:
        """Their value."""
        return Welfare(self.budget, self.advice.preference, self.advice.bequest_weight)

    @cached_property
    def limits(self) -> Limits:
        """The limits as the client stated them."""
        advice, risk = self.advice, self.advice.household.max_run_out_probability
        return Limits(advice.keep_at_least, advice.cash_needed, 1.0 if risk is None else risk)

    @cached_property
    def buyers_cover(self) -> Cover:
        """The policy as a buyer would keep it."""
        return Cover.of(as_bought(self.advice.policy), self.advice.prognosis)

    @cached_property
    def buyer_could_pay(self) -> float:
        """The price for the whole policy that gives a buyer the investor's rate."""
        return float(self.buyers_cover.buyers_value(np.log1p(self.advice.investor_rate)))

    def plans(self, choices: Sequence[Choice]) -> Plans:
        """Return the plan of each choice."""
        routes = Routes([choice.route for choice in choices], self.budget.months)
        return routes.plans(np.arange(len(choices)), np.array([choice.share for choice in choices]))

    def heirs_keep(self, plans: Plans) -> Array:
        """Return the benefit that each plan leaves, as it stands today."""
        return np.asarray(plans.benefit * net_benefit(self.advice.policy) + plans.fixed)

    def cash_today(self, plans: Plans) -> Array:
        """Return what each plan brings today, after today's premium."""
        return np.where(plans.start == 0, plans.cash - plans.premium * self.budget.cover.premiums[0], 0.0)

    def permitted(self, routes: Routes, limits: Limits) -> Array:
        """Return the ends of each route's shares that leave enough benefit and bring enough cash; they may cross."""
        low, high = ends = np.array([[route.low, route.high] for route in routes.each]).T
        least, most = (routes.plans(np.arange(len(low)), end) for end in ends)

        def boundary(meets_at_one_end: Array, at_low: Array, at_high: Array, wanted: float) -> Array:
            with np.errstate(all="ignore"):
                return np.where(meets_at_one_end, low + (high - low) * (wanted - at_low) / (at_high - at_low), np.nan)

        if wanted := limits.keep_at_least:
            at_low, at_high = (self.heirs_keep(plans) * (plans.end == routes.months) for plans in (least, most))
            enough = wanted * (1 - 1e-12)
            ends = np.array(
                [ends[0], np.where(at_high >= enough, high, boundary(at_low >= enough, at_low, at_high, wanted))]
            )
        if wanted := limits.cash_needed:
            at_low, at_high = self.cash_today(least), self.cash_today(most)
            enough = wanted * (1 - 1e-12)
            ends = np.array(
                [np.where(at_low >= enough, low, boundary(at_high >= enough, at_low, at_high, wanted)), ends[1]]
            )
        ends = np.clip(ends, low, high)
        # Limits that meet at one share must not be parted by rounding.
        return np.where(ends[0] <= ends[1] + 1e-12, [ends.min(axis=0), ends[1]], [[1.0], [0.0]])

    def objective(self, routes: Sequence[Route], limits: Limits) -> RuggedObjective:
        """Return the value of each route's shares, within the limits."""
        together = Routes(routes, self.budget.months)
        return replace(self.welfare, risk_limit=limits.risk).objective(together.plans, self.permitted(together, limits))

    def best_shares(
        self, routes: Sequence[Route], limits: Limits, only_above: float | None = None
    ) -> tuple[Array, Array]:
        """Return each route's best share and its value, which is -inf where no share meets the limits.

        With `only_above`, the routes are many alike, and only the best of them is sought.
        """
        largest = self.advice.bequest_weight == 0
        return pruning.maximise(
            self.objective(routes, limits), largest=largest, only_above=only_above, quick=only_above is not None
        )

    def value_of_cash(self, cash: Array) -> Array:
        """Return the value of giving up the whole policy for each net sum."""
        return self.welfare.values(self.budget.selling(1.0, cash))

    @cached_property
    def _cash_ladder(self) -> tuple[Array, Array]:
        cash = self.advice.policy.benefit * np.append(np.linspace(0, 1, 17), [1.25, 1.6, 2, 4, 10, 100, 1e4])
        return cash, self.value_of_cash(cash)

    def equivalent_prices(self, values: Array) -> Array:
        """Return the least net cash for the whole policy that has each value; NaN if even 0 is better."""
        cash, ladder = self._cash_ladder
        # A value that rounding alone parts from that of no cash, or from the most that cash can do, is that value.
        for end in ladder[[0, -1]]:
            values = np.where(np.isclose(values, end, rtol=TIE, atol=0), end, values)
        return np.where(values > -np.inf, first_reaching(self.value_of_cash, values, cash, ladder, 1e-10), np.nan)

    @cached_property
    def yields(self) -> dict[str, float]:
        """The yearly rate that each offer gives its buyer; NaN where there is none."""
        found = {}
        for offer in self.advice.offers:
            paid = offer.price or offer.cash or 0.0

            def surplus(force: Array, paid: float = paid, retained: float = offer.retained_benefit) -> Array:
                return self.buyers_cover.buyers_value(force, retained) - paid

            at_nodes = surplus(_FORCES)
            has_root = at_nodes.max() >= 0 > at_nodes[-1] and paid + offer.retained_benefit > 0
            found[offer.name] = float(np.expm1(last_nonnegative(surplus, _FORCES, at_nodes))) if has_root else np.nan
        return found

    def figures(self, choices: Sequence[Choice], *, priced: bool = True) -> list[AdviceOption]:
        """Return all that a client would ask of each choice. Equivalent prices take most of the time."""
        budget, plans, limits = self.budget, self.plans(choices), self.limits
        values, (lasts, cover_ends, estates) = self.welfare.values(plans), budget.outlook(plans)
        risks, heirs_keep = budget.cover.alive[lasts.astype(int)], self.heirs_keep(plans)
        meets_needs = (
            (heirs_keep * (plans.end == budget.months) >= limits.keep_at_least * (1 - 1e-9))
            & ((self.cash_today(plans) >= limits.cash_needed * (1 - 1e-9)) | (limits.cash_needed == 0))
            & (risks <= limits.risk * (1 + 1e-12))
        )
        columns: dict[str, Any] = {
            "option": [route.name for route, _ in choices],
            "share": [share for _, share in choices],
            "months": [route.end or route.start or None for route, _ in choices],
            "price": [route.offer.price if route.offer else None for route, _ in choices],
            "proceeds": plans.cash,
            "tax": [route.tax + share * route.tax_per_share for route, share in choices],
            "heirs_keep": heirs_keep,
            "premium_due": plans.premium * premium_this_year(self.advice.policy),
            "money_lasts_months": [int(month) if month < budget.months else None for month in lasts],
            "lapses_in_months": [int(at) if at < end else None for at, end in zip(cover_ends, plans.end, strict=True)],
            "run_out_probability": risks,
            "expected_estate": estates,
            "value": values,
            "equivalent_price": self.equivalent_prices(values) if priced else [None] * len(choices),
            "buyer_yield": [self.yields.get(route.offer.name) if route.offer else None for route, _ in choices],
            "meets_needs": meets_needs,
        }
        rows: list[Any] = [dict(zip(columns, row, strict=True)) for row in zip(*plain(columns).values(), strict=True)]
        return rows
