"""Carvalho and Afonso's tables."""

import numpy as np
import pytest
from pytest import approx

import decide
from experiments import published
from support import example


def bond(sex, age, weights=None):
    policy = {"issue_age": max(age - 20, 5), "table": "soa:885" if sex == "male" else "soa:884"}
    prognosis = None if weights is None else {"death_probabilities": weights}
    return decide.solve(example("death-bond", policy=policy, insured={"age": age}, prognosis=prognosis))


def test_table_1():
    result = decide.solve(example("death-bond"))
    assert (result.price, result.paid_up_benefit) == approx((21_654.58, 40_352.28), abs=0.005)
    assert result.returns[0]["return"] == approx(0.8269, abs=5e-5)
    assert result.return_sd == approx(0.242, abs=5e-4)


@pytest.mark.parametrize(("sex", "age"), published.DEATH_BONDS)
def test_tables_2_and_4(sex, age):
    yearly, years = published.CANCER_DEATHS[sex]
    cumulative = np.minimum(1, yearly * np.arange(1, years + 1))
    healthy, ill = bond(sex, age), bond(sex, age, cumulative / cumulative.sum())
    assert healthy.expected_return == approx(0, abs=1e-12)
    assert 100 * np.array([healthy.return_sd, ill.expected_return, ill.return_sd]) == approx(
        published.DEATH_BONDS[sex, age], abs=0.005
    )


def test_table_4_as_its_text_describes_it():
    result = bond("male", 60, [0.1156] * 8 + [1 - 8 * 0.1156])
    assert (result.expected_return, result.return_sd) == approx((0.4385, 0.0712), abs=5e-5)


def test_a_policy_with_no_reserve_has_no_price():
    with pytest.raises(ValueError, match=r"insured\.age.*no reserve"):
        decide.solve(example("death-bond", insured={"age": 35}))
