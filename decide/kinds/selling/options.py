"""Options: a single step at some share, such as a life settlement or a nonforfeiture option."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from decide.kinds.selling.limits import Limits, cash_lacking, least_coverage
from preferences.arrays import Array, bisect
from preferences.tolerances import ROUNDING
from problems.households.budget import Budget
from problems.households.plans import WITH_A_SHARE, Plan, Runs, Step, instructions, simulate
from problems.households.steps import THE_MOST, Action
from problems.moves import Move

#: A range of shares is first tried at these fractions of it.
_NODES = np.linspace(0, 1, 17)


class Option(NamedTuple):
    """A move at one share."""

    move: Move
    share: float

    def as_plan(self) -> Plan:
        move, share = self
        if move.first and move.then:
            advanced = float(move.first.high)
            return Step(move.first, advanced, is_an_option=True), *Option(move.then, share - advanced).as_plan()
        if move.kind == "keep" or (share == 0 and move.low < move.high):
            return ()
        return (Step(move, share if move.kind in WITH_A_SHARE else THE_MOST, move.start, is_an_option=True),)


@dataclass(frozen=True, eq=False)
class Moves:
    """Some moves as arrays, so that many options can be run at once. An option is `which` move it is, and its share."""

    each: Sequence[Move]
    budget: Budget
    later_force: Callable[[Move], float]

    @cached_property
    def ends(self) -> Array:
        """The least and the most that each permits, as two rows."""
        return np.array([[move.low, move.high] for move in self.each], dtype=float).T

    @cached_property
    def _whole(self) -> Array:
        """Each move's steps, with its own last, whose share is yet to be set."""
        plans = [Option(move, 1.0 + bool(move.first)).as_plan() for move in self.each]
        steps, places = list(dict.fromkeys(step for plan in plans for step in plan)), max(1, *map(len, plans))
        rows = [[-1] * (places - len(plan)) + [steps.index(step) for step in plan] for plan in plans]
        return instructions(self.budget, steps, self.later_force).take(rows)

    @cached_property
    def _taken_first(self) -> Array:
        return np.array([move.first.high if move.first else 0.0 for move in self.each])

    def plans(self, which: Array, shares: Array) -> Array:
        """Return the options as the loop takes them."""
        plans, own = self._whole.take(which, axis=0), shares - self._taken_first[which]
        last = plans[:, -1]
        has_share = last["wanted_share"] != THE_MOST
        last["wanted_share"] = np.where(has_share, own, THE_MOST)
        last["action"][has_share & (own <= 0)] = Action.NOTHING
        return plans

    def begun(self, which: Array, shares: Array) -> Runs:
        """Return their runs up to the end of the month in which they are taken."""
        plans = self.plans(which, shares)
        return simulate(self.budget, plans, horizons=plans["due"][:, -1] + 1)

    @cached_property
    def possible(self) -> Array:
        """The ends of each move's shares that can be taken at all. They cross if there are none."""
        return self._narrowed(self.ends, lambda runs: runs.allowed)

    def permitted(self, limits: Limits) -> Array:
        """Return the same of those that leave enough coverage and bring enough cash."""
        budget, ends = self.budget, self.possible
        if limits.keep_at_least:
            least = limits.keep_at_least * (1 - ROUNDING)
            ends = self._narrowed(ends, lambda runs: least_coverage(runs) >= least)
        if limits.cash_lacking < np.inf:
            most = limits.cash_lacking * (1 + ROUNDING)
            ends = self._narrowed(ends, lambda runs: cash_lacking(budget, runs, ROUNDING) <= most)
        return ends

    def least_cash_lacking(self, keep_at_least: float) -> float:
        """Return how near any of them comes to the cash that is needed, while it leaves so much coverage."""
        which, nodes = self.nodes(self.permitted(Limits(keep_at_least)))
        runs = self.begun(which.repeat(len(_NODES)), nodes.ravel())
        return float(cash_lacking(self.budget, runs, ROUNDING)[runs.allowed].min(initial=np.inf))

    def nodes(self, ends: Array) -> tuple[Array, Array]:
        """Return the moves whose `ends` do not cross, and a row of even shares for each."""
        which = np.flatnonzero(ends[0] <= ends[1])
        low, high = ends[:, which, None]
        return which, np.where(_NODES == 1, high, low + (high - low) * _NODES)

    def _narrowed(self, ends: Array, holds: Callable[[Runs], Array]) -> Array:
        """The ends of the shares for which something holds. Those must lie together."""

        def holds_at(which: Array, shares: Array) -> Array:
            runs = self.begun(which, shares)
            return np.asarray(runs.allowed & holds(runs))

        which, nodes = self.nodes(ends)
        held = holds_at(which.repeat(len(_NODES)), nodes.ravel()).reshape(nodes.shape)
        which, nodes, held = (each[held.any(axis=1)] for each in (which, nodes, held))
        rows, last = np.arange(len(which)), len(_NODES) - 1
        inside = np.array([held.argmax(axis=1), last - held[:, ::-1].argmax(axis=1)])
        good, bad = nodes[rows, inside], nodes[rows, np.clip(inside + np.array([[-1], [1]]), 0, last)]
        if (is_open := good != bad).any():
            cases = which[is_open.nonzero()[1]]
            good[is_open] = bisect(lambda shares: holds_at(cases, shares), good[is_open], bad[is_open], 46)
        narrowed = np.array([[1.0], [0.0]]).repeat(len(self.each), axis=1)
        narrowed[:, which] = good
        return narrowed
