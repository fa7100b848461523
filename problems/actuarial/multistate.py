"""A multi-state model: a discrete-time Markov chain over named states, with transitions that depend on age."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from preferences.arrays import Array, checked, whole
from preferences.errors import InputError, invalid
from preferences.tolerances import NOISE, PRECISION

MOST_HISTORIES, MOST_STEPS = 100_000, 3000
#: A chain is followed until no more than this are alive.
ALL_BUT = 1e-9
_DEAD = re.compile(r"(dead|died|death|deceased)(?![a-z])", re.IGNORECASE)


class Multistate:
    """A life that starts in the first state at `age` and moves once a year for `years` years.

    A state whose name begins with "dead", "died", "death" or "deceased" is one of death.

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
        if not (isinstance(transitions, Mapping) and all(isinstance(each, Mapping) for each in transitions.values())):
            raise invalid(
                "transitions", "must give a mapping for each state; for a matrix, call Multistate.from_matrix"
            )
        self.states, self.age = tuple(transitions), age
        self.years = whole("years", years, least=1, most=MOST_STEPS)
        if not self.states:
            raise InputError("there are no states; give each with its probabilities")
        self.matrices = np.zeros((self.years, len(self.states), len(self.states)))
        for row, (state, moves) in enumerate(transitions.items()):
            for target, chance in (moves or {state: 1.0}).items():
                chances = checked(f"the probability from '{state}' to '{target}'", chance)
                if np.shape(chances) not in ((), (self.years,)):
                    raise InputError(f"from '{state}' to '{target}': give one probability, or {self.years}")
                self.matrices[:, row, self._index(target)] = chances
        totals = self.matrices.sum(axis=2)
        if (wrong := (np.abs(totals - 1) > PRECISION) | (self.matrices < -NOISE).any(axis=2)).any():
            year, row = np.argwhere(wrong)[0]
            when = f"at age {age + year}" if age else f"in step {year + 1}"
            raise InputError(
                f"the probabilities of leaving state '{self.states[row]}' {when} sum to "
                f"{totals[year, row]:.10g}; they must sum to 1, and none may be negative"
            )

    def __repr__(self) -> str:
        return f"A chain of {self.years} steps over the states {', '.join(map(str, self.states))}"

    @classmethod
    def from_matrix(cls, matrices: ArrayLike, states: Sequence[str], age: int, years: int) -> Self:
        """Make the chain from one matrix, or from one for each year, of which the last continues.

        A row holds the probabilities of going from its state to each of `states`. The first state is today's.
        """
        chances, count = np.atleast_2d(checked("matrices", matrices)), len(states)
        if len(set(states)) != count:
            raise invalid("states", "has a name twice; give each state its own")
        if chances.ndim > 3 or chances.shape[-2:] != (count, count):
            raise invalid("matrices", f"has the shape {chances.shape}; give {count} by {count}, or a list of such")
        chances = _continued(chances.reshape(-1, count, count), whole("years", years, least=1, most=MOST_STEPS))
        moves = {state: dict(zip(states, chances[:, row].T, strict=True)) for row, state in enumerate(states)}
        return cls(moves, age, years)

    @property
    def dead_states(self) -> tuple[str, ...]:
        """The states of death."""
        return tuple(state for state in self.states if _DEAD.match(str(state)))

    def _index(self, state: str) -> int:
        if state not in self.states:
            raise InputError(f"there is no state '{state}'; the states are {', '.join(map(str, self.states))}")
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
        for matrix in self.matrices:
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
        if (found := listed_histories(self.matrices, self._grid(flows), MOST_HISTORIES)) is None:
            raise InputError(f"there are over {MOST_HISTORIES:,} payment histories; shorten the term")
        return found


def listed_histories(matrices: Array, grid: Array, most: int) -> tuple[Array, Array] | None:
    """The same for payments by time and state; None if there are more than `most`."""
    paths = grid[:1, :1]
    mass = np.eye(grid.shape[1])[:1]  # where each history may be now
    for matrix, payments in zip(matrices, grid[1:], strict=True):
        amounts = np.unique(payments)
        split = (mass @ matrix)[:, None, :] * (payments == amounts[:, None])
        parent, paid = np.nonzero(split.sum(axis=2) > 0)
        if len(parent) > most:
            return None
        paths, mass = np.column_stack([paths[parent], amounts[paid]]), split[parent, paid]
    return mass.sum(axis=1), paths


