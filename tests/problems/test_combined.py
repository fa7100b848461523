import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import decide
from problems.actuarial import soa_table
from support import example, problem_of


def solved(model="expected-utility", solver="auto", **sections):
    return decide.solve(example("combined", preference=model and {"model": model}, **sections), solver)


def test_the_benefits_of_a_fixed_split_need_no_preference():
    annuity, lump = (
        solved(None, contract={"annuity_share": 0.99, "illness_benefit": kind}) for kind in ("annuity", "lump-sum")
    )
    assert (annuity.annuity, annuity.illness_benefit, lump.illness_benefit) == approx(
        (5919.18, 19711.14, 24144.54), abs=0.005
    )
    assert annuity.value is None
    assert annuity.yearly_money["first_year_ill"] == approx(12_000 + 5919.18 + 19711.14 - 10_000, abs=0.01)
    assert lump.yearly_money["later_years_ill"] == approx(12_000 + 5919.18 - 10_000, abs=0.01)
    assert "fixed split" in lump.report()


def test_the_papers_annuity_matches_the_national_table_at_zero_interest():
    table_alone = solved(None, contract={"annuity_share": 0.99, "rate": 0}, health={"incidence": 1e-9})
    assert table_alone.annuity == approx(4251.19, rel=0.004)


@pytest.mark.parametrize(
    ("model", "kind", "share", "value"),
    [
        ("expected-utility", "annuity", 0.99473, 640.319),
        ("expected-utility", "lump-sum", 0.99571, 640.220),
        ("rank-dependent", "annuity", 0.40103, 680.720),
        ("rank-dependent", "lump-sum", 0.67332, 578.260),
        ("prospect", "annuity", 0.00013, 39_438.06),
        ("prospect", "lump-sum", 0.00088, 31_094.56),
    ],
)
def test_the_best_splits(model, kind, share, value):
    result = solved(model, contract={"illness_benefit": kind})
    assert result.annuity_share == approx(share, abs=1e-5)
    assert result.value == approx(value, rel=1e-6)
    assert "illustrative" in result.warnings[0]
    assert ("far exceeds the cost" in result.summary()) == (model != "expected-utility")


@pytest.mark.parametrize("contract", [{}, {"illness_benefit": "lump-sum"}, {"years": None, "indexation": "3%"}])
def test_by_the_equivalence_principle_every_split_is_worth_the_capital(contract):
    result = solved("expected-value", contract=contract, insured={"illness_cost": 0})
    assert (result.optima, result.value) == ([[0, 1]], approx(50_000))
    assert solved("expected-value").value == approx(49_746.34, abs=0.005)


@pytest.mark.parametrize("solver", ["piecewise", "convex"])
def test_mossins_theorem(solver):
    assert solved(solver=solver, contract={"years": None}).illness_benefit == approx(
        10_000, rel=1e-4 if solver == "piecewise" else 3e-3
    )
    assert solved(solver=solver, contract={"years": None, "illness_loading": "20%"}).illness_benefit < 9_000


def test_a_weighted_preference_is_not_concave_here():
    with pytest.raises(ValueError, match="ranking"):
        solved("rank-dependent", "convex")


def test_limits_on_the_benefits():
    assert solved("prospect", contract={"min_annuity": 5000}).annuity == approx(5000)
    assert solved("rank-dependent", contract={"max_illness_benefit": 25_000}).illness_benefit == approx(25_000)
    with pytest.raises(ValueError, match=r"min_annuity.*5,978.97"):
        solved(contract={"min_annuity": 7000})


def test_splits_that_cannot_pay_for_the_illness_are_infeasible():
    result = solved("expected-value", insured={"illness_cost": 30_000})
    assert result.optima == [approx([0, 1 - 18_000 / 1_971_113.93])]
    with pytest.raises(ValueError, match=r"no split is feasible.*illness_cost"):
        solved("prospect", insured={"illness_cost": 30_000}, contract={"illness_benefit": "lump-sum"})


def test_a_large_home_share_gets_a_warning():
    assert "usual cap" in solved(home={"share": 0.6}).warnings[1]


def test_every_rate_can_be_replaced_by_a_number_or_a_table(tmp_path):
    (tmp_path / "incidence.csv").write_text("age,rate per 100k\n60-69,2000\n70+,2000\n")
    health = {
        "incidence": str(tmp_path / "incidence.csv"),
        "metastatic_share": 1,
        "progression": 0.2,
        "yearly_survival": [0, {"q": [0], "first_age": 65}, 0],
        "ill_mortality": 0.3,
    }
    result, q = solved(health=health), soa_table(2871).rates(65)[:15]
    healthy = np.cumprod([1, *((1 - q) * 0.98)[:-1]])
    assert result.claim_probability == approx(healthy @ ((1 - q) * 0.02))
    assert (result.illustrative, result.warnings) == (False, [])


@pytest.mark.parametrize("model", ["expected-utility", "rank-dependent", "prospect"])
@pytest.mark.parametrize("loadings", [(0.05, 0.4), (0.3, 0.1), (0.1, 0.1)])
def test_no_split_dominates_the_front(model, loadings):
    contract = dict(zip(("annuity_loading", "illness_loading"), loadings, strict=True))
    result, problem = (
        solved(model, contract=contract),
        problem_of(example("combined", preference={"model": model}, contract=contract)),
    )
    splits, (annuity, illness) = np.linspace(0, 1, 501), loadings
    values, profits = (
        problem.value(splits),
        50_000 * (1 - splits / (1 + annuity) - (1 - splits) / (1 + illness)),
    )
    assert result.front[0]["value"] == approx(result.value)
    assert result.front[-1]["provider_profit"] == approx(profits.max())
    for point in result.front:
        assert point["provider_profit"] == approx(np.interp(point["annuity_share"], splits, profits))
        assert not ((values > point["value"] * (1 + 1e-8)) & (profits >= point["provider_profit"])).any()


def test_nsga2_finds_the_same_front():
    exact, evolved = (solved(solver=solver, contract={"illness_loading": 0.4}).front for solver in ("auto", "nsga2"))
    profits, values = ([point[key] for point in exact] for key in ("provider_profit", "value"))
    assert [point["value"] for point in evolved] == approx(
        np.interp([point["provider_profit"] for point in evolved], profits, values), rel=2e-3
    )


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's count of peak memory")
def test_whole_life_from_60_fits_in_300_mb():
    case = example(
        "combined", preference={"model": "prospect"}, insured={"age": 60}, contract={"years": None, "indexation": 0.02}
    )
    code = f"import decide; decide.solve({case!r}).summary(); print(open('/proc/self/status').read())"
    status = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert int(status.split("VmHWM:")[1].split()[0]) < 300 * 1024
