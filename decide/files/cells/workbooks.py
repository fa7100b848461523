"""The cells of an xlsx, xls or ods workbook, within limits that stop a zip bomb or an XML bomb."""

import datetime
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property, partial
from itertools import repeat
from typing import Any

from decide.files.cells import calamine
from decide.files.cells.calamine import CalamineSheets, UnreadableError
from decide.files.cells.numbers import Proportion
from decide.files.cells.repairs import Merge, WorkbookRepair
from decide.files.cells.text import MEGABYTE
from preferences.errors import InputError

MOST_UNPACKED = 800 * MEGABYTE
MOST_ROWS, MOST_COLUMNS = 1_048_576, 2000
_MOST_PARTS, _MOST_ELEMENTS, _BLOCK = 2000, 300_000, 1 << 18
_PADDED = re.compile("00+")
#: What the readers raise for a damaged file.
_OF_ARCHIVES = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_OF_PARSERS = (UnreadableError, SyntaxError, LookupError, ValueError, TypeError, AttributeError, OverflowError)
ZIPPED, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Workbook:
    """Opens a workbook for reading, one sheet at a time."""

    def __init__(self, data: bytes, name: str, limit: int = MOST_UNPACKED) -> None:
        self._data, self._name, self._is_xlsx = data, name, False
        self._calamine: CalamineSheets | None = None
        self._merges: dict[str, list[Merge]] = {}
        #: What a reader should know of any sheet.
        self.remarks: list[str] = []
        with self._unless_damaged():
            if data.startswith(XLS):
                self._calamine = CalamineSheets(data)
                return
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                self._has_formulas = self._inspect(archive, limit)
                if "content.xml" in archive.namelist():
                    self._calamine = CalamineSheets(data, calamine.survey_of_ods(archive.open("content.xml")))
                else:
                    self._open_xlsx(archive)

    def _open_xlsx(self, archive: zipfile.ZipFile) -> None:
        repair, self._is_xlsx = WorkbookRepair(archive), True
        self._data, self._merges = repair.repaired() or self._data, repair.merges
        if repair.has_doubtful_zeros:
            self.remarks.append(
                f"A formula in {self._name} is saved as 0, and may never have been calculated. To be sure, open the "
                "workbook in a spreadsheet and save it."
            )
        is_large = max(part.file_size for part in archive.infolist()) >= calamine.LARGE
        if is_large and repair.parts and not any(map(_changes_a_value, repair.formats())):
            with zipfile.ZipFile(io.BytesIO(self._data)) as repaired, suppress(UnreadableError):
                if all(calamine.is_plain(repaired, part) for part in repair.parts.values()):
                    self._calamine = CalamineSheets(self._data)

    @contextmanager
    def _unless_damaged(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (*_OF_ARCHIVES, *_OF_PARSERS):
            raise InputError(
                f"{self._name} is not a readable workbook: it is damaged, has a password, or has stray cells far from "
                "its table. Save it again as xlsx or CSV"
            ) from None

    def _inspect(self, archive: zipfile.ZipFile, limit: int) -> bool:
        size = sum(member.file_size for member in archive.infolist())
        # Spreadsheets pack about tenfold; a far higher ratio is made to exhaust memory.
        if size > min(limit, max(200 * len(self._data), 20 * MEGABYTE)):
            raise InputError(
                f"{self._name} unpacks to {size // MEGABYTE:,} MB, past the limit of {limit // MEGABYTE} MB "
                "or 200 times its size; save the sheet as CSV"
            )
        if len(archive.infolist()) > _MOST_PARTS:
            raise InputError(f"{self._name} has over {_MOST_PARTS:,} parts; save the sheet that you need as CSV")
        members = [member for member in archive.namelist() if member.endswith((".xml", ".rels"))]
        return any([self._scan(archive, member) for member in members])  # noqa: C419 - every part is scanned

    def _scan(self, archive: zipfile.ZipFile, member: str) -> bool:
        """Return whether a part has formulas. The parser holds a row or a text whole, so each must be small."""
        has_formulas, elements, tail = False, 0, b""
        with archive.open(member) as part:
            while block := part.read(_BLOCK):
                if not tail and b"<!DOCTYPE" in block.replace(b"\0", b""):
                    raise InputError(f"{self._name} declares XML entities, which are refused; save it again")
                block, tail = tail + block, block[-8:]
                has_formulas = has_formulas or ("worksheets/" in member and bool(re.search(rb"<(?:\w+:)?f[ >]", block)))
                ends_an_item = re.search(rb"</(?:\w+:)?(?:row|si|table-row)>", block)
                elements = block.count(b"<") + (0 if ends_an_item else elements)
                if elements > _MOST_ELEMENTS and not re.search("calcChain|pivot|drawing|chart|comments", member):
                    raise InputError(
                        f"{self._name} has a row or a list of over {_MOST_ELEMENTS:,} parts; save the sheet as CSV"
                    )
        return has_formulas

    def _load(self, *, data_only: bool) -> Any:
        from openpyxl import load_workbook

        with self._unless_damaged():
            return _quietly(partial(load_workbook, io.BytesIO(self._data), read_only=True, data_only=data_only))

    @cached_property
    def _values(self) -> Any:
        return self._load(data_only=True)

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    @property
    def sheets(self) -> list[tuple[str, bool]]:
        """The name of each sheet, and whether it is hidden."""
        if self._calamine:
            return self._calamine.sheets
        with self._unless_damaged():
            if not self._values.worksheets:
                raise UnreadableError
        return [(sheet.title, sheet.sheet_state != "visible") for sheet in self._values.worksheets]

    def rows(self, title: str) -> Iterator[list[Any]]:
        """Yield a sheet's rows. A formula gives its saved value, or its own text if it has none."""
        with self._unless_damaged():
            for row in self._reader(title)(title):
                while row and row[-1] is None:
                    row.pop()
                yield row

    def _reader(self, title: str) -> Callable[[str], Iterator[list[Any]]]:
        """Whatever calamine cannot read of an xlsx is left to openpyxl."""
        with suppress(UnreadableError) if self._is_xlsx else nullcontext():
            if self._calamine:
                self._calamine.load(title)
                return self._calamine.rows
        return self._rows_with_formats

    def merges(self, title: str) -> list[Merge]:
        """Return the merged cells of a sheet that has been read."""
        return self._calamine.merges(title) if self._calamine and not self._is_xlsx else self._merges.get(title, [])

    def _rows_with_formats(self, title: str) -> Iterator[list[Any]]:
        sheets = [self._values[title], *([self._formulas[title]] if self._has_formulas else [])]
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs state a wrong size
        formulas = sheets[1].iter_rows(values_only=True) if self._has_formulas else repeat(())
        rows, wide_rows = zip(sheets[0].iter_rows(), formulas, strict=False), 0
        quiet_rows = iter(lambda: _quietly(partial(next, rows, None)), None)
        for number, (cells, written) in enumerate(quiet_rows):
            if number >= MOST_ROWS:
                raise UnreadableError
            # A stray cell far to the right costs a whole row's width, so a small file could take hours.
            wide_rows += len(cells) > MOST_COLUMNS
            if wide_rows > 100:
                raise InputError(f"{self._name} has cells past the limit of {MOST_COLUMNS:,} columns; delete them")
            row = [_value(cell) for cell in cells]
            for column, text in enumerate(written):
                # A formula whose saved value is empty text is an empty cell.
                if row[column] is None and isinstance(text, str) and cells[column].data_type not in ("s", "str"):
                    row[column] = text
            yield row


def _quietly(read: Callable[[], Any]) -> Any:
    """openpyxl warns of styles and extensions, which are not read."""
    with warnings.catch_warnings(action="ignore"):
        return read()


def _is_percentage(style: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", style)


def _changes_a_value(style: str) -> bool:
    return _is_percentage(style) or bool(_PADDED.fullmatch(style))


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and (style := cell.number_format) != "General":
        if _is_percentage(style):
            return Proportion(value)
        if _PADDED.fullmatch(style) and value == int(value) >= 0:
            return str(int(value)).zfill(len(style))
    if type(value) is float and value.is_integer() and abs(value) < 1e16:
        return int(value)
    if type(value) is str:  # openpyxl leaves control characters as the file spells them
        return re.sub("_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), value) or None
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    return value
