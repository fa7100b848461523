"""Ages in a column, whatever their decoration: 60, "60 Jahre", "Y60", "60–61" or "80 ou mais"."""

import html
import math
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

from decide.files.cells.numbers import age_band
from problems.actuarial.tables import OLDEST_AGE

#: The first and the last age; inf for an open band.
Band: TypeAlias = tuple[int, float]
_DECORATED = re.compile(r"([^\d;|\t]{0,14})(\d{1,3})(?:([^\d;|\t.,/]{1,20})(\d{1,3}))?([^\d;|\t%]{0,24})")


@lru_cache(maxsize=4096, typed=True)
def _parsed(cell: Any) -> tuple[Band | None, str]:
    """A cell's ages, and its words where they are glued to the number and so could be a slip."""
    if cell is None or len(text := html.unescape(html.unescape(str(cell))).strip().lower()) > 60:
        return None, ""
    if (band := age_band(text)) is not None:
        return (band if band[0] <= OLDEST_AGE else None), ""
    if not (match := _DECORATED.fullmatch(text)) or not re.search(r"[^\W\d_]|\+", text) or re.match(r"[-.,]\d", text):
        return None, ""
    before, first, _, last, after = match.groups()
    if re.search(r"<|lt$|\b(?:under|unter|less|moins|menos)\b", before.strip()):
        return (0, int(first) - 1), ""
    is_open = re.search(r"\+|>|ge$|\b(?:and|or|und|ou|et|y|o|e|en|i)\s+\w", before.strip() + " " + after)
    band = int(first), math.inf if is_open and not last else int(last or first)
    return (band if band[0] <= min(band[1], OLDEST_AGE) else None), after if after[:1].isalpha() else ""


def ages_in(cells: Iterable[Any]) -> list[Band | None]:
    """Return each cell's ages. Letters straight after a number count only if most of the column has them."""
    parsed = list(map(_parsed, cells))
    suffixes = Counter(suffix for band, suffix in parsed if band)
    usual = max(suffixes, key=suffixes.__getitem__, default="")
    return [band if not suffix or (usual and suffix.startswith(usual)) else None for band, suffix in parsed]


def run_length(bands: Iterable[Band | None]) -> int:
    """Return how many of the distinct ages follow on from another, if nearly all do; else 0."""
    distinct = sorted(set(filter(None, bands)))
    following = sum(after[0] in (before[0] + 1, before[1], before[1] + 1) for before, after in pairwise(distinct))
    return following if following >= max(2, 0.8 * (len(distinct) - 1)) else 0
