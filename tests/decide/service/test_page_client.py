# ruff: noqa: F811 - the fixtures are imported
"""The page never changes the client, lets no slip become advice, and shows no key of a case."""

import json
import random
import re
import tomllib

import pytest
from paging import (  # noqa: F401
    browser,
    enter,
    fault_at,
    field,
    keys_on,
    needs_a_browser,
    page,
    press,
    reload,
    reopen,
    saved,
    server,
    settled,
    unfold,
    without_pauses,
)
from playwright.sync_api import expect

from decide.kinds import examples
from support import ROOT, advice

pytestmark = needs_a_browser
slow = pytest.mark.slow


def add_policy(page):
    press(page, "Add a policy")
    enter(page, {"Death benefit": "400,000", "Premium a year": "900"})


def test_an_offer_waits_for_a_policy_and_undo_gives_it_back(page, tmp_path):
    add_policy(page)
    press(page, "Remove policy 1")
    add_policy(page)  # it takes the name of the one that was removed
    settled(page, "failed")
    expect(field(page, "For the policy")).to_have_value("")
    enter(page, {"Name of the policy": "new"})
    press(page, "Undo")
    field(page, "Name of the policy").first.fill("renamed")
    case = saved(page, tmp_path)
    assert (case["offers"][0]["policy"], case["policies"][0]["benefit"]) == ("renamed", 500_000)


@slow
def test_an_unfinished_outlook_outlasts_a_reload_and_a_file(page, tmp_path):
    enter(page, {"Outlook": "life_expectancy_months"})
    reload(page, "failed")
    reopen(page, saved(page, tmp_path), "failed")
    expect(field(page, "Outlook")).to_have_value("life_expectancy_months")
    enter(page, {"Life expectancy in months": "24 months", "Mean or median": "mean"})
    assert saved(page, tmp_path)["prognosis"]["life_expectancy_months"] == 24
    enter(page, {"Outlook": "illness", "Stage": "4"})
    reload(page, "failed")
    enter(page, {"Cancer": "lung", "Stage": "3"})
    assert saved(page, tmp_path)["prognosis"] == {"illness": "lung", "stage": 3}


@slow
def test_nothing_of_one_client_is_shown_with_another_and_each_comes_back(page):
    enter(page, {"Buyer": "Harbor"})
    page.get_by_text("Four attitudes").click()
    page.get_by_text("Room to negotiate").click()
    expect(page.locator("#negotiation")).to_contain_text("Harbor")
    expect(page.locator("#models")).to_contain_text("today")
    assert ("regret" in page.inner_text("#models"), "Nash" in page.inner_text("#negotiation")) == (False, False)
    reopen(page, advice())
    assert "Harbor" not in page.content()
    press(page, "New client")
    assert "340,000" not in page.text_content("#results")
    enter(page, {"Name": "Next"})
    press(page, "Undo")
    press(page, "Redo")
    expect(field(page, "Name")).to_have_value("Next")
    press(page, "Undo")
    press(page, "Undo")
    expect(field(page, "Buyer")).to_have_value("Harbor")


@slow
def test_what_was_agreed_stays_while_it_is_possible(page):
    reopen(page, advice())
    page.get_by_role("slider").fill("33")
    press(page, "Agree on this share")
    reload(page)
    expect(page.get_by_role("slider")).to_have_value("33")
    enter(page, {"Buyer": "Harbor", "Least share to sell": "50"})
    expect(page.locator("#agreed-fault")).to_contain_text("not possible")
    enter(page, {"Least share to sell": "5", "Price": "300,000"})
    expect(page.locator("#agreed")).to_contain_text("33% of the policy to Harbor, which brings you $99,000")


@slow
def test_a_plan_of_ones_own_can_be_agreed_on(page, tmp_path):
    page.get_by_text("Try a plan of your own").click()
    press(page, "Add a step")
    field(page, "What to do").select_option(page.locator("#steps option", has_text="to A").first.get_attribute("value"))
    enter(page, {"When": "month", "Months from now": "1"})
    expect(page.locator("#own-fault")).to_contain_text("Step 1")
    settled(page)
    enter(page, {"When": "today"})
    press(page, "Agree on your plan")
    enter(page, {"Buyer": "Harbor"})
    expect(page.locator("#agreed")).to_contain_text("Harbor")
    enter(page, {"When": "needed"})
    expect(page.locator("#own-figures table")).to_be_visible()
    assert saved(page, tmp_path)["plan"]["given"] == [{"option": "Harbor", "move": "sale", "when": "today"}]


