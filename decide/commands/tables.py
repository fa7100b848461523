"""The commands that work on users' tables and tapes."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import decide
from decide.cases.fields import parse_rate
from decide.cases.loading import parse_value
from decide.commands.common import Decimal, Json, Scheduler, Sex, Sheet, Workers, print_json, progress_bar, tell
from decide.files.life_tables import read_table
from decide.views.document import Document, Table, money
from decide.views.terminal import as_text


def table(
    source: Annotated[str, Argument(help='A file, or an SOA id such as "soa:885".')],
    as_json: Json = False,
    sex: Sex = None,
    year: Annotated[str | None, Option(help="The year, where the file has several.")] = None,
    sheet: Sheet = None,
    issue_age: Annotated[int | None, Option(help="Show the rates of a life selected at this age.")] = None,
    column: Annotated[str | None, Option(help="The column of rates, where its name is unusual.")] = None,
    decimal: Decimal = None,
) -> None:
    """Show a life table as it was read."""
    read = read_table(source, sex=sex, year=year, sheet=sheet, column=column, decimal=decimal)
    first = read.first_age if issue_age is None else issue_age
    q = read.rates(first, issue_age, closed=False).tolist()
    ages, warnings = list(range(first, first + len(q))), []
    if q[-1] < 1:
        warnings.append(
            f"The table ends at age {ages[-1]} with q = {q[-1]:g}; a whole life is closed there with q = 1."
        )
    if read.select and (issue_age is None or issue_age > max(read.select)):
        warnings.append(
            "These are the ultimate rates; "
            f"--issue-age from {min(read.select)} to {max(read.select)} shows select ones."
        )
    if as_json:
        print_json({"name": read.name, "ages": ages, "q": q, "warnings": warnings})
    else:
        rows = [[str(age), f"{rate:.8f}"] for age, rate in zip(ages, q, strict=True)]
        print(as_text(Document(read.name, [], [Table("", ["Age", "q"], rows)], warnings)))


def tape(
    file: Annotated[Path, Argument(help="CSV or xlsx, with a row for each policy.")],
    out: Annotated[Path, Option(help="The CSV or xlsx file to write.")],
    rate: Annotated[str, Option(help="The target rate, as 0.12 or 12%.")],
    statistic: Annotated[str, Option(help="mean or median: what the life expectancies are.")] = "mean",
    table: Annotated[str | None, Option(help="One table for all lives, in place of the 2015 VBT.")] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Annotated[str | None, Option(help="The code page of a CSV file, such as cp1250.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Value a spreadsheet of policies. Exits 1 if some rows could not be valued."""
    with progress_bar("Policies") as progress:
        summary = decide.value_tape(
            file,
            out,
            parse_rate("--rate", parse_value(rate)),
            statistic=statistic,  # type: ignore[arg-type]
            table=None if table is None else read_table(table),
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    for line in [*(f"Warning: {warning}" for warning in summary.warnings), *summary.errors[:20]]:
        tell(line)
    print(f"Valued {summary.valued:,} policies at {money(summary.total_value)} in all, and wrote {out}.")
    if summary.failed:
        tell(
            f"{summary.failed:,} of {summary.valued + summary.failed:,} rows could not be valued; "
            "the column `error` says why."
        )
        raise Exit(1)
