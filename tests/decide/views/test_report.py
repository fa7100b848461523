import os
import re

import pytest
from playwright.sync_api import sync_playwright

import decide
from support import BROWSER, CASES, QUIET_BROWSER, example

HOSTILE = "<script>document.title='run'</script><img src=x>$\\frac{$ [bold]"


@pytest.fixture(scope="module")
def reports():
    cases = {name: example(name) for name in CASES}
    cases["pool"]["pool"]["policies"][0]["id"] = HOSTILE
    cases["pool"]["risk"]["scenarios"] = 200
    cases["advice"]["offers"][0]["name"] = HOSTILE
    cases["advice"]["report"] = {"title": HOSTILE, "currency": "<$>"}
    return {name: decide.solve(case).report() for name, case in cases.items()}


def text_of(page):
    return re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.S)


def test_the_head_of_a_report_and_its_money(run, tmp_path):
    text = run("example", "advice").out.replace(
        'currency = "$"', 'currency = "EUR"\ntitle = "For Ann"\ndate = 2026-03-01'
    )
    assert run("compare", "-", "--report", "models.html", stdin=text).code == 0
    page = text_of((tmp_path / "models.html").read_text("utf-8"))
    assert [words for words in ("For Ann", "1 March 2026", "340,000 EUR") if words not in page] == []


def test_a_rising_premium_is_shown_as_it_is_paid_today():
    outlook = {"yearly_survival": None, "life_expectancy_months": 72, "table": "soa:3265"}
    policy = {"benefit": 1e6, "premium": 38_000, "premium_growth": "8%", "table": None}
    page = decide.solve(example("resale", policy=policy, prognosis=outlook, insured={"age": 81})).report()
    assert "38,000 this year" in page
    assert "764,381" not in page


def test_each_report_is_complete_and_self_contained(reports):
    for name, page in reports.items():
        parts = [
            'class="answer"',
            *(
                ["<img", "The alternatives", "How this plan holds up"]
                if name == "advice"
                else ["The alternatives", "<img", "How the answer moves", "With the prognosis"]
            ),
            "Assumptions",
            "means-tested",
            "Technical details",
        ]
        assert sorted(parts, key=page.index) == parts
        assert re.findall(r'(?:src|href)="(?!data:)', page) == []
        for_client = text_of(page.partition("Technical details")[0])
        assert re.findall(r"n/a|utility\b(?!\))|\bValue\b|Kahneman|\w_\w|\d,\d{3}\.\d|\.\d{3}|99\.99", for_client) == []
    assert "preference.weighting.gamma" in reports["resale"]  # defaults are assumptions too
    assert "<script" not in reports["pool"]


@pytest.mark.skipif(BROWSER is None and not os.environ.get("CI"), reason="needs Chromium")
@pytest.mark.slow
def test_the_reports_in_a_browser_at_a_phones_width(reports):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET_BROWSER)
        page = browser.new_page(viewport={"width": 360, "height": 640})
        for name, report in reports.items():
            page.goto("about:blank")
            page.set_content(report)
            assert page.evaluate("() => [document.documentElement.scrollWidth, document.scripts.length]") == [360, 0]
            assert all(page.locator("img").evaluate_all("(images) => images.map((image) => image.naturalWidth)"))
            assert (HOSTILE in page.inner_text("body")) == (name in ("pool", "advice"))
