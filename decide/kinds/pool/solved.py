"""A pool's mean-CVaR portfolios, chosen on Monte Carlo scenarios, with their risk measured out of sample."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from decide.kinds.kind import Solved
from decide.kinds.pool import view
from decide.kinds.pool.portfolio import efficient_shares
from decide.kinds.pool.result import PoolResult
from decide.notices import Coded
from decide.result import plain
from decide.views.assumptions import input_tables
from decide.views.document import Fact, Notation, Table
from preferences.arrays import Array
from problems.pool import Pool, conditional_value_at_risk

#: Risk is measured on this many times the scenarios that were optimised over.
_FRESH = 5


def _risk(profits: Array, confidence: float) -> dict[str, float]:
    return {
        "expected_profit": profits.mean(),
        "cvar": conditional_value_at_risk(profits, confidence),
        "loss_probability": (profits < 0).mean(),
    }


class SolvedPool(Solved[Pool]):
    """Efficient portfolios, with their risk on fresh scenarios."""

    shown_by = view
    only_solver = "convex", "a pool is a linear program in many shares"

    @cached_property
    def _pool(self) -> Pool:
        return self.problem if self.how.seed is None else replace(self.problem, seed=self.how.seed)

    @cached_property
    def _fitted(self) -> tuple[Array, Array]:
        """The shares of each portfolio, and its profits in the scenarios that it was chosen on."""
        profits = self._pool.profits(0, self._pool.scenarios)
        shares = efficient_shares(self._pool, profits)
        return shares, shares @ profits.T

    def _fresh_risk(self, pool: Pool) -> list[dict[str, float]]:
        shares = self._fitted[0]
        profits = np.hstack([shares @ pool.profits(stream, pool.scenarios).T for stream in range(1, _FRESH + 1)])
        return [_risk(row, pool.confidence) for row in profits]

    @cached_property
    def result(self) -> PoolResult:
        pool = self._pool
        front = [
            {
                "cost": shares @ pool.policies.price,
                **fresh,
                "in_sample": _risk(profits, pool.confidence),
                "shares": shares,
            }
            for shares, profits, fresh in zip(*self._fitted, self._fresh_risk(pool), strict=True)
        ]
        return PoolResult(
            self,
            self.built.name,
            budget=pool.budget,
            confidence=pool.confidence,
            scenarios=pool.scenarios,
            fresh_scenarios=_FRESH * pool.scenarios,
            ids=list(pool.ids),
            front=plain(front),
        )

    def row(self) -> dict[str, Any]:
        boldest = dict(self.result.front[-1])
        return {key: boldest[key] for key in ("expected_profit", "cvar", "loss_probability", "cost")}

    def own_warnings(self, say: Notation) -> list[Coded]:
        found = []
        if not self._fitted[0].any():
            text = "No policy earns the investor's rate at its asking price, so none is bought."
            found.append(Coded("no-deal", text))
        if len(set(self._pool.ids)) < len(self._pool.ids):
            text = "Each row is taken as a separate life, which understates the risk if they are not."
            found.append(Coded("input-doubtful", f"Some policies share an id. {text}"))
        return found

    def main_table(self) -> Any:
        return [{key: each for key, each in point.items() if key != "in_sample"} for point in self.result.front]

    def inputs(self) -> list[Table]:
        case = self.built.case or {}
        return input_tables(self._pool, case | {"risk": case.get("risk", {}) | {"seed": self._pool.seed}}, {})

    def facts(self, say: Notation) -> list[Fact]:
        pool = self._pool
        return [
            ("Budget", f"{say.money(pool.budget)}, with at most {say.percent(pool.max_per_policy)} in one policy"),
            ("Policies on offer", f"{len(pool.ids):,}"),
            ("The investor's rate", say.percent(pool.rate)),
            ("Lives are longer than stated by", say.percent(pool.life_expectancy_bias)),
            ("Common error in life expectancies", say.percent(pool.life_expectancy_error)),
        ]

    def sensitivity(self, say: Notation) -> list[Table]:
        problem, policies = self._pool, self._pool.policies

        def table(title: str, changes: dict[str, Pool]) -> Table:
            risks = {name: self._fresh_risk(changed)[-1] for name, changed in changes.items()}
            rows = [[name, say.money(risk["expected_profit"]), say.money(risk["cvar"])] for name, risk in risks.items()]
            return Table(
                title, ["", "Expected profit", "CVaR"], rows, "For the most profitable portfolio, held as it is."
            )

        def priced(factor: float) -> Pool:
            return replace(problem, policies=replace(policies, price=policies.price * factor))

        def longer(factor: float) -> Pool:
            return replace(problem, life_expectancy_bias=(1 + problem.life_expectancy_bias) * factor - 1)

        errors = {
            f"Common error of {error:.0%}": replace(problem, life_expectancy_error=error) for error in (0.0, 0.15, 0.3)
        }
        return [
            table("With the prices", {f"{step:+.0%}": priced(1 + step) for step in (-0.1, 0, 0.1)}),
            table(
                "With the prognosis: all life expectancies",
                {f"{step:+.0%}": longer(1 + step) for step in (-0.25, 0, 0.25)},
            ),
            table("With the model of the underwriters' error", errors),
        ]
