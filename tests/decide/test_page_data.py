"""What the library gives the adviser's page."""

import re
from pathlib import Path

import pytest

import decide
from decide.cases.loading import load_case
from decide.kinds import build, examples
from decide.kinds.selling.doubts import of_advice
from decide.notices import SLIPS
from decide.service.page_data import PARTS
from decide.views.document import EXACT
from support import base, example, merged, negotiation

FAMILIES = sorted((Path(__file__).parents[1] / "families").iterdir())
TAX = {"basis": 40_000, "income_rate": 0.2, "gains_rate": 0.15}
TERM = {"term_years_left": 2}


def part(name, case):
    return PARTS[name](load_case(case))


def dollars(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\$([\d,]*\d)", text)]


def doubts_of(case):
    return [each for each in decide.solve(case).notices if each["code"] in SLIPS]


@pytest.mark.parametrize(
    ("field", "says", "sections"),
    [
        ("policy.surrender_value", "above its benefit", {"policy": {"surrender_value": 600_000}}),
        ("policy.cash_values", "$900,000", {"policy": {"cash_values": [9000, 900_000]}}),
        ("policy.benefits", "far from", {"policy": {"benefits": [50_000, 500_000]}}),
        ("offers[0].price", "only $180", {"offers": [{"name": "A", "price": 180}]}),
        ("offers[0].cash", "above the benefit", {"offers": [{"name": "A", "cash": 700_000}]}),
        ("policy.account.cost_of_insurance", "350", {"policy": {"account": {"value": 9000, "cost_of_insurance": 350}}}),
        ("policy.conversion_premium", "$0", {"policy": TERM | {"conversion_premium": 0}}),
        ("household.savings", "run together", {"household": {"savings": 100_000_120_000}}),
        ("policy.benefit", "run together", {"policy": {"benefit": 100_000_120_000}}),
        ("household.spending", "$90,000", {"household": {"spending": 7500}}),
        ("household.income", "$24,000", {"household": {"income": 2000}}),
        ("policy.premium", "$2,400", {"policy": {"premium": 200}}),
    ],
)
def test_a_slip_is_doubted_at_its_field_and_nowhere_else(field, says, sections):
    case = example("advice", **sections)
    reply = part("answer", case)
    (doubt,) = reply["doubts"]
    assert (doubt["field"], says in doubt["text"]) == (field, True)
    assert doubt["text"] not in reply["warnings"]
    assert [each["text"] for each in doubts_of(case)] == [doubt["text"]]


def test_sound_cases_raise_no_doubt():
    for case in (*FAMILIES, *map(example, examples())):
        kind, built = build(case)
        assert kind.name != "advice" or of_advice(built.problem, EXACT) == [], case
    for case in (base(), negotiation("expected-value"), example("resale"), example("negotiation")):
        assert doubts_of(case) == []


@pytest.mark.parametrize("case", [base(), negotiation("expected-value")])
def test_other_kinds_have_doubts_too(case):
    (doubt,) = doubts_of(merged(case, policy={"surrender_value": 150}))
    assert (doubt["code"], doubt["field"]) == ("value-above-benefit", "policy.surrender_value")


def test_an_answer_that_sets_a_value_settles_its_question():
    case = example("advice", insured={"age": 55}, tax=TAX)
    asked = {each["field"]: each["answers"] for each in part("answer", case)["questions"]}
    changes = asked["policy.premium"][0]["set"] | asked["tax.exempt"][0]["set"]
    assert changes == {"policy.premium": 0, "tax.exempt": True}
    assert all(len(answers) >= 2 for answers in asked.values())
    left = decide.solve(load_case(case).changed(changes)).questions
    assert all(each.keys() == {"field", "text"} and each["field"] not in changes for each in left)


def test_an_offer_in_cash_opens_its_cash():
    questions = part("answer", example("advice", offers=[{"name": "A", "cash": 495_000}]))["questions"]
    assert next(each for each in questions if "firm" in each["text"])["answers"][0]["open"] == "offers[0].cash"


def test_each_move_names_one_step():
    case = example("several-policies")
    moves = part("answer", case)["moves"]
    assert len({each["label"] for each in moves}) == len(moves) > 6
    for move in moves:
        step = move["step"] | ({"months": 3} if move["step"]["option"] == "keep-until" else {})
        assert decide.solve(merged(case, plan={"given": [step]})).given["steps"][0]["option"] == step["option"]


def test_a_taxed_sale_shows_what_is_left():
    offers = [{"name": "A", "price": 400_000, "commission": 0.1}]
    table = part("answer", example("advice", offers=offers, tax=TAX, plan={"given": [{"option": "A"}]}))["tables"][-1]
    row = next(row for row in table["rows"] if "today" in row[0])
    assert row[1:] == ["$400,000", "$40,000", "$48,000", "$312,000"]  # 15% of 360,000 less the basis
    assert len(part("answer", example("advice"))["tables"]) == 1


def test_a_given_sale_that_is_needed_too_soon_stands_at_the_earliest_month():
    case = example("advice", household={"savings": 15_000}, plan={"given": [{"option": "A", "when": "needed"}]})
    assert decide.solve(case).given["steps"][0]["months"] == 4


@pytest.mark.parametrize(
    "case",
    [
        example("advice"),
        example("advice", tax=TAX, offers=[{"name": "A", "price": 300_000, "commission": 0.1}]),
        *(path for path in FAMILIES if path.stem in ("just_over_the_risk", "on_medicaid")),
    ],
)
def test_the_least_price_is_where_the_advice_begins_to_sell_today(case):
    case = load_case(case)
    said = PARTS["negotiation"](case)["answer"][0]
    first, *others = case.data["offers"]

    def sells_at(price):
        steps = decide.solve(case.changed({"offers": [first | {"price": price}, *others]})).plan["steps"]
        return any(step["option"] == first["name"] and step["when"] == "today" for step in steps)

    if "no price" in said:
        assert not any(sells_at(case.data["policy"]["benefit"] * tenths / 10) for tenths in range(1, 11))
    else:
        least = float(re.findall(r"\d[\d,]*", said)[-1].replace(",", ""))
        assert sells_at(least)
        assert not sells_at(least - 10 ** (len(str(int(least))) - 3))


def test_a_price_that_does_not_raise_what_must_be_paid_today_is_said_to_be_too_little():
    assert "about $45,000" in part("negotiation", example("advice-part"))["answer"][0]  # 70,000 less the savings


def illustrated(rows, net="", **keys):
    head = f"Year,Age,Premium,Current {net}Surrender Value,Current {net}Death Benefit"
    policy = {"illustration": {"text": "\n".join([head, *(",".join(map(str, row)) for row in rows)])}, **keys}
    return example("advice", insured={"age": 55}, offers=[]) | {"policy": policy}


def level(years, cash=20_000):
    return [(year, 55 + year, 6000, cash, 300_000) for year in range(1, years + 1)]


def test_an_illustration_that_matures_does_not_lapse():
    case = illustrated([*level(65), (66, 121, 0, 0, 0)], surrender_value=20_000)
    assert "illustration" not in str(part("negotiation", case))
    assert "policy.illustration" not in [each["field"] for each in part("answer", case)["questions"]]


def test_an_illustrated_policy_is_asked_nothing_that_its_illustration_gives():
    reply = part("answer", illustrated(level(47, 150_000), surrender_value=150_000))
    asked = {each["field"]: each["answers"] for each in reply["questions"]}
    assert asked["policy.premium"][0]["open"] == "policy.illustration"
    assert "policy.dividend" not in asked


@pytest.mark.parametrize(("term", "warns"), [(10, False), (15, True)])
def test_an_illustration_of_a_term_is_not_said_to_go_on_for_life(term, warns):
    said = " ".join(build(illustrated(level(10, 0), term_years_left=term))[1].warnings)
    assert ("go on for life" in said, "go on for the term" in said) == (False, warns)


def test_an_illustration_that_is_net_of_a_loan():
    rows = [(1, 56, 6000, 53_500, 247_500), (2, 57, 6000, 56_875, 244_875)]
    policy = build(illustrated(rows, "Net ", loan=50_100, loan_rate=0.05, benefit=300_000))[1].problem.policy
    assert (policy.surrender_value, policy.benefit) == (53_500, 300_000)
    with pytest.raises(decide.CaseError, match="does not agree"):
        build(illustrated(rows, "Net ", loan=50_000, loan_rate=0.05, benefit=250_000))


@pytest.mark.parametrize(("income", "spending"), [(650_000, 120_000), ([5000, 40_000], 50_000), (0, [8000, 50_000])])
def test_a_budget_that_is_only_unusual_is_not_taken_for_a_months(income, spending):
    assert doubts_of(example("advice", household={"income": income, "spending": spending})) == []


@pytest.mark.parametrize(("own", "says"), [({}, "$40,000, shared by benefit"), ({"tax_basis": 9000}, "own basis")])
def test_a_shared_basis_is_said_to_be_shared(own, says):
    policies = [{"name": name, "benefit": 300_000, "premium": 6000} | own for name in "XY"]
    case = example("several-policies", tax=TAX, offers=[]) | {"policies": policies}
    assert says in " ".join(decide.solve(case).warnings)


def test_every_offer_is_placed_and_no_other():
    offers = [{"name": "A", "price": 340_000}, {"name": "B", "cash": 100_000, "retained_benefit": 150_000}]
    (table,) = part("negotiation", example("advice", offers=offers))["tables"]
    assert [row[0] for row in table["rows"]] == ["A", "B"]
    assert "below the least" in table["rows"][0][-1]
    assert part("negotiation", example("advice", offers=[]))["tables"] == []


@pytest.mark.parametrize("name", ["advice-family", "several-policies"])
@pytest.mark.slow
def test_the_room_is_for_any_client_and_the_front_says_that_it_is_not(name):
    assert "could pay" in " ".join(part("negotiation", example(name))["answer"])
    front = part("front", example(name))
    assert "does not apply" in front["answer"][0]
    assert front.keys() == {"answer", "warnings", "notes", "tables", "pictures"}


def test_the_front_explains_its_deals_and_takes_the_offer_as_quoted():
    front = part("front", example("advice"))
    assert {"Nash", "Kalai–Smorodinsky"} <= {note.split()[0] for note in front["notes"]}
    assert next(row for row in front["tables"][0]["rows"] if row[0] == "The offer")[1] == "100%"


def test_the_models_lead_with_whether_they_agree():
    models = part("models", example("advice", preference=None))
    assert "All four attitudes to risk agree" in models["answer"][0]
    assert [row[0] for row in models["tables"][0]["rows"] if "your" in row[0]] == ["Cautious (your attitude)"]


def test_an_illustration_that_lapses_is_not_a_term():
    rows = [f"{year},2400,{9000 * (year < 3)},{500_000 * (year < 3)}" for year in range(1, 6)]
    text = "\n".join(["Year,Premium,Surrender value,Death benefit", *rows])
    case = example("advice", prognosis={"doctor_months": 30}) | {"policy": {"illustration": {"text": text}}}
    reply = part("answer", case)
    fields = [each["field"] for each in reply["questions"]]
    assert ("policy.illustration" in fields, "policy.conversion_premium" in fields) == (True, False)
    assert "illustration to maturity" in part("negotiation", case)["answer"][-1]


@pytest.mark.parametrize(
    ("field", "ends", "changes"),
    [
        ("report.note", "shorten it to 2,000 characters", {"report": {"note": "a" * 2001}}),
        ("policy.premium", "give a year's premium", {"policy": {"benefit": 500_000}}),
        (
            "policies",
            "5 entries",
            {"policy": None, "policies": [{"name": n, "benefit": 9, "premium": 1} for n in "abcdef"]},
        ),
        ("policies", "5 entries", {"policy": None, "policies": [{"benefit": 9}] * 6}),
    ],
)
def test_a_refusal_is_in_a_planners_words(field, ends, changes):
    with pytest.raises(decide.CaseError) as refusal:
        part("answer", example("advice") | changes)
    assert (refusal.value.errors[0]["field"], refusal.value.errors[0]["message"].endswith(ends)) == (field, True)


def test_a_name_keeps_its_own_article():
    case = example("advice", policy=None, policies=[{"name": "The Hartford", "benefit": 500_000, "premium": 2400}])
    assert "the the" not in decide.solve(case).summary().lower()


def test_the_least_premium_is_a_whole_years():
    # With no cost of insurance, 1,100 pays a charge of 100 for eleven months.
    policy = {"premium": None, "account": {"value": 1100, "cost_of_insurance": 0, "monthly_charge": 100}}
    (note,) = (each for each in part("answer", example("advice", policy=policy))["notes"] if "The least" in each)
    assert ("11 months" in note, dollars(note)) == (True, [1200])


def test_a_long_note_takes_a_third_page():
    long, short = (decide.solve(example("advice", report={"note": "We talked. " * n})).report() for n in (181, 1))
    assert ('"sheet third"' in long, '"sheet third"' in short) == (True, False)
    assert float(re.search(r"\.second \{ font-size: ([\d.]+)", long)[1]) >= 10
