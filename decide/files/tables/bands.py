"""Expanding an abridged life table, whose rows are bands of ages, into a complete one."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from decide.files.tables.grids import Entry
from preferences.arrays import Array
from preferences.errors import InputError
from problems.actuarial.tables import OLDEST_AGE


def spans_of(entries: Sequence[Entry], file: str, *, starts_will_do: bool) -> list[int]:
    """Return how many ages each row stands for; 1 for an open band."""
    spans = []
    for (_, (first, last), _), (line, (following, _), _) in pairwise(entries):
        # American tables write the year of age from 0 to 1 as 0-1, and a band likewise as 5-10.
        if not (following in (first + 1, last + 1, last) or starts_will_do) or last > following:
            raise InputError(
                f"{file}, row {line}: age {following} follows {first}; give a row for every age, or bands such as 60-64"
            )
        spans.append(following - first)
    first, last = entries[-1].ages
    if last == math.inf or max(spans, default=1) == 1:
        return [*spans, 1]
    ends_on_the_next = entries[-2].ages[1] == first
    return [*spans, spans[-1] if last == first else int(min(last, OLDEST_AGE)) - first + (not ends_on_the_next)]


def are_evenly_spaced(entries: Sequence[Entry]) -> bool:
    """Return whether the ages after childhood go in fives or tens, as no missing row would make them."""
    steps = np.diff([entry.ages[0] for entry in entries if entry.ages[0] >= 5]).tolist()
    return len(steps) > 1 and set(steps) in ({5}, {10})


def yearly_rates(chances: Array, spans: Sequence[int]) -> Array:
    """Return a q for each age, such that each band keeps its chance of dying.

    Within a band, the logarithm of the force follows the line through the middles of the bands.
    """
    from scipy.interpolate import make_interp_spline

    survived = int(np.argmax(np.append(chances, 1) >= 1))
    widths, hazards = np.array(spans[:survived], int), -np.log1p(-chances[:survived])
    band, shape = np.repeat(np.arange(survived), widths), np.ones(widths.sum())
    if survived > 1 and hazards.all():
        line = make_interp_spline(np.cumsum(widths) - widths / 2, np.log(hazards / widths), k=1)
        shape = np.exp(line(np.arange(len(band)) + 0.5))
    rates = -np.expm1(-shape * (hazards / np.bincount(band, shape))[band])
    return np.append(rates, chances[survived : survived + 1])
