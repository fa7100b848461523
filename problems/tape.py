"""Many policies, each with an underwriter's life expectancy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from preferences.arrays import Array
from problems.actuarial.market import Block, Life, blocks

LONGER = 1.25


@dataclass(frozen=True, eq=False)
class Policies:
    """Arrays with an entry for each policy. `which` indexes `lives`; a price may be NaN."""

    lives: Sequence[Life]
    which: Array
    benefit: Array
    premium: Array
    months: Array
    price: Array

    def by_life(self) -> Iterator[tuple[Life, Array]]:
        """Yield each life with the numbers of its policies."""
        order = np.argsort(self.which, kind="stable")
        ends = np.cumsum(np.bincount(self.which, minlength=len(self.lives)))
        return zip(self.lives, np.split(order, ends[:-1]), strict=True)

    def valued(self, rate: float) -> dict[str, Array]:
        """Return each policy's multiplier, value, IRR and value with a life 25% longer."""
        multipliers = np.empty((2, len(self.which)))
        for life, rows in self.by_life():
            multipliers[:, rows] = life.multipliers(self.months[rows] * np.array([[1], [LONGER]]))
        value, longer, irr = np.empty((3, len(self.which)))
        force = float(np.log1p(rate))
        for rows, hazards in blocks(self.lives, self.which, self.months):
            expected, late = (
                Block(hazards * scale[rows, None], self.benefit[rows], self.premium[rows]) for scale in multipliers
            )
            parts = expected.present_values(force)
            value[rows], longer[rows] = np.subtract(*parts), np.subtract(*late.present_values(force))
            irr[rows] = expected.internal_rates(self.price[rows], force, parts, self.months[rows] / 12)
        return {"multiplier": multipliers[0], "value": value, "irr": irr, "value_if_25pct_longer": longer}
