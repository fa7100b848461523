"""The schemas say what each key means, in the manual's words, and take the cases that the library takes."""

import json
import re
import tomllib
from fnmatch import fnmatchcase

import pytest
from jsonschema import Draft202012Validator

import key_tables
from decide.kinds import examples, json_schema
from decide.service.description import schemas
from serving import served
from support import ROOT, example

#: Numbers with no unit: counts, labels, and parameters whose meaning says all.
PURE = {"steps", "points", "scenarios", "fresh_scenarios", "seed", "stage", "sheet", "year", "per", "l", "chosen"}
PURE |= {"gamma", "gamma_loss", "delta", "delta_loss", "curvature_loss", "disappointment", "risk_aversion"}
PURE |= {"optima", "policies"}


def properties(schema):
    """Yield each key with its schema, at any depth."""
    if isinstance(schema, dict):
        yield from schema.get("properties", {}).items()
    for inner in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from properties(inner)


@pytest.fixture(params=["decide schema", "openapi.json"])
def document(request):
    if request.param == "decide schema":
        return json_schema()
    return {"components": {"schemas": schemas()}, "$ref": "#/components/schemas/Case"}


def test_each_property_says_its_meaning(document):
    assert [key for key, each in properties(document) if not each.get("description")] == []


def test_each_number_says_its_unit(document):
    numbers = [(key, each) for key, each in properties(document) if re.search('"(number|integer)"', json.dumps(each))]
    assert {key for key, each in numbers if "Unit: " not in each["description"]} <= PURE


def test_a_description_links_to_no_page(document):
    assert [key for key, each in properties(document) if "](" in each["description"]] == []


def test_a_default_that_is_stated_is_the_real_one():
    for key, each in properties(json_schema()):
        if stated := re.search(r"Default `?([\w.,]*\w)(%?)", each["description"]):
            text = stated[1].replace(",", "")
            value = float(text) / (100 if stated[2] else 1) if text[0].isdigit() else {"true": True}.get(text, text)
            assert each["default"] == value, key


def test_no_meaning_is_left_without_its_key():
    of_plug_ins = {"decision", "decisions", "objectives"}
    for types, entries in tomllib.loads((ROOT / "decide/cases/keys.toml").read_text("utf-8")).items():
        named = [each for name, each in schemas().items() if any(fnmatchcase(name, one) for one in types.split())]
        assert set(" ".join(entries).split()) - of_plug_ins <= {key for key, _ in properties(named)}, types


def test_the_manuals_tables_are_current():
    page = key_tables.PAGE.read_text("utf-8")
    assert key_tables.filled(page) == page, "run python tests/key_tables.py"


def test_each_example_is_valid(document):
    Draft202012Validator.check_schema(document)
    for text in examples().values():
        Draft202012Validator(document).validate(tomllib.loads(text))


ONE = {"benefit": 100_000, "premium": 1000}


@pytest.mark.parametrize(
    ("keys", "is_valid"),
    [
        ({}, False),
        ({"policy": None}, False),
        ({"policies": []}, False),
        ({"policy": ONE, "policies": [ONE | {"name": "A"}]}, False),
        ({"policy": {"premium": 1000}}, False),
        ({"policy": ONE, "policies": None}, True),
        ({"policies": [ONE | {"name": "A"}]}, True),
        ({"policy": {"premium": 1000, "benefits": [100_000]}}, True),
        ({"policy": {"illustration": {"text": "…"}}}, True),
    ],
)
def test_advice_needs_a_policy_with_a_benefit(document, keys, is_valid):
    without = {key: value for key, value in example("advice").items() if key != "policy"}
    assert Draft202012Validator(document).is_valid(without | keys) is is_valid


def test_a_generated_client_is_shown_no_default_that_would_make_a_key_required():
    assert [key for key, each in properties(schemas()) if "default" in each] == []
    assert schemas()["PlanSection"]["properties"]["steps"]["x-default"] == 3


def test_a_registered_kind_has_all_but_its_own_keys_described(tmp_path):
    with served(tmp_path) as server:
        description = server.get("/openapi.json").json()
    assert {key for key, each in properties(description) if "description" not in each} == {"hold_while", "fail_with"}
