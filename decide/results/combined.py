"""The result for a reverse annuity with illness cover."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.results.decision import DecisionResult, solved
from decide.results.variations import Columns, by_model, varied_table
from decide.solvers.objective import NotApplicableError, Solution
from decide.solvers.split_front import evolved_front, exact_front
from decide.views import combined
from decide.views.document import Document, Table, money, percent
from problems.actuarial.cancer import YOUNGEST_FITTED, illustrative_rates, incidence_of
from problems.actuarial.tables import times

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS: Columns = {
    "annuity_share": ("Annuity share", percent),
    "annuity": ("Annuity", money),
    "illness_benefit": ("Illness benefit", money),
}
#: Cover above this multiple of the cost is a bet on falling ill.
_FAR_ABOVE = 3


class CombinedResult(DecisionResult):
    """The split, and what it pays."""

    _name = "combined"
    _method = combined.METHOD

    @property
    def _has_front(self) -> bool:
        contract = self._problem
        return contract.annuity_share is None and bool(contract.annuity_loading or contract.illness_loading)

    @property
    def _split_solver(self) -> str:
        return "auto" if self._options.solver == "nsga2" else self._options.solver

    def _solve(self) -> Solution:
        if self._options.solver == "nsga2" and not self._has_front:
            raise NotApplicableError("nsga2", "it finds a front, which needs a loading and a free annuity_share")
        if self._problem.preference is None:
            split = np.array([[self._problem.annuity_share]])
            return Solution(np.array([np.nan]), split, split, np.ones(1, dtype=int))
        return solved(self._problem, self._split_solver)

    @cached_property
    def _front(self) -> list[dict[str, float]]:
        if not self._has_front:
            return []
        if self._options.solver == "nsga2":
            points = evolved_front(self._problem, self._options.seed or 0)
        else:
            points = exact_front(self._problem, self._decision, self._split_solver)
        return points.records(("annuity_share", "value", "provider_profit"))

    def _row(self) -> dict[str, Any]:
        annuity, illness = self._problem.benefits(self._decision)
        return {
            "annuity_share": self._decision,
            "annuity": annuity,
            "illness_benefit": illness,
            "value": self._value,
            "claim_probability": self._problem._claim_probability(),
            "provider_profit": self._problem._provider_profit(self._decision),
        }

    def _figures(self) -> dict[str, Any]:
        contract, row = self._problem, self._row()
        well = (contract.income or 0.0) + row["annuity"]
        uncovered = well - contract.illness_cost
        ill = uncovered + row["illness_benefit"]
        return {
            **self._optimum,
            **row,
            "fixed": contract.annuity_share is not None,
            "capital": contract.home_value * contract.home_share,
            "illness_benefit_kind": contract.illness_benefit,
            "indexation": contract.indexation,
            "yearly_money": {
                "well": well,
                "first_year_ill": ill,
                "later_years_ill": ill if contract.illness_benefit == "annuity" else uncovered,
            },
            "illustrative": bool(illustrative_rates(contract.health)),
            "front": self._front,
        }

    def _cautions(self) -> list[str]:
        contract, found = self._problem, []
        if built_in := illustrative_rates(contract.health):
            found.append(
                f"The built-in lung-cancer rates ({', '.join(built_in)}) are illustrative, "
                "not a basis for real pricing."
            )
        if contract.health.incidence is None and contract.age < YOUNGEST_FITTED:
            found.append(f"The built-in incidence was fitted to ages {YOUNGEST_FITTED} and over.")
        if contract.home_share > 0.5:
            found.append(f"The home share of {percent(contract.home_share)} is above one half, the market's usual cap.")
        if (cover := contract.benefits(self._decision)[1]) > _FAR_ABOVE * contract.illness_cost:
            found.append(
                f"The illness cover of {money(cover)} far exceeds the cost of "
                f"{money(contract.illness_cost)}. That is a bet on "
                "falling ill, paid for with money to live on: it may predict what people do, but it is poor advice. "
                "Limit it with max_illness_benefit or min_annuity."
            )
        if self._options.solver == "nsga2" and not self._front:
            found.append("NSGA-II found no feasible split, so the front is empty; use the exact solver.")
        return [*found, *super()._cautions()]

    def _document(self) -> Document:
        return combined.describe(self.to_dict())

    def _figure(self) -> "Figure":
        curve = None if self._problem.preference is None else self._curve(0.0, 1.0)
        return combined.draw(self.to_dict(), curve, self._problem.bounds())

    def _sensitivity(self) -> list[Table]:
        contract, health = self._problem, self._problem.health
        prices = {
            f"Loading of {contract.illness_loading + step:.0%}": {"illness_loading": contract.illness_loading + step}
            for step in (0, 0.25, 0.5)
        }
        risks = {
            f"{factor:g} times the incidence": {
                "health": replace(health, incidence=times(incidence_of(health), factor))
            }
            for factor in (0.5, 1, 2)
        }
        tables = [
            varied_table(self, "With the price of illness cover", prices, _COLUMNS),
            varied_table(self, "With the prognosis", risks, _COLUMNS),
        ]
        return tables if contract.annuity_share is not None else [*tables, by_model(self, _COLUMNS)]
