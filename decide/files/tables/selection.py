"""What a user can say about which life table of a file is meant."""

import math
from dataclasses import dataclass

from decide.files.cells.numbers import DecimalMark
from decide.files.tables import select_grids
from decide.files.tables.conditions import Conditions
from preferences.errors import InputError

KINDS = {"q": "probabilities of death (q)", "l": "survivors (l)", "m": "central rates (m), with q = 1 − exp(−m)"}


@dataclass(frozen=True)
class Selection:
    """Which table of a source is meant. With `any_rates` it need not be a life table."""

    sex: str | None = None
    year: str | None = None
    sheet: str | None = None
    column: str | None = None
    decimal: DecimalMark | None = None
    where: Conditions = ()
    age_column: str | None = None
    kind: str | None = None
    per: float | None = None
    select_by: str | None = None
    any_rates: bool = False
    #: Whether the sex was given for this table, and is not merely the insured's.
    insists_on_sex: bool = True

    def __post_init__(self) -> None:
        if self.kind not in (None, *KINDS):
            raise InputError(f"kind is {self.kind!r}; give q, l or m")
        if self.per is not None and not 0 < self.per < math.inf:
            raise InputError(f"per is {self.per:g}; give the number of people that a rate is for, such as 1000")
        if self.select_by not in (None, *select_grids.LAYOUTS):
            raise InputError(f"select_by is {self.select_by!r}; give {' or '.join(select_grids.LAYOUTS)}")
