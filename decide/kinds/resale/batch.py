"""Many resale cases at once: a problem that was given arrays, or the points of a sweep."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from decide.kinds.decision import equivalent, feasible
from decide.kinds.kind import Built, How, Solved
from decide.kinds.resale import view
from decide.kinds.resale.options import Option, options
from decide.kinds.resale.result import ResaleBatchResult
from decide.kinds.resale.solved import SolvedResale
from decide.kinds.selling.shares import best_shares
from decide.notices import Coded
from decide.solvers.solution import Solution
from decide.views.canvas import Chart
from decide.views.document import Document, Notation
from preferences.arrays import Array
from preferences.batch import has_arrays, signature, stack
from problems import Resale
from problems.resale import Seller


def one_or_many(built: Built, how: How) -> Solved[Resale]:
    """Return the answer to a single case, or to a batch."""
    return SolvedBatch(built, how) if has_arrays(built.problem) else SolvedResale(built, how)


class SolvedBatch(Solved[Resale]):
    """The best share of each case."""

    shown_by = view

    @cached_property
    def _solution(self) -> Solution:
        return feasible(best_shares(self.problem, self.how.solver), "share")

    @property
    def result(self) -> ResaleBatchResult:
        """Not cached: in a cycle with its result, a large batch would stay in memory until the next collection."""
        solution = self._solution
        return ResaleBatchResult(
            self, self.built.name, solution.decision, solution.value, solution, self._equivalents, self._needs_met
        )

    def _equivalents(self) -> Array:
        return equivalent(Seller(self.problem).preference, self.result.value)

    def _needs_met(self) -> Array:
        seller = Seller(self.problem)
        return seller.meets_need(seller.selling(self.result.share, self.problem.price))

    def row(self) -> dict[str, Any]:
        return {"cases": len(self.result.share)}

    def own_warnings(self, say: Notation) -> list[Coded]:
        problem, seller, size = self.problem, Seller(self.problem), len(self.result.share)
        surrender = 0 if problem.policy.surrender_value is None else problem.policy.surrender_value
        too_low = seller.move.received(1.0, problem.price) < surrender
        unmet, unpriced = ~self.result.need_met, np.isnan(self.result.equivalent_price)
        raised = np.asarray(seller.added_wealth) > 0
        found = [
            ("cash-not-raised", unmet, "the cash needed cannot be raised, and the share raises the most that can be"),
            ("no-equivalent-price", unpriced, "the value has no equivalent price"),
            ("offer-too-low", too_low, "the offer is below the surrender value"),
            ("not-given", raised, "no share could be borne at the default wealth, so that is raised"),
        ]
        return [
            Coded(code, f"In {np.broadcast_to(cases, size).sum():,} of {size:,} cases {text}.")
            for code, cases, text in found
            if np.any(cases)
        ]

    def main_table(self) -> Any:
        return {key: getattr(self.result, key) for key in ("share", "value", "equivalent_price", "need_met", "solver")}

    def document(self, say: Notation) -> Document:
        return view.describe_batch(
            self.result.share, self.result.value, self.result.equivalent_price, self.warnings(say), say
        )

    def chart(self, say: Notation) -> Chart:
        return view.draw_batch(self.result.share)


@dataclass(frozen=True, eq=False, kw_only=True)
class _CaseOfBatch(SolvedResale):
    """A single case whose searching has been done with others'."""

    solution: Solution = field()
    choices: dict[str, Option] = field()


def solve_together(points: Sequence[Built], how: How) -> list[Solved[Any]]:
    """Solve the points of one shape as one batch."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index, built in enumerate(points):
        groups[index if built.problem.policy.account else signature(built.problem)].append(index)
    answers: dict[int, Solved[Any]] = {}
    for group in groups.values():
        batch: Resale = stack([points[index].problem for index in group])
        solution = feasible(best_shares(batch, how.solver), "share")
        choices = options(batch, solution.decision)
        for place, index in enumerate(group):
            case = place if len(choices) > 1 else 0  # points may differ in nothing that the problem holds
            answers[index] = _CaseOfBatch(points[index], how, solution=solution.of_case(case), choices=choices[case])
    return [answers[index] for index in range(len(points))]
