"""The keys for credit, a home, a survivor and the market, at each way in; and those that contradict each other."""

import pytest
from jsonschema import Draft202012Validator
from pytest import approx

import decide
from family_reference import Family
from households import as_given
from problems import Advice, Credit, Home, Household, Offer, Planning, Survivor
from problems.actuarial import Policy, Prognosis
from serving import served
from support import merged

SURVIVAL = [0.8, 0.7, 0.6, 0.5, 0]
HOUSEHOLD = {"savings": 50_000, "income": 30_000, "spending": 60_000}
OFFER = {"name": "A", "price": 170_000, "minimum_share": 0}
PLAN = {"steps": 2}
BASE = {
    "problem": "advice",
    "policy": {"benefit": 300_000, "premium": 9000},
    "insured": {"discount_rate": 0.03},
    "prognosis": {"yearly_survival": SURVIVAL},
    "household": HOUSEHOLD,
    "offers": [OFFER],
    "plan": PLAN,
}
LINE = {"name": "Bank", "limit": 90_000, "rate": 0.05}
HOME = {"value": 400_000, "mortgage": 50_000}
FLOWS = {"income": 20_000, "spending": 70_000}
SPOUSE = {"age": 75, "sex": "female", **FLOWS}
PARTNER = {"prognosis": {"yearly_survival": SURVIVAL}}
#: Each changes the plan of `BASE`, or its figures.
SECTIONS = {
    "plain credit": {"credit": [LINE | {"fee": 500}]},
    "a balance": {"credit": [LINE | {"balance": 20_000}]},
    "credit for premiums": {"credit": [LINE | {"premiums_only": True}]},
    "credit on the home": {"credit": [LINE | {"on_home": True}], "home": HOME},
    "a reverse mortgage": {"home": HOME, "insured": {"age": 80, "sex": "male"}},
    "no reverse mortgage": {"home": HOME | {"reverse_mortgage": False}, "insured": {"age": 80, "sex": "male"}},
    "a spouse": {"survivor": SPOUSE | {"income_growth": 0.01, "spending_growth": 0.03}},
    "a spouse who is ill": {"survivor": FLOWS | {"prognosis": {"yearly_survival": [0.9] * 8 + [0]}}},
    "dependants": {"survivor": {"years": 12, "income": [40_000, 20_000], "spending": 70_000}},
    "a retirement account": {"household": {"retirement_savings": 60_000}},
    "its tax": {"household": {"retirement_savings": 60_000, "retirement_tax_rate": 0.2}},
    "no_buyer_risk": {"plan": {"no_buyer_risk": 0}},
    "smallest_sale": {"plan": {"smallest_sale": 200_000}},
    "tolerable_risk": {"plan": {"tolerable_risk": 1}, "insured": {"bequest_weight": 0.1}},
}


def in_python(credit=(), home=None, survivor=None, household=(), plan=(), insured=(), partner=None):
    """Return `BASE` with some sections, as objects."""
    prognosis = Prognosis.from_yearly_survival(SURVIVAL)
    if survivor and "prognosis" in survivor:
        survivor = survivor | {"prognosis": Prognosis.from_yearly_survival(survivor["prognosis"]["yearly_survival"])}
    return Advice(
        policy=Policy(300_000, 9000),
        prognosis=prognosis.last_survivor(prognosis) if partner else prognosis,
        household=Household(**HOUSEHOLD, **dict(household)),
        offers=[Offer(**OFFER)],
        discount_rate=0.03,
        bequest_weight=dict(insured).get("bequest_weight", 1),
        plan=Planning(**PLAN, **dict(plan)),
        credit=[Credit(**line) for line in credit],
        home=home and Home(**home, owner_age=dict(insured).get("age")),
        survivor=survivor and Survivor(**survivor),
    )


def check_against_the_reference(case, plan):
    found = Family(case).follow(as_given(plan))
    figures = [plan[key] for key in ("value", "run_out_probability", "expected_estate")]
    assert figures == approx([found.value, found.run_out, found.estate], rel=1e-7)
    assert plan["survivor_run_out_probability"] == approx(found.survivor_run_out, abs=1e-7)


@pytest.mark.parametrize("sections", SECTIONS.values(), ids=SECTIONS)
def test_a_key_counts_and_python_objects_give_the_same(sections):
    case = merged(BASE, **sections)
    from_case, from_objects = decide.solve(case), decide.solve(in_python(**sections))
    without = decide.solve(merged(BASE, insured=sections.get("insured", {})))
    assert from_case.plan["value"] != approx(without.plan["value"])
    assert (from_objects.plan, from_objects.options) == (from_case.plan, from_case.options)
    check_against_the_reference(case, from_case.plan)


