"""The two pages that a client takes home, and how their words are made to fit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from decide.views.canvas import Chart
from decide.views.document import Document, Fact, Table

MOST_QUESTIONS = 3
# What fits on both Letter and A4 in the usual size of type, as measured in Chromium with a tenth to spare.
_USUAL_POINTS, _LINES, _LETTERS = 10.5, 51, 106
#: Warnings go to the appendix rather than make the type smaller than this.
_EASY_POINTS = 9.0
#: A note takes a page of its own rather than make the type smaller than this, or displace a warning.
_LEAST_FOR_A_NOTE = 10.0
_HEADING_LINES, _TITLE_LINES, _PICTURE_LINES = 2, 4, 10


@dataclass(frozen=True)
class Handout:
    """What those pages hold. The document and the chart are of what was agreed, if that is not the plan."""

    document: Document
    #: Its first panel stands on page one.
    chart: Chart
    #: The client's age and sex, if they are known.
    who: str
    outlook: str
    rests_on: Sequence[Fact]
    stress: Table
    #: Each point by its subject. It is empty if no sale is in view.
    before_a_sale: Sequence[Fact]


@dataclass(frozen=True)
class PageLayout:
    """The size of type on each page, in points, how many warnings have room on the second, and if the note has none."""

    first: float
    second: float
    warnings: int
    note_apart: bool


def laid_out(handout: Handout, title: str, note: str) -> PageLayout:
    """Return the largest type that fits. A report runs no script, so the room is estimated from the text."""
    document = handout.document
    first = [title, title, *document.answer, *document.questions[:MOST_QUESTIONS]]
    first_points = _points([*first, *_as_text(document.tables[0])], _TITLE_LINES + _PICTURE_LINES + 3 * _HEADING_LINES)
    (points, count), without = _second_page(handout, note), _second_page(handout, "")
    if points < min(_LEAST_FOR_A_NOTE, without[0]) or count < without[1]:
        return PageLayout(first_points, *without, note_apart=True)
    return PageLayout(first_points, points, count, note_apart=False)


def _second_page(handout: Handout, note: str) -> tuple[float, int]:
    """Its size of type, and its number of warnings."""
    document = handout.document
    second = [*map(" ".join, [*handout.rests_on, *handout.before_a_sale]), *_as_text(handout.stress), *document.agreed]
    second += [handout.outlook] + [note] * bool(note)
    headings = 3 + bool(document.agreed) + bool(note) + bool(handout.before_a_sale)
    sizes = [
        _points([*second, *document.warnings[:count]], _HEADING_LINES * headings + 2)
        for count in range(len(document.warnings) + 1)
    ]
    # The most pressing warning always stays.
    count = max(sum(size >= _EASY_POINTS for size in sizes[1:]), min(len(document.warnings), 1))
    return sizes[count], count


def _as_text(table: Table) -> list[str]:
    """The cells of words share about half of a row's width, so a row takes the room of twice their text."""
    return ["", *(2 * " ".join(cell for cell in row if len(cell) > 14) for row in table.rows), table.note]


def _points(paragraphs: Iterable[str], other_lines: float) -> float:
    lengths = [len(line) for paragraph in paragraphs for line in paragraph.split("\n")]

    def fits(points: float) -> bool:
        scale = _USUAL_POINTS / points
        lines = sum(max(math.ceil(length / (_LETTERS * scale)), 1) + 0.25 for length in lengths)
        return lines + other_lines <= _LINES * scale

    sizes = [_USUAL_POINTS - step / 4 for step in range(17)]
    return next(filter(fits, sizes), sizes[-1])
