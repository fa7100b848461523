"""Sobol's indices, against a dense grid and against functions whose indices are known."""

import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import decide
from decide.kinds import kind_named_in
from decide.studies.sensitivity import sobol
from support import base, example, negotiation

CASE = base("expected-utility", policy={"premium": 4}, offer={"price": 70}, prognosis={"yearly_survival": [0.8] * 6})
RANGES = {"offer.price": (30, 90), "preference.curvature": (0.4, 0.8), "policy.premium": (1, 5)}


def holds(result, order, expected):
    return all(
        each[order]["low"] <= true <= each[order]["high"]
        for each, true in zip(result.indices.values(), expected, strict=True)
    )


def test_the_indices_of_a_dense_grid():
    result = decide.sensitivity(CASE, RANGES, of="share")
    assert holds(result, "first_order", [0.363, 0.332, 0.173])
    assert holds(result, "total", [0.486, 0.462, 0.184])
    assert list(result.to_frame()["total"]) == approx([0.486, 0.462, 0.184], abs=0.01)
    assert (result.points, result.failed) == (5120, 0)
    assert all("points, for example" in each for each in result.warnings)


def test_distributions_give_the_indices_of_a_product():
    """All is sold, so the proceeds are XY. Its variance has the parts 25 · 0.64, 90000 · 0.01/3 and 25 · 0.01/3."""
    vary = {"offer.price": stats.Normal(mu=300, sigma=5), "offer.commission": stats.uniform(0.1, 0.2)}
    result = decide.sensitivity(base("expected-value"), vary, of="proceeds", samples=256)
    parts = np.array([16, 300, 1 / 12]) / (316 + 1 / 12)
    assert holds(result, "first_order", parts[:2])
    assert holds(result, "total", parts[:2] + parts[2])
    assert result.mean == approx(240, abs=0.1)


def test_samples_that_fail_are_left_out_without_shrinking_the_indices():
    random = np.random.default_rng(0)
    figures = sobol.design(2, 1024, random) @ [1, 2] + 50
    figures[random.random(1024) < 0.3, 2] = np.nan
    assert sobol.indices(figures, random)[0] == approx(np.array([[0.2, 0.8]] * 2), abs=0.05)


def test_failures_are_counted():
    result = decide.sensitivity(CASE, {"offer.price": (-10, 70)}, samples=64)
    assert result.failed == result.points / 8
    assert "24 of 192 points failed" in result.warnings[0]


def test_the_seed_fixes_the_answer_and_the_command_gives_the_same(run, tmp_path):
    first, other = (
        decide.sensitivity(
            CASE, {"offer.price": (30, 90), "insured.discount_rate": (0.01, 0.05)}, samples=16, seed=seed
        )
        for seed in (3, 4)
    )
    options = "--vary offer.price=30:90 --vary insured.discount_rate=1%:5% --samples 16 --seed 3 --json --report a.html"
    assert json.loads(run("sensitivity", CASE, *options.split()).out) == first.to_dict()
    assert first.indices != other.indices
    assert "1 to 0.05" in (tmp_path / "a.html").read_text("utf-8")
    assert "LOW:HIGH" in run("sensitivity", CASE, "--vary", "offer.price=30:90:5").err


def test_whole_numbers_are_drawn_evenly_with_both_ends():
    spread = sobol.distribution_of("insured.age", (60, 62), kind_named_in(CASE).case)
    assert spread.drawn((np.arange(6) + 0.5) / 6) == [60, 60, 61, 61, 62, 62]


def test_a_figure_that_does_not_vary_and_its_ties_are_told():
    case = example("combined", preference={"model": "expected-value"})
    result = decide.sensitivity(case, {"insured.age": stats.norm(65, 3)}, samples=8)
    assert (result.of, result.failed, result.tied) == ("annuity_share", 0, 24)
    assert result.indices["insured.age"]["total"] == {"value": 0, "low": 0, "high": 0}
    assert "does not vary" in result.summary()
    assert "equally good" in result.warnings[1]


