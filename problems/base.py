"""What a problem is, and how any problem becomes an objective. For the shapes, see `preferences.valuation`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial, singledispatch
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from preferences import Preference
from preferences.arrays import Array, PerCase, checked, distribution
from preferences.batch import batch_size, has_arrays
from preferences.errors import InputError, invalid
from preferences.preference import bias_at, doubted_powers
from preferences.tolerances import PRECISION, ROUNDING
from preferences.valuation import Discounts, Valuation
from problems.objective import AffineFlows, Objective, ends_of, noise_of


class Scenarios:
    """Scenarios with probabilities and dated cash flows. Make them with `Scenarios.dated`, in a `Problem`.

    Raises
    ------
    ValueError
        If the probabilities do not sum to 1, or the flows do not match them.

    Examples
    --------
    Someone who dislikes risk buys all the cover that is sold at a fair premium:

    >>> @dataclass(frozen=True)
    ... class Insurance(Problem):
    ...     preference: Preference
    ...     def scenarios(self, cover):
    ...         return Scenarios.dated([0.9, 0.1], [[-8 * cover], [-8 * cover - 80 * (1 - cover)]])
    >>> round(decide.solve(Insurance(expected_utility(wealth=100))).decision, 3)
    1.0
    """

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
            raise InputError(f"give {len(probabilities)} rows of flows, one a scenario, each with {dates} dates")
        chances = distribution("probabilities", np.moveaxis(rows_of(probabilities), 0, -1))
        amounts = checked("a flow", rows_of([flow for row in flows for flow in row]))
        when = np.arange(float(dates)) if times is None else np.array(times, dtype=float)
        factors = (1 + checked("discount_rate", discount_rate, above=-1)) ** -when
        discounts = np.kron(np.eye(count), factors)[..., None]
        return Flows(np.moveaxis(chances, -1, 0), discounts, amounts, ranked, dates=np.tile(when, count))


@dataclass(frozen=True)
class Flows(Scenarios):
    """Scenarios as they are held.

    There are K distinct `amounts` (K, G, B), and for each scenario the summed discount factors
    (S, K, b) of the dates at which it pays them. A level premium is thus one amount.
    """

    probabilities: Array
    discounts: Discounts
    amounts: Array
    #: Whether the scenarios run from the best to the worst at every decision.
    ranked: bool = False
    #: The date of each amount, if the discounts were made without the preference, and so lack its present bias.
    dates: Array | None = None
    #: The probabilities under each prognosis that the preference holds possible, besides the given one.
    doubts: Sequence[Array] = ()

    def under(self, preference: Preference) -> Valuation:
        """Return the valuation of any amounts in these scenarios."""
        if doubted_powers(preference) and not self.doubts:
            raise invalid("ambiguity", "is doubt about a prognosis, and this problem has none; remove it")
        discounts, ranked = self.discounts, self.ranked
        if self.dates is not None and np.any(preference.present_bias != 1):
            # The promise of an order was made for the plain discounts.
            discounts, ranked = np.asarray(discounts) * bias_at(preference.present_bias, self.dates[:, None]), False
        return Valuation(preference, self.probabilities, discounts, ranked, self.doubts)


def rows_of(entries: Sequence[ArrayLike]) -> Array:
    """Stack numbers and arrays of decisions into one array (entries, g, b)."""
    return np.array(np.broadcast_arrays(np.empty((1, 1)), *entries)[1:], dtype=float)


class Problem(ABC):
    """One decision between two bounds. `decide.solve` gives a `DecisionResult`.

    Subclass it, with a `preference` and `scenarios`. It takes what your class takes; `Scenarios` has an example.

    Attributes
    ----------
    decision
        What the decision is called in results.
    affine
        Set it if every flow is affine in the decision and no probability depends on it.
        That permits the convex solver and proofs, and finds the kinks by itself.

    Raises
    ------
    TypeError
        If `scenarios` is not defined.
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
        return _affine_flows(self).kinks(_ends(self)) if self.affine else []

    def value(self, decision: ArrayLike) -> Any:
        """Return the value of each decision; -inf where a flow cannot be borne.

        For a batch of cases, the last axis of `decision` runs over the cases.
        """
        size, decisions = batch_size(self), np.asarray(checked(self.decision, decision))
        if size > 1:
            decisions = decisions + np.zeros(size)
        return _values(self, preference_of(self), decisions.reshape(-1, size)).reshape(decisions.shape)[()]


@singledispatch
def preference_of(problem: Problem) -> Preference:
    """Return the preference, with any defaults that the problem's class has registered."""
    if has_arrays(problem.preference):
        raise InputError("this problem is a single case; give its preference numbers, not arrays")
    return problem.preference


