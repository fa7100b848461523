"""The latent index z of a logit (Fechner) model, for some groups' trials, each group at D sets of parameters.

A choice has P(A) = logistic(z), where z = sensitivity·(V_A − V_B) + intercept. For a sure amount, z is the miss as a
fraction of the gamble's spread, over `error`, and is standard normal.

Powers are the cost, and questions use few distinct amounts and chances. So each part is worked out for those alone.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from preferences.arrays import Array
from preferences.criteria import Disappointment
from preferences.estimation.families import GAINS, LOSSES, UTILITY, Family
from preferences.estimation.trials import Groups, Trials
from preferences.utilities import is_built_in
from preferences.weightings import weigh

_STEP = 1e-6
#: What a part gives for one or two arrays of inputs.
Use = Callable[..., Array]


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a part is asked about: the `distinct` inputs (1 or 2, U), and the number of each trial's (..., N)."""

    distinct: Array
    numbers: Array

    @classmethod
    def of(cls, *inputs: Array) -> Self:
        """Take amounts, or chances with their complements."""
        _, first, numbers = np.unique(inputs[0], return_index=True, return_inverse=True)
        return cls(np.array([each.ravel()[first] for each in inputs]), numbers.reshape(inputs[0].shape))


@dataclass(frozen=True, eq=False)
class Questions:
    """A family bound to trials. `scale` is the amount whose utility is the unit of the sensitivity."""

    family: Family
    trials: Trials
    scale: float

    @cached_property
    def inputs(self) -> dict[str, Inputs]:
        """The amounts; the chance of each outcome or a better one; and that of a worse one."""
        chances = self.trials.chances
        better, worse = np.cumsum(chances[:-1], axis=0), np.cumsum(chances[:0:-1], axis=0)[::-1]
        return {
            UTILITY: Inputs.of(self.trials.amounts),
            GAINS: Inputs.of(better, worse),
            LOSSES: Inputs.of(worse, better),
        }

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

    def applied(self, role: str, use: Use, values: Mapping[str, Any], inputs: Array, owners: Array) -> Array:
        """Use a part on inputs (1 or 2, ..., rows) at the values (groups, D) of each row's owner: (..., rows, D)."""
        values = {name: values[name] for name in self.family.keys[role].values() if name in values}
        draws = max((value.shape[1] for value in values.values() if np.ndim(value)), default=1)
        with np.errstate(all="ignore"):
            if self.takes_arrays:
                by_row = {name: value[owners] if np.ndim(value) else value for name, value in values.items()}
                try:
                    return use(self.family.part(role, by_row), *inputs[..., None])
                except ValueError:
                    pass  # a user's class refuses some of these values; find which
            found = np.full((*inputs.shape[1:], draws), np.nan)
            for rows in np.split(np.arange(len(owners)), np.flatnonzero(np.diff(owners)) + 1):
                for draw in range(draws if len(rows) else 0):
                    own = {n: float(v[owners[rows[0]], draw]) if np.ndim(v) else v for n, v in values.items()}
                    try:
                        found[..., rows, draw] = use(self.family.part(role, own), *inputs[..., rows])
                    except (ValueError, ArithmeticError):
                        continue
            return found

    def unit(self, values: Mapping[str, Any], count: int) -> Array:
        """Return the utility (groups, D) of the scale."""
        return self.applied(UTILITY, _utility, values, np.full((1, count), self.scale), np.arange(count))


def _utility(utility: Any, amounts: Array) -> Array:
    return np.asarray(utility(amounts))


