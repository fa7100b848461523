"""Whole answers, as `to_dict()` gives them, to the family's cases."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from decide.kinds import build
from experiments.benchmarks.family import Case, family, whole_answer
from experiments.benchmarks.households import budget_value
from experiments.benchmarks.timing import Line, in_units, require, timed, unit
from problems.moves import Effect
from problems.negotiation import Parties

_GRID = np.linspace(0, 1, 201)


def _times(cases: list[Case]) -> list[float]:
    """Time each case, and check its shares against a grid."""
    times = []
    for case in cases:
        seconds, answer = timed(partial(whole_answer, case), 2)
        times.append(seconds)
        for found, others in _beside_a_grid(case, answer):
            require(max(others) <= found + 1e-8 * abs(found), f"a grid beats {case}")
    return times


def _beside_a_grid(case: Case, answer: dict[str, Any]) -> list[tuple[float, Any]]:
    """Pairs of the value at a share of ours, and those at other shares. A household's are by the peer's budget."""
    problem = build(case)[1].problem
    if case["problem"] == "resale":
        return [(answer["value"], problem.value(_GRID))]
    if "household" in case:
        value = np.vectorize(budget_value(problem, case["preference"]["model"]))
    else:
        seller = Parties(problem).seller

        def value(cash: Any, kept: Any) -> Any:  # type: ignore[misc]
            return seller.valuation(seller.amounts(Effect(cash[:, None], kept=kept[:, None]))).ravel()

    if case["problem"] == "advice":
        return [(answer["best"]["value"], value(_GRID * case["offers"][0]["price"], 1 - _GRID))]
    pairs = []
    for deal in [*answer["front"][::20], *([answer["deals"]["nash"]] if answer["deals"] else [])]:
        cash = np.append(_GRID * answer["price_range"]["ceiling"] - deal["investor"], deal["share"] * deal["price"])
        values = value(cash[cash >= 0], 1 - np.append(_GRID, deal["share"])[cash >= 0])
        pairs.append((values[-1], values))
    return pairs


def compare() -> list[Line]:
    """Beside one unit: the time to import NumPy, pandas and SciPy's optimisers."""
    at_first = unit()
    advised, resales = family("advice", household=True), _times(family("resale", household=False))
    plans, with_no_table = (
        _times([case for case in advised if bool(case["prognosis"]["table"]) == has_table])
        for has_table in (True, False)
    )
    without, with_household = (_times(family("negotiation", household=each)) for each in (False, True))
    one = min(at_first, unit())  # a slow moment must not flatter us
    lines = [
        (f"The slowest of {len(plans)} advice cases with a table", max(plans), 2),
        (f"The slowest of {len(with_no_table)} with no table", max(with_no_table), 2),
        ("The median of both", float(np.median([*plans, *with_no_table])), 0.3),
        (f"The slowest of {len(resales)} resales", max(resales), 2),
        ("Their median", float(np.median(resales)), 0.2),
        (f"The slowest of {len(without)} negotiations", max(without), 4),
        (f"The slowest of {len(with_household)} with a household", max(with_household), 3),
    ]
    return [in_units(work, seconds, goal, one, "no grid is better") for work, seconds, goal in lines]


def our_negotiation(scale: int) -> Callable[[], Any]:
    """Return the work of a household's negotiation with 100 points, under prospect theory and with a table."""
    case = family("negotiation", household=True)[19] | {"negotiation": {"points": 100 * scale}}
    return partial(whole_answer, case)
