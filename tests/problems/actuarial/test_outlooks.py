"""An outlook as a doctor gives it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
from experiments import outlooks
from problems.actuarial import Prognosis, soa_table
from problems.actuarial.outlooks import SIX_MONTHS
from support import TAPE, advice, base, merged, negotiation, shared

PERSON = {"age": 70, "sex": "female"}


def alive(prognosis):
    return np.append(np.cumsum(prognosis.death_probabilities[::-1])[::-1], 0)


def with_outlook(case, insured=PERSON, **outlook):
    return merged(case, insured=insured) | {"prognosis": outlook}


@pytest.mark.parametrize("course", ["cancer", "organ-failure", "als"])
@pytest.mark.parametrize(("age", "months"), [(25, 1), (25, 240), (60, 9), (80, 60), (95, 24), (104, 12)])
@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_median_holds_and_no_hazard_is_below_the_populations(course, age, months, sex):
    survival = alive(Prognosis.from_doctor(course=course, age=age, sex=sex, doctor_months=months))
    assert survival[months] == approx(0.5, abs=1e-9)
    rates = soa_table(1501 if sex == "male" else 1502, year=2007).rates(age)
    assert (survival[1:-1] / survival[:-2] <= np.repeat(1 - rates, 12)[: len(survival) - 2] ** (1 / 12) + 1e-12).all()


def test_cancer_spreads_as_oncologists_estimates_do():
    survival = alive(Prognosis.from_doctor(course="cancer", age=40, sex="female", doctor_months=[6, 24]))
    assert [1 - survival[3], survival[6] - survival[24], survival[36]] == approx([0.07, 0.56, 0.12], abs=0.005)


@pytest.mark.parametrize(("chance", "held"), [(0.55, 0.55), (0, 0.02), (1, 0.98)])
def test_a_chance_of_six_months_is_drawn_towards_even_odds(chance, held):
    survival = alive(Prognosis.from_doctor(course="organ-failure", age=40, sex="male", six_month_survival=chance))
    odds = np.exp(0.478) * (held / (1 - held)) ** 0.487 * (np.array([6, 36]) / 6) ** -0.759
    assert survival[[6, 36]] == approx(odds / (1 + odds))


@pytest.mark.slow
def test_the_parameters_reproduce_and_hold_on_other_patients(monkeypatch):
    monkeypatch.setattr(outlooks, "FILE", shared("data/support_half.csv"))
    frame = outlooks.patients()
    computed = {"cancer": (-0.154, 0.719, 1.336), "organ-failure": (0.478, 0.487, 0.759)}
    assert computed == SIX_MONTHS
    for course, rows in frame.groupby("course"):
        assert outlooks.fit(rows) == approx(computed[course], abs=5e-4)
    table = outlooks.calibration(frame, outlooks.prognoses(frame))
    missed = table[(table[outlooks.WAYS[0]] - table["alive"]).abs() >= 0.08]
    # docs/findings.md reports this one miss of the 32.
    assert missed[["course", "band", "year"]].to_numpy().tolist() == [["cancer", "71–100%", 3]]


@pytest.mark.parametrize("case", [advice(), base(), negotiation("expected-value")])
def test_every_kind_takes_it_and_says_it_back(case):
    # With k = 1.83 and a median of 12, the 10th, 25th, 75th and 90th percentiles are 3.6, 6.6, 21.9 and 39.9 months.
    text = " ".join(decide.solve(with_outlook(case, doctor_months=12, course="Cancer")).summary().split())
    assert "the typical time is 7 to 22 months" in text
    assert (
        "worst case, which is one in ten, it is 4 months or less; in the best case, also one in ten, it is 3½ years"
        in text
    )


@pytest.mark.parametrize(
    ("field", "words", "outlook", "insured"),
    [
        ("prognosis.doctor_months", "shorter time first", {"doctor_months": [12, 6], "course": "als"}, PERSON),
        ("prognosis.doctor_months", "3 entries", {"doctor_months": [1, 2, 3], "course": "als"}, PERSON),
        ("prognosis.doctor_months", "half of all people", {"doctor_months": 60, "course": "als"}, PERSON | {"age": 97}),
        ("prognosis.six_month_survival", "from 0 to 1", {"six_month_survival": 50, "course": "cancer"}, PERSON),
        ("prognosis.six_month_survival", "does not go", {"six_month_survival": 0.5, "doctor_months": 6}, PERSON),
        ("prognosis.course", "only", {"six_month_survival": 0.5, "course": "als"}, PERSON),
        ("prognosis.course", "missing", {"doctor_months": 6}, PERSON),
        ("prognosis.course", "organ-failure", {"doctor_months": 6, "course": "dementia"}, PERSON),
        ("insured.age", "missing", {"doctor_months": 6, "course": "als"}, {"sex": "male"}),
        ("insured.age", "at most", {"doctor_months": 6, "course": "als"}, PERSON | {"age": 121}),
        ("insured.sex", "missing", {"doctor_months": 6, "course": "als"}, {"age": 60}),
    ],
)
def test_faults_name_their_key_and_say_why(field, words, outlook, insured):
    with pytest.raises(decide.CaseError, match=words) as raised:
        decide.solve(with_outlook(advice(), insured, **outlook))
    assert raised.value.errors[0]["field"] == field


def test_an_age_with_no_table_is_told_which_to_add():
    (warning,) = decide.solve(with_outlook(base(), life_expectancy_months=9)).warnings[:1]
    assert ('"soa:3266" for a female non-smoker' in warning, "3265" in warning) == (True, False)


@pytest.mark.parametrize("statistic", ["mean", "median"])
@pytest.mark.parametrize("months", [10, 27, 39])
@pytest.mark.parametrize("loan", ["", "1"])
def test_a_tape_spreads_the_last_years_deaths_as_a_case_does(statistic, months, loan, tmp_path):
    """A loan takes the policy the monthly way."""
    (tmp_path / "tape.csv").write_text(f"{TAPE.strip()},loan\n1,1000000,90000,117,M,no,{months},500000,{loan}\n")
    decide.value_tape(tmp_path / "tape.csv", tmp_path / "out.csv", 0.12, statistic=statistic)
    valued = pd.read_csv(tmp_path / "out.csv").iloc[0]
    survival = alive(Prognosis.from_life_expectancy(months, soa_table(3265), 117, statistic=statistic))
    for rate, worth in ((0.12, valued["value"]), (valued["irr"], 500_000)):
        v = (1 + rate) ** (np.arange(len(survival)) / -12)
        assert (1e6 - bool(loan)) * -np.diff(survival) @ v[1:] - 7500 * survival[:-1] @ v[:-1] == approx(
            worth, rel=1e-6
        )
