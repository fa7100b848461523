"""Life settlement tapes: spreadsheets with a row for each policy."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from decide.files.cells.headers import Headed, find_header
from decide.files.cells.numbers import DecimalMark, Numbers, Proportion, in_unit, is_blank
from decide.files.cells.rectangles import in_letters, is_shifted
from decide.files.cells.sheets import Row, Rows, candidate_sheets, cell_at, column_named, is_empty, label
from decide.files.cells.text import MEGABYTE
from decide.files.tables.choices import AGE, SEX
from preferences.arrays import Array
from preferences.errors import InputError
from problems.actuarial import LifeTable
from problems.actuarial.market import Life, life_of, vbt_table
from problems.actuarial.multipliers import Statistic, unreachable
from problems.actuarial.tables import parse_sex
from problems.tape import Lives, Policies

Tables: TypeAlias = LifeTable | Mapping[str, LifeTable]
LARGEST_TAPE = 500 * MEGABYTE
_SAMPLE = 20_000  # rows that may show the decimal mark
_MONEY = "(?: (?:usd|eur|gbp|pln|brl|chf|cad|aud))?"
_EXPECTANCY = r"(?:life ?expectancy|le) ?(?:in )?months"
_PARTNER = "(?:partner|spouse|second insured)"
_COLUMNS = {
    "id": r"(?:policy )?id|policy (?:no|number)",
    "benefit": rf"(?:(?:net )?(?:death )?benefit|face(?: value| amount)?){_MONEY}",
    "premium": rf"(?:annual |yearly )?premium{_MONEY}",
    "age": AGE,
    "life_expectancy_months": _EXPECTANCY,
    "sex": SEX,
    "smoker": r"smoker(?: y n| status)?|smoking(?: status)?|tobacco",
    "price": rf"(?:asking |purchase )?price{_MONEY}",
    "term_years_left": r"(?:term years|years of term) (?:left|remaining)|remaining term years",
    "loan": rf"(?:policy |outstanding )?loan(?: balance| amount)?{_MONEY}",
    "loan_rate": r"(?:policy )?loan (?:interest )?rate(?: percent)?",
    "partner_age": rf"{_PARTNER} age|age 2",
    "partner_life_expectancy_months": rf"{_PARTNER} {_EXPECTANCY}|{_EXPECTANCY} 2",
    "partner_sex": rf"{_PARTNER} (?:sex|gender)|(?:sex|gender) 2",
    "partner_smoker": rf"{_PARTNER} (?:smoker|tobacco)|smoker 2",
}
_REQUIRED = ("id", "benefit", "premium", "age", "life_expectancy_months", "sex", "smoker")
_WORDS = ("id", "sex", "smoker", "partner_sex", "partner_smoker")
_SCHEDULED = (
    rf"(?:annual |yearly )?premium ?(?:year|yr|y)? ?(\d{{1,4}}){_MONEY}|(?:year|yr) ?(\d{{1,4}}) premium{_MONEY}"
)
_SMOKER = {
    True: r"y|yes|true|t|1(?: 0)?|s|sm|smoker|tobacco",
    False: r"n|no|false|f|0(?: 0)?|ns|non ?smoker|non ?tobacco|never",
}


@dataclass(frozen=True)
class Chunk:
    """Some rows of a tape as columns, one for each of the header's. `overflow` holds any cells past those."""

    lines: Sequence[int]
    columns: list[Sequence[Any]]
    overflow: dict[int, Row]

    @classmethod
    def of(cls, numbered: Iterable[tuple[int, Row]], width: int, padded: int) -> "Chunk":
        """Turn numbered rows into columns. No row is kept, since many live lists keep the garbage collector busy.

        Rows may be `padded` to that length with empty cells; a longer one has shifted.
        """
        lines: list[int] = []
        cells, overflow = [], {}
        for line, row in numbered:
            if len(row) != width:
                if len(row) > padded or not is_empty(row[width:]):
                    overflow[len(lines)] = row[width:]
                row = (row + [None] * width)[:width]
            lines.append(line)
            cells += row
        return cls(lines, [cells[column::width] for column in range(width)], overflow)


@dataclass(frozen=True)
class ParsedChunk:
    """A chunk's good rows as `policies`, at the positions `good`, and the reasons of the rest.

    `reworded` holds, by column, the numbers that were not written as bare digits.
    """

    policies: Policies
    good: Array
    errors: dict[int, str]
    reworded: dict[int, Array]


