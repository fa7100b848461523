"""The two pages that a client takes home."""

import datetime
import os
import re
from html import unescape

import pytest
from playwright.sync_api import sync_playwright

import decide
from clients import CLIENTS
from decide.commands.prompts import typed_amount
from decide.files.cells.numbers import Numbers
from printing import printed
from spellings import AMOUNTS
from support import BROWSER, QUIET_BROWSER, advice, base, fault, merged


def clients_part(case):
    page = decide.solve(case).report().partition("<h1>Appendix")[0]
    return " ".join(unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.S)).split())


@pytest.mark.skipif(BROWSER is None and not os.environ.get("CI"), reason="needs Chromium")
@pytest.mark.slow
def test_the_longest_client_fits_on_two_pages_and_the_longest_note_on_a_third():
    own = {"title": "W" * 200, "adviser": "A. Planner " * 10, "chosen": 1, "note": ("We talked. " * 9 + "\n") * 20}
    report = decide.solve(merged(CLIENTS["five policies"], report=own, plan={"steps": 2})).report()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET_BROWSER)
        for paper in ("Letter", "A4"):
            first, second, third, fourth, *_ = printed(browser, report, paper)
            assert "Questions that could change this" in first
            assert (second.startswith("How this plan holds up"), fourth.startswith("Appendix")) == (True, True)
            assert "We talked." in third


def test_the_parts_come_in_order_with_no_internals():
    own = {"adviser": "Jo", "note": "<b>Call</b> me."}
    text = clients_part(advice(insured={"age": 66, "sex": "male"}, household={"essential_share": 0.8}, report=own))
    today = datetime.date.today()
    parts = [
        "For a man of 66",
        f"{today.day} {today:%B %Y}",
        "Prepared by Jo",
        "Keep the policy for now",
        "The alternatives",
        "Questions that",
        "You live longer",
        "You spend a fifth more",
        "No buyer is there",
        "What the advice rests on",
        "the typical time is",
        "<b>Call</b> me.",
        "escrow",
        "not the disclosure that the law requires",
    ]
    assert sorted(parts, key=text.index) == parts
    assert not re.search(r"[Ee]quivalent price|\bValue\b|\w_\w|utility|What was agreed|slower", text)


def test_with_no_sale_in_view_there_is_nothing_to_know_before_one():
    assert "before a sale" not in clients_part(fault("client_loan"))


@pytest.mark.parametrize("sections", [{"tax": {"exempt": True}}, {"insured": {"state": "Texas"}}])
def test_us_rules_imply_dollars(sections):
    assert "$340,000" in " ".join(decide.solve(advice(report=None, **sections)).warnings)
    assert "340,000 EUR" in " ".join(decide.solve(advice(report={"currency": "EUR"}, **sections)).warnings)


def test_what_was_agreed_is_worked_out_and_leaves_the_advice_alone():
    result = decide.solve(advice(report={"chosen": {"option": "A", "share": "25%"}}))
    text = " ".join(result.summary().split())
    # A quarter of 340,000, and three quarters of 500,000.
    assert "sell 25% of the policy to A, which brings you $85,000. Your heirs then keep $375,000" in text
    assert "Sell 25% to A (agreed)" in text
    assert result.to_dict() == decide.solve(advice()).to_dict()
    assert "You agreed to follow the plan" in decide.solve(advice(report={"chosen": 0})).summary()


@pytest.mark.parametrize(
    ("chosen", "key"),
    [
        (9, ""),
        (-1, ""),
        ({"option": "Z"}, ".option"),
        ({"option": "A", "share": 0.2}, ".share"),
        ({"option": "A", "policy": "x"}, ".policy"),
    ],
)
def test_a_choice_that_does_not_exist_is_refused(chosen, key):
    with pytest.raises(decide.CaseError) as caught:
        decide.solve(advice(offers=[{"name": "A", "price": 340_000, "minimum_share": 0.5}], report={"chosen": chosen}))
    assert caught.value.errors[0]["field"] == f"report.chosen{key}"


@pytest.mark.parametrize("case", [advice, base])
def test_a_rider_that_pays_too_much_and_a_state_that_is_none(case):
    def warnings(share, state):
        rider = {"accelerated_benefit": case()["policy"]["benefit"] / 2, "accelerated_share": share}
        return " ".join(decide.solve(case(policy=rider, insured={"state": state})).warnings)

    assert re.search('No insurer pays that.*"ZZ" is no US state', warnings(0.2, "zz"))
    assert not re.search("No insurer pays that|no US state", warnings(0.5, "new york"))


def test_the_command_reads_amounts_as_the_page_does(monkeypatch):
    def reading(text):
        try:
            return typed_amount(text, Numbers("point"))
        except ValueError:
            return None

    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    assert {text: reading(text) for text in AMOUNTS} == AMOUNTS
