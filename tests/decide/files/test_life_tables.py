import json
import zipfile
from pathlib import Path

import openpyxl
import pymort
import pytest
from pytest import approx

import decide
from decide.files.tables import life_tables
from problems.actuarial import soa_table
from support import example, shared

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
Q = [0.0125, 0.02, 0.25]
FILES = {
    "plain": "age,q\n60,0.0125\n61,0.02\n62,0.25\n",
    "continental": (
        "Tablica trwania życia\r\n\r\nAGE;Qx\r\n60;0,0125\r\n;\r\n61;0,02\r\n62+;0,25\r\n\r\nŹródło: GUS\r\n"
    ),
    "per mille": "x\tq (‰)\n60\t12.5\n61\t20\n62\t250\n",
    "1000q": "Age,1000qx\n60,12.5\n61,20\n62,250\n",
    "per 1,000": 'Age,"Mortality rate per 1,000"\n60,12.5\n61,20\n62,250\n',
    "unit in the title": "Rates per mille\nage,q\n60,12.5\n61,20\n62,250\n",
    "per cent": "age,q (%)\n62,25%\n61,2\n60,1.25%\n",
    "survivors": 'age,lx\n60,"1,000,000"\n61,"987,500"\n62,"967,750"\n63,"725,812.5"\n',
    "long": "Year,Sex,Age,q\n2019,F,60,0.5\n2020,M,60,0.5\n2020,Female,60,0.0125\n2020,f,61,0.02\n2020,F,62,0.25\n",
    "wide": "age,Male,Female\n60,0.5,0.0125\n61,0.5,0.02\n62,0.5,0.25\n",
    "footnotes": "age,q\n6.0E+01,0.0125\n61,0.02\n62,0.25\nTotal,0.2825\nSource: a survey, 2019\n1 Provisional\n",
    "two rows": "Age,qx,\n,Men,Women\n60,0.5,0.0125\n61,0.5,0.02\n62,0.5,0.25\n",
    "a row of units": "Age,q\nyears,‰\n60,12.5\n61,20\n62,250\n",
    "suffixed": "age,qx_m,qx_f\n60,0.5,0.0125\n61,0.5,0.02\n62,0.5,0.25\n",
    "hmd": (
        "Atlantis, Life tables (period 1x1), Females\tLast modified: 2020\n\n  Year  Age  mx  qx  lx  Lx\n  "
        "2020  60  0.9  0.0125  9  9\n  2020  61  0.9  0.02  8  8\n  2020  62+  0.9  0.25  7  7\n"
    ),
    "ssa": (
        "Life table "
        "functions at 2.3 percent "
        "interest\nFemales\n,,,o\nYear,x,q(x),l(x),L(x)\n2020,60,0.0125,9,9\n2020,61,0.02,8,8\n2020,62,0.25,7,7\n"
    ),
    "soa": (
        'Table Name:,"Made up – Female"\nContent Type:,CSO / CET\n\nTable # ,1\nScaling Factor:,0\n"Row, '
        'Column (if applicable)->AxisName:",Age\n\nRow\\Column,1\n60,0.0125\n61,0.02\n62,0.25\n'
    ),
}


def read(tmp_path, text, encoding="utf-8", **choices):
    (path := tmp_path / "table.csv").write_bytes(text.encode(encoding, errors="replace"))
    return decide.read_table(path, **choices)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250", "cp1252"])
@pytest.mark.parametrize("name", FILES)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, name, encoding):
    table = read(tmp_path, FILES[name], encoding, sex="F", year=2020 if "2020" in FILES[name] else None)
    assert (table.first_age, table.q[:3]) == (60, approx(Q))


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        (FILES["long"], {"sex": "F"}, r"more than one year.*--year.*2019, 2020"),
        (FILES["long"], {"year": 2020}, "more than one sex"),
        (FILES["long"], {"year": 1999}, "no year '1999'"),
        (FILES["wide"], {}, "--sex"),
        (FILES["hmd"], {"sex": "male"}, "is for females"),
        (FILES["plain"], {"year": 2020}, "no column of years"),
        ('age,l\n60,"9,876"\n61,"1,234"\n', {}, "row 2.*--decimal"),
        ("age,q\n60,12.5\n61,20\n", {}, "per mille"),
        ("age,q\n60,0,0125\n61,0,02\n", {}, "row 2.*more cells"),
        ("age,q\n60,0.1\n62,0.2\n", {}, "row 3: age 62 follows 60"),
        ("age,q\n60,0.1\n60,0.2\n", {}, "comes twice"),
        ("age,q\n60,0.1\n61,\n62,0.2\n", {}, "row 3: q is empty"),
        ("age,q\n60,0.1\n61,0.2\n6z,0.3\n", {}, "row 4: the age"),
        ("age,q\n60-64,0.1\n70-74,0.2\n", {}, "every age"),
        ("age,ex\n60,0.1\n", {}, "no column of q, l or m"),
        ("age,Men,Women\n,ex,ex\n60,0.1,0.1\n", {"sex": "M"}, "no column of q, l or m"),
        ("age,q\nn/a,0.1\n61,0.2\n", {}, "row 2: the age is 'n/a'"),
        ("", {}, "empty"),
        ('<!DOCTYPE x [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><XTbML>&b;</XTbML>', {}, "entities"),
    ],
)
def test_what_is_ambiguous_or_wrong_says_what_to_do(tmp_path, text, choices, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, text, **choices)


