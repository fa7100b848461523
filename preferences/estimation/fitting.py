"""Nonlinear least squares on one person's certainty equivalents, with the models ranked by BIC."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from preferences.arrays import Array, checked
from preferences.models import MODELS
from preferences.preference import Preference
from preferences.tolerances import ROUNDING

RANGES = {
    "curvature": (0.1, 2.0),
    "curvature_loss": (0.1, 2.0),
    "gamma": (0.28, 2.0),
    "gamma_loss": (0.28, 2.0),
    "delta": (0.2, 5.0),
    "loss_aversion": (0.2, 10.0),
    "risk_aversion": (0.01, 10.0),
}
_FREE = {
    "expected-value": (),
    "expected-utility": ("curvature",),
    "rank-dependent": ("curvature", "gamma"),
    "prospect": ("curvature", "gamma", "gamma_loss", "loss_aversion"),
}
# People round their answers, so no fit may claim less error than this fraction of a gamble's spread.
_LEAST_ERROR = 0.002


@dataclass(frozen=True)
class Gamble:
    """`better` with the probability `chance`, and otherwise `worse`."""

    better: float
    worse: float
    chance: float

    def __post_init__(self) -> None:
        checked("better", self.better, above=checked("worse", self.worse))
        checked("chance", self.chance, above=0, below=1)


@dataclass(frozen=True)
class ModelEstimate:
    """A parameter with its 95% interval, and whether the answers pin it down."""

    value: float
    low: float
    high: float
    pinned_down: bool


@dataclass(frozen=True)
class Fit:
    """One model's fit. `error` is the typical miss, as a fraction of a gamble's spread."""

    model: str
    estimates: dict[str, ModelEstimate]
    fixed: dict[str, float]
    error: float
    #: The Bayesian information criterion; the lowest is best.
    criterion: float


def questions(stake: float) -> list[Gamble]:
    """Return ten gambles: five of gains, three of losses and two of both."""
    stake = checked("stake", stake, above=0)
    plan = [
        (1, 0, 0.5), (1, 0, 0.1), (1, 0, 0.9), (1, 0.5, 0.5), (0.5, 0, 0.25),
        (0, -0.2, 0.5), (0, -0.2, 0.9), (0, -0.2, 0.1),
        (0.2, -0.2, 0.5), (0.2, -0.2, 0.9),
    ]  # fmt: skip
    return [Gamble(better * stake, worse * stake, chance) for better, worse, chance in plan]


def contradictions(gambles: Sequence[Gamble], answers: Sequence[float]) -> list[str]:
    """Return, in words, the answers that no rising utility could give."""
    found = [
        f"Answer {number} lies outside what the gamble can pay."
        for number, (gamble, answer) in enumerate(zip(gambles, answers, strict=True), 1)
        if not gamble.worse <= answer <= gamble.better
    ]
    for (i, one), (j, other) in permutations(enumerate(gambles), 2):
        outranks = one.better >= other.better and one.worse >= other.worse and one.chance >= other.chance
        if (one.worse >= other.better or (outranks and one != other)) and answers[i] < answers[j]:
            found.append(
                f"Answers {i + 1} and {j + 1} contradict each other: gamble {i + 1} is the better one "
                "in every way, but was given the lower sure amount."
            )
    return found


def wealth_for(gambles: Sequence[Gamble], wealth: float | None) -> float:
    """Return the wealth to fit with: as given, or else the largest loss asked about."""
    largest_loss = max(0.0, -min(gamble.worse for gamble in gambles))
    hint = "It must cover the largest loss in the questions"
    return largest_loss if wealth is None else float(checked("wealth", wealth, least=largest_loss, hint=hint))


def fit_models(gambles: Sequence[Gamble], answers: Sequence[float], wealth: float | None = None) -> list[Fit]:
    """Fit each model that has fewer parameters than there are answers; the best comes first.

    `wealth`, for the two models that have one, is by default the largest loss asked about.
    """
    checked("answers", answers)
    wealth = wealth_for(gambles, wealth)
    fits = [
        _fit(model, {"wealth": wealth} if model in ("expected-utility", "rank-dependent") else {}, gambles, answers)
        for model, names in _FREE.items()
        if len(names) < len(gambles)
    ]
    return sorted(fits, key=lambda fit: fit.criterion)


def bears_on(name: str, model: str, gambles: Sequence[Gamble]) -> bool:
    """Return whether a parameter acts in any of the gambles."""
    if name == "loss_aversion":
        return any(gamble.worse < 0 < gamble.better for gamble in gambles)
    if name == "gamma_loss":
        return any(gamble.worse < 0 for gamble in gambles)
    return (name, model) != ("gamma", "prospect") or any(gamble.better > 0 for gamble in gambles)


def _fit(model: str, fixed: dict[str, float], gambles: Sequence[Gamble], answers: Sequence[float]) -> Fit:
    from scipy.optimize import least_squares
    from scipy.stats import t as student

    names, count = _FREE[model], len(gambles)
    outcomes = np.array([[gamble.better, gamble.worse] for gamble in gambles])
    chances = np.array([[gamble.chance, 1 - gamble.chance] for gamble in gambles])

    def misses(logs: Array) -> Array:
        preference: Preference = MODELS[model](**dict(zip(names, np.exp(logs), strict=True)), **fixed)
        return np.asarray((preference.certainty_equivalent(outcomes, chances) - answers) / np.ptp(outcomes, axis=1))

    estimates, best = {}, np.empty(0)
    if names:
        low, high = np.log([RANGES[name] for name in names]).T
        starts = low + (high - low) * np.array(list(product((0.25, 0.5, 0.75), repeat=len(names))))
        nearest = sorted(starts, key=lambda start: np.sum(misses(start) ** 2))[:3]
        found = min((least_squares(misses, start, bounds=(low, high)) for start in nearest), key=lambda run: run.cost)
        best, freedom = found.x, count - len(names)
        variance = max(2 * found.cost / freedom, _LEAST_ERROR**2)
        # The ridge turns a direction that the answers ignore into a wide interval, not a zero one.
        covariance = variance * np.linalg.inv(found.jac.T @ found.jac + ROUNDING * np.eye(len(names)))
        reach = student.ppf(0.975, freedom) * np.sqrt(np.diag(covariance))
        pinned = (reach < np.log(2)) & (best > low + 1e-3) & (best < high - 1e-3)
        ends = np.exp([best, np.maximum(best - reach, low), np.minimum(best + reach, high)]).T.tolist()
        for name, (value, lower, upper), is_pinned in zip(names, ends, pinned.tolist(), strict=True):
            estimates[name] = ModelEstimate(value, lower, upper, is_pinned)
    error = float(np.sqrt(np.mean(misses(best) ** 2)))
    criterion = 2 * count * np.log(max(error, _LEAST_ERROR)) + len(names) * np.log(count)
    return Fit(model, estimates, fixed, error, float(criterion))
