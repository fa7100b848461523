"""What calamine reads: xls, ods, and large plain sheets of xlsx, at ten times openpyxl's speed.

It shows no formats, formulas or errors, and it lays out every cell up to the farthest, where a stray one can exhaust
the memory. So an xlsx comes here only if its XML shows that none of this matters, and an ods is surveyed first.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

from defusedxml import ElementTree

from decide.files.cells.numbers import Proportion
from decide.files.cells.repairs import Merge, column_number, whole_rows
from decide.files.cells.text import MEGABYTE

LARGE = MEGABYTE
_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_WITH_VALUE = re.compile(rb"(?:</f>|/>)<v>[^<]")
#: A whole number that a float would round.
_TOO_LONG = re.compile(rb"<v>-?(?:\d{17}|9\d{15})")


class UnreadableError(Exception):
    """Calamine cannot read this workbook, or would need too much memory."""


def _fills_its_range(cells: int, height: int, width: int) -> bool:
    return height * width <= 5 * cells + 100_000


def is_plain(archive: zipfile.ZipFile, part: str) -> bool:
    """Return whether each cell of an xlsx sheet is where and as the usual programs write it."""
    cells = height = width = 0
    with archive.open(part) as file:
        for block in whole_rows(file):
            places = re.findall(
                rb'<c r="([A-Z]{1,2})(\d{1,7})"(?: s="\d+")?(?: t="(?:[snb]|str|inlineStr)")?/?>', block
            )
            all_have_values = len(_FORMULA.findall(block)) == len(_WITH_VALUE.findall(block))
            if len(places) != len(_CELL.findall(block)) or not all_have_values or _TOO_LONG.search(block):
                return False
            letters, rows = map(set, zip(*places, strict=True)) if places else ((), ())
            cells, height = cells + len(places), max([height, *map(int, rows)])
            width = max([width, *(column_number(each) + 1 for each in letters)])
    return _fills_its_range(cells, height, width)


@dataclass
class Survey:
    """What calamine would miss in a sheet of an ods: its merges, and by row and column what it would misread."""

    merges: list[Merge] = field(default_factory=list)
    cells: dict[int, dict[int, Any]] = field(default_factory=dict)


def survey_of_ods(content: IO[bytes]) -> dict[str, Survey]:
    """Return each sheet's by its title."""
    found, survey, row, filled, height, width = {}, Survey(), 0, 0, 0, 0
    for _, element in ElementTree.iterparse(content):
        keys = _local(element)
        if element.tag.endswith("}table"):
            found[keys.get("name", "")], survey, row, height, width = survey, Survey(), 0, 0, 0
        elif element.tag.endswith("}table-row"):
            column, rows = 0, int(keys.get("number-rows-repeated", 1))
            for cell in element:
                own = _local(cell)
                columns = int(own.get("number-columns-repeated", 1))
                if len(cell) or own.keys() & {"value-type", "formula"}:
                    # Repeats are counted only so far, or a few bytes could stand for a sheet of any size.
                    filled, height, width = filled + min(rows * columns, 100), row + rows, max(width, column + columns)
                    if not _fills_its_range(filled, height, width):
                        raise UnreadableError
                    _note(survey, cell, own, range(row, row + rows), range(column, column + columns))
                column += columns
            row += rows
            element.clear()
    return found


def _local(element: Any) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _note(survey: Survey, cell: Any, keys: dict[str, str], rows: range, columns: range) -> None:
    down, across = (int(keys.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
    if down or across:
        survey.merges.append((rows[0], columns[0], rows[0] + down, columns[0] + across))
    if (kind := keys.get("value-type")) in ("percentage", "error"):
        value = Proportion(keys.get("value", "nan")) if kind == "percentage" else "".join(cell.itertext())
    elif "formula" in keys and not (kind or len(cell)):  # it was never calculated
        value = "=" + keys["formula"].partition("=")[2]
    else:
        return
    for row in rows:
        survey.cells.setdefault(row, {}).update(dict.fromkeys(columns, value))


@contextmanager
def _guarded() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, OverflowError, OSError) as error:
        raise UnreadableError from error
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # Rust's, which cannot be imported
            raise UnreadableError from error
        raise


class CalamineSheets:
    """The values of a workbook. Its methods raise `UnreadableError`."""

    def __init__(self, data: bytes, surveys: dict[str, Survey] | None = None) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _guarded():
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._loaded, self._surveys = dict[str, Any](), surveys or {}
        worksheets = [each for each in self._workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        #: The name of each sheet, and whether it is hidden.
        self.sheets = [(each.name, each.visible != SheetVisibleEnum.Visible) for each in worksheets]
        if not self.sheets:
            raise UnreadableError

    def load(self, title: str) -> Any:
        if title not in self._loaded:
            with _guarded():
                self._loaded[title] = self._workbook.get_sheet_by_name(title)
        return self._loaded[title]

    def merges(self, title: str) -> list[Merge]:
        if title in self._surveys:
            return self._surveys[title].merges
        return [(*first, *last) for first, last in self.load(title).merged_cell_ranges or ()]

    def rows(self, title: str) -> Iterator[list[Any]]:
        """Yield a sheet's rows from its first cell on, with None for an empty cell and a whole number as an int."""
        sheet, known = self.load(title), self._surveys.get(title, Survey()).cells
        with _guarded():
            for number, cells in enumerate(() if sheet.start is None else sheet.iter_rows()):
                row: list[Any] = [None] * sheet.start[1]
                row += [
                    int(cell) if type(cell) is float and cell.is_integer() and abs(cell) < 1e16 else cell
                    for cell in cells
                ]
                for column, value in known.get(number, {}).items():
                    row += [None] * (column + 1 - len(row))
                    row[column] = value
                yield [None if cell == "" else cell for cell in row] if "" in row else row
