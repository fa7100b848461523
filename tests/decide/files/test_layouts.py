"""Tables and tapes in published layouts. q is 0.01 at 60 for men, 0.006 for women, and rises by a tenth."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from pytest import approx

import decide
from support import FAULTS, TAPE

VALUES = [445_617, 240_950, 171_131]
MEN = 0.01 * 1.1 ** np.arange(11)


def shown(run, source, *options):
    if "\n" in source:
        Path("made.csv").write_text(source, "utf-8")
    done = run("table", "made.csv" if "\n" in source else FAULTS / source, "--json", *options)
    assert done.code == 0, done.err
    return done.json()


def lines(header, row, ages=range(60, 71)):
    return "\n".join(
        [header, *(row.format(age=age, q=0.01 * 1.1 ** (age - 60), f=0.006 * 1.1 ** (age - 60)) for age in ages)]
    )


def across(*rows):
    return "\n".join(f"{name},{','.join(map(str, cells))}" for name, cells in rows)


@pytest.mark.parametrize(
    ("source", "options", "last", "first_q"),
    [
        ("file_side_table_sex.csv", ["--sex", "male"], 70, 0.01),
        ("file_side_table_years.csv", [], 70, 0.01),
        ("file_side_notes.csv", [], 70, 0.01),
        ("file_blocks_renamed.csv", [], 79, 0.01),
        ("file_blocks_uneven.xlsx", [], 90, 0.01),
        ("file_ages_across.csv", ["--sex", "female"], 70, 0.006),
        ("file_wonder.txt", ["--sex", "male"], 70, 0.01),
        ("file_wonder.txt", ["--where", "Sex=Female"], 70, 0.006),
        ("file_old_format.xls", ["--sex", "female"], 70, 0.006),
        (across(("Year", range(60, 71)), (2019, 2 * MEN), (2020, MEN)), ["--year", "2020"], 70, 0.01),
        ("A title\n\n" + across(("x", range(60, 71)), ("qx", MEN)) + "\nSource: made up", [], 70, 0.01),
        (
            across(
                ("Year,Sex", range(60, 71)),
                ("2019,M", MEN),
                ("2019,F", MEN / 2),
                ("2020,M", MEN / 3),
                ("2020,F", MEN / 4),
            ),
            ["--year", "2019", "--sex", "male"],
            70,
            0.01,
        ),
        (
            lines("Year,Interest,,Age,qx", ",,,{age},{q}")
            .replace(",,,60", "2020,3,,60")
            .replace(",,,61", "2021,4,,61"),
            [],
            70,
            0.01,
        ),
        (lines("Age,qx,,Year,Rate", "{age},{q},,19{age},"), [], 70, 0.01),
        (lines("Age,qx", "{age},{q}").replace("\n62", ",a note\n62"), [], 70, 0.01),
        (lines("Age,qx,,Age,Expectancy", "{age},{q}").replace("\n61", ",,65,18.2\n61"), [], 70, 0.01),
        (
            "Age...1,qx...2,Age...3,qx...4\n"
            + "\n".join(f"{60 + at},{MEN[at]},{65 + at},{MEN[at + 5]}" for at in range(5)),
            [],
            69,
            0.01,
        ),
        (
            "Age,qx,Age (continued),qx\n"
            + "\n".join(f"{60 + at},{MEN[at]},{65 + at},{MEN[at + 5]}" for at in range(5)),
            [],
            69,
            0.01,
        ),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_the_rectangle_is_found(run, source, options, last, first_q):
    table = shown(run, source, *options)
    assert table["ages"] == list(range(60, last + 1))
    assert table["q"] == approx(first_q * 1.1 ** np.arange(last - 59), rel=2e-3)


@pytest.mark.parametrize("name", ["mx_in_title", "mx_above_header", "rate_beside_exposure"])
def test_a_rate_that_is_shown_to_be_central(run, name):
    assert shown(run, f"file_{name}.csv")["q"][0] == approx(0.108347, abs=3e-6)


def two_blocks(header):
    return "\n".join([header, *(f"{60 + at},{MEN[at]},{65 + at},{MEN[at + 5]}" for at in range(5))])


@pytest.mark.parametrize("header", ["Age,qx,Age2,qx2", "age,q,age_b,q_b", "Age,qx,Age (cont.),qx (cont.)"])
def test_a_second_block_may_add_anything_to_its_headers(run, header):
    assert shown(run, two_blocks(header))["q"] == approx(MEN[:10])


def test_a_second_block_that_is_not_read_is_pointed_out(run):
    assert "go on from 65 in column C" in shown(run, two_blocks("Age,qx,Older,Theirs"))["warnings"][0]


@pytest.mark.parametrize(
    "text",
    [
        lines("Age,Rate", "{age},{q}") + "\n\nNote: these are central death rates.",
        lines("Age,Rate", "{age},{q}").replace("\n62", ",,Rates are Mx\n62"),
        "Age,Dx,Ex,Rate\n85,114,1000,0.114\n86,127,1000,0.127\n87,141,1000,0.141",
    ],
    ids=["below", "beside", "ratio"],
)
def test_a_rate_that_may_be_central(run, text):
    assert "central rate" in shown(run, text)["warnings"][0]


def test_a_sheet_that_is_named_for_central_rates(tmp_path):
    pd.DataFrame({"Age": range(60, 71), "Rate": MEN}).to_excel(tmp_path / "made.xlsx", sheet_name="Mx", index=False)
    assert decide.read_table(tmp_path / "made.xlsx").q == approx(1 - np.exp(-MEN))


def test_ages_for_which_wonder_has_no_population(run):
    text = lines("Ages,Deaths,Population,Crude Rate", "{age},{q:.4f}e6,1000000,{q:.4f}e5")
    assert shown(run, text + "\n71,5000,Not Applicable,Not Applicable")["ages"] == list(range(60, 71))


def test_an_exposure_that_is_said_to_be_central(run):
    text = (FAULTS / "file_rate_beside_exposure.csv").read_text().replace("Person-years", "Exposure (central)")
    assert shown(run, text)["q"][0] == approx(0.108347, abs=3e-6)


def test_a_rate_over_those_exposed_to_risk_may_be_either(run):
    table = shown(run, (FAULTS / "file_rate_beside_exposure.csv").read_text().replace("Person-years", "Exposed"))
    assert table["q"][0] == 0.11468
    assert "central rate" in table["warnings"][0]


BANDS = pd.read_csv(FAULTS / "file_abridged.csv")


@pytest.mark.parametrize(
    "bands",
    [
        BANDS,
        BANDS.drop(columns="nqx"),
        BANDS.assign(Age=[f"{age}-{age + 5}" for age in range(60, 95, 5)]).rename(columns={"Age": "Period of life"}),
        BANDS.assign(Age=[f"[{age}, {age + 5})" for age in range(60, 95, 5)]),
        pd.DataFrame({"AgeGrpStart": range(60, 95, 5), "AgeGrpSpan": 5, "qx": BANDS.nqx, "px": 1 - BANDS.nqx}),
        pd.DataFrame({"AGEGRPSTART": range(60, 95, 5), "QX": BANDS.nqx, "PX": 1 - BANDS.nqx}),
        pd.DataFrame({"Age from": range(60, 95, 5), "Age to": range(64, 99, 5), "qx": BANDS.nqx}),
        BANDS.assign(Age=range(60, 95, 5)).rename(columns={"nqx": "qx"}),
        BANDS.head(6).assign(nmx=-np.log1p(-BANDS.nqx.head(6)) / 5)[["Age", "nmx"]],
    ],
)
def test_an_abridged_table_keeps_each_bands_chance(run, bands):
    table = shown(run, bands.to_csv(index=False))
    q = np.array(table["q"][:30])
    assert 1 - (1 - q).reshape(6, 5).prod(axis=1) == approx(BANDS.nqx[:6], abs=2e-5)
    assert q == approx(0.01 * 1.1 ** np.arange(30), rel=0.01)
    assert "interpolated" in table["warnings"][0]


def test_a_life_tables_px_is_not_taken_for_a_curve(run):
    with pytest.raises(AssertionError, match="no column of ages"):
        shown(run, pd.DataFrame({"From": range(60, 95, 5), "qx": BANDS.nqx, "px": 1 - BANDS.nqx}).to_csv(index=False))


def test_a_q_at_every_fifth_age_is_not_taken_for_five_years(run):
    with pytest.raises(AssertionError, match="age 65 follows 60"):
        shown(run, lines("Age,qx", "{age},{q}", range(60, 90, 5)))


def valued(source, tmp_path):
    summary = decide.value_tape(FAULTS / source, tmp_path / "valued.csv", 0.12)
    return pd.read_csv(tmp_path / "valued.csv", dtype={"id": str, "issued": str}), " ".join(
        summary.warnings + summary.errors
    )


@pytest.mark.parametrize(
    "name", ["merged_insured.xlsx", "strict.xlsx", "open_format.ods", "duration_large.xlsx", "ids_small.xlsx"]
)
def test_workbooks(tmp_path, name):
    assert valued(f"file_{name}", tmp_path)[0]["value"].tolist() == approx(VALUES, abs=1)


def test_a_merged_term_is_each_policys(tmp_path):
    tape, said = valued("file_merged_term.xlsx", tmp_path)
    assert tape["value"].tolist() == approx([191_022, 109_337, 171_131], abs=1)
    assert "H2:H3" in said


def test_a_merged_sum_is_not_counted_twice(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "tape.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([TAPE.strip().split(","), *[["A", 1e6, 4e4, 75, "M", "no", 60]] * 2]):
            sheet.write_row(at, 0, row)
        sheet.merge_range("H2:H3", 500_000)
    tape, said = valued(tmp_path / "tape.xlsx", tmp_path)
    assert (tape["price"].count(), "H2:H3 are taken for their first cell" in said) == (1, True)


def test_a_formula_that_was_never_calculated_is_no_0(tmp_path):
    tape, said = valued("file_not_calculated.xlsx", tmp_path)
    assert np.isnan(tape["value"][0])
    assert "premium is the formula '=B2*0.04', which was never calculated" in said


def test_nor_is_any_cell_of_an_array_formula(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "tape.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([TAPE.strip().split(","), *[["A", 1e6, 0, 75, "M", "no", 60]] * 3]):
            sheet.write_row(at, 0, row)
        sheet.write_array_formula("C2:C3", "{=B2:B3*0.04}")
    tape, said = valued(tmp_path / "tape.xlsx", tmp_path)
    assert tape["value"].isna().tolist() == [True, True, False]
    assert "row 2: premium is the formula '=B2:B3*0.04'" in said
    assert "row 3: premium is the formula '=C2#'" in said


def test_a_second_tape_beside_the_first_is_not_passed_over(tmp_path):
    header, row = TAPE.strip(), "A,1000000,40000,75,M,no,60"
    (tmp_path / "tape.csv").write_text(f"{header},,{header}\n{row},,{row}")
    with pytest.raises(ValueError, match="two such tables side by side"):
        valued(tmp_path / "tape.csv", tmp_path)


@pytest.mark.parametrize("separator", [" ", "\t", ","])
def test_rs_row_numbers_have_no_header(run, separator):
    text = lines('"age" "qx"', '"{age}0" {age} {q}').replace(" ", separator)
    assert shown(run, text)["q"] == approx(MEN)


@pytest.mark.parametrize("size", ["small", "large"])
def test_ids_and_notes_are_kept_as_written(tmp_path, size):
    first = valued(f"file_ids_{size}.xlsx", tmp_path)[0].iloc[0]
    assert (first["id"], first["comment"], first["issued"]) == (
        "4000123456789012",
        "first line\r\nsecond line",
        "20190315",
    )


def test_notes_and_a_table_beside_a_tape(tmp_path):
    rows = [f"{TAPE.strip()},,Age,Lives", "A1,1000000,40000,75,M,no,60,,,70,12,,a note", ",,,,,,,,,80,9"]
    (tmp_path / "tape.csv").write_text("\n".join(rows))
    assert valued(tmp_path / "tape.csv", tmp_path)[0]["value"].tolist() == approx(VALUES[:1], abs=1)


@pytest.mark.parametrize("written", ["[96,500, 110,250]", "[96,500]"])
def test_thousands_separators_in_a_list_are_pointed_out(run, written):
    case = FAULTS / "file_list_of_amounts.toml"
    assert "96,500 is read as 2 numbers" in decide.solve(case).warnings[0]
    mended = case.read_text().replace("96,500, 110,250", "96_500, 110_250")
    assert "separators" not in run("solve", "-", stdin=mended).out
    assert "separators" in run("solve", "-", "--set", f"household.income={written}", stdin=mended).out


@pytest.mark.parametrize(
    ("names", "choice"), [("Males,,,Females,", {"sex": "female"}), ("2019,,,2020,", {"year": 2020})]
)
def test_blocks_that_are_named_over_their_ages(tmp_path, names, choice):
    rows = [f"{60 + at},{2 * q},,{60 + at},{q}" for at, q in enumerate([0.01, 0.011, 0.012])]
    (tmp_path / "table.csv").write_text("\n".join(["Life tables", names, "age,qx,,age,qx", *rows]))
    assert decide.read_table(tmp_path / "table.csv", **choice).q[:3] == approx([0.01, 0.011, 0.012])


def test_an_indicator_says_that_a_chance_is_a_whole_bands(tmp_path):
    rows = [f"nqx - probability of dying,{age}-{age + 4} years,0.1,0.05" for age in range(60, 80, 5)]
    (tmp_path / "table.csv").write_text("\n".join(["Indicator,Age Group,Male,Female", *rows]))
    with pytest.warns(UserWarning, match="abridged"):
        table = decide.read_table(tmp_path / "table.csv", sex="male")
    assert table.q[:5] == approx([1 - 0.9**0.2] * 5)


def test_a_name_over_the_first_block_holds_where_the_table_goes_on(tmp_path):
    rows = [f"{60 + at},0.01,,{63 + at},0.02" for at in range(3)]
    (tmp_path / "table.csv").write_text("\n".join(["Males,,,(continued),", "age,qx,,age,qx", *rows]))
    assert decide.read_table(tmp_path / "table.csv", sex="male").q[:6] == approx([0.01] * 3 + [0.02] * 3)