@dataclass(frozen=True)
class TapeLayout:
    """How to read the rows of one tape. Small, so that it can travel with a chunk."""

    #: The column of each key that the tape has. Those of a schedule are premium_1, premium_2 and so on.
    at: dict[str, int]
    #: Whether a cell past the header shows that the row's cells have shifted, as in text but not in a workbook.
    can_shift: bool
    numbers: Numbers
    #: One table for all lives, or one for each sex; by default the 2015 VBT.
    table: Tables | None
    statistic: Statistic
    #: What the header divides the loan's rate by.
    rate_unit: float = 1.0

    @property
    def numeric(self) -> list[int]:
        """The columns of sums and times."""
        return [column for key, column in self.at.items() if key not in (*_WORDS, "loan_rate")]

    def parse(self, chunk: Chunk) -> ParsedChunk:
        """Read a column at a time. A row's reason is its first fault."""
        return _ChunkParser(self, chunk).parsed()


class _ChunkParser:
    def __init__(self, columns: TapeLayout, chunk: Chunk) -> None:
        self.columns, self.chunk = columns, chunk
        shifted = "the row has more cells than the header; put quotes around numbers and names with commas"
        pushed = [at for at, cells in chunk.overflow.items() if is_shifted(cells) or is_empty(cells)]
        self.errors = dict.fromkeys(pushed if columns.can_shift else (), shifted)
        self.reworded: dict[int, Array] = {}

    def parsed(self) -> ParsedChunk:
        benefit, premiums = self.numbers("benefit"), self.premiums()
        price, term, loan, loan_rate = (
            self.numbers(key, optional=True) for key in ("price", "term_years_left", "loan", "loan_rate")
        )
        self.refuse("benefit", benefit, benefit <= 0, "an amount above 0")
        self.refuse("price", price, price <= 0, "an amount above 0, or leave it empty")
        self.refuse(
            "term_years_left", term, term < 1 / 24, "the years of cover that are left, or leave it empty for whole life"
        )
        self.refuse("loan", loan, (loan < 0) | (loan >= benefit), "an amount from 0 to below the benefit")
        self.refuse("loan_rate", loan_rate, (loan_rate < 0) | (loan_rate >= 1), "a rate such as 0.06 or 6%")
        self.refuse_split_prices(price, benefit)
        insured, partner = self.lives(""), self.lives("partner_")
        good = np.delete(np.arange(len(benefit)), list(self.errors))
        policies = Policies(
            Lives(insured.kinds, insured.which[good], insured.months[good]),
            Lives(partner.kinds, partner.which[good], partner.months[good]),
            benefit[good],
            premiums[good],
            price[good],
            np.where(np.isnan(term), np.inf, np.round(12 * np.minimum(term, 1000)))[good],
            np.nan_to_num(loan[good]),
            np.nan_to_num(loan_rate[good]),
        )
        return ParsedChunk(policies, good, self.errors, self.reworded)

    def refuse(self, name: str, values: Array, wrong: Array, mend: str) -> None:
        for i in np.flatnonzero(wrong).tolist():
            self.errors.setdefault(i, f"{name} is {'empty' if np.isnan(values[i]) else f'{values[i]:g}'}; give {mend}")

    def refuse_split_prices(self, price: Array, benefit: Array) -> None:
        """An unquoted 400,000 may leave its last digits in an empty column, so that the row seems whole."""
        after = self.columns.at.get("price", len(self.chunk.columns)) + 1
        if self.columns.can_shift and after < len(self.chunk.columns) and after not in self.columns.at.values():
            for i in np.flatnonzero((price < 1000) & (100 * price < benefit)).tolist():
                if re.fullmatch(r"\d{3}(?:\.\d+)?", str(self.chunk.columns[after][i])):
                    self.errors.setdefault(
                        i, "price seems to be split at a comma; put quotes around numbers with commas"
                    )

    def cells(self, name: str) -> Sequence[Any]:
        return self.chunk.columns[self.columns.at[name]] if name in self.columns.at else [None] * len(self.chunk.lines)

    def numbers(self, name: str, *, optional: bool = False) -> Array:
        """NaN for a cell that is missing or at fault."""
        if name not in self.columns.at:
            return np.full(len(self.chunk.lines), np.nan)
        cells, is_rate = self.cells(name), name == "loan_rate"
        if not is_rate and (plain := self.columns.numbers.all_plain(cells)) is not None:
            return plain
        values = np.full(len(cells), np.nan)
        for i, cell in enumerate(cells):
            if optional and is_blank(cell):
                continue
            try:
                if isinstance(number := self.columns.numbers(cell), Proportion) and not is_rate:
                    raise InputError(f"is {number:.4%}; give it in full, not as a percentage")
                values[i] = in_unit(number, self.columns.rate_unit) if is_rate else number
            except InputError as error:
                self.errors.setdefault(i, f"{name} {error}")
        if not is_rate:
            self.reworded[self.columns.at[name]] = values
        return values

    def premiums(self) -> Array:
        """A column for each year. `premium` stands for an empty first year, and the last year given continues."""
        years = [self.numbers(key, optional=True) for key in self.columns.at if key.startswith("premium_")]
        level = self.numbers("premium", optional=bool(years))
        if "premium_1" in self.columns.at:
            years[0] = np.where(np.isnan(years[0]), level, years[0])
        else:
            years.insert(0, level)
        given = np.column_stack(years)
        later = np.flip(np.logical_or.accumulate(np.flip(~np.isnan(given), axis=1), axis=1), axis=1)
        for year, premium in enumerate(given.T):
            name = f"premium_{year + 1}" if len(years) > 1 else "premium"
            is_gap = np.isnan(premium) & (later[:, year] | (year == 0))
            self.refuse(name, premium, is_gap | (premium < 0), "a yearly amount of 0 or more")
            if year:
                given[:, year] = np.where(np.isnan(premium), given[:, year - 1], premium)
        return given

    def lives(self, prefix: str) -> Lives:
        """The insured's, or with a prefix the partner's, which a row may lack."""
        age, months = (self.numbers(prefix + key, optional=bool(prefix)) for key in ("age", "life_expectancy_months"))
        present = ~(np.isnan(age) & np.isnan(months))
        if not present.any():
            return Lives([], np.full(len(age), -1), months)
        self.refuse(f"{prefix}age", age, present & ((age != np.floor(age)) | (age < 0)), "the age in whole years")
        self.refuse(f"{prefix}life_expectancy_months", months, present & np.isnan(months), "it with the age")
        keys = self.cells(f"{prefix}sex"), self.cells(f"{prefix}smoker"), np.nan_to_num(age, nan=-1).tolist()
        index: dict[Life, int] = {}
        found, reasons = {}, {}
        for key in dict.fromkeys(zip(*keys, strict=True)):
            try:
                life = life_of(_table_for(self.columns.table, *key[:2]), int(key[2]), self.columns.statistic)
                found[key] = index.setdefault(life, len(index))
            except InputError as error:
                found[key], reasons[key] = -1, prefix + str(error)
        which = np.fromiter(map(found.__getitem__, zip(*keys, strict=True)), int, len(age))
        for i in np.flatnonzero(present & (which < 0)).tolist():
            self.errors.setdefault(i, reasons[keys[0][i], keys[1][i], keys[2][i]])
        shortest, longest = np.array([*(life.reach for life in index), (0, np.inf)])[which].T
        for i in np.flatnonzero((months <= shortest) | (months > longest)).tolist():
            self.errors.setdefault(i, prefix + unreachable(months[i], shortest[i], longest[i]))
        return Lives(list(index), which, months)


