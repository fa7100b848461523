"""Inputs that once gave a wrong number without a word, each with its right one."""

import math
import tomllib
import zipfile
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import decide
import preferences
import reference
from problems.actuarial import Prognosis
from support import FAULTS, TAPE, base, example, merged, resale, shared, with_prognosis


def case_in(name, **sections):
    case = tomllib.loads((FAULTS / name).read_text())
    case["prognosis"]["survival"] = {"source": str(FAULTS / case["prognosis"]["survival"]), **sections}
    return case


def test_a_loan_on_rounded_rates_takes_them_from_the_survivors():
    alive = pd.read_csv(FAULTS / "q_rounded_away.csv")["lx"].to_numpy()
    typed = example(
        "insured-loan",
        insured={"age": 40},
        cover={"table": {"q": 1 - alive[1:] / alive[:-1], "first_age": 40}, "cause_table": None},
    )
    result = decide.solve(FAULTS / "loan_on_rounded_q.toml")
    assert (result.premium, "taken from lx" in result.warnings[0]) == (approx(decide.solve(typed).premium), True)


def test_n_survivors_give_one_rate_fewer():
    table = {"l": (1e5 * 0.99 ** np.arange(10)).tolist(), "first_age": 60}
    with pytest.raises(decide.CaseError, match="ends at age 68"):
        decide.solve(example("insured-loan", cover={"table": table}))
    assert "ends at age 68" in decide.solve(example("resale", policy={"table": table, "issue_age": 60})).warnings[0]


def test_an_open_last_age_is_spread_over_its_year_with_a_warning():
    table = decide.read_table(FAULTS / "open_last_age.csv")
    assert Prognosis.from_table(table, 97, steps_per_year=12).death_probabilities[36:] == approx(
        [0.72 * 0.7 * 0.68 / 12] * 12
    )
    assert "34% would still be alive" in decide.solve(FAULTS / "open_last_age.toml").warnings[0]
    for statistic, middle in (
        ("mean", lambda alive: alive.sum() + 0.5),
        ("median", lambda alive: np.interp(-0.5, -alive, np.arange(1, 49))),
    ):
        deaths = Prognosis.from_life_expectancy(38, table, 97, statistic=statistic).death_probabilities
        assert middle(1 - np.cumsum(deaths)) == approx(38)


def test_censored_rows_at_the_end_are_no_cure(tmp_path):
    (tmp_path / "km.csv").write_text("".join((FAULTS / "km_flat_end.csv").read_text().splitlines(True)[:-2]))
    result, without = (
        decide.solve(FAULTS / "km_flat_end.toml"),
        decide.solve(case_in("km_flat_end.toml", source=str(tmp_path / "km.csv"))),
    )
    assert result.price_range["ceiling"] == approx(without.price_range["ceiling"]) == approx(93, abs=1)


def test_a_title_can_say_that_survival_is_relative():
    assert decide.solve(FAULTS / "layout_relative_in_title.toml").price_range["ceiling"] == approx(45.3, abs=0.05)


def test_a_curve_as_lifelines_writes_it_needs_only_its_unit():
    with pytest.raises(decide.CaseError, match=r"give `prognosis\.survival\.time_unit`: days"):
        decide.solve(case_in("km_lifelines.toml"))
    named = case_in("km_lifelines.toml", time_column="A", column="KM_estimate", time_unit="month")
    typed = merged(
        named,
        prognosis={
            "survival": [1, 0.85, 0.7, 0.55, 0.4, 0.3, 0.22, 0.16, 0.11, 0.05],
            "survival_years": np.array([*range(0, 25, 3), 29]) / 12,
        },
    )
    assert (
        decide.solve(named).value
        == decide.solve(case_in("km_lifelines.toml", time_unit="months")).value
        == approx(decide.solve(typed).value)
    )


def test_a_real_kaplan_meier_curve():
    curve = {"source": str(shared("data/formats/lifelines_lung_km.csv")), "time_unit": "days"}
    assert decide.solve(example("advice") | {"prognosis": {"survival": curve}}).survival[:2] == approx(
        [0.40924, 0.11569], abs=0.008
    )


def test_a_mistyped_group_is_pointed_out(tmp_path):
    (path := tmp_path / "c.csv").write_text(
        "stage,years,survival\nlocal,1,0.9\nlocal,2,0.8\ndistant,1,0.4\ndistnat,2,0.2\ndistant,3,0.1\n"
    )
    assert (
        "Row 5 is alone in the group 'distnat'"
        in decide.solve(with_prognosis({"survival": {"source": str(path), "group": "distant"}})).warnings[0]
    )


@pytest.mark.parametrize(("left", "surrender"), [(0, 83.66), (5, 75.40)])
def test_the_years_of_premiums_left_count_in_the_reserve(left, surrender):
    assert decide.solve(example("resale", policy={"premium_years_left": left})).price_range["floor"] == approx(
        surrender, abs=0.005
    )


