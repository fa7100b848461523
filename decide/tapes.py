"""Valuing a tape, a chunk at a time."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from decide.files.numbers import is_blank
from decide.files.sheets import Row, Rows, is_empty, label
from decide.files.tapes import LARGEST_TAPE, NUMERIC, Columns, Tape, open_tape
from decide.files.text import read_bytes
from decide.files.writing import TABLE_FORMATS, check_target, write_rows
from decide.parallel import mapper
from preferences.arrays import Array, checked
from problems.actuarial import LifeTable
from problems.actuarial.multipliers import Statistic
from problems.actuarial.policies import RATE_HINT

CHUNK = 20_000
_KEPT_ERRORS = 100


@dataclass
class TapeSummary:
    """The counts of a valued tape. `errors` holds the first bad rows; the output file has them all."""

    valued: int = 0
    failed: int = 0
    total_value: float = 0.0
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def value_tape(
    path: str | Path,
    out: str | Path,
    rate: float,
    *,
    statistic: Statistic = "mean",
    table: LifeTable | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> TapeSummary:
    """Value each policy of a CSV or xlsx tape at the yearly `rate`, and write the tape with its values.

    Parameters
    ----------
    statistic : "mean" or "median"
        What the life expectancies are.
    table
        One table for all lives, in place of the 2015 VBT by sex and smoking.
    sheet, decimal, encoding
        Needed only where the file is ambiguous.
    workers, scheduler, progress
        As for `sweep`. The total given to `progress` is 0 where it is not known.
    """
    rate = checked("rate", rate, above=-0.5, below=2, hint=RATE_HINT)
    if statistic not in ("mean", "median"):
        raise ValueError(f'statistic is {statistic!r}; give "mean" or "median"')
    target, data = check_target(out, TABLE_FORMATS, [path]), read_bytes(path, LARGEST_TAPE)
    tape = open_tape(
        data, Path(path).name, sheet=sheet, decimal=decimal, encoding=encoding, table=table, statistic=statistic
    )
    summary, lines = TapeSummary(), data.count(b"\n") if tape.headed.sheet.delimiter else 0
    if guess := tape.headed.sheet.guessed_encoding:
        summary.warnings.append(
            f"The file is not UTF-8 and was read as {guess}. If names look wrong, give `encoding` (--encoding)."
        )
    writer = _Output(tape, summary, typed=target.suffix.lower() == ".xlsx")

    def rows() -> Iterator[Row]:
        yield writer.header
        chunks, sent = _both(tape.chunks(CHUNK))
        for valued in run(partial(_value_chunk, tape.columns, rate), ([row for _, row in chunk] for chunk in sent)):
            chunk = chunks.popleft()
            yield from writer.rows(chunk, valued)
            if progress:
                progress(summary.valued + summary.failed, lines)
        if summary.valued + summary.failed == 0:
            raise ValueError(f"{Path(path).name} has no policies under its header")

    with mapper(workers, scheduler) as run:
        write_rows(target, rows())
    if tape.footnotes:
        summary.warnings.append(
            f"The text below the last policy was taken for footnotes: {', '.join(tape.footnotes[:20])}."
        )
    return summary


def _both(chunks: Iterator[Rows]) -> tuple[deque[Rows], Iterator[Rows]]:
    """The chunks as they are drawn, and a queue of those drawn; `tee` would hold 57 at a time."""
    drawn: deque[Rows] = deque()

    def drawing() -> Iterator[Rows]:
        for chunk in chunks:
            drawn.append(chunk)
            yield chunk

    return drawn, drawing()


@dataclass(frozen=True)
class _Valued:
    figures: dict[str, Array]
    notes: dict[int, str]
    errors: dict[int, str]


def _value_chunk(columns: Columns, rate: float, rows: list[Row]) -> _Valued:
    parsed = columns.parse(rows)
    policies, figures = parsed.policies, {}
    valued = policies.valued(rate)
    for name, values in valued.items():
        figures[name] = np.full(len(rows), np.nan)
        figures[name][parsed.good] = values
    remarks = {
        "no IRR was found at this price": np.isnan(valued["irr"]) & ~np.isnan(policies.price),
        "the table cannot give a life 25% longer": np.isnan(valued["value_if_25pct_longer"]),
    }
    notes: dict[int, str] = {}
    for remark, marked in remarks.items():
        for index in parsed.good[marked].tolist():
            notes[index] = f"{notes[index]}; {remark}" if index in notes else remark
    return _Valued(figures, notes, parsed.errors)


class _Output:
    """The user's columns, then ours."""

    def __init__(self, tape: Tape, summary: TapeSummary, typed: bool) -> None:
        self._tape, self._summary, self._typed = tape, summary, typed
        at = tape.columns.at
        self._figures = ["multiplier", "value", *["irr"] * ("price" in at), "value_if_25pct_longer"]
        ours = [*self._figures, "note", "error"]
        self.header = list(tape.headed.header)
        for index, name in enumerate(self.header):
            if label(name) in map(label, ours):
                while name in (*self.header, *ours):
                    name = f"{name}_input"
                summary.warnings.append(f"The tape's own column '{self.header[index]}' is kept as '{name}'.")
                self.header[index] = name
        self._width, self._numeric = len(self.header), [at[key] for key in NUMERIC if key in at]
        self.header += ours

    def rows(self, chunk: Rows, valued: _Valued) -> Iterator[Row]:
        """Yield the output rows of a chunk, and count them."""
        summary, width = self._summary, self._width
        summary.valued += len(chunk) - len(valued.errors)
        summary.total_value += float(np.nansum(valued.figures["value"]))
        own = [row if len(row) == width else (row + [None] * width)[:width] for _, row in chunk]
        for column in self._numeric:
            self._tidy(own, column, valued.errors)
        figures = zip(*(valued.figures[name].tolist() for name in self._figures), strict=True)
        for index, (cells, numbers, (line, row)) in enumerate(zip(own, figures, chunk, strict=True)):
            note, error = valued.notes.get(index), valued.errors.get(index)
            if error:
                error = f"row {line}: {error}"
                summary.failed += 1
                summary.errors += [error] * (summary.failed <= _KEPT_ERRORS)
            if len(row) > width and not is_empty(row[width:]):
                note = f"cells past the header: {' | '.join(str(cell) for cell in row[width:] if cell is not None)}"
            yield [*cells, *numbers, note, error]

    def _tidy(self, rows: list[Row], column: int, errors: dict[int, str]) -> None:
        """Write the numbers that were read in one notation, so that the output reads back the same."""
        numbers = self._tape.columns.numbers
        if not self._typed and numbers.all_plain([row[column] for row in rows]) is not None:
            return
        for index, row in enumerate(rows):
            if index not in errors and isinstance(row[column], str) and not is_blank(row[column]):
                number = numbers(row[column])
                row[column] = int(number) if number.is_integer() else number
