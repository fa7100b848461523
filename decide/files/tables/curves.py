"""Survival curves, as registries publish them and as Kaplan–Meier programs write them."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

import numpy as np

from decide.files.cells.numbers import Decimal, in_unit, is_blank, looks_numeric
from decide.files.cells.sheets import (
    HEADER_WITHIN,
    Column,
    Headed,
    MissingColumnError,
    Rows,
    Sheet,
    candidate_sheets,
    cell_at,
    choices_of,
    column_named,
    find_header,
    label,
    sheets_named,
)
from decide.files.tables.choices import choose, sex_label, unit_in, year_label
from decide.files.tables.conditions import Conditions, Sieve, of_idle
from preferences.errors import InputError

PER_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}
MOST_ROWS = 100_000
_TIME = r"(?:time )?(?:in )?(?:days?|weeks?|months?|years?)(?: (?:since|after) diagnosis)?"
_SURVIVAL = r".*\bsurvival\b.*"


@dataclass(frozen=True)
class CurveChoice:
    """Which curve of a file is meant."""

    group: str | None = None
    sheet: str | None = None
    decimal: Decimal | None = None
    where: Conditions = ()
    time_column: str | None = None
    column: str | None = None
    time_unit: str | None = None


@dataclass(frozen=True)
class Curve:
    """The share alive by years since diagnosis, how that was read, and what was doubtful."""

    years: list[float]
    survival: list[float]
    relative: bool
    reading: str
    warnings: list[str]


def read_curve(data: bytes, name: str, choice: CurveChoice) -> Curve:
    """Return the chosen curve."""
    headed, warnings = _headed(candidate_sheets(data, name), choice.sheet), list[str]()
    if next(islice(headed.body(), MOST_ROWS, None), None):
        raise InputError(f"{name} has more than the limit of {MOST_ROWS:,} rows; save the curve that you need")
    time = _column(headed, choice.time_column, _TIME, "time_column", rising=True)
    alive = _column(headed, choice.column, _SURVIVAL, "column", rising=False)
    rows = headed.data_rows(time.index, lambda cell: re.match(r"\s*'?[\d.,]", str(cell)), "give a number")
    numbers = headed.sheet.numbers((cell for _, row in rows for cell in row), choice.decimal)
    sieve = Sieve(choice.where, headed.columns, name, choice.decimal, repeats_above=True)
    if not (rows := [(line, row) for line, row in rows if sieve.keeps(row)]):
        raise sieve.refusal()
    warnings += of_idle(sieve.idle())
    if (groups := headed.column("stage|group", "group", "choose the rows with `where` (--where)")) is not None:
        rows = _rows_with(headed, rows, headed.columns[groups], "group", choice.group, warnings)
    elif choice.group is not None:
        raise InputError(f"{name} has no column named stage or group; choose the rows with `where` (--where)")
    unit = choice.time_unit or next((unit for unit in PER_YEAR if unit[:-1] in label(time.name)), None)
    if unit is None:
        raise InputError(
            f"{name} does not say what '{time.name}' is counted in; give `time_unit` (--time-unit): "
            f"{', '.join(PER_YEAR)}"
        )
    times, shares = (
        [headed.number(numbers, line, row, column.index) for line, row in rows] for column in (time, alive)
    )
    per = unit_in(label(alive.name))[0] or (100.0 if max(shares) > 1.5 else 1.0)
    points = [(when / PER_YEAR[unit], in_unit(share, per)) for when, share in zip(times, shares, strict=True)]
    # A curve that is drawn in steps has two points at each death, of which the lower counts.
    lowest = dict(sorted(points, key=lambda point: (point[0], -point[1])))
    years, survival = np.array(list(lowest.items())).T
    if len(years) < len(points) and (times != sorted(times) or (np.diff(survival) > 0).any()):
        raise InputError(f"{name} holds more than one curve; choose the rows with `where` (--where), as COLUMN=VALUE")
    said = (
        label(alive.name)
        if re.search(r"\b(?:observed|overall|crude)\b", label(alive.name))
        else label(f"{alive.name} {headed.title}")
    )
    relative = bool(re.search(r"\b(?:relative|net)\b", said))
    reading = (
        f"{unit} from {time.described()}; "
        f"{'relative ' if relative else ''}survival from {alive.described()}{', per cent' if per == 100 else ''}"
    )
    return Curve(
        years.tolist(),
        survival.tolist(),
        relative,
        (f"sheet {headed.sheet.title}; " if headed.sheet.title else "") + reading,
        warnings,
    )


def _headed(sheets: list[Sheet], sheet: str | None) -> Headed:
    """By the usual names; or else the row above the first that holds two numbers."""
    with suppress(MissingColumnError):
        return find_header(sheets, {"years": _TIME, "survival": _SURVIVAL}, sheet)
    found = []
    for each in sheets_named(sheets, sheet):
        rows = list(islice(each.rows(), HEADER_WITHIN))
        first = next((at for at, row in enumerate(rows) if sum(map(looks_numeric, row[:200])) > 1), 0)
        if first and len(rows[first - 1]) >= len(rows[first]) - (each.delimiter is None):
            found.append(Headed(each, rows[: first - 1], rows[first - 1][:200]))
    if not found:
        raise InputError(f"{sheets[0].file} has no header over columns of time and of survival")
    if len(found) > 1 and found[0].sheet.delimiter is None:
        titles = ", ".join(each.sheet.title for each in found)
        raise InputError(f"{sheets[0].file} has several sheets of data; choose one with `sheet` (--sheet): {titles}")
    return found[0]


def _column(headed: Headed, name: str | None, pattern: str, key: str, *, rising: bool) -> Column:
    """As the user names it; else by its header; else the one column that rises, or that falls from 1 or 100."""
    if name is not None:
        return column_named(headed.columns, name, key, headed.sheet.file)
    found = [column for column in headed.columns if re.fullmatch(pattern, label(column.name))]
    rows = [row for _, row in islice(headed.body(), 200)]
    for column in [] if found else headed.columns:
        cells = [cell_at(row, column.index) for row in rows if looks_numeric(cell_at(row, column.index))]
        try:
            values = np.array(list(map(headed.sheet.numbers(cells, None), cells)))
        except InputError:
            continue
        if len(values) > 1 and column.cells:
            steps = np.diff(values)
            falls = (steps <= 0).all() and (values[0] == 100 or 0.8 < values[0] <= 1)
            if (steps >= 0).all() and values[-1] > 1 if rising else falls:
                found.append(column)
    if len(found) != 1:
        what = "time" if rising else "survival"
        raise InputError(
            f"{headed.sheet.file} does not show which column is the {what}; "
            f"{choices_of(found or headed.columns, headed.columns, key)}"
        )
    return found[0]


def _rows_with(headed: Headed, rows: Rows, column: Column, key: str, wanted: str | None, warnings: list[str]) -> Rows:
    """Keep one group's rows, and point out a row that may be meant for it."""
    found, last = [], ""
    for _, row in rows:
        last = last if is_blank(cell_at(row, column.index)) else sex_label(year_label(row[column.index]))
        found.append(last)
    chosen = choose(headed.sheet.file, key, found, None if wanted is None else sex_label(wanted))
    counts = Counter(found)
    for at in [at for at, group in enumerate(found) if counts[group] == 1 < counts[chosen]][:5]:
        if chosen in found[max(at - 1, 0) : at + 2] or get_close_matches(found[at], [chosen], 1, 0.75):
            warnings.append(
                f"Row {rows[at][0]} is alone in the group '{found[at]}', and was left out. Is it meant for '{chosen}'?"
            )
    return [row for row, group in zip(rows, found, strict=True) if group == chosen]
