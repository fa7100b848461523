"""Plans against figures that were computed apart, by a plain monthly loop over every plan."""

import pytest
from pytest import approx

import decide
from households import as_given, reference_for
from support import ANY_SHARE_FOR_SURE, MODELS, advice, fault, merged

ESSENTIAL = {"essential_share": 0.8}


def steps(plan):
    return [(step["months"], step["option"], round(step["share"], 9)) for step in plan["steps"]]


def selling(case, sales):
    """The case in a sure market for any share, with the highest plan as the given one."""
    given = [{"option": "A", "share": share, **({"when": "needed"} if month else {})} for month, share in sales.items()]
    return merged(merged(case, **ANY_SHARE_FOR_SURE), plan={"given": given})


def assert_the_plan_is_it_or_simpler(result):
    plan, highest = result.plan, result.given
    assert steps(plan) == steps(highest) or len(plan["steps"]) < len(highest["steps"])
    assert -1e-6 <= highest["equivalent_price"] - plan["equivalent_price"] <= 0.005 * 500_000
    assert plan == result.plans[0]


@pytest.mark.parametrize(
    ("model", "sales", "value", "worth", "risk", "single"),
    [
        (MODELS[0], {8: 0.2, 16: 0.3, 29: 0.5}, 388_831.12, 427_149, 0.0401, (0.3279, 355_287.46, 0.18)),
        (MODELS[1], {8: 0.3, 21: 0.3, 33: 0.4}, 1482.1135, 409_090, 0.0401, (0.6311, 1316.5918, 0.0714)),
        (MODELS[2], {0: 0.7, 44: 0.2, 53: 0.1}, 970.7032, 349_335, 0.0253, (1, 918.1204, 0.0206)),
        (MODELS[3], {0: 0.5, 33: 0.3, 46: 0.2}, 54_060.470, 355_621, 0.03, (1, 49_639.642, 0.0206)),
    ],
)
def test_the_example_under_each_model(model, sales, value, worth, risk, single):
    result = decide.solve(selling(advice(model, household=ESSENTIAL), sales))
    plan, best = result.given, result.best
    assert steps(plan) == [(month, "A", share) for month, share in sales.items()]
    assert_the_plan_is_it_or_simpler(result)
    assert (plan["value"], plan["equivalent_price"]) == (approx(value, rel=6e-8), approx(worth, abs=0.5))
    assert [plan["run_out_probability"], best["share"], best["run_out_probability"]] == approx(
        [risk, single[0], single[2]], abs=5e-5
    )
    assert best["value"] == approx(single[1], rel=6e-8)


def test_later_prices():
    first, second, _ = decide.solve(advice(household=ESSENTIAL, **ANY_SHARE_FOR_SURE)).plan["steps"]
    assert [first["price"], second["price"]] == approx([299_935, 290_309], abs=0.5)
    assert (first["when"], first["policy"], first["heirs_keep"]) == ("needed", None, approx(350_000))
    assert (first["proceeds"], first["alive_probability"]) == (approx(0.3 * first["price"]), approx(0.4 ** (8 / 12)))


def test_with_no_essential_share():
    result = decide.solve(selling(advice(), dict.fromkeys((8, 16, 25), 0.2)))
    assert result.given["value"] == approx(1543.1606, abs=5e-5)
    assert_the_plan_is_it_or_simpler(result)


@pytest.mark.parametrize("model", MODELS)
def test_ample_savings_or_a_derisory_price_keep_the_policy(model):
    assert decide.solve(advice(model, household=ESSENTIAL | {"savings": 2e6})).plan["steps"] == []
    assert decide.solve(advice(model, household=ESSENTIAL, offers=[{"name": "A", "price": 5000}])).plan["steps"] == []


@pytest.mark.parametrize(
    ("case", "expected", "value", "risk"),
    [
        (fault("plan_rider"), [(16, "accelerated", 0.2)], 1859.0140, 0.0092),
        (fault("plan_mortgage"), [(0, "borrow", 0)], 418.8560, 0),
        (fault("plan_convert"), [(0, "convert", 0)], 2437.7991, 0),
        (fault("plan_medicaid"), [(6, "surrender", 0.9)], -267.9942, 0.8907),
        (fault("plan_nursing_home"), [], 222.7997, 0.9684),
        (fault("plan_nursing_home", medicaid=None), [(0, "A", 1)], -3282.4434, 0.7488),
    ],
)
def test_loans_conversion_several_policies_and_medicaid(case, expected, value, risk):
    plan = decide.solve(case).plan
    assert (steps(plan), [plan["value"], plan["run_out_probability"]]) == (expected, approx([value, risk], abs=5e-5))


@pytest.mark.parametrize(
    ("case", "moves"),
    [
        (fault("plan_three_policies"), ["accelerated", "borrow", "sale"]),
        (fault("plan_borrow"), ["borrow", "sale"]),
        (
            fault("plan_convert", household={"savings": 20e3, "income": 40e3, "spending": 42e3}),
            ["convert"],
        ),
        (fault("plan_medicaid", medicaid={"funeral_allowance": 12_000}), []),
    ],
)
def test_the_same_against_the_second_implementation(case, moves):
    plan = decide.solve(case).plan
    assert [step["move"] for step in plan["steps"]] == moves
    assert plan["value"] == approx(reference_for(case).follow(as_given(plan)).value)


def test_a_lapse_with_a_loan_is_taxed_and_a_surrender_may_cost():
    result = decide.solve(fault("client_loan", plan={"given": [{"option": "surrender"}]}))
    assert (result.best["option"], result.given["steps"][0]["proceeds"]) == ("surrender", approx(-1840))
    until = next(option for option in result.options if option["option"] == "keep-until")
    assert (until["months"], until["tax"]) == (12, approx(13_200))
    assert steps(result.plan) == [(0, "repay", 0)]  # a loan at 8% costs more than savings at 3% earn


