"""What all plots share. Figures are made without pyplot, so they need no screen and hold no global state."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.files.writing import check_target, replacing
from preferences.errors import InputError
from preferences.tolerances import TINY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = (".png", ".svg", ".pdf")
#: Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9")
GREY = "#666666"
DASHES = ("-", "--", "-.", ":")


@dataclass(frozen=True)
class Chart:
    """A picture before it is laid out. Each of `panels` draws on the axes that it is given.

    `layout` is a mosaic of their letters, such as "ab;ac"; by default they stand side by side.
    """

    title: str
    panels: Sequence[Callable[[Any], None]]
    layout: str = ""
    size: tuple[float, float] = (7.5, 4.8)
    options: Mapping[str, Any] = field(default_factory=dict)
    #: What each panel shows, where there are several.
    captions: Sequence[str] = ()
    #: The numbers of the panels that are in units of utility, which a report keeps for its last section.
    technical: Sequence[int] = ()
    #: Further panels by their captions, which only a report shows.
    for_report: Mapping[str, Callable[[Any], None]] = field(default_factory=dict)

    def beside(self, panels: Mapping[str, Callable[[Any], None]]) -> "Chart":
        """Return the chart with more panels, by their captions, at its right."""
        letters = ascii_lowercase[len(self.panels) : len(self.panels) + len(panels)]
        return (
            self
            if not panels
            else replace(
                self,
                panels=[*self.panels, *panels.values()],
                captions=[*(self.captions or [self.title]), *panels],
                layout=";".join(row + letters for row in self.layout.split(";")) if self.layout else "",
                size=(self.size[0] + 4.5 * len(panels), self.size[1]),
                options={},
            )
        )

    def figure(self) -> "Figure":
        """Return all panels in one figure."""
        letters = ascii_lowercase[: len(self.panels)]
        figure, axes = canvas(self.title, self.layout or letters, self.size, **self.options)
        for letter, draw in zip(letters, self.panels, strict=True):
            draw(axes[letter])
            _group_thousands(axes[letter])
        legend_below(figure, 4 if self.size[0] > 9 else 3)
        return figure

    @staticmethod
    def narrow(draw: Callable[[Any], None]) -> "Figure":
        """Return one panel with no title, so small that its text can be read at the width of a phone."""
        figure, axes = canvas("", "a", (4, 3.2))
        draw(axes["a"])
        _group_thousands(axes["a"], most_across=3)
        labels = list(_legend_entries(figure.axes))
        columns = 1 if any(len(label) > 21 for label in labels) else 2
        figure.set_figheight(3.2 + 0.22 * -(-len(labels) // columns))
        legend_below(figure, columns)
        return figure

    @staticmethod
    def wide(draw: Callable[[Any], None]) -> "Figure":
        """Return one panel with no title, as a strip across a printed page."""
        figure, axes = canvas("", "a", (8.6, 2.3))
        draw(axes["a"])
        _group_thousands(axes["a"])
        entries = _legend_entries(figure.axes)
        figure.legend(entries.values(), entries, loc="outside right center", frameon=False)
        return figure

    def drawn_on(self, axes: Any) -> "Figure":
        """Draw the one panel on the user's axes, and return their figure."""
        if len(self.panels) > 1:
            raise InputError(f"this plot has {len(self.panels)} panels, so it cannot go on one ax; leave `ax` out")
        self.panels[0](axes)
        axes.set_title(self.title, parse_math=False)
        if entries := _legend_entries([axes]):
            axes.legend(entries.values(), entries, frameon=False)
        return axes.figure.figure  # type: ignore[no-any-return]  # the whole figure, also from a subfigure


def canvas(
    title: str, layout: str = "a", size: tuple[float, float] = (7.5, 4.8), **options: Any
) -> tuple["Figure", dict[str, Any]]:
    """Return a figure and its axes by letter, from a mosaic such as "ab;ac"."""
    from decide.views.figure import ShownFigure

    figure = ShownFigure(figsize=size, layout="constrained")
    if title:
        figure.suptitle(title, parse_math=False)
    axes = figure.subplot_mosaic(layout, **options)
    for each in axes.values():
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="#e8e8e8")
        each.set_axisbelow(True)
        each.ticklabel_format(useOffset=False, scilimits=(-5, 9))
    return figure, axes


def _group_thousands(axes: Any, most_across: int = 5) -> None:
    from matplotlib.ticker import ScalarFormatter

    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        if (
            isinstance(axis.get_major_formatter(), ScalarFormatter)
            and abs(high - low) >= 10
            and max(abs(low), abs(high)) >= 1e4
        ):
            axis.set_major_formatter("{x:,.0f}")
            if axis is axes.xaxis:
                axes.locator_params(axis="x", nbins=most_across)


def _legend_entries(panels: Sequence[Any]) -> dict[str, Any]:
    return {label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}


def legend_below(figure: "Figure", columns: int = 3) -> None:
    """Put one legend under the axes, where it can cover nothing."""
    if entries := _legend_entries(figure.axes):
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False)


def literal(text: object, longest: int = 80) -> str:
    """Return a user's text so that matplotlib does not read it as mathematics, or hide it."""
    return (
        (str(text) if len(str(text)) <= longest else f"{str(text)[: longest - 1]}…")
        .replace("$", r"\$")
        .replace("_", "\u200b_", str(text).startswith("_"))
    )


def line_style(index: int) -> dict[str, Any]:
    """Return a style that differs from its neighbours in black and white too."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)], "linewidth": 1.8}


def save(figure: "Figure", path: str | Path | None) -> "Figure":
    """Write the figure, if there is a path, and return it."""
    from decide.views.figure import rendered

    if path is not None:
        target = check_target(path, PLOT_FORMATS)
        with replacing(target) as temporary:
            temporary.write_bytes(rendered(figure, target.suffix[1:].lower()))
    return figure


def draw_optima(axes: Any, curve: Any, optima: list[list[float]], value: float, scale: float = 100) -> None:
    """Draw a (decisions, values) curve, with the best decisions marked."""
    axes.plot(scale * curve[0], curve[1], color=BLUE)
    for low, high in optima:
        ends = [scale * low, scale * high]
        axes.plot(ends, [value, value], "o-", color=RED, linewidth=3, label="Best", clip_on=False, zorder=5)
    axes.set_ylabel("Value (units of utility)")


def shade_excluded(axes: Any, low: float, high: float) -> None:
    """Shade the percentages outside the permitted range."""
    for start, end in ((0, min(low, 1)), (max(high, low), 1)):
        if end > start:
            axes.axvspan(
                100 * start, 100 * end, color=GREY, alpha=0.15, linewidth=0, label="Ruled out by the terms or needs"
            )


def broken_line(front: Sequence[Mapping[str, Any]], x: str, y: str) -> tuple[Any, Any]:
    """Return a front's coordinates, with a break wherever it has a gap or a jump."""
    points = np.array([[point[x], point[y]] for point in front]).reshape(-1, 2)
    if len(points) > 4:
        extent = np.maximum(np.ptp(points, axis=0), 1e-4 * np.abs(points).max(axis=0) + TINY)
        steps = np.abs(np.diff(points, axis=0)) / extent
        lengths = np.pad(np.hypot(*steps.T), 1)
        gaps = (lengths[1:-1] > 0.05) & (lengths[1:-1] > 5 * np.maximum(lengths[:-2], lengths[2:]))
        points = np.insert(points, np.flatnonzero(gaps) + 1, np.nan, axis=0)
    return points[:, 0], points[:, 1]
