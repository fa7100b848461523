"""The answers of `decide elicit --adaptive`: a file of choices, with the stake at which they were asked."""

from pathlib import Path

import numpy as np

from decide.files.cells.numbers import DecimalMark
from decide.files.tables.outcomes import CHOICES
from decide.files.tables.records import read_records
from decide.files.tables.trials import Reading, answered_rows, trials_in
from decide.files.writing import write_rows
from preferences.errors import InputError
from preferences.estimation.trials import Trials

_COLUMNS = ("a1", "pa1", "a2", "pa2", "b1", "pb1", "b2", "pb2", "chose_a", "stake")
_MOST_ANSWERS = 200


def as_rows(trials: Trials, stake: float) -> list[dict[str, float]]:
    """Return each choice by the names of the file's columns."""
    outcomes = np.stack([trials.amounts, trials.chances.round(12)]).transpose(3, 2, 1, 0).reshape(len(trials), 8)
    pairs = zip(outcomes.tolist(), trials.answers.tolist(), strict=True)
    return [dict(zip(_COLUMNS, [*row, int(answer), stake], strict=True)) for row, answer in pairs]


def write_interview(path: Path, trials: Trials, stake: float) -> None:
    """Write the answers so far; with none, leave no file."""
    if len(trials):
        write_rows(path, [_COLUMNS, *(list(row.values()) for row in as_rows(trials, stake))])
    else:
        path.unlink(missing_ok=True)


def read_interview(path: Path, decimal: DecimalMark | None, sheet: str | None) -> tuple[Trials, float, bool]:
    """Return the answers and their stake, and whether the file holds nothing else, which writing it would lose."""
    records = read_records(path, [{**CHOICES, "stake": "stake"}], _MOST_ANSWERS, decimal, sheet)
    if not (answered := answered_rows(records, Reading())[0]).rows:
        raise InputError(f"{path.name} has no answers; fill in the column chose_a")
    trials, stakes = trials_in(answered, Reading()).trials, records.numbers(records.column("stake") or 0)
    records.refuse(~(stakes > 0) | (stakes != stakes[0]), "the stake must be above 0, and the same in every row")
    if len(trials.amounts) != 2:
        raise InputError(f"{path.name} was not written by this command; fit other choices with `decide fit`")
    is_bare = len(records.headed.header) == len(_COLUMNS) and not records.headed.above and len(trials) == len(stakes)
    return trials, float(stakes[0]), is_bare