def _continued(by_step: Array, steps: int) -> Array:
    return np.asarray(by_step[np.minimum(np.arange(steps), len(by_step) - 1)])


def from_lists(transitions: Mapping[str, Mapping[str, float | Sequence[float]]], age: int) -> Multistate:
    """Return the chain of chances that are numbers, or lists whose last entry continues. Death needs no row."""
    lists = {state: {to: np.ravel(chance) for to, chance in moves.items()} for state, moves in transitions.items()}
    sizes = [len(chances) for moves in lists.values() for chances in moves.values()]
    if 0 in sizes:
        raise InputError("a list of probabilities is empty; give at least one")
    steps = max(sizes, default=1)
    moves = {state: {to: _continued(each, steps) for to, each in own.items()} for state, own in lists.items()}
    unlisted = (to for own in lists.values() for to in own if _DEAD.match(to) and to not in lists)
    return Multistate(moves | {state: {} for state in unlisted}, age, steps)


def over(chain: Multistate, steps: int) -> Multistate:
    """Return the chain cut short, or continued by its last matrix."""
    return Multistate.from_matrix(chain.matrices, chain.states, chain.age, steps)


def alive_in(chain: Multistate) -> Array:
    """Return the chance to be alive at each time from 0."""
    return np.asarray(chain.probabilities()[:, ~np.isin(chain.states, chain.dead_states)].sum(axis=1))


def for_life(chain: Multistate, most_steps: int) -> Multistate:
    """Return the chain up to the step by which all but a billionth have died, or else over `most_steps`."""
    _check_deaths(chain)
    whole_life, is_dead = over(chain, most_steps), np.isin(chain.states, chain.dead_states)
    if (alive := alive_in(whole_life))[-1] <= ALL_BUT:
        return over(chain, int((alive <= ALL_BUT).argmax()))
    can_die = is_dead
    for _ in chain.states:
        can_die = can_die | (chain.matrices[-1] @ can_die > 0)
    if (is_immortal := ~can_die & (whole_life.probabilities()[-1] > 0)).any():
        raise InputError(
            f"nobody in the state '{chain.states[is_immortal.argmax()]}' ever dies; "
            f"give it a chance of moving to '{chain.dead_states[0]}', or begin its name with 'dead' if it is a death"
        )
    return whole_life


def _check_deaths(chain: Multistate) -> None:
    """Refuse a chain that has no death, begins with it, or leaves it."""
    is_dead = np.isin(chain.states, chain.dead_states)
    if not is_dead.any():
        raise InputError("nobody ever dies, since no state is called 'dead'; give each state its chance of that")
    if is_dead[0]:
        raise InputError(f"the first state is today's, so it cannot be '{chain.states[0]}'; put today's state first")
    if chain.matrices[:, is_dead][..., ~is_dead].any():
        raise InputError("a state of death is left for one of life; give it no chance of that")


def with_first_entry(chain: Multistate, entered: Sequence[str]) -> tuple[Multistate, Array, Array]:
    """Return the chain that remembers whether one of some states has been entered: not yet, just now, or before.

    With it come the place in `chain` of each of its states, and whether that is the first entry.
    """
    is_one, (not_yet, now, before) = np.isin(chain.states, entered), range(3)

    def after(memory: int, state: int) -> int:
        if memory != not_yet:
            return before
        return now if is_one[state] else not_yet

    pairs = [(0, after(not_yet, 0))]
    for state, memory in pairs:  # the list grows as further pairs are reached
        targets = np.flatnonzero(chain.matrices[:, state].any(axis=0)).tolist()
        pairs += [pair for to in targets if (pair := (to, after(memory, to))) not in pairs]
    states, memories = np.array(pairs).T
    follows = np.reshape([after(own, to) == then for own, (to, then) in product(memories, pairs)], (len(pairs), -1))
    names = [f"{chain.states[state]} ({memory})" for state, memory in pairs]
    matrices = chain.matrices[:, states[:, None], states] * follows
    return Multistate.from_matrix(matrices, names, chain.age, chain.years), states, memories == now
