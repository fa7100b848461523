"""An answer as HTML: one self-contained page, or the output of a notebook's cell. Every value is escaped."""

import base64
from functools import cache
from typing import TYPE_CHECKING

from decide.views.document import Document
from decide.views.presentation import Presentation

if TYPE_CHECKING:
    from jinja2 import Environment


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("decide.views", ".")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def as_cell(document: Document) -> str:
    """Return the answer and its tables, with no style that could leak into the page around it."""
    return _templates().get_template("cell.html").render(document=document)


def as_page(shown: Presentation) -> str:
    """Return the report. The plot is an image, in which nothing can run."""
    from decide.views.figure import rendered

    chart = shown.chart()
    return (
        _templates()
        .get_template("report.html")
        .render(
            document=shown.document(),
            plot=base64.b64encode(rendered(chart.figure(), "svg")).decode(),
            plot_title=chart.title,
            sensitivity=shown.sensitivity(),
            assumptions=shown.inputs(),
            method=shown.method(),
        )
    )
