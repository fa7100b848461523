"""Batches of resale decisions, each with its own parameters."""

from collections.abc import Callable
from typing import Any

import numpy as np

import decide
import preferences
from experiments.benchmarks.timing import Array, Line, paper_constants, require, timed
from problems import Resale
from problems.actuarial import Policy, Prognosis

_RANGES = {"premium": (0.5, 6), "price": (5, 100), "rate": (0, 0.08), "curvature": (0.5, 0.95), "gamma": (0.5, 0.9)}


def _cases(count: int) -> dict[str, Array]:
    random = np.random.default_rng(0)
    cases = {name: random.uniform(*span, count) for name, span in _RANGES.items()}
    return {**cases, "survival": random.uniform(0.05, 0.6, (count, 3))}


def _solver(count: int, model: Callable[..., preferences.Preference], solver: str) -> Callable[[], Any]:
    cases = _cases(count)
    return lambda: decide.solve(
        Resale(
            policy=Policy(100, cases["premium"]),
            prognosis=Prognosis.from_yearly_survival(cases["survival"]),
            preference=model(cases["curvature"], gamma=cases["gamma"]),
            discount_rate=cases["rate"],
            price=cases["price"],
        ),
        solver,
    )


def _each(count: int, sample: int) -> list[tuple[Any, ...]]:
    return list(zip(*(values[:sample].tolist() for values in _cases(count).values()), strict=True))


def our_closed_form(scale: int) -> Callable[[], Any]:
    """Return the work of solving a million rank-dependent decisions."""
    return _solver(1_000_000 * scale, preferences.rank_dependent, "closed-form")


def closed_form() -> list[Line]:
    """Beside SciPy's bounded search for each, and beside the bare formula."""
    from scipy.optimize import minimize_scalar

    def search(p: float, price: float, rate: float, beta: float, gamma: float, survival: list[float]) -> float:
        a_c, a_p = paper_constants(survival, gamma, rate)
        sold = (price + p) ** beta + p**beta * a_p
        return float(minimize_scalar(lambda a: -(a**beta) * sold - (100 + p - 100 * a) ** beta * a_c, bounds=(0, 1)).x)

    def formula() -> tuple[Array, Array]:
        p, price, rate, beta, gamma, survival = cases.values()
        (a_c, a_p), p_beta = paper_constants(survival.T, gamma, rate), p**beta
        sold = (price + p) ** beta + p_beta * a_p
        share = np.minimum((100 + p) / (100 + (100 * a_c / sold) ** (1 / (1 - beta))), 1)
        return share, share**beta * sold + (100 + p - 100 * share) ** beta * a_c - p_beta * (1 + a_p + a_c)

    cases, sample = _cases(1_000_000), _each(1_000_000, 2000)
    (ours, result), (bare, (shares, _)) = timed(our_closed_form(1), 5), timed(formula, 5)
    theirs, searched = timed(lambda: [search(*case) for case in sample])
    gaps = np.abs(result.share[:2000] - searched).max(), np.abs(result.share - shares).max()
    require(gaps[0] < 1e-4 and gaps[1] < 1e-9, "shares")
    work = "1,000,000 decisions, closed form"
    return [
        Line(work, "`minimize_scalar` for each (2,000 timed)", ours, theirs * 500, 1, f"shares within {gaps[0]:.0e}"),
        Line(work, "the bare NumPy formula", ours, bare, 1 / 3, f"shares within {gaps[1]:.0e}"),
    ]


def our_piecewise(scale: int) -> Callable[[], Any]:
    """Return the work of searching ten thousand prospect-theory decisions."""
    return _solver(10_000 * scale, preferences.prospect, "piecewise")


def piecewise() -> list[Line]:
    """Beside differential evolution for each, at its default tolerance and with its final polish."""
    from scipy.optimize import differential_evolution

    def evolve(p: float, price: float, rate: float, beta: float, gamma: float, survival: list[float]) -> float:
        a_c, a_p = paper_constants(survival, gamma, rate)
        b = a_c * 100**beta - 2.25 * a_p * p**beta

        def loss(x: Array) -> float:
            share = float(x[0])
            cash = share * (price + p) - p
            return float(-(cash**beta if cash >= 0 else -2.25 * (-cash) ** beta) - (1 - share) ** beta * b)

        return float(-differential_evolution(loss, [(0, 1)], rng=0).fun)

    # The lean objective holds only while no scenario is a loss.
    sample = {
        index: (p, price, rate, beta, *rest)
        for index, (p, price, rate, beta, *rest) in enumerate(_each(10_000, 1000))
        if (1 + rate) ** -4 * 100**beta > 2.25 * 4 * p**beta
    }
    ours, result = timed(our_piecewise(1), 5)
    theirs, values = timed(lambda: [evolve(*case) for case in sample.values()], 1)
    shortfall = 1 - np.array(values) / result.value[list(sample)]
    require(shortfall.min() > -1e-12, "the peer found a better optimum")
    check = f"never worse; the peer misses {(shortfall > 1e-6).sum()} of {len(sample)} by over a millionth"
    beside = f"`differential_evolution` for each ({len(sample)} timed)"
    return [Line("10,000 prospect decisions, piecewise", beside, ours, theirs * 10_000 / len(sample), 50, check)]
