"""A utility composed with a probability weighting."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, PerCase, checked, distribution
from preferences.batch import Batched
from preferences.errors import InputError, invalid
from preferences.ranking import decision_weights, rank_dependent_value
from preferences.tolerances import ROUNDING
from preferences.utilities import OverWealth, Utility, check_rising, is_built_in
from preferences.weightings import NoWeighting, Weighting, check_weighting

Basis = Literal["cash-flows", "present-value"]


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

    Raises
    ------
    ValueError
        For a utility that falls or is not 0 at 0, or a weighting that does not rise from 0 to 1.

    Examples
    --------
    >>> float(Preference(Power(0.5)).certainty_equivalent([100, 0], [0.5, 0.5]))
    25.0
    """

    utility: Utility
    weighting: Weighting = field(default_factory=NoWeighting)
    loss_weighting: Weighting | None = None
    basis: Basis = "cash-flows"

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

    def value(self, outcomes: ArrayLike, probabilities: ArrayLike) -> Any:
        """Return the value of lotteries; -inf for one with an outcome that cannot be borne.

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
        value = rank_dependent_value(finite, chances, self.weighting, self.loss_weighting)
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
        leading = np.broadcast_shapes(amounts.shape[:-1], chances.shape[:-1], *map(np.shape, probes))
        shape = (*leading, amounts.shape[-1])
        amounts, chances = (np.moveaxis(np.broadcast_to(a, shape), -1, 0) for a in (amounts, chances))
        with np.errstate(all="ignore"):
            return self.utility(amounts), chances


def lacks_wealth(preference: Preference) -> bool:
    """Return whether the utility has a wealth, and leaves it to the problem."""
    return isinstance(preference.utility, OverWealth) and preference.utility.wealth is None


def with_wealth(preference: Preference, wealth: PerCase) -> Preference:
    """Return the preference at this wealth, if its utility has one."""
    if not isinstance(preference.utility, OverWealth):
        return preference
    return replace(preference, utility=replace(preference.utility, wealth=wealth))  # type: ignore[type-var]


def with_default_wealth(preference: Preference, wealth: PerCase) -> Preference:
    """The same, unless the utility was given a wealth of its own."""
    return with_wealth(preference, wealth) if lacks_wealth(preference) else preference
