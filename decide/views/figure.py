"""A figure that shows in a notebook and saves for print by itself. Importing this loads matplotlib."""

import io
import logging
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

_RENDERING = threading.RLock()  # matplotlib's text layout keeps shared caches
_TRUETYPE = 42


@contextmanager
def _for_print() -> Iterator[None]:
    """Journals refuse Type 3 fonts, and matplotlib has only a global setting for them, which is put back after."""
    with _RENDERING, rc_context({"pdf.fonttype": _TRUETYPE, "ps.fonttype": _TRUETYPE}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


class ShownFigure(Figure):
    """A plain `Figure` shows only once pyplot or a magic command has set up the notebook."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save as any figure does, with TrueType fonts."""
        if hasattr(fname, "savefig"):
            # `PdfPages` embeds its fonts when it is closed, so its pages must follow the user's own setting.
            return super().savefig(fname, **options)
        with _for_print():
            return super().savefig(fname, **options)


class WrappingLayout(ConstrainedLayoutEngine):
    """Breaks a label that is longer than its axis, at whatever size the figure is drawn."""

    def execute(self, fig: Figure) -> Any:
        """Lay the figure out, and again if a label had to be broken."""
        layout = super().execute(fig)
        return super().execute(fig) if sum(map(break_labels, fig.axes)) else layout


def break_labels(axes: Any, part: float = 1.0) -> bool:
    """Break each label that is longer than that `part` of its axis, and return whether there was one."""
    broken = False
    for text, side in ((axes.title, 0), (axes.xaxis.label, 0), (axes.yaxis.label, 1)):
        room, length = part * axes.bbox.size[side], text.get_window_extent().size[side]
        if length > 1.05 * room > 0:
            text.set_text(_broken(text.get_text(), room / length))
            broken = True
    return broken


def fit_in(axes: Any) -> None:
    """Fit the labels of the user's axes."""
    figure = axes.figure.figure
    find_fonts(axes)
    with _for_print():
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        break_labels(axes, 0.85)  # further panels may take some of the room


def _broken(label: str, part: float) -> str:
    """Return lines of that `part` of the present length. Units in brackets get their own line, if that is enough."""
    letters = max(int(part * max(map(len, label.split("\n")))), 12)
    lines = label.replace(" (", "\n(").split("\n")
    return "\n".join(textwrap.fill(line, letters, break_long_words=False) for line in lines)


def rendered(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """Return the figure as "png", "svg" or "pdf"."""
    content = io.BytesIO()
    with _for_print():
        figure.savefig(content, format=kind, dpi=dpi)
    return content.getvalue()


def as_svg(figure: Figure) -> bytes:
    """Return a figure that is drawn only once. Laying it out here spares the dry run that saving would make."""
    with _for_print():
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
    return rendered(figure, "svg")


def find_fonts(drawn: Artist) -> None:
    """Give each text with letters that its font lacks, such as a Chinese name, an installed font that has them."""
    with _RENDERING:
        for text in drawn.findobj(Text):
            if text.get_text().isascii():
                continue
            font = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
            lacking = {each for each in text.get_text() if each.isprintable() and not font.get_char_index(ord(each))}
            families = {_family_with(letter) for letter in lacking}
            text.set_fontfamily([*text.get_fontfamily(), *sorted(filter(None, families))])
            if None in families:
                _warn_once()


@cache
def _family_with(letter: str) -> str | None:
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name))
    for font in fonts:
        # The Last Resort font has a box for every letter.
        if font.style == "normal" and not font.name.startswith("Last Resort") and _has(font.fname, letter):
            return font.name
    return None


def _has(path: str, letter: str) -> bool:
    try:
        return bool(FT2Font(path).get_char_index(ord(letter)))
    except (OSError, RuntimeError):  # removed since matplotlib listed it
        return False


@cache
def _warn_once() -> None:
    logging.getLogger("decide").warning(
        "Warning: no installed font has all the letters in this plot. Install one that does, such as Noto Sans CJK, "
        "and delete matplotlib's fontlist file so that it is found; or give the names in Latin letters."
    )
