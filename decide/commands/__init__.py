"""The `decide` command."""

import io
import sys

import typer

from decide.commands import cases, elicit, forecast, tables
from decide.views.terminal import printable

app = typer.Typer(
    help="Decisions on life-contingent contracts. Start with: decide example resale > case.toml",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    cases.example,
    cases.solve,
    cases.compare,
    cases.sweep,
    elicit.elicit,
    tables.table,
    tables.tape,
    forecast.forecast,
    cases.schema,
):
    app.command()(command)


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input exits 2 with its reason and no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a narrow code page must not cost the answer
    try:
        app(arguments, prog_name="decide")
    except (ValueError, OSError) as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
