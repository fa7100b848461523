"""The life of a worker process."""

import os
import signal
import sys
import threading
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from decide.cases.loading import load_case
from decide.kinds import examples
from decide.plugins import code_in_use, load_file
from decide.service import jobs, page_data
from decide.service.jobs import Reply

CHANGED = Reply.refusal(
    500, "The service's plug-ins have changed, so it cannot solve the case; tell whoever runs it."
)._replace(for_log="a plug-in has changed or cannot be loaded; put it back, or start the service again")
#: Each file of the plug-ins' code, as it was when this process or its fork server imported it.
_imported: dict[str, str] = {}


class Setup(NamedTuple):
    """What every worker is given."""

    plugins: tuple[Path, ...]
    #: A digest of each file of the plug-ins' code, as it was when the service started.
    code: Mapping[str, str]
    #: A pipe on which nothing is sent, and whose other end only the service holds.
    lifeline: Connection


@cache
def prepare(plugins: tuple[Path, ...]) -> bool:
    """Load all that a case may need, and return whether that worked."""
    # Only the service decides when a worker stops; and what a plug-in prints might quote a case.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    try:
        for path in plugins:
            load_file(path)
        page_data.charts(load_case(tomllib.loads(examples()["advice"])))
    except Exception:  # noqa: BLE001 - the service says so, without the path that the error holds
        return False
    _imported.update(code_in_use())
    return True


def work(connection: Connection, setup: Setup) -> None:
    """Send its process id and whether it has the service's code, and then reply to each job."""
    threading.Thread(target=_end_with_the_service, args=(setup.lifeline,), daemon=True).start()
    is_sound, modules = prepare(setup.plugins) and _is_same(setup.code), len(sys.modules)
    with suppress(EOFError, OSError):
        connection.send((os.getpid(), is_sound))
        while is_sound:
            reply = jobs.run(*connection.recv())
            if len(sys.modules) != modules:
                modules = len(sys.modules)
                _imported.update(code_in_use() | _imported)  # a file keeps its first digest
            connection.send(reply if _is_same(setup.code) else CHANGED)


def _is_same(code: Mapping[str, str]) -> bool:
    return all(code.get(file, digest) == digest for file, digest in _imported.items())


def _end_with_the_service(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(1)
