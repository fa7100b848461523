"""Prognoses from a diagnosis: the fit to SEER's survival by site."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from experiments.common import DATA, OUT, image, panels, section
from problems.actuarial.diagnoses import ONLY_SEX, monthly_hazards, terms

FILE = DATA / "seer_survival_by_site_2006_2015.csv"
_HEAD = '''"""The parameters of `diagnoses.terms`, by cancer and stage. experiments/diagnoses.py writes this file.

They are fitted to survival from the US National Cancer Institute's SEER 17, as tabulated by GRAIL.
"""

PARAMETERS: dict[tuple[str, int], tuple[float, ...]] = {
'''


def fit(rows: Any, both_sexes: bool) -> Any:
    """Return the least-squares parameters for one cancer and stage.

    The file has no counts. Its young cells are the thin ones, so they weigh less, and so do wild misses.
    """
    from scipy.optimize import least_squares

    design = terms(
        rows["years"].to_numpy(float), rows["age"].to_numpy(), (rows["sex"] == "male").to_numpy() & both_sexes
    )
    weights = np.interp(rows["age"], [42.5, 57.5], [0.4, 1])

    def misses(parameters: Any) -> Any:
        miss = weights * (np.exp(-np.exp(design @ parameters)) - rows["survival"].to_numpy())
        return np.append(miss, 1e-3 * parameters)  # holds a term that no row bears on at 0

    return least_squares(misses, [0, 0.5, 0, 0, 0, 0, 0], loss="soft_l1", f_scale=0.03).x.round(4) + 0.0


def survival(parameters: Any, age: float, sex: str) -> Any:
    """Return the product's survival at each month from 0, with its floor."""
    return np.exp(-np.append(0, np.cumsum(monthly_hazards(parameters, age, sex))))


def run() -> Iterator[str]:
    """Yield the sections of the page, and write the parameters as a module."""
    import pandas as pd

    if not FILE.exists():
        yield section("Skipped", f"{FILE} is not here.")
        return
    data = pd.read_csv(FILE).assign(age=lambda frame: frame["age_from"] + 2.5)
    fits, errors = {}, []
    for (cancer, stage), rows in data.groupby(["illness", "stage"]):
        fits[cancer, stage] = parameters = fit(rows, cancer not in ONLY_SEX)
        fitted = [
            survival(parameters, age, sex)[12 * years] for age, sex, years in rows[["age", "sex", "years"]].to_numpy()
        ]
        miss = (rows["survival"] - fitted).abs()
        usual = rows["age"].between(55, 80) & (rows["years"] <= 5)
        errors.append(
            {
                "cancer": cancer,
                "stage": stage,
                "ages 55–79, years 1–5": miss[usual].mean(),
                "all": miss.mean(),
                "worst": miss.max(),
            }
        )
    lines = [f'    ("{cancer}", {stage}): {tuple(each.tolist())},\n' for (cancer, stage), each in fits.items()]
    (OUT / "diagnosis_parameters.py").write_text(_HEAD + "".join(lines) + "}\n", encoding="utf-8")
    with panels("diagnoses", "Fitted and observed survival, diagnosed at 65–69", 4) as axes:
        for each, cancer in zip(axes, ("lung", "pancreas", "colorectal", "prostate"), strict=True):
            for stage in (3, 4):
                rows = data.query("illness == @cancer and stage == @stage and age == 67.5 and sex == 'male'")
                (line,) = each.plot(
                    np.arange(181) / 12, survival(fits[cancer, stage], 67.5, "male")[:181], label=f"Stage {stage}"
                )
                each.plot(rows["years"], rows["survival"], "o", color=line.get_color())
            each.set(title=f"{cancer}, men", xlabel="Years since diagnosis", ylim=(0, 1))
        axes[0].legend()
    text = "The mean absolute miss in survival. Copy diagnosis_parameters.py to problems/actuarial to use a new fit."
    yield section("The fit", text + image("diagnoses"), pd.DataFrame(errors).round(3))
