import json
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx

import preferences as p
import reference
from support import shared

UTILITIES = [
    p.Linear(),
    p.Power(0.6, 5),
    p.CRRA(0.5, 5),
    p.CRRA(1, 5),
    p.CRRA(3, 5),
    p.Exponential(0.05, 2),
    p.Prospect(),
]
WEIGHTINGS = [p.NoWeighting(), p.TverskyKahneman(0.28), p.Prelec(0.3, 1.2), p.LinearInLogOdds(0.6, 0.7)]


class Raised(p.Weighting):
    def __init__(self, exponent, scale):
        self.exponent = exponent

    def __call__(self, probability):
        return probability**self.exponent


def test_the_lotteries_of_the_r_package_pt():
    data = json.loads(shared("data/lotteries.json").read_text())
    utilities = {
        "power": lambda a, _, aversion: p.Prospect(a, aversion),
        "linear": lambda aversion: p.Prospect(1, aversion),
        "exponential": p.Exponential,
    }
    weightings = {
        "Tversky_Kahneman_1992": p.TverskyKahneman,
        "linear_in_log_odds": p.LinearInLogOdds,
        "power": Raised,
        "linear": lambda _: p.NoWeighting(),
    }
    cases = [case for case in data["cases"] if case["utility"]["fun"] in utilities]
    assert len(cases) > 140
    for case in cases:
        utility = utilities[case["utility"]["fun"]](*case["utility"]["par"])
        preference = p.Preference(utility, *(weightings[each["fun"]](*each["par"]) for each in case["weighting"]))
        lottery = case["outcomes"], [float(Fraction(chance)) for chance in case["probabilities"]]
        assert preference.value(*lottery) == approx(case["value"], rel=data["tolerance_rel"]), case
        assert preference.certainty_equivalent(*lottery) == approx(
            case["certainty_equivalent"], rel=data["tolerance_rel"]
        )


def test_a_mixed_gamble_by_hand():
    expected = 100**0.88 * (reference.tk(0.61)(0.5) - 2.25 * reference.tk(0.69)(0.5))
    assert p.prospect().value([100, -100], [0.5, 0.5]) == approx(expected)
    assert p.prospect().certainty_equivalent([100, -100], [0.5, 0.5]) == approx(-((-expected / 2.25) ** (1 / 0.88)))


def test_the_decision_weights_of_the_base_case():
    weights = p.rank_dependent().weights([4, 3, 2, 1], reference.deaths([0.1717, 0.4850, 0.0572]))
    factors = 1.02 ** -np.arange(1.0, 5)
    assert weights == approx([0.6325, 0.1028, 0.2065, 0.0582], abs=5e-5)
    assert weights @ factors == approx(0.9673, abs=5e-5)
    assert weights @ (np.cumsum(factors) - factors) == approx(0.6695, abs=5e-5)


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
def test_each_utility_rises_through_zero_and_has_an_inverse(utility):
    amounts = np.array([-4.5, -1, 0, 1e-3, 2, 90])
    assert utility(0) == 0
    assert (np.diff(utility(amounts)) > 0).all()
    assert utility.inverse(utility(amounts)) == approx(amounts, abs=1e-9)
    assert p.Utility.inverse(utility, utility(amounts)) == approx(amounts, abs=1e-9)


def test_crra_is_continuous_through_log():
    assert p.CRRA(np.array([1 - 1e-12, 1, 1 + 1e-12]), 10)(30) == approx([np.log(4)] * 3, rel=1e-10)
    assert p.CRRA(2, 10)(30) == approx(1 / 10 - 1 / 40)


def test_outside_the_domain_and_the_range_there_is_no_nan():
    assert p.Power(0.6, 5)(-6) == p.CRRA(1, 5)(-5) == p.Power(0.5, 4).inverse(-3) == -np.inf
    assert p.Exponential(1).inverse(1.5) == p.CRRA(2, 1).inverse(2) == np.inf
    assert p.Utility.inverse(p.Exponential(1), 1.5) == np.inf
    assert p.Utility.inverse(p.Power(0.5, 4), -3) == -np.inf
    assert p.expected_utility().value([-1, 5], [0.5, 0.5]) == -np.inf
    assert p.rank_dependent().value([-1, 32], [0, 1]) == approx(8)
    with pytest.raises(ValueError, match="wealth"):
        p.expected_utility().certainty_equivalent([-1, 5], [0.5, 0.5])


@pytest.mark.parametrize("weighting", WEIGHTINGS, ids=repr)
def test_weights_sum_to_one_when_outcomes_have_one_sign(weighting):
    random, preference = np.random.default_rng(1), p.Preference(p.Prospect(), weighting, weighting)
    for size in (1, 2, 10, 40):
        chances = random.dirichlet(np.full(size, 0.3), 200)
        for sign in (1, -1):
            weights = preference.weights(sign * random.integers(1, 6, (200, size)), chances)
            assert weights.sum(axis=-1) == approx(1, abs=1e-12)
            assert weights.min() > -1e-12


@pytest.mark.parametrize("weighting", WEIGHTINGS, ids=repr)
def test_ties_and_zero_probabilities_change_nothing(weighting):
    preference = p.Preference(p.Prospect(), weighting, weighting)
    split = preference.value([999, *[50] * 7, *[-20] * 3, -999], [0, *[0.1] * 10, 0])
    assert split == approx(preference.value([50, -20], [0.7, 0.3]), rel=1e-12)


def test_prelec_by_hand():
    assert p.Prelec(0.65, 1.2)([0, 0.3, 1 + 2e-16]) == approx([0, np.exp(-1.2 * (-np.log(0.3)) ** 0.65), 1])


def test_parameters_broadcast_against_lotteries():
    curvatures, gammas = np.array([[0.5], [0.9]]), np.array([0.4, 0.7, 1.0])
    values = p.prospect(curvatures, gamma=gammas).value([80, -10], [0.3, 0.7])
    for (i, j), value in np.ndenumerate(values):
        expected = reference.choquet(
            reference.preference_parts("prospect", 0, curvatures[i, 0])[0](np.array([[80], [-10]])),
            [0.3, 0.7],
            reference.tk(gammas[j]),
            reference.tk(0.69),
        )
        assert value == approx(expected[0])
    assert values.shape == (2, 3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: p.prospect(gamma=0.2), "gamma is 0.2.*0.2792"),
        (lambda: p.prospect(gamma_loss=0.2), "gamma_loss is 0.2"),
        (lambda: p.expected_utility(float("nan")), "curvature is nan"),
        (lambda: p.CRRA(2, 0), "wealth"),
        (lambda: p.prospect().value([1, 2], [0.5, 0.6]), "sum to 1.1"),
        (lambda: p.prospect().value([1, 2, 3], [0.5, 0.5]), "3 outcomes but 2"),
        (lambda: p.rank_dependent(weighting="prelek"), "prelec"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
