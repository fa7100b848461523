"""Choosing a solver for an objective, and feeding it a batch in parts."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from decide.solvers import convex, piecewise, pruning
from decide.solvers.solution import NotApplicableError, Solution
from preferences.arrays import Array
from preferences.batch import batch_size, take
from preferences.errors import InputError
from preferences.tolerances import PRECISION
from problems.objective import Objective

SOLVERS = ("auto", "closed-form", "piecewise", "convex", "nsga2")
Cases = TypeVar("Cases")
_QUICKLY_AT_ONCE = 128


def check_solver(solver: str) -> None:
    if solver not in SOLVERS:
        raise InputError(f"solver is {solver!r}; give one of {', '.join(SOLVERS)}", code="bad-request")


def optimise(cases: Cases, objective_of: Callable[[Cases], Objective], solver: str, at_once: int = 1024) -> Solution:
    """Maximise the objective of each of `cases`: one problem, a batch, or an array with a number for each."""
    if solver == "nsga2":
        raise NotApplicableError(solver, "it needs two objectives or more, and this problem has one")
    if solver == "closed-form":
        raise NotApplicableError(solver, "the theorems cover the resale problem only")
    if solver == "convex":
        return in_parts(
            cases, 1, lambda part: _best_of(list(map(convex.maximise, objective_of(part).straight_parts())))
        )
    return in_parts(cases, at_once, lambda part: piecewise.maximise(objective_of(part)))


def _best_of(solutions: list[Solution]) -> Solution:
    return max(solutions, key=lambda solution: solution.value.item())


def optimise_quickly(cases: Cases, objective_of: Callable[[Cases], Objective], *, largest: bool = False) -> Array:
    """Return two rows, the best decision of each case and its value, where many are wanted and no ties.

    The objectives must have many affine flows; a case with no feasible decision has the value -inf.
    """
    found = []
    for start in range(0, batch_size(cases), _QUICKLY_AT_ONCE):
        objective = objective_of(take(cases, slice(start, start + _QUICKLY_AT_ONCE)))
        search = partial(pruning.maximise, largest=largest, quick=True, width=PRECISION)
        by_part = np.array([search(part.rugged()) for part in objective.straight_parts()])
        decisions, values = np.take_along_axis(by_part, by_part[:, 1:].argmax(axis=0)[None], axis=0)[0]
        for isolated, worth in zip(objective.isolated, objective.isolated_values(), strict=True):
            decisions, values = np.where(worth > values, isolated, decisions), np.maximum(worth, values)
        found.append([decisions, values])
    return np.concatenate(found, axis=1)


def in_parts(cases: Cases, at_once: int, solve: Callable[[Cases], Solution]) -> Solution:
    """Solve parts small enough to stay in the processor's cache."""
    count = batch_size(cases)
    if count <= at_once:
        return solve(cases)
    parts = [slice(start, start + at_once) for start in range(0, count, at_once)]
    return Solution.joined([(part, solve(take(cases, part))) for part in parts], count)
