"""The posterior predictive distribution for new questions, and answers that are drawn from it.

`owners` numbers each question's person, and `known` gives each such person's place in the study, or −1 for a stranger.
"""

from dataclasses import replace

import numpy as np

from preferences.arrays import Array
from preferences.estimation.likelihood import Likelihood, chance_of_first
from preferences.estimation.population import standard_draws
from preferences.estimation.study import Study
from preferences.estimation.trials import Groups, Trials

_STRANGERS = 1024


def predicted(study: Study, questions: Trials, owners: Array, known: Array) -> Array:
    """Return the mean chance of A, or the mean sure amount, over each person's posterior or over the population."""
    (own, weights), places = study.draws, known[owners]
    strangers = study.stranger.at(standard_draws(_STRANGERS, own.shape[-1]))[:, None]
    found = np.empty(len(questions))
    if len(rows := np.flatnonzero(places >= 0)):
        present, numbers = np.unique(places[rows], return_inverse=True)
        found[rows] = _averaged(study, questions.take(rows), numbers, own[:, present], weights[:, present])
    if len(rows := np.flatnonzero(places < 0)):
        found[rows] = _averaged(study, questions.take(rows), np.zeros_like(rows), strangers, np.ones((_STRANGERS, 1)))
    return found


def simulated(study: Study, questions: Trials, owners: Array, known: Array, seed: int, level: int = 0) -> Array:
    """Return made-up answers. Each person is one draw, of their own posterior or of the population.

    Each `level` of one seed has its own noise, but a stranger stands at the same place in its population.
    """
    random, (own, weights) = np.random.default_rng(seed), study.draws
    codes = study.stranger.at(random.standard_normal((len(known), own.shape[-1])))
    random = np.random.default_rng([seed, level]) if level else random
    for person in np.flatnonzero(known >= 0):
        chances = weights[:, known[person]].astype(float)
        codes[person] = random.choice(own[:, known[person]], p=chances / chances.sum())
    likelihood = _asked(study, questions)
    expected = _expected(likelihood, owners, codes)
    if questions.are_choices:
        return np.asarray(random.binomial(questions.weights.astype(int), expected) / questions.weights)
    return np.asarray(random.normal(expected, _errors(likelihood, owners, codes)))


def _asked(study: Study, questions: Trials) -> Likelihood:
    """The scale stays the study's, since it is the unit of the sensitivity."""
    return replace(study.likelihood, trials=replace(questions, answers=np.zeros(len(questions))))


def _averaged(study: Study, questions: Trials, owners: Array, draws: Array, weights: Array) -> Array:
    likelihood, totals, counted = _asked(study, questions), np.zeros(len(owners)), np.zeros(len(owners))
    for codes, weight in zip(draws, weights, strict=True):
        expected = _expected(likelihood, owners, codes)
        totals += weight[owners] * np.nan_to_num(expected)
        counted += weight[owners] * ~np.isnan(expected)
    return totals / counted


def _expected(likelihood: Likelihood, owners: Array, codes: Array) -> Array:
    """Each question's chance of A, or its sure amount, at its owner's codes (P, k)."""
    low, _, high = likelihood.family.box
    groups, index = Groups.of(owners, len(codes), np.ones(len(owners), bool)), np.empty(len(owners))
    index[groups.rows] = likelihood.indices(groups, np.arange(len(codes)), codes.clip(low, high))
    return chance_of_first(index) if likelihood.trials.are_choices else index * _errors(likelihood, owners, codes)


def _errors(likelihood: Likelihood, owners: Array, codes: Array) -> Array:
    """The standard deviation of each sure amount, in money."""
    low, _, high = likelihood.family.box
    errors = np.broadcast_to(likelihood.family.values(codes.clip(low, high))["error"], len(codes))
    return np.asarray(errors[owners] * np.ptp(likelihood.trials.amounts[:, 0], axis=0))
