"""The named models, from expected value and expected utility to cumulative prospect theory."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypedDict, Unpack

from preferences.arrays import PerCase
from preferences.criteria import Criterion
from preferences.errors import InputError, invalid, laid_at
from preferences.preference import Basis, Preference
from preferences.utilities import Linear, Power, Prospect
from preferences.weightings import LinearInLogOdds, NoWeighting, Prelec, TverskyKahneman, Weighting

GAMMA, GAMMA_LOSS, DISAPPOINTMENT = 0.61, 0.69, 1.0
WEIGHTINGS: dict[str, Any] = {"none": NoWeighting, "tk": TverskyKahneman, "prelec": Prelec, "log-odds": LinearInLogOdds}


class _TimeAndDoubt(TypedDict, total=False):
    present_bias: PerCase
    ambiguity: PerCase
    pessimism: PerCase


class _Attitudes(_TimeAndDoubt, total=False):
    disappointment: PerCase
    criterion: Criterion | None


def named_weighting(name: str, gamma: PerCase, delta: PerCase = 1.0, *, side: str = "") -> Weighting:
    """Return a weighting by its name in case files; `side` ends the names that the user gave its parameters."""
    if name not in WEIGHTINGS:
        raise invalid("weighting", f"is {name!r}; give one of {', '.join(WEIGHTINGS)}")
    try:
        weighting: Weighting = WEIGHTINGS[name](*(gamma, delta)[: len(fields(WEIGHTINGS[name]))])
    except InputError as error:
        key = f"{error.field}{side}"
        raise InputError(laid_at(error, key), key) from None
    return weighting


def expected_value(*, basis: Basis = "cash-flows", **attitudes: Unpack[_Attitudes]) -> Preference:
    """Money counts at face value, and so do probabilities.

    Parameters
    ----------
    basis
        "cash-flows" or "present-value", as in `Preference`.
    attitudes
        `present_bias`, `ambiguity` and the other keywords of `Preference`.

    Returns
    -------
    Preference
        The model, to give to a problem or to `decide.compare`.

    Raises
    ------
    ValueError
        For an unknown basis.

    Examples
    --------
    >>> float(expected_value().certainty_equivalent([100, 0], [0.5, 0.5]))
    50.0
    """
    return Preference(Linear(), basis=basis, **attitudes)


def expected_utility(
    curvature: PerCase = 0.6,
    *,
    wealth: PerCase | None = None,
    basis: Basis = "cash-flows",
    **attitudes: Unpack[_Attitudes],
) -> Preference:
    """Shifted power utility, with probabilities at face value.

    Parameters
    ----------
    curvature
        Below 1, each further sum counts for less.
    wealth
        What the person has already. By default the problem supplies it.
    basis
        "cash-flows" or "present-value", as in `Preference`.
    attitudes
        `present_bias`, `ambiguity` and the other keywords of `Preference`.

    Returns
    -------
    Preference
        The model, to give to a problem or to `decide.compare`.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> float(expected_utility(0.5).certainty_equivalent([100, 0], [0.5, 0.5]))
    25.0
    """
    return Preference(Power(curvature, wealth), basis=basis, **attitudes)


def rank_dependent(
    curvature: PerCase = 0.6,
    *,
    gamma: PerCase = GAMMA,
    weighting: str = "tk",
    delta: PerCase = 1.0,
    wealth: PerCase | None = None,
    basis: Basis = "cash-flows",
    **attitudes: Unpack[_Attitudes],
) -> Preference:
    """Shifted power utility, with probabilities weighted from the best outcome on.

    Parameters
    ----------
    curvature
        Below 1, each further sum counts for less.
    gamma
        The bend. Below 1, small chances count for more than their size, and large ones for less.
    weighting
        "tk", "prelec", "log-odds" or "none".
    delta
        The second parameter of "prelec" and "log-odds".
    wealth
        What the person has already. By default the problem supplies it.
    basis
        "cash-flows" or "present-value", as in `Preference`.
    attitudes
        `present_bias`, `ambiguity` and the other keywords of `Preference`.

    Returns
    -------
    Preference
        The model, to give to a problem or to `decide.compare`.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> round(float(rank_dependent(1).certainty_equivalent([100, 0], [0.1, 0.9])), 1)
    18.6
    """
    return Preference(Power(curvature, wealth), named_weighting(weighting, gamma, delta), basis=basis, **attitudes)


def prospect(
    curvature: PerCase = 0.88,
    *,
    loss_aversion: PerCase = 2.25,
    gamma: PerCase = GAMMA,
    gamma_loss: PerCase = GAMMA_LOSS,
    weighting: str = "tk",
    delta: PerCase = 1.0,
    basis: Basis = "cash-flows",
    curvature_loss: PerCase | None = None,
    delta_loss: PerCase | None = None,
    loss_unit: PerCase = 1.0,
    **attitudes: Unpack[_Attitudes],
) -> Preference:
    """Cumulative prospect theory, by default with Tversky and Kahneman's estimates of 1992.

    Parameters
    ----------
    curvature
        Below 1, each further sum counts for less.
    loss_aversion
        How many times as much a loss counts as a gain of the same size.
    gamma, gamma_loss
        The bend of the weighting, for gains and for losses.
    weighting
        "tk", "prelec", "log-odds" or "none".
    delta
        The second parameter of "prelec" and "log-odds".
    basis
        "cash-flows" or "present-value", as in `Preference`.
    curvature_loss, delta_loss
        Their own for losses; by default those for gains.
    loss_unit
        With two curvatures, the sum at which `loss_aversion` is the ratio of a loss to a gain.
    attitudes
        `present_bias`, `ambiguity` and the other keywords of `Preference`.

    Returns
    -------
    Preference
        The model, to give to a problem or to `decide.compare`.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    A fair coin for 100 either way is worse than nothing:

    >>> bool(prospect().value([100, -100], [0.5, 0.5]) < 0)
    True
    """
    return Preference(
        Prospect(curvature, loss_aversion, curvature_loss, loss_unit=loss_unit),
        named_weighting(weighting, gamma, delta),
        named_weighting(weighting, gamma_loss, delta if delta_loss is None else delta_loss, side="_loss"),
        basis,
        **attitudes,
    )


def disappointment(
    curvature: PerCase = 0.6,
    *,
    disappointment: PerCase = DISAPPOINTMENT,
    wealth: PerCase | None = None,
    basis: Basis = "cash-flows",
    **attitudes: Unpack[_TimeAndDoubt],
) -> Preference:
    """Shifted power utility, with Gul's aversion to disappointment.

    Parameters
    ----------
    curvature, wealth, basis
        As in `expected_utility`.
    disappointment
        θ: an outcome below the value counts 1 + θ times.
    attitudes
        `present_bias`, `ambiguity` and `pessimism`, as in `Preference`.

    Returns
    -------
    Preference
        The model, to give to a problem or to `decide.compare`.

    Raises
    ------
    ValueError
        For a number outside its range. The message names the parameter.

    Examples
    --------
    >>> round(float(disappointment(1).certainty_equivalent([90, 0], [0.5, 0.5])), 6)
    30.0
    """
    return Preference(Power(curvature, wealth), basis=basis, disappointment=disappointment, **attitudes)


#: The four that are compared and fitted unless others are named.
MODELS: dict[str, Callable[..., Preference]] = {
    "expected-value": expected_value,
    "expected-utility": expected_utility,
    "rank-dependent": rank_dependent,
    "prospect": prospect,
}
