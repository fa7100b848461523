"""Where a household stands at the start of a month, for many plans at once."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from preferences.arrays import Array


class ByPlan:
    """A dataclass of arrays, each with a last axis that runs over plans. An index gives a copy."""

    def __getitem__(self, plans: Array) -> Self:
        return type(self)(*(each.take(plans, axis=-1) for each in vars(self).values()))

    def __setitem__(self, plans: Array, other: Self) -> None:
        for own, new in zip(vars(self).values(), vars(other).values(), strict=True):
            own[..., plans] = new


@dataclass
class Standing(ByPlan):
    """The first figures are the household's. From `form` on, there is a row for each policy."""

    month: Array
    savings: Array
    #: What could not be paid of `spend_now`, or of the tax on a lapse.
    owed: Array
    #: The first month in which anything was lacking, and that in which a premium was. That of all months if none.
    lasts: Array
    lapses: Array
    #: The same for the first month in which Medicaid paid.
    medicaid_from: Array
    #: Whether Medicaid's rules applied in the last month that was lived.
    was_on_medicaid: Array
    #: The month's premium and the cover of that first lapse, and the tax on all lapses.
    lapsed_premium: Array
    lapsed_cover: Array
    lapse_tax: Array

    #: The place of its form among the budget's.
    form: Array
    kept: Array
    #: The month in which it is to lapse by design, or because its account runs out.
    until: Array
    may_draw: Array
    #: The new debt with its interest, and all that has been drawn.
    debt: Array
    drawn: Array
    retained_sum: Array
    paid_up: Array
    #: The part whose cash value stays in the policy as a paid-up benefit.
    paid_up_part: Array

    @classmethod
    def today(cls, savings: float, until: Array, months: int) -> Self:
        """Return the one standing before any step, with a month `until` for each policy."""
        nothing = np.zeros((len(until), 1))
        return cls(
            month=np.zeros(1, int),
            savings=np.full(1, savings),
            owed=np.zeros(1),
            lasts=np.full(1, months),
            lapses=np.full(1, months),
            medicaid_from=np.full(1, months),
            was_on_medicaid=np.zeros(1, bool),
            lapsed_premium=np.zeros(1),
            lapsed_cover=np.zeros(1),
            lapse_tax=np.zeros(1),
            form=nothing.astype(int),
            kept=nothing + 1,
            until=until[:, None].copy(),
            may_draw=nothing.astype(bool),
            **{name: nothing.copy() for name in ("debt", "drawn", "retained_sum", "paid_up", "paid_up_part")},
        )
