"""Solving one case at many points, in chunks."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from typing import Any, TypeAlias

from decide.cases.errors import CaseError
from decide.cases.loading import Case, load_case
from decide.cases.validation import is_known, unknown_key
from decide.files.journal import Journal, fingerprint
from decide.kinds import build, kind_named_in, kind_of
from decide.kinds.kind import Built, How, Kind, Solved
from decide.parallel import Mapper
from decide.plugins import code_in_use
from decide.result import plain
from decide.studies.sweep.shortcut import built_from_extremes
from decide.views.document import EXACT
from preferences.errors import InputError

Point: TypeAlias = dict[str, Any]
Row: TypeAlias = dict[str, Any]
RowOf: TypeAlias = Callable[[Solved[Any]], Row]
MOST_POINTS = 1_000_000


def case_to_vary(case: Any) -> Case:
    """Return the case. A problem object has no keys to vary."""
    if kind_of(case):
        raise InputError(
            "a sweep varies the keys of a case; give a path or a dict, or give the problem arrays and solve it"
        )
    return load_case(case)


def check_key(key: Any, case: Case) -> None:
    if not isinstance(key, str):
        raise InputError(f"{key!r} is no key; name each by a dotted key of the case, such as offer.price")
    model = kind_named_in(case.data).case
    name = ".".join(step for step in re.split(r"[.\[]", key.replace("]", "")) if not step.isdecimal())
    if name == "problem":
        raise InputError("the problem cannot be varied; run a sweep for each")
    if not is_known(name, model):
        raise CaseError([{"code": "unknown-key", "field": name, "message": unknown_key(name, model)}])


def figure_named(of: str | None, row: Mapping[str, Any]) -> str:
    """Return `of`, if it is a number of the row; by default the decision, which for advice is today's."""
    figures = [key for key, value in row.items() if not isinstance(value, str) and key not in ("warnings", "error")]
    if not figures:
        raise InputError("the answer to this kind of case has no figure that is a number")
    if of is None:
        return "today_share" if "today_share" in figures else figures[0]
    if of not in figures:
        raise InputError(f"`of` (--of) is {of!r}, which is no number of this answer; give one of {', '.join(figures)}")
    return of


def texts_in(data: Any) -> set[str]:
    """Return every short text in a case, since any may name a file."""
    if isinstance(data, dict | list):
        return set().union(*map(texts_in, data.values() if isinstance(data, dict) else data))
    return {data} if isinstance(data, str) and len(data) < 250 and data.isprintable() else set()


def decision_row(answer: Solved[Any]) -> Row:
    """Return the decision, with the figures that cost little more."""
    return dict(plain(answer.row()))


def figures_row(answer: Solved[Any]) -> Row:
    return dict(plain(answer.study_row()))


def whole_row(answer: Solved[Any]) -> Row:
    return figures_row(answer) | {"warnings": " ".join([*answer.ties(EXACT), *answer.warnings()]) or None}


class Evaluator:
    """Solves points in chunks, and keeps each finished chunk in the journal."""

    def __init__(
        self,
        case: Case,
        texts: Iterable[str],
        solver: str,
        run: Mapper,
        journal: Journal,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        # The files that `texts` name are read once, so that workers need no shared disk.
        files = tuple((name, case.folder.read(name)) for name in sorted(texts) if case.folder.has(name))
        self._work = partial(_solve_points, replace(case, folder=replace(case.folder, files=files)), How(solver))
        self._run, self._journal, self._progress = run, journal, progress
        self._inputs = fingerprint(
            version("viatical-decide"), case.data, files, solver, code_in_use(with_neighbours=True)
        )
        self._size = 250 if kind_named_in(case.data).solve_together else 10
        self._done = 0

    def __call__(self, points: list[Point], row_of: RowOf) -> Iterator[Row]:
        """Yield a row for each point, with its `error` or None."""
        chunks = [points[start : start + self._size] for start in range(0, len(points), self._size)]
        keys, done = [fingerprint(self._inputs, chunk, row_of.__name__) for chunk in chunks], self._journal.done
        fresh = self._run(
            partial(self._work, row_of), (chunk for key, chunk in zip(keys, chunks, strict=True) if key not in done)
        )
        total = self._done + len(points)
        for key in keys:
            if key in done:
                rows = done[key]
            else:
                rows = next(fresh)
                self._journal.record(key, rows)
            self._done += len(rows)
            if self._progress:
                self._progress(self._done, total)
            yield from rows


def _solve_points(case: Case, how: How, row_of: RowOf, points: list[Point]) -> list[Row]:
    kind = kind_named_in(case.data)
    if kind.solve_together and (together := built_from_extremes(case, points)):
        return _rows(kind, together, how, row_of)
    rows: dict[int, Row] = {}
    problems: dict[int, Built] = {}
    for index, point in enumerate(points):
        try:
            problems[index] = build(case.changed(point))[1]
        except InputError as error:
            rows[index] = _failed(error)
    rows.update(zip(problems, _rows(kind, list(problems.values()), how, row_of), strict=True))
    return [rows[index] for index in range(len(points))]


def _rows(kind: Kind, problems: Sequence[Built], how: How, row_of: RowOf) -> list[Row]:
    if not problems or (len(problems) > 1 and kind.solve_together is None):
        return [row for built in problems for row in _rows(kind, [built], how, row_of)]
    try:
        together = kind.solve_together
        with kind.faults(problems[0]):
            answers = together(problems, how) if together else [kind.solve(problems[0], how)]
            return [row_of(each) | {"error": None} for each in answers]
    except InputError as error:
        if len(problems) == 1:
            return [_failed(error)]
    # One point's failure must not take the others with it.
    half = len(problems) // 2
    return [*_rows(kind, problems[:half], how, row_of), *_rows(kind, problems[half:], how, row_of)]


def _failed(error: ValueError) -> Row:
    return {"warnings": None, "error": " ".join(str(error).splitlines())}
