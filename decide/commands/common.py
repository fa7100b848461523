"""Options and habits that the commands share."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from decide.files.writing import check_target
from decide.result import REPORT_FORMATS, Answer
from decide.views.canvas import PLOT_FORMATS
from decide.views.terminal import printable
from preferences.errors import InputError

Json = Annotated[bool, Option("--json", help="Print JSON.")]
Plot = Annotated[Path | None, Option(help="Write a plot: PNG, SVG or PDF.")]
Sheet = Annotated[str | None, Option(help="The sheet of a workbook.")]
Sex = Annotated[str | None, Option(help="male or female, where the file has both.")]
Decimal = Annotated[str | None, Option(help="point or comma: the decimal mark, where the file does not show it.")]
Where = Annotated[
    list[str] | None, Option(metavar="COLUMN=VALUE", help="Keep only these rows; also !=, <, <=, > or >=. Repeats.")
]
AgeColumn = Annotated[str | None, Option(help="The table's column of ages: its header, or its letter.")]
RateColumn = Annotated[str | None, Option(help="The table's column of values: its header, or its letter.")]
RateKind = Annotated[str | None, Option(help="q, l or m: probabilities of death, survivors or central rates.")]
Per = Annotated[float | None, Option(help="The number of people that a rate is for, such as 1000.")]
Year = Annotated[str | None, Option(help="The table's year, where the file has several.")]
SelectBy = Annotated[str | None, Option(help="issue-age or attained-age: what a select table's rows go by.")]
Workers = Annotated[int | None, Option(help="Run on a local Dask cluster of this size.")]
Scheduler = Annotated[str | None, Option(help="Run on the Dask scheduler at this address.")]


def print_json(data: Mapping[str, Any]) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def check_outputs(source: str | Path, plot: Path | None, report: Path | None) -> None:
    """Refuse, before any work, a plot or a report that could not be written."""
    for path, formats in ((plot, PLOT_FORMATS), (report, REPORT_FORMATS)):
        if path:
            check_target(path, formats, [source])


def show(answer: Answer, as_json: bool, plot: Path | None, report: Path | None) -> None:
    """Print an answer, and write what was asked for."""
    with suppress(BrokenPipeError):  # a reader that stops early, such as `head`, must not cost the files
        if as_json:
            print_json(answer.to_dict())
        else:
            print(answer.summary())
    if plot:
        answer.plot(plot)
    if report:
        answer.report(report)


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def whole_numbers(option: str, text: str, example: str, separator: str = ",") -> list[int]:
    """Parse an option such as 55:89; a count other than the example's is refused unless it ends in "…"."""
    parts = [part.strip() for part in text.split(separator)]
    has_the_count = example.endswith("…") or len(parts) == example.count(separator) + 1
    if not (has_the_count and all(part.isdecimal() for part in parts)):
        raise InputError(f"{option} is '{text}'; write it as {example}")
    return list(map(int, parts))


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a reporter of progress: a bar on a terminal, and elsewhere a line every few seconds."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, last = Console(stderr=True), time.monotonic()
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task(what, total=None)

        def report(done: int, total: int) -> None:
            nonlocal last
            bar.update(task, completed=done, total=total or None)
            if not console.is_terminal and time.monotonic() - last > 3:
                last = time.monotonic()
                tell(f"{what}: {done:,}" + (f" of {total:,}" if total else ""))

        yield report
