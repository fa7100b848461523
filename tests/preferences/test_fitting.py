import numpy as np

import reference
from preferences.estimation.fitting import contradictions, fit_models, questions

TRUTH = {"curvature": 0.8, "gamma": 0.6, "gamma_loss": 0.69, "loss_aversion": 2.25}
GAMBLES = questions(100_000)
SPREADS = np.array([gamble.better - gamble.worse for gamble in GAMBLES])


def true_answers():
    utility, gains, losses = reference.preference_parts("prospect", 0, 0.8, 0.6)
    values = [
        reference.choquet(utility(np.array([[g.better], [g.worse]])), [g.chance, 1 - g.chance], gains, losses)[0]
        for g in GAMBLES
    ]
    return np.array([value**1.25 if value > 0 else -((-value / 2.25) ** 1.25) for value in values])


def test_known_parameters_are_recovered_from_noisy_answers():
    random, estimates, covered = np.random.default_rng(0), [], []
    for _ in range(25):
        best = fit_models(GAMBLES, true_answers() + 0.015 * SPREADS * random.standard_normal(10))[0]
        assert best.model == "prospect"
        estimates.append([best.estimates[name].value for name in TRUTH])
        covered += [best.estimates[name].low <= value <= best.estimates[name].high for name, value in TRUTH.items()]
    misses = np.log(np.array(estimates) / list(TRUTH.values()))
    assert np.all(np.abs(misses.mean(axis=0)) < 3 * misses.std(axis=0) / np.sqrt(25))  # no bias
    assert np.all(misses.std(axis=0) < [0.05, 0.05, 0.05, 0.2])
    assert np.mean(covered) > 0.85


def test_a_risk_neutral_person_gets_the_simplest_model():
    means = [g.chance * g.better + (1 - g.chance) * g.worse for g in GAMBLES]
    assert fit_models(GAMBLES, means)[0].model == "expected-value"


def test_answers_on_gains_alone_do_not_pin_down_loss_aversion():
    fit = next(fit for fit in fit_models(GAMBLES[:5], true_answers()[:5]) if fit.model == "prospect")
    assert {name: each.pinned_down for name, each in fit.estimates.items()} == {
        "curvature": True,
        "gamma": True,
        "gamma_loss": False,
        "loss_aversion": False,
    }


def test_contradictions_are_named():
    answers = true_answers()
    assert contradictions(GAMBLES, answers) == []
    answers[2], answers[4] = answers[0] - 1, 60_000
    found = " ".join(contradictions(GAMBLES, answers))
    assert "Answers 3 and 1 contradict" in found
    assert "Answer 5 lies outside" in found
