"""From a run's shortfalls and estates to its rank-dependent (Choquet) value. Only this module knows the preference.

docs/mathematics.md gives the model.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preferences import NoWeighting, Preference
from preferences.arrays import Array
from preferences.errors import invalid
from preferences.preference import with_wealth
from preferences.ranking import rank_dependent_value, weights_in_order
from preferences.utilities import check_rising
from problems.compiling import Record, compiled
from problems.family import equity
from problems.households.budget import Budget
from problems.households.plans import Fan, Runs
from problems.households.survivors import SurvivorsBudget


class _Weights(Record):
    """What multiplies a month's utilities, and the decision weights of a death in it if a sooner one is better."""

    of_hardship: float
    of_bequest: float
    as_a_gain: float
    as_a_loss: float


@dataclass(frozen=True, eq=False)
class Welfare:
    """What runs are worth to someone."""

    budget: Budget
    preference: Preference
    bequest_weight: float

    def values(self, runs: Runs) -> Array:
        """Return the value of each run in its one future; -inf for one that was refused, or that cannot be borne."""
        values = np.full(len(runs.steps), -np.inf)
        if self.survivor is None:
            (hardships, bequests), in_order = self._utilities(runs.spells), np.empty(len(values), bool)
            ends = runs.spells["end"].copy()
            compiled(_weigh_in_order)(runs.first_spells, ends, hardships, bequests, self._weights, values, in_order)
            values[~(runs.allowed & np.isfinite(values))] = -np.inf
            to_rank = (values > -np.inf) & ~in_order & self._is_weighted
        else:
            to_rank = runs.allowed
        if to_rank.any():
            values[to_rank] = self._ranked(self._worths(runs.only(to_rank)), self.budget.cover.deaths)
        return values

    def values_over(self, fan: Fan) -> Array:
        """Return the value of each plan. A scenario is a future and a month of death, and all are ranked together."""
        if not len(fan.plans):
            return self.values(fan.expected)
        if not self._is_weighted:
            with np.errstate(invalid="ignore"):
                return np.nan_to_num(fan.mean(self.values), nan=-np.inf, neginf=-np.inf)
        counts = np.bincount(fan.plans, minlength=len(fan.expected.steps))
        values = np.empty(len(counts))
        values[counts == 0] = self.values(fan.expected.only(counts == 0))
        for count in np.unique(counts[counts > 0]):
            own, others = counts == count, counts[fan.plans] == count
            of_others = self._worths(fan.others.only(others)).reshape(own.sum(), -1)
            chances = np.column_stack([fan.expected_chances[own], fan.chances[others].reshape(-1, count)])
            probabilities = np.multiply.outer(chances, self.budget.cover.deaths).reshape(own.sum(), -1)
            values[own] = self._ranked(np.hstack([self._worths(fan.expected.only(own)), of_others]), probabilities)
        return values

    def _ranked(self, worths: Array, probabilities: Array) -> Array:
        """The value of each row of scenarios."""
        is_borne = np.isfinite(worths.sum(axis=1))
        worths[~is_borne] = 0
        if self._is_weighted:
            weightings = self.preference.weighting, self.preference.loss_weighting
            values = rank_dependent_value(worths.T, np.atleast_2d(probabilities).T, *weightings)
        else:
            values = worths @ probabilities
        return np.where(is_borne, values, -np.inf)

    def _worths(self, runs: Runs) -> Array:
        """The utility of a death in each month, as (runs, months)."""
        hardships, bequests = self._utilities(runs.spells)
        with np.errstate(invalid="ignore"):
            worths = np.cumsum(runs.by_month(hardships) * self._weights["of_hardship"], axis=1)
            worths += runs.by_month(bequests) * self._weights["of_bequest"]
        if self.survivor:
            worths += self.survivor.unpaid(runs.by_month(runs.spells["funds"]), self._survivors_losses)
        return np.asarray(worths)

    @cached_property
    def survivor(self) -> SurvivorsBudget | None:
        """Whoever will live on what is left."""
        return SurvivorsBudget(self.budget, who) if (who := self.budget.advice.survivor) else None

    @cached_property
    def _survivors_losses(self) -> Array:
        """What each of the survivor's gaps costs if it is not paid. It counts as a shortfall of the insured's would."""
        survivor, budget = self.survivor, self.budget
        assert survivor is not None
        discounts = (1 + budget.advice.discount_rate) ** (np.arange(len(survivor.gaps)) / -12)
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

    @property
    def _is_weighted(self) -> bool:
        gains, losses = self.preference.weighting, self.preference.loss_weighting
        return not (isinstance(gains, NoWeighting) and isinstance(losses, NoWeighting | None))

    @cached_property
    def _weights(self) -> Array:
        budget, gains, losses = self.budget, self.preference.weighting, self.preference.loss_weighting
        weights, deaths = _Weights.zeros(budget.months), budget.cover.deaths
        weights["of_hardship"] = budget.discounts[:-1] * budget.needs / budget.yearly_needs
        weights["of_bequest"] = self.bequest_weight * budget.discounts[1:]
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
            hardship, bequest, first = hardships[spell], bequests[spell], weights[start]
            falls &= suffered + hardship * first.of_hardship + bequest * first.of_bequest <= worth
            for weight in weights[start : ends[spell]]:
                suffered += hardship * weight.of_hardship
                worth = suffered + bequest * weight.of_bequest
                value += worth * (weight.as_a_gain if worth >= 0 else weight.as_a_loss)
            # Within a spell only the discounting moves, which can make a bequest worth more.
            falls &= bequest * weights[ends[spell] - 1].of_bequest <= bequest * first.of_bequest
            start = ends[spell]
        values[run], in_order[run] = value, falls
