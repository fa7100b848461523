"""The diagnostics of a fit: identification, convergence (R-hat), and answers that look miscoded."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from decide.files.tables.trials import Answered
from decide.studies.fit.figures import ModelStudy
from decide.studies.fit.result import Estimate, ModelFit
from preferences.estimation.families import OF_ANSWERS, Family, Parameter
from preferences.estimation.study import FEW_PEOPLE

#: An R-hat above this is the usual sign that chains have not converged.
_UNSETTLED = 1.15
_REASONS = {
    "loss_aversion": "that needs gambles with both a gain and a loss",
    "gamma": "that needs risky gains at several probabilities",
    "gamma_loss": "that needs risky losses at several probabilities",
    "delta": "that needs several probabilities",
    "delta_loss": "that needs risky losses at several probabilities",
    "curvature_loss": "that needs losses of several sizes",
}


def warnings_of(
    models: Mapping[str, ModelFit],
    sets: Sequence[Answered],
    families: Mapping[str, Family],
    reversed_people: Sequence[int | str],
) -> list[str]:
    """Return the warnings. The best model comes first."""
    return [
        *dict.fromkeys(warning for each in sets for warning in each.warnings),
        *_of_the_answers(sets),
        *_of_reversed_answers(reversed_people, len(set(sets[0].people))),
        *_of_the_levels(next(iter(models.values()))),
        *_of_the_ranking(models, sets[0]),
        *_of_the_questions(models, sets[0]),
        *(warning for name, fit in models.items() for warning in _of_the_estimates(name, fit, families[name])),
        *(warning for name, fit in models.items() for warning in _of_the_population(name, fit)),
    ]


def _who(people: Sequence[int | str]) -> str:
    listed = ", ".join(str(person)[:40] for person in people[:20]) + ", …" * (len(people) > 20)
    return f"Person {listed}" if len(people) == 1 else f"{len(people):,} people ({listed})"


def _of_reversed_answers(people: Sequence[int | str], of_all: int) -> Iterator[str]:
    if people:
        mend = (
            "Check what means A, with `chose_a` (--chose-a), and the signs of the losses"
            if len(people) > of_all / 2
            else "Their keys may have been swapped: recode them, or leave them out with `where` (--where)"
        )
        yield f"{_who(people)} would fit far better with the answers reversed; do not rely on those estimates. {mend}."


def _of_the_levels(fit: ModelFit) -> Iterator[str]:
    if few := [str(level["level"]) for level in fit["levels"] if level["people"] < FEW_PEOPLE]:
        yield f"Fewer than {FEW_PEOPLE} people are at {' or '.join(few)}, which tells little of a population's median."


def _of_the_answers(sets: Sequence[Answered]) -> Iterator[str]:
    learned = sets[0]
    if learned.trials.are_choices:
        given: dict[str, set[float]] = {}
        for person, answer in zip(learned.people, learned.trials.answers.tolist(), strict=True):
            given.setdefault(person, set()).add(answer)
        for answer, letter in ((1, "A"), (0, "B")):
            if names := [person for person, answers in given.items() if answers == {answer}]:
                yield (
                    f"{_who(names)} always chose {letter}, which may be a habit and no preference; do not rely on "
                    "their parameters."
                )
    if strangers := set(sets[-1].people) - set(learned.people):
        yield (
            f"{len(strangers):,} of the people in the test were not fitted, so they are predicted from the others "
            "alone."
        )


def _of_the_questions(models: Mapping[str, ModelFit], learned: Answered) -> Iterator[str]:
    untold: dict[str, list[str]] = {}
    for model, fit in models.items():
        for name in fit["untold"]:
            untold.setdefault(name, []).append(model)
    for name, under in untold.items():
        held = models[under[0]]["pooled"]["estimates"][name]["value"]
        reason = _REASONS.get(name, "it does nothing here that the other parameters cannot do")
        yield f"The data cannot tell {name} under {' or '.join(under)}, so it is held at {held:.3g}: {reason}."
    fitted = {name for fit in models.values() for name in fit["pooled"]["estimates"] if name not in fit["untold"]}
    amounts, chances = learned.trials.amounts, learned.trials.chances
    is_risky = amounts[0] != amounts[-1]
    weighting = sorted(fitted & {"gamma", "gamma_loss", "delta", "delta_loss"})
    if weighting and len(np.unique(chances[0][is_risky].round(6))) < 2:
        yield (
            "Every gamble has the same odds, so the data cannot tell the shape of the weighting: do not rely on "
            f"{' or '.join(weighting)}."
        )
    if "loss_aversion" in fitted and not ((amounts.max(axis=(0, 1)) > 0) & (amounts.min(axis=(0, 1)) < 0)).any():
        yield (
            "No question has both a gain and a loss, so the data cannot tell loss_aversion from more care over losses."
        )


def _of_the_ranking(models: Mapping[str, ModelFit], learned: Answered) -> Iterator[str]:
    (best, fit), *others = models.items()
    if close := [name for name, other in others if other["gap"] <= 2 * other["gap_standard_error"]]:
        yield f"The data cannot tell {best} from {' or '.join(close)}: the gap is within two standard errors."
    if learned.trials.are_choices and fit["log_loss"] > np.log(2) - 0.005:
        yield "No model predicts these choices better than a coin; check that chose_a is 1 where A was chosen."


def _of_the_estimates(model: str, fit: ModelFit, family: Family) -> Iterator[str]:
    for parameter in family.free:
        name = parameter.name
        if name in (*OF_ANSWERS, *fit["untold"]):
            continue
        pooled, people = fit["pooled"]["estimates"][name], [each["estimates"][name] for each in fit["people"]]
        if _is_loose(pooled, parameter):
            yield (
                f"Under {model}, the data do not pin down {name}: anything from {pooled['low']:.3g} to "
                f"{pooled['high']:.3g} fits. Other estimates may lean on it; fix it to see."
            )
        elif np.isclose(pooled["value"], [parameter.low, parameter.high], rtol=1e-3, atol=0).any():
            yield f"Under {model}, {name} is at the end of its range, so that model may not suit these answers."
        elif (loose := sum(_is_loose(each, parameter) for each in people)) > len(people) / 2:
            yield f"Under {model}, the answers of {loose:,} of the {len(people):,} people do not pin down their {name}."


def _of_the_population(model: str, fit: ModelFit) -> Iterator[str]:
    for name, across in fit["population"].items() if len(fit["people"]) >= FEW_PEOPLE else ():
        pooled, median = fit["pooled"]["estimates"][name], across["median"]
        agree = median["low"] <= pooled["value"] <= median["high"] or pooled["low"] <= median["value"] <= pooled["high"]
        if not agree and name not in OF_ANSWERS:
            yield (
                f"Under {model}, the pooled fit and the population disagree on {name}: {pooled['value']:.3g} against a "
                f"median of {median['value']:.3g}. Pooling people who differ can do that, and so can a model that does "
                "not suit them; `recover` (--recover) shows what these questions can tell."
            )


def convergence_warnings(study: ModelStudy) -> Iterator[str]:
    """Yield a warning for the whole study, and for each level, whose chains did not agree."""
    for where, each in [("", study.study), *((f" at {level.name}", level.study) for level in study.levels)]:
        if each.posterior and (disagreement := each.posterior.chains.disagreement).max() > _UNSETTLED:
            worst = each.likelihood.names[disagreement.argmax()]
            yield (
                f"Under {study.model.name}{where}, the estimate of the population has not converged: its chains "
                f"disagree on {worst}, with an R-hat of {disagreement.max():.2f}. The intervals may be too narrow; "
                "fix a parameter that the questions hardly tell, and fit again."
            )


def _is_loose(estimate: Estimate, parameter: Parameter) -> bool:
    if parameter.low > 0:
        return estimate["high"] > 3 * estimate["low"]
    return estimate["high"] - estimate["low"] > (parameter.high - parameter.low) / 2
