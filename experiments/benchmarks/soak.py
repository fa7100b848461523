"""Two minutes of good and bad callers on loopback, with a worker killed on the way, and then SIGTERM."""

import json
import random
import re
import socket
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import httpx
import psutil

import decide
from decide.kinds import examples
from experiments.benchmarks.timing import require

SECONDS = 120
#: The most that the memory may grow by after the first quarter, in which caches fill.
_FLAT = 1.15


def _cases() -> list[tuple[dict[str, Any], int, Any]]:
    """Each with the status and the answer that it must get."""
    found: list[tuple[dict[str, Any], int, Any]] = []
    for name in ("advice", "resale", "negotiation", "death-bond"):
        case = tomllib.loads(examples()[name])
        found.append((case, 200, decide.solve(case).to_dict()))
        try:
            decide.solve(bad := case | {"policy": case["policy"] | {"benefit": -1}})
        except decide.CaseError as error:
            found.append((bad, 422, {"errors": error.errors}))
    return found


def _caller(port: int, cases: list[tuple[dict[str, Any], int, Any]], seed: int) -> Counter[str]:
    """Call until the service is stopping, or has gone."""
    chance, seen = random.Random(seed), Counter[str]()
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as client:
        while True:
            case, status, answer = chance.choice(cases)
            try:
                if (manner := chance.choices(["asked", "hung up", "stalled"], [8, 1, 1])[0]) == "asked":
                    reply = client.post("/solve", json=case)
                    if reply.status_code == 503 and "stopping" in reply.text:
                        return seen
                    is_right = (reply.status_code, reply.json()) == (status, answer)
                    seen["right" if is_right else f"got {reply.status_code}"] += 1
                else:
                    _misbehave(port, json.dumps(case).encode(), manner)
                    seen[manner] += 1
            except (httpx.TransportError, ConnectionError):
                return seen


def _misbehave(port: int, body: bytes, manner: str) -> None:
    with socket.create_connection(("127.0.0.1", port)) as connection:
        head = f"POST /solve HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
        connection.sendall(head.encode() + (body if manner == "hung up" else body[:20]))
        time.sleep(0.05 if manner == "hung up" else 1)


def _megabytes(service: Any) -> float:
    """Pages that processes share count once. The most of a few looks, since workers come and go."""
    totals = [0] * 8
    for at in range(len(totals)):
        for each in [service, *service.children(recursive=True)]:
            with suppress(psutil.Error):
                totals[at] += each.memory_full_info().pss
        time.sleep(SECONDS / 4 / len(totals))
    return max(totals) / 2**20


def soak() -> str:
    """Return what happened, or stop if anything was wrong."""
    cases, command = _cases(), [sys.executable, "-m", "decide", "serve", "--port", "0", "--workers", "2"]
    with (
        tempfile.TemporaryFile("w+") as log,
        psutil.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as service,
        ThreadPoolExecutor(6) as threads,
    ):
        try:
            port = int(re.findall(r":(\d+)/", service.stdout.readline())[0])
            callers = [threads.submit(_caller, port, cases, seed) for seed in range(6)]
            memory = [_megabytes(service), _megabytes(service)]
            service.children(recursive=True)[-1].kill()
            memory += [_megabytes(service), _megabytes(service)]
            family, lasted = service.children(recursive=True), not any(caller.done() for caller in callers)
        finally:
            service.terminate()
        code, seen = service.wait(60), sum((caller.result() for caller in callers), Counter[str]())
        left = [each for each in psutil.wait_procs(family, 5)[1] if each.status() != psutil.STATUS_ZOMBIE]
        log.seek(0)
        require(code == 0 and not left and "Traceback" not in log.read(), "the service did not end cleanly")
    require(
        lasted and not {"got 200", "got 422", "got 504"} & set(seen) and seen["got 500"] <= 1, f"replies were {seen}"
    )
    require(memory[-1] < _FLAT * memory[0], f"the memory grew: {memory}")
    counts, sizes = (
        ", ".join(f"{count:,} {what}" for what, count in seen.most_common()),
        ", ".join(f"{each:.0f}" for each in memory),
    )
    return f"Soak: {counts}. Peak memory by quarter: {sizes} MB. No process was left."
