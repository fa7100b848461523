"""A table of scenarios, with a row for each point and a column for each key: from Python, or from a file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from decide.cases.loading import Case, parse_value, plain_data
from decide.cases.validation import is_known, known_keys, types_of
from decide.files.cells.numbers import is_blank, looks_numeric
from decide.files.cells.sheets import cell_text, label
from decide.files.tables.records import Records, read_records
from decide.kinds import kind_named_in
from decide.studies.sweep.points import MOST_POINTS, Point, check_key
from preferences.errors import InputError

#: Columns that name a point and change nothing. Any other must be a key, so that a slip cannot pass for a name.
LABELS = ("id", "name", "label", "scenario", "note", "notes", "comment", "remarks")


def listed_points(points: Any, case: Case) -> list[Point]:
    """Return the rows of a DataFrame, a list of dicts or a dict of columns, with None for an empty cell."""
    import pandas as pd

    if isinstance(points, Mapping):
        try:
            points = pd.DataFrame(points)
        except ValueError:
            raise InputError(
                "the columns of `points` must be lists of one length; to cross them, give `vary`"
            ) from None
    if isinstance(points, pd.DataFrame):
        if points.columns.has_duplicates:
            raise InputError(f"the column {points.columns[points.columns.duplicated()][0]} comes twice; keep one")
        points = points.to_dict("records")
    if not isinstance(points, list | tuple) or not all(isinstance(point, Mapping) for point in points):
        raise InputError('give the points as a DataFrame with a column for each key, or as [{"offer.price": 60}, …]')
    keys = dict.fromkeys(key for point in points for key in point if key not in LABELS)
    if not keys or len(points) > MOST_POINTS:
        raise InputError(
            f"the table has {len(points):,} points; give at least one key, and 1 to {MOST_POINTS:,} points"
        )
    for key in keys:
        check_key(key, case)
    return [
        {key: None if pd.isna(cell) is True else plain_data(cell) for key, cell in point.items()} for point in points
    ]


def read_points(path: Path, case: Case, decimal: str | None, sheet: str | None) -> list[Point]:
    model = kind_named_in(case.data).case
    by_label = {label(key): key for key in known_keys(model) if "." in key}
    # A list's entries have numbers in their keys, and a table of the user's own has any words after its key.
    forms = [
        text.replace(" ", r"(?: \d+)? ") + (".*" if is_known(f"{key}.any", model) else r"(?: \d+)?")
        for text, key in by_label.items()
    ]
    records = read_records(path, [{"a dotted key of the case": "|".join(forms)}], MOST_POINTS, decimal, sheet)
    records = records.only(cell_text(cell) != "```" for cell in records.cells(0))  # a fence, pasted with the table
    if not records.rows:
        raise InputError(f"{records.name} has no rows under its header; give a row for each point")
    records.refuse(
        [records.headed.overflows(row) for _, row in records.rows],
        "there are more cells than in the header; put quotes around numbers with commas",
    )
    records.refuse(
        [label(cell) in ("total", "sum") for cell in records.cells(0)], "a total is no point; remove the row"
    )
    columns: dict[str, list[Any]] = {}
    for at, (cell, text) in enumerate(zip(records.headed.header, records.headed.labels, strict=True)):
        if re.fullmatch(r"(unnamed \d+)?", text):  # the row numbers that pandas and R write
            continue
        key = text if text in LABELS else by_label.get(text, str(cell).strip())
        if key in columns:
            raise InputError(f"{records.name} has two columns for {key}; keep one")
        if key in LABELS:
            columns[key] = list(map(cell_text, records.cells(at)))
        else:
            check_key(key, case)
            columns[key] = _values(records, at, types_of(key, model))
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _values(records: Records, column: int, types: set[Any]) -> list[Any]:
    """A column of numbers in the file's own notation, or else of values as on the command line."""
    cells = records.cells(column)
    takes_only_numbers = types <= {int, float, type(None)}
    if types & {int, float} and (takes_only_numbers or all(is_blank(cell) or looks_numeric(cell) for cell in cells)):
        numbers = records.numbers(column).tolist()
        return [None if np.isnan(number) else int(number) if number.is_integer() else number for number in numbers]
    texts = [cell_text(cell) for cell in cells]
    return [None if text == "NA" else parse_value(text.lower() if bool in types else text) for text in texts]
