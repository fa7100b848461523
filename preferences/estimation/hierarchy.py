"""Hierarchical Bayes: a population's priors, and its posterior given normal `Evidence`, by Gibbs sampling.

The covariance has the prior of Huang and Wand (2013): each spread is half-t, and each correlation uniform.
"""

from typing import NamedTuple

import numpy as np

from preferences.arrays import Array
from preferences.estimation.likelihood import Likelihood
from preferences.estimation.population import Evidence, Normals, matvec, standard_draws

_FREEDOM = 2
#: The scale of the prior of a spread. People in the published studies differ by 0.25 to 0.45 in each logarithm.
_SPREAD = 0.5
_BURN_IN, _SAMPLED = 40, 160
#: Chains run side by side, as many as make up about so many people.
_PEOPLE_AT_ONCE = 600


class Spread(NamedTuple):
    """Draws of a parameter's median, and of the standard deviation of its logarithm."""

    median: Array
    spread: Array


def population_draws(evidence: Evidence, vague: Normals, seed: int = 0) -> Normals:
    """Return draws (S) of the population's mean and covariance. `vague` is the prior of the mean."""
    people, size = evidence.pull.shape
    random, chains = np.random.default_rng(seed), int(np.clip(_PEOPLE_AT_ONCE // people, 2, 12))
    prior_precision = np.linalg.inv(vague.covariance)
    precision, draws = np.tile(np.eye(size) / 0.3**2, (chains, 1, 1)), []
    for _ in range(_BURN_IN + _SAMPLED):
        # The mean is drawn with the people summed out, which keeps it moving where each tells little.
        own = np.linalg.inv(evidence.precision + precision[:, None])
        mean_covariance = np.linalg.inv(people * precision - precision @ own.sum(axis=1) @ precision + prior_precision)
        pull = matvec(precision, matvec(own, evidence.pull).sum(axis=1)) + prior_precision @ vague.mean
        mean = _drawn(random, matvec(mean_covariance, pull), mean_covariance)
        codes = _drawn(random, matvec(own, evidence.pull + matvec(precision, mean)[:, None]), own)
        precision = _drawn_precision(random, codes - mean[:, None], precision)
        draws.append((mean, np.linalg.inv(precision)))
    return Normals(*map(np.concatenate, zip(*draws[_BURN_IN:], strict=True)))


def drawn_given_people(random: np.random.Generator, codes: Array, populations: Normals, vague: Normals) -> Normals:
    """Return a Gibbs step from each of some populations (S), given its people's codes (S, P, k)."""
    precision, prior_precision = np.linalg.inv(populations.covariance), np.linalg.inv(vague.covariance)
    mean_covariance = np.linalg.inv(codes.shape[1] * precision + prior_precision)
    mean = _drawn(
        random,
        matvec(mean_covariance, matvec(precision, codes.sum(axis=1)) + prior_precision @ vague.mean),
        mean_covariance,
    )
    return Normals(mean, np.linalg.inv(_drawn_precision(random, codes - mean[:, None], precision)))


def _drawn_precision(random: np.random.Generator, gaps: Array, precision: Array) -> Array:
    chains, people, size = gaps.shape
    scales = random.gamma((_FREEDOM + size) / 2, 1 / _rates(precision))
    scatter = gaps.swapaxes(1, 2) @ gaps + 2 * _FREEDOM * scales[..., None] * np.eye(size)
    standard = random.standard_normal((chains, size, _FREEDOM + size - 1 + people))
    wishart = np.linalg.cholesky(np.linalg.inv(scatter)) @ standard
    return np.asarray(wishart @ wishart.swapaxes(1, 2))


def _rates(precision: Array) -> Array:
    return np.asarray(_FREEDOM * np.diagonal(precision, axis1=1, axis2=2) + 1 / _SPREAD**2)


def log_prior(populations: Normals, vague: Normals) -> Array:
    """Return the log-density (S,) of means and covariances, up to a constant."""
    precision, size = np.linalg.inv(populations.covariance), len(vague.mean)
    of_covariance = (_FREEDOM + 2 * size) * np.linalg.slogdet(precision)[1]
    of_covariance -= (_FREEDOM + size) * np.log(_rates(precision)).sum(axis=1)
    return np.asarray((of_covariance - vague.distances(populations.mean)) / 2)


def a_new_person(populations: Normals) -> Normals:
    """Return the distribution of one more person's codes, given draws of the population."""
    covariance = populations.covariance.mean(axis=0) + np.atleast_2d(np.cov(populations.mean.T))
    return Normals(populations.mean.mean(axis=0), covariance)


def _drawn(random: np.random.Generator, mean: Array, covariance: Array) -> Array:
    return np.asarray(mean + matvec(np.linalg.cholesky(covariance), random.standard_normal(mean.shape)))


def vague_mean(box: Array) -> Normals:
    """Return the prior of a population's mean, of which about 95% lies within each range."""
    low, neutral, high = box
    return Normals(neutral, np.diag(((high - low) / 4) ** 2))


def spreads_of(likelihood: Likelihood, populations: Normals) -> dict[str, Spread]:
    """Return each parameter's draws in its own units. For one that is per unit of money, people are simulated."""
    family, found = likelihood.family, {}
    medians = likelihood.in_own_units(populations.mean)
    deviations = np.sqrt(np.diagonal(populations.covariance, 0, 1, 2))
    standard = standard_draws(48, deviations.shape[1])
    standard = (standard - standard.mean(axis=0)) / standard.std(axis=0)
    fewer = populations[:: 4 if likelihood.takes_arrays else 100]
    people = likelihood.in_own_units(fewer.at(standard))
    for at, name in enumerate(likelihood.names):
        spread = np.log(people[name]).std(axis=0) if name in family.per_unit_of_money else deviations[:, at]
        found[name] = Spread(medians[name], spread)
    return found


def paired_means(first: Evidence, second: Evidence, vague: Normals) -> tuple[Array, Array]:
    """Return draws (S, k) of two conditions' means, from the evidence of the same people under each.

    A person has an average and a change. The change has a spread of its own, which may be next to none.
    """
    size = len(vague.mean)
    to_levels = [np.hstack([np.eye(size), half * np.eye(size)]) for half in (-0.5, 0.5)]
    pairs = list(zip((first, second), to_levels, strict=True))
    joint = Evidence(
        np.sum([each.pull @ to_level for each, to_level in pairs], axis=0),
        np.sum([to_level.T @ each.precision @ to_level for each, to_level in pairs], axis=0),
    )
    prior = Normals(np.append(vague.mean, np.zeros(size)), np.kron(np.diag([0.5, 2]), vague.covariance))
    means = population_draws(joint, prior).mean
    return means @ to_levels[0].T, means @ to_levels[1].T


def interval(draws: Array) -> Array:
    """Return the median of draws, and the ends of their 95% interval."""
    return np.asarray(np.nanquantile(draws, [0.5, 0.025, 0.975]))
