"""The FastAPI application and its routes."""

import logging
import tomllib
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from functools import partial
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, Depends, FastAPI, HTTPException, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from starlette.exceptions import HTTPException as AnyHTTPException
from starlette.requests import ClientDisconnect

from decide import __version__
from decide.kinds import examples
from decide.service import guards, jobs, page, page_data
from decide.service.description import json_of, schemas
from decide.service.jobs import Job, Reply
from decide.service.metrics import MetricsMiddleware
from decide.service.workers import Workers
from decide.solvers.dispatch import SOLVERS

_log = logging.getLogger("decide.service")
HEADERS = [("Cache-Control", "no-store"), ("X-Content-Type-Options", "nosniff"), ("Referrer-Policy", "same-origin")]
_RETRY = {"Retry-After": "1"}
_TAKES_A_CASE = {"requestBody": {"required": True, **json_of("Case")}}
_REFUSALS = {
    401: "The token is missing or wrong",
    403: "A foreign Host or Origin",
    413: "The body is too large",
    422: "Bad input",
    500: "The worker failed",
    503: "The service is full, is stopping, or cannot start a worker",
    504: "The time limit has passed",
}


def _check_origin(request: Request) -> None:
    if request.app.state.on_loopback:
        guards.check_local(request.headers)


async def _check_room(request: Request) -> None:
    if request.scope["path"] != "/health":  # a crowd is no reason for a supervisor to restart the service
        guards.check_room(len(request.app.state.connections))


def _check_token(request: Request) -> None:
    if request.app.state.token:
        guards.check_token(request.headers, request.app.state.token)


#: What holds no case and costs no work: a browser must load the page before it can ask for the token.
_open = APIRouter()
_guarded = APIRouter(
    dependencies=[Depends(_check_token)],
    responses={status: {"description": text, **json_of("Refusal")} for status, text in _REFUSALS.items()},
)


def _how(
    solver: Annotated[str, Query(description=", ".join(SOLVERS))] = "auto", prove: bool = False, seed: int | None = None
) -> dict[str, Any]:
    return {"solver": solver, "prove": prove, "seed": seed}


_How = Annotated[dict[str, Any], Depends(_how)]


def _only(*names: str) -> list[Any]:
    """A parameter that is misspelt must not be ignored."""

    def check(request: Request) -> None:
        if unknown := [name for name in request.query_params if name not in names]:
            raise HTTPException(422, f"There is no parameter '{unknown[0][:40]}'; give some of {', '.join(names)}.")

    return [Depends(check)]


async def _reply(job: Job, request: Request) -> Reply:
    """The work stops if the caller leaves."""
    workers: Workers = request.app.state.workers
    if refusal := workers.refusal:
        return refusal
    content = await request.app.state.intake.body(request.headers, request.stream())
    name = "case.json" if "json" in request.headers.get("content-type", "") else "the case"
    reply = Reply.refusal(499, "The caller left before the answer.")
    async with anyio.create_task_group() as tasks:

        async def until_the_caller_leaves() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                continue
            tasks.cancel_scope.cancel()

        tasks.start_soon(until_the_caller_leaves)
        reply = await workers.run(job, content, name)
        tasks.cancel_scope.cancel()
    if reply.for_log:
        _log.error("Request %s failed: %s", request.scope["request_id"], reply.for_log)
    return reply


def _response(reply: Reply, headers: Mapping[str, str] | None = None) -> Response:
    retry = _RETRY if reply.status == 503 else {}
    return Response(reply.content, reply.status, {**retry, **(headers or {})}, reply.media_type)


@_guarded.post(
    "/solve",
    responses={200: json_of("Result")},
    dependencies=_only("solver", "prove", "seed"),
    openapi_extra=_TAKES_A_CASE,
)
async def solve(request: Request, how: _How) -> Response:
    """Solve a case."""
    return _response(await _reply(partial(jobs.solve, **how), request))


@_guarded.post(
    "/compare", responses={200: json_of("Comparison")}, dependencies=_only("models"), openapi_extra=_TAKES_A_CASE
)
async def compare(
    request: Request, models: Annotated[list[str] | None, Query(description="By default, all four.")] = None
) -> Response:
    """Solve a case under several behaviour models."""
    names = models and [name.strip() for each in models for name in each.split(",")]
    return _response(await _reply(partial(jobs.compare, models=names), request))


