import json
import os
import re
import shutil
import subprocess
from urllib.parse import unquote

import pytest

import decide
from support import CASES, example

HOSTILE = "<script>document.title='run'</script><img src=x>$\\frac{$ [bold]"
BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
# Headless windows have a least width, so each report is measured in a frame as wide as a phone.
HARNESS = """<body><script>
const pages = %s, found = [];
for (const page of pages) {
  const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), {width: 360, srcdoc: page}));
  frame.onload = () => {
    const d = frame.contentDocument, root = d.documentElement;
    found.push({overflow: root.scrollWidth - root.clientWidth, scripts: d.scripts.length,
                images: [...d.images].map(image => image.naturalWidth > 0), text: d.body.innerText});
    if (found.length == pages.length) document.title = encodeURIComponent(JSON.stringify(found));
  };
}
</script>"""


@pytest.fixture(scope="module")
def reports():
    cases = {name: example(name) for name in CASES}
    cases["pool"]["pool"]["policies"][0]["id"] = HOSTILE
    cases["pool"]["risk"]["scenarios"] = 200
    return {name: decide.solve(case).report() for name, case in cases.items()}


def test_each_report_is_complete_and_self_contained(reports):
    for page in reports.values():
        parts = [
            'class="answer"',
            "The alternatives",
            "<img",
            "How the answer moves",
            "With the prognosis",
            "Assumptions",
            "means-tested",
        ]
        assert sorted(parts, key=page.index) == parts
        assert re.findall(r'(?:src|href)="(?!data:)', page) == []
        assert "n/a" not in re.sub(r'src="[^"]*"', "", page)
    assert "preference.weighting.gamma" in reports["resale"]  # defaults are assumptions too
    assert "<script" not in reports["pool"]


@pytest.mark.skipif(BROWSER is None and not os.environ.get("CI"), reason="needs Chromium")
def test_the_reports_in_a_browser_at_a_phones_width(reports, tmp_path):
    (page := tmp_path / "harness.html").write_text(HARNESS % json.dumps(list(reports.values())).replace("</", "<\\/"))
    off = ("gpu", "quic", "background-networking", "component-update", "sync")
    flags = ["--headless", "--no-first-run", *(f"--disable-{part}" for part in off)]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [BROWSER, *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    found = json.loads(unquote(re.search("<title>(.*?)</title>", dom)[1]))
    assert [(each["overflow"], each["scripts"], each["images"]) for each in found] == [(0, 0, [True])] * len(CASES)
    assert any(HOSTILE in each["text"] for each in found)
