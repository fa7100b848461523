"""Normal random effects, by EM with Laplace's approximation; and each person's posterior by importance sampling.

EM is quick, and predicts well. But it follows each person's peak, so `sampling` takes it as a start alone.
"""

from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array
from preferences.estimation.likelihood import Likelihood, Local
from preferences.estimation.scoring import best_of, even_points
from preferences.estimation.trials import Groups

_ROUNDS = 30
#: In so many rounds the likelihood is looked at again, and in between it is taken to be normal; and from each start.
_AFRESH, _FROM_EACH_START = 3, 15
#: With fewer trials over all fits, each peak is climbed to its top: where a climb was cut short would show.
_FEW_TRIALS = 2000
#: People are taken to differ by this much in each code, with the weight of one person, so that a few never seem alike.
_USUAL_SPREAD = 0.4
#: Weights that leave fewer effective draws than this are flattened, which errs towards wide intervals.
_FEWEST_EFFECTIVE = 40
_FREEDOM, _FROM_THE_PRIOR = 6, 0.3
#: As a part of the prior's.
_LEAST_PRECISION = 0.02


@dataclass(frozen=True)
class Normals:
    """Several normal distributions: means (..., k) and covariances (..., k, k)."""

    mean: Array
    covariance: Array

    def __getitem__(self, index: int | slice | Array | None) -> "Normals":
        return Normals(self.mean[index], self.covariance[index])

    def at(self, standard: Array) -> Array:
        """Turn standard draws (D, k) into draws (D, ..., k) of each."""
        return np.asarray(self.mean + np.einsum("...ij,dj->d...i", np.linalg.cholesky(self.covariance), standard))

    def distances(self, points: Array) -> Array:
        """Return the squared Mahalanobis distances (D, ...) of points (D, ..., k)."""
        gaps = np.moveaxis(points - self.mean, 0, -2)
        return np.asarray(np.einsum("...di,...di->d...", gaps @ np.linalg.inv(self.covariance), gaps))


@dataclass(frozen=True)
class Evidence:
    """What people's answers say of their codes, as normal likelihoods: exp(pull·x − x·precision·x / 2)."""

    pull: Array
    precision: Array

    def __getitem__(self, people: Array) -> "Evidence":
        return Evidence(self.pull[people], self.precision[people])

    @classmethod
    def of(cls, prior: Normals, posterior: Normals) -> "Evidence":
        """Return what turns a prior (...) into the posteriors (..., P)."""
        before, after = np.linalg.inv(prior.covariance)[..., None, :, :], np.linalg.inv(posterior.covariance)
        return cls(matvec(after, posterior.mean) - matvec(before, prior.mean[..., None, :]), after - before)

    def bounded(self, prior: Normals) -> "Evidence":
        """Return it with a little precision in every direction, and the same posterior means under this prior.

        A skewed posterior can be wider than its prior, and such evidence would pull a population apart without end.
        """
        root = np.linalg.cholesky(prior.covariance)
        sizes, axes = np.linalg.eigh(root.T @ self.precision @ root)
        axes = np.linalg.inv(root).T @ axes
        added = (axes * np.maximum(_LEAST_PRECISION - sizes, 0)[:, None]) @ axes.swapaxes(1, 2)
        return Evidence(self.pull + matvec(added, self.posterior(prior).mean), self.precision + added)

    def posterior(self, prior: Normals) -> Normals:
        """Return the posteriors (..., P) under another prior (...)."""
        before = np.linalg.inv(prior.covariance)[..., None, :, :]
        covariance = np.linalg.inv(self.precision + before)
        return Normals(matvec(covariance, self.pull + matvec(before, prior.mean[..., None, :])), covariance)


