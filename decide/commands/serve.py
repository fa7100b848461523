"""The command that starts the service and the page."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Context, Option

from preferences.errors import InputError


def serve(
    context: Context,
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[str, Option(help="Any address but loopback needs a token.")] = "127.0.0.1",
    token: Annotated[
        str | None, Option(envvar="DECIDE_TOKEN", help="What callers must send as a bearer token.")
    ] = None,
    workers: Annotated[int, Option(min=1, max=256, help="The cases that are solved at once.")] = 4,
    queue: Annotated[int, Option(min=0, help="The cases that may wait; more are refused.")] = 16,
    time_limit: Annotated[float, Option(min=1, max=1e6, help="The seconds that one case may take.")] = 30,
) -> None:
    """Serve the adviser's page, and the solvers over HTTP."""
    try:
        from decide.service import listening
        from decide.service.workers import Workers
    except ModuleNotFoundError as error:
        raise InputError(f'serving needs {error.name}; in a clone, run pip install ".[serve]"') from None

    def announce(address: str) -> None:
        print(f"Open {address} in a browser. Ctrl+C stops the service.", flush=True)

    plugins = tuple(Path(path).resolve() for path in context.find_root().params["plugin"] or ())
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # for a service, that is the usual way to end
    with suppress(KeyboardInterrupt):
        listening.serve(host, port, token, Workers(workers, queue, time_limit, plugins), announce)
