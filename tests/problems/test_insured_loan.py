import numpy as np
import pytest
from pytest import approx

import decide
from experiments import published
from support import example


def solved(**sections):
    return decide.solve(example("insured-loan", **sections))


@pytest.mark.parametrize(
    ("kind", "premium", "uninsured", "stays"),
    [
        ("death", 1319.47, 0, 0.99),
        ("cause", 527.79, 0.006, 0.99),
        ("illness", 797.60, 0.994 * 0.01, 0.994 * 0.99),
        ("accelerated", 2118.96, 0, 0.994 * 0.99),
    ],
)
def test_the_four_covers(kind, premium, uninsured, stays):
    result = solved(cover={"kind": kind})
    assert (result.premium, result.total) == approx((premium, 28_475.50 + premium), abs=0.01)
    assert result.covers[kind]["saving"] == approx(1319.47 - premium, abs=0.01)
    assert result.covers[kind]["uninsured_probability"] == approx(uninsured * (1 - stays**10) / (1 - stays))


@pytest.mark.parametrize("years", [10, 20])
def test_table_7(years):
    instalment, payouts = published.LOAN_SCHEDULES[years]
    result = solved(loan={"years": years})
    assert result.instalment == approx(instalment, abs=0.005)
    corrected = [36_522.12 if year == 19 else payout for year, payout in enumerate(payouts, 1)]
    assert [row["payout"] for row in result.schedule] == approx(corrected, abs=0.06)


@pytest.mark.parametrize(
    ("age", "years", "premium"), [(40, 10, 101.72), (40, 20, 183.79), (60, 10, 878.47), (60, 20, 1482.13)]
)
def test_the_papers_survivors_as_a_period_table(age, years, premium):
    cover = {"table": {"l": published.LOAN_SURVIVORS, "first_age": 40}, "cause_table": None}
    assert solved(loan={"years": years}, insured={"age": age}, cover=cover).premium == approx(premium, abs=0.005)


def test_a_rate_for_each_year_and_a_single_premium():
    result = solved(loan={"amount": 1000, "years": 2, "rate": ["10%", 0.2]}, cover={"premium_years": 1})
    instalment = 1000 * 1.1 * 1.2 / 2.2
    assert result.premium == approx(0.01 * 1100 / 1.02 + 0.99 * 0.01 * instalment / 1.02**2)
    assert [row["total"] for row in result.schedule] == approx([instalment + result.premium, instalment])
    assert np.sum([row["principal"] for row in result.schedule]) == approx(1000)
    assert solved(loan={"rate": 0}).instalment == 20_000


def test_a_table_that_just_covers_the_term_is_not_closed():
    assert solved(cover={"table": {"q": [0.01] * 10, "first_age": 60}}).premium == approx(1319.47, abs=0.005)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"cover": {"kind": "cause", "cause_table": None}}, "cause_table is missing"),
        ({"cover": {"cause_table": 0.02}}, "above the 0.01 of all deaths"),
        ({"cover": {"premium_years": 11}}, "premium_years is 11"),
        ({"cover": {"table": {"q": [0.01] * 5, "first_age": 60}}}, "ends at age 64"),
        ({"loan": {"rate": [0.07] * 3}}, "3 rates for 10 years"),
    ],
)
def test_what_cannot_be_priced_is_refused(sections, message):
    with pytest.raises(ValueError, match=message):
        solved(**sections)
