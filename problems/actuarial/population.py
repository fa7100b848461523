"""Background mortality: the general population's, below which no ill person's is taken to fall."""

from functools import cache

import numpy as np

from preferences.arrays import Array
from problems.actuarial.multipliers import hazards_of
from problems.actuarial.soa import soa_table

# The US Social Security Administration's period tables, whose last year is 2007.
_TABLES = {"male": 1501, "female": 1502}


@cache
def _from_birth(sex: str) -> Array:
    return np.repeat(hazards_of(soa_table(_TABLES[sex], year=2007).rates(0)) / 12, 12)


def population_hazards(sex: str, age: float) -> Array:
    """Return the hazard of each month from an exact age, until all have died."""
    return _from_birth(sex)[round(12 * age) :]
