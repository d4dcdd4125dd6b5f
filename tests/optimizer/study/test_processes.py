"""The command with real workers: killed, interrupted, crashing, and run twice at once."""

import json
import os
import pty
import signal
from contextlib import suppress
from pathlib import Path

import pytest

from optimizer import BufoptError
from optimizer.cli.study import study_command
from optimizer.study.local import LocalPool
from optimizer.study.task import Outcome
from optimizer.workers import Worker
from tests.optimizer.study.studies import (
    Here,
    bufopt_study,
    contents,
    finished,
    has_ended,
    saved,
    study_process,
    wait_for,
    write_study,
)


def test_a_study_killed_halfway_and_run_again_equals_one_never_stopped(
    reference, troubles, tmp_path
):
    out = tmp_path / "out"
    troubles.hold(3)
    with study_process(reference.file, "--out", out, "--workers", 1, env=troubles.env) as first:
        worker = troubles.holder(3)
        wait_for(lambda: len(saved(out)) == 2)
        assert worker.environ()["BUFOPT_THREADS"] == "1"
        with pytest.raises(BufoptError, match="in use by another"):
            Here().run(reference.file, out)
        first.kill()
    wait_for(lambda: has_ended(worker))

    again = bufopt_study(reference.file, "--out", out, "--workers", 2, "--json")
    assert again.returncode == 0
    assert "2 up to date. Running 3 scenarios on 2 workers." in again.stderr
    assert "[3/3] line.json with goal.budget = " in again.stderr
    assert [each["recommended"]["cost"] for each in json.loads(again.stdout)["scenarios"]] == [
        *range(1, 6)
    ]
    assert contents(out) == reference.contents


def test_ctrl_c_ends_the_workers_and_restores_the_terminal(reference, troubles, tmp_path):
    troubles.hold(2)
    screen, terminal = pty.openpty()
    options = {"env": {**troubles.env, "TERM": "xterm"}, "stderr": terminal, "cwd": tmp_path}
    with study_process(reference.file, "--workers", 1, **options) as process:
        os.close(terminal)
        shown = b""
        while b"1/5" not in shown:
            shown += os.read(screen, 4096)
        worker = troubles.holder(2)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # The last writer has gone.
            while more := os.read(screen, 4096):
                shown += more
        os.close(screen)
        assert finished(process).returncode == 130
    wait_for(lambda: has_ended(worker))
    (out,) = (tmp_path / "results").iterdir()
    assert len(saved(out)) == 1
    assert f"--out results/{out.name}".encode() in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")
    assert b"Traceback" not in shown


def test_only_the_scenario_that_kills_its_worker_fails(troubles, tmp_path):
    file, out = write_study(tmp_path, {"goal.budget": [1, 2, 3]}), tmp_path / "out"
    troubles.hold(1)
    troubles.crash(2)
    with study_process(file, "--out", out, "--workers", 2, "--json", env=troubles.env) as process:
        troubles.holder(1).kill()
        (troubles.folder / "hold-1").unlink()
        result = finished(process)
    scenarios = json.loads(result.stdout)["scenarios"]
    assert result.returncode == 4
    assert [each["status"] for each in scenarios] == ["done", "failed", "done"]
    assert "died 3 times, the last time with exit status 70" in scenarios[1]["message"]


def test_a_goal_out_of_reach_is_a_result_and_a_finished_study_starts_no_worker(
    tmp_path, capsys, monkeypatch
):
    file, out = write_study(tmp_path, {"goal.target": [0.6, 2]}), tmp_path / "out"
    Here().run(file, out)
    monkeypatch.delattr("subprocess.Popen")
    assert study_command(file, None, None, out, False) == 0
    shown = capsys.readouterr()
    assert "2 scenarios (1 model × 2 of goal.target)" in shown.err
    assert "1 done, 1 cannot meet the goal" in shown.out


def test_tasks_are_made_only_as_workers_become_free(monkeypatch):
    monkeypatch.setattr(
        "optimizer.study.processes.Workers.solve", lambda _, task: Outcome(task, "done", None, {})
    )
    tasks, pool = iter(range(100)), LocalPool(2)
    next(pool.outcomes(tasks))
    pool.close()
    assert next(tasks) == 4


@pytest.mark.parametrize(("workers", "scheduler"), [(0, None), (2, "tcp://127.0.0.1:0")])
def test_senseless_options_are_refused(reference, tmp_path, workers, scheduler):
    with pytest.raises(BufoptError, match="--workers"):
        study_command(reference.file, workers, scheduler, tmp_path / "out", False)


def test_a_worker_leaves_standard_input_alone():
    """On Windows, scipy cannot load while a thread waits on that pipe."""
    worker = Worker(threads=1)
    try:
        assert os.path.samestat(worker.call(os.fstat, 0), Path(os.devnull).stat())
    finally:
        worker.kill()
        worker.close()
