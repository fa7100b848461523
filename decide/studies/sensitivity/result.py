"""Sobol indices, first-order and total, as data, words and a plot."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from typing_extensions import TypedDict

from decide.kinds.kind import OfCase
from decide.result import Answer
from decide.views.assumptions import input_tables
from decide.views.canvas import BLUE, ORANGE, Chart, literal
from decide.views.document import Document, Notation, Table, figure
from decide.views.quantities import label_of
from preferences.arrays import Array

_ORDERS = {"first_order": "Alone (first order)", "total": "With its interactions (total)"}


class Index(TypedDict):
    """A fraction of the figure's variance, with its 95% interval."""

    value: float
    low: float
    high: float


class Indices(TypedDict):
    """What a key accounts for alone, and with its interactions."""

    first_order: Index
    total: Index


class SensitivityResult(Answer):
    """What `sensitivity` gives: the fraction of a figure's variance that each key accounts for.

    Attributes
    ----------
    problem, of
        The kind of case, and the figure.
    indices
        For each key, `first_order` and `total`. Each has a `value`, and a 95% interval from `low` to `high`.
    mean, sd
        The figure's mean and standard deviation over the ranges.
    samples, seed
        As they were given, or their defaults.
    points, failed, tied
        How many points were solved, how many gave no figure, and how many had several best decisions.
    """

    problem: str
    of: str
    indices: dict[str, Indices]
    mean: float
    sd: float
    samples: int
    seed: int
    points: int
    failed: int
    tied: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(OfCase):
    """The work behind the indices. `built` is one of the points."""

    of: str
    #: How each key was drawn, in words.
    ranges: Mapping[str, str]
    #: The value, low and high (3, 2, keys) of both orders.
    estimates: Array
    figures: Array
    counts: Mapping[str, int]
    doubts: list[str]
    #: The case, with each range in place of its key's value.
    given: Mapping[str, Any]

    @cached_property
    def result(self) -> SensitivityResult:
        indices = {
            key: Indices(first_order=_index(*first), total=_index(*total))
            for key, (first, total) in zip(self.ranges, self.estimates.T.tolist(), strict=True)
        }
        mean, sd = float(self.figures.mean()), float(self.figures.std())
        return SensitivityResult(self, self.built.name, self.of, indices, mean, sd, **self.counts)

    @property
    def _ranked(self) -> dict[str, Any]:
        return dict(sorted(self.result.indices.items(), key=lambda item: -item[1]["total"]["value"]))

    def row(self) -> dict[str, Any]:
        return {"of": self.of, **{key: each["total"]["value"] for key, each in self._ranked.items()}}

    def warnings(self) -> list[str]:
        return self.doubts

    def main_table(self) -> Any:
        ends = {"value": "", "low": "_low", "high": "_high"}
        return [
            {"key": key, **{order + end: each[order][name] for order in _ORDERS for name, end in ends.items()}}
            for key, each in self._ranked.items()
        ]

    def document(self, say: Notation) -> Document:
        result, (key, first) = self.result, next(iter(self._ranked.items()))
        answer = [
            f"Over these ranges, {self.of} has a mean of {figure(float(f'{result.mean:.4g}'))} "
            f"and a standard deviation of {figure(float(f'{result.sd:.3g}'))}."
        ]
        if first["total"]["value"]:
            answer.append(
                f"The largest total index is that of {key}, which accounts for {first['first_order']['value']:.0%} "
                f"of the variance alone, and for {first['total']['value']:.0%} with its interactions."
            )
        rows = [
            [
                key,
                self.ranges[key],
                *("{value:.3f} ({low:.3f} to {high:.3f})".format(**each[order]) for order in _ORDERS),
            ]
            for key, each in self._ranked.items()
        ]
        note = (
            f"The intervals are of 95%. Of {result.points:,} points, from {result.samples:,} samples "
            f"with the seed {result.seed}, {result.failed:,} failed."
        )
        table = Table("Sobol's indices", ["Key", "Range", *_ORDERS.values()], rows, note)
        return Document(self._title, answer, [table], self.warnings())

    @property
    def _title(self) -> str:
        return f"{label_of(self.of)}: what drives it"

    def chart(self, say: Notation) -> Chart:
        ranked, places = self._ranked, np.arange(len(self.ranges))

        def bars(axes: Any) -> None:
            for (order, name), shift, colour in zip(_ORDERS.items(), (-0.19, 0.19), (ORANGE, BLUE), strict=True):
                value, low, high = np.array([list(each[order].values()) for each in ranked.values()]).T
                errors = {"xerr": [value - low, high - value], "error_kw": {"linewidth": 0.8, "capsize": 2}}
                axes.barh(places + shift, value, 0.36, color=colour, label=name, **errors)
            axes.set_yticks(places, [literal(label_of(key)) for key in ranked])
            axes.set(xlabel="Fraction of the variance, with its 95% interval", ylim=(len(places) - 0.5, -0.5))
            axes.set_xlim(0, min(1.1 * self.estimates.max(), 1.02) or 1)
            axes.grid(False, axis="y")

        return Chart(self._title, [bars], height=1.2 + 0.36 * len(places))

    def method(self) -> list[str]:
        return [
            "The keys are drawn independently, by a scrambled Sobol sequence. The indices hold for these ranges only.",
            "The first-order index is the fraction of the variance that would go if the key were known. "
            "The total index is the fraction that would stay if all the other keys were known.",
            "The estimators are those of Saltelli and others (2010), through scipy.stats.sobol_indices. "
            "The intervals are percentiles of a bootstrap over the samples, which errs on the wide side.",
        ]

    def inputs(self) -> list[Table]:
        return input_tables(None, dict(self.given), {})


def _index(value: float, low: float, high: float) -> Index:
    return Index(value=value, low=low, high=high)
