"""Survival curves, as registries publish them, as Kaplan–Meier programs write them, and as digitisers save them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from decide.files.cells.numbers import Decimal, in_unit, is_blank, looks_numeric
from decide.files.cells.sheets import (
    Column,
    Row,
    Rows,
    candidate_sheets,
    cell_at,
    cell_text,
    choices_of,
    column_named,
    is_xml,
    label,
)
from decide.files.tables.ages import ages_in, run_length
from decide.files.tables.choices import AGE, choose, group_label, sex_label, signs_in, unit_in
from decide.files.tables.conditions import Conditions, Sieve, of_idle
from decide.files.tables.digitised import cleaned
from decide.files.tables.finding import find_grid
from decide.files.tables.grids import TOTAL
from decide.files.tables.points import Points, candidates_in
from preferences.arrays import Array
from preferences.errors import InputError

PER_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}
_UNIT = r"(?:days?|weeks?|months?|years?)"
_OF_SURVIVAL = r"(?:os |(?:overall )?survival (?=\w)|follow up )"
_TIME = rf"{_OF_SURVIVAL}?(?:time(?:line)? ?)?(?:in )?{_UNIT}?(?: (?:since|after|from) .*)?|t"
_SURVIVAL = r".*\bsurvival\b.*|surv|(?:km )?estimate|s t|km|os"
_NEITHER = r"\b(?:ci|conf|se|std|error|lower|upper|low|high|lcl|ucl|risk|events?|censor\w*|deaths)\b"
_NOT_ALL_DEATHS = r"\b(?:\w+ (?:free|specific) survival|pfs|dfs|efs|rfs)\b"
_ROW_NUMBERS = r"x|unnamed \d+|index|rows?(?: names?)?|no|nr|id|obs|\d+|"
_OF_A_LIFE_TABLE = r"[1n]?[qlm] ?x"
_GROUP = "stage|group|strata|stratum|arm|treatment|curve"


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
    """The share alive by the time since diagnosis, how that was read, and what was doubtful."""

    times: list[float]
    #: None where nothing says it.
    unit: str | None
    survival: list[float]
    relative: bool
    reading: str
    warnings: list[str]

    def years(self) -> list[float]:
        """Return the times in years."""
        if self.unit is None:
            raise InputError(
                "the file does not say what its time is counted in; give `time_unit` (--time-unit): "
                f"{', '.join(PER_YEAR)}"
            )
        return [time / PER_YEAR[self.unit] for time in self.times]


def holds_a_curve(data: bytes, name: str, choice: CurveChoice) -> bool:
    """Return whether a file is a curve and no life table: by its header, or since it has a curve and no run of ages."""
    if is_xml(data):
        return False
    sheets = candidate_sheets(data, name)
    try:
        grid = find_grid(sheets, choice.sheet, None, lambda _: True)
        has_ages = bool(run_length(ages_in(cell_at(row, grid.ages[0]) for row in grid.sample)))
        if grid.named and (grid.labelled(AGE) != grid.labelled("x") or has_ages):
            return False
    except InputError:
        has_ages = False
    try:
        found = candidates_in(sheets, choice.sheet, choice.decimal)
        has_arms = any(len(column.cells) > 1 and column.labels[-1] == "y" for each in found for column in each.columns)
        may_be_one = not (has_ages or any(_named(each.columns, _OF_A_LIFE_TABLE) for each in found))
        return has_arms or any(map(_names_both, found)) or (may_be_one and bool(read_curve(data, name, choice)))
    except InputError:
        return False


def _names_both(points: Points) -> bool:
    return all(_named(points.columns, pattern) for pattern in (_TIME, _SURVIVAL))


def read_curve(data: bytes, name: str, choice: CurveChoice) -> Curve:
    """Return the chosen curve."""
    points, warnings = _sheet_of(data, name, choice), list[str]()
    numbering = [column for column in points.columns if _counts_rows(points.glance(column))]
    points, columns = _chosen_group(_where(points, choice, warnings), choice, warnings)
    time = _time_column(points, columns, numbering, choice)
    alive = _survival_column(points, [column for column in columns if column != time], choice.column)
    rows = [(line, row) for line, row in points.rows if _is_a_point(row, time, alive)]
    if not rows:
        raise InputError(f"{name} has no rows with both a time and a survival")
    kept = {line for line, _ in rows}
    skipped = [line for line, row in points.rows if line not in kept and looks_numeric(cell_at(row, time.index))]
    if gaps := [str(line) for line in skipped if line < rows[-1][0]]:
        warnings.append(f"Rows with a time and no survival were left out: {', '.join(gaps[:10])}.")
    times, shares = ([points.number(line, row, column) for line, row in rows] for column in (time, alive))
    per = 1.0 if max(shares) <= 1.5 else unit_in(label(alive.name))[0] or 100.0
    curve = cleaned(np.array(times), np.array([in_unit(share, per) for share in shares]), name)
    warnings += [f"The curve was mended, with {'; '.join(curve.changes)}."] * bool(curve.changes)

    stated = _unit_of(time)
    if choice.time_unit and stated not in (None, choice.time_unit):
        warnings.append(
            f"The header of {time.described()} says {stated}, but it is read in {choice.time_unit}, as asked."
        )
    unit, own = choice.time_unit or stated, label(alive.name)
    said = own if re.search(r"\b(?:observed|overall|os|crude)\b", own) else f"{own} {label(points.title)}"
    relative = bool(re.search(r"\b(?:relative|net)\b", said))
    if endpoint := re.search(_NOT_ALL_DEATHS, said):
        warnings.append(
            f"The file says '{endpoint[0]}', which is not the share who are alive. A prognosis needs overall survival."
        )
    reading = [
        *[f"sheet {points.sheet.title}"] * bool(points.sheet.title),
        f"{unit or 'time'} from {time.described()}",
        f"{'relative ' * relative}survival from {alive.described()}{', per cent' * (per == 100)}",
    ]
    warnings += points.sheet.remarks
    return Curve(curve.times.tolist(), unit, curve.survival.tolist(), relative, "; ".join(reading), warnings)


def _sheet_of(data: bytes, name: str, choice: CurveChoice) -> Points:
    found = candidates_in(candidate_sheets(data, name), choice.sheet, choice.decimal)
    found = list(filter(_names_both, found)) or found
    if not found:
        raise InputError(f"{name} has no columns of time and of survival; give a row for each point of the curve")
    if len(found) > 1:
        titles = ", ".join(each.sheet.title for each in found)
        raise InputError(f"{name} has several sheets of data; choose one with `sheet` (--sheet): {titles}")
    return found[0]


def _is_a_point(row: Row, time: Column, alive: Column) -> bool:
    """A row that is half a point is kept, to be refused. Footnotes go, and so do the rows past a shorter arm's end."""
    when, share = cell_at(row, time.index), cell_at(row, alive.index)
    # Curves that share a column of times each leave out those of the others.
    is_left_out = is_blank(share) and (share or sum(map(looks_numeric, row)) > 1)
    if re.match(TOTAL, label(when)) or (looks_numeric(when) and is_left_out):
        return False
    return looks_numeric(when) or (looks_numeric(share) and not re.fullmatch(r"\s*(?:19|20)\d\d", str(share)))


