"""The posterior of a population by Markov chain Monte Carlo, on a simulated likelihood (Train 2009).

Each person is summed out over draws of their codes, so their likelihood may have any shape. On a price list it is a
bent ridge, whose peak lies far from its mean. The priors are those of `hierarchy`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from preferences.arrays import Array
from preferences.estimation.hierarchy import a_new_person, drawn_given_people, log_prior, vague_mean
from preferences.estimation.likelihood import Likelihood
from preferences.estimation.population import Normals, count_within, moments, weighted_draws
from preferences.estimation.trials import Groups

#: The chains are looked at after each run of so many sweeps, and stop once they agree so well.
_RUN, _AGREED = 20, 1.03
#: The runs of chains that only find the way, and the fewest that give the ends of an interval.
_CHAINS, _SHORT_RUNS, _FEWEST_RUNS = 6, 4, 8
#: No spread is smaller, in any direction. A thinner population would slip between the draws, or close in on a few.
_THINNEST = 0.04
#: People's draws reach this much further than the population as it is known, so that the chains are free to move it.
_REACH = 0.25
#: The draws of all people that the chains weigh at each step, and the most runs of the last chains.
_WEIGHED, _MOST_RUNS = 24_000, 24


@dataclass(frozen=True, eq=False)
class SimulatedLikelihood:
    """Draws (D, P, k) of each person's codes, with the logarithm (D, P) of each one's likelihood over its density."""

    draws: Array
    log_weights: Array

    @classmethod
    def of(cls, draws: Array, weights: Array, prior: Normals) -> Self:
        """Take weighted draws of each person's posterior under some prior."""
        with np.errstate(divide="ignore"):
            return cls(draws, np.log(weights) + prior.distances(draws) / 2)

    @cached_property
    def _centre(self) -> Array:
        return np.asarray(self.draws.mean(axis=(0, 1)))

    @cached_property
    def _terms(self) -> Array:
        """A normal's log-density is linear in these, so that one product of matrices values all draws."""
        gaps, (rows, columns) = self.draws.T - self._centre[:, None, None], np.triu_indices(len(self._centre))
        terms = np.vstack([gaps[rows] * gaps[columns], gaps, np.maximum(self.log_weights.T, -1e4)[None]])
        return terms.reshape(len(terms), -1).astype(np.float32)

    def under(self, populations: Normals) -> tuple[Array, Array]:
        """Return the log-likelihood (S,) of some populations, and the weights (S, P, D) that each gives the draws."""
        precision, mean = np.linalg.inv(populations.covariance), populations.mean - self._centre
        (rows, columns), pull = np.triu_indices(mean.shape[1]), np.einsum("sij,sj->si", precision, mean)
        of_squares = -precision[:, rows, columns] * np.where(rows == columns, 0.5, 1)
        logs = np.column_stack([of_squares, pull, np.ones(len(mean))]).astype(np.float32) @ self._terms
        logs = logs.reshape(len(mean), *self.log_weights.T.shape)
        logs -= (tops := logs.max(axis=2, keepdims=True))
        weights = np.exp(np.maximum(logs, -60, out=logs), out=logs)
        each = np.log(weights.sum(axis=2), dtype=float) + tops[..., 0]
        constant = (np.linalg.slogdet(precision)[1] - (pull * mean).sum(axis=1)) / 2
        return (each + constant[:, None]).sum(axis=1), weights

    def weights_over(self, populations: Normals) -> Array:
        """Return the weights (D, P) of each person's posterior, given draws of the population."""
        total = np.zeros(self.log_weights.T.shape)
        for at in np.linspace(0, len(populations.mean) - 1, 60).astype(int):
            (weights,) = self.under(populations[at : at + 1])[1]
            total += weights / weights.sum(axis=1, keepdims=True)
        return np.asarray(total.T / total.sum(axis=1))


class Chains(NamedTuple):
    """Draws (S) of a population, and how far the chains that drew them disagree."""

    populations: Normals
    #: Gelman and Rubin's split R-hat for each mean; 1 is perfect agreement.
    disagreement: Array


class Posterior(NamedTuple):
    """The population, and each person's draws (D, P, k) with their weights (D, P)."""

    chains: Chains
    draws: Array
    weights: Array


