"""Dębicka and Heilpern (2017): the range of the price and of the investor's profit."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import decide
from experiments import published
from experiments.common import POLAND, image, panels, resale_case, section, solved
from problems.actuarial import WholeLife, viatical_chain


def _ranges(sex: str, issue_age: int, premium_years: int) -> Any:
    """The floor and the ceiling, for a benefit of 1, by the year in which the insured falls ill."""
    policy = {"benefit": 1, "table": POLAND[sex], "rate": 0.01, "issue_age": issue_age, "premium_years": premium_years}
    case = resale_case("expected-value", price=1) | {"policy": policy, "investor": {"discount_rate": 0.01}}
    # Past 96 the table gives a shorter life than the illness does.
    ranges = [
        solved(case | {"insured": {"age": age, "discount_rate": 0.01}}, decide.ResaleResult).price_range
        for age in range(issue_age, 97)
    ]
    return np.array([[each["floor"], each["ceiling"]] for each in ranges]).T


def run() -> Iterator[str]:
    rows = []
    for (table, sex, age, years), printed in published.PREMIUMS.items():
        ours = WholeLife(decide.read_table(POLAND[sex]), age, 0.01, premium_years=years).premium
        rows.append(
            {
                "table": table,
                "sex": sex,
                "issue age": age,
                "premium years": years,
                "ours": round(ours, 8),
                "published": printed,
                "difference": f"{ours / printed - 1:+.3%}",
            }
        )
    yield section("Tables 1 and 2", "Table 2 is lower because it leaves out the benefit at age 100.", rows)

    chain = viatical_chain()
    matrix_form = chain.present_value({"died": 100, **dict.fromkeys(chain.states[:4], -1.4817)}, 0.01)
    ceiling = solved(
        resale_case("expected-value") | {"investor": {"discount_rate": 0.01}}, decide.ResaleResult
    ).price_range["ceiling"]
    text = "The ceiling of the base case at 1%, by the paper's six states and by our sum over years of death."
    yield section("The matrix form", text, [{"six states": matrix_form, "resale problem": ceiling}])

    year = "Year of the policy in which the illness comes"
    by_term = {f"{years} years of premiums": _ranges("male", 20, years) for years in (80, 60, 40)}
    by_age = {f"issued at {age}": _ranges("male", age, 100 - age) for age in (20, 40, 60)}
    for name, title, ranges in (
        ("2017-figure-3", "A man insured at 20", by_term),
        ("2017-figures-5-6", "Men, by age at issue", by_age),
    ):
        with panels(name, title, 2) as (prices, profits):
            for label, (floor, ceiling) in ranges.items():
                (line,) = prices.plot(floor, label=label)
                prices.plot(ceiling, "--", color=line.get_color())
                profits.plot(ceiling - floor, label=label)
            prices.set(xlabel=year, ylabel="Floor, and ceiling (dashed), per unit of benefit")
            profits.set(xlabel=year, ylabel="Largest expected profit")
    with panels("2017-figure-4", "The profit on a woman's policy against a man's, both insured at 20") as (axes,):
        for years, (label, men) in zip((80, 60, 40), by_term.items(), strict=True):
            axes.plot(100 * (np.diff(_ranges("female", 20, years), axis=0) / np.diff(men, axis=0) - 1)[0], label=label)
        axes.set(xlabel=year, ylabel="Difference (%)")
    text = (
        "These agree in kind only. The paper's prognoses vary by age and sex and are not published; ours is the base "
        "prognosis throughout, so the sexes differ here through premiums and reserves alone."
    )
    yield section("Figures 3 to 6", text + "".join(map(image, ("2017-figure-3", "2017-figure-4", "2017-figures-5-6"))))
