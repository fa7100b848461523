"""A bug, ours or a plug-in's, is never reported as the user's mistake."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest

import decide
import preferences
import problems
from problems.actuarial import Policy
from support import advice, base


@dataclass
class Flawed(problems.Problem):
    preference: preferences.Preference
    shape: str = "sound"

    def scenarios(self, decision):
        if self.shape == "refused":
            raise ValueError("shape must be sound")
        if self.shape == "broken":
            np.broadcast(np.zeros(2), np.zeros(3))  # its message begins with "shape" too
        return problems.Scenarios.dated([1.0], [[decision]])


def flawed(shape):
    decide.register("flawed", Flawed)
    return {"problem": "flawed", "shape": shape, "preference": {"model": "expected-value"}}


ENTRANCES = [
    decide.solve,
    decide.compare,
    lambda case: decide.sweep(case, {"preference.model": ["prospect"]}),
]


@pytest.mark.parametrize("enter", ENTRANCES)
def test_a_plugins_bug_keeps_its_traceback(enter):
    with pytest.raises(ValueError, match="shape mismatch") as raised:
        enter(flawed("broken"))
    assert (raised.type, raised.traceback[-1].name) == (ValueError, "scenarios")


@pytest.mark.parametrize("enter", ENTRANCES)
@pytest.mark.parametrize("place", ["decide.cases.sales.build_policy", "decide.solvers.pruning.maximise"])
def test_so_does_ours_though_it_begins_with_a_key(enter, place, monkeypatch):
    def bug(*_, **__):
        raise ValueError("premium has gone astray")

    monkeypatch.setattr(place, bug)
    with pytest.raises(ValueError, match="astray") as raised:
        enter(advice())
    assert raised.type is ValueError


def test_the_command_does_not_hide_a_bug(run):
    with pytest.raises(ValueError, match="shape mismatch"):
        run("solve", flawed("broken"))
    assert run("solve", flawed("refused")).code == 2


def test_a_plugins_message_that_begins_with_its_field_is_laid_there():
    with pytest.raises(decide.CaseError) as raised:
        decide.solve(flawed("refused"))
    assert raised.value.errors == [{"code": "invalid", "field": "shape", "message": "shape must be sound"}]
    assert decide.sweep(flawed("sound"), {"shape": ["refused"]})["error"].tolist() == ["shape must be sound"]


def test_errors_carry_their_field_to_another_process():
    with pytest.raises(ValueError, match="loan is not below") as of_object:
        Policy(100, 1, loan=200)
    with pytest.raises(decide.CaseError) as of_case:
        decide.solve(base(policy={"loan": 200}))
    assert pickle.loads(pickle.dumps(of_object.value)).field == "loan"
    assert pickle.loads(pickle.dumps(of_case.value)).errors[0]["field"] == "policy.loan"
