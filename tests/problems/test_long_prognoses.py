"""The shortcuts for long monthly prognoses, against loops and grids that take none."""

import numpy as np
import pytest
from pytest import approx

import decide
import reference
from advice_reference import monthly_deaths, outcome
from support import MODELS, advice, base, merged

GRID = np.linspace(0, 1, 4001)


def household(seed):
    """Savings that end early, so that most months are left out of the ledger; in some, they build up again."""
    random = np.random.default_rng(seed)
    return advice(
        MODELS[seed % 4],
        problem="negotiation",
        offers=None,
        policy={
            "premium": random.uniform(2e3, 30e3, 1 + seed % 7).tolist(),
            "loan": 5e4 * (seed % 3 == 0),
            "loan_rate": 0.05,
        },
        prognosis={"yearly_survival": [0.5] * 3 + [0.8] * 17},
        household={
            "savings": random.uniform(0, 8e4),
            "income": [2e4] * 12 + [random.choice([5e3, 2e4, 2e5])],
            "spending": random.uniform(8e4, 12e4),
        },
        investor={"discount_rate": 0.06},
        negotiation={"points": 5},
    )


@pytest.mark.parametrize("seed", range(1, 8))
@pytest.mark.slow
def test_no_share_of_a_grid_beats_a_households_deals(seed):
    case = household(seed)
    result = decide.solve(case)
    ceiling, posted = result.price_range["ceiling"], result.deals["posted_price"]
    for point in [*result.front, posted]:
        found = outcome(case, point["share"] * point["price"], 1 - point["share"]).value.item()
        assert found == approx(outcome(case, point["insured"], 0).value.item(), rel=1e-7)
        cash = GRID * posted["price"] if point is posted else GRID * ceiling - point["investor"]
        assert outcome(case, cash[cash >= 0], 1 - GRID[cash >= 0]).value.max() <= found + 1e-8 * abs(found)


@pytest.mark.parametrize("model", ["rank-dependent", "prospect"])
def test_no_price_of_a_grid_earns_more_than_the_posted_one(model):
    case = advice(
        model, problem="negotiation", offers=None, investor={"discount_rate": 0.15}, negotiation={"points": 2}
    )
    result = decide.solve(case)
    ceiling = result.price_range["ceiling"]
    for price in np.linspace(0.5, 1, 40) * ceiling:
        share = GRID[outcome(case, GRID * price, 1 - GRID).value.argmax()]
        assert (share - GRID[1]) * (ceiling - price) <= result.deals["posted_price"]["investor"]


def seller(model, basis, premiums):
    survival = [0.7] * (len(premiums) - 1)
    case = base(model, policy={"premium": premiums}, prognosis={"yearly_survival": survival, "step": "month"})
    case["preference"] |= {"basis": basis, "wealth": None if model == "prospect" else 150}

    def value(share, price):
        terms = {"premiums": premiums, "chances": monthly_deaths(survival), "per_year": 12}
        return reference.resale_value(
            share, price, reference.preference_parts(model, 150), present_value=basis == "present-value", **terms
        )

    return case, value


@pytest.mark.parametrize("basis", ["cash-flows", "present-value"])
@pytest.mark.parametrize("model", ["rank-dependent", "prospect"])
def test_each_change_of_advice_is_at_its_price(model, basis):
    case, value = seller(model, basis, (4 * 1.3 ** np.arange(8)).tolist())
    changes = decide.solve(case).advice_changes
    assert changes
    for change in changes:
        below, above = (GRID[value(GRID, change["price"] + step).argmax()] for step in (-0.002, 0.002))
        assert [below, above] == approx([change["share_below"], change["share_above"]], abs=0.01)


@pytest.mark.parametrize("basis", ["cash-flows", "present-value"])
def test_no_share_of_a_grid_beats_a_sellers_front(basis):
    case, value = seller("prospect", basis, (2 * 1.3 ** np.arange(8)).tolist())
    result = decide.solve(merged(case, problem="negotiation", investor={"discount_rate": 0}, negotiation={"points": 6}))
    assert len(result.front) == 6
    for point in result.front:
        prices = result.price_range["ceiling"] - point["investor"] / GRID[1:]
        best = value(GRID[1:][prices >= 0], prices[prices >= 0]).max()
        assert best <= value(point["share"], point["price"]).item() * (1 + 1e-8)
