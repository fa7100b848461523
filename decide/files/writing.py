"""Output files, written whole or not at all, in which users' text stays text."""

import csv
import datetime
import math
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from decide.files.workbooks import MOST_ROWS

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"\s*[-+][\d.,]*(?:[eE][-+]?\d+)?%?\s*")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
TABLE_FORMATS = (".csv", ".xlsx")


def check_target(path: str | Path, suffixes: Sequence[str], inputs: Iterable[str | Path | None] = ()) -> Path:
    """Refuse, before any work is done, a file that could not or must not be written."""
    path = Path(path)
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{path} has no ending that can be written; give one of {', '.join(suffixes)}")
    if not path.parent.is_dir() or path.is_dir():
        raise ValueError(f"{path} cannot be written; give a file in a folder that exists")
    if path.exists() and any(source and Path(source).exists() and path.samefile(source) for source in inputs):
        raise ValueError(f"{path} is also an input, which would be lost; give another name")
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which becomes `path` only if the block succeeds."""
    path = path.resolve()
    temporary = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        temporary.touch()
        if path.exists():
            temporary.chmod(path.stat().st_mode)
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise ValueError(f"{path} cannot be written: {error.strerror or error}") from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def write_csv(file: IO[str], rows: Iterable[Sequence[Any]], line_end: str = "\r\n") -> None:
    """Write rows. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    csv.writer(file, lineterminator=line_end).writerows([_csv_cell(cell) for cell in row] for row in rows)


def _csv_cell(cell: Any) -> Any:
    if type(cell) is str:
        return (
            f"'{cell}"
            if cell[:1] in "=+-@ \t\r\n" and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell)
            else cell
        )
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def write_rows(path: str | Path, rows: Iterable[Sequence[Any]]) -> None:
    """Write a header and rows as CSV or xlsx, by the file's ending."""
    path = check_target(path, TABLE_FORMATS)
    with replacing(path) as temporary:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(temporary, rows)
        else:
            with temporary.open("w", encoding="utf-8", newline="") as file:
                write_csv(file, rows)


def _write_workbook(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("results")
    sheet.freeze_panes = "A2"

    def typed(value: Any) -> Any:
        if isinstance(value, float):
            return float(value) if math.isfinite(value) else None
        if value is None or isinstance(value, int | datetime.date | datetime.time | datetime.timedelta):
            return value
        text = _CONTROL.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value))
        if len(text) > 32_767:
            raise ValueError("a cell is longer than the 32,767 characters that xlsx holds; write CSV")
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        return cell if text else None

    try:
        for count, row in enumerate(rows, 1):
            if count > MOST_ROWS:
                raise ValueError(f"there are more than the {MOST_ROWS:,} rows that xlsx holds; write CSV")
            sheet.append([typed(value) for value in row])
    except BaseException:
        sheet.close()
        raise
    workbook.save(path)
