"""Life tables and other decrement tables: from the SOA's collection, XTbML, CSV or a workbook."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from decide.files.cells.sheets import candidate_sheets, cell_text, is_xml
from decide.files.cells.text import MEGABYTE, check_size, decode, read_bytes
from decide.files.tables.choices import sex_label
from decide.files.tables.conditions import conditions_of
from decide.files.tables.rate_columns import table_in_columns
from decide.files.tables.selection import Selection
from decide.files.tables.soa_csv import parse_soa_csv
from preferences.errors import InputError
from problems.actuarial import LifeTable
from problems.actuarial.soa import Export, interpret, parse_xtbml, published
from problems.actuarial.tables import implausibility, sex_named_in

LARGEST_TABLE, LARGEST_XML = 50 * MEGABYTE, 10 * MEGABYTE


@dataclass(frozen=True)
class Folder:
    """Where a case's relative paths start. `files` holds some already read, to send to other machines."""

    path: Path
    files: tuple[tuple[str, bytes], ...] = ()

    def read(self, name: str) -> bytes:
        held = dict(self.files)
        return held[name] if name in held else read_bytes(self.locate(name), LARGEST_TABLE)

    def locate(self, name: str) -> Path:
        """Return the path of a name, which may have been written on Windows."""
        # Unlike pathlib's, these take any name without raising: an unknown ~user, or one that is too long.
        path, as_posix = (self.path / os.path.expanduser(each) for each in (name, name.replace("\\", "/")))  # noqa: PTH111
        return path if os.path.exists(path) else as_posix  # noqa: PTH110

    def has(self, name: str) -> bool:
        return os.path.isfile(self.locate(name))  # noqa: PTH113


def read_table(
    source: str | Path,
    *,
    sex: str | None = None,
    year: int | str | None = None,
    sheet: str | None = None,
    column: str | None = None,
    decimal: str | None = None,
    where: Mapping[str, Any] | Sequence[str] | None = None,
    age_column: str | None = None,
    kind: str | None = None,
    per: float | None = None,
    select_by: str | None = None,
) -> LifeTable:
    """Read a life table from "soa:ID" or a file. Its `reading` says how, and its `warnings` are also issued.

    Parameters
    ----------
    source
        The path of a file, or "soa:" and the number of one of the Society of Actuaries' tables.
    sex, year, sheet
        Choose one table where the source holds several.
    decimal : "point" or "comma"
        Needed only where the file does not show what 1,234 means.
    where
        Keeps the rows that meet these conditions, such as {"smoker": "no"} or ["smoker!=yes", "age>=60"].
    age_column, column
        The columns of ages and of rates: by header, by the words of a header of several rows, or by letter.
    kind : "q", "l" or "m"
    per
        The number of people that a rate is for, such as 1000.
    select_by : "issue-age" or "attained-age"
        What the age of a row is, in a select table.

    Returns
    -------
    LifeTable
        The yearly probabilities of death.

    Raises
    ------
    ValueError
        For a file that cannot be read or is ambiguous. The message says which option would settle it.

    Examples
    --------
    >>> decide.read_table("soa:885").first_age
    5
    """
    selection = selection_of(
        sex=sex,
        year=year,
        sheet=sheet,
        column=column,
        decimal=decimal,
        where=where,
        age_column=age_column,
        kind=kind,
        per=per,
        select_by=select_by,
    )
    table = table_for_the_sex(str(source), selection)
    for text in table.warnings:
        warnings.warn(text, stacklevel=2)
    return table


def selection_of(**choices: Any) -> Selection:
    """Return a selection from choices as users give them."""
    as_text: dict[str, Any] = {
        key: cell_text(choices[key])
        for key in ("year", "sheet", "column", "age_column")
        if choices.get(key) is not None
    }
    where = conditions_of(choices.pop("where", None))
    return Selection(where=where, **choices | as_text)


def table_for_the_sex(source: str, selection: Selection) -> LifeTable:
    """Return a table from the working folder, and refuse one that is for the other sex."""
    table = load_table(source, Folder(Path()), selection)
    if conflict := sex_conflict(table, selection.sex):
        raise InputError(f"{conflict}; give the table for that sex")
    return table


def sex_conflict(table: LifeTable, sex: str | None) -> str | None:
    """Say so if the table's name shows it to be for the other sex."""
    named = sex_named_in(table.name)
    if sex is None or named in (None, sex_label(sex)):
        return None
    return f"{table.name} is for {named}s, but the sex is given as {sex}"


def load_table(source: str, folder: Folder, selection: Selection) -> LifeTable:
    """Return the table at `source`; tables are immutable, so a repeat costs nothing."""
    kind, colon, number = (part.strip() for part in source.partition(":"))
    if colon and kind.lower() == "soa":
        if not re.fullmatch(r"\d{1,9}", number):
            raise InputError(f"'{source[:60]}' names no SOA table; write its number, as in \"soa:885\"")
        return _from_soa(int(number), selection)
    if source.strip().isdigit() and not folder.has(source):
        raise InputError(f'there is no file {source}; for the SOA\'s table write "soa:{source}"')
    return _from_file(folder.read(source), Path(source).name, selection)


@lru_cache(maxsize=64)
def _from_soa(table_id: int, selection: Selection) -> LifeTable:
    export = published(table_id)
    return _from_export(replace(export, name=f"soa:{table_id}, {export.name}"), selection)


@lru_cache(maxsize=16)
def _from_file(data: bytes, name: str, selection: Selection) -> LifeTable:
    sheets = candidate_sheets(data, name, limit=4 * LARGEST_TABLE)
    if is_xml(data):
        check_size(name, len(data), LARGEST_XML)
        if re.search(rb"(?i)<(?:html|tr)[\s>]", data[:100_000]):
            raise InputError(f"{name} is a web page; copy its table into a spreadsheet, and save that as CSV or xlsx")
        try:
            return _from_export(parse_xtbml(decode(data, name)), selection)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    # With a column named, even the SOA's layout is read as any other.
    if not (selection.column or selection.age_column) and (export := parse_soa_csv(sheets, selection.decimal)):
        return _from_export(export, selection)
    return _looked_over(table_in_columns(sheets, selection), selection)


def _from_export(export: Export, selection: Selection) -> LifeTable:
    table = interpret(export, part=selection.sheet, year=selection.year, any_rates=selection.any_rates)
    unused = [key for key in ("column", "where", "age_column", "kind", "per", "select_by") if getattr(selection, key)]
    if selection.sex and selection.insists_on_sex and not sex_named_in(table.name):
        unused.append("sex")
    notes = [
        f"{table.name} offers no such choice, so `{key}` (--{key.replace('_', '-')}) had no effect." for key in unused
    ]
    return _looked_over(replace(table, warnings=(*table.warnings, *notes)), selection)


def _looked_over(table: LifeTable, selection: Selection) -> LifeTable:
    if selection.any_rates or not (doubt := implausibility(table.ages, table.q)):
        return table
    return replace(
        table, warnings=(*table.warnings, f"{table.name}: {doubt}. Check what its numbers are, and their unit.")
    )
