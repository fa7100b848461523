"""One self-contained HTML page."""

import base64
from collections.abc import Sequence
from importlib.resources import files
from typing import TYPE_CHECKING

from decide.views.canvas import rendered
from decide.views.document import Document, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_html(
    document: Document,
    plot: "Figure",
    sensitivity: Sequence[Table],
    assumptions: Sequence[Table],
    method: Sequence[str],
) -> str:
    """Return the page. Every value is escaped, and the plot is an image, in which nothing can run."""
    from jinja2 import Environment, StrictUndefined

    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    ).from_string(source)
    return template.render(
        document=document,
        plot=base64.b64encode(rendered(plot, "svg")).decode(),
        plot_title=plot.get_suptitle(),
        sensitivity=sensitivity,
        assumptions=assumptions,
        method=method,
    )
