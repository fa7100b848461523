"""Capital needs analysis: how long an estate pays what a spouse or dependants lack, and their probability of ruin."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preferences.arrays import Array
from problems.actuarial.population import population_hazards
from problems.actuarial.prognosis import alive_by_step
from problems.family import Survivor
from problems.households.budget import Budget, by_month


@dataclass(frozen=True, eq=False)
class SurvivorsBudget:
    """The survivor's months from today. `funds` are estates without the home, as (runs, month of the death)."""

    budget: Budget
    survivor: Survivor

    @cached_property
    def alive(self) -> Array:
        """The chance that the survivor is alive in each month, or that the dependants' need still lasts."""
        survivor = self.survivor
        if survivor.years is not None:
            return np.ones(max(round(12 * survivor.years), 1))
        if survivor.prognosis is not None:
            return alive_by_step(survivor.prognosis.monthly())
        hazards = population_hazards(str(survivor.sex), survivor.age or 0)
        return np.asarray(np.exp(-np.cumsum(np.append(0, hazards))))

    @cached_property
    def income(self) -> Array:
        return self._by_month("income")

    @cached_property
    def spending(self) -> Array:
        return self._by_month("spending")

    @cached_property
    def gaps(self) -> Array:
        """What each month's income lacks of its spending."""
        return np.asarray(np.maximum(self.spending - self.income, 0))

    def _by_month(self, flow: str) -> Array:
        own, usual = (getattr(each, f"{flow}_growth") for each in (self.survivor, self.budget.household))
        return by_month(getattr(self.survivor, flow), usual if own is None else own, len(self.alive))

    @cached_property
    def _gaps_before(self) -> Array:
        """The gaps before each month and after the last, discounted at the savings rate."""
        return np.append(0, np.cumsum(self.gaps * self._discounts(np.arange(len(self.gaps)))))

    def _discounts(self, months: Array) -> Array:
        return np.asarray((1 + self.budget.savings_rate) ** (months / -12))

    def _reach(self, funds: Array) -> Array:
        """How far along those gaps each fund goes. It begins to pay in the month after the death."""
        begins = np.arange(1, funds.shape[1] + 1)
        return np.asarray(self._gaps_before.take(begins, mode="clip") + np.maximum(funds, 0) * self._discounts(begins))

    def unpaid(self, funds: Array, losses: Array) -> Array:
        """Return the sum of the `losses` of the months that a fund does not pay. One that is paid in part counts so."""
        return np.asarray(np.interp(self._reach(funds), self._gaps_before, np.append(np.cumsum(losses[::-1])[::-1], 0)))

    def runs_out(self, funds: Array) -> Array:
        """Return the first month that each fund does not pay in full; past the last, if there is none."""
        return np.searchsorted(self._gaps_before[1:], self._reach(funds) + self.budget.negligible, side="right")

    def risks(self, funds: Array) -> Array:
        """Return the chance that the survivor is alive in that month."""
        return np.asarray(np.append(self.alive, 0)[self.runs_out(funds)])
