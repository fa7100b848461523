"""Utilities, weightings and kinds of case from outside the packages."""

import io
import os
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import decide
import preferences
import problems
import reference
from support import base, negotiation

PLUGIN = """
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import decide, preferences, problems


@dataclass(frozen=True)
class Logarithmic(preferences.Utility):
    fortune: float

    def __call__(self, amount):
        return np.log1p(amount / self.fortune)


@dataclass
class Bet(problems.Problem):
    preference: preferences.Preference
    chance: float
    limit: float = 90
    decision = "stake"

    def __post_init__(self):
        if not 0 < self.chance < 1:
            raise ValueError("chance must lie between 0 and 1")

    def bounds(self):
        return 0, self.limit

    def scenarios(self, stake):
        return problems.Scenarios.dated([self.chance, 1 - self.chance], [[stake], [-stake]])


decide.register("log", Logarithmic)
decide.register("Coin Toss", Bet)
"""
BET = {
    "problem": "coin-toss",
    "chance": "60%",
    "preference": {"model": "expected-utility", "utility": "log", "fortune": 100},
}


@dataclass(frozen=True)
class KoszegiRabin(preferences.Weighting):
    strength: float = 0.5

    def __call__(self, p):
        return p - self.strength * p * (1 - p)


@pytest.fixture
def extended(run, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    return lambda *arguments: run("--plugin", "mine.py", *arguments)


def test_a_kind_from_outside_runs_through_every_command(extended, tmp_path):
    # Kelly's stake is (2p − 1) times the fortune.
    solved = extended("solve", BET, "--json", "--report", "bet.html").json()
    assert (solved["problem"], solved["stake"]) == ("coin-toss", approx(20, abs=1e-5))
    assert "The best stake is 20" in (tmp_path / "bet.html").read_text()
    swept = extended(
        "sweep", BET, "--vary", "chance=0.6,0.7", "--vary", "preference.fortune=100,200", "--plot", "a.png"
    )
    assert pd.read_csv(io.StringIO(swept.out))["stake"].tolist() == approx([20, 40, 40, 80], abs=1e-4)
    compared = extended("compare", BET, "--models", "expected-value,log", "--json").json()
    assert compared["regret"]["expected-value"]["log"] == approx(0.2 * (90 - 20), abs=1e-4)
    schema = extended("schema").json()["$defs"]
    assert schema["BetCase"]["required"] == ["problem", "chance", "preference"]
    assert "fortune" in schema["PreferenceSection"]["properties"]


def test_workers_get_the_plug_ins_without_the_file(extended):
    vary = ("sweep", BET, "--vary", "chance=0.55:0.9:12")
    assert extended(*vary, "--workers", 1).out == extended(*vary).out != ""


def test_faults_of_a_registered_case_have_their_keys(extended):
    assert "chance must lie" in extended("solve", BET, "--set", "chance=2").err
    for change, field in [({"chance": 2}, "chance"), ({"chance": None}, "chance"), ({"limt": 1}, "limt")]:
        with pytest.raises(decide.CaseError) as raised:
            decide.solve(BET | change)
        assert raised.value.errors[0]["field"] == field
    assert "preference.fortune is missing" in extended("solve", BET, "--set", "preference.fortune=").err


def test_a_sweep_does_not_resume_from_other_code(extended, tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    extended("schema")
    with pytest.raises(KeyboardInterrupt):
        decide.sweep(BET, {"chance": [0.6]}, out="out.csv", progress=interrupt)
    (tmp_path / "mine.py").write_text(PLUGIN.replace("amount / self.fortune", "amount / (2 * self.fortune)"))
    extended("sweep", BET, "--vary", "chance=0.6", "--out", "out.csv")
    assert pd.read_csv("out.csv")["stake"].item() == approx(40, abs=1e-4)


@pytest.mark.parametrize("model", ["rank-dependent", "prospect"])
def test_a_registered_weighting_in_a_built_in_kind(model):
    decide.register("koszegi-rabin", KoszegiRabin)
    preference, grid = {"weighting": "koszegi-rabin", "strength": 0.8}, np.linspace(0, 1, 10_001)
    values = reference.resale_value(
        grid, 80, (reference.preference_parts(model, 1.4817)[0], KoszegiRabin(0.8), KoszegiRabin(0.8))
    )
    result = decide.solve(base(model, preference=preference))
    assert (result.share, result.warnings) == (approx(grid[values.argmax()], abs=1e-4), [])
    assert decide.sweep(base(model, preference=preference), {"preference.strength": [0, 0.8]})["share"][1] == approx(
        result.share
    )
    assert "strength has no effect" in decide.solve(base(model, preference={"strength": 0.8})).warnings[0]
    timid = negotiation(
        model, investor={"preference": {"model": "rank-dependent", **preference}}, negotiation={"points": 3}
    )
    assert decide.solve(timid).investor["payoff"] == "certainty_equivalent"


def test_a_field_may_share_a_built_in_key_and_have_another_range():
    @dataclass
    class Tilted(preferences.Weighting):
        delta: float = 0.0

        def __call__(self, p):
            return p + self.delta * p * (1 - p)

    decide.register("tilted", Tilted)
    decide.register("kr", KoszegiRabin)
    tilted = decide.solve(base(preference={"weighting": "tilted", "delta": -0.5}))
    assert tilted.value == approx(decide.solve(base(preference={"weighting": "kr"})).value)
    with pytest.raises(decide.CaseError, match=r"preference\.delta is -0\.5"):
        decide.solve(base(preference={"weighting": "prelec", "delta": -0.5}))


def test_what_cannot_be_registered_says_why():
    @dataclass
    class Unfinished(problems.Problem):
        size: float

    @dataclass(frozen=True)
    class Gridded(KoszegiRabin):
        grid: np.ndarray = None

    @dataclass(frozen=True)
    class Clashing(KoszegiRabin):
        model: str = ""

    decide.register("kr", KoszegiRabin)
    decide.register("kr", KoszegiRabin)
    for name, cls, words in [
        ("tk", KoszegiRabin, "already a weighting"),
        ("kr", Clashing, "already a weighting"),
        ("x", KoszegiRabin(), "give a dataclass"),
        ("x", Unfinished, "define its scenarios"),
        ("x", Gridded, "'grid' of Gridded has a type"),
        ("x", Clashing, "'model' of Clashing"),
    ]:
        with pytest.raises(ValueError, match=words):
            decide.register(name, cls)


def test_a_file_that_fails_is_named_with_its_line(run, tmp_path):
    (tmp_path / "bad.py").write_text("import decide\n1 / 0\n")
    done = run("--plugin", "bad.py", "schema")
    assert (done.code, "bad.py, line 2 failed: ZeroDivisionError" in done.err) == (2, True)
    assert "no file" in run("--plugin", "none.py", "schema").err


def test_an_installed_package_registers_through_its_entry_point(tmp_path):
    (tmp_path / "bets.py").write_text(PLUGIN)
    (info := tmp_path / "bets-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: bets\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[decide.plugins]\nbroken = not_there\nbets = bets\n")
    code, paths = f"import decide; print(decide.solve({BET!r}).stake)", {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | paths)
    assert float(done.stdout) == approx(20, abs=1e-4)
    assert "the plug-in broken" in done.stderr


def test_the_version_and_the_short_help(run):
    assert run("--version").out == f"decide {decide.__version__}\n"
    assert "--show-completion" in run("-h").out
    assert "--report" in run("solve", "-h").out
