"""Choice data: binary choices between lotteries, or certainty equivalents; and the sets that share parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from preferences.arrays import Array


@dataclass(frozen=True, eq=False)
class Trials:
    """N answers: choices between two options, or sure amounts that are as good as one.

    Attributes
    ----------
    amounts, chances : (outcomes, options, N)
        From the best outcome to the worst.
    answers : (N,)
        1 where the first option was chosen and 0 where the second was, or the share who chose it; or the sure amount.
    counts : (N,)
        How many choices each stands for, if not one.
    """

    amounts: Array
    chances: Array
    answers: Array
    counts: Array | None = None

    @classmethod
    def of(cls, amounts: Array, chances: Array, answers: Array) -> Self:
        """Take outcomes in any order. One that cannot come about is replaced, so that it has no effect."""
        likeliest = np.take_along_axis(amounts, chances.argmax(axis=0)[None], axis=0)
        amounts = np.where(chances > 0, amounts, likeliest).astype(float)
        order = np.argsort(-amounts, axis=0, kind="stable")
        amounts, chances = (np.take_along_axis(each, order, axis=0) for each in (amounts, chances))
        return cls(amounts, chances / chances.sum(axis=0), np.asarray(answers, dtype=float))

    @classmethod
    def joined(cls, parts: Sequence["Trials"]) -> Self:
        """Put sets of one kind end to end."""
        most = max(len(part.amounts) for part in parts)
        extra = [((0, most - len(part.amounts)), (0, 0), (0, 0)) for part in parts]
        has_counts = any(part.counts is not None for part in parts)
        return cls(
            np.concatenate([np.pad(part.amounts, more, "edge") for part, more in zip(parts, extra, strict=True)], -1),
            np.concatenate([np.pad(part.chances, more) for part, more in zip(parts, extra, strict=True)], -1),
            np.concatenate([part.answers for part in parts]),
            np.concatenate([part.weights for part in parts]) if has_counts else None,
        )

    def __len__(self) -> int:
        return len(self.answers)

    @property
    def are_choices(self) -> bool:
        """Whether the answers are choices, and not sure amounts."""
        return bool(self.amounts.shape[1] == 2)

    @cached_property
    def weights(self) -> Array:
        """How many answers each trial stands for."""
        return np.ones(len(self)) if self.counts is None else self.counts

    @cached_property
    def scale(self) -> float:
        """The largest gain or loss."""
        return float(np.abs(self.amounts).max(initial=0))

    def gambles(self, option: int) -> list[tuple[float, ...]]:
        """Return one option of each trial as its amounts and chances, in a form that can be compared."""
        return list(map(tuple, np.vstack([self.amounts[:, option], self.chances[:, option]]).T.round(9).tolist()))

    def take(self, rows: Array) -> "Trials":
        counts = None if self.counts is None else self.counts[rows]
        return Trials(self.amounts.take(rows, axis=-1), self.chances.take(rows, axis=-1), self.answers[rows], counts)


@dataclass(frozen=True, eq=False)
class Groups:
    """Sets of trials, each of which has parameters of its own. `rows` lists the trials of one set after another."""

    rows: Array
    sizes: Array

    @classmethod
    def of(cls, owners: Array, count: int, *masks: Array) -> Self:
        """Return, for each of `masks`, a group for each of `count` owners of trials."""
        order = np.argsort(owners, kind="stable")
        rows = [order[mask[order]] for mask in masks]
        sizes = [np.bincount(owners[each], minlength=count) for each in rows]
        return cls(np.concatenate(rows), np.concatenate(sizes))

    def __len__(self) -> int:
        return len(self.sizes)

    def picked(self, which: Array) -> "Groups":
        """Return the groups with these numbers, which may repeat."""
        sizes, starts = self.sizes[which], (np.cumsum(self.sizes) - self.sizes)[which]
        shifts = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
        return Groups(self.rows[np.arange(len(shifts)) + shifts], sizes)

    def blocks(self, which: Array, rows: int) -> Iterator[tuple[slice, "Groups"]]:
        """Yield the same in parts of about so many rows, each with its place in `which`."""
        block = np.cumsum(self.sizes[which]) // rows
        ends = [0, *(np.flatnonzero(np.diff(block)) + 1), len(which)]
        for part in map(slice, ends, ends[1:]):
            yield part, self.picked(which[part])

    @cached_property
    def owners(self) -> Array:
        """The number of the group of each of `rows`."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def totals(self, values: Array) -> Array:
        """Sum values (rows, ...) over each group."""
        totals, filled = np.zeros((len(self), *values.shape[1:])), self.sizes > 0
        if filled.any():
            totals[filled] = np.add.reduceat(values, (np.cumsum(self.sizes) - self.sizes)[filled])
        return totals
