"""A clinician's prediction of survival as a log-logistic curve, chosen for its long tail; see docs/data.md."""

from collections.abc import Iterable, Sequence

import numpy as np

from preferences.arrays import Array, bisect, checked, whole
from preferences.errors import invalid
from problems.actuarial.population import population_hazards
from problems.actuarial.tables import parse_sex

#: For a doctor's median M, the k of S(t) = 1 / (1 + (t/M)^k).
SHAPES = {"cancer": 1.83, "organ-failure": 1.0, "als": 1.6}
#: For a doctor's chance p of living six months, the a, b and k of logit S(t) = a + b·logit(p) − k·ln(t/6).
#: experiments/outlooks.py fits them to SUPPORT (Knaus and others 1995; Vanderbilt University Department of
#: Biostatistics).
SIX_MONTHS = {"cancer": (-0.154, 0.719, 1.336), "organ-failure": (0.478, 0.487, 0.759)}
#: No doctor is surer than this.
_SUREST = 0.98
_OLDEST = 115
_OTHERWISE = "For any other illness, give life_expectancy_months with a table"


def log_odds(parameters: Sequence[float], chance: Array | float, months: Array) -> Array:
    """Return the log odds of being alive after some months, for a doctor's chance of living six."""
    (level, trust, shape), held = parameters, np.clip(chance, 1 - _SUREST, _SUREST)
    with np.errstate(divide="ignore"):
        return np.asarray(level + trust * np.log(held / (1 - held)) - shape * np.log(months / 6))


def hazards_from_chance(chance: float, course: str, age: int, sex: str, fitted: Sequence[float] | None = None) -> Array:
    """Return each month's hazard, for a doctor's chance of living six months."""
    chance, population = checked("six_month_survival", chance, least=0, most=1), _population(age, sex)
    if course not in SIX_MONTHS:
        raise invalid(
            "course",
            f'is "{course}"; six_month_survival is known for {_either(SIX_MONTHS)} only. Give doctor_months, '
            "or life_expectancy_months with a table",
        )
    return _floored(log_odds(fitted or SIX_MONTHS[course], chance, np.arange(len(population) + 1.0)), population)


def hazards_from_median(months: float | Sequence[float], course: str, age: int, sex: str) -> Array:
    """Return each month's hazard, for a doctor's median or for a range, which stands for its geometric mean."""
    median, population = _median_of(months), _population(age, sex)
    if course not in SHAPES:
        raise invalid("course", f'is "{course}"; give {_either(SHAPES)}. {_OTHERWISE}')
    times = np.arange(len(population) + 1.0)

    def median_with(hazards: Array) -> float:
        return float(np.interp(np.log(2), np.append(0, np.cumsum(hazards)), times))

    def hazards_with(log_scale: Array) -> Array:
        with np.errstate(divide="ignore"):
            return _floored(SHAPES[course] * (log_scale - np.log(times)), population)

    if median >= (longest := median_with(population)):
        raise invalid(
            "doctor_months",
            f"stands for a median of {median:.4g} months, but half of all people of that age and sex die within "
            f"{longest:.0f} months, whatever their health; give less, or check the age",
        )
    return hazards_with(bisect(lambda scale: np.asarray(median_with(hazards_with(scale)) <= median), -200.0, 30.0))


def _either(names: Iterable[str]) -> str:
    return " or ".join(f'"{name}"' for name in names)


def _median_of(months: float | Sequence[float]) -> float:
    ends = np.ravel(checked("doctor_months", months, least=0.1))
    if len(ends) > 2:
        raise invalid("doctor_months", f"has {len(ends)} entries; give a median, or a range such as [6, 12]")
    if ends[0] > ends[-1]:
        raise invalid("doctor_months", f"runs from {ends[0]:g} down to {ends[-1]:g}; give the shorter time first")
    return float(np.sqrt(ends[0] * ends[-1]))


def _population(age: int, sex: str) -> Array:
    """Someone of a whole age is on average half a year older."""
    if (known := parse_sex(sex) if isinstance(sex, str) else None) is None:
        raise invalid("sex", f'is {sex!r}; give "male" or "female"')
    return population_hazards(known, whole("age", age, most=_OLDEST) + 0.5)


def _floored(log_odds_alive: Array, population: Array) -> Array:
    return np.asarray(np.maximum(np.diff(np.logaddexp(0, -log_odds_alive)), population))
