"""The Poisson Lee–Carter model, log rate = a_x + b_x·k_t + δ_x for each period of ICD coding."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, checked
from preferences.errors import InputError
from preferences.tolerances import ROUNDING, TINY

# Twice the gain in log-likelihood that a Newton step still promises.
_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class LeeCarter:
    """A fitted model, with Σb = 1 and Σk = 0; make one with `LeeCarter.fit`.

    Attributes
    ----------
    ages, a, b : (ages,)
        The first age of each band. `a` is the level under the latest coding.
    years, k : (years,)
        The years that have data.
    delta : (ages, changes + 1)
        How far each period's coding put the log rate above the latest; the last column is 0.
    coding_changes
        The years in which the coding of causes changed.
    converged, warnings
        Whether the fit ended at an optimum, and what was doubtful.
    last_ages, deaths, exposure
        The data that it was fitted to.

    Raises
    ------
    ValueError
        From `fit`, for data of the wrong shape, or too few to fit.
    """

    ages: Array
    years: Array
    a: Array
    b: Array
    k: Array
    delta: Array
    coding_changes: tuple[int, ...]
    converged: bool
    warnings: tuple[str, ...]
    last_ages: Array
    deaths: Array
    exposure: Array

    @classmethod
    def fit(
        cls,
        deaths: ArrayLike,
        exposure: ArrayLike,
        ages: ArrayLike,
        years: ArrayLike,
        *,
        last_ages: ArrayLike | None = None,
        coding_changes: Sequence[int] = (),
        max_iterations: int = 2000,
    ) -> "LeeCarter":
        """Fit by maximum likelihood.

        Parameters
        ----------
        deaths, exposure : array_like, shape (ages, years)
            A cell that is NaN, or has no exposure, is left out.
        ages, last_ages
            The first and last age of each band, inf for an open one. By default a band ends
            where the next starts.
        coding_changes
            The first year of each new coding.
        """
        starts, when = _rising("ages", ages), _rising("years", years)
        last_width = starts[-1] - starts[-2] if len(starts) > 1 else 1  # as wide as the band before it
        ends = np.append(starts[1:], starts[-1] + last_width) - 1
        ends = ends if last_ages is None else np.asarray(last_ages, dtype=float)
        counts, at_risk, warnings = _usable(deaths, exposure, (len(starts), len(when)))
        columns = counts.any(axis=0)
        if (deathless := at_risk.any(axis=0) & ~columns).any():
            warnings.append(f"Years without any death have no finite k, and were left out: {_listed(when[deathless])}.")
        if not columns.any():
            raise InputError("there are no deaths with exposure; check the columns and the ages")
        rows = at_risk[:, columns].any(axis=1)
        if not rows.all():
            warnings.append(f"Ages without exposure were left out: {_listed(starts[~rows])}.")
        starts, ends, when = starts[rows], ends[rows], when[columns]
        counts, at_risk = counts[rows][:, columns], at_risk[rows][:, columns]
        changes = tuple(sorted({int(year) for year in coding_changes}))
        period = _periods(when, changes)
        level, b, k, converged = _maximise(counts, at_risk, period, max_iterations)
        if not converged:
            warnings.append("The fit has not converged; do not rely on it. Leave out ages or years with few deaths.")
        if len(thin := starts[np.count_nonzero(counts, axis=1) < 3]):
            warnings.append(f"Ages with deaths in fewer than three years are given no trend: {_listed(thin)}.")
        level, b, k = _identified(level, b, k, when, period)
        a = level[:, -1]
        return cls(
            starts, when, a, b, k, level - a[:, None], changes, converged, tuple(warnings), ends, counts, at_risk
        )

    @property
    def _fitted_deaths(self) -> Array:
        return np.asarray(
            self.exposure * np.exp(self.a[:, None] + np.outer(self.b, self.k) + self.delta[:, coding_periods(self)])
        )

    @property
    def deviance(self) -> float:
        """The Poisson deviance."""
        deaths, fitted = self.deaths, self._fitted_deaths
        some = deaths > 0
        return float(2 * (deaths[some] @ np.log(deaths[some] / fitted[some]) - deaths.sum() + fitted.sum()))

    @property
    def log_likelihood(self) -> float:
        """The Poisson log-likelihood, with its constant."""
        from scipy.special import gammaln, xlogy

        fitted = self._fitted_deaths
        return float((xlogy(self.deaths, fitted) - fitted - gammaln(self.deaths + 1)).sum())

    @property
    def parameters(self) -> int:
        """The number of free parameters."""
        periods = len(self.coding_changes) + 1
        return len(self.ages) * (periods + 1) + len(self.years) - 1 - periods


def coding_periods(model: LeeCarter) -> Array:
    """Return the number of each year's period of coding, from 0."""
    return np.searchsorted(model.coding_changes, model.years, side="right")


