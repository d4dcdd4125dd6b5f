"""`bufopt report`."""

import json

import pytest

from optimizer import BufoptError, optimize
from optimizer.model import dump_model
from optimizer.runs.files import write_folder
from optimizer.runs.redraw import redraw
from optimizer.runs.storage import run_files
from tests.cases import CONFIGS
from tests.optimizer.report.made_up import line, run_of


@pytest.fixture
def folder(tmp_path):
    write_folder(tmp_path / "run", run_files(run_of(line()).to_dict(), line()))
    return tmp_path / "run"


def content(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_real_run_is_drawn_again_byte_for_byte(tmp_path):
    optimize(CONFIGS / "three-machines.yaml", budget=4, out=tmp_path / "run")
    written = content(tmp_path / "run")
    for name in ("report.html", "front.csv", "validation.csv", "results.xlsx"):
        (tmp_path / "run" / name).unlink()
    assert redraw(tmp_path / "run") == tmp_path / "run" / "report.html"
    assert content(tmp_path / "run") == written


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "newer version"),
        ({"front": [{"cost": 1}]}, "damaged: 'front.0.buffers'"),
        ({"recommended": None}, "damaged: 'recommended'"),
        ({"ceiling": {"throughput": 0, "station": "S1", "by_arrivals": False}}, "damaged"),
        ({"bottleneck": "Nobody"}, "changed after the run"),
    ],
)
def test_a_faulty_run_is_refused_and_left_as_it_is(folder, change, message):
    path = folder / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    before = content(folder)
    with pytest.raises(BufoptError, match=message):
        redraw(folder)
    assert content(folder) == before


def test_another_model_is_refused(folder):
    (folder / "model.yaml").write_text(dump_model(line(4)))
    with pytest.raises(BufoptError, match="changed after the run"):
        redraw(folder)


@pytest.mark.parametrize("name", ["run.json", "model.yaml"])
def test_a_missing_file_is_named(folder, name):
    (folder / name).unlink()
    with pytest.raises(BufoptError, match=name):
        redraw(folder)


def test_only_a_folder_can_be_drawn(folder):
    with pytest.raises(BufoptError, match="does not exist"):
        redraw(folder / "elsewhere")
    with pytest.raises(BufoptError, match="is not a folder"):
        redraw(folder / "run.json")


def test_a_study_goes_to_its_own_drawing(tmp_path, monkeypatch):
    (tmp_path / "study.json").write_text("{}")
    monkeypatch.setattr("optimizer.study.redraw_study", lambda folder: folder / "of the study")
    assert redraw(tmp_path) == tmp_path / "of the study"
