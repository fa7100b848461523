"""Lifetime utility with a bequest motive, from a run's shortfalls and estates. Only this module knows the preference.

docs/mathematics.md gives the model.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preferences import Preference
from preferences.arrays import Array
from preferences.errors import invalid
from preferences.preference import (
    across_beliefs,
    bias_at,
    has_a_weighting,
    is_a_mean,
    is_rank_dependent,
    value_of,
    with_wealth,
)
from preferences.ranking import weights_in_order
from preferences.utilities import check_rising
from problems.compiling import Record, compiled
from problems.family import equity
from problems.households.budget import Budget
from problems.households.plans import Fan, Runs
from problems.households.survivors import SurvivorsBudget
from problems.sale_flows import doubted_deaths


class _Weights(Record):
    """What multiplies a month's utilities, and the decision weights of a death in it if a sooner one is better."""

    of_hardship: float
    of_bequest: float
    as_a_gain: float
    as_a_loss: float


class _Belief(NamedTuple):
    """A prognosis that is held possible: the chance of a death in each month, and its `_Weights`."""

    deaths: Array
    weights: Array


@dataclass(frozen=True, eq=False)
class Welfare:
    """What runs are worth to someone."""

    budget: Budget
    preference: Preference
    bequest_weight: float

    def values(self, runs: Runs) -> Array:
        """Return the value of each run in its one future; -inf for one that was refused, or that cannot be borne."""
        return across_beliefs(self.preference, list(self._values(runs)))

    def values_over(self, fan: Fan) -> Array:
        """Return the value of each plan. A scenario is a future and a month of death, and all are judged together."""
        return across_beliefs(self.preference, list(self._values_over(fan)))

    def _values(self, runs: Runs) -> Array:
        """(beliefs, runs). The utilities are the same under every belief."""
        values, to_judge = np.full((len(self._beliefs), len(runs.steps)), -np.inf), runs.allowed
        if self.survivor is None and is_rank_dependent(self.preference):
            hardships, bequests = self._utilities(runs.spells)
            ends, in_order = runs.spells["end"].copy(), np.empty(len(runs.steps), bool)
            for belief, row in zip(self._beliefs, values, strict=True):
                compiled(_weigh_in_order)(runs.first_spells, ends, hardships, bequests, belief.weights, row, in_order)
            is_borne = runs.allowed & np.isfinite(values).all(axis=0)
            values[:, ~is_borne] = -np.inf
            to_judge = is_borne & ~in_order & has_a_weighting(self.preference)
        if to_judge.any():
            deaths = [belief.deaths for belief in self._beliefs]
            values[:, to_judge] = self._judged(self._worths(runs.only(to_judge)), deaths)
        return values

    def _values_over(self, fan: Fan) -> Array:
        """(beliefs, plans)."""
        if not len(fan.plans):
            return self._values(fan.expected)
        if is_a_mean(self.preference):
            with np.errstate(invalid="ignore"):
                means = list(map(fan.mean_of, self._values(fan.expected), self._values(fan.others)))
            return np.asarray(np.nan_to_num(means, nan=-np.inf, neginf=-np.inf))
        counts = np.bincount(fan.plans, minlength=len(fan.expected.steps))
        values = np.empty((len(self._beliefs), len(counts)))
        values[:, counts == 0] = self._values(fan.expected.only(counts == 0))
        for count in np.unique(counts[counts > 0]):
            own, others = counts == count, counts[fan.plans] == count
            of_others = self._worths(fan.others.only(others)).reshape(own.sum(), -1)
            chances = np.column_stack([fan.expected_chances[own], fan.chances[others].reshape(-1, count)])
            joint = (np.multiply.outer(chances, belief.deaths).reshape(own.sum(), -1) for belief in self._beliefs)
            values[:, own] = self._judged(np.hstack([self._worths(fan.expected.only(own)), of_others]), joint)
        return values

    def _judged(self, worths: Array, probabilities: Iterable[Array]) -> Array:
        """The value of each row of scenarios, under each belief's probabilities."""
        is_borne = np.isfinite(worths.sum(axis=1))
        worths[~is_borne] = 0
        if is_a_mean(self.preference):
            values = [worths @ each for each in probabilities]
        else:
            values = [value_of(self.preference, worths, np.atleast_2d(each)) for each in probabilities]
        return np.where(is_borne, values, -np.inf)

    def _worths(self, runs: Runs) -> Array:
        """The utility of a death in each month, as (runs, months)."""
        (hardships, bequests), weights = self._utilities(runs.spells), self._beliefs[0].weights
        with np.errstate(invalid="ignore"):
            worths = np.cumsum(runs.by_month(hardships) * weights["of_hardship"], axis=1)
            worths += runs.by_month(bequests) * weights["of_bequest"]
        if self.survivor:
            worths += self.survivor.unpaid(runs.by_month(runs.spells["funds"]), self._survivors_losses)
        return np.asarray(worths)

    @cached_property
    def survivor(self) -> SurvivorsBudget | None:
        return SurvivorsBudget(self.budget, who) if (who := self.budget.advice.survivor) else None

    @cached_property
    def _survivors_losses(self) -> Array:
        """What each of the survivor's gaps costs if it is not paid. It counts as a shortfall of the insured's would."""
        survivor, budget = self.survivor, self.budget
        assert survivor is not None
        discounts = self._discounts(len(survivor.gaps))
        with np.errstate(all="ignore"):
            hardships = self._hardships(survivor.gaps, survivor.spending, survivor.spending)
        if not np.isfinite(hardships).all():
            raise invalid(
                "survivor.income",
                "leaves a month with nothing at all to live on, which this utility cannot bear. Give the income that "
                "would remain, such as public support, or a risk_aversion below 1",
            )
        return np.asarray(survivor.alive * discounts * survivor.spending / budget.yearly_needs * hardships)

    def _utilities(self, spells: Array) -> tuple[Array, Array]:
        """Of each spell's hardship, and of its bequest."""
        budget, hardships = self.budget, np.zeros(len(spells))
        short = np.flatnonzero(spells["shortfall"] > 0)
        months = spells["month"][short]
        with np.errstate(all="ignore"):
            hardships[short] = self._hardships(
                spells["shortfall"][short], budget.spending[months], budget.needs[months]
            )
            bequests = self._bequests(spells["estate"].copy()) if self.bequest_weight else np.zeros(len(spells))
        return hardships, bequests

    def _hardships(self, shortfalls: Array, spending: Array, needs: Array) -> Array:
        """A month counts by the fraction of its needs that is not met, and again for what eats into essentials."""
        household, wealth = self.budget.household, self.budget.yearly_needs
        hardships = self._utility(-wealth * (shortfalls / needs))
        if household.essential_share:
            essentials = np.maximum(shortfalls - (1 - household.essential_share) * spending, 0)
            hardships = hardships + (household.essential_weight - 1) * self._utility(-wealth * (essentials / needs))
        return hardships

    def _bequests(self, estates: Array) -> Array:
        """Heirs do not starve for a debt. So a utility that cannot bear −W goes on straight from half of that."""
        half = -self.budget.yearly_needs / 2
        if estates.min(initial=0) < half and not np.isfinite(self._bare_utility(np.array([2 * half]))).all():
            return np.asarray(self._bare_utility(np.maximum(estates, half)) * np.maximum(estates / half, 1))
        return self._utility(estates)

    def _utility(self, amounts: Array) -> Array:
        """A utility that ends at a loss of all its wealth goes on from there in a straight line."""
        wealth, utilities = self.budget.yearly_needs, np.asarray(self._bare_utility(amounts), float)
        if amounts.min(initial=0) < -wealth:
            is_beyond = (amounts < -wealth) & ~np.isfinite(utilities)
            return np.where(is_beyond, self._bare_utility(np.array([-wealth])) * amounts / -wealth, utilities)
        return utilities

    @cached_property
    def _bare_utility(self) -> Callable[[Array], Array]:
        budget = self.budget
        utility = with_wealth(self.preference, budget.yearly_needs).utility
        richest = budget.savings + equity(budget.advice.home) + sum(float(policy.benefit) for policy in budget.policies)
        check_rising(utility, [-budget.yearly_needs, richest])
        return utility

    def _discounts(self, months: int) -> Array:
        """Of the start of so many months, with any present bias."""
        years = np.arange(months) / 12
        return np.asarray(
            (1 + self.budget.advice.discount_rate) ** -years * bias_at(self.preference.present_bias, years)
        )

    @cached_property
    def _beliefs(self) -> list[_Belief]:
        """The prognosis, and those that the preference doubts it for. Buyers and doctors hold to the first."""
        doubts = [each[:, 0] for each in doubted_deaths(self.budget.advice.prognosis.monthly(), self.preference)]
        return [_Belief(deaths, self._weights(deaths)) for deaths in (self.budget.in_force.deaths, *doubts)]

    def _weights(self, deaths: Array) -> Array:
        budget, gains, losses = self.budget, self.preference.weighting, self.preference.loss_weighting
        weights, discounts = _Weights.zeros(budget.months), self._discounts(budget.months + 1)
        weights["of_hardship"] = discounts[:-1] * budget.needs / budget.yearly_needs
        weights["of_bequest"] = self.bequest_weight * discounts[1:]
        weights["as_a_gain"] = weights_in_order(gains, deaths)
        weights["as_a_loss"] = weights["as_a_gain"] if losses is None else weights_in_order(losses, deaths[::-1])[::-1]
        return weights


def _weigh_in_order(
    first_spells: Array,
    ends: Array,
    hardships: Array,
    bequests: Array,
    weights: Array,
    values: Array,
    in_order: Array,
) -> None:
    """Value each run as if a later death were never better, and note whether that is so. Mostly it is."""
    for run in range(len(values)):
        value, suffered, worth, falls, start = 0.0, 0.0, math.inf, True, 0
        for spell in range(first_spells[run], first_spells[run + 1]):
            hardship, bequest = hardships[spell], bequests[spell]
            for weight in weights[start : ends[spell]]:
                suffered += hardship * weight.of_hardship
                sooner, worth = worth, suffered + bequest * weight.of_bequest
                falls &= worth <= sooner
                value += worth * (weight.as_a_gain if worth >= 0 else weight.as_a_loss)
            start = ends[spell]
        values[run], in_order[run] = value, falls
