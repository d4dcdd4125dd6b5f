"""A real Dask scheduler and workers, on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from optimizer import BufoptError
from optimizer.cli.study import study_command
from tests.optimizer.study.studies import (
    contents,
    finished,
    has_ended,
    started,
    study_process,
    wait_for,
)

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, env):
        # Without a nanny, a worker that dies stays dead.
        return self._start("worker", self.address, "--nthreads", 1, "--no-nanny", env=env)

    def _start(self, *arguments, env=None):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = started("-m", "dask", *arguments, *LOOPBACK, env=env, cwd=self._folder, **quiet)
        return self._stack.enter_context(process)


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path / "elsewhere")


def test_two_workers_give_the_local_results_though_one_is_killed(
    cluster, reference, troubles, tmp_path
):
    out = tmp_path / "out"
    troubles.hold(1)
    troubles.hold(2)
    workers = [cluster.add_worker(troubles.env) for _ in range(2)]
    with distributed.Client(cluster.address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2)
    with study_process(reference.file, "--out", out, "--scheduler", cluster.address) as process:
        held = troubles.holder(1)
        listening = [
            {c.laddr.ip for c in psutil.Process(each.pid).net_connections() if c.status == "LISTEN"}
            for each in (process, held, cluster.scheduler, *workers)
        ]
        assert listening == [set(), set(), *[{"127.0.0.1"}] * 3]
        next(each for each in workers if each.pid == held.ppid()).kill()
        wait_for(lambda: has_ended(held))
        troubles.clear()
        result = finished(process)
    assert result.returncode == 0, result.stderr
    assert contents(out) == reference.contents


def test_a_study_waits_for_workers_outlives_a_crash_and_reports_a_lost_scheduler(
    cluster, reference, troubles, tmp_path
):
    troubles.crash(1)
    troubles.hold(5)
    arguments = (reference.file, "--out", tmp_path / "out", "--scheduler", cluster.address)
    with study_process(*arguments) as process:
        assert any("Waiting for a worker" in line for line in process.stderr)
        worker = cluster.add_worker(troubles.env)
        assert any("goal.budget = 1: failed: its worker died" in line for line in process.stderr)
        troubles.holder(5)
        assert worker.poll() is None
        cluster.scheduler.kill()
        result = finished(process)
    assert result.returncode == 2
    assert "was lost. The scenarios that have ended are saved" in result.stderr
    assert "Traceback" not in result.stderr


def test_a_worker_with_another_version_is_refused(cluster, reference, troubles, tmp_path):
    (installed := troubles.folder / "bufopt-0.0.1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: bufopt\nVersion: 0.0.1\n")
    cluster.add_worker(troubles.env)
    # The first study waits for the worker to join; the second finds it there.
    for who in "worker.*", "the worker at tcp://127.0.0.1:.*":
        with pytest.raises(BufoptError, match=f"{who} has bufopt 0.0.1, and this machine has"):
            study_command(reference.file, None, cluster.address, tmp_path / "out", False)


def test_a_scheduler_that_does_not_answer_is_named(reference, tmp_path, monkeypatch):
    monkeypatch.setattr("optimizer.study.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(BufoptError, match=f"no Dask scheduler answers at {address}"):
            study_command(reference.file, None, address, tmp_path / "out", False)
    assert not (tmp_path / "out").exists()


def test_without_dask_the_extra_is_named(reference, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(BufoptError, match=r"dask\[distributed\]"):
        study_command(reference.file, None, "tcp://127.0.0.1:0", tmp_path / "out", False)
