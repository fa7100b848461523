"""Curves and life tables as registries, web pages and statistical programs write them."""

import csv
import re
import warnings

import numpy as np
import pytest
from openpyxl import Workbook
from pytest import approx

from support import FAULTS


@pytest.fixture
def table(run, tmp_path):
    """Run `decide table` on a stored file, a text, or the rows of a workbook."""

    def command(source, *options):
        if isinstance(source, list):
            book, path = Workbook(), tmp_path / "given.xlsx"
            for row in source:
                book.active.append(row)
            book.save(path)
        elif "\n" in source:
            (path := tmp_path / "given.csv").write_text(source, encoding="utf-8")
        else:
            path = FAULTS / source
        done = run("table", path, "--json", *options)
        return " ".join(done.err.split()) if done.code else done.json()

    return command


def stored(name):
    return (FAULTS / name).read_text()


def cells(text):
    return [
        [float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row] for row in csv.reader(text.splitlines())
    ]


def continental(text):
    return text.replace('"', "").replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("options", [(), ("--time-column", "A")])
def test_a_registrys_times_in_words(table, options):
    curve = table("km_time_words.csv", *options)
    assert (curve["years"], curve["relative"], curve["warnings"]) == ([0, 1, 2, 3, 4, 5], True, [])
    assert curve["survival"] == approx([1, 0.63, 0.397, 0.25, 0.157, 0.099])


@pytest.mark.parametrize(
    "source",
    [
        "Zeit seit Diagnose;Relatives Überleben (%)\nDiagnose;100,0\n6 Monate;80,0\n1 Jahr;63,0\n2 Jahre;39,7\n",
        "Survie nette\tDélai\n100\tAu diagnostic\n80\t6 mois\n63\t1 an\n39,7\t2 ans\n",
        "Follow-up,Net survival\nBaseline,1\nMonth 6,0.8\nMonth 12,0.63\nMonth 24,0.397\n",
        "Years,Relative survival\n0,100%\n0.5 years,80%\n1-year,63%\n2-year,39.7%\n",
        [["Tiempo", "Supervivencia relativa"], ["Inicio", 100], ["6 meses", 80], ["1 año", 63], ["2 años", 39.7]],
    ],
    ids=range(5),
)
def test_times_in_other_words(table, source):
    curve = table(source)
    assert (curve["years"], curve["survival"]) == (approx([0, 0.5, 1, 2]), approx([1, 0.8, 0.63, 0.397]))
    assert curve["relative"]


def test_words_that_are_no_times(table):
    arms = "arm,months,survival\n" + "".join(f"{n} months,{t},{1 - t / n / 9}\n" for n in (6, 12) for t in (0, 9, 27))
    assert table(arms, "--group", "6 months")["survival"][-1] == approx(0.5)
    assert table("Lebensjahr;lx\n60 Jahre;1000\n61 Jahre;990\n62 Jahre;970\n")["ages"] == [60, 61]
    assert table("Time to an outcome,survival\n0,1\n6,0.8\n12,0.5\n")["unit"] is None


@pytest.mark.parametrize(
    "source",
    [
        "km_cumulative.csv",
        "Monate;Verstorben (%)\n0;0\n12;37,0\n24;60,3\n",
        "Year,Cumulative incidence of death\n0,0\n1,0.01\n2,0.02\n3,0.025\n",
        "1 - survival,time\n0.6,24\n0.37,12\n0,0\n",
        "time,failure,lower,upper\n0,0,0,0\n6,0.2,0.1,0.3\n12,0.4,0.3,0.5\n",
        [["Years since diagnosis", "Dead (%)"], [1, 37], [2, 60], [3, 75]],
        [["Follow-up", "Dead (%)"], ["1 year", 55], ["2 years", 70], ["3 years", 85]],
    ],
    ids=range(7),
)
def test_the_share_who_have_died_is_named(table, source):
    assert "share who have died" in table(source)


@pytest.mark.parametrize(
    "source",
    [
        "km_counts.csv",
        "Monate;unter Risiko;Ereignisse;zensiert\n0;100;0;0\n4;100;15;3\n8;82;12;2\n12;68;9;4\n",
        "died,lost,patients,month\n0,0,100,0\n15,3,100,1\n12,2,82,2\n9,4,68,3\n",
        [["Year", "At risk", "Deaths", "Censored"], [0, 90, 0, 0], [1, 90, 15, 3], [2, 72, 12, 2], [3, 58, 9, 4]],
    ],
    ids=range(4),
)
def test_counts_are_no_survival(table, source):
    assert "has no column of survival" in table(source)


