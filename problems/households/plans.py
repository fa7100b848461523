"""Plans, which are steps in order, and their runs through the loop. Each step is taken on a date or when needed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from preferences.arrays import Array
from problems.actuarial import Policy
from problems.advice import Advice
from problems.compiling import compiled
from problems.households.budget import Budget
from problems.households.buyers import Bid, appraise_each
from problems.households.futures import Future
from problems.households.holdings import Holding
from problems.households.month import Purse
from problems.households.run import Spell, Statement, run_each
from problems.households.steps import THE_MOST, Action, Instruction
from problems.moves import Move, Way

_ACTIONS: dict[Way, Action] = {
    "sale": Action.SELL,
    "deal": Action.SELL,
    "takeover": Action.SELL,
    "accelerated": Action.ACCELERATE,
    "surrender": Action.SURRENDER,
    "paid-up": Action.GO_PAID_UP,
    "convert": Action.CONVERT,
    "borrow": Action.BORROW,
    "pay-interest": Action.PAY_INTEREST,
    "repay": Action.REPAY,
    "keep-until": Action.KEEP_UNTIL,
}
#: The moves whose share is chosen. A deal needs the whole policy, and a paid-up benefit all that is left.
WITH_A_SHARE: tuple[Way, ...] = ("sale", "accelerated", "surrender")


class Step(NamedTuple):
    """A move with its share and its time. The share is a part of the policy as it stands today."""

    move: Move
    share: float = THE_MOST
    #: 0 for today, a later month, or WHEN_NEEDED.
    due: int = 0


Plan = tuple[Step, ...]


def instructions(budget: Budget, steps: Sequence[Step], later_force: Callable[[Move], float]) -> Array:
    """Return an `Instruction` for each step, and last an empty one, so that −1 stands for no step."""
    found = Instruction.zeros(len(steps) + 1)
    for row, (move, share, due) in zip(found, steps, strict=False):
        row.action, row.holding, row.due = _ACTIONS[move.way], budget.holding_of(move.policy), due
        row.wanted_share = share if move.way in (*WITH_A_SHARE, "convert") else THE_MOST
        row.least_share, row.most_share = (move.low, move.high) if move.way in WITH_A_SHARE else (0.0, 1.0)
        row.quoted_price, row.commission, row.lapses_in = move.price, move.commission, move.end or 0
        row.takes_over = move.takes_over
        if move.offer and move.way == "deal":
            row.quoted_price, row.retained_sum = move.offer.cash, move.offer.retained_benefit
        if move.offer and due:
            row.force, row.is_planned = later_force(move), not move.start
    return found


@dataclass(frozen=True, eq=False)
class Runs:
    """How some plans went. Where a step was refused there are no spells, and the other figures mean nothing."""

    #: The `Instruction`s as they turned out, and the last `Purse` and `Holding`s, with a row for each plan.
    steps: Array
    purses: Array
    holdings: Array
    #: The `Spell`s of all the plans, one after another, with any `Statement`s; and where each plan's begin.
    spells: Array
    statements: Array
    first_spells: Array

    def __len__(self) -> int:
        return len(self.purses)

    @cached_property
    def allowed(self) -> Array:
        """Whether every step could be taken."""
        return np.asarray(~self.steps["refusal"].any(axis=1))

    def only(self, chosen: Array) -> Self:
        """Return the runs for which `chosen` is true, without their statements."""
        if chosen.all():
            return self
        counts = np.diff(self.first_spells)
        spells, first_spells = self.spells.compress(chosen.repeat(counts)), np.append(0, np.cumsum(counts[chosen]))
        ends = (each.compress(chosen, axis=0) for each in (self.steps, self.purses, self.holdings))
        return type(self)(*ends, spells, self.statements[:0], first_spells)  # type: ignore[call-arg]

    def by_month(self, of_each_spell: Array) -> Array:
        """Return a figure as (plans, months). Every plan must be allowed."""
        return of_each_spell.repeat(self.spells["end"] - self.spells["month"]).reshape(len(self), -1)

    def totals(self, of_each_spell: Array, weights_to_come: Array) -> Array:
        """Return each plan's weighted sum of a figure, given the sum of the weights from each month on."""
        weights = weights_to_come[self.spells["month"]] - weights_to_come[self.spells["end"]]
        sums = np.add.reduceat(np.append(of_each_spell * weights, 0), self.first_spells[:-1])
        return np.where(np.diff(self.first_spells) > 0, sums, 0.0)


def simulate(
    budget: Budget,
    plans: Array,
    futures: Array | None = None,
    *,
    horizons: Array | int | None = None,
    with_statements: bool = False,
    with_policies: bool = True,
) -> Runs:
    """Run plans, each a row of `Instruction`s, in the expected future or else in its own, up to any horizon."""
    count, setting = len(plans), budget.setting
    ends = np.full(count, budget.months) if horizons is None else np.minimum(horizons, np.full(count, budget.months))
    steps, first_spells, room = plans.copy(), np.zeros(count + 1, int), int(ends.sum())
    purses, holdings = Purse.empty(count), Holding.empty(count, len(setting.holdings) * with_policies)
    spells, statements = Spell.empty(room), Statement.empty(room * with_statements)
    futures = Future.zeros(count) if futures is None else futures
    compiled(run_each)(setting, steps, futures, ends, purses, holdings, spells, statements, first_spells)
    return Runs(steps, purses, holdings, spells[: first_spells[-1]], statements[: first_spells[-1]], first_spells)


def timeline(runs: Runs) -> dict[str, Array]:
    """Return the figures by month of one run that has its statements."""
    columns = {name: runs.statements[name] for name in Statement.__annotations__}
    columns |= {name: runs.spells[name] for name in ("shortfall", "estate")}
    return {name: runs.by_month(figures)[0] for name, figures in columns.items()}


def bids_for(budget: Budget, policy: Policy, forces: Array, **terms: float) -> Array:
    """Return a `Bid` for a policy as it stands today, at each force of interest and on any other `terms`."""
    setting, place, bids = budget.setting, budget.holding_of(policy), Bid.one(**terms).repeat(len(forces))
    bids["force"] = forces
    compiled(appraise_each)(bids, setting.holdings, place, setting.months, setting.schedules, setting.spare_holding)
    return bids


def left_alone(budget: Budget, policy: Policy) -> dict[str, Array]:
    """Return the timeline of one policy by itself, if nothing is changed and whatever is due on it is paid."""
    household = replace(budget.household, family_pays_premiums=True, spend_now=0.0)
    advice = Advice(policy=policy, prognosis=budget.advice.prognosis, household=household, discount_rate=0.0)
    return timeline(simulate(Budget(advice), Instruction.zeros(1, 0), with_statements=True))
