"""Plans and words that a planner would not have signed, each with what is right. The clients are made up."""

import json
import re
import tomllib
from html import unescape

import pytest
from pytest import approx

import decide
from support import FAULTS, ROOT, advice, example, merged

ESSENTIAL = {"essential_share": 0.8}
KIDS = {"name": "Kids", "limit": 200_000, "rate": 0, "premiums_only": True}
HOME_LINE = {"name": "Line", "limit": 200_000, "rate": 0.07, "on_home": True}


def stored(name, **sections):
    (file,) = [*FAULTS.glob(f"{name}.*"), *(ROOT / "tests/families").glob(f"{name}.*")]
    return merged((json if file.suffix == ".json" else tomllib).loads(file.read_text("utf-8")), **sections)


def said(case):
    return " ".join(decide.solve(case).summary().partition("\nAppendix")[0].split())


def answer(case):
    """What page one leads with."""
    return re.split("Question:|Warning:|No one can know", said(case))[0].removeprefix(
        "What to do with your life policy "
    )


def moves(plan):
    return [(step["months"], step["move"]) for step in plan["steps"]]


def test_a_sum_that_is_missed_anyway_costs_no_policy():
    assert decide.solve(stored("plan_unmet_sum")).plan["steps"] == []


def test_only_the_quoted_deal_is_open_today():
    assert [step["proceeds"] for step in decide.solve(stored("plan_deal_repriced")).plan["steps"]] == [approx(30_000)]


def test_with_no_heirs_the_rider_and_a_sale_bring_the_most():
    assert sum(step["proceeds"] for step in decide.solve(stored("plan_no_heirs")).plan["steps"]) == approx(400_000)


def test_no_premium_comes_out_of_the_essentials():
    case = stored("plan_dear_conversion")  # an income and a spending of 49,000, of which 90% is essential
    assert max(decide.solve(case).plan["timeline"]["premiums"]) <= (49_000 - 0.9 * 49_000) / 12


def test_no_remainder_is_under_a_tenth():
    case = stored("plan_token_remainder")
    kept = 1 - sum(step["share"] for step in decide.solve(case).plan["steps"])
    assert kept == approx(0) or kept >= 0.1


def test_a_saleable_policy_is_held_while_offers_are_sought():
    text = said(stored("plan_lapse_saleable"))
    assert ("Keep the policy for now" in text, "seek offers" in text, "Let the policy lapse" in text) == (
        True,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("words_deadline", "ends in 2 months"),
        ("young_family", "costs $2,250 a year"),
        ("no_bid", "reduce the policy to $100,000"),
        ("wrong_two_lives", "either of you outlives it is 26%, or 28%"),
        ("house_rich", "ask a lender for a quote"),
        ("retirement_account", "your spouse would need"),
    ],
)
def test_what_page_one_says(name, words):
    assert words in answer(stored(name))


def test_a_rider_is_told_before_the_conversion_that_would_end_it():
    text = answer(stored("young_family"))
    assert text.index("accelerated benefit") < text.index("convert")


def test_a_burial_policy_leads_with_its_assignment_but_a_spouses_is_not_tied_up():
    assert answer(stored("burial")).startswith("Before you apply for Medicaid, assign")
    assert "seek offers" not in said(stored("burial")).lower()
    spouse = {"age": 80, "sex": "female", "income": 20_000, "spending": 30_000}
    text = answer(stored("burial", survivor=spouse))
    assert ("assign" in text, "elder-law attorney" in text) == (False, True)


@pytest.mark.parametrize(
    ("name", "absurd"),
    [
        ("words_rise", r"rises by \d{3}%"),
        ("words_negative_saving", r"save[^.]*−|pay about \$\d\d\b"),
        ("words_still_hold", r"still hold[^.]*\.[^.]*(lapse|lose it)"),
        ("retirement_account", r"no floor|slower|Take advice"),
    ],
)
def test_what_is_never_said(name, absurd):
    assert not re.search(absurd, " ".join(decide.solve(stored(name)).summary().split()))


