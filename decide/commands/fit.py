"""The `decide fit` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import decide
from decide.commands.common import Decimal, Json, Plot, Sheet, Where, check_outputs, progress_bar, show
from decide.files.tables.choices import pairs_of


def fit(
    file: Annotated[Path, Argument(help="CSV or xlsx: a row for each choice, or for each sure amount.")],
    models: Annotated[
        str | None, Option(help="With commas between, as expected-value,prospect,prospect+prelec. By default the four.")
    ] = None,
    where: Where = None,
    test: Annotated[
        Path | None, Option(help="Judge on these answers. FILE itself means the rows that --where left out.")
    ] = None,
    fix: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Hold a parameter, as curvature=1. Repeats.")
    ] = None,
    intercept: Annotated[bool, Option("--intercept", help="Allow a leaning towards option A.")] = False,
    out: Annotated[
        Path | None, Option(help="Write each person's parameters under the best model: CSV or xlsx.")
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
    decimal: Decimal = None,
    sheet: Sheet = None,
) -> None:
    """Fit behaviour models to people's answers, and rank them."""
    from decide.studies.fit.models import numbers_in

    check_outputs(file, plot, None)
    with progress_bar("Steps") as progress:
        result = decide.fit(
            file,
            None if models is None else models.split(","),
            test=test,
            where=where,
            fixed=numbers_in(pairs_of("--fix", fix)),
            intercept=intercept,
            out=out,
            decimal=decimal,
            sheet=sheet,
            progress=progress,
        )
    show(result, as_json, plot, None)
