"""Bayesian adaptive design: one person's prospect theory from the choices with the most mutual information."""

from itertools import product

import numpy as np

from preferences.arrays import Array
from preferences.estimation.families import Family
from preferences.estimation.likelihood import Likelihood
from preferences.estimation.population import Normals, standard_draws
from preferences.estimation.trials import Groups, Trials
from preferences.utilities import Prospect
from preferences.weightings import TverskyKahneman

# Log sensitivity, curvature, loss aversion, gamma and gamma_loss among the 94 people of Rieskamp (2008) and
# Glöckner and Pachur (2012), as `python -m experiments people` fits them.
_MEDIANS = np.array([14.2, 0.805, 1.11, 0.639, 0.850])
_SPREADS = np.array([0.45, 0.27, 0.27, 0.43, 0.26])
_CORRELATIONS = np.array(
    [
        [1.00, 0.35, -0.25, -0.01, -0.03],
        [0.35, 1.00, -0.36, 0.09, -0.22],
        [-0.25, -0.36, 1.00, -0.09, 0.34],
        [-0.01, 0.09, -0.09, 1.00, 0.39],
        [-0.03, -0.22, 0.34, 0.39, 1.00],
    ]
)
PRIOR = Normals(np.log(_MEDIANS), _CORRELATIONS * np.outer(_SPREADS, _SPREADS))
#: Clients are no students, and their stakes are not small; so half of them may differ by so many times as much.
_WIDER = 2.5
#: The chance that an answer is a slip, so that no one answer rules anyone out.
_SLIP = 0.02


def plain_questions(stake: float) -> Trials:
    """Return choices between a gamble and a sure amount that lies within it. No loss exceeds half of the stake."""
    gambles = [(1, 0), (0.5, 0), (1, 0.25), (0, -0.5), (0, -0.25), (1, -0.5), (0.5, -0.5), (1, -0.25), (0.25, -0.5)]
    rows = []
    for (better, worse), chance in product(gambles, (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)):
        between = worse + (better - worse) * np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
        # Against a mixed gamble, the plainest sure thing is to stay as one is.
        sure = [0.0] if worse < 0 < better else between
        rows += [(better, each, worse, each, chance, 1, round(1 - chance, 2), 0) for each in sure]
    amounts, chances = np.transpose(rows).reshape(2, 2, 2, -1)
    return Trials.of(np.vectorize(round_sum)(stake * amounts), chances, np.ones(len(rows)))


def round_sum(amount: float) -> float:
    return float(f"{amount:.2g}")


def family_of(trials: Trials) -> Family:
    """Return the model whose codes the prior describes."""
    return Family.of(Prospect, TverskyKahneman, True, trials, {}, False)


def widened(prior: Normals, standard: Array) -> Array:
    """Turn standard draws (D, k) into codes of the prior, half of them spread more widely."""
    return prior.at(standard * np.where(np.arange(len(standard)) < len(standard) / 2, _WIDER, 1)[:, None])


def chances_of_first(codes: Array, trials: Trials, stake: float) -> Array:
    """Return the chance (D, N) that people of these codes (D, k) choose the first option."""
    likelihood, everything = Likelihood(family_of(trials), trials, stake), np.arange(len(trials))
    indices = likelihood.indices(Groups(everything, np.array([len(trials)])), np.zeros(len(codes), int), codes)
    return np.asarray(0.5 + (1 - _SLIP) * np.tanh(indices.reshape(len(codes), -1) / 2) / 2)


def weights_after(chances: Array, answers: Array, log_weights: Array | float = 0.0) -> Array:
    """Return how likely each person is, given their chances (D, N) of the first option and the answers (N,)."""
    logs = log_weights + np.log(np.where(answers == 1, chances, 1 - chances)).sum(axis=1)
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


def posterior(answered: Trials, stake: float, count: int) -> tuple[Array, Array]:
    """Return codes (count, k) with their weights, by importance sampling that is improved three times."""
    standard, guess = standard_draws(count, len(PRIOR.mean)), PRIOR
    for _ in range(4):
        codes = widened(guess, standard)
        chances = chances_of_first(codes, answered, stake) if len(answered) else np.empty((count, 0))
        weights = weights_after(chances, answered.answers, _log_density(PRIOR, codes) - _log_density(guess, codes))
        spread = np.cov(codes.T, aweights=weights, ddof=0)
        guess = Normals(weights @ codes, 0.8 * spread + 0.2 * guess.covariance)
    return codes, weights


def _log_density(prior: Normals, codes: Array) -> Array:
    """That of `widened`, but for a constant."""
    distances = prior.distances(codes)
    return np.asarray(np.logaddexp(-distances / 2, -distances / (2 * _WIDER**2) - codes.shape[1] * np.log(_WIDER)))


def entropy(chances: Array) -> Array:
    """Return the doubt about a choice, in nats."""
    return np.asarray(-chances * np.log(chances) - (1 - chances) * np.log1p(-chances))


def information(weights: Array, chances: Array, entropies: Array) -> Array:
    """Return the mutual information between each answer and who the person is. `entropies` are those of `chances`."""
    return np.asarray(entropy(weights @ chances) - weights @ entropies)


def representatives(weights: Array, count: int) -> Array:
    """Return the numbers of equally likely draws, by systematic resampling."""
    return np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count)
