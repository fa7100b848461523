"""A figure that shows in a notebook by itself. Importing this loads matplotlib."""

import io
import threading

from matplotlib.figure import Figure

_RENDERING = threading.Lock()  # matplotlib's text layout keeps shared caches


class ShownFigure(Figure):
    """A plain `Figure` shows only once pyplot or a magic command has set up the notebook."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


def rendered(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """Return the figure as "png", "svg" or "pdf"."""
    content = io.BytesIO()
    with _RENDERING:
        figure.savefig(content, format=kind, dpi=dpi)
    return content.getvalue()