def test_a_taxed_rider_gets_a_question():
    (text,) = [
        each["text"] for each in decide.solve(stored("words_rider_taxed")).questions if each["field"] == "tax.exempt"
    ]
    assert "$13,500" in text
    assert "needs only that certificate" in text


def test_a_short_outlook_is_told_in_weeks():
    case = merged(example("advice"), prognosis={"doctor_months": [0.5, 1]})
    assert re.search(r"typical time is [^.]*weeks", said(case))


def test_what_few_will_see_takes_one_line():
    text = answer(advice(household=ESSENTIAL | {"savings": 350_000}))
    assert re.search(r"Only if you live about [^.]* \(a chance of [1-4]%\) would you need to sell", text)


def test_no_loan_is_repaid_out_of_the_emergency_savings():
    policy = {"benefit": 250_000, "premium": 900, "surrender_value": 62_000, "loan": 80_000, "loan_rate": 0.08}
    case = advice(policy=policy, offers=[], household={"savings": 95_000, "income": 60_000, "spending": 58_000})
    result = decide.solve(merged(case, prognosis={"yearly_survival": [0.9] * 20}))
    assert "repay" not in dict(moves(result.plan)).values()
    (repaying,) = [each for each in result.plan_alternatives if moves(each)[:1] == [(0, "repay")]]
    assert "less than 6 months' spending" in repaying["why_not"]


def test_no_split_is_counted_on_from_one_buyer_when_another_has_agreed():
    offers = [{"name": "Part", "price": 320_000, "minimum_share": 0.25}, {"name": "Whole", "price": 340_000}]
    case = advice(offers=offers, insured={"keep_at_least": 200_000}, household=ESSENTIAL | {"spend_now": 150_000})
    assert {step["option"] for step in decide.solve(case).plan["steps"]} == {"Part"}
    assert "must first agree to split" in answer(merged(case, offers=offers[1:]))


def test_a_limit_that_rules_out_every_step_leaves_the_policy_as_it_is():
    case = advice(policy={"term_years_left": 8}, offers=[], insured={"keep_at_least": 500_000})
    assert decide.solve(case).to_dict()["plan"]["steps"] == []


def test_a_surrender_that_is_forced_today_is_not_called_keeping():
    policy = {"benefit": 100_000, "premium": 9000, "surrender_value": 30_000}
    case = advice(
        policy=policy, offers=[], household=ESSENTIAL | {"savings": 0, "spending": 36_000}, plan={"given": []}
    )
    assert "surrender the policy now, for $30,000" in said(merged(case, report={"chosen": "given"})).replace(
        "surrender the whole policy to the insurer,", "surrender the policy now,"
    )


def test_credit_that_is_open_today_counts_as_cash_raised():
    household = {"savings": 20_000, "income": 60_000, "spending": 50_000, "spend_now": 50_000}
    case = advice(household=household, insured={"cash_needed": 50_000}, home={"value": 400_000}, credit=[HOME_LINE])
    plan = decide.solve(case).plan
    assert (moves(plan), plan["meets_needs"]) == ([(0, "credit")], True)


def test_a_line_that_is_open_is_not_drawn_without_a_word():
    case = advice(offers=[], home={"value": 400_000}, credit=[HOME_LINE | {"balance": 1000}])
    assert 'draw on "Line"' in answer(case)


def test_credit_for_premiums_is_no_cash_today():
    case = advice(offers=[], credit=[KIDS], household={"spend_now": 115_000}, plan={"given": [{"option": "Kids"}]})
    assert "Cash now" not in said(case)


def test_a_reverse_mortgage_is_estimated_only_in_dollars():
    assert "credit" in dict(moves(decide.solve(stored("house_rich")).plan)).values()
    in_pounds = stored("house_rich", report={"currency": "£"})
    assert "credit" not in dict(moves(decide.solve(in_pounds).plan)).values()


