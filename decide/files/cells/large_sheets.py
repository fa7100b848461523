"""Large plain sheets, which calamine reads ten times as fast as openpyxl.

Calamine shows no formats, formulas or errors, and it lays out every cell up to the farthest, where a stray one can
exhaust the memory. So it gets only sheets whose XML shows that none of this matters.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any

from defusedxml import ElementTree

from decide.files.cells.text import MEGABYTE

LARGE = MEGABYTE
_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_WITH_VALUE = re.compile(rb"(?:</f>|/>)<v>[^<]")
#: Those of the built-in formats that are percentages.
_PERCENTAGES = {"9", "10"}


def are_large_and_plain(archive: zipfile.ZipFile, changes_a_value: Callable[[str], bool]) -> bool:
    """Return whether a workbook is worth giving to calamine, and safe to. `changes_a_value` judges a number format."""
    usual_parts = {"xl/styles.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist())
    if not usual_parts or max(part.file_size for part in archive.infolist()) < LARGE:
        return False
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {
        each.get("numFmtId") for each in styles.iterfind("{*}numFmts/*") if changes_a_value(each.get("formatCode", ""))
    }
    if any(style.get("numFmtId") in own | _PERCENTAGES for style in styles.iterfind("{*}cellXfs/*")):
        return False
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = [each.get("Target", "") for each in links if each.get("Type", "").endswith("/worksheet")]
    parts = ["xl/" + target.removeprefix("/xl/") for target in targets]
    return all(part in archive.namelist() and _is_plain(archive, part) for part in parts)


def _is_plain(archive: zipfile.ZipFile, part: str) -> bool:
    """Whether each cell is where and as the usual programs write it, and the cells fill a fair part of their range."""
    cells = last_row = width = 0
    with archive.open(part) as file:
        for block in _whole_rows(file):
            places = re.findall(
                rb'<c r="([A-Z]{1,2})(\d{1,7})"(?: s="\d+")?(?: t="(?:[snb]|str|inlineStr)")?/?>', block
            )
            all_have_values = len(_FORMULA.findall(block)) == len(_WITH_VALUE.findall(block))
            if len(places) != len(_CELL.findall(block)) or not all_have_values:
                return False
            letters, rows = map(set, zip(*places, strict=True)) if places else ((), ())
            cells += len(places)
            last_row = max([last_row, *map(int, rows)])
            width = max([width, *(26 * (each[0] - 64) * (len(each) - 1) + each[-1] - 64 for each in letters)])
    return last_row * width <= 5 * cells + 100_000


def _whole_rows(file: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := file.read(MEGABYTE):
        rows, end, rest = (rest + block).rpartition(b"</row>")
        yield rows + end
    yield rest


class LargeSheets:
    """The values of such a workbook. Whatever calamine cannot read is left to openpyxl, which words the fault."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._loaded: dict[str, Any] = {}

    @classmethod
    def of(cls, data: bytes) -> "LargeSheets | None":
        """Open a workbook."""
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            opened = cls(CalamineWorkbook.from_filelike(io.BytesIO(data)))
        except CalamineError:
            return None
        return opened if opened.sheets else None

    @property
    def sheets(self) -> list[tuple[str, bool]]:
        """The name of each sheet, and whether it is hidden."""
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        worksheets = [each for each in self._workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        return [(each.name, each.visible != SheetVisibleEnum.Visible) for each in worksheets]

    def rows(self, title: str) -> Iterator[list[Any]] | None:
        """Return a sheet's rows from its first cell on."""
        from python_calamine import CalamineError

        try:
            if title not in self._loaded:
                self._loaded[title] = self._workbook.get_sheet_by_name(title)
        except CalamineError:
            return None
        sheet = self._loaded[title]
        return (
            iter(()) if sheet.start is None else (_as_openpyxl_reads(row, sheet.start[1]) for row in sheet.iter_rows())
        )


def _as_openpyxl_reads(cells: list[Any], margin: int) -> list[Any]:
    """None for an empty cell, and a whole number as an int."""
    row: list[Any] = [None] * margin
    row += [int(cell) if type(cell) is float and cell.is_integer() and abs(cell) < 1e15 else cell for cell in cells]
    return [None if cell == "" else cell for cell in row] if "" in row else row
