"""Whole answers for a client with several policies."""

from functools import partial
from itertools import product

from experiments.benchmarks.family import Case, whole_answer
from experiments.benchmarks.timing import Line, in_units, timed, unit
from preferences.models import MODELS

POLICIES = [
    {"name": "WL", "benefit": 100_000, "premium": 1800, "surrender_value": 42_000, "loan_rate": 0.06},
    {"name": "UL", "benefit": 250_000, "premium": 9000, "surrender_value": 6000},
    {"name": "Term", "benefit": 150_000, "premium": 1500, "term_years_left": 3, "accelerated_benefit": 70_000},
    {"name": "Old", "benefit": 60_000, "premium": 700, "surrender_value": 20_000, "loan_rate": 0.05},
    {"name": "Group", "benefit": 200_000, "premium": 2400, "term_years_left": 2, "conversion_premium": 11_000},
]


def _case(policies: int, months: int, model: str) -> Case:
    prices = {"UL": 200_000 * 1.15 ** (-months / 12), "Group": 130_000 * 1.2 ** (-months / 12)}
    held = POLICIES[:policies]
    return {
        "problem": "advice",
        "policies": held,
        "insured": {"age": 66, "discount_rate": 0.03},
        "prognosis": {"life_expectancy_months": months, "table": "soa:3265"},
        "household": {"savings": 25_000, "income": 34_000, "spending": 82_000, "essential_share": 0.8},
        "offers": [
            {"policy": each["name"], "price": prices[str(each["name"])]} for each in held if each["name"] in prices
        ],
        "preference": {"model": model},
    }


def compare() -> list[Line]:
    """The slowest of three outlooks under each model, beside one unit."""
    one, lines = unit(), []
    for policies in (3, 5):
        cases = [_case(policies, *each) for each in product((12, 36, 120), MODELS)]
        seconds = max(timed(partial(whole_answer, case), 2)[0] for case in cases)
        work = f"The slowest of {len(cases)} cases with {policies} policies"
        lines.append(in_units(work, seconds, 2, one))
    return lines
