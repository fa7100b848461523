"""The life of a worker process.

Where it can, one process loads the plug-ins and the libraries when the service starts, and each worker is forked from
it. A new worker is then ready at once, and has the code that the service started with.
"""

import json
import os
import signal
import sys
import threading
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from multiprocessing import parent_process
from multiprocessing.connection import Connection
from pathlib import Path

from decide.cases.loading import load_case
from decide.kinds import examples
from decide.plugins import code_in_use, load_file
from decide.service import jobs, page_data
from decide.service.jobs import Reply

#: The variable that holds the paths of the plug-ins, as JSON.
PLUGINS = "DECIDE_SERVED_PLUGINS"
CHANGED = Reply.refusal(500, "A plug-in has changed or gone since the service started; start it again.")
#: Each file of the plug-ins' code, as it was when this process or its template imported it.
_imported: dict[str, str] = {}


@cache
def prepare() -> bool:
    """Load all that a case may need, and return whether that worked."""
    # Only the service decides when a worker stops; and what a plug-in prints might quote a case.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    try:
        for path in json.loads(os.environ.get(PLUGINS, "[]")):
            load_file(Path(path))
        page_data.charts(load_case(tomllib.loads(examples()["advice"])))
    except Exception:  # noqa: BLE001 - the service says so, without the path that the error holds
        return False
    _imported.update(code_in_use())
    return True


def work(connection: Connection, code: Mapping[str, str]) -> None:
    """Say that it is ready, and then reply to each job. `code` is that with which the service started."""
    threading.Thread(target=_end_with_the_service, daemon=True).start()
    is_prepared, modules = prepare(), len(sys.modules)
    with suppress(EOFError, OSError):
        connection.send(None)
        while True:
            task = connection.recv()
            reply = jobs.run(*task) if is_prepared else CHANGED
            if len(sys.modules) != modules:
                modules = len(sys.modules)
                _imported.update(code_in_use() | _imported)
            is_same = is_prepared and all(code.get(file, digest) == digest for file, digest in _imported.items())
            connection.send(reply if is_same else CHANGED._replace(for_log="a plug-in has changed or gone"))


def _end_with_the_service() -> None:
    if service := parent_process():
        service.join()
        os._exit(1)
