"""Binding the address, and running the service on it under Uvicorn, with a graceful shutdown."""

import asyncio
import socket
from collections.abc import Callable
from typing import cast

import anyio
import uvicorn
from fastapi import FastAPI
from uvicorn.protocols.http.h11_impl import H11Protocol

from decide.service.app import HEADERS, service
from decide.service.guards import is_loopback
from decide.service.workers import Workers
from preferences.errors import InputError

_SECONDS_OF_SILENCE, _SECONDS_TO_READ, _SECONDS_TO_FINISH = 5, 60, 10


class _IdleTimeout(H11Protocol):
    """Closes a connection that has no request under way at two looks in a row.

    Uvicorn times only the silence after a response, and not a first request or one that trickles in.
    """

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._look(None)

    def _look(self, before: object) -> None:
        is_idle = self.cycle is None or self.cycle.response_complete
        now = (self.cycle, is_idle)
        if is_idle and now == before:
            self.transport.close()
            self.loop.call_later(_SECONDS_TO_READ, self.transport.abort)
        elif not self.transport.is_closing():
            self.loop.call_later(_SECONDS_OF_SILENCE, self._look, now)


class _Server(uvicorn.Server):
    """Stops taking cases, and listens on while those that run finish, so that it can say why."""

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        state = cast(FastAPI, self.config.app).state
        state.workers.is_closing = True
        state.intake.close()
        with anyio.move_on_after(state.workers.time_limit):
            while state.workers.busy and not self.force_exit:
                await anyio.sleep(0.05)
        await super().shutdown(sockets)


def serve(host: str, port: int, token: str | None, workers: Workers, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` is given the address of the page."""
    if token and not all("!" <= letter <= "~" for letter in token):
        raise InputError("the token must go in a header; use ASCII letters, digits and signs, with no spaces")
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        on_loopback = is_loopback(str(address[0]))
        if not (on_loopback or token):
            raise InputError(
                f"other machines could reach {host}, so it needs a token; set DECIDE_TOKEN to a long random text"
            )
        listener = socket.create_server(address, family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host}:{port} ({error.strerror}); give another --host or --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    app = service(workers, on_loopback=on_loopback, token=token)
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        headers=HEADERS,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
        http=_IdleTimeout,
    )
    server = _Server(config)
    app.state.connections = server.server_state.connections  # Uvicorn's own limit would refuse in plain text
    announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
    try:
        server.run([listener])
    finally:
        workers.stop()
