"""Folders that an earlier version wrote must still open, redraw and resume."""

import json
import shutil

import pandas as pd
import pytest

from optimizer import BufoptError, optimize
from optimizer.runs.redraw import redraw
from tests.cases import ROOT
from tests.optimizer.study.studies import Here, contents


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests" / "fixtures" / "format-1", tmp_path / "stored")


@pytest.mark.parametrize(
    ("pattern", "table", "name"),
    [
        ("run", "front.csv", "Three stations"),
        ("study/line_x1.5_0.7_*", "front.csv", "Three stations"),
        ("study", "summary.csv", "Two targets"),
    ],
)
def test_a_stored_folder_is_drawn_again_with_its_figures(stored, pattern, table, name):
    (folder,) = stored.glob(pattern)
    before = pd.read_csv(folder / table)
    for drawn in table, "report.html":
        (folder / drawn).unlink()
    assert name in redraw(folder).read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(pd.read_csv(folder / table)[before.columns], before)


def test_a_stored_study_goes_on_without_running_its_scenarios_again(stored):
    file, before = stored / "study.yaml", contents(stored / "study")
    file.write_text(file.read_text().replace("[0.7, 2]", "[0.7, 2, 0.6]"))
    ran = Here().run(file, stored / "study").ran
    assert [settings["goal.target"] for settings in ran] == [0.6]
    after = contents(stored / "study")
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"study.json", "summary.csv", "report.html"}


def test_a_stored_run_goes_on_with_its_optuna_trials(stored):
    journal = stored / "run" / "optuna.journal"
    before = journal.read_text()
    options = {"budget": 4, "method": "network", "search": "optuna", "trials": 8}
    optimize(stored / "line.yaml", out=stored / "run", **options)
    assert journal.read_text().startswith(before)
    assert journal.read_text() != before


@pytest.mark.parametrize("kind", ["run", "study"])
def test_a_newer_format_gets_a_clear_message(stored, kind):
    index = stored / kind / f"{kind}.json"
    index.write_text(json.dumps({**json.loads(index.read_text()), "format": 2}))
    with pytest.raises(BufoptError, match="format 2, from a newer version"):
        redraw(stored / kind)
