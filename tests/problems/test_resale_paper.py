"""Dębicka and Heilpern (2020), with the corrections in docs/mathematics.md."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

import decide
import preferences
import reference
from experiments import published
from support import MODELS, base, resale

SOLVERS = ["closed-form", "piecewise"]


def solved(model, price, premium=1.4817, solver="auto"):
    return decide.solve(base(model, offer={"price": price}, policy={"premium": premium}), solver)


def tie_price(model, premium):
    """The price at which keeping is as good as the best sale, by the direct calculation."""

    def value(share, price):
        return reference.resale_value(share, price, reference.preference_parts(model, premium), premiums=[premium] * 4)[
            0
        ]

    def gain(price):
        bounds = (premium / (price + premium), 1)
        sale = minimize_scalar(lambda share: -value(share, price), bounds=bounds, options={"xatol": 1e-12})
        return (value(1, price) if model == "expected-value" else -sale.fun) - value(0, price)

    return brentq(gain, 10, 100, xtol=1e-12)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("model", "share", "value"),
    list(zip(MODELS, [0, 0.45971, 0.48784, 0.30210], [95.6870, 17.0323, 16.7625, 54.8758], strict=True)),
)
def test_the_base_case(model, share, value, solver):
    result = solved(model, 80, solver=solver)
    assert (result.share, result.solver) == (approx(share, abs=5e-6), solver)
    assert result.value == approx(value, abs=5e-5)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("model", "premium", "rows"), published.RESALE_OPTIMA.values(), ids=published.RESALE_OPTIMA)
def test_tables_2_to_4(model, premium, rows, solver):
    for price, (share, value) in rows.items():
        result = solved(model, tie_price(model, premium) if share is None else price, premium, solver)
        assert share is None or result.share == approx(share, abs=2e-4), price
        assert result.value == approx(value, abs=4e-3), price


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("premium", "rows"), published.RESALE_SHARES.values(), ids=published.RESALE_SHARES)
def test_tables_5_and_6(premium, rows, solver):
    for model, shares in rows.items():
        for price, share in zip(published.RESALE_PRICES, shares, strict=True):
            assert share is None or solved(model, price, premium, solver).share == approx(share, abs=2e-4), (
                model,
                price,
            )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("model", "premium", "price", "optima"),
    [
        ("expected-value", 1.4817, 95.68704, [[0, 1]]),
        ("expected-value", 4.2057, 92.274, [[0, 1]]),
        ("prospect", 1.4817, 20.55611, [[0, 0], [0.06726, 0.06726]]),
        ("prospect", 4.2057, 19.4477, [[0, 0], [0.1778, 0.1778]]),
    ],
)
def test_the_ties_at_their_exact_prices(model, premium, price, optima, solver):
    exact = tie_price(model, premium)
    assert exact == approx(price, abs=0.5 * 10.0 ** -len(str(price).split(".")[1]))
    result = solved(model, exact, premium, solver)
    assert np.array(result.optima) == approx(np.array(optima), abs=2e-4)
    assert result.share == 0
    assert result.advice_changes[0]["price"] == approx(exact, abs=1e-4)
    assert [solved(model, exact + step, premium, solver).optima for step in (-1e-4, 1e-4)] == [
        [[0, 0]],
        [approx([optima[-1][1]] * 2, abs=2e-4)],
    ]


@pytest.mark.parametrize("solver", SOLVERS)
def test_theorem_2b_with_the_corrected_b(solver):
    b, p, preference = 94.494, 1.4817, preferences.prospect(1)
    assert resale(preference).value(0) == approx(b - 2.25 * p, abs=5e-4)
    shares = [decide.solve(resale(preference, price=price), solver).share for price in (20.5561, 60, 95)]
    assert shares == approx([0, p / (60 + p), 1])
    exact_b = resale(preference).value(0) + 2.25 * p
    assert decide.solve(resale(preference, price=exact_b - p), solver).optima == [approx([p / exact_b, 1])]
    assert decide.solve(resale(preference, price=exact_b / 2.25 - p), solver).optima == [
        approx([0, 2.25 * p / exact_b])
    ]


@pytest.mark.parametrize("curvature", [0.999, 1 - 1e-9, 1])
@pytest.mark.parametrize("make", [preferences.expected_utility, preferences.rank_dependent, preferences.prospect])
def test_the_closed_form_is_stable_up_to_a_curvature_of_one(make, curvature):
    problem = resale(make(curvature), price=np.array([0, 20, 80, 99, 500]))
    closed, searched = (decide.solve(problem, solver) for solver in SOLVERS)
    assert closed.share == approx(searched.share, abs=1e-5)
    assert closed.share[-1] == 1


@pytest.mark.parametrize(
    ("premium", "rate", "ceiling"), [(1.4817, 0.01, 96.895), (1.4817, 0.02, 95.687), (4.2057, 0.01, 93.473)]
)
def test_the_ceilings(premium, rate, ceiling):
    result = decide.solve(base(policy={"premium": premium}, investor={"discount_rate": rate}))
    assert result.price_range == {"floor": None, "ceiling": approx(ceiling, abs=5e-4)}
