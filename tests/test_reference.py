"""Every public name says what it takes, gives and raises, and its examples run."""

import doctest
import inspect
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typing_extensions import is_typeddict

import decide
import preferences
import problems
from decide.result import Answer

NAMES = {
    name: getattr(module, name)
    for module in (decide, preferences, problems, problems.actuarial)
    for name in module.__all__
    if not is_typeddict(getattr(module, name))  # the schema describes their keys
}


def entries(item, *titles):
    parts = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(item))
    text = "\n".join(body for title, body in zip(parts[1::2], parts[2::2], strict=True) if title in titles)
    return {name for head in re.findall(r"^\S[^:\n]*", text, re.M) for name in head.strip().split(", ")}


@pytest.mark.parametrize("name", NAMES)
def test_it_says_what_it_takes_gives_and_raises(name):
    item = NAMES[name]
    is_answer = inspect.isclass(item) and issubclass(item, Answer)
    taken = {each for each in inspect.signature(item).parameters if not each.startswith("_")}
    assert taken - entries(item, "Parameters", "Attributes") <= {"problem"}
    assert inspect.isclass(item) or entries(item, "Returns")
    assert is_answer or name in ("CaseError", "Linear") or entries(item, "Raises")


@pytest.mark.parametrize("name", [name for name, item in NAMES.items() if ">>>" in item.__doc__])
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    known = {"decide": decide, "preferences": preferences, "np": np, "pd": pd, "Path": Path, "dataclass": dataclass}
    test = doctest.DocTestParser().get_doctest(
        NAMES[name].__doc__, {"__name__": __name__, **known, **NAMES}, name, None, 0
    )
    assert doctest.DocTestRunner().run(test).failed == 0


def test_most_have_an_example():
    assert sum(">>>" in item.__doc__ for item in NAMES.values()) > len(NAMES) / 2
