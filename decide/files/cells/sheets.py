"""Any table-like file as sheets of cells, and the header row within them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import Any, TypeAlias

from decide.files.cells.numbers import Decimal, Numbers
from decide.files.cells.text import encoding_of
from decide.files.cells.workbooks import MOST_COLUMNS, MOST_UNPACKED, Workbook
from preferences.errors import InputError

Row: TypeAlias = list[Any]
#: Rows with their numbers.
Rows: TypeAlias = list[tuple[int, Row]]
HEADER_WITHIN = 100
_LONGEST_LINE = 1_000_000
SPACES = " "


@dataclass(frozen=True)
class Sheet:
    """Rows that can be read more than once. `delimiter` is None in a workbook."""

    file: str
    title: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    guessed_encoding: str | None = None
    hidden: bool = False

    def numbers(self, cells: Iterable[Any], decimal: Decimal | None) -> Numbers:
        """Return a reader of numbers that suits these cells of the sheet."""
        return Numbers.judged_by(cells, decimal, point_is_usual=self.delimiter != ";")


def candidate_sheets(data: bytes, name: str, encoding: str | None = None, limit: int = MOST_UNPACKED) -> list[Sheet]:
    """Return a workbook's sheets, or a text file as split by each delimiter that it may use."""
    if data.startswith(b"PK\x03\x04"):
        workbook = Workbook(data, name, limit)
        return [Sheet(name, title, partial(workbook.rows, title), hidden=hidden) for title, hidden in workbook.sheets]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old xls workbook, or has a password; save it as xlsx or CSV")
    starts = range(0, len(data) - _LONGEST_LINE, _LONGEST_LINE // 2)
    if any(max(data.find(end, at, at + _LONGEST_LINE) for end in (b"\n", b"\r")) < 0 for at in starts) and not is_xml(
        data
    ):
        raise InputError(f"{name} has a line of over {_LONGEST_LINE:,} bytes; give a file with a row on each line")
    if not data.strip():
        raise InputError(f"{name} is empty; give a file with a header and rows")
    encoding, guessed = encoding_of(data, name, encoding)
    return [
        Sheet(name, "", partial(_text_rows, data, name, encoding, delimiter), delimiter, encoding if guessed else None)
        for delimiter in (",", ";", "\t", "|", SPACES)
    ]


def is_xml(data: bytes) -> bool:
    """Return whether text, in any encoding, begins with a tag."""
    return bool(re.match(rb"[\s\xef\xbb\xbf\xfe\xff]*<[?!a-zA-Z]", data[:2000].replace(b"\0", b"")))


def _text_rows(data: bytes, name: str, encoding: str, delimiter: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding=encoding, newline="")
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
    text = (
        re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).lower().replace("%", " percent ").replace("‰", " per mille ")
    )
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=\d)[,. ](?=000)", "", text)))


def is_empty(row: Row) -> bool:
    """Return whether a row has nothing in it."""
    return not any(cell is not None and str(cell).strip() for cell in row)


def cell_at(row: Row, column: int) -> Any:
    """Return a cell, or None past the end of the row."""
    return row[column] if column < len(row) else None


@dataclass(frozen=True)
class Column:
    """A column by its place and its header cells, from the top."""

    index: int
    cells: tuple[str, ...]

    @cached_property
    def labels(self) -> list[str]:
        """The cells as `label` gives them."""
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
        """The header, or else the letter."""
        return " ".join(" ".join(self.cells).split())[:100] or f"column {self.letter}"

    def handle(self, among: Sequence["Column"]) -> str:
        """Return a name by which the user can choose this column."""
        for name in (*self.cells[-1:], " ".join(self.cells[-2:]), self.letter):
            if (
                name.isprintable()
                and len(name) < 60
                and not {"=", '"'} & set(name)
                and _matching(among, name) == [self]
            ):
                return name
        return f"#{self.index + 1}"

    def described(self) -> str:
        """Return the letter with the header."""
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
        raise InputError(f"{file} has {problem} '{name}'; {choices_of(found or columns, columns, key)}")
    return found[0]


def choices_of(columns: Sequence[Column], among: Sequence[Column], key: str) -> str:
    """Return a hint that lists columns by names that work."""
    handles = ", ".join(f'"{column.handle(among)}"' for column in columns[:12])
    return f"choose with `{key}` (--{key.replace('_', '-')}): {handles}{', …' if len(columns) > 12 else ''}"


def sheets_named(sheets: list[Sheet], sheet: str | None) -> list[Sheet]:
    """Return the sheet of that name, or else all that can be seen. A text file has no sheets to choose from."""
    if sheet is None or sheets[0].delimiter is not None:
        return [each for each in sheets if not each.hidden]
    found = [each for each in sheets if each.title == sheet] or [
        each for each in sheets if label(each.title) == label(sheet)
    ]
    if not found:
        titles = ", ".join(each.title for each in sheets)
        raise InputError(f"{sheets[0].file} has no sheet '{sheet}'; choose one with `sheet` (--sheet): {titles}")
    return found


