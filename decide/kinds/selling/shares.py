"""The best share of each case: by a theorem where one holds, and otherwise by a general method."""

import numpy as np

from decide.kinds.selling.theorems import Theorems, obstacle
from decide.solvers.dispatch import in_parts, optimise
from decide.solvers.solution import NotApplicableError, Solution
from preferences.arrays import Array
from preferences.batch import batch_size, take
from problems import Resale
from problems.resale import Seller


def best_shares(problem: Resale, solver: str = "auto") -> Solution:
    reason = obstacle(problem)
    if solver == "closed-form" and reason:
        raise NotApplicableError(solver, reason)
    if solver not in ("auto", "closed-form") or reason:
        return _by_method(problem, solver)
    return in_parts(problem, 65_536 // len(problem.prognosis.times), lambda part: _by_theorem(part, solver))


def _by_method(problem: Resale, solver: str) -> Solution:
    at_once = 16
    if batch_size(problem) > at_once:  # each case may have discounts of its own
        at_once = int(np.clip(2**22 // np.prod(Seller(take(problem, slice(1))).layout.discounts.shape), 16, 1024))
    return optimise(problem, lambda part: Seller(part).objective(part.price), solver, at_once)


def _by_theorem(problem: Resale, solver: str) -> Solution:
    theorems = Theorems(problem)
    unmet = theorems.unmet()
    if not unmet:
        return theorems.solve()
    if solver == "closed-form":
        raise NotApplicableError(solver, next(iter(unmet)))
    failed: Array = np.zeros(batch_size(problem), dtype=bool)
    for cases in unmet.values():
        failed |= cases
    if failed.all():
        return _by_method(problem, solver)
    searched, covered = np.flatnonzero(failed), np.flatnonzero(~failed)
    parts = [
        (searched, _by_method(take(problem, searched), solver)),
        (covered, Theorems(take(problem, covered)).solve()),
    ]
    return Solution.joined(parts, len(failed))
