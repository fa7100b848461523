"""Disappointment, a user's criterion and the unit of a loss, on single lotteries; and the fit of disappointment."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
import preferences as p
from choosers import options_of
from criteria_reference import Mean, Wary, Worst, assert_is_best, gul, sellers_values, six_years
from support import merged


def lotteries(seed, count=20):
    """Outcomes (count, n) with ties and losses, and chances (n,) of which one is 0."""
    random = np.random.default_rng(seed)
    size = random.integers(3, 40)
    return random.integers(-20, 60, (count, size)) * 1.0, np.append(random.dirichlet(np.ones(size - 1)), 0)


@pytest.mark.parametrize("theta", [-0.99, -0.4, 0.3, 1, 25, 1000])
def test_the_value_solves_guls_equation(theta):
    for seed in range(5):
        outcomes, chances = lotteries(seed)
        worths = (outcomes + 25) ** 0.6 - 25**0.6
        value = p.disappointment(disappointment=theta, wealth=25).value(outcomes, chances)
        gaps = worths - value[:, None]
        assert (gaps * np.where(gaps < 0, 1 + theta, 1)) @ chances == approx(0, abs=1e-10)
        assert value == approx(gul(worths.T, chances, theta), abs=1e-12)


@pytest.mark.parametrize("theta", [-0.5, 1, 4])
@pytest.mark.parametrize("chance", [0.1, 0.5, 0.99])
def test_of_two_outcomes_the_better_has_guls_weight(theta, chance):
    person, weight = p.disappointment(0.5, disappointment=theta), chance / (1 + (1 - chance) * theta)
    assert person.weights([16, 100], [1 - chance, chance]) == approx([1 - weight, weight])
    assert person.certainty_equivalent([16, 100], [1 - chance, chance]) == approx((4 + 6 * weight) ** 2)


def test_the_model_is_power_utility_with_a_theta_of_1():
    assert p.disappointment().value([32, 0], [0.5, 0.5]) == approx(32**0.6 / 3)
    assert p.disappointment().certainty_equivalent([7, 7], [0.4, 0.6]) == approx(7)


def test_the_weights_of_disappointment_sum_to_1_and_give_the_value():
    outcomes, chances = lotteries(7)
    weights = p.expected_value(disappointment=2).weights(outcomes, chances)
    assert weights.sum(axis=1) == approx(1)
    assert (weights * outcomes).sum(axis=1) == approx(gul(outcomes.T, chances, 2))


def test_a_mixture_with_its_own_certainty_equivalent_is_as_good():
    """Betweenness, which Gul's theory keeps and rank dependence does not."""
    person, outcomes, chances = p.disappointment(), [0, 30, 100], np.array([0.2, 0.5, 0.3])
    sure = person.certainty_equivalent(outcomes, chances)
    assert person.certainty_equivalent([*outcomes, sure], [*0.4 * chances, 0.6]) == approx(sure)


def test_an_array_of_thetas_is_a_batch():
    thetas = np.array([-0.5, 0, 1, 3])
    person = p.expected_value(disappointment=thetas)
    assert person.value([60, 0], [0.5, 0.5]) == approx(60 / (2 + thetas))
    assert person.weights([60, 0], [0.5, 0.5])[:, 0] == approx(1 / (2 + thetas))


def test_a_lottery_is_paid_today_at_known_chances():
    person = p.expected_utility(0.5, present_bias=0.5, ambiguity=3, pessimism=0.2)
    assert person.certainty_equivalent([100, 0], [0.5, 0.5]) == approx(25)
    assert person.weights([100, 0], [0.3, 0.7]) == approx([0.3, 0.7])


def test_a_criterion_judges_the_utilities_and_the_utility_turns_that_into_money():
    assert p.expected_utility(0.5, criterion=Worst()).certainty_equivalent([100, 16], [0.9, 0.1]) == approx(16)
    assert p.expected_utility(0.5, criterion=Wary(0.5)).certainty_equivalent([100, 4], [0.5, 0.5]) == approx(16)
    outcomes, chances = lotteries(1)
    assert p.expected_value(criterion=Mean()).value(outcomes, chances) == approx(outcomes @ chances)
    with pytest.raises(ValueError, match="no weights; call `value`"):
        p.expected_value(criterion=Mean()).weights([1, 2], [0.5, 0.5])


