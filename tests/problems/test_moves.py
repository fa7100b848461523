"""A move means the same to resale, negotiation, advice and the page."""

import numpy as np
import pytest
from pytest import approx

import decide
from advice_reference import monthly_deaths, outcome
from decide.cases.loading import load_case
from decide.service.page_data import PARTS
from decide.views.document import Rounded
from support import MODELS, advice, base, by_name, fault, merged, negotiation


def as_resale(case, **offer):
    return merged(case, problem="resale", household=None, offers=None, offer=offer, preference={"model": MODELS[0]})


def alternatives(case):
    return {each["option"]: each for each in decide.solve(case).alternatives}


@pytest.mark.parametrize("premium", [15_000, 5000, None])
def test_a_buyer_keeps_a_retained_benefit_in_force(premium):
    case = fault("wrong_retained", policy={"premium": premium})
    assert by_name(decide.solve(case))["B"]["expected_estate"] == approx(258_381, abs=0.5)
    sale = as_resale(case, price=112_000, minimum_share=0.625, buyer_pays_all_premiums=True)
    sale["insured"]["keep_at_least"], sale["insured"]["cash_needed"] = 150_000, 1
    least = decide.solve(merged(sale, policy={"premium": None}))
    assert decide.solve(sale).value == approx(least.value)


def test_that_makes_the_deal_best():
    assert decide.solve(fault("wrong_retained")).best["option"] == "B"


def test_no_loan_eats_a_paid_up_benefit():
    best = decide.solve(fault("wrong_paid_up")).best
    assert (best["option"], best["equivalent_price"]) == ("paid-up", approx(106_609, abs=0.5))


@pytest.mark.parametrize("terms", [{"loan": 2e5, "loan_rate": 0.08}, {"account": {"value": 0, "cost_of_insurance": 9}}])
def test_nor_does_an_account_end_it_in_any_kind(terms):
    case = fault("wrong_paid_up", policy={"loan": None, "loan_rate": None} | terms, prognosis={"step": "month"})
    deaths = monthly_deaths(case["prognosis"]["yearly_survival"])
    worth = 150_000 * deaths @ 1.03 ** (-np.arange(1, len(deaths) + 1) / 12)
    assert alternatives(as_resale(case, price=1))["paid-up"]["expected_money"] == approx(worth)
    spends_all = merged(case, household={"income": 50_000})
    assert by_name(decide.solve(spends_all))["paid-up"]["expected_estate"] == approx(worth)


def offer_on_the_page(case):
    (table,) = PARTS["front"](load_case(case))["tables"]
    return next(dict(zip(table["header"], row, strict=True)) for row in table["rows"] if row[0] == "The offer")


def test_the_whole_basis_counts_where_the_buyer_takes_over():
    assert by_name(decide.solve(fault("wrong_tax")))["B"]["tax"] == approx(7500)
    assert offer_on_the_page(fault("wrong_tax"))["Tax"] == "$7,500"


def test_no_deal_is_the_sellers_best_move():
    result = decide.solve(fault("wrong_rider"))
    assert (result.outside_option >= 176_000, result.deals) == (True, {})
    assert "accelerated benefit" in result.no_deal
    paid_up = decide.solve(negotiation(MODELS[0], policy={"premium": 30, "paid_up_benefit": 90}))
    assert paid_up.outside_option == approx(
        90 * -np.diff(np.cumprod([1, 0.1717, 0.485, 0.0572, 0])) @ 1.02 ** -np.arange(1, 5)
    )


def one_deal(seed):
    """An advice case with one deal as quoted, and that deal's cash, tax and what the heirs keep."""
    random = np.random.default_rng(seed)
    loan, commission = random.choice([0, 60_000]), random.choice([0, 0.06])
    cash, retained = random.uniform(70e3, 120e3), random.choice([0, 80_000, 120_000])
    policy = {"benefit": 400_000, "premium": 6000, "surrender_value": 20_000, "loan": loan}
    policy |= [{}, {"term_years_left": 3}, {"account": {"value": 5000, "cost_of_insurance": 3}}][seed % 3]
    tax = {"basis": random.uniform(20e3, 120e3), "income_rate": 0.24, "gains_rate": 0.15} if seed % 4 else None
    offer = {"name": "B", "cash": cash, "retained_benefit": retained, "commission": commission}
    received, owed = cash * (1 - commission), 0
    if tax:
        gain = max(received + loan - tax["basis"], 0)
        income = min(gain, max(20_000 + loan - tax["basis"], 0))
        owed = 0.24 * income + 0.15 * (gain - income)
    case = advice(MODELS[seed % 4], policy=policy, tax=tax, offers=[offer], report=None, household={"savings": 0})
    return case, [received - owed, owed, retained]


