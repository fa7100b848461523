"""What a solver returns, for each of B cases."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array
from preferences.errors import UsageError
from preferences.tolerances import PRECISION


class NotApplicableError(UsageError):
    """The solver that was asked for cannot solve this problem."""

    def __init__(self, solver: str, reason: str) -> None:
        super().__init__(f'the {solver} solver does not apply: {reason}. Use solver "auto"')


@dataclass(frozen=True)
class Solution:
    """The best value (B,) and the optima as intervals (n, B), with NaN for unused rows.

    `solver` (B,) indexes `SOLVER_NAMES`. A case with no feasible decision has the value -inf.
    """

    value: Array
    lows: Array
    highs: Array
    solver: Array

    @property
    def decision(self) -> Array:
        """The smallest optimum of each case."""
        return np.asarray(np.fmin.reduce(self.lows, axis=0))

    @property
    def largest(self) -> Array:
        """The largest optimum of each case."""
        return np.asarray(np.fmax.reduce(self.highs, axis=0))

    def optima(self, case: int = 0) -> list[list[float]]:
        """Return one case's optima as disjoint [low, high] intervals, in order."""
        found = ~np.isnan(self.lows[:, case])
        merged: list[list[float]] = []
        for low, high in sorted(zip(self.lows[found, case].tolist(), self.highs[found, case].tolist(), strict=True)):
            if merged and low <= merged[-1][1] + PRECISION:
                merged[-1][1] = max(merged[-1][1], high)
            else:
                merged.append([low, high])
        return merged

    def of_case(self, case: int) -> "Solution":
        one = slice(case, case + 1)
        return Solution(self.value[one], self.lows[:, one], self.highs[:, one], self.solver[one])

    @classmethod
    def joined(cls, parts: Sequence[tuple[slice | Array, "Solution"]], size: int) -> "Solution":
        if len(parts) == 1:
            return parts[0][1]
        rows = max(len(part.lows) for _, part in parts)
        whole = cls(np.empty(size), np.full((rows, size), np.nan), np.full((rows, size), np.nan), np.empty(size, "i1"))
        for index, part in parts:
            whole.value[index], whole.solver[index] = part.value, part.solver
            whole.lows[: len(part.lows), index], whole.highs[: len(part.lows), index] = part.lows, part.highs
        return whole


SOLVER_NAMES = ("closed-form", "piecewise", "convex")
