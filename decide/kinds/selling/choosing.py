"""The choice among plans, by lexicographic rules: the simplest of the best, and no step for a remote ruin."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from decide.kinds.selling.client import Client, Outcomes
from decide.kinds.selling.limits import misses
from preferences.arrays import Array
from preferences.tolerances import TIE_OF_OPTIONS
from problems.advice import has_heirs
from problems.households.steps import Action
from problems.thresholds import CLEARLY_RICHER, CLOSE_CALL, FAR_RICHER, NOTABLE, NOTICE, RARE, WORTH_A_STEP


@dataclass(frozen=True, eq=False)
class Candidates:
    """Plans as rows of numbers into some `instructions`, with a row of `Outcomes` for each. The first changes nothing.

    Attributes
    ----------
    oddness
        For each instruction, how far its share is from a round one.
    """

    client: Client
    rows: Array
    figures: Array
    instructions: Array
    roundness_rank: Array

    @cached_property
    def outcomes(self) -> Outcomes:
        """The same figures by name."""
        return Outcomes(*self.figures.T)

    @cached_property
    def misses(self) -> Array:
        """How far each misses the limits, as two rows: the cash, and the chance of running out."""
        return misses(self.client.budget, self.outcomes.cash_lacking, self.outcomes.risk, self.outcomes.cash_lacking[0])

    @cached_property
    def lengths(self) -> Array:
        """The steps of each."""
        return np.asarray((self.rows >= 0).sum(axis=1))

    @cached_property
    def _steps_today(self) -> Array:
        """Those that give up coverage today. With no heirs, none counts."""
        action, due = self.instructions["action"], self.instructions["due"]
        gives_up = (action >= Action.SELL) & (action <= Action.GO_PAID_UP) & (due == 0)
        return np.asarray(gives_up[self.rows].sum(axis=1) * has_heirs(self.client.advice))

    @property
    def _margin(self) -> float:
        return WORTH_A_STEP * self.client.all_benefits

    def simplest_of(self, groups: Sequence[Array], good_enough: Callable[[Array], Array] | None = None) -> list[int]:
        """Return each group's plan. Of those near its best, that has the fewest steps today, and then in all.

        `good_enough` gives the least value that is near each of some highest ones.
        """
        values, (cash, risk) = self.outcomes.value, self.misses
        tops = [
            group[np.lexsort((-values[group], risk[group], cash[group], values[group] == -np.inf))[0]]
            for group in groups
        ]
        roundness_rank, chosen = self.roundness_rank[self.rows].max(axis=1), []
        for group, top, least in zip(groups, tops, (good_enough or self._within_the_margin)(values[tops]), strict=True):
            fit = group[(cash[group] == cash[top]) & (risk[group] == risk[top]) & (values[group] >= least)]
            for key in (self._steps_today, self.lengths, roundness_rank):
                fit = fit[key[fit] == key[fit].min()]
            tied = fit[values[fit] >= _lowered(values[fit].max())]
            chosen.append(int(tied[(self.instructions["due"][self.rows[tied]] != 0).sum(axis=1).argmin()]))
        return chosen

    def _within_the_margin(self, tops: Array) -> Array:
        least, prices = _lowered(tops), self.client.equivalent_prices(tops)
        if (priced := ~np.isnan(prices)).any():
            nearly = np.maximum(prices[priced] - self._margin, 0)
            least[priced] = np.minimum(least[priced], self.client.value_of_cash(nearly))
        return least

    def as_near_as(self, plan: int) -> Array:
        """Return which plans miss the limits by no more than one does."""
        return np.asarray((self.misses <= self.misses[:, plan, None]).all(axis=0) & (self.outcomes.value > -np.inf))

    def unless_the_risk_is_remote(self, chosen: int) -> int:
        """Nobody gives up coverage today for a remote risk, if waiting leaves the heirs clearly more.

        Nor do they give up far more to remove no more than a remote risk, whatever risk is left. Nor for cash that
        would only stand in for the Medicaid that they already have.
        """
        other = self._simplest_where(self._steps_today == 0, chosen) if self._steps_today[chosen] else chosen
        is_remote = (self._is_safe[other] or self._has_medicaid_now) and self._is_richer(other, chosen)
        is_too_dear = self._adds_little_risk(other, chosen) and self._is_richer(other, chosen, FAR_RICHER)
        return other if is_remote or is_too_dear else chosen

    def unless_one_step_can_wait(self, chosen: int) -> int:
        """With the cash of one step in hand, a second waits if that adds little risk and leaves clearly more."""
        if self._steps_today[chosen] < 2:
            return chosen
        other = self._simplest_where(self._steps_today < self._steps_today[chosen], chosen)
        return other if self._adds_little_risk(other, chosen) and self._is_richer(other, chosen) else chosen

    def unless_it_ends_safety(self, chosen: int) -> int:
        """A client who is safe takes on no risk, and no premium for life, unless the heirs gain clearly."""
        risk, converts = self.outcomes.risk, (self.instructions["action"] == Action.CONVERT)[self.rows].any(axis=1)
        is_no_burden = (risk < min(self._tolerable_risk, risk[0] + RARE)) & ~converts
        if not self._is_safe[0] or is_no_burden[chosen]:
            return chosen
        other = self._simplest_where(self._is_safe & is_no_burden, chosen)
        return chosen if self._is_richer(chosen, other) else other

    def unless_safety_is_cheap(self, chosen: int) -> int:
        """Nobody bears a real risk that a further later step would remove, unless the heirs gain clearly."""
        if self._is_safe[chosen] or self.client.advice.medicaid:
            return chosen
        other = self._simplest_where(self._is_safe & (self._steps_today <= self._steps_today[chosen]), chosen)
        is_safer = self.outcomes.risk[other] < self.outcomes.risk[chosen] - NOTABLE
        return other if is_safer and not self._is_richer(chosen, other, CLOSE_CALL) else chosen

    @property
    def _tolerable_risk(self) -> float:
        return self.client.advice.plan.tolerable_risk

    @property
    def _has_medicaid_now(self) -> bool:
        is_weighed = self.client.advice.medicaid and self._tolerable_risk
        return bool(is_weighed and self.client.if_unchanged.medicaid_from < NOTICE)

    @property
    def _is_safe(self) -> Array:
        return np.asarray(np.maximum(self.outcomes.risk, self.outcomes.survivor_risk) < self._tolerable_risk)

    def _adds_little_risk(self, plan: int, to: int) -> bool:
        risks = self.outcomes.risk, self.outcomes.survivor_risk
        return bool(self._tolerable_risk and max(each[plan] - each[to] for each in risks) < self._tolerable_risk)

    def _is_richer(self, plan: int, than: int, by: float = CLEARLY_RICHER) -> bool:
        estates = self.outcomes.expected_estate
        return bool(estates[plan] - estates[than] >= by * self.client.all_benefits)

    def _simplest_where(self, is_one: Array, chosen: int) -> int:
        """Of those that meet the limits as well as the chosen one; or that one, if there are none."""
        group = np.flatnonzero(is_one & self.as_near_as(chosen))
        return self.simplest_of([group])[0] if len(group) else chosen

    def without_rare_steps(self, chosen: int, parts: Array) -> int:
        """No step is there for what hardly anyone will see. `parts` are the plans made of some of its steps."""
        found = self.outcomes
        will_do = (
            self.as_near_as(chosen) & (found.risk < RARE) & (found.survivor_risk <= found.survivor_risk[chosen] + RARE)
        )
        will_do &= found.expected_estate >= found.expected_estate[chosen] - self._margin
        parts = parts[will_do[parts]]
        return int(parts[np.lexsort((-found.value[parts], self.lengths[parts]))[0]]) if len(parts) else chosen

    def for_no_heirs(self, chosen: int) -> int:
        """With no heirs, coverage is of no use. So of the plans that are as good, take the most cash today."""
        if has_heirs(self.client.advice):
            return chosen
        found = self.outcomes
        as_good = np.flatnonzero(self.as_near_as(chosen) & (found.value >= _lowered(found.value[chosen])))
        if not len(as_good) or (most := found.cash_today[as_good].max()) <= found.cash_today[chosen] + self._margin:
            return chosen
        richest = as_good[found.cash_today[as_good] >= most - self._margin]
        return int(richest[np.lexsort((-found.cash_today[richest], self.lengths[richest]))[0]])


def parts_of(row: Array) -> Array:
    """Return each plan that is made of some of a plan's steps, but not of all."""
    steps = row[row >= 0].tolist()
    parts = [[*part] + [-1] * (len(row) - count) for count in range(len(steps)) for part in combinations(steps, count)]
    return np.array(parts, int).reshape(-1, len(row))


def _lowered(values: Array) -> Array:
    return np.asarray(values * (1 - TIE_OF_OPTIONS * np.sign(values)))
