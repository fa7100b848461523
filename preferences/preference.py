"""A preference: a utility, a criterion, present bias (quasi-hyperbolic discounting) and ambiguity (α-maxmin)."""

from collections.abc import Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, get_args
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, PerCase, check_field, checked, distribution
from preferences.batch import Batched, take
from preferences.criteria import Criterion, Disappointment, RankDependence, check_criterion, checked_value
from preferences.errors import InputError, conflict, invalid
from preferences.ranking import decision_weights
from preferences.tolerances import PRECISION, ROUNDING
from preferences.utilities import Linear, OverWealth, Utility, check_rising, is_built_in
from preferences.weightings import NoWeighting, Weighting, check_weighting

Basis = Literal["cash-flows", "present-value"]
TIME_AND_DOUBT = ("present_bias", "ambiguity", "pessimism")
#: Lotteries over sums of every size, on which a subclass is tried.
_PROBES = np.multiply.outer(np.geomspace(0.01, 1e7, 28), [[1, 3], [-1, 2]]).reshape(-1, 2)
#: Those that have passed, by `id`, since a preference with arrays has no hash.
_CHECKED: "WeakValueDictionary[int, Preference]" = WeakValueDictionary()


@dataclass(frozen=True)
class Preference(Batched):
    """How a person values risk.

    Parameters
    ----------
    utility
        Any `Utility`.
    weighting
        Applied to probabilities cumulated from the best outcome.
    loss_weighting
        If given, outcomes below 0 take this one, cumulated from the worst, as in prospect theory.
    basis
        "cash-flows" discounts the utility of each flow; "present-value" takes the utility of the
        discounted flows.
    present_bias
        Every flow from one year on counts this many times its discounted worth (Laibson 1997).
    disappointment
        Gul's θ: an outcome below the value counts 1 + θ times. It goes with no weighting.
    ambiguity, pessimism
        Survival may be raised to the power 1 / `ambiguity`, 1 or `ambiguity`. The value is `pessimism` times the
        least of the three, plus the rest times the greatest.
    criterion
        Your own `Criterion`, in place of a weighting or of disappointment.

    Raises
    ------
    ValueError
        For a utility that falls or is not 0 at 0, a weighting that does not rise from 0 to 1, or two criteria.

    Examples
    --------
    >>> float(Preference(Power(0.5)).certainty_equivalent([100, 0], [0.5, 0.5]))
    25.0
    """

    utility: Utility
    weighting: Weighting = field(default_factory=NoWeighting)
    loss_weighting: Weighting | None = None
    basis: Basis = "cash-flows"
    _: KW_ONLY
    present_bias: PerCase = 1.0
    disappointment: PerCase = 0.0
    ambiguity: PerCase = 1.0
    pessimism: PerCase = 1.0
    criterion: Criterion | None = None

    def __post_init__(self) -> None:
        if self.basis not in get_args(Basis):
            raise invalid("basis", f'is {self.basis!r}; give "cash-flows" or "present-value"')
        if not isinstance(self.utility, Utility):
            raise invalid("utility", f"is {self.utility!r}; give an instance of a subclass of Utility")
        if not isinstance(self.weighting, Weighting) or not isinstance(self.loss_weighting, Weighting | None):
            raise InputError("a weighting must be an instance of a subclass of Weighting")
        if not is_built_in(self.utility) and not np.all(np.abs(self.utility(np.zeros(1))) < ROUNDING):
            raise InputError("the utility of 0 must be 0, so that no flow adds nothing; subtract u(0)")
        check_rising(self.utility, [-1e-3, 1e-3])
        for weighting in (self.weighting, self.loss_weighting):
            if weighting is not None and not is_built_in(weighting):
                check_weighting(weighting)
        check_field(self, "present_bias", above=0, most=2, hint="1 is no bias, and 0.7 is usual")
        check_field(self, "disappointment", above=-1, most=1000)
        check_field(self, "ambiguity", least=1, most=10, hint="1 is no doubt")
        check_field(self, "pessimism", least=0, most=1)
        self._check_criteria()

    def _check_criteria(self) -> None:
        if not isinstance(self.criterion, Criterion | None):
            raise invalid("criterion", f"is {self.criterion!r}; give an instance of a subclass of Criterion")
        if self.criterion is not None:
            check_criterion(self.criterion)
        if self.criterion is not None and np.any(self.disappointment):
            raise conflict("criterion", "does not go with disappointment, which is a criterion itself; remove one")
        if has_a_weighting(self) and (self.criterion is not None or np.any(self.disappointment)):
            name = "disappointment" if self.criterion is None else "criterion"
            raise conflict(name, 'does not go with a weighting; give the weighting "none", or a model that has none')

    def value(self, outcomes: ArrayLike, probabilities: ArrayLike) -> Any:
        """Return the value of lotteries; -inf for one with an outcome that cannot be borne.

        A lottery is paid today, at known chances, so neither present bias nor ambiguity bears on it.

        Parameters
        ----------
        outcomes, probabilities : array_like, shape (..., n)
            The leading axes broadcast against each other and against array parameters.

        Returns
        -------
        float or ndarray, shape (...)
        """
        utilities, chances = self._lottery(outcomes, probabilities)
        borne = utilities > -np.inf
        finite = np.where(borne, utilities, 0.0)
        if type(self).weights is Preference.weights:
            value = _by_its_keys(self, np.moveaxis(finite, 0, -1), np.moveaxis(chances, 0, -1))
        else:
            value = (np.moveaxis(finite, 0, -1) * self.weights(outcomes, probabilities)).sum(axis=-1)
        return np.where((~borne & (chances > 0)).any(axis=0), -np.inf, value)[()]

    def certainty_equivalent(self, outcomes: ArrayLike, probabilities: ArrayLike) -> Any:
        """Return the sure amount that is as good as each lottery; shapes as in `value`."""
        value = self.value(outcomes, probabilities)
        if np.any(np.isneginf(value)):
            raise InputError("an outcome is a loss that this utility cannot bear; give it more wealth")
        amount = self.utility.inverse(value)
        if not np.all(np.isfinite(amount)):
            raise InputError("the utility is flat at these outcomes; give it a lower risk_aversion")
        return np.asarray(amount)[()]

    def weights(self, outcomes: ArrayLike, probabilities: ArrayLike) -> Array:
        """Return the decision weight of each outcome, shape (..., n)."""
        utilities, chances = self._lottery(outcomes, probabilities)
        if self.criterion is not None:
            raise InputError("a criterion of your own gives a value, but no weights; call `value`")
        if np.any(self.disappointment):
            value = Preference(self.utility, disappointment=self.disappointment).value(outcomes, probabilities)
            weights = chances * (1 + self.disappointment * (utilities < value))
            return np.moveaxis(np.asarray(weights / weights.sum(axis=0)), 0, -1)
        order, ranked = decision_weights(utilities, chances, self.weighting, self.loss_weighting)
        return np.moveaxis(np.take_along_axis(ranked, np.argsort(order, axis=0), axis=0), 0, -1)

    def _lottery(self, outcomes: ArrayLike, probabilities: ArrayLike) -> tuple[Array, Array]:
        """Utilities and chances, with the outcomes along the first axis."""
        amounts = np.atleast_1d(checked("outcomes", outcomes))
        check_rising(self.utility, amounts)
        chances = distribution("probabilities", probabilities)
        if amounts.shape[-1] != chances.shape[-1]:
            raise InputError(f"there are {amounts.shape[-1]} outcomes but {chances.shape[-1]} probabilities")
        probes = [part(np.array(0.5)) for part in (self.utility, self.weighting, self.loss_weighting) if part]
        probes.append(np.asarray(self.disappointment))
        leading = np.broadcast_shapes(amounts.shape[:-1], chances.shape[:-1], *map(np.shape, probes))
        shape = (*leading, amounts.shape[-1])
        amounts, chances = (np.moveaxis(np.broadcast_to(a, shape), -1, 0) for a in (amounts, chances))
        with np.errstate(all="ignore"):
            return self.utility(amounts), chances


