"""The loop as machine code: when it is loaded, what it says, and where it is kept."""

import json
import os
import subprocess
import sys
import textwrap

import pytest
from pytest import approx

import decide
from support import ROOT, fault

_SMALL = """
    import sys
    import numpy as np
    from problems.compiling import compiled
    from rules import twice

    def fill(out):
        out[0] = twice(3.0)

    sys.stderr.isatty = lambda: True
    compiled(fill)(out := np.zeros(1))
    print(out[0])
"""


def python(*arguments, folder=ROOT, **variables):
    variables = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"} | variables
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=variables, capture_output=True, text=True)


@pytest.mark.parametrize(("example", "is_loaded"), [("resale", False), ("negotiation", False), ("advice", True)])
@pytest.mark.slow
def test_only_a_household_loads_numba(example, is_loaded):
    solving = f"decide.solve(tomllib.loads(examples()[{example!r}])).summary()"
    code = f"import sys, tomllib, decide; from decide.kinds import examples; {solving}; print('numba' in sys.modules)"
    assert python("-c", code).stdout.split() == [str(is_loaded)]


@pytest.mark.slow
def test_it_says_when_it_compiles_and_sees_a_change_in_another_file(tmp_path):
    (tmp_path / "main.py").write_text(textwrap.dedent(_SMALL))
    seen = []
    for factor in (2, 2, 5):
        (tmp_path / "rules.py").write_text(f"FACTOR = {factor}\ndef twice(x):\n    return FACTOR * x\n")
        done = python("main.py", folder=tmp_path)
        seen.append((done.stdout.strip(), "Compiling" in done.stderr))
    assert seen == [("6.0", True), ("6.0", False), ("15.0", True)]


def test_it_works_where_nothing_can_be_written(tmp_path):
    (tmp_path / "main.py").write_text(textwrap.dedent(_SMALL))
    (tmp_path / "rules.py").write_text("def twice(x):\n    return 2 * x\n")
    (blocked := tmp_path / "__pycache__").write_text("A file, so that not even root can make a folder here.")
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    assert python("main.py", folder=tmp_path, **places).stdout.strip() == "6.0"


def test_it_gives_the_same_as_plain_python():
    case = fault("plan_borrow", plan={"given": [{"option": "borrow"}, {"option": "A", "when": "needed"}]})
    case["prognosis"] = {"yearly_survival": [0.5] * 2}
    code = f"""if True:
        import json, decide.kinds
        from decide.kinds.advice.given import given_plan
        from decide.kinds.selling.client import Client
        from problems.planning import given_steps
        client = Client(decide.kinds.build({case!r})[1].problem)
        plan = given_plan(client, given_steps(client.advice.plan))
        print(json.dumps(client.outcomes(client.written_out([plan])).value.item()))
    """
    done = python("-W", "error", "-c", code, NUMBA_DISABLE_JIT="1")
    assert json.loads(done.stdout) == approx(decide.solve(case).given["value"], rel=1e-12)
