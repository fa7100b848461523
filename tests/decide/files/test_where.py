"""`where` compares, in every reader, and never takes an operator for part of a name."""

import pandas as pd
import pytest
from pytest import approx

import decide
from decide.files.tables.conditions import conditions_of
from decide.files.tables.studies import read_study
from decide.files.tables.trials import Reading
from support import FAULTS, ROOT, with_prognosis


def people(where, source=FAULTS / "fit_exclude_person.csv"):
    return "".join(dict.fromkeys(read_study(source, Reading(conditions_of(where))).people))


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("person!=3", "1245678"),
        ("person <> 3", "1245678"),
        ("person==3", "3"),
        ("person=03", "3"),
        ("person<3", "12"),
        ("person<=3", "123"),
        ("person>7", "8"),
        (["person>=2", "person<5", "person!=3"], "24"),
        ({"person!": 3}, "1245678"),
        ({"person >": 7}, "8"),
        ({"person<=": 2}, "12"),
    ],
)
def test_comparisons(where, kept):
    assert people(where) == kept


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("person=>3", "To compare"),
        ({"person": "!=3"}, "To compare"),
        ("person^=3", "write it as"),
        ("person<three", "needs a number"),
        ("person", "write it as"),
        (["person=1", "person=2"], "twice"),
        (["person<2", "person>2"], "no row with person<2 and person>2"),
    ],
)
def test_what_is_unclear_is_refused(where, message):
    with pytest.raises(ValueError, match=message):
        people(where)


def test_a_header_or_a_value_may_hold_an_operator():
    data = pd.read_csv(FAULTS / "fit_exclude_person.csv")
    data["Age <65"], data["band"] = (
        data.person.gt(6).map({True: "yes", False: "no"}),
        data.person.gt(1).map({True: "40+", False: "<40"}),
    )
    assert (people("Age <65=yes", data), people("band=<40", data)) == ("78", "1")


def test_a_slip_that_leaves_nothing_out_is_pointed_out():
    answered = read_study(FAULTS / "fit_exclude_person.csv", Reading(conditions_of("person!=33")))
    assert answered.warnings == ["No row has person=33, so person!=33 left nothing out."]


def test_tables():
    path = FAULTS / "smoker_column.csv"
    others, non_smokers = (decide.read_table(path, where=[each]) for each in ("smoker!=yes", "smoker=no"))
    assert others.q.tolist() == non_smokers.q.tolist()
    assert decide.read_table(path, where=["smoker=no", "age>61"]).first_age == 62


def test_curves():
    def expectancy(where):
        curve = {"source": str(FAULTS / "file_km_survfit.csv"), "time_column": "time", "column": "surv"}
        survival = curve | {"time_unit": "months", "where": where}
        return decide.solve(with_prognosis({"survival": survival})).to_dict()["value"]

    assert expectancy("strata!=arm=A") == expectancy({"strata": "arm=B"}) != approx(expectancy("strata=arm=A"))


def test_forecasts(run):
    deaths = ROOT / "tests/stored/1/deaths.csv"
    last = pd.read_csv(deaths).year.max()
    pd.read_csv(deaths).query("year < @last").to_csv("fewer.csv", index=False)
    assert run("forecast", deaths, "--where", f"year<{last}", "--out", "one.csv").code == 0
    assert run("forecast", "fewer.csv", "--out", "other.csv").code == 0
    pd.testing.assert_frame_equal(pd.read_csv("one.csv"), pd.read_csv("other.csv"))
