"""Mortality improvement, projected from Lee–Carter by a random walk with drift or an ARIMA, by period or cohort."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from preferences.arrays import Array, checked, whole
from preferences.errors import InputError
from problems.actuarial.lee_carter import LeeCarter, coding_periods, drift_of
from problems.actuarial.tables import LifeTable

LAST_AGE = 120
LONGEST_HORIZON = 200
# The oldest ages are replaced by the closing curve until one has had this many deaths.
_ENOUGH_DEATHS = 100


@dataclass(frozen=True, eq=False)
class Projection:
    """A Lee–Carter model carried into the future, from which life tables can be had.

    Parameters
    ----------
    model
        The fitted `LeeCarter`.
    arima
        The order (p, d, q) of an ARIMA for its k. By default k is a random walk with drift.

    Raises
    ------
    ValueError
        For too few years, or an ARIMA that cannot be fitted.
    """

    model: LeeCarter
    arima: tuple[int, int, int] | None = None

    @property
    def drift(self) -> float:
        """The mean yearly change of k."""
        return drift_of(self.model.k, self.model.years, coding_periods(self.model))

    def k(self, horizon: int, level: float = 0.95) -> tuple[Array, Array, Array]:
        """Return the forecast of k for each of `horizon` years, and the ends of its interval."""
        ahead = np.arange(1.0, whole("horizon", horizon, least=1, most=LONGEST_HORIZON) + 1)
        z = NormalDist().inv_cdf((1 + checked("level", level, above=0, below=1)) / 2)
        if self.arima is None:
            within = np.diff(coding_periods(self.model)) == 0
            steps, spans = np.diff(self.model.k)[within], np.diff(self.model.years)[within]
            variance = ((steps - self.drift * spans) ** 2 / spans).sum() / (len(steps) - 1)
            # The second term is the error of the estimated drift.
            mean, error = (self.model.k[-1] + self.drift * ahead, np.sqrt(variance * (ahead + ahead**2 / spans.sum())))
        else:
            forecast = self._arima_fit.get_forecast(len(ahead))
            mean, error = forecast.predicted_mean, forecast.se_mean
        return mean, mean - z * error, mean + z * error

    @cached_property
    def _arima_fit(self) -> Any:
        try:
            from statsmodels.tsa.arima.model import ARIMA
        except ImportError:
            raise InputError('an ARIMA needs statsmodels; install the extra with pip install ".[arima]"') from None
        assert self.arima is not None
        p, d, q = (whole("an ARIMA order", n, most=most) for n, most in zip(self.arima, (5, 2, 5), strict=True))
        years = self.model.years
        if len(years) < p + d + q + 4:
            raise InputError(f"{len(years)} years are too few for ARIMA{self.arima}; give a lower order")
        series = np.full(years[-1] - years[0] + 1, np.nan)
        series[years - years[0]] = self.model.k
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # convergence is checked below
            fit = ARIMA(series, order=(p, d, q), trend="ctn"[d]).fit(method_kwargs={"maxiter": 500})
        if not fit.mle_retvals["converged"]:
            raise InputError(f"ARIMA{self.arima} has not converged; give a lower order, or use the random walk")
        return fit

    def period_table(self, year: int) -> LifeTable:
        """Return the table of one calendar year, under the latest coding."""
        year = whole("year", year, least=self.model.years[0], most=self.model.years[-1] + LONGEST_HORIZON)
        first = int(self.model.ages[0])
        return LifeTable(self._rates(np.array([year]))[:, 0], first, f"the Lee–Carter table for {year}")

    def cohort_table(self, birth_year: int) -> LifeTable:
        """Return the table of those born in one year, from the first age that the data reach."""
        years = self.model.years
        born = whole("cohort", birth_year, least=years[0] - LAST_AGE + 1, most=years[-1] + LONGEST_HORIZON - LAST_AGE)
        ages = np.arange(max(self.model.ages[0], years[0] - born), LAST_AGE + 1)
        q = self._rates(born + ages)[ages - self.model.ages[0], np.arange(len(ages))]
        return LifeTable(q, int(ages[0]), f"the Lee–Carter table for those born in {born}")

    def _rates(self, years: Array) -> Array:
        """q by single age up to `LAST_AGE`, for each of `years`."""
        model = self.model
        future = self.k(max(years.max() - model.years[-1], 1))[0]
        k = np.interp(
            years, np.r_[model.years, model.years[-1] + 1 : model.years[-1] + 1 + len(future)], np.r_[model.k, future]
        )
        # An open band's rate is that of about its mean age: 75 for "65+", 89 for "85+".
        open_centres = model.ages + np.maximum(100 - model.ages, 0) / 3.5
        centres = np.where(np.isinf(model.last_ages), open_centres, (model.ages + model.last_ages) / 2)
        solid = np.flatnonzero(model.deaths.sum(axis=1) >= _ENOUGH_DEATHS)
        used = slice(solid[-1] + 1 if len(solid) else None)
        centres, log_rates = centres[used], (model.a[:, None] + np.outer(model.b, k))[used]
        ages = np.arange(model.ages[0], LAST_AGE + 1)
        log_odds = np.log(np.expm1(np.exp(np.clip(log_rates, -50, 3))))
        within = np.array([np.interp(ages, centres, column) for column in log_odds.T]).T
        above = np.maximum(ages - centres[-1], 0)[:, None] * _ageing(centres, log_odds)
        q = 1 / (1 + np.exp(-within - above))
        q[-1] = 1
        return np.asarray(q)


def _ageing(ages: Array, log_odds: Array) -> Array:
    """The yearly rise in the log odds of death over the last 15 fitted ages, held to human values."""
    last = ages >= min(ages[-1] - 15, ages[-2:][0])
    if ages[-1] < 60 or last.sum() < 2:
        return np.array(0.1)
    return np.asarray(np.clip(np.polyfit(ages[last], log_odds[last], 1)[0], 0.05, 0.15))
