import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import decide
import reference
from problems.actuarial import soa_table
from support import TAPE, example, problem_of


def test_the_front_respects_the_budget_and_the_cap():
    case = example("pool")
    result, prices = decide.solve(case), np.array([policy["price"] for policy in case["pool"]["policies"]])
    for point in result.front:
        assert point["cost"] == approx(prices @ point["shares"])
        assert point["cost"] <= 1e6 * (1 + 1e-12)
        assert np.all((prices * point["shares"] <= 3e5 * (1 + 1e-12)) & (np.array(point["shares"]) <= 1))
    for key in ("expected_profit", "cvar"):
        assert (np.diff([point["in_sample"][key] for point in result.front]) > 0).all()
    assert result.front[-1]["cvar"] != result.front[-1]["in_sample"]["cvar"]
    assert result.to_dict() == decide.solve(case).to_dict() != decide.solve(case, seed=1).to_dict()


def test_no_sampled_portfolio_beats_the_front():
    case = example("pool", risk={"scenarios": 400})
    result, pool, random = decide.solve(case), problem_of(case), np.random.default_rng(0)
    shares = random.random((3000, 6)) ** 2 * pool.largest_shares()
    profits = np.sort(shares[shares @ pool.policies.price <= 1e6] @ pool.profits(0, 400).T)
    for point in (each["in_sample"] for each in result.front):
        assert not (
            (profits.mean(axis=1) >= point["expected_profit"]) & (-profits[:, :20].mean(axis=1) < point["cvar"] - 1e-3)
        ).any()


def one_kind(tmp_path, copies, error):
    (tmp_path / "tape.csv").write_text(TAPE + "".join(f"{n},1000000,40000,75,M,no,60,300000\n" for n in range(copies)))
    pool = {"policies": None, "tape": str(tmp_path / "tape.csv"), "budget": 1e9, "max_per_policy": 1}
    return decide.solve(example("pool", pool=pool, risk={"life_expectancy_error": error, "points": 2})).front[-1]


def test_the_simulation_matches_the_exact_distribution(tmp_path):
    q = soa_table(3265).rates(75, 75)
    alive = reference.monthly_survival(q, brentq(lambda m: reference.monthly_survival(q, m).sum() - 60.5, 1, 50))
    v = 1.12 ** (-np.arange(len(alive)) / 12)
    profits, tail = 1e6 * v[1:] - 40_000 / 12 * np.cumsum(v[:-1]) - 3e5, -np.diff(np.minimum(alive, 0.05)) / 0.05
    point = one_kind(tmp_path, 1, 0)
    assert point["expected_profit"] == approx(145_616.98, rel=1e-3)
    assert point["cvar"] == approx(-tail @ profits, rel=0.03)


def test_a_common_error_does_not_diversify_away(tmp_path):
    assert one_kind(tmp_path, 40, 0)["cvar"] < 0 < one_kind(tmp_path, 40, 0.3)["cvar"]


def test_a_bad_row_is_never_dropped(tmp_path):
    (tmp_path / "tape.csv").write_text(TAPE + "a,100,1,75,M,no,60,30\nb,100,1,75,M,no,60,\nc,100,1,75,X,no,60,30\n")
    with pytest.raises(ValueError, match=r"(?s)2 of 3.*row 3: price is missing.*row 4: sex"):
        decide.solve(example("pool", pool={"policies": None, "tape": str(tmp_path / "tape.csv")}))
