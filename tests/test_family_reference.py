"""The reference for a family's plans, against figures that were computed apart from it."""

import pytest
from pytest import approx

from family_reference import Family
from households import family as client
from support import fault


def step(option, **keys):
    return {"option": option, **keys}


def needed(option, **keys):
    return step(option, when="needed", **keys)


EXAMPLE = client("one_offer")
CONVERT_THE_REST = [step("accelerated", policy="group"), step("convert", policy="group")]
LATE_RIDER = [step("convert"), step("accelerated", months=18), needed("Home equity line")]
HOME_FIRST = [needed("reverse-mortgage"), needed("A")]
SLICES = [needed("A", share=share) for share in (0.2, 0.4, 0.4)]
THREE = [needed("accelerated", policy="Term"), needed("borrow", policy="WL"), needed("A")]


@pytest.mark.parametrize(
    ("case", "steps", "months", "value", "run_out", "estate", "unchanged", "survivor"),
    [
        (client("burden"), [step("A")], [0], 967.02, 0, 206_351, 117_122, None),
        (client("burden"), [needed("A")], [42], 857.36, 0, 193_281, None, None),
        (client("burden"), [step("A", months=12)], [12], 842.49, 0.080, 178_260, None, None),
        (client("burden_children"), [step("Children")], [0], 1319.73, 0.004, 316_859, 117_122, None),
        (client("no_bid"), [step("surrender", share=0.6)], [0], 809.54, 0, 178_880, 147_609, 0.03),
        (client("young_family"), CONVERT_THE_REST, [0, 0], 2777.94, 0.003, 880_943, 623_691, 0.01),
        (client("cards"), [step("A")], [0], -182.16, 0.073, 61_014, 143_702, None),
        (client("memory_care"), [step("A")], [0], -42.72, 0.573, 49_984, 74_235, None),
        (client("late_rider"), LATE_RIDER, [0, 18, 76], 737.33, 0.152, 921_643, 931_686, 0.13),
        (client("house_rich"), HOME_FIRST, [24, 147], 2272.67, 0.063, 632_942, 636_422, None),
        (client("retirement_account"), [], [], 2003.37, 0.008, 578_409, None, 0.01),
        (client("dividends"), [step("surrender", share=0.1)], [0], 569.30, 0, 106_804, None, None),
        (client("burial"), [], [], -714.40, 1, 9394, None, None),
        (EXAMPLE, [needed("A")], [8], 1215.35, 0.065, 373_738, None, None),
        (EXAMPLE, SLICES, [8, 17, 33], 1284.82, 0.094, 422_865, None, None),
    ],
)
def test_the_clients(case, steps, months, value, run_out, estate, unchanged, survivor):
    family = Family(case)
    plan = family.follow(steps)
    assert [month for month, *_ in plan.taken] == months
    assert (plan.value, plan.run_out) == (approx(value, abs=5e-3), approx(run_out, abs=5e-4))
    assert (plan.estate, plan.survivor_run_out) == (approx(estate, abs=0.5), approx(survivor, abs=5e-3))
    assert unchanged is None or family.follow([]).estate == approx(unchanged, abs=0.5)


@pytest.mark.parametrize(
    ("name", "steps", "months", "value"),
    [
        ("convert", [step("convert")], [0], approx(2437.7991, abs=5e-5)),
        ("mortgage", [needed("borrow")], [0], approx(418.8560, abs=5e-5)),
        ("nursing_home", [], [], approx(222.7997, abs=5e-5)),
        ("rider", [needed("accelerated", share=0.2)], [16], approx(1859.0140, abs=5e-5)),
        ("medicaid", [needed("surrender", share=0.9)], [6], approx(-267.99, abs=5e-3)),
        ("borrow", [needed("borrow"), needed("A")], [4, 26], approx(815.57, abs=5e-3)),
        ("three_policies", THREE, [4, 19, 26], approx(1589.00, abs=5e-3)),
    ],
)
def test_loans_conversion_several_policies_and_medicaid(name, steps, months, value):
    plan = Family(fault(f"plan_{name}")).follow(steps)
    assert ([month for month, *_ in plan.taken], plan.value) == (months, value)


def test_what_a_step_brings():
    burden = Family(client("burden"))
    assert burden.follow([needed("A")]).taken == [approx((42, 1, 175_307, 0), abs=0.5)]
    assert burden.follow([step("A", months=12)]).taken == [approx((12, 1, 101_983, 0), abs=0.5)]
    assert Family(client("dividends")).follow([step("surrender", share=0.1)]).taken == [approx((0, 0.1, 11_200, 0))]


def test_a_sale_of_all_today_is_worth_its_cash():
    family = Family(client("cards"))
    assert family.value_of_cash(110_000) == approx(family.follow([step("A")]).value)


def test_credit_for_premiums_does_not_go_to_essentials():
    case = client("burden_children", household={"savings": 0, "income": 20_000})
    timeline = Family(case).follow([step("Children")]).timeline
    assert (timeline["coverage"][11], timeline["shortfall"][11]) == (500_000, approx(2500))


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("late_rider", [step("accelerated", months=17)]),
        ("burden", [needed("A", share=0.5), step("surrender", months=12)]),
        ("burden", [step("A"), step("surrender")]),
        ("house_rich", [step("reverse-mortgage")]),
    ],
)
def test_a_step_that_cannot_be_taken(name, steps):
    assert Family(client(name)).follow(steps) is None
