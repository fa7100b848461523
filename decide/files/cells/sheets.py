"""Any table-like file as sheets of cells, and their columns by name."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import chain, islice
from typing import Any, TypeAlias

from decide.files.cells.numbers import DecimalMark, Numbers
from decide.files.cells.repairs import Merge
from decide.files.cells.text import encoding_of
from decide.files.cells.workbooks import MOST_COLUMNS, MOST_UNPACKED, XLS, ZIPPED, Workbook
from preferences.errors import InputError

Row: TypeAlias = list[Any]
#: Rows with their numbers.
Rows: TypeAlias = list[tuple[int, Row]]
HEADER_WITHIN = 100
_LONGEST_LINE = 1_000_000
SPACES = " "
#: R's write.table begins each row with its number in quotes, and gives that column no header.
_ROW_NAMES = re.compile(rb'"[^\n]+\n"\d+"[^\n]+\n"\d+"')
#: What a web page spells as an entity in ages and numbers.
_ENTITY, _SIGNS = re.compile(r"&#?\w{2,6};"), set("<>≤≥–—−+\xa0")
#: Before Stata 13, a file began with its version, its byte order and a 1.
_STATA = re.compile(rb"<stata_dta>|[f-s][\0-\2]\x01\0")


@dataclass(frozen=True)
class Sheet:
    """Rows that can be read more than once. `delimiter` is None in a workbook."""

    file: str
    title: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    guessed_encoding: str | None = None
    hidden: bool = False
    merges: Callable[[], Sequence[Merge]] = list
    #: What a reader should know, whichever table is read.
    remarks: Sequence[str] = ()

    def numbers(self, cells: Iterable[Any], decimal: DecimalMark | None) -> Numbers:
        """Return a reader of numbers that suits these cells of the sheet."""
        return Numbers.judged_by(cells, decimal, point_is_usual=self.delimiter != ";")

    def number(self, numbers: Numbers, line: int, cell: Any, name: str, is_shifted: bool) -> float:
        """Return a cell's number, or an error that names its row and column."""
        try:
            if self.delimiter and is_shifted:
                raise InputError("is in a row with more cells than the header; put quotes around numbers with commas")
            return numbers(cell)
        except InputError as error:
            raise InputError(f"{self.file}, row {line}: {name} {error}") from None


def candidate_sheets(data: bytes, name: str, encoding: str | None = None, limit: int = MOST_UNPACKED) -> list[Sheet]:
    """Return a workbook's sheets, or a text file as split by each delimiter that it may use."""
    if data.startswith((ZIPPED, XLS)):
        book = Workbook(data, name, limit)
        return [
            Sheet(name, title, partial(book.rows, title), None, None, hidden, partial(book.merges, title), book.remarks)
            for title, hidden in book.sheets
        ]
    if _STATA.match(data):
        return [sheet_of(_stata(data, name), name)]
    starts = range(0, len(data) - _LONGEST_LINE, _LONGEST_LINE // 2)
    has_a_long_line = any(max(data.find(end, at, at + _LONGEST_LINE) for end in (b"\n", b"\r")) < 0 for at in starts)
    if has_a_long_line and not is_xml(data):
        raise InputError(f"{name} has a line of over {_LONGEST_LINE:,} bytes; give a file with a row on each line")
    if not data.strip():
        raise InputError(f"{name} is empty; give a file with a header and rows")
    encoding, guessed = encoding_of(data, name, encoding)
    return [
        Sheet(name, "", partial(_text_rows, data, name, encoding, delimiter), delimiter, encoding if guessed else None)
        for delimiter in (",", ";", "\t", "|", SPACES)
    ]


def sheet_of(frame: Any, name: str) -> Sheet:
    """Return a DataFrame's cells. In single precision, 0.1 stays 0.1."""
    if singles := [key for key, kind in frame.dtypes.items() if kind == "float32"]:
        frame = frame.astype(dict.fromkeys(singles, str)).astype(dict.fromkeys(singles, float))
    rows = [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    return Sheet(name, "", lambda: iter(rows))


def _stata(data: bytes, name: str) -> Any:
    """A value that has a label is read as its label."""
    import pandas as pd

    try:
        return pd.read_stata(io.BytesIO(data), convert_dates=False)
    except Exception as error:  # noqa: BLE001  (pandas raises whatever a damaged file leads it to)
        reason = " ".join(str(error).split())[:100]
        raise InputError(f"{name} cannot be read as a Stata file ({reason}); export it as CSV") from None


def is_xml(data: bytes) -> bool:
    """Return whether text, in any encoding, begins with a tag."""
    return bool(re.match(rb"[\s\xef\xbb\xbf\xfe\xff]*<[?!a-zA-Z]", data[:2000].replace(b"\0", b"")))


def _text_rows(data: bytes, name: str, encoding: str, delimiter: str) -> Iterator[Row]:
    rows = _split_lines(data, name, encoding, delimiter)
    if not _ROW_NAMES.match(data):
        return rows
    header, *first = islice(rows, 3)
    lacks_a_name = all(len(row) == len(header) + 1 and row[-1] for row in first)
    return chain([["", *header] if lacks_a_name else header], first, rows)


def _split_lines(data: bytes, name: str, encoding: str, delimiter: str) -> Iterator[Row]:
    lines: Iterable[str] = io.TextIOWrapper(io.BytesIO(data), encoding=encoding, newline="")
    if b"&" in data:  # before the split, since an entity ends in a semicolon
        lines = (_ENTITY.sub(lambda m: sign if (sign := html.unescape(m[0])) in _SIGNS else m[0], row) for row in lines)
    if b"---" in data:  # the rule under a header, in Markdown or a program's printout
        lines = ("\n" if "---" in row and not row.strip("|:+- \t\r\n") else row for row in lines)
    if delimiter == SPACES:
        yield from (line.split(maxsplit=10 * MOST_COLUMNS) for line in lines)
        return
    split = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    try:
        yield from _quoted_rows(lines, split, delimiter) if b'"' in data else split(lines)
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as CSV: {error}") from None


def _quoted_rows(
    lines: Iterable[str], split: Callable[[Iterable[str]], Iterator[Row]], delimiter: str
) -> Iterator[Row]:
    """A quoted cell may span lines, but a quotation mark left open must not swallow the rows after it."""
    spanned: list[str] = []

    def recorded() -> Iterator[str]:
        for line in lines:
            spanned.append(line)
            yield line

    reader, delimiters = split(recorded()), 1
    while True:
        try:
            row = next(reader)
        except StopIteration:
            return
        except csv.Error:  # the open cell outgrew the reader's limit
            row = None
        if row is None or (len(spanned) > 1 and sum(line.count(delimiter) >= 0.7 * delimiters for line in spanned) > 1):
            yield from (next(split([line.rstrip("\r\n")])) for line in spanned)
        else:
            delimiters = max(len(row) - 1, delimiters)
            yield row
        spanned.clear()


@lru_cache(maxsize=4096, typed=True)
def label(cell: Any) -> str:
    """Return a header cell as lower-case words: "Life_Expectancy (Months)" is "life expectancy months"."""
    text = unicodedata.normalize("NFKC", "" if cell is None else str(cell)[:200])
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)  # CamelCase
    text = text.lower().replace("%", " percent ").replace("‰", " per mille ")
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=\d)[,. ](?=000)", "", text)))


