"""The faults of a case, each under its dotted key."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, cast

from typing_extensions import TypedDict

from preferences.errors import InputError, UsageError, laid_at, plugin_refusals


class Fault(TypedDict):
    """One fault. `field` is its dotted key, or None where no one key is to blame. docs/codes.md lists the codes."""

    code: str
    field: str | None
    message: str


class CaseError(InputError):
    """A case that cannot be solved as it stands. It is a `ValueError`, and its text has a line for each fault.

    Parameters
    ----------
    errors
        The faults. Each has a `code`, a `message`, and a `field`: the dotted key to change, or None.

    Examples
    --------
    >>> try:
    ...     decide.solve({"problem": "lottery"})
    ... except decide.CaseError as error:
    ...     print(error.errors[0]["field"])
    problem
    """

    def __init__(self, errors: Sequence[Mapping[str, Any]]) -> None:
        super().__init__("")
        self.args = (errors,)  # what a copy is made from
        self.errors = [cast(Fault, {"code": "invalid", **error}) for error in errors]
        self.code = self.errors[0]["code"] if errors else self.code

    def __str__(self) -> str:
        return "\n".join(error["message"] for error in self.errors)


def fault(field: str | None, message: str, code: str = "invalid") -> CaseError:
    """Return the error for one fault; `message` goes on from the key, as in "is 5; give…"."""
    return CaseError([Fault(code=code, field=field, message=message if field is None else f"{field} {message}")])


@contextmanager
def located(keys: Sequence[str] = (), within: str | None = None, **renamed: str) -> Iterator[None]:
    """Turn an InputError from inside into a CaseError.

    The lower layers know no case, but name the parameter at fault. That name is sought among `keys`: in and
    beside `within`, or else in every section. `renamed` gives the keys of parameters that a case calls otherwise.
    """
    try:
        with plugin_refusals():
            yield
    except (CaseError, UsageError):
        raise
    except InputError as error:
        key = error.field and (renamed.get(error.field) or _key_named(error.field, keys, within))
        text = laid_at(error, key) if key else f"{within}: {error}" if within else str(error)
        raise CaseError([Fault(code=error.code, field=key or within, message=text)]) from None


def _key_named(name: str, keys: Sequence[str], within: str | None) -> str | None:
    if within is None:
        places = ["", *(f"{key}." for key in keys if "." not in key)]
    else:
        places = [f"{within}.", *re.findall(r".*\.", within)]
    return next((place + name for place in places if re.sub(r"\[\d+]", "", place + name) in keys), None)
