"""The `decide forecast` command: a Lee–Carter projection of mortality."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

from decide.cases.fields import parse_rate
from decide.cases.loading import parse_value
from decide.commands.common import AgeColumn, Decimal, Json, Per, Plot, Sex, Sheet, Where, print_json, whole_numbers
from decide.files.tables.conditions import conditions_of
from decide.files.tables.mortality import Choice, read_experience
from decide.files.writing import TABLE_FORMATS, check_target, write_rows
from decide.result import plain
from decide.views import forecast as view
from decide.views.canvas import PLOT_FORMATS, save
from decide.views.terminal import as_text
from preferences.errors import InputError
from problems.actuarial import LeeCarter, Projection
from problems.actuarial.tables import implausibility


def forecast(
    file: Annotated[
        Path,
        Argument(
            help="A long file of year, age, deaths and exposure; or a file of deaths, "
            "as the HMD's or a matrix of ages by years."
        ),
    ],
    exposures: Annotated[Path | None, Argument(help="The file of exposures that goes with it.")] = None,
    ages: Annotated[str | None, Option(help="The ages to fit, as 55:89.")] = None,
    years: Annotated[str | None, Option(help="The years to fit, as 1961:2001.")] = None,
    sex: Sex = None,
    deaths: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="The column of deaths; repeat it to add up causes.")
    ] = None,
    coding_changes: Annotated[str | None, Option(help="The first year of each new ICD coding, as 1968,1979.")] = None,
    horizon: Annotated[int, Option(help="The years to forecast.")] = 30,
    level: Annotated[str, Option(help="The coverage of the intervals.")] = "95%",
    arima: Annotated[str | None, Option(help="An order p,d,q in place of the random walk with drift.")] = None,
    out: Annotated[Path | None, Option(help="Write a life table, as CSV or xlsx.")] = None,
    year: Annotated[int | None, Option(help="The table's calendar year; by default the first after the data.")] = None,
    cohort: Annotated[int | None, Option(help="Write the table of those born in this year instead.")] = None,
    plot: Plot = None,
    as_json: Json = False,
    sheet: Sheet = None,
    decimal: Decimal = None,
    where: Where = None,
    age_column: AgeColumn = None,
    year_column: Annotated[str | None, Option(help="The column of years: its header, or its letter.")] = None,
    column: Annotated[str | None, Option(help="The column of deaths; in a pair, that of both files.")] = None,
    exposure: Annotated[str | None, Option(help="The column of exposure.")] = None,
    kind: Annotated[str | None, Option(help="m or q, where the file holds rates and not deaths.")] = None,
    per: Per = None,
) -> None:
    """Fit Poisson Lee-Carter to deaths and exposures, and project it."""
    paths = [file] if exposures is None else [file, exposures]
    for path, formats in ((out, TABLE_FORMATS), (plot, PLOT_FORMATS)):
        if path:
            check_target(path, formats, paths)
    if (year is not None or cohort is not None) and (out is None or None not in (year, cohort)):
        raise InputError("--year or --cohort chooses the table that --out writes; give --out and one of them")
    spans: dict[str, Any] = {
        "ages": ages and tuple(whole_numbers("--ages", ages, "55:89", ":")),
        "years": years and tuple(whole_numbers("--years", years, "1961:2001", ":")),
    }
    columns = [*(deaths or ()), *filter(None, [column])]
    choice = Choice(
        sex, columns, exposure, year_column, age_column, conditions_of(where), kind, per, sheet, decimal, **spans
    )
    data = read_experience(paths, choice)
    changes = whole_numbers("--coding-changes", coding_changes, "1968,1979,…") if coding_changes else []
    model = LeeCarter.fit(
        data.deaths, data.exposure, data.ages, data.years, last_ages=data.last_ages, coding_changes=changes
    )
    projection = Projection(model, tuple(whole_numbers("--arima", arima, "1,1,0")) if arima else None)  # type: ignore[arg-type]
    result = _figures(projection, horizon, parse_rate("--level", parse_value(level)))
    result |= {"reading": data.reading, "warnings": [*data.warnings, *result["warnings"]]}
    if out:
        if not model.converged:
            raise InputError(
                "the fit has not converged, so no table is written; leave out ages or years with few deaths"
            )
        if cohort is None:
            table = projection.period_table(model.years[-1] + 1 if year is None else year)
        else:
            table = projection.cohort_table(cohort)
        write_rows(out, [["age", "q"], *zip(table.ages.tolist(), table.q.tolist(), strict=True)])
        result["table"] = {"name": table.name, "path": str(out)}
        if not columns and (doubt := implausibility(table.ages, table.q)):
            result["warnings"].append(f"In the table that was written, {doubt}.")
        if (model.last_ages > model.ages).any() and np.diff(model.ages).max(initial=0) > 10:
            result["warnings"].append("The age bands are wide, so the table's single ages are a rough interpolation.")
    if plot:
        save(view.draw(projection, horizon), plot)
    if as_json:
        print_json(result)
    else:
        print(as_text(view.describe(result)))


def _figures(projection: Projection, horizon: int, level: float) -> dict[str, Any]:
    model = projection.model
    of_the_fit = ("deviance", "log_likelihood", "parameters", "converged")
    estimates = ("ages", "years", "a", "b", "k", "coding_changes", "delta")
    path = np.transpose(projection.k(horizon, level))
    forecast = [
        {"year": model.years[-1] + ahead, "k": k, "low": low, "high": high}
        for ahead, (k, low, high) in enumerate(path, 1)
    ]
    figures = {name: getattr(model, name) for name in (*of_the_fit, *estimates)}
    figures |= {"drift": projection.drift, "level": level, "forecast": forecast, "table": None}
    return dict(plain(figures | {"warnings": model.warnings}))
