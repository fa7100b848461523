"""Ends of curves, groups that differ by a sign, and an ods that was never calculated."""

import pytest
from pytest import approx

import decide
from decide.files.tables.curves import CurveChoice, read_curve
from support import FAULTS, with_prognosis


@pytest.mark.parametrize(("name", "ceiling"), [("km_level_tail", 76.3), ("km_tail_slip", 76.3), ("km_corners", 76.99)])
def test_a_level_end_is_no_cure_and_a_step_is_as_drawn(name, ceiling):
    result = decide.solve(FAULTS / f"{name}.toml")
    assert result.price_range["ceiling"] == approx(ceiling, abs=0.01)
    assert any("level at its end" in text for text in result.warnings) == (name != "km_corners")


@pytest.mark.parametrize("survival", [[0.999, 0.998, 0.997, 0.996], [0.2, 0.05, 0.012, 0.01]])
def test_a_slow_fall_is_not_level(survival):
    prognosis = {"survival": survival, "table": "soa:3265"}
    assert not any("level" in text for text in decide.solve(with_prognosis(prognosis, insured={"age": 60})).warnings)


def alive_after_a_year(file, group):
    case = with_prognosis({"survival": {"source": str(file), "group": group}})
    return 1 - decide.kinds.build(case)[1].problem.prognosis.death_probabilities[0]


def test_a_sign_tells_groups_apart(tmp_path):
    long, wide = tmp_path / "long.csv", tmp_path / "wide.csv"
    long.write_text("group,months,survival\nER+,0,1\nER+,12,0.8\nER+,24,0.5\nER-,0,1\nER-,12,0.6\nER-,24,0.2\n")
    wide.write_text("months,ER+,ER-\n0,1,1\n12,0.8,0.6\n24,0.5,0.2\n")
    for file in (long, wide):
        assert [alive_after_a_year(file, group) for group in ("ER+", "ER-")] == approx([0.8, 0.6])
    assert alive_after_a_year(FAULTS / "km_group_sign.csv", "Marker") == approx(0.841)
    with pytest.raises(decide.CaseError, match="has no group"):
        alive_after_a_year(FAULTS / "km_group_sign.csv", "Marker-")


def test_a_formula_in_an_ods_that_was_never_calculated_is_no_blank(run):
    done = run("tape", str(FAULTS / "tape_not_calculated.ods"), "--rate", "12%", "--out", "out.csv")
    assert "loan is the formula '=200000*2', which was never calculated" in " ".join((done.out + done.err).split())


SIDE_BY_SIDE = {
    "markdown": "| Years | ER+ | ER- |\n|---|---|---|\n|0|||\n|1|0.95|0.80|\n|2|0.88|0.62|\n|5|0.6|0.4|\n",
    "no first row": "Years,ER+,ER-\n1,0.95,0.80\n2,0.88,0.62\n5,0.6,0.4\n",
    "per cent": "Years;ER+;ER-\n1;95,0;80,0\n2;88,0;62,0\n5;60,5;40,0\n",
}


@pytest.mark.parametrize("layout", SIDE_BY_SIDE)
def test_a_second_curve_that_starts_lower_is_not_overlooked(layout):
    data = SIDE_BY_SIDE[layout].encode()
    assert read_curve(data, "curves", CurveChoice(group="ER-")).survival[-3:] == approx([0.8, 0.62, 0.4])
    with pytest.raises(ValueError, match=r"ER\+.*ER-"):
        read_curve(data, "curves", CurveChoice())


def test_the_number_at_risk_is_no_survival_even_if_it_is_chosen():
    data = b"year;at risk;deaths;censored\n1;100;20;10\n2;70;14;6\n3;50;15;5\n"
    with pytest.raises(ValueError, match="counts people"):
        read_curve(data, "counts", CurveChoice(column="at risk"))


def test_a_web_page_is_refused_as_that(tmp_path):
    (tmp_path / "table.html").write_text("<table><tr><td>70&ndash;71</td><td>0.02</td></tr></table>")
    with pytest.raises(ValueError, match="web page"):
        decide.read_table(tmp_path / "table.html")


def curve_in(text):
    return read_curve(text.replace(" / ", "\n").encode(), "curve", CurveChoice())


@pytest.mark.parametrize(
    ("text", "years"),
    [
        ("Years after 6-mo landmark,Survival / 0,1 / 1,.8 / 2,.6", [0, 1, 2]),
        ("Years from 30-day landmark,Survival / 0,1 / 1,.8 / 2,.6", [0, 1, 2]),
        ("Months,Survival / 0,1 / 1 year,.8 / 2 years,.6 / 30,.5 / 36,.4", [0, 1, 2, 2.5, 3]),
        ("years,alive,n.risk / 0,100,250 / 1,80,200 / 2,60,150", [0, 1, 2]),
    ],
)
def test_the_header_gives_the_unit(text, years):
    assert curve_in(text).years() == approx(years)


def test_a_median_below_the_curve_is_no_point_of_it():
    with pytest.raises(ValueError, match="row 5"):
        curve_in("Time,Survival (%) / 1 year,80 / 2 years,60 / 3 years,50 / Median 37 months,37")


def test_the_survival_of_relatives_is_not_relative_survival():
    assert not curve_in("Survival of first-degree relatives / years,survival / 0,1 / 1,.8 / 2,.6").relative


def test_a_rate_with_no_age_is_no_total(tmp_path):
    (tmp_path / "table.csv").write_text("age,qx\n60,0.01\n61,0.02\n62,0.03\n,0.06\n")
    with pytest.raises(ValueError, match="row 5"):
        decide.read_table(tmp_path / "table.csv")
