"""Deaths and exposures by age and year: one long file, or the Human Mortality Database's pair."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from decide.files.choices import AGE, SEX, YEAR, choose, rows_with, sex_label, year_label
from decide.files.life_tables import LARGEST_TABLE
from decide.files.numbers import Decimal, age_band, is_blank
from decide.files.sheets import Headed, Rows, candidate_sheets, cell_at, find_header, label
from decide.files.text import read_bytes
from preferences.arrays import Array

_EXPOSURE = r"exposures?(?: to risk)?|central exposure|population|person years|ext"
_Cells = dict[tuple[tuple[int, float], int], float]
_Span = tuple[int, int]


@dataclass(frozen=True)
class Experience:
    """Deaths and exposure (ages, years), with NaN where the file has none."""

    deaths: Array
    exposure: Array
    ages: Array
    last_ages: Array | None  # None where each band ends as the next starts
    years: Array


def read_experience(
    paths: Sequence[Path],
    *,
    sex: str | None = None,
    deaths: Sequence[str] = (),
    ages: _Span | None = None,
    years: _Span | None = None,
    sheet: str | None = None,
    decimal: Decimal | None = None,
) -> Experience:
    """Read the selected ages and years. Several `deaths` columns are added up."""
    files = [
        find_header(candidate_sheets(read_bytes(path, LARGEST_TABLE), path.name), {"year": YEAR, "age": AGE}, sheet)
        for path in paths
    ]
    if len(files) == 1:
        counts, exposure = _long_file(files[0], sex, deaths, decimal)
    else:
        files.sort(key=lambda headed: "exposure" in (headed.title or headed.sheet.file).lower())
        if not all(
            word in (each.title or each.sheet.file).lower()
            for word, each in zip(("death", "exposure"), files, strict=True)
        ):
            raise ValueError("of two files, one must have Deaths in its title or name, and the other Exposure")
        counts, exposure = (_cells(each, _rows(each), [_sex_column(each, sex)], decimal) for each in files)
    bands = _within("ages", sorted({band for band, _ in counts}), ages)
    when = [year for year, _ in _within("years", sorted({(year, year) for _, year in counts}), years)]
    for (_, last), (following, _) in pairwise(bands):
        if following <= last:
            raise ValueError(f"{paths[0].name} has age bands that overlap at {following}; keep one set of bands")
    starts, ends = np.array(bands).T
    by_first_age = (starts == ends).all() and len(starts) > 1 and np.diff(starts).min() > 1
    grids = [
        np.array([[cells.get((band, year), np.nan) for year in when] for band in bands]) for cells in (counts, exposure)
    ]
    return Experience(grids[0], grids[1], starts, None if by_first_age else ends, np.array(when))


def _within(name: str, bands: Sequence[tuple[int, float]], span: _Span | None) -> list[tuple[int, float]]:
    if span is None:
        return list(bands)
    # An open band such as 110+ counts as its first age.
    kept = [
        (first, last) for first, last in bands if span[0] <= first and (first if last == np.inf else last) <= span[1]
    ]
    if not kept or span[0] < bands[0][0] or span[1] > bands[-1][1]:
        raise ValueError(
            f"--{name} is {span[0]}:{span[1]}, but the data have {bands[0][0]} to {bands[-1][0]}; "
            "give a range within them"
        )
    return kept


def _rows(headed: Headed) -> Rows:
    year = headed.column(YEAR, "year") or 0
    return headed.data_rows(
        year, lambda cell: re.match(r"\d{1,4}(?![\d.] )", year_label(cell)), "give a year such as 2011"
    )


def _sex_column(headed: Headed, sex: str | None) -> int:
    columns = {
        sex_label(text): index for index, text in enumerate(headed.labels) if not re.fullmatch(f"{YEAR}|{AGE}|", text)
    }
    return columns[choose(headed.sheet.file, "sex", list(columns), sex and sex_label(sex))]


def _long_file(
    headed: Headed, sex: str | None, deaths: Sequence[str], decimal: Decimal | None
) -> tuple[_Cells, _Cells]:
    name, exposure = headed.sheet.file, headed.column(_EXPOSURE, "exposure")
    if exposure is None:
        raise ValueError(
            f"{name} has no column of exposure; add one, or give the HMD's Deaths and Exposures files together"
        )
    columns = [
        headed.column(pattern, "deaths") for pattern in [re.escape(label(each)) for each in deaths] or ["deaths?|dxt"]
    ]
    if None in columns:
        names = ", ".join(map(str, headed.header))
        raise ValueError(f"{name} has no column {' or '.join(deaths) or 'deaths'}; choose with --deaths from {names}")
    rows = rows_with(headed, _rows(headed), headed.column(SEX, "sex"), "sex", sex, sex_label)
    return _cells(headed, rows, sorted({column or 0 for column in columns}), decimal), _cells(
        headed, rows, [exposure], decimal
    )


def _cells(headed: Headed, rows: Rows, columns: list[int], decimal: Decimal | None) -> _Cells:
    year_column, age_column = headed.column(YEAR, "year") or 0, headed.column(AGE, "age") or 0
    numbers = headed.sheet.numbers((cell for _, row in rows for cell in row), decimal)
    cells: _Cells = {}
    for line, row in rows:
        where, year = f"{headed.sheet.file}, row {line}", year_label(row[year_column])
        # In a year of new borders the HMD gives both; 1920+ is the territory that goes on.
        if re.fullmatch(r"\d{4}-", year):
            continue
        band = age_band(cell_at(row, age_column))
        if band is None or not re.fullmatch(r"\d{1,4}\+?", year):
            raise ValueError(
                f"{where}: the year and age are '{year}' and '{cell_at(row, age_column)}'; give one year, "
                "and an age such as 65, 65-69 or 85+"
            )
        if (key := (band, int(year.rstrip("+")))) in cells:
            raise ValueError(f"{where}: age {band[0]} comes twice in {year}; keep one population, or add a sex column")
        values = [np.nan if is_blank(cell_at(row, i)) else headed.number(numbers, line, row, i) for i in columns]
        if min(values) < 0:
            raise ValueError(f"{where}: {min(values):g} is negative; give counts of 0 or more")
        cells[key] = sum(values)
    return cells
