"""The manual's `sh` and `python` blocks run as they stand, each page in an empty folder."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from serving import served
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|text)\n(.*?)^```", re.M | re.S)


@pytest.fixture
def stack():
    with ExitStack() as each:
        yield each


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
@pytest.mark.slow
def test_the_commands_and_code_of_a_page_run(page, tmp_path, monkeypatch, stack):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names, printed = {}, ""
    blocks = BLOCK.findall(page.read_text("utf-8"))
    if any("curl" in code for _, code in blocks):
        address = stack.enter_context(served(tmp_path)).url
        blocks = [(language, code.replace("http://127.0.0.1:8000/", address)) for language, code in blocks]
        monkeypatch.setenv("no_proxy", "127.0.0.1")
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        elif language == "sh":
            done = subprocess.run(["bash", "-eo", "pipefail", "-c", code], capture_output=True, encoding="utf-8")
            assert done.returncode == 0, done.stderr
            printed = done.stdout
        else:
            assert code.rstrip() in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
