"""An answer that has been found is never lost, and never replaces another."""

import errno
import json
import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

from optimizer import BufoptError, SaveError, load_run, optimize
from optimizer.cli.app import app
from optimizer.runs import files
from optimizer.runs.redraw import redraw
from tests.cases import ROOT

LINE = {"stations": [{"name": "A", "rate": 1}, {"name": "B", "rate": 1}]}
QUICK = {"budget": 2, "method": "exact"}


@pytest.fixture(autouse=True)
def spare(tmp_path_factory, monkeypatch):
    """In place of the system's temporary folder."""
    folder = tmp_path_factory.mktemp("spare")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def never_searched(stage, share):
    pytest.fail("the search began")


def fill_the_disk(monkeypatch, under):
    write = files._write

    def full(path, content):
        if path.is_relative_to(under) and path.name != "trial":
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, content)

    monkeypatch.setattr(files, "_write", full)


@pytest.mark.parametrize("place", ["file", "file/run", "loop/run", f"new/{'long' * 80}"])
def test_a_place_that_cannot_be_written_is_refused_before_the_search(tmp_path, place):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(BufoptError, match="cannot be written"):
        optimize(LINE, **QUICK, out=tmp_path / place, progress=never_searched)
    assert {each.name for each in tmp_path.iterdir()} == {"file", "loop"}


