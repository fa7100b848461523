"""A person's certainty equivalents: the answers to the questions of `decide elicit`."""

from itertools import islice
from pathlib import Path

from decide.files.cells.headers import find_header
from decide.files.cells.numbers import DecimalMark, in_unit, is_blank
from decide.files.cells.sheets import candidate_sheets, cell_at
from decide.files.cells.text import MEGABYTE, read_bytes
from decide.files.tables.choices import unit_in
from preferences.errors import InputError
from preferences.estimation.fitting import Gamble

COLUMNS = {"better": "better", "worse": "worse", "chance": "chance.*", "answer": "answer|sure amount"}
MOST_ANSWERS = 200


def signed(gamble: Gamble, answer: float) -> float:
    """Return the sure amount. To be rid of a pure loss one pays, with whichever sign it is written."""
    return -abs(answer) if gamble.better <= 0 else answer


def read_answers(
    path: Path, decimal: DecimalMark | None, sheet: str | None = None
) -> tuple[list[Gamble], list[float], list[int]]:
    """Return the gambles that were answered, their sure amounts, and the rows left unanswered."""
    sheets = candidate_sheets(read_bytes(path, 5 * MEGABYTE), path.name)
    headed = find_header(sheets, COLUMNS, sheet, mend=". For choices between gambles, use `decide fit`")
    columns = [headed.column(pattern, name) or 0 for name, pattern in COLUMNS.items()]
    rows = [
        (line, row)
        for line, row in islice(headed.body(), 50 * MOST_ANSWERS)
        if sum(not is_blank(cell_at(row, i)) for i in columns) > 1
    ]
    numbers = headed.sheet.numbers((cell_at(row, i) for _, row in rows for i in columns), decimal)
    unit = unit_in(headed.labels[columns[2]])[0] or 1.0
    gambles, answers, skipped = [], [], []
    for line, row in rows:
        if is_blank(cell_at(row, columns[-1])):
            skipped.append(line)
            continue
        better, worse, chance, answer = (headed.number(numbers, line, row, column) for column in columns)
        try:
            gambles.append(Gamble(better, worse, in_unit(chance, unit)))
        except InputError as error:
            raise InputError(f"{path.name}, row {line}: {error}") from None
        answers.append(signed(gambles[-1], answer))
    if not 3 <= len(answers) <= MOST_ANSWERS:
        raise InputError(
            f"{path.name} has {len(answers)} answers; give from 3 to {MOST_ANSWERS}, or use `decide fit` for more"
        )
    return gambles, answers, skipped
