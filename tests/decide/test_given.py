"""The user's own plan: its figures, its timeline, and why a step cannot be taken."""

import pytest
from pytest import approx

import decide
import problems
from features import PLAN, followed, plain, solved, step
from problems.actuarial import Policy, Prognosis
from support import by_name, fault, merged

OFFER = {"name": "A", "price": 120_000, "minimum_share": 0}
DEAL = {"name": "B", "cash": 60_000, "retained_benefit": 50_000}
FIGURES = ("value", "expected_estate", "run_out_probability", "money_lasts_months", "equivalent_price")
COLUMNS = {"month", "alive", "premiums", "shortfall", "savings", "coverage", "cash_value", "debt", "estate"}


def short(offers=(OFFER, DEAL), **policy):
    """The savings fall by 1,000 a month, and pay for months 0 to 9."""
    case = plain(savings=10_500, spending=34_800, **{"premium": 1200, "surrender_value": 20_000} | policy)
    return merged(case, offers=list(offers))


def figures(plan):
    return [plan[key] for key in FIGURES]


def as_given(taken):
    keys = {key: taken[key] for key in ("move", "policy", "converted_share") if taken[key]}
    keys |= {"share": taken["share"]} if taken["move"] in ("sale", "surrender", "accelerated") else {}
    return step(taken["option"], "needed" if taken["trigger"] == "money" else taken["months"], **keys)


@pytest.mark.parametrize(
    "name", ["plan_rider", "plan_borrow", "plan_convert", "plan_mortgage", "plan_medicaid", "plan_three_policies"]
)
def test_the_advised_plan_given_back_has_the_same_figures(name):
    plan = solved(fault(name), steps=2).plan
    given = followed(fault(name), *map(as_given, plan["steps"]))
    assert plan["steps"]
    assert given["steps"] == [approx(each) for each in plan["steps"]]
    assert figures(given) == approx(figures(plan))
    assert given["timeline"] == {name: approx(column) for name, column in plan["timeline"].items()}


def test_no_steps_are_keeping_and_no_key_is_null():
    result = solved(short(), given=[])
    assert (result.given["steps"], result.given["money_lasts_months"]) == ([], 10)
    assert figures(result.given) == approx(figures(by_name(result)["keep"]))
    assert solved(short()).given is None


def test_a_given_plan_does_not_change_the_advice():
    assert solved(short(), given=[step("surrender")]).plan == solved(short()).plan


def test_the_timeline_has_each_months_flows_and_where_things_stand_at_its_end():
    months = followed(short(loan=5000))["timeline"]
    assert months.keys() == COLUMNS
    assert {name: column[10] for name, column in months.items()} == approx(
        {
            "month": 10,
            "alive": 0.8 ** (10 / 12),
            "premiums": 100,
            "shortfall": 500,
            "savings": 0,
            "coverage": 195_000,
            "cash_value": 20_000,
            "debt": 5000,
            "estate": 195_000,
        }
    )
    assert (months["alive"][0], months["savings"][0], months["estate"][0]) == approx((1, 9500, 204_500))


def test_the_timeline_ends_when_under_one_in_a_thousand_are_alive():
    # 0.3 to the power of 68/12 is 0.00109, and of 69/12 it is 0.00098.
    result = solved(merged(short(), prognosis={"yearly_survival": [0.3] * 9 + [0]}), given=[])
    for months in (result.given["timeline"], result.plan["timeline"]):
        assert months["month"] == list(range(69))
        assert {len(column) for column in months.values()} == {69}


@pytest.mark.parametrize(
    ("given", "move", "trigger", "when", "months", "begins"),
    [
        (step("A"), "sale", "today", "today", 0, 0),
        (step("A", "today"), "sale", "today", "today", 0, 0),
        (step("B"), "deal", "today", "today", 0, 0),
        (step("A", "needed"), "sale", "money", "needed", 10, 6),
        (step("A", 7), "sale", "date", "needed", 7, 3),
        (step("surrender", "needed"), "surrender", "money", "needed", 10, 8),
        (step("paid-up", 7), "paid-up", "date", "needed", 7, 5),
        (step("borrow", 1), "borrow", "date", "needed", 1, 0),
    ],
)
def test_a_step_says_what_it_is_what_sets_it_off_and_when_to_begin(given, move, trigger, when, months, begins):
    (taken,) = followed(short(paid_up_benefit=40_000, loan_rate=0.05), given)["steps"]
    expected = {"option": given["option"], "move": move, "trigger": trigger, "when": when, "months": months}
    assert {key: taken[key] for key in expected} == expected
    assert (taken["begin_months"], taken["converted_share"]) == (begins, None)
    assert taken["begin_at_savings"] == (approx(10_500 - 1000 * begins) if trigger == "money" else None)


def test_a_share_is_by_default_the_most():
    first, rest = followed(short(), step("surrender", share=0.25), step("A"))["steps"]
    assert (first["proceeds"], rest["share"], rest["proceeds"], rest["heirs_keep"]) == approx((5000, 0.75, 90_000, 0))
    limited = merged(short(), insured={"keep_at_least": 80_000})
    assert followed(limited, step("A"))["steps"][0]["share"] == approx(0.6)


