"""Answers to users' own problems, and to batches."""

from typing import TYPE_CHECKING, Any

import numpy as np

from decide.views.canvas import BLUE, canvas, draw_optima, legend_below, literal
from decide.views.document import Data, Document, Table, figure, money, percent, proof

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS = 20


def describe_decision(data: Data, name: str) -> Document:
    """Return the best decision."""
    optima = ", or ".join(
        figure(low) if low == high else f"{figure(low)} to {figure(high)}" for low, high in data["optima"]
    )
    answer = [f"The best {name} is {optima}, with a value of {figure(data['value'])}."]
    answer += proof(data["upper_bound"], name)
    return Document(data["problem"], answer, [], data["warnings"])


def draw_decision(data: Data, name: str, curve: Any) -> "Figure":
    """Return value against decision."""
    plot, axes = canvas(data["problem"])
    draw_optima(axes["a"], curve, data["optima"], data["value"], scale=1)
    axes["a"].set_xlabel(literal(name))
    legend_below(plot)
    return plot


def describe_front(data: Data) -> Document:
    """Return some points of a front."""
    points = list(zip(data["decisions"], data["objectives"], strict=True))
    rows = [[", ".join(map(figure, part)) for part in point] for point in points[:: len(points) // _ROWS + 1]]
    tables = [Table("Some points of the front", ["Decisions", "Objectives"], rows)] if rows else []
    return Document(data["problem"], [f"NSGA-II found {len(points)} efficient points."], tables, data["warnings"])


def draw_front(data: Data) -> "Figure":
    """Return the first two objectives against each other, coloured by any third."""
    plot, axes = canvas(data["problem"])
    columns = np.array(data["objectives"]).T
    if len(columns) > 2:
        plot.colorbar(axes["a"].scatter(columns[0], columns[1], c=columns[2], cmap="viridis"), label="Objective 3")
    elif len(columns):
        axes["a"].scatter(columns[0], columns[-1], color=BLUE)
    axes["a"].set(xlabel="Objective 1", ylabel="Objective 2")
    return plot


def describe_batch(share: Any, value: Any, equivalent: Any, warnings: list[str]) -> Document:
    """Return the first cases of a batch."""
    rows = [
        [
            str(case),
            percent(share[case]),
            figure(value[case]),
            money(None if np.isnan(equivalent[case]) else equivalent[case]),
        ]
        for case in range(min(len(share), _ROWS))
    ]
    answer = [f"In {len(share):,} cases the best share runs from {percent(share.min())} to {percent(share.max())}."]
    return Document(
        "Selling life policies",
        answer,
        [Table("The first cases", ["Case", "Share", "Value", "Equivalent price"], rows)],
        warnings,
    )


def draw_batch(share: Any) -> "Figure":
    """Return the distribution of the best share."""
    plot, axes = canvas("The best share across the cases")
    axes["a"].hist(100 * share, bins=50, range=(0, 100), color=BLUE)
    axes["a"].set(xlabel="Share sold (%)", ylabel="Cases")
    return plot
