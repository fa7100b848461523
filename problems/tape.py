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
        figures = np.empty((3, len(self.which)))
        for rows, hazards in blocks(self.lives, self.which, self.months):
            scaled = hazards * multipliers[:, rows, None]
            figures[:, rows] = self._figures(rows, scaled, rate, trim=rate >= 0)
            if (losing := ~np.isnan(self.price[rows]) & ~(figures[1, rows] > -0.05)).any():
                figures[1, rows[losing]] = self._figures(rows[losing], scaled[:, losing], rate, trim=False)[1]
        return dict(
            zip(("multiplier", "value", "irr", "value_if_25pct_longer"), (multipliers[0], *figures), strict=True)
        )

    def _figures(self, rows: Array, hazards: Array, rate: float, *, trim: bool) -> list[Array]:
        expected, late = (Block(each, self.benefit[rows], self.premium[rows], trim=trim) for each in hazards)
        force = float(np.log1p(rate))
        parts = expected.present_values(force)
        irr = expected.internal_rates(self.price[rows], force, parts, self.months[rows] / 12)
        return [np.subtract(*parts), irr, np.subtract(*late.present_values(force))]
