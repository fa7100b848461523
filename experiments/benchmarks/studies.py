"""What many points of a resale cost, in a sweep and in a sensitivity analysis."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import decide
from experiments.benchmarks.timing import Line, in_units, require, timed, unit
from experiments.common import resale_case

_POINTS = 10_000
_RANGES = {"offer.price": (30, 90), "preference.curvature": (0.4, 0.8), "policy.premium": (1, 5)}
_CASE = resale_case("expected-utility", 4, 70) | {"prognosis": {"yearly_survival": [0.8] * 6}}


def _points(ranges: dict[str, Any]) -> pd.DataFrame:
    random = np.random.default_rng(0)
    return pd.DataFrame({key: random.uniform(low, high, _POINTS) for key, (low, high) in ranges.items()})


def compare() -> list[Line]:
    """Ten thousand points beside five units."""
    sweep = partial(decide.sweep, _CASE)
    works: dict[str, Callable[[], Any]] = {
        "sweep": partial(sweep, points=_points(_RANGES)),
        "sensitivity": partial(decide.sensitivity, _CASE, _RANGES, samples=2048),
        "sweep that varies the prognosis": partial(
            sweep, points=_points({**_RANGES, "prognosis.yearly_survival.0": (0.5, 0.9)})
        ),
    }
    at_first, times = unit(), {name: timed(work) for name, work in works.items()}
    total = [each["total"]["value"] for each in times["sensitivity"][1].indices.values()]
    require(np.allclose(total, [0.486, 0.462, 0.184], atol=0.01), "the total indices and those of a dense grid")
    one = min(at_first, unit())
    return [in_units(f"10,000 points of a resale in a {name}", seconds, 5, one) for name, (seconds, _) in times.items()]
