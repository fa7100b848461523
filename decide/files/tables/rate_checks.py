"""Whether a column of a life table is qx, lx or mx by its numbers, whatever its header."""

import math

import numpy as np

from preferences.arrays import Array


def kind_by_numbers(values: Array, named: bool = False) -> str | None:
    """Survivors fall from a round number; or, in a column that the user named, from any large one."""
    values = values[~np.isnan(values)]
    if len(values) < 2:
        return None
    is_round = values[0] >= 1 and math.log10(values[0]).is_integer()
    if (np.diff(values) <= 0).all() and values[-1] < values[0] and (is_round or (named and values[0] > 1000)):
        return "l"
    return "q" if 0 <= values.min() < values[-1] <= values.max() <= 1 else None


def implied_rates(values: Array, kind: str) -> tuple[Array, Array]:
    """Return the q that a column of l or m gives for each age but the last, and where it is exact enough to tell."""
    with np.errstate(all="ignore"):
        if kind == "m":
            return -np.expm1(-values[:-1]), (values[:-1] < 0.3) & (np.diff(values) > 0).any()  # commutation's M falls
        # Small numbers that start from no radix are life expectancies or the like.
        are_survivors = not (values < 100).all() or values[0] in (1, 100)
        fewest_deaths = 5 if np.nanmax([*values, 0]) > 1 else 1e-9
        return 1 - values[1:] / values[:-1], are_survivors & (values[:-1] - values[1:] >= fewest_deaths)


def unit_of_ratio(rates: Array, deaths: Array, exposures: Array) -> float | None:
    """Return the power of ten for which the rates are the deaths over the exposures, if there is one."""
    with np.errstate(all="ignore"):
        ratios = (rates * exposures / deaths)[deaths >= 10]
    if not len(ratios := ratios[np.isfinite(ratios) & (ratios > 0)]):
        return None
    unit = 10.0 ** round(math.log10(np.median(ratios)))
    return unit if unit >= 1 and np.median(np.abs(ratios / unit - 1)) < 0.005 else None
