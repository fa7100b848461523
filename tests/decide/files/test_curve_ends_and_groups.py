"""Ends of curves, groups that differ by a sign, and an ods that was never calculated."""

import pytest
from pytest import approx

import decide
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
