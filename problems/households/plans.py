"""Plans: steps in order, each taken today or when the money is needed.

A plan is a row of numbers into a list of steps, filled up with −1. Plans that begin alike share their first months.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import PRECISION, ROUNDING, TINY
from problems.households.budget import Budget
from problems.households.months import Month
from problems.households.running import run
from problems.households.standing import ByPlan, Standing
from problems.households.terms import Terms
from problems.moves import Move
from problems.thresholds import MONTHS_BETWEEN

#: As a share: all that the move permits, and that leaves the heirs what they must keep.
THE_MOST = np.inf


class Step(NamedTuple):
    """A move with its share and its time. The share is a part of the policy as it stands today."""

    move: Move
    share: float = THE_MOST
    when_needed: bool = False


Plan = tuple[Step, ...]


@dataclass
class Taken(ByPlan):
    """How the steps turned out, with a row for each place in a plan."""

    #: The row of the move in `Terms`, or −1.
    move: Array
    was_needed: Array
    month: Array
    share: Array
    price: Array
    proceeds: Array
    tax: Array
    heirs_keep: Array
    #: Just after the step: all that the loans have given, the month's premiums, and what the loans could still give.
    drawn: Array
    premiums_due: Array
    credit: Array

    @classmethod
    def none(cls, places: int) -> Self:
        """Return the record of one plan, before its first step."""
        empty = np.zeros((max(places, 1), 1))
        return cls(empty.astype(int) - 1, empty.astype(bool), empty.astype(int), *(empty.copy() for _ in range(8)))


class Runs(NamedTuple):
    """Where some plans end. One that breaks a rule is not `allowed`, and its other figures mean nothing."""

    allowed: Array
    standing: Standing
    taken: Taken
    #: The monthly figures of `Month.live`, as (figures, plans, months).
    history: Array


class _Quote(NamedTuple):
    allowed: Array
    share: Array
    #: The part of the policy that the step ends, and the new debt that it repays.
    given_up: Array
    repaid: Array
    price: Array
    proceeds: Array
    tax: Array
    paid_up: Array


@dataclass(frozen=True, eq=False)
class Plans:
    """The plans that can be made of some `steps`."""

    terms: Terms
    steps: Sequence[Step]

    @classmethod
    def just(cls, terms: Terms, plans: Sequence[Plan]) -> tuple[Self, Array]:
        """Return the plans of the steps that these have, and these as rows of numbers."""
        made = cls(terms, list(dict.fromkeys(step for plan in plans for step in plan)))
        return made, made.numbered(plans)

    def numbered(self, plans: Sequence[Plan], places: int = 0) -> Array:
        """Return plans as rows of numbers."""
        numbers, places = {step: at for at, step in enumerate(self.steps)}, max(places, *map(len, plans))
        return np.array([[*map(numbers.__getitem__, plan), *[-1] * (places - len(plan))] for plan in plans], dtype=int)

    def written_out(self, row: Array) -> Plan:
        """Return the plan of a row of numbers."""
        return tuple(self.steps[at] for at in row if at >= 0)

    @property
    def _budget(self) -> Budget:
        return self.terms.budget

    @cached_property
    def _moves(self) -> Array:
        return np.array([self.terms.place_of(step.move) for step in self.steps], dtype=int)

    @cached_property
    def _shares(self) -> Array:
        return np.array([step.share for step in self.steps], dtype=float)

    @cached_property
    def _ends(self) -> Array:
        return np.array([step.move.end or self._budget.months for step in self.steps], dtype=int)

    @cached_property
    def is_when_needed(self) -> Array:
        """For each step, and last for the −1 that is none."""
        return np.array([*(step.when_needed for step in self.steps), False])

    def follow(self, plans: Array, figures: int = 2) -> Runs:
        """Return the runs of plans to the last month, with so many of the monthly figures."""
        runs, node = self._take_steps(plans, figures)
        allowed, standing, taken, history = runs
        run(self._budget, standing, history, np.arange(len(allowed)))
        if not np.array_equal(node, np.arange(len(node))):
            return Runs(allowed[node], standing[node], taken[node], history[:, node])
        return runs

    def followers(self, plans: Array) -> Array:
        """Return whether each step may follow each plan, as (plans, steps). Of two that do the same, only one may."""
        (allowed, today, taken, _), node = self._take_steps(plans, 0)
        later, rows = today[np.arange(len(allowed))], np.arange(len(allowed))[:, None]
        self._wait(later, None, rows[:, 0])
        found = np.zeros((len(allowed), len(self.steps)), bool)
        for standing, is_needed in ((today, False), (later, True)):
            steps = np.flatnonzero(self.is_when_needed[:-1] == is_needed)
            if len(steps) and (is_needed or not taken.was_needed.any(axis=0).all()):
                found[:, steps] = self._quote(standing, taken, rows, steps, below_the_most=True).allowed
        return np.asarray((found & allowed[:, None])[node])

    def after_selling_all(self, cash: Array) -> Runs:
        """Return the runs of giving up every policy today, for each net sum."""
        plans = np.zeros(len(cash), int)
        standing, history = self._today()[plans], np.zeros((2, len(cash), self._budget.months))
        standing.savings, standing.kept[:] = standing.savings + cash, 0
        run(self._budget, standing, history, np.arange(len(cash)))
        return Runs(plans == 0, standing, Taken.none(0)[plans], history)

    def _today(self) -> Standing:
        budget = self._budget
        until = np.array([forms[0].account_ends for forms in budget.by_form])
        return Standing.today(budget.household.savings - budget.household.spend_now, until, budget.months)

    def _take_steps(self, plans: Array, figures: int) -> tuple[Runs, Array]:
        """The runs of the distinct plans up to their last step, and the place of each plan among them."""
        budget, count = self._budget, len(self.steps) + 1
        allowed, standing, taken = np.ones(1, bool), self._today(), Taken.none(plans.shape[1])
        history, node = np.zeros((figures, 1, budget.months)), np.zeros(len(plans), int)
        for place, column in enumerate(plans.T):
            beginnings, node = np.unique(node * count + column + 1, return_inverse=True)
            parent, step = beginnings // count, beginnings % count - 1
            waits = self.is_when_needed[step]
            waiting, among_waiting = np.unique(parent[waits], return_inverse=True)
            later = standing[waiting]
            self._wait(later, history if figures else None, waiting)
            allowed, standing, taken, history = allowed[parent], standing[parent], taken[parent], history[:, parent]
            standing[np.flatnonzero(waits)] = later[among_waiting]
            rows = np.flatnonzero((step >= 0) & allowed)
            quote = self._quote(standing, taken, rows, step[rows])
            allowed[rows] = quote.allowed
            self._take(standing, taken, place, rows[quote.allowed], step[rows[quote.allowed]], quote)
            standing.month[~allowed] = budget.months
        return Runs(allowed, standing, taken, history), node

    def _wait(self, standing: Standing, history: Array | None, rows: Array) -> None:
        """Go on to the month in which a step is needed, and draw the open loans to their limit."""
        run(self._budget, standing, history, rows, until_needed=True)
        reached = np.flatnonzero((standing.month < self._budget.months) & standing.may_draw.any(axis=0))
        month = Month(self._budget, now := standing[reached])
        month.draw(np.where(month.is_on_medicaid, 0, np.inf))
        standing[reached] = now

    def _quote(
        self, standing: Standing, taken: Taken, rows: Array, steps: Array, below_the_most: bool = False
    ) -> _Quote:
        """What steps would bring the plans in `rows`, with which they broadcast, and whether the rules allow them."""
        terms, budget = self.terms, self._budget
        move, is_needed, wanted = self._moves[steps], self.is_when_needed[steps], self._shares[steps]
        policy, is_reached = terms.policy[move], standing.month[rows] < budget.months
        month = np.minimum(standing.month[rows], budget.months - 1)
        kept, debt, form = (each[policy, rows] for each in (standing.kept, standing.debt, standing.form))
        price, proceeds, tax, paid_up = terms.figures[:, move, form, np.where(is_needed, month, -1)]
        debt_per_share = debt / np.maximum(kept, TINY)

        (least, most), has_share = terms.ends[:, move], terms.has_share[move]
        most = largest = np.minimum(most, kept)
        if must_keep := budget.advice.keep_at_least:
            cover_per_share = budget.schedules("cover")[policy, form, month] - debt_per_share
            spare = self._heirs_keep(standing)[rows] - must_keep
            largest = np.minimum(most, np.maximum(spare, 0) / np.maximum(cover_per_share, budget.rounding))
        share = np.where(wanted == THE_MOST, largest, np.minimum(wanted, most))
        fits = (wanted < largest - PRECISION) if below_the_most else (wanted <= most + PRECISION)
        fits = np.where(wanted == THE_MOST, share > PRECISION, fits) & (share >= least - PRECISION)
        is_deal, is_paid_up = terms.is_way("deal")[move], terms.is_way("paid-up")[move]
        fits = np.where(has_share, fits, (~is_deal | (kept == 1)) & (~is_paid_up | (debt == 0)))

        part = np.where(has_share, share, kept)
        given_up = part * (has_share | is_deal | is_paid_up)
        repaid = given_up * debt_per_share
        proceeds = part * proceeds - repaid
        may_cost = terms.is_way("surrender", "repay")[move] & (standing.savings[rows] + proceeds >= -budget.rounding)
        allowed = is_reached & (kept > 0) & ~np.isnan(price) & fits & ((proceeds >= 0) | may_cost)
        allowed &= self._may_follow(taken, rows, move, is_needed, month)
        share = np.where(is_deal & ~is_needed, least, given_up)
        return _Quote(allowed, share, given_up, repaid, price, proceeds, part * tax, part * paid_up)

    def _may_follow(self, taken: Taken, rows: Array, move: Array, is_needed: Array, month: Array) -> Array:
        """Today's steps come first and in order. Only a sale or a surrender is made again, and not soon."""
        terms = self.terms
        rank, can_repeat, found = terms.rank[move], terms.is_way("sale", "deal", "surrender")[move], np.array(True)
        is_on_loan = terms.is_way("pay-interest", "repay")
        for earlier, was_needed, then in zip(
            taken.move[:, rows], taken.was_needed[:, rows], taken.month[:, rows], strict=True
        ):
            in_order = is_needed | (~was_needed & (terms.rank[earlier] < rank))
            in_time = (terms.rank[earlier] != rank) | (can_repeat & (month - then >= MONTHS_BETWEEN))
            same_loan = is_on_loan[earlier] & is_on_loan[move] & (terms.policy[earlier] == terms.policy[move])
            found = found & ((earlier < 0) | (in_order & in_time & ~same_loan))
        return found

    def _heirs_keep(self, standing: Standing) -> Array:
        now = standing[np.arange(len(standing.month))]
        now.month = np.minimum(now.month, self._budget.months - 1)
        return Month(self._budget, now).heirs_keep

    def _take(self, standing: Standing, taken: Taken, place: int, rows: Array, steps: Array, quotes: _Quote) -> None:
        terms, quote = self.terms, _Quote(*(each[quotes.allowed] for each in quotes))
        move, is_needed = self._moves[steps], self.is_when_needed[steps]
        at = terms.policy[move], rows
        left = standing.kept[at] - quote.given_up
        standing.kept[at] = np.where(left > ROUNDING, left, 0)
        standing.debt[at] = np.where(left > ROUNDING, standing.debt[at] - quote.repaid, 0)
        standing.savings[rows] += quote.proceeds
        standing.form[at] = terms.next_form[move, standing.form[at]]
        standing.until[at] = np.minimum(standing.until[at], self._ends[steps])
        standing.may_draw[at] |= terms.is_way("borrow")[move]
        standing.paid_up[at] += quote.paid_up
        standing.paid_up_part[at] += quote.given_up * terms.is_way("paid-up")[move]
        retained = np.array([each.effect(1.0).retained_sum if each.way == "deal" else 0 for each in terms.moves])
        standing.retained_sum[at] += retained[move] * ~is_needed

        month = Month(self._budget, now := standing[rows])
        record = (move, is_needed, now.month, quote.share, quote.price, quote.proceeds, quote.tax, month.heirs_keep)
        of_loans = now.drawn.sum(axis=0), month.due, month.credit.sum(axis=0)
        for figures, new in zip(vars(taken).values(), (*record, *of_loans), strict=True):
            figures[place, rows] = new
