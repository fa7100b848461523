"""The action space: which steps a plan may be made of, and which may follow which."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from decide.kinds.selling.client import Client, beats
from preferences.arrays import Array
from preferences.tolerances import PRECISION
from problems.actuarial import Policy
from problems.actuarial.policies import account_ledger, as_bought, steps_in_force
from problems.advice import has_heirs, offers_for
from problems.households.contracts import cash_value_today, rider_is_open
from problems.households.plans import WITH_A_SHARE, Plan, Step, simulate
from problems.households.steps import THE_MOST, WHEN_NEEDED, Action
from problems.moves import TODAYS_ORDER, Move, MoveKind
from problems.offers import takes_a_part
from problems.thresholds import FAR_ABOVE, LEAST_SHARE, MONTHS_BETWEEN, RESERVE_MONTHS, UNSEEN

_REPEATABLE: tuple[MoveKind, ...] = ("sale", "deal", "surrender")
#: Of the years after which a policy could be stopped, so many go into longer plans: the best, if they beat keeping.
_YEARS_TO_STOP = 2


@dataclass(frozen=True, eq=False)
class StepGrid:
    """A client's steps. A plan is a row of numbers into them, filled up with −1."""

    client: Client

    @cached_property
    def steps(self) -> list[Step]:
        """Today's come first, so that they win a tie with the same step later."""
        moves = [move for move in self.client.every_move if self._is_a_move(move)]
        later = [move for move in moves if move.kind in ("accelerated", "surrender", "paid-up", "borrow", "credit")]
        later += [move for move in moves if move.offer and not any(self._outbids(other, move) for other in moves)]
        timed = [(move, 0) for move in moves if (move.line.premiums_only if move.line else move.kind != "borrow")]
        timed += [(move, WHEN_NEEDED) for move in later if not _is_a_lapse(move)]
        timed += [(move, month) for move in later for month in self._dates(move)]
        found = [Step(move, share, due) for move, due in timed for share in _shares(move)]
        found = [step for step in found if not self._gives_away(step)]
        return found + [step for policy in self.client.budget.policies for step in self._times_to_stop(policy)]

    def admits(self, plan: Plan) -> bool:
        """Return whether today's steps on one policy, at any shares, are ones that a family would arrange."""
        shares = [min(step.share, 1.0) for step in plan if step.move.kind in WITH_A_SHARE]
        is_token = any(step.share < min(LEAST_SHARE, step.move.high) - PRECISION for step in plan)
        leaves_a_token = PRECISION < 1 - sum(shares) < LEAST_SHARE - PRECISION and plan[-1].share < plan[-1].move.high
        is_a_lapse = any(step.move.kind == "keep-until" or not self._is_a_move(step.move) for step in plan)
        return not (is_token or leaves_a_token or is_a_lapse or any(map(self._gives_away, plan)))

    def _gives_away(self, step: Step) -> bool:
        """Whether it ends, for nothing, a policy that should be held while offers are sought."""
        is_all = step.share >= 1 or not has_heirs(self.client.advice)
        return is_all and _is_a_lapse(step.move) and self.client.market.is_saleable(step.move.policy)

    def _is_a_move(self, move: Move) -> bool:
        if move.line:
            return not move.line.balance
        if takes_the_reserve(self.client, move):
            return False
        if _is_a_lapse(move):
            return not offers_for(self.client.advice, move.policy)
        return move.kind != "keep-until" and (move.kind != "accelerated" or bool(move.price))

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
        if move.kind == "accelerated":
            dates.append(int(rider_is_open(policy, budget.in_force).argmax()))
        if move.offer and policy.convert_by_months:
            dates.append(policy.convert_by_months - 1)
        if move.offer and (month := account_runs_out(policy, budget.months)):
            dates.append(month - 1)
        return [month for month in dates if month and budget.alive(np.array(month)) > UNSEEN]

    def _times_to_stop(self, policy: Policy) -> list[Step]:
        """After some whole years, a surrender; or, with nothing to surrender, a lapse."""
        client = self.client
        own = {move.kind: move for move in client.every_move if move.policy is policy}
        if self._gives_away(Step(own["surrender"], 0.0)):
            return []
        # No date is set to give the insurer what a buyer in hand values far more.
        bids = [float(move.received(1.0)) for move in client.every_move if move.offer and move.policy is policy]
        if not _is_a_lapse(own["surrender"]) and max(bids, default=0) > FAR_ABOVE * cash_value_today(policy) > 0:
            return []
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
        places = {kind: place for place, kinds in enumerate(TODAYS_ORDER) for kind in kinds}
        among = [
            budget.lines.index(move.line) if move.line else budget.place_of(move.policy) for move, *_ in self.steps
        ]
        ranks = [places[step.move.kind] * (max(among) + 1) + at for step, at in zip(self.steps, among, strict=True)]
        return np.array([*ranks, -1])

    @cached_property
    def _can_repeat(self) -> Array:
        return np.array([step.move.kind in _REPEATABLE for step in self.steps], bool)

    def followers(self, plans: Array) -> Array:
        """Return whether each step may follow each plan, as (plans, steps). Of two that do the same, only one may."""
        return self.client.in_blocks(lambda some: self._followers(some).T, plans).T

    def _followers(self, plans: Array) -> Array:
        budget, choices, ranks = self.client.budget, self.instructions[:-1], self._ranks
        runs = simulate(budget, self.instructions.take(plans))
        needed, due = runs.purses["needs_step"][:, None], choices["due"]
        month = np.where(due == WHEN_NEEDED, needed, due)
        # What is needed in the first month can be done today, but for a loan or credit.
        is_credit = choices["action"] == Action.OPEN_CREDIT
        is_new = (month > 0) | (due == 0) | (choices["action"] == Action.BORROW) | is_credit
        found = runs.allowed[:, None] & is_new & (month >= choices["earliest"]) & (budget.alive(month) > UNSEEN)

        kept = np.ones(found.shape)
        for numbers, earlier in zip(plans.T[:, :, None], runs.steps.T[:, :, None], strict=True):
            in_order = np.where(
                due == 0, (earlier["due"] == 0) & (ranks[numbers] < ranks[:-1]), month >= earlier["month"]
            )
            is_long_after = self._can_repeat & (month - earlier["month"] >= MONTHS_BETWEEN)
            found &= in_order & ((ranks[numbers] != ranks[:-1]) | is_long_after)
            is_same_policy = (earlier["holding"] == choices["holding"]) & (earlier["action"] != Action.OPEN_CREDIT)
            kept = np.where(is_same_policy & ~is_credit, earlier["kept"], kept)
        # A share that is chosen must leave no token remainder.
        is_most = choices["wanted_share"] == THE_MOST
        return np.asarray(
            found & np.where(is_most, kept > 0, choices["wanted_share"] <= kept - LEAST_SHARE + PRECISION)
        )


