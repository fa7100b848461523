"""Dębicka, Marciniuk and Zmyślona (2015): a reverse annuity with illness cover."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import decide
from experiments import published
from experiments.common import POLAND, image, panels, section
from problems import Combined
from problems.actuarial import CancerModel

_BENEFITS = ("annuity", "illness annuity", "lump sum")
_DIFFERENCES = (
    "The home is worth 100,000; the paper prints 10,000. Its tables cannot come from its stated 5.817%: its "
    "five-year annuity factors exceed the annuity-certain at that rate. Its men's annuities are close to the "
    "national table at 0% (last column). Its women's annuities and all its illness benefits rest on regional data "
    "that is not public; ours use the illustrative rates and were not tuned toward them."
)


def _benefits(sex: str, age: int, years: int, rate: float, incidence: float | None = None) -> list[float]:
    health = CancerModel(decide.read_table(POLAND[sex]), sex, incidence)
    annuity, lump_sum = (
        Combined(
            home_value=100_000,
            home_share=0.5,
            age=age,
            health=health,
            rate=rate,
            years=years,
            annuity_share=0.99,
            illness_benefit=kind,
        ).benefits(0.99)
        for kind in ("annuity", "lump-sum")
    )
    return [*annuity, lump_sum[1]]


def run() -> Iterator[str]:
    rows = []
    for (age, years), printed in published.COMBINED.items():
        for sex, theirs in (("female", printed[:3]), ("male", printed[3:])):
            row: dict[str, object] = {"sex": sex, "age": age, "years": years}
            for name, ours, their in zip(_BENEFITS, _benefits(sex, age, years, 0.05817), theirs, strict=True):
                row |= {name: ours, f"published {name}": their}
            rows.append(row | {"annuity at 0%, table alone": _benefits(sex, age, years, 0, 1e-9)[0]})
    frame = pd.DataFrame(rows).round(2)
    with panels("2015-figures-2-3", "Women's benefits against men's: ours, and published (dashed)", 2) as both:
        for axes, key, chosen in zip(both, ("age", "years"), (frame["years"] == 15, frame["age"] == 65), strict=True):
            women, men = (
                frame[chosen & (frame["sex"] == sex)].set_index(key).sort_index() for sex in ("female", "male")
            )
            for index, name in enumerate(_BENEFITS):
                for column, style, label in ((name, "-", name), (f"published {name}", "--", None)):
                    axes.plot(
                        women.index,
                        100 * (np.divide(women[column], men[column]) - 1),
                        style,
                        color=f"C{index}",
                        label=label,
                    )
            axes.set(xlabel="Age at entry" if key == "age" else "Term in years", ylabel="Difference (%)")
    yield section("Tables 1 and 2", _DIFFERENCES, frame)
    text = (
        "Lung cancer in Scotland, which our rates follow, "
        "differs far less between the sexes than in the paper's region."
    )
    yield section("Figures 2 and 3", text + image("2015-figures-2-3"))
