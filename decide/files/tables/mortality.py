"""Mortality experience: deaths and exposures by age and year, in one long file or in a pair such as the HMD's."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from decide.files.cells.numbers import DecimalMark, is_blank
from decide.files.cells.sheets import Column, candidate_sheets, cell_at, cell_text, column_hint, label
from decide.files.cells.text import read_bytes
from decide.files.tables.ages import Band
from decide.files.tables.choices import SEX, YEAR, choose, sex_label
from decide.files.tables.conditions import Conditions
from decide.files.tables.finding import find_grid
from decide.files.tables.grids import AgeGrid, Entry
from decide.files.tables.life_tables import LARGEST_TABLE
from preferences.arrays import Array
from preferences.errors import InputError
from problems.actuarial.tables import implausibility, sex_named_in

_EXPOSURE = r"exposures?(?: to risk)?|central exposure|population|person years|ext"
_HMD_TITLE = r"(.*?),\s*(?:deaths|death rates|exposure to risk)\s*\((period|cohort)"
_MOST_YEARS = 500
_Cells = dict[tuple[Band, int], float]
_Span = tuple[int, int]


@dataclass(frozen=True)
class Choice:
    """Which deaths are meant. Several `deaths` columns are added up; with a `kind` of q or m, they hold rates."""

    sex: str | None = None
    deaths: Sequence[str] = ()
    exposure: str | None = None
    year_column: str | None = None
    age_column: str | None = None
    where: Conditions = ()
    kind: str | None = None
    per: float | None = None
    sheet: str | None = None
    decimal: DecimalMark | None = None
    ages: _Span | None = None
    years: _Span | None = None


@dataclass(frozen=True)
class Experience:
    """Deaths and exposure (ages, years), with NaN where the file has none."""

    deaths: Array
    exposure: Array
    ages: Array
    last_ages: Array | None  # None where each band ends as the next starts
    years: Array
    reading: str
    warnings: list[str]


def read_experience(paths: Sequence[Path], choice: Choice) -> Experience:
    if choice.kind not in (None, "q", "m") or (choice.per is not None and not (choice.kind and choice.per > 0)):
        raise InputError("--kind is q or m, for a file of rates in place of deaths; --per goes with it, and is above 0")
    files = [_ExperienceFile(path, choice) for path in paths]
    if len(files) == 1:
        counts, exposure = (files[0].cells(each) for each in files[0].deaths_and_exposure())
    else:
        files = _as_a_pair(files)
        counts = files[0].cells(files[0].only_value(choice.deaths))
        exposure = files[1].cells(files[1].only_value([choice.exposure] if choice.exposure else choice.deaths))
    bands = _within("ages", sorted({band for band, _ in counts}), choice.ages)
    when = [year for year, _ in _within("years", sorted({(year, year) for _, year in counts}), choice.years)]
    if len(when) > _MOST_YEARS:
        raise InputError(
            f"{paths[0].name} has {len(when):,} years; the limit is {_MOST_YEARS}, so choose some with --years"
        )
    for (_, last), (following, _) in pairwise(bands):
        if following <= last:
            raise InputError(f"{paths[0].name} has age bands that overlap at {following}; keep one set of bands")
    starts, ends = np.array(bands).T
    by_first_age = (starts == ends).all() and len(starts) > 1 and np.diff(starts).min() > 1
    deaths, at_risk = (
        np.array([[cells.get((band, year), np.nan) for year in when] for band in bands]) for cells in (counts, exposure)
    )
    said, warnings = [text for each in files for text in each.said], [text for each in files for text in each.warnings]
    if kind := choice.kind or files[0].kind_of_rates():
        rates = deaths / (choice.per or 1)
        if kind == "q" and (rates >= 1).any():
            raise InputError("a probability of death is 1 or more; choose younger ages with --ages, or give --per")
        deaths = (rates if kind == "m" else -np.log1p(-rates)) * at_risk
        said.append(f"those are rates ({kind}), which were multiplied by the exposure")
    warnings += _doubts(deaths, at_risk, np.where(np.isinf(ends), starts + 5, (starts + ends) / 2), bool(choice.deaths))
    last_ages = None if by_first_age else ends
    return Experience(deaths, at_risk, starts, last_ages, np.array(when), "; ".join(said), warnings)


def _doubts(deaths: Array, exposure: Array, ages: Array, may_be_one_cause: bool) -> list[str]:
    known = ~np.isnan(deaths + exposure)
    with np.errstate(all="ignore"):
        rates = np.where(known, deaths, 0).sum(axis=1) / np.where(known, exposure, 0).sum(axis=1)
    seen = np.isfinite(rates) & (rates > 0)
    if seen.any() and np.median(rates[seen]) > 1.5:
        raise InputError("there are more deaths than people; check which is which, and that neither is in thousands")
    doubt = implausibility(ages[seen], -np.expm1(-rates[seen]))
    if doubt is None or (may_be_one_cause and "below" in doubt and np.median(rates[seen]) > 1e-6):
        return []
    return [
        f"In these data {doubt}. Unless they are for one cause of death, check the columns; for rates, give --kind."
    ]


def _as_a_pair(files: list["_ExperienceFile"]) -> list["_ExperienceFile"]:
    """The deaths, then the exposures."""
    titles = [re.match(_HMD_TITLE, each.grid.title, re.I) for each in files]
    if titles[0] and titles[1] and label(" ".join(titles[0].groups())) != label(" ".join(titles[1].groups())):
        found = " and ".join(f"{title[1]} ({title[2]})" for title in titles if title)
        raise InputError(
            f"the two files are for {found}; give deaths and exposures of one population, both period or both cohort"
        )
    is_exposure = [bool(re.search("expos|population", each.name)) for each in files]
    is_deaths = ["death" in each.name and not exposed for each, exposed in zip(files, is_exposure, strict=True)]
    if all(is_exposure) or all(is_deaths):
        raise InputError("of two files, one must hold the deaths and the other the exposures")
    return files[::-1] if is_exposure[0] or is_deaths[1] else files


def _within(name: str, bands: Sequence[Band], span: _Span | None) -> list[Band]:
    if not bands:
        raise InputError("there are no rows of data")
    if span is None:
        return list(bands)
    # An open band such as 110+ counts as its first age.
    kept = [
        (first, last) for first, last in bands if span[0] <= first and (first if last == np.inf else last) <= span[1]
    ]
    if not kept or span[0] < bands[0][0] or span[1] > bands[-1][1]:
        raise InputError(
            f"--{name} is {span[0]}:{span[1]}, but the data have {bands[0][0]} to {bands[-1][0]}; "
            "give a range within them"
        )
    return kept


class _ExperienceFile:
    def __init__(self, path: Path, choice: Choice) -> None:
        sheets = candidate_sheets(read_bytes(path, LARGEST_TABLE), path.name, limit=4 * LARGEST_TABLE)
        self.grid: AgeGrid = find_grid(sheets, choice.sheet, choice.age_column, lambda grid: grid.labelled(YEAR))
        self.choice, self.file, self.name = choice, path.name, label(self.grid.title or path.name)
        self.said: list[str] = []
        has_no_effect = choice.sheet and self.grid.sheet.delimiter
        self.warnings = [f"{path.name} has no sheets, so --sheet had no effect."] if has_no_effect else []
        rows = self.grid.rows(choice.where, choice.decimal, self.warnings)
        self.entries = self.grid.entries(rows, self.grid.ages[0], self.warnings)
        self.found_sex = sex_named_in(f"{self.grid.title} {path.stem.replace('_', ' ')}")
        if sexes := self.grid.choosing(SEX):
            self.entries = self.grid.with_value(self.entries, sexes[0], "sex", choice.sex, sex_label)
            self.found_sex = choice.sex
        self.by_year = {
            int(match[1]): column
            for column in self.grid.columns
            if (match := re.fullmatch(r"x?(\d{4})", "".join(column.labels[-1:])))
        }

    def kind_of_rates(self) -> str | None:
        """Return "m" if the title says that these are rates, and not counts."""
        return "m" if re.search(r"death rates|\bmx\b", self.name) and not self.grid.labelled("deaths?|dxt") else None

    def _year(self) -> Column:
        if self.choice.year_column:
            return self.grid.column(self.choice.year_column, "year_column")
        cells = self.entries[0].cells
        found = self.grid.choosing(YEAR) or [
            column
            for column in self.grid.numeric
            if re.fullmatch(r"(?:1[6-9]|20)\d\d", cell_text(cell_at(cells, column.index)))
        ]
        if len(found) != 1:
            raise InputError(
                f"{self.file} does not show its years; "
                f"{column_hint(found or self.grid.columns, self.grid.columns, 'year_column')}"
            )
        return found[0]

    def _one(self, pattern: str, key: str) -> Column:
        if len(found := self.grid.labelled(pattern)) != 1:
            pair = "; or give a second file of exposures" if key == "exposure" else ""
            raise InputError(
                f"{self.file} has no one column of {key}; "
                f"{column_hint(found or self.grid.numeric, self.grid.columns, key)}{pair}"
            )
        return found[0]

    def deaths_and_exposure(self) -> tuple[list[Column], list[Column]]:
        """Return the columns of a file that has both."""
        grid, choice = self.grid, self.choice
        exposure = grid.column(choice.exposure, "exposure") if choice.exposure else self._one(_EXPOSURE, "exposure")
        deaths = [grid.column(name, "deaths") for name in choice.deaths] or [self._one("deaths?|dxt", "deaths")]
        return list(dict.fromkeys(deaths)), [exposure]

    def only_value(self, names: Sequence[str]) -> list[Column]:
        """Return the columns of one file of a pair; none for a matrix, whose every year is a column."""
        if len(self.by_year) > 1 and not self.choice.year_column:
            self.warnings += [
                f"{self.file}: the header of {column.described()} is no plain year, so it was left out."
                for column in self.grid.numeric
                if column not in self.by_year.values() and column.index > max(self.grid.ages)
            ]
            return []
        if names:
            return [self.grid.column(name, "column") for name in names]
        year = self._year()
        values = [column for column in self.grid.others if column.cells and column != year]
        by_sex = {sex_label(column.cells[-1]): column for column in values}
        if {"male", "female"} & by_sex.keys():
            self.found_sex = choose(self.file, "sex", list(by_sex), self.choice.sex and sex_label(self.choice.sex))
            return [by_sex[self.found_sex]]
        if len(values := [column for column in values if column in self.grid.numeric]) != 1:
            raise InputError(
                f"{self.file} has several columns of values; {column_hint(values, self.grid.columns, 'column')}"
            )
        return values

    def cells(self, columns: list[Column]) -> _Cells:
        """Return the sum of the columns for each age and year."""
        grid, sex = self.grid, self.choice.sex
        if sex and self.found_sex and sex_label(self.found_sex) != sex_label(sex):
            raise InputError(f"{self.file} is for {self.found_sex}s, but --sex is {sex}; give the file for that sex")
        if sex and not self.found_sex and not self.said:
            self.warnings.append(f"Nothing in {self.file} names a sex, so --sex had no effect.")
        self.said.append(
            f"{' + '.join(column.described() for column in columns) or 'a column for each year'} of {self.file}"
        )
        numbers, year_column = grid.numbers(self.entries, self.choice.decimal), self._year() if columns else None
        by_header = {year: [column] for year, column in self.by_year.items()}
        cells: _Cells = {}
        first: dict[tuple[Band, int], Entry] = {}
        for entry in self.entries:
            years = self._year_of(entry, year_column, columns) if year_column else by_header
            for year, added in years.items():
                if first.setdefault((entry.ages, year), entry) is not entry:
                    raise grid.repeat(first[entry.ages, year], entry, self.entries, added)
                values = [
                    np.nan if is_blank(cell_at(entry.cells, column.index)) else grid.number(numbers, entry, column)
                    for column in added
                ]
                if min(values) < 0:
                    raise InputError(
                        f"{self.file}, row {entry.line}: {min(values):g} is negative; give counts of 0 or more"
                    )
                cells[entry.ages, year] = sum(values)
        return cells

    def _year_of(self, entry: Entry, year_column: Column, columns: list[Column]) -> dict[int, list[Column]]:
        year = cell_text(cell_at(entry.cells, year_column.index))
        # In a year of new borders the HMD gives both; 1920+ is the territory that goes on.
        if re.fullmatch(r"\d{4}-", year):
            return {}
        if not re.fullmatch(r"\d{1,4}\+?", year):
            raise InputError(f"{self.file}, row {entry.line}: the year is '{year}'; give one year, such as 2011")
        return {int(year.rstrip("+")): columns}