def test_a_value_that_is_offered_works(table):
    offered = table("km_long_name.csv", "--where", "extent=Spread").rpartition("Confined, ")[2]
    assert offered == "Spread to distant organs or lymph nodes"
    assert table("km_long_name.csv", "--where", f"extent={offered}")["survival"][1] == 0.63


@pytest.mark.parametrize("option", [("--group", "Marker-"), ("--where", "group=Marker−")])
def test_two_signs(table, option):
    assert table("km_two_signs.csv", *option)["survival"][1] == 0.63


PRINTED = stored("km_printed_strata.txt")
TWO_FACTORS = PRINTED.replace("New drug", "New drug, sex=F").replace("Usual care", "New drug, sex=M")
SAS = "".join(
    f"The LIFETEST Procedure\n\nStratum {number}: arm = {arm}\n\nProduct-Limit Survival Estimates\n\n"
    f"Survival\nStandard Number Number\nmonths Survival Failure Error Failed Left\n\n0.000 1.0000 0 0 0 10\n"
    f"6.000 0.9000 0.1000 0.0949 1 9\n9.000* . . . 1 8\nThe SAS System\n18.000 {alive} {1 - alive} 0.1 4 5\n\n"
    "Quartile Estimates\nPercent Estimate Lower Upper\n75 30.0 20.0 40.0\n50 18.0 9.0 30.0\n\n"
    for number, arm, alive in [(1, "Usual care", 0.25), (2, "New drug", 0.5)]
)


def long(header, other, own):
    points = [(other, 0, 1), (other, 18, 0.25), (other, 36, 0.1), (own, 0, 1), (own, 18, 0.5), (own, 36, 0.25)]
    return f"{header},time,survival\n" + "".join(f"{name},{time},{alive}\n" for name, time, alive in points)


@pytest.mark.parametrize(
    ("source", "group"),
    [
        (PRINTED, "New drug"),
        (PRINTED, "arm=New drug"),
        (PRINTED.replace("std.err", "std.err lower 95% CI upper 95% CI").replace("0.0300", "0.03 0.1 0.9"), "new drug"),
        (PRINTED.replace("New drug", "ER-").replace("Usual care", "ER+"), "ER-"),
        (PRINTED.replace("New drug", "1").replace("Usual care", "2"), "1"),
        (TWO_FACTORS, "New drug, F"),
        (TWO_FACTORS, "sex=F, arm=New drug"),
        (TWO_FACTORS, "F"),
        (SAS, "New drug"),
        (SAS, "Stratum 2"),
        (long("strata", '"sex=0, ecog=1"', '"sex=1, ecog=0"'), "1, 0"),
        (long("STRATUM,Therapy", "1,Usual care", "2,New drug"), "New drug"),
        (long("STRATUM,Therapy", "1,Usual care", "2,New drug"), "2"),
        (long("Behandlung,Geschlecht", "neu,männlich", "neu,weiblich"), "neu, weiblich"),
        (cells(long("Stratum", "Stratum 1: arm = Usual care", "Stratum 2: arm = New drug")), "New drug"),
    ],
    ids=range(15),
)
def test_a_stratum_by_its_values(table, source, group):
    curve = table(source, "--group", group, "--time-unit", "months")
    assert (curve["survival"][curve["times"].index(18)], curve["warnings"]) == (0.5, [])


@pytest.mark.parametrize(
    ("source", "options"),
    [(PRINTED, ()), (PRINTED, ("--group", "drug")), (TWO_FACTORS, ("--group", "New drug"))],
    ids=range(3),
)
def test_strata_that_are_not_told_apart_are_listed(table, source, options):
    assert "(--group): arm new drug" in table(source, *options)


@pytest.mark.parametrize(
    "source",
    [
        "km_first_missing.csv",
        "Monate;Überleben\n0;—\n6;0,741\n12;0,549\n",
        "survival,months\nNA,0\n0.741,6\n0.549,12\n",
        "arm,months,survival\nA,0,.\nA,3,.\nA,6,0.741\nA,12,0.549\n",
        [["months", "survival"], [0, None], [6, 0.741], [12, 0.549]],
    ],
    ids=range(5),
)
def test_a_first_point_without_a_figure_is_no_header(table, source):
    curve = table(source)
    assert (curve["years"][:2], curve["survival"][:2]) == ([0.5, 1], [0.741, 0.549])
    assert "no survival were left out: 2" in curve["warnings"][0]


@pytest.mark.parametrize("header", ["days,survival\n", "x,y\n", ""])
@pytest.mark.slow
def test_the_limit_of_a_curve_is_named(table, header):
    text = header + "".join(f"{day},{0.9999**day:.6f}\n" for day in range(100_002))
    assert "limit of 100,000 rows" in table(text)


