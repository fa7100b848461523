"""The search over a household's decision rules, under precommitment, and the plans to set beside the best."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from decide.kinds.selling.choosing import Candidates, parts_of
from decide.kinds.selling.client import Client, Outcomes
from decide.kinds.selling.grid import StepGrid
from decide.kinds.selling.limits import misses
from decide.kinds.selling.options import Option
from decide.solvers import tree
from decide.solvers.pareto import Points, efficient
from preferences.arrays import Array
from preferences.tolerances import TIE_OF_OPTIONS
from problems.actuarial import Policy
from problems.households.plans import Plan, Step, kind_of
from problems.households.steps import Action
from problems.objective import TreeObjective

MOST_POINTS = 50
#: Of each length, so many plans times months times policies are tried, and never more than so many plans.
_MOST_CELLS, _MOST_PLANS = 12_000_000, 100_000
#: If that cuts the search down, so many more are tried near the best.
_MOST_CELLS_NEARBY = 36_000_000


@dataclass(frozen=True, eq=False)
class Planner:
    """A client's plans. Each is a row of numbers into `steps`, filled up with −1.

    Attributes
    ----------
    best_option
        If it is given, its share is tried too, and rounder ones near it.
    effort
        The part of the usual number of plans that may be tried.
    """

    client: Client
    best_option: Option | None = None
    effort: float = 1.0

    @cached_property
    def grid(self) -> StepGrid:
        return StepGrid(self.client)

    @cached_property
    def _extras(self) -> dict[Plan, int]:
        """The plans near the best option that a family could arrange, each with how far from round its share is."""
        if self.best_option is None:
            return {}
        (move, share), found = self.best_option, dict[Plan, int]()
        taken_first = float(move.first.high) if move.first else 0.0
        for roundness_rank, parts in enumerate((20, 100, 10**12), 1):
            for to_whole in (math.floor, math.ceil):
                rounded = float(
                    np.clip(taken_first + to_whole((share - taken_first) * parts) / parts, move.low, move.high)
                )
                plan = tuple(step._replace(is_an_option=False) for step in Option(move, rounded).as_plan())
                found.setdefault(plan, 0 if rounded in (move.low, move.high) else roundness_rank)
        return {plan: odd for plan, odd in found.items() if 0 < len(plan) <= self._depth and self.grid.admits(plan)}

    @cached_property
    def steps(self) -> list[Step]:
        """Those of the grid, and then those of each plan near the best option."""
        return [*self.grid.steps, *(step for plan in self._extras for step in plan)]

    @cached_property
    def instructions(self) -> Array:
        """The same as the loop takes them."""
        return self.client.instructions(self.steps)

    def plan_of(self, row: Array) -> Plan:
        return tuple(self.steps[at] for at in row if at >= 0)

    @property
    def _depth(self) -> int:
        return self.client.advice.plan.steps

    def _figures(self, rows: Array, values_of: Callable[[Array], Array] | None = None) -> Array:
        plans = self.instructions.take(rows[:, : (rows >= 0).sum(axis=1).max(initial=0)])
        found = self.client.outcomes(plans)
        found = found._replace(value=values_of(plans)) if values_of else found
        return np.where(found.keeps_enough, found, np.nan).T

    def search(self, values_of: Callable[[Array], Array] | None = None) -> tuple[Candidates, bool]:
        """Return the plans that were tried, and whether those are all. By default their values are the client's."""
        budget, count = self.client.budget, len(self.grid.steps)
        unchanged = Outcomes(*self._figures(np.full((1, 1), -1))[0])

        def order(figures: Array) -> Array:
            found = Outcomes(*figures.T)
            cash, risk = misses(budget, found.cash_lacking, found.risk, float(unchanged.cash_lacking))
            return np.asarray(np.lexsort((-found.value, risk, cash, found.value == -np.inf)))

        families = _labels((step.move.policy.name, step.move.name, step.due) for step in self.grid.steps)
        objective = TreeObjective(self.grid.followers, lambda rows: self._figures(rows, values_of), order, families)
        most = max(int(self.effort * min(_MOST_CELLS // budget.premiums.size, _MOST_PLANS)), count)
        most_nearby = self.effort * _MOST_CELLS_NEARBY / budget.premiums.size
        tried, roundness_rank, rows = tree.search(objective, self._depth, most, most_nearby), [0] * count, []
        for plan, odd in self._extras.items():
            rows.append(
                [*range(len(roundness_rank), len(roundness_rank) + len(plan)), *[-1] * (self._depth - len(plan))]
            )
            roundness_rank += [odd] * len(plan)
        found = Candidates(
            self.client, tried.sequences, tried.figures, self.instructions, np.array([*roundness_rank, 0])
        )
        return self._with(found, np.array(rows, int).reshape(-1, self._depth), values_of), tried.is_complete

    def _with(self, found: Candidates, rows: Array, values_of: Callable[[Array], Array] | None = None) -> Candidates:
        """Some more plans, as far as they are allowed."""
        if not len(rows):
            return found
        allowed = ~np.isnan((figures := self._figures(rows, values_of))[:, 0])
        return replace(
            found, rows=np.vstack([found.rows, rows[allowed]]), figures=np.vstack([found.figures, figures[allowed]])
        )

    @cached_property
    def _searched(self) -> tuple[Candidates, bool]:
        return self.search()

    @property
    def tried(self) -> Candidates:
        """That search, for the client's own preference."""
        return self._searched[0]

    @property
    def is_complete(self) -> bool:
        """Whether every plan of the grid was tried."""
        return self._searched[1]

    @cached_property
    def _chosen(self) -> Array:
        tried = self.tried
        (chosen,) = tried.simplest_of([np.arange(len(tried.rows))])
        for rule in (
            tried.unless_the_risk_is_remote,
            tried.unless_one_step_can_wait,
            tried.unless_it_ends_safety,
            tried.unless_safety_is_cheap,
        ):
            chosen = rule(chosen)
        more = self._with(tried, parts_of(tried.rows[chosen]))
        chosen = more.without_rare_steps(chosen, np.arange(len(tried.rows), len(more.rows)))
        return np.asarray(more.rows[more.for_no_heirs(chosen)])

    @property
    def plan(self) -> Plan:
        """The one that is advised."""
        return self.plan_of(self._chosen)

    def _best_of_the_others(self, labels_of: Callable[[Array], Array]) -> list[Plan]:
        """The plan of each group of rows that have one label, but for the advised plan's; the best first."""
        tried, labels = self.tried, labels_of(self.tried.rows)
        order = np.argsort(labels, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
        groups = [group for group in groups if labels[group[0]] != labels_of(self._chosen[None])[0]]
        best = sorted(tried.simplest_of(groups) if groups else [], key=lambda at: -tried.outcomes.value[at])
        return [self.plan_of(tried.rows[at]) for at in best]

    @cached_property
    def listed(self) -> list[Plan]:
        """The plan, and then the best for each other thing that could be done today."""
        moves = np.append(
            _labels((step.move.policy.name, step.move.kind, step.move.name) for step in self.steps) + 1, 0
        )
        today, base = moves * (self.instructions["due"] == 0), moves.max() + 1
        return [self.plan, *self._best_of_the_others(lambda rows: today[rows] @ base ** np.arange(self._depth))]

    @cached_property
    def beginning_otherwise(self) -> list[Plan]:
        """For each other kind of move, the best plan that begins with it."""
        kinds = np.append(_labels(map(kind_of, self.steps)), -1)
        return list(filter(None, self._best_of_the_others(lambda rows: kinds[rows[:, 0]])))

    def best_that_sells(self, policy: Policy, *, today: bool) -> Plan | None:
        """Return the best plan that sells a policy today, or later and not today; if any meets the limits as well."""
        tried, steps = self.tried, self.instructions
        is_a_sale = (steps["action"] == Action.SELL) & (steps["holding"] == self.client.budget.holding_of(policy))
        sells, sells_today = (each[tried.rows].any(axis=1) for each in (is_a_sale, is_a_sale & (steps["due"] == 0)))
        (nearest,) = tried.simplest_of([np.arange(len(tried.rows))])
        group = np.flatnonzero(sells & (sells_today == today) & tried.as_near_as(nearest))
        return self.plan_of(tried.rows[group[tried.outcomes.value[group].argmax()]]) if len(group) else None

    def front(self) -> list[Plan]:
        """Return the plans that no other beats on both counts, from the highest estate to the safest."""
        tried, found = self.tried, self.tried.outcomes
        meets = np.flatnonzero(tried.misses[0] == tried.misses[0].min())
        # Of two that rounding alone parts, the shorter stays.
        estates = found.expected_estate * (1 - TIE_OF_OPTIONS * tried.lengths * np.sign(found.expected_estate))
        points = efficient(Points(meets, estates[meets], -found.risk[meets]))
        shown = np.unique(np.linspace(0, len(points) - 1, MOST_POINTS).round().astype(int))
        return [self.plan_of(tried.rows[at]) for at in points.decisions[shown]]


def _labels(keys: Iterable[object]) -> Array:
    """A number for each key, which is the same for those that are equal."""
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)
