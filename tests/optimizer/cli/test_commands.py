"""The commands as users run them."""

import csv
import json
import os
import signal
import subprocess
import sys

import openpyxl
import pytest
from typer.testing import CliRunner

from optimizer.cli.app import app
from tests.cases import CONFIGS, ROOT

NAMES = ["=1+1", "</script><b>", "[bold]Mill", ":smile:"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bufopt(*arguments, status=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def write_line(tmp_path, names=("A", "B")):
    path = tmp_path / "line.json"
    path.write_text(json.dumps({"stations": [{"name": name, "rate": 1} for name in names]}))
    return path


def test_the_main_job_says_what_to_build_and_how_far_to_trust_it(tmp_path):
    shown = bufopt("optimize", CONFIGS / "press-line.yaml", "--budget", 20).stdout
    for words in ("Buffer before", "95 % interval", "parts a shift", "flow-line gave", "cv 0"):
        assert words in shown
    (folder,) = (tmp_path / "results").iterdir()
    assert f"{folder.name}/report.html" in shown


def test_json_is_one_value_with_the_fixed_keys(tmp_path):
    run = json.loads(bufopt("optimize", write_line(tmp_path), "--target", 0.8, "--json").stdout)
    assert {"format", "run", "method", "search", "seed", "warnings", "front", "baseline"} <= set(
        run
    )
    assert run["recommended"]["buffers"] == {"B": 2}
    result = json.loads(
        bufopt("evaluate", write_line(tmp_path), "--buffers", "B=1", "--json").stdout
    )
    assert (result["method"], result["interval"]) == ("exact", None)
    assert result["stations"][1]["occupancy"] == pytest.approx([0.25, 0.25, 0.5])
    everything = json.loads(
        bufopt("evaluate", write_line(tmp_path), "--method", "all", "--json").stdout
    )
    assert [each["throughput"] for each in everything] == pytest.approx(
        [2 / 3] * len(everything), rel=0.02
    )


@pytest.mark.parametrize("command", [["check"], ["evaluate"], ["optimize", "--budget", 3]], ids=str)
def test_names_are_shown_as_typed(command, tmp_path):
    shown = bufopt(*command, write_line(tmp_path, ["First", *NAMES])).stdout
    assert all(name in shown for name in NAMES)


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        (["--target", 2], 3, "at most 1.0000"),
        (["--budget", "lots"], 2, "budget"),
        (["--budget", 1, "--target", 0.5], 2, "target"),
        (["--search", "best"], 2, "marginal"),
        (["--method", "closed"], 2, "These fit"),
        (["--time-limit", "soon"], 2, "--time-limit"),
    ],
)
def test_refusals_have_a_status_and_leave_nothing_behind(arguments, status, says, tmp_path):
    result = bufopt("optimize", write_line(tmp_path), "--json", *arguments, status=status)
    assert says in result.stderr
    assert result.stdout == ""
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    "example", [[], ["xlsx"], ["press-line"], ["press-line.csv"], ["mine.xlsx"]], ids=str
)
def test_init_writes_a_model_that_checks_and_never_overwrites_it(example, tmp_path):
    bufopt("init", *example)
    (written,) = tmp_path.iterdir()
    assert "Bottleneck" in bufopt("check", written).stdout
    assert "exists already" in bufopt("init", *example, status=2).stderr


def test_ctrl_c_ends_a_long_simulation_with_130(tmp_path):
    command = [sys.executable, "-m", "optimizer", "evaluate", write_line(tmp_path)]
    with subprocess.Popen(
        [*command, "--method", "simulation", "--precision", "0.0001%"],
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline()  # The first line of progress: it is at work.
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        assert "Traceback" not in process.stderr.read()


def test_help_loads_nothing_heavy():
    script = (
        "import sys, optimizer.cli.app; print({'numpy', 'numba', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "set()\n"


def test_the_press_line_in_a_workbook_gives_the_answer_of_its_yaml(tmp_path):
    workbook = openpyxl.Workbook()
    for row in csv.reader((CONFIGS / "press-line.csv").read_text("utf-8").splitlines()):
        workbook.active.append(row)
    workbook.save("press.xlsx")
    from_table, from_yaml = (
        json.loads(bufopt("optimize", model, "--budget", 10, "--json").stdout)
        for model in ("press.xlsx", CONFIGS / "press-line.yaml")
    )
    assert from_table["recommended"] == from_yaml["recommended"]
    assert (tmp_path / from_table["run"] / "report.html").exists()
