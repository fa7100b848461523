"""Request ids and Prometheus metrics, which hold nothing of a case."""

import re
import time
import uuid

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from decide.service.workers import Workers

_SECONDS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)


class MetricsMiddleware:
    """Wraps an application. Only a route's pattern is recorded, since its path is the caller's text."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry, workers: Workers) -> None:
        self._app = app
        self._requests = Counter("decide_requests", "Requests answered", ["route", "status"], registry=registry)
        self._seconds = Histogram(
            "decide_request_seconds", "Time to answer", ["route"], registry=registry, buckets=_SECONDS
        )
        Gauge("decide_busy", "Cases being solved or waiting", registry=registry).set_function(lambda: workers.busy)
        Gauge("decide_workers_started", "Workers started", registry=registry).set_function(lambda: workers.started)
        ProcessCollector(registry=registry)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        # A proxy's id is kept, if it is hexadecimal and so cannot carry a name into the log.
        given, start = Headers(scope=scope).get("x-request-id", ""), time.monotonic()
        scope["request_id"] = given if re.fullmatch(r"[0-9a-fA-F-]{8,64}", given) else uuid.uuid4().hex

        async def sent(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["X-Request-ID"] = scope["request_id"]
                route = getattr(scope.get("route"), "path", "none")
                self._requests.labels(route, message["status"]).inc()
                self._seconds.labels(route).observe(time.monotonic() - start)
            await send(message)

        return await self._app(scope, receive, sent)
