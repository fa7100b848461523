"""A parameter sweep, for comparative statics: one case solved over a grid of values or a table of points."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from decide.cases.loading import Case, plain_data
from decide.files.journal import Journal
from decide.files.writing import TABLE_FORMATS, check_target, write_rows
from decide.kinds import kind_named_in
from decide.parallel import mapper
from decide.solvers.dispatch import check_solver
from decide.studies.sweep import view
from decide.studies.sweep.jumps import JUMP_COLUMNS, mark_jumps
from decide.studies.sweep.points import (
    MOST_POINTS,
    Evaluator,
    Point,
    Row,
    case_to_vary,
    check_key,
    decision_row,
    figure_named,
    texts_in,
    whole_row,
)
from decide.studies.sweep.table import LABELS, listed_points
from decide.views.canvas import PLOT_FORMATS
from preferences.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    case: Any,
    vary: Mapping[str, Iterable[Any]] | Sequence[Point] | None = None,
    *,
    points: "pd.DataFrame | Sequence[Point] | Mapping[str, Iterable[Any]] | None" = None,
    solver: str = "auto",
    out: str | Path | None = None,
    plot: str | Path | None = None,
    of: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "pd.DataFrame":
    """Solve a case at every combination of the varied values, or at each of some points.

    Parameters
    ----------
    case
        The path of a case, or a dict of the same shape.
    vary
        The values for each dotted key, such as {"offer.price": [60, 70, 80]}.
    points
        In place of `vary`: a DataFrame with a column for each key, or a list of dicts. An empty cell changes nothing.
    solver
        As for `solve`.
    out
        A CSV or xlsx file to write. An interrupted sweep resumes when it is run again.
    plot, of
        A PNG, SVG or PDF file to write, and the column to draw, as for `plot_sweep`.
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
    >>> points = pd.DataFrame({"offer.price": [0, 80], "policy.premium": [1, 1.4817]})
    >>> decide.sweep(case, points=points)["share"].round(1).tolist()
    [0.0, 0.3]
    """
    import pandas as pd

    check_solver(solver)
    loaded = case_to_vary(case)
    if isinstance(vary, list | tuple) and points is None:
        vary, points = None, vary
    if (vary is None) == (points is None):
        raise InputError("give either `vary`, with the values for each key, or `points`, with a row for each point")
    if of is not None and plot is None:
        raise InputError("`of` (--of) chooses the figure to draw; give `plot` (--plot) too")
    grid = {} if vary is None else _checked_grid(loaded, vary)
    if grid:
        listed = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    else:
        listed = listed_points(points, loaded)
    given = list(dict.fromkeys(key for point in listed for key in point))
    keys = [key for key in given if key not in LABELS]
    # In a grid None removes a key. In a table an empty cell leaves it as the case has it.
    changes = listed if grid else [{key: point[key] for key in keys if point.get(key) is not None} for point in listed]
    numeric = [
        key for key, values in grid.items() if all(type(value) in (int, float) for value in values) and len(values) > 1
    ]
    texts = texts_in([loaded.data, grid or changes])
    target = None if out is None else check_target(out, TABLE_FORMATS, map(loaded.folder.locate, texts))
    if plot is not None:
        check_target(plot, PLOT_FORMATS)
        view.check_drawable({key: len(values) for key, values in grid.items()}, numeric)
    journal, rows, is_checked = Journal(target), [], of is None
    with mapper(workers, scheduler) as run:
        evaluate = Evaluator(loaded, texts, solver, run, journal, progress)
        for row in evaluate(changes, whole_row):
            rows.append(row)
            if not is_checked and not row["error"]:  # a slip should not cost a long run
                is_checked = bool(figure_named(of, row))
        decision = next((next(iter(row)) for row in rows if not row["error"]), None)
        if numeric and decision and kind_named_in(loaded.data).has_jumps:
            mark_jumps(changes, rows, numeric[0], decision, lambda middles: list(evaluate(middles, decision_row)))
    figures = _figures_in(rows)
    columns = [*given, *figures, "warnings", "error"]
    cells = [list(map((point | row).get, columns)) for point, row in zip(listed, rows, strict=True)]
    if target is not None:
        written = ([str(cell) if isinstance(cell, list | dict) else cell for cell in row] for row in cells)
        write_rows(target, [columns, *written])
        journal.discard()
    frame = pd.DataFrame(cells, columns=columns, index=points.index if isinstance(points, pd.DataFrame) else None)
    frame = frame.astype({key: float for key in figures if frame[key].isna().all()})
    frame.attrs["keys"] = keys
    if plot is not None and decision is not None:
        view.plot_sweep(frame, plot, of=of)
    return frame


def _figures_in(rows: Sequence[Row]) -> list[str]:
    """The columns of figures, with those of jumps last."""
    found = dict.fromkeys(key for row in rows for key in row if key not in ("warnings", "error"))
    return sorted(found, key=lambda key: key in JUMP_COLUMNS)


def _checked_grid(case: Case, vary: Any) -> dict[str, list[Any]]:
    if hasattr(vary, "columns"):
        raise InputError(
            "a DataFrame was given as the grid. To solve each of its rows, give it as `points=`; "
            'to solve every combination of its columns, give frame.to_dict("list")'
        )
    if not hasattr(vary, "items"):
        raise InputError(
            f'vary is a {type(vary).__name__}; give the values for each key, as {{"offer.price": [60, 70]}}'
        )
    grid = {}
    for key, values in vary.items():
        check_key(key, case)
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{key} is varied over {values!r}; give a list of values")
        grid[key] = plain_data(list(islice(values, MOST_POINTS + 1)))
    count = math.prod(map(len, grid.values())) if grid else 0
    if not 0 < count <= MOST_POINTS:
        raise InputError(f"the sweep has {count:,} points; vary at least one key, over {MOST_POINTS:,} points at most")
    return grid
