"""Made-up households against an independent month-by-month loop."""

import numpy as np
import pytest
from pytest import approx

import decide
from advice_reference import monthly_deaths, outcome
from support import MODELS, advice, by_name

GRID = np.linspace(0, 1, 2001)


def household(seed, unit=1.0):
    random = np.random.default_rng(seed)

    def amount(low, high, years=1):
        sums = (unit * random.uniform(low, high, years)).tolist()
        return sums if years > 1 else sums[0]

    years = int(random.integers(1, 10))
    return advice(
        MODELS[seed % 4],
        policy={"benefit": 5e5 * unit, "premium": amount(0, 50e3, 1 + seed % 3), "surrender_value": amount(1, 90e3)},
        insured={"discount_rate": random.uniform(0, 0.08), "bequest_weight": random.choice([0.2, 1, 1, 2])},
        prognosis={"yearly_survival": random.uniform(0.3, 0.95, years).tolist()},
        household={
            "savings": amount(0, 150e3),
            "income": amount(5e3, 50e3, 1 + seed % 2),
            "spending": amount(20e3, 90e3, 1 + seed % 5),
            "spending_growth": random.uniform(0, 0.05),
            "savings_rate": random.uniform(-0.01, 0.06),
            "family_pays_premiums": seed % 7 == 0,
        },
        offers=[{"name": "A", "price": amount(50e3, 400e3), "minimum_share": random.choice([0, 0, 0.3])}],
    )


def grids(case):
    """Each option's price, and its shares."""
    offer = case["offers"][0]
    return {
        "A": (offer["price"], GRID[offer["minimum_share"] <= GRID]),
        "surrender": (case["policy"]["surrender_value"], GRID),
    }


@pytest.mark.parametrize("seed", range(60))
def test_no_share_of_a_grid_beats_an_options_best_and_no_option_the_headline(seed):
    case = household(seed)
    result = decide.solve(case)
    options, kept = by_name(result), outcome(case, 0, 1).value.item()
    for name, (price, shares) in grids(case).items():
        option = options[name]
        found = outcome(case, option["share"] * price, 1 - option["share"])
        assert [option[key] for key in ("value", "run_out_probability", "expected_estate")] == approx(
            [found.value.item(), found.run_out.item(), found.estate.item()], rel=1e-7
        )
        top = outcome(case, shares * price, 1 - shares).value.max()
        assert top <= max(option["value"], kept) + 1e-8 * abs(top)
    timed = [outcome(case, 0, 1, end=12 * year).value.item() for year in range(1, 10)]
    assert max(*timed, *(option["value"] for option in result.options)) <= result.best["value"] + 1e-8 * abs(kept)
    if (worth := result.best["equivalent_price"]) is not None:
        assert outcome(case, worth, 0).value.item() == approx(result.best["value"], rel=1e-7)


@pytest.mark.parametrize("seed", range(24))
def test_no_share_of_a_grid_beats_the_front_or_a_limit_on_risk(seed):
    case = household(seed)
    front = np.array([[point["run_out_probability"], point["expected_estate"]] for point in decide.solve(case).front])
    assert (np.diff(front, axis=0) < 0).all()
    limit = front[len(front) // 2, 0] + 1e-9
    case["household"]["max_run_out_probability"] = min(limit, 1)
    best = decide.solve(case).best
    assert best["run_out_probability"] <= limit
    for price, shares in grids(case).values():
        found = outcome(case, shares * price, 1 - shares)
        as_safe = front[:, :1] <= found.run_out + 1e-9
        assert (np.where(as_safe, front[:, 1:], 0).max(axis=0) >= found.estate * (1 - 1e-8)).all()
        assert found.value[found.run_out <= limit].max(initial=-np.inf) <= best["value"] + 1e-8 * abs(best["value"])


@pytest.mark.parametrize("seed", range(16))
def test_a_higher_price_never_lowers_the_value(seed):
    case, values = household(seed), []
    for price in np.linspace(0, 450e3, 7):
        case["offers"][0]["price"] = price
        values.append(decide.solve(case).best["value"])
    assert np.diff(values).min() >= -1e-9 * abs(values[0])


@pytest.mark.parametrize("seed", range(12))
def test_nothing_depends_on_the_currency_unit(seed):
    usual = decide.solve(household(seed))
    for unit in (1e-4, 1e5):
        for one, other in zip(usual.options, decide.solve(household(seed, unit)).options, strict=True):
            assert (one["option"], one["share"]) == (other["option"], approx(other["share"], abs=1e-5))
            assert (one["equivalent_price"] or 0) * unit == approx(other["equivalent_price"] or 0, rel=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_with_ample_savings_expected_value_sells_only_above_the_policys_worth(seed):
    random = np.random.default_rng(seed)
    survival, rate = random.uniform(0.3, 0.9, 4).tolist(), random.uniform(0, 0.08)
    deaths = monthly_deaths(survival)
    v = (1 + rate) ** (-np.arange(len(deaths) + 1) / 12)
    worth = deaths @ (500_000 * v[1:] - 200 * np.cumsum(v[:-1]))
    for factor, sold in ((0.9999, 0), (1.0001, 1)):
        terms = {
            "insured": {"discount_rate": rate},
            "household": {"savings": 1e7},
            "prognosis": {"yearly_survival": survival},
        }
        assert decide.solve(advice("expected-value", offers=[{"price": factor * worth}], **terms)).best["share"] == sold


@pytest.mark.parametrize("savings", [60_000, 300_000])
def test_no_month_and_share_beat_waiting(savings):
    case = advice("prospect", household={"savings": savings})
    result = decide.solve(case)
    deaths, v = monthly_deaths(case["prognosis"]["yearly_survival"]), (1 + result.wait["buyer_yield"]) ** (-1 / 12)
    values = []
    for month in range(1, by_name(result)["keep"]["money_lasts_months"] + 1):
        later, factors = deaths[month:] / deaths[month:].sum(), v ** np.arange(len(deaths) - month + 1)
        price = later @ (500_000 * factors[1:] - 200 * np.cumsum(factors[:-1]))
        values.append(outcome(case, GRID[::4] * price, 1 - GRID[::4], start=month).value.max())
    assert result.wait["months"] == 1 + np.argmax(values)
    assert 0 <= result.wait["value"] / max(values) - 1 + 1e-9 < 1e-4


def test_regrets_and_the_safest_option_against_a_grid():
    cash, worth = np.linspace(0, 500_000, 20_001), []
    for model in MODELS:
        case = advice(model)
        worth.append(np.interp(outcome(case, GRID * 340_000, 1 - GRID).value, outcome(case, cash, 0).value, cash))
    regrets = np.max(worth, axis=1, keepdims=True) - worth
    compared = decide.compare(advice())
    assert [list(row.values()) for row in compared.regret.values()] == approx(
        regrets[:, np.argmax(worth, axis=1)], abs=60
    )
    assert (compared.minimax["option"], compared.minimax["share"]) == (
        "A",
        approx(GRID[regrets.max(axis=0).argmin()], abs=1e-3),
    )
    assert compared.minimax["worst_regret"] == approx(regrets.max(axis=0).min(), abs=60)
