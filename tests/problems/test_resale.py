import numpy as np
import pytest
from pytest import approx

import decide
import preferences
import reference
from support import MODELS, base, example, problem_of, resale

SHARES = np.linspace(0, 1, 11)


def options(result):
    return {option["option"]: option for option in result.alternatives}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("basis", ["cash-flows", "present-value"])
@pytest.mark.parametrize("step", ["year", "month"])
@pytest.mark.parametrize("rate", [0.05, 0, -0.03])
def test_the_value_matches_the_direct_calculation(model, basis, step, rate):
    premiums, preference = [10, 30, 45, 0], {"basis": basis, "wealth": 120 if model in MODELS[1:3] else None}
    case = base(
        model,
        policy={"premium": premiums},
        insured={"discount_rate": rate, "bequest_weight": 0.7},
        offer={"commission": "5%"},
        prognosis={"step": step},
        preference=preference,
    )
    problem = problem_of(case)
    expected = reference.resale_value(
        SHARES,
        76,
        reference.preference_parts(model, 120),
        premiums=premiums,
        chances=problem.prognosis.death_probabilities,
        rate=rate,
        bequest=0.7,
        present_value=basis == "present-value",
        per_year=12 if step == "month" else 1,
    )
    assert problem.value(SHARES) == approx(expected, rel=1e-9, abs=1e-9)


def test_the_example_from_a_real_table():
    result = decide.solve(example("resale"))
    assert (result.share, result.premium) == approx((0.3021, 1.4817), abs=1e-3)
    assert result.price_range == approx({"floor": 59.2, "ceiling": 96.895}, abs=0.005)
    assert result.expected_money_given_up == approx(result.share * (95.687 - 80), abs=1e-3)
    assert list(options(result)) == ["advised", "keep", "surrender", "paid-up", "sell-all"]
    assert options(result)["sell-all"]["equivalent_price"] == approx(80)
    assert result.warnings == []


@pytest.mark.parametrize("solver", ["closed-form", "piecewise", "convex"])
def test_needs_bound_the_share(solver):
    needing = decide.solve(base("expected-utility", insured={"cash_needed": 60}, offer={"commission": 0.1}), solver)
    assert (needing.share, needing.cash_now) == approx((61.4817 / 73.4817, 60))
    assert decide.solve(base("expected-utility", insured={"keep_at_least": 75}), solver).share == approx(0.25)
    assert decide.solve(base("expected-utility", insured={"bequest_weight": 0}), solver).share == 1


def test_a_need_that_cannot_be_met_gets_the_most_that_can_be_raised():
    result = decide.solve(base(insured={"cash_needed": 70, "keep_at_least": 50}))
    assert (result.share, result.need_met) == (0.5, False)
    assert "the most that can be raised while the heirs keep 50.00 is 39.26" in result.warnings[0]


@pytest.mark.parametrize("solver", ["closed-form", "piecewise"])
def test_with_a_minimum_share_keeping_stays_possible(solver):
    shares = [decide.solve(base(offer={"price": price, "minimum_share": 0.5}), solver).share for price in (40, 80)]
    assert shares == [0, 0.5]
    blocked = decide.solve(base(offer={"minimum_share": 0.5}, insured={"keep_at_least": 60, "cash_needed": 5}), solver)
    assert (blocked.share, len(blocked.warnings)) == (0, 2)
    assert decide.solve(base(offer={"minimum_share": 0.1}, insured={"keep_at_least": 90}), solver).share == 0.1


@pytest.mark.parametrize("price", [0, 30, 80])
def test_a_retained_death_benefit(price):
    offer = {"price": price, "buyer_pays_all_premiums": True, "minimum_share": 0.2}
    grid = np.append(0, np.linspace(0.2, 1, 8001))
    values = reference.resale_value(grid, price, reference.preference_parts("rank-dependent", 1.4817), buyer_pays=True)
    result = decide.solve(base("rank-dependent", offer=offer))
    assert (result.share, result.value) == approx((grid[values.argmax()], values.max()), abs=1e-4)
    assert result.premium_due == (0 if result.share else 1.4817)
    with pytest.raises(ValueError, match="minimum_share"):
        decide.solve(base(offer={"buyer_pays_all_premiums": True}))


@pytest.mark.parametrize(("age", "due"), [(58, 2), (60, 0), (70, 0)])
def test_premiums_that_end_or_have_ended(age, due):
    case = example(
        "resale",
        policy={"premium_years": 40, "benefit": 1},
        insured={"age": age},
        offer={"price": 0.8},
        preference={"model": "rank-dependent"},
    )
    result, premium = decide.solve(case), 0.01896072 * (due > 0)
    assert result.premium == approx(premium, rel=3e-4)
    grid, preference = np.linspace(0, 1, 10_001), reference.preference_parts("rank-dependent", premium)
    values = reference.resale_value(grid, 0.8, preference, benefit=1, premiums=[premium] * due + [0] * 4)
    assert (result.share, result.solver) == (approx(grid[values.argmax()], abs=2e-4), "closed-form")


