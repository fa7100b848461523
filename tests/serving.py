"""A real service on a free port, for the tests."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import httpx
import psutil

#: A problem that can be slow, die or fail, as it is told.
PLUGIN = """
import os, pathlib, time
from dataclasses import dataclass
import decide, preferences, problems

@dataclass(frozen=True)
class Awkward(problems.Problem):
    preference: preferences.Preference
    hold_while: str = ""
    fail_with: str = ""

    def scenarios(self, decision):
        if self.hold_while and (path := pathlib.Path(self.hold_while)).exists():
            path.write_text(str(os.getpid()))
            while path.exists():
                time.sleep(0.02)
        if self.fail_with:
            raise ValueError(self.fail_with)
        return problems.Scenarios.dated([1.0], [[decision]], discount_rate=0.0)

decide.register("awkward", Awkward)
"""


def awkward(**keys):
    return {"problem": "awkward", "preference": {"model": "expected-value"}, **keys}


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def served(folder, *options, plugin=PLUGIN, **environment):
    """Start `decide serve` in a folder. After the block, `log` holds all that it printed."""
    (folder / "plugin.py").write_text(plugin)
    command = [
        Path(sys.executable).with_name("decide"),
        "--plugin",
        "plugin.py",
        "serve",
        "--port",
        "0",
        *map(str, options),
    ]
    with (
        tempfile.TemporaryFile("w+") as errors,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, text=True, env=os.environ | environment
        ) as process,
    ):
        try:
            greeting = process.stdout.readline()
            port = int(re.search(r":(\d+)/", greeting)[1])
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as client:
                server = SimpleNamespace(
                    port=port,
                    url=f"http://127.0.0.1:{port}/",
                    get=client.get,
                    post=client.post,
                    folder=folder,
                    process=process,
                    client=client,
                )
                server.get("/health")
                yield server
        finally:
            process.send_signal(signal.SIGINT)
            printed = process.communicate(timeout=30)[0]
        errors.seek(0)
        server.log, server.code = greeting + printed + errors.read(), process.returncode


def held(server, pool, name):
    """Start a case that runs for as long as a file exists; return its reply to come, the file, and its worker."""
    (file := server.folder / name).touch()
    reply = pool.submit(server.post, "/solve", json=awkward(hold_while=name))
    return reply, file, int(wait_for(file.read_text))


def lose_the_worker(server):
    with ThreadPoolExecutor() as pool:
        reply, file, worker = held(server, pool, "lost")
        os.kill(worker, signal.SIGKILL)
        assert reply.result().status_code == 500
        file.unlink()


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