@_guarded.post(
    "/report", response_class=HTMLResponse, dependencies=_only("solver", "prove", "seed"), openapi_extra=_TAKES_A_CASE
)
async def report(request: Request, how: _How) -> Response:
    """Return the report of a case, as one page that needs no network."""
    return _response(await _reply(partial(jobs.report, **how), request))


@_guarded.get("/examples/{name}", responses={200: json_of("Case"), 404: json_of("Refusal")})
async def example(name: str) -> Response:
    """Return an example case, such as advice."""
    if name not in (texts := examples()):
        raise HTTPException(404, f"There is no such example; give one of {', '.join(texts)}.")
    return _response(Reply.of(tomllib.loads(texts[name])))


@_open.head("/health", include_in_schema=False)
@_open.get("/health", responses={503: {"description": "It cannot solve cases", "model": dict[str, str | int]}})
async def health(request: Request, response: Response) -> dict[str, str | int]:
    """Return whether cases can be solved, the version, and how many cases are being solved or are waiting."""
    workers: Workers = request.app.state.workers
    if workers.status != "ok":
        response.status_code = 503
        response.headers.update(_RETRY)
    return {"status": workers.status, "version": __version__, "busy": workers.busy}


@_guarded.get("/metrics", include_in_schema=False)
async def metrics(request: Request) -> Response:
    return Response(generate_latest(request.app.state.registry), media_type=CONTENT_TYPE_LATEST)


@_open.get("/openapi.json", include_in_schema=False)
def description(request: Request) -> dict[str, Any]:
    components = {"schemas": schemas(), "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}}
    security: list[Any] = [{"token": []}] if request.app.state.token else [{"token": []}, {}]
    return {**request.app.openapi(), "components": components, "security": security}


@_guarded.post("/page/{part}", include_in_schema=False)
async def for_the_page(part: str, request: Request) -> Response:
    """Return a part of the page. A slip in the form is no failure, so it must not show as one in the console."""
    if part not in page_data.PARTS:
        raise HTTPException(404)
    reply = await _reply(page_data.PARTS[part], request)
    return _response(reply._replace(status=200) if reply.status == 422 else reply)


@_open.head("/", include_in_schema=False)
@_open.get("/", include_in_schema=False)
@_open.get("/assets/{name}", include_in_schema=False)
async def page_file(name: str = "index.html") -> Response:
    if (file := page.contents().get(name)) is None:
        raise HTTPException(404)
    headers = {"Content-Security-Policy": page.CONTENT_SECURITY_POLICY}
    return Response(file.text, media_type=file.media_type, headers=headers)


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, AnyHTTPException) and error.detail == "Not Found":
        return _response(Reply.refusal(404, "There is no such route; /openapi.json describes those that there are."))
    if isinstance(error, AnyHTTPException):
        wrong_method = f"This route does not take {request.method[:10]}; /openapi.json describes what each takes."
        message = wrong_method if error.status_code == 405 else error.detail
        return _response(Reply.refusal(error.status_code, message), error.headers)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return _response(Reply.refusal(422, f"The parameter {first['loc'][1]}: {first['msg']}."))
    return _response(Reply.refusal(408, "The caller left before the case had arrived."))


def service(workers: Workers, *, on_loopback: bool, token: str | None) -> FastAPI:

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        async with workers.running():
            yield

    app = FastAPI(
        title="viatical-decide",
        version=__version__,
        openapi_url=None,  # ours is guarded like any route; and the built-in viewers need the internet
        dependencies=[Depends(_check_origin), Depends(_check_room)],
        exception_handlers=dict.fromkeys((AnyHTTPException, RequestValidationError, ClientDisconnect), _refuse),
        generate_unique_id_function=lambda route: route.name,
        lifespan=lifespan,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.workers, app.state.on_loopback, app.state.token = workers, on_loopback, token
    app.state.intake, app.state.registry = guards.Intake(), CollectorRegistry()
    app.state.connections = set()  # the server puts its own here
    app.add_middleware(MetricsMiddleware, registry=app.state.registry, workers=workers)
    app.include_router(_open)
    app.include_router(_guarded)
    return app
