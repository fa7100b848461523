import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from problems.actuarial import LeeCarter, Projection

AGES, YEARS = np.arange(50, 90), np.arange(1970, 2010)
A, B, K = -10 + 0.095 * AGES, np.linspace(1.5, 0.5, 40) / 40, np.linspace(19.5, -19.5, 40)


def simulated(shift=0.0, exposure=1e6, k=K):
    at_risk = np.full((40, 40), exposure)
    return np.random.default_rng(6).poisson(at_risk * np.exp(A[:, None] + np.outer(B, k) + shift)).astype(
        float
    ), at_risk


def test_known_parameters_are_recovered():
    model = LeeCarter.fit(*simulated(), AGES, YEARS)
    assert model.converged
    assert (model.b.sum(), model.k.sum(), model.parameters) == approx((1, 0, 118), abs=1e-9)
    assert model.a == approx(A, abs=0.01)
    assert model.b == approx(B, abs=0.001)
    assert model.k == approx(K, abs=0.2)


def test_jumps_are_recovered_and_leave_the_forecast_alone():
    first, second = np.linspace(0.3, -0.1, 40), 8 * B  # the second is along b, so looks like a shift of k
    jumps = np.outer(first, YEARS < 1980) + np.outer(second, (YEARS >= 1980) & (YEARS < 1995))
    model = LeeCarter.fit(*simulated(jumps), AGES, YEARS, coding_changes=[1980, 1995])
    assert model.delta == approx(np.column_stack([first, second, 0 * B]), abs=0.03)
    projection = Projection(model)
    assert projection.drift == approx(-1, abs=0.01)
    assert projection.period_table(2029).q[:40] == approx(-np.expm1(-np.exp(A + B * -39.5)), rel=0.03)


def test_zero_deaths_zero_exposure_and_missing_years():
    deaths, exposure = simulated(exposure=500)
    deaths[:, 10], exposure[5, :8], exposure[39], deaths[0] = np.nan, 0, 0, 0
    model = LeeCarter.fit(deaths, exposure, AGES, YEARS)
    assert model.converged
    assert (len(model.ages), len(model.years), len(model.warnings)) == (39, 39, 5)
    assert np.isfinite([model.deviance, model.log_likelihood]).all()
    # At the maximum, each year's residuals are orthogonal to b.
    assert model.b @ (model.deaths - model.exposure * np.exp(model.a[:, None] + np.outer(model.b, model.k))) == approx(
        0, abs=1e-4
    )


def test_a_fit_that_has_not_converged_says_so():
    model = LeeCarter.fit(*simulated(), AGES, YEARS, max_iterations=1)
    assert not model.converged
    assert "not converged" in model.warnings[0]


def test_the_random_walk_by_hand_and_by_statsmodels():
    walk = np.cumsum(np.random.default_rng(2).normal(-1, 0.8, 40))
    model = LeeCarter.fit(*simulated(k=walk - walk.mean()), AGES, YEARS)
    steps, (mean, low, high) = np.diff(model.k), Projection(model).k(10, 0.9)
    assert mean[-1] == approx(model.k[-1] + 10 * steps.mean())
    assert (high - low)[-1] == approx(2 * norm.ppf(0.95) * steps.std(ddof=1) * np.sqrt(10 + 100 / 39))
    assert Projection(model, (0, 1, 0)).k(10)[0] == approx(mean, abs=0.01)


def test_tables_follow_the_cohort_and_close_sensibly():
    projection = Projection(LeeCarter.fit(*simulated(), AGES, YEARS))
    cohort = projection.cohort_table(1960)
    assert cohort.q[:40] == approx(-np.expm1(-np.exp(A + B * (-20.5 - np.arange(40)))), rel=0.03)
    q = projection.period_table(2010).q
    assert (np.diff(q[35:]) > 0).all()
    assert 0.25 < q[50] < 0.55  # at 100
    assert (len(q), q[-1]) == (71, 1)


def test_a_coding_change_outside_the_data_is_refused():
    with pytest.raises(ValueError, match="period without data"):
        LeeCarter.fit(*simulated(), AGES, YEARS, coding_changes=[2015])
