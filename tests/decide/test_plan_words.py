"""What a client is told and asked, and what a researcher gets of plans."""

import re

import numpy as np
import pytest
from pytest import approx

import decide
from clients import CLIENTS
from households import as_given, every_plan, household, reference_for
from support import ANY_SHARE_FOR_SURE, MODELS, advice, fault, merged

ESSENTIAL = {"essential_share": 0.8}


def said(case):
    """The client's part of the summary, on one line."""
    return " ".join(decide.solve(case).summary().partition("\nAppendix")[0].split())


def asked(case):
    return [question["field"] for question in decide.solve(case).questions]


def test_the_words_lead_with_the_plan():
    text = said(advice(household=ESSENTIAL))
    parts = [
        "Keep the policy for now",
        "if none is better, follow this plan",
        "When your savings are down to about $32,000, which we expect in about 4 months",
        "sell the whole policy, for about $300,000",
        "nobody has promised it",
        "a chance of 7% that no buyer is there",  # 1 − 0.9^(8/12)
        "if you live longer than expected",
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


@pytest.mark.parametrize("seed", range(33))
def test_no_sentence_that_a_planner_would_not_sign(seed):
    case = merged(household(seed), household={"savings": [20e3, 300e3, 900e3][seed // 11]}, prognosis={"step": "year"})
    text = said(case)
    assert not re.search(r"(?i)(sell|surrender|accelerate) (about |a further )?(\d+\.\d+|\d)%", text)
    assert not re.search(r"under 1%[^.]*lower[^.]*under 1%|[Ee]quivalent price|\bValue\b", text)
    assert not re.search(r"[a-z]\.[a-z]+_|[a-z]_[a-z]|prognosis\.", text)
    assert len(re.findall("(?i)seek offers", text)) <= len(re.findall("(?i)if none (of that )?is better", text))
    for sentence in re.findall(r"[^.]*outlive it is under 1%[^.]*", text):
        assert "if you live longer" in sentence


def test_a_loan_that_eats_the_policy():
    text = said(fault("client_loan"))
    # 90,000 at 8% reaches 250,000 in 13.3 years, and a lapse today is taxed on 90,000 − 38,000 at 24%.
    assert "eaten the whole benefit in about 13 years" in text
    assert "12,480 of tax" in text
    assert asked(fault("client_loan")) == ["policy.cash_values"]


def test_a_term_that_could_be_converted():
    assert asked(fault("client_term"))[:2] == ["policy.conversion_premium", "offers[0].price"]
    text = said(fault("client_term"))
    assert text.index("can be converted") < text.index("sell the whole policy") < text.index("would lose money")
    assert "within 14 months" in said(fault("plan_convert"))


def test_a_deadline_does_not_wait_for_offers():
    text = said(merged(CLIENTS["group term"], policy={"accelerated_benefit": 0}))
    assert text.index("Today, convert") < text.index("Then seek offers") < text.index("If none is better")


def test_nor_does_a_loan_and_a_far_deadline_is_planned_for():
    policy = {"surrender_value": 100_000, "loan_rate": 0.05}
    text = said(advice(policy=policy, offers=[], household=ESSENTIAL | {"savings": 0}))
    assert text.index("Today, borrow on the policy") < text.index("Then seek offers")
    text = said(fault("plan_convert"))
    assert text.index("Do not convert") < text.index("within 14 months, convert")


def test_someone_who_is_short_already_hears_by_how_much():
    text = said(advice(offers=[], household={"savings": 0, "income": 100_000, "spending": 108_000}))
    # A month of 108,000 and the premium of 2,400, less a month of 100,000.
    assert "spend about $870 a month less. You would still hold $500,000 of coverage" in text


def test_a_sum_that_cannot_be_raised_is_said_beside_the_plan():
    answer = said(advice(household={"spend_now": 900_000})).partition("Question:")[0].partition("Warning:")[0]
    assert "No plan raises all that you need today" in answer
    assert "No plan raises" not in said(advice(household={"spend_now": 90_000}))


def test_a_retained_benefit_is_no_cover_to_fall_back_on():
    offers = [{"name": "B", "cash": 250_000, "retained_benefit": 150_000}]
    text = said(advice(offers=offers, household=ESSENTIAL | {"savings": 0}))
    assert "take the offer from B" in text
    assert "still hold" not in text


def test_what_the_heirs_must_keep_caps_a_loan():
    policy = {"benefit": 200_000, "premium": 3000, "surrender_value": 120_000, "loan_rate": 0.05}
    case = advice(policy=policy, offers=[], household=ESSENTIAL, insured={"keep_at_least": 150_000})
    (loan,) = decide.solve(merged(case, plan={"given": [{"option": "borrow", "when": "needed"}]})).given["steps"]
    assert 49_000 < loan["proceeds"] <= 50_000


def test_someone_who_is_short_today_is_told_that_a_sale_takes_time():
    assert "can take months to pay" in said(advice(household=ESSENTIAL | {"savings": 0}))
    assert "can take months to pay" not in said(advice(household=ESSENTIAL))


def test_a_deep_shortfall_is_accepted_only_with_the_safer_course_beside_it():
    assert "only if you could live on far less. If you could not, the course to take is this: sell all" in said(
        advice(household={"savings": 0})
    )
    assert "far less" not in said(advice(household=ESSENTIAL | {"savings": 0}))


def test_a_premium_beside_a_larger_gap():
    assert {"offers", "credit", "medicaid", "tax.exempt"} <= set(asked(fault("client_premium")))
    text = said(fault("client_premium"))
    assert "180 a month and rises by 12% a year" in text
    assert "your own budget would also lack $6,980 a month" in text


def test_medicaid_sends_the_client_to_a_lawyer():
    text = said(fault("plan_medicaid", medicaid={"funeral_allowance": 12_000}))
    assert ("See a lawyer" in text, "for good to your funeral" in text) == (True, True)


@pytest.mark.parametrize(
    ("field", "case", "answer"),
    [
        ("policy.conversion_premium", advice(policy={"term_years_left": 2}), {"policy": {"conversion_premium": 9e3}}),
        ("medicaid", advice(offers=[]), {"medicaid": {}}),
        ("household.essential_share", advice(), {"household": ESSENTIAL}),
        ("policy.accelerated_benefit", advice(), {"policy": {"accelerated_benefit": 0}}),
        ("tax.exempt", fault("client_premium"), {"tax": {"exempt": False}}),
        ("policy.cash_values", fault("client_loan"), {"policy": {"cash_values": [104_000, 110_000]}}),
        ("offers[0].minimum_share", advice(), {"offers": [{"name": "A", "price": 340_000, "minimum_share": 0}]}),
        ("offers[0].price", advice(offers=[{"price": 495_000}]), {"offers": [{"price": 400_000}]}),
        ("policy.premium", advice(insured={"age": 55}), {"insured": {"age": 70}}),
        (
            "policies[2].conversion_premium",
            fault("plan_three_policies"),
            {"plan": {"answered": ["policy.conversion_premium"]}},
        ),
    ],
)
def test_a_question_goes_once_it_is_answered_or_dismissed(field, case, answer):
    assert field in asked(case)
    assert field not in asked(merged(case, **answer))
    assert field not in asked(merged(case, plan={"answered": [field]}))


def test_someone_safe_is_asked_nothing_and_a_long_outlook_is_asked_about_its_rider():
    assert asked(advice(household={"savings": 3e6})) == []
    long = advice(prognosis={"yearly_survival": [0.8] * 14}, policy={"accelerated_benefit": 250_000}, offers=[])
    assert "policy.accelerated_benefit" in asked(merged(long, household=ESSENTIAL))


def test_a_list_of_years_that_stops_early_is_pointed_out():
    short = advice(prognosis={"yearly_survival": [0.6, 0.6]}, household=ESSENTIAL)
    assert "makes the later prices too high" in said(short)
    assert "too high" not in said(advice(household=ESSENTIAL))


@pytest.mark.slow
def test_each_models_plan_and_its_cost_under_the_others():
    case = advice(household=ESSENTIAL, plan={"steps": 2}, offers=[{"name": "A", "price": 340_000, "minimum_share": 0}])
    compared, cash = decide.compare(case), np.linspace(250_000, 450_000, 801)
    plans = [as_given(row["plan"]) for row in compared.models.values()]
    regrets, on_the_grid = [], []
    for place, model in enumerate(MODELS):
        reference = reference_for(merged(case, preference={"model": model}))
        table = [reference.value_of_cash(each) for each in cash]
        worth = np.interp(
            [reference.follow(plan).value for plan in [*plans, as_given(compared.plan_minimax)]], table, cash
        )
        regrets.append(np.maximum(worth[place] - worth, 0))
        on_the_grid.append(worth[place] - np.interp([each.value for each in every_plan(reference, 2)], table, cash))
    assert np.array([list(row.values()) for row in compared.plan_regret.values()]) == approx(
        np.array(regrets)[:, :-1], abs=80
    )
    assert compared.plan_minimax["worst_regret"] == approx(np.max(regrets, axis=0)[-1], abs=80)
    assert compared.plan_minimax["worst_regret"] <= np.max(on_the_grid, axis=0).min() + 0.005 * 500_000  # the margin


def test_models_are_compared_on_a_conversion():
    compared = decide.compare(fault("plan_convert"), MODELS[:2])
    assert (compared.minimax["option"], compared.plan_minimax["steps"][0]["option"]) == ("convert", "convert")


@pytest.mark.slow
def test_a_sweep_gives_and_charts_todays_step(tmp_path):
    case = advice(MODELS[3], household=ESSENTIAL, **ANY_SHARE_FOR_SURE)
    frame = decide.sweep(case, {"offers.0.price": [5000, 340_000]}, plot=tmp_path / "steps.svg")
    assert (frame["today"].tolist(), frame["today_share"].tolist()) == (
        ["Change nothing", "Sell the policy to A"],
        [0, 0.5],
    )
    assert "Today's step" in (tmp_path / "steps.svg").read_text().replace("&apos;", "'")


def test_a_negotiation_warns_where_the_sellers_own_plan_beats_a_deal():
    case = advice(problem="negotiation", household=ESSENTIAL, offers=None, offer={"price": 340_000})
    case |= {"investor": {"discount_rate": 0.4}, "negotiation": {"points": 5}}
    assert "The seller's own plan (sell 30% to this buyer; when needed, sell" in decide.solve(case).warnings[0]
    assert not any("own plan" in text for text in decide.solve(merged(case, offer={"price": None})).warnings)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("nursing home", "apply for it now. Your family must then pay the premium of $258 a month"),
        ("emptying account", "First ask the insurer whether a premium that you can afford would keep the policy"),
        ("mortgage", "to Summit"),
        ("comfortable", "Do not convert"),
        ("growing loan", "something for emergencies"),
    ],
)
def test_what_a_planner_would_add(name, words):
    text = said(CLIENTS[name])
    assert words in text


def test_what_holds_of_several_policies_is_said_once():
    result = decide.solve(merged(CLIENTS["five policies"], plan={"steps": 1}))
    assert [sum(words in text for text in result.warnings) for words in ("federal tax", "A buyer who")] == [1, 1]
    assert len({question["field"].rpartition(".")[2] for question in result.questions[:5]}) == 5
