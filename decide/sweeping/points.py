"""Solving a chunk of a sweep's points."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

from decide.cases.building import Built, build
from decide.cases.loading import Case
from decide.results import resale_figures
from decide.results.base import Options, plain
from decide.results.decision import solved
from decide.solving import result_of
from preferences.batch import signature, stack
from problems import Resale

Point: TypeAlias = dict[str, Any]
Row: TypeAlias = dict[str, Any]


def _row(figures: dict[str, Any], warnings: Sequence[str]) -> Row:
    return {**plain(figures), "warnings": " ".join(warnings) or None, "error": None}


def _failed(error: ValueError) -> Row:
    return {"warnings": None, "error": " ".join(str(error).splitlines())}


def solve_points(case: Case, solver: str, points: list[Point]) -> list[Row]:
    """Return a row for each point; one that fails holds its reason."""
    rows: dict[int, Row] = {}
    groups: dict[Hashable, dict[int, Built]] = defaultdict(dict)
    for index, point in enumerate(points):
        try:
            built = build(case.changed(point))
            groups[signature(built.problem) if isinstance(built.problem, Resale) else index][index] = built
        except ValueError as error:
            rows[index] = _failed(error)
    for group in groups.values():
        rows.update(zip(group, _solve_group(list(group.values()), solver), strict=True))
    return [rows[index] for index in range(len(points))]


def _solve_group(group: list[Built], solver: str) -> list[Row]:
    try:
        if len(group) > 1:
            return _solve_batch(group, solver)
        result = result_of(group[0], Options(solver))
        return [_row(result._row(), result.warnings)]
    except ValueError as error:
        if len(group) == 1:
            return [_failed(error)]
    # One point's failure must not take the others with it.
    half = len(group) // 2
    return [*_solve_group(group[:half], solver), *_solve_group(group[half:], solver)]


def _solve_batch(group: list[Built], solver: str) -> list[Row]:
    batch: Resale = stack([built.problem for built in group])
    solution = solved(batch, solver)
    choices, rows = resale_figures.options(batch, solution.decision), []
    for index, built in enumerate(group):
        case = index if batch._size > 1 else 0  # points may differ in nothing that the problem holds
        warnings = [*built.warnings, *resale_figures.cautions(built.problem, choices[case])]
        rows.append(_row(resale_figures.headline(built.problem, solution, case, choices[case]), warnings))
    return rows
