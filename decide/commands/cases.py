"""The commands that work on case files."""

import math
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Exit, Option

import decide
from decide.cases.loading import LARGEST_CASE, Case, load_case, parse_case, parse_value, separator_warnings
from decide.commands.common import (
    Decimal,
    Json,
    Plot,
    Scheduler,
    Sheet,
    Workers,
    check_outputs,
    print_json,
    progress_bar,
    show,
    tell,
)
from decide.files.writing import TABLE_FORMATS, block_of, check_target, write_csv
from decide.kinds import examples, json_schema
from decide.solvers.dispatch import SOLVERS
from preferences.errors import InputError

CaseFile = Annotated[str, Argument(help="A TOML or JSON case; - is standard input.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key, as offer.price=85; KEY= removes it. Repeats."),
]
Report = Annotated[Path | None, Option(help="Write a self-contained HTML report.")]
Solver = Annotated[str, Option(help=", ".join(SOLVERS) + ".")]
Of = Annotated[
    str | None, Option(metavar="FIGURE", help="A column of the sweep, such as cash_now; by default the decision.")
]


def _pairs(option: str, texts: list[str], example: str) -> list[tuple[str, str]]:
    for text in texts:
        if "=" not in text:
            raise InputError(f"{option} is '{text}'; write it as {example}")
    return [(key.strip(), value) for key, _, value in (text.partition("=") for text in texts)]


def _case(source: str, settings: list[str] | None) -> Case:
    if source == "-":
        case = parse_case(sys.stdin.buffer.read(LARGEST_CASE + 1), "standard input", Path())
    else:
        case = load_case(source)
    for key, text in _pairs("--set", settings or [], "offer.price=85"):
        warnings = case.warnings + separator_warnings(f"{key}={text}")
        case = replace(case.changed({key: parse_value(text)}), warnings=warnings)
    return case


def example(name: Annotated[str | None, Argument(help="The example to print.")] = None) -> None:
    """List the commented example cases, or print one."""
    texts = examples()
    if name is None:
        for each, text in texts.items():
            print(f"{each:<18}{text.splitlines()[0].removeprefix('# ')}")
    elif (key := name.lower().replace("_", "-").removesuffix(".toml")) in texts:
        print(texts[key], end="")
    else:
        raise InputError(f"there is no example '{name}'; give one of {', '.join(texts)}")


def schema() -> None:
    """Print the JSON Schema of cases."""
    print_json(json_schema())


def solve(
    case: CaseFile,
    as_json: Json = False,
    solver: Solver = "auto",
    settings: Settings = None,
    plot: Plot = None,
    report: Report = None,
    prove: Annotated[bool, Option("--prove", help="Prove the optimum with an upper bound.")] = False,
    seed: Annotated[int | None, Option(help="The seed of NSGA-II, or of a pool's scenarios.")] = None,
) -> None:
    """Solve a case."""
    check_outputs(case, plot, report)
    show(decide.solve(_case(case, settings), solver, prove=prove, seed=seed), as_json, plot, report)


def compare(
    case: CaseFile,
    models: Annotated[
        str | None, Option(help="Some of the four models, or registered ones, with commas between.")
    ] = None,
    people: Annotated[Path | None, Option(help="In place of models: the people that `decide fit --out` wrote.")] = None,
    as_json: Json = False,
    settings: Settings = None,
    plot: Plot = None,
    report: Report = None,
) -> None:
    """Solve a case under several behaviour models, or for each of many people."""
    check_outputs(case, plot, report)
    if people is None:
        names = None if models is None else [name.strip() for name in models.split(",")]
        show(decide.compare(_case(case, settings), names), as_json, plot, report)
        return
    if models is not None:
        raise InputError("the people bring their own models; leave out --models")
    with progress_bar("People") as progress:
        answer = decide.compare(_case(case, settings), people=people, progress=progress)
    show(answer, as_json, plot, report)


