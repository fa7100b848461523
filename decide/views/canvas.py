"""What all plots share. Figures are made without pyplot, so they need no screen and hold no global state."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from string import ascii_letters
from typing import TYPE_CHECKING, Any

import numpy as np

from decide.files.writing import check_target, replacing
from decide.views.quantities import label_of
from preferences.errors import InputError
from preferences.tolerances import TINY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = (".png", ".svg", ".pdf")
#: Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9")
GREY = "#666666"
DASHES = ("-", "--", "-.", ":")
#: In inches: the text of a page with margins of one inch.
WIDTH = 6.5
#: In points: the type of labels, and that of ticks and legends.
_LABEL, _SMALL = 9, 8

Panel = Callable[[Any], None]


@dataclass(frozen=True)
class Chart:
    """A picture before it is laid out. Each of `panels` draws on the axes that it is given.

    `layout` is a mosaic of their letters, such as "ab;ac"; by default they stand two in a row.
    """

    title: str
    panels: Sequence[Panel]
    #: What a user calls each panel, where there are several. These are public, so they stay as they are.
    names: Sequence[str] = ()
    #: What each panel shows, where there are several.
    captions: Sequence[str] = ()
    layout: str = ""
    #: In inches, without the legend. By default it follows from the layout.
    height: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    #: The numbers of the panels that are in units of utility, which a report keeps for its last section.
    technical: Sequence[int] = ()
    #: Further panels by their captions, which only a report shows.
    for_report: Mapping[str, Panel] = field(default_factory=dict)

    def beside(self, panels: Mapping[str, Panel]) -> "Chart":
        """Return the chart with more panels, by their captions. Each has the name of its function."""
        if not panels:
            return self
        return replace(
            self,
            panels=[*self.panels, *panels.values()],
            names=[*self.names, *(draw.__name__ for draw in panels.values())],
            captions=[*(self.captions or [self.title]), *panels],
            layout="",
            height=None,
            options={},
        )

    def plot(self, path: str | Path | None = None, *, ax: Any = None, panel: str | int | None = None) -> "Figure":
        """Return the figure, and write it to any `path`. `panel` picks one, by its name or its number from 0."""
        chart = self if ax is None and panel is None else self._only(panel)
        return save(chart.figure() if ax is None else chart.drawn_on(ax), path)

    def _only(self, panel: str | int | None) -> "Chart":
        names = list(self.names) or ["main"]
        listed = ", ".join(f"{name!r} ({at})" for at, name in enumerate(names))
        if panel is None and len(self.panels) > 1:
            raise InputError(f"this plot has {len(self.panels)} panels, so `ax` needs a `panel`: one of {listed}")
        at = 0 if panel is None else panel
        if isinstance(at, str) and at in names:
            at = names.index(at)
        if not isinstance(at, int | np.integer) or not 0 <= at < len(self.panels):
            raise InputError(f"this plot has no panel {panel!r}; it has {listed}")
        if len(self.panels) == 1:
            return self
        return Chart(self.captions[at] if self.captions else self.title, [self.panels[at]])

    def figure(self) -> "Figure":
        """Return all panels in one figure."""
        letters = ascii_letters[: len(self.panels)]
        layout = self.layout or mosaic(len(letters))
        rows = layout.count(";") + 1
        height = self.height or (3.9 if len(letters) == 1 else 0.8 + 2.3 * rows)
        figure, axes = canvas(self.title, layout, (WIDTH, height), **self.options)
        for letter, draw in zip(letters, self.panels, strict=True):
            draw(axes[letter])
            _group_thousands(axes[letter], 5 if axes[letter].get_position().width > 0.5 else 3)
        for each in figure.axes:
            _set_type(each)
        if labels := _legend_entries(figure.axes):
            # A column takes about 0.6 of the type's size for each letter, and five times it for the mark and the gaps.
            columns = int(np.clip(72 * WIDTH / (_SMALL * (0.6 * max(map(len, labels)) + 5)), 1, 5))
            figure.set_figheight(height + 0.17 * math.ceil(len(labels) / columns))
            legend_below(figure, columns, _SMALL)
        return _with_fonts(figure)

    @staticmethod
    def narrow(draw: Panel) -> "Figure":
        """Return one panel with no title, so small that its text can be read at the width of a phone."""
        figure, axes = canvas("", "a", (4, 3.2))
        draw(axes["a"])
        _group_thousands(axes["a"], most_across=3)
        labels = list(_legend_entries(figure.axes))
        columns = 1 if any(len(label) > 21 for label in labels) else 2
        figure.set_figheight(3.2 + 0.22 * math.ceil(len(labels) / columns))
        legend_below(figure, columns)
        return _with_fonts(figure)

    @staticmethod
    def wide(draw: Panel) -> "Figure":
        """Return one panel with no title, as a strip across a printed page."""
        figure, axes = canvas("", "a", (8.6, 2.3))
        draw(axes["a"])
        _group_thousands(axes["a"])
        entries = _legend_entries(figure.axes)
        figure.legend(entries.values(), entries, loc="outside right center", frameon=False)
        return _with_fonts(figure)

    def drawn_on(self, axes: Any) -> "Figure":
        """Draw the one panel on the user's axes, in the user's own type, and return their figure."""
        from decide.views.figure import fit_in

        self.panels[0](axes)
        _group_thousands(axes, 4)
        axes.set_title(axes.get_title() or self.title, parse_math=False, fontsize="medium")
        fit_in(axes)
        _legend_inside(axes)
        return axes.figure.figure  # type: ignore[no-any-return]  # the whole figure, also from a subfigure


def mosaic(count: int, across: int = 2) -> str:
    """Return a layout of panels in rows. Of an odd number in two columns, the first has a row to itself."""
    letters, across = ascii_letters[:count], min(across, count)
    if across == 2 and count % 2:
        letters = "a" + letters
    return ";".join(letters[at : at + across].ljust(across, ".") for at in range(0, len(letters), across))


def _set_type(axes: Any) -> None:
    axes.tick_params(which="both", labelsize=_SMALL)
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
        text.set_fontsize(_LABEL)
    for text in axes.texts:
        text.set_fontsize(_SMALL)


def _with_fonts(figure: "Figure") -> "Figure":
    from decide.views.figure import find_fonts

    find_fonts(figure)
    return figure


def canvas(
    title: str, layout: str = "a", size: tuple[float, float] = (WIDTH, 4.2), **options: Any
) -> tuple["Figure", dict[str, Any]]:
    """Return a figure and its axes by letter, from a mosaic such as "ab;ac"."""
    from decide.views.figure import ShownFigure, WrappingLayout

    figure = ShownFigure(figsize=size, layout=WrappingLayout(hspace=0.05, wspace=0.04))
    if title:
        figure.suptitle(textwrap.fill(title, 75), parse_math=False, fontsize=10)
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
        is_large = abs(high - low) >= 10 and max(abs(low), abs(high)) >= 1e4
        if is_large and isinstance(axis.get_major_formatter(), ScalarFormatter):
            axis.set_major_formatter("{x:,.0f}")
            if axis is axes.xaxis:
                axes.locator_params(axis="x", nbins=most_across)


def _legend_entries(panels: Sequence[Any]) -> dict[str, Any]:
    return {label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}


def _legend_inside(axes: Any) -> None:
    """Put a compact legend where it covers no data, and lengthen the vertical axis if there is no such place."""
    from decide.views.figure import find_fonts

    if not (entries := _legend_entries([axes])):
        return
    limits, inches = axes.get_ylim(), axes.bbox.width / axes.figure.dpi
    labels = [textwrap.fill(label, max(int(17 * inches) - 6, 16)) for label in entries]
    style = {"handlelength": 1.5, "handletextpad": 0.5, "labelspacing": 0.25, "borderpad": 0.2, "borderaxespad": 0.3}
    legend = axes.legend(entries.values(), labels, fontsize="x-small", edgecolor="none", markerscale=0.5, **style)
    legend.set_in_layout(False)
    find_fonts(legend)
    boxes = {}
    for place in ("upper right", "lower right", "upper left", "lower left", "upper center", "lower center"):
        legend.set_loc(place)
        # Further panels may yet make these axes smaller.
        boxes[place] = legend.get_window_extent().expanded(1.5, 1.2).padded(0.04 * axes.figure.dpi)
    heights = [(0, y) for y in np.linspace(1, 2.5, 16)]
    for top in (axes.transAxes - axes.transData).transform(heights)[:, 1]:
        axes.set_ylim(limits[0], top)
        for place, box in boxes.items():
            if not _covers_data(axes, box):
                legend.set_loc(place)
                return
    axes.set_ylim(limits)
    legend.set_loc("best")


def _covers_data(axes: Any, box: Any) -> bool:
    """Rules and shades that cross the whole axes do not count, since no place is clear of them."""
    for each in (*axes.lines, *axes.patches):
        if (transform := each.get_transform()).contains_branch(axes.transData):
            path = transform.transform_path(each.get_path())
            if box.count_contains(path.vertices) or path.intersects_bbox(box, filled=each in axes.patches):
                return True
    for each in axes.collections:
        if each.get_transform().contains_branch(axes.transData):
            if any(axes.transData.transform_path(path).intersects_bbox(box) for path in each.get_paths()):
                return True
        elif box.count_contains(each.get_offset_transform().transform(each.get_offsets())):
            return True
    return any(box.overlaps(each.get_window_extent()) for each in (*axes.texts, *axes.images))


def legend_below(figure: "Figure", columns: int = 3, size: float | None = None) -> None:
    """Put one legend under the axes, where it can cover nothing."""
    if entries := _legend_entries(figure.axes):
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False, fontsize=size
        )


def literal(text: object, longest: int = 80) -> str:
    """Return a user's text so that matplotlib does not read it as mathematics, or hide it."""
    whole = str(text)
    shown = (whole if len(whole) <= longest else f"{whole[: longest - 1]}…").replace("$", r"\$")
    # A legend leaves out a label that starts with an underscore, so a zero-width space goes first.
    return f"\u200b{shown}" if shown.startswith("_") else shown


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
    axes.set_ylabel(label_of("value"))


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
