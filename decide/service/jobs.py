"""What a worker process does with a request. Only workers ever parse a case."""

import json
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias

import decide
from decide.cases.errors import CaseError, Fault
from decide.cases.loading import Case, parse_case
from decide.files.tables.life_tables import Folder
from preferences.errors import InputError, UsageError, plugin_refusals

#: Gives JSON data, or a page of HTML.
Job: TypeAlias = Callable[[Case], Mapping[str, Any] | str]
_CODES = {
    401: "unauthorized",
    403: "forbidden",
    404: "not-found",
    408: "too-slow",
    413: "too-large",
    500: "failed",
    503: "unavailable",
    504: "time-limit",
}


class Reply(NamedTuple):
    """A response. `for_log` holds nothing of the case."""

    status: int
    content: bytes
    media_type: str = "application/json"
    for_log: str = ""

    @classmethod
    def of(cls, data: Mapping[str, Any], status: int = 200) -> Self:
        return cls(status, json.dumps(data, allow_nan=False).encode())

    @classmethod
    def refusal(cls, status: int, message: str, code: str | None = None) -> Self:
        """Return a refusal in the form of a case's faults. Its code is by default that of its status."""
        fault = Fault(code=code or _CODES.get(status, "bad-request"), field=None, message=message)
        return cls.of({"errors": [fault]}, status)


class _NoFiles(Folder):
    """It never looks at the disk, so no reply can tell what is there."""

    def read(self, name: str) -> bytes:
        raise InputError(
            'the service reads no files; name a table such as "soa:3265", or write the figures out in the case'
        )

    def has(self, name: str) -> bool:
        return False


def run(job: Job, content: bytes, name: str, time_limit: float) -> Reply:
    """Return the reply to the case in `content`."""
    try:
        with plugin_refusals():
            answer = job(replace(parse_case(content, name, Path()), folder=_NoFiles(Path()), time_limit=time_limit))
        return Reply(200, answer.encode(errors="replace"), "text/html") if isinstance(answer, str) else Reply.of(answer)
    except CaseError as error:
        return Reply.of({"errors": error.errors}, 422)
    except InputError as error:
        return Reply.refusal(422, str(error), None if isinstance(error, UsageError) else error.code)
    except Exception as error:  # noqa: BLE001 - its text may quote the case, so only its place is logged
        place = traceback.extract_tb(error.__traceback__)[-1]
        failure = Reply.refusal(500, "The case could not be solved, through a fault of the service.")
        return failure._replace(for_log=f"{type(error).__name__} at {place.filename}:{place.lineno}")


def solve(case: Case, **how: Any) -> dict[str, Any]:
    """Return what `decide solve --json` prints."""
    return decide.solve(case, **how).to_dict()


def compare(case: Case, models: list[str] | None) -> dict[str, Any]:
    """Return what `decide compare --json` prints."""
    return decide.compare(case, models).to_dict()


def report(case: Case, **how: Any) -> str:
    """Return what `decide solve --report` writes."""
    return decide.solve(case, **how).report()
