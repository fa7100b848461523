"""Numbers in any locale, as people write them: 1,234.5 and 1.234,5, $1 000, (250) and 2%."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from preferences.arrays import Array
from preferences.errors import InputError

#: The decimal mark: "point" or "comma".
DecimalMark: TypeAlias = str

_CURRENCY = r"(?:[A-Z]{0,2}[$£€¥₹₩₽₺₪]|USD|EUR|GBP|PLN|BRL|CHF|CAD|AUD|JPY|SEK|NOK|DKK|CZK|INR|zł|kr\.?|Kč)"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])?\s*{_CURRENCY}?\s*(?(sign)|(?P<inner>-)?)(?P<digits>[\d.,][\d.,\s'’]*?)"
    rf"(?P<exponent>e[-+]?\d+)?\s*(?P<unit>[%‰])?\s*{_CURRENCY}?(?(open)\))",
    re.I,
)
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Groups of three with one kind of mark, or of two before the last three as in India.
_GROUPED = r"(?:\d*|[1-9]\d{{0,2}}([{0}\s'’])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}})(?:{1}\d*)?"
_FORMS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(_GROUPED.format(",", r"\.")),
    "comma": re.compile(_GROUPED.format(r"\.", ",")),
}
_BLANKS = {"", ".", "..", "-", "–", "—", "na", "n.a.", "n/a", "#n/a", "not applicable", "nan", "null", "none"}


class Proportion(float):
    """A number that carried its own % or ‰, so a unit in the header does not apply to it again."""


def in_unit(number: float, unit: float) -> float:
    """Return a number divided by its header's unit, unless it carried one of its own."""
    return number if isinstance(number, Proportion) else number / unit


def is_blank(cell: Any) -> bool:
    """Return whether a cell is empty, or marks a missing value."""
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in _BLANKS)


def looks_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_PLAIN.fullmatch(cell) or ((match := _undressed(cell)) and re.search(r"\d", match["digits"])))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _undressed(text: str) -> re.Match[str] | None:
    text = unicodedata.normalize("NFKC", text.strip()[:60]).strip().replace("−", "-").removeprefix("'")
    return _DRESSED.fullmatch(text) if len(text) < 60 else None


def _readings(digits: str) -> list[DecimalMark]:
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]


@dataclass(frozen=True)
class Numbers:
    """Reads the numbers of one file. `decimal` is None where nothing in the file settles it."""

    decimal: DecimalMark | None
    #: Whether, unsettled, 1.234 may be taken at face value, as in any file but a continental CSV.
    point_is_usual: bool = True

    def __post_init__(self) -> None:
        if self.decimal not in (None, *_FORMS):
            raise InputError(f'decimal is {self.decimal!r}; give "point" or "comma"')

    @classmethod
    def judged_by(cls, cells: Iterable[Any], given: DecimalMark | None, point_is_usual: bool) -> "Numbers":
        """Take the decimal mark from those cells that can be read in one way only."""
        votes: Counter[DecimalMark] = Counter()
        for cell in () if given else cells:
            if isinstance(cell, str) and not cell.isdigit() and (match := _undressed(cell)):
                readings = _readings(match["digits"].strip())
                if len(readings) == 1:
                    votes[readings[0]] += 1
                    if votes.total() == 1000:
                        break
        settled = votes.most_common(1)[0][0] if votes["point"] != votes["comma"] else None
        return cls(given or settled, point_is_usual)

    def __call__(self, cell: Any) -> float:
        """Return a cell's number, or raise an error that quotes the cell."""
        if type(cell) is str:
            plain = cell.isdecimal() or (self.decimal == "point" and _PLAIN.fullmatch(cell))
            number = float(cell) if plain else self._parse(cell)
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            number = cell if isinstance(cell, float) else float(str(cell))
        else:
            raise InputError("is empty" if cell is None else f"is '{cell}', which is not a number")
        if not math.isfinite(number):
            raise InputError(f"is '{str(cell)[:40]}', which is not a finite number")
        return number

    def all_plain(self, cells: Sequence[Any]) -> Array | None:
        """Return a column's numbers at once if all are numbers or bare digits, as in most large files."""
        faces_value = self.decimal == "point" or (self.decimal is None and self.point_is_usual)
        try:
            if type(cells[0]) is not str:
                values = np.array(cells, float) if set(map(type, cells)) <= {int, float} else None
            elif re.fullmatch("[0-9]+", digits := "".join(cells)):
                values = np.fromstring(" ".join(cells), np.int64, sep=" ")  # eight times as fast as floats
            else:
                values = np.array(cells, float) if faces_value and re.fullmatch("[0-9.]*", digits) else None
        except (TypeError, ValueError, OverflowError):
            return None
        is_whole_column = values is not None and len(values) == len(cells) and (np.abs(values) < 1e15).all()
        return np.asarray(values, float) if is_whole_column else None

    def _parse(self, text: str) -> float:
        if text.startswith("="):
            raise InputError(
                f"is the formula '{text[:40]}', which was never calculated; open the file in a spreadsheet and save it"
            )
        if not (match := _undressed(text)) or not any(map(str.isdigit, digits := match["digits"].strip())):
            raise InputError(f"is '{text[:40]}', which is not a number" if text.strip() else "is empty")
        readings = _readings(digits)
        if self.decimal is None and _EITHER.fullmatch(digits) and not ("." in digits and self.point_is_usual):
            raise InputError(
                f"is '{text}', which could have a decimal mark or a thousands separator; "
                "say which mark the file uses with `decimal` (--decimal point or comma)"
            )
        mark = self.decimal or next(iter(readings), "point")
        if mark not in readings:
            raise InputError(f"is '{text}', which is not a number with the decimal {mark} that the file uses")
        separator = "." if mark == "point" else ","
        number = float(re.sub(rf"[^\d{separator}]", "", digits).replace(",", ".") + (match["exponent"] or ""))
        if match["open"] or match["inner"] or match["sign"] == "-":
            number = -number
        return Proportion(number / (100 if match["unit"] == "%" else 1000)) if match["unit"] else number


def age_band(cell: Any) -> tuple[int, float] | None:
    """Return the first and last age of 65, "40-44", "110+" or "<1"; None if the cell is no age."""
    text = str(cell).strip().lower().removeprefix("'")
    if re.fullmatch(r"\d(?:\.\d+)?e\+?0*[0-2]", text):
        text = f"{float(text):.6f}"
    number = r"(\d{1,3})(?:[.,]0*)?"
    if match := re.fullmatch(rf"(?:age\s*)?{number}\s*(?:years?|yrs?)?\s*(?:\*+|\[\w+\]|[¹²³†])?", text):
        return int(match[1]), int(match[1])
    if match := re.fullmatch(
        rf"{number}\s*(?:years?\s*)?(?:\+|(?:and|&|or) (?:over|older|above|more))|(?:>=|≥)\s*{number}", text
    ):
        return int(match[1] or match[2]), math.inf
    if match := re.fullmatch(rf"{number}\s*(?:-|–|to)\s*{number}(?: years)?", text):
        return int(match[1]), int(match[2])
    if match := re.fullmatch(r"\[(\d{1,3}), ?(\d{1,3})\)", text):  # as R and pandas cut them
        return int(match[1]), int(match[2]) - 1
    if match := re.fullmatch(rf"(?:<|under)\s*{number}", text):
        return 0, int(match[1]) - 1
    return None