def _table_for(given: Tables | None, sex: Any, smoker: Any) -> LifeTable:
    if isinstance(given, LifeTable):
        return given
    if (known := parse_sex(label(sex))) is None:
        raise InputError(f"sex is '{sex or ''}'; give M or F")
    if given is not None:
        return given[known]
    smokes = next((answer for answer, form in _SMOKER.items() if re.fullmatch(form, label(smoker))), None)
    if smokes is None:
        raise InputError(f"smoker is '{smoker or ''}'; give yes or no")
    return vbt_table(known, smokes)


@dataclass(frozen=True)
class Tape:
    headed: Headed
    columns: TapeLayout
    #: The lines of prose below the last policy, once all rows have been read.
    footnotes: list[str] = field(default_factory=list)

    @cached_property
    def _repeated(self) -> set[int]:
        """A life or a term that is merged over several policies is each one's. A sum may be their total."""
        sums = ("id", "benefit", "premium", "price", "loan")
        return {column for key, column in self.columns.at.items() if re.sub(r"_\d+$", "", key) not in sums}

    def warnings(self) -> list[str]:
        headed, found = self.headed, list(self.headed.sheet.remarks)
        used = set(self.columns.at.values())
        merges = [each for each in headed.merges if used & set(range(each[1], each[3] + 1))]
        for is_repeated, what in {True: "each of their rows", False: "their first cell alone"}.items():
            if named := [in_letters(each) for each in merges if (each[1] in self._repeated) == is_repeated]:
                found.append(
                    f"The merged cells {', '.join(named[:10])}{', …' * (len(named) > 10)} are taken for {what}."
                )
        own = range(headed.span.start, headed.span.stop)
        if apart := [headed.columns[at].described() for at in sorted(used) if at not in own]:
            found.append(f"{' and '.join(apart)} stands apart from the table, but is read as part of it.")
        if self.columns.rate_unit != 1 and headed.sheet.file.lower().endswith(".xls"):
            found.append(
                "An xls does not show its percent formats, so a loan rate that is shown as 6% is read as 0.06%."
            )
        return found

    def chunks(self, size: int) -> Iterator[Chunk]:
        rows, width = self._rows(), len(self.headed.header)
        # Some programs end every row with a delimiter. A single row cannot show that.
        lengths = [len(row) for _, row in islice(self.headed.body(), 50) if len(row) >= width]
        padded = min(lengths) if len(lengths) > 1 else width
        while (chunk := Chunk.of(islice(rows, size), width, padded)).lines:
            yield chunk

    def _rows(self) -> Iterator[tuple[int, Row]]:
        """Prose is held back: it is a bad row if a policy follows, and a footnote if none does."""
        held: Rows = []
        for numbered in self.headed.body(self._repeated):
            row = numbered[1]
            if (len(row) < 4 or not row[3]) and _is_prose(row):
                held.append(numbered)
                continue
            if held:
                yield from held
                held.clear()
            yield numbered
        self.footnotes[:] = [f"row {line}" for line, _ in held]


