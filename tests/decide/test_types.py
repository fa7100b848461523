"""Results are typed data, and their types are true."""

import os
import pickle
import subprocess
import sys
from dataclasses import FrozenInstanceError
from typing import get_type_hints

import pytest
from pydantic import TypeAdapter

import decide
from support import CASES, ROOT, example, negotiation

PROGRAM = """
from typing import assert_type

import decide
import problems


def read(sale: problems.Resale, deal: problems.Negotiation, own: problems.Problem) -> None:
    assert_type(decide.solve(sale, "piecewise", prove=True).share, float)
    assert_type(decide.solve(sale).alternatives[0]["equivalent_price"], float | None)
    assert_type(decide.solve(deal).deals["nash"]["price"], float)
    assert_type(decide.solve(own).decision, float)
    assert_type(decide.solve("case.toml"), decide.Result)
    decide.solve(sale).shaer
"""


@pytest.mark.parametrize("case", [*map(example, CASES), negotiation("prospect", offer={"price": 85, "share": 0.2})])
def test_each_key_is_an_attribute_of_its_declared_type(case):
    result = decide.solve(case)
    for key, value in result.to_dict().items():
        member = getattr(type(result), key, None)
        lazy = getattr(member, "func", None) or getattr(member, "fget", None)
        declared = get_type_hints(lazy)["return"] if lazy else get_type_hints(type(result))[key]
        assert TypeAdapter(declared).validate_python(getattr(result, key), strict=True) == value
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    with pytest.raises(FrozenInstanceError):
        result.problem = "other"


@pytest.mark.slow
def test_a_type_checker_knows_the_attributes(tmp_path):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", f"--cache-dir={ROOT / '.mypy_cache'}", program]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, env=os.environ | {"MYPYPATH": str(ROOT)})
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert len(errors) == 1, done.stdout
    assert '"ResaleResult" has no attribute "shaer"' in errors[0]