@pytest.mark.parametrize(
    ("vary", "options", "words"),
    [
        ({"offer.price": (90, 30)}, {}, "wrong way round"),
        ({"offer.price": (30, 30)}, {}, "both ends"),
        ({"offer.price": [30, 60, 90]}, {}, "two numbers"),
        ({"offer.price": (0, np.inf)}, {}, "two numbers"),
        ({"offer.price": stats.beta}, {}, "its parameters"),
        ({"offer.prize": (30, 90)}, {}, "did you mean offer.price"),
        ({"preference.model": (0, 1)}, {}, "not a number"),
        ({"prognosis.yearly_survival": (0, 1)}, {}, "yearly_survival.0"),
        ({"insured.age": (60.5, 70)}, {}, "whole"),
        ({"offer.price": (-90, 30)}, {"samples": 16}, "most points fail.*offer.price is -"),
        ({}, {}, "at least one key"),
        (RANGES, {"samples": 100}, "64 or 128"),
        (RANGES, {"of": "solver"}, "give one of share"),
    ],
)
def test_bad_input_says_what_is_wrong(vary, options, words):
    with pytest.raises(ValueError, match=words):
        decide.sensitivity(CASE, vary, **options)


def test_a_run_shows_progress_and_can_be_stopped():
    seen = []

    def stop(done, total):
        seen.append((done, total))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        decide.sensitivity(CASE, RANGES, progress=stop)
    assert seen == [(250, 5120)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "vary", "of"),
    [
        (example("advice"), {"household.savings": (0, 200_000)}, "plan_equivalent_price"),
        (negotiation("prospect"), {"investor.discount_rate": (0.01, 0.1)}, "price"),
        (example("combined"), {"insured.age": (60, 80)}, None),
        (example("death-bond"), {"insured.age": (60, 80)}, None),
        (example("insured-loan"), {"loan.years": (5, 15)}, None),
        (example("pool", risk={"scenarios": 200, "points": 2}), {"pool.budget": (1e5, 1e6)}, None),
    ],
)
def test_in_every_kind_one_key_accounts_for_all(case, vary, of):
    result = decide.sensitivity(case, vary, of=of, samples=16)
    assert (result.failed, holds(result, "total", [1])) == (0, True)
    assert "Sobol" in result.report()


@pytest.mark.slow
def test_a_cluster_gives_the_same():
    assert (
        decide.sensitivity(CASE, RANGES, samples=128, workers=1).to_dict()
        == decide.sensitivity(CASE, RANGES, samples=128).to_dict()
    )


def test_the_points_warnings_are_counted():
    """A price of 70 cannot meet the upper half of these needs."""
    result = decide.sensitivity(CASE, {"insured.cash_needed": (0, 140)}, samples=64)
    [warning] = [each for each in result.warnings if "cannot be met" in each]
    assert int(re.match(r"At (\d+) of 192 points", warning)[1]) == approx(96, abs=12)


def test_an_end_is_read_as_its_key_reads_it():
    with pytest.raises(ValueError, match=r'offer\.price is "30%"'):
        decide.sensitivity(CASE, {"offer.price": ("30%", "90%")})
    with pytest.raises(ValueError, match="that would be 500%"):
        decide.sensitivity(CASE, {"insured.discount_rate": (0, 5)})
    assert not decide.sensitivity(CASE, {"insured.discount_rate": ("1%", "5%")}, samples=8).failed


def test_legends_on_half_a_page_are_inside_and_clear_of_the_data():
    figure = Figure(figsize=(6.5, 3), layout="constrained")
    left, right = figure.subplots(1, 2)
    decide.solve(negotiation("prospect")).plot(ax=left, panel="front")
    decide.sensitivity(CASE, RANGES, samples=64).plot(ax=right)
    figure.draw_without_rendering()
    for axes in (left, right):
        box = axes.get_legend().get_window_extent()
        assert all(axes.bbox.contains(*corner) for corner in box.corners())
        assert not any(box.overlaps(bar.get_window_extent()) for bar in axes.patches)
        assert not any(box.count_contains(line.get_transform().transform(line.get_xydata())) for line in axes.lines)
