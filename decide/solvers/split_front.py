"""The combined product's front: the customer's value against the provider's expected profit."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from decide.solvers.dispatch import optimise
from decide.solvers.evolution import evolve
from decide.solvers.pareto import Points, efficient, trace
from preferences import Preference
from preferences.arrays import Array, PerCase
from preferences.batch import Batched
from problems import Combined, MultiObjectiveProblem, Problem, Scenarios


@dataclass(frozen=True, eq=False)
class _Within(Batched, Problem):
    """The same contract, between narrower bounds for each case."""

    contract: Combined
    preference: Preference
    low: Array
    high: Array
    affine: ClassVar[bool] = True

    def bounds(self) -> tuple[PerCase, PerCase]:
        return self.low, self.high

    def scenarios(self, annuity_share: Array, /) -> Scenarios:
        return self.contract.scenarios(annuity_share)


@dataclass(frozen=True)
class _BothSides(MultiObjectiveProblem):
    contract: Combined

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        return self.contract.bounds()

    def objectives(self, decisions: Array) -> Array:
        return np.hstack([self.contract._values(decisions), self.contract._provider_profit(decisions)])


def evolved_front(contract: Combined, seed: int) -> Points:
    """Return the front by NSGA-II."""
    decisions, payoffs = evolve(_BothSides(contract), seed)
    return efficient(Points(decisions, *payoffs.T))


def exact_front(contract: Combined, best: float, solver: str, count: int = 50) -> Points:
    """Return the front from the customer's `best` split to the provider's."""
    toward_annuity = contract.annuity_loading > contract.illness_loading
    end = best if contract.annuity_loading == contract.illness_loading else contract.bounds()[toward_annuity]
    start_profit, end_profit = (float(contract._provider_profit(split)) for split in (best, end))

    def respond(profits: Array) -> Points:
        # The profit is linear in the split, so a least profit is a bound on the split.
        limit = np.interp(profits, [start_profit, end_profit], [best, end])
        solution = optimise(
            _Within(contract, contract._preference, np.minimum(limit, end), np.maximum(limit, end)), solver
        )
        split = solution.largest if toward_annuity else solution.decision
        return Points(split[:, None], solution.value, np.asarray(contract._provider_profit(split)))

    levels = np.linspace(start_profit, end_profit, 17)
    values = respond(levels).first
    return trace(respond, levels[values > -np.inf], values[values > -np.inf], count)
