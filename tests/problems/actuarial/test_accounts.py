import tomllib

import numpy as np
import pytest
from pytest import approx

import decide
from decide.kinds import examples
from problems.actuarial import Account, soa_table
from problems.actuarial.accounts import ledger
from support import advice, by_name, merged

LIFELIB = {
    "value": 2400,
    "premium_load": 0.25,
    "monthly_charge": 105.5,
    "guaranteed_rate": 0.02,
    "cost_of_insurance": 5.6,
    "credited_rate": 0.035,
}


def test_a_carriers_exhibit():
    account = Account(
        value=7663.06, monthly_charge=6.48, guaranteed_rate=0.04, cost_of_insurance=0.21106, credited_rate=0.041
    )
    (value,) = ledger(account, (148_000,), (0.0,), False).values
    assert value == approx(7652.64, abs=0.005)
    assert (7663.06 - 6.48 - value / 1.041 ** (1 / 12)) / 0.21106e-3 == approx(139_860.49, abs=0.005)


def test_lifelibs_example_and_its_least_premiums():
    planned = (10_800.0, 0, 0, 0, 0)
    assert ledger(Account(**LIFELIB), (500_000,) * 5, planned, False).values == approx(
        [7679.30, 4834.67, 1965.90], abs=0.05
    )
    assert ledger(Account(**LIFELIB), (500_000,) * 5, planned, True).premiums[3:] == approx(
        [1225.88, 3847.09], abs=0.005
    )


def with_account(premium):
    return advice(policy={"premium": premium, "account": LIFELIB | {"value": 10_500}}, household={"savings": 1e6})


def test_without_a_premium_the_least_is_paid():
    result = decide.solve(with_account(None))
    assert result.premiums[:2] == approx([1225.88 + 8 * 3847.09, 12 * 3847.09], abs=0.1)
    assert (result.account["lapses_in_months"], result.account["saving_this_year"]) == (None, 0)


def test_a_planned_premium_that_is_too_low_ends_the_cover_but_not_for_a_buyer():
    result, least = decide.solve(with_account(0)), decide.solve(with_account(None))
    assert result.account["lapses_in_months"] == 3
    assert "the account runs out after 3 months" in " ".join(result.warnings)
    term = decide.solve(advice(policy={"premium": 0, "term_years_left": 0.25}, household={"savings": 1e6}))
    assert by_name(result)["keep"]["value"] == approx(by_name(term)["keep"]["value"])
    assert result.price_range == least.price_range


def test_what_paying_the_least_would_save():
    assert decide.solve(with_account(60_000)).account["saving_this_year"] == approx(
        60_000 - 1225.88 - 8 * 3847.09, abs=0.1
    )


def test_costs_from_a_table():
    q = soa_table(885).rates(70)[:6]
    listed, tabled = (
        decide.solve(advice(policy={"premium": None, "account": LIFELIB | costs}, insured={"age": 70})).premiums
        for costs in (
            {"cost_of_insurance": (1500 * (1 - (1 - q) ** (1 / 12))).tolist()},
            {"cost_of_insurance": "soa:885", "multiplier": 1.5},
        )
    )
    assert tabled == approx(listed)
    assert np.diff(tabled[1:]).min() > 0


@pytest.mark.parametrize("problem", ["advice", "resale", "negotiation"])
def test_the_example_has_a_plot_of_its_account(problem):
    case = tomllib.loads(examples()["universal-life"])
    if problem != "advice":
        terms = {
            "offer": {"price": 165_000},
            "investor": {"discount_rate": 0.15},
            "preference": {"model": "expected-value"},
        }
        case = merged(case, problem=problem, offers=None, household=None, **terms)
    result = decide.solve(case)
    assert "Account" in " ".join(axes.get_ylabel() for axes in result.plot().axes)
    assert "no-lapse guarantees" in result.report()
