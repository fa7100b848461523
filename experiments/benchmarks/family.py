"""A seeded family of the cases that people really have."""

from itertools import product
from typing import Any, TypeAlias

import numpy as np

import decide
from preferences.models import MODELS

Case: TypeAlias = dict[str, Any]
_MONTHS = (6, 24, 60, 120, 180)


def family(problem: str, *, household: bool, seed: int = 0) -> list[Case]:
    """Return a case for each life expectancy, with and without a table, under each model and basis."""
    random = np.random.default_rng(seed)
    bases = [None] if household else ["cash-flows", "present-value"]
    cases = []
    for months, has_table, model, basis in product(_MONTHS, (True, False), MODELS, bases):
        benefit = 50_000 * int(random.integers(4, 21))
        premium = round(benefit * random.uniform(0.004, 0.015 if months > 60 else 0.04))
        price = round(benefit * random.uniform(0.6, 0.9) * 1.12 ** (-months / 12))
        case: Case = {
            "problem": problem,
            "policy": {"benefit": benefit, "premium": premium, "premium_growth": float(random.choice([0, 0.03, 0.06]))},
            "insured": {"age": int(random.integers(60, 81)), "discount_rate": 0.03},
            "prognosis": {"life_expectancy_months": months, "table": "soa:3265" if has_table else None},
            "preference": {"model": model, "basis": basis},
        }
        if household:
            income = 1000 * int(random.integers(15, 60))
            spending = round(income * random.uniform(1, 3))
            case["household"] = {
                "savings": 1000 * int(random.integers(10, 400)),
                "income": income,
                "spending": spending,
            }
        if problem == "advice":
            case["policy"]["surrender_value"] = price // 4
            case["offers"] = [{"name": "A", "price": price}]
        else:
            case["offer"], case["investor"] = {"price": price}, {"discount_rate": 0.08}
        cases.append(case)
    return cases


def whole_answer(case: Case) -> dict[str, Any]:
    """Solve a case, with every part that a result leaves until it is asked for."""
    return decide.solve(case).to_dict()
