"""Select and ultimate tables in a sheet: a column for each duration since selection, and the ultimate rates last."""

import math
import re

import numpy as np

from decide.files.cells.sheets import Column
from preferences.arrays import Array
from preferences.errors import InputError

LAYOUTS = ("issue-age", "attained-age")
_DURATION = (
    r"(?:(?:durations?|dur|policy year|year|yr|d|t) ?)?(\d{1,2})(?: (?:and )?(?:over|more|ult\w*))?|q ?x(?: (\d{1,2}))+"
)
_ULTIMATE = r"ult\w*(?: \w+){0,3}"


def duration_columns(columns: list[Column]) -> list[Column]:
    """Return the columns of a select table, if that is what they are."""
    found: list[Column] = []
    durations: list[int] = []
    for column in columns:
        text = column.labels[-1] if column.cells else ""
        if durations and re.fullmatch(_ULTIMATE, text):
            return [*found, column]
        if re.fullmatch(r"q ?\[x\]|select", column.cells[-1].lower() if column.cells else ""):
            duration = 0
        elif match := re.fullmatch(_DURATION, text):
            duration = int(match[1] or match[2])
        elif len(durations) and re.fullmatch(r"q ?x", text):
            return [*found, column]
        else:
            continue
        if duration not in ([durations[-1] + 1] if durations else [0, 1]):
            return []
        found.append(column)
        durations.append(duration)
    return found if len(found) > 1 else []


def layout_of(ages: Column, durations: list[Column], rates: Array) -> str | None:
    """Return what the age of a row is, if the header or the empty corner shows it."""
    own, others = ages.name.lower(), " ".join(column.name.lower() for column in durations)
    has_an_empty_corner = np.isnan(rates[0, 1:]).all() and not np.isnan(rates[0, 0])
    if has_an_empty_corner or "attained" in own or re.search(r"x ?[-−–] ?\d", others):
        return "attained-age"
    return "issue-age" if re.search(r"issue|entry|select|\[", own) or re.search(r"\] ?\+", others) else None


def select_and_ultimate(first_age: int, rates: Array, layout: str) -> tuple[int, Array, dict[int, Array]]:
    """From rates (ages, durations), return the first ultimate age, those rates, and each age's select rates."""
    period, select = rates.shape[1] - 1, {}
    for at in range(len(rates)):
        row = rates[at, :period] if layout == "issue-age" else np.diagonal(rates[at:, :period])
        if known := next((year for year, rate in enumerate(row) if math.isnan(rate)), len(row)):
            select[first_age + at] = row[:known]
    filled = np.flatnonzero(~np.isnan(rates[:, -1]))
    if not len(filled):
        raise InputError("the select table has no ultimate rates in its last column")
    first_ultimate_age = first_age + int(filled[0]) + (period if layout == "issue-age" else 0)
    return first_ultimate_age, rates[filled[0] : filled[-1] + 1, -1], select
