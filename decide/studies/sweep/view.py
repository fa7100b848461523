"""Plots of a sweep: lines for one varied number, heat maps for two, and scatter plots for points off a grid."""

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.studies.sweep.jumps import JUMP_COLUMNS
from decide.studies.sweep.points import figure_named
from decide.studies.sweep.table import LABELS
from decide.views.canvas import BLUE, GREY, Chart, Panel, line_style, literal, mosaic
from decide.views.quantities import label_of
from preferences.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LINES, MOST_MAPS, MOST_KEYS = 12, 6, 24
#: Rows that share their other keys, by those keys in words.
_Groups = dict[str, Any]


def plot_sweep(
    frame: "pd.DataFrame",
    path: str | Path | None = None,
    *,
    of: str | None = None,
    ax: "Axes | None" = None,
    panel: str | int | None = None,
) -> "Figure":
    """Draw a sweep: lines for one varied number, heat maps for two, and a panel for each key if the points are no grid.

    Parameters
    ----------
    frame
        What `sweep` returned or wrote, or some of its rows.
    path
        A PNG, SVG or PDF file to write.
    of
        The column to draw, such as "cash_now". By default it is the decision.
    ax, panel
        Your own axes, and one of several panels: by its number from 0, its key, or the name above it.

    Returns
    -------
    Figure

    Raises
    ------
    ValueError
        For an unknown column or panel, or too many lines or panels to read.

    Examples
    --------
    >>> frame = pd.DataFrame({"offer.price": [60, 80], "share": [0.2, 0.3], "cash_now": [11.0, 23.0]})
    >>> decide.plot_sweep(frame, of="cash_now").axes[0].get_ylabel()
    'Cash now'
    """
    return _chart(frame, of).plot(path, ax=ax, panel=panel)


def check_drawable(sizes: dict[str, int], numeric: list[str]) -> None:
    """Refuse a plot of a grid that could not be read."""
    others = math.prod(size for key, size in sizes.items() if key not in numeric[:2])
    if numeric and others > (MOST_LINES if len(numeric) == 1 else MOST_MAPS):
        raise InputError(
            f"a plot holds {MOST_LINES} lines or {MOST_MAPS} heat maps, and this needs {others}; vary fewer keys"
        )


def _keys_and_figures(frame: Any) -> tuple[list[str], list[str]]:
    """A frame that was read from a file knows its keys by their dots."""
    columns = [str(column) for column in getattr(frame, "columns", ())]
    keys = [key for key in columns if "." in key or key in frame.attrs.get("keys", ())]
    if not keys:
        raise InputError("give the DataFrame of a sweep, with a column for each varied key, such as offer.price")
    figures = [key for key in columns[columns.index(keys[-1]) + 1 :] if key not in (*LABELS, "warnings", "error")]
    known = {key: frame[key].dropna() for key in figures if key not in JUMP_COLUMNS}
    numbers = [key for key, cells in known.items() if len(cells) and not isinstance(cells.iloc[0], str)]
    if not numbers:
        raise InputError("no point of the sweep has a figure, so there is nothing to draw")
    return keys, numbers


def _chart(frame: Any, of: str | None) -> Chart:
    keys, figures = _keys_and_figures(frame)
    outcome = figure_named(of, dict.fromkeys(figures))
    if outcome != figures[0]:  # the jumps are those of the decision
        frame = frame.drop(columns=list(JUMP_COLUMNS), errors="ignore")
    texts = frame[keys].map(str)
    sizes = {key: int(size) for key, size in texts.nunique().items() if size > 1} or {keys[0]: 1}
    numeric = [key for key, size in sizes.items() if frame[key].dtype.kind in "iuf" and size > 1]
    frame = frame.assign(**{outcome: frame[outcome].astype(float)})
    shows_steps = of is None and "today" in frame and outcome == "today_share"
    drawing = _Drawing(frame, outcome, list(frame["today"].dropna().unique()) if shows_steps else [])
    if len(numeric) > 1 and len(texts.drop_duplicates()) < math.prod(sizes.values()):
        if len(sizes) > MOST_KEYS:
            raise InputError(f"a plot holds {MOST_KEYS} keys, and this has {len(sizes)}; leave out some columns")
        panels = [partial(drawing.scatter, key) for key in sizes]
        layout = mosaic(len(sizes), 3 if len(sizes) > 4 or len(sizes) == 3 else 2)
        return Chart(f"{label_of(outcome)} at each point", panels, list(sizes), layout=layout)
    groups = _groups(frame, [key for key in sizes if key not in numeric[:2]])
    check_drawable({"": len(groups)}, numeric)
    by = " and ".join(_in_a_sentence(key) for key in numeric[:2] or sizes)
    title = f"{label_of('today' if shows_steps and numeric else outcome)} by {by}"
    if len(numeric) > 1:
        maps: list[Panel] = [
            partial(drawing.heat_map, numeric[0], numeric[1], name, rows) for name, rows in groups.items()
        ]
        layout = mosaic(len(groups), 2 if len(groups) > 3 else 1)
        return Chart(title, maps, list(groups) if len(groups) > 1 else (), layout=layout)
    return Chart(title, [partial(drawing.lines, numeric[0], groups) if numeric else partial(drawing.bars, groups)])


