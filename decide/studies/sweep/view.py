"""Plots of a sweep: lines for one varied number, a heat map for two."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.views.canvas import GREY, canvas, legend_below, line_style, literal
from preferences.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LINES, MOST_MAPS = 12, 6


def check_drawable(sizes: dict[str, int], numeric: list[str]) -> None:
    """Refuse, before the sweep is run, a plot that could not be read."""
    others = int(np.prod([size for key, size in sizes.items() if key not in numeric[:2]]))
    if numeric and others > (MOST_LINES if len(numeric) == 1 else MOST_MAPS):
        raise InputError(
            f"a plot holds {MOST_LINES} lines or {MOST_MAPS} heat maps, and this needs {others}; vary fewer keys"
        )


def draw(frame: Any, keys: list[str], numeric: list[str], outcome: str) -> "Figure":
    """Return the plot of `outcome`; `numeric` are the keys to use as axes."""
    frame = frame.assign(**{key: frame[key].map(partial(_named, key)) for key in keys if key not in numeric[:2]})
    others = [key for key in keys if key not in numeric[:2]]
    groups = (
        [(", ".join(names), rows) for names, rows in frame.groupby(others, sort=False)] if others else [("", frame)]
    )
    by = " and ".join(numeric[:2] or keys)
    if "today" in frame and "today_share" in frame and numeric:
        return _todays_steps(f"Today's step by {by}", groups, numeric[:2], list(frame["today"].dropna().unique()))
    outcome = "today_share" if "today_share" in frame else outcome
    title = f"{outcome} by {by}"
    if len(numeric) > 1:
        return _heat_maps(title, groups, numeric[0], numeric[1], outcome, frame[outcome].astype(float))
    plot, axes = canvas(title)
    if not numeric:
        axes["a"].barh(
            [literal(name) for name, _ in groups],
            [float(rows[outcome].iloc[0]) for _, rows in groups],
            color=line_style(0)["color"],
        )
        axes["a"].set_xlabel(outcome)
        return plot
    for index, (name, rows) in enumerate(groups):
        _line(axes["a"], rows.sort_values(numeric[0]), numeric[0], outcome, literal(name), line_style(index))
    axes["a"].set(xlabel=literal(numeric[0]), ylabel=outcome)
    legend_below(plot, 4)
    return plot


def _named(key: str, value: Any) -> str:
    """A word such as "prospect" explains itself in a legend; a number needs its key."""
    return value if isinstance(value, str) and value[:1].isalpha() else f"{key.rpartition('.')[2]} = {value}"


def _line(axes: Any, rows: Any, key: str, outcome: str, name: str, style: dict[str, Any]) -> None:
    points = []
    for _, row in rows.iterrows():
        if not np.isnan(at := row.get("jump_at", np.nan)):
            points += [(at, row["jump_from"]), (np.nan, np.nan), (at, row["jump_to"])]
            ends = [row["jump_from"], row["jump_to"]]
            axes.plot(
                [at, at],
                ends,
                "o:",
                color=style["color"],
                markerfacecolor="white",
                linewidth=0.8,
                markersize=5,
                zorder=3,
            )
        points.append((row[key], row[outcome]))
    axes.plot(*np.array(points, dtype=float).T, marker="." if len(rows) < 30 else None, label=name, **style)


def _todays_steps(title: str, groups: list[tuple[str, Any]], keys: list[str], steps: list[str]) -> "Figure":
    """A mark for each point, by what its plan does today: against the share given up, or against the second key."""
    plot, panels = _panels(title, len(groups) if len(keys) > 1 else 1)
    for index, (name, rows) in enumerate(groups):
        axes, rows = panels[index % len(panels)], rows.sort_values(keys[0])
        heights = rows[keys[1]] if len(keys) > 1 else 100 * rows["today_share"].astype(float)
        if len(keys) == 1:
            style = line_style(index) | {"color": GREY, "linewidth": 1}
            axes.plot(rows[keys[0]], heights, drawstyle="steps-mid", label=literal(name), **style)
            axes.set(xlabel=literal(keys[0]), ylabel="Cover given up today (%)", ylim=(-5, 105))
        else:
            axes.set(xlabel=literal(keys[0]), ylabel=literal(keys[1]), title=literal(name))
        for at, step in enumerate(steps):
            if (is_it := rows["today"] == step).any():
                mark = {"marker": "osD^vP*X"[at % 8], "color": line_style(at)["color"], "linestyle": "none"}
                axes.plot(rows[keys[0]][is_it], heights[is_it], label=literal(step, 45), **mark)
    legend_below(plot)
    return plot


def _panels(title: str, count: int) -> tuple["Figure", list[Any]]:
    letters = "abcdef"[:count]
    layout = letters if count < 3 else ";".join(letters[at : at + 2].ljust(2, ".") for at in range(0, count, 2))
    plot, axes = canvas(title, layout, (7.5 if count == 1 else 10, 1 + 3.8 * (layout.count(";") + 1)))
    return plot, list(axes.values())


def _heat_maps(title: str, groups: list[tuple[str, Any]], x: str, y: str, outcome: str, values: Any) -> "Figure":
    plot, panels = _panels(title, len(groups))
    for (name, rows), each in zip(groups, panels, strict=True):
        grid = rows.drop_duplicates([x, y]).pivot(index=y, columns=x, values=outcome).astype(float)
        each.grid(False)
        mesh = each.pcolormesh(
            grid.columns, grid.index, grid, shading="nearest", cmap="viridis", vmin=values.min(), vmax=values.max()
        )
        if "jump_at" in rows and rows["jump_at"].notna().any():
            each.plot(rows["jump_at"], rows[y], "o", color="white", markeredgecolor="black", markersize=4, label="Jump")
        each.set(xlabel=literal(x), ylabel=literal(y), title=literal(name))
    plot.colorbar(mesh, ax=panels, label=outcome)
    legend_below(plot)
    return plot
