"""A discrete-time Markov chain over named states, with transitions that depend on age."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, checked, whole
from preferences.errors import InputError
from preferences.tolerances import NOISE, PRECISION

MOST_HISTORIES = 100_000


class Multistate:
    """A life that starts in the first state at `age` and moves once a year for `years` years.

    Parameters
    ----------
    transitions
        For each state, its probabilities of going to each state: a number, or one for each year.
        They must sum to 1. A state whose mapping is empty is never left.
    age, years
        The age at the start, and how many moves are made.

    Raises
    ------
    ValueError
        If a state's probabilities do not sum to 1, or lead to no state.

    Examples
    --------
    >>> life = Multistate({"well": {"well": 0.9, "dead": 0.1}, "dead": {}}, age=60, years=2)
    >>> life.probabilities()[-1].round(6).tolist()
    [0.81, 0.19]
    """

    def __init__(self, transitions: Mapping[str, Mapping[str, ArrayLike]], age: int, years: int) -> None:
        self.states = tuple(transitions)
        self.years = whole("years", years, least=1, most=1000)
        self._matrices = np.zeros((self.years, len(self.states), len(self.states)))
        for row, (state, moves) in enumerate(transitions.items()):
            for target, chance in (moves or {state: 1.0}).items():
                chances = checked(f"the probability from '{state}' to '{target}'", chance)
                if np.shape(chances) not in ((), (self.years,)):
                    raise InputError(f"from '{state}' to '{target}': give one probability, or {self.years}")
                self._matrices[:, row, self._index(target)] = chances
        totals = self._matrices.sum(axis=2)
        if (wrong := (np.abs(totals - 1) > PRECISION) | (self._matrices < -NOISE).any(axis=2)).any():
            year, row = np.argwhere(wrong)[0]
            raise InputError(
                f"the probabilities of leaving state '{self.states[row]}' at age {age + year} sum to "
                f"{totals[year, row]:.10g}; they must sum to 1, and none may be negative"
            )

    def _index(self, state: str) -> int:
        if state not in self.states:
            raise InputError(f"there is no state '{state}'; the states are {', '.join(self.states)}")
        return self.states.index(state)

    def _grid(self, flows: Mapping[str, ArrayLike]) -> Array:
        grid = np.zeros((self.years + 1, len(self.states)))
        for state, flow in flows.items():
            amounts = checked(f"the flow in state '{state}'", flow)
            if np.shape(amounts) not in ((), (self.years + 1,)):
                raise InputError(f"in state '{state}': give one flow, or one for each time from 0 to {self.years}")
            grid[:, self._index(state)] = amounts
        return grid

    def probabilities(self) -> Array:
        """Return the probability of each state at times 0 to `years`, shape (years + 1, states)."""
        rows = [np.eye(len(self.states))[0]]
        for matrix in self._matrices:
            rows.append(rows[-1] @ matrix)
        return np.array(rows)

    def present_value(self, flows: Mapping[str, ArrayLike], rate: float) -> float:
        """Return the expected present value of flows by state: a number, or one for each time."""
        factors = (1 + checked("rate", rate, above=-1)) ** -np.arange(self.years + 1.0)
        return float(factors @ (self.probabilities() * self._grid(flows)).sum(axis=1))

    def histories(self, flows: Mapping[str, ArrayLike]) -> tuple[Array, Array]:
        """Return the probabilities (n,) and flows (n, years + 1) of the distinct payment histories.

        Paths that pay the same are merged as they grow, so the count follows the payments
        and not the number of paths.
        """
        grid = self._grid(flows)
        paths = grid[:1, :1]
        mass = np.eye(len(self.states))[:1]  # where each history may be now
        for matrix, payments in zip(self._matrices, grid[1:], strict=True):
            amounts = np.unique(payments)
            split = (mass @ matrix)[:, None, :] * (payments == amounts[:, None])
            parent, paid = np.nonzero(split.sum(axis=2) > 0)
            if len(parent) > MOST_HISTORIES:
                raise InputError(f"there are over {MOST_HISTORIES:,} payment histories; shorten the term")
            paths, mass = np.column_stack([paths[parent], amounts[paid]]), split[parent, paid]
        return mass.sum(axis=1), paths
