"""The Society of Actuaries' CSV and spreadsheet exports: labelled lines, then a grid for each part."""

import re
from itertools import islice
from typing import Any

from decide.files.cells.numbers import DecimalMark, Numbers, age_band, is_blank
from decide.files.cells.sheets import HEADER_WITHIN, Row, Sheet, cell_at, label
from preferences.errors import InputError
from problems.actuarial.soa import Export, Part

_MOST_ROWS = 10_000


def parse_soa_csv(sheets: list[Sheet], decimal: DecimalMark | None) -> Export | None:
    """Return the export in one of `sheets`, or None if they hold none."""
    for sheet in sheets if sheets[0].delimiter else sheets[:1]:
        if any(len(row) > 1 and label(row[0]) == "row column" for row in islice(sheet.rows(), HEADER_WITHIN)):
            rows = list(islice(sheet.rows(), _MOST_ROWS + 1))
            if len(rows) > _MOST_ROWS:
                raise InputError(f"{sheet.file} has more than the {_MOST_ROWS:,} rows of any SOA table")
            cells = (cell for row in rows if row and age_band(row[0]) for cell in row[1:])
            return _export(sheet.file, rows, sheet.numbers(cells, decimal))
    return None


def _export(file: str, rows: list[Row], numbers: Numbers) -> Export:
    facts: dict[str, list[Any]] = {}
    parts: list[Part] = []
    columns: list[int] = []
    ages: set[int] = set()

    def fact(key: str) -> str:
        return " ".join(map(str, facts.get(key, [])))

    for line, row in enumerate(rows, 1):
        key, cells = label(cell_at(row, 0)), [cell for cell in row[1:] if not is_blank(cell)]
        try:
            if key == "row column":
                columns, ages = [int(numbers(cell)) for cell in cells[:300]], set()
                names = facts.get("row column if applicable axis name") or facts.get(
                    "row column if applicable axisname", ["Age"]
                )
                axes = tuple(map(str, names))
                parts.append(Part(fact("table description"), axes, {}, numbers(fact("scaling factor") or 0)))
            elif parts and row and (age := age_band(row[0])):
                if age[0] in ages or len(cells) > len(columns):
                    raise InputError("repeats an age, or has more cells than its header")
                ages.add(age[0])
                for column, cell in zip(columns, row[1:], strict=False):
                    if not is_blank(cell):
                        parts[-1].values[(age[0], column)[: len(parts[-1].axes)]] = numbers(cell)
            elif parts and any(re.fullmatch(r"0[.,]\d+", str(cell)) for cell in cells):
                raise InputError(f"has '{row[0]}' for its age; give a whole age")
            else:
                facts[key] = cells
        except InputError as error:
            raise InputError(f"{file}, row {line}: a value {error}") from None
    return Export(fact("table name").strip() or file, fact("content type").strip(), parts)
