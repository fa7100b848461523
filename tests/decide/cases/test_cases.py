import json

import pytest
from pytest import approx

import decide
from decide.cases.validation import known_keys
from support import CASES, ROOT, base, example, negotiation


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (base(prognosis={"yearly_survival": [0.5, 1.2]}), ["prognosis.yearly_survival[1] is 1.2", "from 0 to 1"]),
        (base(policy={"benefit": -100}), ["policy.benefit is -100", "above 0"]),
        (base(policy={"premium": -1}), ["policy.premium is -1", "at least 0"]),
        (base(policy={"premium": [1, "x"]}), ['policy.premium[1] is "x"', "a number"]),
        (base(policy={"premium": None}), ["policy.premium is missing", "policy.premium"]),
        (base(policy={"premium_years": 2}), ["premium_years_left"]),
        (base(offer={"price": float("nan")}), ["offer.price is NaN", "finite"]),
        (base(offer={"price": True}), ["offer.price is true", "a number"]),
        (base(offer={"price": "1,234"}), ["offer.price", "thousands"]),
        (base(offer={"prise": 80}), ["offer.prise", "did you mean offer.price"]),
        (base(offer={"commission": 5}), ["offer.commission is 5", '"5%"']),
        (base(offer=None), ["offer is missing", "with price"]),
        (base(policy={"cash_needed": 5}), ["did you mean insured.cash_needed"]),
        (negotiation("prospect", investor={"minimum_price": 5}), ["did you mean offer.minimum_price"]),
        (base(insured={"discount_rate": 2}), ["insured.discount_rate is 2", '0.02 or "2%"']),
        (base(insured={"discount_rate": "2"}), ["insured.discount_rate", '0.02 or "2%"']),
        (base(insured={"keep_at_least": 101}), ["keep_at_least exceeds"]),
        (base(preference={"gamma": 0.2}), ["preference.gamma is 0.2", "0.2792"]),
        (base("prospekt"), ["preference.model", "'prospect'"]),
        (base(problem="sale"), ['problem is "sale"', "resale"]),
        (example("resale", insured={"age": 130}), ["insured.age", "130", "to 100"]),
        (example("resale", insured={"age": 10}), ["insured.age", "below the issue_age"]),
        (example("resale", insured={"age": 60.5}), ["insured.age", "whole number"]),
        (example("resale", policy={"table": "soa:99999"}), ["policy.table", "no SOA table 99999"]),
        (example("resale", policy={"table": "missing.csv"}), ["policy.table", "no file"]),
        (example("resale", policy={"table": {"sourse": "a.csv"}}), ["did you mean policy.table.source"]),
        (example("insured-loan", cover={"table": 1.5}), ["cover.table is 1.5", "from 0 to 1"]),
        (example("insured-loan", loan={"rate": 7}), ["loan.rate is 7", '"7%"']),
        (example("combined", insured={"sex": None}), ["insured.sex"]),
        (example("combined", insured={"income": None}), ["income is missing"]),
    ],
)
def test_bad_input_names_the_field_and_the_mend(run, case, words):
    done = run("solve", case)
    assert (done.code, done.out) == (2, "")
    assert [word for word in words if word not in done.err] == [], done.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rate = 2%", 'in quotes, as "2%"'),
        ('{"problem": "resale", "problem": "pool"}', "comes twice"),
        ('{"a":' * 100_000, "nested"),
        ("a = " + "[" * 30 + "]" * 30, "nested"),
        ("a." * 50_000 + "a = 1", "nested"),
        ("#" * 6_000_000, "limit of 5 MB"),
        ("", "problem is missing"),
    ],
    ids=range(7),
)
def test_text_that_is_no_case_is_refused(run, text, message):
    done = run("solve", "-", stdin=text)
    assert done.code == 2
    assert message in done.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_as_windows_saves_it(run, tmp_path, encoding):
    text = "# Frau Müller\n" + run("example", "resale").out
    (tmp_path / "case.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert decide.solve(tmp_path / "case.toml").to_dict() == decide.solve(example("resale")).to_dict()


def test_ordinary_ways_to_write_a_value():
    assert decide.solve(base("Expected Value", insured={"discount_rate": 0}, policy={"premium": 0})).value == approx(
        100
    )
    assert decide.solve(base(insured={"discount_rate": "2,0 %"})).value == decide.solve(base()).value
    assert decide.solve(example("resale", insured={"age": 60.0, "sex": "M"})).warnings == []


def test_what_has_no_effect_or_looks_wrong_gets_a_warning():
    assert (
        "preference.gamma has no effect"
        in decide.solve(base("expected-utility", preference={"gamma": 0.5})).warnings[0]
    )
    assert "is for males" in decide.solve(example("resale", insured={"sex": "female"})).warnings[0]


def test_a_case_is_not_changed_by_solving_it():
    case = base()
    decide.sweep(case, {"offer.price": [1, 2]})
    assert case == base()


def test_the_schema_covers_every_problem(run):
    schema = run("schema").json()
    assert len(schema["oneOf"]) == len(CASES)
    assert schema["$defs"]["Offer"]["required"] == ["price"]
    assert '"gt"' not in json.dumps(schema)


def test_the_reference_describes_every_key():
    text = (ROOT / "docs/cases.md").read_text(encoding="utf-8")
    names = {key.rpartition(".")[2] for model in CASES.values() for key in known_keys(model)}
    assert [name for name in names if f"`{name}`" not in text and f"{name}]" not in text] == []
