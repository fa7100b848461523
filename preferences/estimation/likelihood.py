"""The log-likelihood of answers, with its score and Fisher information, for many groups and parameters at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preferences.arrays import Array
from preferences.estimation.families import GAINS, LOSSES
from preferences.estimation.indices import GroupBlock, Questions
from preferences.estimation.trials import Groups

_BLOCK = 1 << 16  # numbers, to stay in the processor's cache
#: Stands for an answer that the parameters cannot value at all.
_HOPELESS = -1e6


class Local(NamedTuple):
    """For M problems, the log-likelihood (M,), its gradient (M, k) and Fisher's information (M, k, k)."""

    value: Array
    gradient: Array
    information: Array


@dataclass(frozen=True, eq=False)
class Likelihood(Questions):
    """Methods take `codes` (M, k), one row for each of the groups numbered in `which`; or `draws` (D, groups, k)."""

    def indices(self, groups: Groups, which: Array, codes: Array) -> Array:
        """Return z for each trial of each group in turn."""
        return np.concatenate([block.index[:, 0] for block in self._blocks(groups, which, codes[:, None])])

    def of_each(self, groups: Groups, which: Array, codes: Array) -> Array:
        """Return the log-likelihood of each trial of each group in turn."""
        return np.concatenate([self._logs(block)[:, 0] for block in self._blocks(groups, which, codes[:, None])])

    def local(self, groups: Groups, which: Array, codes: Array) -> Local:
        """Return the log-likelihood of each group, with its slopes."""
        parts = [self._local(block) for block in self._blocks(groups, which, codes[:, None])]
        return Local(*map(np.concatenate, zip(*parts, strict=True)))

    def totals(self, groups: Groups, draws: Array) -> Array:
        """Return the log-likelihood (D, groups) at each draw."""
        totals = np.empty(draws.shape[:2])
        for some, which, block in self._at_draws(groups, draws):
            totals[some, which] = block.groups.totals(self._logs(block, np.float32)).T
        return totals

    def averaged(self, groups: Groups, draws: Array, weights: Array) -> Array:
        """Return, for each trial of each group in turn, the mean chance of A, or the mean density of the answer."""
        means = np.zeros(len(self.trials))
        for some, which, block in self._at_draws(groups, draws):
            found = chance_of_first(block.index) if self.trials.are_choices else np.exp(self._logs(block))
            means[block.groups.rows] += (found * block.by_row(weights[some, which].T)).sum(axis=1)
        return np.asarray(means[groups.rows])

    def in_own_units(self, codes: Array) -> dict[str, Array]:
        """Return the free parameters (...) of codes (..., k), the sensitivity being per unit of utility."""
        flat = codes.reshape(-1, 1, codes.shape[-1])
        values = self.family.values(flat)
        if "sensitivity" in self.names:
            values["sensitivity"] = values["sensitivity"] / self.unit(values, len(flat))
        return {name: values[name].reshape(codes.shape[:-1]) for name in self.names}

    @cached_property
    def names(self) -> list[str]:
        return [each.name for each in self.family.free]

    def without_idle_parameters(self, rows: Array) -> "Likelihood":
        """Hold each parameter that does nothing to these trials which those before it cannot do."""
        box, shapeless = self.family.box, self._shapeless(rows)
        rows = rows[:: len(rows) // 5000 + 1]
        somewhere = box[1] + (box[0] - box[1]) * np.linspace(0.1, 0.2, box.shape[1])
        family, free_slopes = self.family, np.empty((len(rows), 0))
        slopes = GroupBlock(self, Groups(rows, np.array([len(rows)])), somewhere[None, None]).slopes()
        for at, (parameter, slope) in enumerate(zip(self.family.free, slopes, strict=True)):
            own = slope - free_slopes @ np.linalg.lstsq(free_slopes, slope)[0]
            does_more = np.linalg.norm(own) > max(1e-4 * np.linalg.norm(slope), 1e-6)
            if at == 0 or (does_more and parameter.name not in shapeless):
                free_slopes = np.column_stack([free_slopes, slope])
            else:
                family = family.holding(parameter)
        return replace(self, family=family)

    def _shapeless(self, rows: Array) -> list[str]:
        """One probability cannot tell the bend of a weighting: two values of γ may give it the same weight."""
        amounts, apart = self.trials.amounts[..., rows], self.family.losses_apart
        steps = amounts[:-1] > amounts[1:]
        counted = {"gamma": (GAINS, (amounts[:-1] > 0) | (not apart)), "gamma_loss": (LOSSES, amounts[1:] < 0)}
        found = []
        for name, (role, on_its_side) in counted.items():
            chances = self.inputs[role].distinct[0, self.inputs[role].numbers[..., rows][steps & on_its_side]]
            if name in self.family.keys.get(role, {}).values() and len(np.unique(chances.round(6))) < 2:
                found.append(name)
        return found

    def _blocks(self, groups: Groups, which: Array, codes: Array) -> Iterator[GroupBlock]:
        rows = max(_BLOCK // (2 * self.trials.amounts[..., 0].size), 1)
        return (GroupBlock(self, block, codes[part]) for part, block in groups.blocks(which, rows))

    def _at_draws(self, groups: Groups, draws: Array) -> Iterator[tuple[slice, slice, GroupBlock]]:
        """Yield some draws and some groups at a time."""
        rows = max(_BLOCK // self.trials.amounts[..., 0].size, 1)
        at_once = int(np.clip(rows // max(groups.sizes.max(), 1), 1, len(draws)))
        for which, block in groups.blocks(np.arange(len(groups)), rows // at_once + 1):
            for start in range(0, len(draws), at_once):
                some = slice(start, start + at_once)
                yield some, which, GroupBlock(self, block, draws[some, which].swapaxes(0, 1))

    def _logs(self, block: GroupBlock, precision: type = np.float64) -> Array:
        """(rows, D). Single precision is many times as quick, and is enough to weigh draws."""
        trials, rows, index = self.trials, block.groups.rows, block.index
        with np.errstate(all="ignore"):
            if trials.are_choices:
                softplus = np.log(1 + np.exp(-np.abs(index).astype(precision)))
                found = trials.answers[rows, None] * index - np.maximum(index, 0) - softplus
            else:
                found = -(index**2) / 2 - np.log(block.by_row(block.values["error"]) * np.sqrt(2 * np.pi))
        found = np.fmax(found, _HOPELESS)
        return np.asarray(found if trials.counts is None else found * trials.counts[rows, None])

    def _local(self, block: GroupBlock) -> Local:
        groups, slopes = block.groups, block.slopes()
        index, counts = np.nan_to_num(block.index[:, 0], posinf=0, neginf=0), self.trials.weights[groups.rows]
        if self.trials.are_choices:
            chance = chance_of_first(index)
            residuals = counts * (self.trials.answers[groups.rows] - chance)
            weighted = slopes * (counts * chance * (1 - chance))
        else:
            residuals, weighted = -index, slopes
        gradient, information = groups.totals((slopes * residuals).T), np.empty((len(groups), len(slopes), len(slopes)))
        for at, row in enumerate(weighted):
            information[:, at, at:] = information[:, at:, at] = groups.totals((row * slopes[at:]).T)
        if self.names[:1] == ["error"]:  # it also divides the density
            gradient[:, 0] -= groups.sizes
            information[:, 0, 0] += groups.sizes
        return Local(groups.totals(self._logs(block)[:, 0]), gradient, information)


def chance_of_first(index: Array) -> Array:
    """Return the logistic, and even odds where the parameters cannot value a trial."""
    return np.asarray(np.where(np.isnan(index), 0.5, (1 + np.tanh(index / 2)) / 2))