def _in_a_sentence(key: str) -> str:
    return label_of(key)[:1].lower() + label_of(key)[1:]


def _groups(frame: Any, keys: list[str]) -> _Groups:
    if not keys:
        return {"": frame}
    names = [", ".join(map(_named, keys, values)) for values in frame[keys].astype(object).to_numpy()]
    return dict(iter(frame.groupby(np.array(names), sort=False)))


def _named(key: str, value: Any) -> str:
    """A word such as "prospect" explains itself in a legend; a number needs its key."""
    return value if isinstance(value, str) and value[:1].isalpha() else f"{label_of(key)} = {value}"


def _label(axis: Any, key: str) -> None:
    """Name an axis, and show a share or a chance in per cent."""
    is_fraction = "." not in key and key.endswith(("share", "probability"))
    axis.set_label_text(literal(label_of(key)) + " (%)" * is_fraction)
    if is_fraction:
        axis.set_major_formatter(lambda fraction, _: f"{round(100 * fraction, 8) + 0:g}")


@dataclass(frozen=True)
class _Drawing:
    """The ways to draw one column of a sweep."""

    frame: Any
    outcome: str
    #: What the plans do today, where each point is marked by that.
    steps: list[str]

    def bars(self, groups: _Groups, axes: Any) -> None:
        axes.barh(list(map(literal, groups)), [rows[self.outcome].iloc[0] for rows in groups.values()], color=BLUE)
        _label(axes.xaxis, self.outcome)

    def scatter(self, key: str, axes: Any) -> None:
        cells = self.frame[key]
        across = cells if cells.dtype.kind in "iuf" else cells.map(partial(literal, longest=20))
        is_dense = len(cells) > 200
        axes.plot(
            across, self.frame[self.outcome], ".", color=BLUE, markersize=2 if is_dense else 6, rasterized=is_dense
        )
        _label(axes.xaxis, key)
        _label(axes.yaxis, self.outcome)

    def lines(self, key: str, groups: _Groups, axes: Any) -> None:
        for index, (name, unsorted) in enumerate(groups.items()):
            rows, style = unsorted.sort_values(key), line_style(index) | {"label": literal(name)}
            if self.steps:
                axes.plot(
                    rows[key], rows[self.outcome], drawstyle="steps-mid", **style | {"color": GREY, "linewidth": 1}
                )
                self._mark_steps(axes, rows, key, self.outcome)
                axes.set_ylim(-0.05, 1.05)
            else:
                self._line(axes, rows, key, style)
        _label(axes.xaxis, key)
        _label(axes.yaxis, self.outcome)

    def _line(self, axes: Any, rows: Any, key: str, style: dict[str, Any]) -> None:
        points = []
        for _, row in rows.iterrows():
            if not np.isnan(at := row.get("jump_at", np.nan)):
                points += [(at, row["jump_from"]), (np.nan, np.nan), (at, row["jump_to"])]
                ends = [row["jump_from"], row["jump_to"]]
                axes.plot([at, at], ends, "o:", color=style["color"], mfc="white", lw=0.8, ms=5, zorder=3)
            points.append((row[key], row[self.outcome]))
        axes.plot(*np.array(points, dtype=float).T, marker="." if len(rows) < 30 else None, **style)

    def _mark_steps(self, axes: Any, rows: Any, x: str, y: str) -> None:
        for at, step in enumerate(self.steps):
            if (is_it := rows["today"] == step).any():
                mark = {"marker": "osD^vP*X"[at % 8], "color": line_style(at)["color"], "linestyle": "none"}
                axes.plot(rows[x][is_it], rows[y][is_it], label=literal(step, 45), **mark)

    def heat_map(self, x: str, y: str, name: str, rows: Any, axes: Any) -> None:
        if self.steps:
            self._mark_steps(axes, rows, x, y)
        else:
            grid = rows.drop_duplicates([x, y]).pivot(index=y, columns=x, values=self.outcome)
            scale = {"vmin": self.frame[self.outcome].min(), "vmax": self.frame[self.outcome].max()}
            axes.grid(False)
            mesh = axes.pcolormesh(grid.columns, grid.index, grid, shading="nearest", cmap="viridis", **scale)
            _label(axes.figure.colorbar(mesh, ax=axes).ax.yaxis, self.outcome)
            if "jump_at" in rows and rows["jump_at"].notna().any():
                axes.plot(rows["jump_at"], rows[y], "o", color="white", mec="black", ms=4, label="Jump")
        axes.set_title(literal(name))
        _label(axes.xaxis, x)
        _label(axes.yaxis, y)
