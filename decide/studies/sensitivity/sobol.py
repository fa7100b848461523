"""Sobol indices by the design and the estimators of Saltelli and others (2010), with bootstrap intervals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from decide.cases.fields import Section
from decide.cases.validation import shown, types_of
from preferences.arrays import Array
from preferences.errors import InputError

_RESAMPLES, _AT_ONCE = 500, 10


@dataclass(frozen=True)
class KeyDistribution:
    quantile: Any
    is_whole: bool
    in_words: str

    def drawn(self, chances: Array) -> list[Any]:
        values = np.asarray(self.quantile(chances), dtype=float).tolist()
        return list(map(round, values)) if self.is_whole else list(values)


def distribution_of(key: str, given: Any, model: type[Section]) -> KeyDistribution:
    types = types_of(key, model)
    if not types & {int, float, Any}:
        mend = f"name one entry, as {key}.0" if list in types else "compare its values with a sweep"
        raise InputError(f"{key} is not a number, so it has no range; {mend}")
    is_whole = not types & {float, Any}
    if quantile := getattr(given, "ppf", None) or getattr(given, "icdf", None):
        try:
            low, high = np.asarray(quantile(np.array([0.025, 0.975])), dtype=float).tolist()
        except (TypeError, ValueError):
            low = high = math.nan
        if not math.isfinite(high - low):
            raise InputError(f"the distribution of {key} gives no numbers; give it its parameters, as norm(70, 10)")
        return KeyDistribution(quantile, is_whole, f"95% from {low:,.4g} to {high:,.4g}")
    low, high = _ends(key, given)
    in_words = f"{low:,.10g} to {high:,.10g}"
    if not is_whole:
        return KeyDistribution(stats.uniform(low, high - low).ppf, False, in_words)
    if not (low.is_integer() and high.is_integer()):
        raise InputError(f"{key} takes whole numbers, and its range is {in_words}; give whole ends")
    return KeyDistribution(lambda chances: low + np.floor(chances * (high - low + 1)), True, in_words)


def _ends(key: str, given: Any) -> tuple[float, float]:
    try:
        texts = [] if isinstance(given, str | set) else [str(end).strip() for end in given]
        low, high = (float(text[:-1]) / 100 if text.endswith("%") else float(text) for text in texts)
    except (TypeError, ValueError):
        low = high = math.nan
    if not math.isfinite(high - low):
        raise InputError(
            f"the range of {key} is {shown(given)}; give two numbers, low and high, or in Python a SciPy distribution"
        )
    if low > high:
        raise InputError(
            f"the range of {key} is the wrong way round, from {low:g} down to {high:g}; put the low end first"
        )
    if low == high:
        raise InputError(f"the range of {key} has {low:g} at both ends; widen it, or set the key in the case")
    return low, high


def design(keys: int, samples: int, random: np.random.Generator) -> Array:
    """Return chances (samples, keys + 2, keys): two points A and B, and then A with each key in turn from B."""
    a, b = np.split(stats.qmc.Sobol(2 * keys, bits=64, rng=random).random(samples), 2, axis=1)
    return np.stack([a, b, *(np.where(from_b, b, a) for from_b in np.eye(keys, dtype=bool))], axis=1)


def indices(figures: Array, random: np.random.Generator) -> Array:
    """Return the value, low and high (3, 2, keys) of the first-order and the total indices.

    `figures` are those at the `design`'s points. A sample with a NaN is left out.
    """
    samples, is_complete = len(figures), np.isfinite(figures.sum(axis=1))
    # SciPy needs all the samples. One that lies wholly at the mean adds nothing to either side of any ratio.
    centred = np.where(is_complete[:, None], figures - figures[is_complete, :2].mean(), 0)

    def of_each(chosen: Array) -> Array:
        a, b, *mixed = np.moveaxis(centred[chosen], -1, 0)
        found = stats.sobol_indices(func={"f_A": a, "f_B": b, "f_AB": np.array(mixed)}, n=samples)
        return np.stack([found.first_order, found.total_order], axis=1).reshape(len(chosen), 2, -1)

    value = of_each(np.tile(np.arange(samples), (2, 1)))[0]  # twice, since SciPy fails on one key with one output
    # SciPy's own bootstrap takes no seed, and its work grows with the square of the samples.
    resampled = [of_each(random.integers(samples, size=(_AT_ONCE, samples))) for _ in range(_RESAMPLES // _AT_ONCE)]
    low, high = np.quantile(np.concatenate(resampled), [0.025, 0.975], axis=0)
    return np.asarray(np.clip([value, np.minimum(low, value), np.maximum(high, value)], 0, 1))