@pytest.mark.parametrize("keys", [{"criterion": Worst()}, {"disappointment": 1}], ids=["criterion", "disappointment"])
def test_an_outcome_that_cannot_be_borne_counts_only_if_it_can_happen(keys):
    person = p.expected_utility(0.5, wealth=9, **keys)
    assert person.value([-50, 16], [[0, 1], [0.01, 0.99]]).tolist() == [approx(2), -np.inf]


def test_a_criterion_is_not_shown_what_cannot_happen():
    class Range(p.Criterion):
        def __call__(self, worths, probabilities):
            assert worths.shape == probabilities.shape
            return np.ptp(worths, axis=-1)

    chances = [[0, 0.3, 0.7, 0], [0.5, 0.5, 0, 0], [0, 0, 0, 1]]
    assert p.expected_value(criterion=Range()).value([-90, 5, 8, 400], chances) == approx([3, 95, 0])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: p.expected_utility(present_bias=0), "present_bias is 0"),
        (lambda: p.expected_utility(present_bias=70), "present_bias is 70"),
        (lambda: p.expected_utility(present_bias=np.nan), "present_bias"),
        (lambda: p.expected_utility(disappointment=-1), "disappointment is -1"),
        (lambda: p.expected_utility(ambiguity=0.5), "ambiguity is 0.5"),
        (lambda: p.expected_utility(pessimism=1.5), "pessimism is 1.5"),
        (lambda: p.prospect(loss_unit=0), "loss_unit is 0"),
        (lambda: p.rank_dependent(disappointment=1), "disappointment does not go with a weighting"),
        (lambda: p.prospect(criterion=Worst()), "criterion does not go with a weighting"),
        (lambda: p.Preference(p.Linear(), loss_weighting=p.Prelec(), disappointment=1), "not go with a weighting"),
        (lambda: p.expected_utility(criterion=Worst(), disappointment=1), "remove one"),
        (lambda: p.expected_utility(criterion=Worst), "give an instance"),
        (lambda: p.expected_utility(criterion=min), "subclass of Criterion"),
    ],
)
def test_what_is_no_preference_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_criterion_must_be_callable():
    @dataclass
    class Unfinished(p.Criterion):
        pass

    with pytest.raises(TypeError, match="__call__"):
        Unfinished()


@pytest.mark.parametrize("unit", [0.01, 1, 5000])
def test_at_the_unit_a_loss_counts_loss_aversion_times_a_gain(unit):
    utility, amounts = p.Prospect(0.7, 2, 0.95, loss_unit=unit), np.array([-3e4, -2, 0, 5, 7e3])
    assert utility([unit, -unit, -3 * unit]) == approx(unit**0.7 * np.array([1, -2, -2 * 3**0.95]))
    assert utility.inverse(utility(amounts)) == approx(amounts)
    assert p.Prospect(0.7, 2, loss_unit=unit)(-3) == approx(-2 * 3**0.7)


def test_a_certainty_equivalent_scales_with_the_currency_if_the_unit_does():
    outcomes, chances = lotteries(3)
    in_dollars, in_cents = (
        p.prospect(0.7, curvature_loss=0.95, loss_unit=40 * rate).certainty_equivalent(rate * (outcomes - 10), chances)
        for rate in (1, 100)
    )
    assert in_dollars.min() < 0 < in_dollars.max()
    assert in_cents == approx(100 * in_dollars)


def lead_of_a(choices, curvature, disappointment):
    """By how much each first option is better than the second."""
    options = np.array([options_of(row) for row in choices.to_dict("records")])
    worths, chances = options[..., 0] ** curvature, options[..., 1]
    # At the root, the outcomes up to some rank count 1 + θ times; with θ > 0 any other rank gives a higher mean.
    weights = chances[..., None, :] * (1 + disappointment * (worths[..., None, :] <= worths[..., None]))
    means = (weights * worths[..., None, :]).sum(axis=-1) / weights.sum(axis=-1)
    first, second = (means.min(axis=-1) if disappointment > 0 else means.max(axis=-1)).T
    return first - second