def _where(points: Points, choice: CurveChoice, warnings: list[str]) -> Points:
    sieve = Sieve(choice.where, points.columns, points.sheet.file, choice.decimal, repeats_above=True)
    if not (rows := [(line, row) for line, row in points.rows if sieve.keeps(row)]):
        raise sieve.refusal()
    warnings += of_idle(sieve.idle())
    return points.only(rows)


def _chosen_group(points: Points, choice: CurveChoice, warnings: list[str]) -> tuple[Points, list[Column]]:
    """A group is some rows, by a column that names it; or some columns, by the header."""
    file, columns = points.sheet.file, points.columns
    arms = {column: group_label(column.cells[0]) for column in columns if len(column.cells) > 1}
    if len(set(arms.values())) > 1:
        wanted, name = _meant(choice.group, arms.values()), choice.column or choice.time_column
        if name and not wanted:
            wanted = arms.get(column_named(columns, name, "column", file))
        chosen = choose(file, "group", list(arms.values()), wanted)
        return points, [column for column in arms if arms[column] == chosen]
    if groups := [column for column in columns if re.fullmatch(_GROUP, label(column.name))]:
        rows = [(line, row) for line, row in points.rows if any(map(looks_numeric, row))]
        return points.only(_rows_with(file, rows, groups[0], choice.group, warnings)), [
            c for c in columns if c not in groups
        ]
    if choice.group is None:
        return points, columns
    names_it = re.compile(rf"\b{re.escape(label(choice.group))}\b").search
    signs = signs_in(choice.group)
    if own := [column for column in columns if names_it(label(column.name)) and signs in signs_in(column.name)]:
        return points, own if len(own) > 1 else [*_time_before(points, columns, own[0]), *own]
    if len(named := [rows for name, rows in points.parts().items() if names_it(name)]) == 1:
        return points.only(named[0]), columns
    raise InputError(f"{file} has no column named stage, group or arm; choose the rows with `where` (--where)")


def _time_before(points: Points, columns: list[Column], alive: Column) -> list[Column]:
    """The nearest of these that rises, to the left of a survival; if there is one."""
    return [column for column in columns if column.index < alive.index and _rises(points.glance(column))][-1:]


def _named(columns: list[Column], pattern: str) -> list[Column]:
    return [
        column
        for column in columns
        if column.cells
        and column.labels[-1]
        and re.fullmatch(pattern, column.labels[-1])
        and not re.search(_NEITHER, column.labels[-1])
    ]


def _unit_of(column: Column) -> str | None:
    return next((unit for unit in PER_YEAR if unit[:-1] in label(column.name)), None)


