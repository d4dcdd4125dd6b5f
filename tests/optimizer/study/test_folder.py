"""What a study's folder holds, and what runs again in it."""

import errno
import json
import shutil

import pandas as pd
import pytest

from optimizer import BufoptError, SaveError, load_run, optimize
from optimizer.pipeline import solving
from optimizer.runs import files
from optimizer.study import redraw_study
from optimizer.study.summary import json_pieces
from tests.optimizer.study.studies import LINE, Here, contents, saved, write_study

BUDGETS = {"goal.budget": [1, 2]}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def summary(out):
    return pd.read_csv(out / "summary.csv")


def test_a_scenario_is_the_run_that_optimize_gives_for_its_model(tmp_path, out):
    file = write_study(tmp_path, {"B.rate": {"scale": [2]}}, goal={"target": 0.75}, seed=7)
    folder = Here().run(file, out).folder
    (result,) = folder.results()
    model = out / result.scenario.id / "model.yaml"
    alone = optimize(model, method="network", search="marginal", seed=7)
    assert result.run == {**alone.to_dict(), "run": result.scenario.id}

    (row,) = summary(out).to_dict("records")
    assert (row["B.rate"], row["status"], row["target"]) == (2, "done", 0.75)
    assert row["throughput"] == pytest.approx(alone.recommended.validation.throughput)
    assert {name: row[f"buffer:{name}"] for name in "BC"} == alone.recommended.buffers
    (entry,) = json.loads("".join(json_pieces(folder)))["scenarios"]
    assert entry == {
        "id": row["id"],
        "model": "line.json",
        "settings": {"B.rate": {"scale": 2}},
        "status": "done",
        "message": None,
        "recommended": result.run["recommended"],
    }


def test_an_infeasible_scenario_is_a_result_and_a_failed_one_is_tried_again(
    tmp_path, out, monkeypatch
):
    file = write_study(tmp_path, {"goal.target": [0.6, 2, 0.7]})
    solve = solving.solve
    with monkeypatch.context() as patch:
        patch.setattr(
            solving,
            "solve",
            lambda ask, clock: 1 / (ask.goal.target - 0.6) and solve(ask, clock),
        )
        Here().run(file, out)
    table = summary(out)
    assert list(table.status) == ["failed", "infeasible", "done"]
    assert "ZeroDivisionError" in (out / table.id[0] / "error.txt").read_text()
    assert "at most 1.0000" in table.message[1]
    assert table.cost.dtype == float

    assert Here().run(file, out).ran == [{"goal.target": 0.6}]
    assert list(summary(out).status) == ["done", "infeasible", "done"]
    assert not (out / "superseded").exists()


def test_only_new_values_run_and_dropped_ones_are_kept(tmp_path, out):
    Here().run(write_study(tmp_path, BUDGETS), out)
    changed = Here().run(write_study(tmp_path, {"goal.budget": [3, 2]}), out)
    assert changed.ran == [{"goal.budget": 3}]
    assert "1 earlier result: no longer in the study" in changed.said[0]
    assert list(summary(out)["goal.budget"]) == [3, 2]
    assert Here().run(write_study(tmp_path, BUDGETS), out).ran == []


def test_a_changed_table_reruns_its_own_scenarios_and_the_old_results_are_set_aside(tmp_path, out):
    (tmp_path / "stations.csv").write_text("name,rate\nA,1\nB,1\n")
    (tmp_path / "other.yaml").write_text("stations: stations.csv\n")
    file = write_study(tmp_path, goal={"budget": 1}, models=["line.json", "other.yaml"])
    Here().run(file, out)
    before = summary(out)
    (out / before.id[1] / "notes.txt").write_text("Shown to the board")

    (tmp_path / "line.json").write_text(json.dumps(LINE, indent=4))
    (tmp_path / "stations.csv").write_text("name,rate\nA,1\nB,2\n")
    assert len(Here().run(file, out).ran) == 1
    assert list(summary(out).throughput > before.throughput) == [False, True]
    assert (out / "superseded" / f"{before.id[1]}.1" / "notes.txt").exists()


@pytest.mark.parametrize("change", [{"seed": 2}, {"search": "auto"}, {"goal": {"budget": 2}}])
def test_changed_options_rerun(tmp_path, out, change):
    Here().run(write_study(tmp_path, goal={"budget": 1}), out)
    assert Here().run(write_study(tmp_path, **{"goal": {"budget": 1}, **change}), out).ran == [{}]


