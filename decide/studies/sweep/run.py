"""One case solved over a grid of values for any of its keys."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from decide.cases.errors import CaseError
from decide.cases.loading import Case, load_case, plain_data
from decide.cases.validation import is_known, unknown_key
from decide.files.journal import Journal, fingerprint
from decide.files.writing import TABLE_FORMATS, check_target, write_rows
from decide.kinds import kind_named_in, kind_of
from decide.parallel import Mapper, mapper
from decide.plugins import code_in_use
from decide.solvers.dispatch import check_solver
from decide.studies.sweep import view
from decide.studies.sweep.jumps import JUMP_COLUMNS, mark_jumps
from decide.studies.sweep.points import Point, Row, solve_points
from decide.views.canvas import PLOT_FORMATS, save
from preferences.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

MOST_POINTS = 1_000_000


def sweep(
    case: Any,
    vary: Mapping[str, Iterable[Any]],
    *,
    solver: str = "auto",
    out: str | Path | None = None,
    plot: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "pd.DataFrame":
    """Solve a case at every combination of the varied values.

    Parameters
    ----------
    case
        The path of a case, or a dict of the same shape.
    vary
        The values for each dotted key, such as {"offer.price": [60, 70, 80]}.
    solver
        As for `solve`.
    out
        A CSV or xlsx file to write. An interrupted sweep resumes when it is run again.
    plot
        A PNG, SVG or PDF file to write.
    workers, scheduler
        The size of a local Dask cluster to start, or the address of one to join.
    progress
        Called with the numbers of points done and in all.

    Returns
    -------
    DataFrame
        A row for each point: the varied keys, the headline figures, `warnings` and `error`.

    Raises
    ------
    ValueError
        For an unknown key, or too many points. A point that fails is a row with its `error`.

    Examples
    --------
    >>> case = {
    ...     "problem": "resale",
    ...     "policy": {"benefit": 100, "premium": 1.4817},
    ...     "insured": {"discount_rate": "2%"},
    ...     "prognosis": {"illness": "lung-cancer"},
    ...     "offer": {"price": 80},
    ...     "preference": {"model": "prospect"},
    ... }
    >>> decide.sweep(case, {"offer.price": [0, 80]})["share"].round(1).tolist()
    [0.0, 0.3]
    """
    import pandas as pd

    if kind_of(case):
        raise InputError(
            "a sweep varies the keys of a case; give a path or a dict, or give the problem arrays and solve it"
        )
    check_solver(solver)
    loaded = load_case(case)
    grid = _checked_grid(loaded, vary)
    numeric = [
        key for key, values in grid.items() if all(type(value) in (int, float) for value in values) and len(values) > 1
    ]
    target = (
        None
        if out is None
        else check_target(out, TABLE_FORMATS, map(loaded.folder.locate, _texts([loaded.data, grid])))
    )
    if plot is not None:
        check_target(plot, PLOT_FORMATS)
        view.check_drawable({key: len(values) for key, values in grid.items()}, numeric)
    points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    journal = Journal(target)
    with mapper(workers, scheduler) as run:
        evaluate = _Evaluator(_with_files(loaded, grid), solver, run, journal, progress)
        rows = evaluate(points)
        outcome = next((next(iter(row)) for row in rows if not row["error"]), None)
        if numeric and outcome and kind_named_in(loaded.data).has_jumps:
            mark_jumps(points, rows, numeric[0], outcome, partial(evaluate, is_brief=True))
    last = ("warnings", "error")
    figures = dict.fromkeys(key for row in rows for key in row if key not in (*JUMP_COLUMNS, *last))
    columns = [*grid, *figures, *(key for key in JUMP_COLUMNS if any(key in row for row in rows)), *last]
    cells = [list(map((point | row).get, columns)) for point, row in zip(points, rows, strict=True)]
    if target is not None:
        write_rows(
            target,
            [columns, *([str(cell) if isinstance(cell, list | dict) else cell for cell in row] for row in cells)],
        )
        journal.discard()
    frame = pd.DataFrame(cells, columns=columns)
    frame = frame.astype({key: float for key in columns[len(grid) : -2] if frame[key].isna().all()})
    if plot is not None and outcome is not None:
        save(view.draw(frame, list(grid), numeric, outcome), plot)
    return frame


def _checked_grid(case: Case, vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    model, grid = kind_named_in(case.data).case, {}
    for key, values in vary.items():
        name = ".".join(step for step in key.replace("[", ".").replace("]", "").split(".") if not step.isdecimal())
        if name == "problem":
            raise InputError("the problem cannot be varied; run a sweep for each")
        if not is_known(name, model):
            raise CaseError([{"field": name, "message": unknown_key(name, model)}])
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{key} is varied over {values!r}; give a list of values")
        grid[key] = plain_data(list(islice(values, MOST_POINTS + 1)))
    count = math.prod(map(len, grid.values())) if grid else 0
    if not 0 < count <= MOST_POINTS:
        raise InputError(f"the sweep has {count:,} points; vary at least one key, over {MOST_POINTS:,} points at most")
    return grid


def _texts(data: Any) -> set[str]:
    """Every short text in a case, since any may name a file."""
    if isinstance(data, dict | list):
        return set().union(*map(_texts, data.values() if isinstance(data, dict) else data))
    return {data} if isinstance(data, str) and len(data) < 250 and data.isprintable() else set()


def _with_files(case: Case, grid: dict[str, list[Any]]) -> Case:
    """Read the case's files once, so that workers need no shared disk."""
    folder = case.folder
    files = tuple((name, folder.read(name)) for name in sorted(_texts([case.data, grid])) if folder.has(name))
    return replace(case, folder=replace(folder, files=files))


class _Evaluator:
    """Solves points in chunks, and keeps each finished chunk in the journal."""

    def __init__(
        self, case: Case, solver: str, run: Mapper, journal: Journal, progress: Callable[[int, int], None] | None
    ) -> None:
        self._work = partial(solve_points, case, solver)
        self._run, self._journal, self._progress = run, journal, progress
        self._inputs = fingerprint(
            version("viatical-decide"), case.data, case.folder.files, solver, code_in_use(with_neighbours=True)
        )
        self._size = 250 if kind_named_in(case.data).solve_together else 10
        self._done = 0

    def __call__(self, points: list[Point], is_brief: bool = False) -> list[Row]:
        chunks = [points[start : start + self._size] for start in range(0, len(points), self._size)]
        keys, done = [fingerprint(self._inputs, chunk, is_brief) for chunk in chunks], self._journal.done
        fresh = self._run(
            partial(self._work, is_brief), (chunk for key, chunk in zip(keys, chunks, strict=True) if key not in done)
        )
        rows: list[Row] = []
        for key in keys:
            if key in done:
                rows += done[key]
            else:
                rows += (solved := next(fresh))
                self._journal.record(key, solved)
            if self._progress:
                self._progress(self._done + len(rows), self._done + len(points))
        self._done += len(points)
        return rows
