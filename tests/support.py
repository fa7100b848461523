"""Cases and helpers that the tests share."""

import copy
import shutil
import tomllib
from pathlib import Path

import pytest

from decide.kinds import build, examples, kinds
from problems import Resale
from problems.actuarial import Policy, Prognosis

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
CASES = {name: kind.case for name, kind in kinds().items()}
FAULTS = ROOT / "tests/faults"
MODELS = ("expected-value", "expected-utility", "rank-dependent", "prospect")
BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET_BROWSER = [f"--disable-{part}" for part in ("gpu", "quic", "background-networking", "component-update", "sync")]
SURVIVAL = [0.1717, 0.4850, 0.0572]
_BASE = {
    "problem": "resale",
    "policy": {"benefit": 100, "premium": 1.4817},
    "insured": {"discount_rate": 0.02},
    "prognosis": {"yearly_survival": SURVIVAL},
    "offer": {"price": 80},
    "preference": {"model": "prospect"},
}
TAPE = "id,benefit,premium,age,sex,smoker,life_expectancy_months,price\n"


def shared(name):
    """Return a real file, or skip the test where there is none."""
    if not (path := SHARED / name).exists():
        pytest.skip(f"{name} is not here")
    return path


#: The market in which the example's buyer takes any share, and will always be there.
ANY_SHARE_FOR_SURE = {
    "offers": [{"name": "A", "price": 340_000, "minimum_share": 0}],
    "plan": {"no_buyer_risk": 0, "tolerable_risk": 0},
}


def merged(case, **sections):
    """Return a case with keys added to its sections; None removes a key or a section."""
    case = copy.deepcopy(case)
    for name, keys in sections.items():
        case[name] = {**case.get(name, {}), **keys} if isinstance(keys, dict) else keys
    return case


def base(model="prospect", **sections):
    """The base case of Dębicka and Heilpern (2020)."""
    return merged(merged(_BASE, preference={"model": model}), **sections)


def with_prognosis(prognosis, model="expected-utility", **sections):
    return {**base(model, **sections), "prognosis": prognosis}


def negotiation(model, **sections):
    terms = {"policy": {"surrender_value": 59.2}, "investor": {"discount_rate": 0.01}, "offer": {"price": None}}
    return merged(base(model, problem="negotiation", **terms), **sections)


def fault(name, **sections):
    return merged(tomllib.loads((FAULTS / f"{name}.toml").read_text("utf-8")), **sections)


def example(name, **sections):
    return merged(tomllib.loads(examples()[name]), **sections)


def problem_of(case):
    return build(case)[1].problem


def resale(preference, *, benefit=100, premium=1.4817, survival=SURVIVAL, **terms):
    prognosis = Prognosis.from_yearly_survival(survival)
    terms = {"price": 80, "discount_rate": 0.02, **terms}
    return Resale(policy=Policy(benefit, premium), prognosis=prognosis, preference=preference, **terms)


def advice(model="expected-utility", **sections):
    """A household whose savings last eight months, with one offer."""
    case = tomllib.loads((ROOT / "tests/stored/1/advice.toml").read_text("utf-8"))
    return merged(merged(case, preference={"model": model}, insured={"discount_rate": 0.03}), **sections)


def by_name(result):
    return {option["option"]: option for option in result.options}
