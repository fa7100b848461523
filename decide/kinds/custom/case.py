"""The sections of a registered problem, and how they become that problem."""

from dataclasses import MISSING, fields
from typing import Any, Literal

from pydantic import create_model

from decide.cases.context import Context
from decide.cases.fields import Section, Word
from decide.cases.preferences import build_preference
from decide.cases.registry import Plugin
from decide.cases.sections import AnyCase, PreferenceSection
from decide.kinds.kind import changed


def sections_of(plugin: Plugin) -> type[Section]:
    """Return the schema: a top-level key for each field, and [preference] unless the class has one of its own."""
    has_default = hasattr(plugin.cls, "preference") or any(
        field.name == "preference" and field.default_factory is not MISSING for field in fields(plugin.cls)
    )
    keys: dict[str, Any] = {
        "problem": (Word[Literal[plugin.name]], ...),  # type: ignore[misc, name-defined]
        **plugin.keys,
        "preference": (PreferenceSection | None, None) if has_default else (PreferenceSection, ...),
    }
    return create_model(f"{plugin.cls.__name__}Case", __base__=AnyCase, **keys)


def build(plugin: Plugin, case: Any, context: Context) -> Any:
    arguments = {name: getattr(case, name) for name in plugin.keys}
    preference = {"preference": build_preference("preference", case.preference, context)} if case.preference else {}
    if any(field.name == "preference" for field in fields(plugin.cls)):
        return plugin.cls(**arguments, **preference)
    return changed(plugin.cls(**arguments), **preference)
