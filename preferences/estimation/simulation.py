"""Parameter recovery from simulated answers to real questions; and who answered the wrong way round."""

import math
from dataclasses import dataclass, replace

import numpy as np

from preferences.arrays import Array
from preferences.estimation import adaptive
from preferences.estimation.families import Family
from preferences.estimation.likelihood import Likelihood, chance_of_first
from preferences.estimation.population import Normals
from preferences.estimation.scoring import most_likely, spread_starts
from preferences.estimation.study import FEW_PEOPLE, Design, Intervals, Study
from preferences.estimation.trials import Groups, Trials
from preferences.utilities import Prospect
from preferences.weightings import NoWeighting

#: Each person's questions are put to several made-up people, to have so many, within so many trials.
ENOUGH_PEOPLE, _MOST_TRIALS = 60, 60_000
#: A log-likelihood that is higher by this much is far better: the answers are some 150 times as likely.
_FAR_BETTER = 5.0


@dataclass(frozen=True, eq=False)
class Recovery:
    """Made-up people's parameters (P,), and what a fit of their answers found (3, P)."""

    true: dict[str, Array]
    found: Intervals


def repeated(trials: Trials, owners: Array) -> tuple[Trials, Array]:
    """Return the questions for enough people, and whose each is."""
    people = int(owners.max()) + 1
    copies = max(min(math.ceil(ENOUGH_PEOPLE / people), _MOST_TRIALS // len(trials)), 1)
    return trials.take(np.tile(np.arange(len(trials)), copies)), (owners + people * np.arange(copies)[:, None]).ravel()


def answered_by(likelihood: Likelihood, owners: Array, population: Normals, seed: int) -> tuple[Trials, Array]:
    """Return the trials as people who are drawn from a population would answer them, and those people's codes."""
    random, trials, people = np.random.default_rng(seed), likelihood.trials, int(owners.max()) + 1
    low, _, high = likelihood.family.box
    codes = population.at(random.standard_normal((people, len(low)))).clip(low, high)
    groups, index = Groups.of(owners, people, np.ones(len(owners), bool)), np.empty(len(owners))
    index[groups.rows] = likelihood.indices(groups, np.arange(people), codes)
    if trials.are_choices:
        answers = random.binomial(trials.weights.astype(int), chance_of_first(index)) / trials.weights
    else:
        errors = np.broadcast_to(likelihood.family.values(codes)["error"], people)[owners]
        misses = np.nan_to_num(index - random.standard_normal(len(index))) * errors
        answers = trials.answers + misses * np.ptp(trials.amounts[:, 0], axis=0)
    return replace(trials, answers=answers), codes


def answered_as_in_laboratories(questions: Trials, owners: Array) -> Trials:
    """Return the answers of people like those of the published studies."""
    likelihood = Likelihood(adaptive.family_of(questions), questions, questions.scale)
    return answered_by(likelihood, owners, adaptive.PRIOR, seed=0)[0]


def recovered(study: Study) -> Recovery:
    """Simulate people from a study's population on its own questions, and fit them afresh."""
    learned = np.flatnonzero(study.design.learned[0])
    questions, owners = repeated(study.likelihood.trials.take(learned), study.design.owners[learned])
    draws, is_crowd = study.populations, study.design.people >= FEW_PEOPLE
    # A few people say little of how people differ, so the usual spread then stands in.
    covariance = draws.covariance.mean(axis=0) if is_crowd else study.population[0].covariance[0]
    population = Normals(np.median(draws.mean, axis=0), covariance)
    trials, codes = answered_by(replace(study.likelihood, trials=questions), owners, population, seed=1)
    again = Study(replace(study.likelihood, trials=trials), Design.untested(owners))
    return Recovery(study.likelihood.in_own_units(codes), again.of_people)


def fit_better_reversed(trials: Trials, owners: Array) -> Array:
    """Return whether each person's choices fit far better with A and B exchanged.

    The judge is always the same model. A narrower one would take a person who hates losses for reversed.
    """
    family, design = Family.of(Prospect, NoWeighting, True, trials, {}, False), Design.untested(owners)
    given, reversed_ = (
        most_likely(
            Likelihood(family, replace(trials, answers=answers), trials.scale),
            design.by_person(design.learned),
            spread_starts(family.box, 2)[:, None],
            gain=0.01,
        )[1].value
        for answers in (trials.answers, 1 - trials.answers)
    )
    return np.asarray(reversed_ > given + _FAR_BETTER)