@pytest.mark.parametrize("form", [str, continental, cells])
@pytest.mark.parametrize(("under", "over"), [("&lt;1", "85+"), ("&#60;&nbsp;1", "&ge;85"), ("&#x3C;1", "85&#43;")])
def test_entities_are_undone(table, form, under, over):
    text = stored("table_entity.csv")
    plain = table(text.replace("&lt;", "<"))
    read = table(form(text.replace("&lt;1", under).replace("85+ years", over).replace("1-4", "1&ndash;4")))
    assert (read["ages"], read["q"], read["q"][0]) == (list(range(86)), plain["q"], approx(0.005))


@pytest.mark.parametrize("form", [str, continental, cells])
@pytest.mark.parametrize("total", [",,,17058", "Summe,,,17058", ",0.18533,1026046,17058"])
def test_a_sum_needs_no_label(table, form, total):
    read = table(form(stored("table_sum_row.csv").replace(",,,17058", total)))
    assert (read["ages"], len(read["warnings"])) == (list(range(60, 71)), 1)


def test_a_last_row_that_lost_its_age_is_no_sum(table):
    assert "row 13: the age is ''" in table(stored("table_sum_row.csv").replace(",,,17058", ",0.02853,82941,2366"))


@pytest.mark.parametrize("header", ["x,q(x),l(x),D(x),M(x)", "Alter,qx,lx,Dx,Mx"])
def test_commutation_columns_are_no_central_rates(table, header):
    read = table(stored("table_commutation.csv").replace("x,q(x),l(x),D(x),M(x)", header))
    assert read["q"][0] == 0.01
    assert "disagree" not in " ".join(read["warnings"])
    assert "commutation" in table("x,Dx,Mx\n60,16973,9381\n61,16314,9216\n62,15665,9042\n")


def expectation_at(read, age):
    return np.cumprod(1 - np.array(read["q"][read["ages"].index(age) :])).sum() + 0.5


OPEN = stored("table_open_age.csv")
ALIVE = np.cumprod([1e5, *(1 - row[1] for row in cells(OPEN)[1:-1])])


@pytest.mark.parametrize(
    "source",
    [
        "table_open_age.csv",
        continental(OPEN.replace("Age,qx,ex", "Alter,qx,Lebenserwartung").replace("and over", "und älter")),
        OPEN.replace("80 and over", "80"),
        OPEN.replace("80 and over,1", "80+,"),
        [["e(x)", "x", "l(x)"], *([e, age, alive] for (age, _, e), alive in zip(cells(OPEN)[1:], ALIVE, strict=True))],
        "Age,nqx,ex\n70-74,0.14846,13.52\n75-79,0.22892,10.42\n80+,1,7.76\n",
    ],
    ids=range(6),
)
def test_an_open_group_keeps_its_expectation_of_life(table, source):
    read = table(source)
    assert (expectation_at(read, 80), expectation_at(read, 70)) == (approx(7.76), approx(13.52, abs=0.02))


def test_each_sex_keeps_its_own_expectation(table):
    rows = "78,0.1,0.05,5.86,9.5725\n79,0.1,0.05,5.45,9.05\n80+,1,1,5,8.5\n"
    for sex, years in {"male": 5, "female": 8.5}.items():
        read = table(f"Age,qx male,qx female,ex male,ex female\n{rows}", "--sex", sex)
        assert expectation_at(read, 80) == approx(years)


def test_other_numbers_are_no_expectation(table):
    assert table("Age,qx,Ex\n78,0.1,30\n79,0.1,20\n80+,1,10\n")["ages"] == [78, 79, 80]


def test_a_tape_lives_past_the_open_age(run, tmp_path):
    options = ["--rate", "12%", "--out", "valued.csv", "--table", FAULTS / "table_open_age.csv"]
    assert run("tape", FAULTS / "tape_for_open_age.csv", *options).code == 0
    (row,) = csv.DictReader((tmp_path / "valued.csv").read_text().splitlines())
    assert float(row["value"]) == approx(50_600, rel=0.005)


def test_an_extension_in_a_workbook_raises_no_python_warning(table):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        assert table("table_extension.xlsx")["q"]
    assert not raised


@pytest.mark.parametrize(
    ("first", "said"),
    [("Diagnosis,n/a", "left out: 2"), ("Diagnosis,1.00E+02", "'relative': True"), ("Later,90", "is 'Later'")],
)
def test_an_odd_first_row_does_not_make_a_life_table(table, first, said):
    assert said in str(table(stored("km_time_words.csv").replace('"Diagnosis","100.0"', first)))