def test_page_one_leads_with_what_was_agreed():
    case = advice(household=ESSENTIAL, plan={"given": [{"option": "A"}]}, report={"chosen": "given"})
    lead = unescape(re.search(r'<div class="answer"><p>(.*?)</p>', decide.solve(case).report())[1])
    assert lead.startswith("You and your adviser agreed")
    assert "sell the whole policy to A" in lead


def test_a_stored_place_in_the_plans_opens_and_asks_to_be_confirmed():
    assert "please confirm" in decide.solve(advice(report={"chosen": 3})).report()


@pytest.mark.parametrize(
    ("name", "today", "with_the_rules_off"),
    [("rider_then_sale", ["accelerated"], ["accelerated", "sale"]), ("just_over_the_risk", [], ["sale"])],
)
def test_no_sale_today_costs_much_to_remove_little_risk(name, today, with_the_rules_off):
    plans = [decide.solve(stored(name, plan={"tolerable_risk": risk})).plan for risk in (0.1, 0)]
    assert [[move for month, move in moves(plan) if not month] for plan in plans] == [today, with_the_rules_off]
    assert plans[0]["run_out_probability"] - plans[1]["run_out_probability"] < 0.1


def test_a_safe_client_is_not_put_at_risk_for_a_small_gain():
    # Repaying the loan, as the one step, would leave the heirs a little more.
    case = stored("loan_and_dividends", household={"savings": 120_000, "spending": 62_000})
    on, off = (decide.solve(merged(case, plan={"steps": 1, "tolerable_risk": risk})).plan for risk in (0.1, 0))
    assert on["run_out_probability"] < 0.1 <= off["run_out_probability"]
    assert 0 < off["expected_estate"] - on["expected_estate"] < 0.05 * 250_000


def test_a_split_that_would_protect_the_dependants_is_asked_for_first():
    assert answer(stored("dependent_son")).startswith("First ask whether the buyer will take only a part")
    assert 'Pay off "Credit cards"' in answer(stored("dependent_son"))


def test_an_offer_in_hand_is_shown_even_if_the_money_is_never_needed():
    assert "Sell all to A" in said(advice(household={"savings": 700_000}))


def test_a_spouse_is_made_a_co_borrower_and_a_later_need_is_told():
    spouse = {"age": 77, "sex": "male", "income": [30_000] * 6 + [13_000], "spending": 35_000}
    spouse |= {"income_growth": 0, "spending_growth": 0}
    text = answer(stored("house_rich", survivor=spouse))
    assert "co-borrower" in text
    assert "about $5,000 a year from what you leave, and about $22,000 from 6 years from now" in text


def test_no_sale_stands_in_for_the_medicaid_that_a_client_already_has():
    result = decide.solve(stored("on_medicaid"))
    assert result.plan["steps"] == []
    assert "Ask your family to pay it" in answer(stored("on_medicaid"))
    assert "would stop Medicaid" in result.plan_alternatives[1]["why_not"]


def test_no_question_is_asked_twice():
    fields = [
        each["field"] for each in decide.solve(merged(example("advice"), insured={"keep_at_least": 1e5})).questions
    ]
    assert fields.count("offers[0].minimum_share") == 1


def test_coverage_that_is_not_converted_is_said_to_end():
    assert "keep $500,000 of coverage, of which $450,000 ends in 12 months" in answer(stored("words_deadline"))


def test_money_that_lasts_by_a_later_sale_is_also_told_without_it():
    assert re.search(r"if a buyer is there, and 8 months if not", answer(advice(household=ESSENTIAL)))


def test_a_loan_that_is_left_to_grow_is_warned_of_on_page_one():
    policy = {"surrender_value": 20_000, "loan": 120_000, "loan_rate": 0.02}
    assert "outgrows its cash value" in answer(advice(policy=policy, household={"savings": 3e6}, offers=[]))


def test_a_funeral_assignment_follows_the_steps_that_it_could_block():
    text = answer(stored("plan_medicaid", medicaid={"funeral_allowance": 2000}))
    assert text.index("reduce the policy") < text.index("assign")


def test_a_rider_that_opens_later_is_not_promised():
    assert "You may not qualify then" in answer(stored("late_rider"))


