"""Survival curves, as registries publish them, as Kaplan–Meier programs write them, and as digitisers save them."""

import re
from dataclasses import dataclass

import numpy as np

from decide.files.cells.numbers import DecimalMark, in_unit
from decide.files.cells.rectangles import the_only
from decide.files.cells.sheets import Column, candidate_sheets, column_hint, column_named, is_xml, label, sheets_named
from decide.files.tables.choices import AGE, choose, group_label, signs_in, unit_in
from decide.files.tables.conditions import Conditions, RowFilter, idle_warnings
from decide.files.tables.digitised import cleaned
from decide.files.tables.finding import find_grid
from decide.files.tables.groups import group_meant, rows_of_group
from decide.files.tables.points import MOST_ROWS, PER_YEAR, UNIT, CurvePoints, candidates_in, unit_named_in
from preferences.arrays import Array
from preferences.errors import InputError

_OF_SURVIVAL = r"(?:os |(?:overall )?survival (?=\w)|follow up )"
_SINCE = r"(?: (?:since|after|from|seit|nach|depuis|après|desde|tras|dalla|sinds|na|od) .*)?"
_TIME = rf"{_OF_SURVIVAL}?(?:(?:time(?:line)?|zeit|temps|tiempo|tempo|tijd|czas) ?)?(?:[ie]n )?{UNIT}?{_SINCE}|t"
_ALIVE = r"survival|\w*überleben(?:srate)?|survie|supervivencia|sobrevi\w+|sopravvivenza|overleving|przeżycie"
_SURVIVAL = rf".*\b(?:{_ALIVE})\b.*|surv|(?:km )?estimate|s t|km|os"
_AT_RISK = r"(?:n|at)?ris(?:k|iko|que|chio|co)|riesgo"
_NEITHER = re.compile(rf"\b(?:ci|conf|se|std|error|lower|upper|low|high|[lu]cl|{_AT_RISK}|events?|censor\w*|deaths)\b")
_COUNTS = rf"(?:(?:n|no|number|at|of) )*(?:{_AT_RISK}|events?|censor\w*|deaths)"
_NOT_ALL_DEATHS = r"\b(?:\w+ (?:free|specific) survival|pfs|dfs|efs|rfs)\b"
_RELATIVE = r"\b(?!relatives(?! über))(?:relati(?:v|e[fv])(?:[aeo][sr]?)?|net(?:te|t?[ao])?|względne)\b"
_ROW_NUMBERS = r"x|unnamed \d+|index|rows?(?: names?)?|no|nr|id|obs|\d+|"
_OF_A_LIFE_TABLE = r"[1n]?[qlm] ?x"
_OF_A_COHORT = r"\b(?:time|since|follow up|diagn\w+|[ck]umul\w+|cum|censor\w*|n risk)\b"
_GROUP = "stage|group|strata|stratum|arm|treatment|curve"


@dataclass(frozen=True)
class CurveChoice:
    """Which curve of a file is meant."""

    group: str | None = None
    sheet: str | None = None
    decimal: DecimalMark | None = None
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
        ages = grid.ages[0] if grid.has_ages else None
        if grid.named and (grid.labelled(AGE) != grid.labelled("x") or grid.has_ages):
            return False
    except InputError:
        ages = None
    try:
        found = candidates_in(sheets_named(sheets, choice.sheet), choice.decimal)
        columns = [column for each in found for column in each.columns]
        if any(map(_names_both, found)) or any(len(each.cells) > 1 and each.labels[-1] == "y" for each in columns):
            return True
        if _named(columns, _OF_A_LIFE_TABLE):
            return False
        if ages is not None:  # years from 0 or 1 are ages, unless the headers say otherwise
            said = " ".join(label(each.name) for each in columns)
            is_time = any(each.index == ages for each in _named(columns, f"{_TIME}|follow up"))
            return is_time and bool(re.search(_OF_A_COHORT, said) or unit_named_in(said) not in (None, "years"))
        is_too_long = any(len(each.rows) > MOST_ROWS for each in found)
        return is_too_long or bool(_named(columns, _TIME) or read_curve(data, name, choice))
    except InputError:
        return False


def _names_both(points: CurvePoints) -> bool:
    return bool((points.units or _named(points.columns, _TIME)) and _named(points.columns, _SURVIVAL))


