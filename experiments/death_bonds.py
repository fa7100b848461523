"""Carvalho and Afonso: death bonds."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import decide
from experiments import published
from experiments.common import OUT, image, section, solved


def _bond(sex: str, issue_age: int, age: int, deaths: Any = None) -> decide.DeathBondResult:
    policy = {
        "benefit": 100_000,
        "issue_age": issue_age,
        "table": "soa:885" if sex == "male" else "soa:884",
        "rate": 0.02,
    }
    prognosis = None if deaths is None else {"death_probabilities": deaths}
    return solved(
        {
            "problem": "death-bond",
            "policy": policy,
            "insured": {"age": age},
            "investor": {"discount_rate": 0.02},
            "prognosis": prognosis,
        },
        decide.DeathBondResult,
    )


def run() -> Iterator[str]:
    first = _bond("male", 35, 50)
    first.plot(OUT / "death-bond-graphics-1-2.png")
    ours = np.round([first.price, first.paid_up_benefit, 100 * first.returns[0]["return"]], 2)
    rows = {
        "figure": ["reserve", "paid-up benefit", "first year's return (%)"],
        "ours": ours,
        "published": [21_654.58, 40_352.28, 82.69],
    }
    yield section("Table 1, and Graphics 1 and 2", "There is no difference." + image("death-bond-graphics-1-2"), rows)

    healthy, ill = [], []
    for (sex, age), (deviation, ill_mean, ill_deviation) in published.DEATH_BONDS.items():
        (yearly, years), issue_age, who = published.CANCER_DEATHS[sex], max(age - 20, 5), {"sex": sex, "age": age}
        cumulative = np.minimum(1, yearly * np.arange(1, years + 1))
        table, as_printed, as_described = (
            np.round([100 * bond.expected_return, 100 * bond.return_sd], 2) + 0.0
            for bond in (
                _bond(sex, issue_age, age, deaths)
                for deaths in (None, cumulative / cumulative.sum(), np.diff(cumulative, prepend=0))
            )
        )
        healthy.append(who | {"mean": table[0], "deviation": table[1], "published deviation": deviation})
        ill.append(
            who
            | {
                "mean": as_printed[0],
                "published mean": ill_mean,
                "deviation": as_printed[1],
                "published deviation": ill_deviation,
                "corrected mean": as_described[0],
                "corrected deviation": as_described[1],
            }
        )
    yield section("Table 2", "In per cent. The paper's tiny means are rounding; they are exactly 0.", healthy)
    text = (
        "In per cent. The printed figures come out only if cumulative probabilities of death are used as each year's "
        "weights, which is a mistake. The corrected columns follow the paper's text. Table 3 is an input."
    )
    yield section("Table 4", text, ill)
