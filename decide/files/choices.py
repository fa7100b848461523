"""Picking one year, sex or group from a file that holds several."""

from collections.abc import Callable
from typing import Any

from decide.files.sheets import Headed, Rows, cell_at, label
from problems.actuarial.tables import parse_sex

AGE = (
    r"(?:(?:exact|attained|current|insured) )?ages?(?: (?:x|years|in years|from|group|band|last birthday))*|x|"
    r"alter|wiek|edad|idade|âge"
)
SEX = r"(?:insured )?(?:sex|gender)(?: m f)?"
YEAR = r"(?:calendar )?year|period"


def sex_label(cell: Any) -> str:
    """Return "male" or "female" however they are written, and any other word as it is."""
    return parse_sex(label(cell)) or label(cell)


def year_label(cell: Any) -> str:
    """Return a year or a period as plain text."""
    text = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    return text.strip().removeprefix("'").replace("–", "-").removesuffix(".0").removesuffix(",0")


def choose(name: str, key: str, found: list[str], wanted: str | None) -> str:
    """Return the one of `found` that is `wanted`, or say what to specify."""
    distinct = list(dict.fromkeys(found))
    if wanted in distinct or (wanted is None and len(distinct) == 1):
        return wanted or distinct[0]
    shown = ", ".join(distinct if len(distinct) <= 8 else [*distinct[:3], "…", *distinct[-2:]])
    problem = f"holds more than one {key}" if wanted is None else f"has no {key} '{wanted}'"
    raise ValueError(f"{name} {problem}; choose one with `{key}` (--{key}): {shown}")


def rows_with(
    headed: Headed, rows: Rows, column: int | None, key: str, wanted: Any, tidy: Callable[[Any], str]
) -> Rows:
    """Keep the rows whose `column`, if there is one, holds the wanted value."""
    if column is None:
        return rows
    found, last = [], ""
    for _, row in rows:
        # Merged cells, and people, leave a repeated value out.
        last = last if cell_at(row, column) in (None, "") else tidy(row[column])
        found.append(last)
    chosen = choose(headed.sheet.file, key, found, None if wanted is None else tidy(wanted))
    return [row for row, value in zip(rows, found, strict=True) if value == chosen]
