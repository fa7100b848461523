"""Who may ask, and how much they may send."""

import ipaddress
import re
import secrets
from collections.abc import AsyncIterator, Mapping

import anyio
from fastapi import HTTPException

from decide.cases.loading import LARGEST_CASE
from decide.files.cells.text import MEGABYTE

_SECONDS_TO_SEND = 30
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
    """Refuse a request without the token."""
    scheme, _, given = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not secrets.compare_digest(given.strip().encode(), token.encode()):
        message = "The token is missing or wrong; send the header Authorization: Bearer TOKEN."
        raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})


async def limited_body(headers: Mapping[str, str], chunks: AsyncIterator[bytes]) -> bytes:
    """Return a body, or refuse it as soon as it is known to be too large."""
    too_large = HTTPException(413, f"The body is larger than the limit of {LARGEST_CASE // MEGABYTE} MB.")
    if int(headers.get("content-length", 0)) > LARGEST_CASE:
        raise too_large
    body = bytearray()
    with anyio.move_on_after(_SECONDS_TO_SEND):
        async for chunk in chunks:
            body += chunk
            if len(body) > LARGEST_CASE:
                raise too_large
        return bytes(body)
    raise HTTPException(408, f"The body took more than {_SECONDS_TO_SEND} seconds to arrive.")
