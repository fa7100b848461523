"""Scenarios for what may happen besides death, each with its chance. A plan is run through one future at a time."""

import numpy as np

from preferences.arrays import Array
from problems.compiling import Record


class Future(Record):
    """One course of events. With every field at 0, it is the expected one."""

    #: Whether a step that cannot be taken is passed over. In the expected future it rules the plan out.
    passes_over: bool
    #: The month from which no buyer is there; 0 if there always is one.
    no_buyer_from: int
    #: The fraction by which later buyers pay less than we expect.
    price_cut: float
    has_no_rider: bool
    #: Cash that comes today from outside any step, to find an equivalent price.
    windfall: float


def without_a_buyer(sale_months: Array, base: Array, yearly_risk: float) -> tuple[Array, Array, Array]:
    """Return a future for each later sale, in which it and all after it fail: its plan, the future, and its chance.

    `sale_months` has a row for each plan, with 0 for a step that is no later sale. Its futures follow its `base`.
    """
    still_open = (1 - yearly_risk) ** (np.maximum.accumulate(sale_months, axis=1) / 12)
    chances = -np.diff(still_open, axis=1, prepend=1)
    plans, places = np.nonzero(chances > 0)
    futures = base.take(plans)
    futures["no_buyer_from"], futures["passes_over"] = sale_months[plans, places], True
    return plans, futures, chances[plans, places]
