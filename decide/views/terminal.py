"""A document as plain text."""

import io
import re
import textwrap
from collections.abc import Sequence

from decide.views.document import Document, Table

WIDTH = 100


def printable(text: str) -> str:
    """Return text without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _table(table: Table) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, heading in enumerate(table.header):
        grid.add_column(heading, justify="right" if index else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(printable, row))
    text = io.StringIO()
    Console(
        file=text, width=120, color_system=None, markup=False, emoji=False, highlight=False, force_jupyter=False
    ).print(grid)
    lines = [table.title, *(line.rstrip() for line in text.getvalue().splitlines()), _wrapped(table.note)]
    return "\n".join(filter(None, lines))


def as_text(document: Document) -> str:
    """Return the document, with its warnings straight after the answer."""
    warnings, for_adviser = (
        "\n".join(_wrapped(f"Warning: {warning}", "  ") for warning in part)
        for part in (document.warnings, document.for_adviser)
    )
    questions = "\n".join(_wrapped(f"Question: {question}", "  ") for question in document.questions)
    answer, agreed, notes = (
        "\n".join(map(_wrapped, part))
        for part in (document.answer, document.agreed, [*document.notes, *document.technical])
    )
    appendix = [*filter(None, [for_adviser]), *_tables(document.appendix)]
    blocks = [document.title, answer, agreed, questions, warnings, notes, *_tables(document.tables)]
    return printable("\n\n".join(filter(None, [*blocks, *(["Appendix", *appendix] if appendix else [])])))


def _tables(tables: Sequence[Table]) -> list[str]:
    """A wide table is split, with its technical columns apart."""
    return [
        _table(part)
        for table in tables
        for part in ([table.for_client(), table.for_expert()] if len(table.header) > 8 and table.technical else [table])
    ]
