import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
from problems.actuarial import soa_table
from problems.actuarial.diagnoses import ONLY_SEX, after_diagnosis
from problems.actuarial.diagnosis_parameters import PARAMETERS
from support import advice, base, shared, with_prognosis


def diagnosed(age=67, sex="male", **prognosis):
    return advice(insured={"age": age, "sex": sex}) | {"prognosis": {"illness": "lung", "stage": 4, **prognosis}}


def test_the_fit_against_the_data_and_the_script():
    from experiments.diagnoses import fit

    data = pd.read_csv(shared("data/seer_survival_by_site_2006_2015.csv")).assign(
        age=lambda rows: rows["age_from"] + 2.5
    )
    for (cancer, stage), rows in data.groupby(["illness", "stage"]):
        assert fit(rows, cancer not in ONLY_SEX) == approx(PARAMETERS[cancer, stage], abs=1e-3)
        usual = rows[rows["age"].between(55, 80) & (rows["years"] <= 5)]
        misses = [
            after_diagnosis(cancer, stage, int(age), sex).death_probabilities[12 * years :].sum() - survival
            for age, sex, years, survival in usual[["age", "sex", "years", "survival"]].to_numpy()
        ]
        # Men with prostate cancer at stage 3 outlive the population, which the floor does not let them.
        assert np.abs(misses).mean() < (0.05 if (cancer, stage) == ("prostate", 3) else 0.031)


@pytest.mark.parametrize(("cancer", "stage"), PARAMETERS)
def test_mortality_is_never_below_the_populations(cancer, stage):
    sex = ONLY_SEX.get(cancer, "female")
    for age in (40, 62, 84):
        alive = np.cumsum(after_diagnosis(cancer, stage, age, sex).death_probabilities[::-1])[::-1][:300:12]
        q = soa_table(1501 + (sex == "female"), year=2007).rates(age)[: len(alive) - 1]
        assert (1 - alive[1:] / alive[:-1] >= 0.95 * q).all()


def test_time_since_the_diagnosis_conditions_the_same_curve():
    at_first, later = decide.solve(diagnosed()), decide.solve(diagnosed(69, months_since_diagnosis=24))
    assert later.survival[0] == approx(at_first.survival[2] / at_first.survival[1])
    assert "A doctor's estimate is better" in at_first.warnings[0]


def test_lung_cancer_keeps_its_meaning_and_names_may_vary():
    assert decide.solve(with_prognosis({"illness": "lung-cancer"}, "prospect")).value == decide.solve(base()).value
    assert decide.solve(diagnosed(illness="Lung cancer", stage="IV")).survival == decide.solve(diagnosed()).survival


@pytest.mark.parametrize(
    ("field", "case", "mend"),
    [
        ("prognosis.stage", diagnosed(stage=5), "give 3 or 4"),
        ("prognosis.stage", diagnosed(stage=None), "give 3 or 4"),
        ("prognosis.illness", diagnosed(illness="ovarian cancer"), "the sex is given as male"),
        ("prognosis.illness", diagnosed(illness="pancreus"), 'did you mean "pancreas"'),
        ("insured.age", diagnosed(39), "40 to 84"),
        ("insured.age", diagnosed(85), "life_expectancy_months"),
        ("insured.sex", diagnosed(sex=None), "is missing"),
    ],
)
def test_nonsense_names_the_field_and_the_mend(field, case, mend):
    with pytest.raises(decide.CaseError, match=mend) as raised:
        decide.solve(case)
    assert raised.value.errors[0]["field"] == field
