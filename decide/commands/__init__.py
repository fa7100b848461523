"""The `decide` command."""

import atexit
import gc
import io
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from decide import __version__
from decide.commands import cases, elicit, fit, forecast, serve, tables
from decide.plugins import load_file
from decide.views.terminal import printable
from preferences.errors import InputError, plugin_refusals

app = typer.Typer(
    help="Decisions on life-contingent contracts. Start with: decide example advice > case.toml",
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"decide {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    plugin: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.py", help="Run this Python file first, for what it registers. Repeats."),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    for path in plugin or []:
        load_file(path)


for command in (
    cases.example,
    cases.solve,
    cases.compare,
    cases.sweep,
    cases.sensitivity,
    fit.fit,
    elicit.elicit,
    tables.table,
    tables.tape,
    forecast.forecast,
    serve.serve,
    cases.schema,
):
    app.command()(command)


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """So that a cluster is closed, and a half-written file removed, as after Ctrl+C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input exits 2 with its reason and no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a narrow code page must not cost the answer
    atexit.register(gc.freeze)  # or the interpreter spends a tenth of a short run collecting as it ends
    try:
        with _unwinding_on_sigterm(), plugin_refusals():
            app(arguments, prog_name="decide")
    except (InputError, OSError) as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
