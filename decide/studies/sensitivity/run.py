"""Global sensitivity analysis: the share of a figure's variance that each key accounts for."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from decide.cases.errors import CaseError
from decide.cases.loading import Case, plain_data
from decide.cases.validation import validated
from decide.files.journal import Journal
from decide.kinds import build, kind_named_in
from decide.kinds.kind import Solved
from decide.parallel import mapper
from decide.studies.sensitivity import sobol
from decide.studies.sensitivity.result import Analysis, SensitivityResult
from decide.studies.sweep.points import (
    MOST_POINTS,
    Evaluator,
    Row,
    case_to_vary,
    check_key,
    figure_named,
    figures_row,
    texts_in,
)
from preferences.arrays import Array, whole
from preferences.errors import InputError

FEWEST_SAMPLES = 8
#: A figure that moves by less than this fraction of its size moves only by the solver's rounding.
_STILL = 1e-6
#: An interval wider than this hardly ranks its key.
_WIDE = 0.3
_MOST_QUOTED = 5


def sensitivity(
    case: Any,
    vary: Mapping[str, Any],
    *,
    of: str | None = None,
    samples: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SensitivityResult:
    """Find which keys drive a figure of the answer, by Sobol's indices.

    Parameters
    ----------
    case
        The path of a case, or a dict of the same shape.
    vary
        For each dotted key, a range (low, high) or a SciPy distribution. The keys are drawn independently.
    of
        Any number of a sweep's row, such as "cash_now". By default it is the decision.
    samples
        A power of 2: by default 1,024 for a resale, and otherwise 128. Each takes two more points than there are keys.
    seed
        The same seed gives the same answer.
    workers, scheduler, progress
        As for `sweep`.

    Returns
    -------
    SensitivityResult

    Raises
    ------
    ValueError
        For a key that is unknown or no number, a bad range, an unknown figure, or a sample in which most points fail.

    Examples
    --------
    >>> case = {
    ...     "problem": "resale",
    ...     "policy": {"benefit": 100, "premium": 4},
    ...     "insured": {"discount_rate": "2%"},
    ...     "prognosis": {"yearly_survival": [0.8] * 6},
    ...     "offer": {"price": 70},
    ...     "preference": {"model": "expected-utility"},
    ... }
    >>> vary = {"offer.price": (30, 90), "preference.curvature": (0.4, 0.8), "policy.premium": (1, 5)}
    >>> result = decide.sensitivity(case, vary, of="share", samples=256)
    >>> round(result.indices["policy.premium"]["total"]["value"], 1)
    0.2
    """
    loaded = case_to_vary(case)
    kind = kind_named_in(loaded.data)
    if not isinstance(vary, Mapping) or not vary:
        raise InputError('give a range for at least one key, as {"offer.price": (30, 90)}')
    for key in vary:
        check_key(key, loaded)
    distributions = {key: sobol.distribution_of(key, given, kind.case) for key, given in vary.items()}
    for key, given in vary.items():
        _check_ends(key, given, loaded)
    samples = _checked_samples((1024 if kind.solve_together else 128) if samples is None else samples, len(vary))
    seed = whole("seed", seed, most=2**32 - 1)
    random = np.random.default_rng(seed)
    chances = sobol.design(len(vary), samples, random).reshape(-1, len(vary))
    columns = [
        distribution.drawn(column) for distribution, column in zip(distributions.values(), chances.T, strict=True)
    ]
    points = [dict(zip(vary, values, strict=True)) for values in zip(*columns, strict=True)]
    with mapper(workers, scheduler) as run:
        evaluate = Evaluator(loaded, texts_in(loaded.data), "auto", run, Journal(None), progress)
        tally = _tallied(evaluate(points, _warned_row), of, len(points))
    figures = np.array(tally.figures).reshape(samples, -1)
    complete = figures[~np.isnan(figures).any(axis=1)]
    if len(complete) < max(FEWEST_SAMPLES, samples / 8):
        raise InputError(f"so many points fail that few samples are whole; narrow the ranges. {tally.failures()}")
    varies = bool(np.ptp(complete[:, :2]) > _STILL * np.abs(complete).max())
    estimates = sobol.indices(figures, random) if varies else np.zeros((3, 2, len(vary)))
    built = build(loaded.changed(points[int(np.nanargmin(figures))]))[1]
    ranges = {key: distribution.in_words for key, distribution in distributions.items()}
    return Analysis(
        built,
        of=tally.of,
        ranges=ranges,
        given=loaded.changed(ranges).data,
        estimates=estimates,
        figures=complete[:, :2].ravel(),
        counts={
            "samples": samples,
            "seed": seed,
            "points": len(points),
            "failed": tally.reasons.total(),
            "tied": tally.tied,
        },
        doubts=_doubts(tally, estimates, varies, 1 - len(complete) / samples),
    ).result


def _check_ends(key: str, given: Any, case: Case) -> None:
    """Refuse an end that the key cannot read, such as a price of 30%. One beyond its bounds only fails some points."""
    field = re.sub(r"\.(\d+)\b", r"[\1]", key.strip())
    for end in given if isinstance(given, Iterable) else ():
        try:
            validated(case.changed({key: plain_data(end)}).data, kind_named_in(case.data).case)
        except CaseError as error:
            for line in str(error).splitlines():
                if line.startswith(f"{field} is ") and not re.search("; give a number (above|below|of at|from)", line):
                    raise InputError(f"an end of the range of {line}") from None


def _warned_row(answer: Solved[Any]) -> Row:
    return figures_row(answer) | {"warnings": answer.warnings()}


def _checked_samples(given: Any, keys: int) -> int:
    samples = whole("samples", given, least=FEWEST_SAMPLES, most=MOST_POINTS // (keys + 2))
    if samples.bit_count() > 1:
        below = 2 ** (samples.bit_length() - 1)
        raise InputError(f"samples is {samples}; give a power of 2, such as {below} or {2 * below}")
    return samples


@dataclass
class _Tally:
    """What the points gave: the figure of each, or NaN and a reason."""

    of: str = ""
    figures: list[float] = field(default_factory=list)
    reasons: Counter[str] = field(default_factory=Counter)
    tied: int = 0
    #: The points' warnings, by their words without the numbers.
    warned: dict[str, Counter[str]] = field(default_factory=dict)

    def warnings(self) -> list[str]:
        points, found = len(self.figures), []
        kinds = sorted(self.warned.values(), key=Counter.total, reverse=True)
        for texts in kinds[:_MOST_QUOTED]:
            text, count = texts.most_common(1)[0]
            found.append(text if count == points else f"At {texts.total():,} of {points:,} points, for example: {text}")
        if len(kinds) > _MOST_QUOTED:
            found.append("Some points have other warnings, which a sweep lists.")
        return found

    def failures(self) -> str:
        reason = self.reasons.most_common(1)[0][0].rstrip(".")
        return f"{self.reasons.total():,} of {len(self.figures):,} points failed. For example: {reason}."


def _tallied(rows: Iterable[Row], of: str | None, points: int) -> _Tally:
    """Stop as soon as the figure is seen to be unknown, or most points have failed."""
    tally, failed = _Tally(), 0
    for row in rows:
        if not tally.of and not row["error"]:
            tally.of = figure_named(of, row)
        figure = row.get(tally.of)
        tally.figures.append(np.nan if figure is None else float(figure))
        tally.tied += row.get("tied_up_to") is not None
        for text in row["warnings"] or ():
            tally.warned.setdefault(re.sub(r"[-−]?\d[\d,.]*", "", text), Counter())[text] += 1
        if figure is None:
            tally.reasons[row["error"] or f"the answer has no {tally.of}"] += 1
            failed += 1
        if failed > points / 2:
            raise InputError(
                f"most points fail, so the indices would mean nothing; check the ranges. {tally.failures()}"
            )
    return tally


def _doubts(tally: _Tally, estimates: Array, varies: bool, left_out: float) -> list[str]:
    found = []
    if not varies:
        found.append(f"The figure {tally.of} does not vary over these ranges, so every index is given as 0.")
    if tally.reasons:
        found.append(
            f"{tally.failures()} The samples that hold them, {left_out:.1%} of all, are left out. That can bias "
            "the indices by more than their intervals show, so choose ranges in which every point has an answer."
        )
    if tally.tied:
        found.append(
            f"At {tally.tied:,} of {len(tally.figures):,} points more than one decision is equally good. "
            "The figures there are for the smallest."
        )
    if (estimates[2] - estimates[1]).max() > _WIDE:
        found.append("Some intervals are wide; four times the samples would about halve them.")
    return [*found, *tally.warnings()]