def _listed(numbers: Array) -> str:
    return ", ".join(map(str, numbers))


def _rising(name: str, values: ArrayLike) -> Array:
    numbers = np.atleast_1d(checked(name, values, least=0))
    if numbers.ndim > 1 or (np.diff(numbers) <= 0).any() or (numbers % 1).any():
        raise InputError(f"give the {name} as whole numbers in rising order, once each")
    return numbers.astype(int)


def _usable(deaths: ArrayLike, exposure: ArrayLike, shape: tuple[int, int]) -> tuple[Array, Array, list[str]]:
    counts, at_risk = np.asarray(deaths, dtype=float), np.asarray(exposure, dtype=float)
    if counts.shape != shape or at_risk.shape != shape:
        raise InputError(f"deaths and exposure need the shape {shape}: a row for each age, a column for each year")
    known = ~(np.isnan(counts) | np.isnan(at_risk))
    counts = checked("deaths", np.where(known, counts, 0), least=0)
    at_risk = checked("exposure", np.where(known, at_risk, 0), least=0)
    lost = np.count_nonzero(counts[at_risk == 0])
    warnings = [f"Cells with deaths but no exposure were left out: {lost}."] if lost else []
    if unknown := np.count_nonzero(~known[:, known.any(axis=0)]):
        warnings.append(f"Cells with missing deaths or exposure were left out: {unknown}.")
    return np.where(at_risk > 0, counts, 0), at_risk, warnings


def _periods(years: Array, changes: tuple[int, ...]) -> Array:
    period = np.searchsorted(changes, years, side="right")
    if len(np.unique(period)) <= len(changes):
        raise InputError(
            f"a coding change in {_listed(np.array(changes))} leaves a period without data; give the first year "
            f"of each new coding, after {years[0]} and up to {years[-1]}"
        )
    if np.count_nonzero(np.diff(period) == 0) < 2:
        raise InputError("there are too few years to show a trend; give at least three under one coding")
    return period


def _maximise(deaths: Array, exposure: Array, period: Array, iterations: int) -> tuple[Array, Array, Array, bool]:
    """Alternate Newton steps in k and b, with each age's level in each period profiled out."""
    member = np.eye(period[-1] + 1)[period]
    totals = deaths @ member
    trending = np.count_nonzero(deaths, axis=1) >= 3
    if not trending.any():
        raise InputError("no age has deaths in three years or more; use wider age bands")

    def fitted(b: Array, k: Array) -> tuple[Array, Array]:
        shape = exposure * np.exp(np.outer(b, k))
        sums = np.maximum(shape @ member, TINY)
        return shape * (totals / sums)[:, period], sums

    b, k, converged = trending.astype(float), np.zeros(len(period)), False
    expected = fitted(b, k)[0]
    for _ in range(iterations):
        k_score, k_information = b @ (deaths - expected), b**2 @ expected + TINY
        limit = 1 / np.abs(b).max()  # no step moves a log rate by more than 1
        k = k + np.clip(k_score / k_information, -limit, limit)
        k -= (k @ member / member.sum(axis=0))[period]
        expected = fitted(b, k)[0]
        moments = expected @ (member * k[:, None])
        b_score = (deaths - expected) @ k * trending
        b_information = np.maximum(expected @ k**2 - (moments**2 / np.maximum(totals, TINY)).sum(axis=1), ROUNDING)
        limit = 1 / max(np.abs(k).max(), 1e-6)
        b = b + np.clip(b_score / b_information, -limit, limit)
        expected, sums = fitted(b, k)
        if k_score @ (k_score / k_information) + b_score @ (b_score / b_information) < _TOLERANCE:
            converged = True
            break
        if np.abs(b).max() * np.abs(k).max() > 200:  # running off to infinity
            break
    # With no deaths the likelihood wants a rate of 0; a thousandth of a death keeps its logarithm finite.
    level = np.log(np.where(totals > 0, totals, 1e-3)) - np.log(sums)
    seen = exposure @ member > 0
    latest = level[np.arange(len(b)), seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)]
    return np.where(seen, level, latest[:, None]), b, k, converged


def drift_of(k: Array, years: Array, period: Array) -> float:
    """Return the mean yearly change of k, leaving out the steps across a change of coding."""
    within = np.diff(period) == 0
    return float(np.diff(k)[within].sum() / np.diff(years)[within].sum())


def _identified(level: Array, b: Array, k: Array, years: Array, period: Array) -> tuple[Array, Array, Array]:
    """Scale b to sum to 1, and shift each period so that k crosses a change at its mean drift."""
    b, k = b / b.sum(), k * b.sum()
    across = np.diff(period) > 0
    shifts = np.append(0, np.cumsum(drift_of(k, years, period) * np.diff(years)[across] - np.diff(k)[across]))
    shifts -= (k + shifts[period]).mean()
    return level - np.outer(b, shifts), b, k + shifts[period]
