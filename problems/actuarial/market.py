"""Valuing many policies as the settlement market does.

Premiums are monthly in advance, the benefit falls at the end of the month of death, and the force
of mortality is constant within a year. A year's twelve months then form a geometric sum, so the
arrays need a column for each year only.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from preferences.arrays import Array, PerCase
from problems.actuarial.multipliers import (
    LARGEST,
    SMALLEST,
    Statistic,
    earlier,
    hazards_of,
    life_expectancy,
    months_in_year,
)
from problems.actuarial.soa import soa_table
from problems.actuarial.tables import LifeTable

#: The 2015 Valuation Basic Table, by sex and smoking.
VBT_2015 = {("male", False): 3265, ("female", False): 3266, ("male", True): 3267, ("female", True): 3268}


@dataclass(frozen=True, eq=False)
class Life:
    """The unscaled mortality of one age and class, which many policies may share."""

    hazards: Array
    statistic: Statistic

    @cached_property
    def _curve(self) -> Any:
        """The log multiplier as a smooth function of the log of the mean life expectancy."""
        from scipy.interpolate import make_interp_spline

        logs = np.linspace(np.log(LARGEST), np.log(SMALLEST), 400)
        months = life_expectancy(np.exp(logs)[:, None] * self.hazards)
        # Seen from both of its limits, the life expectancy is close to linear in the log multiplier.
        usable = (months > 0.5 + 1e-6) & (months < self._limit - 1e-6)
        return make_interp_spline(self._stretched(months[usable]), logs[usable], k=7)

    @property
    def _limit(self) -> float:
        return 12 * (len(self.hazards) - 1) + 0.5

    def _stretched(self, months: Array) -> Array:
        return np.asarray(np.log(np.log1p(1 / (months - 0.5)) - np.log1p(1 / (self._limit - 0.5))) * -1)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The shortest and the longest life expectancy that a multiplier can give, in months."""
        shortest, longest = life_expectancy(np.array([[LARGEST], [SMALLEST]]) * self.hazards, self.statistic)
        return max(float(shortest), 0.51), float(longest)

    def multipliers(self, months: Array) -> Array:
        """Return the multiplier for each life expectancy; NaN for one out of `reach`."""
        reachable = (months > self.reach[0]) & (months <= self.reach[1])
        multipliers = np.full(months.shape, np.nan)
        if self.statistic == "median":
            hazard = np.interp(months[reachable] / 12, np.arange(len(self.hazards)), earlier(self.hazards))
            multipliers[reachable] = np.log(2) / hazard
        elif reachable.any():
            multipliers[reachable] = np.exp(self._curve(self._stretched(months[reachable])))
        return multipliers

    def months_of_death(self, multipliers: Array, luck: Array) -> Array:
        """Return the month, from 1, in which each standard exponential draw `luck` runs out."""
        years = np.interp(luck / multipliers, earlier(self.hazards), np.arange(len(self.hazards)))
        return np.asarray(np.floor(12 * years) + 1)


@lru_cache(maxsize=8)
def vbt_table(sex: str, smoker: bool) -> LifeTable:
    """Return the 2015 VBT for a class."""
    return soa_table(VBT_2015[sex, smoker])


@lru_cache(maxsize=2048)
def life_of(table: LifeTable, age: int, statistic: Statistic = "mean") -> Life:
    """Return the life selected at `age`."""
    return Life(hazards_of(table.rates(age, age)), statistic)


class Block:
    """Policies with their scaled hazards, (policies, years)."""

    def __init__(self, hazards: Array, benefit: Array, premium: Array) -> None:
        before = earlier(hazards)
        # Years that fewer than 1e-20 of any row reach add nothing.
        years = int(np.count_nonzero(np.nanmin(before, axis=0, initial=np.inf) < 46)) or 1
        self._hazards, self._before = hazards[:, :years], before[:, :years]
        self._claims = benefit[:, None] * -np.expm1(self._hazards * (-1 / 12))
        self._monthly_premium = premium[:, None] / 12

    def _parts(self, force: PerCase, rows: Array | slice) -> tuple[Array, Array]:
        """The values of the benefit and of the premiums, at a force of interest."""
        force = np.reshape(force, (-1, 1))
        weights = np.exp(-self._before[rows] - force * np.arange(self._before.shape[1]))
        weights *= months_in_year(self._hazards[rows] + force)
        benefit = np.einsum("ij,ij->i", weights, self._claims[rows]) * np.exp(-force[:, 0] / 12)
        return benefit, weights.sum(axis=1) * self._monthly_premium[rows, 0]

    def values(self, rate: float) -> Array:
        """Return the expected benefit less the expected premiums."""
        benefit, premiums = self._parts(np.log1p(rate), slice(None))
        return np.asarray(benefit - premiums)

    def internal_rates(self, price: Array) -> Array:
        """Return the yearly rate at which each value equals its price; NaN where none is found.

        The secant method runs on log(benefit / (price + premiums)), which is close to linear in
        the force of interest.
        """

        def gap(force: Array, rows: Array) -> Array:
            benefit, premiums = self._parts(force, rows)
            return np.asarray(np.log(benefit / (price[rows] + premiums)))

        forces = np.full(len(price), np.nan)
        rows = np.flatnonzero(np.isfinite(price) & np.isfinite(self._hazards[:, 0]))
        last, force = np.full(len(rows), 0.05), np.full(len(rows), 0.2)
        with np.errstate(all="ignore"):
            last_gap = gap(last, rows)
            for _ in range(60):
                if not len(rows):
                    break
                now = gap(force, rows)
                step = np.where(now == 0, 0, now * (force - last) / (last_gap - now))
                done = (np.abs(step) < 1e-8) & (np.abs(now) < 1e-6)
                forces[rows[done]] = (force + step)[done]
                going = ~done & np.isfinite(step)
                reach = 0.25 + np.abs(force)
                moved = np.clip(force + np.clip(step, -reach, 4 * reach), -5, 300)
                rows, last, last_gap, force = rows[going], force[going], now[going], moved[going]
        return np.asarray(np.expm1(forces))


def blocks(lives: list[Life], which: Array) -> Iterator[tuple[Array, Array]]:
    """Yield row numbers and their unscaled hazards, in blocks of like length that fit the cache."""
    lengths = np.array([len(life.hazards) for life in lives])
    grid = np.array([np.pad(life.hazards, (0, lengths.max() - len(life.hazards)), mode="edge") for life in lives])
    order = np.argsort(lengths[which], kind="stable")
    for start in range(0, len(order), 512):
        rows = order[start : start + 512]
        yield rows, grid[which[rows], : lengths[which[rows[-1]]]]
