"""The monthly loop and the search for a plan, beside a NumPy enumeration and a genetic algorithm."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np

from decide.kinds import build
from decide.kinds.selling.client import Client
from decide.kinds.selling.planning import Planner
from experiments.benchmarks.family import family
from experiments.benchmarks.households import utility_under, weighted_sum
from experiments.benchmarks.timing import Array, Line, require, timed
from preferences.arrays import by_rows
from problems.households.budget import Budget
from problems.households.plans import Step, simulate
from problems.households.steps import THE_MOST, WHEN_NEEDED
from problems.thresholds import WORTH_A_STEP

_PLANS_AT_ONCE = 4000


def _planners() -> list[tuple[Planner, str]]:
    """The family's households with a table and one buyer, a surrender value and a rider."""
    cases = [case for case in family("advice", household=True) if case["prognosis"]["table"]]
    for case in cases:  # the peer has one future, and takes any share
        case["plan"], case["offers"][0]["minimum_share"] = {"no_buyer_risk": 0}, 0
        case["policy"] |= {"accelerated_benefit": 0.55 * case["offers"][0]["price"], "accelerated_share": 0.5}
    return [(Planner(Client(build(case)[1].problem)), case["preference"]["model"]) for case in cases]


def _proceeds(planner: Planner) -> Array:
    """What each step would bring for the whole policy in each month, and last a row for no step."""
    budget, by_move = planner.client.budget, {}
    for move in dict.fromkeys(step.move for step in planner.steps):
        plans = planner.client.instructions([Step(move, THE_MOST, 1)])[:1].repeat(budget.months)[:, None]
        plans["due"][:, 0], plans["earliest"] = np.arange(budget.months), 0
        paid_for = replace(budget.advice, household=replace(budget.household, family_pays_premiums=True))
        by_move[move] = simulate(Budget(paid_for), plans).steps["price"][:, 0]
    return np.array([*(by_move[step.move] for step in planner.steps), np.zeros(budget.months)])


def _enumerated(planner: Planner, model: str, proceeds: Array, plans: Array) -> Array:
    """Each plan through every month, many at once. It is handed the later prices."""
    budget, steps = planner.client.budget, planner.steps
    shares = np.array([*(min(step.share, float(step.move.high)) for step in steps), 0])
    dates = np.array([*(step.due for step in steps), budget.months])
    plans, place = np.pad(plans, ((0, 0), (0, 1)), constant_values=-1), np.zeros(len(plans), int)
    step, kept, savings = plans[:, 0].copy(), np.ones(len(plans)), np.full(len(plans), budget.household.savings)

    def take_a_step(rows: Array, month: int) -> None:
        sold = np.minimum(shares[step[rows]], kept[rows])
        savings[rows] += sold * proceeds[step[rows], month]
        kept[rows] -= sold
        place[rows] += 1
        step[rows] = plans[rows, place[rows]]

    needs = budget.spending + budget.in_force.premiums
    shortfalls, estates = np.empty((2, budget.months, len(plans)))
    for month, premium in enumerate(budget.in_force.premiums):
        savings += budget.income[month]
        while True:
            is_short = savings < budget.spending[month] + kept * premium
            if not len(rows := np.flatnonzero((dates[step] == month) | (is_short & (dates[step] == WHEN_NEEDED)))):
                break
            take_a_step(rows, month)
        is_unpaid = savings < kept * premium
        savings += is_unpaid * kept * (budget.policies[0].surrender_value or 0.0)
        kept *= ~is_unpaid
        left = savings - kept * premium - budget.spending[month]
        savings[:] = np.maximum(left, 0) * 1.03 ** (1 / 12)
        shortfalls[month], estates[month] = np.maximum(-left, 0), savings + kept * budget.policies[0].benefit
    wealth, discounts = 12 * needs[0], 1.03 ** (np.arange(budget.months + 1) / -12)
    utility = partial(utility_under, model, wealth)
    outcomes = np.cumsum(discounts[:-1] * needs / wealth * utility(-wealth * shortfalls.T / needs), axis=1)
    return weighted_sum(model, outcomes + discounts[1:] * utility(estates.T), budget.in_force.deaths)


