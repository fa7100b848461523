"""Options: today's step alone, by some move at some share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preferences.arrays import Array
from preferences.tolerances import ROUNDING
from problems.households.budget import Budget
from problems.households.forms import Form
from problems.households.ledger import Positions
from problems.households.limits import Limits
from problems.households.plans import Plan, Step
from problems.moves import Effect, Move, selling


class Option(NamedTuple):
    """A move at one share."""

    move: Move
    share: float

    def as_plan(self) -> Plan:
        """Return the same as steps."""
        move, share = self
        if move.first and move.offer:
            sale = Option(selling(move.policy, move.tax, move.offer), share - float(move.first.high))
            return Step(move.first, float(move.first.high)), *sale.as_plan()
        does_nothing = move.way == "keep" or (share == 0 and move.low < move.high)
        return () if does_nothing else (Step(move, share),)


@dataclass(frozen=True, eq=False)
class Moves:
    """Some moves as arrays, so that many options can be weighed at once. Each one's effect is linear in its share.

    An option is given by `which` of the moves it is, and its share.
    """

    each: Sequence[Move]
    budget: Budget

    @cached_property
    def ends(self) -> Array:
        """The least and the most that each permits, as two rows."""
        return np.array([[move.low, move.high] for move in self.each], dtype=float).T

    @cached_property
    def _lines(self) -> tuple[Array, Array]:
        """Each figure of the effects at the least share, and its slope."""
        effects = {move: [move.effect(move.low), move.effect(move.high)] for move in dict.fromkeys(self.each)}
        at_low, at_high = np.array([effects[move] for move in self.each], dtype=float).transpose(1, 2, 0)
        low, high = self.ends
        return at_low, (at_high - at_low) / np.where(high > low, high - low, 1)

    @cached_property
    def _months(self) -> Array:
        return np.array([(move.start, move.end or self.budget.months) for move in self.each]).T

    @cached_property
    def _policies(self) -> Array:
        return np.array([self.budget.place_of(move.policy) for move in self.each])

    def effects(self, which: Array, shares: Array) -> Effect:
        """Return the effects on the policies that the moves are made on."""
        at_low, slopes = self._lines
        effect = Effect(*(at_low[:, which] + (shares - self.ends[0, which]) * slopes[:, which]))
        return effect._replace(kept=np.where(effect.kept > 0, 1 - shares, 0.0))  # exactly, to the last digit

    def positions(self, which: Array, shares: Array) -> Positions:
        """Return the options as the ledger takes them."""
        return Positions.of(self.effects(which, shares), *self._months[:, which])

    def _on_what_is_kept(self, by_policy: Array, which: Array, kept: Array | float) -> Array:
        own = by_policy[self._policies[which]]
        return np.asarray(by_policy.sum() - own + kept * own)

    def heirs_keep(self, which: Array, shares: Array, *, for_good: bool = False) -> Array:
        """Return all the cover that is left, as it stands today. `for_good` leaves out what is planned to lapse."""
        effect = self.effects(which, shares)
        kept = effect.kept * (self._months[1, which] == self.budget.months if for_good else 1)
        held = self._on_what_is_kept(self.budget.schedules("cover")[:, 0, 0], which, kept)
        return np.asarray(held + effect.retained_sum + effect.paid_up)

    def premiums(self, which: Array, shares: Array, months: int) -> Array:
        """Return the premiums on all that is kept, for the first months."""
        budget, kept = self.budget, self.effects(which, shares).kept
        by_form = budget.schedules("premiums")[..., :months].sum(axis=-1) * months / min(months, budget.months)
        converts = np.array([move.way == "convert" for move in self.each])[which]
        converted = budget.forms.index(Form(True)) if converts.any() else 0
        extra = (by_form[:, converted] - by_form[:, 0])[self._policies[which]]
        return np.asarray(self._on_what_is_kept(by_form[:, 0], which, kept) + extra * converts)

    def cash_today(self, which: Array, shares: Array) -> Array:
        """Return what they bring today, after today's premiums."""
        cash = self.effects(which, shares).proceeds - self.premiums(which, shares, 1)
        return np.where(self._months[0, which] == 0, cash, 0.0)

    def permitted(self, limits: Limits) -> Array:
        """Return the ends of each move's shares that leave enough benefit and bring enough cash; they may cross."""
        (low, high), which = self.ends, np.arange(len(self.each))

        def reaching(wanted: float, at_low: Array, at_high: Array) -> Array:
            """The ends of the shares at which a figure that is linear in them is enough; NaN if there are none."""
            with np.errstate(all="ignore"):
                boundary = np.clip(low + (high - low) * (wanted - at_low) / (at_high - at_low), low, high)
            is_enough = np.array([at_low, at_high]) >= wanted * (1 - ROUNDING)
            return np.where(is_enough, self.ends, np.where(is_enough.any(axis=0), boundary, np.nan))

        least, most = self.ends
        if limits.keep_at_least:
            most = reaching(limits.keep_at_least, *(self.heirs_keep(which, end, for_good=True) for end in self.ends))[1]
        if limits.cash_needed:
            least = reaching(limits.cash_needed, *(self.cash_today(which, end) for end in self.ends))[0]
        # Limits that meet at one share must not be parted by rounding.
        return np.where(least <= most + ROUNDING, [np.minimum(least, most), most], [[1.0], [0.0]])
