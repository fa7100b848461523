"""The command from a cold start."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from experiments.benchmarks.timing import IMPORTS, Line, in_units, require, timed, unit


def compare() -> list[Line]:
    """Beside importing the usual scientific libraries."""

    def run(*words: str | Path, text: str = "", **variables: str) -> str:
        variables = {**os.environ, **variables}
        return subprocess.run(words, input=text, capture_output=True, text=True, check=True, env=variables).stdout

    command = Path(sys.executable).with_name("decide")
    case = run(command, "example", "resale")
    time, answer = timed(lambda: run(command, "solve", "-", text=case), 7)
    require("30.2%" in answer, "the paper's share")
    one, case = unit(), run(command, "example", "advice")
    advising, advice = timed(lambda: run(command, "solve", "-", text=case), 7)
    with TemporaryDirectory() as empty:
        compiling, again = timed(lambda: run(command, "solve", "-", text=case, NUMBA_CACHE_DIR=empty), 1)
    require(advice == again, "the advice, once compiled afresh")
    return [
        Line("`decide solve`, cold start", f"`{IMPORTS}`", time, one, 1, "the paper's share"),
        in_units("The same for the advice example", advising, 2, one),
        Line("The same, with the loop yet to be compiled", "20 s", compiling, 20, 1, "the same advice"),
    ]
