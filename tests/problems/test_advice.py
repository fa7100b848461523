"""Advice against figures that were computed apart, on a dense grid."""

import pytest
from pytest import approx

import decide
import preferences
import problems
from problems.actuarial import Policy, Prognosis
from support import MODELS, advice, by_name

OFFER_B = {"name": "B", "cash": 200_000, "retained_benefit": 150_000}
RIDER = {"accelerated_benefit": 100_000, "accelerated_share": 0.22}


def dear(model="expected-utility", **household):
    """A premium that cannot be afforded."""
    return advice(
        model,
        policy={"benefit": 1e6, "premium": 45_000},
        prognosis={"yearly_survival": [0.9] * 6 + [0.8] * 6},
        household={"savings": 30_000, "income": 36_000, "spending": 34_000, **household},
        offers=[{"name": "A", "price": 210_000}],
    )


@pytest.mark.parametrize(
    ("model", "name", "share", "value", "worth", "risk", "kept", "wait"),
    [
        ("expected-value", "keep", 0, 441_596.28, 479_914, 0.5429, 479_914, None),
        ("expected-utility", "A", 0.1835, 1504.9375, 416_194, 0.2868, 405_325, (0.3358, 429_186)),
        ("rank-dependent", "A", 0.4755, 1103.5634, 366_871, 0.1134, 336_842, (0.6723, 387_079)),
        ("prospect", "A", 0.5803, 56_891.276, 359_133, 0.0802, 308_791, (0.8160, 389_594)),
    ],
)
def test_the_example_under_each_model(model, name, share, value, worth, risk, kept, wait):
    result = decide.solve(advice(model))
    best, keep = result.best, by_name(result)["keep"]
    assert (best["option"], best, best["value"]) == (name, result.options[0], approx(value, rel=5e-8))
    assert (best["share"], best["run_out_probability"]) == approx((share, risk), abs=5e-5)
    assert (best["equivalent_price"], keep["equivalent_price"]) == approx((worth, kept), abs=0.5)
    assert (keep["money_lasts_months"], result.life_expectancy_months) == (8, approx(14.031, abs=5e-4))
    assert by_name(result)["A"]["buyer_yield"] == approx(0.4666, abs=5e-5)
    if wait is None:
        assert (result.wait, by_name(result)["A"]["share"]) == (None, 1)
    else:
        assert (result.wait["months"], result.wait["share"]) == approx((8, wait[0]), abs=5e-5)
        assert (result.wait["equivalent_price"], result.wait["price"]) == approx((wait[1], 333_105), abs=0.5)


@pytest.mark.parametrize("model", MODELS)
def test_ample_savings_or_a_derisory_price_keep_the_policy(model):
    assert decide.solve(advice(model, household={"savings": 2e6})).best["option"] == "keep"
    derisory = decide.solve(advice(model, offers=[{"name": "A", "price": 5000}]))
    assert derisory.best["option"] == "keep"
    assert "could pay about $425,000" in " ".join(derisory.warnings)


def test_an_acceleration_and_a_quoted_deal():
    offers = [*advice()["offers"], OFFER_B]
    cautious, weighted = (decide.solve(advice(model, policy=RIDER, offers=offers)) for model in MODELS[1:3])
    assert (cautious.best["option"], cautious.best["share"], cautious.best["proceeds"]) == ("accelerated", 0.22, 1e5)
    assert "accelerated + A" not in by_name(cautious)
    assert (weighted.best["option"], weighted.best["share"]) == ("accelerated + A", approx(0.4403, abs=5e-5))
    deal = by_name(weighted)["B"]
    assert [deal[key] for key in ("share", "heirs_keep", "premium_due", "buyer_yield")] == approx(
        [0.7, 150_000, 0, 0.8406], abs=5e-5
    )


def test_the_newsvendors_share():
    assert decide.solve(advice("expected-value", insured={"bequest_weight": 0.2})).best["share"] == approx(
        0.5242, abs=5e-5
    )


def test_a_premium_that_cannot_be_afforded():
    result = decide.solve(dear())
    assert (result.best["share"], result.best["value"]) == approx((0.4909, 1651.5869), abs=5e-5)
    assert by_name(result)["keep"]["value"] == approx(298.4646, abs=5e-5)
    assert "the premium, which is then $3,750 a month" in result.warnings[0]
    helped = by_name(decide.solve(dear(family_pays_premiums=True)))["keep"]
    assert (helped["value"], helped["lapses_in_months"]) == (approx(1158.6953, abs=5e-5), None)
    edge = decide.solve(dear("expected-value")).best
    assert (edge["share"], edge["lapses_in_months"]) == (approx(0.2, abs=1e-9), None)


def test_keeping_until_the_premium_jumps():
    case = dear(savings=3e6) | {"offers": [{"name": "A", "price": 5000}]}
    case["policy"]["premium"] = [3000, 3000, 3000, 400_000]
    result = decide.solve(case)
    assert (result.best["option"], result.best["months"]) == ("keep-until", 36)
    assert (result.best["value"], result.premiums[2:4]) == (approx(7108.867, abs=5e-4), [3000, 400_000])
    assert result.price_range["ceiling"] == approx(216_059, abs=0.5)