def takes_the_reserve(client: Client, move: Move) -> bool:
    """Return whether a move repays a loan out of what a household should keep for emergencies."""
    budget = client.budget
    spare = budget.savings - budget.household.spend_now - RESERVE_MONTHS * budget.spending[0]
    return move.kind == "repay" and bool(move.policy.loan > spare)


def years_to_keep(client: Client, policy: Policy) -> list[int]:
    """Return the ends of the years, in months, after which something is still due on a policy."""
    budget = client.budget
    due = np.flatnonzero(client.left_alone(policy)["premiums"] > 0)
    return [end for end in range(12, due.max(initial=0) + 1, 12) if budget.in_force.alive[end] > UNSEEN]


def account_runs_out(policy: Policy, months: int) -> int | None:
    """Return the month in which the planned premium lets an account run out, if it does."""
    if policy.account is None:
        return None
    month = len(account_ledger(policy, months).values)
    return month if month < steps_in_force(as_bought(policy), months, 12) else None


def _is_a_lapse(move: Move) -> bool:
    return move.kind == "surrender" and not (move.price or move.policy.cash_values or move.policy.account)


def _shares(move: Move) -> list[float]:
    multiples = [round(LEAST_SHARE * each, 9) for each in range(1, round(1 / LEAST_SHARE))]
    if move.kind == "convert":
        return [THE_MOST, *multiples[::-1]]
    if move.kind not in WITH_A_SHARE or (move.offer and not takes_a_part(move.offer)):
        return [THE_MOST]
    permitted = {share for share in (float(move.low), *multiples) if max(move.low, LEAST_SHARE) <= share < move.high}
    return [*sorted(permitted), THE_MOST]
