"""`decide fit`. The reference figures were computed by independent code from the same files."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
import preferences
from choosers import options_of, prelec, simulated, worth
from support import ROOT, shared

TWO = ["expected-value", "prospect"]


def values(estimates):
    return {name: each["value"] for name, each in estimates.items()}


@pytest.fixture(scope="module")
def small():
    return simulated(1, people=3, each=40)[0]


@pytest.mark.parametrize(
    ("name", "where", "references", "estimates"),
    [
        (
            "rieskamp2008",
            None,
            [(-3155.097, -2984.044, 0.5845, 0.5582), (-3073.554, -2643.782, 0.5727, 0.5220)],
            [0.1351, 0.9120, 0.9960, 0.6833, 0.7643],
        ),
        (
            "gloeckner_pachur2012",
            {"session": 1},
            [(-5224.672, -5128.945, 0.5920, 0.5871), (-4729.672, -4133.229, 0.5364, 0.5046)],
            [0.05974, 0.7543, 1.2152, 0.5935, 0.9166],
        ),
    ],
)
@pytest.mark.slow
def test_real_choices(name, where, references, estimates):
    result = decide.fit(shared(f"data/choices/{name}.csv"), TWO, where=where)
    assert result.best == "prospect"
    for model, (pooled, summed, pooled_loss, loss) in zip(TWO, references, strict=True):
        fit = result.models[model]
        assert fit["pooled"]["log_likelihood"] == approx(pooled, abs=0.02)
        assert fit["alone"]["log_likelihood"] > summed - 0.02
        assert fit["pooled"]["log_loss"] == approx(pooled_loss, abs=1e-4)
        assert fit["log_loss"] < loss + 0.002
    assert list(values(fit["pooled"]["estimates"]).values()) == approx(estimates, rel=2e-3)


@pytest.mark.slow
def test_the_first_occasion_predicts_the_second():
    path = shared("data/choices/gloeckner_pachur2012.csv")
    fit = decide.fit(path, ["prospect"], where=["session=1"], test=path).models["prospect"]
    assert fit["pooled"]["log_loss"] == approx(0.5300, abs=1e-4)
    assert fit["log_loss"] < 0.5011 + 0.002


def test_toms_median_loss_aversion(run):
    path = shared("data/choices/tom2007.csv")
    fit = run("fit", path, "--models", "prospect+none", "--fix", "curvature=1", "--intercept", "--json").json()
    found = [each["estimates"]["loss_aversion"]["value"] for each in fit["models"]["prospect+none"]["alone"]["people"]]
    assert np.quantile(found, [0, 0.5, 1]) == approx([0.990, 1.937, 6.753], abs=0.002)


def test_tversky_and_kahnemans_sure_amounts_give_about_their_estimates():
    found = values(decide.fit(shared("data/choices/tk1992_table3.csv"), TWO).models["prospect"]["pooled"]["estimates"])
    assert [found[name] for name in ("curvature", "gamma", "gamma_loss")] == approx([0.88, 0.61, 0.69], abs=0.035)


@pytest.mark.slow
def test_intervals_cover_simulated_people():
    covered = []
    for seed in range(3):
        choices, truths = simulated(seed, people=30, each=60)
        fit = decide.fit(choices, ["prospect"], test=choices.head(5)).models["prospect"]
        for person, truth in zip(fit["people"], truths, strict=True):
            covered += [each["low"] <= truth[name] <= each["high"] for name, each in person["estimates"].items()]
    assert 0.90 <= np.mean(covered) <= 0.99


@pytest.mark.slow
def test_the_true_model_wins():
    result = decide.fit(simulated(4, people=8, each=100)[0])
    assert result.best == next(iter(result.models)) == "prospect"
    assert all(fit["gap"] > 2 * fit["gap_standard_error"] > 0 for fit in list(result.models.values())[1:])
    assert decide.fit(simulated(5, people=8, usual={"sensitivity": 8})[0], TWO).best == "expected-value"


@pytest.mark.slow
def test_prelec_is_told_from_tversky_and_kahneman():
    usual = {"sensitivity": 40, "gamma": 0.45, "gamma_loss": 0.45}
    choices = simulated(6, people=6, each=120, spread=0.1, weigh=prelec, usual=usual)[0]
    assert decide.fit(choices, ["prospect", "prospect+prelec+delta=1"]).best == "prospect+prelec+delta=1"


def test_the_likelihood_of_three_outcomes_is_that_of_a_plain_loop():
    choices = simulated(7, people=1, each=150, outcomes=3)[0]
    pooled = decide.fit(choices, ["prospect"]).models["prospect"]["pooled"]
    preference, total = values(pooled["estimates"]), 0
    sensitivity = preference.pop("sensitivity")
    for row in choices.to_dict("records"):
        first, second = (worth(option, **preference) for option in options_of(row))
        total -= np.logaddexp(0, (1 - 2 * row["chose_a"]) * sensitivity * (first - second))
    assert pooled["log_likelihood"] == approx(total)


def test_nothing_but_the_sensitivity_depends_on_the_currency(small):
    large = small.assign(**{name: small[name] * 1e7 for name in ("a1", "a2", "b1", "b2")})
    one, other = (decide.fit(each, ["prospect"]).models["prospect"] for each in (small, large))
    assert other["log_loss"] == approx(one["log_loss"], abs=1e-5)
    expected = values(one["pooled"]["estimates"])
    expected["sensitivity"] /= 1e7 ** expected["curvature"]
    assert values(other["pooled"]["estimates"]) == approx(expected, rel=1e-3)


def test_it_says_what_the_data_cannot_tell():
    result = decide.fit(simulated(8, people=2, lowest=0)[0], ["prospect"])
    fit = result.models["prospect"]
    assert fit["untold"] == ["loss_aversion", "gamma_loss"]
    assert fit["people"][0]["estimates"]["loss_aversion"] == {"value": 1, "low": 0.2, "high": 10}
    assert any("cannot tell loss_aversion" in warning for warning in result.warnings)


def test_even_odds_say_nothing_of_weighting(small):
    result = decide.fit(small.assign(pa1=0.5, pa2=0.5, pb1=0.5, pb2=0.5), ["prospect"])
    assert any("cannot tell" in warning and "gamma" in warning for warning in result.warnings)


def test_a_person_who_always_chose_a_gets_a_warning_and_wide_intervals(small):
    result = decide.fit(small[small.person == 1].assign(chose_a=1), ["prospect"])
    assert "Person 1 always chose A" in result.warnings[0]
    estimate = result.models["prospect"]["people"][0]["estimates"]["loss_aversion"]
    assert estimate["high"] > 4 * estimate["low"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.head(1), "too few"),
        (lambda d: d.head(0), "no answers"),
        (
            lambda d: d.assign(pa1=d.pa1.where(d.index != 3, 0.5), pa2=d.pa2.where(d.index != 3, 0.4)),
            "row 5: .*0.9, not 1",
        ),
        (lambda d: d.assign(pa1=-0.5, pa2=1.5), "pa1 is below 0"),
        (lambda d: d.assign(chose_a=d.chose_a + 1), "chose_a is '2'"),
        (lambda d: d.assign(b2="much"), "b2 is 'much'"),
        (lambda d: d.assign(a2=None), "a2 is empty"),
        (lambda d: d.assign(person=None), "person is empty"),
        (lambda d: d.drop(columns="b2"), "only one of the columns b2 and pb2"),
        (lambda d: d.drop(columns="chose_a"), "no column for chose_a"),
        (lambda d: d.assign(a1=0, a2=0, b1=0, b2=0), "largest amount is 0"),
    ],
)
def test_a_bad_file_is_refused(run, small, change, message):
    change(small).to_csv("choices.csv", index=False)
    with pytest.raises(ValueError, match=message):
        decide.fit("choices.csv")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--models", "prospekt"], "no model 'prospekt'"),
        (["--models", "expected-value+gamma=1"], "has no parameter gamma"),
        (["--fix", "beta=1"], "no model has a parameter beta"),
        (["--fix", "gamma=0.1"], "gamma"),
        (["--fix", "gamma=high"], "fixed at 'high'"),
        (["--fix", "wealth=5"], "below the largest loss"),
        (["--where", "person=9"], "no row with person=9; that column holds 1, 2, 3"),
        (["--test", "choices.csv"], "only rows that are fitted"),
        (["--out", "choices.csv"], "also an input"),
    ],
)
def test_a_bad_option_is_refused(run, small, arguments, message):
    small.to_csv("choices.csv", index=False)
    done = run("fit", "choices.csv", *arguments)
    assert done.code == 2
    assert message in done.err


def test_a_file_as_people_save_it_reads_like_a_clean_one(run, small):
    saved = small.assign(chose_a=small.chose_a.map({1: "A", 0: "b"}), a3=None, pa3=None).rename(
        columns={"person": "Subject"}
    )
    saved.to_csv("saved.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    saved.assign(**{name: small[name] * 100 for name in ("pa1", "pa2", "pb1", "pb2")}).to_excel("saved.xlsx")
    clean = decide.fit(small, ["expected-value"]).to_frame()
    for name in ("saved.csv", "saved.xlsx"):
        pd.testing.assert_frame_equal(decide.fit(name, ["expected-value"]).to_frame(), clean)


def test_sure_amounts_as_elicit_takes_them(run):
    path = ROOT / "tests/stored/1/answers.csv"
    released = next(
        fit for fit in run("elicit", "--answers", path, "--json").json()["fits"] if fit["model"] == "prospect"
    )
    found = values(decide.fit(path, ["prospect"]).models["prospect"]["pooled"]["estimates"])
    assert {name: found[name] for name in released["estimates"]} == approx(values(released["estimates"]), rel=0.01)
    assert run("fit", path, "--plot", "fit.png").code == 0


def test_elicit_points_a_file_of_choices_to_fit(run, small):
    small.to_csv("choices.csv", index=False)
    assert "decide fit" in run("elicit", "--answers", "choices.csv").err


@dataclass(frozen=True)
class Bent(preferences.Weighting):
    bend: float = field(default=1.0, metadata={"range": (0.28, 2)})

    def __call__(self, p):
        bend = float(self.bend)  # takes no arrays
        return p**bend / (p**bend + (1 - p) ** bend) ** (1 / bend)


def test_a_registered_weighting_is_fitted_like_the_built_in_one_that_it_copies(small):
    decide.register("bent", Bent)
    models = decide.fit(small[small.person == 1], ["linear+bent", "linear+tk"], test=small.tail(5)).models
    ours, theirs = (models[name]["pooled"] for name in ("linear+tk", "linear+bent"))
    assert theirs["log_likelihood"] == approx(ours["log_likelihood"])
    assert theirs["estimates"]["bend"] == approx(ours["estimates"]["gamma"], rel=1e-3)


def test_it_reports_progress_and_shows_itself(small):
    calls = []
    result = decide.fit(small, TWO, progress=lambda *call: calls.append(call))
    assert calls == [(done, 10) for done in range(11)]
    assert len(result.plot().axes) == 4
    assert "120 choices by 3 people" in result.summary()
    assert "Held-out log-loss" in result.report()
