"""Who may ask, and how much they may send: bearer tokens, checks against DNS rebinding and CSRF, and size limits."""

import ipaddress
import re
import secrets
from collections.abc import AsyncIterator, Mapping

import anyio
from fastapi import HTTPException

from decide.cases.loading import LARGEST_CASE
from decide.files.cells.text import MEGABYTE

_SECONDS_TO_SEND, _MOST_CONNECTIONS = 30, 500
STOPPING = "The service is stopping; try again in a moment."
#: Large bodies that stall must not shut out a case of the usual size.
_MOST_ARRIVING, _ALWAYS_ROOM_FOR = 30 * MEGABYTE, 100_000
_AUTHORITY = re.compile(r"(?:\[(?P<v6>[0-9a-f:]+)]|(?P<name>[a-z0-9.]+))(?::(?P<port>[0-9]{1,5}))?", re.I)


def is_loopback(host: str) -> bool:
    """Return whether a name or an address can only be this machine."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _loopback_port(authority: str) -> str | None:
    match = _AUTHORITY.fullmatch(authority)
    return (match["port"] or "80") if match and is_loopback(match["v6"] or match["name"]) else None


def check_local(headers: Mapping[str, str]) -> None:
    """Refuse what a browser sends for another site, even one whose name has been pointed at this machine."""
    if (port := _loopback_port(headers.get("host", ""))) is None:
        raise HTTPException(403, "The Host header is foreign; call the service as localhost or 127.0.0.1.")
    origin = headers.get("origin")
    if origin is not None and _loopback_port(origin.removeprefix("http://")) != port:
        raise HTTPException(403, "The Origin header is foreign; pages of other sites may not call the service.")


def check_token(headers: Mapping[str, str], token: str) -> None:
    scheme, _, given = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not secrets.compare_digest(given.strip().encode(), token.encode()):
        message = "The token is missing or wrong; send the header Authorization: Bearer TOKEN."
        raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})


def check_room(connections: int) -> None:
    """Refuse a request when too many connections are open, and close its own."""
    if connections >= _MOST_CONNECTIONS:
        message = "The service has too many connections open; try again in a moment."
        raise HTTPException(503, message, {"Connection": "close"})


class Intake:
    """Reads bodies, within a limit on each and on all that are arriving at once."""

    def __init__(self) -> None:
        self._arriving: dict[anyio.CancelScope, int] = {}
        self._is_closing = False

    async def body(self, headers: Mapping[str, str], chunks: AsyncIterator[bytes]) -> bytes:
        """Return a body, or refuse it as soon as it is known to be too large."""
        _check_length(int(headers.get("content-length", 0)))
        body = bytearray()
        with anyio.move_on_after(_SECONDS_TO_SEND) as scope:
            try:
                self._arriving[scope] = 0
                async for chunk in chunks:
                    body += chunk
                    self._arriving[scope] = _check_length(len(body))
                    if len(body) > _ALWAYS_ROOM_FOR and sum(self._arriving.values()) > _MOST_ARRIVING:
                        raise HTTPException(503, "Too many large cases are arriving; try again in a moment.")
                return bytes(body)
            finally:
                del self._arriving[scope]
                body.clear()  # an error's traceback would keep it
        if self._is_closing:
            raise HTTPException(503, STOPPING)
        raise HTTPException(408, f"The body did not arrive in time; the limit is {_SECONDS_TO_SEND} seconds.")

    def close(self) -> None:
        """Give the bodies that are still arriving one more second."""
        self._is_closing = True
        for scope in self._arriving:
            scope.deadline = anyio.current_time() + 1


def _check_length(length: int) -> int:
    if length > LARGEST_CASE:
        raise HTTPException(413, f"The body is larger than the limit of {LARGEST_CASE // MEGABYTE} MB.")
    return length
