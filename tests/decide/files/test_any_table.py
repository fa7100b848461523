"""Layouts that real files have. Unless a test says otherwise, q at 60 is 0.01 for men and 0.006 for women."""

import re
import shlex

import openpyxl
import pytest
from pytest import approx

import decide
from support import FAULTS, TAPE, example

MEN, WOMEN = [0.01, 0.011, 0.0121], [0.006, 0.0066, 0.00726]
LAYOUTS = {
    "no header": "60,0.01\n61,0.011\n62,0.0121\n",
    "row numbers": '"","âge révolu","taux"\n1,60,0.01\n2,61,0.011\n3,62,0.0121\n',
    "numbered columns": "wiek;prawdopodobieństwo qx;lx\n0;1;2\n60;0,01;100000\n61;0,011;99000\n62;0,0121;97911\n",
    "decorated": "Idades;Q(X, N) por 1000 (‰)\n60;10\n61;11\n62 ou mais;12,1\n",
    "glued": "年齢,死亡率\n60歳,0.01\n61歳,0.011\n62歳,0.0121\n",
    "coded, with an open end": "age,value\nY60,0.01\nY61,0.011\nY62,0.0121\nY_OPEN,1\n",
    "two halves": "age,qx,age,qx\n60,0.01,62,0.0121\n61,0.011,63,0.0133\n",
    "plain survivors": "Leeftijd,Tafel,Verwachting\n60,100000,21.5\n61,99000,20.7\n62,97911,19.9\n63,96726,19.1\n",
    "central": "age,mx\n60,0.01005034\n61,0.01106095\n62,0.0121738\n",
    "with its errors": "age,qx,se(qx),qx smoothed\n60,0.01,0.001,0.02\n61,0.011,0.001,0.02\n62,0.0121,0.001,0.02\n",
    "per million": "Mortality rates per million\nage,q\n60,10000\n61,11000\n62,12100\n",
    "deaths per 1000": "Deaths per 1000\nage,q\n60,10\n61,11\n62,12.1\n",
    "a percentile": "Mortality percentile 50\nage,q\n60,0.01\n61,0.011\n62,0.0121\n",
}
NEEDING_A_CHOICE = {
    "stacked.csv": "Men\nage,q\n60,0.01\n61,0.011\n62,0.0121\nWomen\nage,q\n60,0.006\n61,0.0066\n62,0.00726\n",
    "matrix.csv": "age,2019,2020\n60,0.01,0.006\n61,0.011,0.0066\n62,0.0121,0.00726\n",
    "unnamed.csv": "age,a,a\n60,0.01,0.006\n61,0.011,0.0066\n62,0.0121,0.00726\n",
}


def shown(run, *arguments):
    done = run("table", *arguments, "--json")
    assert done.code == 0, done.err
    return done.json()


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_read_by_its_numbers(run, tmp_path, name):
    (tmp_path / "t.csv").write_text(LAYOUTS[name], encoding="utf-8")
    table = shown(run, "t.csv")
    assert (table["ages"][0], table["q"][:3]) == (60, approx(MEN, rel=1e-3))


@pytest.mark.parametrize(
    ("name", "options", "first_age", "q"),
    [
        ("central_rates.txt", "--sex female", 90, [0.139292]),
        ("qx_qy.csv", "--sex female", 60, WOMEN),
        ("qx_qy.csv", "--sex male", 60, MEN),
        ("q_rounded_away.csv", "", 40, [0.002]),
        ("column_lx_beside_Lx.csv", "--column lx", 60, MEN),
        ("survivors_named_columns.csv", "--column T2020M", 60, MEN),
        ("column_starts_later.csv", "--column Retired", 63, [0.00799]),
        ("same_header_per_sex_german.xlsx", "--sex female", 60, WOMEN),
        ("same_header_per_sex_german.xlsx", "--column 'Frauen lx'", 60, WOMEN),
        ("same_header_per_sex_german.xlsx", "--age-column A --column B --kind q", 60, MEN),
        ("sheets_by_sex_polish.xlsx", "--sex female", 60, WOMEN),
        ("german_no_age_header.csv", "--sex male", 60, MEN),
        ("layout_nchs.xlsx", "", 60, MEN),
        ("layout_statcan.csv", "--where 'Element=Death probability (qx)'", 60, MEN),
        ("layout_statcan.csv", "--where 'Element=Survivors (lx)' --age-column 'Age group' --column VALUE", 60, MEN),
        ("coded_long.csv", "--where indic_de=DEATHRATE --year 2020", 60, MEN),
        ("coded_long.csv", "--where indic_de=PROBDEATH --sex male", 60, MEN),
        ("smoker_column.csv", "--where smoker=no", 60, MEN),
        ("select_by_duration.csv", "--issue-age 60", 60, [0.006, 0.0088, 0.0121]),
        ("select_by_duration.csv", "--issue-age 60 --select-by issue-age", 60, [0.006, 0.008, 0.01]),
        ("wide_deaths.csv", "--year 2017 --per 100000", 60, MEN),
    ],
)
def test_a_file_in_the_layout_of_a_published_one(run, name, options, first_age, q):
    table = shown(run, FAULTS / name, *shlex.split(options))
    assert (table["ages"][0], table["q"][: len(q)]) == (first_age, approx(q, rel=1e-4, abs=5e-6))


