"""What a service meets over weeks: edited plug-ins, callers who leave or stall, and signals."""

import json
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import psutil
import pytest

import decide
from serving import PLUGIN, awkward, held, is_running, lose_the_worker, served, wait_for
from support import base, example

MINE = """
import numpy as np
from helper import POWER

@dataclass(frozen=True)
class Mine(preferences.Weighting):
    is_broken: bool = False
    imports_late: bool = False

    def __call__(self, p):
        if self.is_broken:
            np.ones(2) + np.ones(3)
        return p ** (__import__("late").POWER if self.imports_late else POWER)

decide.register("mine", Mine)
"""


def mine(**keys):
    return base("rank-dependent", preference={"weighting": "mine", **keys})


def sent(server, body, length=None):
    """Open a connection, and send a request with as much of its body as is given."""
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=40)
    head = f"POST /solve HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length or len(body)}\r\n\r\n"
    connection.sendall(head.encode() + body)
    return connection


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("running")
    for name in ("helper", "late"):
        (folder / f"{name}.py").write_text("POWER = 1")
    for name in ("signal", "pickle", "subprocess", "anyio", "multiprocessing"):
        (folder / f"{name}.py").write_text("raise SystemExit('imported from the current folder')")
    with served(folder, "--workers", 1, "--queue", 0, plugin=PLUGIN + MINE) as running:
        running.silent = socket.create_connection(("127.0.0.1", running.port), timeout=40)
        yield running
    assert ("Traceback" in running.log, "ValueError at" in running.log) == (False, True)


def test_a_bug_in_a_plugin_is_not_the_callers_fault(server):
    assert server.post("/solve", json=mine(is_broken=True)).status_code == 500


def test_it_keeps_the_code_that_it_started_with(server):
    first = server.post("/solve", json=mine()).json()
    for name in ("helper", "late"):
        (server.folder / f"{name}.py").write_text("POWER = 2.0")
    (server.folder / "plugin.py").unlink()
    lose_the_worker(server)
    assert server.post("/solve", json=mine()).json() == first
    refused = server.post("/solve", json=mine(imports_late=True))
    assert (refused.status_code, str(server.folder) in refused.text) == (500, False)
    assert server.post("/solve", json=mine()).json() == first
    assert server.get("/health").status_code == 200


def test_work_stops_when_its_caller_leaves(server):
    (file := server.folder / "left").touch()
    with sent(server, json.dumps(awkward(hold_while="left")).encode()):
        worker = psutil.Process(int(wait_for(file.read_text)))
        with sent(server, b"{", length=4_900_000) as waiting:
            assert waiting.recv(12) == b"HTTP/1.1 503"
    wait_for(lambda: not is_running(worker) and server.get("/health").json()["busy"] == 0)
    assert server.post("/solve", json=base()).status_code == 200


def test_large_bodies_that_stall_are_not_all_held_and_shut_nobody_out(server):
    stalled = [sent(server, b" " * 4_899_999, length=4_900_000) for _ in range(9)]
    assert stalled[-1].recv(12) == b"HTTP/1.1 503"
    assert server.post("/solve", json=base()).status_code == 200
    for connection in stalled:
        connection.close()


def test_ids_metrics_and_parameters(server):
    reply = server.post("/solve?proove=true", json=base())
    assert (reply.status_code, "proove" in reply.text, len(reply.headers["x-request-id"])) == (422, True, 32)
    assert server.get("/examples/Ann", headers={"X-Request-ID": "0123-abcd"}).headers["x-request-id"] == "0123-abcd"
    assert server.client.head("/health").status_code == 200
    metrics = server.get("/metrics").text
    assert ('decide_requests_total{route="/solve",status="422"} 1' in metrics, "Ann" in metrics) == (True, False)


def test_a_pool_that_would_pass_the_time_limit_is_refused_at_once(server):
    case = example("pool")
    case["pool"]["policies"] = [case["pool"]["policies"][at % 6] | {"id": str(at)} for at in range(2000)]
    reply = server.post("/solve", json=case)
    assert (reply.status_code, "at most 900 scenarios" in reply.text) == (422, True)


def test_a_silent_connection_is_closed(server):
    with server.silent:
        assert server.silent.recv(1) == b""


@pytest.mark.slow
def test_a_slow_start_is_not_counted_and_sigterm_lets_a_case_finish(tmp_path):
    options = "--workers", 1, "--time-limit", 4
    with served(tmp_path, *options, plugin=PLUGIN + "time.sleep(4)") as server, ThreadPoolExecutor() as pool:
        lose_the_worker(server)
        running, file, _ = held(server, pool, "running")
        stalled = sent(server, b"{", length=100)
        waiting = pool.submit(server.post, "/solve", json=base())
        wait_for(lambda: server.get("/health").json()["busy"] == 2)
        family = psutil.Process(server.process.pid).children(recursive=True)
        server.process.terminate()
        wait_for(lambda: server.get("/health").status_code == 503)
        assert server.get("/health").json()["status"] == "stopping"
        assert (stalled.recv(12), server.post("/solve", json=base()).status_code) == (b"HTTP/1.1 503", 503)
        stalled.close()
        file.unlink()
        assert (running.result().status_code, waiting.result().status_code) == (200, 503)
        assert server.process.wait(30) == 0
    wait_for(lambda: not any(map(is_running, family)))
    assert "Traceback" not in server.log


@pytest.mark.slow
def test_no_process_outlives_a_service_that_is_killed(tmp_path):
    with served(tmp_path) as server, ThreadPoolExecutor() as pool:
        reply, *_ = held(server, pool, "endless")
        family = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
        wait_for(lambda: not any(map(is_running, family)))
    assert reply.exception()


def sweep(folder, *options):
    command = [
        Path(sys.executable).with_name("decide"),
        "--plugin",
        "plugin.py",
        "sweep",
        "case.json",
        "--out",
        "a.csv",
    ]
    (folder / "case.json").write_text(json.dumps(mine(imports_late=True)))
    (folder / "plugin.py").write_text(PLUGIN + MINE)
    (folder / "helper.py").write_text("POWER = 1")
    return subprocess.Popen([*command, *options], cwd=folder, stderr=subprocess.PIPE, text=True)


@pytest.mark.slow
def test_a_sweep_does_not_resume_from_other_code(tmp_path):
    (tmp_path / "late.py").write_text("POWER = 1")
    with sweep(tmp_path, "--vary", "offer.price=50:99:1500") as first:
        wait_for((tmp_path / "a.csv.partial").exists)
        first.send_signal(signal.SIGINT)
    (tmp_path / "late.py").write_text("POWER = 2.0")
    sweep(tmp_path, "--vary", "offer.price=50:99:1500").communicate()
    # With a δ of 2 and a γ of 1, Prelec's weighting is the square.
    squared = base("rank-dependent", offer={"price": 50}, preference={"weighting": "prelec", "gamma": 1, "delta": 2})
    assert pd.read_csv(tmp_path / "a.csv")["value"][0] == pytest.approx(decide.solve(squared).value)


@pytest.mark.slow
def test_sigterm_closes_a_sweeps_cluster(tmp_path):
    (tmp_path / "late.py").write_text("POWER = 1")
    with sweep(tmp_path, "--vary", "offer.price=50:99:200000", "--workers", "1") as running:
        wait_for((tmp_path / "a.csv.partial").exists)
        running.terminate()
        assert ("leaked" in running.communicate()[1], running.returncode) == (False, 143)
