"""Survival curves as registries publish them: years since diagnosis, and the share alive."""

import re

from decide.files.choices import rows_with
from decide.files.numbers import Decimal, in_unit
from decide.files.rate_columns import unit_in
from decide.files.sheets import candidate_sheets, find_header, label

_TIME = r"(?:years?|months?)(?: (?:since|after) diagnosis)?"
_SURVIVAL = r".*\bsurvival\b.*"


def read_curve(
    data: bytes, name: str, group: str | None, sheet: str | None, decimal: Decimal | None
) -> tuple[list[float], list[float], bool]:
    """Return the years, the survival, and whether the header calls it relative."""
    headed = find_header(candidate_sheets(data, name), {"years": _TIME, "survival": _SURVIVAL}, sheet)
    time, alive = headed.column(_TIME, "time"), headed.column(_SURVIVAL, "survival")
    assert time is not None and alive is not None  # noqa: PT018
    rows = headed.data_rows(time, lambda cell: re.match(r"\s*'?[\d.,]", str(cell)), "give a number")
    groups = headed.column("stage|group", "group")
    if group is not None and groups is None:
        raise ValueError(f"{name} has no column named stage or group; leave `group` out")
    numbers = headed.sheet.numbers((cell for _, row in rows for cell in row), decimal)
    unit, per_year = unit_in(headed.labels[alive])[0] or 1.0, 12 if "month" in headed.labels[time] else 1
    points = sorted(
        (headed.number(numbers, line, row, time) / per_year, headed.number(numbers, line, row, alive))
        for line, row in rows_with(headed, rows, groups, "group", group, label)
    )
    survival = [in_unit(share, unit) for _, share in points]
    return [years for years, _ in points], survival, bool(re.search("relative|net", headed.labels[alive]))
