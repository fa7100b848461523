"""Options: single moves, each at some share, as positions for the budget."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preferences.arrays import Array
from problems.households.ledger import Positions
from problems.moves import Effect, Move


class Option(NamedTuple):
    """A move at one share."""

    move: Move
    share: float


@dataclass(frozen=True, eq=False)
class Moves:
    """Some moves as arrays, so that many options can be run at once. Each one's effect is linear in its share."""

    each: Sequence[Move]
    months: int

    @cached_property
    def ends(self) -> Array:
        """The least and the most that each permits, as two rows."""
        return np.array([[move.low, move.high] for move in self.each], dtype=float).T

    @cached_property
    def _lines(self) -> tuple[Array, Array]:
        """Each figure of the effects at the least share, and its slope."""
        at_low, at_high = (
            np.array([move.effect(share) for move, share in zip(self.each, shares, strict=True)], dtype=float).T
            for shares in self.ends
        )
        low, high = self.ends
        return at_low, (at_high - at_low) / np.where(high > low, high - low, 1)

    @cached_property
    def _months(self) -> Array:
        return np.array([(move.start, move.end or self.months) for move in self.each]).T

    def positions(self, which: Array, shares: Array) -> Positions:
        """Return where each of `shares` leaves the household, by the move that `which` numbers."""
        at_low, slopes = self._lines
        effect = Effect(*(at_low[:, which] + (shares - self.ends[0, which]) * slopes[:, which]))
        exactly_kept = np.where(effect.kept > 0, 1 - shares, 0.0)
        return Positions.of(effect._replace(kept=exactly_kept), *self._months[:, which])
