"""What a user's own criterion costs, and a user's own chain of states."""

import tomllib
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import decide
import preferences
from decide.kinds import examples
from experiments.benchmarks.family import Case, whole_answer
from experiments.benchmarks.timing import Array, Line, in_units, require, timed, tk, unit

_REPEATS = 5
_STATES = {"well": {"well": 0.93, "ill": 0.04, "dead": 0.03}, "ill": {"well": 0.2, "ill": 0.6, "dead": 0.2}}


@dataclass(frozen=True)
class Downside(preferences.Criterion):
    """The mean, less half the mean shortfall from it."""

    def __call__(self, worths: Array, probabilities: Array) -> Array:
        mean = (worths * probabilities).sum(axis=-1)
        return np.asarray(mean - 0.5 * (np.maximum(mean[..., None] - worths, 0) * probabilities).sum(axis=-1))


@dataclass(frozen=True)
class Ranked(preferences.Criterion):
    """Rank dependence as a user would write it. It sorts, and must give the built-in model's answer."""

    def __call__(self, worths: Array, probabilities: Array) -> Array:
        order = np.argsort(-worths, axis=-1)
        better = np.cumsum(np.take_along_axis(probabilities, order, axis=-1), axis=-1)
        weights = np.diff(tk(better / better[..., -1:], 0.61), axis=-1, prepend=0)
        return np.asarray((weights * np.take_along_axis(worths, order, axis=-1)).sum(axis=-1))


def _example(name: str) -> Case:
    return tomllib.loads(examples()[name])


def _value(answer: dict[str, Any]) -> float:
    if answer["problem"] == "negotiation":
        return float(answer["deals"]["nash"]["insured"])
    return float(answer.get("best", answer)["value"])


def _criteria() -> list[Line]:
    decide.register("downside", Downside)
    decide.register("ranked", Ranked)
    monthly = {"prognosis": {"life_expectancy_months": 24, "table": "soa:3265"}}
    cases = {
        "Yearly resale": _example("resale"),
        "Monthly resale": _example("resale") | monthly,
        "Negotiation": _example("negotiation"),
        "Monthly negotiation": _example("negotiation") | monthly | {"insured": _example("resale")["insured"]},
        "Combined": _example("combined"),
        "Advice": _example("advice"),
    }
    chosen = {"built-in": {"model": "rank-dependent"}} | {
        name: {"model": "expected-utility", "criterion": name} for name in ("downside", "ranked")
    }
    lines = []
    for work, case in cases.items():
        times, values = dict.fromkeys(chosen, np.inf), {}
        for _ in range(_REPEATS):  # in turns, so that a slow moment falls on all alike
            for name, preference in chosen.items():
                seconds, answer = timed(partial(whole_answer, case | {"preference": preference}), 1)
                times[name], values[name] = min(times[name], seconds), _value(answer)
        require(abs(values["ranked"] / values["built-in"] - 1) < 1e-6, f"rank dependence on {work}")
        for name in ("downside", "ranked"):
            check = f"{times[name] / times['built-in']:.2g} times as long"
            if name == "ranked":
                check += "; the same value"
            lines.append(Line(f"{work}, `{name}`", "rank dependence", times[name], times["built-in"], 1 / 5, check))
    return lines


def _recovery() -> list[Line]:
    at_first, times = unit(), {}
    for indexation in (0, 0.03):
        case = {
            "problem": "combined",
            "home": {"value": 200_000, "share": 0.5},
            "insured": {"age": 60, "income": 12_000, "illness_cost": 10_000, "discount_rate": 0.03},
            "contract": {"years": 40, "rate": 0.03, "indexation": indexation},
            "health": {"states": _STATES, "pays_in": "ill"},
            "preference": {"model": "prospect"},
        }
        times[f"Three states with recovery, 40 years, indexed by {indexation:.0%}"] = timed(
            partial(whole_answer, case), _REPEATS
        )
    one = min(at_first, unit())
    return [
        in_units(work, seconds, 2, one, f"a split of {found['annuity_share']:.4f}")
        for work, (seconds, found) in times.items()
    ]


def compare() -> list[Line]:
    """Whole answers beside those of rank dependence, and beside one unit."""
    return [*_criteria(), *_recovery()]
