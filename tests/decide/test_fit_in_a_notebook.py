"""A fit's tables, predictions and made-up answers. Two people answer by rules that are written out here."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize

import decide

CURVATURES = {"1": 0.6, "Bob": 0.9}
COLUMNS = {"a1": "prize", "pa1": 0.5, "b1": "sure", "chose_a": "took", "person": "who"}


def chance_of_a(data, curvature, sensitivity):
    return 1 / (1 + np.exp(-sensitivity * (0.5 * (data.prize / 100) ** curvature - (data.sure / 100) ** curvature)))


@pytest.fixture(scope="module")
def data():
    random = np.random.default_rng(0)
    data = pd.DataFrame({"who": list(CURVATURES) * 600, "prize": random.integers(60, 101, 1200)})
    data = data.assign(sure=random.integers(10, 60, 1200), half=np.arange(1200) // 600)
    return data.assign(took=1 * (random.random(1200) < chance_of_a(data, data.who.map(CURVATURES), 15)))


@pytest.fixture(scope="module")
def fit(data):
    return decide.fit(data, ["expected-utility", "expected-value"], columns=COLUMNS)


def test_tables(data):
    fit = decide.fit(data, ["expected-utility", "expected-value"], columns=COLUMNS, by="half")
    assert list(fit.to_frame().model) == ["expected-utility", "expected-value"]
    assert dict(fit.to_frame("people")[["person", "curvature"]].values) == approx(CURVATURES, abs=0.07)
    assert "curvature" not in fit.to_frame("people", model="expected-value")
    curvature = fit.to_frame("population").set_index("parameter").loc["curvature"]
    assert curvature.median_low < curvature["median"] < curvature.median_high
    contrast = fit.to_frame("contrasts").set_index("parameter").loc["curvature"]
    assert (contrast["first"], contrast.second, contrast.paired) == (0, 1, True)
    assert contrast.ratio_low < 1 < contrast.ratio_high


def test_each_row_is_predicted_for_its_own_person(fit, data):
    new = pd.DataFrame({"who": ["Bob", "1", "1", "Bob"], "prize": [100, 100, 70, 70], "sure": [40, 40, 20, 45]})
    predicted = fit.predict(new)
    for who, own in data.groupby("who"):
        likeliest = minimize(lambda x, own: -np.log(abs(1 - own.took - chance_of_a(own, *x))).sum(), [0.7, 15], own).x
        assert predicted[new.who == who] == approx(chance_of_a(new[new.who == who], *likeliest).to_numpy(), abs=0.015)
    assert fit.predict(new.assign(took=[1, None, "?", 0])) == approx(predicted)
    assert fit.predict(new[2:3]) == approx(predicted[2:3])
    ours = pd.DataFrame({"subject": new.who.str.upper(), "a1": new.prize, "pa1": 0.5, "a2": 0, "b1": new.sure})
    assert fit.predict(ours) == approx(predicted)
    assert (fit.predict(ours.assign(pa1=0.9)) > predicted).all()


def test_a_question_with_no_person_is_a_strangers(fit):
    new = pd.DataFrame({"who": ["1", "Zoe", "Bob"], "prize": 100, "sure": 40})
    cautious, stranger, bold = fit.predict(new)
    assert cautious + 0.05 < stranger < bold - 0.05
    assert fit.predict(new.drop(columns="who")) == approx([stranger] * 3)
    assert fit.predict(new.drop(columns="who").assign(arm1=1, arm2=0)) == approx([stranger] * 3)


def test_made_up_answers(fit, data):
    made_up = fit.simulate(seed=1)
    assert made_up.equals(fit.simulate(seed=1))
    assert not made_up.equals(fit.simulate(seed=2))
    assert list(made_up.person) == list(data.who)
    again = decide.fit(made_up, ["expected-utility"]).to_frame("people")
    assert dict(again[["person", "curvature"]].values) == approx(CURVATURES, abs=0.12)
    question = pd.DataFrame({"prize": [100], "sure": 40})
    crowd = fit.simulate(question, people=4000)
    assert (crowd.person.nunique(), crowd.chose_a.mean()) == (4000, approx(fit.predict(question)[0], abs=0.03))


def test_sure_amounts():
    gambles = pd.DataFrame({"x1": 100, "p1": np.linspace(0.1, 0.9, 40), "x2": 0})
    noise = np.random.default_rng(0).normal(0, 1, 40)
    fit = decide.fit(gambles.assign(answer=100 * gambles.p1**2 + noise), ["expected-utility"])
    new = pd.DataFrame({"better": [400, 50], "worse": 0, "chance": [0.5, 0.8]})
    assert fit.predict(new) == approx([100, 32], rel=0.03)
    made_up = fit.simulate(pd.concat([gambles] * 10))
    assert (made_up.answer - 100 * made_up.p1**2).std() == approx(1, abs=0.4)
    assert decide.fit(made_up, ["expected-utility"]).to_frame().curvature[0] == approx(0.5, abs=0.02)


def test_compare_takes_a_fit(fit):
    case = {
        "problem": "resale",
        "policy": {"benefit": 100, "premium": 1.4817},
        "insured": {"discount_rate": "2%"},
        "prognosis": {"illness": "lung-cancer"},
        "offer": {"price": 80},
    }
    people = decide.compare(case, people=fit).people
    assert [each["person"] for each in people] == list(CURVATURES)
    assert people == decide.compare(case, people=fit.to_frame("people")).people


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.to_frame("persons"), "people, population or contrasts"),
        (lambda fit: fit.predict(model="prospect"), "was not fitted"),
        (lambda fit: fit.simulate(people=0), "their number"),
        (lambda fit: fit.simulate(seed=-1), "whole number"),
        (lambda fit: fit.predict(pd.DataFrame({"prize": [1]})), "no column for sure"),
        (lambda fit: fit.predict(pd.DataFrame({"x1": [9], "p1": 0.5, "x2": 0})), "questions of that kind"),
        (lambda fit: fit.predict(pd.DataFrame({"prize": [-50], "sure": -20})), "cannot value a loss of 50"),
    ],
)
def test_what_cannot_be_done_is_refused(fit, call, message):
    with pytest.raises(ValueError, match=message):
        call(fit)


def test_each_row_is_predicted_at_its_own_level(data):
    curvatures = data.half.map({0: 0.5, 1: 1.0})
    data = data.assign(took=1 * (np.random.default_rng(1).random(1200) < chance_of_a(data, curvatures, 15)))
    fit = decide.fit(data, ["expected-utility"], columns=COLUMNS, by="half")
    new = pd.DataFrame({"who": "Bob", "prize": 100, "sure": 38, "half": [1, 0]})
    assert fit.predict(new) == approx(chance_of_a(new, np.array([1.0, 0.5]), 15).to_numpy(), abs=0.08)
    made_up = fit.simulate(seed=1)
    assert list(made_up.half) == list(data.half)
    assert list(made_up.groupby("half").chose_a.mean()) == approx(list(data.groupby("half").took.mean()), abs=0.06)
    assert list(fit.simulate(new, people=2).half) == [1, 0, 1, 0]
    with pytest.warns(UserWarning, match="no column half"):
        fit.predict(new.drop(columns="half"))
    with pytest.raises(ValueError, match="not fitted"):
        fit.predict(new.assign(half=2))
