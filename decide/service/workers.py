"""A pool of worker processes with a time limit, and a bounded queue before them."""

import logging
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import anyio
from anyio import to_thread

from decide.plugins import code_in_use
from decide.service import worker
from decide.service.fork_server import ForkServer
from decide.service.guards import STOPPING
from decide.service.jobs import Job, Reply

_log = logging.getLogger("decide.service")
FULL = Reply.refusal(503, "The service is full; try again in a moment.")
CLOSING = Reply.refusal(503, STOPPING)
_DIED = Reply.refusal(500, "The process that was solving the case died; try again.")._replace(for_log="a worker died")
_NO_WORKER = Reply.refusal(503, "The service cannot solve cases just now; try again in a moment.")
_SECONDS_TO_START, _LONGEST_PAUSE = 120, 30
# Elsewhere it is not safe to fork, so each worker loads everything afresh.
_CAN_FORK = sys.platform == "linux"
_PROCESSES: Any = multiprocessing.get_context("spawn")


class _Worker:
    """One process. AnyIO's own pool could neither fork it, nor keep its start out of a case's time."""

    def __init__(self, setup: worker.Setup, fork_server: ForkServer) -> None:
        self._connection, theirs = _PROCESSES.Pipe()
        self._spawned, self._pid = None, 0
        with theirs:
            if _CAN_FORK:
                fork_server.fork(theirs)
            else:
                self._spawned = _PROCESSES.Process(target=worker.work, args=(theirs, setup))
                self._spawned.start()

    def wait_until_ready(self) -> bool:
        """Return whether it has the code that the service started with."""
        self._pid, is_sound = self._connection.recv()
        return bool(is_sound)

    def ask(self, task: tuple[Any, ...]) -> Reply:
        self._connection.send(task)
        reply: Reply = self._connection.recv()
        return reply

    @property
    def is_gone(self) -> bool:
        """An idle worker sends nothing, so anything to read is the end of its pipe."""
        try:
            return bool(self._connection.poll())
        except OSError:  # how Windows reports that end
            return True

    def kill(self) -> None:
        if self._spawned:
            self._spawned.kill()
            self._spawned.join(1)
        elif self._pid and not self.is_gone:  # the id of one that has gone may be another process's by now
            os.kill(self._pid, signal.SIGKILL)
            deadline = time.monotonic() + 1  # it is not our child, so it cannot be joined
            while Path(f"/proc/{self._pid}").exists() and time.monotonic() < deadline:
                time.sleep(0.002)


class Workers:
    """At most `count` cases are solved at once, and `queue` more may wait. A worker that is lost is replaced."""

    def __init__(self, count: int, queue: int, time_limit: float, plugins: tuple[Path, ...]) -> None:
        self._places = count + queue
        self._turns, self._threads = anyio.Semaphore(count), anyio.CapacityLimiter(2 * count)
        self._all, self._idle = set[_Worker](), list[_Worker]()
        theirs, self._lifeline = _PROCESSES.Pipe(duplex=False)
        self._setup = worker.Setup(plugins, code_in_use(with_neighbours=True), theirs)
        self._fork_server = ForkServer(self._setup)
        #: The reply to a case that needs a new worker, if the last start failed.
        self._failure: Reply | None = None
        self.time_limit, self.is_closing = time_limit, False
        #: The cases that are being solved, or are waiting; and the workers that have been started.
        self.busy = self.started = 0

    @property
    def refusal(self) -> Reply | None:
        return CLOSING if self.is_closing else FULL if self.busy >= self._places else None

    @property
    def status(self) -> str:
        """Whether cases can be solved: "ok", or why not. A service that is only full is in good health."""
        if self.is_closing:
            return "stopping"
        if self._failure:
            return "plugins_changed" if self._failure is worker.CHANGED else "no_worker"
        return "ok"

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Start the first worker, so that the first case need not wait for it, and keep one from then on."""
        os.environ["PYTHONSAFEPATH"] = "1"  # a new interpreter would otherwise import from the current folder
        await self._add_worker()
        async with anyio.create_task_group() as tasks:
            tasks.start_soon(self._keep_a_worker)
            yield
            tasks.cancel_scope.cancel()

    def stop(self) -> None:
        """End every worker, and their fork server."""
        for each in list(self._all):
            self._discard(each)
        self._fork_server.stop()

    async def run(self, job: Job, content: bytes, name: str) -> Reply:
        """Return a job's reply, or why there is none. If this is cancelled, so is the work."""
        if refusal := self.refusal:
            return refusal
        self.busy += 1
        try:
            async with self._turns:
                return CLOSING if self.is_closing else await self._in_a_worker(job, content, name, self.time_limit)
        except (EOFError, OSError):
            return _DIED
        finally:
            self.busy -= 1

    async def _keep_a_worker(self) -> None:
        """Recover without waiting for a case, since a load balancer sends none to a service in bad health."""
        pause = 1
        while True:
            await anyio.sleep(pause)
            async with self._turns:
                self._discard_the_dead()
                if (self._failure or not self._all) and not self.is_closing:
                    await self._add_worker()
            pause = min(2 * pause, _LONGEST_PAUSE) if self._failure else 1

    async def _add_worker(self) -> None:
        """Add an idle worker, or record why there is none."""
        failure: Reply | None = None
        try:
            if not await self._start_worker():
                failure = worker.CHANGED
        except (EOFError, OSError) as error:
            failure = _NO_WORKER._replace(for_log=f"its start ended in {error!r}")
        if failure and failure != self._failure:
            _log.error("No worker can be started: %s", failure.for_log)
        self._failure = failure

    async def _start_worker(self) -> bool:
        new = await to_thread.run_sync(_Worker, self._setup, self._fork_server, limiter=self._threads)
        self._all.add(new)
        is_sound = False
        try:
            with anyio.move_on_after(_SECONDS_TO_START) as wait:
                is_sound = await to_thread.run_sync(new.wait_until_ready, abandon_on_cancel=True, limiter=self._threads)
        finally:
            if not is_sound:
                self._discard(new)
        if is_sound:
            self._idle.append(new)
            self.started += 1
        else:
            self._fork_server.stop()  # it is stuck, or has the wrong code
        if wait.cancelled_caught:
            raise TimeoutError
        return is_sound

    async def _in_a_worker(self, *task: Any) -> Reply:
        self._discard_the_dead()
        while not self._idle:
            if self._failure:
                return self._failure._replace(for_log="")  # the log has it once
            with anyio.CancelScope(shield=True):
                await self._add_worker()
        chosen, is_done = self._idle.pop(), False
        try:
            with anyio.move_on_after(self.time_limit):
                reply = await to_thread.run_sync(chosen.ask, task, abandon_on_cancel=True, limiter=self._threads)
                is_done = reply.content != worker.CHANGED.content
                return reply
        finally:
            if is_done:
                self._idle.append(chosen)
            else:
                self._discard(chosen)
        limit = f"the limit of {self.time_limit:g} seconds"
        late = Reply.refusal(
            504, f"The case took more than {limit}; make it smaller, or tell whoever runs the service."
        )
        return late._replace(for_log=f"a case passed {limit}, and its worker was stopped; --time-limit sets the limit")

    def _discard_the_dead(self) -> None:
        for dead in [each for each in self._idle if each.is_gone]:
            self._idle.remove(dead)
            self._discard(dead)

    def _discard(self, lost: _Worker) -> None:
        self._all.discard(lost)
        with suppress(OSError):
            lost.kill()
