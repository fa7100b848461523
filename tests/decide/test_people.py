"""The advice across fitted people, and across the people that one client may be."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
from choosers import options_of, simulated, worth
from decide.files.tables.interview import as_rows
from decide.files.tables.studies import read_study
from decide.files.tables.trials import Reading
from decide.studies.elicit.run import Interview, conclusions
from experiments.people import population
from preferences.estimation.adaptive import PRIOR
from support import ANY_SHARE_FOR_SURE, advice, base, example, shared

KEYS = ("curvature", "loss_aversion", "gamma", "gamma_loss")
ANSWERS = "a\nb\nb\na\nb\n" * 4


@pytest.mark.parametrize("out", ["people.csv", "people.xlsx"])
def test_each_fitted_person_gets_the_advice_of_their_own_parameters(run, out):
    choices = simulated(1, people=4, each=40)[0]
    choices.assign(person=choices.person.map("=p{}".format)).to_csv("choices.csv", index=False)
    people = run("fit", "choices.csv", "--models", "prospect", "--out", out, "--json").json()["models"]["prospect"][
        "people"
    ]
    spread = run("compare", advice(), "--people", out, "--json", "--plot", "a.png", "--report", "a.html").json()
    for person, row in zip(people, spread["people"], strict=True):
        own = {key: person["estimates"][key]["value"] for key in KEYS}
        assert row["share"] == approx(decide.solve(advice("prospect", preference=own)).best["share"], abs=1e-6)
        assert row["person"].lstrip("'") == person["person"]
    assert sum(group["fraction"] for group in spread["groups"]) == approx(1)


def test_people_at_the_papers_parameters_get_its_shares():
    people = pd.DataFrame({"model": ["expected-value", "prospect", "prospect"], "weighting": ["none", "tk", None]})
    spread = decide.compare(base(), people=people)
    assert [row["share"] for row in spread.people] == approx([0, 0.302, 0.302], abs=5e-4)
    assert [(group["advice"], round(3 * group["fraction"])) for group in spread.groups] == [
        ("sell 30% of the policy", 2),
        ("keep the policy", 1),
    ]


@pytest.mark.parametrize("kind", ["resale", "combined", "negotiation"])
def test_people_take_the_wealth_and_basis_of_the_case(kind):
    case = example(kind) | {"preference": {"model": "expected-utility", "wealth": 5e5, "basis": "present-value"}}
    spread = decide.compare(case, people=pd.DataFrame({"curvature": [0.6], "age": [50]}))
    assert spread.people == [{"person": 1, **decide.compare(case, ["expected-utility"]).models["expected-utility"]}]
    assert any("not used: age" in warning for warning in spread.warnings)


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ({"gamma": [0.6, 0.1]}, "row 3: .*gamma"),
        ({"gamma": [0.6, 0.7], "person": [1, 1]}, "there twice"),
        ({"gamma": [0.6, None], "person": [1, 2]}, "row 3: there is no preference"),
        ({"a1": [1]}, "no column for model"),
    ],
)
def test_bad_people_are_refused(people, message):
    with pytest.raises(ValueError, match=message):
        decide.compare(base(), people=pd.DataFrame(people))


def test_the_prior_is_the_fit_to_the_real_files():
    names = ("rieskamp2008", "gloeckner_pachur2012")
    fitted = population([read_study(shared(f"data/choices/{name}.csv"), Reading()) for name in names])
    assert PRIOR.mean == approx(fitted.mean, abs=0.01)
    assert PRIOR.covariance == approx(fitted.covariance, abs=0.005)


@pytest.mark.parametrize("truth", [(0.88, 2.25, 0.61, 0.69), (1, 1, 1, 1), (0.5, 4, 0.8, 0.8), (0.3, 1, 1, 1)])
def test_twenty_choices_find_a_steady_client_who_is_unlike_the_prior(truth):
    talk = Interview(1e5)
    for _ in range(20):
        question = talk.next_question()
        first, second = (worth(each, *truth) for each in options_of(as_rows(question, 1)[0]))
        talk.record(question, first > second)
    result = conclusions(talk, None, None)
    assert all(
        each["low"] < true < each["high"] for each, true in zip(result["estimates"].values(), truth, strict=True)
    )
    assert result["preference"]["loss_aversion"] == approx(truth[1], rel=0.25)
    assert result["warnings"] == []


@pytest.mark.slow
def test_it_ends_with_the_advice_at_stakes_that_suit_the_household(run):
    done = run("elicit", "--adaptive", "--case", advice(**ANY_SHARE_FOR_SURE), stdin="\n".join("aababaabbaabbababaab"))
    assert re.search(r"sell \d+% to \d+% of the policy", done.out)
    assert max(int(sum.replace(",", "")) for sum in re.findall(r"get ([\d,]+)", done.err)) == (60_000 + 24_000) / 2
    assert os.listdir() == ["case.json"]  # noqa: PTH208


def test_taking_back_and_an_interruption_change_nothing(run):
    straight = run("elicit", "--adaptive", "--stake", "150000", "--json", stdin=ANSWERS).json()
    stopped = run("elicit", "--adaptive", "--stake", "150k", stdin="back\nb\nUndo\n" + ANSWERS[:14])
    assert stopped.code == 2
    (saved,) = Path().iterdir()
    assert f"--answers {saved}" in stopped.err
    assert run("elicit", "--adaptive", "--answers", saved, "--json", stdin=ANSWERS[14:]).json() == straight
    assert len(decide.fit(saved, ["prospect"]).models["prospect"]["people"]) == 1


def test_a_habit_is_noticed_and_no_loss_exceeds_the_means(run):
    result = run("elicit", "--adaptive", "--stake", "1m", "--wealth", "20k", "--json", stdin="a\n" * 20).json()
    assert "same letter" in result["warnings"][0]
    assert np.min([[row[key] for key in ("a1", "a2", "b1", "b2")] for row in result["answers"]]) >= -5000


def test_a_researchers_file_is_never_written_over(run):
    simulated(1, people=1, each=5)[0].to_csv("choices.csv", index=False)
    before = Path("choices.csv").read_bytes()
    assert run("elicit", "--adaptive", "--answers", "choices.csv", stdin=ANSWERS).code == 2
    assert Path("choices.csv").read_bytes() == before


def test_the_ten_questions_understand_thousands(run):
    plain = "37000 15000 68000 70000 12000 8000 2500 15000 -4000 9000".replace(" ", "\n")
    short = "37k 15K $68k 70,000 0.012m 8k 2.5k 15k -4k 9k".replace(" ", "\n")
    assert run("elicit", "--stake", "100k", stdin=short).out == run("elicit", "--stake", "1e5", stdin=plain).out != ""
