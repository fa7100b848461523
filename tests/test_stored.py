"""Files stored with format version 1 keep opening. The samples are frozen: never edit or regenerate them."""

import io
import tomllib

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
from support import ROOT

STORED = ROOT / "tests/stored/1"


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("resale", "share", 0.30210),
        ("negotiation", "outside_option", 74.057),
        ("combined", "annuity_share", 0.99473),
        ("death-bond", "price", 21_654.58),
        ("insured-loan", "premium", 1319.47),
        ("pool", "budget", 1e6),
    ],
)
def test_cases(name, key, value):
    assert decide.solve(STORED / f"{name}.toml").to_dict()[key] == approx(value, rel=5e-5)


@pytest.mark.parametrize("name", ["table.csv", "table.xlsx"])
def test_forecast_tables(name):
    assert decide.read_table(STORED / name).q == approx(
        np.loadtxt(STORED / "table.csv", delimiter=",", skiprows=1)[:, 1]
    )


def test_a_valued_tape_can_be_valued_again(tmp_path):
    summary = decide.value_tape(STORED / "valued.csv", tmp_path / "again.csv", 0.12)
    assert (summary.failed, summary.total_value) == (0, approx(445_616.98, abs=0.005))


def test_a_sweep_keeps_its_columns(run):
    stored = pd.read_csv(STORED / "sweep.csv")
    again = pd.read_csv(io.StringIO(run("sweep", STORED / "resale.toml", "--vary", "offer.price=0,80").out))
    assert set(stored) <= set(again)
    assert again["share"].tolist() == approx(stored["share"].tolist())


def test_an_answer_form(run):
    assert len(run("elicit", "--answers", STORED / "answers.csv", "--json").json()["answers"]) == 10


@pytest.mark.parametrize("name", ["people.csv", "people.xlsx"])
def test_fitted_people(name):
    spread = decide.compare(STORED / "resale.toml", people=STORED / name)
    assert ([row["person"] for row in spread.people], spread.warnings) == ([1, 2, 3], [])


def test_a_fitted_person_keeps_the_curvature_for_losses():
    (person,) = pd.read_csv(STORED / "people_two_curvatures.csv").to_dict("records")
    keys = ("model", "curvature", "curvature_loss", "loss_aversion", "gamma", "gamma_loss")
    case = tomllib.loads((STORED / "resale.toml").read_text()) | {"preference": {key: person[key] for key in keys}}
    (row,) = decide.compare(STORED / "resale.toml", people=STORED / "people_two_curvatures.csv").people
    assert row["value"] == approx(decide.solve(case).value)


def test_adaptive_answers(run):
    answers = run("elicit", "--adaptive", "--answers", STORED / "choices.csv", "--json").json()["answers"]
    assert answers == pd.read_csv(STORED / "choices.csv").to_dict("records")


@pytest.mark.parametrize("name", ["advice.toml", "page.json"])
def test_advice_as_written_and_as_the_page_saves_it(name):
    best = decide.solve(STORED / name).best
    assert (best["option"], best["equivalent_price"]) == ("A", approx(416_194, abs=0.5))


def test_a_valued_workbook_can_be_valued_again(tmp_path):
    summary = decide.value_tape(STORED / "valued.xlsx", tmp_path / "again.xlsx", 0.12)
    assert (summary.failed, summary.total_value) == (0, approx(445_616.98, abs=0.005))


def test_a_meeting_keeps_its_note_and_what_was_agreed():
    report = decide.solve(STORED / "meeting.json").report()
    assert "She wants cash in hand." in report
    assert "sell 50% of the term policy to A, which brings you 90,000" in report