class GroupBlock:
    """Some groups at their codes (groups, D, k). Each part is kept, since a slope needs only its own again."""

    def __init__(self, questions: Questions, groups: Groups, codes: Array) -> None:
        self._questions, self._family, self._codes = questions, questions.family, codes
        self.groups, self.values = groups, questions.family.values(codes)
        self._places: dict[str, Array] = {}

    @cached_property
    def _parts(self) -> dict[str, Any]:
        return {role: self._part(role, self.values) for role in self._family.keys}

    @cached_property
    def index(self) -> Array:
        """z, (rows, D)."""
        return self._index(self._parts, self.values)

    def by_row(self, value: Any) -> Any:
        """Return a figure of each group for each of its rows."""
        return value.take(self.groups.owners, axis=0) if np.ndim(value) else value

    def _looked_up(self, role: str, use: Use, values: Mapping[str, Any]) -> Array:
        """A part's results (..., rows, D), from a table of the distinct inputs where that is the less work."""
        inputs, groups = self._questions.inputs[role], self.groups
        is_tabled = inputs.distinct.shape[1] * len(groups) < inputs.numbers[..., 0].size * len(groups.rows)
        if role not in self._places:
            numbers = inputs.numbers.take(groups.rows, axis=-1)
            self._places[role] = numbers * len(groups) + groups.owners if is_tabled else inputs.distinct[:, numbers]
        if not is_tabled:
            return self._questions.applied(role, use, values, self._places[role], groups.owners)
        for_each = np.broadcast_to(inputs.distinct[..., None], (*inputs.distinct.shape, len(groups)))
        table = self._questions.applied(role, use, values, for_each, np.arange(len(groups)))
        return np.asarray(table.reshape(-1, table.shape[-1]).take(self._places[role], axis=0))

    def _part(self, role: str, values: Mapping[str, Any]) -> Any:
        """The weights of the cumulated chances. For the utility, what each weight multiplies, and what none does.

        Summed by parts, a gamble is worth its worst gain, and each rise above that times the weight of reaching it.
        Losses fall likewise from the mildest.
        """
        if role != UTILITY:
            return self._looked_up(role, weigh, values)
        utilities = self._looked_up(role, _utility, values)
        if self._family.is_disappointed:
            return utilities
        with np.errstate(all="ignore"):
            if not self._family.losses_apart:
                return {GAINS: utilities[:-1] - utilities[1:]}, utilities[-1]
            gains, losses = np.maximum(utilities, 0), np.minimum(utilities, 0)
            return {GAINS: gains[:-1] - gains[1:], LOSSES: losses[1:] - losses[:-1]}, gains[-1] + losses[0]

    def _worths(self, parts: Mapping[str, Any], values: Mapping[str, Any]) -> Array:
        """The value of each option, (options, rows, D)."""
        if self._family.is_disappointed:
            chances = self._questions.trials.chances[..., self.groups.rows, None]
            gul = Disappointment(self.by_row(values["disappointment"]))
            return gul(np.moveaxis(parts[UTILITY], 0, -1), np.moveaxis(chances, 0, -1))
        steps, worth = parts[UTILITY]
        for role, sizes in steps.items():
            for weights, size in zip(parts[role], sizes, strict=True):
                worth = worth + weights * size
        return np.asarray(worth)

    def _index(self, parts: Mapping[str, Any], values: Mapping[str, Any]) -> Array:
        questions, trials, rows = self._questions, self._questions.trials, self.groups.rows
        with np.errstate(all="ignore"):
            worth = self._worths(parts, values)
            if trials.are_choices:
                factor = values["sensitivity"]
                if "sensitivity" in self._family.per_unit_of_money:
                    factor = factor / questions.unit(values, len(self.groups))
                index = (worth[0] - worth[1]) * self.by_row(factor)
                return np.asarray(index + self.by_row(values["intercept"]) if "intercept" in values else index)
            spreads = np.ptp(trials.amounts[:, 0, rows], axis=0)[:, None]
            misses = (self._sure_amounts(worth[0], values) - trials.answers[rows, None]) / spreads
            return np.asarray(misses / self.by_row(values["error"]))

    def _sure_amounts(self, worth: Array, values: Mapping[str, Any]) -> Array:
        """Each draw has a worth of its own to invert, so each is taken as a group by itself."""
        draws = self._codes.shape[1]
        singly = {name: value.T.reshape(-1, 1) if np.ndim(value) else value for name, value in values.items()}
        owners = (np.arange(draws)[:, None] * len(self.groups) + self.groups.owners).ravel()
        inputs = np.broadcast_to(worth, (len(worth), draws)).T.reshape(1, -1)
        found = self._questions.applied(UTILITY, lambda utility, value: utility.inverse(value), singly, inputs, owners)
        return found.reshape(draws, -1).T

    def slopes(self) -> Array:
        """Return the slope of z in each code, (k, rows), where D is 1."""
        slopes = np.empty((len(self._family.free), len(self.groups.rows)))
        for at, parameter in enumerate(self._family.free):
            step = np.where(self._codes[..., at] + _STEP > self._family.box[2, at], -_STEP, _STEP)
            codes = self._codes.copy()
            codes[..., at] += step
            values = self._family.values(codes)
            roles = [role for role, keys in self._family.keys.items() if parameter.name in keys.values()]
            moved = self._index(self._parts | {role: self._part(role, values) for role in roles}, values)
            with np.errstate(all="ignore"):
                slopes[at] = ((moved - self.index) / self.by_row(step))[:, 0]
        return np.where(np.isfinite(slopes), slopes, 0)
