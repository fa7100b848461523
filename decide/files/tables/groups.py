"""The rows of one stratum or arm, among several survival curves that follow each other."""

import re
from collections import Counter
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import compress

from decide.files.cells.numbers import looks_numeric
from decide.files.cells.sheets import Column, Rows, cell_at, label
from decide.files.tables.choices import choose, filled_down, group_label, sex_label, signs_in
from decide.files.tables.points import CurvePoints
from preferences.errors import InputError


def group_meant(wanted: str, groups: Iterable[str]) -> str:
    """Return the label of the one group that has that name, those values of its factors, or the name but for a sign."""
    parts = [group_label(part) for part in re.split("[,;]", wanted)]
    ways: list[set[str]] = [set(), set(), set()]
    for group in set(groups):
        factors = re.split("[,;:](?=[^,;:]*=)", group)  # as in "arm=B, sex=F" and "Stratum 1: arm = B"
        values = [re.sub(".*(?<![<>!])=", "", factor) for factor in factors]
        names = [set(map(group_label, each)) for each in zip(factors, values, strict=True)]
        has_all = set(parts) <= set().union(*names) and sum(not each.isdisjoint(parts) for each in names) >= len(parts)
        is_exact = group_label(wanted) in (group_label(group), group_label(", ".join(values)))
        lacks_a_sign = not signs_in(wanted) and sex_label(wanted) == sex_label(" ".join(values))
        for way in compress(ways, (is_exact, has_all, lacks_a_sign)):
            way.add(group_label(group))
    found = next(filter(None, ways), set())
    return found.pop() if len(found) == 1 else group_label(wanted)


def rows_of_group(points: CurvePoints, named: list[Column], wanted: str | None, warnings: list[str]) -> Rows:
    """Return one group's rows: by the columns `named` for groups, the lines over the rows, or any columns of words."""
    data = points.only([each for each in points.rows if any(map(looks_numeric, each[1]))])
    sections, file, rows = points.sections(), points.sheet.file, data.rows
    lines, titles = [sections.get(line, "") for line, _ in rows], set(sections.values())
    if not (wanted or named or (len(titles) > 1 and all("=" in title for title in titles))):
        return points.rows
    worded = [each for each in points.columns if each not in named and not len(data.try_numbers(each))]
    columns = [filled_down(cell_at(row, each.index) for _, row in rows) for each in (*named, *worded)]
    together = [", ".join(f"factor={cell}" for cell in cells) for cells in zip(*columns, strict=True)]
    namings = [each for each in (*columns[: len(named)], lines, *columns[len(named) :], together) if any(each)]
    if not namings:
        raise InputError(f"{file} has no column named stage, group or arm; choose the rows with `where` (--where)")
    names, meant = namings[0], None
    if wanted:
        if len(own := [title for title in titles if _mentions(title, wanted)]) == 1 and not named:
            wanted = own[0]
        names = next((each for each in namings if group_meant(wanted, each) in map(group_label, set(each))), names)
        meant = group_meant(wanted, names)
    found = list(map(group_label, names))
    chosen, counts = choose(file, "group", list(filter(None, found)), meant), Counter(found)
    for at in [at for at, group in enumerate(found) if group and counts[group] == 1 and counts[chosen] > 1][:5]:
        if chosen in found[max(at - 1, 0) : at + 2] or get_close_matches(found[at], [chosen], 1, 0.75):
            warnings.append(
                f"Row {rows[at][0]} is alone in the group '{found[at]}', and was left out. Is it meant for '{chosen}'?"
            )
    return [row for row, group in zip(rows, found, strict=True) if group == chosen]


def _mentions(title: str, wanted: str) -> bool:
    return "=" not in title and f" {label(wanted)} " in f" {label(title)} " and signs_in(wanted) in signs_in(title)
