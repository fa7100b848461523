"""Made-up households' plans against an independent month-by-month loop, which also checks that money is conserved."""

import numpy as np
import pytest
from pytest import approx

import decide
from decide.kinds.selling import planning
from decide.kinds.selling.client import Client
from decide.kinds.selling.ranking import Ranking
from households import household
from plan_reference import Client as Reference
from plan_reference import steps_of
from problems.households import running
from problems.households.options import Option
from support import merged, problem_of


@pytest.mark.parametrize("seed", range(66))
def test_each_plan_is_worth_what_it_claims(seed):
    case = household(seed)
    result, reference = decide.solve(case), Reference(case)
    for plan in [*result.plans[:5], *result.plan_front[::8]]:
        found = reference.follow(steps_of(plan))
        claimed = [plan[key] for key in ("value", "run_out_probability", "expected_estate")]
        assert claimed == approx([found.value, found.run_out, found.estate], rel=1e-7)
        for step, (month, _, cash) in zip(plan["steps"], found.taken, strict=True):
            assert step["option"] in ("borrow", "keep-until") or (step["months"], step["proceeds"]) == approx(
                (month, cash)
            )
    if (worth := result.plan["equivalent_price"]) is not None:
        assert reference.value_of_cash(worth) == approx(result.plan["value"], rel=1e-7)


@pytest.mark.parametrize("seed", range(22))
def test_money_is_conserved_in_every_month(seed):
    """The reference asserts it of its own months, which must then be ours."""
    case = household(seed)
    client = Client(problem_of(case))
    plan = planning.Planner(Ranking(client)).listed[0]
    found = Reference(case).follow(steps_of(planning.figures_of(client, [plan])[0]))
    assert client.follow([plan], figures=3).history[:, 0] == approx(found.monthly, abs=1e-3)


@pytest.mark.parametrize(("seed", "steps"), [*((seed, 2) for seed in range(100, 122)), (0, 3), (13, 3), (20, 3)])
def test_no_plan_on_the_grid_beats_it_by_more_than_the_margin(seed, steps):
    case = household(seed, steps=steps, years=2)
    case["household"].pop("spend_now", None)
    result, reference = decide.solve(case), Reference(case)
    grid = [figures for _, figures in reference.grid(steps)]
    margin = 0.002 * sum(policy["benefit"] for policy in reference.policies)
    worth = result.plan["equivalent_price"]
    bound = result.plan["value"] if worth is None else reference.value_of_cash(worth + margin)
    assert max(each.value for each in grid) <= bound + 1e-8 * abs(bound)
    front = np.array([[point["run_out_probability"], point["expected_estate"]] for point in result.plan_front])
    assert (np.diff(front, axis=0) < 0).all()
    for each in grid:
        assert front[front[:, 0] <= each.run_out + 1e-9, 1].max() >= each.estate * (1 - 1e-8)


@pytest.mark.parametrize("seed", range(22))
def test_a_further_offer_or_step_never_lowers_it_by_more_than_the_margin(seed):
    case = household(seed, steps=2)
    second = case["offers"][0] | {"name": "B", "price": 200e3, "cash": None, "retained_benefit": None}
    richer = [merged(case, plan={"steps": 3}), merged(case, offers=[*case["offers"], second])]
    usual, *others = (decide.solve(each).plan for each in (case, *richer))
    for other in others:
        if other["meets_needs"] == usual["meets_needs"]:
            assert (other["equivalent_price"] or 0) >= (usual["equivalent_price"] or 0) - 0.002 * 6e5


@pytest.mark.parametrize("seed", range(11))
def test_nothing_depends_on_the_currency_unit(seed):
    usual = decide.solve(household(seed)).plan
    for unit in (1e-4, 1e5):
        other = decide.solve(household(seed, unit)).plan
        assert [step[:2] for step in steps_of(other)] == [step[:2] for step in steps_of(usual)]
        assert (other["equivalent_price"] or 0) == approx(unit * (usual["equivalent_price"] or 0), rel=1e-6)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 9, 15, 26, 37, 48])
@pytest.mark.parametrize("account", [None, {"value": 20e3, "cost_of_insurance": [4, 6, 9]}])
def test_the_fast_path_equals_the_general_one(seed, account):
    client = Client(problem_of(household(seed) | {"policy": household(seed)["policy"] | {"account": account}}))
    moves = Ranking(client).moves
    options = [Option(move, float(share)) for move in moves for share in np.linspace(move.low, move.high, 7)]
    general = client.outcomes_of_runs(client.follow([option.as_plan() for option in options]))
    assert client.budget.has_fast_path
    assert np.array(client.outcomes(options)) == approx(np.array(general), rel=1e-9)


@pytest.mark.parametrize("seed", range(33))
def test_the_closed_form_equals_living_every_month(seed, monkeypatch):
    """With Medicaid, a sum that stays owed, or both, beside each feature of a contract."""
    case, random = household(seed, steps=2), np.random.default_rng(seed)
    case["household"]["income"] = random.uniform(8e3, 120e3, 4).tolist()
    if seed % 3 and "partner" not in case:
        case["medicaid"] = {"asset_limit": random.uniform(2e3, 150e3), "funeral_allowance": 12e3}
    if seed % 3 != 1:
        case["household"]["spend_now"] = random.uniform(50e3, 200e3)
    planner = planning.Planner(Ranking(Client(problem_of(case))))
    plans = planner.tried.sequences
    quick = planner.plans.follow(plans, figures=3)
    monkeypatch.setattr(running, "coast", lambda budget, standing, *_: standing)
    slow = planner.plans.follow(plans, figures=3)
    np.testing.assert_allclose(quick.history, slow.history, atol=1e-5)
    for name in ("lasts", "lapses", "medicaid_from", "owed", "debt", "drawn"):
        np.testing.assert_allclose(getattr(quick.standing, name), getattr(slow.standing, name), atol=1e-5)


@pytest.mark.parametrize("seed", range(10, 99, 11))
def test_a_search_that_is_cut_down_comes_within_half_a_per_cent(seed, monkeypatch):
    found = []
    for cells in (10**9, 20_000):
        monkeypatch.setattr(planning, "_CELLS_FOR_SEVERAL", cells)
        found.append(decide.solve(household(seed)).plan["equivalent_price"])
    assert found[1] >= 0.995 * found[0]
