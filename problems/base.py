"""What a problem is. Shapes: S scenarios, K amounts, G decisions, B cases; g and b may also be 1."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from preferences import Preference
from preferences.arrays import Array, PerCase, checked, distribution
from preferences.batch import batch_size, has_arrays
from preferences.utilities import kinks_of
from preferences.valuation import Valuation


@dataclass(frozen=True)
class Scenarios:
    """Scenarios with probabilities and dated cash flows; make them with `Scenarios.dated`.

    Flows are held as K distinct amounts (K, G, B), and for each scenario the summed discount
    factors (S, K, b) of the dates at which it pays them. A level premium is thus one amount.
    """

    _probabilities: Array
    _discounts: Array
    _amounts: Array
    #: Whether the scenarios run from the best to the worst at every decision.
    _ranked: bool = False

    @classmethod
    def dated(
        cls,
        probabilities: Sequence[ArrayLike],
        flows: Sequence[Sequence[ArrayLike]],
        times: Sequence[float] | None = None,
        discount_rate: float = 0.0,
        *,
        ranked: bool = False,
    ) -> "Scenarios":
        """Make scenarios from a row of flows for each.

        Parameters
        ----------
        probabilities, flows
            Each entry is a number, or an array computed from the decisions.
        times
            The date of each column of `flows` in years; by default 0, 1, 2, ….
        ranked
            Promises that the rows run from the best to the worst at every decision.
        """
        count, dates = len(flows), len(flows[0]) if times is None else len(times)
        if len(probabilities) != count or any(len(row) != dates for row in flows):
            raise ValueError(f"give {len(probabilities)} rows of flows, one a scenario, each with {dates} dates")
        chances = distribution("probabilities", np.moveaxis(rows_of(probabilities), 0, -1))
        amounts = checked("a flow", rows_of([flow for row in flows for flow in row]))
        when = np.arange(float(dates)) if times is None else np.array(times, dtype=float)
        factors = (1 + checked("discount_rate", discount_rate, above=-1)) ** -when
        return cls(np.moveaxis(chances, -1, 0), np.kron(np.eye(count), factors)[..., None], amounts, ranked)


def rows_of(entries: Sequence[ArrayLike]) -> Array:
    """Stack numbers and arrays of decisions into one array (entries, g, b)."""
    return np.array(np.broadcast_arrays(np.empty((1, 1)), *entries)[1:], dtype=float)


class Problem(ABC):
    """One decision between two bounds. Subclass this, with a `preference` and `scenarios`.

    Attributes
    ----------
    decision
        What the decision is called in results.
    affine
        Set it if every flow is affine in the decision and no probability depends on it.
        That permits the convex solver and proofs, and finds the kinks by itself.
    """

    preference: Preference
    decision: ClassVar[str] = "share"
    affine: ClassVar[bool] = False

    @abstractmethod
    def scenarios(self, decision: Array, /) -> Scenarios:
        """Return the scenarios for an array of decisions."""

    def bounds(self) -> tuple[PerCase, PerCase]:
        """Return the least and the greatest decision."""
        return 0.0, 1.0

    def kinks(self) -> ArrayLike:
        """Return the decisions at which the value is not smooth."""
        if not self.affine:
            return []
        (low, high), valuation = self._ends, self._valuation
        start, end = np.moveaxis(valuation.terms(self._amounts(self._ends)), 1, 0)
        with np.errstate(all="ignore"):
            fractions = [(kink - start) / (end - start) for kink in kinks_of(self._preference.utility)]
        inside = [np.where((f > 0) & (f < 1), f, 0) for f in fractions]
        return np.asarray(low + (high - low) * np.concatenate([np.zeros((0, self._size)), *inside]))

    def value(self, decision: ArrayLike) -> Any:
        """Return the value of each decision; -inf where a flow cannot be borne.

        For a batch of cases, the last axis of `decision` runs over the cases.
        """
        problem, decisions = self._as_it_stands(), np.asarray(checked(self.decision, decision))
        if problem._size > 1:
            decisions = decisions + np.zeros(problem._size)
        return problem._values(decisions.reshape(-1, problem._size)).reshape(decisions.shape)[()]

    def _as_it_stands(self) -> Self:
        """A copy with nothing cached, since a user's problem may be changed between two solves."""
        fresh = copy(self)
        for cached in ("_size", "_preference", "_ends", "_valuation"):
            vars(fresh).pop(cached, None)
        return fresh

    @cached_property
    def _size(self) -> int:
        return batch_size(self)

    @cached_property
    def _preference(self) -> Preference:
        """The preference with the problem's defaults filled in."""
        if self._size == 1 and has_arrays(self.preference):
            raise ValueError("this problem is a single case; give its preference numbers, not arrays")
        return self.preference

    @cached_property
    def _ends(self) -> Array:
        """The bounds, (2, B). Where they cross, only `_isolated` decisions are left."""
        return np.array([bound + np.zeros(self._size) for bound in self.bounds()])

    def _isolated(self) -> Array:
        """Permitted decisions (n, B) outside the bounds; NaN where a case has none."""
        return np.empty((0, self._size))

    @cached_property
    def _valuation(self) -> Valuation:
        return self._valuation_of(self.scenarios(self._ends[:1]))

    def _valuation_of(self, scenarios: Scenarios) -> Valuation:
        return Valuation(self._preference, scenarios._probabilities, scenarios._discounts, scenarios._ranked)

    def _amounts(self, decisions: Array) -> Array:
        return _spread(self.scenarios(decisions), decisions)

    def _values(self, decisions: Array) -> Array:
        if self.affine:
            return self._valuation(self._amounts(decisions))
        scenarios = self.scenarios(decisions)
        return self._valuation_of(scenarios)(_spread(scenarios, decisions))

    def _ceilings(self, lows: Array, highs: Array) -> Array:
        """For an affine problem, values (G, B) that no decision between `lows` and `highs` exceeds.

        An affine flow is at most the larger of its values at the ends, and no preference falls when a flow rises.
        """
        return self._valuation(np.maximum(self._amounts(lows), self._amounts(highs)))

    def _check(self) -> None:
        """Refuse bounds, or a promise of `affine` or `ranked`, that a user's problem gets wrong."""
        low, high = checked("a bound", self._ends)
        checked("the upper bound less the lower", high - low, least=0)
        probes = low + (high - low) * np.array([[0], [0.31], [0.73], [1]])
        scenarios = self.scenarios(probes)
        amounts, valuation = _spread(scenarios, probes), self._valuation_of(scenarios)
        line = amounts[:, :1] + (amounts[:, 3:] - amounts[:, :1]) * np.array([[0], [0.31], [0.73], [1]])
        bends = np.abs(amounts - line).max() > 1e-9 * np.abs(amounts).max()
        if self.affine and (bends or np.ptp(scenarios._probabilities, axis=1).max() > 1e-12):
            raise ValueError("the problem's flows bend, or its probabilities move; remove `affine = True`")
        unranked = Valuation(self._preference, valuation.probabilities, valuation.discounts, False)
        if not np.allclose(valuation(amounts), unranked(amounts), rtol=1e-9, atol=1e-12):
            raise ValueError("the problem's scenarios do not run from best to worst; remove `ranked=True`")


def _spread(scenarios: Scenarios, decisions: Array) -> Array:
    return np.broadcast_to(scenarios._amounts, (len(scenarios._amounts), *decisions.shape))


class MultiObjectiveProblem(ABC):
    """Any number of decisions and of objectives, all maximised; solved by NSGA-II."""

    @abstractmethod
    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        """Return the least and the greatest value of each decision."""

    @abstractmethod
    def objectives(self, decisions: Array) -> Array:
        """Return the objectives (n, objectives) of decisions (n, decisions)."""

    def constraints(self, decisions: Array) -> Array:
        """Return margins (n, constraints) that must not be negative."""
        return np.empty((len(decisions), 0))