@singledispatch
def isolated_of(problem: Problem) -> Array:
    """Return the permitted decisions outside the bounds, for a class that has registered some."""
    return np.empty((0, 1))


def objective_of(problem: Problem) -> Objective:
    """Return what a solver needs of a problem, as the problem stands now."""
    ends, isolated = _ends(problem), isolated_of(problem)
    kinks = np.asarray(problem.kinks(), dtype=float).reshape(-1, ends.shape[1])
    has_its_own_value = callable(own := type(problem).value) and own is not Problem.value
    if problem.affine and not has_its_own_value:
        return _affine_flows(problem).objective(ends, isolated, kinks)
    preference, middle = preference_of(problem), _flows(problem, ends.mean(axis=0)[None])
    noise, terms = noise_of(middle.under(preference), middle.amounts), max(middle.discounts.shape[:2])
    function = partial(_own_values, problem) if has_its_own_value else partial(_values, problem, preference)
    return Objective(function, ends, kinks, isolated, noise, terms)


def _own_values(problem: Problem, decisions: Array) -> Array:
    given = decisions if batch_size(problem) > 1 else decisions.ravel()
    values = np.asarray(problem.value(given), dtype=float)
    if values.shape != given.shape or not (values < np.inf).all():
        raise InputError(
            f"{type(problem).__name__}.value must give a number or -inf for each of an array of decisions, "
            f"but gave {'NaN or infinity' if values.shape == given.shape else f'the shape {values.shape}'}"
        )
    return values.reshape(decisions.shape)


def check_promises(problem: Problem) -> None:
    """Refuse bounds, or a promise of `affine` or `ranked`, that a user's problem gets wrong."""
    low, high = checked("a bound", _ends(problem))
    checked("the upper bound less the lower", high - low, least=0)
    fractions = np.array([[0], [0.31], [0.73], [1]])
    flows = _flows(problem, low + (high - low) * fractions)
    amounts, valuation = flows.amounts, flows.under(preference_of(problem))
    line = amounts[:, :1] + (amounts[:, 3:] - amounts[:, :1]) * fractions
    bends = np.abs(amounts - line).max() > PRECISION * np.abs(amounts).max()
    if problem.affine and (bends or np.ptp(flows.probabilities, axis=1).max() > ROUNDING):
        raise InputError("the problem's flows bend, or its probabilities move; remove `affine = True`")
    if not np.allclose(valuation(amounts), replace(valuation, ranked=False)(amounts), rtol=PRECISION, atol=ROUNDING):
        raise InputError("the problem's scenarios do not run from best to worst; remove `ranked=True`")


def _ends(problem: Problem) -> Array:
    return ends_of(problem.bounds(), batch_size(problem))


def _flows(problem: Problem, decisions: Array) -> Flows:
    """The scenarios, with amounts for every decision even where none depends on it."""
    flows = problem.scenarios(decisions)
    if not isinstance(flows, Flows):
        raise InputError(f"scenarios() returns {type(flows).__name__}; make its result with Scenarios.dated")
    return replace(flows, amounts=np.broadcast_to(flows.amounts, (len(flows.amounts), *decisions.shape)))


def _amounts(problem: Problem, decisions: Array) -> Array:
    return _flows(problem, decisions).amounts


def _values(problem: Problem, preference: Preference, decisions: Array) -> Array:
    flows = _flows(problem, decisions)
    return flows.under(preference)(flows.amounts)


def _affine_flows(problem: Problem) -> AffineFlows:
    valuation = _flows(problem, _ends(problem)[:1]).under(preference_of(problem))
    return AffineFlows(valuation, partial(_amounts, problem))


class MultiObjectiveProblem(ABC):
    """Any number of decisions and of objectives, all maximised. `decide.solve` gives a `FrontResult`.

    Subclass it, and define `bounds` and `objectives`. It takes what your class takes.

    Raises
    ------
    TypeError
        If one of those is not defined.

    Examples
    --------
    >>> class Split(MultiObjectiveProblem):
    ...     def bounds(self):
    ...         return [0], [1]
    ...     def objectives(self, decisions):
    ...         return np.hstack([decisions, 1 - decisions])
    >>> np.allclose(decide.solve(Split()).objectives.sum(axis=1), 1)
    True
    """

    @abstractmethod
    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        """Return the least and the greatest value of each decision."""

    @abstractmethod
    def objectives(self, decisions: Array) -> Array:
        """Return the objectives (n, objectives) of decisions (n, decisions)."""

    def constraints(self, decisions: Array) -> Array:
        """Return margins (n, constraints) that must not be negative."""
        return np.empty((len(decisions), 0))
