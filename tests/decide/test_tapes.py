import csv

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy.optimize import brentq

import decide
import reference
from problems.actuarial import soa_table
from support import TAPE

ROW = "007,1000000,40000,75,M,no,60,400000\n"


@pytest.fixture
def valued(run, tmp_path):
    def command(text, *options, encoding="utf-8"):
        (tmp_path / "tape.csv").write_bytes(text.encode(encoding))
        done = run("tape", "tape.csv", "--rate", "12%", "--out", "out.csv", *options)
        if done.code < 2:
            with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
                done.rows = list(csv.DictReader(file))
        return done

    return command


def test_the_reference_policy(valued):
    done = valued(TAPE + ROW)
    assert (done.code, done.rows[0]["id"]) == (0, "007")
    assert float(done.rows[0]["multiplier"]) == approx(14.9244, abs=5e-5)
    assert float(done.rows[0]["value"]) == approx(445_616.98, abs=0.005)


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_random_policies_against_a_month_by_month_calculation(valued, statistic):
    random = np.random.default_rng(8)
    policies = [
        (
            random.uniform(0, 1e5),
            random.integers(20, 100),
            random.integers(4),
            random.uniform(2, 160),
            10 ** random.uniform(4, 6.1),
        )
        for _ in range(60)
    ]
    text = "".join(
        f"x,1000000,{p},{age},{'MF'[kind % 2]},{'NY'[kind // 2]},{le},{price}\n" for p, age, kind, le, price in policies
    )
    for row, (premium, age, kind, months, price) in zip(
        valued(TAPE + text, "--statistic", statistic).rows, policies, strict=True
    ):
        q = soa_table(3265 + kind).rates(age, age)

        def excess(multiplier, months, q=q):
            alive = reference.monthly_survival(q, multiplier)
            if statistic == "mean":
                return alive[1:].sum() + 0.5 - months
            return np.interp(months, np.arange(len(alive)), np.log(alive + 1e-300)) - np.log(0.5)

        multipliers = [brentq(excess, 1e-4, 1e6, args=(target,), xtol=1e-13) for target in (months, 1.25 * months)]
        alive, longer = (reference.monthly_survival(q, multiplier) for multiplier in multipliers)
        assert float(row["multiplier"]) == approx(multipliers[0], rel=1e-8)
        assert float(row["value"]) == approx(reference.market_value(alive, 1e6, premium, 0.12), abs=0.01)
        assert float(row["value_if_25pct_longer"]) == approx(
            reference.market_value(longer, 1e6, premium, 0.12), abs=0.01
        )
        assert reference.market_value(alive, 1e6, premium, float(row["irr"])) == approx(price, rel=1e-6)


def test_a_deeply_negative_irr_counts_the_far_tail(valued):
    row = valued(TAPE + "x,1000000,2000000,20,M,no,9.27,38908\n").rows[0]
    alive = reference.monthly_survival(soa_table(3265).rates(20, 20), float(row["multiplier"]))
    below, above = (reference.market_value(alive, 1e6, 2e6, float(row["irr"]) + step) for step in (-1e-6, 1e-6))
    assert below > 38_908 > above


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_tape_as_people_save_it(valued, encoding):
    text = "Portfolio Q3\r\n\r\nID;Name;Face Value;Premium;AGE;Gender;Smoker;Life Expectancy (months);Price\r\n"
    text += "007;Müller;1.000.000 €;40.000;75;Male;Non-Smoker;60,0;400 000\r\n;;;\r\nSource: the broker\r\n"
    done, clean = valued(text, encoding=encoding), valued(TAPE + ROW).rows[0]
    assert (done.code, [row["Name"] for row in done.rows]) == (0, ["Müller"])
    assert "footnotes: row 6" in done.err
    assert [done.rows[0][key] for key in ("value", "irr")] == [clean["value"], clean["irr"]]


def test_bad_rows_are_reported_and_stop_nothing(valued):
    bad = {
        "a,-5,0,75,M,no,60,": "benefit is -5",
        "b,abc,0,75,M,no,60,": "benefit is 'abc'",
        "c,100,0,7,M,no,60,": "age 7",
        "d,100,0,75.5,M,no,60,": "whole years",
        "e,100,0,75,X,no,60,": "sex is 'X'",
        "f,100,0,75,M,maybe,60,": "smoker is 'maybe'",
        "g,100,0,75,M,no,9000,": "cannot give",
        "h,1,000,0,75,M,no,60,5": "more cells",
        "i,100,NaN,75,M,no,60,": "premium is 'NaN'",
        "not a policy": "benefit is empty",
    }
    done = valued(TAPE + "\n".join(bad) + "\n\n" + ROW + "k,100,0,75,F,yes,60,\n")
    assert (done.code, len(done.rows)) == (1, 12)
    assert "10 of 12 rows" in done.err
    for number, (row, reason) in enumerate(zip(done.rows, bad.values(), strict=False), 2):
        assert row["error"].startswith(f"row {number}: ")
        assert reason in row["error"]
        assert row["value"] == ""
    assert [(row["error"], bool(row["value"]), bool(row["irr"])) for row in done.rows[10:]] == [
        ("", True, True),
        ("", True, False),
    ]


@pytest.mark.parametrize("after", [3, 5000])
def test_an_unclosed_quote_does_not_swallow_the_rows_after_it(valued, after):
    comments = "".join(ROW.replace("\n", f",{comment}\n") for comment in ('"two,\nlines"', '"open'))
    done = valued(TAPE.replace("\n", ",comment\n") + comments + ROW * after)
    assert (done.code, [row["comment"] for row in done.rows]) == (0, ["two,\nlines", "open", *[""] * after])


def test_text_stays_text(valued, tmp_path):
    done = valued(TAPE.replace("\n", ",value,@memo\n") + ROW.replace("\n", ",-5,=1+1\n"))
    assert (done.rows[0]["'@memo"], done.rows[0]["value_input"]) == ("'=1+1", "-5")
    decide.value_tape(tmp_path / "tape.csv", tmp_path / "out.xlsx", 0.12)
    cells = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows)[1]
    assert [(cells[at].value, cells[at].data_type) for at in (0, 1, 9)] == [
        ("007", "s"),
        (1_000_000, "n"),
        ("=1+1", "s"),
    ]


def test_a_workbook_keeps_formatted_ids_and_unevaluated_formulas(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append([*TAPE.strip().split(","), "memo"])
    workbook.active.append([7, 1e6, 4e4, 75, "M", False, 60, None, "=1+1"])
    workbook.active["A2"].number_format = "000"
    workbook.save(tmp_path / "tape.xlsx")
    assert decide.value_tape(tmp_path / "tape.xlsx", tmp_path / "out.csv", 0.12).total_value == approx(
        445_616.98, abs=0.005
    )
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("007,1000000,40000,75,M,False,60,,'=1+1,")


def test_a_refusal_loses_nothing(valued, run, tmp_path):
    (tmp_path / "out.csv").write_text("earlier work")
    assert "no policies" in valued(TAPE).err
    assert "no column for smoker" in valued(TAPE.replace("smoker", "x") + ROW).err
    assert "also an input" in run("tape", "tape.csv", "--rate", 0.1, "--out", "tape.csv").err
    assert '0.12 or "12%"' in run("tape", "tape.csv", "--rate", 12, "--out", "out.csv").err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "tape.csv"]
    assert (tmp_path / "out.csv").read_text() == "earlier work"
