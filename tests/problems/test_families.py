"""Made-up families' plans, against figures from a plain loop over every plan, written apart from the product."""

import pytest
from pytest import approx

import decide
from features import step
from households import family
from support import fault, merged

IN_SLICES = merged(family("one_offer"), offers=[{"name": "A", "price": 340_000, "minimum_share": 0}])
#: Each with its steps as (month, option, share given up), value, chance of running out, estate, and survivor's chance.
ADVISED = {
    "burden": ([(0, "A", 1)], 967.02, 0, 206_351, None),
    "burden_children": ([(0, "Children", 0)], 1319.73, 0.004, 316_859, None),
    "no_bid": ([(0, "surrender", 0.6)], 809.54, 0, 178_880, 0.03),
    "young_family": ([(0, "accelerated", 0.75), (0, "convert", 0)], 2777.94, 0.003, 880_943, 0.01),
    "cards": ([(0, "A", 1)], -182.16, 0.073, 61_014, None),
    "memory_care": ([(0, "A", 1)], -42.72, 0.573, 49_984, None),
    "house_rich": ([(24, "reverse-mortgage", 0), (147, "A", 1)], 2272.67, 0.063, 632_942, None),
    "retirement_account": ([], 2003.37, 0.008, 578_409, 0.01),
    "dividends": ([(0, "surrender", 0.1)], 569.30, 0, 106_804, None),
    "burial": ([], -714.40, 1, 9394, None),
    "one_offer": ([(8, "A", 1)], 1215.35, 0.065, 373_738, None),
}
ESTATES_IF_UNCHANGED = {
    "burden": 117_122,
    "burden_children": 117_122,
    "no_bid": 147_609,
    "young_family": 623_691,
    "cards": 143_702,
    "memory_care": 74_235,
    "late_rider": 931_686,
    "house_rich": 636_422,
}


def steps_of(plan):
    return [(each["months"], each["option"], round(each["share"], 6)) for each in plan["steps"]]


def check(plan, steps, value, run_out, estate, survivor=None):
    assert steps_of(plan) == steps
    assert (plan["value"], plan["expected_estate"]) == approx((value, estate), rel=1e-3)
    assert plan["run_out_probability"] == approx(run_out, abs=0.01)
    assert plan["survivor_run_out_probability"] == approx(survivor, abs=0.01)


def given(name, *steps):
    return decide.solve(family(name, plan={"given": list(steps)})).given


@pytest.mark.parametrize("name", ADVISED)
def test_the_plan_and_its_figures(name):
    plan = decide.solve(family(name)).plan
    check(plan, *ADVISED[name])
    assert [each["trigger"] for each in plan["steps"]] == ["money" if at else "today" for at, *_ in ADVISED[name][0]]


@pytest.mark.parametrize(("name", "estate"), ESTATES_IF_UNCHANGED.items())
def test_the_estate_if_nothing_changes(name, estate):
    assert given(name)["expected_estate"] == approx(estate, rel=1e-3)


@pytest.mark.parametrize(
    ("when", "month", "price", "figures"),
    [("needed", 42, 175_307, (857.36, 0, 193_281)), (12, 12, 101_983, (842.49, 0.080, 178_260))],
)
def test_a_later_sale_in_place_of_the_offer_in_hand(when, month, price, figures):
    plan = given("burden", step("A", when))
    check(plan, [(month, "A", 1)], *figures)
    assert plan["steps"][0]["price"] == approx(price, rel=1e-3)


def test_a_buyer_who_takes_a_part_is_sold_slices():
    check(decide.solve(IN_SLICES).plan, [(8, "A", 0.2), (17, "A", 0.4), (33, "A", 0.4)], 1284.82, 0.094, 422_865)


def test_a_rider_as_it_opens_and_then_a_line_on_the_home():
    """The table's loop converts all or nothing, so the advice may be worth more."""
    steps = [step("convert"), step("accelerated", 18), step("Home equity line", "needed")]
    result = decide.solve(family("late_rider", plan={"given": steps}))
    taken = [(0, "convert", 0), (18, "accelerated", 0.333), (76, "Home equity line", 0)]
    check(result.given, taken, 737.33, 0.152, 921_643, 0.13)
    assert result.plan["value"] >= 737.33 * (1 - 1e-3)


def test_the_rest_of_the_group_coverage_is_converted():
    rider, conversion = decide.solve(family("young_family")).plan["steps"]
    assert (rider["policy"], conversion["policy"], conversion["converted_share"]) == ("group", "group", approx(0.25))


def test_a_surrender_within_the_basis_is_untaxed():
    assert decide.solve(family("dividends")).plan["steps"][0]["tax"] == 0


@pytest.mark.parametrize(
    ("name", "value", "steps"),
    [
        ("convert", 2437.80, None),
        ("mortgage", 418.86, None),
        ("nursing_home", 222.80, None),
        ("rider", 1859.01, None),
        ("medicaid", -267.99, None),
        ("borrow", 815.57, [(4, "borrow", 0), (26, "A", 1)]),
        ("three_policies", 1589.00, [(4, "accelerated", 0.5), (19, "borrow", 0), (26, "A", 1)]),
    ],
)
def test_loans_conversion_several_policies_and_medicaid(name, value, steps):
    plan = decide.solve(fault(f"plan_{name}")).plan
    assert plan["value"] == approx(value, rel=1e-3)
    assert steps is None or steps_of(plan) == steps
