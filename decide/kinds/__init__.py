"""The kinds of case. Each is one folder, and one entry in `BUILT_IN`."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache
from importlib import import_module
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from decide.cases.context import Context
from decide.cases.errors import fault
from decide.cases.fields import keyword
from decide.cases.loading import Case, load_case
from decide.cases.preferences import with_registered_parts
from decide.cases.registry import Plugin, registered
from decide.cases.sections import Person
from decide.cases.validation import known_keys, shown, validated
from decide.kinds.kind import Built, Kind
from problems import MultiObjectiveProblem, Problem
from problems.pool import Pool

BUILT_IN = ("advice", "resale", "negotiation", "combined", "death-bond", "insured-loan", "pool")


def names() -> list[str]:
    """Return what a case's `problem` can be."""
    return [*BUILT_IN, *(plugin.name for plugin in registered(Problem))]


def kinds() -> dict[str, Kind]:
    """Return every kind that a case can name."""
    return {name: _kind(name, registered()) for name in names()}


@lru_cache(maxsize=64)
def _kind(name: str, plugins: tuple[Plugin, ...]) -> Kind:
    """A folder is imported when it is first needed, so that no command waits for the kinds that it does not use."""
    if name in BUILT_IN:
        kind: Kind = import_module(f"{__name__}.{_folder(name).name}").KIND
    else:
        from decide.kinds.custom import kind_of_plugin

        kind = kind_of_plugin(next(plugin for plugin in plugins if (plugin.role, plugin.name) == (Problem, name)))
    return replace(kind, case=with_registered_parts(kind.case))


def kind_named_in(data: Mapping[str, Any]) -> Kind:
    known = names()
    if (name := keyword(str(data.get("problem")))) not in known:
        misspelt = [
            key for key in get_close_matches("problem", [key[:50] for key in islice(data, 100)], 1) if key != "problem"
        ]
        found = f"is {shown(data['problem'])}" if "problem" in data else "is missing"
        found += f" (there is a key {misspelt[0]})" if misspelt else ""
        raise fault(
            "problem",
            f"{found}; at the top of the case give one of {', '.join(known)}",
            "invalid" if "problem" in data else "missing",
        )
    return _kind(name, registered())


def kind_of(problem: Any) -> Kind | None:
    """Return the kind of a problem object, and None for anything else."""
    if isinstance(problem, str | PathLike | Mapping | Case):
        return None
    related = [kind for kind in kinds().values() if isinstance(problem, kind.problem)]
    if exact := [kind for kind in related if type(problem) is kind.problem]:
        return exact[0]
    # A subclass may have changed the flows that its parent's figures describe.
    if isinstance(problem, Problem | MultiObjectiveProblem):
        from decide.kinds.custom import kind_of_class

        return kind_of_class(type(problem))
    return related[0] if related else None


def build(source: Any) -> tuple[Kind, Built]:
    """Return the kind and the problem of a case, or of a problem object."""
    if kind := kind_of(source):
        return kind, Built(kind.name, copy(source))  # the user may change theirs before all is worked out
    case = load_case(source)
    kind = kind_named_in(case.data)
    sections = validated(case.data, kind.case)
    insured = getattr(sections, "insured", None)
    context = Context(case.folder, insured if isinstance(insured, Person) else Person(), known_keys(kind.case))
    with context.at(None):
        problem = kind.build(sections, context)
        if isinstance(problem, Pool):
            problem.check_time(case.time_limit)
    return kind, Built(
        kind.name,
        problem,
        sections.model_dump(exclude_none=True),
        tuple(dict.fromkeys([*case.warnings, *context.warnings])),
        context.readings,
    )


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a case of any kind."""
    from pydantic.json_schema import models_json_schema

    from decide.cases.schemas import completed

    references, found = models_json_schema([(kind.case, "validation") for kind in kinds().values()])
    definitions = {"$defs": completed(found["$defs"])}
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": "A viatical-decide case", "oneOf": list(references.values()), **definitions}


def examples() -> dict[str, str]:
    """Return the text of each commented example: a kind's `example.toml` by the kind's name, and others by theirs."""
    found: dict[str, str] = {}
    for name in BUILT_IN:
        texts = {file.stem: file.read_text("utf-8") for file in sorted(_folder(name).glob("*.toml"))}
        found |= {name: texts.pop("example"), **texts}
    return found


def _folder(name: str) -> Path:
    return Path(__file__).parent / name.replace("-", "_")
