"""The search for a household's plan, and the choice among what it finds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decide.kinds.selling.client import Client, Outcomes
from decide.kinds.selling.grid import Grid
from decide.kinds.selling.options import Option
from decide.kinds.selling.ranking import Ranking
from decide.solvers import tree
from decide.solvers.pareto import Points, efficient
from preferences.arrays import Array
from preferences.tolerances import PRECISION, ROUNDING, TIE_OF_OPTIONS
from problems.households.plans import Plan, Step
from problems.objective import TreeObjective
from problems.thresholds import LEAST_SHARE, WORTH_A_STEP

MOST_POINTS = 50
#: Of each length, so many plans times months times policies are tried, and never more than so many plans.
_MOST_CELLS, _MOST_PLANS = 15_000_000, 100_000


@dataclass(frozen=True, eq=False)
class Planner:
    """A client's plans. Each is a row of numbers into `steps`, filled up with −1."""

    ranking: Ranking

    @property
    def client(self) -> Client:
        """The household."""
        return self.ranking.client

    @cached_property
    def grid(self) -> Grid:
        """The steps that are searched."""
        return Grid(self.client)

    @cached_property
    def _near_the_best_option(self) -> dict[Plan, int]:
        """The best option, and the same at rounder shares, each with how far from round it is."""
        move, share = self.ranking.listed[0]
        if share in (move.low, move.high):
            return dict.fromkeys(filter(_is_arrangeable, [Option(move, share).as_plan()]), 0)
        found: dict[Plan, int] = {}
        taken_first = float(move.first.high) if move.first else 0.0
        for oddness, parts in enumerate((20, 100)):
            for to_whole in (math.floor, math.ceil):
                rounded = taken_first + to_whole((share - taken_first) * parts) / parts
                found.setdefault(Option(move, float(np.clip(rounded, move.low, move.high))).as_plan(), oddness)
        found.setdefault(Option(move, share).as_plan(), 2)
        return {plan: oddness for plan, oddness in found.items() if _is_arrangeable(plan)}

    @cached_property
    def _extras(self) -> dict[Plan, int]:
        return {plan: odd for plan, odd in self._near_the_best_option.items() if 0 < len(plan) <= self._depth}

    @cached_property
    def steps(self) -> list[Step]:
        """Those of the grid, and then those of the best option."""
        return [*self.grid.steps, *dict.fromkeys(step for plan in self._extras for step in plan)]

    @cached_property
    def instructions(self) -> Array:
        """The same as the loop takes them."""
        return self.client.instructions(self.steps)

    def plan_of(self, row: Array) -> Plan:
        """Return the plan of a row of numbers."""
        return tuple(self.steps[at] for at in row if at >= 0)

    def _row_of(self, plan: Plan) -> list[int]:
        """Of a plan that is near the best option."""
        return [self.steps.index(step, len(self.grid.steps)) for step in plan] + [-1] * (self._depth - len(plan))

    def _labels(self, key: Callable[[Step], object]) -> Array:
        """A number for each step, which is the same for those that have the same key."""
        numbers: dict[object, int] = {}
        return np.array([numbers.setdefault(key(step), len(numbers)) for step in self.steps], int)

    @property
    def _depth(self) -> int:
        return self.client.advice.plan.steps

    def search(self, values_of: Callable[[Array], Array] | None = None) -> tree.Tried:
        """Return the plans that were tried, with their `Outcomes`. By default their values are the client's."""
        budget = self.client.budget

        def figures(rows: Array) -> Array:
            plans = self.instructions.take(rows[:, : (rows >= 0).sum(axis=1).max()])
            found = self.client.outcomes(plans)
            found = found._replace(value=values_of(plans)) if values_of else found
            return np.where(found.keeps_enough, found, np.nan).T

        families = self._labels(lambda step: (step.move.policy.name, step.move.name, step.due))[: len(self.grid.steps)]
        objective = TreeObjective(self.grid.followers, figures, self._order, families)
        tried = tree.search(objective, self._depth, min(_MOST_CELLS // budget.premiums.size, _MOST_PLANS))
        if not self._extras:
            return tried
        rows = np.array(list(map(self._row_of, self._extras)))
        allowed = ~np.isnan((extra := figures(rows))[:, 0])
        return tree.Tried(
            np.vstack([tried.sequences, rows[allowed]]), np.vstack([tried.figures, extra[allowed]]), tried.is_complete
        )

    @cached_property
    def tried(self) -> tree.Tried:
        """That search, for the client's own preference."""
        return self.search()

    def _misses(self, figures: Array) -> tuple[Array, Array]:
        """How far plans miss the limits: first the cash, then the chance of running out."""
        found, limit = Outcomes(*figures.T), self.client.limits.risk
        cash = np.round(found.cash_lacking / (PRECISION * self.client.all_benefits))
        return cash, np.where(found.risk > limit * (1 + ROUNDING), found.risk, 0)

    def _order(self, figures: Array) -> Array:
        cash, risk = self._misses(figures)
        values = Outcomes(*figures.T).value
        return np.asarray(np.lexsort((-values, risk, cash, values == -np.inf)))

    def chosen_from(
        self, tried: tree.Tried, groups: Sequence[Array], thresholds: Callable[[Array], Array]
    ) -> list[int]:
        """Return the place of each group's plan: of those that are good enough, the shortest and then the roundest.

        `thresholds` gives the least value that is good enough, beside each group's highest.
        """
        values, (cash, risk) = Outcomes(*tried.figures.T).value, self._misses(tried.figures)
        tops = np.array([group[self._order(tried.figures[group])[0]] for group in groups])
        oddness = np.zeros(len(self.steps) + 1, int)
        for plan, odd in self._extras.items():
            oddness[self._row_of(plan)[len(plan) - 1]] = odd
        lengths, odd, chosen = (tried.sequences >= 0).sum(axis=1), oddness[tried.sequences].max(axis=1), []
        for group, top, least in zip(groups, tops, thresholds(values[tops]), strict=True):
            fit = group[(cash[group] == cash[top]) & (risk[group] == risk[top]) & (values[group] >= least)]
            for key in (lengths, odd):
                fit = fit[key[fit] == key[fit].min()]
            tied = fit[values[fit] >= _lowered(values[fit].max())]
            waits = (self.instructions["due"][tried.sequences[tied]] != 0).sum(axis=1)
            chosen.append(int(tied[waits.argmin()]))
        return chosen

    def _good_enough(self, tops: Array) -> Array:
        client, least = self.client, _lowered(tops)
        prices = client.equivalent_prices(tops)
        if (priced := ~np.isnan(prices)).any():
            nearly = np.maximum(prices[priced] - WORTH_A_STEP * client.all_benefits, 0)
            least[priced] = np.minimum(least[priced], client.value_of_cash(nearly))
        return least

    @cached_property
    def listed(self) -> list[Plan]:
        """The plan, and then the best for each other thing that could be done today."""
        tried = self.tried
        moves = np.append(self._labels(lambda step: (step.move.policy.name, step.move.way, step.move.name)) + 1, 0)
        today = np.where(self.instructions["due"][tried.sequences] == 0, moves[tried.sequences], 0)
        _, group = np.unique(today @ (moves.max() + 1) ** np.arange(self._depth), return_inverse=True)
        groups = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
        best, *others = self.chosen_from(tried, [np.arange(len(group)), *groups], self._good_enough)
        best = self._for_no_heirs(best)
        others = sorted((at for at in others if group[at] != group[best]), key=lambda at: -tried.figures[at, 0])
        return [self.plan_of(tried.sequences[at]) for at in (best, *others)]

    def _for_no_heirs(self, chosen: int) -> int:
        """With no heirs, cover is of no use. So if selling today is as good as any plan, it is the plan."""
        tried, move = self.tried, self.ranking.listed[0].move
        plan = next(iter(self._extras), None)
        if (
            self.client.advice.bequest_weight
            or plan is None
            or self.ranking.listed[0].share not in (move.low, move.high)
        ):
            return chosen
        at = np.flatnonzero((tried.sequences == self._row_of(plan)).all(axis=1))
        misses = np.array(self._misses(tried.figures))
        is_as_good = len(at) and tried.figures[at[0], 0] >= _lowered(tried.figures[chosen, 0])
        return int(at[0]) if is_as_good and (misses[:, at[0]] <= misses[:, chosen]).all() else chosen

    def front(self) -> list[Plan]:
        """Return the plans that no other beats on both counts, from the highest estate to the safest."""
        tried = self.tried
        found, lengths = Outcomes(*tried.figures.T), (tried.sequences >= 0).sum(axis=1)
        meets = np.flatnonzero((cash := self._misses(tried.figures)[0]) == cash.min())
        # Of two that rounding alone parts, the shorter stays.
        estates = found.expected_estate * (1 - TIE_OF_OPTIONS * lengths * np.sign(found.expected_estate))
        points = efficient(Points(meets, estates[meets], -found.risk[meets]))
        shown = np.unique(np.linspace(0, len(points) - 1, MOST_POINTS).round().astype(int))
        return [self.plan_of(tried.sequences[at]) for at in points.decisions[shown]]


def _is_arrangeable(plan: Plan) -> bool:
    return all(step.share >= min(LEAST_SHARE, step.move.high) - PRECISION for step in plan)


def _lowered(values: Array) -> Array:
    return np.asarray(values * (1 - TIE_OF_OPTIONS * np.sign(values)))
