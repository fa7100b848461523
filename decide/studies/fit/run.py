"""Fitting models by maximum likelihood and by hierarchical Bayes, and ranking them by cross-validation."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress, product
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from decide.cases.people import MOST_PEOPLE
from decide.files.tables.choices import pairs_of
from decide.files.tables.conditions import conditions_of
from decide.files.tables.outcomes import mapping_of
from decide.files.tables.records import as_written, one_spelling
from decide.files.tables.studies import read_study, sources_in
from decide.files.tables.trials import Answered, Reading
from decide.files.writing import TABLE_FORMATS, check_target, write_rows
from decide.studies.fit.figures import ModelStudy
from decide.studies.fit.fitted import Fitted
from decide.studies.fit.models import Model, models_named, numbers_in
from decide.studies.fit.result import FitResult
from preferences.arrays import Array
from preferences.errors import InputError, invalid
from preferences.estimation.contrasts import Level
from preferences.estimation.families import Family
from preferences.estimation.likelihood import Likelihood
from preferences.estimation.simulation import answered_as_in_laboratories, fit_better_reversed, repeated
from preferences.estimation.study import FOLDS, Design, Study
from preferences.estimation.trials import Trials

if TYPE_CHECKING:
    import pandas as pd

    Source: TypeAlias = str | PathLike[str] | pd.DataFrame

MOST_LEVELS = 12


def fit(
    source: "Source | Sequence[Source]",
    models: Sequence[str] | None = None,
    *,
    test: "Source | Sequence[Source] | None" = None,
    where: Mapping[str, Any] | Iterable[str] | None = None,
    fixed: Mapping[str, float] | None = None,
    intercept: bool = False,
    out: str | Path | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    columns: Mapping[str, Any] | Iterable[str] | None = None,
    chose_a: str | int | Iterable[str | int] | None = None,
    by: str | None = None,
    recover: bool = False,
) -> FitResult:
    """Fit models to choices or to sure amounts: pooled, for each person alone, and as a population.

    Parameters
    ----------
    source
        A file or a DataFrame with a row for each answer or a column for each person, or a list of them. Where no
        column names the person, each file's name does.
    models
        Names such as "prospect", "prospect+curvature_loss" or "crra+tk+gamma=0.7". By default, the four models.
    test
        Answers to judge the fits on, in place of five folds. If it is `source` again, the rows that `where` left out.
    where
        Keeps the rows of `source` that meet these conditions, such as {"session": 1} or ["person!=3", "rt>0.2"].
    fixed
        Parameters to hold, in each model that has them.
    intercept
        Allow a leaning towards option A, whatever it pays.
    out
        Write each person's parameters under the best model to this CSV or xlsx file.
    decimal, sheet
        The decimal mark, "point" or "comma", and the sheet. Needed only where a file is ambiguous.
    progress
        Called with the steps done, and their number.
    columns
        What our names stand for, as `--map` says it: {"a1": "gain", "a2": "-loss", "pa1": 0.5}.
    chose_a
        The answers that mean A. Every other answer means B.
    by
        A column of groups or conditions to contrast.
    recover
        Simulate people from each fit on the same questions, and fit them again. The questions need no answers.

    Returns
    -------
    FitResult
        The models, ranked on answers that they have not seen.

    Raises
    ------
    ValueError
        For a file or an option that cannot be used. The message names the row or the option.

    Examples
    --------
    Twelve offers of a sure 50 against even odds of a prize, from a person who wants a prize of about 140:

    >>> choices = pd.DataFrame({"prize": range(90, 210, 10), "took": [0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 1, 1]})
    >>> columns = {"a1": "prize", "pa1": 0.5, "a2": 0, "b1": 50, "chose_a": "took"}
    >>> fit = decide.fit(choices, ["expected-utility"], columns=columns).models["expected-utility"]
    >>> round(fit["pooled"]["estimates"]["curvature"]["value"], 1)  # ln 2 / ln(135 / 50)
    0.7
    """
    sources, tests = sources_in(source), [] if test is None else sources_in(test)
    if out is not None:
        check_target(
            out, TABLE_FORMATS, [Path(each) for each in (*sources, *tests) if isinstance(each, str | PathLike)]
        )
    chosen, held = models_named(models), numbers_in(fixed or {})
    mapping = mapping_of(pairs_of("map", columns))
    how = Reading(conditions_of(where), mapping, _answers_for_a(chose_a), by, decimal, sheet, takes_a_design=recover)
    sets = [read_study(sources, how)]
    if np.isnan(sets[0].trials.answers).any():
        sets = [_with_made_up_answers(sets[0], out is not None or bool(tests))]
    learned = sets[0].trials
    if learned.are_choices and mapping:
        sets = [replace(sets[0], warnings=[*_of_signs(learned), *sets[0].warnings])]
    if len(learned) < FOLDS:
        raise InputError(f"{len(learned)} of the rows can be fitted, which is too few; give at least {FOLDS} answers")
    if intercept and not learned.are_choices:
        raise InputError("an intercept is for choices, and these answers are sure amounts; leave it out")
    sets += [_held_out(tests, sources, sets[0], how)] if tests else []
    trials, (people, design) = Trials.joined([each.trials for each in sets]), _design(sets)
    families, rows_by_level = _families(chosen, trials, held, intercept), _rows_by_level(sets[0], by)

    studies, owners = list[ModelStudy](), design.owners[: len(learned)]
    for model, family in zip(chosen, families, strict=True):
        likelihood = Likelihood(family, trials, learned.scale).without_idle_parameters(np.arange(len(learned)))
        levels = [_level(name, likelihood, rows, owners, people) for name, rows in rows_by_level.items()]
        studies.append(ModelStudy(model, family, Study(likelihood, design), people, levels, recover))
    _work_through(studies, progress or (lambda done, total: None))
    are_reversed = fit_better_reversed(learned, owners) if learned.are_choices else np.zeros(0)
    fitted = Fitted(sorted(studies, key=ModelStudy.loss), sets, list(compress(people, are_reversed)), how)
    if out is not None:
        write_rows(out, fitted.studies[0].rows_of_people())
    return fitted.result


def _work_through(studies: Sequence[ModelStudy], progress: Callable[[int, int], None]) -> None:
    """Each part is a cached property, so reading them in turn does the work in steps that can be counted."""
    parts = ("study.pooled", "study.alone", "study.population", "study.losses", "own_figures")
    steps = list(product(studies, parts))
    for done, (study, part) in enumerate(steps):
        progress(done, len(steps))
        attrgetter(part)(study)
    progress(len(steps), len(steps))


def _of_signs(trials: Trials) -> list[str]:
    """Beyond a few tests of attention, nobody is asked to choose between a sure gain and a gamble that only loses."""
    best, worst = trials.amounts[[0, -1]]
    count = np.count_nonzero((best <= 0) & (worst < 0) & (worst[::-1] > 0))
    text = f"In {count:,} of the rows one option can only lose and the other only gain; check the signs of losses."
    return [text] if count > 0.1 * len(trials) else []


def _answers_for_a(given: str | int | Iterable[str | int] | None) -> list[str]:
    listed = [given] if isinstance(given, str | int | float) else () if given is None else given
    return [answer.strip() for each in listed for answer in str(each).split(",") if answer.strip()]


def _families(models: Sequence[Model], trials: Trials, held: Mapping[str, float], intercept: bool) -> list[Family]:
    families = [model.family(trials, held, intercept) for model in models]
    if unknown := held.keys() - {name for family in families for name in family.fixed}:
        known = dict.fromkeys(each.name for family in families for each in family.free)
        raise InputError(f"no model has a parameter {min(unknown)} to fix; give some of {', '.join(known)}")
    return families


def _with_made_up_answers(design: Answered, needs_real_ones: bool) -> Answered:
    if needs_real_ones or not np.isnan(design.trials.answers).all():
        raise InputError("some questions have no answers, so give them by themselves, and with no `out` or `test`")
    questions, owners = repeated(design.trials, _numbered(design.people))
    copies = len(questions) // len(design.trials)
    warning = (
        "These questions have no answers, so all answers here are made up: they are those of prospect theory, for "
        "people like those of two laboratory studies. Only the recovery and the widths of the intervals say "
        "something of yours."
    )
    return replace(
        design,
        trials=answered_as_in_laboratories(questions, owners),
        people=[str(owner + 1) for owner in owners],
        levels=design.levels * copies,
        places=design.places * copies,
        warnings=[warning, *design.warnings],
    )


def _held_out(tests: Sequence[Any], sources: Sequence[Any], learned: Answered, how: Reading) -> Answered:
    def is_same(one: Any, other: Any) -> bool:
        are_files = isinstance(one, str | PathLike) and isinstance(other, str | PathLike)
        return one is other or (are_files and Path(one).exists() and Path(one).samefile(other))

    is_source = len(tests) == len(sources) and all(map(is_same, tests, sources))
    how = replace(how, where=(), by=None, takes_a_design=False, sheet=how.sheet if is_source else None)
    judged = read_study(sources if is_source else tests, how, are_named=len(sources) > 1)
    if is_source:
        is_wide = judged.is_wide

        def identities(answered: Answered) -> Sequence[Any]:
            return list(zip(answered.places, answered.people, strict=True)) if is_wide else answered.places

        fitted = set(identities(learned))
        judged = judged.only(np.array([each not in fitted for each in identities(judged)]))
    if not len(judged.trials):
        raise InputError(
            "the test holds only rows that are fitted; give another file, or keep some rows back with `where`"
        )
    if judged.trials.are_choices != learned.trials.are_choices:
        raise InputError("the test and the source must both hold choices, or both sure amounts")
    return replace(judged, people=one_spelling([*learned.people, *judged.people])[0][len(learned.people) :])


def _numbered(names: Iterable[Any]) -> Array:
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(name, len(numbers)) for name in names])


def _design(sets: Sequence[Answered]) -> tuple[list[int] | list[str], Design]:
    """The people who are fitted, and the design, in which those who are only judged come after them."""
    owners = _numbered(name for each in sets for name in each.people)
    if owners.max() >= MOST_PEOPLE:
        raise InputError(f"there are more than the limit of {MOST_PEOPLE:,} people; choose some with `where`")
    design = Design.in_folds(owners) if len(sets) == 1 else Design.with_test(owners, len(sets[0].trials))
    return as_written(list(dict.fromkeys(sets[0].people))), design


def _rows_by_level(answered: Answered, by: str | None) -> dict[int | str, Array]:
    """Whole numbers are in their order, and other levels as they first come."""
    if by is None:
        return {}
    names, numbers = as_written(list(dict.fromkeys(answered.levels))), _numbered(answered.levels)
    if not 2 <= len(names) <= MOST_LEVELS:
        raise invalid("by", f"is {by}, which has {len(names):,} level(s); give a column with from 2 to {MOST_LEVELS}")
    rows: dict[Any, Array] = {name: np.flatnonzero(numbers == at) for at, name in enumerate(names)}
    if few := [name for name in rows if len(rows[name]) < FOLDS]:
        raise invalid("by", f"has under {FOLDS} answers at {few[0]}; leave that level out with `where` (--where)")
    return dict(sorted(rows.items())) if isinstance(names[0], int) else rows


def _level(name: int | str, likelihood: Likelihood, rows: Array, owners: Array, people: Sequence[int | str]) -> Level:
    present, own = np.unique(owners[rows], return_inverse=True)
    part = replace(likelihood, trials=likelihood.trials.take(rows)).without_idle_parameters(np.arange(len(rows)))
    return Level(name, Study(part, Design.untested(own)), [people[at] for at in present])
