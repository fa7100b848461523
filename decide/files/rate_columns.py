"""Rates by age in columns: plain files, and those of the HMD, the ONS and the SSA."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise

from decide.files.choices import AGE, SEX, YEAR, choose, rows_with, sex_label, year_label
from decide.files.numbers import Decimal, age_band, in_unit, is_blank
from decide.files.sheets import Headed, Rows, Sheet, cell_at, find_header, is_empty, label
from problems.actuarial import LifeTable
from problems.actuarial.tables import OLDEST_AGE, parse_sex, sex_named_in

_UNITS = {
    r"(?:per|x) ?(?:100000|100k)": 1e5,
    r"(?:per|x) ?10000": 1e4,
    r"(?:per|pro|x) ?(?:mille?|mil|thousand|1000)|1000(?= ?q)|(?:(?<=qx )|(?<=q ))1000": 1e3,
    r"per ?cent|pct|per 100": 1e2,
}
_SEXES = r"males?|females?|men|women|man|woman|m|f|total|both(?: sexes)?|persons|unisex"
_KINDS = {
    "q": r"1?q ?x?|(?:death )?probability(?: of (?:death|dying))?(?: q ?x?)?|(?:mortality(?: rate)?|rate)(?: q ?x?)?",
    "l": r"l ?x?|(?:number of )?(?:survivors|lives)(?: l ?x?)?|number (?:alive|surviving)",
}
_OTHER_RATES = r"w ?x?|q ?c|(?:incidence|diagnosis|cause)(?: rate)?"


@dataclass(frozen=True)
class Selection:
    """Which table of a source is meant. With `any_rates` it need not be a life table."""

    sex: str | None = None
    year: str | None = None
    sheet: str | None = None
    column: str | None = None
    decimal: Decimal | None = None
    any_rates: bool = False


@dataclass(frozen=True)
class _Column:
    index: int
    kind: str
    sex: str
    unit: float | None


def unit_in(text: str) -> tuple[float | None, str]:
    """Return the divisor that a label states, and the label without it."""
    for pattern, unit in _UNITS.items():
        if match := re.search(rf"(?:\bin )?(?<!\d)(?:{pattern})(?!\d)", text):
            return unit, " ".join((text[: match.start()] + " " + text[match.end() :]).split())
    return None, text


def table_in_columns(sheets: list[Sheet], selection: Selection) -> LifeTable:
    """Return the selected table of a file that has a column of ages."""
    sheet, year = selection.sheet, selection.year
    if sheet is None and year is not None and any(label(each.title) == label(year) for each in sheets):
        sheet, year = year, None
    if sheet is None and selection.sex is not None:
        sheet = next((each.title for each in sheets if sex_label(each.title) == sex_label(selection.sex)), None)
    values = rf".*\b(?:\d*{_KINDS['q']}|1000q ?x?|{_KINDS['l']}|{_SEXES}|{_OTHER_RATES})\b.*"
    wanted = {"q or l": values} if selection.column is None else {selection.column: re.escape(label(selection.column))}
    headed = find_header(sheets, {"age": AGE, **wanted}, sheet)
    age = next(index for index, text in enumerate(headed.labels) if re.fullmatch(AGE, text))
    headed = _with_second_row(headed)
    column = _value_column(headed, selection)
    # Side by side, each sex may have its own column of ages.
    age = max((i for i, text in enumerate(headed.labels[: column.index]) if re.fullmatch(AGE, text)), default=age)
    rows = headed.data_rows(age, age_band, "give a whole age, such as 65 or 110+")
    year_column = headed.column(YEAR, "year")
    if year is not None and year_column is None and label(year) not in label(headed.title + " " + headed.sheet.title):
        raise ValueError(f"{headed.sheet.file} has no column of years and does not name {year}; leave `year` out")
    rows = rows_with(headed, rows, year_column, "year", year, year_label)
    rows = rows_with(headed, rows, headed.column(SEX, "sex"), "sex", selection.sex, sex_label)
    return _table(headed, rows, age, column, selection)


def _with_second_row(headed: Headed) -> Headed:
    """Join a header of two rows, such as Males and Females over mx and qx, or q over its unit."""
    line, lower = next(headed.body(), (0, []))
    words = [str(cell).strip() for cell in lower if not is_blank(cell)]
    if is_empty(lower[1:]) or any(age_band(word) or not re.search(r"[^\W\deE]|[%‰]", word) for word in words):
        return headed
    header, upper = [], ""
    for column in range(max(len(headed.header), len(lower))):
        own, below = (str(cell_at(row, column) or "").strip() for row in (headed.header, lower))
        upper = own or upper  # a merged cell spans the columns to its right
        header.append(own if re.fullmatch(AGE, label(own)) or not below else f"{upper} {below}")
    return Headed(headed.sheet, [*headed.above, *[[]] * (line - 1 - len(headed.above))], header)


def _unit_in_title(title: str) -> float | None:
    """A title's unit counts only if it is said of the rates, and not of interest or of the radix."""
    said = re.search(
        r"(?<!interest )\b(?:rates?|q ?x?|probabilit\w+|mortality) (?:are )?(?:in )?(per ?\w+)", label(title)
    )
    return unit_in(said[1])[0] if said else None


