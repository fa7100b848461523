"""What a program can rely on in a result: codes, the version, typed parts, and figures that stay as they are."""

import json
import pickle
import re
import tomllib
from importlib.metadata import version
from typing import get_args, get_type_hints

import numpy as np
import pytest
from pytest import approx
from typing_extensions import is_typeddict

import decide
from decide.kinds import examples
from decide.notices import SEVERITIES
from support import ROOT, advice, example, merged

SOURCE = "".join(path.read_text("utf-8") for path in (ROOT / "decide").rglob("*.py") if path.name != "notices.py")
DOCTOR = {"prognosis": {"doctor_months": 12, "course": "cancer"}, "insured": {"age": 70, "sex": "male"}}


def by_code(case):
    return {notice["code"]: notice for notice in decide.solve(case).notices}


def outlook(**keys):
    case = advice(insured=DOCTOR["insured"])
    return case | {"prognosis": keys}


@pytest.mark.parametrize("name", examples())
@pytest.mark.slow
def test_every_kind_has_a_notice_for_each_warning_and_the_version(name):
    result = decide.solve(tomllib.loads(examples()[name]))
    data = json.loads(json.dumps(result.to_dict()))
    assert [notice["text"] for notice in data["notices"]] == data["warnings"]
    assert all(notice["code"] != "study" for notice in data["notices"])
    assert data["version"] == result.version == version("viatical-decide")
    assert f"viatical-decide {result.version}" in result.report()


def test_a_comparison_keeps_the_codes():
    notices = decide.compare(advice(household={"spend_now": 900_000})).notices
    assert "cash-not-raised" in [notice["code"] for notice in notices]
    assert "study" not in [notice["code"] for notice in notices]


def test_the_manual_lists_each_code_once_under_its_severity():
    text = (ROOT / "docs/codes.md").read_text("utf-8").partition("## Errors")[0]
    parts = re.split(r"With (?:the severity )?`(act|doubt|info)`", text)[1:]
    listed = [
        (code, severity)
        for severity, table in zip(parts[::2], parts[1::2], strict=True)
        for cell in re.findall(r"^\| (`[^|]*) \|", table, re.M)
        for code in re.findall(r"`(.*?)`", cell)
    ]
    assert sorted(listed) == sorted(SEVERITIES.items())


def test_the_source_uses_the_listed_codes_and_no_others():
    assert set(re.findall(r'(?:Coded|\.warn)\(\s*"([a-z-]+)",', SOURCE)) <= SEVERITIES.keys()
    assert [code for code in SEVERITIES if f'"{code}"' not in SOURCE] == ["study"]


@pytest.mark.parametrize(
    ("changes", "code", "severity", "field"),
    [
        ({"household": {"spend_now": 900_000}}, "cash-not-raised", "act", "household.spend_now"),
        ({"household": {"spending": 4000}}, "looks-monthly", "doubt", "household.spending"),
        ({"household": {"essential_weight": 2}}, "no-effect", "info", "household.essential_weight"),
        ({"medicaid": {}}, "medicaid", "act", "medicaid"),
        ({"tax": {"basis": 1000}}, "not-given", "doubt", "tax.income_rate"),
    ],
)
def test_a_notice_names_its_field(changes, code, severity, field):
    notice = by_code(advice(**changes))[code]
    assert (notice["severity"], notice["field"]) == (severity, field)


def test_warnings_are_plain_text():
    warnings = decide.solve(advice(medicaid={})).to_dict()["warnings"]
    assert {type(text) for text in warnings} == {str}


