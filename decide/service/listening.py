"""Binding the address, and running the service on it."""

import socket
from collections.abc import Callable

import uvicorn

from decide.service.app import HEADERS, service
from decide.service.guards import is_loopback
from decide.service.workers import Workers
from preferences.errors import InputError

_MOST_CONNECTIONS = 500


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
    config = uvicorn.Config(
        service(workers, on_loopback=on_loopback, token=token),
        log_level="warning",
        access_log=False,
        headers=HEADERS,
        limit_concurrency=_MOST_CONNECTIONS,
        timeout_graceful_shutdown=3,
    )
    announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
    uvicorn.Server(config).run([listener])
