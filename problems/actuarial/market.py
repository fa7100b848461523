"""Probabilistic pricing of life settlements: the actuarial present value and the IRR of many policies.

Premiums are monthly in advance, the benefit falls at the end of the month of death, and the force
of mortality is constant within a year, but for the table's last, whose deaths are spread evenly. A year's twelve
months then form a geometric sum, so the arrays need a column for each year only.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from preferences.arrays import Array, PerCase
from problems.actuarial.multipliers import (
    CERTAIN,
    LARGEST,
    SMALLEST,
    Statistic,
    cumulative_hazards,
    hazards_of,
    is_certain,
    life_expectancy,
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
        return 12 * (len(self.hazards) - 1) + 6

    def _stretched(self, months: Array) -> Array:
        return np.asarray(-np.log(np.log1p(1 / (months - 0.5)) - np.log1p(1 / (self._limit - 0.5))))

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
            hazard = np.interp(months[reachable] / 12, np.arange(len(self.hazards)), cumulative_hazards(self.hazards))
            into_last_year = np.maximum(months[reachable] / 12 - (len(self.hazards) - 1), 0)
            multipliers[reachable] = np.log(2 * (1 - into_last_year)) / hazard
        elif reachable.any():
            multipliers[reachable] = np.exp(self._curve(self._stretched(months[reachable])))
        return multipliers

    def months_of_death(self, multipliers: Array, draws: Array) -> Array:
        """Return the month, from 1, in which the cumulative hazard reaches each standard exponential draw."""
        before = cumulative_hazards(self.hazards)
        years = np.interp(draws / multipliers, before, np.arange(len(before)))
        years -= np.expm1(-np.maximum(draws - multipliers * before[-1], 0))  # the rest spreads the last year
        return np.asarray(np.floor(12 * years) + 1)


@lru_cache(maxsize=8)
def vbt_table(sex: str, smoker: bool) -> LifeTable:
    return soa_table(VBT_2015[sex, smoker])


@lru_cache(maxsize=2048)
def life_of(table: LifeTable, age: int, statistic: Statistic = "mean") -> Life:
    """Return the life selected at `age`."""
    return Life(hazards_of(table.rates(age, age)), statistic)


def _products_before(rows: Array) -> Array:
    """For each row, the product of those above it. On long rows a loop is quicker than `cumprod`."""
    products = np.ones(rows.shape)
    for at in range(1, len(rows)):
        np.multiply(products[at - 1], rows[at - 1], out=products[at])
    return products


class PolicyBlock:
    """Policies with a level premium. Arrays are (years, policies), since NumPy is quickest along long rows."""

    def __init__(self, hazards: Array, benefit: Array, premium: Array) -> None:
        #: The chances of death in a month and in a year. Products are many times as quick as exponentials.
        self._monthly = -np.expm1(np.maximum(hazards, 1e-100) / -12)
        one = 1 - self._monthly
        two = one * one
        four = two * two
        self._yearly = self._monthly * (1 + one) * (1 + two) * (1 + four * (1 + four))
        self._alive = _products_before(four * four * four)
        self._benefit, self._instalment = benefit, premium / 12
        # The policies whose table's last year is among the rows, and that year.
        self._closed = np.flatnonzero(is_certain(hazards[-1]))
        self._last_year = is_certain(hazards[:, self._closed]).argmax(axis=0)

    def present_values(self, force: PerCase) -> tuple[Array, Array]:
        """Return the values of the benefit and of the premiums, at a force of interest for all or for each."""
        year, month = np.expm1(-force), np.expm1(force * (-1 / 12))
        weights = _products_before(np.broadcast_to(np.exp(-force), self._alive.shape))
        weights *= self._alive
        weights *= self._yearly * (1 + year) - year
        weights /= self._monthly * (1 + month) - month
        claims = np.einsum("ij,ij->j", weights, self._monthly) * (1 + month)
        premiums = weights.sum(axis=0)
        if len(self._closed):  # the sums have put all of the last year's deaths in its first month
            reaching, factors = (
                weights[self._last_year, self._closed],
                np.broadcast_to(1 + month, claims.shape)[self._closed],
            )
            factors = _products_before(np.broadcast_to(factors, (13, len(factors))))
            claims[self._closed] += reaching * (factors[1:].mean(axis=0) - factors[1])
            premiums[self._closed] += reaching * (np.linspace(1, 0, 13)[1:] @ factors[1:])
        return claims * self._benefit, premiums * self._instalment


@dataclass(frozen=True)
class MonthlyBlock:
    """Policies of any shape, by their expected claims and premiums, (policies, months)."""

    claims: Array
    premiums: Array

    def present_values(self, force: PerCase) -> tuple[Array, Array]:
        factors = np.exp(np.reshape(force, (-1, 1)) * (np.arange(self.claims.shape[1] + 1) / -12))
        return (self.claims * factors[:, 1:]).sum(axis=1), (self.premiums * factors[:, :-1]).sum(axis=1)


def internal_rates(
    block: PolicyBlock | MonthlyBlock, price: Array, start: float, at_start: tuple[Array, Array], years: Array
) -> Array:
    """Return the yearly rate at which each value equals its price; NaN where none is found.

    The secant method runs on log(benefit / (price + premiums)), which falls almost linearly
    with the force of interest, by about the `years` that the insured has to live.
    """

    def gap(benefit: Array, premiums: Array) -> Array:
        return np.asarray(np.log(benefit / (price + premiums)))

    found = np.full(len(price), np.nan)
    with np.errstate(all="ignore"):
        force, now = np.full(len(price), start), gap(*at_start)
        step, going = now / (0.7 * years), np.isfinite(now)
        for _ in range(80):
            done = going & (np.abs(step) < 1e-7) & (np.abs(now) < 1e-5)
            found[done] = (force + step)[done]
            going &= ~done & np.isfinite(step)
            if not going.any():
                break
            reach = 0.1 + np.abs(force)
            step = np.where(going, np.clip(force + np.clip(step, -reach, 8 * reach), -5, 300) - force, 0)
            force, last = force + step, now
            now = gap(*block.present_values(force))
            step *= now / (last - now)
    return np.asarray(np.expm1(found))


@dataclass(frozen=True, eq=False)
class Hazards:
    """The hazard of each year, and that of all years before it, (years, lives)."""

    yearly: Array
    before: Array

    @classmethod
    def of(cls, lives: Sequence[Life]) -> "Hazards":
        """Return those of the unscaled tables, with certain death after each one's end."""
        grid = np.full((len(lives), max((len(life.hazards) for life in lives), default=0)), CERTAIN)
        for row, life in zip(grid, lives, strict=True):
            row[: len(life.hazards)] = life.hazards
        return cls(grid.T.copy(), cumulative_hazards(grid).T.copy())

    def scaled(self, which: Array, multipliers: Array, *, trim: bool) -> Array:
        """Return the yearly hazards of policies, by the number of each one's life and its multiplier.

        Years that under 1e-15 of any life reach add nothing and can be trimmed, unless a negative rate magnifies them.
        """
        before = self.before.take(which, axis=1) * multipliers
        years = np.count_nonzero(np.fmin.reduce(before, axis=1) < (35 if trim else 1e6)) or 1
        return self.yearly[:years].take(which, axis=1) * multipliers
