"""Plans as decision rules under precommitment: steps in order, each on a date or when needed, and their runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from preferences.arrays import Array
from problems.actuarial import Policy
from problems.advice import Advice, offers_for, smallest_sale
from problems.compiling import compiled
from problems.households.budget import Budget
from problems.households.buyers import Bid, appraise_each
from problems.households.credit import Line
from problems.households.futures import Future, without_a_buyer
from problems.households.holdings import Holding
from problems.households.month import Purse
from problems.households.run import Results, Spell, Statement, run_each
from problems.households.steps import ACTIONS, THE_MOST, Action, Instruction, StepRefusal
from problems.moves import Move, MoveKind
from problems.offers import takes_a_part
from problems.thresholds import SALE_NOTICE

#: The moves whose share is chosen. A deal needs the whole policy, and a paid-up benefit all that is left.
WITH_A_SHARE: tuple[MoveKind, ...] = ("sale", "accelerated", "surrender")


class Step(NamedTuple):
    """A move with its share and its time. The share is a part of the policy as it stands today."""

    move: Move
    share: float = THE_MOST
    #: 0 for today, a later month, or WHEN_NEEDED.
    due: int = 0
    #: An option is free of the market's rules, and so may sell any share.
    is_an_option: bool = False


Plan = tuple[Step, ...]


def kind_of(step: Step) -> str:
    """Return the kind of its move. A deal as quoted is open only today, so later its buyer makes a sale."""
    return "sale" if step.move.kind == "deal" and step.due else step.move.kind


def instructions(budget: Budget, steps: Sequence[Step], later_force: Callable[[Move], float]) -> Array:
    """Return an `Instruction` for each step, and last an empty one, so that −1 stands for no step."""
    found, of_each_move = Instruction.zeros(len(steps) + 1), dict[tuple[Move, bool, bool], Array]()
    for place, (move, _, due, is_an_option) in enumerate(steps):
        if (key := (move, due != 0, is_an_option)) not in of_each_move:
            of_each_move[key] = _instruction(budget, *key, later_force)
        found[place] = of_each_move[key]
    found["due"][:-1] = [step.due for step in steps]
    found["wanted_share"][:-1] = [
        step.share if step.move.kind in (*WITH_A_SHARE, "convert") else THE_MOST for step in steps
    ]
    return found


def _instruction(
    budget: Budget, move: Move, is_later: bool, is_an_option: bool, later_force: Callable[[Move], float]
) -> Any:
    (row,) = Instruction.zeros(1)
    row.action = ACTIONS[move.kind]
    row.holding = budget.lines.index(move.line) if move.line else budget.holding_of(move.policy)
    row.least_share, row.most_share = (move.low, move.high) if move.kind in WITH_A_SHARE else (0.0, 1.0)
    row.quoted_price, row.commission, row.lapses_in = move.price, move.commission, move.end or 0
    row.takes_over = move.takes_over
    if move.offer and move.kind == "deal":
        row.quoted_price, row.retained_sum = move.offer.cash, move.offer.retained_benefit
    if move.offer and is_later:
        row.force, row.is_planned = later_force(move), not is_an_option
    if move.offer and not is_an_option:
        row.is_whole, row.smallest_sale = not takes_a_part(move.offer), smallest_sale(budget.advice)
        agreed = filter(takes_a_part, offers_for(budget.advice, move.policy))
        row.agreed_share = min((offer.minimum_share for offer in agreed), default=1.0)
        row.earliest = SALE_NOTICE if is_later else 0
    return row


class Runs(Results):
    """How some plans went. One that was refused has no spells, and its other figures mean nothing."""

    @property
    def allowed(self) -> Array:
        """Whether each could be carried out."""
        return np.asarray(np.diff(self.first_spells) > 0)

    def only(self, chosen: Array) -> Self:
        """Return the runs for which `chosen` is true, without their statements."""
        if chosen.all():
            return self
        counts = np.diff(self.first_spells)
        spells, first_spells = self.spells.compress(chosen.repeat(counts)), np.append(0, np.cumsum(counts[chosen]))
        steps, purses, holdings, lines = (each.compress(chosen, axis=0) for each in self[:4])
        return type(self)(steps, purses, holdings, lines, spells, self.statements[:0], first_spells)

    def by_month(self, of_each_spell: Array) -> Array:
        """Return a figure as (plans, months). Every plan must be allowed."""
        return of_each_spell.repeat(self.spells["end"] - self.spells["month"]).reshape(len(self.steps), -1)

    def totals(self, of_each_spell: Array, weights_to_come: Array) -> Array:
        """Return each plan's weighted sum of a figure, given the sum of the weights from each month on."""
        weights = weights_to_come[self.spells["month"]] - weights_to_come[self.spells["end"]]
        return np.where(self.allowed, np.add.reduceat(np.append(of_each_spell * weights, 0), self.first_spells[:-1]), 0)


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
    results = Results(
        plans.copy(),
        Purse.empty(count),
        Holding.empty(count, len(setting.holdings) if with_policies else 0),
        Line.empty(count, len(setting.lines)),
        Spell.empty(ends.sum()),
        Statement.empty(ends.sum() if with_statements else 0),
        np.zeros(count + 1, int),
    )
    compiled(run_each)(setting, Future.zeros(count) if futures is None else futures, ends, results)
    written = results.first_spells[-1]
    return Runs(*results._replace(spells=results.spells[:written], statements=results.statements[:written]))


class Fan(NamedTuple):
    """Plans in all their futures: the expected one of each, and the `others`, each with its plan and its chance."""

    expected: Runs
    others: Runs
    plans: Array
    chances: Array

    @property
    def expected_chances(self) -> Array:
        return np.asarray(np.maximum(1 - np.bincount(self.plans, self.chances, len(self.expected.steps)), 0))

    def mean(self, measure: Callable[[Runs], Array]) -> Array:
        """Return each plan's mean of a measure over its futures."""
        if not len(self.plans):
            return measure(self.expected)
        return self.mean_of(measure(self.expected), measure(self.others))

    def mean_of(self, in_expected: Array, in_others: Array) -> Array:
        others = np.bincount(self.plans, self.chances * in_others, len(self.expected.steps))
        return np.asarray(self.expected_chances * in_expected + others)


def in_all_futures(budget: Budget, plans: Array, base: Array | None = None) -> Fan:
    """Run plans in the expected future, or each in its own `base`; and in those in which a later buyer is not there."""
    base = Future.zeros(len(plans)) if base is None else base
    expected = simulate(budget, plans, base)
    steps = expected.steps
    is_later_sale = (steps["action"] == Action.SELL) & steps["is_planned"] & (steps["refusal"] == StepRefusal.NONE)
    sale_months = np.where(is_later_sale & expected.allowed[:, None], steps["month"], 0)
    owners, futures, chances = without_a_buyer(sale_months, base, budget.advice.plan.no_buyer_risk)
    return Fan(expected, simulate(budget, plans.take(owners, axis=0), futures), owners, chances)


def timeline(runs: Runs) -> dict[str, Array]:
    """Return the figures by month of one run that has its statements."""
    columns = {name: runs.statements[name] for name in Statement.__annotations__}
    columns |= {name: runs.spells[name] for name in ("shortfall", "estate")}
    return {name: runs.by_month(column)[0] for name, column in columns.items()}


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