def value_of(preference: Preference, worths: Array, probabilities: Array) -> Array:
    """Return the value of scenarios with finite worths. They run along the last axis, as do their probabilities.

    Every problem gets its value here, or by a quicker way that holds only if the preference `is_rank_dependent`.
    """
    if _is_overridden(preference):
        _check_override(preference)
        return checked_value(_Overridden(preference), f"of {type(preference).__name__}", worths, probabilities)
    return _by_its_keys(preference, worths, probabilities)


def _by_its_keys(preference: Preference, worths: Array, probabilities: Array) -> Array:
    if preference.criterion is not None:
        return checked_value(preference.criterion, type(preference.criterion).__name__, worths, probabilities)
    if np.any(preference.disappointment):
        return Disappointment(preference.disappointment)(worths, probabilities)
    return RankDependence(preference.weighting, preference.loss_weighting)(worths, probabilities)


@dataclass(frozen=True)
class _Overridden(Criterion):
    """A subclass's own `value` or `weights`. Those take money, so they get the worths under a linear utility."""

    preference: Preference

    def __call__(self, worths: Array, probabilities: Array) -> Array:
        return np.asarray(altered(self.preference, utility=Linear()).value(worths, probabilities))


def _check_override(preference: Preference) -> None:
    """Refuse a subclass whose value does not follow from the utilities alone."""
    if id(preference) in _CHECKED:
        return
    one = take(preference, slice(1))
    with np.errstate(all="ignore"):
        utilities = np.asarray(one.utility(_PROBES))
        probes, utilities = (each[np.isfinite(utilities).all(axis=1)] for each in (_PROBES, utilities))
        odds = np.broadcast_to([0.3, 0.7], probes.shape)
        of_money, of_utilities = one.value(probes, odds), altered(one, utility=Linear()).value(utilities, odds)
    if not np.allclose(of_money, of_utilities, rtol=PRECISION, atol=0):
        raise invalid(
            "preference",
            "has its own `value` or `weights`, which judge sums of money otherwise than by `self.utility`, but a "
            "problem's scenarios have flows at several dates. Subclass preferences.Criterion, which takes their worths",
        )
    _CHECKED[id(preference)] = preference


