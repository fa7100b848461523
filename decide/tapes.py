"""Valuing a life settlement tape by probabilistic pricing, a chunk at a time."""

import math
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from decide.files.cells.sheets import label
from decide.files.cells.text import read_bytes
from decide.files.tables.tapes import LARGEST_TAPE, Chunk, ParsedChunk, Tape, TapeLayout, open_tape
from decide.files.writing import TABLE_FORMATS, Block, block_of, check_target, write_blocks
from decide.parallel import mapper
from preferences.arrays import Array, checked
from preferences.errors import InputError
from problems.actuarial import LifeTable
from problems.actuarial.multipliers import Statistic, check_statistic
from problems.actuarial.policies import RATE_HINT
from problems.actuarial.tables import parse_sex, sex_named_in

CHUNK = 20_000
_KEPT_ERRORS = 100
_CUT_SHORT = "the table ends when over 5% would still be alive, who are counted as dying then"
_OTHER_SEX = "the table is for the other sex"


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
    table: LifeTable | Mapping[str, LifeTable] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    columns: Mapping[str, str] | None = None,
) -> TapeSummary:
    """Value each policy of a tape at the yearly `rate`, and write the tape with its values.

    Parameters
    ----------
    path, out
        The tape, with a row for each policy; and the CSV or xlsx file to write.
    rate
        The yearly return that the buyer wants, such as 0.12.
    statistic : "mean" or "median"
        What the life expectancies are.
    table
        One table for all lives, or one each for "male" and "female", in place of the 2015 VBT.
    sheet, decimal, encoding
        Needed only where the file is ambiguous.
    workers, scheduler, progress
        As for `sweep`. The total given to `progress` is 0 where it is not known.
    columns
        Names the columns that we would not know, such as {"benefit": "Face Amount"}.

    Returns
    -------
    TapeSummary
        Its `valued` and `failed` count the rows, and it has the `total_value`, the first `errors`, and `warnings`.

    Raises
    ------
    ValueError
        For a file that cannot be read, or lacks a column. A bad row is reported in the output instead.

    Examples
    --------
    >>> header = "id,benefit,premium,age,sex,smoker,life_expectancy_months"
    >>> _ = Path("tape.csv").write_text(f"{header}\\nA1,1000000,40000,75,M,no,60")
    >>> round(decide.value_tape("tape.csv", "valued.csv", 0.12).total_value)
    445617
    """
    rate = checked("rate", rate, above=-0.5, below=2, hint=RATE_HINT)
    check_statistic(statistic)
    if isinstance(table, Mapping) and set(table) != {"male", "female"}:
        raise InputError('table needs the keys "male" and "female"; or give one table for all lives')
    target, data = check_target(out, TABLE_FORMATS, [path]), read_bytes(path, LARGEST_TAPE)
    tape = open_tape(
        data,
        Path(path).name,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        table=table,
        statistic=statistic,
        names=columns,
    )
    summary, lines = TapeSummary(warnings=tape.warnings()), data.count(b"\n") if tape.headed.sheet.delimiter else 0
    if guess := tape.headed.sheet.guessed_encoding:
        summary.warnings.append(
            f"The file is not UTF-8 and was read as {guess}. If names look wrong, give `encoding` (--encoding)."
        )
    if (first := tape.columns.at.get("premium_1")) is not None and not label(tape.headed.header[first]).endswith(" 1"):
        summary.warnings.append(
            f"The column '{tape.headed.header[first]}' is taken as the premium of the year from today."
        )
    writer = _Output(tape, summary, typed=target.suffix.lower() == ".xlsx")

    def blocks() -> Iterator[Block]:
        yield block_of([writer.header])
        drawn, chunks = _both(tape.chunks(CHUNK))
        for valued in run(partial(_value_chunk, tape.columns, rate), chunks):
            yield writer.block(drawn.popleft(), valued)
            if progress:
                progress(summary.valued + summary.failed, lines)
        if summary.valued + summary.failed == 0:
            raise InputError(f"{Path(path).name} has no policies under its header")

    with mapper(workers, scheduler) as run:
        write_blocks(target, blocks())
    if sheet is not None and tape.headed.sheet.delimiter:
        summary.warnings.append(f"{Path(path).name} has no sheets, so the choice of one had no effect.")
    summary.warnings += [
        f"For {count:,} of the policies, {remark}; see the column `note`." for remark, count in writer.doubts.items()
    ]
    if tape.footnotes:
        summary.warnings.append(
            f"The text below the last policy was taken for footnotes: {', '.join(tape.footnotes[:20])}."
        )
    return summary


