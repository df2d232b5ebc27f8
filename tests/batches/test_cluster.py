"""A real Dask scheduler and workers, on loopback."""

import asyncio
import json
import socket
import sys
from contextlib import ExitStack, closing, suppress

import pytest
from distributed import Client

import railgpu
from railgpu.batches.cluster import ClusterPool, peers_of
from railgpu.batches.tasks import Task
from tests.support.batches import moves_in
from tests.support.days import example
from tests.support.instances import morning
from tests.support.processes import started, wait_until

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path, compiled):
    """The scheduler's address, and a function that adds workers."""
    with ExitStack() as stack:
        log = stack.enter_context((tmp_path / "dask.log").open("w"))
        file, quiet = tmp_path / "scheduler.json", {"stdout": log, "stderr": log}
        stack.enter_context(started([*DASK, "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file], **quiet))
        address = json.loads(wait_until(lambda: file.exists() and file.read_text().endswith("}") and file.read_text()))[
            "address"
        ]

        def add_workers(count, *options):
            command = [*DASK, "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny", *options]
            workers = [stack.enter_context(started(command, cwd="/", **quiet)) for _ in range(count)]
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(count, timeout=120)
            return workers

        yield address, add_workers


def test_with_a_worker_killed_and_the_connection_dropped_the_results_equal_a_local_batchs(
    cluster, night, tmp_path, caplog
):
    address, add_workers = cluster
    workers, options = add_workers(2), {"chains": 2, "iterations": 300_000, "backend": "processes"}

    def drop_clients(dask_scheduler):
        for stream in list(dask_scheduler.client_comms.values()):
            stream.comm.abort()

    def kill_one(progress):
        if progress.done == 4:
            workers[0].kill()
        if progress.done == 7 and progress.result:
            with suppress(Exception), Client(address, set_as_default=False) as client:
                client.run_on_scheduler(drop_clients)

    assert not railgpu.batch(night, tmp_path / "remote", scheduler=address, on_progress=kill_one, **options).failures
    railgpu.batch(night, tmp_path / "local", **options)
    assert (workers[0].poll(), "connection to the scheduler was lost" in caplog.text) == (-9, True)
    assert moves_in(tmp_path / "remote") == moves_in(tmp_path / "local")


def test_waiting_leaks_no_tasks(cluster):
    with closing(ClusterPool(cluster[0], 60)) as pool:
        pool.submit(Task(0, morning(), railgpu.Options(), None), is_retry=False)
        assert [outcome for _ in range(200) for outcome in pool.outcomes(0.001)] == []
        assert len(asyncio.all_tasks(pool._client.loop.asyncio_loop)) < 20


def test_a_worker_with_another_release_is_refused(cluster, tmp_path):
    address, add_workers = cluster
    (tmp_path / "older.py").write_text("import railgpu.version\nrailgpu.version.__version__ = '0.0.1'\n")
    add_workers(1, "--preload", tmp_path / "older.py")
    with pytest.raises(railgpu.BackendError, match=r"has railgpu 0\.0\.1"):
        railgpu.batch(morning(), tmp_path / "out", scheduler=address)


def test_a_scheduler_that_is_not_there(cli, morning_file, monkeypatch):
    monkeypatch.setattr("railgpu.batches.cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:  # bound, so that nobody else can be listening there
        ours.bind(("127.0.0.1", 0))
        printed = cli("batch", morning_file, "-o", "out", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (printed.status, "cannot be reached" in printed.err) == (2, True)


def test_workers_that_see_the_same_gpus_take_them_in_turn():
    views = {"a": ("one", None), "b": ("two", None), "c": ("one", None), "gone": ("one", None), "d": ("one", None)}
    peers = peers_of(views | {"pinned": ("one", "1")}, {"a": 1, "b": 8, "c": 2, "d": 4, "pinned": 3})
    assert [peers[worker].by_preference([0, 1]) for worker in "acdb"] == [[0, 1], [1, 0], [0, 1], [0, 1]]
    assert [peers[worker].runs_on_own(2) for worker in ("a", "c", "d", "b", "pinned")] == [5, 2, 5, 8, 3]
    assert peers["c"].runs_on_own(1) == 7


def test_a_simulation_gives_the_same_results_on_a_cluster(cluster):
    address, add_workers = cluster
    add_workers(1)
    assert railgpu.simulate(example(), runs=2, scheduler=address) == railgpu.simulate(example(), runs=2, workers=1)
