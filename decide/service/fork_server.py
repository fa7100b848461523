"""A fork server: one process loads the plug-ins and the libraries, and each worker is forked from it.

A new worker is then ready at once, and has the code that the service started with. The standard library's fork server
listens at a path in the temporary folder, which may be too long for a socket, or be cleaned away. This one is reached
through a pair of sockets that have no name, so nothing can remove them, and no other process can connect.
"""

import multiprocessing
import os
import signal
import socket
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from decide.service import worker


class ForkServer:
    """The service's side. The process is started when it is first needed, and again if it has ended."""

    def __init__(self, setup: worker.Setup) -> None:
        self._setup, self._lock = setup, threading.RLock()
        self._running: tuple[BaseProcess, socket.socket] | None = None

    def fork(self, pipe: Connection) -> None:
        """Ask for a worker on this end of a pipe. If none can be forked, the end is closed."""
        with self._lock:
            if not (self._running and self._running[0].is_alive()):
                self.stop()
                ours, theirs = socket.socketpair()
                process = multiprocessing.get_context("spawn").Process(target=_serve, args=(theirs, self._setup))
                with theirs:
                    process.start()
                self._running = process, ours
            socket.send_fds(self._running[1], [b"w"], [pipe.fileno()])

    def stop(self) -> None:
        """End the process. Its workers carry on."""
        with self._lock:
            if self._running:
                (process, requests), self._running = self._running, None
                requests.close()
                process.kill()
                process.join()


def _serve(requests: socket.socket, setup: worker.Setup) -> None:
    worker.prepare(setup.plugins)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that a worker that ends leaves no zombie
    while descriptors := socket.recv_fds(requests, 1, 1)[1]:
        with Connection(descriptors[0]) as pipe, suppress(OSError):
            if os.fork() == 0:
                try:
                    requests.close()
                    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                    worker.work(pipe, setup)
                finally:
                    os._exit(0)
