"""What options and plans mean for a household, and each option's best share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from decide.kinds.selling.figures import AdviceOption
from decide.kinds.selling.market import Market
from decide.result import plain
from decide.solvers import pruning
from decide.solvers.search import first_reaching, zoom
from preferences.arrays import Array
from preferences.tolerances import PRECISION, ROUNDING, TIE_OF_OPTIONS
from problems import Advice, Offer
from problems.households.budget import Budget
from problems.households.limits import Limits
from problems.households.options import Moves, Option
from problems.households.plans import Plan, Plans, Runs
from problems.households.terms import Terms
from problems.households.welfare import Outcomes, Welfare
from problems.moves import Effect, Move
from problems.objective import RuggedObjective


def beats(value: float, other: float) -> bool:
    """Return whether a value is higher by more than rounding."""
    return bool(value > other * (1 + TIE_OF_OPTIONS * np.sign(other)))


@dataclass(frozen=True, eq=False)
class Client:
    """A household and its preference, to which any option or plan can be put."""

    advice: Advice

    @cached_property
    def budget(self) -> Budget:
        """The household's flows."""
        return Budget(self.advice)

    @cached_property
    def welfare(self) -> Welfare:
        """Their value."""
        return Welfare(self.budget, self.advice.preference, self.advice.bequest_weight)

    @cached_property
    def limits(self) -> Limits:
        """The limits as the client stated them."""
        return Limits.of(self.budget)

    @cached_property
    def market(self) -> Market:
        """The buyers."""
        return Market(self.advice)

    @cached_property
    def terms(self) -> Terms:
        """What each move brings, today or later."""
        return Terms(self.budget, self.market.yield_of)

    @property
    def all_benefits(self) -> float:
        """The sum over the policies."""
        return sum(float(policy.benefit) for policy in self.budget.policies)

    def with_offer(self, offer: Offer) -> "Client":
        """Return the same client with this offer in place of all others."""
        return Client(replace(self.advice, offers=[offer]))

    def follow(self, plans: Sequence[Plan], figures: int = 2) -> Runs:
        """Return the runs of some plans."""
        made, rows = Plans.just(self.terms, plans)
        return made.follow(rows, figures)

    def outcomes_of_runs(self, runs: Runs) -> Outcomes:
        """Return what runs come to. One that breaks a rule is worth -inf."""
        shortfalls, estates = runs.history[:2] if runs.allowed.all() else runs.history[:2, runs.allowed]
        values, means = np.full(len(runs.allowed), -np.inf), np.zeros(len(runs.allowed))
        if runs.allowed.any():
            values[runs.allowed] = self.welfare.of_months(shortfalls, estates)
            means[runs.allowed] = estates @ self.budget.estate_weights
        return Outcomes(values, runs.standing.lasts, runs.standing.lapses, means)

    def outcomes_at(self, moves: Moves, which: Array, shares: Array) -> Outcomes:
        """Return what options come to."""
        if self.budget.has_fast_path:
            return self.welfare.outcomes(moves.positions(which, shares))
        plans = [Option(moves.each[at], share).as_plan() for at, share in zip(which, shares.tolist(), strict=True)]
        return self.outcomes_of_runs(self.follow(plans))

    def outcomes(self, options: Sequence[Option]) -> Outcomes:
        """The same for a list of them."""
        return self.outcomes_at(*self._as_arrays(options))

    def _as_arrays(self, options: Sequence[Option]) -> tuple[Moves, Array, Array]:
        moves, shares = zip(*options, strict=True)
        return Moves(moves, self.budget), np.arange(len(moves)), np.array(shares, dtype=float)

    def values_within(self, limits: Limits, moves: Moves, which: Array, shares: Array) -> Array:
        """Return the value of options; -inf where the chance of running out is too high."""
        values, lasts, *_ = self.outcomes_at(moves, which, shares)
        return np.where(self.budget.cover.alive[lasts] > limits.risk * (1 + ROUNDING), -np.inf, values)

    def objective(self, moves: Moves, limits: Limits) -> RuggedObjective:
        """Return the value of each move's shares, within the limits. It needs the budget's fast path."""
        return replace(self.welfare, risk_limit=limits.risk).objective(moves.positions, moves.permitted(limits))

    def best_shares(self, each: Sequence[Move], limits: Limits, only_above: float | None = None) -> tuple[Array, Array]:
        """Return each move's best share and its value, which is -inf where no share meets the limits.

        With `only_above`, the moves are many alike, and only the best of them is sought.
        """
        moves, largest = Moves(each, self.budget), self.advice.bequest_weight == 0
        if not self.budget.has_fast_path:
            return zoom(partial(self.values_within, limits, moves), moves.permitted(limits), largest=largest)
        objective, quick = self.objective(moves, limits), only_above is not None
        return pruning.maximise(objective, largest=largest, only_above=only_above, quick=quick)

    def value_of_cash(self, cash: Array) -> Array:
        """Return the value of giving up every policy for each net sum."""
        if self.advice.medicaid or self.advice.household.spend_now:
            return self.outcomes_of_runs(Plans(self.terms, ()).after_selling_all(cash)).value
        return self.welfare.values(self.budget.today(Effect(cash, kept=0.0)))

    @cached_property
    def _cash_ladder(self) -> tuple[Array, Array]:
        cash = self.all_benefits * np.append(np.linspace(0, 1, 17), [1.25, 1.6, 2, 4, 10, 100, 1e4])
        return cash, self.value_of_cash(cash)

    def equivalent_prices(self, values: Array) -> Array:
        """Return the least net cash for all the policies that has each value; NaN if even 0 is better."""
        cash, ladder = self._cash_ladder
        # A value that rounding alone parts from that of no cash, or from the most that cash can do, is that value.
        for end in ladder[[0, -1]]:
            values = np.where(np.isclose(values, end, rtol=TIE_OF_OPTIONS, atol=0), end, values)
        return np.where(values > -np.inf, first_reaching(self.value_of_cash, values, cash, ladder, 1e-10), np.nan)

    def figures_of(self, outcomes: Outcomes, meets_limits: Array, *, priced: bool = True) -> dict[str, Any]:
        """Return the columns that options and plans share. Equivalent prices take most of the time."""
        months, risks = self.budget.months, self.budget.cover.alive[outcomes.lasts]
        return {
            "money_lasts_months": [month if month < months else None for month in outcomes.lasts.tolist()],
            "lapses_in_months": [month if month < months else None for month in outcomes.lapses.tolist()],
            "run_out_probability": risks,
            "expected_estate": outcomes.expected_estate,
            "value": outcomes.value,
            "equivalent_price": self.equivalent_prices(outcomes.value) if priced else [None] * len(risks),
            "meets_needs": meets_limits & (risks <= self.limits.risk * (1 + ROUNDING)),
        }

    def figures(self, options: Sequence[Option], *, priced: bool = True) -> list[AdviceOption]:
        """Return all that a client would ask of each option."""
        (moves, *at), limits = self._as_arrays(options), self.limits
        (which, shares), effects = at, moves.effects(*at)
        meets_limits = (moves.heirs_keep(which, shares, for_good=True) >= limits.keep_at_least * (1 - PRECISION)) & (
            (moves.cash_today(*at) >= limits.cash_needed * (1 - PRECISION)) | (limits.cash_needed == 0)
        )
        columns = {
            "option": [move.name for move in moves.each],
            "policy": [None if move.way == "keep" else move.policy.name for move in moves.each],
            "share": shares,
            "months": [move.end or move.start or None for move in moves.each],
            "price": [move.offer.price if move.offer else None for move in moves.each],
            "proceeds": effects.proceeds,
            "tax": effects.tax + np.array([self.tax_on_planned_lapse(move) for move in moves.each]),
            "heirs_keep": moves.heirs_keep(which, shares),
            "premium_due": moves.premiums(which, shares, 12),
            **self.figures_of(self.outcomes_at(moves, which, shares), meets_limits, priced=priced),
            "buyer_yield": [self.market.yield_of(move.offer) if move.offer else None for move in moves.each],
        }
        return as_records(columns)

    def tax_on_planned_lapse(self, move: Move) -> float:
        """Return what is due when "keep-until" lets a whole policy lapse."""
        if not move.end:
            return 0.0
        return float(self.budget.by_form[self.budget.place_of(move.policy)][0].lapse_taxes[move.end])


def as_records(columns: Mapping[str, Any]) -> list[Any]:
    """Return columns as a row of plain data for each entry."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain(dict(columns)).values(), strict=True)]
