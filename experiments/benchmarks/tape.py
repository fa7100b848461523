"""A tape, from its CSV file to the valued CSV file."""

import csv
import tempfile
from collections.abc import Callable
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

import decide
from experiments.benchmarks.timing import Array, Line, require, timed
from problems.actuarial import soa_table

_FOLDER = tempfile.TemporaryDirectory()
_TAPE, _OUT = Path(_FOLDER.name) / "tape.csv", Path(_FOLDER.name) / "out.csv"
_WORKBOOK = _TAPE.with_suffix(".xlsx")
_SAMPLE = 3000


def ours(scale: int) -> Callable[[], Any]:
    """Return the work of valuing 100,000 policies: two multipliers, two values and an IRR for each."""
    random = np.random.default_rng(0)
    with _TAPE.open("w", newline="") as file:
        file.write("id,benefit,premium,age,sex,smoker,life_expectancy_months,price\n")
        for start in range(0, 100_000 * scale, 10_000):
            benefit = 1000 * random.integers(100, 2000, 10_000)
            columns: list[Array] = [
                np.char.add("P", (start + np.arange(10_000)).astype(str)),
                benefit,
                (benefit * random.uniform(0, 0.05, 10_000)).round(2),
                random.integers(60, 90, 10_000),
                random.choice(["M", "F"], 10_000),
                random.choice(["N", "Y"], 10_000, p=[0.8, 0.2]),
                random.integers(12, 142, 10_000),
                (benefit * random.uniform(0.1, 0.5, 10_000)).astype(int),
            ]
            csv.writer(file).writerows(zip(*(column.tolist() for column in columns), strict=True))
    return lambda: decide.value_tape(_TAPE, _OUT, 0.12)


@cache
def _cumulated_hazard(sex: str, smoker: str, age: int) -> tuple[Array, Array, Array]:
    """By month: that hazard, the part that is left as the last year's deaths come evenly, and the time in years."""
    q = soa_table(3265 + (sex == "F") + 2 * (smoker == "Y")).rates(age, age)
    hazard = np.append(0, np.cumsum(np.repeat(-np.log1p(-q[:-1]) / 12, 12)))
    left = np.append(np.ones(len(hazard)), np.arange(11, -1, -1) / 12)
    return np.pad(hazard, (0, 12), "edge"), left, np.arange(len(left)) / 12


def _one(row: dict[str, str]) -> list[float]:
    from scipy.optimize import brentq

    hazard, left, years = _cumulated_hazard(row["sex"], row["smoker"], int(row["age"]))
    months, benefit, premium, price = (
        float(row[key]) for key in ("life_expectancy_months", "benefit", "premium", "price")
    )

    def flows(expectancy: float) -> tuple[float, Array]:
        multiplier = np.exp(brentq(lambda m: np.exp(-np.exp(m) * hazard) @ left - 0.5 - expectancy, -5, 9, xtol=1e-8))
        alive = np.exp(-multiplier * hazard) * left
        net = -premium / 12 * alive
        net[1:] += benefit * (alive[:-1] - alive[1:])
        return multiplier, net

    (multiplier, net), (_, longer), factors = flows(months), flows(1.25 * months), 1.12**-years
    force = brentq(lambda force: net @ np.exp(-force * years) - price, -0.3, 10, xtol=1e-8)
    return [multiplier, float(net @ factors), np.expm1(force), float(longer @ factors)]


def compare() -> list[Line]:
    """Beside `brentq` on monthly NumPy arrays for each policy."""

    def peer() -> list[list[float]]:
        with _TAPE.open() as source, (_OUT.parent / "peer.csv").open("w", newline="") as target:
            rows = list(islice(csv.DictReader(source), _SAMPLE))
            valued_rows = list(map(_one, rows))
            csv.writer(target).writerows([*row.values(), *each] for row, each in zip(rows, valued_rows, strict=True))
        return valued_rows

    work = ours(1)
    turns = [(timed(work, 1)[0], timed(peer, 1)[0]) for _ in range(10)]  # in turn, so that a slow spell hits both
    (time, theirs), expected = np.min(turns, axis=0), peer()
    found = np.loadtxt(_OUT, delimiter=",", skiprows=1, usecols=range(8, 12), max_rows=_SAMPLE)
    gaps = np.abs(found - expected).max(axis=0)
    require(
        np.allclose(found, expected, rtol=1e-5, atol=1e-6 * np.array([1, 1e4, 1, 1e4])), f"the largest gaps are {gaps}"
    )
    beside = f"`brentq` and NumPy for each ({_SAMPLE:,} timed)"
    return [
        Line("A tape of 100,000 policies", beside, time, theirs * 100_000 / _SAMPLE, 30, f"values within {gaps[1]:.3f}")
    ]


def our_workbook(scale: int) -> Callable[[], Any]:
    """Return the same work from one xlsx file to another."""
    import xlsxwriter

    ours(scale)
    with (
        _TAPE.open() as source,
        xlsxwriter.Workbook(_WORKBOOK, {"constant_memory": True, "strings_to_numbers": True}) as book,
    ):
        sheet = book.add_worksheet()
        for number, row in enumerate(csv.reader(source)):
            sheet.write_row(number, 0, row)
    return lambda: decide.value_tape(_WORKBOOK, _OUT.with_suffix(".xlsx"), 0.12)


def compare_workbook() -> list[Line]:
    """Beside pandas with openpyxl, which only reads the tape and writes a table like ours."""
    import pandas as pd

    time, _ = timed(our_workbook(1), 2)
    decide.value_tape(_TAPE, _OUT, 0.12)
    valued, written = pd.read_csv(_OUT), pd.read_excel(_OUT.with_suffix(".xlsx"), engine="calamine")
    reading, _ = timed(lambda: pd.read_excel(_WORKBOOK, engine="openpyxl"), 1)
    writing, _ = timed(lambda: valued.to_excel(_OUT.with_name("peer.xlsx"), engine="openpyxl", index=False), 1)
    numbers = valued.select_dtypes("number").columns
    require(np.allclose(written[numbers], valued[numbers], rtol=1e-10, equal_nan=True), "the values in the two formats")
    work, beside = "The same tape as xlsx, in and out", "pandas with openpyxl, only reading and writing"
    return [Line(work, beside, time, reading + writing, 3, "as from CSV")]
