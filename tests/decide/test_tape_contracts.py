"""Term, loans, two lives and schedules of premiums, in a tape and a pool."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

import decide
import reference
from problems.actuarial import soa_table
from support import example, problem_of

PLAIN = {
    "id": "1",
    "benefit": 1e6,
    "premium": 40_000,
    "age": 75,
    "sex": "M",
    "smoker": "no",
    "life_expectancy_months": 60,
    "price": 200_000,
}
PARTNER = {"partner_age": 70, "partner_sex": "F", "partner_smoker": "no", "partner_life_expectancy_months": 48}
SHAPES = [
    {"term_years_left": 4.5},
    {"loan": 300_000, "loan_rate": 0.08},
    PARTNER,
    {"premium_1": 10_000, "premium_2": 30_000, "premium_3": 70_000},
    {"term_years_left": 9, "loan": 50_000, "premium_2": 0, **PARTNER},
]


def survival(table, age, months):
    q = soa_table(table).rates(age, age)
    multiplier = brentq(
        lambda each: reference.monthly_survival(q, each)[1:].sum() + 0.5 - months, 0.01, 1000, xtol=1e-13
    )
    alive = reference.monthly_survival(q, multiplier)
    return np.pad(alive, (0, 800 - len(alive)))


def worth(row, rate, longer=1.0):
    alive = survival(3265, 75, 60 * longer)
    if "partner_age" in row:
        alive = 1 - (1 - alive) * (1 - survival(3266, 70, 48 * longer))
    total, premium = 0.0, row["premium"]
    for month in range(min(799, round(12 * row.get("term_years_left", 99)))):
        premium = row.get(f"premium_{month // 12 + 1}", premium)
        paid = max(row["benefit"] - row.get("loan", 0) * (1 + row.get("loan_rate", 0)) ** ((month + 1) / 12), 0)
        total += (paid * (alive[month] - alive[month + 1]) / (1 + rate) ** (1 / 12) - alive[month] * premium / 12) / (
            1 + rate
        ) ** (month / 12)
    return total


def valued(rows, tmp_path):
    pd.DataFrame(rows).to_csv(tmp_path / "tape.csv", index=False)
    decide.value_tape(tmp_path / "tape.csv", tmp_path / "out.csv", 0.12)
    return pd.read_csv(tmp_path / "out.csv")


def test_each_shape_against_a_monthly_sum(tmp_path):
    rows = [PLAIN, *(PLAIN | shape for shape in SHAPES)]
    for row, found in zip(rows, valued(rows, tmp_path).to_dict("records"), strict=True):
        assert (found["value"], found["value_if_25pct_longer"]) == approx(
            (worth(row, 0.12), worth(row, 0.12, 1.25)), abs=0.02
        )
        assert worth(row, found["irr"]) == approx(200_000, abs=0.02)


def test_what_should_change_nothing_does_not(tmp_path):
    nothing = [
        {"term_years_left": 99},
        {"loan": 0, "loan_rate": "6%"},
        PARTNER | {"partner_life_expectancy_months": 0.5101},
    ]
    assert valued([PLAIN | each for each in nothing], tmp_path)["value"].tolist() == approx([445_616.98] * 3, abs=1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"loan": 2e6}, "loan is 2e+06; give an amount from 0 to below the benefit"),
        ({"loan": 1, "loan_rate": 6}, "0.06 or 6%"),
        ({"term_years_left": 0}, "term_years_left is 0"),
        ({"partner_age": 70}, "partner_life_expectancy_months is empty"),
        (PARTNER | {"partner_sex": ""}, "partner_sex is"),
        ({"premium_1": 5, "premium_2": None, "premium_3": 5}, "premium_2 is empty"),
    ],
)
def test_a_row_of_nonsense_names_its_column(tmp_path, change, words):
    assert words in valued([PLAIN | change, PLAIN], tmp_path)["error"][0]


def test_calendar_years_and_a_rate_in_per_cent(tmp_path):
    row = {key: cell for key, cell in PLAIN.items() if key != "premium"}
    row |= {"Premium 2027": 10_000, "Premium 2028": 30_000, "Policy Loan": 300_000, "Loan rate (%)": 8}
    expected = worth(PLAIN | SHAPES[1] | {"premium_1": 10_000, "premium_2": 30_000}, 0.12)
    assert valued([row], tmp_path)["value"].item() == approx(expected, abs=0.02)


def test_a_pools_mean_profits_are_those_values_and_a_bias_lengthens_lives():
    rows = [PLAIN, *(PLAIN | shape for shape in SHAPES)]
    for bias in (0, 0.25):
        risk = {"life_expectancy_error": 0, "life_expectancy_bias": bias}
        profits = problem_of(example("pool", pool={"policies": rows}, risk=risk)).profits(0, 100_000)
        assert profits.mean(axis=0) + 200_000 == approx([worth(row, 0.12, 1 + bias) for row in rows], abs=1500)