def test_a_workbook_with_a_sheet_for_each_period(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Contents: life tables by age"])
    for title, rates in (("2017-2019", Q), ("2016-2018", [0.5] * 3)):
        sheet = workbook.create_sheet(title)
        for row in (["Life tables"], [], ["Age", "Males", None, None, "Females"], ["x", "mx", "qx", None, "mx", "qx"]):
            sheet.append(row)
        for age, q in enumerate(rates, 60):
            sheet.append([age, 0.9, 0.4, None, 0.9, q])
    workbook.save(path := tmp_path / "ons.xlsx")
    assert decide.read_table(path, sheet="2017-2019", sex="female").q == approx(Q)
    with pytest.raises(ValueError, match=r"--sheet.*2017-2019, 2016-2018"):
        decide.read_table(path, sex="female")


def test_an_xtbml_file(run):
    path = Path(pymort.__file__).parent / "table_xml" / "t3265.xml"
    assert run("table", path, "--json", "--issue-age", 18).json()["q"][:3] == [0.00069, 0.00072, 0.00074]
    assert "ultimate rates" in run("table", "soa:3265").out


@pytest.mark.parametrize(
    ("name", "options", "q65"),
    [
        ("USA_mltper_1x1.txt", ["--year", 2010], 0.01576),
        ("t17.csv", [], 0.01145),
        ("nationallifetables3yearuk.xlsx", ["--sheet", "2017-2019", "--sex", "male"], 0.012025),
        ("nationallifetables3yearuk.xlsx", ["--year", "2017-2019", "--sex", "F"], 0.007988),
        ("PerLifeTables_M_Hist_TR2020.csv", ["--year", 2017], 0.016013),
    ],
)
def test_the_files_as_published(run, name, options, q65):
    table = run("table", shared(f"data/formats/{name}"), "--json", *options).json()
    assert table["q"][table["ages"].index(65)] == q65


def test_a_select_export_and_a_file_of_deaths():
    assert decide.read_table(shared("data/formats/t428.csv")).rates(70, 70) == approx(soa_table(428).rates(70, 70))
    with pytest.raises(ValueError, match="between 0 and 1"):
        decide.read_table(shared("data/formats/GBR_Deaths_1x1.txt"), sex="male", year=2000)


def test_a_table_is_found_beside_its_case_and_chosen_by_the_insureds_sex(run, tmp_path):
    (tmp_path / "client").mkdir()
    (tmp_path / "client/table.csv").write_text(FILES["wide"])
    case = example("resale", policy={"table": "table.csv", "issue_age": 60, "rate": 0}, insured={"sex": "female"})
    (tmp_path / "client/case.json").write_text(json.dumps(case))
    result = run("solve", "client/case.json", "--json").json()
    assert result["premium"] == approx(100 / (1 + 0.9875 + 0.9875 * 0.98))
    assert "ends at age 62" in result["warnings"][0]


def test_past_the_limits_the_refusal_is_clear(tmp_path):
    with zipfile.ZipFile(bomb := tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 30_000_000)
    with zipfile.ZipFile(entities := tmp_path / "entities.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", '<!DOCTYPE x [<!ENTITY a "a">]><x/>')
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(life_tables.LARGEST_TABLE + 1)
    (broken := tmp_path / "broken.xlsx").write_bytes(bomb.read_bytes()[:100])
    for path, message in (
        (bomb, "unpacks to 28 MB"),
        (entities, "entities"),
        (huge, "limit of 50 MB"),
        (broken, "not a readable"),
    ):
        with pytest.raises(ValueError, match=message):
            decide.read_table(path)


def test_stray_cells_far_to_the_right_are_refused(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["age", "q"])
    for age in range(120):
        workbook.active.append({1: age, 2: 0.01, 3000: "x"})
    workbook.save(tmp_path / "wide.xlsx")
    with pytest.raises(ValueError, match="2,000 columns"):
        decide.read_table(tmp_path / "wide.xlsx")
