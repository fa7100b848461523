"""The result for a pool of policies."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.cases.building import Built
from decide.results.base import Options, Result
from decide.solvers.portfolio import efficient_shares
from decide.views import pool
from decide.views.document import Document, Table, money
from preferences.arrays import Array
from problems.pool import Pool, conditional_value_at_risk

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Risk is measured on this many times the scenarios that were optimised over.
_FRESH = 5


def _risk(profits: Array, confidence: float) -> dict[str, float]:
    return {
        "expected_profit": profits.mean(),
        "cvar": conditional_value_at_risk(profits, confidence),
        "loss_probability": (profits < 0).mean(),
    }


class PoolResult(Result):
    """Efficient portfolios, with their risk on fresh scenarios."""

    _name = "pool"
    _method = pool.METHOD

    def __init__(self, built: Built, options: Options) -> None:
        super().__init__(built, options)
        if options.seed is not None:
            self._problem = replace(self._problem, seed=options.seed)
        problem = self._problem
        fitted = problem.profits(0, problem.scenarios)
        self._shares = efficient_shares(problem, fitted)
        self._front = [
            {
                "cost": shares @ problem.policies.price,
                **fresh,
                "in_sample": _risk(fitted @ shares, problem.confidence),
                "shares": shares,
            }
            for shares, fresh in zip(self._shares, self._fresh_risk(problem), strict=True)
        ]

    def _fresh_risk(self, problem: Pool) -> list[dict[str, float]]:
        profits = np.hstack(
            [self._shares @ problem.profits(stream, problem.scenarios).T for stream in range(1, _FRESH + 1)]
        )
        return [_risk(row, problem.confidence) for row in profits]

    def _row(self) -> dict[str, Any]:
        return {key: self._front[-1][key] for key in ("expected_profit", "cvar", "loss_probability", "cost")}

    def _figures(self) -> dict[str, Any]:
        problem = self._problem
        counts = {"scenarios": problem.scenarios, "fresh_scenarios": _FRESH * problem.scenarios}
        return {
            "budget": problem.budget,
            "confidence": problem.confidence,
            **counts,
            "ids": list(problem.ids),
            "front": self._front,
        }

    def _cautions(self) -> list[str]:
        found = (
            []
            if self._shares.any()
            else ["No policy earns the investor's rate at its asking price, so none is bought."]
        )
        if len(set(self._problem.ids)) < len(self._problem.ids):
            found.append(
                "Some policies share an id. Each row is taken as a separate life, "
                "which understates the risk if they are not."
            )
        return found

    def _document(self) -> Document:
        return pool.describe(self.to_dict())

    def _figure(self) -> "Figure":
        return pool.draw(self.to_dict())

    def _sensitivity(self) -> list[Table]:
        problem, policies = self._problem, self._problem.policies

        def table(title: str, changes: dict[str, Pool]) -> Table:
            risks = {name: self._fresh_risk(changed)[-1] for name, changed in changes.items()}
            rows = [[name, money(risk["expected_profit"]), money(risk["cvar"])] for name, risk in risks.items()]
            return Table(
                title, ["", "Expected profit", "CVaR"], rows, "For the most profitable portfolio, held as it is."
            )

        def scaled(field: str, steps: tuple[float, ...]) -> dict[str, Pool]:
            return {
                f"{step:+.0%}": replace(
                    problem, policies=replace(policies, **{field: getattr(policies, field) * (1 + step)})
                )
                for step in steps
            }

        errors = {
            f"Common error of {error:.0%}": replace(problem, life_expectancy_error=error) for error in (0.0, 0.15, 0.3)
        }
        return [
            table("With the prices", scaled("price", (-0.1, 0, 0.1))),
            table("With the prognosis: all life expectancies", scaled("months", (-0.25, 0, 0.25))),
            table("With the model of the underwriters' error", errors),
        ]