def test_limits_bind_a_plan():
    keeping = decide.solve(advice(household=ESSENTIAL, insured={"keep_at_least": 265_000})).plan
    assert min(step["heirs_keep"] for step in keeping["steps"]) == approx(265_000)
    (today, *_) = decide.solve(advice(insured={"cash_needed": 100_000})).plan["steps"]
    assert (today["when"], today["proceeds"] > 100_000) == ("today", True)
    safe = decide.solve(advice(household={"max_run_out_probability": 0.03})).plan
    assert (safe["run_out_probability"] <= 0.03, safe["meets_needs"]) == (True, True)


def test_a_sum_to_spend_today_is_raised_or_comes_nearest():
    met = decide.solve(advice(household={"spend_now": 200_000}))
    assert (met.plan["steps"][0]["months"], met.plan["meets_needs"]) == (0, True)
    assert min(met.plan["steps"][0]["proceeds"], met.best["proceeds"]) >= 140_000
    unmet = decide.solve(advice(household={"spend_now": 450_000}))
    assert (steps(unmet.plan), unmet.plan["meets_needs"]) == ([(0, "A", 1)], False)
    assert "The most that can be raised, with your savings, is $400,000" in unmet.warnings[0]


def test_with_no_heirs_the_cover_is_not_kept_for_nothing():
    assert steps(decide.solve(advice(insured={"bequest_weight": 0}, household={"savings": 5e6})).plan) == [(0, "A", 1)]


def test_a_search_that_would_be_too_large_is_cut_down_and_says_so():
    offers = [{"name": f"B{at}", "price": 340_000 - 3000 * at, "minimum_share": 0} for at in range(20)]
    policy = {"surrender_value": 90_000, "accelerated_benefit": 150_000, "loan_rate": 0.06}
    result = decide.solve(
        advice(household=ESSENTIAL, offers=offers, policy=policy, plan={"steps": 4, "no_buyer_risk": 0})
    )
    assert result.plan["value"] > 1482.1135
    assert "too many plans" in result.warnings[-1]


SEVERAL = fault("plan_three_policies")


@pytest.mark.parametrize(
    ("field", "named", "case"),
    [
        ("plan.steps", "at most 4", advice(plan={"steps": 5})),
        ("plan.steps", "at least 1", advice(plan={"steps": 0})),
        ("plan.later_risk", "above 0", advice(plan={"later_risk": 0})),
        ("plan.answered[0]", "no key", advice(plan={"answered": ["medicad"]})),
        ("household.essential_share", "from 0 to 1", advice(household={"essential_share": 80})),
        ("household.essential_weight", "at least 1", advice(household=ESSENTIAL | {"essential_weight": 0.5})),
        ("policies", "in place of policy", SEVERAL | {"policy": {"benefit": 1, "premium": 0}}),
        ("policies", "limit is 5", SEVERAL | {"policies": SEVERAL["policies"] * 2}),
        ("policies[1].name", "earlier", SEVERAL | {"policies": SEVERAL["policies"][:1] * 2, "offers": []}),
        ("policies[0].premium", "missing", SEVERAL | {"policies": [{"name": "UL", "benefit": 1}]}),
        (
            "policies[0].loan",
            "benefit",
            SEVERAL | {"policies": [{"name": "UL", "benefit": 1, "premium": 0, "loan": 2}]},
        ),
        ("policy", "list of policies", advice(policy=None)),
        ("offers[0].policy", "policies", SEVERAL | {"offers": [{"price": 1, "policy": "VUL"}]}),
        ("offers[0].policy", '"Term"', SEVERAL | {"offers": [{"price": 1}]}),
        ("offers[0].policy", "policies", advice(offers=[{"price": 1, "policy": "UL"}])),
        ("policy.convert_by_months", "term_years_left", fault("plan_convert", policy={"convert_by_months": 15})),
        ("policy.convert_by_months", "conversion_premium", advice(policy={"convert_by_months": 15})),
        ("policy.conversion_premium", "term_years_left", advice(policy={"conversion_premium": 9000})),
        ("policy.cash_values", "loan", advice(policy={"cash_values": [5], "loan": 9})),
        ("policy.dividend", "account", advice(policy={"dividend": 9, "account": {"value": 9, "cost_of_insurance": 1}})),
        ("policy.accelerated_months", "accelerated_benefit", advice(policy={"accelerated_months": 12})),
        ("medicaid", "partner", advice(medicaid={}, partner={"prognosis": {"yearly_survival": [0.5]}})),
    ],
)
def test_faults_name_their_key_and_the_other(field, named, case):
    with pytest.raises(decide.CaseError) as raised:
        decide.solve(case)
    assert (raised.value.errors[0]["field"], named in str(raised.value)) == (field, True)


@pytest.mark.parametrize(
    ("problem", "field", "keys"),
    [
        *((problem, "medicaid", {"medicaid": {"worth": 1}}) for problem in ("resale", "negotiation")),
        *((problem, "policies", {"policies": SEVERAL["policies"]}) for problem in ("resale", "negotiation")),
        ("resale", "policy.conversion_premium", {"policy": {"conversion_premium": 9, "term_years_left": 2}}),
        ("negotiation", "household.spend_now", {"household": {"spend_now": 9}}),
    ],
)
def test_resale_and_negotiation_refuse_what_only_advice_models(problem, field, keys):
    shared = {"offers": None, "offer": {"price": 1}, "investor": {"discount_rate": 0.1}, "household": None}
    with pytest.raises(decide.CaseError, match='"advice" only') as raised:
        decide.solve(advice(problem=problem, **shared | keys))
    assert raised.value.errors[0]["field"] == field
