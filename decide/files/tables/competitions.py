"""The columns of the choice prediction competitions, CPC15 and CPC18, and of choices13k (Erev and others, 2017)."""

import numpy as np

from decide.files.cells.sheets import cell_text, label
from decide.files.tables.records import Records
from preferences.arrays import Array

LAYOUT = {"Ha": "ha", "pHa": "pha", "La": "la", "Hb": "hb", "pHb": "phb", "Lb": "lb"}
#: Answers count for B. Of the blocks B.1 to B.5, only the first comes before any feedback.
ANSWERS = ("b", "b ?rate", "b ?1")
_SKEWS = {"1": 0, "symm": 0, "2": 1, "r skew": 1, "3": -1, "l skew": -1}


def flagged(records: Records, name: str) -> Array:
    """Return where Amb or Feedback is true, in a table of this layout."""
    column = None if records.column("hb") is None else records.column(name)
    cells = [0] * len(records.rows) if column is None else records.cells(column)
    return np.array([label(cell_text(cell)) in ("1", "1 0", "true", "t", "yes", "y") for cell in cells], bool)


def lottery(records: Records, header: str) -> tuple[Array, Array]:
    """Return the steps from Ha or Hb, which is the mean of a lottery, to its outcomes; and their chances."""
    side = {"ha": " ?a", "hb": "(?: ?b)?"}.get(header)
    size, shape = (records.column(f"lot ?{name}{side}") if side else None for name in ("num", "shape"))
    if size is None and shape is None:
        return np.zeros((1, 1)), np.ones((1, 1))
    from scipy.special import comb

    sizes = np.zeros(len(records.rows)) if size is None else records.numbers(size)
    records.refuse(~np.isin(sizes, range(1, 21)), "LotNum must count a lottery's outcomes, from 1 to 20")
    shapes = [""] * len(sizes) if shape is None else [label(cell_text(cell)) for cell in records.cells(shape)]
    skews = np.where(sizes > 1, [_SKEWS.get(each, np.nan) for each in shapes], 0)
    records.refuse(np.isnan(skews), "a lottery's LotShape must be Symm, R-skew or L-skew, or else 1, 2 or 3")
    at = np.arange(sizes.max())[:, None]
    steps = np.where(skews == 0, at - (sizes - 1) / 2, skews * (2 ** (at + 1) - sizes - 1))
    chances = np.where(skews == 0, comb(sizes - 1, at) / 2 ** (sizes - 1), 0.5 ** np.minimum(at + 1, sizes - 1))
    return steps, chances * (at < sizes)
