"""What is changed in an xlsx before it is read, so that both of its readers see the same cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, TypeAlias

from defusedxml import ElementTree

from decide.files.cells.text import MEGABYTE

#: Merged cells: the first row and column, and the last, counted from 0.
Merge: TypeAlias = tuple[int, int, int, int]
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_SAVED_VALUE = re.compile(rb"(</f>|<f [^<>]*/>)<v>([^<]*)</v>")
_PLACE = rb"([A-Z]{1,3})(\d{1,7})"
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell ref="%b:%b"' % (_PLACE, _PLACE))
_ARRAY = rb'<f t="array" ref="%b(?::%b)?"[^<>]*>([^<]*)</f>' % (_PLACE, _PLACE)
_ARRAY_OR_ZERO = re.compile(_ARRAY + rb'|(<c r="%b"[^<>]*>)<v>0</v>' % _PLACE)
#: Excel's dates end with the year 9999.
_LAST_DAY = 2_958_465


def whole_rows(file: IO[bytes]) -> Iterator[bytes]:
    """Yield a sheet's XML in parts that end with a row."""
    rest = b""
    while block := file.read(MEGABYTE):
        rows, end, rest = (rest + block).rpartition(b"row>")
        yield rows + end
    yield rest


def column_number(letters: bytes) -> int:
    """Return the place of a column, counted from 0."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _corners(left: bytes, top: bytes, right: bytes, bottom: bytes) -> Merge:
    return int(top) - 1, column_number(left), int(bottom or top) - 1, column_number(right or left)


@dataclass
class WorkbookRepair:
    """A survey of an xlsx, and the workbook without what the readers would trip over."""

    archive: zipfile.ZipFile
    #: By the title of the sheet.
    merges: dict[str, list[Merge]] = field(default_factory=dict)
    #: Whether some formula has 0 for its value, in a workbook that asks to be calculated when it is opened.
    has_doubtful_zeros: bool = False

    def __post_init__(self) -> None:
        self._book, self._past_the_dates = self._read("xl/workbook.xml"), self._pattern_of_late_dates()
        self.parts, saved_values, self._has_late_dates = self._parts(), set[bytes](), False
        for title, part in self.parts.items():
            with self.archive.open(part) as file:
                for rows in whole_rows(file):
                    merged = _MERGE.findall(rows) if b"mergeCell" in rows else []
                    self.merges.setdefault(title, []).extend(_corners(*each) for each in merged)
                    saved_values |= {value[:2] for _, value in _SAVED_VALUE.findall(rows)} if b"<f" in rows else set()
                    self._has_late_dates |= bool(self._past_the_dates and self._past_the_dates.search(rows))
        zeros = b"0" in saved_values and bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', self._book))
        # Programs such as XlsxWriter calculate nothing, and save 0 for every formula.
        self._is_uncalculated = zeros and saved_values <= {b"0", b""}
        self.has_doubtful_zeros = zeros and not self._is_uncalculated

    def _read(self, part: str) -> bytes:
        return self.archive.read(part) if part in self.archive.namelist() else b"<none/>"

    def _parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._read("xl/_rels/workbook.xml.rels"))
        targets = {each.get("Id"): "xl/" + each.get("Target", "").removeprefix("/xl/") for each in links}
        found = {
            sheet.get("name", ""): targets.get(link, "")
            for sheet in ElementTree.fromstring(self._book).iterfind("{*}sheets/*")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        return {title: part for title, part in found.items() if part in self.archive.namelist()}

    def formats(self) -> list[str]:
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        styles = ElementTree.fromstring(self._read("xl/styles.xml"))
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        return [codes.get(style.get("numFmtId", ""), "General") for style in styles.iterfind("{*}cellXfs/*")]

    def _pattern_of_late_dates(self) -> re.Pattern[bytes] | None:
        from openpyxl.styles.numbers import is_date_format

        dates = "|".join(str(at) for at, code in enumerate(self.formats()) if is_date_format(code))
        beyond_doubt = r"-[^<]*|\d{7}[^<]*|[^<]*[eE]\+?\d+"
        cell = rf' s="(?:{dates})"((?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>({beyond_doubt})</v>)'
        return re.compile(cell.encode()) if dates else None

    def repaired(self) -> bytes | None:
        """Return the workbook, if anything has to change."""
        is_strict = any(name in self._book for name in _STRICT)
        if not (is_strict or self._has_late_dates or self._is_uncalculated):
            return None
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
            for part in dict.fromkeys(self.archive.namelist()):
                with self.archive.open(part) as old, target.open(part, "w") as new:
                    for block in self._cells(old) if part in self.parts.values() else [old.read()]:
                        for strict, usual in _STRICT.items():
                            block = block.replace(strict, usual)
                        new.write(block)
        return packed.getvalue()

    def _cells(self, sheet: IO[bytes]) -> Iterator[bytes]:
        """A number that no date has loses its format, and a value that was never calculated goes."""
        arrays: dict[int, tuple[int, bytes]] = {}
        for rows in whole_rows(sheet):
            if self._past_the_dates:
                rows = self._past_the_dates.sub(lambda cell: cell[0] if _is_a_date(cell[2]) else cell[1], rows)
            yield _SAVED_VALUE.sub(rb"\1", _with_arrays_spread(rows, arrays)) if self._is_uncalculated else rows


def _with_arrays_spread(rows: bytes, arrays: dict[int, tuple[int, bytes]]) -> bytes:
    """An array formula stands in its first cell alone, and the others hold a plain 0. Here they point to it.

    `arrays` holds the last row and the first cell of each column's latest one.
    """

    def spread(cell: re.Match[bytes]) -> bytes:
        *corners, formula, start, column, row = cell.groups(b"")
        if start:
            last, first_cell = arrays.get(column_number(column), (-1, b""))
            return start + b"<f>%b#</f>" % first_cell if int(row) - 1 <= last else cell[0]
        _, left, bottom, right = _corners(*corners)
        arrays.update(dict.fromkeys(range(left, right + 1), (bottom, b"".join(corners[:2]))))
        return b"<f>%b</f>" % formula

    return _ARRAY_OR_ZERO.sub(spread, rows)


def _is_a_date(value: bytes) -> bool:
    return value.isdigit() and len(value) == 7 and int(value) <= _LAST_DAY
