"""Running chunks of work in order: in this process, or on Dask."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from typing import Any, TypeAlias

from decide.plugins import packed, unpack
from preferences.arrays import whole
from preferences.errors import InputError

#: Like `map`: applies a function to each task, and yields the results in order.
Mapper: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
MOST_WORKERS = 256
_PATIENCE = 10  # seconds to reach a scheduler, or to wait for it to have a worker


class _Call:
    """Hides a task's content from Dask, which would otherwise search every list in it for futures."""

    def __init__(self, function: Callable[[Any], Any], task: Any, registered: bytes) -> None:
        self.function, self.task, self.registered = function, task, registered

    def run(self) -> Any:
        unpack(self.registered)
        return self.function(self.task)


def _connected(connect: Callable[[], Any]) -> Any:
    """Dask's own timeout does not cover a port that accepts a connection and then says nothing."""
    client = Future[Any]()

    def attempt() -> None:
        try:
            client.set_result(connect())
        except Exception as error:  # noqa: BLE001 - it is raised again in the caller's thread
            client.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    try:
        return client.result(_PATIENCE + 2)
    except TimeoutError:
        raise OSError("it does not answer") from None


@contextmanager
def mapper(workers: int | None, scheduler: str | None) -> Iterator[Mapper]:
    """Yield a mapper. The chunks are the same wherever they run, and so is the output."""
    if workers is None and scheduler is None:
        yield map
        return
    if workers is not None and scheduler is not None:
        raise InputError("give workers, to start a local cluster, or a scheduler, to join one; not both")
    try:
        from distributed import Client, KilledWorker, LocalCluster
    except ImportError:
        raise InputError('workers and a scheduler need Dask; install the extra with pip install ".[cluster]"') from None
    registered = packed()
    with ExitStack() as stack:
        if scheduler is None:
            count = whole("workers", workers, least=1, most=MOST_WORKERS)
            cluster = LocalCluster(
                n_workers=count,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
        try:
            client = stack.enter_context(
                _connected(lambda: Client(scheduler or cluster, timeout=_PATIENCE, set_as_default=False))
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"the scheduler at {scheduler} cannot be reached ({error}); check its address, "
                "which is not the dashboard's"
            ) from None

        def outcome(future: Any) -> Any:
            idle = 0
            while True:
                try:
                    return future.result(timeout=1)
                except TimeoutError:
                    idle = 0 if client.nthreads() else idle + 1
                if idle >= _PATIENCE:
                    raise InputError(
                        f"the scheduler has had no workers for {_PATIENCE} seconds; start some with `dask worker`"
                    )

        def on_cluster(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
            # Only a few chunks are under way at once, so memory does not grow with the job.
            window, pending = 2 * max(sum(client.nthreads().values()), 2), deque[Any]()
            for task in tasks:
                pending.append(client.submit(_Call.run, _Call(function, task, registered), pure=False))
                if len(pending) > window:
                    yield outcome(pending.popleft())
            while pending:
                yield outcome(pending.popleft())

        try:
            yield on_cluster
        except (KilledWorker, CancelledError) as error:
            raise InputError(
                f"the cluster could not finish the work ({error}); run it again, or without Dask"
            ) from None