def test_the_report_tells_of_the_given_plan_if_that_was_agreed():
    case = merged(short(), report={"chosen": "given"})
    words = " ".join(solved(case, given=[step("surrender", share=0.37)]).summary().split())
    assert "7,400" in words[words.index("agreed") :]
    with pytest.raises(decide.CaseError, match=r"plan\.given") as raised:
        solved(case).summary()
    assert raised.value.errors[0]["field"] == "report.chosen"


def test_python_takes_the_same_steps():
    steps = [step("surrender", share=0.25), step("A", "needed")]
    advice = problems.Advice(
        policy=Policy(200_000, 1200, surrender_value=20_000),
        prognosis=Prognosis.from_yearly_survival(short()["prognosis"]["yearly_survival"]),
        household=problems.Household(savings=10_500, income=24_000, spending=34_800),
        offers=[problems.Offer(**OFFER)],
        discount_rate=0,
        plan=problems.Planning(**PLAN, given=steps),
    )
    given, expected = decide.solve(advice).given, followed(short([OFFER]), *steps)
    assert given["steps"] == [approx(each) for each in expected["steps"]]
    assert given["timeline"]["estate"] == approx(expected["timeline"]["estate"])


@pytest.mark.parametrize("given", [[{"share": 0.5}], [step("A", colour="red")], [step("A", "soon")], ["A"], step("A")])
def test_python_refuses_what_is_not_a_list_of_steps(given):
    with pytest.raises(ValueError, match="given"):
        problems.Planning(given=given)


RIDER = {"accelerated_benefit": 80_000, "accelerated_share": 0.5}
TERM = {"term_years_left": 2, "conversion_premium": 1200, "convert_by_months": 6}
LOAN = {"loan": 50_000, "loan_rate": 0.05}
TWO = {key: value for key, value in short([]).items() if key != "policy"} | {
    "policies": [{"name": name, "benefit": 100_000, "premium": 0, "surrender_value": 9000} for name in ("old", "new")]
}
#: A case, steps of which the last cannot be taken, and what the error must say.
REFUSED = {
    "never needed": (plain(surrender_value=9000), [step("surrender", "needed")], "never needed"),
    "after the last month": (short(), [step("surrender", 500)], "500.*end of the prognosis"),
    "date has passed": (short(), [step("A", "needed", share=0.5), step("surrender", 5)], "month 5 has passed"),
    "sold already": (short(), [step("A"), step("surrender", 5)], "left nothing"),
    "term has ended": (short(term_years_left=1), [step("surrender", 12)], "term has ended"),
    "loan opened twice": (short(loan_rate=0.05), [step("borrow"), step("borrow", 5)], "already"),
    "rider used twice": (short(**RIDER), [step("accelerated", share=0.2), step("accelerated")], "already"),
    # 0.8 to the power of 38/12 is the first under a half.
    "rider not yet open": (short(**RIDER, accelerated_months=12), [step("accelerated", 5)], "opens in month 26"),
    "rider after conversion": (short(**RIDER, **TERM), [step("convert"), step("accelerated", 6)], "converted"),
    "too late to convert": (short(**TERM), [step("convert", 6)], "right to convert ends"),
    "more than is left": (short(), [step("surrender", share=0.6), step("A", share=0.5)], "50.*most is 40"),
    "more than the rider takes": (short(**RIDER), [step("accelerated", share=0.6)], "60.*most is 50"),
    "deal for a part": (short(), [step("surrender", share=0.1), step("B")], "whole policy"),
    "under the minimum": (short([OFFER | {"minimum_share": 0.5}]), [step("A", share=0.3)], "minimum_share is 50"),
    "nothing to spare": (merged(short(), insured={"keep_at_least": 200_000}), [step("A")], "keep_at_least"),
    "brings nothing": (short(surrender_value=0), [step("surrender", "needed")], "bring nothing"),
    "tax above the cash": (
        merged(short([OFFER | {"price": 5000}], **LOAN), tax={"income_rate": 0.2}),
        [step("A")],
        "tax of.*11,000.*more than its cash",
    ),
    "savings too low": (short(**LOAN), [step("repay")], "50,000.*more than the savings"),
    "no such option": (short(), [step("Z")], "not on offer.*A, B"),
    "no quote": (short(), [step("paid-up")], "paid_up_benefit"),
    "another move": (short(), [step("A", move="surrender")], "must be sale"),
    "no such policy": (TWO, [step("surrender", policy="other")], "old, new"),
    "which policy": (TWO, [step("surrender")], "missing.*old, new"),
    "share of nothing": (short(), [step("A", share=0)], "is 0"),
    "share above all": (short(), [step("A", share=1.5)], "share is"),
    "share of a whole move": (short(paid_up_benefit=40_000), [step("paid-up", share=0.5)], "no share to choose"),
    "converted share of a sale": (short(), [step("A", converted_share=0.5)], "for convert"),
    "keep until when": (short(), [step("keep-until")], "give the month"),
    "two times": (short(), [step("A", 6, when="needed")], "does not go with when"),
}


@pytest.mark.parametrize(("case", "steps", "why"), REFUSED.values(), ids=REFUSED)
def test_a_step_that_cannot_be_taken_is_an_error_that_says_why(case, steps, why):
    with pytest.raises(decide.CaseError, match=why) as raised:
        followed(case, *steps)
    (error,) = raised.value.errors
    assert error["field"].startswith(f"plan.given[{len(steps) - 1}]")
