"""Validating a case against its pydantic schema, with errors that name the field, the value and the mend."""

import json
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import ValidationError

from decide.cases.errors import CaseError, Fault
from decide.cases.fields import Section

S = TypeVar("S", bound=Section)
_SCHEMAS = threading.Lock()  # a schema is built on first use, which pydantic does not guard
_FOR_ADVICE_ONLY = ("policies", "medicaid", "plan", "credit", "home", "survivor")
_CODES = {
    "missing": "missing",
    "extra_forbidden": "unknown-key",
    "too_long": "too-large",
    "string_too_long": "too-large",
}
_MENDS = {
    "finite_number": "give a finite number",
    "float_parsing": "give a number",
    "float_type": "give a number",
    "int_from_float": "give a whole number",
    "int_parsing": "give a whole number",
    "int_type": "give a whole number",
    "bool_parsing": "give true or false",
    "bool_type": "give true or false",
    "list_type": "give a list in square brackets",
    "string_type": 'give text in quotes, such as "soa:885" for a table',
    "model_type": "give a section with keys of its own",
    "greater_than": "give a number above {gt:g}",
    "greater_than_equal": "give a number of at least {ge:g}",
    "less_than": "give a number below {lt:g}",
    "less_than_equal": "give a number of at most {le:g}",
    "literal_error": "give {expected}",
    "too_long": "the limit is {max_length:,} entries",
    "string_too_long": "shorten it to {max_length:,} characters",
    "value_error": "{error}",
}


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)


@cache
def known_keys(model: type[Section]) -> tuple[str, ...]:
    keys = []
    for name, field in model.model_fields.items():
        keys += [name, *(f"{name}.{key}" for inner in _sections_in(field.annotation) for key in known_keys(inner))]
    return tuple(keys)


def is_known(key: str, model: type[Section]) -> bool:
    """Return whether a dotted key is in the schema, or lies in a table whose keys are the user's own."""
    name, _, rest = key.partition(".")
    if (field := model.model_fields.get(name)) is None or not rest:
        return field is not None
    return _holds_a_dict(field.annotation) or any(is_known(rest, inner) for inner in _sections_in(field.annotation))


def _holds_a_dict(annotation: Any) -> bool:
    return get_origin(annotation) is dict or any(map(_holds_a_dict, get_args(annotation)))


def types_of(key: str, model: type[Section]) -> set[Any]:
    """Return the types that a dotted key takes, such as float."""
    return set(_types_at(model, re.findall(r"[^.\[\]]+", key.strip())))


def _types_at(annotation: Any, steps: Sequence[str]) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Annotated, Union, UnionType):
        for member in arguments[:1] if origin is Annotated else arguments:
            yield from _types_at(member, steps)
    elif not steps or annotation is Any:
        yield origin or annotation
    elif origin is dict or (origin in (list, tuple) and steps[0].isdecimal()):
        yield from _types_at(arguments[origin is dict], steps[1:])
    elif field := getattr(annotation, "model_fields", {}).get(steps[0]):
        yield from _types_at(field.annotation, steps[1:])


def _has_words_of(given: str, known: str) -> bool:
    words, whole = re.split(r"[\W_]+", given.lower()), [known.replace("_", "")]
    is_slip = get_close_matches("".join(words), whole, 1, 0.92)
    return bool(is_slip) or all(get_close_matches(word, known.split("_"), 1, 0.75) for word in words)


def unknown_key(key: str, model: type[Section]) -> str:
    """Word the refusal of a key, with the nearest known one."""
    key = key[:200]
    if key in _FOR_ADVICE_ONLY and "offer" in model.model_fields:
        return f'{key} is for problem = "advice" only; solve the case as that, or remove it'
    section, _, name = re.sub(r"\[\d+]", "", key).rpartition(".")
    known = known_keys(model)
    siblings = {each.rpartition(".")[2]: each for each in known if each.rpartition(".")[0] == section}
    elsewhere = [each for each in known if each.rpartition(".")[2] == name]
    # A key that only looks alike may mean something else, so each word must be there, give or take a slip.
    close = [siblings[each] for each in get_close_matches(name.lower(), siblings, 5, 0.6) if _has_words_of(name, each)]
    close = close or elsewhere or [each for word, each in siblings.items() if _has_words_of(name, word)]
    mend = f"did you mean {' or '.join(close[:3])}?" if close else f"the keys here are {', '.join(siblings) or 'none'}"
    return f"{key} is not a known key; {mend}"


def validated(data: Mapping[str, Any], model: type[S]) -> S:
    """Return the case as its schema, or raise one error with a line for each fault."""
    try:
        with _SCHEMAS:
            return model.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    # A union reports each of its members; the one that suits the input is the one that got furthest.
    errors.sort(key=lambda error: (error["type"] != "extra_forbidden", error["type"].endswith("_type")))
    faults: dict[str, Fault] = {}
    for error in errors:
        key = _key(error, data)
        if not any(other == key or other.startswith((f"{key}.", f"{key}[")) for other in faults):
            faults[key] = Fault(
                code=_CODES.get(error["type"], "invalid"), field=key or None, message=_sentence(key, error, model)
            )
        if len(faults) == 10:
            break
    raise CaseError(list(faults.values()))


def _key(error: Mapping[str, Any], data: Any) -> str:
    """The dotted key, without the names of union members that pydantic puts in the path."""
    key = ""
    for step in error["loc"]:
        if isinstance(data, Mapping) and step in data:
            key, data = f"{key}.{step}", data[step]
        elif isinstance(data, list) and isinstance(step, int):
            key, data = f"{key}[{step}]", data[step]
    return (f"{key}.{error['loc'][-1]}" if error["type"] == "missing" else key).lstrip(".")


def shown(value: Any) -> str:
    """Return a value as a case would write it, cut short if it is long."""
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) < 60 else f"{text[:56]} …"


def _sentence(key: str, error: Mapping[str, Any], model: type[Section]) -> str:
    if error["type"] == "extra_forbidden":
        return unknown_key(key, model)
    if error["type"] == "missing":
        section = next(_sections_in(model.model_fields[key].annotation), None) if key in model.model_fields else None
        needed = [name for name, field in section.model_fields.items() if field.is_required()] if section else []
        what = f"it, with {', '.join(needed) or 'its keys'}" if section else "it"
        return f"{key} is missing; add {what}"
    mend = _MENDS[error["type"]].format(**error.get("ctx", {})) if error["type"] in _MENDS else error["msg"]
    if error["type"] == "less_than_equal" and error["ctx"]["le"] == 1:
        mend = 'give a number from 0 to 1, or a percentage such as "25%"'
    return f"{key} is {shown(error['input'])}; {mend}"
