"""Discounted utility: the value of dated cash flows under a preference.

This module is the home of the shapes. S counts scenarios, K the distinct amounts that they pay, G the decisions
that are tried at once, and B the cases of a batch. A lower-case g or b may also be 1. Code that only needs a value
for each decision sees (G, B) alone, through `problems.objective`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from preferences.arrays import Array
from preferences.preference import Preference, across_beliefs, has_a_weighting, is_rank_dependent, value_of
from preferences.ranking import weights_in_order


@dataclass(frozen=True)
class RunningDiscounts:
    """Discounts (S, K, b) that are never written out, for scenarios that share their past.

    Scenario s pays the amounts `columns[:, s]` with the `factors[:, s]`. The first of them is also
    paid by every later scenario, if s is the last of its `period`. The work then grows with S, not S × K.
    """

    columns: Array
    factors: Array
    period: int
    shape: tuple[int, int, int]

    def of(self, amounts: Array) -> Array:
        """Sum amounts (K, G, B) into (S, G, B)."""
        own, *others = (
            amounts[columns] * factors[:, None] for columns, factors in zip(self.columns, self.factors, strict=True)
        )
        past = np.cumsum(own[self.period - 1 :: self.period], axis=0)
        own[self.period :] += np.repeat(past, self.period, axis=0)[: max(len(own) - self.period, 0)]
        return np.asarray(sum(others, own))

    def per_amount(self, weights: Array) -> Array:
        """Return the weight (K, g, b) of each amount, from those (S, g, b) of the scenarios."""
        carried = np.array(weights)
        from_each_on = np.cumsum(weights[::-1], axis=0)[::-1]
        carried[self.period - 1 : -1 : self.period] += from_each_on[self.period :: self.period]
        totals = np.zeros((self.shape[1], *np.broadcast_shapes(weights.shape[1:], self.shape[2:])))
        for at, (columns, factors) in enumerate(zip(self.columns, self.factors, strict=True)):
            np.add.at(totals, columns, (weights if at else carried) * factors[:, None])
        return totals

    def written_out(self) -> Array:
        """Return the same as an array, which is quicker while K is small."""
        return np.asarray(self.of(np.eye(self.shape[1])[..., None]))


Discounts: TypeAlias = Array | RunningDiscounts


def discounted(discounts: Discounts, amounts: Array) -> Array:
    """Sum amounts (K, G, B) with discounts (S, K, b) into (S, G, B)."""
    if isinstance(discounts, RunningDiscounts):
        return discounts.of(amounts)
    if discounts.shape[-1] > 1:
        return np.asarray(np.einsum("skb,kgb->sgb", discounts, amounts))
    if max(discounts.shape) > 8:
        return np.tensordot(discounts[..., 0], amounts, axes=1)
    return np.asarray(np.einsum("sk,kgb->sgb", discounts[..., 0], amounts))


def _weighted_sum(weights: Array, terms: Array) -> Array:
    if weights.size == len(weights) > 8:
        return np.asarray((weights.ravel() @ terms.reshape(len(terms), -1)).reshape(terms.shape[1:]))
    return np.asarray(np.einsum("s...,s...->...", weights, terms))


@dataclass(frozen=True)
class Valuation:
    """A preference bound to fixed scenarios, so that what no decision changes is worked out once.

    Parameters
    ----------
    probabilities : (S, g, b)
    discounts : (S, K, b)
        The sum of the discount factors of the dates at which a scenario pays an amount.
    ranked
        Whether the scenarios run from the best to the worst at every decision.
    doubts
        The probabilities under each other prognosis that the preference entertains.
    """

    preference: Preference
    probabilities: Array
    discounts: Discounts
    ranked: bool
    doubts: Sequence[Array] = ()

    @cached_property
    def losses_differ(self) -> bool:
        """Whether a loss is weighted otherwise than a gain of the same rank."""
        return self.preference.loss_weighting is not None and has_a_weighting(self.preference)

    @cached_property
    def fixed_weights(self) -> Array | None:
        """The weights (S, g, b) of the scenarios as gains, if no decision changes them."""
        if is_rank_dependent(self.preference) and (self.ranked or not has_a_weighting(self.preference)):
            return weights_in_order(self.preference.weighting, self.probabilities)
        return None

    @cached_property
    def term_weights(self) -> Array:
        """With fixed weights, the weight (K or S, g, b) of the utility of each of `terms`."""
        assert self.fixed_weights is not None
        return self.per_term(self.fixed_weights)

    @cached_property
    def possible(self) -> Array:
        """Which of `terms` can come about."""
        return self.per_term(self.probabilities) > 0

    @cached_property
    def _loss_corrections(self) -> Array:
        assert self.preference.loss_weighting is not None
        from_worst = weights_in_order(self.preference.loss_weighting, self.probabilities[::-1])[::-1]
        return np.asarray(from_worst - self.fixed_weights)

    def per_term(self, weights: Array) -> Array:
        """Return the weight of each of `terms`, from those of the scenarios."""
        if self.preference.basis == "present-value":
            return weights
        if isinstance(self.discounts, RunningDiscounts):
            return self.discounts.per_amount(weights)
        return np.asarray(np.einsum("sg...,sk...->kg...", weights, self.discounts))

    def terms(self, amounts: Array) -> Array:
        """Return the sums of money that pass through the utility."""
        return discounted(self.discounts, amounts) if self.preference.basis == "present-value" else amounts

    def __call__(self, amounts: Array) -> Array:
        """Return the value (G, B) of amounts (K, G, B); -inf where one cannot be borne."""
        with np.errstate(all="ignore"):
            utilities = self.preference.utility(self.terms(amounts))
        if utilities.min(initial=0) > -np.inf:
            return self._across_beliefs(utilities)
        borne = utilities > -np.inf
        ruined = (~borne & self.possible).any(axis=0)
        return np.where(ruined, -np.inf, self._across_beliefs(np.where(borne, utilities, 0.0)))

    @cached_property
    def _in_doubt(self) -> list["Valuation"]:
        return [replace(self, probabilities=each, doubts=()) for each in self.doubts]

    def _across_beliefs(self, utilities: Array) -> Array:
        return across_beliefs(self.preference, [each.of_utilities(utilities) for each in (self, *self._in_doubt)])

    def _by_scenario(self, utilities: Array) -> Array:
        return utilities if self.preference.basis == "present-value" else discounted(self.discounts, utilities)

    @cached_property
    def _in_the_worst_scenario(self) -> Array:
        """The weight of each term in the last scenario alone."""
        return self.per_term(np.eye(1, len(self.probabilities), len(self.probabilities) - 1)[0, :, None, None])

    def of_utilities(self, utilities: Array) -> Array:
        """Return the value of the finite utilities of `terms`, with no doubt of the prognosis."""
        if self.fixed_weights is None:
            worths, chances = (np.moveaxis(each, 0, -1) for each in (self._by_scenario(utilities), self.probabilities))
            return value_of(self.preference, worths, chances)
        value = _weighted_sum(self.term_weights, utilities)
        if self.losses_differ and _weighted_sum(self._in_the_worst_scenario, utilities).min() < 0:
            losses_only = np.minimum(self._by_scenario(utilities), 0)
            value = value + _weighted_sum(self._loss_corrections, losses_only)
        return np.asarray(value)
