"""Against a real Dask cluster on loopback."""

import logging
import os
import signal

import numpy as np
import pandas as pd
import pytest

import decide
from decide import tapes
from support import TAPE, example

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


@pytest.mark.slow
def test_a_sweep_is_identical_though_a_worker_is_lost(cluster, tmp_path):
    (table := tmp_path / "table.csv").write_text(
        "age,q\n" + "".join(f"{age},{0.0002 * 1.09 ** (age - 20)}\n" for age in range(20, 110))
    )
    case = example("resale", policy={"table": str(table)})
    vary = {"offer.price": np.linspace(0, 100, 40), "preference.gamma": np.linspace(0.2, 1, 50)}
    alone, killed = decide.sweep(case, vary), []

    def lose_a_worker(*_):
        if not killed:
            table.unlink()  # workers need no shared disk
            killed.append(next(iter(cluster.workers.values())).pid)
            os.kill(killed[0], signal.SIGKILL)

    shared = decide.sweep(case, vary, scheduler=cluster.scheduler_address, progress=lose_a_worker)
    assert killed
    pd.testing.assert_frame_equal(shared, alone, check_exact=True)


@pytest.mark.slow
def test_a_tape_is_identical_on_a_scheduler_and_on_local_workers(cluster, run, tmp_path, monkeypatch):
    monkeypatch.setattr(tapes, "CHUNK", 100)
    (tmp_path / "tape.csv").write_text(
        TAPE + "".join(f"{n},1000,{n % 40},{10 + n % 80},F,no,{5 + n % 90},300\n" for n in range(950))
    )
    ways = {"alone": [], "joined": ["--scheduler", cluster.scheduler_address], "local": ["--workers", 2]}
    assert [
        run("tape", "tape.csv", "--rate", 0.1, "--out", f"{name}.csv", *options).code for name, options in ways.items()
    ] == [1, 1, 1]
    assert len({(tmp_path / f"{name}.csv").read_bytes() for name in ways}) == 1