@pytest.mark.parametrize("seed", range(18))
def test_one_deal_is_the_same_in_every_kind(seed):
    case, (cash, tax, heirs_keep) = one_deal(seed)
    offer, option = case["offers"][0], by_name(decide.solve(case))["B"]
    assert [option[key] for key in ("proceeds", "tax", "heirs_keep")] == approx([cash, tax, heirs_keep])

    share = 1 - heirs_keep / (400_000 - case["policy"]["loan"])
    terms = {"price": offer["cash"] / share, "commission": offer["commission"], "minimum_share": share}
    terms["buyer_pays_all_premiums"] = True
    forced = merged(as_resale(case, **terms), insured={"keep_at_least": heirs_keep, "cash_needed": 1})
    advised = alternatives(forced)["advised"]
    assert [advised[key] for key in ("cash_now", "tax", "heirs_keep")] == approx([cash, tax, heirs_keep], abs=1e-6)

    bargain = merged(case, problem="negotiation", offers=None, offer=terms | {"share": share})
    bargain |= {"investor": {"discount_rate": 0.1}, "negotiation": {"points": 2}}
    placed = decide.solve(bargain)
    assert placed.offer["deal"]["insured"] == approx(option[placed.payoff])

    if tax and placed.deals:
        assert offer_on_the_page(merged(case, investor={"discount_rate": 0.1}))["Tax"] == Rounded("$").money(tax)


@pytest.mark.parametrize("solver", ["piecewise", "convex"])
@pytest.mark.parametrize("basis", [10, 25, 45])
def test_no_share_beats_a_takeover_whose_tax_bends(solver, basis):
    terms = {"buyer_pays_all_premiums": True, "minimum_share": 0.05}
    tax = {"basis": basis, "income_rate": 0.4, "gains_rate": 0.6}
    result = decide.solve(base(MODELS[1], offer=terms, tax=tax, policy={"surrender_value": 35}), solver)
    shares = np.linspace(0.05, 1, 20_001)
    gain = np.maximum(80 * shares - basis, 0)
    cash = 80 * shares - 0.6 * gain + 0.2 * np.minimum(gain, max(35 - basis, 0))
    heirs = -np.diff(np.cumprod([1, 0.1717, 0.485, 0.0572, 0])) @ 1.02 ** -np.arange(1, 5)
    values = (cash + 1.4817) ** 0.6 + heirs * (100 * (1 - shares) + 1.4817) ** 0.6 - (1 + heirs) * 1.4817**0.6
    assert (result.share, result.value) == (approx(shares[values.argmax()], abs=1e-3), approx(values.max(), rel=1e-5))


@pytest.mark.parametrize("needed", [0, 150_000])
def test_a_households_negotiation_counts_accelerating_plus_selling(needed):
    rider = {"accelerated_benefit": 100_000, "accelerated_share": 0.22}
    case = advice(MODELS[2], problem="negotiation", policy=rider, offers=None, investor={"discount_rate": 0.2})
    result = decide.solve(merged(case, negotiation={"points": 5}, insured={"cash_needed": needed}))
    shares, worth = np.linspace(0, 1, 1001), result.price_range["ceiling"]
    for deal in result.front:
        paid = shares * worth - deal["investor"]
        found = [
            outcome(case, cash, kept).value[
                (paid >= 0) & (kept >= 0) & (cash - 200 * kept >= needed - 1e9 * (not needed))
            ]
            for cash, kept in ((paid, 1 - shares), (paid + 100_000, 0.78 - shares))
        ]
        assert outcome(case, deal["insured"], 0).value.item() == approx(np.concatenate(found).max(), rel=2e-4)
    assert "also takes the whole of the insurer's accelerated benefit" in " ".join(result.summary().split())


@pytest.mark.parametrize("kind", ["resale", "negotiation"])
def test_a_default_wealth_that_can_bear_nothing_is_raised(kind):
    case = base(MODELS[1], problem=kind, policy={"premium": 9}, preference={"basis": "present-value"})
    case = merged(case, investor={"discount_rate": 0.02}, insured={"keep_at_least": 90 * (kind == "resale")})
    case["prognosis"] = {"yearly_survival": [0.5] * 19}
    wealth = 9 + 9 * sum(1.02**-year for year in range(20)) - 100 / 1.02**20
    raised, given = (decide.solve(merged(case, preference={"wealth": each})) for each in (None, wealth))
    assert raised.to_frame().select_dtypes(float).to_numpy() == approx(given.to_frame().select_dtypes(float).to_numpy())
    assert f"the wealth is taken to be {wealth:.2f}" in " ".join(raised.warnings)


@pytest.mark.parametrize(("model", "is_said"), [(MODELS[0], True), (MODELS[1], False)])
def test_a_posted_price_on_a_knife_edge_is_pointed_out(model, is_said):
    assert ("rests on the seller's indifference" in decide.solve(negotiation(model)).summary()) == is_said
