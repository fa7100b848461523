"""A negotiation for a household, from the posted price, and beside an offer in hand."""

import numpy as np
import pytest
from pytest import approx

import decide
from advice_reference import outcome
from support import advice, merged, negotiation


def for_household(model, **sections):
    terms = {
        "problem": "negotiation",
        "offers": None,
        "investor": {"discount_rate": 0.15},
        "negotiation": {"points": 12},
    }
    return merged(advice(model, **terms), **sections)


@pytest.mark.parametrize("model", ["expected-utility", "prospect"])
def test_a_households_deals_against_a_grid(model):
    case = for_household(model)
    result, ceiling = decide.solve(case), 425_194
    assert result.outside_option == approx({"expected-utility": 405_325, "prospect": 308_791}[model], abs=0.5)
    assert result.price_range["ceiling"] == approx(ceiling, abs=0.5)
    shares, prices = (each.ravel() for each in np.meshgrid(np.linspace(0, 1, 101), np.linspace(2e5, ceiling, 101)))
    cash = np.linspace(0, 6e5, 6001)
    worth = np.interp(outcome(case, shares * prices, 1 - shares).value, outcome(case, cash, 0).value, cash)
    profits, nash = shares * (ceiling - prices), result.deals["nash"]
    for point in [*result.front, nash]:
        paid = outcome(case, point["share"] * point["price"], 1 - point["share"])
        assert paid.value == approx(outcome(case, point["insured"], 0).value, rel=1e-7)
        assert worth[profits >= point["investor"]].max(initial=0) <= point["insured"] + 1
    product = (nash["insured"] - result.outside_option) * nash["investor"]
    assert 1 - 1e-4 <= product / ((worth - result.outside_option) * profits).max() < 1.01


def test_no_deal_is_the_best_option_that_needs_no_buyer():
    rider = {"accelerated_benefit": 100_000, "accelerated_share": 0.22}
    result = decide.solve(for_household("prospect", policy=rider))
    assert result.outside_option == approx(
        decide.solve(advice("prospect", policy=rider, offers=[])).best["equivalent_price"]
    )
    assert "when the seller would accelerate 22%" in " ".join(result.summary().split())


def test_a_limit_on_running_out_holds_in_every_deal():
    case = for_household("rank-dependent", household={"max_run_out_probability": 0.1})
    front = decide.solve(case).front
    shares, prices = np.array([[point["share"], point["price"]] for point in front]).T
    assert outcome(case, shares * prices, 1 - shares).run_out.max() <= 0.1


@pytest.mark.parametrize("case", [negotiation("rank-dependent"), negotiation("prospect"), for_household("prospect")])
def test_from_the_posted_price_both_do_at_least_as_well(case):
    usual, result = decide.solve(case), decide.solve(merged(case, negotiation={"fallback": "posted-price"}))
    posted = usual.deals["posted_price"]
    assert result.fallback == {"name": "posted-price", "insured": posted["insured"], "investor": posted["investor"]}

    def gains(point):
        return np.array([point["insured"] - posted["insured"], point["investor"] - posted["investor"]])

    assert min(gains(point).min() for point in result.front) >= -1e-6
    best = max(gains(point).prod() for point in [*usual.front, *result.front] if gains(point).min() > 0)
    assert gains(result.deals["nash"]).prod() >= best
    largest = [gains(result.deals["insured_best"])[0], gains(result.deals["investor_best"])[1]]
    assert np.ptp(gains(result.deals["kalai_smorodinsky"]) / largest) < 1e-5


def test_an_efficient_posted_price_is_the_only_deal():
    result = decide.solve(negotiation("expected-value", negotiation={"fallback": "posted-price"}))
    assert [deal["price"] for deal in result.deals.values()] == approx([95.687] * 5, abs=1e-3)


def test_the_lead_is_never_worse_than_the_offer_in_hand_and_gives_the_payment():
    good, poor = (
        decide.solve(negotiation("rank-dependent", offer={"price": 90, "share": share})) for share in (0.5, 0.05)
    )
    assert good.summary().split("\n")[2].startswith("The offer in hand, 50.0% of the policy for a payment of 45.00")
    assert "fair deal" not in good.summary()
    assert poor.summary().split("\n")[2].startswith("A fair deal is to sell 65.0% of the policy for a payment of 41.61")


@pytest.mark.parametrize("step", ["year", "month"])
@pytest.mark.parametrize(
    ("premium", "weight", "survival"), [(5200, 0.4, [0.7] * 6), (11_300, 0.5, [0.3] * 7), (17_200, 0.5, [0.8] * 2)]
)
def test_the_posted_price_leaves_a_risk_neutral_seller_just_indifferent(premium, weight, survival, step):
    case = negotiation(
        "expected-value",
        policy={"benefit": 5e5, "premium": premium, "surrender_value": None},
        insured={"discount_rate": 0.05, "bequest_weight": weight},
        prognosis={"yearly_survival": survival, "step": step},
        negotiation={"points": 2},
    )
    result = decide.solve(case)
    posted = result.deals["posted_price"]
    assert [posted["share"], posted["price"]] == approx([1, result.outside_option], rel=1e-7)
