"""The figures of a fit."""

from typing_extensions import TypedDict

from decide.result import Answer


class Estimate(TypedDict):
    """A parameter with its 95% interval."""

    value: float
    low: float
    high: float


class PersonFit(TypedDict):
    """One person's parameters, and how well they predict that person's held-out answers."""

    person: int | str
    estimates: dict[str, Estimate]
    answers: int
    log_loss: float | None
    #: The share of choices that fell on the likelier option.
    hit_rate: float | None


class OwnFit(TypedDict):
    """The parameters that suit one person's answers best."""

    person: int | str
    estimates: dict[str, Estimate]
    log_likelihood: float


class AcrossPeople(TypedDict):
    """A parameter's median, and the standard deviation of its logarithm."""

    median: Estimate
    spread: Estimate


class PooledFit(TypedDict):
    """The parameters that suit all people as one, and the held-out log-loss of that fit."""

    log_likelihood: float
    log_loss: float
    aic: float
    bic: float
    estimates: dict[str, Estimate]


class SeparateFits(TypedDict):
    """Each person fitted alone. The log-likelihood is the sum over people."""

    log_likelihood: float
    log_loss: float
    aic: float
    bic: float
    people: list[OwnFit]


class LevelFit(TypedDict):
    """One group or condition of `by`, fitted by itself."""

    level: int | str
    people: int
    pooled: dict[str, Estimate]
    population: dict[str, AcrossPeople]


class Contrast(TypedDict):
    """The second level's median over the first's."""

    parameter: str
    levels: list[int | str]
    paired: bool
    ratio: Estimate


class Recovered(TypedDict):
    """Made-up people's values of a parameter, and what came back."""

    true: list[float]
    fitted: list[float]
    #: Of their ranks.
    correlation: float | None
    #: The share of the 95% intervals that held the truth.
    coverage: float


class ModelFit(TypedDict):
    """One model, fitted in the three ways; docs/fitting.md describes each key."""

    log_loss: float
    gap: float
    gap_standard_error: float
    people: list[PersonFit]
    pooled: PooledFit
    alone: SeparateFits
    fixed: dict[str, float]
    untold: list[str]
    population: dict[str, AcrossPeople]
    levels: list[LevelFit]
    contrasts: list[Contrast]
    recovery: dict[str, Recovered] | None


class FitResult(Answer):
    """What `fit` gives: the models in order, with their parameters.

    Attributes
    ----------
    best
        The model of the lowest held-out log-loss.
    models
        The best first.
    reading
        How the answers were read.
    """

    best: str
    models: dict[str, ModelFit]
    reading: str
