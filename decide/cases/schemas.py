"""What a JSON Schema needs beyond the types: each key's meaning and unit, and the rules between keys."""

import re
import tomllib
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

Schema = dict[str, Any]


class Meaning(NamedTuple):
    """One entry of keys.toml. Its text is Markdown, with links into the manual."""

    unit: str | None
    text: str

    def description(self) -> str:
        """Return it for a reader who does not have the manual."""
        text = re.sub(r"\[([^][]+)]\([^)]+\)", r"\1", self.text)
        return f"{text}. Unit: {self.unit}." if self.unit else f"{text}."


@cache
def _entries() -> dict[str, dict[str, str | list[str]]]:
    return tomllib.loads(Path(__file__).with_name("keys.toml").read_text("utf-8"))


def meanings(type_name: str) -> dict[str, Meaning]:
    return {
        key: Meaning(None, entry) if isinstance(entry, str) else Meaning(*entry)
        for types, entries in _entries().items()
        if any(fnmatchcase(type_name, pattern) for pattern in types.split())
        for keys, entry in entries.items()
        for key in keys.split()
    }


def completed(definitions: dict[str, Schema]) -> dict[str, Schema]:
    """Return pydantic's definitions with their descriptions and rules. A plug-in's own keys stay as they are."""
    return {name: _with_rules(_described(schema)) for name, schema in definitions.items()}


def _described(schema: Schema) -> Schema:
    if "properties" not in schema:
        return schema
    known = meanings(schema["title"])
    properties = {
        key: each | {"description": known[key].description()} if key in known else each
        for key, each in schema["properties"].items()
    }
    return schema | {"properties": properties}


def _with_rules(schema: Schema) -> Schema:
    keys = schema.get("properties", {})
    if schema.get("title") == "AdviceCase" and "policies" in keys:
        return schema | {"oneOf": [_needing(keys, "policy"), _needing(keys, "policies", minItems=1)]}
    if {"benefit", "benefits", "illustration"} <= keys.keys():
        # With "if", since generators of clients take an "anyOf" beside the properties for a union with anything.
        stand_ins = [_needing(keys, "benefits", minItems=1), _needing(keys, "illustration")]
        required = [key for key in schema["required"] if key != "benefit"]
        return schema | {"required": required, "if": {"required": ["benefit"]}, "else": {"anyOf": stand_ins}}
    return schema


def _needing(keys: dict[str, Schema], key: str, **limits: int) -> Schema:
    """The schema of an object in which an optional key is given, and is not null."""
    members = [each | limits for each in keys[key]["anyOf"] if each != {"type": "null"}]
    given = members[0] if len(members) == 1 else {"anyOf": members}
    described = given | {"description": keys[key]["description"]}
    return {"type": "object", "properties": {key: described}, "required": [key]}
