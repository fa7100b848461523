"""The `decide fit` command: structural estimation of risk preferences."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import decide
from decide.commands.common import Decimal, Json, Plot, Sheet, Where, check_outputs, progress_bar, show
from decide.files.tables.choices import pairs_of


def fit(
    file: Annotated[list[Path], Argument(help="One file or several, with a row for each choice or sure amount.")],
    models: Annotated[
        str | None, Option(help="With commas between, as expected-value,prospect,prospect+prelec. By default the four.")
    ] = None,
    where: Where = None,
    test: Annotated[
        list[Path] | None,
        Option(help="Judge on these answers. FILE itself means the rows that --where left out. Repeats."),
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
    mapped: Annotated[
        list[str] | None,
        Option("--map", metavar="NAME=TARGET", help="A column, its negative or a number, as a2=-loss. Repeats."),
    ] = None,
    chose_a: Annotated[list[str] | None, Option(metavar="ANSWER", help="An answer that means A. Repeats.")] = None,
    by: Annotated[str | None, Option(metavar="COLUMN", help="Contrast these groups or conditions.")] = None,
    recover: Annotated[
        bool, Option("--recover", help="Fit made-up people on the same questions; --plot shows them.")
    ] = False,
) -> None:
    """Fit behaviour models to people's answers, and rank them."""
    from decide.studies.fit.models import numbers_in

    for each in file:
        check_outputs(each, plot, None)
    with progress_bar("Steps") as progress:
        result = decide.fit(
            file,
            None if models is None else models.split(","),
            test=test or None,
            where=where,
            fixed=numbers_in(pairs_of("--fix", fix)),
            intercept=intercept,
            out=out,
            decimal=decimal,
            sheet=sheet,
            progress=progress,
            columns=mapped,
            chose_a=chose_a,
            by=by,
            recover=recover,
        )
    show(result, as_json, plot, None)
