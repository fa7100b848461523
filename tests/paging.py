"""A real browser on the adviser's page, for the tests."""

import json
import os
import re

import pytest
from playwright.sync_api import expect, sync_playwright

from serving import served
from support import BROWSER, QUIET_BROWSER

needs_a_browser = pytest.mark.skipif(BROWSER is None and not os.environ.get("CI"), reason="needs Chromium")
expect.set_options(timeout=30_000)

_SECTIONS = (
    "account|credit|home|household|illustration|insured|investor|medicaid|offers?|partner|plan|policy|policies"
    "|preference|prognosis|report|survivor|tax"
)
#: A dotted key, a [section] or a snake_case key.
KEY = re.compile(rf"\b(?:{_SECTIONS})(?:\.[a-z]|\[\d)\S*|\[[a-z.]+\]|\b[a-z]+_[a-z_]+")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=QUIET_BROWSER)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("page")) as running:
        yield running


@pytest.fixture
def page(browser, server):
    """The page with its example. It must raise no error, and ask nothing of any other address."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda each: each.url.startswith((server.url, "data:", "blob:")) or faults.append(each.url))
    # The charts are slow to draw, and few tests look at them.
    page.route("**/page/charts", lambda route: route.fulfill(json={}))
    page.goto(server.url)
    assert faults == []
    settled(page)
    yield page
    page.close()
    assert [each for each in faults if "ERR_CONNECTION_REFUSED" not in each] == []


def settled(page, state="ready"):
    page.wait_for_function("() => ['ready', 'failed'].includes(document.body.dataset.state)")
    if state:
        assert page.get_attribute("body", "data-state") == state, page.inner_text("#status")


def without_pauses(page):
    """For a test of many edits: the page no longer waits for a pause in typing."""
    page.add_init_script("{ const real = setTimeout; setTimeout = (act, wait, ...rest) => real(act, 0, ...rest); }")
    reload(page)


def field(page, label):
    return page.get_by_label(label, exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def unfold(page):
    page.evaluate("() => document.querySelectorAll('form details').forEach((each) => (each.open = true))")


def enter(page, typed):
    """Type or choose in the last field that has each label."""
    unfold(page)
    for label, text in typed.items():
        target = field(page, label).last
        if target.evaluate("(each) => each.tagName") == "SELECT":
            target.select_option(text)
        else:
            target.fill(text)


def fault_at(page, label, kind="error"):
    return page.locator(".field", has=field(page, label)).last.locator(f".{kind}")


def downloaded(page, button, path):
    with page.expect_download() as download:
        press(page, button)
    download.value.save_as(path)
    return path


def saved(page, folder):
    return json.loads(downloaded(page, "Save the case", folder / "saved.json").read_text("utf-8"))


def reopen(page, case, state="ready"):
    """Open a file, or a case as a file."""
    if isinstance(case, dict):
        case = {"name": "case.json", "mimeType": "application/json", "buffer": json.dumps(case).encode()}
    before = page.query_selector("#parts > fieldset")
    page.set_input_files("#file", case)
    before.wait_for_element_state("hidden")
    settled(page, state)


def reload(page, state="ready"):
    page.reload()
    settled(page, state)


def keys_on(page):
    return KEY.findall(page.evaluate("() => [...document.querySelectorAll('header, main *')].flatMap("
        "(each) => [each.ariaLabel, ...[...each.childNodes].map((node) => node.nodeValue)]).join(' ')"))  # fmt: skip