def _whole_grid(planner: Planner) -> Array:
    """Up to three steps: today's in their order and each move once, and then any that are taken when needed."""
    steps = planner.grid.steps
    rank = [("accelerated", "sale", "surrender", "keep-until").index(step.move.kind) for step in steps]
    today = sorted((at for at, step in enumerate(steps) if not step.due), key=rank.__getitem__)
    later = [at for at, step in enumerate(steps) if step.due]
    return np.array(
        [
            [*first, *then, *[-1] * (3 - length)]
            for length in range(4)
            for count in range(length + 1)
            for first in combinations(today, count)
            if len({rank[step] for step in first}) == count
            for then in product(later, repeat=length - count)
        ]
    )


def _evolved(planner: Planner, seconds: float) -> float:
    """The best value that pymoo's genetic algorithm finds in that time, with our own way of valuing a plan."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    def values_in_the_tree(plans: Array) -> Array:
        values = planner.client.outcomes(planner.instructions.take(plans)).value
        for length, steps in enumerate(plans.T):
            values[(steps >= 0) & ~planner.grid.followers(plans[:, :length])[np.arange(len(plans)), steps]] = -np.inf
        return values

    class Steps(Problem):  # type: ignore[misc]
        def _evaluate(self, genes: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
            # Half of each gene's range is no step, so that short plans are as easy to come by as long ones.
            plans = np.maximum(genes.astype(int), -1)
            plans = np.take_along_axis(plans, np.argsort(plans < 0, axis=1, kind="stable"), axis=1)
            out["F"] = np.minimum(-values_in_the_tree(plans), 1e300)

    count = len(planner.grid.steps)
    mutation = PM(vtype=float, repair=RoundingRepair())
    algorithm = GA(sampling=IntegerRandomSampling(), crossover=UniformCrossover(), mutation=mutation)
    problem = Steps(n_var=3, n_obj=1, xl=-count, xu=count - 1, vtype=int)
    return float(-minimize(problem, algorithm, TimeBasedTermination(seconds), seed=0).F.min())


def _looped(client: Client, plans: Array) -> Array:
    """Our loop and valuation alone, which is the work that the peer does."""
    return client.in_blocks(lambda some: client.welfare.values(simulate(client.budget, some)), plans)


def compare() -> list[Line]:
    """Each time is for all twenty households."""
    least = np.inf
    totals: Any = Counter()
    for planner, model in (planners := _planners()):
        enumerated = partial(by_rows, partial(_enumerated, planner, model, _proceeds(planner)), _PLANS_AT_ONCE)
        (ours, (tried, _)), grid = timed(planner.search), _whole_grid(planner)
        whole, _ = timed(partial(enumerated, grid), 1)
        handed, values = timed(partial(enumerated, tried.rows), 2)
        loop, own = timed(partial(_looped, planner.client, planner.instructions.take(tried.rows)))
        least = min(least, handed / loop)
        can_stop = np.array([*(step.move.kind == "keep-until" for step in planner.steps), False])  # the peer cannot
        is_compared = ~can_stop[tried.rows].any(axis=1)
        require(np.allclose(values[is_compared], own[is_compared], rtol=1e-7), "the values of the plans")
        best, evolved = tried.figures[:, 0].max(), _evolved(planner, ours)
        require(evolved <= best + 1e-9 * abs(best), "the genetic algorithm found a better plan")
        prices = planner.client.equivalent_prices(np.array([best, evolved]))
        totals.update(ours=ours, loop=loop, whole=whole, handed=handed, grid=len(grid), allowed=len(values))
        totals["worse"] += evolved < best - 1e-9 * abs(best)
        totals["clearly"] += prices[0] - prices[1] > WORTH_A_STEP * planner.client.all_benefits
    ours, (rows, allowed) = totals["ours"], (totals[key] / len(planners) for key in ("grid", "allowed"))
    misses = f"it is worse in {totals['worse']}, and in {totals['clearly']} by over 0.5% of the benefit"
    worst = f"the same values; {least:.2g}× for the worst household"
    return [
        Line(f"The loop on {allowed:,.0f} plans", "NumPy, on the same", totals["loop"], totals["handed"], 10, worst),
        Line(f"The search on a grid of {rows:,.0f} plans", "NumPy, on all of them", ours, totals["whole"], 10, ""),
        Line("The same", "pymoo's GA, given our time", ours, ours, 1, misses),
    ]
