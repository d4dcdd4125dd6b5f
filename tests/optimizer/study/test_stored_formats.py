"""Folders that an earlier version wrote must still open, redraw and resume."""

import json
import shutil

import optuna
import pandas as pd
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

from optimizer import BufoptError, load_run, optimize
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


def respell(stored, rate):
    """As a later release may read the same table into another document."""
    model = stored / "line.yaml"
    model.write_text(
        model.read_text().replace("name: Saw, rate: 1", f"rate: {rate}, name: Saw, cv: 1")
    )


@pytest.mark.parametrize(("rate", "reruns"), [(1, 0), (1.01, 2)])
def test_a_model_that_is_only_spelled_differently_does_not_run_again(stored, rate, reruns):
    respell(stored, rate)
    assert len(Here().run(stored / "study.yaml", stored / "study").ran) == reruns
    assert Here().run(stored / "study.yaml", stored / "study").ran == []


def test_optuna_goes_on_with_another_spelling_but_not_with_another_model(stored, tmp_path):
    options = {"budget": 4, "method": "network", "search": "optuna", "out": stored / "run"}
    other = shutil.copytree(stored, tmp_path / "other")
    respell(other, 1.01)
    with pytest.raises(BufoptError, match="another model"):
        optimize(other / "line.yaml", trials=6, **options)
    respell(stored, 1)
    for trials in 6, 7:
        assert optimize(stored / "line.yaml", trials=trials, **options).search == "optuna"


def holds(new, old):
    """Whether all of the old JSON is in the new, which may have further keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_stored_folders_load_whole(stored):
    for file in stored.rglob("run.json"):
        assert holds(load_run(file.parent).to_dict(), json.loads(file.read_text()))
    study = load_run(stored / "study")
    assert [each.status for each in study.scenarios] == ["done", "infeasible"]
    assert (
        study.scenarios[0].recommended
        == load_run(stored / "study" / study.scenarios[0].id).recommended
    )


def test_a_stored_run_goes_on_with_its_optuna_trials(stored):
    journal = stored / "run" / "optuna.journal"
    before = journal.read_text()
    options = {"budget": 4, "method": "network", "search": "optuna", "trials": 8}
    optimize(stored / "line.yaml", out=stored / "run", **options)
    assert journal.read_text().startswith(before)
    trials = optuna.load_study(
        study_name="bufopt", storage=JournalStorage(JournalFileBackend(str(journal)))
    ).trials
    assert sum(trial.state.name == "COMPLETE" for trial in trials) == 8


@pytest.mark.parametrize("kind", ["run", "study"])
def test_a_newer_format_gets_a_clear_message(stored, kind):
    index = stored / kind / f"{kind}.json"
    index.write_text(json.dumps({**json.loads(index.read_text()), "format": 2}))
    with pytest.raises(BufoptError, match="format 2, from a newer version"):
        redraw(stored / kind)