def _value_column(headed: Headed, selection: Selection) -> _Column:
    columns, group = [], ""
    groups = next((row for row in reversed(headed.above) if any(parse_sex(label(cell)) for cell in row)), [])
    for index, text in enumerate(headed.labels):
        if heading := label(cell_at(groups, index)):
            group = sex_label(heading) if re.fullmatch(_SEXES, heading) else ""
        unit, text = unit_in(text)
        # A lone m is the central rate, unless there is an f beside it.
        sex = re.search(rf"\b(?:{_SEXES})\b", text) if text not in ("m x", "m") or "f" in headed.labels else None
        rest = " ".join((text[: sex.start()] + text[sex.end() :]).split()) if sex else text
        kind = next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, rest)), None)
        if str(headed.header[index]).strip() in ("Lx", "L(x)") and {"lx", "l(x)"} & set(map(str, headed.header)):
            kind = None  # person-years
        if (sex and not rest) or (selection.any_rates and re.fullmatch(_OTHER_RATES, rest)):
            kind = "q"
        if selection.column is not None:
            kind = (kind or "q") if headed.labels[index] == label(selection.column) else None
        if kind:
            columns.append(_Column(index, kind, sex_label(sex[0]) if sex else group, unit))
    name = headed.sheet.file
    if not columns:
        raise ValueError(f"{name} has no column of q or l; name it so, or choose one with `column` (--column)")
    if len(set(sexes := [each.sex for each in columns])) > 1:
        chosen = choose(name, "sex", sexes, selection.sex and sex_label(selection.sex))
        columns = [each for each in columns if each.sex == chosen]
    columns = [each for each in columns if each.kind == "q"] or columns
    if len(columns) > 1:
        names = ", ".join(str(headed.header[each.index]) for each in columns)
        raise ValueError(f"{name} has several columns of rates; choose one with `column` (--column): {names}")
    return columns[0]


def _table(headed: Headed, rows: Rows, age: int, column: _Column, selection: Selection) -> LifeTable:
    name = headed.sheet.file
    bands = sorted(((age_band(row[age]) or (0, 0), line, row) for line, row in rows), key=lambda entry: entry[:2])
    # Beside a longer column, a shorter one ends in empty cells.
    while len(bands) > 1 and is_blank(cell_at(bands[-1][2], column.index)):
        bands.pop()
    numbers = headed.sheet.numbers((cell for _, _, row in bands for cell in row), selection.decimal)
    unit = column.unit or _unit_in_title(headed.title) or 1.0
    values = []
    spans = _spans(headed, [band for band, _, _ in bands], [line for _, line, _ in bands], age, selection.any_rates)
    for (_, line, row), span in zip(bands, spans, strict=True):
        value = headed.number(numbers, line, row, column.index)
        values += [value if column.kind == "l" else in_unit(value, unit)] * span
    sex = column.sex or sex_named_in(headed.title + " " + headed.sheet.title)
    named = f"{name} ({sex})" if sex in ("male", "female") and sex_named_in(name) != sex else name
    return (LifeTable.from_survivors if column.kind == "l" else LifeTable)(values, bands[0][0][0], named)  # type: ignore[arg-type]


def _spans(headed: Headed, bands: list[tuple[int, float]], lines: list[int], age: int, any_rates: bool) -> list[int]:
    """How many ages each row stands for. Only rates other than a life table's may come in bands."""
    name, spans = headed.sheet.file, []
    starts_only = any_rates and headed.labels[age].endswith("from")
    for ((first, last), (following, _)), line in zip(pairwise(bands), lines[1:], strict=True):
        if following == first:
            raise ValueError(
                f"{name}, row {line}: age {first} comes twice; keep one table, or add a sex or year column"
            )
        # American tables write the year of age from 0 to 1 as 0-1.
        in_one_year = following == first + 1 and last <= following
        if not (in_one_year or starts_only or (any_rates and following == last + 1)):
            raise ValueError(f"{name}, row {line}: age {following} follows {first}; give a row for every age")
        spans.append(following - first)
    first, last = bands[-1]
    last = math.inf if starts_only else last
    return [*spans, max(int(min(last, OLDEST_AGE)) - first + 1, 1) if any_rates else 1]
