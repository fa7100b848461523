"""The manual's `sh` and `python` blocks run as they stand, each page in an empty folder.

The engineer's tutorial must also pass the type checkers of Python and TypeScript.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest

from decide.kinds import examples
from serving import served
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|text)\n(.*?)^```", re.M | re.S)
NPM_PACKAGES = ["openapi-typescript@7.13.0", "typescript@5.9.3"]
#: Follows the examples in TypeScript. The compiler fails if a line that expects an error has none.
CLIENT = """
// @ts-expect-error: advice needs a policy
const noPolicy: Case = { ...withoutPolicy };
// @ts-expect-error: the kind decides which keys there are
const wrongKind: Case = { ...withoutPolicy, problem: "resale" };
// @ts-expect-error: a result must be narrowed first
const unnarrowed = (result: components["schemas"]["Result"]) => result.plan;

const onePolicy: Case = { ...withoutPolicy, policy: { benefit: 300000, premium: 2400 } };
const noPremium: Case = { ...withoutPolicy, policy: { benefit: 300000 } };
console.log(JSON.stringify([await advise(onePolicy), await advise(noPremium)]));
"""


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


def engineers_code(language):
    page = (ROOT / "docs/tutorial-engineer.md").read_text("utf-8")
    return "\n\n".join(re.findall(rf"^```{language}\n(.*?)^```", page, re.M | re.S))


def output_of(*command, cwd, **environment):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, env=os.environ | environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_engineers_python_passes_mypy_in_strict_mode(tmp_path):
    (program := tmp_path / "tutorial.py").write_text(engineers_code("python"), "utf-8")
    output_of(
        sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", program, cwd=ROOT, MYPYPATH=str(ROOT)
    )


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("npm") is None and not os.environ.get("CI"), reason="needs Node.js and npm")
def test_the_engineers_typescript_and_each_example_compile_against_a_generated_client(tmp_path):
    (tmp_path / "package.json").write_text('{"type": "module"}')
    output_of("npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", *NPM_PACKAGES, cwd=tmp_path)
    cases = [tomllib.loads(text) for text in examples().values()]
    without_policy = {
        "problem": "advice",
        "insured": {"age": 71, "sex": "female", "discount_rate": "3%"},
        "prognosis": {"doctor_months": 9, "course": "cancer"},
        "household": {"savings": 40_000, "income": 24_000, "spending": 90_000, "essential_share": "80%"},
        "offers": [{"name": "Harbor", "price": 180_000}],
    }
    program = [
        'import { advise } from "./recipe.js";',
        'import type { components } from "./decide.js";',
        'type Case = components["schemas"]["Case"];',
        *(f"const example{index}: Case = {json.dumps(case)};" for index, case in enumerate(cases)),
        f"const withoutPolicy = {json.dumps(without_policy)} satisfies Partial<Case>;",
        CLIENT,
    ]
    (tmp_path / "client.ts").write_text("\n".join(program))
    tools = tmp_path / "node_modules/.bin"
    with served(tmp_path) as server:
        (tmp_path / "openapi.json").write_bytes(server.get("/openapi.json").content)
        (tmp_path / "recipe.ts").write_text(engineers_code("typescript").replace("http://127.0.0.1:8000/", server.url))
        output_of(tools / "openapi-typescript", "openapi.json", "-o", "decide.d.ts", cwd=tmp_path)
        output_of(tools / "tsc", "--strict", "--module", "nodenext", "client.ts", cwd=tmp_path)
        advised, refused = json.loads(output_of("node", "client.js", cwd=tmp_path, no_proxy="127.0.0.1"))
    assert re.fullmatch(r"Month \d+: Harbor", advised[0])
    assert refused == ["Fill in policy.premium."]