def posterior_of(likelihood: Likelihood, groups: Groups, population: Normals, people: Normals) -> Posterior:
    """Return the posterior, from a guess at it. Short chains first move the draws to where the population is."""
    vague, answered = vague_mean(likelihood.family.box), groups.sizes > 0
    chains, per_person = Chains(population[None], np.empty(0)), int(np.clip(_WEIGHED // answered.sum(), 96, 400))
    for budget, runs in ((1e6, _SHORT_RUNS), (1e6, _SHORT_RUNS), (4e6, _MOST_RUNS)):
        if runs == _SHORT_RUNS and len(chains.disagreement) and chains.disagreement.max() < _AGREED:
            continue
        wide = Normals(population.mean, 2 * population.covariance + _REACH**2 * np.eye(len(population.mean)))
        draws, weights = weighted_draws(likelihood, groups, wide, people, count_within(budget, groups))
        simulated = SimulatedLikelihood.of(*_resampled(draws[:, answered], weights[:, answered], per_person), wide)
        chains = sampled(simulated, vague, chains.populations, runs)
        population, people = a_new_person(chains.populations), moments(draws, weights)
    return Posterior(chains, draws, SimulatedLikelihood.of(draws, weights, wide).weights_over(chains.populations))


def sampled(likelihood: SimulatedLikelihood, vague: Normals, start: Normals, most_runs: int) -> Chains:
    """Run chains from some populations until they agree. `vague` is the prior of the mean.

    Gibbs steps alone would crawl where each person tells little, so adaptive Metropolis steps go between them.
    """
    random, size = np.random.default_rng(0), len(vague.mean)

    def log_density(points: Array) -> tuple[Array, Array]:
        populations, log_jacobian = _population_at(points, size)
        value, weights = likelihood.under(populations)
        density = value + log_prior(populations, vague) + log_jacobian
        return np.where(_is_too_thin(populations), -np.inf, density), weights

    def gibbs_step(points: Array, weights: Array) -> Array:
        totals = weights.cumsum(axis=2)
        picked = (totals < random.random(totals.shape[:2], np.float32)[..., None] * totals[..., -1:]).sum(axis=2)
        people = likelihood.draws[picked, np.arange(picked.shape[1])]
        drawn = drawn_given_people(random, people, _population_at(points, size)[0], vague)
        return np.where(_is_too_thin(drawn)[:, None], points, _point_of(drawn))

    points = _point_of(start[random.integers(len(start.mean), size=_CHAINS)])
    (_, weights), path = log_density(points), list[Array]()
    for run in range(1, most_runs + 1):
        for _ in range(_RUN):
            points = gibbs_step(points, weights)
            density, weights = log_density(points)
            for _ in range(2 if run > 1 else 0):
                # Differential evolution (ter Braak and Vrugt 2008): past differences have the posterior's shape.
                past = np.concatenate(path[len(path) // 4 :])
                step = np.subtract(*past[random.integers(len(past), size=(2, _CHAINS))])
                proposed = points + step * random.uniform(0.5, 2, (_CHAINS, 1)) / np.sqrt(points.shape[1])
                new_density, new_weights = log_density(proposed)
                taken = new_density - density > -random.standard_exponential(_CHAINS)
                points = np.where(taken[:, None], proposed, points)
                density[taken], weights[taken] = new_density[taken], new_weights[taken]
            path.append(points)
        after_burn_in = np.array(path[len(path) // 4 :])
        if (disagreement := _split_r_hat(after_burn_in[..., :size])).max() < _AGREED and run >= min(
            _FEWEST_RUNS, most_runs
        ):
            break
    return Chains(_population_at(np.concatenate(after_burn_in), size)[0], disagreement)


def _is_too_thin(populations: Normals) -> Array:
    return np.asarray(np.linalg.eigvalsh(populations.covariance)[:, 0] < _THINNEST**2)


def _point_of(populations: Normals) -> Array:
    """The mean, the logarithms of the Cholesky factor's diagonal, and what lies below that."""
    root = np.linalg.cholesky(populations.covariance)
    return np.hstack(
        [populations.mean, np.log(np.diagonal(root, 0, 1, 2)), root[:, *np.tril_indices(len(root[0]), -1)]]
    )


def _population_at(points: Array, size: int) -> tuple[Normals, Array]:
    """The reverse, with the logarithm of its Jacobian."""
    mean, logs, below = np.split(points, [size, 2 * size], axis=1)
    root = np.exp(logs)[..., None] * np.eye(size)
    root[:, *np.tril_indices(size, -1)] = below
    return Normals(mean, root @ root.swapaxes(1, 2)), logs @ np.arange(size + 1, 1, -1)


def _split_r_hat(draws: Array) -> Array:
    """Of draws (sweeps, chains, k)."""
    half = len(draws) // 2
    halves = np.concatenate([draws[:half], draws[-half:]], axis=1)
    return np.asarray(np.sqrt(halves.var(axis=(0, 1)) / halves.var(axis=0).mean(axis=0)))


def _resampled(draws: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """Return at most so many draws of each person, of equal weight, by systematic resampling."""
    if len(draws) <= count:
        return draws, weights
    marks = (np.arange(count) + 0.5) / count
    picked = np.array([np.searchsorted(totals[:-1], marks) for totals in weights.cumsum(axis=0).T]).T
    return np.take_along_axis(draws, picked[..., None], axis=0), np.full(picked.shape, 1 / count)
