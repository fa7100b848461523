"""Atomic writes of CSV and xlsx, guarded against formula injection."""

import csv
import datetime
import math
import os
import re
import secrets
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from decide.files.cells.workbooks import MOST_ROWS
from preferences.arrays import Array
from preferences.errors import InputError

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"\s*[-+][\d.,]*(?:[eE][-+]?\d+)?%?\s*")
_TIME_STYLES = {
    datetime.datetime: "yyyy-mm-dd h:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "h:mm:ss",
    datetime.timedelta: "[hh]:mm:ss",
}
TABLE_FORMATS = (".csv", ".xlsx")
#: Some rows, as their columns. An array is written to 12 digits.
Block: TypeAlias = Sequence[Sequence[Any] | Array]


def check_target(path: str | Path, suffixes: Sequence[str], inputs: Iterable[str | Path | None] = ()) -> Path:
    """Refuse, before any work is done, a file that could not or must not be written."""
    path = Path(path)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path} has no ending that can be written; give one of {', '.join(suffixes)}")
    # os.path, unlike pathlib, takes a name that is too long for one that is not there.
    is_odd = len(os.fsencode(path.name)) > 240 or "\0" in path.name
    if is_odd or not os.path.isdir(path.parent) or os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path} cannot be written; give a file of a usual name in a folder that exists")
    if path.exists() and any(source and os.path.exists(source) and path.samefile(source) for source in inputs):  # noqa: PTH110
        raise InputError(f"{path} is also an input, which would be lost; give another name")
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
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def block_of(rows: Iterable[Sequence[Any]]) -> Block:
    """Return rows of one length as columns."""
    return list(zip(*rows, strict=True))


def write_csv(file: IO[str], blocks: Iterable[Block], line_end: str = "\r\n") -> None:
    """Write blocks of rows. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    for block in blocks:
        columns = [_digits(column) if isinstance(column, np.ndarray) else column for column in block]
        plain = [isinstance(given, np.ndarray) or _needs_no_care(given) for given in block]
        if all(plain) and len(columns) > 1:
            file.write(line_end.join(map(",".join, zip(*columns, strict=True))) + line_end)
        else:
            cells = (column if fine else map(_csv_cell, column) for column, fine in zip(columns, plain, strict=True))
            csv.writer(file, lineterminator=line_end).writerows(zip(*cells, strict=True))


def _digits(numbers: Array) -> list[str]:
    return ("%.12g " * len(numbers) % tuple(numbers.tolist())).replace("nan", "").split(" ")[:-1]


def _needs_no_care(column: Iterable[Any]) -> bool:
    """Whether a column is all text with nothing to quote or escape; one look is far quicker than one a cell."""
    try:
        text = "\0" + "\0".join(column)
    except TypeError:
        return False
    starts_like_a_formula = any(start in text and f"\0{start}" in text for start in "=+-@ \t")
    return not starts_like_a_formula and not any(mark in text for mark in ',"\r\n')


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell) else cell
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def write_rows(path: str | Path, rows: Iterable[Sequence[Any]]) -> None:
    """Write a header and rows as CSV or xlsx, by the file's ending."""
    write_blocks(path, [block_of(rows)])


def write_blocks(path: str | Path, blocks: Iterable[Block]) -> None:
    path = check_target(path, TABLE_FORMATS)
    with replacing(path) as temporary:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(temporary, blocks)
        else:
            with temporary.open("w", encoding="utf-8", newline="") as file:
                write_csv(file, blocks)


def _write_workbook(path: Path, blocks: Iterable[Block]) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    # Rows go to a scratch file as they come; a folder of our own lets a failure leave none of them behind.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True}
        workbook = Workbook(path, options)
        sheet = workbook.add_worksheet("results")
        sheet.freeze_panes(1, 0)
        styles = {kind: workbook.add_format({"num_format": style}) for kind, style in _TIME_STYLES.items()}
        try:
            for line, row in enumerate(_rows_of(blocks)):
                if line >= MOST_ROWS:
                    raise InputError(f"there are more than the {MOST_ROWS:,} rows that xlsx holds; write CSV")
                for column, value in enumerate(row):
                    _write_cell(sheet, line, column, value, styles)
        finally:
            try:
                workbook.close()
            except FileCreateError as error:
                raise error.args[0] from None


def _rows_of(blocks: Iterable[Block]) -> Iterator[tuple[Any, ...]]:
    for block in blocks:
        yield from zip(*(each.tolist() if isinstance(each, np.ndarray) else each for each in block), strict=True)


def _write_cell(sheet: Any, line: int, column: int, value: Any, styles: Mapping[type, Any]) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(line, column, value)
    elif isinstance(value, (int, float)):
        if math.isfinite(value):
            sheet.write_number(line, column, value)
    elif type(value) in styles:
        sheet.write_datetime(line, column, value, styles[type(value)])
    elif value is not None and (text := str(value)):
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
            is_cut = sheet.write_rich_string(line, column, text[:1], text[1:2], text[2:])
        else:
            is_cut = sheet.write_string(line, column, text)
        if is_cut:
            raise InputError("a cell is longer than the 32,767 characters that xlsx holds; write CSV")