def test_ties_are_judged_in_money_and_a_level_utility_is_pointed_out():
    def solved(aversion):
        preference = {
            "model": "expected-utility",
            "utility": "crra",
            "risk_aversion": aversion,
            "basis": "present-value",
        }
        return decide.solve(
            example(
                "resale",
                policy={"benefit": 1e6, "premium": 5000},
                offer={"price": 9e5},
                insured={"discount_rate": 0.15},
                preference=preference,
            )
        )

    assert solved(5).optima == [[1, 1]]
    assert "the tie is not real" in " ".join(solved(12).warnings)


def test_other_models_keep_a_wealth_that_the_cases_own_has_no_use_for():
    wealthy, case = decide.solve(base("expected-utility", preference={"wealth": 50})), base(preference={"wealth": 50})
    assert decide.compare(case).results["expected-utility"].share == wealthy.share
    assert f"{wealthy.share:.1%}" in decide.solve(case).report()


def test_a_pools_report_lists_the_seed_that_was_used():
    assert (
        'risk.seed</th><td data-label="Value">7<'
        in decide.solve(example("pool", risk={"scenarios": 200}), seed=7).report()
    )


def test_a_weighting_or_a_utility_that_misbehaves_is_refused():
    @dataclass
    class Line(preferences.Weighting):
        start: float
        bend: float

        def __call__(self, p):
            return self.start + (1 - self.start) * p - self.bend * p * (1 - p)

    class Quadratic(preferences.Utility):
        def __call__(self, amount):
            return amount - amount**2 / 300

    for weighting, words in ((Line(0.1, 0), r"w\(0\) = 0.1"), (Line(0, 2), "falls")):
        with pytest.raises(ValueError, match=words):
            preferences.Preference(preferences.Linear(), weighting)
    assert decide.solve(resale(preferences.Preference(Quadratic()))).value > 0
    with pytest.raises(ValueError, match="utility falls between"):
        decide.solve(resale(preferences.Preference(Quadratic()), benefit=200))


def test_elicit_offers_only_what_the_answers_bear_on_and_checks_the_wealth_first(run):
    assert list(run("elicit", "--answers", FAULTS / "answers_no_mixed_gamble.csv", "--json").json()["preference"]) == [
        "model",
        "curvature",
        "gamma",
        "gamma_loss",
    ]
    done = run("elicit", "--stake", 1000, "--wealth", 10)
    assert ("must cover the largest loss" in done.err, "chance" in done.err) == (True, False)
    rooted = [400, 62, 862, 738, 98, 150, 37, 197, -100, 128]
    assert (
        "wealth" not in run("elicit", "--stake", 1000, "--json", stdin="\n".join(map(str, rooted))).json()["preference"]
    )


def test_a_forecast_from_death_rates(run, tmp_path):
    pair = FAULTS / "pair_rates.txt", FAULTS / "pair_exposures.txt"
    assert run("forecast", *pair, "--sex", "male", "--out", "t.csv").code == 0
    assert decide.read_table(tmp_path / "t.csv").q[0] == approx(0.009182, abs=1e-6)


def test_a_forecast_from_matrices_of_ages_by_years(run, tmp_path):
    rows = [[60 + age, *(1000 * 1.1**age * 0.98**year for year in range(4))] for age in range(3)]
    (tmp_path / "d.csv").write_text("\n".join(['"",2017,2018,2019,2020', *(",".join(map(str, row)) for row in rows)]))
    assert run("forecast", FAULTS / "wide_exposures.csv", "d.csv", "--out", "t.csv").code == 0
    assert decide.read_table(tmp_path / "t.csv").q[0] == approx(1 - math.exp(-0.01 * 0.98**4), rel=1e-6)
    # The same deaths, rounded to whole numbers, are off by up to half a death in 941.
    assert run("forecast", FAULTS / "wide_deaths.csv", FAULTS / "wide_exposures.csv", "--out", "r.csv").code == 0
    assert decide.read_table(tmp_path / "r.csv").q[0] == approx(0.009182, rel=0.5 / 941)


def test_a_column_of_a_matrix_that_is_no_year_is_not_dropped_unsaid(run, tmp_path):
    (tmp_path / "deaths.csv").write_text((FAULTS / "wide_deaths.csv").read_text().replace("2020", "2020 provisional"))
    done = run("forecast", "deaths.csv", FAULTS / "wide_exposures.csv", "--json")
    assert "(2020 provisional) is no plain year" in " ".join(done.json()["warnings"])


@pytest.mark.parametrize(("old", "new"), [("Examplia", "Otherland"), ("period", "cohort")])
def test_a_pair_that_does_not_belong_together_is_refused(run, tmp_path, old, new):
    (tmp_path / "other.txt").write_text((FAULTS / "pair_exposures.txt").read_text().replace(old, new))
    assert "of one population" in run("forecast", FAULTS / "pair_rates.txt", "other.txt", "--sex", "male").err


