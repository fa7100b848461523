"""Choosing a method for an objective, and feeding it a batch in parts."""

from collections.abc import Callable
from typing import TypeVar

from decide.solvers import convex, piecewise
from decide.solvers.solution import NotApplicableError, Solution
from preferences.batch import batch_size, take
from problems.objective import Objective

SOLVERS = ("auto", "closed-form", "piecewise", "convex", "nsga2")
Cases = TypeVar("Cases")


def check_solver(solver: str) -> None:
    """Refuse an unknown solver."""
    if solver not in SOLVERS:
        raise ValueError(f"solver is {solver!r}; give one of {', '.join(SOLVERS)}")


def optimise(cases: Cases, objective_of: Callable[[Cases], Objective], solver: str, at_once: int = 1024) -> Solution:
    """Maximise the objective of each of `cases`: one problem, a batch, or an array with a number for each."""
    if solver == "nsga2":
        raise NotApplicableError(solver, "it needs two objectives or more, and this problem has one")
    if solver == "closed-form":
        raise NotApplicableError(solver, "the theorems cover the resale problem only")
    if solver == "convex":
        return in_parts(cases, 1, lambda part: convex.maximise(objective_of(part)))
    return in_parts(cases, at_once, lambda part: piecewise.maximise(objective_of(part)))


def in_parts(cases: Cases, at_once: int, solve: Callable[[Cases], Solution]) -> Solution:
    """Solve parts small enough to stay in the processor's cache."""
    count = batch_size(cases)
    if count <= at_once:
        return solve(cases)
    parts = [slice(start, start + at_once) for start in range(0, count, at_once)]
    return Solution.joined([(part, solve(take(cases, part))) for part in parts], count)
