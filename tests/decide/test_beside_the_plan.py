"""What a planner would discuss: the alternatives, the plan under stress, its break-even price and what to arrange."""

import pytest
from pytest import approx

import decide
from support import advice, example, merged

CASE = advice(household={"essential_share": 0.8}, policy={"surrender_value": 20_000, "loan_rate": 0.06})
SELLING_LATER = advice(household={"essential_share": 0.8})
FIGURES = ("value", "run_out_probability", "expected_estate")


def figures(plan):
    return [plan[key] for key in FIGURES]


def followed(case, steps, **sections):
    return decide.solve(merged(merged(case, **sections), plan={"given": steps})).given


def stress(case):
    return {each["case"]: each for each in decide.solve(case).stress}


def test_there_is_one_alternative_for_each_kind_of_move_with_why_it_lost():
    result = decide.solve(CASE)
    plan, unchanged, *others = result.plan_alternatives
    assert (plan["steps"], unchanged["steps"]) == (result.plan["steps"], [])
    assert sorted(each["steps"][0]["move"] for each in (plan, *others)) == ["borrow", "sale", "surrender"]
    assert all(each["why_not"].endswith(".") for each in others)


def test_an_alternative_that_breaks_a_limit_names_it():
    others = decide.solve(merged(CASE, household={"max_run_out_probability": 0.1})).plan_alternatives
    assert "your limit of 10%" in others[1]["why_not"]


def test_a_plan_is_stressed_only_where_it_counts_on_something():
    assert list(stress(SELLING_LATER)) == ["longer-life", "more-spending", "lower-price", "no-buyer"]
    assert list(stress(merged(SELLING_LATER, household={"savings": 3e6}))) == ["longer-life", "more-spending"]
    rider = merged(SELLING_LATER, offers=[], policy={"accelerated_benefit": 240_000, "accelerated_share": 0.5})
    assert figures(stress(rider)["no-rider"]) == approx(figures(followed(rider, [])))


def test_each_stress_is_the_same_plan_in_a_worse_case():
    found, plan = stress(SELLING_LATER), decide.solve(SELLING_LATER).plan
    assert figures(found["no-buyer"]) == approx(figures(followed(SELLING_LATER, [])))
    assert found["lower-price"]["steps"][0]["price"] == approx(0.75 * plan["steps"][0]["price"])
    spending = {"spending": 1.2 * SELLING_LATER["household"]["spending"]}
    spent = followed(SELLING_LATER, [{"option": "A", "when": "needed"}], household=spending)
    assert figures(found["more-spending"]) == approx(figures(spent))
    # Half the hazard is the square root of each chance to be alive.
    sure = merged(SELLING_LATER, plan={"no_buyer_risk": 0})
    assert stress(sure)["longer-life"]["run_out_probability"] == approx(
        decide.solve(sure).plan["run_out_probability"] ** 0.5
    )


def test_the_break_even_price_lies_where_selling_today_takes_over():
    plan = decide.solve(SELLING_LATER).plan
    assert 0 < plan["break_even_price"] < plan["steps"][0]["price"]
    # A quarter less is worse than selling today just if it is below the break-even price.
    today, lower = followed(SELLING_LATER, [{"option": "A"}]), stress(SELLING_LATER)["lower-price"]
    assert (lower["value"] < today["value"]) == (lower["steps"][0]["price"] < plan["break_even_price"])
    assert decide.solve(merged(SELLING_LATER, household={"savings": 3e6})).plan["break_even_price"] is None


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("offers[0].minimum_share", {"offers": [{"name": "A", "price": 340_000, "minimum_share": 0}]}),
        ("credit", {"credit": [{"name": "Family", "limit": 500_000, "rate": 0.03, "premiums_only": True}]}),
    ],
)
def test_what_could_be_arranged_is_what_the_changed_case_gives(field, change):
    case = merged(SELLING_LATER, policy={"premium": 24_000})
    found = decide.solve(case).could_arrange
    (one,) = [each for each in found if each["field"] == field]
    assert figures(one["plan"]) == approx(figures(decide.solve(merged(case, **change)).plan))
    gains = [each["gain"] for each in found]
    assert gains == sorted(gains, reverse=True)
    assert min(gains) > 0.005 * 500_000
    assert [each["field"] for each in decide.solve(case).questions[: len(found)]] == [each["field"] for each in found]


def test_the_examples_show_a_family_and_a_share():
    assert decide.solve(example("advice-family")).plan["survivor_run_out_probability"] is not None
    assert 0 < decide.solve(example("advice-part")).plan["steps"][0]["share"] < 1
