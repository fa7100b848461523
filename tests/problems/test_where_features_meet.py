"""Small cases in which two rules of the month meet. Each has no discounting, so that its figures can be had by hand."""

import numpy as np
import pytest
from pytest import approx

import decide
from support import advice, by_name, merged

PLAIN = advice(
    policy={"benefit": 200_000, "premium": 0},
    insured={"discount_rate": 0},
    prognosis={"yearly_survival": [0.8] * 9},
    household={"savings": 0, "income": 24_000, "spending": 24_000},
    offers=[],
    plan={"steps": 1},
)


def given(*steps, **sections):
    return decide.solve(merged(merged(PLAIN, **sections), plan={"given": list(steps)})).given


def two(first, second, **sections):
    return {"policy": None, "policies": [{"name": "T", **first}, {"name": "W", **second}], **sections}


def test_savings_begin_in_the_month_after_a_sum_is_paid_off():
    savings = given(household={"income": 36_000, "spend_now": 12_000})["timeline"]["savings"]
    assert savings[10:15] == approx([0, 0, 1000, 2000, 3000])


def test_a_loan_that_falls_due_is_billed_once():
    policy = {"premium": 1200, "loan": 20_000, "cash_values": [30_000, 0]}
    premiums = given(policy=policy, household={"income": 25_200, "family_pays_premiums": True})["timeline"]["premiums"]
    assert premiums[11:15] == approx([100, 20_100, 100, 100])


def test_one_policys_dividend_pays_anothers_premium():
    policies = {"benefit": 500_000, "premium": 3000}, {"benefit": 100_000, "premium": [2000, 0], "dividend": [0, 3000]}
    plan = given(**two(*policies, household={"income": [29_000, 24_000], "essential_share": 1}))
    assert (plan["lapses_in_months"], plan["expected_estate"]) == (None, approx(600_000))


def test_a_dear_policys_cash_value_saves_a_cheap_one():
    policies = {"benefit": 500_000, "premium": 2400}, {"benefit": 100_000, "premium": 6000, "surrender_value": 40_000}
    timeline = given(**two(*policies, household={"income": 12_000, "essential_share": 1}))["timeline"]
    assert (timeline["coverage"][0], timeline["savings"][0]) == approx((500_000, 40_000 + 1000 - 2000 - 200))


def test_a_paid_up_benefit_falls_and_ends_with_the_benefit():
    policy = {"benefits": [200_000, 150_000, 40_000, 5000, 0], "paid_up_benefit": 60_000, "surrender_value": 10_000}
    coverage = given({"option": "paid-up", "months": 28}, policy=policy)["timeline"]["coverage"]
    assert [coverage[month] for month in (27, 28, 36, 48)] == approx([40_000, 12_000, 5000, 0])


def test_medicaid_lets_a_forced_surrender_keep_what_a_chosen_one_does():
    sections = {"policy": {"premium": 3000, "surrender_value": 60_000}, "household": {"spending": 120_000}}
    plans = [given(*steps, medicaid={"asset_limit": 70_000}, **sections) for steps in ([], [{"option": "surrender"}])]
    assert [plan["timeline"]["savings"][0] for plan in plans] == approx([60_000, 60_000])


def test_a_policy_that_has_lapsed_is_not_taken_off_twice():
    policies = {"benefit": 100_000, "premium": 0}, {"benefit": 200_000, "premium": 0, "surrender_value": 50_000}
    steps = {"option": "keep-until", "policy": "T", "months": 12}, {"option": "surrender", "policy": "W", "months": 24}
    for share, meets in ((0.25, True), (0.75, False)):
        plan = given(steps[0], steps[1] | {"share": share}, **two(*policies, insured={"keep_at_least": 100_000}))
        assert plan["meets_needs"] == meets


def test_a_lapse_of_a_modified_endowment_is_taxed_on_the_loan_alone():
    policy = {"loan": 30_000, "surrender_value": 50_000, "modified_endowment": True}
    case = merged(PLAIN, policy=policy, tax={"basis": 20_000, "income_rate": 0.24})
    result = decide.solve(merged(case, plan={"given": [{"option": "keep-until", "months": 1}]}))
    assert result.given["steps"][0]["tax"] == approx(2400)
    assert "its cash value would be about $50,000" in " ".join(result.warnings)


def test_a_buyer_who_converts_owes_the_heirs_nothing_after_the_term():
    policy = {"premium": 1000, "term_years_left": 2, "conversion_premium": 6000}
    result = decide.solve(merged(PLAIN, policy=policy, offers=[{"name": "B", "cash": 20e3, "retained_benefit": 1e5}]))
    month, v = np.arange(120), (1 + by_name(result)["B"]["buyer_yield"]) ** (-1 / 12)
    alive = np.append(0.8 ** (month[:108] / 12), 0.8**9 * np.linspace(1, 0, 13))
    claims, premiums = np.where(month < 24, 1e5, 2e5), np.where(month < 24, 1000, 6000) / 12
    assert (-np.diff(alive) * claims * v - alive[:-1] * premiums) @ v**month == approx(20_000)


@pytest.mark.parametrize("risk_aversion", [1, 2])
def test_a_steep_utility_bears_an_estate_in_debt(risk_aversion):
    case = merged(PLAIN, policy={"term_years_left": 3}, household={"spend_now": 50_000})
    values = [
        decide.solve(
            merged(case, household={"spend_now": owed}, preference={"utility": "crra", "risk_aversion": risk_aversion})
        ).best["value"]
        for owed in (5000, 50_000, 80_000)
    ]
    assert values[0] > values[1] > values[2]


def test_a_sweep_has_the_figures_of_the_users_own_plan():
    case = merged(PLAIN, policy={"surrender_value": 50_000}, plan={"given": [{"option": "surrender", "months": 1}]})
    frame = decide.sweep(case, {"plan.given.0.months": [12, 24]})
    assert frame["given_expected_estate"].tolist() == approx([200_000 - 150_000 * 0.8**years for years in (1, 2)])
