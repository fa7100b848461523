"""The command from a cold start."""

import subprocess
import sys
from pathlib import Path

from experiments.benchmarks.timing import IMPORTS, Line, require, timed, unit


def compare() -> list[Line]:
    """Beside importing the usual scientific libraries."""

    def run(*words: str | Path, text: str = "") -> str:
        return subprocess.run(words, input=text, capture_output=True, text=True, check=True).stdout

    command = Path(sys.executable).with_name("decide")
    case = run(command, "example", "resale")
    time, answer = timed(lambda: run(command, "solve", "-", text=case), 7)
    require("30.2%" in answer, "the paper's share")
    return [Line("`decide solve`, cold start", f"`{IMPORTS}`", time, unit(), 1, "the paper's share")]