def test_a_loan_is_asked_about_before_a_surrender():
    assert "policy.loan_rate" in [question["field"] for question in decide.solve(stored("no_bid")).questions]


def test_someone_who_cannot_pay_until_a_sale_closes_is_told_so():
    assert "Your cash may end before then" in answer(
        advice(household=ESSENTIAL | {"savings": 0}, policy={"premium": 24_000})
    )


def healthy_with_a_term(**plan):
    return {
        "problem": "advice",
        "insured": {"age": 67, "sex": "male", "discount_rate": 0.03},
        "policy": {
            "benefit": 500_000,
            "premium": 3000,
            "term_years_left": 2,
            "conversion_premium": 19_000,
            "convert_by_months": 12,
        },
        "prognosis": {"table": "soa:3273"},
        "household": {"savings": 800_000, "income": 70_000, "spending": 78_000, "essential_share": 0.7},
        "plan": plan,
    }


def test_a_safe_client_takes_on_no_premium_for_life_for_a_small_gain():
    assert moves(decide.solve(healthy_with_a_term(tolerable_risk=0)).plan) == [(0, "convert")]
    assert decide.solve(healthy_with_a_term()).plan["steps"] == []
    told = answer(healthy_with_a_term())
    assert re.search(r"close call.*convert.*more on average", told)
    assert "ends in 2 years" in told
    assert "attitude to risk weighs" not in said(healthy_with_a_term())


def taxed_rider(**policy):
    return stored("words_rider_taxed", policy=policy, plan={"given": [{"option": "accelerated"}]})


def test_a_rider_that_asks_for_a_terminal_outlook_is_free_of_tax():
    def tax(**policy):
        return decide.solve(taxed_rider(**policy)).given["steps"][0]["tax"]

    assert tax(accelerated_months=24) == 0
    assert tax(accelerated_months=36) == tax() > 0


def test_an_offer_in_hand_stands_beside_a_plan_that_does_not_sell():
    case = stored("words_rider_taxed")
    assert "sale" not in [move for _, move in moves(decide.solve(case).plan)]
    assert re.search(r"sell.*% to A", said(case))


def test_page_one_warns_a_poor_client_of_ssi_before_any_sale():
    case = {
        "problem": "advice",
        "report": {"currency": "$"},
        "insured": {"discount_rate": 0.03},
        "policy": {"benefit": 100_000, "premium": 720},
        "prognosis": {"life_expectancy_months": 48},
        "household": {"savings": 1200, "income": 12_500, "spending": 14_000, "essential_share": 0.95},
        "offers": [{"name": "A", "price": 32_000}],
    }
    assert "If you get SSI" in answer(case)
    assert "SSI" not in answer(merged(case, household={"income": 22_500, "spending": 24_000}))


def test_borrowing_on_the_home_for_the_heirs_sake_is_told_as_that():
    case = {
        "problem": "advice",
        "report": {"currency": "$"},
        "insured": {"age": 84, "sex": "male", "discount_rate": 0.03},
        "policy": {"benefit": 500_000, "premium": 31_000, "premium_growth": 0.07},
        "prognosis": {"life_expectancy_months": 48, "table": "soa:3265"},
        "household": {"savings": 70_000, "income": 46_000, "spending": 44_000, "essential_share": 0.8},
        "home": {"value": 260_000},
        "offers": [{"name": "A", "price": 165_000}],
    }
    assert "credit" in [move for _, move in moves(decide.solve(case).plan)]
    assert re.search(r"so that your heirs get .* safer course is this: sell", answer(case))


def test_heirs_are_not_said_to_lose_more_than_there_is():
    case = stored("cards", policy={"premium": 30_000}, insured={"bequest_weight": 1})
    result = decide.solve(case)
    unchanged = next(each for each in result.plan_alternatives if not each["steps"])
    assert unchanged["expected_estate"] < 0 < result.plan["expected_estate"]
    (gap,) = re.findall(r"heirs would get \$([\d,]+) less", unchanged["why_not"])
    assert float(gap.replace(",", "")) == approx(result.plan["expected_estate"], rel=0.01)


