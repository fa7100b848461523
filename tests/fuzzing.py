"""Damage good inputs at random: each must give an answer or a ValueError, under a cap on time and memory.

Run `python fuzzing.py FIRST_SEED COUNT` in this folder for a longer run than the tests make.
"""

import io
import json
import random
import re
import resource
import signal
import sys
import tempfile
import traceback
import warnings
import zipfile
from pathlib import Path

import decide
from decide.cases.people import read_people
from decide.files.tables.answers import read_answers
from decide.files.tables.curves import CurveChoice, read_curve
from decide.files.tables.mortality import Choice, read_experience
from decide.files.tables.studies import read_study
from decide.files.tables.trials import Reading
from decide.kinds import build, examples
from preferences import expected_value
from support import FAULTS, ROOT, example

PIECES = [
    *b",;\t\n\"' .-+%0159eE[]{}=#\0\xff<>/",
    "1e999",
    "nan",
    "-1",
    "999999999999999999999",
    "60",
    "age",
    "qx",
    "male",
    "\u2030",
    "\u0663",
    "\u00b2",
    "",
]
VALUES = [
    0,
    -1,
    1,
    0.5,
    1e-300,
    1e18,
    1e400,
    150,
    "",
    "x",
    "5%",
    "soa:885",
    True,
    None,
    [],
    [0],
    [1, 0],
    [[1]],
    {},
    {"a": 1},
]
STORED = ROOT / "tests/stored/1"
TABLES = [*sorted(path for path in FAULTS.iterdir() if path.suffix != ".toml"), STORED / "table.xlsx"]


def damaged(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.9:
        packed, source = io.BytesIO(), zipfile.ZipFile(io.BytesIO(data))
        chosen = rng.choice(
            [name for name in source.namelist() if re.search("sheet|content.xml", name) or rng.random() < 0.3]
        )
        with zipfile.ZipFile(packed, "w") as target:
            for name in source.namelist():
                target.writestr(name, damaged(source.read(name), rng) if name == chosen else source.read(name))
        return packed.getvalue()
    for _ in range(rng.choice([1, 1, 2, 6])):
        start = rng.randrange(len(data) + 1)
        end, piece = start + rng.choice([0, 1, 1, 3, 30]), rng.choice(PIECES)
        piece = bytes([piece]) if isinstance(piece, int) else piece.encode()
        data = data[:start] + rng.choice([piece, piece, piece * 300, data[start:end] * 3]) + data[end:]
    return data


def odd_case(rng):
    case = example(rng.choice(["advice", "advice", "resale", "resale", "combined", "death-bond", "insured-loan"]))
    for _ in range(rng.choice([1, 2])):
        section = rng.choice([each for each in case.values() if isinstance(each, dict) and each])
        section[rng.choice(list(section))] = rng.choice(VALUES)
    return case


def attempt(seed, folder):
    rng, path = random.Random(seed), folder / "input"
    source, read = rng.choice(
        [
            *[
                (
                    rng.choice(TABLES),
                    lambda: decide.read_table(
                        path, sex=rng.choice([None, "male"]), column=rng.choice([None, None, "B"])
                    ),
                )
            ]
            * 4,
            (STORED / "valued.csv", lambda: decide.value_tape(path, folder / "out.csv", 0.1)),
            (STORED / "answers.csv", lambda: read_answers(path, None)),
            (STORED / "choices.csv", lambda: read_study(path, Reading())),
            (STORED / rng.choice(["people.csv", "people.xlsx"]), lambda: read_people(path, expected_value())),
            (STORED / "deaths.csv", lambda: read_experience([path], Choice())),
            (FAULTS / "wide_deaths.csv", lambda: read_experience([path, FAULTS / "wide_exposures.csv"], Choice())),
            (
                FAULTS / rng.choice(sorted(path.name for path in FAULTS.glob("*km_*.csv"))),
                lambda: read_curve(path.read_bytes(), "c", CurveChoice(time_unit="days")),
            ),
            (rng.choice(list(examples().values())), lambda: build(path)),
            (json.dumps(example("advice")), lambda: build(path)),
            ("", lambda: decide.solve(odd_case(rng)).summary()),
        ]
    )
    path.write_bytes(damaged(source.read_bytes() if isinstance(source, Path) else source.encode(), rng))
    read()


def out_of_time(*_):
    raise SystemExit("out of time")


def main(first, count):
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    signal.signal(signal.SIGALRM, out_of_time)
    warnings.simplefilter("ignore")
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            signal.alarm(20)
            try:
                attempt(seed, Path(folder))
            except ValueError:
                pass
            except (Exception, SystemExit):  # noqa: BLE001
                failures += 1
                print(f"seed {seed}: {traceback.format_exc(limit=-2)}", file=sys.stderr)
    signal.alarm(0)
    print(f"{count} inputs, {failures} failures")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