def cell_text(cell: Any) -> str:
    """Return a cell as plain text, in which 2020.0 is 2020."""
    text = "" if cell is None else str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    return text.strip().removeprefix("'").replace("–", "-").removesuffix(".0").removesuffix(",0")


def is_empty(row: Row) -> bool:
    return not any(cell is not None and str(cell).strip() for cell in row)


def cell_at(row: Row, column: int) -> Any:
    return row[column] if column < len(row) else None


@dataclass(frozen=True)
class Column:
    """A column by its place and its header cells, from the top."""

    index: int
    cells: tuple[str, ...]

    @cached_property
    def labels(self) -> list[str]:
        return [label(cell) for cell in self.cells]

    @property
    def letter(self) -> str:
        """As a spreadsheet shows it."""
        letters, number = "", self.index + 1
        while number:
            number, last = divmod(number - 1, 26)
            letters = chr(ord("A") + last) + letters
        return letters

    @property
    def name(self) -> str:
        return " ".join(" ".join(self.cells).split())[:100] or f"column {self.letter}"

    def handle(self, among: Sequence["Column"]) -> str:
        """Return a name by which the user can choose this column."""
        for name in (*self.cells[-1:], " ".join(self.cells[-2:]), self.letter):
            can_be_typed = name.isprintable() and len(name) < 60 and not {"=", '"'} & set(name)
            if can_be_typed and _matching(among, name) == [self]:
                return name
        return f"#{self.index + 1}"

    def described(self) -> str:
        return f"column {self.letter}" + (f" ({self.name})" if self.cells else "")


def _matching(columns: Sequence[Column], name: str) -> list[Column]:
    """By the first way that finds any: the header as written, a capital letter, the header's label, or its words."""
    name, words = name.strip(), set(label(name).split())
    ways: list[Callable[[Column], Any]] = [
        lambda column: name in (*column.cells[-1:], " ".join(column.cells), f"#{column.index + 1}"),
        lambda column: name in column.cells,
        lambda column: words and label(name) in (*column.labels, " ".join(column.labels)),
        lambda column: name == column.letter,
        lambda column: set(name.split()) <= set(" ".join(column.cells).split()) and words,
        lambda column: words and words <= set(" ".join(column.labels).split()),
        lambda column: name.upper() == column.letter,
    ]
    return next(filter(None, (list(filter(way, columns)) for way in ways)), [])


def column_named(columns: Sequence[Column], name: str, key: str, file: str) -> Column:
    """Return the column that the user names, by its header, the words of a header of several rows, or its letter."""
    found = _matching(columns, name)
    if len(found) != 1:
        problem = "more than one column" if found else "no column"
        raise InputError(f"{file} has {problem} '{name}'; {column_hint(found or columns, columns, key)}")
    return found[0]


def column_hint(columns: Sequence[Column], among: Sequence[Column], key: str) -> str:
    """Return a hint that lists columns by names that work."""
    handles = ", ".join(f'"{column.handle(among)}"' for column in columns[:12])
    return f"choose with `{key}` (--{key.replace('_', '-')}): {handles}{', …' if len(columns) > 12 else ''}"


def sheets_named(sheets: list[Sheet], sheet: str | None) -> list[Sheet]:
    """Return the sheet of that name, or else all that can be seen. A text file has no sheets to choose from."""
    if sheet is None or sheets[0].delimiter is not None:
        return [each for each in sheets if not each.hidden]
    found = [each for each in sheets if each.title == sheet]
    found = found or [each for each in sheets if label(each.title) == label(sheet)]
    if not found:
        titles = ", ".join(each.title for each in sheets)
        raise InputError(f"{sheets[0].file} has no sheet '{sheet}'; choose one with `sheet` (--sheet): {titles}")
    return found
