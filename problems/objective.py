"""The objective function, the one door between a problem and a solver: a value for G decisions in B cases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from preferences import Linear, Prospect
from preferences.arrays import Array, PerCase, by_rows
from preferences.preference import has_its_own_criterion
from preferences.tolerances import NOISE, TINY
from preferences.utilities import check_rising, is_built_in, kinks_of
from preferences.valuation import Valuation

_BLOCK = 1 << 17


@dataclass(frozen=True)
class Objective:
    """A function to maximise over one decision, for each of B cases.

    Attributes
    ----------
    function
        From decisions (G, B) to values (G, B), -inf where infeasible.
    ends : (2, B)
        Where they cross, only the isolated decisions are left.
    kinks : (n, B)
        Where the function is not smooth.
    isolated : (n, B)
        Permitted decisions outside the ends; NaN where a case has none.
    noise : (B,)
        Differences in value below this are rounding.
    terms
        Roughly the numbers that one evaluation holds in memory.
    ceiling
        From the ends of intervals (G, B) to values that nothing within them exceeds, where such are known.
    flows
        Where the function is the value of affine flows, those flows, for a solver that rewrites it.
    """

    function: Callable[[Array], Array]
    ends: Array
    kinks: Array
    isolated: Array
    noise: PerCase
    terms: int = 1
    ceiling: Callable[[Array, Array], Array] | None = None
    flows: "AffineFlows | None" = None

    def __call__(self, decisions: Array) -> Array:
        return self.in_blocks(self.function, decisions)

    def in_blocks(self, function: Callable[..., Array], *arrays: Array) -> Array:
        """Apply a function to arrays (G, B), as many rows at a time as fit the processor's cache."""
        return by_rows(function, max(_BLOCK // (self.terms * arrays[0].shape[1]), 1), *arrays, axis=0)

    def slack(self, best: Array, fraction: float) -> Array:
        """Return how far below `best` a value still ties: by that fraction, but not by much more in money.

        A steep utility is nearly level at large sums, so that values which agree may be far apart in money.
        """
        slack = fraction * np.abs(best)
        if self.flows is None or isinstance(utility := self.flows.valuation.preference.utility, Linear | Prospect):
            return np.asarray(slack)
        with np.errstate(all="ignore"):
            worth = utility.inverse(best)
            in_money = utility(worth) - utility(worth - 100 * fraction * np.abs(worth))
            return np.where(np.isfinite(worth), np.fmin(slack, in_money), slack)

    def isolated_values(self) -> Array:
        """Return the value of each `isolated` decision; -inf where a case has none."""
        if not len(self.isolated):
            return self.isolated
        return np.where(np.isnan(self.isolated), -np.inf, self(np.nan_to_num(self.isolated)))

    def straight_parts(self) -> list["Objective"]:
        """Return the objective on each stretch where its flows are affine, for the solvers that rely on that."""
        if self.flows is None or not self.flows.bends:
            return [self]
        return [
            replace(self.flows, bends=()).objective(ends, self.isolated) for ends in self.flows.stretches(self.ends)
        ]

    def rugged(self) -> "RuggedObjective":
        """Return the same function for the pruning search. Its flows must be affine, under one valuation."""
        assert self.flows is not None
        valuation, (low, high) = self.flows.valuation, self.ends
        at_low, at_high = np.moveaxis(self.flows.amounts(self.ends), 1, 0)
        width = np.maximum(high - low, TINY)
        # With two units to each case, the kinks of all cases lie on one line.
        kinks = (2 * np.arange(len(low)) + np.clip((self.kinks - low) / width, 0, 1))[self.kinks > low]
        kinks.sort()

        def amounts(cases: Array, decisions: Array) -> Array:
            along = (decisions - low[cases]) / width[cases]
            return np.asarray((1 - along) * at_low[:, cases] + along * at_high[:, cases])[..., None]

        def function(cases: Array, decisions: Array) -> Array:
            pieces = np.searchsorted(kinks, 2 * cases + (decisions - low[cases]) / width[cases])
            return np.array([valuation(amounts(cases, decisions))[:, 0], pieces])

        def ceiling(cases: Array, lows: Array, highs: Array) -> Array:
            return valuation(np.maximum(amounts(cases, lows), amounts(cases, highs)))[:, 0]

        rows = max(_BLOCK // self.terms, 1)
        has_many_kinks = bool((self.kinks > low).sum(axis=0).max(initial=0) > 30)
        return RuggedObjective(
            partial(by_rows, function, rows),
            partial(by_rows, ceiling, rows) if self.ceiling else None,
            self.ends,
            self.terms,
            has_many_kinks,
        )

    def edges(self) -> Array:
        """Return the ends of the smooth pieces, (pieces + 1, B), in order."""
        low, high = self.ends[0], self.ends.max(axis=0)
        inside = (self.kinks > low) & (self.kinks < high)
        kinks = np.sort(np.where(inside, self.kinks, high), axis=0)[: inside.sum(axis=0).max(initial=0)]
        edges = np.vstack([low, kinks, high])
        keep = np.append(True, (np.diff(edges, axis=0) > 0).any(axis=1))
        return edges[keep] if keep.sum() > 1 else edges[[0, -1]]


@dataclass(frozen=True)
class RuggedObjective:
    """The same door for functions whose kinks and jumps are too many to list.

    Each function takes flat arrays, with the number of a case beside each decision.

    Attributes
    ----------
    function
        From cases and decisions to two rows: the values, and a label of the smooth piece that each lies on.
    ceiling
        From cases and the ends of intervals to values that nothing within them exceeds, where such are known.
    """

    function: Callable[[Array, Array], Array]
    ceiling: Callable[[Array, Array, Array], Array] | None
    ends: Array
    terms: int
    has_many_kinks: bool = True


def ends_of(bounds: tuple[PerCase, PerCase], cases: int = 1) -> Array:
    """Return two bounds as (2, B)."""
    low, high, _ = np.broadcast_arrays(*bounds, np.empty(cases))
    return np.array([low, high], dtype=float)


def noise_of(valuation: Valuation, amounts: Array) -> Array:
    """Return the rounding error (B,) in the value of the amounts of one typical decision."""
    check_rising(valuation.preference.utility, valuation.terms(amounts))
    with np.errstate(all="ignore"):
        sizes = np.abs(valuation.preference.utility(valuation.terms(amounts)))
    sizes = np.where(np.isfinite(sizes), sizes, 0) * valuation.per_term(valuation.probabilities)
    return np.asarray(NOISE * sizes.sum(axis=0)[0])


@dataclass(frozen=True)
class AffineFlows:
    """Amounts that are affine in the decision between `bends`, in scenarios whose probabilities do not depend on it.

    Each amount must only rise or only fall across the bends, which are in order.
    """

    valuation: Valuation
    amounts: Callable[[Array], Array]
    bends: Sequence[Array] = ()

    def stretches(self, ends: Array) -> list[Array]:
        """Return the ends of each stretch without a bend."""
        low, high = ends
        edges = [low, *(np.clip(bend, low, high) for bend in self.bends), high]
        return [np.where(low <= high, pair, ends) for pair in pairwise(edges)]

    def values(self, decisions: Array) -> Array:
        return self.valuation(self.amounts(decisions))

    def ceilings(self, lows: Array, highs: Array) -> Array:
        """Return values that no decision between `lows` and `highs` exceeds.

        An affine flow is at most the larger of its values at the ends, and none of our criteria falls when one rises.
        """
        return self.valuation(np.maximum(self.amounts(lows), self.amounts(highs)))

    def kinks(self, ends: Array) -> Array:
        """Return the decisions at which a sum of money crosses a kink of the utility."""
        if self.bends:
            straight, stretches = replace(self, bends=()), self.stretches(ends)
            return np.vstack([*(low for low, _ in stretches), *map(straight.kinks, stretches)])
        low, high = ends
        start, end = np.moveaxis(self.valuation.terms(self.amounts(ends)), 1, 0)
        with np.errstate(all="ignore"):
            fractions = [(kink - start) / (end - start) for kink in kinks_of(self.valuation.preference.utility)]
        inside = [np.where((fraction > 0) & (fraction < 1), fraction, 0) for fraction in fractions]
        return np.asarray(low + (high - low) * np.concatenate([ends[:0], *inside]))

    def objective(self, ends: Array, isolated: Array | None = None, kinks: Array | None = None) -> Objective:
        """Return the objective between `ends`; its kinks are found, unless they are given."""
        if not is_built_in(utility := self.valuation.preference.utility):
            check_rising(utility, self.valuation.terms(self.amounts(ends)))
        return Objective(
            self.values,
            ends,
            self.kinks(ends) if kinks is None else kinks,
            ends[:0] if isolated is None else isolated,
            noise_of(self.valuation, self.amounts(ends.mean(axis=0)[None])),
            max(self.valuation.discounts.shape[:2]),
            None if has_its_own_criterion(self.valuation.preference) else self.ceilings,
            self,
        )


@dataclass(frozen=True)
class TreeObjective:
    """The door for a sequence of choices, each a number. Sequences are rows, filled up with −1.

    Attributes
    ----------
    followers
        From sequences of one length to whether each choice may come next, (sequences, choices).
    figures
        From any sequences to a row of figures for each, all NaN for one that is not allowed.
    ranking
        From such figures to the order of their rows, the best first.
    families
        A label for each choice, the same for those that differ only in degree.
    """

    followers: Callable[[Array], Array]
    figures: Callable[[Array], Array]
    ranking: Callable[[Array], Array]
    families: Array
