"""The answers to users' own problems."""

from typing import Any

import numpy as np

from decide.views.canvas import BLUE, Chart, draw_optima, literal
from decide.views.document import Data, Document, Table, figure, proof

_ROWS = 20


def describe_decision(data: Data, name: str) -> Document:
    optima = ", or ".join(
        figure(low) if low == high else f"{figure(low)} to {figure(high)}" for low, high in data["optima"]
    )
    answer = [f"The best {name} is {optima}."]
    technical = [f"Its value is {figure(data['value'])}.", *proof(data["upper_bound"], name)]
    return Document(data["problem"], answer, [], data["warnings"], technical=technical)


def draw_decision(data: Data, name: str, curve: Any) -> Chart:
    """Return value against decision."""

    def values(axes: Any) -> None:
        draw_optima(axes, curve, data["optima"], data["value"], scale=1)
        axes.set_xlabel(literal(name))

    return Chart(data["problem"], [values], technical=[0])


def describe_front(data: Data) -> Document:
    """Return some points of a front."""
    points = list(zip(data["decisions"], data["objectives"], strict=True))
    rows = [[", ".join(map(figure, part)) for part in point] for point in points[:: len(points) // _ROWS + 1]]
    tables = [Table("Some points of the front", ["Decisions", "Objectives"], rows)] if rows else []
    return Document(data["problem"], [f"NSGA-II found {len(points)} efficient points."], tables, data["warnings"])


def draw_front(data: Data) -> Chart:
    """Return the first two objectives against each other, coloured by any third."""

    def front(axes: Any) -> None:
        columns = np.array(data["objectives"]).T
        if len(columns) > 2:
            points = axes.scatter(columns[0], columns[1], c=columns[2], cmap="viridis")
            axes.figure.colorbar(points, label="Objective 3")
        elif len(columns):
            axes.scatter(columns[0], columns[-1], color=BLUE)
        axes.set(xlabel="Objective 1", ylabel="Objective 2")

    return Chart(data["problem"], [front])