def _both(chunks: Iterator[Chunk]) -> tuple[deque[Chunk], Iterator[Chunk]]:
    """The chunks as they are drawn, and a queue of those drawn; `tee` would hold 57 at a time."""
    drawn: deque[Chunk] = deque()

    def drawing() -> Iterator[Chunk]:
        for chunk in chunks:
            drawn.append(chunk)
            yield chunk

    return drawn, drawing()


@dataclass(frozen=True)
class _Valued:
    figures: dict[str, Array]
    notes: dict[int, str]
    errors: dict[int, str]
    reworded: dict[int, Array]


def _value_chunk(columns: TapeLayout, rate: float, chunk: Chunk) -> _Valued:
    parsed = columns.parse(chunk)
    policies, figures = parsed.policies, {}
    valued = policies.valued(rate)
    for name, values in valued.items():
        figures[name] = np.full(len(chunk.lines), np.nan)
        figures[name][parsed.good] = values
    remarks = {
        "no IRR was found at this price": np.isnan(valued["irr"]) & ~np.isnan(policies.price),
        "the table cannot give a life 25% longer": np.isnan(valued["value_if_25pct_longer"]),
        **_doubts(columns, chunk, parsed, valued["multiplier"]),
    }
    notes: dict[int, str] = {}
    for remark, marked in remarks.items():
        for index in parsed.good[marked].tolist():
            notes[index] = f"{notes[index]}; {remark}" if index in notes else remark
    return _Valued(figures, notes, parsed.errors, parsed.reworded)


def _doubts(columns: TapeLayout, chunk: Chunk, parsed: ParsedChunk, multipliers: Array) -> dict[str, Array]:
    """Which of the good rows a user's own table may not suit."""
    lives, table = parsed.policies.insured, columns.table
    if table is None:
        return {}
    left = np.zeros(len(multipliers))
    for life, rows in lives.by_kind():
        left[rows] = np.exp(-multipliers[rows] * life.hazards[:-1].sum())
    found = {_CUT_SHORT: left > 0.05}
    if isinstance(table, LifeTable) and (sex := sex_named_in(table.name)) and "sex" in columns.at:
        sexes = chunk.columns[columns.at["sex"]]
        found[_OTHER_SEX] = np.array([parse_sex(label(sexes[i])) not in (None, sex) for i in parsed.good], dtype=bool)
    return found


class _Output:
    """The user's columns, then ours."""

    def __init__(self, tape: Tape, summary: TapeSummary, typed: bool) -> None:
        self._summary, self._typed = summary, typed
        self.doubts: Counter[str] = Counter()
        at = tape.columns.at
        self._figures = ["multiplier", "value", *(["irr"] if "price" in at else []), "value_if_25pct_longer"]
        ours = [*self._figures, "note", "error"]
        self.header = list(tape.headed.header)
        for index, name in enumerate(self.header):
            if label(name) in map(label, ours):
                while name in (*self.header, *ours):
                    name = f"{name}_input"
                summary.warnings.append(f"The tape's own column '{self.header[index]}' is kept as '{name}'.")
                self.header[index] = name
        self._numeric = tape.columns.numeric
        self.header += ours

    def block(self, chunk: Chunk, valued: _Valued) -> Block:
        """Return a chunk's output, and count its rows."""
        summary, count = self._summary, len(chunk.lines)
        notes, errors = [""] * count, [""] * count
        for index, note in valued.notes.items():
            notes[index] = note
            self.doubts.update(doubt for doubt in (_CUT_SHORT, _OTHER_SEX) if doubt in note)
        for index, cells in chunk.overflow.items():
            notes[index] = f"cells past the header: {' | '.join(str(cell) for cell in cells if cell is not None)}"
        for index, reason in valued.errors.items():
            errors[index] = f"row {chunk.lines[index]}: {reason}"
        summary.valued += count - len(valued.errors)
        summary.failed += len(valued.errors)
        summary.total_value += float(np.nansum(valued.figures["value"]))
        summary.errors += list(filter(None, errors))[: _KEPT_ERRORS - len(summary.errors)]
        own = list(chunk.columns)
        # Numbers are written in one notation, so that the output reads back the same.
        for column in self._numeric if self._typed else valued.reworded:
            numbers = valued.reworded[column].tolist() if column in valued.reworded else map(float, own[column])
            own[column] = [
                cell if math.isnan(number) else int(number) if number.is_integer() else number
                for cell, number in zip(own[column], numbers, strict=True)
            ]
        return [*own, *(valued.figures[name] for name in self._figures), notes, errors]
