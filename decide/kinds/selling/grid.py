"""Which steps a plan may be made of, and which may follow which. The rest of the rules are the loop's own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from decide.kinds.selling.client import Client, beats
from preferences.arrays import Array
from preferences.tolerances import PRECISION
from problems.actuarial import Policy
from problems.actuarial.policies import account_ledger, as_bought, steps_in_force
from problems.advice import offers_for
from problems.households.contracts import rider_is_open
from problems.households.plans import WITH_A_SHARE, Step, simulate
from problems.households.steps import THE_MOST, WHEN_NEEDED, Action
from problems.moves import Move, Way
from problems.thresholds import LEAST_SHARE, MONTHS_BETWEEN, UNSEEN

#: Today's steps are taken in this order, so that each set of them is tried once. Cash comes before it is spent, and a
#: rider before the conversion that would end it. The moves of one entry stand in for each other.
_ORDER: list[tuple[Way, ...]] = [
    ("accelerated",),
    ("sale", "deal"),
    ("surrender",),
    ("paid-up",),
    ("convert",),
    ("pay-interest", "repay"),
    ("keep-until",),
    ("borrow",),
]
_REPEATABLE: tuple[Way, ...] = ("sale", "deal", "surrender")
#: Of the years after which a policy could be stopped, so many go into longer plans: the best, if they beat keeping.
_YEARS_TO_STOP = 2


@dataclass(frozen=True, eq=False)
class Grid:
    """A client's steps. A plan is a row of numbers into them, filled up with −1."""

    client: Client

    @cached_property
    def steps(self) -> list[Step]:
        """Today's come first, so that they win a tie with the same step later."""
        moves = [move for move in self.client.every_move if self._is_a_move(move)]
        later = [move for move in moves if move.way in ("accelerated", "surrender", "paid-up", "borrow")]
        later += [move for move in moves if move.offer and not any(self._outbids(other, move) for other in moves)]
        timed = [(move, 0) for move in moves if move.way != "borrow"]
        timed += [(move, WHEN_NEEDED) for move in later if not _is_a_lapse(move)]
        timed += [(move, month) for move in later for month in self._dates(move)]
        found = [Step(move, share, due) for move, due in timed for share in _shares(move)]
        return found + [step for policy in self.client.budget.policies for step in self._times_to_stop(policy)]

    def _is_a_move(self, move: Move) -> bool:
        if _is_a_lapse(move):
            return not offers_for(self.client.advice, move.policy)
        return move.way != "keep-until" and (move.way != "accelerated" or bool(move.price))

    def _outbids(self, other: Move, move: Move) -> bool:
        """Whether another buyer would take as small a share later, and leave as much for it."""
        if not other.offer or other.policy is not move.policy or other is move:
            return False
        own, others = (
            np.array([self.client.market.later_force(each), each.commission, _shares(each)[0]])
            for each in (move, other)
        )
        comes_first = self.client.every_move.index(other) < self.client.every_move.index(move)
        return bool((others <= own).all() and (comes_first or (others < own).any()))

    def _dates(self, move: Move) -> list[int]:
        """A rider as it opens. A sale in the last month before a conversion's deadline, or an account runs out."""
        policy, budget, dates = move.policy, self.client.budget, []
        if move.way == "accelerated":
            dates.append(int(rider_is_open(policy, budget.cover).argmax()))
        if move.offer and policy.convert_by_months:
            dates.append(policy.convert_by_months - 1)
        if move.offer and (month := account_runs_out(policy, budget.months)):
            dates.append(month - 1)
        return [month for month in dates if month and budget.alive(np.array(month)) > UNSEEN]

    def _times_to_stop(self, policy: Policy) -> list[Step]:
        """After some whole years, a surrender; or, with nothing to surrender, a lapse."""
        client = self.client
        own = {move.way: move for move in client.every_move if move.policy is policy}
        steps = [
            Step(replace(own["keep-until"], end=end))
            if _is_a_lapse(own["surrender"])
            else Step(own["surrender"], THE_MOST, end)
            for end in years_to_keep(client, policy)
        ]
        *values, unchanged = client.outcomes(client.instructions(steps)[:, None]).value
        best = np.argsort(np.negative(values), kind="stable")[:_YEARS_TO_STOP]
        return [steps[at] for at in best if beats(values[at], unchanged)]

    @cached_property
    def instructions(self) -> Array:
        """The steps as the loop takes them."""
        return self.client.instructions(self.steps)

    @cached_property
    def _ranks(self) -> Array:
        """Each step's place in today's order, and last that of no step."""
        budget = self.client.budget
        places = {way: place for place, ways in enumerate(_ORDER) for way in ways}
        ranks = [places[move.way] * len(budget.policies) + budget.place_of(move.policy) for move, *_ in self.steps]
        return np.array([*ranks, -1])

    @cached_property
    def _can_repeat(self) -> Array:
        return np.array([step.move.way in _REPEATABLE for step in self.steps], bool)

    def followers(self, plans: Array) -> Array:
        """Return whether each step may follow each plan, as (plans, steps). Of two that do the same, only one may."""
        return self.client.in_blocks(lambda some: self._followers(some).T, plans).T

    def _followers(self, plans: Array) -> Array:
        budget, choices, ranks = self.client.budget, self.instructions[:-1], self._ranks
        runs = simulate(budget, self.instructions.take(plans))
        needed, due = runs.purses["needs_step"][:, None], choices["due"]
        month = np.where(due == WHEN_NEEDED, needed, due)
        # What is needed in the first month can be done today, but for a loan.
        is_new = (month > 0) | (due == 0) | (choices["action"] == Action.BORROW)
        found = runs.allowed[:, None] & is_new & (budget.alive(month) > UNSEEN)

        kept = np.ones(found.shape)
        for numbers, earlier in zip(plans.T[:, :, None], runs.steps.T[:, :, None], strict=True):
            in_order = np.where(
                due == 0, (earlier["due"] == 0) & (ranks[numbers] < ranks[:-1]), month >= earlier["month"]
            )
            is_long_after = self._can_repeat & (month - earlier["month"] >= MONTHS_BETWEEN)
            found &= in_order & ((ranks[numbers] != ranks[:-1]) | is_long_after)
            kept = np.where(earlier["holding"] == choices["holding"], earlier["kept"], kept)
        wanted = choices["wanted_share"]
        return np.asarray(found & (np.where(wanted == THE_MOST, 0, wanted) < kept - PRECISION))


def years_to_keep(client: Client, policy: Policy) -> list[int]:
    """Return the ends of the years, in months, after which something is still due on a policy."""
    budget = client.budget
    due = np.flatnonzero(client.left_alone(policy)["premiums"] > 0)
    return [end for end in range(12, due.max(initial=0) + 1, 12) if budget.cover.alive[end] > UNSEEN]


def account_runs_out(policy: Policy, months: int) -> int | None:
    """Return the month in which the planned premium lets an account run out, if it does."""
    if policy.account is None:
        return None
    month = len(account_ledger(policy, months).values)
    return month if month < steps_in_force(as_bought(policy), months, 12) else None


def _is_a_lapse(move: Move) -> bool:
    return move.way == "surrender" and not (move.price or move.policy.cash_values or move.policy.account)


def _shares(move: Move) -> list[float]:
    multiples = [round(LEAST_SHARE * each, 9) for each in range(1, round(1 / LEAST_SHARE))]
    if move.way == "convert":
        return [THE_MOST, *multiples[::-1]]
    if move.way not in WITH_A_SHARE:
        return [THE_MOST]
    permitted = {share for share in (float(move.low), *multiples) if max(move.low, LEAST_SHARE) <= share < move.high}
    return [*sorted(permitted), THE_MOST]
