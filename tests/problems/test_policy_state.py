"""A policy's state and the rules of a month, against figures that were worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from features import followed, plain, solved, step
from support import by_name, fault, merged

TAX = {"income_rate": 0.24, "gains_rate": 0.15}
#: A loan at this rate grows by 1% a month.
ONE_A_MONTH = 1.01**12 - 1


def timeline(case, *steps):
    return followed(case, *steps)["timeline"]


def taken(case, *steps):
    """The figures of the last step."""
    return followed(case, *steps)["steps"][-1]


def taxed(case, basis, **keys):
    return merged(case, tax=TAX | {"basis": basis} | keys)


def offered(case, price):
    return merged(case, offers=[{"name": "A", "price": price, "minimum_share": 0}])


def with_policies(case, *policies):
    return {key: value for key, value in case.items() if key != "policy"} | {"policies": list(policies)}


def asked(case):
    return {question["field"]: question["text"] for question in solved(case).questions}


# Cases that once gave wrong numbers


def test_an_account_is_spent_only_once():
    case = fault("wrong_account_spent_twice")
    account, accounts = 50_000, []
    for _ in range(37):
        account -= 0.006 * (200_000 - account)
        accounts.append(account)
    assert accounts[36] == approx(12_838, abs=1)
    months = timeline(merged(case, household={"family_pays_premiums": True}), step("borrow", "needed"))
    assert (np.array(months["debt"][:37]) <= np.array(accounts) + 0.01).all()
    first_due = np.flatnonzero(months["premiums"])[0]
    assert 11 <= first_due <= 13
    assert months["debt"][first_due:37] == approx(accounts[first_due:])
    # With no family to pay, it lapses once a whole month's excess is due: only 500 is left after the essentials.
    alone = followed(case, step("borrow", "needed"))
    assert alone["lapses_in_months"] in (first_due, first_due + 1)
    assert alone["timeline"]["coverage"][36] == 0


def test_converting_does_not_make_a_paid_up_term_benefit_last():
    case = fault("wrong_convert_then_paid_up")
    for steps in ([step("paid-up")], [step("convert"), step("paid-up")]):
        given = followed(case, *steps)
        assert given["expected_estate"] == approx(28_940, abs=0.5)
        assert given["timeline"]["coverage"][23:25] == [60_000, 0]


def test_converting_does_not_make_a_retained_sum_last():
    case = fault("wrong_convert_then_deal")
    given = followed(case, step("convert"), step("B"))
    assert given["expected_estate"] == approx(89_941, abs=0.5)
    assert given["timeline"]["coverage"][35:37] == [200_000, 0]
    assert followed(case)["value"] > given["value"]
    assert solved(case, steps=2).plan["steps"] == []


def test_going_paid_up_is_taxed_on_the_loan_that_it_settles():
    case = fault("wrong_paid_up_untaxed")
    given = followed(case, step("paid-up", policy="old"))
    assert given["steps"][0]["tax"] == approx(0.24 * (150_000 - 20_000)) == 31_200
    assert given["timeline"]["debt"][0] == approx((31_200 - 15_000) * 1.03 ** (1 / 12))


def test_a_loan_that_paid_up_settled_does_not_eat_what_medicaid_counts():
    case = fault("wrong_medicaid_paid_up_loan")
    same = {**case, "policy": {"benefit": 16_000, "premium": 0, "surrender_value": 10_000}}
    months, expected = timeline(case, step("paid-up")), timeline(same)
    assert months["cash_value"] == approx([10_000] * len(months["month"]))
    assert months["shortfall"] == approx(expected["shortfall"])
    assert months["shortfall"][-1] == approx((108_000 - 26_000) / 12)  # Medicaid pays none of it


def test_a_later_price_counts_what_was_paid_into_the_account():
    case = fault("wrong_later_price_account")
    case["offers"][0]["minimum_share"] = 0
    given = followed(case, step("A", share=0.6), step("A", 121))
    assert given["timeline"]["cash_value"][120] == approx(0.4 * 287_374, abs=1)
    assert given["steps"][1]["price"] == approx(98_890, rel=1e-3)


def test_a_policy_whose_loan_was_repaid_sells_as_one_that_had_none():
    case = fault("wrong_repaid_loan")
    same = merged(case, policy={"loan": 0, "surrender_value": 70_000}, household={"savings": 40_000})
    same["offers"][0]["price"] += 60_000
    repaid, never = followed(case, step("repay"), step("A", "needed")), followed(same, step("A", "needed"))
    assert [given["steps"][-1]["price"] for given in (repaid, never)] == approx([152_297] * 2, rel=1e-4)
    assert repaid["timeline"]["estate"] == approx(never["timeline"]["estate"])


def test_the_insurers_figure_holds_where_a_list_differs():
    case = fault("wrong_two_cash_values")
    surrender = taken(case, step("surrender", "needed", share=0.6))
    assert (surrender["months"], surrender["proceeds"]) == (0, approx(3000))
    assert timeline(merged(case, household={"savings": 99_000}))["cash_value"][11:13] == [5000, 42_000]
    question = asked(case)["policy.cash_values"]
    assert "5,000" in question
    assert "40,000" in question


def test_only_a_gap_of_over_a_tenth_gets_a_question():
    for first, is_asked in ((10_900, False), (11_200, True), (8800, True)):
        assert ("policy.cash_values" in asked(plain(surrender_value=10_000, cash_values=[first]))) == is_asked


def test_for_a_couple_only_the_insureds_illness_is_slower():
    # The money lasts six years: 1 − (1 − 0.3⁶)(1 − 0.8⁶) is 26%, and with 0.3³ it is 28%.
    words = " ".join(solved(fault("wrong_two_lives")).summary().split())
    sentence = next(each for each in words.split(". ") if "either of you" in each)
    assert "26%" in sentence
    assert "28%" in sentence
    assert "51%" not in words


@pytest.mark.parametrize(("share", "tax"), [(0.5, 0), (0.7, 0.24 * 10_000)])
def test_a_partial_surrender_uses_the_basis_first(share, tax):
    surrender = taken(taxed(plain(surrender_value=100_000), 60_000), step("surrender", share=share))
    assert (surrender["tax"], surrender["proceeds"]) == approx((tax, share * 100_000 - tax))


def test_five_more_premiums_raise_the_basis_of_a_sale():
    case = offered(taxed(plain(income=39_000, benefit=600_000, premium=15_000), 20_000), 200_000)
    sale = taken(case, step("A", 60))
    assert sale["price"] > 150_000
    assert sale["tax"] == approx(0.15 * (sale["price"] - 20_000 - 75_000))


@pytest.mark.parametrize(("own", "bases"), [({}, (62_500, 37_500)), ({"tax_basis": 10_000}, (100_000, 10_000))])
def test_one_basis_is_shared_by_benefit(own, bases):
    case = with_policies(
        taxed(plain(), 100_000),
        {"name": "large", "benefit": 500_000, "premium": 0},
        {"name": "small", "benefit": 300_000, "premium": 0, **own},
    )
    case["offers"] = [
        {"name": "A", "policy": "large", "price": 200_000},
        {"name": "B", "policy": "small", "price": 120_000},
    ]
    taxes = [sale["tax"] for sale in followed(case, step("A"), step("B"))["steps"]]
    assert taxes == approx([0.15 * (200_000 - bases[0]), 0.15 * (120_000 - bases[1])])


def test_an_account_with_no_surrender_value_bars_medicaid():
    case = merged(plain(spending=60_000, account={"value": 60_000, "cost_of_insurance": 0}), medicaid={"worth": 0.8})
    months = timeline(case)
    assert (months["cash_value"][0], months["shortfall"][0]) == approx((60_000, 3000))
    assert "charge" in asked(case)["policy.surrender_value"]
    assert timeline(merged(case, policy={"surrender_value": 0}))["shortfall"][0] == approx(0.2 * 3000)


# Loans


def test_a_loan_draws_until_old_and_new_debt_are_nine_tenths_of_the_cash_value():
    case = plain(spending=84_000, cash_values=[100_000], loan=80_000, loan_rate=ONE_A_MONTH)
    months = timeline(case, step("borrow"))
    # Each month lacks 5,000. The first leaves a debt of 85,850, and so room for 4,150.
    assert months["debt"][:3] == approx([85_850, 90_900, 91_809])
    assert months["shortfall"][:3] == approx([0, 850, 5000])
    assert (months["coverage"][1], months["cash_value"][1]) == approx((109_100, 9100))


def test_the_cheapest_loan_draws_first():
    terms = {"benefit": 100_000, "premium": 0, "surrender_value": 50_000}
    dear, cheap = {"name": "dear", "loan_rate": 0.5, **terms}, {"name": "cheap", "loan_rate": ONE_A_MONTH, **terms}
    case = with_policies(plain(spending=36_000), dear, cheap)
    assert timeline(case, step("borrow", policy="dear"), step("borrow", policy="cheap"))["debt"][0] == approx(1010)


def test_what_the_debt_exceeds_the_cash_value_by_falls_due():
    months = timeline(plain(savings=50_000, cash_values=[100_000], loan=99_500, loan_rate=ONE_A_MONTH))
    assert (months["premiums"][:2], months["debt"][:2]) == (approx([495, 1000]), approx([100_000, 100_000]))


def test_with_neither_a_list_nor_an_account_an_old_loan_grows_unchecked():
    months = timeline(plain(surrender_value=500, loan=99_500, loan_rate=ONE_A_MONTH))
    assert (months["debt"][23], months["cash_value"][23], max(months["premiums"])) == approx((99_500 * 1.01**24, 0, 0))


def test_a_part_that_is_given_up_takes_its_part_of_an_old_loan():
    case = plain(savings=9000, surrender_value=500, loan=99_500, loan_rate=ONE_A_MONTH, accelerated_benefit=40_200)
    given = followed(case, step("surrender", share=0.5), step("accelerated", 6, share=0.2))
    # The quote of 40,200 is for 40% of the 100,500 that the loan leaves, so the rider pays in full, less the loan.
    assert given["steps"][1]["proceeds"] == approx(0.2 * (200_000 - 99_500 * 1.01**6))
    assert given["timeline"]["debt"][23] == approx(0.3 * 99_500 * 1.01**24)


def test_a_loan_does_not_draw_what_the_months_charges_take_from_the_account():
    account = {"value": 10_000, "cost_of_insurance": 0, "monthly_charge": 2000}
    case = plain(spending=240_000, surrender_value=10_000, loan_rate=0.05, account=account)
    assert timeline(case, step("borrow"))["debt"][0] <= 10_000 - 2000 + 0.01


def test_a_debt_that_the_cash_value_holds_comes_off_a_later_price():
    free = merged(offered(plain(cash_values=[100_000]), 140_000), investor={"discount_rate": 0.3})
    owing = merged(free, policy={"loan": 20_000, "loan_rate": ONE_A_MONTH})
    assert taken(owing, step("A", 6))["price"] == approx(taken(free, step("A", 6))["price"] - 20_000 * 1.01**6)


# Dividends and benefits


def test_a_dividend_comes_off_the_premium_and_any_excess_is_saved_untaxed():
    months = timeline(taxed(plain(savings=2400, premium=3600, dividend=[1200, 6000]), 0))
    assert months["premiums"][11:13] == approx([200, -200])
    assert (months["savings"][11], months["savings"][35]) == approx((0, 4800), abs=1e-6)


def test_a_premium_below_zero_does_not_lower_the_months_needs():
    # The same flows: a dividend of 1,200 over the premium, or 1,200 more income.
    with_dividend = plain(spending=48_000, premium=1200, dividend=2400)
    assert followed(with_dividend)["value"] == approx(followed(plain(income=25_200, spending=48_000))["value"])


def test_benefits_go_by_year_and_are_before_the_loan():
    months = timeline(plain(benefits=[200_000, 150_000, 120_000], loan=10_000))
    assert [months["coverage"][month] for month in (11, 12, 24, 60)] == [190_000, 140_000, 110_000, 110_000]


# Riders and conversion


def rider(months, **policy):
    case = plain(income=60_000, accelerated_benefit=80_000, accelerated_share=0.5, accelerated_months=months, **policy)
    outlook = {"doctor_months": 30, "course": "cancer"}
    return merged(case, insured={"age": 70, "sex": "male"}) | {"prognosis": outlook}


@pytest.mark.parametrize("month", [18, 40])
def test_a_rider_opens_when_the_outlook_less_the_months_gone_meets_its_trigger_and_stays_open(month):
    assert taken(rider(12), step("accelerated", month))["proceeds"] == approx(80_000)
    with pytest.raises(ValueError, match="month 18"):
        followed(rider(12), step("accelerated", 17))


def test_a_rider_is_an_option_today_only_if_it_is_open():
    assert "accelerated" in by_name(solved(merged(rider(30), household={"spending": 99_000})))
    assert "accelerated" not in by_name(solved(merged(rider(29), household={"spending": 99_000})))


def test_the_words_say_that_a_doctor_must_certify_the_outlook():
    case = merged(rider(12), report={"chosen": "given"})
    words = " ".join(solved(case, given=[step("accelerated", 18)]).summary().split())
    assert any("doctor" in sentence and "certif" in sentence for sentence in words.split(". "))


def test_a_rider_ends_when_converted_coverage_begins():
    case = rider(30, term_years_left=3, conversion_premium=6000, convert_by_months=12)
    assert taken(case, step("convert"), step("accelerated", 11))["proceeds"] == approx(80_000)
    with pytest.raises(ValueError, match="converted"):
        followed(case, step("convert"), step("accelerated", 12))
    # It goes on for the part that is still term.
    assert taken(case, step("convert", share=0.75), step("accelerated", 12))["proceeds"] == approx(40_000)


def test_a_part_is_converted_and_the_rest_stays_term():
    case = plain(income=48_000, premium=1200, term_years_left=2, conversion_premium=12_000, convert_by_months=12)
    given = followed(case, step("convert", share=0.25))
    assert (given["steps"][0]["converted_share"], given["steps"][0]["share"]) == (0.25, 0)
    assert [given["timeline"]["premiums"][month] for month in (11, 12, 23, 24)] == approx([100, 325, 325, 250])
    assert given["timeline"]["coverage"][23:25] == approx([200_000, 50_000])


# The basis


@pytest.mark.parametrize(("share", "income"), [(0.3, 30_000), (0.5, 40_000)])
def test_a_modified_endowment_gives_up_its_gain_first(share, income):
    case = taxed(plain(surrender_value=100_000, modified_endowment=True), 60_000)
    first, rest = followed(case, step("surrender", share=share), step("surrender", 6))["steps"]
    assert (first["tax"], rest["tax"]) == approx((0.24 * income, 0.24 * (40_000 - income)))


@pytest.mark.parametrize(
    ("is_modified", "basis", "tax"), [(False, 60_000, 0), (True, 60_000, 2400), (True, 95_000, 1200)]
)
def test_a_loan_on_a_modified_endowment_is_taxed_on_the_gain(is_modified, basis, tax):
    case = plain(cash_values=[100_000], loan_rate=ONE_A_MONTH, modified_endowment=is_modified)
    case = merged(taxed(case, basis), household={"spend_now": 7600})
    given = followed(case, step("borrow"), step("surrender", 1))
    loan, surrender = given["steps"]
    assert (loan["proceeds"], loan["tax"], given["timeline"]["debt"][0]) == approx((7600, tax, 1.01 * (7600 + tax)))
    assert surrender["tax"] == approx(0.24 * (100_000 - basis) - tax)  # the gain is taxed once


def test_the_basis_rises_with_each_premium_net_of_dividends():
    case = taxed(plain(income=27_600, premium=4800, dividend=1200, surrender_value=50_000), 10_000)
    assert taken(case, step("surrender", 30))["tax"] == approx(0.24 * (50_000 - 10_000 - 30 * 300))


@pytest.mark.parametrize("option", ["A", "accelerated"])
def test_a_sale_or_an_acceleration_uses_its_part_of_the_basis(option):
    case = offered(taxed(plain(surrender_value=60_000, accelerated_benefit=100_000), 40_000), 200_000)
    first, rest = followed(case, step(option, share=0.25), step("surrender", 6))["steps"]
    assert first["tax"] == approx(0.25 * (0.24 * 20_000 + 0.15 * 140_000))
    assert rest["tax"] == approx(0.24 * (45_000 - 30_000))


def test_a_partial_surrender_leaves_less_basis_for_the_next():
    case = taxed(plain(surrender_value=100_000), 60_000)
    assert taken(case, step("surrender", share=0.5), step("surrender", 6))["tax"] == approx(0.24 * 40_000)


def test_a_loan_that_a_surrender_settles_counts_as_cash():
    surrender = taken(taxed(plain(surrender_value=30_000, loan=70_000), 60_000), step("surrender"))
    assert (surrender["tax"], surrender["proceeds"]) == approx((9600, 20_400))


def test_tax_on_a_lapse_is_owed_and_paid_from_later_surpluses():
    case = taxed(plain(income=[24_000, 36_000], surrender_value=30_000, loan=70_000), 60_000)
    given = followed(case, step("keep-until", 6))
    months = given["timeline"]
    assert given["steps"][0]["tax"] == approx(2400)
    assert [months["debt"][month] for month in (5, 6, 11, 12, 13, 14)] == approx([70_000, 2400, 2400, 1400, 400, 0])
    assert (months["savings"][13:15], max(months["shortfall"])) == (approx([0, 600]), 0)


# Premiums that cannot be paid


def essentials(case, share=0.8):
    return merged(case, household={"essential_share": share})


@pytest.mark.parametrize(("premium", "is_paid"), [(400, True), (401, False)])
def test_essentials_come_before_a_large_premium(premium, is_paid):
    case = plain(premium=12 * premium)  # essentials take 1,600 of the month's 2,000
    months = timeline(essentials(case))
    expected = (premium, premium, 200_000) if is_paid else (0, 0, 0)
    assert (months["premiums"][0], months["shortfall"][0], months["coverage"][0]) == approx(expected)
    assert timeline(case)["coverage"][-1] == 200_000  # without the key, the premium comes first


@pytest.mark.parametrize(("income", "premium", "is_paid"), [(1000, 100, True), (1000, 101, False), (90, 100, False)])
def test_up_to_a_twentieth_of_the_spending_is_found_from_what_there_is(income, premium, is_paid):
    months = timeline(essentials(plain(income=12 * income, premium=12 * premium)))
    assert (months["coverage"][-1], months["shortfall"][0]) == approx(
        (200_000 * is_paid, 2000 - income + premium * is_paid)
    )


def test_the_family_pays_only_if_the_case_says_so():
    case = essentials(plain(premium=36_000))
    months = timeline(merged(case, household={"family_pays_premiums": True}))
    assert (months["coverage"][-1], months["shortfall"][0], timeline(case)["coverage"][0]) == approx((200_000, 3000, 0))


def test_the_cheaper_policy_is_paid_for_first():
    dear, cheap = {"name": "a", "benefit": 50_000, "premium": 3600}, {"name": "b", "benefit": 90_000, "premium": 3600}
    assert timeline(with_policies(essentials(plain()), dear, cheap))["coverage"][0] == 90_000


def test_a_policy_that_cannot_be_paid_for_is_surrendered_for_its_cash_less_debt_and_tax():
    case = taxed(essentials(plain(savings=2000, premium=12_000, surrender_value=30_000, loan=20_000)), 8000)
    given = followed(case)
    months = given["timeline"]
    assert (given["lapses_in_months"], months["coverage"][1:3], months["debt"][2]) == (2, [180_000, 0], 0)
    assert months["savings"][2] == approx(30_000 - 0.24 * (50_000 - 8000 - 2 * 1000))


def on_medicaid(**policy):
    case = plain(savings=1000, spending=84_000, premium=4800, surrender_value=8000, **policy)
    return merged(case, medicaid={"asset_limit": 2000, "funeral_allowance": 10_000, "worth": 0.8})


def test_on_medicaid_premiums_come_from_the_savings_and_then_the_policy_goes_paid_up():
    months = timeline(on_medicaid(paid_up_benefit=15_000))
    assert (months["savings"][:4], months["premiums"][:4]) == (approx([600, 200, 200, 200]), approx([400, 400, 0, 0]))
    assert (months["coverage"][1:3], months["coverage"][-1]) == ([200_000, 15_000], 15_000)
    assert (months["cash_value"][2], months["shortfall"][2]) == approx((8000, 0.2 * 5000))


@pytest.mark.parametrize("policy", [{}, {"paid_up_benefit": 15_000, "loan": 1000}])
def test_on_medicaid_with_no_quote_or_with_a_debt_it_is_surrendered(policy):
    months = timeline(on_medicaid(**policy))
    assert (months["coverage"][2], months["cash_value"][2]) == (0, 0)
    assert months["savings"][2] == approx(200 + 8000 - 5000)


def test_off_medicaid_it_is_surrendered_though_paid_up_was_quoted():
    months = timeline(essentials(plain(premium=12_000, surrender_value=8000, paid_up_benefit=15_000)))
    assert (months["coverage"][0], months["savings"][0]) == (0, approx(8000))


def test_on_medicaid_a_single_person_finds_no_twentieth():
    case = merged(on_medicaid(), household={"savings": 0}, policy={"premium": 120})
    assert timeline(case)["coverage"][0] == 0


def with_an_account(value, income):
    account = {"value": value, "cost_of_insurance": 0, "monthly_charge": 500}
    return essentials(plain(income=income, premium=12_000, surrender_value=value, account=account))


def test_an_accounts_premium_is_skipped_each_month_afresh():
    months = timeline(with_an_account(10_000, income=[24_000, 36_000]))
    assert (months["premiums"][11:13], months["cash_value"][11:13]) == (approx([0, 1000]), approx([4000, 4500]))
    assert months["coverage"][-1] == 200_000


def test_an_account_lapses_when_it_cannot_bear_its_charges():
    given = followed(with_an_account(2200, income=24_000))
    assert (given["lapses_in_months"], given["timeline"]["coverage"][3:5]) == (4, [200_000, 0])


# What is owed


def test_what_cannot_be_paid_of_a_sum_is_owed_at_the_savings_rate_and_premiums_come_first():
    case = plain(savings=5000, income=[24_000, 60_000], premium=[1200, 0])
    months = timeline(merged(case, household={"spend_now": 20_000, "savings_rate": ONE_A_MONTH}))
    assert (months["premiums"][0], months["shortfall"][0], months["savings"][0]) == approx((100, 0, 0))
    assert months["debt"][11:13] == approx([15_100 * 1.01**12, (15_100 * 1.01**12 - 3000) * 1.01])
    assert months["estate"][0] == approx(200_000 - 15_100 * 1.01)


def test_an_estate_goes_below_zero_and_is_valued_in_a_straight_line_below_a_years_needs():
    def owing(sum_owed):
        case = merged(plain(), household={"spend_now": sum_owed}, preference={"model": "expected-utility"})
        return followed(case, step("surrender"))

    assert (owing(48_000)["timeline"]["estate"][0], owing(48_000)["expected_estate"]) == approx((-48_000, -48_000))
    at_the_end = owing(24_000)["value"]
    assert at_the_end < 0
    assert (owing(48_000)["value"], owing(72_000)["value"]) == approx((2 * at_the_end, 3 * at_the_end))
