"""What each move brings when it is a step of a plan: today, or in any later month."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import ROUNDING, TINY
from problems.actuarial.policies import net_benefit
from problems.advice import offers_for
from problems.households.budget import Budget
from problems.households.buyers import Buyer
from problems.households.forms import Schedule
from problems.moves import Change, Move, Way, changes_of, insurers_moves, keeping, selling, surrendering
from problems.offers import Offer, quoted
from problems.thresholds import TERMINAL_MONTHS

#: Today's steps are taken in this order, so that each set of them is tried once, and cash comes before it is spent.
_ORDER: list[Way] = [
    "convert",
    "accelerated",
    "sale",
    "surrender",
    "paid-up",
    "pay-interest",
    "repay",
    "keep-until",
    "borrow",
]


@dataclass(frozen=True, eq=False)
class Terms:
    """Every move as a row of arrays. Those by month have a last column for today, whose terms are as quoted.

    Attributes
    ----------
    yield_of
        The yearly rate that an offer gives its buyer; NaN where there is none.
    """

    budget: Budget
    yield_of: Callable[[Offer], float]

    @cached_property
    def moves(self) -> list[Move]:
        """The moves of every policy."""
        advice, moves = self.budget.advice, []
        for policy in self.budget.policies:
            own = {"surrender": surrendering(policy, advice.tax)} | insurers_moves(policy, advice.tax)
            sales = [selling(policy, advice.tax, offer) for offer in offers_for(advice, policy)]
            moves += [*sales, *own.values(), *changes_of(policy).values(), keeping(policy, until=0)]
        return moves

    def place_of(self, move: Move) -> int:
        """Return the row of a move, which may have been made for another answer to the same case."""
        return self._places[move.policy.name, move.way, move.name]

    @cached_property
    def _places(self) -> dict[tuple[str | None, Way, str], int]:
        return {(move.policy.name, move.way, move.name): at for at, move in enumerate(self.moves)}

    @cached_property
    def policy(self) -> Array:
        """The place of each move's policy."""
        return np.array([self.budget.place_of(move.policy) for move in self.moves])

    @cached_property
    def rank(self) -> Array:
        """Each move's place in today's order. Sales of one policy to any buyers are one move."""
        ways = [_ORDER.index("sale" if move.offer else move.way) for move in self.moves]
        return np.asarray(np.array(ways) * len(self.budget.policies) + self.policy)

    def is_way(self, *ways: Way) -> Array:
        """Return which moves are of these ways."""
        return np.array([move.way in ways for move in self.moves])

    @cached_property
    def has_share(self) -> Array:
        """Whether a move's share is chosen.

        A quoted deal needs the whole policy, and a paid-up benefit all that is left.
        """
        return ~self.is_way("deal", "paid-up", "keep-until", *get_args(Change))

    @cached_property
    def ends(self) -> Array:
        """The least and the most of each move's share, as two rows."""
        return np.array([[move.low, move.high] for move in self.moves], dtype=float).T

    @cached_property
    def next_form(self) -> Array:
        """The form that each move leaves a policy in, by the form that it had."""
        forms = self.budget.forms
        return np.array([[forms.index(form.after(move.way)) for form in forms] for move in self.moves])

    @cached_property
    def figures(self) -> Array:
        """The price, the proceeds, the tax and the paid-up benefit for the whole policy, (4, moves, forms, months + 1).

        The price is NaN where the move is closed.
        """
        by_move = [
            [np.column_stack([self._later(move, each), self._today(move)]) for each in self.budget.by_form[policy]]
            for move, policy in zip(self.moves, self.policy, strict=True)
        ]
        return np.ascontiguousarray(np.moveaxis(np.array(by_move), 2, 0))

    def _today(self, move: Move) -> Array:
        effect = move.effect(1.0)
        return np.array([np.nan if move.way == "borrow" else move.price, effect.proceeds, effect.tax, effect.paid_up])

    def _later(self, move: Move, schedule: Schedule) -> Array:
        policy, figures = move.policy, np.zeros((4, self.budget.months))
        is_open = schedule.in_force & (move.way in ("borrow", "paid-up"))
        if move.way == "paid-up":
            figures[3] = move.effect(1.0).paid_up * self._left_for_paid_up(schedule)
        elif move.way in ("sale", "deal", "surrender", "accelerated"):
            prices = self._later_prices(move, schedule)
            later = replace(move, way="sale" if move.offer else move.way, policy=schedule.by_month, price=prices)
            figures[0], (figures[1], figures[2], *_) = prices, later.effect(1.0)
            is_open = schedule.in_force & (prices > ROUNDING * policy.benefit)
        figures[0, ~is_open] = np.nan
        return figures

    def _later_prices(self, move: Move, schedule: Schedule) -> Array:
        advice = self.budget.advice
        if move.offer:
            force = np.log1p(np.fmax(self.yield_of(move.offer), advice.investor_rate))
            prices = Buyer(move.policy, schedule.prognosis).later_prices(force, advice.plan.later_risk, schedule.form)
            return np.asarray(prices * (quoted(move.offer) + move.offer.retained_benefit > 0))
        if move.way == "accelerated":
            return np.asarray((move.price - (schedule.loans[:-1] - move.policy.loan)) * self._rider_is_open)
        return schedule.surrender_values

    def _left_for_paid_up(self, schedule: Schedule) -> Array:
        """A paid-up benefit is bought with the surrender value, so it shrinks when a loan or an account eats that."""
        policy = schedule.policy
        if policy.surrender_value:
            return np.asarray(np.minimum(schedule.surrender_values / np.maximum(schedule.surrender_values[0], TINY), 1))
        return np.asarray(np.minimum(schedule.cover / net_benefit(policy), 1))

    @cached_property
    def _rider_is_open(self) -> Array:
        medians = self.budget.cover.median_lives
        return np.asarray(medians <= max(TERMINAL_MONTHS, medians[0] + 1))