def follow(run, arguments):
    """Run a command, and take the first choice of each hint until it works."""
    for _ in range(4):
        if (done := run(*arguments)).code != 2:
            return done
        hint = re.search(r'(?:\((--[\w-]+)\)|`([\w.]+)`|(--[\w-]+)): (?:"([^"]+)"|([^,\n]+))', done.err)
        assert hint, done.err
        value = hint[4] or hint[5]
        arguments += ["--set", f'{hint[2]}="{value}"'] if hint[2] else [hint[1] or hint[3], value]
    raise AssertionError(done.err)


@pytest.mark.parametrize(
    "name",
    [
        *NEEDING_A_CHOICE,
        "two_female_tables.csv",
        "layout_statcan.csv",
        "coded_long.csv",
        "smoker_column.csv",
        "survivors_named_columns.csv",
        "two_sheets.xlsx",
    ],
)
def test_following_a_hint_works_in_each_command(run, tmp_path, name):
    if name in NEEDING_A_CHOICE:
        (tmp_path / name).write_text(NEEDING_A_CHOICE[name])
    workbook = openpyxl.Workbook()
    for sheet in (workbook.active, workbook.create_sheet("later")):
        for row in [["age", "q"], *enumerate(MEN, 60)]:
            sheet.append(row)
    workbook.save(tmp_path / "two_sheets.xlsx")
    (tmp_path / "tape.csv").write_text(TAPE + "1,1000,10,60,M,no,12,\n")
    path = str(tmp_path / name if (tmp_path / name).exists() else FAULTS / name)
    case = example("insured-loan", loan={"years": 1}, cover={"table": path, "cause_table": None})
    assert run("table", path).code == 2
    for command in (
        ["table", path],
        ["solve", case],
        ["tape", "tape.csv", "--out", "out.csv", "--rate", "9%", "--table", path],
    ):
        assert follow(run, command).code == 0


def test_two_tables_for_one_sex_are_not_chosen_between_unsaid(run):
    assert '"qy2020", "Female"' in run("table", FAULTS / "two_female_tables.csv", "--sex", "female").err
    assert (
        "is for females"
        in run("table", FAULTS / "sheets_by_sex_polish.xlsx", "--sheet", "Kobiety", "--sex", "male").err
    )


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (LAYOUTS["central"], "--sex male", "choice of male had no effect"),
        (LAYOUTS["central"], "--sheet 2", "has no sheets"),
        (LAYOUTS["central"], "--issue-age 61", "no select rates"),
        (LAYOUTS["coded, with an open end"], "", "Left out, since they have no age: row 5 ('Y_OPEN')"),
        (LAYOUTS["no header"], "", "No header says what column B holds"),
        (LAYOUTS["central"], "--per 1000", "far below the mortality of any population"),
        ("age,px\n60,0.99\n61,0.989\n62,0.988\n", "--column px", "far above the mortality"),
        ("age,qx,lx\n20,0.8,100000\n21,0.9,99920\n22,0.9,99830\n", "", "The columns disagree"),
        ((FAULTS / "q_rounded_away.csv").read_text(), "", "so q is taken from lx"),
    ],
)
def test_what_had_no_effect_or_looks_wrong_is_said(run, tmp_path, text, options, words):
    (tmp_path / "t.csv").write_text(text)
    assert words in " ".join(shown(run, "t.csv", *options.split())["warnings"])


def test_choices_for_a_published_table_and_in_python_are_not_passed_over(run):
    assert (
        len([text for text in shown(run, "soa:885", "--year", 2000, "--per", 1000)["warnings"] if "no effect" in text])
        == 2
    )
    with pytest.warns(UserWarning, match="no effect"):
        decide.read_table(FAULTS / "column_starts_later.csv", column="Staff", sex="male")
    assert decide.read_table(FAULTS / "smoker_column.csv", where={"smoker": "yes"}).q[0] == 0.02


def test_the_command_and_the_report_say_what_was_read(run):
    path = FAULTS / "same_header_per_sex_german.xlsx"
    reading = "sheet 2020; ages from column A (Alter in Jahren x); probabilities of death (q) from column D (Frauen qx)"
    assert reading in " ".join(run("table", path, "--sex", "F").out.split())
    assert reading in decide.solve(example("insured-loan", insured={"sex": "F"}, cover={"table": str(path)})).report()
