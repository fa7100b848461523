# ruff: noqa: F811 - the fixtures are imported
import datetime
import io
import json
import math
import re
import tomllib

import pytest
from paging import browser, downloaded, field, needs_a_browser, page, reopen, saved, server, settled  # noqa: F401
from playwright.sync_api import expect
from pypdf import PdfReader

import decide
from clients import CLIENTS
from decide.kinds import examples
from printing import printed
from serving import served
from spellings import AMOUNTS, OTHERS
from support import advice, base

pytestmark = needs_a_browser


def without_images(report):
    return re.sub(r'base64,[^"]*', "", report)


@pytest.mark.slow
def test_one_whole_case(page, run, tmp_path):
    page.unroute("**/page/charts")
    expect(page.locator("#answer")).to_contain_text("Keep the policy for now")
    field(page, "Age").fill("71")
    field(page, "Outlook").select_option(label="An underwriter's life expectancy")
    field(page, "Life expectancy in months").fill("30")
    expect(page.get_by_role("status")).to_have_text("Fill in “Mean or median”, and the advice will follow.")
    field(page, "Mean or median").select_option("median")
    expect(field(page, "Life table")).to_have_value("soa:3265")
    field(page, "Sex").select_option("female")
    field(page, "Savings").fill("$45,000")

    field(page, "Death benefit").fill("-5")
    expect(field(page, "Death benefit")).to_have_accessible_description("“Death benefit” is -5; give a number above 0")
    expect(page.locator("#answer")).to_be_hidden()
    field(page, "Death benefit").fill("450k")
    field(page, "Premium a year").fill("")
    expect(page.get_by_role("status")).to_have_text("Fill in “Premium a year”, and the advice will follow.")
    field(page, "Premium a year").fill("2400")
    settled(page)
    expect(page.locator("[aria-invalid]")).to_have_count(0)

    page.get_by_role("button", name="Add an offer").click()
    page.keyboard.type("<b>A</b>")
    expect(page.get_by_role("status")).to_contain_text("Fill in “Price” (<b>A</b>)")
    page.keyboard.press("Tab")
    page.keyboard.type("360,000")
    expect(page.locator("#options")).to_contain_text("to <b>A</b>")
    for part, words in (("Four attitudes", "Minds losses most"), ("Room to negotiate", "<b>A</b>")):
        page.get_by_text(part).click()
        expect(page.locator("#results")).to_contain_text(words)
    page.get_by_text("Every deal that both sides").click()
    expect(page.locator("#results img")).to_have_count(3)
    assert "A" not in page.locator("b").all_inner_texts()

    entered = advice(
        insured={"age": 71, "sex": "female", "discount_rate": "3%"},
        policy={"benefit": 450_000},
        household={"savings": 45_000, "essential_share": "80%"},
        offers=[{"name": "A", "price": 340_000}, {"name": "<b>A</b>", "price": 360_000}],
    ) | {"prognosis": {"life_expectancy_months": 30, "statistic": "median", "table": "soa:3266"}}
    assert saved(page, tmp_path) == entered
    shown = page.locator("#answer .answer").inner_text().split()
    assert " ".join(shown) in " ".join(run("solve", "saved.json").out.split())

    page.get_by_role("button", name="New client").click()
    settled(page, "failed")
    reopen(page, tmp_path / "saved.json")
    assert page.locator("#answer .answer").inner_text().split() == shown
    report = downloaded(page, "Download the report", tmp_path / "report.html").read_text("utf-8")
    assert ("to &lt;b&gt;A&lt;/b&gt;" in report, "<b>A" in report) == (True, False)


@pytest.mark.slow
def test_the_slider_by_keyboard(page, tmp_path):
    (tmp_path / "case").write_text(json.dumps(advice()))
    reopen(page, tmp_path / "case")
    slider = page.get_by_role("slider")
    slider.press("End")
    assert page.locator("dd").all_inner_texts()[:2] == ["$340,000", "$0"]
    slider.press("Home")
    assert page.locator("dd").all_inner_texts() == ["$0", "$500,000", "8 months", "54% (74%)"]
    for _ in range(10):
        slider.press("ArrowRight")
    # 94,000 at 7,180 a month, with 3% interest, covers 13 months.
    assert page.locator("dd").all_inner_texts()[:3] == ["$34,000", "$450,000", "13 months"]
    page.get_by_role("button", name="Agree on this share").click()
    expect(page.locator("#agreed")).to_contain_text("sell 10% of the policy to A, which brings you $34,000")
    assert saved(page, tmp_path)["report"]["chosen"] == {"option": "A", "share": 0.1}


