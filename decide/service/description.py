"""The OpenAPI schemas of cases and results, from the same types that check and hold them."""

import inspect
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, Literal, get_type_hints

from pydantic import TypeAdapter, create_model
from typing_extensions import TypedDict

from decide.cases.errors import Fault
from decide.cases.schemas import Schema, completed
from decide.kinds import kinds
from decide.result import Answer, keys_of
from decide.studies.compare.run import Comparison

_PLACE = "#/components/schemas/"


class Refusal(TypedDict):
    """Why there is no answer."""

    errors: list[Fault]


def json_of(schema: str) -> dict[str, Any]:
    """Return the content of a body, by the name of its schema."""
    return {"content": {"application/json": {"schema": {"$ref": _PLACE + schema}}}}


@cache
def schemas() -> dict[str, Any]:
    """Return `Case`, `Result`, `Comparison` and `Refusal`, with all that they refer to."""
    known = kinds()
    types: dict[tuple[str, str], Any] = {("", "refusal"): Refusal, ("", "comparison"): _as_model(Comparison)}
    for name, kind in known.items():
        types["Case", name], types["Result", name] = kind.case, _as_model(kind.result, name)
    references, found = TypeAdapter.json_schemas(
        [(key, "validation", TypeAdapter(each)) for key, each in types.items()], ref_template=_PLACE + "{model}"
    )
    unions = {
        union: _one_of({name: references[(union, name), "validation"]["$ref"] for name in known})
        for union in ("Case", "Result")
    }
    definitions = completed(found["$defs"])
    for schema in definitions.values():
        _set_defaults_aside(schema)
    return definitions | unions


def _set_defaults_aside(schema: Schema) -> None:
    """Generators such as openapi-typescript make a key required if it has a `default`."""
    for each in schema.get("properties", {}).values():
        if (default := each.pop("default", None)) is not None:
            each["x-default"] = default


def _one_of(references: Mapping[str, str]) -> dict[str, Any]:
    return {
        "oneOf": [{"$ref": reference} for reference in references.values()],
        "discriminator": {"propertyName": "problem", "mapping": references},
    }


def _as_model(answer: type[Answer], problem: str | None = None) -> type:
    """The type of `to_dict()`."""
    hints, name = get_type_hints(answer), answer.__name__
    for key in keys_of(answer):
        if key not in hints:
            lazy = inspect.getattr_static(answer, key)
            hints[key] = get_type_hints(lazy.func if isinstance(lazy, cached_property) else lazy.fget)["return"]
    if problem:
        hints["problem"], name = Literal[problem], problem.title().replace("-", "") + "Result"
    keys: dict[str, Any] = {key: (hints[key], ...) for key in keys_of(answer)}
    return create_model(name, __doc__=(answer.__doc__ or "").partition("\n\n")[0], **keys)