def test_with_no_heirs_a_tie_goes_to_the_most_cash_and_never_to_a_lapse():
    heirless = {"insured": {"bequest_weight": 0}, "household": {"savings": 5e6}, "policy": {"surrender_value": 0}}
    best = decide.solve(advice(offers=[OFFER_B, *advice()["offers"]], **heirless)).best
    assert (best["option"], best["share"], best["equivalent_price"]) == ("A", 1, 0)
    unsold = decide.solve(advice(offers=[], **heirless | {"household": {}}))
    assert unsold.best["option"] != "surrender"
    assert "do not let the policy lapse" in " ".join(unsold.warnings)


def test_a_policy_that_is_worth_nothing_to_anyone_is_dropped():
    case = advice(offers=[], policy={"benefit": 10_000, "premium": 30_000})
    assert (decide.solve(case).best["option"], decide.solve(case).best["share"]) == ("surrender", 1)


def test_limits_bound_the_choice():
    needing = decide.solve(advice("expected-value", insured={"cash_needed": 100_000})).best
    assert (needing["option"], needing["share"]) == ("A", approx(100_200 / 340_200))
    assert decide.solve(advice("prospect", insured={"keep_at_least": 400_000})).best["heirs_keep"] >= 400_000 - 1e-6
    safe = decide.solve(advice(household={"max_run_out_probability": 0.1}))
    assert 0.09 < safe.best["run_out_probability"] <= 0.1
    assert [(option["heirs_keep"] == 500_000, option["meets_needs"]) for option in safe.options] == [
        (False, True),
        (True, False),
    ]


def test_limits_that_nothing_meets_get_what_comes_nearest():
    short = decide.solve(advice(insured={"cash_needed": 300_000, "keep_at_least": 250_000}))
    assert (short.best["share"], short.best["meets_needs"]) == (approx(0.5), False)
    assert "The most that can be raised is $169,900" in short.warnings[0]
    risky = decide.solve(advice(household={"max_run_out_probability": 0.001}))
    assert risky.best["run_out_probability"] == min(point["run_out_probability"] for point in risky.front)
    assert "comes nearest" in risky.warnings[0]


def test_a_trifling_sale_is_not_urged():
    case = advice(prognosis={"yearly_survival": [0.16, 0.2025, 0.25, 0.25, 0.25]}, investor={"discount_rate": 0.9})
    result = decide.solve(case)
    assert 0 < result.best["share"] < 0.01
    assert not any(step["when"] == "today" for step in result.plan["steps"])


def test_a_token_remainder_is_told_as_the_whole_policy():
    case = advice("prospect", insured={"bequest_weight": 0.5}, household={"savings": 0, "spending": 200_000})
    result = decide.solve(case)
    assert 0.999 < result.best["share"] < 1
    assert "sell the whole policy to A" in result.summary()


def test_what_does_not_apply_gets_a_warning():
    warnings = decide.solve(
        advice(preference={"wealth": 0, "basis": "present-value"}, prognosis={"step": "year"})
    ).warnings
    assert [text.split()[0] for text in warnings[:3]] == ["prognosis.step", "preference.basis", "preference.wealth"]
    assert decide.solve(advice(preference={"wealth": 0})).best == decide.solve(advice()).best


@pytest.mark.parametrize(
    ("field", "case"),
    [
        (
            "household.income",
            advice(household={"income": 0}, policy={"premium": 0}, preference={"utility": "crra", "risk_aversion": 2}),
        ),
        ("household.spending", advice(household={"spending": 0})),
        ("household.spending", advice(household={"spending": []})),
        ("offers[0].price", advice(offers=[{"name": "A"}])),
        ("offers[0].prize", advice(offers=[{"name": "A", "prize": 5}])),
        ("offers[0].name", advice(offers=[{"name": "Keep", "price": 5}])),
        ("offers[1].name", advice(offers=[OFFER_B, OFFER_B])),
        ("offers[0].retained_benefit", advice(offers=[OFFER_B | {"retained_benefit": 1e6}])),
        ("offers[0].minimum_share", advice(offers=[OFFER_B | {"minimum_share": 0.5}])),
    ],
)
def test_faults_name_their_key(field, case):
    with pytest.raises(decide.CaseError) as raised:
        decide.solve(case)
    assert raised.value.errors[0]["field"] == field


def test_the_python_class_gives_the_same():
    problem = problems.Advice(
        policy=Policy(500_000, 2400),
        prognosis=Prognosis.from_yearly_survival([0.4, 0.45, 0.5, 0.5, 0.5]),
        household=problems.Household(savings=60_000, income=24_000, spending=108_000),
        offers=[problems.Offer(name="A", price=340_000)],
        discount_rate=0.03,
        preference=preferences.prospect(),
    )
    assert decide.solve(problem).options == decide.solve(advice("prospect")).options


def test_a_sweep_over_an_offers_price():
    frame = decide.sweep(advice(), {"offers.0.price": [5000, 340_000]})
    assert (frame["option"].tolist(), frame["share"].tolist()) == (["keep", "A"], approx([0, 0.1835], abs=5e-5))
