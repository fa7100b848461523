"""The figures of a fit."""

from typing_extensions import TypedDict

from decide.result import Answer


class Estimate(TypedDict):
    """A parameter with its 95% interval."""

    value: float
    low: float
    high: float


class PersonFit(TypedDict):
    """One person's parameters."""

    person: int | str
    estimates: dict[str, Estimate]


class PooledFit(TypedDict):
    """The parameters that suit all people as one, and the held-out log-loss of that fit."""

    log_likelihood: float
    log_loss: float
    estimates: dict[str, Estimate]


class SeparateFits(TypedDict):
    """Each person fitted alone. The log-likelihood is the sum over people."""

    log_likelihood: float
    log_loss: float
    people: list[PersonFit]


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


class FitResult(Answer):
    """What `decide.fit` returns."""

    #: The model of the lowest held-out log-loss.
    best: str
    #: The best first.
    models: dict[str, ModelFit]
