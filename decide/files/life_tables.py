"""Life tables and other rates by age, from any source that we take."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from decide.files.choices import sex_label, year_label
from decide.files.rate_columns import Selection, table_in_columns
from decide.files.sheets import candidate_sheets
from decide.files.soa_csv import parse_soa_csv
from decide.files.text import MEGABYTE, decode, read_bytes
from problems.actuarial import LifeTable
from problems.actuarial.soa import interpret, parse_xtbml, published
from problems.actuarial.tables import sex_named_in

LARGEST_TABLE = 50 * MEGABYTE


@dataclass(frozen=True)
class Folder:
    """Where a case's relative paths start. `files` holds some already read, to send to other machines."""

    path: Path
    files: tuple[tuple[str, bytes], ...] = ()

    def read(self, name: str) -> bytes:
        """Return the content of the file that a case calls `name`."""
        held = dict(self.files)
        return held[name] if name in held else read_bytes(self.locate(name), LARGEST_TABLE)

    def locate(self, name: str) -> Path:
        """Return the path of a name, which may have been written on Windows."""
        path = self.path / Path(name).expanduser()
        return path if path.exists() else self.path / Path(name.replace("\\", "/")).expanduser()


def read_table(
    source: str | Path,
    *,
    sex: str | None = None,
    year: int | str | None = None,
    sheet: str | None = None,
    column: str | None = None,
    decimal: str | None = None,
) -> LifeTable:
    """Read a life table from "soa:ID" or a file.

    Parameters
    ----------
    sex, year, sheet, column
        Choose one table where the source holds several.
    decimal : "point" or "comma"
        Needed only where the file does not show what 1,234 means.
    """
    selection = Selection(sex, None if year is None else year_label(year), sheet, column, decimal)
    table = load_table(str(source), Folder(Path()), selection)
    if conflict := sex_conflict(table, sex):
        raise ValueError(f"{conflict}; give the table for that sex")
    return table


def sex_conflict(table: LifeTable, sex: str | None) -> str | None:
    """Say so if the table's name shows it to be for the other sex."""
    named = sex_named_in(table.name)
    if sex is None or named in (None, sex_label(sex)):
        return None
    return f"{table.name} is for {named}s, but the sex is given as {sex}"


def load_table(source: str, folder: Folder, selection: Selection) -> LifeTable:
    """Return the table at `source`; tables are immutable, so a repeat costs nothing."""
    if match := re.fullmatch(r"\s*soa\s*:\s*(.*?)\s*", source, re.I):
        if not re.fullmatch(r"\d{1,9}", match[1]):
            raise ValueError(f"'{source}' names no SOA table; write its number, as in \"soa:885\"")
        return _from_soa(int(match[1]), selection)
    if source.strip().isdigit() and not folder.locate(source).exists():
        raise ValueError(f'there is no file {source}; for the SOA\'s table write "soa:{source}"')
    return _from_file(folder.read(source), Path(source).name, selection)


@lru_cache(maxsize=64)
def _from_soa(table_id: int, selection: Selection) -> LifeTable:
    export = published(table_id)
    named = replace(export, name=f"soa:{table_id}, {export.name}")
    return interpret(named, part=selection.sheet, year=selection.year, any_rates=selection.any_rates)


@lru_cache(maxsize=16)
def _from_file(data: bytes, name: str, selection: Selection) -> LifeTable:
    sheets = candidate_sheets(data, name, limit=4 * LARGEST_TABLE)
    if sheets[0].delimiter and re.match(r"\s*<[?!a-zA-Z]", text := decode(data, name)):
        try:
            export = parse_xtbml(text)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    elif (from_csv := parse_soa_csv(sheets, selection.decimal)) is not None:
        export = from_csv
    else:
        return table_in_columns(sheets, selection)
    return interpret(export, part=selection.sheet, year=selection.year, any_rates=selection.any_rates)
