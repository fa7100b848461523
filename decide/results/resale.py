"""Resale results: one case, or a batch."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.cases.building import Built
from decide.results import resale_figures
from decide.results.base import Options, Result
from decide.results.decision import DecisionResult, equivalent, solved
from decide.results.variations import Columns, by_model, by_prognosis, varied_table
from decide.solvers.objective import SOLVER_NAMES
from decide.views import general, resale
from decide.views.document import Document, Table, money, percent
from preferences.arrays import Array
from problems.actuarial.policies import premium_this_year

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS: Columns = {
    "share": ("Share to sell", percent),
    "cash_now": ("Cash now", money),
    "heirs_keep": ("Heirs keep", money),
}


class ResaleResult(DecisionResult):
    """The share to sell, beside the other options."""

    _name = "resale"
    _method = resale.METHOD

    @cached_property
    def _choices(self) -> dict[str, resale_figures.Option]:
        return resale_figures.options(self._problem, self._solution.decision)[0]

    @cached_property
    def _changes(self) -> list[dict[str, Any]]:
        return resale_figures.advice_changes(self._problem)

    def _row(self) -> dict[str, Any]:
        return resale_figures.headline(self._problem, self._solution, 0, self._choices)

    def _figures(self) -> dict[str, Any]:
        problem, ceiling = self._problem, None
        if problem.investor_rate is not None:
            ceiling = np.subtract(*problem._expected(problem.investor_rate)).item()
        return {
            **self._optimum,
            **self._row(),
            "price": problem.price,
            "commission": problem.commission,
            "premium": premium_this_year(problem.policy),
            "price_range": {"floor": problem.policy.surrender_value, "ceiling": ceiling},
            "advice_changes": self._changes,
            "alternatives": [{"option": name, **figures} for name, figures in self._choices.items()],
        }

    def _cautions(self) -> list[str]:
        return [*resale_figures.cautions(self._problem, self._choices), *super()._cautions()]

    def _document(self) -> Document:
        return resale.describe(self.to_dict(), level=len(set(self._problem.policy.premium_pattern)) == 1)

    def _figure(self) -> "Figure":
        low, high = self._problem._ends[:, 0]
        curve = self._curve(low if self._problem.buyer_pays_all_premiums else 0.0, 1.0)
        return resale.draw(self.to_dict(), curve, (low, high))

    def _sensitivity(self) -> list[Table]:
        price = self._problem.price
        prices = {
            f"{money(price * (1 + step))} ({step:+.0%})": {"price": price * (1 + step)}
            for step in (-0.2, -0.1, 0, 0.1, 0.2)
        }
        return [
            varied_table(self, "With the price", prices, _COLUMNS),
            by_prognosis(self, self._problem.prognosis, _COLUMNS),
            by_model(self, _COLUMNS),
        ]


class ResaleBatch(Result):
    """The same for many cases: `share`, `value` and `equivalent_price` are arrays (cases,)."""

    _name = "resale"
    _method = resale.METHOD

    def __init__(self, built: Built, options: Options) -> None:
        super().__init__(built, options)
        if options.prove:
            raise ValueError("a proof is for a single case; give numbers, not arrays")
        self._solution = solved(self._problem, options.solver)
        self.share, self.value = self._solution.decision, self._solution.value

    @cached_property
    def equivalent_price(self) -> Array:
        """NaN where the value lies outside the utility's range."""
        return equivalent(self._problem, self.value)

    @cached_property
    def need_met(self) -> Array:
        """False where the share raises the most that it can, but less than is needed."""
        return np.asarray(self._problem._meets_need(self._problem._cash_now(self.share, self._problem.price)))

    def _row(self) -> dict[str, Any]:
        return {"cases": len(self.share)}

    def _figures(self) -> dict[str, Any]:
        return {
            "share": self.share,
            "optima": [self._solution.optima(case) for case in range(len(self.share))],
            "value": self.value,
            "equivalent_price": self.equivalent_price,
            "need_met": self.need_met,
            "solver": np.array(SOLVER_NAMES)[self._solution.solver],
        }

    def _cautions(self) -> list[str]:
        problem = self._problem
        counts = {
            "the cash needed cannot be raised, and the share raises the most that can be": ~self.need_met,
            "the value has no equivalent price": np.isnan(self.equivalent_price),
            "the offer is below the surrender value": problem._net_price
            < (problem.policy.surrender_value if problem.policy.surrender_value is not None else 0),
        }
        size = len(self.share)
        return [
            f"In {np.broadcast_to(cases, size).sum():,} of {size:,} cases {text}."
            for text, cases in counts.items()
            if np.any(cases)
        ]

    def _document(self) -> Document:
        return general.describe_batch(self.share, self.value, self.equivalent_price, self.warnings)

    def _figure(self) -> "Figure":
        return general.draw_batch(self.share)
