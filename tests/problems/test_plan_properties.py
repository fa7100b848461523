"""Made-up households' plans against a second implementation of the model, and against every plan of a grid."""

import numpy as np
import pytest
from pytest import approx

import decide
from decide.kinds.selling import planning
from decide.kinds.selling.client import Client
from decide.kinds.selling.ranking import Ranking
from households import FEATURES, as_given, every_plan, household, reference_for, with_family
from problems.households.plans import simulate
from support import merged, problem_of


def seeds(quick, slow):
    return [*quick, *(pytest.param(seed, marks=pytest.mark.slow) for seed in slow)]


def by_value_alone(case):
    """With no risk tolerable, no plan is set aside for one that waits."""
    return merged(case, plan={"tolerable_risk": 0})


@pytest.mark.parametrize("seed", seeds(range(len(FEATURES)), range(len(FEATURES), 4 * len(FEATURES))))
@pytest.mark.parametrize("make", [household, with_family])
def test_each_plan_is_worth_what_it_claims(make, seed):
    case = make(seed)
    result, reference = decide.solve(case), reference_for(case)
    for plan in [*result.plans[:5], *result.plan_front[::8]]:
        found = reference.follow(as_given(plan))
        claimed = [plan[key] for key in ("value", "run_out_probability", "expected_estate")]
        assert claimed == approx([found.value, found.run_out, found.estate], rel=1e-7)
        assert plan["survivor_run_out_probability"] == approx(found.survivor_run_out, abs=1e-7)
        for step, (month, _, cash, tax) in zip(plan["steps"], found.taken, strict=True):
            if step["move"] in ("sale", "deal", "surrender", "accelerated"):
                assert (step["months"], step["proceeds"], step["tax"]) == approx((month, cash, tax))
    if (worth := result.plan["equivalent_price"]) is not None:
        assert reference.value_of_cash(worth) == approx(result.plan["value"], rel=1e-7)
    for name, column in reference.follow(as_given(result.plan)).timeline.items():
        ours = result.plan["timeline"][name]
        assert ours == approx(column[: len(ours)], abs=1e-3), name


@pytest.mark.parametrize(
    ("seed", "steps"),
    [
        *(
            pytest.param(seed, 2, marks=[pytest.mark.slow] * (seed in (102, 103, 104, 106, 109)))
            for seed in range(100, 111)
        ),
        *(pytest.param(seed, 3, marks=pytest.mark.slow) for seed in (0, 13)),
    ],
)
def test_no_plan_on_the_grid_beats_it_by_more_than_the_margin(seed, steps):
    case = by_value_alone(household(seed, steps=steps, years=1))
    case["household"].pop("spend_now", None)
    result, reference = decide.solve(case), reference_for(case)
    grid = every_plan(reference, steps)
    margin = 0.005 * sum(policy["benefit"] for policy in case.get("policies") or [case["policy"]])
    worth = result.plan["equivalent_price"]
    bound = result.plan["value"] if worth is None else reference.value_of_cash(worth + margin)
    assert max(each.value for each in grid) <= bound + 1e-8 * abs(bound)
    front = np.array([[point["run_out_probability"], point["expected_estate"]] for point in result.plan_front])
    assert (np.diff(front, axis=0) < 0).all()
    for each in grid:
        assert front[front[:, 0] <= each.run_out + 1e-9, 1].max() >= each.estate - 1e-8 * abs(each.estate)


@pytest.mark.parametrize("seed", range(2 * len(FEATURES)))
def test_no_share_of_a_fine_grid_beats_an_options_best_whatever_the_contract(seed):
    ranking = Ranking(Client(problem_of(household(seed, years=8))))
    objective = ranking.client.objective(ranking.client.moves(ranking.moves), ranking.limits)
    for at, ((_, value), (low, high)) in enumerate(zip(ranking.searched, objective.ends.T, strict=False)):
        if low < high:
            assert objective.function(np.full(2001, at), np.linspace(low, high, 2001))[0].max() <= value + 1e-9 * abs(
                value
            )


@pytest.mark.parametrize("seed", seeds(range(0, 11, 2), range(1, 11, 2)))
@pytest.mark.parametrize("make", [household, with_family])
def test_nothing_depends_on_the_currency_unit(make, seed):
    def solve(unit):
        case = make(seed, unit, steps=3 if make is household else 2)
        return decide.solve(merged(case, home={"reverse_mortgage": False}) if "home" in case else case).plan

    usual = solve(1.0)
    for unit in (1e-4, 1e5):
        other = solve(unit)
        assert [step["move"] for step in other["steps"]] == [step["move"] for step in usual["steps"]]
        assert (other["equivalent_price"] or 0) == approx(unit * (usual["equivalent_price"] or 0), rel=1e-6)


@pytest.mark.parametrize("seed", range(3 * len(FEATURES)))
def test_repeating_a_month_at_rest_equals_living_each(seed):
    """With Medicaid, a sum that stays owed, or both, beside each feature of a contract."""
    case, random = (with_family if seed % 2 else household)(seed, steps=2, years=6), np.random.default_rng(seed)
    case["household"]["income"] = random.uniform(8e3, 60e3, 4).tolist()
    if seed % 3 and "partner" not in case:
        case["medicaid"] = {"asset_limit": random.uniform(2e3, 150e3), "funeral_allowance": 12e3}
    if seed % 3 == 2:
        case["household"]["spend_now"] = random.uniform(50e3, 200e3)
    planner = planning.Planner(Client(problem_of(case)))
    budget, plans = planner.client.budget, planner.instructions.take(planner.tried.rows)
    quick = simulate(budget, plans)
    budget.setting.months["next_change"] = np.arange(budget.months) + 1
    slow = simulate(budget, plans)
    assert len(slow.spells) == len(plans) * budget.months
    assert len(quick.spells) < len(slow.spells) or quick.purses["owed"].any() or case.get("credit")
    for name in ("shortfall", "estate"):
        np.testing.assert_allclose(quick.by_month(quick.spells[name]), slow.by_month(slow.spells[name]), atol=1e-5)
    np.testing.assert_allclose(quick.holdings["basis"], slow.holdings["basis"], atol=1e-5)
    for name in ("runs_out", "lapses", "medicaid_from", "needs_step", "months_short"):
        np.testing.assert_array_equal(quick.purses[name], slow.purses[name])


@pytest.mark.parametrize("seed", seeds((10, 21), range(32, 99, 11)))
def test_a_search_that_is_cut_down_comes_within_half_a_per_cent(seed, monkeypatch):
    case = by_value_alone(household(seed))
    whole = decide.solve(case)
    best, warnings = whole.plan["equivalent_price"], " ".join(whole.warnings)
    monkeypatch.setattr(planning, "_MOST_PLANS", 150)
    cut_down = decide.solve(case)
    assert ("too many plans" in warnings, "too many plans" in " ".join(cut_down.warnings)) == (False, True)
    assert cut_down.plan["equivalent_price"] >= 0.995 * best


@pytest.mark.parametrize("seed", seeds(range(4), range(4, 11)))
def test_a_further_step_never_lowers_it_by_more_than_the_margin(seed):
    case = by_value_alone(household(seed, steps=2))
    usual, longer = (decide.solve(each).plan for each in (case, merged(case, plan={"steps": 3})))
    if longer["meets_needs"] == usual["meets_needs"]:
        assert (longer["equivalent_price"] or 0) >= (usual["equivalent_price"] or 0) - 0.005 * 6e5