@pytest.mark.slow
def test_a_meeting_from_a_blank_form_to_the_printed_report(page, browser, tmp_path):
    assert 10 <= page.locator("form :is(input, select):visible").count() <= 17
    page.get_by_role("button", name="New client").click()
    expect(page.get_by_role("status")).to_contain_text("Fill in “Months to live”")
    typed = {"Name": "Ann <i>Lee</i>", "Age": "70", "Months to live": "1 to 2 years", "Death benefit": "300k"}
    typed |= {"Premium a year": "4,000", "Savings": "20,000", "Income a year": "30k", "Spending a year": "60000 80000"}
    for label, text in typed.items():
        field(page, label).fill(text)
    field(page, "Sex").select_option("female")
    field(page, "Illness").select_option("cancer")
    page.get_by_role("button", name="Add an offer").click()
    field(page, "Price").fill("190,000")
    page.get_by_role("button", name="Add a policy").click()
    field(page, "Name of the policy").first.fill("old")
    field(page, "Death benefit").last.fill("100,000")
    field(page, "Premium a year").last.fill("900")
    settled(page)

    asked = page.locator("#questions li")
    asked.filter(has_text="second policy have an accelerated").get_by_role("button", name="Yes").click()
    page.keyboard.type("45,000")
    settled(page)
    page.get_by_role("button", name="Done").click()
    expect(asked.filter(has_text="second policy have an accelerated")).to_have_count(0)
    asked.filter(has_text="old policy have an accelerated").get_by_role("button", name="Dismiss").click()
    expect(asked.filter(has_text="have an accelerated")).to_have_count(0)
    before = saved(page, tmp_path)
    assert before["policies"][1] == {"name": "second", "benefit": 1e5, "premium": 900, "accelerated_benefit": 45_000}
    assert (before["offers"], before["prognosis"]["doctor_months"]) == ([{"price": 190_000, "policy": "old"}], [12, 24])

    page.reload()
    settled(page)
    assert saved(page, tmp_path) == before
    assert page.evaluate("() => [localStorage.length, document.cookie, location.hash]") == [0, "", ""]
    field(page, "What was agreed").select_option(index=2)
    expect(page.locator("#agreed")).to_contain_text("in place of the plan")
    page.get_by_role("button", name="Write a note").click()
    page.keyboard.type("We meet again in <u>May</u>.")
    agreed = page.inner_text("#agreed")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the case").click()
    assert download.value.suggested_filename == f"Ann-i-Lee-i-{datetime.date.today()}.json"
    download.value.save_as(tmp_path / "ann.json")

    page.get_by_role("button", name="New client").click()
    page.reload()
    settled(page, "failed")
    assert "Ann" not in page.evaluate("() => JSON.stringify(sessionStorage)")
    reopen(page, tmp_path / "ann.json")
    assert page.inner_text("#agreed") == agreed
    report = downloaded(page, "Download the report", tmp_path / "report.html").read_text("utf-8")
    first, second, appendix, *_ = printed(browser, report, "Letter")
    assert "Ann <i>Lee</i>" in first
    assert ("We meet again in <u>May</u>." in second, appendix.startswith("Appendix")) == (True, True)
    assert without_images(report) == without_images(decide.solve(tmp_path / "ann.json").report())


@pytest.mark.slow
def test_a_long_note_never_shrinks_the_reports_body_type_below_ten_points(page, browser, tmp_path):
    note = ("We went through the offer with the family. " * 50)[:1991] + " The end."
    page.get_by_role("button", name="Write a note").click()
    field(page, "Adviser’s note").fill(note)
    settled(page)
    sheet = browser.new_page()
    sheet.set_content(downloaded(page, "Download the report", tmp_path / "report.html").read_text("utf-8"))
    papers = [PdfReader(io.BytesIO(sheet.pdf(format=paper))).pages for paper in ("Letter", "A4")]
    sheet.close()
    points = []

    def measure(text, matrix, text_matrix, _font, size):
        if text.strip():
            points.append((round(size * math.hypot(*matrix[2:4]) * math.hypot(*text_matrix[2:4]), 1), text))

    for pages in papers:
        appendix = next(at for at, each in enumerate(pages) if each.extract_text().startswith("Appendix"))
        text = " ".join(each.extract_text(visitor_text=measure) for each in pages[:appendix])
        assert "The end." in " ".join(text.split())
    assert min(size for size, text in points if "with the family" in text) >= 10
    # Tables and small print are set at 0.92 and 0.85 of their page's type, whatever the note.
    assert min(points)[0] >= 0.85 * 10, min(points)


@pytest.mark.slow
def test_a_slip_is_still_a_question_after_a_reload_and_no_number_to_the_command(page, run, tmp_path):
    field(page, "Savings").fill("60.000")
    page.reload()
    expect(field(page, "Savings")).to_have_accessible_description(
        "Is that point for thousands? Use a comma, or no mark."
    )
    saved(page, tmp_path)
    assert "household.savings" in run("solve", "saved.json").err