@dataclass(frozen=True)
class Headed:
    """A sheet with its header found. `above` holds the rows before the header."""

    sheet: Sheet
    above: list[Row]
    header: Row

    @cached_property
    def labels(self) -> list[str]:
        """The header's cells as `label` gives them."""
        return [label(cell) for cell in self.header]

    @cached_property
    def columns(self) -> list[Column]:
        """The columns, for a user to name."""
        return [
            Column(index, () if cell in (None, "") else (str(cell).strip(),)) for index, cell in enumerate(self.header)
        ]

    @property
    def title(self) -> str:
        """The text above the header."""
        return " ".join(str(cell) for row in self.above for cell in row if cell)

    def body(self) -> Iterator[tuple[int, Row]]:
        """Yield the rows below the header that are not empty, numbered as a spreadsheet would."""
        skipped = len(self.above) + 1
        for number, row in enumerate(islice(self.sheet.rows(), skipped, None), skipped + 1):
            if row and ((type(row[0]) is str and row[0].strip()) or not is_empty(row)):
                yield number, row

    def data_rows(self, key: int, is_key: Callable[[Any], Any], mend: str) -> Rows:
        """Return the rows with a valid cell in the `key` column.

        Other rows are footnotes or totals, unless they hold a number: skipping those would be a silent loss.
        """
        rows = []
        for line, row in self.body():
            cell, others = cell_at(row, key), row[:key] + row[key + 1 :]
            if is_key(cell) and not (is_empty(others) and isinstance(cell, str) and " " in cell.strip()):
                rows.append((line, row))
            elif self._holds_numbers(others, row) and not re.match(r"(?:grand )?total|sum|all\b|average", label(cell)):
                raise InputError(f"{self.sheet.file}, row {line}: the {self.header[key]} is '{cell or ''}'; {mend}")
        if not rows:
            raise InputError(f"{self.sheet.file} has no rows of data under its header")
        return rows

    def _holds_numbers(self, cells: Row, row: Row) -> bool:
        # A footnote that was split at its commas or spaces has words in it; a damaged row has few.
        numbers = sum(bool(re.fullmatch(r"\s*-?[\d.,]*\d(?:[eE][-+]?\d+)?\s*[%‰]?", str(cell))) for cell in cells)
        is_citation = numbers == 1 and any(re.fullmatch(r"\s*(?:19|20)\d\d", str(cell)) for cell in cells)
        return numbers > 0 and not is_citation and len(row) <= len(self.header) <= 3 * numbers + 2

    def column(self, pattern: str, what: str, mend: str = "rename one") -> int | None:
        """Return the one column whose label matches, if any does."""
        found = [index for index, text in enumerate(self.labels) if re.fullmatch(pattern, text)]
        if len(found) > 1:
            names = " and ".join(f"'{self.header[index]}'" for index in found)
            raise InputError(f"{self.sheet.file}: the columns {names} could both be the {what}; {mend}")
        return found[0] if found else None

    def overflows(self, row: Row) -> bool:
        """Return whether a text row has more cells than the header, as after an unquoted 1,234."""
        return (
            len(row) > len(self.header) and self.sheet.delimiter is not None and not is_empty(row[len(self.header) :])
        )

    def number(self, numbers: Numbers, line: int, row: Row, column: int) -> float:
        """Return a cell's number, or an error that names its row and column."""
        try:
            if self.overflows(row):
                raise InputError("is in a row with more cells than the header; put quotes around numbers with commas")
            return numbers(cell_at(row, column))
        except InputError as error:
            raise InputError(f"{self.sheet.file}, row {line}: {self.header[column]} {error}") from None


class MissingColumnError(InputError):
    """No row names all the columns that are needed."""


def find_header(sheets: list[Sheet], required: Mapping[str, str], sheet: str | None = None, mend: str = "") -> Headed:
    """Return the sheet and row in which each of the `required` patterns labels a column of its own."""
    name, is_text = sheets[0].file, sheets[0].delimiter is not None
    found, nearest = [], list(required)
    for each in sheets_named(sheets, sheet):
        above: list[Row] = []
        for row in islice(each.rows(), HEADER_WITHIN):
            labels = {label(cell) for cell in row[:MOST_COLUMNS]}
            matches = {key: {text for text in labels if re.fullmatch(form, text)} for key, form in required.items()}
            missing = [key for key, texts in matches.items() if not texts]
            # Split at spaces, a title such as "Mortality by age" would pass for a header.
            if (
                not missing
                and len(set().union(*matches.values())) >= len(required)
                and not _is_prose(each, len(above), row)
            ):
                found.append(Headed(each, above, row))
                break
            nearest = min(nearest, missing or nearest, key=len)
            above.append(row)
        if found and is_text:
            break
    if not found:
        raise MissingColumnError(
            f"{name} has no column for {' or '.join(nearest)}; "
            f"give it a header row, within the first {HEADER_WITHIN}, that names {', '.join(required)}{mend}"
        )
    if len(found) > 1:
        titles = ", ".join(each.sheet.title for each in found)
        raise InputError(f"{name} has several sheets of data; choose one with `sheet` (--sheet): {titles}")
    if len(found[0].header) > MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} columns; remove those that are unused")
    return found[0]


def _is_prose(sheet: Sheet, index: int, row: Row) -> bool:
    if sheet.delimiter != SPACES:
        return False
    following = next(filter(None, islice(sheet.rows(), index + 1, index + 10)), [])
    return len(following) != len(row) or not any(map(str.isdigit, "".join(following)))