def _varied(texts: list[str], example: str) -> dict[str, str]:
    varied = dict(_pairs("--vary", texts, example))
    if len(varied) < len(texts):
        raise InputError("--vary names a key twice; give all its values at once")
    return varied


def _values(key: str, text: str) -> list[Any]:
    """The values of START:STOP:COUNT, or of a list with commas."""
    from decide.studies.sweep.points import MOST_POINTS

    if not re.fullmatch(r"[-+\d.eE%_\s]*:[-+\d.eE%_\s:]*", text):
        listed = parse_value(f"[{text}]")
        values = listed if isinstance(listed, list) else [parse_value(part) for part in text.split(",")]
        if not values or None in values:
            raise InputError(f"--vary {key} has an empty value; write it as KEY=a,b,c")
        return values
    try:
        *ends, count = text.split(":")
        start, stop = (float(end.strip().rstrip("%")) / (100 if "%" in end else 1) for end in ends)
        valid = 1 <= int(count) <= MOST_POINTS and math.isfinite(stop - start)
    except ValueError:
        valid = False
    if not valid:
        raise InputError(f"--vary {key} is '{text}'; write START:STOP:COUNT, with a count from 1 to {MOST_POINTS:,}")
    values = [float(f"{value:.14g}") for value in np.linspace(start, stop, int(count))]
    return list(map(int, values)) if all(value.is_integer() for value in values) else values


def sweep(
    case: CaseFile,
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=VALUES", help="KEY=START:STOP:COUNT or KEY=a,b,c. Repeats.")
    ] = None,
    points: Annotated[Path | None, Option(help="In place of --vary: a table with a column for each key.")] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    out: Annotated[Path | None, Option(help="Write CSV or xlsx here. An interrupted run then resumes.")] = None,
    plot: Plot = None,
    of: Of = None,
    solver: Solver = "auto",
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Solve a case over a grid of values or a table of points, and print CSV."""
    from decide.studies.sweep.table import read_points

    if bool(vary) == bool(points):
        raise InputError("give either --vary, as offer.price=50:100:11, or --points with a table")
    if out and points:
        check_target(out, TABLE_FORMATS, [points])
    loaded = _case(case, settings)
    grid = {key: _values(key, text) for key, text in _varied(vary or [], "offer.price=50:100:11").items()}
    with progress_bar("Points") as progress:
        frame = decide.sweep(
            loaded,
            grid or None,
            points=read_points(points, loaded, decimal, sheet) if points else None,
            solver=solver,
            out=out,
            plot=plot,
            of=of,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if out is None:
        write_csv(sys.stdout, [block_of([list(frame.columns), *frame.astype(object).to_numpy().tolist()])], "\n")
    errors = frame["error"].dropna()
    if len(errors):
        tell(
            f"{len(errors):,} of {len(frame):,} points failed; the column `error` says why. The first: {errors.iloc[0]}"
        )
    if len(errors) == len(frame):
        raise Exit(2)


def sensitivity(
    case: CaseFile,
    vary: Annotated[list[str], Option(metavar="KEY=LOW:HIGH", help="A key and its range. Repeats.")],
    of: Of = None,
    samples: Annotated[
        int | None, Option(help="A power of 2: by default 1,024 for a resale, and otherwise 128.")
    ] = None,
    seed: Annotated[int, Option(help="The seed of the sample.")] = 0,
    as_json: Json = False,
    settings: Settings = None,
    plot: Plot = None,
    report: Report = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find which keys drive a figure, by Sobol's indices."""
    check_outputs(case, plot, report)
    ranges = {key: text.split(":") for key, text in _varied(vary, "offer.price=30:90").items()}
    if wrong := [key for key, ends in ranges.items() if len(ends) != 2]:
        raise InputError(f"--vary {wrong[0]} needs the two ends of a range; write it as {wrong[0]}=LOW:HIGH")
    with progress_bar("Points") as progress:
        answer = decide.sensitivity(
            _case(case, settings),
            ranges,
            of=of,
            samples=samples,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    show(answer, as_json, plot, report)
