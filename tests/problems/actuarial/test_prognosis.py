import numpy as np
import pytest
from pytest import approx

import decide
from problems.actuarial import LifeTable, Prognosis, soa_table
from support import SURVIVAL, base, shared, with_prognosis


def alive(prognosis):
    return 1 - np.cumsum(prognosis.death_probabilities)


def mean_months(prognosis):
    return alive(prognosis).sum() + 0.5


def ceiling(prognosis, benefit, premium, rate):
    sections = {
        "policy": {"benefit": benefit, "premium": premium},
        "investor": {"discount_rate": rate},
        "insured": {"age": 75},
    }
    return decide.solve(with_prognosis(prognosis, **sections)).price_range["ceiling"]


def test_the_base_case():
    assert Prognosis.from_yearly_survival(SURVIVAL).death_probabilities == approx(
        [0.8283, 0.0884, 0.0785, 0.0048], abs=5e-5
    )
    assert decide.solve(with_prognosis({"illness": "lung-cancer"})).share == approx(0.45971, abs=1e-5)


def test_the_market_values():
    assert mean_months(Prognosis.from_table(soa_table(3265), 75, steps_per_year=12)) == approx(181.27, abs=0.005)
    assert mean_months(Prognosis.from_table(soa_table(3265), 75, multiplier=14.9244, steps_per_year=12)) == approx(
        60, abs=1e-3
    )
    assert ceiling({"table": "soa:3265", "life_expectancy_months": 60}, 1e6, 40_000, 0.12) == approx(
        445_616.98, abs=0.01
    )
    assert ceiling({"life_expectancy_months": 24, "statistic": "median"}, 5e5, 12_000, 0.15) == approx(
        329_052.65, abs=0.01
    )


@pytest.mark.parametrize("scaling", ["force", "q"])
@pytest.mark.parametrize("table", [None, soa_table(3266)])
def test_a_life_expectancy_is_met(table, scaling):
    assert mean_months(Prognosis.from_life_expectancy(30, table, 70, scaling=scaling)) == approx(30)
    assert alive(Prognosis.from_life_expectancy(30, table, 70, statistic="median", scaling=scaling))[29] == approx(0.5)


def test_multipliers_never_take_q_above_one():
    table = LifeTable([0.1, 0.4, 0.5], 60)
    assert Prognosis.from_table(table, 60, multiplier=3, scaling="q").death_probabilities == approx([0.3, 0.7])
    assert alive(Prognosis.from_table(table, 60, multiplier=3)) == approx([0.9**3, 0.54**3, 0])


def test_a_survival_curve_is_conditioned_on_the_time_since_diagnosis():
    prognosis = Prognosis.from_survival_curve([0.5, 0.3, 0.2], months_since_diagnosis=12).yearly()
    assert alive(prognosis)[:3] == approx([0.6, 0.4, 0.4 * 2 / 3])
    assert alive(Prognosis.from_survival_curve([0.5, 0.0]).yearly()) == approx([0.5, 0])
    assert alive(Prognosis.from_yearly_survival([0.25, 0.36]).after(6))[[5, 11]] == approx([0.5, 0.3])


def test_relative_survival_adds_the_other_causes_of_death():
    table = LifeTable([0.1, 0.2, 0.3, 0.4], 70)
    prognosis = Prognosis.from_survival_curve([0.5, 0.4], relative=True, table=table, age=70).yearly()
    assert alive(prognosis) == approx([0.5 * 0.9, 0.4 * 0.72, 0.32 * 0.504, 0])


def test_a_registry_file_gives_the_same_as_its_numbers():
    source = {"source": str(shared("data/seer_nsclc_survival_by_stage.csv")), "group": "distant"}
    typed = {"survival": [0.284, 0.141, 0.089, 0.066, 0.052], "relative": True}
    values = [ceiling({**curve, "table": "soa:2871"}, 100, 2, 0.05) for curve in ({"survival": source}, typed)]
    assert values[0] == approx(values[1])


@pytest.mark.parametrize("model", ["expected-utility", "rank-dependent"])
def test_the_step_hardly_changes_the_share(model):
    monthly = decide.solve(base(model, prognosis={"step": "month"}))
    assert monthly.share == approx(decide.solve(base(model)).share, abs=0.03)


@pytest.mark.parametrize(
    ("prognosis", "message"),
    [
        ({"death_probabilities": [0.5, 0.4]}, "sum to 0.9"),
        ({"survival": [0.3, 0.5]}, "survival rises"),
        ({"survival": [0.5, 0.5]}, "levels off"),
        ({"survival": [0.5], "relative": True}, "needs a table"),
        ({"illness": "lung-cancer", "multiplier": 2}, "multiplier does not go with"),
        ({"illness": "lung-cancer", "months_since_diagnosis": 48}, "past the end"),
        ({"table": "soa:3265", "life_expectancy_months": 900}, "cannot give at this age"),
        ({}, "needs one of"),
    ],
)
def test_a_prognosis_that_cannot_be_right_is_refused(prognosis, message):
    with pytest.raises(ValueError, match=message):
        ceiling(prognosis, 100, 1, 0.02)
