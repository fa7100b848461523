"""Whether the intervals for populations and contrasts are honest, and what changed between two real occasions."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import decide
from decide.studies.fit.view import four_in_five
from experiments.benchmarks.people import log_odds
from experiments.common import section
from experiments.people import GLOECKNER
from preferences.arrays import Array
from preferences.estimation.families import Parameter
from preferences.estimation.fitting import RANGES

STUDIES = 100
NAMES = ("sensitivity", "curvature", "loss_aversion", "gamma", "gamma_loss")
#: The sensitivity is for sums of 100. Only loss aversion differs between the levels.
_MEDIANS, _SPREADS = np.array([15, 0.75, 1.4, 0.7, 0.8]), np.array([0.4, 0.2, 0.3, 0.25, 0.25])
_RATIOS = np.array([1, 1, 1.25, 1, 1])
#: How far one person's logarithms move from one condition to the other, beside that.
_WITHIN = 0.1


class Setting(NamedTuple):
    """A design: the people at each level, and their choices there."""

    people: int
    choices: int
    paired: bool


SETTINGS = {
    "Two groups of 30, with 120 choices": Setting(30, 120, False),
    "20 people twice, with 60 choices": Setting(20, 60, True),
}


def _answers(random: np.random.Generator, codes: Array, count: int) -> pd.DataFrame:
    lows, highs = np.resize([[0, 101], [-100, 1], [-100, 101]], (count, 2)).T
    amounts, chances = (
        -np.sort(-random.integers(lows, highs, (2, 2, count)), axis=0),
        random.integers(1, 20, (2, count)) / 20,
    )
    columns = {"chose_a": 1 * (random.logistic(size=count) < log_odds(codes, amounts, chances))}
    for at, side in enumerate("ab"):
        columns |= {f"{side}1": amounts[0, at], f"p{side}1": chances[at], f"{side}2": amounts[1, at]}
    return pd.DataFrame(columns)


def _holds(estimate: Any, truth: float) -> bool:
    return bool(estimate["low"] <= truth <= estimate["high"])


def one_study(setting: Setting, seed: int) -> list[dict[str, Any]]:
    """Simulate a study, fit it, and return for each parameter whether its intervals held the truth."""
    from scipy.special import ndtr

    random, frames = np.random.default_rng(seed), []
    lasting = np.sqrt(_SPREADS**2 - _WITHIN**2) * random.standard_normal((2, setting.people, len(NAMES)))
    for level in (0, 1):
        for at, own in enumerate(lasting[0 if setting.paired else level]):
            codes = np.log(_MEDIANS * _RATIOS**level) + own + _WITHIN * random.standard_normal(len(NAMES))
            person = at if setting.paired else f"{level}-{at}"
            frames.append(_answers(random, codes, setting.choices).assign(person=person, level=level))
    data = pd.concat(frames, ignore_index=True)
    fit = decide.fit(data, ["prospect"], by="level", test=data.head(5)).models["prospect"]
    population, rows = fit["levels"][0]["population"], []
    for at, (name, contrast) in enumerate(zip(NAMES, fit["contrasts"], strict=True)):
        row: dict[str, Any] = {"parameter": name, "ratio held": _holds(contrast["ratio"], _RATIOS[at])}
        row["difference found"] = not _holds(contrast["ratio"], 1)
        if name != "sensitivity":  # in its own units it has no simple truth
            ends = four_in_five(population[name], Parameter(name, *RANGES[name], 1), setting.people, True)
            row["median held"] = _holds(population[name]["median"], _MEDIANS[at])
            row["spread held"] = _holds(population[name]["spread"], _SPREADS[at])
            row["in the range for four in five"] = np.ptp(ndtr(np.log(np.array(ends) / _MEDIANS[at]) / _SPREADS[at]))
        rows.append(row)
    return rows


def _on_price_lists(random: np.random.Generator, people: Array) -> pd.DataFrame:
    """Holt and Laury's lists at three stakes, as people with these sensitivities, curvatures and γ answer them."""
    person, stake, chance = np.reshape(np.meshgrid(range(len(people)), [1, 5, 10], np.arange(1, 10) / 10), (3, -1))
    sensitivity, curvature, gamma = people[person.astype(int)].T
    a1, a2, b1, b2 = amounts = np.outer([2.1, 1.5, 4, 0.2], stake)
    weight = chance**gamma / (chance**gamma + (1 - chance) ** gamma) ** (1 / gamma)
    lead = (amounts**curvature * [weight, 1 - weight, -weight, weight - 1]).sum(axis=0)
    columns = {"person": person.astype(int), "a1": a1, "pa1": chance, "a2": a2, "b1": b1, "pb1": chance, "b2": b2}
    return pd.DataFrame(columns | {"chose_a": 1 * (sensitivity * lead > random.logistic(size=len(lead)))})


def price_list_study(seed: int) -> list[dict[str, Any]]:
    """The same for 60 people who answer the lists twice, and do not change."""
    random, medians = np.random.default_rng(seed), {"sensitivity": 15, "curvature": 0.35, "gamma": 1}
    people = np.array([*medians.values()]) * random.lognormal(0, [0.5, 0.4, 0.15], (60, 3))
    data = pd.concat([_on_price_lists(random, people).assign(level=level) for level in (0, 1)], ignore_index=True)
    first = data[data["level"] == 0]
    once = decide.fit(first, ["rank-dependent"], test=first.head(5)).models["rank-dependent"]
    twice = decide.fit(data, ["rank-dependent"], by="level", test=data.head(5)).models["rank-dependent"]
    return [
        {
            "parameter": name,
            "median held": _holds(once["population"][name]["median"], median),
            "people held": np.mean(
                [_holds(each["estimates"][name], people[each["person"], at]) for each in once["people"]]
            ),
            "ratio held": _holds(twice["contrasts"][at]["ratio"], 1),
        }
        for at, (name, median) in enumerate(medians.items())
    ]


def _coverage(title: str, one: Callable[[int], list[dict[str, Any]]]) -> str:
    with ProcessPoolExecutor(2) as processes:
        rows = [row for study in processes.map(one, range(STUDIES)) for row in study]
    shares = pd.DataFrame(rows).set_index("parameter").astype(float).groupby("parameter", sort=False).mean()
    return section(title, f"Shares of {STUDIES} simulated studies.", shares.round(2).reset_index())


def _occasions() -> str:
    fit = decide.fit(GLOECKNER, ["prospect"], by="session").models["prospect"]
    rows = [
        {"parameter": each["parameter"]}
        | {
            f"median {level['level']}": round(level["population"][each["parameter"]]["median"]["value"], 3)
            for level in fit["levels"]
        }
        | {"ratio": "{value:.2f} ({low:.2f} to {high:.2f})".format(**each["ratio"])}
        for each in fit["contrasts"]
    ]
    return section("Glöckner and Pachur's two occasions", "The second over the first, paired.", rows)


def run() -> Iterator[str]:
    yield _coverage("60 people on price lists, with 27 choices", price_list_study)
    yield from (_coverage(title, partial(one_study, setting)) for title, setting in SETTINGS.items())
    if GLOECKNER.exists():
        yield _occasions()
