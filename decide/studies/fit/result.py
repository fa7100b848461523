"""The result of a fit: estimates with their intervals, and the comparison of the models."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Protocol

from typing_extensions import TypedDict

from decide.result import Answer
from decide.views.presentation import Presentation
from preferences.arrays import Array
from preferences.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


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


class _OneModel(Protocol):
    def people(self) -> list[dict[str, Any]]: ...
    def predict(self, source: Any, columns: Any) -> Array: ...
    def simulate(self, source: Any, columns: Any, people: int | None, seed: int) -> dict[str, Any]: ...


class ShownFit(Presentation):
    """What a result asks of the fits behind it."""

    @abstractmethod
    def under(self, model: str) -> _OneModel:
        """Return one of the fitted models."""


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

    _shown: ShownFit
    best: str
    models: dict[str, ModelFit]
    reading: str

    def to_frame(
        self, table: Literal["people", "population", "contrasts"] | None = None, *, model: str | None = None
    ) -> "pd.DataFrame":
        """Return the ranking of the models, or one of the tables of a `model`, which by default is the best.

        "people" is what `out` writes. "population" has a row for each parameter, and "contrasts" one for each
        parameter and pair of the levels of `by`, with the second's median over the first's.
        """
        import pandas as pd

        name = self._named(model)
        if table is None:
            ranking = super().to_frame()
            return ranking if model is None else ranking[ranking["model"] == name]
        if table == "people":
            return pd.DataFrame(self._shown.under(name).people())
        if table == "population":
            return pd.DataFrame(
                {"parameter": parameter, **_flat("median", each["median"]), **_flat("spread", each["spread"])}
                for parameter, each in self.models[name]["population"].items()
            )
        if table != "contrasts":
            raise InputError(f"a fit has no table '{table}'; give people, population or contrasts")
        rows = [
            [each["parameter"], *each["levels"], each["paired"], *_flat("ratio", each["ratio"]).values()]
            for each in self.models[name]["contrasts"]
        ]
        return pd.DataFrame(
            rows, columns=["parameter", "first", "second", "paired", "ratio", "ratio_low", "ratio_high"]
        )

    def predict(
        self,
        questions: Any = None,
        *,
        model: str | None = None,
        columns: Mapping[str, Any] | Iterable[str] | None = None,
    ) -> Array:
        """Return the chance of choosing A, or the sure amount, for each of the questions in their order.

        Parameters
        ----------
        questions
            As the `source` of `fit`, with no answers needed; by default, those that were fitted. A fitted person's
            are predicted by that person's posterior, and anyone else's by the population. After a fit with `by`,
            each row is predicted by its own level's fit.
        model
            Another than the best.
        columns
            As for `fit`. By default the fit's own, if the questions have those columns.
        """
        return self._shown.under(self._named(model)).predict(questions, columns)

    def simulate(
        self,
        questions: Any = None,
        *,
        people: int | None = None,
        seed: int = 0,
        model: str | None = None,
        columns: Mapping[str, Any] | Iterable[str] | None = None,
    ) -> "pd.DataFrame":
        """Return made-up answers, in a table that `fit` reads. Each person is one draw of what `predict` averages.

        Parameters
        ----------
        questions, model, columns
            As for `predict`.
        people
            Ask so many new people from the population instead. Each gets the questions of one person, in turn.
        seed
            The same seed gives the same answers.
        """
        import pandas as pd

        return pd.DataFrame(self._shown.under(self._named(model)).simulate(questions, columns, people, seed))

    def _named(self, model: str | None) -> str:
        if model is not None and model not in self.models:
            raise InputError(f"the model '{model}' was not fitted; give one of {', '.join(self.models)}")
        return model or self.best


def _flat(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate["value"], f"{name}_low": estimate["low"], f"{name}_high": estimate["high"]}
