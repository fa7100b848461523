"""The likelihood of answers, for many groups and parameters at once.

A choice has P(A) = logistic(z), where z = sensitivity·(V_A − V_B) + intercept. For a sure amount, z is the miss as a
fraction of the gamble's spread, over `error`, and is standard normal.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from preferences.arrays import Array
from preferences.estimation.families import GAINS, LOSSES, UTILITY, Family
from preferences.estimation.trials import Groups, Trials
from preferences.ranking import weights_in_order
from preferences.utilities import is_built_in

_STEP = 1e-6
_BLOCK = 1 << 15  # numbers, to stay in the processor's cache
#: Stands for an answer that the parameters cannot value at all.
_HOPELESS = -1e6


class Local(NamedTuple):
    """For M problems, the log-likelihood (M,), its gradient (M, k) and Fisher's information (M, k, k)."""

    value: Array
    gradient: Array
    information: Array


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A family bound to trials. Methods take `codes` (M, k), one row for each of the groups numbered in `which`."""

    family: Family
    trials: Trials
    #: The amount whose utility is the unit of the sensitivity.
    scale: float

    def indices(self, groups: Groups, which: Array, codes: Array) -> Array:
        """Return z for each trial of each group in turn."""
        return np.concatenate([block.index for block in self._blocks(groups, which, codes)])

    def of_each(self, groups: Groups, which: Array, codes: Array) -> Array:
        """Return the log-likelihood of each trial of each group in turn."""
        return np.concatenate([block.log_likelihoods() for block in self._blocks(groups, which, codes)])

    def totals(self, groups: Groups, which: Array, codes: Array) -> Array:
        """Return the log-likelihood of each group."""
        blocks = self._blocks(groups, which, codes)
        return np.concatenate([block.groups.totals(block.log_likelihoods()) for block in blocks])

    def local(self, groups: Groups, which: Array, codes: Array) -> Local:
        """Return the same with its slopes."""
        parts = [block.local() for block in self._blocks(groups, which, codes)]
        return Local(*map(np.concatenate, zip(*parts, strict=True)))

    def in_own_units(self, codes: Array) -> dict[str, Array]:
        """Return the free parameters (...) of codes (..., k), the sensitivity being per unit of utility."""
        values = self.family.values(codes.reshape(-1, codes.shape[-1]))
        count = codes.size // codes.shape[-1]
        if "sensitivity" in self.names:
            singles = Groups(np.zeros(count, int), np.ones(count, int))
            values["sensitivity"] = values["sensitivity"] / _Block(self, singles, codes.reshape(count, -1)).unit(values)
        return {name: values[name].reshape(codes.shape[:-1]) for name in self.names}

    @cached_property
    def names(self) -> list[str]:
        """The free parameters."""
        return [each.name for each in self.family.free]

    @cached_property
    def takes_arrays(self) -> bool:
        """Whether the parts give the same for an array of parameters as for each; a user's class need not."""
        family, probes = self.family, np.array([0.3, 0.6])
        codes = family.box[1] + np.outer([0.1, 0.2], family.box[2] - family.box[1])
        for role in family.keys:
            one_by_one = [family.part(role, family.values(each)) for each in codes]
            try:
                if not is_built_in(one_by_one[0]) and not np.allclose(
                    family.part(role, family.values(codes))(probes[:, None]),
                    np.transpose([part(probes) for part in one_by_one]),
                ):
                    return False
            except (TypeError, ValueError):
                return False
        return True

    def without_idle_parameters(self, rows: Array) -> "Likelihood":
        """Hold each parameter that does nothing to these trials which those before it cannot do."""
        box, rows = self.family.box, rows[:: len(rows) // 5000 + 1]
        somewhere = box[1] + (box[0] - box[1]) * np.linspace(0.1, 0.2, box.shape[1])
        family, kept = self.family, np.empty((len(rows), 0))
        slopes = _Block(self, Groups(rows, np.array([len(rows)])), somewhere[None]).slopes()
        for at, (parameter, slope) in enumerate(zip(self.family.free, slopes, strict=True)):
            own = slope - kept @ np.linalg.lstsq(kept, slope)[0]
            if at == 0 or np.linalg.norm(own) > max(1e-4 * np.linalg.norm(slope), 1e-6):
                kept = np.column_stack([kept, slope])
            else:
                family = family.holding(parameter)
        return replace(self, family=family)

    def _blocks(self, groups: Groups, which: Array, codes: Array) -> Iterator["_Block"]:
        rows = max(_BLOCK // self.trials.amounts[..., 0].size, 1)
        return (_Block(self, block, codes[part]) for part, block in groups.blocks(which, rows))


class _Block:
    """Some groups at their parameters. Each part is kept, since a slope needs only its own worked out again."""

    def __init__(self, likelihood: Likelihood, groups: Groups, codes: Array) -> None:
        self.likelihood, self.family, self.groups, self.codes = likelihood, likelihood.family, groups, codes
        self.trials = likelihood.trials.take(groups.rows)
        self.is_loss = self.trials.amounts < 0

    @cached_property
    def values(self) -> dict[str, Any]:
        return self._by_row(self.codes)

    @cached_property
    def parts(self) -> dict[str, Array]:
        return {role: self._part(role, self.values) for role in self.family.keys}

    @cached_property
    def index(self) -> Array:
        return self._index(self.parts, self.values)

    def _by_row(self, codes: Array) -> dict[str, Any]:
        values = self.family.values(codes)
        return values | {name: np.repeat(values[name], self.groups.sizes) for name in self.likelihood.names}

    def _applied(self, role: str, values: Mapping[str, Any], use: Callable[[Any, Array], Array], data: Array) -> Array:
        """Use a part on data (..., rows)."""
        with np.errstate(all="ignore"):
            if self.likelihood.takes_arrays:
                try:
                    return use(self.family.part(role, values), data)
                except ValueError:
                    pass  # a user's class refuses some of these values; find which
            found, ends = np.full(data.shape, np.nan), np.cumsum(self.groups.sizes)
            for start, end in zip(ends - self.groups.sizes, ends, strict=True):
                if end > start:
                    own = {name: float(value[start]) if np.ndim(value) else value for name, value in values.items()}
                    try:
                        found[..., start:end] = use(self.family.part(role, own), data[..., start:end])
                    except (ValueError, ArithmeticError):
                        continue
            return found

    def _part(self, role: str, values: Mapping[str, Any]) -> Array:
        """The utilities, or the weights of the outcomes as gains or as losses."""
        if role == UTILITY:
            utilities = self._applied(role, values, lambda utility, amounts: utility(amounts), self.trials.amounts)
            return utilities / self.unit(values) if "sensitivity" in self.likelihood.names else utilities
        order = slice(None, None, 1 if role == GAINS else -1)
        return self._applied(role, values, weights_in_order, self.trials.chances[order])[order]

    def unit(self, values: Mapping[str, Any]) -> Array:
        largest = np.full(len(self.trials), self.likelihood.scale)
        return self._applied(UTILITY, values, lambda utility, amounts: utility(amounts), largest)

    def _index(self, parts: Mapping[str, Array], values: Mapping[str, Any]) -> Array:
        weights = np.where(self.is_loss, parts[LOSSES], parts[GAINS]) if LOSSES in parts else parts[GAINS]
        worth = np.einsum("nor,nor->or", weights, parts[UTILITY])
        with np.errstate(all="ignore"):
            if self.trials.are_choices:
                return np.asarray(values["sensitivity"] * (worth[0] - worth[1]) + values.get("intercept", 0))
            sure = self._applied(UTILITY, values, lambda utility, value: utility.inverse(value), worth[0])
            return np.asarray(
                (sure - self.trials.answers) / np.ptp(self.trials.amounts[:, 0], axis=0) / values["error"]
            )

    def log_likelihoods(self) -> Array:
        with np.errstate(all="ignore"):
            if self.trials.are_choices:
                against = self.index * (1 - 2 * self.trials.answers)
                found = -np.maximum(against, 0) - np.log1p(np.exp(-np.abs(against)))
            else:
                found = -(self.index**2) / 2 - np.log(self.values["error"] * np.sqrt(2 * np.pi))
        return np.asarray(np.fmax(found, _HOPELESS))

    def slopes(self) -> Array:
        """The slope of z in each code, (k, rows)."""
        slopes = np.empty((len(self.family.free), len(self.trials)))
        for at, parameter in enumerate(self.family.free):
            code, sizes = self.codes[:, at], self.groups.sizes
            step = np.where(code + _STEP > self.family.box[2, at], -_STEP, _STEP)
            values = self.values | {parameter.name: np.repeat(parameter.decoded(code + step), sizes)}
            roles = [role for role, keys in self.family.keys.items() if parameter.name in keys.values()]
            moved = self._index(self.parts | {role: self._part(role, values) for role in roles}, values)
            with np.errstate(all="ignore"):
                slopes[at] = (moved - self.index) / np.repeat(step, sizes)
        return np.where(np.isfinite(slopes), slopes, 0)

    def local(self) -> Local:
        slopes, index, totals = self.slopes(), np.nan_to_num(self.index, posinf=0, neginf=0), self.groups.totals
        if self.trials.are_choices:
            chance = (1 + np.tanh(index / 2)) / 2
            residuals, weighted = self.trials.answers - chance, slopes * (chance * (1 - chance))
        else:
            residuals, weighted = -index, slopes
        gradient, information = totals(slopes * residuals).T, np.empty((len(self.groups), len(slopes), len(slopes)))
        for at, row in enumerate(weighted):
            information[:, at, at:] = information[:, at:, at] = totals(row * slopes[at:]).T
        if self.likelihood.names[:1] == ["error"]:  # it also divides the density
            gradient[:, 0] -= self.groups.sizes
            information[:, 0, 0] += self.groups.sizes
        return Local(totals(self.log_likelihoods()), gradient, information)
