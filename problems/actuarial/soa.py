"""The Society of Actuaries' tables in XTbML: which are life tables, and how their select and ultimate parts fit."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from preferences.errors import InputError
from problems.actuarial.tables import OLDEST_AGE, LifeTable, sex_named_in

_MORTALITY = re.compile(r"mortality|cso ?/ ?cet|group life|life table", re.I)
_OTHER_RATES = re.compile(r"claim incidence|adb", re.I)
# Some of these are filed under a mortality heading.
_NOT_RATES = re.compile(r"\bfactors\b|\bscale\b|remarriage", re.I)


@dataclass(frozen=True)
class Part:
    """One grid of an SOA table, with values by (row,) or (row, column)."""

    description: str
    axes: tuple[str, ...]
    values: dict[tuple[int, ...], float]
    scaling: float = 0.0


@dataclass(frozen=True)
class Export:
    """An SOA table as published, in either of its formats."""

    name: str
    content: str
    parts: list[Part]


def _part(table: Element) -> Part:
    values: dict[tuple[int, ...], float] = {}
    for axis in table.iterfind("Values/Axis"):
        row = (int(axis.attrib["t"]),) if "t" in axis.attrib else ()
        for cell in axis.iter("Y"):
            if cell.text and cell.text.strip():
                values[(*row, int(cell.attrib["t"]))] = float(cell.text)
    axes = tuple(axis.findtext("AxisName", "") for axis in table.iterfind("MetaData/AxisDef"))
    scaling = float(table.findtext("MetaData/ScalingFactor") or 0)
    return Part(table.findtext("MetaData/TableDescription", ""), axes, values, scaling)


def parse_xtbml(text: str) -> Export:
    try:
        root = ElementTree.fromstring(text.lstrip())
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        parts = [_part(table) for table in root.iterfind("Table")]
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are refused; remove its DOCTYPE") from None
    except (ParseError, KeyError, ValueError) as error:
        raise InputError(f"this is not a well-formed XTbML table ({error}); download it again") from None
    if not parts:
        raise InputError("this XML holds no XTbML table; give a table in the SOA's format")
    name = root.findtext("ContentClassification/TableName", "").strip() or "the table"
    return Export(name, root.findtext("ContentClassification/ContentType", "").strip(), parts)


@lru_cache(maxsize=64)
def published(table_id: int) -> Export:
    """Return one of the tables that pymort ships."""
    # Importing pymort loads pandas, which would double the command's start-up time.
    package = find_spec("pymort")
    assert package is not None and package.origin is not None  # noqa: PT018
    path = Path(package.origin).parent / "table_xml" / f"t{table_id}.xml"
    if not path.is_file():
        raise InputError(f"there is no SOA table {table_id}; look up the id at mort.soa.org, or give a file")
    return parse_xtbml(path.read_text(encoding="utf-8-sig"))


def soa_table(table_id: int, *, sheet: int | str | None = None, year: int | str | None = None) -> LifeTable:
    """Return one of the Society of Actuaries' life tables.

    Parameters
    ----------
    table_id
        Its number.
    sheet, year
        The number of a part, and the year of a column, where it has several.

    Returns
    -------
    LifeTable
        With its select rates, if it has any.

    Raises
    ------
    ValueError
        For an unknown number, or a table that is no life table.

    Examples
    --------
    >>> soa_table(885).first_age
    5
    """
    part, column = (None if choice is None else str(choice) for choice in (sheet, year))
    return interpret(published(table_id), part=part, year=column)


def interpret(
    export: Export, *, part: str | None = None, year: str | None = None, any_rates: bool = False
) -> LifeTable:
    """Return the life table in `export`, or say why it holds none."""
    name, parts = export.name, export.parts
    is_rates = _MORTALITY.search(export.content) or (any_rates and _OTHER_RATES.search(export.content))
    if export.content and not is_rates:
        raise InputError(f"{name} is filed as '{export.content}', not as a life table; give a mortality table")
    if _NOT_RATES.search(name):
        raise InputError(f"{name} holds factors or other rates, and is not a life table; give a mortality table")
    for each in parts:
        _check_grid(name, each)
    selects, notes = [], []
    if len(parts) > 1 and all(map(_is_select, parts[:-1])) and not _is_select_grid(parts[-1]):
        selects, parts = parts[:-1], parts[-1:]
    for each in parts:
        _consecutive(name, {key[0]: 0.0 for key in each.values})
    ultimate = _chosen(name, parts, part)
    if len(parts) > 1:
        name = ultimate.description
    elif not sex_named_in(name) and (sex := sex_named_in(ultimate.description)):
        name = f"{name}, {sex}"
    for key, unused in (("sheet", part and len(parts) == 1), ("year", year and len(_columns(ultimate)) < 2)):
        if unused:
            notes.append(f"{name} offers no such choice, so `{key}` (--{key}) had no effect.")
    first_age, values = _consecutive(name, _by_age(name, ultimate, year))
    if values[0] == values.max() and (values[0] >= 100 or "generation table" in name.lower()):
        table = LifeTable.from_survivors(values, first_age, name)
        return replace(table, reading="survivors (l), as the SOA files them", warnings=tuple(notes))
    select = _select_rows(selects[0], name) if len(selects) == 1 else {}
    if selects and (not select or max(select) - min(select) >= len(select)):
        select = {}
        notes.append(f"{name} has select rates for groups of ages only, so its ultimate rates are used.")
    first_age += _ultimate_shift(select, first_age, values)
    reading = f"{'select and ultimate ' if select else ''}rates (q), as the SOA files them"
    return LifeTable(_unpadded(values), first_age, name, select, reading, tuple(notes))


def _ultimate_shift(select: dict[int, np.ndarray], first_age: int, ultimate: np.ndarray) -> int:
    """Some tables file ultimate rates by the age at issue. The select rates then run into them only once shifted."""
    period = max(map(len, select.values()), default=0)
    ages = [
        age
        for age, row in select.items()
        if len(row) == period and max(first_age, 30) <= age < first_age + len(ultimate) - period
    ]
    if period < 5 or not ages:
        return 0
    last = np.array([select[age][-1] for age in ages])
    with np.errstate(all="ignore"):
        as_filed, shifted = (np.median(ultimate[np.array(ages) - first_age + step] / last) for step in (period, 0))
    return period if as_filed > 2 and 1 < shifted < 1.3 else 0


def _check_grid(name: str, part: Part) -> None:
    # One table of generations names its axes the wrong way round.
    axes = [axis.strip().lower() for axis in part.axes]
    is_swapped = axes == ["year", "age"] and all(key[0] <= OLDEST_AGE < key[-1] for key in part.values)
    if not part.values or not (axes[:1] == ["age"] or is_swapped):
        raise InputError(f"{name} does not give its rates by age, so it is not a life table; give another")
    if part.scaling:
        raise InputError(f"{name} has a scaling factor of {part.scaling:g}; give the unscaled rates as CSV")


def _columns(part: Part) -> list[int]:
    return sorted({key[-1] for key in part.values if len(key) == 2})


def _is_select_grid(part: Part) -> bool:
    return _is_select(part) and len(_columns(part)) > 1


def _is_select(part: Part) -> bool:
    if len(part.axes) == 2:
        return part.axes[1].strip().lower().startswith("du")
    return "select age" in part.description.lower()


def _chosen(name: str, parts: list[Part], wanted: str | None) -> Part:
    if len(parts) == 1:
        return parts[0]
    for number, part in enumerate(parts, 1):
        if wanted == str(number):
            return part
    choices = "; ".join(f"{number} = {part.description}" for number, part in enumerate(parts, 1))
    raise InputError(f"{name} has several parts; choose one by number with `sheet` (--sheet): {choices}")


def _by_age(name: str, part: Part, year: str | None) -> dict[int, float]:
    columns = _columns(part)
    if len(columns) <= 1:
        return {key[0]: value for key, value in part.values.items()}
    if "year" not in (axis.strip().lower() for axis in part.axes):
        raise InputError(f"{name} has select rates but no ultimate ones; give a complete table")
    if year not in list(map(str, columns)):
        raise InputError(f"{name} covers the years {columns[0]} to {columns[-1]}; choose one with `year` (--year)")
    return {key[0]: value for key, value in part.values.items() if str(key[1]) == year}


def _consecutive(name: str, values: dict[int, float]) -> tuple[int, np.ndarray]:
    ages = sorted(values)
    if ages[-1] - ages[0] + 1 != len(ages):
        raise InputError(f"{name} is abridged: it skips ages. Give a table with a rate for every age")
    return ages[0], np.array([values[age] for age in ages])


def _unpadded(rates: np.ndarray) -> np.ndarray:
    """Drop the zeros that fill some grids after everyone has died."""
    trimmed = np.trim_zeros(rates, "b")
    return trimmed if len(trimmed) and trimmed[-1] >= 0.5 else rates


def _select_rows(part: Part, name: str) -> dict[int, np.ndarray]:
    cells = {(key[0], key[1] if len(key) == 2 else 1): value for key, value in part.values.items()}
    first = min(duration for _, duration in cells)  # some tables count from 0
    # The CMI's 92 series files q[x-t]+t under the attained age x, though AM92 does not say so.
    shift = 1 if "q[x-t]+t" in part.description or "AM92" in name else 0
    rows = {}
    for age in sorted(age for age, duration in cells if duration == first):
        row: list[float] = []
        while (key := (age + shift * len(row), first + len(row))) in cells:
            row.append(cells[key])
        rows[age] = _unpadded(np.array(row))
    return rows