@pytest.mark.parametrize(
    "damage",
    [
        shutil.rmtree,
        lambda folder: (folder / "model.yaml").unlink(),
        lambda folder: (folder / "run.json").write_text('{"form'),
        lambda folder: (folder / "scenario.json").write_text('{"format": 1}'),
    ],
)
def test_a_damaged_scenario_runs_again(tmp_path, out, damage):
    file = write_study(tmp_path, BUDGETS)
    Here().run(file, out)
    damage(out / summary(out).id[1])
    assert Here().run(file, out).ran == [{"goal.budget": 2}]


def test_a_full_disk_stops_the_study_and_loses_nothing(reference, out, monkeypatch):
    sync = files.os.fsync

    def full_after_two(descriptor):
        if len(saved(out)) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", full_after_two)
        with pytest.raises(BufoptError, match=r"No space left.*run the study again"):
            Here().run(reference.file, out)
    redraw_study(out)
    assert list(summary(out).status) == ["done"] * 2 + ["pending"] * 3

    (out / ".half.0123abcd.partial").mkdir()
    (out / ".half.0123abcd.partial" / "run.json").write_text("{")
    assert len(Here().run(reference.file, out).ran) == 3
    assert contents(out) == reference.contents


def test_a_stopped_rerun_does_not_show_results_of_the_old_input(tmp_path, out):
    def stop(task):
        raise KeyboardInterrupt

    Here().run(write_study(tmp_path, BUDGETS), out)
    with pytest.raises(KeyboardInterrupt):
        Here(stop).run(write_study(tmp_path, BUDGETS, seed=2), out)
    assert set(summary(out).status) == {"pending"}
    assert Here().run(write_study(tmp_path, BUDGETS), out).ran == []


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("thesis.txt", "", "holds no study"),
        ("study.json", '{"models": ["line.json"]}', "not written by bufopt"),
        ("study.json", '{"format": 1}', "not written by bufopt"),
        ("study.json", '{"format": 2}', "newer version"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_untouched(tmp_path, out, name, text, message):
    out.mkdir()
    (out / name).write_text(text)
    with pytest.raises(BufoptError, match=message):
        Here().run(write_study(tmp_path, BUDGETS), out)
    assert contents(out) == {name: text.encode()}


def test_a_summary_that_is_open_in_excel_is_named_and_stops_no_scenario(tmp_path, out, in_excel):
    Here().run(write_study(tmp_path, {"goal.budget": [1]}), out)
    in_excel("summary.csv")
    again = Here()
    with pytest.raises(SaveError, match=r"summary\.csv: .*Excel.*bufopt report") as caught:
        again.run(write_study(tmp_path, BUDGETS), out)
    assert "summary.csv" in again.said[0]
    assert list(caught.value.result.to_frame().cost) == [1, 2]
    assert "2 done" in (out / "report.html").read_text("utf-8")


def test_a_scenario_with_a_file_open_in_excel_is_named_and_kept(tmp_path, out, in_excel):
    Here().run(write_study(tmp_path, goal={"budget": 1}), out)
    name = summary(out).id[0]
    in_excel("results.xlsx")
    with pytest.raises(BufoptError, match=f"{name}: .*Excel"):
        Here().run(write_study(tmp_path, goal={"budget": 2}), out)
    assert load_run(out / name).recommended.cost == 1


def test_excel_can_tell_that_the_summary_is_utf_8(reference):
    assert reference.contents["summary.csv"].startswith(b"\xef\xbb\xbfid,")


def test_only_scenarios_that_a_time_limit_cut_short_run_again_with_more_time(tmp_path, out):
    def ran(budgets, **limit):
        file = write_study(tmp_path, {"goal.budget": budgets}, **limit)
        return [settings["goal.budget"] for settings in Here().run(file, out).ran]

    assert ran([1]) == [1]
    assert ran([1, 9], time_limit=1e-6) == [9]
    assert "time limit" in summary(out).warnings[1]
    assert ran([1, 9], time_limit=1e-6) == []
    assert ran([1, 9], time_limit="1 h") == [9]
    assert ran([1, 9]) == []
