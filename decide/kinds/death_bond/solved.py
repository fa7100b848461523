"""The distribution of a death bond's discounted return, over the year of death."""

from functools import cached_property
from typing import Any

import numpy as np

from decide.kinds.death_bond import view
from decide.kinds.death_bond.result import DeathBondResult
from decide.kinds.kind import Solved
from decide.kinds.variations import by_prognosis, by_rate
from decide.result import plain
from decide.views.document import Columns, Fact, Notation, Table
from preferences.arrays import Array
from preferences.tolerances import ROUNDING
from problems import DeathBond
from problems.death_bond import prognosis_of, returns_at


def _columns(say: Notation) -> Columns:
    return {
        "expected_return": ("Expected return", say.percent),
        "return_sd": ("Deviation", say.percent),
        "loss_probability": ("Chance below 0", say.percent),
    }


class SolvedDeathBond(Solved[DeathBond]):
    """The return for each year of death."""

    shown_by = view
    only_solver = "closed-form", "a death bond is priced by formula, with nothing to search for"

    @cached_property
    def _outcomes(self) -> tuple[Array, Array, Array]:
        prognosis = prognosis_of(self.problem)
        return prognosis.times, prognosis.death_probabilities, returns_at(self.problem, prognosis.times)

    def row(self) -> dict[str, Any]:
        bond, (_, chances, returns) = self.problem, self._outcomes
        mean = chances @ returns
        return {
            "expected_return": mean,
            "return_sd": np.sqrt(chances @ (returns - mean) ** 2),
            "loss_probability": chances[returns < -ROUNDING].sum(),
            "price": bond.contract.reserve(bond.age),
            "paid_up_benefit": bond.contract.paid_up_benefit(bond.age),
        }

    @cached_property
    def result(self) -> DeathBondResult:
        returns = [
            {"year": year, "probability": chance, "return": each}
            for year, chance, each in zip(*self._outcomes, strict=True)
        ]
        return DeathBondResult(self, self.built.name, returns=plain(returns), **plain(self.row()))

    def main_table(self) -> Any:
        return self.result.returns

    def facts(self, say: Notation) -> list[Fact]:
        bond = self.problem
        return [
            ("Benefit", say.money(bond.contract.benefit)),
            ("Age at issue, and today", f"{bond.contract.issue_age} and {bond.age}"),
            (
                "The insurer's rate, and the investor's",
                f"{say.percent(bond.contract.rate)} and {say.percent(bond.investor_rate)}",
            ),
        ]

    def sensitivity(self, say: Notation) -> list[Table]:
        by_price = by_rate(self, "With the investor's rate, the price of money", "investor_rate", _columns(say))
        return [by_price, by_prognosis(self, prognosis_of(self.problem), _columns(say))]