@slow
def test_a_question_is_answered_where_it_stands_and_stays_away(page, tmp_path):
    asked = page.locator("#questions li")
    asked.filter(has_text="accelerated").get_by_role("button", name="Dismiss").click()
    settled(page)
    asked.filter(has_text="own a home").get_by_role("button", name="Yes").click()
    page.keyboard.type("300,000", delay=300)
    expect(page.locator("#questions").get_by_label("Value of the home")).to_have_value("300,000")
    press(page, "Done")
    add_policy(page)
    press(page, "Remove policy 2")
    settled(page)
    expect(asked.filter(has_text="accelerated")).to_have_count(0)
    assert saved(page, tmp_path)["home"] == {"value": 300_000}
    reopen(page, advice(offers=[{"name": "A", "cash": 499_000}]))
    asked.filter(has_text="firm").get_by_role("button", name="Correct the offer").click()
    expect(field(page, "Cash as quoted")).to_be_focused()


def test_an_amount_may_be_a_months_and_the_budget_is_said_back(page, tmp_path):
    enter(page, {"Spending a year": "7,500/mo", "Period of premium": "month", "Premium a month": "200.10"})
    enter(page, {"Savings": "60,000"})
    expect(page.locator("form")).to_contain_text("You spend $5,500 a month more than comes in")
    expect(field(page, "Spending a month")).to_have_value("7,500")
    case = saved(page, tmp_path)
    assert (case["household"]["spending"], case["policy"]["premium"]) == (90_000, 2401.2)


@slow
@pytest.mark.parametrize(
    "typed",
    [
        {"Surrender value": "600,000"},
        {"Cash values by year": "600,000; 700,000"},
        {"Price": "180"},
        {"Value of the account": "50,000", "Cost of insurance": "350"},
        {"Years of coverage left": "5", "Premium if converted a year": "0"},
        {"Spending a year": "100,000,120,000"},
    ],
    ids=lambda typed: [*typed][-1],
)
def test_an_unlikely_amount_gets_a_doubt_at_its_field(page, typed):
    enter(page, typed)
    settled(page)
    assert (fault_at(page, [*typed][-1], "doubt").inner_text() != "", keys_on(page)) == (True, [])


@slow
def test_a_spouse_is_a_survivor_and_a_mix_of_policies_is_refused(page, tmp_path):
    enter(page, {"Is there a spouse?": "spouse", "Spouse’s age": "60", "Spouse’s sex": "female"})
    enter(page, {"Survivor’s income a year": "2,000 a month", "Survivor’s spending a year": "50k"})
    case = saved(page, tmp_path)
    assert case["survivor"] == {"age": 60, "sex": "female", "income": 24_000, "spending": 50_000}
    assert "partner" not in case
    add_policy(page)
    field(page, "The policy pays at the second of two deaths").last.check()
    expect(fault_at(page, "The policy pays at the second of two deaths")).to_contain_text("cannot be planned together")


@slow
def test_messages_have_the_label_and_what_was_typed(page):
    enter(page, {"Spending that cannot be cut": "300", "Adviser’s note": "x" * 2001})
    expect(fault_at(page, "Spending that cannot be cut")).to_contain_text("is 300")
    expect(fault_at(page, "Adviser’s note")).to_contain_text("shorten it to 2,000 characters")
    for _ in range(5):
        press(page, "Add a policy")
    expect(page.get_by_role("alert")).to_contain_text("at most 5 policies")
    expect(page.get_by_role("status")).to_contain_text("“Death benefit” (second), “Premium a year” (second)")


@slow
def test_a_taxed_sale_shows_its_tax_and_a_name_keeps_its_article(page):
    reopen(page, advice(tax={"income_rate": 0.22, "gains_rate": 0.15}))
    expect(page.locator("#options")).to_contain_text("Commission")
    add_policy(page)
    field(page, "Name of the policy").first.fill("The Hartford")
    settled(page)
    assert "the The" not in page.inner_text("#results")


@slow
def test_it_tries_again_by_itself_and_shows_its_work(page):
    page.route("**/page/answer", lambda route: route.abort("connectionrefused"))
    enter(page, {"Savings": "61,000"})
    expect(page.get_by_role("status")).to_contain_text("does not answer")
    page.unroute("**/page/answer")
    expect(page.locator("#answer")).to_contain_text("Keep")
    held = []
    page.route("**/page/report", lambda route: held.append(route))
    page.dblclick("#report")
    expect(page.locator("#report")).to_have_text("Writing the report…")
    page.wait_for_timeout(300)
    assert len(held) == 1
    held[0].fulfill(json={"page": ""})


