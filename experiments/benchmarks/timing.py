"""What the benchmarks share."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from numpy.typing import NDArray

T = TypeVar("T")
Array: TypeAlias = NDArray[Any]
IMPORTS = "import numpy, pandas, scipy.optimize"


@dataclass(frozen=True)
class Line:
    """One comparison, in seconds for the whole work."""

    work: str
    beside: str
    ours: float
    theirs: float
    goal: float
    check: str


def in_units(work: str, seconds: float, goal: float, one: float, check: str = "") -> Line:
    """Return the line for a goal of so many units, where `one` is the time of a `unit`."""
    took = f"{seconds / one:.2g} units"
    return Line(work, f"{goal:g} units", seconds, goal * one, 1, f"{took}; {check}" if check else took)


def timed(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def footprint(work: Callable[[int], Callable[[], Any]], scale: int) -> str:
    """Return the time and the peak memory of some work, in a process that has done nothing else."""
    run = work(scale)
    seconds, _ = timed(lambda: run() is None, 1)
    if seconds < 20:  # the first run also pays for imports and caches
        seconds, _ = timed(lambda: run() is None, 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return f"{seconds:.3g} s | {peak:,.0f} MB"


def require(holds: Any, what: str) -> None:
    """Stop where the answers differ, since a ratio would then mean nothing."""
    if not holds:
        raise SystemExit(f"The answers disagree: {what}")


def tk(probability: Any, gamma: Any, complement: Any = None) -> Any:
    """Tversky and Kahneman's weighting, for the peers' objectives."""
    raised = probability**gamma
    return raised / (raised + (1 - probability if complement is None else complement) ** gamma) ** (1 / gamma)


def paper_constants(survival: Any, gamma: Any, rate: Any) -> tuple[Any, Any]:
    """A_c and A_p of a four-year prognosis, for numbers or arrays."""
    v, alive = 1 / (1 + rate), survival[0] * survival[1]
    w1, w2, w3 = (tk(1 - s, gamma) for s in (survival[0], alive, alive * survival[2]))
    return v * (w1 + v * (w2 - w1 + v * (w3 - w2 + v * (1 - w3)))), v * (1 - w1 + v * (1 - w2 + v * (1 - w3)))


def unit() -> float:
    """Return the time that a new interpreter takes to import the usual scientific libraries."""
    return timed(lambda: subprocess.run([sys.executable, "-c", IMPORTS], check=True), 7)[0]