def test_a_forecast_can_be_told_its_columns_and_doubts_rates_as_deaths(run, tmp_path):
    rows = [
        f"{geo};{year};Y{age};{10 * 1.1 ** (age - 60) * 0.98 ** (year - 2017) * scale:.6f};100000"
        for geo, scale in (("A", 1), ("B", 2))
        for year in range(2017, 2021)
        for age in (60, 61, 62)
    ]
    (tmp_path / "long.csv").write_text("\n".join(["geo;Jahr;Klasse;Rate;Bestand", *rows]))
    options = ["long.csv", "--column", "Rate", "--exposure", "E", "--out", "t.csv", "--json"]
    assert '"geo=A", "geo=B"' in run("forecast", *options).err
    assert run("forecast", *options, "--where", "geo=A", "--kind", "m", "--per", 1000).json()["warnings"] == []
    assert decide.read_table(tmp_path / "t.csv").q[0] == approx(0.009182, abs=1e-6)
    (tmp_path / "rates.txt").write_text((FAULTS / "pair_rates.txt").read_text().replace("Death rates", "Deaths"))
    assert (
        "far below"
        in run("forecast", "rates.txt", FAULTS / "pair_exposures.txt", "--sex", "male", "--json").json()["warnings"][0]
    )


def valued(run, *arguments):
    done = run("tape", *arguments, "--rate", "12%", "--out", "out.csv")
    return done, pd.read_csv("out.csv") if done.code < 2 else None


def test_each_row_of_a_tape_takes_its_own_sex_and_a_short_table_is_pointed_out(run):
    done, out = valued(run, FAULTS / "tape.csv", "--table", FAULTS / "both_sexes.csv")
    for row, column in zip(out.itertuples(), ("male", "female"), strict=True):
        q = np.append(pd.read_csv(FAULTS / "both_sexes.csv")[column][1:-1], 1)
        alive = reference.monthly_survival(q, row.multiplier)
        assert (alive[1:].sum() + 0.5, reference.market_value(alive, 1e5, 2000, 0.12)) == approx((48, row.value))
    assert "the table ends when over 5%" in done.err
    assert "other sex" in valued(run, FAULTS / "tape.csv", "--table", "soa:885")[1]["note"][1]


@pytest.mark.parametrize("ending", [",400,000,", ",400,000"])
def test_an_unquoted_price_before_an_empty_column_is_a_row_error(run, tmp_path, ending):
    row = "1,1000000,40000,75,M,no,60"
    (tmp_path / "t.csv").write_text(f"{TAPE.strip()},remarks\n{row}{ending}\n{row},400000,\n")
    assert valued(run, "t.csv")[1]["error"].notna().tolist() == [True, False]


def test_a_column_that_we_do_not_know_can_be_mapped(run, tmp_path):
    (tmp_path / "t.csv").write_text(
        TAPE.replace("life_expectancy_months", "LE50").replace("benefit", "DB") + "1,1000000,40000,75,M,no,60,\n"
    )
    assert "--map" in valued(run, "t.csv")[0].err
    assert valued(run, "t.csv", "--map", "life_expectancy_months=LE50", "--map", "benefit=B")[1]["value"][0] == approx(
        445_616.98
    )


def test_hidden_sheets_empty_formulas_and_a_padded_format(run, tmp_path):
    workbook, header = openpyxl.Workbook(), TAPE.strip().split(",")
    hidden = workbook.create_sheet("old")
    hidden.sheet_state = "hidden"
    for sheet, names in ((workbook.active, ["id", "sum", *header[2:]]), (hidden, header)):
        sheet.append(names)
        sheet.append([1, 1e6, 40_000, 75, "M", "no", 60, '=IF(1,"","")'])
        sheet["B2"].number_format = "#,##0_%"
    workbook.save(tmp_path / "made.xlsx")
    with zipfile.ZipFile(tmp_path / "made.xlsx") as made, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as saved:
        for name in made.namelist():
            saved.writestr(name, made.read(name).replace(b'<c r="H2">', b'<c r="H2" t="str">'))
    assert "no column for benefit" in valued(run, "t.xlsx")[0].err
    done, out = valued(run, "t.xlsx", "--sheet", "old")
    assert (done.code, out["value"][0]) == (0, approx(445_616.98))


@pytest.mark.parametrize("good", [0, 10_000])
def test_a_last_chunk_with_no_good_row(run, tmp_path, good):
    (tmp_path / "t.csv").write_text(TAPE + "1,1000000,40000,75,M,no,60,\n" * good + "Total,5,5,,,,,\n")
    done, out = valued(run, "t.csv")
    assert (done.code, out["error"].notna().tolist()) == (1, [False] * good + [True])