def test_a_line_that_is_drawn_twice_is_not_said_to_lend_above_its_limit():
    case = {
        "problem": "advice",
        "insured": {"discount_rate": 0.03},
        "policy": {"benefit": 500_000, "premium": 6000},
        "prognosis": {"life_expectancy_months": 60},
        "household": {"savings": 0, "income": [30_000, 90_000, 30_000], "spending": 50_000},
        "home": {"value": 400_000},
        "credit": [{**HOME_LINE, "limit": 40_000}],
        "plan": {"given": [{"option": "Line", "when": "needed"}]},
        "report": {"chosen": "given"},
    }
    result = decide.solve(case)
    assert result.given["steps"][0]["proceeds"] > 40_000
    assert "up to its limit of 40,000" in " ".join(unescape(result.report()).split())


def test_two_policies_that_lapse_together_are_not_laid_at_one():
    case = {
        "problem": "advice",
        "insured": {"discount_rate": 0.03},
        "policies": [{"name": name, "benefit": 100_000, "premium": 12_000} for name in ("Oak", "Elm")],
        "prognosis": {"life_expectancy_months": 60},
        "household": {"savings": 0, "income": 6000, "spending": 6000, "essential_share": 1},
    }
    (warning,) = [text for text in decide.solve(case).warnings if "200,000 of coverage" in text.replace(".00", "")]
    assert "more than one policy" in warning


def test_a_later_rider_comes_with_the_risk_if_it_is_not_paid():
    (without,) = [each for each in decide.solve(stored("late_rider")).stress if each["case"] == "no-rider"]
    assert f"money runs out is {without['run_out_probability']:.0%}" in answer(stored("late_rider"))


def test_a_family_hears_the_premium_that_it_would_pay_once_converted():
    case = merged(healthy_with_a_term(), household={"savings": 20_000, "income": 80_000})
    case["prognosis"] = {"life_expectancy_months": 60}
    (question,) = [each["text"] for each in decide.solve(case).questions if each["field"] == "credit"]
    assert re.search(r"1,58\d\S* a month once converted", question)  # 19,000 a year


ON_SSI = {
    "problem": "advice",
    "report": {"currency": "$"},
    "insured": {"discount_rate": 0},
    "policy": {"benefit": 100_000, "premium": 0},
    "prognosis": {"life_expectancy_months": 48},
    "household": {"savings": 0, "income": 12_000, "spending": 12_000, "ssi": 9000},
    "offers": [{"name": "A", "price": 10_000}],
    "plan": {"given": [{"option": "A"}]},
}


def test_ssi_stops_until_the_cash_is_spent_down_to_its_limit():
    savings = decide.solve(ON_SSI).given["timeline"]["savings"]
    assert savings[:14] == approx([max(10_000 - 750 * month, 2000) for month in range(14)])
    without = decide.solve(merged(ON_SSI, household={"ssi": 0})).given["timeline"]["savings"]
    assert without[:14] == approx([10_000] * 14)


def test_a_couple_may_keep_more_on_ssi():
    case = merged(ON_SSI, survivor={"age": 70, "sex": "female", "income": 12_000, "spending": 12_000})
    assert decide.solve(case).given["timeline"]["savings"][20] == approx(3000)


def test_no_policy_is_sold_for_cash_that_would_only_replace_ssi():
    case = merged(
        ON_SSI, household={"spending": 14_400, "essential_share": 0.95}, offers=[{"name": "A", "price": 65_000}]
    )
    assert decide.solve(merged(case, household={"ssi": 0})).plan["steps"]
    assert "SSI" not in said(merged(case, household={"ssi": 0}))
    assert decide.solve(merged(case, household={"ssi": 12_000})).plan["steps"] == []


def test_ssi_above_the_income_names_both():
    with pytest.raises(ValueError, match=r"household\.ssi.*household\.income"):
        decide.solve(merged(ON_SSI, household={"ssi": 13_000}))