def test_a_full_disk_is_seen_before_the_search(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(BufoptError, match="No space left"):
        optimize(LINE, **QUICK, out=tmp_path / "run", progress=never_searched)
    assert list(tmp_path.iterdir()) == []


def test_a_folder_in_use_is_refused_before_the_search(tmp_path):
    with files.locked(tmp_path), pytest.raises(BufoptError, match="in use"):
        optimize(LINE, **QUICK, out=tmp_path, progress=never_searched)


@pytest.mark.parametrize("leftover", [None, ".lock", ".run.json.0123abcd.partial"])
def test_an_empty_folder_is_filled_and_not_replaced(tmp_path, monkeypatch, leftover):
    out = tmp_path / "shared"
    out.mkdir()
    out.chmod(0o2770)
    if leftover:
        (out / leftover).touch()
    before, writable = out.stat(), files._write

    def only_inside(path, content):
        """As under a read-only parent, which does not stop the administrator who may run this."""
        assert path.is_relative_to(out)
        writable(path, content)

    monkeypatch.setattr(files, "_write", only_inside)
    run = optimize(LINE, **QUICK, out=out)
    assert (out.stat().st_ino, stat.S_IMODE(out.stat().st_mode)) == (before.st_ino, 0o2770)
    assert load_run(out) == run
    assert not list(out.glob(".*"))


@pytest.mark.parametrize("exists", [False, True])
def test_a_failed_save_leaves_no_half_run_and_keeps_the_answer(tmp_path, monkeypatch, exists):
    out = tmp_path if exists else tmp_path / "run"
    fill_the_disk(monkeypatch, tmp_path)
    with pytest.raises(SaveError, match="No space left") as caught:
        optimize(LINE, **QUICK, out=out)
    run = caught.value.result
    assert isinstance(caught.value, OSError)
    assert run.recommended.buffers == {"B": 2}
    assert run.run in str(caught.value)
    assert load_run(run.run) == run
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_is_taken_during_the_search_is_left_alone(tmp_path):
    def take(stage, share):
        (tmp_path / "run.json").write_text("theirs")

    with pytest.raises(SaveError, match="not empty") as caught:
        optimize(LINE, **QUICK, out=tmp_path, progress=take)
    assert (tmp_path / "run.json").read_text() == "theirs"
    assert load_run(caught.value.result.run).recommended.places == 2


def test_a_fault_in_the_report_does_not_lose_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr("optimizer.report.report_files", lambda run, model: 1 / 0)
    with pytest.raises(SaveError, match="ZeroDivisionError") as caught:
        optimize(LINE, **QUICK, out=tmp_path / "run")
    assert load_run(caught.value.result.run).recommended.places == 2


@pytest.mark.parametrize("as_json", [False, True])
def test_the_command_prints_an_answer_that_no_disk_takes(tmp_path, monkeypatch, as_json):
    (tmp_path / "line.json").write_text(json.dumps(LINE))
    fill_the_disk(monkeypatch, Path(tmp_path.anchor))
    command = ["optimize", str(tmp_path / "line.json"), "--budget", "2", "--method", "exact"]
    result = CliRunner().invoke(
        app, [*command, "--out", str(tmp_path / "run"), *["--json"] * as_json]
    )
    assert result.exit_code == 2
    assert "could not be saved" in result.stderr
    # Two equal machines with two places between them make 4/5.
    if as_json:
        assert json.loads(result.stdout)["recommended"]["throughput"] == pytest.approx(0.8)
    else:
        assert "0.800" in result.stdout
        assert "report.html" not in result.stdout


def test_a_plain_run_never_replaces_an_optuna_run_but_goes_on_with_a_stopped_one(tmp_path):
    optimize(LINE, **QUICK, search="optuna", trials=3, out=tmp_path)
    before = (tmp_path / "run.json").read_bytes()
    for search in "auto", "marginal":
        with pytest.raises(BufoptError, match=r"not empty.*--trials"):
            optimize(LINE, **QUICK, search=search, out=tmp_path)
    assert (tmp_path / "run.json").read_bytes() == before
    (tmp_path / "run.json").unlink()
    assert optimize(LINE, **QUICK, out=tmp_path) == load_run(tmp_path)


def test_optuna_needs_no_symbolic_links(tmp_path, monkeypatch):
    def not_privileged(*arguments):
        raise OSError(errno.EINVAL, "A required privilege is not held by the client")

    monkeypatch.setattr(os, "symlink", not_privileged)
    assert optimize(LINE, **QUICK, search="optuna", trials=3, out=tmp_path).search == "optuna"


def test_what_a_kill_leaves_is_removed_and_what_is_being_written_is_not(tmp_path, monkeypatch):
    script = (
        "import os, pathlib, sys; from optimizer.runs import files; "
        "os.fsync = lambda file: os._exit(9); "
        "files.write_folder(pathlib.Path(sys.argv[1]), {'run.json': '{}'})"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "killed"], cwd=ROOT, check=False)
    assert len(list(tmp_path.glob(".killed.*.partial"))) == 1
    (tmp_path / ".download.partial").touch()
    optimize(LINE, **QUICK, out=tmp_path / "next")
    assert {each.name for each in tmp_path.iterdir()} == {"next", ".download.partial"}

    monkeypatch.setattr(os, "fsync", lambda file: files.sweep(tmp_path))
    files.write_folder(tmp_path / "busy", {"first": "1", "second": "2"})
    assert (tmp_path / "busy" / "first").read_text() == "1"


def test_a_run_opens_whatever_spaces_its_names_hold(tmp_path):
    names = [f"OP{space}10" for space in "\xa0\u202f\u3000"]
    run = optimize(
        {"stations": [{"name": name, "rate": 1} for name in names]}, **QUICK, out=tmp_path
    )
    assert load_run(tmp_path) == run
    # The first release did not escape it.
    stored = (tmp_path / "model.yaml").read_text("utf-8")
    stored = stored.replace("\\_", "\xa0").replace("\\xA0", "\xa0")
    assert names[0] in stored
    (tmp_path / "model.yaml").write_text(stored, "utf-8")
    assert redraw(tmp_path).exists()


def test_a_file_that_is_open_in_excel_is_named_and_the_others_are_written(tmp_path, in_excel):
    optimize(LINE, **QUICK, out=tmp_path)
    (tmp_path / "report.html").unlink()
    in_excel("front.csv")
    with pytest.raises(PermissionError, match="open in Excel") as caught:
        redraw(tmp_path)
    assert caught.value.filename == str(tmp_path / "front.csv")
    assert (tmp_path / "report.html").exists()
    assert not list(tmp_path.glob(".*"))
