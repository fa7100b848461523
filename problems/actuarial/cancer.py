"""The critical-illness models of Dębicka and her co-authors for cancer, as multi-state Markov chains."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array
from preferences.errors import InputError, invalid
from problems.actuarial.multistate import Multistate
from problems.actuarial.prognosis import ILLNESSES
from problems.actuarial.tables import OLDEST_AGE, LifeTable, rates_for_term

METASTATIC = tuple(f"metastases, year {year}" for year in (1, 2, 3, 4))
YOUNGEST_FITTED = 40
# log(incidence) as a quadratic in z = (age + 0.5 − 70)/10, highest power first: a fit to
# Public Health Scotland's lung cancer incidence for 2015–19, ages 40 and over.
_INCIDENCE = {"male": (-0.2056, 0.7443, -5.7016), "female": (-0.2666, 0.6491, -5.7578)}


def _metastatic_moves(survival: Sequence[Array | float], death: str) -> dict[str, dict[str, ArrayLike]]:
    if len(survival) != 3:
        raise invalid("yearly_survival", f"has {len(survival)} rates; give three, for the first three years")
    moves: dict[str, dict[str, ArrayLike]] = {
        state: {later: chance, death: 1 - chance}
        for (state, later), chance in zip(pairwise(METASTATIC), survival, strict=True)
    }
    return {**moves, METASTATIC[-1]: {death: 1.0}}


def viatical_chain(yearly_survival: Sequence[float] = ILLNESSES["lung-cancer"]) -> Multistate:
    """Return the six-state model of 2017: four years with metastases, "died" and "dead".

    Parameters
    ----------
    yearly_survival
        The chance to go on from the first, second and third year with metastases.

    Returns
    -------
    Multistate
        The chain, from the first year with metastases.

    Raises
    ------
    ValueError
        For a chance outside 0 to 1.

    Examples
    --------
    >>> round(float(viatical_chain().probabilities()[1, 1]), 4)
    0.1717
    """
    return Multistate({**_metastatic_moves(yearly_survival, "died"), "died": {"dead": 1.0}, "dead": {}}, 0, 4)


@dataclass(frozen=True)
class CancerModel:
    """The eight-state model of 2015. Its default rates, for lung cancer, are illustrative.

    Every rate but `table` is a number or a table by age, whose last rate continues.

    Parameters
    ----------
    table
        The mortality of people without metastases, unless `ill_mortality` gives that of the ill.
    sex
        "male" or "female"; chooses the built-in `incidence`.
    incidence
        The yearly chance of falling ill.
    metastatic_share
        The share of new cases that already have metastases.
    progression
        The yearly chance that an illness without metastases develops them.
    yearly_survival
        The chance to go on from the first, second and third year with metastases.
    ill_mortality
        The mortality of those who are ill but have no metastases.

    Raises
    ------
    ValueError
        For a rate outside 0 to 1, or neither a sex nor an incidence.
    """

    table: LifeTable
    sex: str | None = None
    incidence: LifeTable | float | None = None
    metastatic_share: LifeTable | float = 0.6
    progression: LifeTable | float = 0.16
    yearly_survival: Sequence[LifeTable | float] = ILLNESSES["lung-cancer"]
    ill_mortality: LifeTable | float | None = None

    def __post_init__(self) -> None:
        if self.incidence is None and self.sex not in _INCIDENCE:
            raise InputError('the built-in incidence depends on sex; give "male" or "female", or an incidence')

    def chain(self, age: int, years: int | None = None) -> Multistate:
        """Return the chain from `age` on, for `years` or until all have died."""
        table_rates = self.table.rates(age, age)
        years = len(table_rates) + len(METASTATIC) if years is None else years

        def rates(name: str, source: LifeTable | float) -> Array:
            return rates_for_term(name, source, age, years, hold=True)

        q = np.append(table_rates, np.ones(years))[:years]
        q_ill = q if self.ill_mortality is None else np.where(q == 1, 1, rates("ill_mortality", self.ill_mortality))
        falls_ill = rates("incidence", incidence_of(self))
        spread, worsens = (rates("metastatic_share", self.metastatic_share), rates("progression", self.progression))
        survival = [rates("yearly_survival", chance) for chance in self.yearly_survival]
        transitions: dict[str, dict[str, ArrayLike]] = {
            "healthy": {
                "healthy": (1 - q) * (1 - falls_ill),
                "ill": (1 - q) * falls_ill * (1 - spread),
                METASTATIC[0]: (1 - q) * falls_ill * spread,
                "died": q,
            },
            "ill": {"ill": (1 - q_ill) * (1 - worsens), METASTATIC[0]: (1 - q_ill) * worsens, "died": q_ill},
            **_metastatic_moves(survival, "died with metastases"),
            "died": {},
            "died with metastases": {},
        }
        return Multistate(transitions, age, years)


def incidence_of(model: CancerModel) -> LifeTable | float:
    if model.incidence is not None:
        return model.incidence
    return LifeTable(np.exp(np.polyval(_INCIDENCE[str(model.sex)], (np.arange(OLDEST_AGE + 1) + 0.5 - 70) / 10)))


def illustrative_rates(model: CancerModel) -> list[str]:
    """Return the names of the built-in rates that are still in use."""
    names = ("incidence", "metastatic_share", "progression", "yearly_survival")
    return [name for name in names if getattr(model, name) == getattr(CancerModel, name)]
