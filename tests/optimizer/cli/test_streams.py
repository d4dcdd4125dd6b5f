"""The command with nobody to read what it prints."""

import json
import os
import subprocess
import sys

import pytest

from tests.cases import ROOT

LINE = {"stations": [{"name": "A", "rate": 1}, {"name": "B", "rate": 1}]}
# The command, with a line of progress at every step and not every ten seconds.
TALKATIVE = "from optimizer.cli import main, terminal; terminal._SECONDS_BETWEEN_LINES = 0; main()"


def bufopt(tmp_path, arguments, redirection="", **streams):
    (tmp_path / "line.json").write_text(json.dumps(LINE))
    return subprocess.run(
        ["sh", "-c", f'"$0" -c "$1" {arguments} {redirection}', sys.executable, TALKATIVE],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        text=True,
        check=False,
        **streams,
    )


@pytest.fixture
def unread_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.mark.parametrize("redirection", ["", "<&- >&- 2>&-"], ids=["no reader", "closed"])
def test_a_run_is_saved(tmp_path, unread_pipe, redirection):
    arguments = "optimize line.json --budget 2 --method exact --out run"
    ended = bufopt(tmp_path, arguments, redirection, stdout=unread_pipe, stderr=unread_pipe)
    assert ended.returncode == 0
    assert json.loads((tmp_path / "run" / "run.json").read_text())["recommended"]["places"] == 2


@pytest.mark.parametrize(("arguments", "status"), [("--help", 0), ("optimize", 2)])
def test_the_exit_status_stays(tmp_path, unread_pipe, arguments, status):
    assert bufopt(tmp_path, arguments, stdout=unread_pipe, stderr=unread_pipe).returncode == status


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")  # noqa: PTH110
def test_an_answer_that_a_full_disk_swallows_is_an_error(tmp_path):
    ended = bufopt(tmp_path, "init three-machines", ">/dev/full", stderr=subprocess.PIPE)
    assert ended.returncode == 2
    assert ended.stderr == "Error: standard output: No space left on device.\n"
