"""Mortality multipliers, or table ratings: a table scaled to a life expectancy, with a constant force in each year.

Rows are lives and columns are years. A hazard is −log(1 − q).
"""

from typing import Literal, get_args

import numpy as np

from preferences.arrays import Array, PerCase, bisect
from preferences.errors import InputError, invalid
from preferences.tolerances import TINY

Statistic = Literal["mean", "median"]
Scaling = Literal["force", "q"]

#: Stands for the infinite hazard of a year of certain death, under any multiplier.
CERTAIN = 1e12
SMALLEST, LARGEST = 1e-4, 1e6
#: The monthly hazards that spread such a year's deaths evenly over it.
EVENLY = np.append(np.log1p(1 / np.arange(11, 0, -1)), CERTAIN)


def check_statistic(statistic: str) -> None:
    if statistic not in get_args(Statistic):
        raise invalid("statistic", f'is {statistic!r}; give "mean" or "median"')


def is_certain(hazards: Array) -> Array:
    """Return which yearly hazards stand for certain death, whatever they were multiplied by."""
    return hazards >= 0.5 * CERTAIN * SMALLEST


def hazards_of(rates: Array) -> Array:
    """Return the yearly hazards of probabilities of death."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-rates), CERTAIN)


def scaled_rates(rates: Array, multiplier: PerCase, scaling: Scaling) -> Array:
    """Return a closed table's rates under a multiplier; certain death stays certain."""
    if scaling == "q":
        return np.where(rates == 1, 1.0, np.minimum(rates * multiplier, 1))
    return np.asarray(-np.expm1(-multiplier * hazards_of(rates)))


def cumulative_hazards(hazards: Array) -> Array:
    """Return the hazard accumulated before each year."""
    totals = np.zeros_like(hazards)
    np.cumsum(hazards[..., :-1], axis=-1, out=totals[..., 1:])
    return totals


def months_in_year(force: Array) -> Array:
    """Return Σ exp(−force·j/12) over j = 0 … 11."""
    force = np.where(force == 0, 1e-100, force)
    return np.asarray(np.expm1(-force) / np.expm1(force * (-1 / 12)))


def months_to_death(hazards: Array, reached: PerCase) -> Array:
    """Return the time in months at which each row has accumulated the hazard `reached`, (rows, 1)."""
    years = np.clip((reached - cumulative_hazards(hazards)) / np.maximum(hazards, TINY), 0, 1)
    return np.asarray(12 * years.sum(axis=-1))


def life_expectancy(hazards: Array, statistic: Statistic = "mean") -> Array:
    """Return each row's life expectancy in months. The mean is Σ S(month) + 0.5.

    Those who reach the table's last year die evenly through it, which its hazard cannot say.
    """
    before = cumulative_hazards(hazards)
    reaching = np.exp(-before[..., -1])
    if statistic == "median":
        return np.asarray(months_to_death(hazards, np.log(2)) + 12 * (1 - 0.5 / np.maximum(reaching, 0.5)))
    # The sum has those who reach the last year die in its first month, where on average they live 5.5 more.
    return np.asarray((np.exp(-before) * months_in_year(hazards)).sum(axis=-1) - 0.5 + 5.5 * reaching)


def fit_multiplier(rates: Array, months: float, statistic: Statistic, scaling: Scaling) -> float:
    """Return the multiplier under which one life's rates give the life expectancy."""

    def expectancy(log_multiplier: PerCase) -> Array:
        return life_expectancy(hazards_of(scaled_rates(rates, np.exp(log_multiplier), scaling)), statistic)

    low, high = np.log(SMALLEST), np.log(LARGEST)
    if not expectancy(high) < months <= expectancy(low):
        raise InputError(unreachable(months, float(expectancy(high)), float(expectancy(low))), "life_expectancy_months")
    return float(np.exp(bisect(lambda log_multiplier: expectancy(log_multiplier) >= months, low, high)))


def unreachable(months: float, shortest: float, longest: float) -> str:
    return (
        f"life_expectancy_months is {months:g}, which the table cannot give at this age; "
        f"give more than {shortest:.1f} and at most {np.floor(longest):.0f}"
    )
