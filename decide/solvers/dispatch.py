"""Choosing a solver for a problem of one decision, and feeding it a batch in parts."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from decide.solvers import closed_form, convex, piecewise
from decide.solvers.objective import NotApplicableError, Objective, Solution
from preferences.arrays import Array
from preferences.batch import take
from problems import Problem, Resale

SOLVERS = ("auto", "closed-form", "piecewise", "convex", "nsga2")
P = TypeVar("P", bound=Problem)


def optimise(problem: Problem, solver: str = "auto") -> Solution:
    """Solve each case. "auto" takes a closed form where its conditions hold, else the search."""
    if solver == "nsga2":
        raise NotApplicableError(solver, "it needs two objectives or more, and this problem has one")
    if solver == "convex":
        return _in_parts(problem, 1, convex.maximise)
    reason = closed_form.obstacle(problem)
    if solver == "closed-form" and reason:
        raise NotApplicableError(solver, reason)
    if solver == "piecewise" or reason:
        return _search(problem)
    assert isinstance(problem, Resale)
    return _in_parts(problem, 65_536 // len(problem.prognosis.times), lambda part: _by_theorem(part, solver))


def _in_parts(problem: P, size: int, solve: Callable[[P], Solution]) -> Solution:
    """Solve parts small enough to stay in the processor's cache."""
    if problem._size <= size:
        return solve(problem)
    parts = [slice(start, start + size) for start in range(0, problem._size, size)]
    return Solution.joined([(part, solve(take(problem, part))) for part in parts], problem._size)


def _search(problem: Problem) -> Solution:
    size = 1
    if problem._size > 1:
        size = int(np.clip(2**22 // take(problem, slice(1))._valuation.discounts.size, 16, 1024))
    return _in_parts(problem, size, lambda part: piecewise.maximise(Objective.of(part)))


def _by_theorem(problem: Resale, solver: str) -> Solution:
    theorems = closed_form.Theorems(problem)
    unmet = theorems.unmet()
    if not unmet:
        return theorems.solve()
    if solver == "closed-form":
        raise NotApplicableError(solver, next(iter(unmet)))
    failed: Array = np.zeros(problem._size, dtype=bool)
    for cases in unmet.values():
        failed |= cases
    if failed.all():
        return _search(problem)
    searched, covered = np.flatnonzero(failed), np.flatnonzero(~failed)
    parts = [
        (searched, _search(take(problem, searched))),
        (covered, closed_form.Theorems(take(problem, covered)).solve()),
    ]
    return Solution.joined(parts, problem._size)
