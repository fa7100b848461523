"""Solving a chunk of a sweep's points."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from decide.cases.loading import Case
from decide.kinds import build, kind_named_in
from decide.kinds.kind import Built, How, Kind, Solved
from decide.result import plain
from preferences.errors import InputError

Point: TypeAlias = dict[str, Any]
Row: TypeAlias = dict[str, Any]


def solve_points(case: Case, solver: str, is_brief: bool, points: list[Point]) -> list[Row]:
    """Return a row for each point; one that fails holds its reason. A brief row has only the headline figures."""
    rows: dict[int, Row] = {}
    problems: dict[int, Built] = {}
    for index, point in enumerate(points):
        try:
            problems[index] = build(case.changed(point))[1]
        except InputError as error:
            rows[index] = _failed(error)
    rows.update(
        zip(problems, _rows(kind_named_in(case.data), list(problems.values()), How(solver), is_brief), strict=True)
    )
    return [rows[index] for index in range(len(points))]


def _rows(kind: Kind, problems: Sequence[Built], how: How, is_brief: bool) -> list[Row]:
    if not problems or (len(problems) > 1 and kind.solve_together is None):
        return [row for built in problems for row in _rows(kind, [built], how, is_brief)]
    try:
        together = kind.solve_together
        with kind.faults(problems[0]):
            answers = together(problems, how) if together else [kind.solve(problems[0], how)]
            return [_row(each, is_brief) for each in answers]
    except InputError as error:
        if len(problems) == 1:
            return [_failed(error)]
    # One point's failure must not take the others with it.
    half = len(problems) // 2
    return [*_rows(kind, problems[:half], how, is_brief), *_rows(kind, problems[half:], how, is_brief)]


def _row(answer: Solved[Any], is_brief: bool) -> Row:
    if is_brief:
        return {**plain(answer.row()), "error": None}
    return {**plain(answer.study_row()), "warnings": " ".join(answer.warnings()) or None, "error": None}


def _failed(error: ValueError) -> Row:
    return {"warnings": None, "error": " ".join(str(error).splitlines())}