def read_curve(data: bytes, name: str, choice: CurveChoice) -> Curve:
    points, warnings = _sheet_of(data, name, choice), list[str]()
    numbering = [column for column in points.columns if _counts_rows(points.try_numbers(column))]
    points, columns = _chosen_group(_where(points, choice, warnings), choice, warnings)
    time = _time_column(points, columns, numbering, choice)
    alive = _survival_column(points, [column for column in columns if column != time], choice.column)
    if not (rows := points.with_figures(time, alive)):
        raise InputError(f"{name} has no rows with both a time and a survival")
    timed = {line for line, _ in points.with_figures(time, time)} - {line for line, _ in rows}
    if gaps := [str(line) for line in sorted(timed) if line < rows[-1][0]]:
        warnings.append(f"Rows with a time and no survival were left out: {', '.join(gaps[:10])}.")
    times, shares = ([points.number(line, row, column) for line, row in rows] for column in (time, alive))
    per = 1.0 if max(shares) <= 1.5 else unit_in(label(alive.name))[0] or 100.0
    curve = cleaned(np.array(times), np.array([in_unit(share, per) for share in shares]), name)
    if curve.changes:
        warnings.append(f"The curve was mended, with {'; '.join(curve.changes)}.")

    stated, own = unit_named_in(time.name), label(alive.name)
    unit = points.units.get(time.index) or choice.time_unit or stated
    if stated not in (None, unit) and time.index not in points.units:
        warnings.append(f"The header of {time.described()} says {stated}, but it is read in {unit}, as asked.")
    said = own if re.search(r"\b(?:observed|overall|os|crude)\b", own) else f"{own} {label(' '.join(points.above))}"
    relative = bool(re.search(_RELATIVE, said))
    if endpoint := re.search(_NOT_ALL_DEATHS, said):
        warnings.append(
            f"The file says '{endpoint[0]}', which is not the share who are alive. A prognosis needs overall survival."
        )
    reading = [
        *([f"sheet {points.sheet.title}"] if points.sheet.title else []),
        f"{unit or 'time'} from {time.described()}",
        f"{'relative ' * relative}survival from {alive.described()}{', per cent' * (per == 100)}",
    ]
    warnings += points.sheet.remarks
    return Curve(curve.times.tolist(), unit, curve.survival.tolist(), relative, "; ".join(reading), warnings)


def _sheet_of(data: bytes, name: str, choice: CurveChoice) -> CurvePoints:
    found = candidates_in(sheets_named(candidate_sheets(data, name), choice.sheet), choice.decimal)
    found = list(filter(_names_both, found)) or found
    if not found:
        raise InputError(f"{name} has no columns of time and of survival; give a row for each point of the curve")
    if len((points := the_only([(each.sheet, each) for each in found])).rows) > MOST_ROWS:
        raise InputError(f"{name} has more than the limit of {MOST_ROWS:,} rows; save the curve that you need")
    return points


def _where(points: CurvePoints, choice: CurveChoice, warnings: list[str]) -> CurvePoints:
    row_filter = RowFilter(choice.where, points.columns, points.sheet.file, choice.decimal, repeats_above=True)
    if not (rows := [(line, row) for line, row in points.rows if row_filter.keeps(row)]):
        raise row_filter.refusal()
    warnings += idle_warnings(row_filter.idle())
    return points.only(rows)


def _chosen_group(points: CurvePoints, choice: CurveChoice, warnings: list[str]) -> tuple[CurvePoints, list[Column]]:
    """A group is some rows, by a column or a line that names it; or some columns, by the header."""
    file, columns = points.sheet.file, points.columns
    arms = {column: group_label(column.cells[0]) for column in columns if len(column.cells) > 1}
    if len(set(arms.values())) > 1:
        wanted = choice.group and group_meant(choice.group, (each.cells[0] for each in arms))
        if not wanted and (name := choice.column or choice.time_column):
            wanted = arms.get(column_named(columns, name, "column", file))
        chosen = choose(file, "group", list(arms.values()), wanted)
        return points, [column for column in arms if arms[column] == chosen]
    groups = [column for column in columns if re.fullmatch(_GROUP, label(column.name))]
    if choice.group and not groups:
        names_it, signs = re.compile(rf"\b{re.escape(label(choice.group))}\b").search, signs_in(choice.group)
        if own := [column for column in columns if names_it(label(column.name)) and signs in signs_in(column.name)]:
            return points, own if len(own) > 1 else [*_time_before(points, columns, own[0]), *own]
    return points.only(rows_of_group(points, groups, choice.group, warnings)), [c for c in columns if c not in groups]


def _time_before(points: CurvePoints, columns: list[Column], alive: Column) -> list[Column]:
    """The nearest of these that rises, to the left of a survival; if there is one."""
    return [column for column in columns if column.index < alive.index and _rises(points.try_numbers(column))][-1:]


def _named(columns: list[Column], pattern: str) -> list[Column]:
    own = {column: column.labels[-1] for column in columns if column.cells}
    return [each for each, text in own.items() if text and re.fullmatch(pattern, text) and not _NEITHER.search(text)]


