"""`decide table` and `decide tape`: showing a life table, a curve or an illustration as read, and valuing a tape."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import decide
from decide.cases.blocks import is_illustration, read_blocks
from decide.cases.fields import keyword, parse_rate
from decide.cases.illustrations import on_basis
from decide.cases.loading import parse_value
from decide.commands.common import (
    AgeColumn,
    Decimal,
    Json,
    Per,
    RateColumn,
    RateKind,
    Scheduler,
    SelectBy,
    Sex,
    Sheet,
    Where,
    Workers,
    Year,
    print_json,
    progress_bar,
    tell,
)
from decide.files.tables.choices import pairs_of, reworded
from decide.files.tables.conditions import conditions_of
from decide.files.tables.curves import Curve, CurveChoice, holds_a_curve, read_curve
from decide.files.tables.life_tables import Folder, load_table, selection_of, table_for_the_sex
from decide.files.tables.points import PER_YEAR
from decide.views.document import EXACT, Document, Table
from decide.views.terminal import as_text
from preferences.errors import InputError
from problems.actuarial import LifeTable


def table(
    source: Annotated[str, Argument(help='A file, or an SOA id such as "soa:885".')],
    as_json: Json = False,
    sex: Sex = None,
    year: Year = None,
    sheet: Sheet = None,
    issue_age: Annotated[int | None, Option(help="Show the rates of a life selected at this age.")] = None,
    column: RateColumn = None,
    decimal: Decimal = None,
    where: Where = None,
    age_column: AgeColumn = None,
    kind: RateKind = None,
    per: Per = None,
    select_by: SelectBy = None,
    time_column: Annotated[str | None, Option(help="A curve's column of time.")] = None,
    time_unit: Annotated[str | None, Option(help="days, weeks, months or years: what a curve's time is in.")] = None,
    group: Annotated[str | None, Option(help="One of several curves.")] = None,
    basis: Annotated[str | None, Option(help="current or guaranteed: which values of an illustration.")] = None,
) -> None:
    """Show a life table, a survival curve or an in-force illustration as it was read."""
    unit = time_unit and f"{time_unit.lower().rstrip('s')}s"
    if unit not in (None, *PER_YEAR):
        raise InputError(f"--time-unit is '{time_unit}'; give one of {', '.join(PER_YEAR)}")
    choice = CurveChoice(group, sheet, decimal, conditions_of(where), time_column, column, unit)
    asks_for_a_table = any(each is not None for each in (sex, year, issue_age, age_column, kind, per, select_by))
    asks_for_another = asks_for_a_table or any((time_column, time_unit, group, column, where))
    if basis and asks_for_another:
        raise InputError("--basis is for an illustration, which takes only --sheet and --decimal beside it")
    if basis or (not asks_for_another and _is_an_illustration(source, sheet)):
        return _show_illustration(source, keyword(basis or "current"), sheet, decimal, as_json)
    if time_column or time_unit or group or (not asks_for_a_table and _is_a_curve(source, choice)):
        if asks_for_a_table:
            raise InputError("some options are for a life table and others for a curve; give those of one")
        return _show_curve(source, read_curve(Folder(Path()).read(source), Path(source).name, choice), as_json)
    columns = {"column": column, "age_column": age_column, "kind": kind, "per": per, "select_by": select_by}
    read = table_for_the_sex(
        source, selection_of(sex=sex, year=year, sheet=sheet, decimal=decimal, where=where, **columns)
    )
    first = read.first_age if issue_age is None else issue_age
    q = read.rates(first, issue_age, closed=False).tolist()
    ages, warnings = list(range(first, first + len(q))), list(read.warnings)
    if issue_age is not None and not read.select:
        warnings.append("The table has no select rates, so --issue-age only sets the first age that is shown.")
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
        print_json({"name": read.name, "ages": ages, "q": q, "reading": read.reading, "warnings": warnings})
    else:
        rows = [[str(age), f"{rate:.8f}"] for age, rate in zip(ages, q, strict=True)]
        print(as_text(Document(read.name, [f"Read as: {read.reading}."], [Table("", ["Age", "q"], rows)], warnings)))
    return None


def _is_an_illustration(source: str, sheet: str | None) -> bool:
    try:
        return (folder := Folder(Path())).has(source) and is_illustration(folder.read(source), source, sheet)
    except InputError:
        return False


def _show_illustration(source: str, basis: str, sheet: str | None, decimal: str | None, as_json: bool) -> None:
    if basis not in ("current", "guaranteed"):
        raise InputError(f"--basis is '{basis}'; give current or guaranteed")
    name = Path(source).name
    read = on_basis(read_blocks(Folder(Path()).read(source), name, sheet, decimal), basis)
    shown = read.document()
    if as_json:
        figures = {key: getattr(read, key) for key in ("basis", "premiums", "benefits", "loans", "lapses")}
        words = {"reading": " ".join(shown.answer), "warnings": shown.warnings}
        print_json({"name": name, **figures, "year_end_cash_values": read.cash_values, **words})
    else:
        print(as_text(shown))


def _is_a_curve(source: str, choice: CurveChoice) -> bool:
    return (folder := Folder(Path())).has(source) and holds_a_curve(folder.read(source), source, choice)


def _show_curve(source: str, curve: Curve, as_json: bool) -> None:
    name = Path(source).name
    if as_json:
        years = curve.years() if curve.unit else None
        print_json({"name": name, "years": years, **asdict(curve)})
    else:
        rows = [[f"{time:g}", f"{share:.4f}"] for time, share in zip(curve.times, curve.survival, strict=True)]
        shown = Table("", [(curve.unit or "time").capitalize(), "Share alive"], rows)
        print(as_text(Document(name, [f"Read as a survival curve: {curve.reading}."], [shown], curve.warnings)))


def _by_sex(source: str, choices: dict[str, Any]) -> LifeTable | dict[str, LifeTable]:
    """One table, or one for each sex where the file has both."""

    def load(sex: str | None) -> LifeTable:
        return load_table(source, Folder(Path()), selection_of(sex=sex, insists_on_sex=False, **choices))

    def as_flags(text: str) -> str:
        return reworded(
            text, lambda key: f"--table-{key}" if key in ("sheet", "decimal") else f"--{key.replace('_', '-')}"
        )

    try:
        tables = {sex: load(sex) for sex in ("male", "female")}
    except InputError as by_sex:
        try:
            tables = {"": load(None)}
        except InputError:
            raise InputError(as_flags(str(by_sex))) from None
    for name, reading, warnings in dict.fromkeys((each.name, each.reading, each.warnings) for each in tables.values()):
        tell("\n".join([f"Read {name} as: {reading}.", *(f"Warning: {as_flags(text)}" for text in warnings)]))
    first, *others = tables.values()
    return tables if any(other.name != first.name for other in others) else first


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
    mapped: Annotated[
        list[str] | None,
        Option("--map", metavar="KEY=COLUMN", help='Name a column of the tape, as benefit="Face Amount". Repeats.'),
    ] = None,
    year: Year = None,
    table_sheet: Annotated[str | None, Option(help="The table's sheet.")] = None,
    table_decimal: Annotated[str | None, Option(help="point or comma: the table's decimal mark.")] = None,
    where: Where = None,
    age_column: AgeColumn = None,
    column: RateColumn = None,
    kind: RateKind = None,
    per: Per = None,
    select_by: SelectBy = None,
) -> None:
    """Value a spreadsheet of policies. Exits 1 if some rows could not be valued."""
    columns = {"column": column, "age_column": age_column, "kind": kind, "per": per, "select_by": select_by}
    choices = {"year": year, "sheet": table_sheet, "decimal": table_decimal, "where": where, **columns}
    if table is None and any(choice is not None for choice in choices.values()):
        raise InputError(
            "there are options for a table, but no --table; give it, or name the tape's columns with --map"
        )
    tables = None if table is None else _by_sex(table, choices)
    with progress_bar("Policies") as progress:
        summary = decide.value_tape(
            file,
            out,
            parse_rate("--rate", parse_value(rate)),
            statistic=statistic,  # type: ignore[arg-type]
            table=tables,
            columns=pairs_of("--map", mapped),
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    for line in [*(f"Warning: {warning}" for warning in summary.warnings), *summary.errors[:20]]:
        tell(line)
    print(f"Valued {summary.valued:,} policies at {EXACT.money(summary.total_value)} in all, and wrote {out}.")
    if summary.failed:
        tell(
            f"{summary.failed:,} of {summary.valued + summary.failed:,} rows could not be valued; "
            "the column `error` says why."
        )
        raise Exit(1)
