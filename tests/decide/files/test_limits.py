"""Input that is made to cost time or memory, in a process that has little of either."""

import socket
import subprocess
import sys
import zipfile

import openpyxl
import pytest

import decide
from decide import parallel
from support import ROOT, base, example

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from decide.commands import main
main(sys.argv[1:])
"""
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")


def wide_row(path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["age", "q"])
    workbook.save(made := path.with_name("made.xlsx"))
    with zipfile.ZipFile(made) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</row>", b"<c/>" * 4_900_000 + b"</row>"))


@pytest.mark.parametrize(
    ("command", "content", "reason"),
    [
        ("solve", lambda: '"a!".' + "b." * 40_000 + "b = 1", "nested"),
        ("solve", lambda: "a = {" + "b." * 200_000 + "b = 1}", "nested"),
        ("solve", lambda: " " * 200_000 + "\n", "problem is missing"),
        ("solve", lambda: "".join(f"[a{at}{'.b' * 18}]\n" for at in range(90_000)), "far more keys"),
        (
            "solve",
            lambda: 'problem = "resale"\n[insured]\ndiscount_rate = "' + "1" * 3_000_000 + ' x"',
            "give a number",
        ),
        ("table", lambda: "age,q\n" + "60,0.1\n" * 6_300_000, "past the limit"),
        ("table", lambda: "age,q\n60," + "0," * 20_000_000, "a line of over"),
        ("table", None, "a row or a list of over"),
    ],
    ids=range(8),
)
@pytest.mark.slow
def test_it_ends_soon_with_a_reason(tmp_path, command, content, reason):
    path = tmp_path / "input"
    path.write_text(content()) if content else wide_row(path)
    done = subprocess.run([sys.executable, "-c", CAPPED, command, path], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, reason in done.stderr) == (2, True), done.stderr[-500:]


@pytest.mark.slow
def test_a_short_run_of_the_fuzzer():
    done = subprocess.run(
        [sys.executable, "fuzzing.py", "0", "1200"], capture_output=True, text=True, cwd=ROOT / "tests"
    )
    assert (done.returncode, done.stdout) == (0, "1200 inputs, 0 failures\n"), done.stderr[-2000:]


@pytest.mark.parametrize("name", ["~nobody-at-all/t.csv", "t" * 300, "a\0b"])
def test_odd_names_of_files(run, name):
    with pytest.raises(decide.CaseError, match=r"policy\.table"):
        decide.solve(example("resale", policy={"table": name}))
    assert run("solve", base(), "--plot", f"{name}.png").code == 2


def test_a_sweep_of_a_pool_with_an_id_like_a_path():
    case = example("pool", risk={"scenarios": 200, "points": 2})
    case["pool"]["policies"][0]["id"] = "~001"
    assert decide.sweep(case, {"pool.budget": [5e5]})["error"].isna().all()


@pytest.mark.slow
def test_a_pool_of_very_many_scenarios_ends():
    front = decide.solve(example("pool", risk={"scenarios": 200_000, "points": 3})).front
    assert front[1]["in_sample"]["cvar"] == pytest.approx(front[1]["cvar"], rel=0.03)


@pytest.mark.slow
def test_a_port_that_says_nothing_and_a_scheduler_without_workers(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(parallel, "_PATIENCE", 1)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(ValueError, match="not the dashboard's"):
        decide.sweep(base(), {"offer.price": [1]}, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    empty = LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}
    )
    with empty, pytest.raises(ValueError, match="no workers"):
        decide.sweep(base(), {"offer.price": [1]}, scheduler=empty.scheduler_address)