@pytest.mark.parametrize(
    ("changes", "code", "field"),
    [
        ({"policy": {"benefit": -1}}, "invalid", "policy.benefit"),
        ({"policy": {"benefit": None}}, "missing", "policy.benefit"),
        ({"policy": None}, "missing", "policy"),
        ({"problem": None}, "missing", "problem"),
        ({"policy": {"colour": 1}}, "unknown-key", "policy.colour"),
        ({"credit": [{"name": "L", "limit": 9, "rate": 0, "on_home": True}]}, "conflict", "credit[0].on_home"),
        ({"prognosis": {"months_since_estimate": 3}}, "conflict", "prognosis.months_since_estimate"),
        ({"offers": [{"price": 1}] * 21}, "too-large", "offers"),
    ],
)
def test_an_error_has_a_code_and_no_word_of_toml(changes, code, field):
    with pytest.raises(decide.CaseError) as raised:
        decide.solve(advice(**changes))
    (error,) = pickle.loads(pickle.dumps(raised.value)).errors
    assert (error["code"], error["field"]) == (code, field)
    assert not re.search(r"\[[a-z]", error["message"])


def test_a_case_that_cannot_be_read_has_a_code(tmp_path):
    (tmp_path / "bad.toml").write_text("problem = = 1")
    for name, code in (("bad.toml", "syntax"), ("none.toml", "file")):
        with pytest.raises(decide.CaseError) as raised:
            decide.solve(tmp_path / name)
        assert raised.value.errors[0]["code"] == code


def test_an_error_that_a_user_makes_without_a_code_gets_one():
    assert decide.CaseError([{"field": None, "message": "No."}]).errors[0]["code"] == "invalid"


def test_a_result_cannot_be_put_at_odds_with_itself():
    result = decide.solve(advice(household={"essential_share": 0.8}))
    before = result.to_dict()
    result.plan["steps"].clear()
    result.plan["timeline"]["savings"].clear()
    result.options[0]["share"] = 7
    result.warnings.clear()
    result.to_dict()["plans"].clear()
    assert before["plan"]["steps"]
    assert result.to_dict() == before


def parts_of(hint):
    if is_typeddict(hint):
        yield hint
    for each in get_type_hints(hint).values() if is_typeddict(hint) else get_args(hint):
        yield from parts_of(each)


@pytest.mark.parametrize("name", [name for name in decide.__all__ if name.endswith(("Result", "Comparison"))])
def test_the_typed_parts_can_be_imported(name):
    hints = [hint for key, hint in get_type_hints(getattr(decide, name)).items() if key != "_shown"]
    assert all(getattr(decide, part.__name__) is part for hint in hints for part in parts_of(hint))


@pytest.mark.parametrize(
    "keys",
    [
        DOCTOR["prognosis"],
        {"six_month_survival": 0.6, "course": "organ-failure"},
        {"life_expectancy_months": 40},
        {"life_expectancy_months": 40, "table": "soa:3265"},
    ],
)
def test_a_second_visit_has_the_outlook_of_those_who_lived_until_then(keys):
    first = np.array(decide.solve(outlook(**keys)).survival)
    second = decide.solve(merged(outlook(**keys, months_since_estimate=24), insured={"age": 72})).survival
    assert second[:8] == approx(first[2:10] / first[1])


def test_an_old_estimate_is_said_to_be_old():
    assert "estimate-is-old" not in by_code(outlook(**DOCTOR["prognosis"], months_since_estimate=3))
    case = outlook(**DOCTOR["prognosis"], months_since_estimate=15)
    assert "outlived" in by_code(case)["estimate-is-old"]["text"]
    assert "given 15 months ago" in decide.solve(case).report()


def test_an_estimate_that_nobody_could_have_outlived_is_refused():
    with pytest.raises(decide.CaseError, match=r"prognosis\.months_since_estimate"):
        decide.solve(example("resale") | {"prognosis": {"life_expectancy_months": 2, "months_since_estimate": 90}})


def test_each_lifes_old_estimate_has_its_notice():
    old = DOCTOR["prognosis"] | {"months_since_estimate": 14}
    case = outlook(**old) | {"partner": {"age": 70, "sex": "female", "prognosis": old}}
    fields = {notice["field"] for notice in decide.solve(case).notices if notice["code"] == "estimate-is-old"}
    assert fields == {"prognosis.months_since_estimate", "partner.prognosis.months_since_estimate"}