def test_nobody_sells_today_for_a_risk_that_is_tolerable():
    case = merged(BASE, **SECTIONS["tolerable_risk"])
    waits, sells = (decide.solve(merged(case, plan={"tolerable_risk": risk})).plan for risk in (1, 0))
    assert ["today" in [each["trigger"] for each in plan["steps"]] for plan in (waits, sells)] == [False, True]
    assert waits["expected_estate"] >= sells["expected_estate"] + 0.05 * 300_000
    assert waits["value"] < sells["value"]


@pytest.mark.parametrize(
    "names",
    [
        ("credit on the home", "a spouse", "no_buyer_risk"),
        ("a reverse mortgage", "its tax", "smallest_sale"),
        ("credit for premiums", "dependants"),
        ("tolerable_risk",),
    ],
    ids=", ".join,
)
def test_models_are_compared_with_them(names):
    case = merged(BASE, **{section: keys for name in names for section, keys in SECTIONS[name].items()})
    for model, row in decide.compare(case, ["expected-utility", "prospect"]).models.items():
        under_it = merged(case, preference={"model": model})
        assert row["plan"]["steps"] == decide.solve(under_it).plan["steps"]
        check_against_the_reference(under_it, row["plan"])


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("plain credit", "credit.0.limit", [40_000, 90_000]),
        ("plain credit", "credit.0.rate", [0, 0.1]),
        ("plain credit", "credit.0.fee", [0, 2000]),
        ("a balance", "credit.0.balance", [1000, 40_000]),
        ("plain credit", "credit.0.premiums_only", [False, True]),
        ("a reverse mortgage", "home.value", [300_000, 500_000]),
        ("a reverse mortgage", "home.mortgage", [0, 100_000]),
        ("a reverse mortgage", "home.reverse_mortgage", [False, True]),
        ("a spouse", "survivor.age", [65, 85]),
        ("a spouse", "survivor.spending", [50_000, 90_000]),
        ("dependants", "survivor.years", [5, 20]),
        ("its tax", "household.retirement_savings", [0, 90_000]),
        ("its tax", "household.retirement_tax_rate", [0, 0.3]),
        ("no_buyer_risk", "plan.no_buyer_risk", [0, 0.3]),
        ("smallest_sale", "plan.smallest_sale", [0, 200_000]),
        ("tolerable_risk", "plan.tolerable_risk", [0, 1]),
    ],
)
@pytest.mark.slow
def test_a_sweep_varies_it(name, key, values):
    case, (section, *_, field) = merged(BASE, **SECTIONS[name]), key.split(".")
    frame = decide.sweep(case, {key: values})
    assert frame["plan_value"].nunique() == len(values)
    for row, value in zip(frame.to_dict("records"), values, strict=True):
        keys = [case["credit"][0] | {field: value}] if section == "credit" else {field: value}
        plan = decide.solve(merged(case, **{section: keys})).plan
        for figure in ("value", "expected_estate", *["survivor_run_out_probability"] * ("survivor" in case)):
            assert row[f"plan_{figure}"] == approx(plan[figure])


def test_the_schema_has_each_key_and_no_other(run):
    schema = Draft202012Validator(run("schema").json())
    for sections in SECTIONS.values():
        schema.validate(merged(BASE, **sections))
    misspelt = {"credit": [LINE | {"limits": 1}], "home": HOME | {"values": 1}, "survivor": SPOUSE | {"ages": 1}}
    incomplete = {"credit": [{"name": "Bank"}], "home": {"mortgage": 1}, "survivor": {"years": 5}}
    for section, keys in (*misspelt.items(), *incomplete.items()):
        assert not schema.is_valid(merged(BASE, **{section: keys})), keys


@pytest.mark.slow
def test_the_service_takes_them_as_it_describes_them(tmp_path):
    case = merged(
        BASE,
        credit=[LINE | {"on_home": True, "fee": 500}, LINE | {"name": "Son", "premiums_only": True, "balance": 100}],
        home=HOME | {"reverse_mortgage": False},
        survivor=SPOUSE,
        household={"retirement_savings": 20_000, "retirement_tax_rate": 0.2},
        plan={"no_buyer_risk": 0.2, "smallest_sale": 70_000, "tolerable_risk": 0.05},
    )
    with served(tmp_path) as server:
        description, answer = server.get("/openapi.json").json(), server.post("/solve", json=case).json()
        compared = server.post("/compare?models=expected-utility,prospect", json=case).json()
        refused = server.post("/solve", json=merged(case, home=None))
    assert answer == decide.solve(case).to_dict()
    check_against_the_reference(case, answer["plan"])
    check_against_the_reference(case, compared["models"]["expected-utility"]["plan"])
    for data, name in ((case, "Case"), (answer, "Result")):
        Draft202012Validator({**description, "$ref": f"#/components/schemas/{name}"}).validate(data)
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "credit[0].on_home")