def test_a_rising_premium():
    grown = decide.solve(base(policy={"premium": 10, "premium_growth": "10%"}))
    assert grown.value == approx(decide.solve(base(policy={"premium": [10, 11, 12.1, 13.31]})).value)
    assert "No premium is due this year" in decide.solve(base(policy={"premium": [0, 5, 5, 5]})).summary()
    assert "last premium is assumed" in decide.solve(base(policy={"premium": [10, 11]})).warnings[0]


def test_a_flow_below_minus_wealth_is_infeasible():
    problem = resale(preferences.expected_utility(wealth=1), premium=10, price=1)
    assert problem.value(0.5) == -np.inf
    result = decide.solve(problem)
    assert 0.9 <= result.share < 1
    assert result.to_dict()["alternatives"][1]["value"] is None
    with pytest.raises(ValueError, match="wealth"):
        decide.solve(resale(preferences.expected_utility(wealth=1), premium=10, keep_at_least=50))


def test_a_value_outside_the_range_has_no_equivalent_price():
    result = decide.solve(base("expected-utility", preference={"utility": "exponential", "risk_aversion": 0.05}))
    assert result.equivalent_price is None
    assert "no equivalent price" in result.warnings[0]


def test_a_better_alternative_is_pointed_out():
    result = decide.solve(
        base(
            "expected-utility",
            offer={"price": 30},
            policy={"surrender_value": 40, "accelerated_benefit": 45, "accelerated_share": 0.5},
        )
    )
    assert options(result)["accelerated"]["value"] == approx(
        reference.resale_value(0.5, 90, reference.preference_parts("expected-utility", 1.4817))[0]
    )
    assert "below the surrender value of 40.00" in result.warnings[0]
    assert "Accelerated benefit" in result.warnings[1]


def test_a_batch_gives_each_case_its_own_answer():
    random = np.random.default_rng(3)
    terms = {
        "premium": random.uniform(0, 25, 30),
        "price": random.uniform(0, 100, 30),
        "discount_rate": random.uniform(0, 0.1, 30),
        "survival": random.random((30, 3)),
        "minimum_share": random.choice([0, 0.3], 30),
    }
    curvature = random.choice([0.5, 0.88, 1], 30)
    batch = decide.solve(resale(preferences.prospect(curvature), **terms))
    assert set(batch.to_dict()["solver"]) == {"closed-form", "piecewise"}
    for case in range(30):
        single = decide.solve(
            resale(preferences.prospect(curvature[case]), **{key: each[case] for key, each in terms.items()})
        )
        assert (batch.share[case], batch.value[case]) == approx((single.share, single.value), abs=1e-6)
    with pytest.raises(ValueError, match="same number of cases"):
        resale(preferences.prospect(curvature), price=np.ones(3))


def test_a_jump_between_two_parts_is_a_change_of_advice():
    survival = [0.87] * 24
    result = decide.solve(base(prognosis={"yearly_survival": survival}))
    jump = next(change for change in result.advice_changes if change["below"] == change["above"] == "part")
    shares = np.append([jump["share_below"], jump["share_above"]], np.linspace(0, 1, 1001))
    terms = {"premiums": [1.4817] * 25, "chances": reference.deaths(survival)}
    values = reference.resale_value(shares, jump["price"], reference.preference_parts("prospect", 0), **terms)
    assert shares[1] - shares[0] > 0.3
    assert values[:2] == approx([values.max()] * 2, rel=1e-6)


def test_the_answer_leads_with_the_best_option_of_its_table():
    result = decide.solve(base("expected-utility", offer={"price": 55}, policy={"accelerated_benefit": 45}))
    assert result.best_option == max(result.alternatives, key=lambda option: option["value"])["option"] == "accelerated"
    assert result.summary().split("\n")[2].startswith("Take the insurer's accelerated benefit")
    assert 'problem = "advice"' in " ".join(result.summary().split())


def test_a_forced_share_and_a_derisory_price_are_pointed_out():
    forced = decide.solve(base("expected-utility", preference={"wealth": 0}, offer={"price": 1}))
    assert ["forced" in forced.warnings[-2], "far below the 95.69" in forced.warnings[-1]] == [True, True]
    assert "forced by the need" in decide.solve(base(insured={"cash_needed": 60})).summary()
    assert "forced" not in decide.solve(base(insured={"cash_needed": 1})).summary()


@pytest.mark.parametrize("seed", range(16))
def test_each_change_of_advice_is_told_once_and_none_is_missed(seed):
    random = np.random.default_rng(seed)
    preference = [preferences.expected_value(), preferences.rank_dependent(0.97), *[preferences.prospect()] * 2][
        seed % 4
    ]
    terms = {
        "premium": random.uniform(0, 12),
        "survival": random.uniform(0.5, 0.95, random.integers(2, 15)),
        "minimum_share": random.choice([0, 0, 0.3]),
    }
    changes, prices = decide.solve(resale(preference, **terms)).advice_changes, np.linspace(0.001, 100, 4001)
    shares = decide.solve(resale(preference, **terms, price=prices)).share
    kinds, told = np.digitize(shares, [1e-7, 1 - 1e-7]), np.array([change["price"] for change in changes])
    steps = prices[1:][(np.diff(kinds) != 0) | (np.abs(np.diff(shares)) > 0.08)]
    assert [price for price in steps if np.abs(told - price).min(initial=1) > 0.04] == []
    assert (np.diff(told) > 0.01).all()
