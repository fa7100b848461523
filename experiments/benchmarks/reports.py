"""Whole reports, for clients with one to five policies and crossed features."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import decide
from experiments.benchmarks.family import Case
from experiments.benchmarks.policies import POLICIES
from experiments.benchmarks.timing import Line, in_units, timed, unit
from preferences.models import MODELS

_CASES = 40
_FEATURES: dict[str, Any] = {
    "tax": {"basis": 30_000, "income_rate": 0.22, "gains_rate": 0.15},
    "survivor": {"age": 63, "sex": "female", "income": 28_000, "spending": 45_000},
    "home": {"value": 350_000, "mortgage": 40_000},
    "credit": [{"name": "Card", "limit": 15_000, "rate": 0.22}],
    "medicaid": {"funeral_allowance": 10_000},
}


def crossed(seed: int) -> Case:
    """Return a case that has each feature with a chance of two in five, and offers for about half of its policies."""
    random = np.random.default_rng(seed)
    months = int(random.choice([6, 12, 24, 60, 120, 180]))
    held: list[Any] = [POLICIES[at] for at in random.permutation(len(POLICIES))[: 1 + seed % len(POLICIES)]]
    offers = [
        {"policy": each["name"], "price": 0.75 * each["benefit"] * 1.15 ** (-months / 12)}
        | ({"minimum_share": 0.2} if random.random() < 0.3 else {})
        for each in held
        if random.random() < 0.6
    ]
    return {
        "problem": "advice",
        "policies": held,
        "offers": offers,
        "insured": {"age": int(random.integers(55, 81)), "discount_rate": 0.03},
        "prognosis": {"life_expectancy_months": months, "table": "soa:3265"},
        "household": {"savings": 1000 * int(random.integers(5, 200)), "income": 34_000, "spending": 82_000},
        "preference": {"model": list(MODELS)[seed % len(MODELS)]},
        "report": {"currency": "$"},
        **{name: keys for name, keys in _FEATURES.items() if random.random() < 0.4},
    }


def _report(case: Case) -> str:
    return decide.solve(case).report()


def compare() -> list[Line]:
    """Beside one unit. The largest case has five policies, twenty offers and a healthy insured of 30."""
    at_first = unit()
    times = [timed(partial(_report, crossed(seed)), 2)[0] for seed in range(_CASES)]
    largest, _ = timed(partial(_report, json.loads(Path(__file__).with_name("largest.json").read_text("utf-8"))), 2)
    one = min(at_first, unit())
    lines = [
        (f"The median of {_CASES} reports", float(np.median(times)), 1.5),
        ("The slowest", max(times), 6),
        ("The largest case's report", largest, 15),
    ]
    return [in_units(work, seconds, goal, one) for work, seconds, goal in lines]