@pytest.mark.slow
def test_an_offer_does_not_pass_to_another_policy_when_its_own_is_removed(page):
    page.get_by_role("button", name="Add a policy").click()
    field(page, "Death benefit").last.fill("400,000")
    field(page, "Premium a year").last.fill("900")
    page.get_by_role("button", name="Remove policy 1").click()
    expect(field(page, "For the policy")).to_have_attribute("aria-invalid", "true")


@pytest.mark.slow
def test_every_client_has_fields_for_all_that_they_need(page, tmp_path):
    for case in CLIENTS.values():
        (tmp_path / "case").write_text(json.dumps(case))
        reopen(page, tmp_path / "case")
        expect(field(page, "Name")).to_have_value(case["report"]["title"])
        assert (saved(page, tmp_path), page.locator("[name$=kept]").count()) == (case, 0)


def test_a_late_reply_never_replaces_a_newer_one(page):
    # The first reply is held back, in a way that no abort can reach.
    page.evaluate("""() => {
        const real = window.fetch;
        window.fetch = async (url, { body }) => {
            window.fetch = real;
            const reply = await real(url, { method: "POST", body });
            await new Promise((resolve) => (window.release = resolve));
            return reply;
        };
    }""")
    field(page, "Buyer").fill("Earlier")
    page.wait_for_function("() => window.release !== undefined")
    field(page, "Buyer").fill("Later")
    expect(page.locator("#options")).to_contain_text("to Later")
    page.evaluate("async () => { release(); await new Promise((resolve) => setTimeout(resolve, 300)); }")
    assert "Earlier" not in page.inner_text("#results")


@pytest.mark.slow
def test_an_opened_case_keeps_what_the_form_has_no_field_for(page, tmp_path):
    odd = advice(
        "prospect",
        preference={"gamma": 0.5, "weighting": "prelec"},
        insured={"age": 60, "sex": "F"},
        household={"income": [1234.5678, 0], "family_pays_premiums": False},
        partner={"prognosis": {"yearly_survival": [0.5]}},
        offers=[{"name": 7, "cash": 200_000, "retained_benefit": 1e5, "commission": 0.07}],
    ) | {"prognosis": {"table": {"source": "soa:3266"}, "multiplier": 30}}
    universal = examples()["universal-life"]
    for text, case in ((json.dumps(odd), odd), (universal, tomllib.loads(universal))):
        (tmp_path / "case").write_text(text, encoding="utf-8-sig")
        reopen(page, tmp_path / "case")
        assert saved(page, tmp_path) == case


@pytest.mark.slow
def test_a_file_that_is_no_advice_case_leaves_the_form_alone(page, tmp_path):
    for text, words in ((json.dumps(base()), "is resale"), ("a letter", "not valid")):
        (tmp_path / "case").write_text(text)
        page.set_input_files("#file", tmp_path / "case")
        expect(page.get_by_role("alert")).to_contain_text(words)
    assert saved(page, tmp_path) == tomllib.loads(examples()["advice"])


@pytest.mark.slow
def test_a_fault_of_an_opened_case_shows_at_its_field(page, tmp_path):
    (tmp_path / "case").write_text(json.dumps(advice(policy={"lone": 1}, prognosis={"yearly_survival": [0.4, 7]})))
    reopen(page, tmp_path / "case", "failed")
    expect(field(page, "Lone")).to_have_attribute("aria-invalid", "true")
    expect(field(page, "Chance to survive each year")).to_have_attribute("aria-invalid", "true")


def test_what_is_typed_is_read_as_meant_or_refused(page):
    reading = """async ([kind, text]) => {
        const { read } = await import("/assets/values.js");
        try { return read(kind, text); } catch { return null; }
    }"""
    for kind, readings in {"money": AMOUNTS, **OTHERS}.items():
        assert {text: page.evaluate(reading, [kind, text]) for text in readings} == readings, kind


@pytest.mark.slow
def test_on_a_phone_nothing_overflows_and_every_field_has_a_label(page):
    page.set_viewport_size({"width": 320, "height": 640})
    field(page, "Buyer").fill("W" * 80)
    page.evaluate("() => document.querySelectorAll('details').forEach((each) => (each.open = true))")
    expect(page.locator("#negotiation")).to_contain_text("W" * 80)
    assert page.evaluate("() => document.documentElement.scrollWidth") == 320
    unlabelled = "(all) => all.filter((each) => !each.labels[0]?.textContent && !each.ariaLabel).length"
    assert page.locator("input, select, textarea").evaluate_all(unlabelled) == 0


@pytest.mark.slow
def test_the_page_asks_for_a_token(browser, tmp_path):
    with served(tmp_path, "--token", "made-up-token") as server:
        page = browser.new_page()
        page.goto(server.url)
        field(page, "Token").fill("made-up-token")
        expect(page.locator("#answer")).to_contain_text("Keep the policy for now")
        page.close()
