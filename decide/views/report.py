"""An answer as HTML: one self-contained page, or the output of a notebook's cell. Every value is escaped."""

import base64
import re
from functools import cache
from math import isfinite
from typing import TYPE_CHECKING

from decide.views.canvas import Chart
from decide.views.document import Document, Table, figure, spoken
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


def as_pictures(chart: Chart, most: int | None = None) -> list[tuple[str, str]]:
    """Return each panel's caption, and its SVG in base 64: as an image, nothing in it can run."""
    from decide.views.figure import rendered

    panels = [*zip(chart.captions or [chart.title], chart.panels, strict=True), *chart.for_report.items()][:most]
    return [(caption, base64.b64encode(rendered(chart.narrow(draw), "svg")).decode()) for caption, draw in panels]


def as_page(shown: Presentation) -> str:
    """Return the report."""
    cover, inputs = shown.cover_page(), shown.inputs()
    exact = [[key, figure(value)] for key, value in shown.row().items() if isinstance(value, float) and isfinite(value)]
    with spoken(cover.get("currency")):
        document, chart = shown.document(), shown.chart()
        pictures = as_pictures(chart)
        tables = [table.for_client() for table in document.tables]
        return (
            _templates()
            .get_template("report.html")
            .render(
                title=cover.get("title") or document.title,
                date=cover.get("date"),
                document=document,
                tables=tables,
                pictures=[picture for at, picture in enumerate(pictures) if at not in chart.technical],
                sensitivity=shown.sensitivity(),
                facts=[
                    *shown.facts(),
                    *((f"Read for the {re.sub(r'[._]', ' ', key)}", how) for key, how in shown.readings().items()),
                ],
                method=shown.method(),
                technical_pictures=[pictures[at] for at in chart.technical],
                technical_tables=[
                    *(table.for_expert() for table in document.tables if table.technical),
                    *document.appendix,
                ],
                inputs=[Table("The answer, unrounded", ["Figure", "Value"], exact), *inputs] if exact else inputs,
            )
        )
