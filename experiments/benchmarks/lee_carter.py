"""A Poisson Lee–Carter fit, on deaths simulated at the size of a national population."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from experiments.benchmarks.timing import Array, Line, require, timed
from problems.actuarial import LeeCarter

_PEER_PYTHON = Path(".venv-pystmomo/bin/python")
_PEER = """
import json, sys, timeit
import numpy as np, pystmomo
deaths, exposure, ages, years = map(np.array, json.load(sys.stdin))
fit = lambda: pystmomo.lc().fit(deaths, exposure, ages=ages, years=years, wxt=np.ones(deaths.shape))
print(json.dumps([min(timeit.repeat(fit, number=1, repeat=10)), float(fit().deviance)]))
"""


def _data(years: int) -> tuple[Array, Array, Array, Array]:
    random, ages = np.random.default_rng(0), np.arange(101)
    a = np.log(0.015 * np.exp(-2.0 * ages) + 4e-4 + 3e-5 * np.exp(0.1 * ages))
    b, k = 0.02 - 0.00018 * ages, np.cumsum(random.normal(-1.7, 2, years)) * 51 / years
    exposure = np.tile(350_000 * np.exp(-np.cumsum(np.exp(a)))[:, None], years)
    # Real deaths vary more than Poisson counts do.
    log_rates = a[:, None] + np.outer(b, k - k.mean()) + random.normal(0, 0.04, exposure.shape)
    return random.poisson(exposure * np.exp(log_rates)).astype(float), exposure, ages, 1961 + np.arange(years)


def ours(scale: int) -> Callable[[], Any]:
    """Return the work of fitting 101 ages and 51 years."""
    data = _data(51 * scale)
    return lambda: LeeCarter.fit(*data).deviance


def compare() -> list[Line]:
    """Beside pystmomo, timed within its own interpreter."""
    if not _PEER_PYTHON.exists():
        raise SystemExit("pystmomo's environment is missing; run `make bench`")
    data = json.dumps([array.tolist() for array in _data(51)])
    output = subprocess.run([_PEER_PYTHON, "-c", _PEER], input=data, capture_output=True, text=True, check=True).stdout
    (theirs, their_deviance), (time, deviance) = json.loads(output), timed(ours(1), 10)
    require(abs(deviance / their_deviance - 1) < 1e-5, f"deviances of {deviance} and {their_deviance}")
    check = f"deviance {deviance:,.2f} and {their_deviance:,.2f}"
    return [Line("Lee–Carter, 101 ages × 51 years", "pystmomo", time, theirs, 3, check)]