ON_HOME = LINE | {"on_home": True}
#: With what the message must name.
CONTRADICTIONS = [
    ({"credit": [ON_HOME]}, ["credit[0].on_home", "a home"]),
    ({"credit": [ON_HOME], "home": HOME | {"mortgage": 320_000}}, ["credit[0].limit", "home.value", "home.mortgage"]),
    ({"credit": [ON_HOME, ON_HOME | {"name": "B"}], "home": {"value": 150_000}}, ["credit[1].limit", "home.value"]),
    ({"credit": [ON_HOME | {"premiums_only": True}], "home": HOME}, ["premiums_only", "on_home"]),
    ({"credit": [LINE | {"name": "A"}]}, ["credit[0].name", "offer"]),
    ({"credit": [LINE | {"name": " a"}]}, ["credit[0].name", "offer"]),
    ({"credit": [LINE | {"name": "Surrender"}]}, ["credit[0].name", "move"]),
    ({"credit": [LINE | {"name": "borrow"}]}, ["credit[0].name", "move"]),
    ({"credit": [LINE | {"name": "reverse-mortgage"}]}, ["credit[0].name", "on_home"]),
    ({"credit": [LINE, LINE]}, ["credit[1].name", "earlier line"]),
    ({"home": {"value": 100_000, "mortgage": 150_000}}, ["mortgage", "home.value"]),
    ({"survivor": SPOUSE, "partner": PARTNER}, ["survivor", "partner"]),
    ({"survivor": SPOUSE | {"years": 10}}, ["years", "survivor.age"]),
    ({"survivor": FLOWS | PARTNER | {"years": 10}}, ["years", "survivor.prognosis"]),
    ({"survivor": FLOWS}, ["age", "sex", "years"]),
    ({"survivor": FLOWS | {"age": 75}}, ["sex", "age"]),
    ({"plan": {"given": [{"option": "reverse-mortgage", "when": "needed"}]}}, ["plan.given[0].option", "a home"]),
    (
        {"credit": [LINE | {"balance": 10}], "plan": {"given": [{"option": "Bank", "when": "needed"}]}},
        ["plan.given[0]", "balance"],
    ),
    (
        {"plan": {"smallest_sale": 100_000, "given": [{"option": "A", "share": 0.2}]}},
        ["plan.given[0]", "plan.smallest_sale"],
    ),
]


@pytest.mark.parametrize(("sections", "names"), CONTRADICTIONS)
def test_a_key_that_contradicts_another_is_an_error_that_names_both(sections, names):
    with pytest.raises(decide.CaseError) as of_the_case:
        decide.solve(merged(BASE, **sections))
    with pytest.raises(ValueError, match=r"\w") as of_the_objects:
        decide.solve(in_python(**sections))
    (error,) = of_the_case.value.errors
    assert error["field"].startswith(tuple(sections))
    assert error["field"].endswith(names[0])
    for message in (error["message"], str(of_the_objects.value)):
        assert [name for name in names if name not in message] == [], message


@pytest.mark.parametrize(
    ("sections", "field"),
    [
        ({"credit": [LINE | {"limit": -1}]}, "credit[0].limit"),
        ({"credit": [LINE | {"rate": 24}]}, "credit[0].rate"),
        ({"credit": [LINE | {"name": str(number)} for number in range(6)]}, "credit"),
        ({"home": {"value": 0}}, "home.value"),
        ({"survivor": FLOWS | {"years": 0}}, "survivor.years"),
        ({"survivor": SPOUSE | {"age": 200}}, "survivor.age"),
        ({"household": {"retirement_savings": -1}}, "household.retirement_savings"),
        ({"household": {"retirement_savings": 1, "retirement_tax_rate": 14}}, "household.retirement_tax_rate"),
        ({"plan": {"no_buyer_risk": 10}}, "plan.no_buyer_risk"),
        ({"plan": {"smallest_sale": -1}}, "plan.smallest_sale"),
        ({"plan": {"tolerable_risk": 10}}, "plan.tolerable_risk"),
    ],
)
def test_a_number_outside_its_range_is_refused_by_name(sections, field):
    with pytest.raises(decide.CaseError) as refused:
        decide.solve(merged(BASE, **sections))
    assert [error["field"] for error in refused.value.errors] == [field]
    with pytest.raises(ValueError, match=field.rpartition(".")[2]):
        in_python(**sections)
