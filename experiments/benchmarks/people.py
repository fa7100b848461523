"""Prospect theory, fitted to each of many people."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import decide
from experiments.benchmarks.timing import Array, Line, in_units, require, timed, tk, unit
from preferences.estimation.adaptive import family_of
from preferences.estimation.likelihood import Likelihood
from preferences.estimation.scoring import most_likely, spread_starts
from preferences.estimation.trials import Groups, Trials

_PEOPLE, _CHOICES, _STARTS = 64, 138, 5


def log_odds(codes: Array, amounts: Array, chances: Array) -> Any:
    """The log odds of choosing A. `amounts` (2, 2, n) has the better outcome first, and the largest is 100."""
    sensitivity, curvature, aversion, gamma, gamma_loss = np.exp(codes)
    utilities = (np.abs(amounts) / 100) ** curvature * np.where(amounts < 0, -aversion, 1)
    of_better, of_worse = tk(chances, gamma), tk(1 - chances, gamma_loss)
    first = np.where(amounts[0] < 0, 1 - of_worse, of_better)
    second = np.where(amounts[1] < 0, of_worse, 1 - of_better)
    worth = first * utilities[0] + second * utilities[1]
    return sensitivity * (worth[0] - worth[1])


def _people(count: int, choices: int = _CHOICES) -> list[tuple[Array, Array, Array]]:
    """Made-up choices between gains, losses and mixed gambles: the amounts, the better's chance, and the answers."""
    random, people = np.random.default_rng(0), []
    for _ in range(count):
        lows, highs = np.resize([[0, 101], [-100, 1], [-100, 101]], (choices, 2)).T
        amounts = -np.sort(-random.integers(lows, highs, (2, 2, choices)), axis=0).astype(float)
        chances = random.integers(1, 20, (2, choices)) / 20
        codes = np.log([15, 0.75, 1.4, 0.7, 0.8]) + 0.25 * random.standard_normal(5)
        people.append((amounts, chances, 1.0 * (random.logistic(size=choices) < log_odds(codes, amounts, chances))))
    return people


def _likelihood(people: list[tuple[Array, Array, Array]]) -> Likelihood:
    amounts, chances, answers = (np.concatenate(each, axis=-1) for each in zip(*people, strict=True))
    trials = Trials.of(amounts, np.array([chances, 1 - chances]), answers)
    return Likelihood(family_of(trials), trials, 100.0)


def ours(scale: int) -> Callable[[], Any]:
    """Return the work of fitting 64 people, each from five starts."""
    count = _PEOPLE * scale
    likelihood = _likelihood(_people(count))
    groups = Groups(np.arange(count * _CHOICES), np.full(count, _CHOICES))
    return lambda: most_likely(likelihood, groups, spread_starts(likelihood.family.box, _STARTS)[:, None])[1].value


def compare() -> list[Line]:
    """Beside L-BFGS-B for each person, from the same starts and within the same bounds."""
    from scipy.optimize import minimize

    people = _people(_PEOPLE)
    box = _likelihood(people).family.box

    def loss(codes: Array, amounts: Array, chances: Array, answers: Array) -> float:
        return float(np.logaddexp(0, log_odds(codes, amounts, chances) * (1 - 2 * answers)).sum())

    def fit(person: tuple[Array, Array, Array]) -> float:
        starts = spread_starts(box, _STARTS)
        return -min(float(minimize(loss, start, person, "L-BFGS-B", bounds=box[::2].T).fun) for start in starts)

    (time, found), (theirs, expected) = timed(ours(1), 5), timed(lambda: list(map(fit, people)), 2)
    gains = found - expected
    require(gains.min() > -1e-5, f"a likelihood is lower by {-gains.min():.1e}")
    check = f"no log-likelihood lower by 1e-5; {(gains > 1e-3).sum()} higher by over 0.001"
    return [Line("Prospect theory for each of 64 people", "L-BFGS-B for each", time, theirs, 5, check), _four_models()]


def _four_models() -> Line:
    frames = []
    for person, (amounts, chances, answers) in enumerate(_people(100, 256)):
        columns = {"a1": amounts[0, 0], "pa1": chances[0], "a2": amounts[1, 0], "b1": amounts[0, 1], "pb1": chances[1]}
        frames.append(pd.DataFrame(columns | {"b2": amounts[1, 1], "chose_a": answers, "person": person}))
    one, (seconds, result) = unit(), timed(partial(decide.fit, pd.concat(frames)), 1)
    require(result.best == "prospect", "the true model lost")
    return in_units("The four models, for 100 people with 256 choices", seconds, 45, one, "the true model wins")
