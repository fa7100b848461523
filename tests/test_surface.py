"""What programs may rely on. To publish something new, add it to surface.json; never remove an entry."""

import inspect
import json
from dataclasses import fields

import typer.main
from typing_extensions import is_typeddict

import decide
import preferences
import problems
from decide.cases.validation import known_keys
from decide.commands import app
from decide.result import Answer
from decide.service.app import service
from decide.service.workers import Workers
from support import CASES, ROOT, example, negotiation


def parameters(function):
    """In order. A star marks one that is passed by keyword only, and = one with a default."""
    return " ".join(
        "*" * (each.kind is each.KEYWORD_ONLY) + name + "=" * (each.default is not each.empty)
        for name, each in inspect.signature(function).parameters.items()
        if name != "self" and not name.startswith("_")
    )


def python_names():
    for module in (decide, preferences, problems, problems.actuarial):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            members = dir(item) if inspect.isclass(item) else []
            if is_typeddict(item):
                yield path, " ".join(item.__annotations__)
                continue
            if members and issubclass(item, Answer):  # made by solve() and compare(), never by their users
                yield path, " ".join(field.name for field in fields(item) if not field.name.startswith("_"))
                members = members if item in (decide.Result, decide.Comparison) else vars(item)
            else:
                yield path, parameters(item)
                members = set(members) - set(dir(ValueError))
            for member in sorted(members):
                if not member.startswith("_") and member not in getattr(item, "__dataclass_fields__", ()):
                    yield (
                        f"{path}.{member}",
                        parameters(getattr(item, member)) if callable(getattr(item, member)) else "",
                    )


def json_keys(data, prefix=""):
    if isinstance(data, list):
        return set().union(*(json_keys(item, prefix) for item in data))
    if not isinstance(data, dict):
        return set()
    return {prefix + key for key in data}.union(*(json_keys(item, f"{prefix}{key}.") for key, item in data.items()))


def surface(run):
    cases = {name: example(name) for name in CASES}
    cases["negotiation"] = negotiation("prospect", offer={"price": 85})
    cases["combined"] = example("combined", contract={"illness_loading": 0.2})
    outputs = {name: decide.solve(case).to_dict() for name, case in cases.items()}
    outputs["compare"] = decide.compare(example("resale"), ["prospect"]).to_dict()
    outputs["table"] = run("table", "soa:885", "--json").json()
    outputs["elicit"] = run("elicit", "--answers", ROOT / "tests/stored/1/answers.csv", "--json").json()
    outputs["forecast"] = run("forecast", ROOT / "tests/stored/1/deaths.csv", "--out", "table.csv", "--json").json()
    outputs["fit"] = decide.fit(ROOT / "tests/stored/1/answers.csv", ["prospect"]).to_dict()
    outputs["compare --people"] = decide.compare(example("resale"), people=ROOT / "tests/stored/1/people.csv").to_dict()
    outputs["elicit --adaptive"] = run(
        "elicit", "--adaptive", "--answers", ROOT / "tests/stored/1/choices.csv", "--case", example("resale"), "--json"
    ).json()
    group = typer.main.get_command(app)
    commands = {"decide": group, **group.commands}
    routes = service(Workers(1, 0, 1, ()), on_loopback=True, token=None).openapi()["paths"]
    return {
        **{
            f"route {method} {path}": " ".join(each["name"] for each in route.get("parameters", []))
            for path, methods in routes.items()
            for method, route in methods.items()
        },
        **{f"python {path}": signature for path, signature in python_names()},
        **{
            f"command {name}": " ".join(option.opts[0] for option in command.params)
            for name, command in commands.items()
        },
        **{f"case {name}": " ".join(sorted(set(known_keys(model)))) for name, model in CASES.items()},
        **{f"json {name}": " ".join(sorted(json_keys(data))) for name, data in outputs.items()},
    }


def test_the_public_surface_is_pinned(run):
    assert surface(run) == json.loads((ROOT / "tests/surface.json").read_text())
