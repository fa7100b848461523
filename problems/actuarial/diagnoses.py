"""Survival by cancer site and stage, from a fit of SEER's log cumulative hazard; see docs/data.md."""

from difflib import get_close_matches

import numpy as np

from preferences.arrays import Array
from preferences.errors import InputError, invalid
from problems.actuarial.diagnosis_parameters import PARAMETERS
from problems.actuarial.population import population_hazards
from problems.actuarial.prognosis import Prognosis, from_hazards

#: The ages at diagnosis, and the years after it, that the data cover.
YOUNGEST, OLDEST, YEARS = 40, 84, 10
CANCERS = tuple(dict.fromkeys(cancer for cancer, _ in PARAMETERS))
ONLY_SEX = {"breast": "female", "ovary": "female", "prostate": "male"}
_OTHER_NAMES = {
    "ovarian": "ovary",
    "pancreatic": "pancreas",
    "oesophageal": "oesophagus",
    "esophageal": "oesophagus",
    "esophagus": "oesophagus",
    "gastric": "stomach",
    "renal": "kidney",
    "bowel": "colorectal",
    "colon": "colorectal",
}


def cancer_named(illness: str) -> str:
    name = illness.removesuffix("-cancer")
    name = _OTHER_NAMES.get(name, name)
    if name not in CANCERS:
        near = "".join(f'did you mean "{each}"? Or ' for each in get_close_matches(name, CANCERS, 1, 0.8))
        raise invalid(
            "illness", f'is "{illness}"; {near}give one of {", ".join(CANCERS)}, or a doctor\'s life_expectancy_months'
        )
    return name


def terms(years: Array, age: Array | float, is_male: Array | bool) -> Array:
    """Return what the parameters multiply to give the log cumulative hazard, along the last axis."""
    time, decades = np.log(years), (age - 65) / 10
    return np.stack(
        np.broadcast_arrays(1.0, time, time**2, decades, decades**2, time * decades, 1.0 * is_male), axis=-1
    )


def monthly_hazards(parameters: Array, age: float, sex: str) -> Array:
    """Return the hazard of each month from a diagnosis at the exact `age`, until all have died."""
    fitted = np.exp(terms(np.arange(12, 12 * YEARS + 1) / 12, age, sex == "male") @ parameters)
    # The data begin at one year. Before that a quadratic would bend far too much, so the curve goes on as a Weibull's.
    slope = np.log(fitted[1] / fitted[0]) / np.log(13 / 12)
    own = np.diff(np.concatenate([[0], fitted[0] * (np.arange(1, 12) / 12) ** max(slope, 0.5), fitted]))
    population = population_hazards(sex, age)
    # After the data end, what the illness adds to the population's mortality stays as it then is.
    excess = max(own[-1] - population[len(own) - 1], 0)
    return np.asarray(np.maximum(np.append(own, population[len(own) :] + excess), population))


def after_diagnosis(cancer: str, stage: int, age: int, sex: str, months_since_diagnosis: int = 0) -> Prognosis:
    """Return the monthly prognosis of someone who is now `age`."""
    if ONLY_SEX.get(cancer, sex) != sex:
        raise InputError(
            f"our data on cancer of the {cancer} are for {ONLY_SEX[cancer]}s, but the sex is given as {sex}; "
            "mend one of them, or give a doctor's life_expectancy_months",
            "illness",
        )
    then = age + 0.5 - months_since_diagnosis / 12
    if not YOUNGEST <= then < OLDEST + 1 or age > 105:
        raise InputError(
            f"the age at diagnosis is {int(then)}, but our data cover {YOUNGEST} to {OLDEST}; "
            "give a doctor's life_expectancy_months in place of the illness",
            "age",
        )
    return from_hazards(monthly_hazards(np.array(PARAMETERS[cancer, stage]), then, sex)[months_since_diagnosis:], 12)
