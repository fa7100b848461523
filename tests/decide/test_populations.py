"""Populations, contrasts and recovery. `python -m experiments populations` measures their coverage."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import decide
from choosers import USUAL, simulated
from preferences.estimation.hierarchy import interval, paired_means, population_draws
from preferences.estimation.population import Evidence, Normals
from preferences.estimation.sampling import SimulatedLikelihood, sampled
from support import FAULTS

VAGUE = Normals(np.zeros(1), np.array([[100.0]]))


def exactly(values):
    return Evidence(1e6 * values[:, None], np.full((len(values), 1, 1), 1e6))


def test_with_people_known_exactly_the_intervals_are_students():
    random = np.random.default_rng(0)
    before = random.normal(0.2, 0.3, 25)
    after = before + random.normal(0.1, 0.1, 25)
    expected = stats.ttest_1samp(before, 0).confidence_interval()
    assert interval(population_draws(exactly(before), VAGUE).mean)[1:] == approx(expected, abs=0.012)
    first, second = paired_means(exactly(before), exactly(after), VAGUE)
    assert interval(second - first)[1:] == approx(stats.ttest_rel(after, before).confidence_interval(), abs=0.004)


def test_the_chains_match_quadrature_where_each_likelihood_is_lopsided():
    # Each of 30 people only says whether their code lies above a mark of their own.
    random = np.random.default_rng(1)
    marks, codes = random.uniform(-1, 1, 30), random.normal(0.2, 0.5, 30)
    signs = np.sign(codes - marks)
    mean, spread = np.meshgrid(np.linspace(-3, 3, 301), np.linspace(0.04, 4, 200))
    logs = stats.norm.logcdf(signs * (mean[..., None] - marks) / spread[..., None]).sum(axis=-1)
    density = (np.exp(logs) * stats.t.pdf(spread, 2, scale=0.5) * stats.norm.pdf(mean, 0, 1)).sum(axis=0)
    expected = np.interp([0.5, 0.025, 0.975], (density.cumsum() - density / 2) / density.sum(), mean[0])

    draws = np.linspace(-5, 5, 500)[:, None, None].repeat(30, axis=1)
    likelihood = SimulatedLikelihood(draws, np.where(signs * (draws[..., 0] - marks) > 0, 0, -np.inf))
    start = Normals(np.zeros((1, 1)), np.ones((1, 1, 1)))
    chains = sampled(likelihood, Normals(np.zeros(1), np.eye(1)), start, most_runs=20)
    assert interval(chains.populations.mean) == approx(expected, abs=0.2 * (expected[2] - expected[1]) / 2)


def on_price_lists(seed):
    """Sixty people on Holt and Laury's lists, with a median curvature of 0.35 and no weighting."""
    random, rows = np.random.default_rng(seed), []
    for person in range(60):
        curvature, sensitivity, gamma = np.array([0.35, 15, 1]) * random.lognormal(0, [0.4, 0.5, 0.15])
        for stake, chance in product((1, 5, 10), np.arange(1, 10) / 10):
            a1, a2, b1, b2 = amounts = stake * np.array([2.1, 1.5, 4, 0.2])
            weight = chance**gamma / (chance**gamma + (1 - chance) ** gamma) ** (1 / gamma)
            lead = amounts**curvature @ [weight, 1 - weight, -weight, weight - 1]
            rows.append((person, a1, chance, a2, b1, chance, b2, int(sensitivity * lead > random.logistic())))
    return pd.DataFrame(rows, columns=["person", "a1", "pa1", "a2", "b1", "pb1", "b2", "chose_a"])


@pytest.mark.slow
def test_price_lists_show_no_weighting_that_is_not_there():
    fits = [decide.fit(on_price_lists(seed), ["rank-dependent"]).models["rank-dependent"] for seed in range(4)]
    medians = [
        (fit["population"][name]["median"], truth)
        for fit in fits
        for name, truth in (("gamma", 1), ("curvature", 0.35))
    ]
    # Honest intervals would miss three or more of eight in under one study of a hundred.
    assert sum(median["low"] <= truth <= median["high"] for median, truth in medians) >= 6


