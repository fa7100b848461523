"""What options and plans mean for a household: their value, probability of ruin and certainty equivalent."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from decide.kinds.selling.figures import AdviceOption
from decide.kinds.selling.limits import Limits, cash_lacking, keeps_enough
from decide.kinds.selling.market import Market
from decide.kinds.selling.options import Moves, Option
from decide.result import plain
from decide.solvers import pruning
from decide.solvers.search import first_reaching
from decide.views.document import Notation, Rounded
from preferences.arrays import Array, by_rows
from preferences.tolerances import ROUNDING, TIE_OF_OPTIONS
from problems import Advice, Offer
from problems.actuarial import Policy
from problems.actuarial.policies import net_benefit
from problems.actuarial.prognosis import with_force_times
from problems.advice import has_heirs, offers_for
from problems.households.budget import Budget
from problems.households.futures import Future
from problems.households.holdings import NEVER
from problems.households.plans import Fan, Plan, Runs, Step, in_all_futures, instructions, left_alone, simulate
from problems.households.steps import Action, Instruction
from problems.households.welfare import Welfare
from problems.moves import Move, changes_of, insurers_moves, keeping, opening, selling, surrendering
from problems.objective import RuggedObjective

#: Plans are run for so many months in all at a time, which keeps their spells in the processor's cache.
_MONTHS_AT_ONCE = 1 << 18
#: The search for the best shares follows so many intervals times months times policies.
_MOST_OPEN_CELLS = 1_500_000


class Outcomes(NamedTuple):
    """What options or plans come to, with an entry for each. One that cannot be carried out is worth -inf."""

    value: Array
    #: The chance of running out, and a survivor's.
    risk: Array
    survivor_risk: Array
    expected_estate: Array
    cash_today: Array
    cash_lacking: Array
    keeps_enough: Array


def beats(value: float, other: float) -> bool:
    """Return whether a value is higher by more than rounding."""
    return bool(value > other * (1 + TIE_OF_OPTIONS * np.sign(other)))


@dataclass(frozen=True, eq=False)
class Client:
    """A household and its preference, to which any option or plan can be put."""

    advice: Advice
    #: How figures are written in all that is said to this client.
    say: Notation = field(default_factory=Rounded)

    @cached_property
    def budget(self) -> Budget:
        return Budget(self.advice)

    @cached_property
    def welfare(self) -> Welfare:
        return Welfare(self.budget, self.advice.preference, self.advice.bequest_weight)

    @cached_property
    def limits(self) -> Limits:
        """The limits as the client stated them."""
        return Limits.of(self.budget)

    @cached_property
    def market(self) -> Market:
        return Market(self.budget)

    @cached_property
    def every_move(self) -> list[Move]:
        """Each move of each policy that a step can make, and the opening of each line of credit."""
        advice, moves = self.advice, []
        for policy in self.budget.policies:
            own = {"surrender": surrendering(policy, advice.tax)} | insurers_moves(policy, advice.tax)
            sales = [selling(policy, advice.tax, offer) for offer in offers_for(advice, policy)]
            moves += [*sales, *own.values(), *changes_of(policy).values(), keeping(policy, until=0)]
        return moves + [opening(line) for line in self.budget.lines]

    @property
    def all_benefits(self) -> float:
        return sum(float(policy.benefit) for policy in self.budget.policies)

    @cached_property
    def living_longer(self) -> "Client":
        """The same client at half the insured's hazard, to weigh the same runs."""
        return Client(replace(self.advice, prognosis=with_force_times(self.advice.prognosis.monthly(), 0.5)))

    def left_alone(self, policy: Policy) -> dict[str, Array]:
        """Return the timeline of one policy, if nothing is changed and whatever is due on it is paid."""
        return self._left_alone[self.budget.place_of(policy)]

    def interest_falls_due(self, policy: Policy) -> int | None:
        """Return the month in which its loan, left alone, passes its cash value; if it does."""
        scheduled = self.budget.premiums[self.budget.place_of(policy)]
        is_due = self.left_alone(policy)["premiums"] > scheduled + self.budget.negligible
        return int(is_due.argmax()) if is_due.any() else None

    @cached_property
    def _left_alone(self) -> list[dict[str, Array]]:
        return [left_alone(self.budget, policy) for policy in self.budget.policies]

    def with_offer(self, offer: Offer) -> "Client":
        """Return the same client with this offer in place of all others."""
        return Client(replace(self.advice, offers=[offer]))

    def moves(self, each: Sequence[Move]) -> Moves:
        """Return some moves, ready to be run at any share."""
        return Moves(each, self.budget, self.market.later_force)

    def instructions(self, steps: Sequence[Step]) -> Array:
        """Return steps as the loop takes them, and last an empty one."""
        return instructions(self.budget, steps, self.market.later_force)

    def written_out(self, plans: Sequence[Plan]) -> Array:
        """Return plans as rows of instructions."""
        numbers = {step: at for at, step in enumerate(dict.fromkeys(step for plan in plans for step in plan))}
        places = max(1, *map(len, plans))
        rows = [[numbers[step] for step in plan] + [-1] * (places - len(plan)) for plan in plans]
        return self.instructions(list(numbers)).take(rows)

    def follow(self, plans: Sequence[Plan], futures: Array | None = None) -> Runs:
        """Return the runs of a few plans, with their statements: in the expected future, or each in its own."""
        return simulate(self.budget, self.written_out(plans), futures, with_statements=True)

    @cached_property
    def if_unchanged(self) -> Any:
        """The `Purse` at the end of a run with no steps, which records when each thing first happens."""
        return self.follow([()]).purses[0]

    def in_blocks(self, function: Callable[..., Array], *by_plan: Array) -> Array:
        """Apply a function to some plans at a time, and join its results along their last axis."""
        return by_rows(function, max(_MONTHS_AT_ONCE // self.budget.months, 1), *by_plan)

    def outcomes(self, plans: Array, futures: Array | None = None) -> Outcomes:
        """Return what rows of instructions come to over all their futures, or over those that follow each one's own."""

        def of_some(some: Array, bases: Array) -> Array:
            return np.array(self.outcomes_over(in_all_futures(self.budget, some, bases)))

        *figures, is_enough = self.in_blocks(of_some, plans, Future.zeros(len(plans)) if futures is None else futures)
        return Outcomes(*figures, is_enough > 0)  # type: ignore[call-arg]

    def outcomes_over(self, fan: Fan) -> Outcomes:
        """The same for plans that have been run."""
        budget, runs = self.budget, fan.expected
        return Outcomes(
            self.welfare.values_over(fan),
            fan.mean(lambda each: budget.alive(each.purses["runs_out"])),
            fan.mean(self._survivors_risks),
            fan.mean(self.expected_estates),
            runs.purses["cash_today"],
            cash_lacking(budget, runs),
            runs.allowed & keeps_enough(budget, runs),
        )

    def _survivors_risks(self, runs: Runs) -> Array:
        risks, allowed = np.zeros(len(runs.steps)), runs.allowed
        if self.welfare.survivor and allowed.any():
            runs = runs.only(allowed)
            risks[allowed] = (
                self.welfare.survivor.risks(runs.by_month(runs.spells["funds"])) @ self.budget.in_force.deaths
            )
        return risks

    def outcomes_of_options(self, options: Sequence[Option]) -> Outcomes:
        return self.outcomes(self._written_out_options(options))

    def _written_out_options(self, options: Sequence[Option]) -> Array:
        moves = list(dict.fromkeys(move for move, _ in options))
        which, shares = [moves.index(move) for move, _ in options], [share for _, share in options]
        return self.moves(moves).plans(np.array(which), np.array(shares, float))

    def expected_estates(self, runs: Runs) -> Array:
        """Return the mean estate of each run, in today's money."""
        return runs.totals(runs.spells["estate"], self._estate_weights_to_come)

    @cached_property
    def _estate_weights_to_come(self) -> Array:
        weights = self.budget.in_force.deaths * self.budget.discounts[1:]
        return np.append(np.cumsum(weights[::-1])[::-1], 0)

    def values_and_pieces(self, plans: Array, risk_limit: float) -> Array:
        """Return two rows: the values, and labels that differ wherever a kink or a jump lies between two plans.

        One whose chance of running out is above the limit is worth -inf.
        """
        budget = self.budget

        def of_some(some: Array) -> Array:
            runs = simulate(budget, some)
            values, purses = self.welfare.values(runs), runs.purses
            if risk_limit < 1:
                values[budget.alive(purses["runs_out"]) > risk_limit * (1 + ROUNDING)] = -np.inf
            events = purses["lapses"] + 2.0 * NEVER * np.minimum(purses["medicaid_from"], budget.months)
            return np.array([values, events + purses["months_short"] / (budget.months + 1)])

        return self.in_blocks(of_some, plans)

    def objective(self, moves: Moves, limits: Limits) -> RuggedObjective:
        """Return the value of each move's shares, within the limits."""
        return self.objective_of(moves.plans, moves.permitted(limits), limits.risk)

    def objective_of(self, plans: Callable[[Array, Array], Array], ends: Array, risk_limit: float) -> RuggedObjective:
        """The same for any `plans` that follow from a case and a share."""
        return RuggedObjective(
            lambda cases, shares: self.values_and_pieces(plans(cases, shares), risk_limit),
            None,
            ends,
            self.budget.months,
        )

    def best_shares(self, each: Sequence[Move], limits: Limits, only_above: float | None = None) -> tuple[Array, Array]:
        """Return each move's best share and its value, which is -inf where no share meets the limits.

        With `only_above`, the moves are many alike, and only the best of them is sought.
        """
        objective, largest = self.objective(self.moves(each), limits), not has_heirs(self.advice)
        most_open = max(_MOST_OPEN_CELLS // self.budget.premiums.size, 4 * len(each))
        return pruning.maximise(
            objective, largest=largest, only_above=only_above, quick=only_above is not None, most_open=most_open
        )

    def value_of_cash(self, cash: Array) -> Array:
        """Return the value of giving up every policy for each net sum."""

        def of_some(sums: Array) -> Array:
            futures = Future.zeros(len(sums))
            futures["windfall"] = sums
            runs = simulate(self.budget, Instruction.zeros(len(sums), 0), futures, with_policies=False)
            return self.welfare.values(runs)

        return self.in_blocks(of_some, cash)

    @cached_property
    def _cash_ladder(self) -> tuple[Array, Array]:
        cash = self.all_benefits * np.append(np.linspace(0, 1, 65), [1.1, 1.25, 1.6, 2, 4, 10, 100, 1e4])
        return cash, self.value_of_cash(cash)

    def equivalent_prices(self, values: Array) -> Array:
        """Return the least net cash for all the policies that has each value; NaN if even 0 is better."""
        cash, ladder = self._cash_ladder
        # A value that rounding alone parts from that of no cash, or from the most that cash can do, is that value.
        for end in ladder[[0, -1]]:
            values = np.where(np.isclose(values, end, rtol=TIE_OF_OPTIONS, atol=0), end, values)
        return np.where(values > -np.inf, first_reaching(self.value_of_cash, values, cash, ladder, 1e-10), np.nan)

    def shared_figures(self, runs: Runs, outcomes: Outcomes, *, priced: bool = True) -> dict[str, Any]:
        """Return the columns that options and plans share. Equivalent prices take most of the time."""
        is_safe = outcomes.risk <= self.limits.risk * (1 + ROUNDING)
        return {
            "money_lasts_months": [None if month == NEVER else month for month in runs.purses["runs_out"].tolist()],
            "lapses_in_months": [None if month == NEVER else month for month in runs.purses["lapses"].tolist()],
            "run_out_probability": outcomes.risk,
            "survivor_run_out_probability": outcomes.survivor_risk if self.advice.survivor else [None] * len(is_safe),
            "expected_estate": outcomes.expected_estate,
            "value": outcomes.value,
            "equivalent_price": self.equivalent_prices(outcomes.value) if priced else [None] * len(is_safe),
            "meets_needs": outcomes.keeps_enough & (outcomes.cash_lacking == 0) & is_safe,
        }

    def figures(self, options: Sequence[Option], *, priced: bool = True) -> list[AdviceOption]:
        """Return all that a client would ask of each option."""
        plans, moves = self._written_out_options(options), [move for move, _ in options]
        runs = simulate(self.budget, plans)
        steps, is_step = runs.steps, runs.steps["action"] != Action.NOTHING
        last = steps[np.arange(len(steps)), -1 - is_step[:, ::-1].argmax(axis=1)]
        as_it_stands = sum(float(net_benefit(policy)) for policy in self.budget.policies)
        columns = {
            "option": [move.name for move in moves],
            "policy": [None if move.kind == "keep" else move.policy.name for move in moves],
            "share": [share for _, share in options],
            "months": [move.end or move.start or None for move in moves],
            "price": [
                price if move.start else move.offer and move.offer.price
                for move, price in zip(moves, last["price"], strict=True)
            ],
            "proceeds": steps["proceeds"].sum(axis=1),
            "tax": steps["tax"].sum(axis=1) + runs.holdings["planned_lapse_tax"].sum(axis=1),
            "heirs_keep": np.where(is_step.any(axis=1), last["heirs_keep"], as_it_stands),
            "premium_due": list(map(self._premiums_this_year, moves, np.where(is_step.any(axis=1), last["kept"], 1))),
            **self.shared_figures(runs, self.outcomes(plans), priced=priced),
            "buyer_yield": [self.market.yield_of(move.offer) if move.offer else None for move in moves],
        }
        return as_records(columns)

    def _premiums_this_year(self, move: Move, kept: float) -> float:
        """On all that is kept, whether or not they can be paid."""
        policy, premiums = move.policy, self.budget.premiums[:, :12].copy()
        own = premiums[self.budget.place_of(policy)]
        if move.kind == "convert":
            own[policy.convert_by_months :] = (policy.conversion_premium or 0) / 12
        own *= kept
        return 12 * float(premiums.mean(axis=1).sum())


def as_records(columns: Mapping[str, Any]) -> list[Any]:
    """Return columns as a row of plain data for each entry."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain(dict(columns)).values(), strict=True)]
