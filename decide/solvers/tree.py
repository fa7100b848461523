"""Beam search, and then local search, for the best sequences of choices. A small tree is enumerated."""

from typing import NamedTuple

import numpy as np

from preferences.arrays import Array
from problems.objective import TreeObjective

#: A search that was cut down goes on from the best sequence of so many families, for up to so many rounds.
_LEADERS, _ROUNDS = 8, 4
#: Followers are listed for so many sequences at a time, until there are enough.
_PARENTS_AT_ONCE = 2000


class Tried(NamedTuple):
    """The sequences that were allowed, with a row of figures for each."""

    sequences: Array
    figures: Array
    is_complete: bool = True


def search(objective: TreeObjective, depth: int, most: int, most_nearby: float = np.inf) -> Tried:
    """Return the sequences of up to `depth` choices, the shorter first. Of each length, `most` at most are tried.

    If those are not all, up to `most_nearby` more are tried near the best.
    """
    levels = [_tried(objective, np.full((1, depth), -1))]
    for length in range(depth):
        parents = levels[-1].sequences[_by_promise(objective, levels[-1])]
        children, is_complete = _children(objective, parents, length, most)
        if not len(children):
            break
        levels.append(_tried(objective, children)._replace(is_complete=is_complete))
    tried = _joined(levels)
    return tried if tried.is_complete else _improved(objective, tried, most_nearby)


def _tried(objective: TreeObjective, sequences: Array) -> Tried:
    sequences = sequences[np.lexsort(sequences.T[::-1])]  # so that those which begin alike are worked out together
    figures = objective.figures(sequences)
    allowed = ~np.isnan(figures[:, 0])
    return Tried(sequences[allowed], figures[allowed])


def _joined(parts: list[Tried]) -> Tried:
    sequences, figures, complete = zip(*parts, strict=True)
    return Tried(np.concatenate(sequences), np.concatenate(figures), all(complete))


def _leaders(objective: TreeObjective, tried: Tried, order: Array) -> Array:
    """The first of each family of sequences, in the same order."""
    families = np.append(objective.families, -1)[tried.sequences[order]] + 1
    labels = families @ (families.max(initial=0) + 1) ** np.arange(families.shape[1])
    return np.asarray(order[np.sort(np.unique(labels, return_index=True)[1])])


def _by_promise(objective: TreeObjective, level: Tried) -> Array:
    """A sequence that is poor by itself may lead to the best. So the best in all take turns with each family's best."""
    order = objective.ranking(level.figures)
    turns = np.empty(len(order))
    turns[order] = np.arange(len(order))
    leaders = _leaders(objective, level, order)
    turns[leaders] = np.arange(len(leaders)) - 0.5
    return np.argsort(turns, kind="stable")


def _children(objective: TreeObjective, parents: Array, length: int, most: int) -> tuple[Array, bool]:
    """The sequences that are one longer, for as many of the parents as there is room; and whether that was all."""
    found = [parents[:0]]
    for start in range(0, len(parents), _PARENTS_AT_ONCE):
        some = parents[start : start + _PARENTS_AT_ONCE]
        parent, choice = np.nonzero(objective.followers(some[:, :length]))
        found.append(children := some[parent])
        children[:, length] = choice
        if sum(map(len, found)) > most:
            return np.concatenate(found)[:most], False
    return np.concatenate(found), True


def _improved(objective: TreeObjective, tried: Tried, room: float) -> Tried:
    """Try the neighbours of the leading sequences, until those stay the same or the room is used up."""
    seen, visited = set(map(tuple, tried.sequences.tolist())), set[tuple[int, ...]]()
    for _ in range(_ROUNDS):
        leaders = _leaders(objective, tried, objective.ranking(tried.figures))[:_LEADERS]
        nearby = set[tuple[int, ...]]()
        # A round takes half of the room at most, so that a new leader gets its turn.
        for leader in (each for each in map(tuple, tried.sequences[leaders].tolist()) if each not in visited):
            if len(nearby) >= room / 2:
                break
            visited.add(leader)
            nearby |= set(_neighbours(leader, objective.families)) - seen
        if not nearby:
            break
        seen |= nearby
        if len(sequences := _in_the_tree(objective, np.array(sorted(nearby)))):
            tried, room = _joined([tried, _tried(objective, sequences)]), room - len(sequences)
    return tried


def _in_the_tree(objective: TreeObjective, sequences: Array) -> Array:
    """Those in which each choice may follow the ones before it."""
    for length in range(sequences.shape[1]):
        longer = np.flatnonzero(sequences[:, length] >= 0)
        if not len(longer):
            break
        starts, start = np.unique(sequences[longer, :length], axis=0, return_inverse=True)
        may_follow = objective.followers(starts)[start.ravel(), sequences[longer, length]]
        sequences = np.delete(sequences, longer[~may_follow], axis=0)
    return sequences


def _neighbours(sequence: tuple[int, ...], families: Array) -> list[tuple[int, ...]]:
    """Those with one choice left out, and with one put in anywhere; and those with two changed in degree."""
    depth, chosen = len(sequence), tuple(choice for choice in sequence if choice >= 0)
    shorter = [chosen[:at] + chosen[at + 1 :] for at in range(len(chosen))]
    found = [*shorter]
    for rest in [*shorter, chosen] if len(chosen) < depth else shorter:
        found += [(*rest[:at], choice, *rest[at:]) for at in range(len(rest) + 1) for choice in range(len(families))]
    alike = [np.flatnonzero(families == families[choice]).tolist() for choice in chosen]
    for at in range(len(chosen) - 1):
        found += [(*chosen[:at], one, other, *chosen[at + 2 :]) for one in alike[at] for other in alike[at + 1]]
    return [each + (-1,) * (depth - len(each)) for each in found]
