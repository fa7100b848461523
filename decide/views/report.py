"""One self-contained HTML page."""

import base64
from importlib.resources import files

from decide.views.canvas import rendered
from decide.views.presentation import Presentation


def as_page(shown: Presentation) -> str:
    """Return the page. Every value is escaped, and the plot is an image, in which nothing can run."""
    from jinja2 import Environment, StrictUndefined

    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    ).from_string(source)
    chart = shown.chart()
    return template.render(
        document=shown.document(),
        plot=base64.b64encode(rendered(chart.figure(), "svg")).decode(),
        plot_title=chart.title,
        sensitivity=shown.sensitivity(),
        assumptions=shown.inputs(),
        method=shown.method(),
    )