def test_a_real_risk_is_not_borne_for_a_few_hundred_dollars():
    case = stored("small_policy")
    assert decide.solve(case).plan["run_out_probability"] < 0.1
    assert decide.solve(merged(case, plan={"tolerable_risk": 0})).plan["run_out_probability"] > 0.1


def test_nobody_is_told_to_wait_until_their_savings_are_down_to_pocket_money():
    assert "something for emergencies" in answer(stored("small_policy"))
    assert "down to" not in answer(stored("small_policy"))


def test_a_later_rider_comes_with_the_course_to_take_if_it_is_refused():
    assert re.search(r"may not qualify.*instead sell the policy", answer(stored("later_rider_or_sale")))


def test_a_card_at_its_limit_is_not_drawn_on():
    card = {"name": "Card", "limit": 14_000, "balance": 14_000, "rate": 0.24}
    text = answer(merged(ON_SSI, credit=[card], household={"ssi": 0, "savings": 1500}, offers=[], plan={"given": []}))
    assert "at the limit" in text
    assert "draw on" not in text


def test_a_second_bid_is_asked_for_only_where_there_is_one():
    one = stored("plan_no_heirs", policy={"accelerated_benefit": None, "accelerated_share": None})
    assert "more than one bid" in answer(one)
    assert "more than one bid" not in answer(merged(one, offers=[*one["offers"], {"name": "Z", "price": 90_000}]))


def test_a_conversion_that_is_years_away_is_not_told_as_todays_step():
    text = answer(stored("far_conversion"))
    assert text.startswith("Keep the policy for now")
    # The rider takes three quarters of 400,000 first, and so of the premium of 9,000.
    assert re.search(r"Do not convert.*yet.*\$100,000.*\$2,250 a year", text)


def test_cash_that_stays_under_the_limit_does_not_stop_ssi():
    assert "stop your SSI" not in said(stored("burial_on_ssi"))


def test_a_funeral_assignment_is_not_called_changing_nothing():
    assert "as it is" not in answer(stored("burial"))
    assert "Change nothing but the funeral assignment" in decide.solve(stored("burial")).report()


def test_a_surrender_today_is_said_to_be_final():
    assert "cannot be undone" in answer(stored("no_bid"))


def test_no_more_than_the_ssi_is_lost_when_other_income_rises():
    case = merged(ON_SSI, household={"income": [12_000, 36_000], "spending": [12_000, 36_000]})
    savings = decide.solve(merged(case, offers=[{"name": "A", "price": 40_000}])).given["timeline"]["savings"]
    assert savings[14] - savings[15] == approx(750)


def test_savings_that_already_bar_ssi_are_doubted():
    assert any("SSI allows" in text for text in decide.solve(merged(ON_SSI, household={"savings": 30_000})).warnings)


def test_a_card_that_is_cleared_today_is_not_said_to_stay_at_its_limit():
    card = {"name": "Card", "limit": 8000, "balance": 8000, "rate": 0.24}
    household = {"ssi": 0, "savings": 10_000, "income": 30_000, "spending": 42_000}
    assert "only its interest" not in answer(
        merged(ON_SSI, credit=[card], household=household, offers=[], plan={"given": []})
    )


def test_a_surrender_is_no_fallback_for_a_rider():
    assert "instead surrender" not in answer(stored("rider_beside_an_offer"))
    assert "instead sell" in answer(stored("rider_beside_an_offer"))


def test_a_far_better_offer_comes_before_a_surrender():
    text = answer(stored("reduced_beside_an_offer"))
    assert text.index("$240,000") < text.index("reduce the policy")


def test_an_agreed_sale_still_comes_with_the_warning_to_seek_offers():
    case = advice(household=ESSENTIAL, offers=[{"name": "A", "price": 200_000}])
    agreed = merged(case, plan={"given": [{"option": "A", "months": 6}]}, report={"chosen": "given"})
    assert "in place of our plan" in decide.solve(agreed).report()
    assert "Seek offers before" in decide.solve(agreed).report()
