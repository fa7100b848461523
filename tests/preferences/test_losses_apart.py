"""Tversky and Kahneman's full form: losses with a curvature and a δ of their own."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
import preferences
from support import advice, base, example, negotiation, problem_of, resale


def by_hand(gain, chance, loss):
    def weigh(p, gamma, delta):
        return np.exp(-delta * (-np.log(p)) ** gamma)

    return weigh(chance, 0.7, 0.9) * gain**0.7 - 1.5 * weigh(1 - chance, 0.8, 1.3) * loss**0.95


def test_the_value_of_a_mixed_gamble():
    keys = {"gamma": 0.7, "gamma_loss": 0.8, "delta": 0.9, "delta_loss": 1.3, "curvature_loss": 0.95}
    keys |= {"curvature": 0.7, "loss_aversion": 1.5, "weighting": "prelec"}
    for preference in (preferences.prospect(**keys), problem_of(base(preference=keys)).preference):
        assert preference.value([80, -50], [0.3, 0.7]) == approx(by_hand(80, 0.3, 50))
        assert preference.certainty_equivalent([80, -50], [0.3, 0.7]) == approx(
            -((-by_hand(80, 0.3, 50) / 1.5) ** (1 / 0.95))
        )


@pytest.mark.parametrize("curvature", [0.6, 1])
@pytest.mark.parametrize("of_losses", [0.3, 1.4])
@pytest.mark.parametrize("weighting", ["none", "tk"])
def test_no_solver_takes_one_curvature_for_both(curvature, of_losses, weighting):
    preference = preferences.prospect(curvature, curvature_loss=of_losses, weighting=weighting)
    problem = resale(preference, premium=6, price=62)
    assert decide.solve(problem).value == approx(problem.value(np.linspace(0, 1, 20_001)).max(), rel=1e-5)
    for solver in ("closed-form", "convex"):
        with pytest.raises(ValueError, match=r"one curvature|not concave"):
            decide.solve(problem, solver=solver)


@pytest.mark.parametrize("case", [base(), negotiation("prospect"), advice("prospect"), example("combined")])
def test_by_default_losses_are_as_gains(case):
    def solved(**keys):
        preference = {"model": "prospect", "weighting": "prelec", "delta": 0.8, **keys}
        return decide.solve(case | {"preference": preference}).to_frame()

    pd.testing.assert_frame_equal(solved(curvature_loss=0.88, delta_loss=0.8), solved(), rtol=1e-5)


def test_they_are_fitted_in_any_currency_and_put_to_a_case(tmp_path):
    random, count = np.random.default_rng(0), 4000
    gain, loss, chance = (
        random.integers(1, 100, count),
        random.integers(1, 100, count),
        random.integers(1, 10, count) / 10,
    )
    sure = random.integers(-40, 40, count)
    gap = by_hand(gain, chance, loss) - np.where(sure < 0, -1.5 * np.abs(sure) ** 0.95, np.abs(sure) ** 0.7)
    chose = 1 * (random.logistic(size=count) < 0.6 * gap)

    def estimates(unit):
        data = pd.DataFrame({"a1": unit * gain, "pa1": chance, "a2": -unit * loss, "b1": unit * sure, "chose_a": chose})
        result = decide.fit(data, ["prelec+curvature_loss+delta_loss"], test=data.head(5), out=tmp_path / "people.csv")
        return result.models[result.best]["pooled"]["estimates"]

    in_cents, found = estimates(100), estimates(1)
    for name, truth in {"curvature": 0.7, "curvature_loss": 0.95, "delta": 0.9, "delta_loss": 1.3}.items():
        assert found[name]["low"] < truth < found[name]["high"]
        assert in_cents[name]["value"] == approx(found[name]["value"], rel=1e-3)
    assert found["loss_aversion"]["low"] < 1.5 < found["loss_aversion"]["high"]
    (warning,) = decide.compare(base(), people=tmp_path / "people.csv").warnings
    assert "two curvatures" in warning
    with pytest.raises(ValueError, match="has no parameter delta_loss"):
        decide.fit(pd.DataFrame({"a1": gain, "b1": sure, "chose_a": chose}), ["prospect+delta_loss"])
