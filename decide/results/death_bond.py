"""The result for a death bond."""

from typing import TYPE_CHECKING, Any

import numpy as np

from decide.results.base import Result
from decide.results.variations import Columns, by_prognosis, by_rate
from decide.views import death_bond
from decide.views.document import Document, Table, percent
from problems.death_bond import prognosis_of, returns_at

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS: Columns = {
    "expected_return": ("Expected return", percent),
    "return_sd": ("Deviation", percent),
    "loss_probability": ("Chance below 0", percent),
}


class DeathBondResult(Result):
    """The price, and the distribution of the return."""

    _name = "death-bond"
    _method = death_bond.METHOD

    def _figures(self) -> dict[str, Any]:
        bond = self._problem
        prognosis = prognosis_of(bond)
        returns = returns_at(bond, prognosis.times)
        chances = prognosis.death_probabilities
        mean = chances @ returns
        return {
            "expected_return": mean,
            "return_sd": np.sqrt(chances @ (returns - mean) ** 2),
            "loss_probability": chances[returns < -1e-12].sum(),
            "price": bond.contract.reserve(bond.age),
            "paid_up_benefit": bond.contract.paid_up_benefit(bond.age),
            "returns": [
                {"year": year, "probability": chance, "return": each}
                for year, chance, each in zip(prognosis.times, chances, returns, strict=True)
            ],
        }

    def _document(self) -> Document:
        return death_bond.describe(self.to_dict())

    def _figure(self) -> "Figure":
        return death_bond.draw(self.to_dict())

    def _sensitivity(self) -> list[Table]:
        by_price = by_rate(self, "With the investor's rate, the price of money", "investor_rate", _COLUMNS)
        return [by_price, by_prognosis(self, prognosis_of(self._problem), _COLUMNS)]
