"""Curves as trials publish them. Each has a median of 18 months at a constant force, which gives a ceiling of 76.4."""

import tomllib

import numpy as np
import pytest
from pytest import approx

import decide
from support import FAULTS

NAMES = ["row_index", "year_and_time", "no_header", "xy_percent", "arms", "survfit", "broom", "death_at_zero"]
MONTHS = np.arange(0, 61, 3)
ALIVE = 0.5 ** (MONTHS / 18)


def solved(name="broom", **choices):
    case = tomllib.loads((FAULTS / f"file_km_{name}.toml").read_text())
    case["prognosis"]["survival"] |= {"source": str(FAULTS / f"file_km_{name}.csv"), **choices}
    return decide.solve(case)


def ceiling(result):
    return result.price_range["ceiling"]


def rows(header, *columns, separator=","):
    return "\n".join([*[header] * bool(header), *(separator.join(map(str, row)) for row in zip(*columns, strict=True))])


@pytest.mark.parametrize("name", NAMES)
def test_published_layouts(name):
    assert ceiling(solved(name)) == approx(76.4, abs=0.7)


@pytest.mark.parametrize(
    ("name", "choices"),
    [
        ("arms", {"group": None, "time_column": "Control X", "column": "Control Y"}),
        ("arms", {"group": None, "time_column": "C", "column": "D"}),
        ("survfit", {"where": None, "group": "B"}),
    ],
)
def test_other_ways_to_name_an_arm(name, choices):
    assert ceiling(solved(name, **choices)) == approx(76.4, abs=0.7)


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        (
            "Figure 2, 2019\n\n"
            + rows("Time (months);Survival (%)", MONTHS, (100 * ALIVE).round(1), separator=";").replace(".", ","),
            {},
        ),
        (rows("", MONTHS, ALIVE, separator="\t"), {}),
        (rows("", range(1, 22), MONTHS, ALIVE), {}),
        (rows("x,y", MONTHS[::-1], ALIVE[::-1]), {}),
        (rows("TIME SURV", range(1, 22), MONTHS, ALIVE, separator=" "), {}),
        (rows("Months,Drug,Placebo", MONTHS, ALIVE**0.5, ALIVE), {"group": "placebo"}),
        (rows("Months,At risk,Survival,Survival lower CI", MONTHS, (100 * ALIVE).round(), ALIVE, 0.9 * ALIVE), {}),
        (rows("", ["Months", "Survival"], *zip(MONTHS, ALIVE, strict=True)), {}),
        (rows("x,y", MONTHS, ALIVE).replace("\n6,", ",,a note\n6,") + "\nSource: a trial, 2019", {}),
        (rows("t_drug,s_drug,t_none,s_none", 2 * MONTHS, ALIVE, MONTHS, ALIVE), {"column": "s_none"}),
        (rows("Drug,,Control,", 2 * MONTHS, ALIVE, MONTHS, ALIVE), {"group": "Control"}),
        (rows("Drug\nx,y", 2 * MONTHS, ALIVE) + rows("\n\nControl\nx,y", MONTHS, ALIVE), {"group": "Control"}),
        (rows("Control\nx,y", MONTHS, ALIVE) + rows("\nDrug", 2 * MONTHS, ALIVE), {"group": "Control"}),
        (rows("Months,Drug,None", MONTHS, ALIVE**0.5, np.where(MONTHS % 2, "", ALIVE)), {"group": "None"}),
        (rows("_t,_d,s", MONTHS, [1] * 21, ALIVE), {}),
        (rows("Months,Survival (95% CI)", MONTHS, [f"{s:.4f} ({s / 2:.2f}-{s**0.5:.2f})" for s in ALIVE]), {}),
    ],
    ids=range(16),
)
def test_saved_another_way(tmp_path, text, choices):
    (tmp_path / "curve.csv").write_text(text)
    assert ceiling(solved(source=str(tmp_path / "curve.csv"), **choices)) == approx(76.4, abs=0.05)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("x,y", MONTHS, np.where(MONTHS == 30, 0.45, ALIVE)), "rises by 9.6 points"),
        (rows("x,y", MONTHS, 1 - ALIVE), "no slip of the hand"),
        (rows("x,y", [*MONTHS, *MONTHS], [*ALIVE, *ALIVE**1.3]), "more than one curve"),
        (rows("x,y", MONTHS.repeat(2), np.ravel([ALIVE**1.03, ALIVE], "F")), "more than one curve"),
        (rows("", 1.5 * MONTHS[::-1], ALIVE[::-1]), "which column is the time"),
        (rows(",surv", range(1, 22), ALIVE), "which column is the time"),
        (rows("time,survival", MONTHS, ALIVE).replace("\n6,", "\nsix,"), "row 4: time is 'six'"),
    ],
    ids=range(7),
)
def test_what_is_no_slip_is_refused(tmp_path, text, message):
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        solved(source=str(tmp_path / "curve.csv"))


def test_it_says_what_was_mended():
    assert "isotonic regression" in " ".join(solved("no_header").warnings)
    assert "stepped back in time" in " ".join(solved("xy_percent").warnings)
    assert "mended" not in " ".join(solved("broom").warnings)


def test_a_rise_is_shared_out_by_least_squares(run, tmp_path):
    (tmp_path / "curve.csv").write_text("months,survival\n0,1\n1,0.80\n2,0.82\n3,0.5\n")
    curve = run("table", "curve.csv", "--json").json()
    assert (curve["survival"], curve["years"]) == (approx([1, 0.81, 0.81, 0.5]), approx([0, 1 / 12, 2 / 12, 3 / 12]))


@pytest.mark.parametrize("name", ["no_header", "xy_percent", "broom", "death_at_zero", "year_and_time"])
def test_the_command_shows_a_curve(run, name):
    assert "Read as a survival curve" in run("table", FAULTS / f"file_km_{name}.csv").out
    assert "`group`" in run("table", FAULTS / "file_km_arms.csv").err


@pytest.mark.parametrize("units", ["months,%,", "(months),-,-"])
def test_a_row_of_units_and_a_missing_point(run, tmp_path, units):
    points = "0,100,A\n6,n/a,A\n12,60,A\n24,30,A\n0,100,B\n12,80,B\n"
    (tmp_path / "curve.csv").write_text(f"time,survival,arm\n{units}\n{points}")
    curve = run("table", "curve.csv", "--group", "A", "--json").json()
    assert (curve["years"], curve["survival"]) == (approx([0, 1, 2]), approx([1, 0.6, 0.3]))
    assert curve["warnings"] == ["Rows with a time and no survival were left out: 4."]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (rows("time n.risk survival lower 95% CI", MONTHS, 99 - MONTHS, ALIVE, 0.9 * ALIVE, separator=" "), ""),
        (rows("Obs,OS_MONTHS,SURVIVAL,SDF_LCL", range(1, 22), MONTHS, ALIVE, 0.9 * ALIVE), ""),
        (rows("Overall survival (months),Probability", MONTHS, ALIVE), ""),
        (rows("months,PFS,OS", MONTHS, ALIVE**2, ALIVE), ""),
        (rows("months,Progression-free survival", MONTHS, ALIVE), "needs overall survival"),
    ],
    ids=range(5),
)
def test_the_headers_of_statistical_programs_and_of_figures(run, tmp_path, text, warning):
    (tmp_path / "curve.txt").write_text(text)
    curve = run("table", "curve.txt", "--json").json()
    assert (curve["times"], curve["survival"]) == (approx(MONTHS), approx(ALIVE))
    assert [warning in each for each in curve["warnings"]] == [True] * bool(warning)
