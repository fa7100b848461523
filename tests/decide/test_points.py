"""Sweeps over a table of points, ties in studies, and the plots of a sweep."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import decide
from decide.cases.loading import load_case
from decide.studies.sweep.shortcut import built_from_extremes
from support import base

TIE = {
    "problem": "combined",
    "home": {"value": 80000, "share": 0.4},
    "insured": {"age": 70, "sex": "male", "income": 9000, "discount_rate": "3%"},
    "contract": {"years": 10, "rate": "3%"},
    "health": {"model": "lung-cancer", "table": "soa:2871"},
    "preference": {"model": "expected-value"},
}
POINTS = pd.DataFrame({"offer.price": [80, 59.2], "policy.premium": [1.4817, 4.2057]}, index=["a", "b"])


def alone(case, point):
    return decide.solve(load_case(case).changed(point))


@pytest.mark.parametrize("points", [POINTS, POINTS.to_dict("records"), POINTS.to_dict("list")])
def test_each_row_is_one_point(points):
    frame = decide.sweep(base(), points=points)
    assert list(frame["share"]) == approx([alone(base(), point).share for point in POINTS.to_dict("records")])
    assert "jump_at" not in frame


def test_labels_stay_and_an_empty_cell_changes_nothing():
    frame = decide.sweep(base(), points=POINTS.assign(**{"offer.price": [np.nan, 0], "name": ["as is", "free"]}))
    assert (list(frame.index), list(frame["name"])) == (["a", "b"], ["as is", "free"])
    assert list(frame["share"]) == approx([0.302, 0], abs=1e-3)
    assert len(decide.sweep(base(), POINTS.to_dict("records"))) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"vary": POINTS}, "points="),
        ({}, "either"),
        ({"vary": {"offer.price": [1]}, "points": POINTS}, "either"),
        ({"points": POINTS[:0]}, "0 points"),
        ({"points": POINTS.to_numpy()}, "a column for each key"),
        ({"points": pd.DataFrame(POINTS.to_numpy())}, "dotted key"),
        ({"points": [{"price": 3}]}, "did you mean offer.price"),
        ({"points": {"offer.price": [1, 2], "policy.premium": [1]}}, "one length"),
        ({"points": POINTS, "of": "value"}, "give `plot`"),
    ],
)
def test_other_input_says_what_to_give(arguments, words):
    with pytest.raises(ValueError, match=words):
        decide.sweep(base(), **arguments)


@pytest.mark.parametrize(
    ("ranges", "is_quick"),
    [
        ({"offer.price": (0, 120), "policy.premium": (0, 9), "insured.bequest_weight": (0.2, 2)}, True),
        ({"preference.gamma": (0.4, 1), "insured.cash_needed": (0, 90), "investor.discount_rate": (0, 0.2)}, True),
        ({"policy.surrender_value": (0, 90), "preference.loss_aversion": (1, 3)}, True),
        ({"offer.price": (-20, 90)}, False),
        ({"policy.benefit": (60, 100), "insured.keep_at_least": (0, 80)}, False),
        ({"offer.price": (20, 90), "prognosis.yearly_survival.0": (0.1, 0.9)}, False),
        ({"offer.price": (20, 90), "policy.premium_growth": (0, 0.1)}, False),
    ],
)
def test_many_points_give_what_each_gives_alone(ranges, is_quick):
    random = np.random.default_rng(1)
    points = pd.DataFrame({key: random.uniform(*ends, 30) for key, ends in ranges.items()}).to_dict("records")
    assert bool(built_from_extremes(load_case(base()), points)) == is_quick
    for point, row in zip(points, decide.sweep(base(), points=points).to_dict("records"), strict=True):
        if point.get("offer.price", 0) < 0 or point.get("insured.keep_at_least", 0) > point.get("policy.benefit", 100):
            assert row["error"].startswith(("offer.price is -", "insured.keep_at_least exceeds"))
            continue
        result = alone(base(), point)
        assert (row["share"], row["value"]) == approx((result.share, result.value), abs=1e-6)
        assert ("" if pd.isna(row["warnings"]) else row["warnings"]) == " ".join(result.warnings)


@pytest.mark.parametrize(
    "content",
    [
        b",offer.price,insured.discount_rate,preference.weighting\n0,80.5,0.02,none\n1,60,0.025,tk\n",
        "My points\n\nOffer Price;insured.discount_rate;preference.weighting\r\n80,5;2%;none\r\n60;2,5%;tk".encode(
            "utf-16"
        ),
    ],
)
def test_a_file_of_points_is_read_as_it_was_saved(run, tmp_path, content):
    (tmp_path / "points.csv").write_bytes(content)
    frame = pd.read_csv(io.StringIO(run("sweep", base(), "--points", "points.csv").out))
    assert frame.iloc[:, :3].to_numpy().tolist() == [[80.5, 0.02, "none"], [60, 0.025, "tk"]]
    assert frame["error"].isna().all()
    assert run("sweep", base(), "--points", "points.csv", "--out", "points.csv").code == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("offer.price,policy.premum\n1,2", "did you mean policy.premium"),
        ("offer.price\n70\nseventy", "row 3"),
        ("name,offer.price\na,70\nTotal,70", "row 3: a total"),
        ("offer.price\n", "no rows"),
        ("a,b\n1,2", "dotted key"),
    ],
)
def test_a_bad_file_of_points_names_its_fault(run, tmp_path, content, words):
    (tmp_path / "points.csv").write_text(content)
    assert words in run("sweep", base(), "--points", "points.csv").err


def test_a_tie_is_told_and_is_no_bet():
    """At fair prices and the provider's own rate, every split has the same expected value."""
    frame, comparison = decide.sweep(TIE, {"insured.age": [60, 70]}), decide.compare(TIE, ["expected-value"])
    assert [*frame["tied_up_to"], comparison.models["expected-value"]["tied_up_to"]] == [1, 1, 1]
    for text in [*frame["warnings"], " ".join(comparison.warnings)]:
        assert "equally good: anything from 0% to 100%" in text
        assert "bet on" not in text


def test_a_resales_row_has_the_range_of_the_price():
    case = base(policy={"surrender_value": 59.2}, investor={"discount_rate": 0.02})
    row = decide.sweep(case, {"offer.price": [80]}).iloc[0]
    assert (row["floor"], row["ceiling"]) == approx((59.2, decide.solve(case).price_range["ceiling"]))
    assert np.isnan(row["tied_up_to"])


def test_any_column_is_drawn_also_from_a_file(tmp_path):
    frame = decide.sweep(base(), {"offer.price": [10, 50, 90]}, out=tmp_path / "sweep.csv")
    axes = Figure().subplots()
    assert decide.plot_sweep(pd.read_csv(tmp_path / "sweep.csv"), of="cash_now", ax=axes) is axes.figure
    assert (axes.get_ylabel(), list(axes.lines[-1].get_ydata())) == ("Cash now", approx(list(frame["cash_now"])))
    with pytest.raises(ValueError, match="give one of share, value"):
        decide.plot_sweep(frame, of="solver")


def test_points_off_a_grid_have_a_panel_for_each_key():
    frame = decide.sweep(base(), points=POINTS)
    assert len(decide.plot_sweep(frame).axes) == 2
    (axes,) = decide.plot_sweep(frame, panel="policy.premium").axes
    assert list(axes.lines[0].get_xdata()) == [1.4817, 4.2057]
