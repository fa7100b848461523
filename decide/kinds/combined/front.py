"""The Pareto front of the customer's value against the provider's profit, by epsilon-constraint or NSGA-II."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from decide.solvers.dispatch import optimise
from decide.solvers.evolution import evolve
from decide.solvers.pareto import Points, efficient, trace
from preferences.arrays import Array
from problems import Combined, MultiObjectiveProblem
from problems.combined import provider_profit
from problems.objective import Objective, ends_of


@dataclass(frozen=True)
class _BothSides(MultiObjectiveProblem):
    contract: Combined
    value: Objective

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        return self.contract.bounds()

    def objectives(self, decisions: Array) -> Array:
        return np.hstack([self.value(decisions), provider_profit(self.contract, decisions)])


def evolved_front(contract: Combined, value: Objective, seed: int) -> Points:
    """Return the front by NSGA-II."""
    decisions, payoffs = evolve(_BothSides(contract, value), seed)
    return efficient(Points(decisions, *payoffs.T))


def exact_front(contract: Combined, value: Objective, best: float, solver: str, count: int = 50) -> Points:
    """Return the front from the customer's `best` split to the provider's."""
    toward_annuity = contract.annuity_loading > contract.illness_loading
    end = best if contract.annuity_loading == contract.illness_loading else contract.bounds()[toward_annuity]
    start_profit, end_profit = (float(provider_profit(contract, split)) for split in (best, end))

    def up_to_the_end(limit: Array) -> Objective:
        assert value.flows is not None
        return value.flows.objective(ends_of((np.minimum(limit, end), np.maximum(limit, end))))

    def respond(profits: Array) -> Points:
        # The profit is linear in the split, so a least profit is a bound on the split.
        limit = np.interp(profits, [start_profit, end_profit], [best, end])
        solution = optimise(limit, up_to_the_end, solver)
        split = solution.largest if toward_annuity else solution.decision
        return Points(split[:, None], solution.value, np.asarray(provider_profit(contract, split)))

    levels = np.linspace(start_profit, end_profit, 17)
    values = respond(levels).first
    return trace(respond, levels[values > -np.inf], values[values > -np.inf], count)