def altered(preference: Preference, **changes: Any) -> Preference:
    """Return a copy with other fields. Unlike `replace`, it keeps whatever a subclass has added."""
    other = copy(preference)
    vars(other).update(changes)
    return other


def sharing_time_and_doubt(preference: Preference, like: Preference) -> Preference:
    """Return it with the basis, the present bias and the doubt of another, which go with any model."""
    return altered(preference, **{name: getattr(like, name) for name in ("basis", *TIME_AND_DOUBT)})


def _is_overridden(preference: Preference) -> bool:
    return type(preference).value is not Preference.value or type(preference).weights is not Preference.weights


def has_its_own_criterion(preference: Preference) -> bool:
    """Return whether the criterion is a user's, of which nothing is known: it may even fall when a flow rises."""
    return preference.criterion is not None or _is_overridden(preference)


def is_rank_dependent(preference: Preference) -> bool:
    """Return whether a scenario's weight follows from its chance and its rank alone."""
    return not (has_its_own_criterion(preference) or np.any(preference.disappointment))


def has_a_weighting(preference: Preference) -> bool:
    """Return whether chances count otherwise than at face value."""
    return not {type(preference.weighting), type(preference.loss_weighting)} <= {NoWeighting, type(None)}


def is_a_mean(preference: Preference) -> bool:
    """Return whether the value under one prognosis is the mean of the worths."""
    return is_rank_dependent(preference) and not has_a_weighting(preference)


def bias_at(present_bias: PerCase, years: Array) -> Array:
    """Return what multiplies the discount factor of each date: quasi-hyperbolic discounting."""
    return np.where(years >= 1, present_bias, 1.0)


def doubted_powers(preference: Preference) -> list[PerCase]:
    """Return the powers, other than 1, to which survival may be raised."""
    return [1 / preference.ambiguity, preference.ambiguity] if np.any(preference.ambiguity != 1) else []


def across_beliefs(preference: Preference, values: Sequence[Array]) -> Array:
    """Return the α-maxmin of the values under each prognosis. What cannot be borne under one is not under any."""
    if len(values) == 1:
        return values[0]
    least, greatest = np.min(values, axis=0), np.max(values, axis=0)
    with np.errstate(invalid="ignore"):
        return np.where(least > -np.inf, least + (1 - preference.pessimism) * (greatest - least), -np.inf)


def lacks_wealth(preference: Preference) -> bool:
    """Return whether the utility has a wealth, and leaves it to the problem."""
    return isinstance(preference.utility, OverWealth) and preference.utility.wealth is None


def with_wealth(preference: Preference, wealth: PerCase) -> Preference:
    """Return the preference at this wealth, if its utility has one."""
    if not isinstance(preference.utility, OverWealth):
        return preference
    return altered(preference, utility=replace(preference.utility, wealth=wealth))  # type: ignore[type-var]


def with_default_wealth(preference: Preference, wealth: PerCase) -> Preference:
    """Return the preference at this wealth, unless its utility was given one of its own."""
    return with_wealth(preference, wealth) if lacks_wealth(preference) else preference