def choices_of(seed, thetas, each):
    """Choices between gambles of three gains, by people with a curvature of 0.8."""
    random, people = np.random.default_rng(seed), []
    for person, theta in enumerate(thetas, 1):
        rows = pd.DataFrame({"person": [person] * each})
        for side in "ab":
            for n, chances in enumerate(random.dirichlet(np.ones(3), each).T, 1):
                rows[f"{side}{n}"], rows[f"p{side}{n}"] = random.integers(0, 101, each), chances
        people.append(rows.assign(chose_a=(random.logistic(size=each) < 2 * lead_of_a(rows, 0.8, theta)) * 1))
    return pd.concat(people, ignore_index=True)


def log_likelihood(choices, sensitivity, **keys):
    return -np.logaddexp(0, (1 - 2 * choices["chose_a"]) * sensitivity * lead_of_a(choices, **keys)).sum()


def values(estimates):
    return {name: each["value"] for name, each in estimates.items()}


def pooled_fit(choices):
    return decide.fit(choices, ["disappointment"], test=choices.head(5)).models["disappointment"]["pooled"]


@pytest.mark.parametrize("theta", [1.5, *(pytest.param(each, marks=pytest.mark.slow) for each in (-0.5, 0, 0.5, 4))])
def test_the_fit_is_the_peak_of_the_likelihood_and_finds_theta(theta):
    pooled = pooled_fit(choices := choices_of(0, [theta], 600))
    found, estimate = values(pooled["estimates"]), pooled["estimates"]["disappointment"]
    assert pooled["log_likelihood"] == approx(log_likelihood(choices, **found))
    for name in found:
        for change in (-0.01, 0.01):
            assert log_likelihood(choices, **found | {name: found[name] + change}) < pooled["log_likelihood"]
    # An interval is about four standard errors wide.
    assert abs(estimate["value"] - theta) < estimate["high"] - estimate["low"] < 1 + theta


@pytest.mark.slow
@pytest.mark.parametrize("theta", [-0.5, 1.5])
def test_the_intervals_cover_theta_and_the_estimates_have_no_bias(theta):
    found = [pooled_fit(choices_of(seed, [theta], 300))["estimates"]["disappointment"] for seed in range(20)]
    misses = np.log([(1 + each["value"]) / (1 + theta) for each in found])
    assert sum(each["low"] < theta < each["high"] for each in found) >= 16
    assert abs(misses.mean()) < 3 * misses.std() / np.sqrt(20)


@pytest.mark.slow
def test_disappointment_is_ranked_beside_other_models_and_at_0_is_expected_utility():
    names = ["expected-utility", "disappointment", "disappointment+disappointment=0"]
    result = decide.fit(choices_of(3, [3], 300), names, test=choices_of(4, [3], 300))
    plain, _, held = (result.models[name]["pooled"] for name in names)
    assert result.best == "disappointment"
    assert held["log_likelihood"] == approx(plain["log_likelihood"])


def test_disappointment_is_not_fitted_with_a_weighting():
    with pytest.raises(ValueError, match="goes with no weighting"):
        decide.fit(choices_of(0, [1], 30), ["disappointment+tk"])


def test_each_fitted_person_gets_the_share_of_their_own_theta(tmp_path):
    choices, out, case = choices_of(5, [0.2, 1, 4], 120), tmp_path / "people.csv", six_years("prospect")
    people = decide.fit(choices, ["disappointment"], test=choices.head(5), out=out).models["disappointment"]["people"]
    found = [values(person["estimates"]) for person in people]
    assert found[0]["disappointment"] < found[1]["disappointment"] < found[2]["disappointment"]
    for own, row in zip(found, decide.compare(case, people=out).people, strict=True):
        theirs = merged(case, preference={"model": "disappointment", **own})
        assert_is_best(lambda shares, theirs=theirs: sellers_values(theirs, shares), row["share"], row["value"])
