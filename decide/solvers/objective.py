"""What a solver is given and what it returns. Shapes: G decisions, B cases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array, PerCase
from problems import Problem

#: Separate optima tie if their values differ by less than this fraction.
TIE = 1e-8
#: Rounding error, as a fraction of the size of the terms that make up a value.
NOISE = 1e-14
_BLOCK = 1 << 17


class NotApplicableError(ValueError):
    """The solver that was asked for cannot solve this problem."""

    def __init__(self, solver: str, reason: str) -> None:
        super().__init__(f'the {solver} solver does not apply: {reason}. Use solver "auto"')


@dataclass(frozen=True)
class Objective:
    """A function to maximise over one decision, for each of B cases.

    Attributes
    ----------
    function
        From decisions (G, B) to values (G, B), -inf where infeasible.
    ends : (2, B)
        Where they cross, only the isolated decisions are left.
    kinks, isolated : (n, B)
    noise : (B,)
        Differences in value below this are rounding.
    terms
        Roughly the numbers that one evaluation holds in memory.
    ceiling
        From the ends of intervals (G, B) to values that nothing within them exceeds, where such are known.
    """

    function: Callable[[Array], Array]
    ends: Array
    kinks: Array
    isolated: Array
    noise: PerCase
    terms: int = 1
    ceiling: Callable[[Array, Array], Array] | None = None

    @classmethod
    def of(cls, problem: Problem) -> "Objective":
        """Return a problem's objective."""
        ends, valuation = problem._ends, problem._valuation
        with np.errstate(all="ignore"):
            sizes = np.abs(valuation.preference.utility(valuation.terms(problem._amounts(ends.mean(axis=0)[None]))))
        sizes = np.where(np.isfinite(sizes), sizes, 0) * valuation.per_term(valuation.probabilities)
        kinks = np.asarray(problem.kinks(), dtype=float).reshape(-1, problem._size)
        terms = max(valuation.discounts.shape[:2])
        noise, ceiling = NOISE * sizes.sum(axis=0)[0], problem._ceilings if problem.affine else None
        return cls(problem._values, ends, kinks, problem._isolated(), noise, terms, ceiling)

    def __call__(self, decisions: Array) -> Array:
        return self.in_blocks(self.function, decisions)

    def in_blocks(self, function: Callable[..., Array], *arrays: Array) -> Array:
        """Apply a function to arrays (G, B), as many rows at a time as fit the processor's cache."""
        count, rows = len(arrays[0]), max(_BLOCK // (self.terms * arrays[0].shape[1]), 1)
        if count <= rows:
            return function(*arrays)
        return np.concatenate([function(*(each[at : at + rows] for each in arrays)) for at in range(0, count, rows)])

    def edges(self) -> Array:
        """Return the ends of the smooth pieces, (pieces + 1, B), in order."""
        low, high = self.ends[0], self.ends.max(axis=0)
        inside = (self.kinks > low) & (self.kinks < high)
        kinks = np.sort(np.where(inside, self.kinks, high), axis=0)[: inside.sum(axis=0).max(initial=0)]
        edges = np.vstack([low, kinks, high])
        keep = np.append(True, (np.diff(edges, axis=0) > 0).any(axis=1))
        return edges[keep] if keep.sum() > 1 else edges[[0, -1]]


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
            if merged and low <= merged[-1][1] + 1e-9:
                merged[-1][1] = max(merged[-1][1], high)
            else:
                merged.append([low, high])
        return merged

    @classmethod
    def joined(cls, parts: Sequence[tuple[slice | Array, "Solution"]], size: int) -> "Solution":
        """Put together the solutions of parts of a batch."""
        if len(parts) == 1:
            return parts[0][1]
        rows = max(len(part.lows) for _, part in parts)
        whole = cls(np.empty(size), np.full((rows, size), np.nan), np.full((rows, size), np.nan), np.empty(size, "i1"))
        for index, part in parts:
            whole.value[index], whole.solver[index] = part.value, part.solver
            whole.lows[: len(part.lows), index], whole.highs[: len(part.lows), index] = part.lows, part.highs
        return whole


SOLVER_NAMES = ("closed-form", "piecewise", "convex")
