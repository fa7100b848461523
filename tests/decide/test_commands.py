import json
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import decide
from preferences.estimation.fitting import questions
from support import CASES, MODELS, base, example, negotiation, shared


@pytest.mark.parametrize("name", CASES)
def test_each_example_solves_as_text_and_as_json(run, name):
    assert name in run("example").out
    text = run("example", name).out
    data = run("solve", "-", "--json", stdin=text).json()
    assert data == json.loads(json.dumps(decide.solve(example(name)).to_dict(), allow_nan=False))
    assert (data["problem"], type(data["warnings"])) == (name, list)
    assert run("solve", "-", stdin=text).out.count("\n") > 5


def test_the_answer_can_be_read_aloud(run):
    text = run("solve", example("resale"), "--set", "offer.price=85", "--set", "offer.price=80", "--prove").out
    for words in (
        "sell 30.2% of the policy",
        "24.17 in cash now",
        "heirs keep 69.79",
        "still due is 1.03",
        "gives up 4.74",
        "changes at a price of 20.56",
        "Proved",
    ):
        assert words in text


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots_in_each_format(run, tmp_path, ending, start):
    assert run("solve", negotiation("prospect"), "--plot", f"plot.{ending}").code == 0
    assert (tmp_path / f"plot.{ending}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    "options", [["--plot", "a.gif"], ["--plot", "no/such.png"], ["--set", "price"], ["--solver", "magic"]]
)
def test_bad_options_are_refused_before_any_output(run, options):
    done = run("solve", base(), *options)
    assert (done.code, done.out) == (2, "")


def test_plain_numbers_import_nothing_heavy():
    code = f"import sys, decide.commands; decide.solve({base()!r}, 'piecewise').summary(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"cvxpy", "pymoo", "matplotlib", "pandas", "scipy"}.isdisjoint(modules)


def test_solving_from_several_threads_is_safe():
    jobs = [(base(model, offer={"price": price}), "piecewise") for model in MODELS for price in (30, 80)]
    jobs += [(base("rank-dependent", offer={"price": price}), "convex") for price in range(50, 90, 5)]
    jobs += [(negotiation("prospect", negotiation={"points": 6}), "nsga2")] * 2 + [
        (example(name), "auto") for name in CASES
    ]

    def solved(job):
        return decide.solve(*job).to_dict()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(solved, jobs)) == list(map(solved, jobs))


def test_elicit_from_the_terminal_and_from_a_file(run, tmp_path):
    # Someone with a square-root utility of gains and losses, and no weighting or loss aversion.
    roots = [
        g.chance * g.better**0.5 + (1 - g.chance) * np.sign(g.worse) * abs(g.worse) ** 0.5 for g in questions(1000)
    ]
    answers = [f"{root * abs(root):.2f}" for root in roots]
    typed = run(
        "elicit", stdin="\n".join(["1,000", *answers[:5], *(a.lstrip("-") for a in answers[5:8]), *answers[8:]])
    )
    pasted = typed.out[typed.out.index("[preference]") :]
    assert tomllib.loads(pasted)["preference"] == approx(
        {"model": "prospect", "curvature": 0.5, "gamma": 1, "gamma_loss": 1, "loss_aversion": 1}, abs=0.002
    )
    assert run("elicit", "--stake", 1000, "--template", "form.csv").code == 0
    header, *rows = (tmp_path / "form.csv").read_text().splitlines()
    (tmp_path / "form.csv").write_text(
        "\n".join([header, *(row.replace(",,", f",{a},") for row, a in zip(rows, answers, strict=True))])
    )
    assert run("elicit", "--answers", "form.csv").out == typed.out
    assert "may hold answers" in run("elicit", "--stake", 1000, "--template", "form.csv").err
    assert "ended early" in run("elicit", "--stake", 1000, stdin="300\n").err
    assert decide.solve({**base(), **tomllib.loads(pasted)}).warnings == []


def test_forecast_of_england_and_wales(run):
    fit = run("forecast", shared("data/ew_male_1961_2011.csv"), "--ages", "55:89", "--json").json()
    assert (fit["deviance"], fit["log_likelihood"]) == approx((11_534.14, -15_163.78), abs=0.005)
    assert (fit["parameters"], fit["k"][0], fit["k"][-1]) == approx((119, 11.422, -21.758), abs=5e-4)


def test_forecast_of_the_hmd_files_and_of_a_cause_of_death(run):
    pair = [shared(f"data/formats/GBR_{name}_1x1.txt") for name in ("Deaths", "Exposures")]
    assert "--sex" in run("forecast", *pair).err
    assert run("forecast", *pair, "--sex", "male", "--out", "all.csv", "--json").json()["converged"]
    options = ["--sex", "male", "--deaths", "lung_cancer", "--coding-changes", "1968,1979,2001", "--arima", "1,1,0"]
    cause = run(
        "forecast",
        shared("data/uk_cause_of_death_1965_2012.csv"),
        *options,
        "--out",
        "cause.xlsx",
        "--plot",
        "fit.png",
        "--json",
    ).json()
    assert (cause["converged"], 2000 in cause["years"], cause["ages"]) == (True, False, [0, 5, 40, 65])
    covers = decide.solve(example("insured-loan", cover={"table": "all.csv", "cause_table": "cause.xlsx"})).covers
    assert 0.03 < covers["cause"]["premium"] / covers["death"]["premium"] < 0.2


@pytest.mark.parametrize("layout", ["long", "hmd"])
def test_a_forecast_writes_a_table_that_a_case_reads_back(run, tmp_path, layout):
    cells = [
        (year, age, 1e6 * np.exp(-10 + 0.09 * age - 0.02 * (year - 2000)))
        for year in range(2000, 2010)
        if year != 2004
        for age in range(55, 90)
    ]
    if layout == "long":
        files = {
            "long.csv": "Year;Age;Deaths;Exposure\n"
            + "".join(f"{y};{a};{d:.6f};1 000 000\n" for y, a, d in cells).replace(".", ",")
        }
    else:
        header = "Atlantis, {} (period 1x1)\n\n Year Age Female Male Total\n"
        files = {
            "e.txt": header.format("Exposure to risk") + "".join(f" {y} {a} . 1000000.00 .\n" for y, a, _ in cells),
            "d.txt": header.format("Deaths") + "".join(f" {y} {a} . {d:.6f} .\n" for y, a, d in cells),
        }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert run("forecast", *files, "--sex", "M", "--out", "table.csv", "--year", 2020, "--plot", "fit.svg").code == 0
    case = example("insured-loan", loan={"years": 1}, cover={"table": "table.csv", "cause_table": None})
    assert decide.solve(case).premium == approx(214_000 / 1.02 * -np.expm1(-np.exp(-10 + 5.4 - 0.4)))
    assert (
        decide.solve(
            example("death-bond", policy={"table": "table.csv", "issue_age": 55}, insured={"age": 70})
        ).warnings
        == []
    )


def test_a_reader_that_stops_early_does_not_cost_the_plot(run, tmp_path, monkeypatch):
    def stopped(_):
        raise BrokenPipeError

    monkeypatch.setattr("decide.commands.common.print_json", stopped)
    run("solve", example("resale"), "--json", "--plot", tmp_path / "plot.png")
    assert (tmp_path / "plot.png").stat().st_size > 1000