def test_an_illustration_counts_only_once_it_was_seen(page, tmp_path):
    page.get_by_label("A file with the illustration").set_input_files(ROOT / "tests/faults/illustration.csv")
    enter(page, {"Basis of the illustration": "guaranteed"})
    assert "illustration" not in saved(page, tmp_path)["policy"]
    press(page, "Use this illustration")
    policy = saved(page, tmp_path)["policy"]
    assert ("premium" in policy, policy["illustration"]["basis"]) == (False, "guaranteed")
    expect(fault_at(page, "Death benefit")).to_contain_text("400,000")
    enter(page, {"Death benefit": ""})
    settled(page)
    assert keys_on(page) == []
    press(page, "Stop using this illustration")
    enter(page, {"In-force illustration": "<b>a letter</b>"})
    expect(page.locator(".reading .error")).not_to_be_empty()
    assert (saved(page, tmp_path)["policy"]["premium"], keys_on(page)) == (2400, [])


@slow
def test_another_basis_is_shown_before_it_counts(page, tmp_path):
    def basis():
        return saved(page, tmp_path)["policy"]["illustration"]["basis"]

    case = advice() | {"policy": {"illustration": {"text": (ROOT / "tests/faults/illustration.csv").read_text()}}}
    reopen(page, case)
    reading, use = page.get_by_label("What was read"), page.get_by_role("button", name="Use this basis")
    expect(reading).to_contain_text("62,833")
    enter(page, {"Basis of the illustration": "guaranteed"})
    reload(page)
    expect(use).to_be_visible()
    expect(reading).to_contain_text("guaranteed")
    expect(reading).not_to_contain_text("62,833")
    expect(page.locator(".reading .said")).to_contain_text("still on the current basis")
    assert basis() == "current"
    use.click()
    settled(page)
    assert basis() == "guaranteed"
    enter(page, {"Basis of the illustration": "current"})
    expect(use).to_be_visible()
    enter(page, {"Basis of the illustration": "guaranteed"})
    expect(page.locator(".reading .said")).to_contain_text("It gives")
    assert basis() == "guaranteed"


def tax_bases(page, folder):
    case = saved(page, folder)
    return case.get("tax", {}).get("basis"), [each.get("tax_basis") for each in case["policies"]]


def test_a_second_policy_takes_none_of_the_firsts_tax_basis(page, tmp_path):
    reopen(page, advice(tax={"basis": 90_000.125, "income_rate": 0.22}))
    press(page, "Add a policy")
    expect(field(page, "Premiums paid on this policy").first).to_be_visible()
    enter(page, {"Death benefit": "400,000", "Premium a year": "900"})
    settled(page)
    assert tax_bases(page, tmp_path) == (None, [90_000.125, None])
    press(page, "Remove policy 2")
    enter(page, {"Premiums paid on this policy": "", "Premiums paid so far": "70,000"})
    press(page, "Undo")
    assert tax_bases(page, tmp_path) == (None, [70_000, None])


@slow
def test_a_tax_basis_that_a_file_shares_stays_shared(page, tmp_path):
    case = advice(tax={"basis": 90_000, "income_rate": 0.22}, offers=[])
    policy = case.pop("policy")
    reopen(page, case | {"policies": [policy | {"name": name} for name in "AB"]})
    assert tax_bases(page, tmp_path) == (90_000, [None, None])
    press(page, "Remove policy 2")
    add_policy(page)
    assert tax_bases(page, tmp_path) == (None, [90_000, None])
    press(page, "Undo")
    assert tax_bases(page, tmp_path) == (90_000, [None, None, None])


@slow
@pytest.mark.parametrize("name", ["wrong_account_spent_twice.toml", "words_rise.json"])
def test_an_account_needs_no_premium(page, tmp_path, name):
    reopen(page, ROOT / "tests/faults" / name)
    case = saved(page, tmp_path)
    assert "premium" not in (case.get("policy") or case["policies"][0])
    unfold(page)
    for label in ("Value of the account", "Cost of insurance"):
        field(page, label).first.fill("")
    expect(page.get_by_role("status")).to_contain_text("Fill in “Premium a year”")


@slow
def test_a_least_premium_of_one_month_is_not_called_a_years(page):
    # At about 1,000 a month the account pays for 11 months, so the first year has one month's premium.
    account = {"value": 11_000, "cost_of_insurance": 5.0, "credited_rate": 0}
    reopen(page, advice(offers=[]) | {"policy": {"benefit": 200_000, "account": account}})
    said = re.search(r"The least that keeps the policy in force is [^.]*", page.text_content("#results"))[0]
    assert re.search(r"nothing for 11 months, and then \$1[12],\d{3} in the year that follows$", said), said
    assert "in that year" not in page.text_content("#results")


