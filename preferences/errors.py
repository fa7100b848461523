"""Errors that say what is to blame, shared by all three packages. Any other exception is a bug."""

import dis
import re
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. `field` is the parameter to change, where one is to blame, and `code` is the kind of fault."""

    def __init__(self, message: str, field: str | None = None, code: str = "invalid") -> None:
        super().__init__(message)
        self.field, self.code = field, code


class UsageError(InputError):
    """A fault in how an answer was asked for, such as a solver that does not apply, and not in its case."""


def invalid(field: str, message: str, code: str = "invalid") -> InputError:
    """Return the error whose `message` goes on from its field, as in "is 5; give…"."""
    return InputError(f"{field} {message}", field, code)


def missing(field: str, mend: str) -> InputError:
    return invalid(field, f"is missing; {mend}", "missing")


def conflict(field: str, message: str) -> InputError:
    """Return the error for a field that another one, which `message` names, rules out."""
    return invalid(field, message, "conflict")


def laid_at(error: InputError, field: str) -> str:
    """Return an error's message with its field under another name, at its start."""
    if error.field and str(error).startswith((f"{error.field} ", f"{error.field}:")):
        return field + str(error).removeprefix(error.field)
    return f"{field}: {error}"


@contextmanager
def plugin_refusals() -> Iterator[None]:
    """Turn a ValueError that a user's class raises, and that begins with one of its fields, into an InputError."""
    try:
        yield
    except ValueError as error:
        if isinstance(error, InputError) or (field := _field_refused(error)) is None:
            raise
        raise InputError(str(error), field) from error


def _field_refused(error: ValueError) -> str | None:
    word, owners, last = re.split(r"[\s:]", str(error))[0], [], error.__traceback__
    assert last is not None
    while last.tb_next:
        last = last.tb_next
        owners.append(last.tb_frame.f_locals.get("self"))
    # A message of NumPy's may begin with a word such as "shape", but no `raise` of the user's made it.
    is_deliberate = dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS"
    theirs = [each for each in owners if not re.match(r"(decide|problems|preferences)\.", type(each).__module__)]
    is_field = any(word in getattr(each, "__dataclass_fields__", getattr(each, "__dict__", ())) for each in theirs)
    return word if is_deliberate and is_field else None
