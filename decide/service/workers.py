"""Worker processes with a time limit, and a short queue before them."""

import json
import multiprocessing
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import anyio
from anyio import to_thread

from decide.plugins import code_in_use
from decide.service import worker
from decide.service.jobs import Job, Reply

FULL = Reply.refusal(503, "The service is full; try again in a moment.")
CLOSING = Reply.refusal(503, "The service is stopping; try again in a moment.")
_DIED = Reply.refusal(500, "The process that was solving the case died; try again.")._replace(for_log="a worker died")
_SECONDS_TO_START = 120
# Elsewhere it is not safe to fork, so each worker loads everything afresh.
_PROCESSES: Any = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")


class _Worker:
    """One process. AnyIO's own pool could neither fork it, nor keep its start out of a case's time."""

    def __init__(self, code: dict[str, str]) -> None:
        self._connection, theirs = _PROCESSES.Pipe()
        self._process = _PROCESSES.Process(target=worker.work, args=(theirs, code))
        with theirs:
            self._process.start()

    def wait_until_ready(self) -> None:
        self._connection.recv()

    def ask(self, task: tuple[Any, ...]) -> Reply:
        self._connection.send(task)
        reply: Reply = self._connection.recv()
        return reply

    @property
    def is_gone(self) -> bool:
        """An idle worker sends nothing, so anything to read is the end of its pipe."""
        return bool(self._connection.poll())

    def kill(self) -> None:
        self._process.kill()
        self._process.join(1)


class Workers:
    """At most `count` cases are solved at once, and `queue` more may wait. A worker that is lost is replaced."""

    def __init__(self, count: int, queue: int, time_limit: float, plugins: tuple[Path, ...]) -> None:
        self._places, self._plugins = count + queue, plugins
        self._turns, self._threads = anyio.Semaphore(count), anyio.CapacityLimiter(2 * count)
        self._all, self._idle, self._code = set[_Worker](), list[_Worker](), dict[str, str]()
        self.time_limit, self.is_closing = time_limit, False
        #: The cases that are being solved, or are waiting; and the workers that have been started.
        self.busy = self.started = 0

    @property
    def refusal(self) -> Reply | None:
        """Why no case can be taken now, if so."""
        return CLOSING if self.is_closing else FULL if self.busy >= self._places else None

    async def start(self) -> None:
        """Start the first worker, so that the first case need not wait for it."""
        # A new interpreter would otherwise import from the current folder.
        os.environ.update({"PYTHONSAFEPATH": "1", worker.PLUGINS: json.dumps(list(map(str, self._plugins)))})
        _PROCESSES.set_forkserver_preload(["decide.service.template"])
        self._code = code_in_use(with_neighbours=True)
        self._idle.append(await self._ready_worker())

    def stop(self) -> None:
        """End every worker."""
        while self._all:
            self._all.pop().kill()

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

    async def _ready_worker(self) -> _Worker:
        while self._idle:
            if not (idle := self._idle.pop()).is_gone:
                return idle
            self._discard(idle)
        with anyio.fail_after(_SECONDS_TO_START, shield=True):
            new = await to_thread.run_sync(_Worker, self._code, limiter=self._threads)
            self._all.add(new)
            self.started += 1
            try:
                await to_thread.run_sync(new.wait_until_ready, abandon_on_cancel=True, limiter=self._threads)
            except BaseException:
                self._discard(new)
                raise
        return new

    async def _in_a_worker(self, *task: Any) -> Reply:
        chosen, is_done = await self._ready_worker(), False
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
        late = Reply.refusal(
            504,
            f"The case took more than the limit of {self.time_limit:g} seconds; "
            "make it smaller, or start the service with a higher --time-limit.",
        )
        return late._replace(for_log="a case passed the time limit, and its worker was stopped")

    def _discard(self, lost: _Worker) -> None:
        self._all.discard(lost)
        with suppress(OSError):
            lost.kill()