def test_two_conditions_of_the_same_people():
    result = decide.fit(FAULTS / "fit_two_conditions.csv", ["prospect+none"], by="cond")
    fit = result.models["prospect+none"]
    assert [level["pooled"]["loss_aversion"]["value"] for level in fit["levels"]] == approx([1.8335, 1.3231], abs=1e-3)
    contrast = next(each for each in fit["contrasts"] if each["parameter"] == "loss_aversion")
    assert (contrast["levels"], contrast["paired"]) == (["calm", "rushed"], True)
    assert contrast["ratio"]["low"] < 1.3231 / 1.8335 < contrast["ratio"]["high"] < 1
    assert "The median loss_aversion at rushed is" in result.summary()


def test_two_groups_of_which_one_cannot_tell_a_parameter():
    gains = simulated(1, people=8, each=50, lowest=0)[0].assign(arm=2, person=lambda data: data.person + 8)
    data = pd.concat([gains, simulated(2, people=8, each=50)[0].assign(arm=1)])
    contrasts = decide.fit(data, ["prospect+none"], by="arm").models["prospect+none"]["contrasts"]
    assert [(each["parameter"], each["levels"], each["paired"]) for each in contrasts] == [
        ("sensitivity", [1, 2], False),
        ("curvature", [1, 2], False),
    ]


@pytest.mark.slow
def test_the_population_and_the_criteria():
    choices, truths = simulated(3, people=24, each=90, spread=0.25)
    fit = decide.fit(choices, ["prospect"], test=choices.head(5)).models["prospect"]
    for name in ("curvature", "loss_aversion"):
        median = fit["population"][name]["median"]
        assert median["low"] < USUAL[name] < median["high"]
        if_known_exactly = np.ptp(stats.ttest_1samp(np.log([each[name] for each in truths]), 0).confidence_interval())
        of_each = [np.log(each["estimates"][name]["high"] / each["estimates"][name]["low"]) for each in fit["people"]]
        assert if_known_exactly < np.log(median["high"] / median["low"]) < min(of_each)
    # The sensitivity's spread is mostly the curvature's. Of the four others, two miss in one study of seventy.
    names = ("curvature", "loss_aversion", "gamma", "gamma_loss")
    spreads = [(fit["population"][name]["spread"], np.log([own[name] for own in truths]).std(ddof=1)) for name in names]
    assert sum(spread["low"] < truth < spread["high"] for spread, truth in spreads) >= 3
    pooled, alone = fit["pooled"], fit["alone"]
    assert pooled["aic"] == approx(10 - 2 * pooled["log_likelihood"])
    assert alone["bic"] == approx(24 * 5 * np.log(90) - 2 * alone["log_likelihood"])
    assert (fit["people"][1]["answers"], fit["people"][1]["log_loss"]) == (90, None)


def test_a_person_who_guesses_is_predicted_worst():
    choices = simulated(4, people=5, each=60)[0]
    choices.loc[choices.person == 2, "chose_a"] = np.random.default_rng(0).integers(0, 2, 60)
    fit = decide.fit(choices, ["prospect+none"]).models["prospect+none"]
    assert max(fit["people"], key=lambda each: each["log_loss"])["person"] == 2
    assert np.mean([each["log_loss"] for each in fit["people"]]) == approx(fit["log_loss"])


@pytest.mark.slow
def test_a_design_is_judged_before_anyone_answers(run):
    def recovery(count):
        simulated(5, people=1, each=count)[0].drop(columns=["person", "chose_a"]).to_csv("design.csv", index=False)
        result = run("fit", "design.csv", "--models", "prospect+none", "--recover", "--json", "--plot", "a.png").json()
        assert "all answers here are made up" in result["warnings"][0]
        return result["models"]["prospect+none"]["recovery"]["loss_aversion"]

    short, long = recovery(8), recovery(120)
    assert short["correlation"] + 0.2 < long["correlation"]
    assert long["coverage"] > 0.85
    assert "no column for chose_a" in run("fit", "design.csv").err


@pytest.mark.parametrize("source", ["../stored/1/answers.csv", "fit_rates.csv"])
@pytest.mark.slow
def test_sure_amounts_and_shares_are_recovered_too(source):
    recovery = decide.fit(FAULTS / source, ["prospect+none"], recover=True).models["prospect+none"]["recovery"]
    assert recovery["curvature"]["correlation"] > 0.7
