"""Fitting behaviour models to people's answers, and ranking them on answers that they have not seen."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.cases.people import MOST_PEOPLE
from decide.files.tables.choices import pairs_of
from decide.files.tables.records import as_written
from decide.files.tables.trials import Answered, read_trials
from decide.files.writing import TABLE_FORMATS, check_target, write_rows
from decide.studies.fit.fitted import Fitted, ModelStudy
from decide.studies.fit.models import models_named, numbers_in
from decide.studies.fit.result import FitResult
from preferences.errors import InputError
from preferences.estimation.likelihood import Likelihood
from preferences.estimation.study import FOLDS, Design, Study
from preferences.estimation.trials import Trials

if TYPE_CHECKING:
    import pandas as pd


def fit(
    source: "str | PathLike[str] | pd.DataFrame",
    models: Sequence[str] | None = None,
    *,
    test: "str | PathLike[str] | pd.DataFrame | None" = None,
    where: Mapping[str, Any] | Iterable[str] | None = None,
    fixed: Mapping[str, float] | None = None,
    intercept: bool = False,
    out: str | Path | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> FitResult:
    """Fit models to choices or to sure amounts: pooled, for each person alone, and as a population.

    Parameters
    ----------
    source
        A CSV or xlsx file, or a DataFrame, with a row for each answer.
    models
        Names such as "prospect", "prospect+prelec" or "crra+tk+gamma=0.7". By default, the four models.
    test
        Answers to judge the fits on, in place of five folds. If it is `source` again, the rows that `where` left out.
    where
        Keeps the rows of `source` that have these values in these columns.
    fixed
        Parameters to hold, in each model that has them.
    intercept
        Allow a leaning towards option A, whatever it pays.
    out
        Write each person's parameters under the best model to this CSV or xlsx file.
    progress
        Called with the steps done, and their number.
    """
    if out is not None:
        check_target(out, TABLE_FORMATS, [Path(each) for each in (source, test) if isinstance(each, str | PathLike)])
    chosen, held = models_named(models), numbers_in(fixed or {})
    sets = [read_trials(source, pairs_of("where", where), decimal, sheet)]
    learned = sets[0].trials
    if len(learned) < FOLDS:
        raise InputError(f"{len(learned)} of the rows can be fitted, which is too few; give at least {FOLDS} answers")
    if intercept and not learned.are_choices:
        raise InputError("an intercept is for choices, and these answers are sure amounts; leave it out")
    if test is not None:
        sets.append(_held_out(test, source, sets[0], decimal, sheet))
    trials, (people, design) = Trials.joined([each.trials for each in sets]), _design(sets)
    families = [model.family(trials, held, intercept) for model in chosen]
    if unknown := held.keys() - {name for family in families for name in family.fixed}:
        known = dict.fromkeys(each.name for family in families for each in family.free)
        raise InputError(f"no model has a parameter {min(unknown)} to fix; give some of {', '.join(known)}")

    studies, steps = [], ("pooled", "alone", "population", "losses", "of_people")
    for model, family in zip(chosen, families, strict=True):
        likelihood = Likelihood(family, trials, learned.scale).without_idle_parameters(np.arange(len(learned)))
        studies.append(ModelStudy(model, family, Study(likelihood, design), people))
        for done, step in enumerate(steps, (len(studies) - 1) * len(steps)):
            if progress:
                progress(done, len(chosen) * len(steps))
            getattr(studies[-1].study, step)
    if progress:
        progress(len(chosen) * len(steps), len(chosen) * len(steps))
    fitted = Fitted(sorted(studies, key=lambda each: each.log_loss), sets)
    if out is not None:
        write_rows(out, fitted.studies[0].rows_of_people())
    return fitted.result


def _held_out(test: Any, source: Any, learned: Answered, decimal: str | None, sheet: str | None) -> Answered:
    are_files = all(isinstance(each, str | PathLike) for each in (test, source))
    is_source = test is source or (are_files and Path(test).exists() and Path(test).samefile(source))
    judged = read_trials(test, {}, decimal, sheet if is_source else None)
    if is_source:
        judged = judged.only(~np.isin(judged.lines, learned.lines))
    if not len(judged.trials):
        raise InputError(
            "the test holds only rows that are fitted; give another file, or keep some rows back with `where`"
        )
    if judged.trials.are_choices != learned.trials.are_choices:
        raise InputError("the test and the source must both hold choices, or both sure amounts")
    return judged


def _design(sets: Sequence[Answered]) -> tuple[list[int] | list[str], Design]:
    """The people who are fitted, and the design, in which those who are only judged come after them."""
    numbers: dict[str, int] = {}
    owners = np.array([numbers.setdefault(name, len(numbers)) for each in sets for name in each.people])
    if len(numbers) > MOST_PEOPLE:
        raise InputError(f"there are more than the limit of {MOST_PEOPLE:,} people; choose some with `where`")
    design = Design.in_folds(owners) if len(sets) == 1 else Design.with_test(owners, len(sets[0].trials))
    return as_written(list(dict.fromkeys(sets[0].people))), design