def _counts_rows(values: Array) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _rises(values: Array) -> bool:
    """Whether most steps are upwards, as they are even where a second curve follows the first."""
    steps = np.diff(values)
    return bool((steps > 0).sum() > 2 * (steps < 0).sum())


def _rising_columns(points: Points, columns: list[Column], numbering: list[Column]) -> list[Column]:
    """Those that could be the time. One that counts the rows could only if nothing else rises, and it has a name."""
    if [column.labels[-1:] for column in columns] == [["x"], ["y"]]:
        return columns[:1]
    rising = [
        column
        for column in columns
        if _rises(values := points.glance(column))
        and values.max() > 1.05
        and not re.search(_NEITHER, label(column.name))
    ]
    has_header = any(column.cells for column in columns)
    return [column for column in rising if column not in numbering] or [
        column for column in rising if not (has_header and re.fullmatch(_ROW_NUMBERS, " ".join(column.labels)))
    ]


def _time_column(points: Points, columns: list[Column], numbering: list[Column], choice: CurveChoice) -> Column:
    """As the user names it; else by its header; else the one that rises. A column of row numbers is never the time."""
    if choice.time_column is not None:
        return _by_the_user(points, columns, choice.time_column, "time_column")
    found = _named(columns, _TIME) or _rising_columns(points, columns, numbering)
    if len(found) > 1 and _named(columns, _TIME):
        # The year of follow-up is the same for several times, and a calendar year is no time at all.
        distinct = {
            each: len(set(points.glance(each))) * bool(points.glance(each).min(initial=np.inf) < 1800) for each in found
        }
        found = [each for each in found if distinct[each] == max(distinct.values())]
        found = [each for each in found if choice.time_unit and _unit_of(each) == choice.time_unit] or found
    if len(found) > 1 and choice.column is not None:
        alive = _by_the_user(points, columns, choice.column, "column")
        if any(each.index > alive.index for each in found) or found[-1].index > found[-2].index + 1:  # side by side
            found = _time_before(points, found, alive) or found
    return _the_one(points, found, "time", "time_column")


def _survival_column(points: Points, columns: list[Column], name: str | None) -> Column:
    """As the user names it; else by its header; else the one that falls from near 1 or 100."""
    if name is not None:
        return _by_the_user(points, columns, name, "column")

    def falls(column: Column) -> bool:
        values = points.glance(column)
        starts_high = len(values) > 1 and (0.8 < values.max() < 1.05 or 80 < values.max() < 105)
        is_a_flag = set(values) <= {0, 1}
        return starts_high and not (is_a_flag or _rises(values)) and not re.search(_NEITHER, label(column.name))

    numeric = [column for column in columns if len(points.glance(column))]
    named = [column for column in _named(numeric, _SURVIVAL) if column not in _named(numeric, _TIME)]
    is_alone = len(numeric) == 1 and numeric[0].cells and not re.search(_NEITHER, label(numeric[0].name))
    return _the_one(points, named or (numeric if is_alone else list(filter(falls, numeric))), "survival", "column")


def _by_the_user(points: Points, columns: list[Column], name: str, key: str) -> Column:
    """Each arm may have a column of that name, so the chosen one's goes first."""
    own = [column for column in columns if name in column.cells[-1:]]
    return own[0] if len(own) == 1 else column_named(points.columns, name, key, points.sheet.file)


def _the_one(points: Points, found: list[Column], what: str, key: str) -> Column:
    if len(found) != 1:
        hint = choices_of(found or points.columns, points.columns, key)
        raise InputError(f"{points.sheet.file} does not show which column is the {what}; {hint}")
    return found[0]


def _meant(wanted: str | None, groups: Iterable[str]) -> str | None:
    """A name without its sign will do, if one group alone has it."""
    alike = {group for group in groups if wanted and not signs_in(wanted) and sex_label(group) == sex_label(wanted)}
    return alike.pop() if len(alike) == 1 else wanted and group_label(wanted)


def _rows_with(file: str, rows: Rows, column: Column, wanted: str | None, warnings: list[str]) -> Rows:
    """Keep one group's rows, and point out a row that may be meant for it."""
    found, last = [], ""
    for _, row in rows:
        last = last if is_blank(cell_at(row, column.index)) else group_label(cell_text(row[column.index]))
        found.append(last)
    wanted = _meant(wanted, found)
    if wanted and wanted not in found:  # R writes the stratum B as arm=B
        wanted = next(
            (
                group
                for group in found
                if group.endswith(f" {wanted}") and "=" in str(cell_at(rows[0][1], column.index))
            ),
            wanted,
        )
    chosen = choose(file, "group", found, wanted)
    counts = Counter(found)
    for at in [at for at, group in enumerate(found) if counts[group] == 1 < counts[chosen]][:5]:
        if chosen in found[max(at - 1, 0) : at + 2] or get_close_matches(found[at], [chosen], 1, 0.75):
            warnings.append(
                f"Row {rows[at][0]} is alone in the group '{found[at]}', and was left out. Is it meant for '{chosen}'?"
            )
    return [row for row, group in zip(rows, found, strict=True) if group == chosen]
