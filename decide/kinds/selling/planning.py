"""The search for a household's plan, and the choice among what it finds."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from decide.kinds.selling.client import Client, as_records
from decide.kinds.selling.figures import AdvicePlan, PlanStep
from decide.kinds.selling.ranking import Ranking
from decide.solvers import tree
from decide.solvers.pareto import Points, efficient
from preferences.arrays import Array, by_rows
from preferences.tolerances import PRECISION, ROUNDING, TIE_OF_OPTIONS
from problems.advice import offers_for
from problems.households.limits import cash_lacking, heirs_keep_after_drawing, keeps_enough
from problems.households.options import Option
from problems.households.plans import THE_MOST, Plan, Plans, Runs, Step
from problems.moves import Move
from problems.objective import TreeObjective
from problems.thresholds import LEAST_SHARE, WORTH_A_STEP

MOST_POINTS = 50
#: Of each length, so many plans times months are tried: for one policy, and for several.
_CELLS_FOR_ONE, _CELLS_FOR_SEVERAL = 25_000_000, 6_000_000
_MOST_PLANS, _CELLS_AT_ONCE = 150_000, 1_500_000
#: Later sales go to so many of a policy's buyers, those who would pay most.
_LATER_BUYERS = 3


class Figures(NamedTuple):
    """What the search knows of some plans."""

    value: Array
    risk: Array
    estate: Array
    cash_lacking: Array


@dataclass(frozen=True, eq=False)
class Planner:
    """A client's plans."""

    ranking: Ranking

    @property
    def client(self) -> Client:
        """The household."""
        return self.ranking.client

    @cached_property
    def _grid(self) -> list[Step]:
        """Today's steps come first, so that they win a tie with the same step when needed."""
        moves = [move for move in self.client.terms.moves if self._is_a_move(move)]
        today = [Step(move, share) for move in moves if move.way != "borrow" for share in _shares(move)]
        later = [move for move in moves if move.way in ("accelerated", "surrender", "paid-up", "borrow")]
        later += [move for move in moves if move.offer and self._is_a_later_buyer(move, moves)]
        return today + [Step(move, share, True) for move in later for share in _shares(move)]

    def _is_a_move(self, move: Move) -> bool:
        is_lapse = move.way == "surrender" and not (move.price or move.policy.cash_values)
        if is_lapse:
            return not offers_for(self.client.advice, move.policy)
        return move.way != "keep-until" and (move.way != "accelerated" or bool(move.price))

    def _is_a_later_buyer(self, move: Move, moves: list[Move]) -> bool:
        """A buyer is left out if enough others would take as small a share, and pay more for it."""
        terms = self.client.terms

        def worth(each: Move) -> tuple[float, int]:
            place = terms.place_of(each)
            return float(terms.figures[1, place, 0, :-1] @ self.client.budget.cover.alive[:-1]), -place

        def least(each: Move) -> float:
            return 1.0 if each.way == "deal" else max(float(each.low), LEAST_SHARE)

        others = [each for each in moves if each.offer and each.policy is move.policy and least(each) <= least(move)]
        return sum(worth(each) > worth(move) for each in others) < _LATER_BUYERS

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
    def plans(self) -> Plans:
        """The steps of the grid, and then those of the best option."""
        steps = dict.fromkeys([*self._grid, *(step for plan in self._extras for step in plan)])
        return Plans(self.client.terms, list(steps))

    @property
    def _depth(self) -> int:
        return self.client.advice.plan.steps

    def search(self, values_of: Callable[[Runs], Array] | None = None) -> tree.Tried:
        """Return the plans that were tried, with their `Figures`. By default their values are the client's."""
        budget, grid, plans = self.client.budget, self._grid, self.plans

        def figures(rows: Array) -> Array:
            runs = plans.follow(rows[:, : (rows >= 0).sum(axis=1).max()])
            value, lasts, _, estate = self.client.outcomes_of_runs(runs)
            found = [
                values_of(runs) if values_of else value,
                budget.cover.alive[lasts],
                estate,
                cash_lacking(budget, runs),
            ]
            return np.where(runs.allowed & keeps_enough(budget, runs), found, np.nan).T

        in_blocks = partial(by_rows, figures, max(_CELLS_AT_ONCE // budget.months, 1), axis=0)
        families = np.array([2 * plans.terms.place_of(step.move) + step.when_needed for step in grid], dtype=int)
        objective = TreeObjective(lambda rows: plans.followers(rows)[:, : len(grid)], in_blocks, self._order, families)
        cells = _CELLS_FOR_ONE if len(budget.policies) == 1 else _CELLS_FOR_SEVERAL
        tried = tree.search(objective, self._depth, min(cells // budget.months, _MOST_PLANS))
        if not self._extras:
            return tried
        rows = plans.numbered(list(self._extras), self._depth)
        allowed = ~np.isnan((extra := in_blocks(rows))[:, 0])
        return tree.Tried(
            np.vstack([tried.sequences, rows[allowed]]), np.vstack([tried.figures, extra[allowed]]), tried.is_complete
        )

    @cached_property
    def tried(self) -> tree.Tried:
        """That search, for the client's own preference."""
        return self.search()

    def _misses(self, figures: Array) -> tuple[Array, Array]:
        """How far plans miss the limits: first the cash, then the chance of running out."""
        found, limit = Figures(*figures.T), self.client.limits.risk
        cash = np.round(found.cash_lacking / (PRECISION * self.client.all_benefits))
        return cash, np.where(found.risk > limit * (1 + ROUNDING), found.risk, 0)

    def _order(self, figures: Array) -> Array:
        cash, risk = self._misses(figures)
        values = Figures(*figures.T).value
        return np.asarray(np.lexsort((-values, risk, cash, values == -np.inf)))

    def chosen_from(
        self, tried: tree.Tried, groups: Sequence[Array], thresholds: Callable[[Array], Array]
    ) -> list[int]:
        """Return the place of each group's plan: of those that are good enough, the shortest and then the roundest.

        `thresholds` gives the least value that is good enough, beside each group's highest.
        """
        values, (cash, risk) = Figures(*tried.figures.T).value, self._misses(tried.figures)
        tops = np.array([group[self._order(tried.figures[group])[0]] for group in groups])
        oddness = np.zeros(len(self.plans.steps) + 1, int)
        for plan, odd in self._extras.items():
            oddness[self.plans.steps.index(plan[-1])] = odd * (plan[-1] not in self._grid)
        lengths, odd, chosen = (tried.sequences >= 0).sum(axis=1), oddness[tried.sequences].max(axis=1), []
        for group, top, least in zip(groups, tops, thresholds(values[tops]), strict=True):
            fit = group[(cash[group] == cash[top]) & (risk[group] == risk[top]) & (values[group] >= least)]
            for key in (lengths, odd):
                fit = fit[key[fit] == key[fit].min()]
            tied = fit[values[fit] >= _lowered(values[fit].max())]
            waits = self.plans.is_when_needed[tried.sequences[tied]].sum(axis=1)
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
        tried, plans = self.tried, self.plans
        moves = np.array([*(plans.terms.place_of(step.move) for step in plans.steps), -1])
        today = np.where(plans.is_when_needed[tried.sequences], -1, moves[tried.sequences]) + 1
        _, group = np.unique(today @ (moves.max() + 2) ** np.arange(self._depth), return_inverse=True)
        groups = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
        best, *others = self.chosen_from(tried, [np.arange(len(group)), *groups], self._good_enough)
        best = self._for_no_heirs(best)
        others = sorted((at for at in others if group[at] != group[best]), key=lambda at: -tried.figures[at, 0])
        return [plans.written_out(tried.sequences[at]) for at in (best, *others)]

    def _for_no_heirs(self, chosen: int) -> int:
        """With no heirs, cover is of no use. So if selling today is as good as any plan, it is the plan."""
        tried, plan = self.tried, self.ranking.listed[0].as_plan()
        if self.client.advice.bequest_weight or plan not in self._extras or self._extras[plan]:
            return chosen
        at = np.flatnonzero((tried.sequences == self.plans.numbered([plan], self._depth)).all(axis=1))
        misses = np.array(self._misses(tried.figures))
        is_as_good = len(at) and tried.figures[at[0], 0] >= _lowered(tried.figures[chosen, 0])
        return int(at[0]) if is_as_good and (misses[:, at[0]] <= misses[:, chosen]).all() else chosen

    def front(self) -> list[Plan]:
        """Return the plans that no other beats on both counts, from the highest estate to the safest."""
        tried = self.tried
        found, lengths = Figures(*tried.figures.T), (tried.sequences >= 0).sum(axis=1)
        meets = np.flatnonzero((cash := self._misses(tried.figures)[0]) == cash.min())
        estates = found.estate * (1 - TIE_OF_OPTIONS * lengths)  # of two that rounding alone parts, the shorter stays
        points = efficient(Points(meets, estates[meets], -found.risk[meets]))
        shown = np.unique(np.linspace(0, len(points) - 1, MOST_POINTS).round().astype(int))
        return [self.plans.written_out(tried.sequences[at]) for at in points.decisions[shown]]


def _shares(move: Move) -> list[float]:
    if move.low == move.high or move.way == "deal":
        return [THE_MOST]
    multiples = [round(LEAST_SHARE * each, 9) for each in range(1, round(1 / LEAST_SHARE))]
    permitted = {share for share in (float(move.low), *multiples) if max(move.low, LEAST_SHARE) <= share < move.high}
    return [*sorted(permitted), THE_MOST]


def _is_arrangeable(plan: Plan) -> bool:
    return all(share >= min(LEAST_SHARE, move.high) - PRECISION for move, share, _ in plan)


def _lowered(values: Array) -> Array:
    return np.asarray(values * (1 - TIE_OF_OPTIONS * np.sign(values)))


def figures_of(client: Client, plans: Sequence[Plan]) -> list[AdvicePlan]:
    """Return all that a client would ask of each plan."""
    budget, runs = client.budget, client.follow(plans)
    meets_limits = keeps_enough(budget, runs) & (cash_lacking(budget, runs) == 0)
    after_drawing = heirs_keep_after_drawing(runs)
    steps = [list(_steps(client, plan, runs, at, after_drawing[:, at])) for at, plan in enumerate(plans)]
    return as_records({"steps": steps, **client.figures_of(client.outcomes_of_runs(runs), meets_limits)})


def _steps(client: Client, plan: Plan, runs: Runs, at: int, after_drawing: Array) -> Iterator[PlanStep]:
    taken, budget = runs.taken, client.budget
    for place, (move, _, when_needed) in enumerate(plan):
        month, is_loan = move.end or int(taken.month[place, at]), move.way == "borrow"
        is_priced = move.way in ("sale", "surrender", "accelerated") or (move.way == "deal" and when_needed)
        yield {
            "when": "needed" if when_needed else "today",
            "months": month,
            "policy": move.policy.name,
            "option": move.name,
            "share": taken.share[place, at],
            "price": taken.price[place, at] if is_priced else None,
            "proceeds": runs.standing.drawn[budget.place_of(move.policy), at] if is_loan else taken.proceeds[place, at],
            "tax": taken.tax[place, at] + client.tax_on_planned_lapse(move),
            "heirs_keep": after_drawing[place] if is_loan else taken.heirs_keep[place, at],
            "alive_probability": budget.cover.alive[month],
        }