def matvec(matrices: Array, vectors: Array) -> Array:
    """Multiply matrices (..., k, k) by vectors (..., k)."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def standard_draws(count: int, size: int) -> Array:
    """Return evenly spread draws (count, size) of a standard normal."""
    from scipy.special import ndtri

    return np.asarray(ndtri(even_points(count, size)))


def fit_populations(likelihood: Likelihood, groups: Groups, alone: Array) -> tuple[Normals, Normals]:
    """Fit F populations to the F × P groups, given the codes (F, P, k) that suit each alone.

    A posterior often has a peak near the others and one near the person's own estimate, so both are climbed.

    Returns
    -------
    The distribution (F) of a new person, which allows for the doubt about the mean; and each posterior (F, P).
    """
    low, neutral, high = likelihood.family.box
    count, people, size = alone.shape
    identity = np.eye(size)
    vague = np.diag((3 / (high - low)) ** 2)  # the precision of the mean before any answer
    prior, modes = Normals(np.median(alone, axis=1), np.tile(0.25 * identity, (count, 1, 1))), alone

    def from_each_start(prior: Normals) -> Normals:
        means = np.broadcast_to(prior.mean[:, None], alone.shape)
        starts = [alone, means] if modes is alone else [modes, alone, means]
        return _posteriors(likelihood, groups, prior, np.array(starts), steps=50)

    for done in range(_ROUNDS):
        if done % _AFRESH == 0:
            is_quick = done % _FROM_EACH_START != 0
            found = _posteriors(likelihood, groups, prior, modes[None], 2) if is_quick else from_each_start(prior)
            evidence = Evidence.of(prior, found)
        posterior = evidence.posterior(prior)
        modes = posterior.mean.clip(low, high)
        # The mean takes Newton's step: EM's own would crawl where each person tells little.
        precision = np.linalg.inv(prior.covariance)
        information = people * precision - precision @ posterior.covariance.sum(axis=1) @ precision
        mean_covariance = np.linalg.inv(information + vague)
        pull = np.einsum("fij,fpj->fi", precision, posterior.mean - prior.mean[:, None])
        step = np.einsum("fij,fj->fi", mean_covariance, pull + (neutral - prior.mean) @ vague)
        gaps = posterior.mean - posterior.mean.mean(axis=1, keepdims=True)
        scatter = np.einsum("fpi,fpj->fij", gaps, gaps) + posterior.covariance.sum(axis=1)
        mean = np.clip(prior.mean + np.clip(step, -0.5, 0.5) / 2, low, high)
        prior = Normals(mean, (scatter + _USUAL_SPREAD**2 * identity) / (people + 1))
    prior = Normals(prior.mean, prior.covariance + mean_covariance)
    return prior, from_each_start(prior)


def _posteriors(likelihood: Likelihood, groups: Groups, prior: Normals, starts: Array, steps: int) -> Normals:
    count, size = prior.mean.shape
    people, precisions = len(groups) // count, np.linalg.inv(prior.covariance)

    def function(which: Array, codes: Array) -> Local:
        own, precision = likelihood.local(groups, which, codes), precisions[which // people]
        gaps = codes - prior.mean[which // people]
        pull = np.einsum("mij,mj->mi", precision, gaps)
        return Local(own.value - (pull * gaps).sum(axis=1) / 2, own.gradient - pull, own.information + precision)

    starts = starts.reshape(len(starts), -1, size)
    steps, gain = (50, 1e-7) if len(groups.rows) < _FEW_TRIALS else (steps, 1e-2)
    modes, local = best_of(function, starts, likelihood.family.box, steps, gain)
    return Normals(
        modes.reshape(count, people, size), np.linalg.inv(local.information).reshape(count, people, size, -1)
    )


def count_within(budget: float, groups: Groups) -> int:
    """Return how many draws of each group a budget of trials to value allows."""
    return int(np.clip(budget / len(groups.rows), 128, 2048))


def weighted_draws(
    likelihood: Likelihood, groups: Groups, prior: Normals, guess: Normals, count: int
) -> tuple[Array, Array]:
    """Return draws (D, P, k) of each group's posterior with their weights (D, P), by importance sampling.

    A posterior from a few answers is far from normal, and may have a second peak. So the `guess` gets heavy tails, and
    is improved once; and some of the draws come from the prior (Hesterberg's defensive mixture).
    """
    from scipy.special import chdtri, gammaln, ndtr

    people, size = guess.mean.shape
    # Each person has the same points turned another way, or their errors would add up in the population.
    turns = np.linalg.qr(np.random.default_rng(0).standard_normal((people, size, size)))[0]
    t_constant = gammaln((_FREEDOM + size) / 2) - gammaln(_FREEDOM / 2) - size / 2 * np.log(_FREEDOM / 2)
    for number in (count // 2, count):
        standard = standard_draws(number // 2 + 1, size + 1)[1:]
        of_prior, own = np.split(standard, [round(_FROM_THE_PRIOR * len(standard))])
        own = own[:, 1:] * np.sqrt(_FREEDOM / chdtri(_FREEDOM, ndtr(own[:, :1])))
        draws = np.vstack([_turned(prior, turns, of_prior[:, 1:]), _turned(guess, turns, own)])
        by_prior = -(prior.distances(draws) + np.linalg.slogdet(prior.covariance)[1]) / 2
        by_guess = -(_FREEDOM + size) / 2 * np.log1p(guess.distances(draws) / _FREEDOM)
        by_guess += t_constant - np.linalg.slogdet(guess.covariance)[1] / 2
        proposed = np.logaddexp(by_prior + np.log(len(of_prior)), by_guess + np.log(len(own)))
        weights = _normalised(likelihood.totals(groups, draws) + by_prior - proposed)
        found = moments(draws, weights)
        guess = Normals(found.mean, 0.9 * found.covariance + 0.1 * guess.covariance)
    return draws, weights


def _turned(normals: Normals, turns: Array, standard: Array) -> Array:
    """Draws (2D, P, k) in antithetic pairs."""
    gaps = (standard @ (np.linalg.cholesky(normals.covariance) @ turns).swapaxes(1, 2)).swapaxes(0, 1)
    return np.asarray(normals.mean + np.vstack([gaps, -gaps]))


def moments(draws: Array, weights: Array) -> Normals:
    """Return the mean and the covariance of each person's weighted draws (D, P, k)."""
    mean = np.einsum("dp,dpi->pi", weights, draws)
    gaps = (draws - mean).swapaxes(0, 1)
    return Normals(mean, (weights.T[..., None] * gaps).swapaxes(1, 2) @ gaps)


def _normalised(logs: Array) -> Array:
    logs = logs - logs.max(axis=0)
    for _ in range(60):
        weights = np.exp(logs) / np.exp(logs).sum(axis=0)
        logs = np.where((weights**2).sum(axis=0) > 1 / _FEWEST_EFFECTIVE, 0.7 * logs, logs)
    return np.asarray(weights)


def quantiles(values: Array, weights: Array) -> Array:
    """Return the median and the ends of the 95% interval (3, ...) of weighted draws (D, ...)."""
    return np.asarray(np.quantile(values, [0.5, 0.025, 0.975], axis=0, weights=weights, method="inverted_cdf"))