def _counts_rows(values: Array) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _rises(values: Array) -> bool:
    """Whether most steps are upwards, as they are even where a second curve follows the first."""
    steps = np.diff(values)
    return bool((steps > 0).sum() > 2 * (steps < 0).sum())


def _only_falls(values: Array) -> bool:
    return bool((np.diff(values) <= 0).all() and values[-1] < values[0])


def _rising_columns(points: CurvePoints, columns: list[Column], numbering: list[Column]) -> list[Column]:
    """Those that could be the time. One that counts the rows could only if nothing else rises, and it has a name."""
    if [column.labels[-1:] for column in columns] == [["x"], ["y"]]:
        return columns[:1]
    values = {column: points.try_numbers(column) for column in columns if not _NEITHER.search(label(column.name))}
    rising = [column for column, own in values.items() if _rises(own) and own.max() > 1.05]
    has_header = any(column.cells for column in columns)
    return [column for column in rising if column not in numbering] or [
        column for column in rising if not (has_header and re.fullmatch(_ROW_NUMBERS, " ".join(column.labels)))
    ]


def _time_column(points: CurvePoints, columns: list[Column], numbering: list[Column], choice: CurveChoice) -> Column:
    """As the user names it; else by its header; else the one that rises. A column of row numbers is never the time."""
    if choice.time_column is not None:
        return _by_the_user(points, columns, choice.time_column, "time_column")
    worded = [column for column in columns if column.index in points.units]
    found = _named(columns, _TIME) or worded or _rising_columns(points, columns, numbering)
    if len(found) > 1 and _named(columns, _TIME):
        # The year of follow-up is the same for several times, and a calendar year is no time at all.
        times = {each: points.try_numbers(each) for each in found}
        distinct = {each: len(set(own)) * bool(own.min(initial=np.inf) < 1800) for each, own in times.items()}
        found = [each for each in found if distinct[each] == max(distinct.values())]
        found = [each for each in found if choice.time_unit and unit_named_in(each.name) == choice.time_unit] or found
    if len(found) > 1 and choice.column is not None:
        alive = _by_the_user(points, columns, choice.column, "column")
        if any(each.index > alive.index for each in found) or found[-1].index > found[-2].index + 1:  # side by side
            found = _time_before(points, found, alive) or found
    return _the_one(points, found, "time", "time_column")


def _survival_column(points: CurvePoints, columns: list[Column], name: str | None) -> Column:
    """As the user names it; else by its header; else the one that falls from near 1 or 100."""
    if name is not None:
        chosen = _by_the_user(points, columns, name, "column")
        if re.fullmatch(_COUNTS, label(chosen.name)):
            raise InputError(f"{points.sheet.file}: {chosen.described()} counts people; give the share still alive")
        return chosen

    def falls(column: Column, least: float = 0.8) -> bool:
        values = numeric[column]
        starts_high = len(values) > 1 and (least < values.max() < 1.05 or 100 * least < values.max() < 105)
        # Of 100 patients, the number at risk falls as a percentage would, but has other counts beside it.
        is_a_count = column in counts and len(counts) > 1 and not re.search("alive|percent", label(column.name))
        return starts_high and not (set(values) <= {0, 1} or is_a_count or _rises(values))

    numeric = {column: values for column in columns if len(values := points.try_numbers(column))}
    counts = [each for each, own in numeric.items() if np.ptp(own) and not ((own % 1).any() or _rises(own))]
    named = [column for column in _named(list(numeric), _SURVIVAL) if column not in _named(columns, _TIME)]
    others = [column for column in numeric if not _NEITHER.search(label(column.name))]
    if not (found := named or [each for each in others if falls(each) or (len(numeric) == 1 and each.cells)]):
        raise InputError(
            f"{points.sheet.file} has no column of survival. Give the share still alive, not counts or the share who "
            f"have died; if a column holds it, {column_hint(columns, points.columns, 'column')}"
        )
    # Beside one curve, a second may well start lower.
    rivals = [each for each in others if each.cells and falls(each, 0) and _only_falls(numeric[each]) and not named]
    return _the_one(points, list(dict.fromkeys(found + rivals)), "survival", "column")


def _by_the_user(points: CurvePoints, columns: list[Column], name: str, key: str) -> Column:
    """Each arm may have a column of that name, so the chosen one's goes first."""
    own = [column for column in columns if name in column.cells[-1:]]
    return own[0] if len(own) == 1 else column_named(points.columns, name, key, points.sheet.file)


def _the_one(points: CurvePoints, found: list[Column], what: str, key: str) -> Column:
    if len(found) != 1:
        hint = column_hint(found or points.columns, points.columns, key)
        raise InputError(f"{points.sheet.file} does not show which column is the {what}; {hint}")
    return found[0]