@slow
def test_earlier_cases_and_the_examples_open_whole(page, tmp_path):
    stored = [json.loads((ROOT / "tests/stored/1" / name).read_text()) for name in ("page.json", "meeting.json")]
    for case in [*stored, *(tomllib.loads(examples()[name]) for name in ("advice-family", "medicaid"))]:
        reopen(page, case)
        assert saved(page, tmp_path) == case
        page.evaluate("(text) => sessionStorage.setItem('client', text)", json.dumps(case))
        reload(page)
        assert saved(page, tmp_path) == case


@slow
def test_random_edits_keep_the_form_the_case_and_the_answer_together(page):
    """A plain model of the client is kept beside the page. The reply echoes the case, so the answer shows its case."""
    empty = {key: [] for key in ("warnings", "notes", "tables", "doubts", "questions", "agreed", "choices", "moves")}
    page.route("**/page/answer", lambda route: route.fulfill(
        json=empty | {"answer": [route.request.post_data.encode().hex()], "sliders": []}))  # fmt: skip
    rng, policies = random.Random(34), [{"benefit": 500_000}]
    offers = [{"price": 340_000, "for": policies[0]}]
    without_pauses(page)
    for turn in range(1, 301):
        act = rng.choice(["policy", "offer", "drop policy", "drop offer", "rename", "benefit", "assign", "reload"])
        at, offer = rng.randrange(len(policies)), rng.randrange(len(offers)) if offers else None
        if act == "policy" and len(policies) < 4:
            add_policy(page)
            policies.append({"benefit": 400_000 + turn})
            enter(page, {"Death benefit": str(400_000 + turn)})
        elif act == "offer" and len(offers) < 3:
            press(page, "Add an offer")
            offers.append({"price": 100_000 + turn, "for": policies[0] if len(policies) == 1 else None})
            enter(page, {"Price": str(100_000 + turn)})
        elif act == "drop policy" and len(policies) > 1:
            press(page, f"Remove policy {at + 1}")
            press(page, "Undo") if rng.random() < 0.4 else policies.pop(at)
        elif act == "drop offer" and offers:
            press(page, f"Remove offer {offer + 1}")
            offers.pop(offer)
        elif act == "rename" and len(policies) > 1:
            field(page, "Name of the policy").nth(at).fill(f"name {turn}")
        elif act == "benefit":
            policies[at]["benefit"] = 600_000 + turn
            field(page, "Death benefit").nth(at).fill(str(600_000 + turn))
        elif act == "assign" and offers and len(policies) > 1:
            field(page, "For the policy").nth(offer).select_option(index=at + 1)
            offers[offer]["for"] = policies[at]
        elif act == "reload":
            page.reload()
        places = [policies.index(each["for"]) + 1 if each["for"] in policies else 0 for each in offers]
        settled(page, "ready" if all(places) else "failed")
        assert field(page, "For the policy").evaluate_all("(all) => all.map((each) => each.selectedIndex)") == places
        shown = field(page, "Death benefit").evaluate_all("(all) => all.map((each) => +each.value.replace(',', ''))")
        assert shown == [each["benefit"] for each in policies]
        if not all(places):
            assert page.text_content("#answer") == ""
            continue
        case = json.loads(bytes.fromhex(page.text_content("#answer")))
        sent = {each.get("name"): each["benefit"] for each in case.get("policies") or [case["policy"]]}
        assert [*sent.values()] == shown
        bids = [(each["price"], sent[each.get("policy")]) for each in case.get("offers", [])]
        assert bids == [(each["price"], each["for"]["benefit"]) for each in offers]


@slow
def test_no_key_is_shown_whatever_is_wrong(page):
    rng, found = random.Random(34), set()
    without_pauses(page)
    for name in ("advice-family", "several-policies", "universal-life", "medicaid"):
        reopen(page, tomllib.loads(examples()[name]))
        unfold(page)
        inputs = page.locator("form input[type=text]:visible").all()
        for target in rng.sample(inputs, 15):
            before = target.input_value()
            target.fill(rng.choice(["-5", "0", "300", "7", "9,000,000", "soon", ""]))
            settled(page, None)
            found |= set(keys_on(page))
            target.fill(before)
    reopen(page, advice(policy={"lone_rate": 1, "issue_age": -1}, odd={"some_key": 2}), "failed")
    assert found | set(keys_on(page)) == set()


@slow
@pytest.mark.parametrize("width", [375, 1360])
def test_axe_finds_nothing(page, width):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    page.set_viewport_size({"width": width, "height": 900})
    reopen(page, tomllib.loads(examples()["advice-family"]))
    page.get_by_text("Try a plan of your own").click()
    press(page, "Add a step")
    for typed, state in (({"Price": "180"}, "ready"), ({"Savings": "x", "Age": ""}, "failed")):
        enter(page, typed)
        settled(page, state)
        results = axe.run(page)
        assert results.violations_count == 0, results.generate_report()
