"""Seeded properties of the three solvers."""

import gc
import weakref

import numpy as np
import pytest
from pytest import approx

import decide
import preferences as p
import reference
from support import MODELS, base, resale

GRID = np.unique(np.concatenate([np.linspace(0, 1, 4001), np.geomspace(1e-9, 1e-2, 300)]))


def random_terms(random, years=4, dearest=6):
    survival = random.uniform(0.05, 0.95, random.integers(0, years))
    return {
        "premium": random.uniform(0, dearest),
        "price": random.uniform(0, 110),
        "survival": survival,
        "discount_rate": random.uniform(0, 0.15),
    }


@pytest.mark.parametrize("seed", range(30))
def test_the_solvers_agree(seed):
    random = np.random.default_rng(seed)
    curvature, gamma, unit = random.uniform(0.2, 1), random.uniform(0.3, 1), 10.0 ** random.integers(-2, 8)
    terms = random_terms(random)
    terms |= {
        "benefit": 100 * unit,
        "premium": terms["premium"] * unit,
        "price": terms["price"] * unit,
        "bequest_weight": random.uniform(0.5, 2),
    }
    for preference in (
        p.expected_value(),
        p.expected_utility(curvature),
        p.rank_dependent(curvature, gamma=gamma),
        p.prospect(curvature, gamma=gamma),
    ):
        first = decide.solve(resale(preference, **terms))
        for solver in ("piecewise", "convex")[: 1 if preference.loss_weighting else 2]:
            other = decide.solve(resale(preference, **terms), solver)
            assert other.value == approx(first.value, rel=1e-8)
            assert other.share == approx(first.share, abs=1e-4)


@pytest.mark.parametrize(
    "utility",
    [
        p.CRRA(1),
        p.CRRA(3, 4e5),
        p.CRRA(0.4),
        p.Exponential(2e-6),
        p.Exponential(2e-6, 2),
        p.Power(0.5, 5e3),
        p.Prospect(1),
    ],
    ids=repr,
)
@pytest.mark.parametrize("basis", ["cash-flows", "present-value"])
def test_convex_and_piecewise_agree_at_a_benefit_of_a_million(utility, basis):
    problem = resale(p.Preference(utility, p.Prelec(), basis=basis), benefit=1e6, premium=2e4, price=8e5)
    assert decide.solve(problem, "convex").share == approx(decide.solve(problem, "piecewise").share, abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_no_point_of_a_dense_grid_beats_the_answer_on_long_and_dear_policies(seed):
    random = np.random.default_rng(100 + seed)
    terms, model = random_terms(random, 25, 30), MODELS[min(seed % 6, 3)]
    curvature, name, present = random.uniform(0.3, 1), random.choice(["tk", "prelec"]), model == "prospect" and seed % 2
    terms["survival"] **= 0.2
    preference = {
        "curvature": curvature,
        "weighting": name if model in MODELS[2:] else None,
        "basis": "present-value" if present else None,
    }
    case = base(
        model,
        policy={"premium": terms["premium"]},
        offer={"price": terms["price"]},
        insured={"discount_rate": terms["discount_rate"]},
        prognosis={"yearly_survival": terms["survival"]},
        preference=preference,
    )
    result = decide.solve(case, prove=True)
    values = reference.resale_value(
        np.append(result.share, GRID),
        terms["price"],
        reference.preference_parts(model, terms["premium"], curvature, weighting=getattr(reference, name)),
        premiums=[terms["premium"]] * 25,
        chances=reference.deaths(terms["survival"]),
        rate=terms["discount_rate"],
        present_value=present,
    )
    assert values[0] == approx(result.value, rel=1e-7)
    assert values.max() <= values[0] + 1e-9 * abs(values[0])
    assert result.value <= result.upper_bound <= result.value + 1e-4 * abs(result.value)


def test_the_coarser_grid_of_a_large_batch_misses_nothing():
    random, count = np.random.default_rng(9), 1500
    preference = p.prospect(
        random.uniform(0.3, 1, count), loss_aversion=random.uniform(1, 4, count), gamma=random.uniform(0.3, 1, count)
    )
    problem = resale(preference, premium=random.uniform(0, 40, count), price=random.uniform(0, 100, count))
    best = decide.solve(problem, "piecewise").value
    assert np.all(problem.value(GRID[::4, None]).max(axis=0) <= best + 1e-9 * np.abs(best))


@pytest.mark.parametrize("make", [p.expected_utility, p.rank_dependent, p.prospect])
@pytest.mark.parametrize("solver", ["auto", "piecewise"])
def test_the_share_does_not_depend_on_the_currency_unit(make, solver):
    random, units = np.random.default_rng(5), np.array([1, 1e-3, 7, 1e9])
    for _ in range(10):
        terms = random_terms(random, 10, 15)
        terms |= {"benefit": 100 * units, "premium": terms["premium"] * units, "price": terms["price"] * units}
        assert np.ptp(decide.solve(resale(make(), **terms), solver).share) < 1e-5


@pytest.mark.parametrize("make", [p.expected_value, p.expected_utility, p.rank_dependent, p.prospect])
def test_a_higher_price_never_lowers_the_value(make):
    random = np.random.default_rng(7)
    for _ in range(8):
        terms = random_terms(random, 15, 25) | {"price": np.linspace(0, 120, 60)}
        assert np.diff(decide.solve(resale(make(), **terms)).value).min() >= -1e-10


@pytest.mark.parametrize(
    ("solver", "case", "reason"),
    [
        ("closed-form", base(policy={"premium": 30}), "no scenario to be a loss"),
        ("closed-form", base("expected-utility", preference={"wealth": 50}), "wealth equal to the premium"),
        ("closed-form", base(preference={"basis": "present-value"}), "cash-flows"),
        ("closed-form", base(policy={"premium": [1, 2, 3, 4]}), "level premium"),
        ("closed-form", base(preference={"curvature": 1.2}), "at most 1"),
        ("convex", base(), "not concave"),
        ("convex", base("rank-dependent", insured={"discount_rate": -0.02}), "ranking"),
        ("nsga2", base(), "two objectives"),
    ],
)
def test_a_solver_that_does_not_apply_gives_the_reason(solver, case, reason):
    with pytest.raises(ValueError, match=reason):
        decide.solve(case, solver)
    assert decide.solve(case).solver == ("closed-form" if case == base() else "piecewise")


@pytest.mark.parametrize(
    "problem",
    [
        resale(p.Preference(p.CRRA(6)), premium=1.5, price=54, discount_rate=0),
        resale(p.rank_dependent(1, wealth=5000), benefit=1e6, premium=15_000, price=0),
    ],
    ids=["a steep utility", "the end of the domain"],
)
def test_convex_where_its_scaling_is_hard(problem):
    assert decide.solve(problem, "convex").value == approx(
        problem.value(np.append(GRID, 2 / 3 + 1e-12)).max(), rel=1e-7
    )


def test_an_inaccurate_status_is_never_an_optimum(monkeypatch):
    import cvxpy

    real = cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", lambda program, **options: real(program, **options, max_iter=2))
    with pytest.raises(ValueError, match="no optimum"):
        decide.solve(base("expected-utility"), "convex")


def test_a_batch_is_freed_as_soon_as_it_is_dropped():
    gc.disable()
    try:
        values = weakref.ref(decide.solve(resale(p.prospect(), price=np.linspace(10, 90, 9))).value)
        assert values() is None
    finally:
        gc.enable()
