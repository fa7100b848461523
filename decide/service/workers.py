"""Worker processes with a time limit, and a short queue before them."""

import logging
from collections.abc import Awaitable, Callable
from pathlib import Path

import anyio
from anyio import to_process

from decide.service import jobs
from decide.service.jobs import Job, Reply

_log = logging.getLogger("decide.service")


class Workers:
    """At most `count` cases are solved at once, and `queue` more may wait. A worker that is lost is replaced."""

    def __init__(self, count: int, queue: int, time_limit: float, plugins: tuple[Path, ...]) -> None:
        self._places = count + queue
        self._turns = anyio.Semaphore(count)
        self._processes = anyio.CapacityLimiter(count)
        self._time_limit = time_limit
        self._plugins = plugins
        #: The cases that are being solved, or are waiting.
        self.busy = 0

    async def start(self) -> None:
        """Start the first worker, so that the first case need not wait for it."""
        await to_process.run_sync(jobs.prepare, self._plugins, limiter=self._processes)

    async def run(self, job: Job, content: bytes, name: str, is_abandoned: Callable[[], Awaitable[bool]]) -> Reply:
        """Return a job's reply, or why there is none."""
        if self.busy >= self._places:
            return Reply.refusal(503, "The service is full; try again in a moment.")
        self.busy += 1
        try:
            async with self._turns:
                if await is_abandoned():
                    return Reply.refusal(408, "The caller left before the case's turn came.")
                return await self._in_a_worker(job, content, name)
        finally:
            self.busy -= 1

    async def _in_a_worker(self, job: Job, content: bytes, name: str) -> Reply:
        try:
            with anyio.fail_after(self._time_limit):
                reply = await to_process.run_sync(
                    jobs.run, job, content, name, self._plugins, cancellable=True, limiter=self._processes
                )
        except TimeoutError:
            _log.warning("A case passed the time limit, and its worker was stopped.")
            return Reply.refusal(
                504,
                f"The case took more than the limit of {self._time_limit:g} seconds; "
                "make it smaller, or start the service with a higher --time-limit.",
            )
        except (anyio.BrokenWorkerProcess, SystemExit):
            _log.warning("A worker died.")
            return Reply.refusal(500, "The process that was solving the case died; try again.")
        if reply.for_log:
            _log.error("A case failed: %s", reply.for_log)
        return reply