def _is_prose(row: Row) -> bool:
    filled = [str(cell).strip() for cell in row if not is_blank(cell)]
    return (
        len(filled) <= 3
        and bool(re.search(r"^[#*]|:|\S\s+\S", "".join(filled[:1])))
        and not any(re.fullmatch(r"(?!(?:19|20)\d\d$)[\d.,]+", cell) for cell in filled)
    )


def open_tape(
    data: bytes,
    name: str,
    *,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    table: Tables | None = None,
    statistic: Statistic = "mean",
    names: Mapping[str, str] | None = None,
) -> Tape:
    """Find a tape's columns. `names` gives those that we would not know, by header or letter."""
    names = {label(key).replace(" ", "_"): column for key, column in (names or {}).items()}
    for key in names:
        if key not in _COLUMNS and not re.fullmatch(r"premium_[1-9]\d?", key):
            raise InputError(
                f"`map` (--map) has the key '{key}'; give some of {', '.join(_COLUMNS)}, or premium_1 and so on"
            )
    unneeded = {
        *names,
        *(["premium"] if "premium_1" in names else []),
        *(["smoker"] if table is not None else []),
        *(["sex"] if isinstance(table, LifeTable) else []),
    }
    required = {
        key: _COLUMNS[key] + (f"|{_SCHEDULED}" if key == "premium" else "") for key in _REQUIRED if key not in unneeded
    }
    # A column that is named by its letter cannot show which row is the header.
    required |= {
        f"'{column}'": re.escape(label(column)) for column in names.values() if not re.fullmatch("[A-Z]{1,2}", column)
    }
    mend = 'name a column with `map` (--map), as in "benefit=Face Amount"'
    any_header = {"a header": r".*[^\W\d].*", "columns": ".+"}
    headed = find_header(candidate_sheets(data, name, encoding), required or any_header, sheet, f"; or {mend}")
    at = {key: column_named(headed.columns, column, "map", name).index for key, column in names.items()}
    for key, pattern in _COLUMNS.items():
        if key not in names:
            # Our own name for a column goes before its synonyms, which a tape may use for something else.
            column = headed.column(label(key), key, mend)
            column = headed.column(pattern, key, mend) if column is None else column
            if column is not None and column not in at.values():
                at[key] = column
    # The columns of a schedule go last, in the order of their years.
    scheduled = sorted((int(key.removeprefix("premium_")), key) for key in names if key.startswith("premium_"))
    at |= {key: at.pop(key) for _, key in scheduled} or _schedule(headed, "premium" in at)
    rate_unit = 100.0 if "loan_rate" in at and "percent" in headed.labels[at["loan_rate"]] else 1.0
    columns = TapeLayout(at, headed.sheet.delimiter is not None, Numbers(None), table, statistic, rate_unit)
    sample = (cell_at(row, column) for _, row in islice(headed.body(), _SAMPLE) for column in columns.numeric)
    return Tape(headed, replace(columns, numbers=headed.sheet.numbers(sample, decimal)))


def _schedule(headed: Headed, has_level_premium: bool) -> dict[str, int]:
    """The columns of premiums by year. Calendar years, and years from 0, count from the first."""
    matches = {column: re.fullmatch(_SCHEDULED, text) for column, text in enumerate(headed.labels)}
    years = sorted((int(match[1] or match[2]), column) for column, match in matches.items() if match)
    if not years or (has_level_premium and len(years) == 1 and years[0][0] > 2):  # such as what was paid in 2023
        return {}
    first = 2 if has_level_premium and years[0][0] == 2 else 1
    if [year - years[0][0] for year, _ in years] != list(range(len(years))) or first < years[0][0] < 1900:
        found = ", ".join(str(year) for year, _ in years)
        raise InputError(
            f"{headed.sheet.file} has premiums for the years {found}; give one column for each year from 1 on"
        )
    return {f"premium_{first + at}": column for at, (_, column) in enumerate(years)}
