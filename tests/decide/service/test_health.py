"""A service recovers by itself, says truly whether it can solve, and words its refusals for the caller."""

import json
import shutil
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from multiprocessing.connection import Connection
from unittest.mock import Mock

import anyio
import psutil
import pytest

import decide
from decide.service import jobs, workers
from serving import PLUGIN, awkward, held, is_running, lose_the_worker, served, wait_for
from support import base

#: It ends the process that loads it, for as long as a file exists.
FRAGILE = PLUGIN + "if os.path.exists('broken'): os._exit(1)"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("health")
    (temporary := folder / ("t" * 200)).mkdir()
    with served(folder, "--workers", 2, plugin=FRAGILE, TMPDIR=str(temporary)) as running:
        running.temporary = temporary
        yield running
        family = psutil.Process(running.process.pid).children(recursive=True)
    wait_for(lambda: not any(map(is_running, family)))
    assert ("Traceback" in running.log, running.code) == (False, 0)


def health(server):
    reply = server.get("/health")
    assert {*reply.json()} == {"status", "version", "busy"}
    return reply.status_code, reply.json()["status"]


def solves(server):
    return server.post("/solve", json=base()).json() == decide.solve(base()).to_dict()


def kill(*processes):
    for process in processes:
        process.kill()
    wait_for(lambda: not any(map(is_running, processes)))


def template_and_workers(server):
    (template,) = wait_for(lambda: [each for each in psutil.Process(server.process.pid).children() if each.children()])
    return template, *template.children()


def test_a_long_temporary_folder_may_be_removed(server):
    assert solves(server)
    shutil.rmtree(server.temporary)
    lose_the_worker(server)
    assert (solves(server), health(server)) == (True, (200, "ok"))


def test_500_connections_get_the_documented_refusal(server):
    with ExitStack() as stack:
        for _ in range(500):
            stack.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        wait_for(lambda: server.get("/examples/advice").status_code == 503)
        reply = server.post("/solve", json=base())
        assert (reply.status_code, reply.headers["retry-after"], "x-request-id" in reply.headers) == (503, "1", True)
        assert "connections" in reply.json()["errors"][0]["message"]
        assert health(server) == (200, "ok")
    wait_for(lambda: solves(server))


def test_a_wrong_method_is_named(server):
    reply = server.get("/solve")
    assert (reply.status_code, reply.headers["allow"], "GET" in reply.text) == (405, "POST", True)


@pytest.mark.slow
def test_a_killed_template_is_replaced_and_its_workers_finish(server):
    with ThreadPoolExecutor() as pool:
        reply, file, worker = held(server, pool, "orphan")
        kill(*(each for each in template_and_workers(server) if each.pid != worker))
        assert (solves(server), health(server)) == (True, (200, "ok"))
        file.unlink()
        assert reply.result().status_code == 200
    kill(psutil.Process(worker))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "status", "refusal"), [("broken", "no_worker", 503), ("plugin.py", "plugins_changed", 500)]
)
def test_health_fails_and_recovers_with_no_case_to_prompt_it(server, file, status, refusal):
    (server.folder / file).write_text(FRAGILE + "\nEDITED = True")
    kill(*template_and_workers(server))
    wait_for(lambda: health(server) == (503, status))
    assert server.client.head("/health").status_code == 503
    reply = server.post("/solve", json=awkward())
    assert (reply.status_code, "start the service" in reply.text) == (refusal, False)
    (server.folder / file).unlink()
    (server.folder / "plugin.py").write_text(FRAGILE)
    wait_for(lambda: health(server) == (200, "ok"))
    assert solves(server)


@pytest.fixture
def pool(monkeypatch):
    """Workers in this process."""
    monkeypatch.setenv("PYTHONSAFEPATH", "1")
    yield (made := workers.Workers(1, 0, 30, ()))
    made.stop()


def solved_by(pool):
    async def ask():
        async with pool.running():
            return await pool.run(jobs.solve, json.dumps(base()).encode(), "case.json")

    return anyio.run(ask)


def test_a_dead_pipe_that_raises_as_on_windows_is_a_lost_worker(monkeypatch, pool):
    dead, live = Mock(Connection), Mock(Connection)
    dead.recv.return_value, dead.poll.side_effect = (0, True), BrokenPipeError
    live.recv.side_effect, live.poll.return_value = [(0, True), jobs.Reply.of({})], False
    monkeypatch.setattr(workers, "_CAN_FORK", False)
    monkeypatch.setattr(
        workers, "_PROCESSES", Mock(Pipe=Mock(side_effect=[(each, ExitStack()) for each in (dead, live)]))
    )
    assert (solved_by(pool).status, pool.started) == (200, 2)


def test_the_time_limits_option_is_named_in_the_log_and_not_to_the_caller(monkeypatch, pool):
    monkeypatch.setattr(workers, "_Worker", lambda *_: Mock(is_gone=False))
    pool.time_limit = 0
    reply = solved_by(pool)
    assert (reply.status, b"--time-limit" in reply.content, "--time-limit" in reply.for_log) == (504, False, True)


@pytest.mark.slow
def test_workers_start_where_there_is_no_fork(monkeypatch, pool):
    monkeypatch.setattr(workers, "_CAN_FORK", False)
    assert json.loads(solved_by(pool).content) == decide.solve(base()).to_dict()
