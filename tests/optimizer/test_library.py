"""The library as a planner uses it: in a script, and in a notebook's real kernel."""

import json
import os
import pickle
import subprocess
import sys

import pandas as pd
import pytest
from jupyter_client.manager import start_new_kernel

from optimizer import evaluate, improve, load_model, load_run, optimize, run_study
from tests.cases import CONFIGS, ROOT
from tests.optimizer.study.studies import PATIENCE

# Two equal exponential machines with n places between them make (n + 2) / (n + 3).
PAIR = {"name": "Pair", "stations": [{"name": "=A", "rate": 1}, {"name": "<b>", "rate": 1}]}


def test_results_give_frames(tmp_path):
    stations = evaluate(PAIR, {"<b>": 1}).to_frame()
    assert list(stations.name) == ["=A", "<b>"]
    assert list(stations.blocked) == pytest.approx([1 / 4, 0])

    run = optimize(PAIR, budget=2, method="exact", out=tmp_path)
    front = run.to_frame()
    assert list(front["buffer:<b>"]) == [0, 1, 2]
    assert list(front.throughput) == pytest.approx([2 / 3, 3 / 4, 4 / 5])
    assert list(front.columns) == list(pd.read_csv(tmp_path / "front.csv").columns)
    pd.testing.assert_frame_equal(load_run(tmp_path).to_frame(), front)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(run)).to_frame(), front)
    for result in load_model(PAIR), evaluate(PAIR), improve(PAIR), load_run(tmp_path / "run.json"):
        assert "&lt;b&gt;" in result._repr_html_()


def test_a_study_takes_models_as_they_are_and_goes_on_after_an_interrupt(tmp_path):
    def interrupt(stage, share):
        if share:
            raise KeyboardInterrupt

    study = {"models": [load_model(PAIR)], "vary": {"goal.target": [0.79, 2]}, "method": "exact"}
    with pytest.raises(KeyboardInterrupt, match="Go on with out="):
        run_study(study, out=tmp_path, workers=1, progress=interrupt)
    assert [each.status for each in load_run(tmp_path).scenarios] == ["done", "pending"]

    result = run_study(study, out=tmp_path, workers=1)
    table = result.to_frame()
    assert list(table.status) == ["done", "infeasible"]
    assert (table.model[0], table.cost[0]) == ("Pair", 2)
    assert result.scenarios[0].recommended.buffers == {"<b>": 2}
    assert json.loads(json.dumps(result.to_dict()))["scenarios"][1]["recommended"] is None
    assert load_run(tmp_path) == result


def test_pandas_loads_only_when_it_is_used_and_a_script_shows_no_bar(tmp_path):
    script = (
        "import sys; from optimizer import *; "
        f"run = optimize({PAIR}, budget=1, method='exact', out='run'); "
        "[each._repr_html_() for each in (load_run('run'), run.model, evaluate(run.model))]; "
        "print('pandas' in sys.modules); run.to_frame(); print('pandas' in sys.modules)"
    )
    where = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(ROOT)}}
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **where)
    assert (ended.stdout, ended.stderr) == ("False\nTrue\n", "")


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    manager, client = start_new_kernel(
        PATIENCE,
        cwd=tmp_path_factory.mktemp("notebook"),
        env={
            **os.environ,
            "PYTHONPATH": str(ROOT),
            "IPYTHONDIR": str(tmp_path_factory.mktemp("ipython")),
        },
    )
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def run_cell(kernel, code, on_output=lambda html: None):
    """How the cell ended, and all HTML that it showed."""
    shown = []

    def keep(message):
        if "text/html" in (data := message["content"].get("data", {})):
            shown.append(data["text/html"])
            on_output(shown)

    reply = kernel[1].execute_interactive(
        code, output_hook=keep, timeout=PATIENCE, stop_on_error=False
    )
    return reply["content"], shown


@pytest.mark.parametrize(
    "call", ["evaluate(line, precision='0.0001%')", "optimize(line, budget=2000, trials=10**6)"]
)
def test_a_long_call_shows_progress_and_can_be_interrupted(kernel, call):
    def stop(shown):
        if len(shown) == 1:
            kernel[0].interrupt_kernel()

    code = f"from optimizer import *; line = {str(CONFIGS / 'twenty-machines.yaml')!r}; {call}"
    reply, shown = run_cell(kernel, code, stop)
    assert reply["ename"] == "KeyboardInterrupt"
    assert shown[0].startswith("<progress")
    assert shown[-1] == ""
    assert run_cell(kernel, f"evaluate({PAIR})")[0]["status"] == "ok"


def test_the_example_notebook_runs_and_draws_its_results(kernel):
    cells = json.loads((ROOT / "docs" / "example.ipynb").read_text("utf-8"))["cells"]
    drawn = []
    for cell in cells:
        if cell["cell_type"] == "code":
            reply, shown = run_cell(kernel, "".join(cell["source"]))
            assert reply["status"] == "ok", reply
            drawn += shown
    for expected in ("<svg", "what one change would gain", "What to buy", "Stops against the fit"):
        assert any(expected in each for each in drawn), expected
