"""An answer as HTML: one self-contained page, or the output of a notebook's cell. Every value is escaped."""

import base64
import datetime
import re
from functools import cache
from math import isfinite
from typing import TYPE_CHECKING, Any

from decide.version import VERSION
from decide.views.canvas import Chart
from decide.views.document import Document, Table, day, figure
from decide.views.handout import MOST_QUESTIONS, laid_out
from decide.views.presentation import Presentation

if TYPE_CHECKING:
    from jinja2 import Environment
    from matplotlib.figure import Figure


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("decide.views", ".")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def as_cell(document: Document) -> str:
    """Return the answer and its tables, with no style that could leak into the page around it."""
    return _templates().get_template("cell.html").render(document=document)


def as_pictures(chart: Chart, most: int | None = None) -> list[tuple[str, str]]:
    """Return each panel's caption and image."""
    panels = [*zip(chart.captions or [chart.title], chart.panels, strict=True), *chart.for_report.items()][:most]
    return [(caption, _image(chart.narrow(draw))) for caption, draw in panels]


def _image(figure: "Figure") -> str:
    """SVG in base 64: as an image, nothing in it can run."""
    from decide.views.figure import as_svg

    return base64.b64encode(as_svg(figure)).decode()


def as_page(shown: Presentation) -> str:
    cover, inputs, say = shown.cover_page(), shown.inputs(), shown.rounded
    exact = [[key, figure(value)] for key, value in shown.row().items() if isinstance(value, float) and isfinite(value)]
    handout = shown.handout()
    document, chart = (handout.document, handout.chart) if handout else (shown.document(say), shown.chart(say))
    pictures = as_pictures(chart)
    title, note = cover.get("title") or document.title, cover.get("note", "").strip()
    parts: dict[str, Any] = {
        "title": title,
        "date": cover.get("date") or day(datetime.date.today()),
        "version": VERSION,
        "adviser": cover.get("adviser"),
        "note": note,
        "document": document,
        "tables": [table.for_client() for table in document.tables],
        "pictures": [picture for at, picture in enumerate(pictures) if at not in chart.technical],
        "sensitivity": shown.sensitivity(say),
        "facts": [
            *shown.facts(say),
            *((f"Read for the {re.sub(r'[._]', ' ', key)}", how) for key, how in shown.readings().items()),
        ],
        "method": shown.method(),
        "technical_pictures": [pictures[at] for at in chart.technical],
        "technical_tables": [
            *(table.for_expert() for table in document.tables if table.technical),
            *document.appendix,
        ],
        "inputs": [Table("The answer, unrounded", ["Figure", "Value"], exact), *inputs] if exact else inputs,
    }
    if handout is None:
        return _templates().get_template("report.html").render(parts)
    # The time line is the first picture, and stands on page one.
    caption, narrow = pictures[0]
    parts |= {
        "handout": handout,
        "layout": laid_out(handout, title, note),
        "most_questions": MOST_QUESTIONS,
        "time_line": {"caption": caption, "narrow": narrow, "wide": _image(chart.wide(chart.panels[0]))},
        "pictures": pictures[1:],
        # A family takes this home, so it holds no figure of the model's own and no key of the case.
        "technical_tables": [table.for_client() for table in document.appendix],
        "inputs": [],
    }
    return _templates().get_template("handout.html").render(parts)
