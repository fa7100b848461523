"""One model's pooled, individual and hierarchical fits to one set of answers, with k-fold cross-validation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from preferences.arrays import Array
from preferences.estimation.hierarchy import a_new_person, population_draws, vague_mean
from preferences.estimation.likelihood import Likelihood, Local
from preferences.estimation.population import (
    Evidence,
    Normals,
    count_within,
    fit_populations,
    moments,
    quantiles,
    standard_draws,
    weighted_draws,
)
from preferences.estimation.sampling import Posterior, posterior_of
from preferences.estimation.scoring import most_likely, spread_starts
from preferences.estimation.trials import Groups, Trials
from preferences.tolerances import ROUNDING, TINY

FOLDS = 5
#: With fewer people, the scatter between them says too little of an estimate's error.
FEW_PEOPLE = 5
#: People drift and slip, so this part of a prediction is that for a stranger.
_DRIFT = 0.1
_STRANGERS = 48
#: For each parameter, its value and the ends of its 95% interval, (3, ...).
Intervals = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Design:
    """Whose each trial is, and which trials each fit learns from and is judged on.

    Attributes
    ----------
    owners : (N,)
    learned : (fits, N)
        The first fit is the one that is reported.
    judged : (fits, N)
        No trial is judged twice.
    """

    owners: Array
    learned: Array
    judged: Array

    @classmethod
    def in_folds(cls, owners: Array) -> "Design":
        """A trial's fold is its number among its person's, modulo 5; or among all, if each person has few."""
        order, counts = np.argsort(owners, kind="stable"), np.bincount(owners)
        numbers = np.empty(len(owners), int)
        persons_first = np.repeat(np.cumsum(counts) - counts, counts) if counts.max() >= FOLDS else 0
        numbers[order] = np.arange(len(owners)) - persons_first
        judged = numbers % FOLDS == np.arange(-1, FOLDS)[:, None]
        return cls(owners, ~judged, judged)

    @classmethod
    def with_test(cls, owners: Array, learned: int) -> "Design":
        """The first trials are learned from, and the rest judged."""
        judged = np.arange(len(owners))[None] >= learned
        return cls(owners, ~judged, judged)

    @classmethod
    def untested(cls, owners: Array) -> "Design":
        return cls.with_test(owners, len(owners))

    @property
    def people(self) -> int:
        """How many there are, with those who are only judged."""
        return int(self.owners.max()) + 1

    @property
    def judged_fits(self) -> list[int]:
        return [fit for fit, trials in enumerate(self.judged) if trials.any()]

    def by_person(self, masks: Array) -> Groups:
        """Return a group for each mask and person."""
        return Groups.of(self.owners, self.people, *masks)

    def together(self, masks: Array) -> Groups:
        """Return a group for each mask."""
        return Groups.of(np.zeros_like(self.owners), 1, *masks)

    def standard_error(self, values: Array, counts: Array) -> float:
        """Return that of a mean over answers, from each judged trial's total. A person's trials are not independent."""
        owners, gaps = self.owners[self.judged.any(axis=0)], values - counts * values.sum() / counts.sum()
        people = len(np.unique(owners))
        variance = (gaps**2).sum() * len(gaps) / max(len(gaps) - 1, 1)
        if people > 1:
            variance = max(variance, (np.bincount(owners, gaps) ** 2).sum() * people / (people - 1))
        return float(np.sqrt(variance) / counts.sum())


@dataclass(frozen=True, eq=False)
class Study:
    """A likelihood under a design. Each fit is made when it is first asked for."""

    likelihood: Likelihood
    design: Design

    @cached_property
    def _people(self) -> Groups:
        return self.design.by_person(self.design.learned[:1])

    @cached_property
    def _starts(self) -> Array:
        box = self.likelihood.family.box
        return spread_starts(box, 3 * box.shape[1] - 2)[:, None]

    @cached_property
    def pooled(self) -> tuple[Array, Local]:
        """The codes (fits, k) that suit all people best, and the likelihood there."""
        learned = self.design.learned
        first, _ = most_likely(self.likelihood, self.design.together(learned[:1]), self._starts[:8], gain=1e-3)
        return most_likely(self.likelihood, self.design.together(learned), first[None])

    @cached_property
    def alone(self) -> tuple[Array, Local]:
        """The same (P, k) for each person, in the first fit."""
        return most_likely(self.likelihood, self._people, np.vstack([self.pooled[0][None, :1], self._starts]))

    @cached_property
    def _alone_in_each_fit(self) -> Array:
        design, first = self.design, self.alone[0][None]
        if len(design.learned) == 1:
            return first
        # The first fit's estimates are no start, since they have seen the trials that are judged.
        pooled = np.repeat(self.pooled[0][1:], design.people, axis=0)
        starts = np.array([pooled, *(np.broadcast_to(start, pooled.shape) for start in self._starts[1:4])])
        folds, _ = most_likely(self.likelihood, design.by_person(design.learned[1:]), starts, gain=1e-3)
        return np.vstack([first, folds.reshape(-1, *first.shape[1:])])

    @cached_property
    def population(self) -> tuple[Normals, Normals]:
        """For each fit, the distribution of a new person, and each person's posterior."""
        return fit_populations(self.likelihood, self.design.by_person(self.design.learned), self._alone_in_each_fit)

    def _draws_in(self, fit: int, budget: float) -> tuple[Array, Array]:
        (prior, posterior), learned = self.population, self.design.by_person(self.design.learned[[fit]])
        return weighted_draws(self.likelihood, learned, prior[fit], posterior[fit], count_within(budget, learned))

    @cached_property
    def posterior(self) -> Posterior | None:
        """That of the first fit, from each person's whole likelihood. A few people tell too little to be worth it."""
        if np.count_nonzero(self._people.sizes) < FEW_PEOPLE:
            return None
        return posterior_of(self.likelihood, self._people, self.population[0][0], self.population[1][0])

    @cached_property
    def draws(self) -> tuple[Array, Array]:
        """Each person's codes (D, P, k) in the first fit, with their weights (D, P)."""
        return (self.posterior.draws, self.posterior.weights) if self.posterior else self._draws_in(0, 4e6)

    @cached_property
    def stranger(self) -> Normals:
        """The distribution of a new person's codes, in the first fit."""
        return a_new_person(self.populations) if self.posterior else self.population[0][0]

    @cached_property
    def evidence(self) -> Evidence:
        """What each person's answers say: the normal likelihood that gives their posterior's mean and covariance."""
        return Evidence.of(self.stranger, moments(*self.draws)).bounded(self.stranger)

    @cached_property
    def populations(self) -> Normals:
        """Draws of the mean and the covariance of the people who were fitted."""
        if self.posterior:
            return self.posterior.chains.populations
        return population_draws(self.evidence[self._people.sizes > 0], vague_mean(self.likelihood.family.box))

    @cached_property
    def of_people(self) -> Intervals:
        """Each person's posterior median and interval (3, P)."""
        draws, weights = self.draws
        return {name: quantiles(each, weights) for name, each in self.likelihood.in_own_units(draws).items()}

    @cached_property
    def of_each_alone(self) -> Intervals:
        """Each person's own estimate, with Wald's interval (3, P)."""
        codes, local = self.alone
        return self._wald(codes, _inverse(local.information), 1.96)

    @cached_property
    def of_all(self) -> Intervals:
        """The pooled estimate (3,). Its interval is the wider of Wald's and the sandwich's, by person."""
        from scipy.special import stdtrit

        codes, covariance = self.pooled[0][:1], _inverse(self.pooled[1].information[:1])
        answered = np.flatnonzero(self._people.sizes)
        found, people = self._wald(codes, covariance, 1.96), len(answered)
        clusters = self._people.picked(answered)
        if people < FEW_PEOPLE and self.likelihood.trials.counts is not None:  # rows of shares stand in for people
            clusters = Groups(clusters.rows, np.ones(len(clusters.rows), int))
        if len(clusters) < FEW_PEOPLE:
            wider = {name: each[:, answered] for name, each in self.of_people.items()}
        else:
            count = len(clusters)
            scores = self.likelihood.local(clusters, np.arange(count), np.repeat(codes, count, axis=0)).gradient
            sandwich = covariance @ (np.atleast_2d(np.cov(scores.T)) * count) @ covariance
            wider = self._wald(codes, sandwich, stdtrit(count - 1, 0.975))
        return {
            name: np.array([value[0], min(low[0], wider[name][1].min()), max(high[0], wider[name][2].max())])
            for name, (value, low, high) in found.items()
        }

    def _wald(self, codes: Array, covariance: Array, multiple: float) -> Intervals:
        """Each parameter's reach along the direction in which it is least certain, kept within the ranges."""
        likelihood, (low, _, high) = self.likelihood, self.likelihood.family.box
        centre, found = likelihood.in_own_units(codes), {}
        steps = np.where(codes + 1e-6 > high, -1e-6, 1e-6)
        nearby = likelihood.in_own_units(codes[:, None] + steps[:, None] * np.eye(len(low)))
        for at, parameter in enumerate(likelihood.family.free):
            code = parameter.coded(centre[parameter.name])
            slopes = (parameter.coded(nearby[parameter.name]) - code[:, None]) / steps
            reach = multiple * np.sqrt(np.einsum("mi,mij,mj->m", slopes, covariance, slopes).clip(min=0))
            if parameter.name in likelihood.family.per_unit_of_money:
                ends = np.exp(code + np.outer([-1, 1], reach.clip(max=high[at] - low[at])))
            else:
                ends = parameter.decoded(np.clip(code + np.outer([-1, 1], reach), low[at], high[at]))
            value = centre[parameter.name]
            found[parameter.name] = np.array([value, np.minimum(ends[0], value), np.maximum(ends[1], value)])
        return found

    @cached_property
    def losses(self) -> dict[str, Array]:
        """For each way of fitting, minus the log-likelihood of each judged trial, in the order of the trials."""
        design, likelihood = self.design, self.likelihood
        losses = {way: np.zeros(len(design.owners)) for way in ("pooled", "alone")}
        for fit in design.judged_fits:
            judged, everyone = design.by_person(design.judged[[fit]]), np.arange(design.people)
            pooled = np.tile(self.pooled[0][fit], (design.people, 1))
            losses["pooled"][judged.rows] = -likelihood.of_each(judged, everyone, pooled)
            losses["alone"][judged.rows] = -likelihood.of_each(judged, everyone, self._alone_in_each_fit[fit])
        losses = {way: each[design.judged.any(axis=0)] for way, each in losses.items()}
        trials, predicted = self.judged_trials, self.predictions
        if not trials.are_choices:
            return losses | {"population": -np.log(predicted + TINY)}
        logs = trials.answers * np.log(predicted + TINY) + (1 - trials.answers) * np.log(1 - predicted + ROUNDING)
        return losses | {"population": -trials.weights * logs}

    @cached_property
    def judged_trials(self) -> Trials:
        return self.likelihood.trials.take(np.flatnonzero(self.design.judged.any(axis=0)))

    @cached_property
    def predictions(self) -> Array:
        """For each judged trial, the population fit's chance of A, or its density of the sure amount."""
        design, found = self.design, np.zeros(len(self.design.owners))
        for fit in design.judged_fits:
            judged = design.by_person(design.judged[[fit]])
            found[judged.rows] = self._predicted(fit, judged)
        return np.asarray(found[design.judged.any(axis=0)])

    def predicted_amounts(self) -> Array:
        """Return the sure amount that its person's likeliest parameters give each judged trial."""
        design, likelihood, trials = self.design, self.likelihood, self.likelihood.trials
        misses = np.zeros(len(trials))
        for fit in design.judged_fits:
            judged, codes = design.by_person(design.judged[[fit]]), self.population[1].mean[fit]
            errors = np.broadcast_to(likelihood.family.values(codes)["error"], len(codes))
            in_errors = likelihood.indices(judged, np.arange(len(codes)), codes)
            misses[judged.rows] = in_errors * np.repeat(errors, judged.sizes)
        return np.asarray(trials.answers + misses * np.ptp(trials.amounts[:, 0], axis=0))[design.judged.any(axis=0)]

    def _predicted(self, fit: int, judged: Groups) -> Array:
        """Averaged over its person's posterior and a little over a stranger's."""
        people = self.design.people
        own, weights = self._draws_in(fit, 1e6) if fit else self.draws
        strangers = (self.population[0][fit] if fit else self.stranger).at(standard_draws(_STRANGERS, own.shape[-1]))
        draws = np.vstack([own, np.repeat(strangers[:, None], people, axis=1)])
        weights = np.vstack([(1 - _DRIFT) * weights, np.full((_STRANGERS, people), _DRIFT / _STRANGERS)])
        return self.likelihood.averaged(judged, draws, weights)


def _inverse(information: Array) -> Array:
    """The ridge turns a direction that the answers ignore into a wide interval, not an error."""
    ridge = 1e-6 + ROUNDING * np.trace(information, axis1=1, axis2=2)[:, None, None]
    return np.asarray(np.linalg.inv(information + ridge * np.eye(information.shape[-1])))
