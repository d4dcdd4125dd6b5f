"""Who may use the page, and what an upload may do."""

import json
import os
import signal
import socket
import stat
import subprocess
from pathlib import Path

import psutil
import pytest

from optimizer import BufoptError
from optimizer.model import limits
from optimizer.ui.server import Server
from tests.cases import ROOT
from tests.optimizer.study.studies import started
from tests.optimizer.ui.visitor import TWO_MACHINES, Visitor

PATHS = ["", "static/page.js", "report.css", "model.yaml", "answers/0/report.html"]


def test_the_command_prints_its_address_first_and_listens_on_loopback_alone(tmp_path):
    (tmp_path / "pair.yaml").write_text(TWO_MACHINES)
    (tmp_path / "temporary").mkdir()
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path / "temporary")}
    command = "-m", "optimizer", "ui", "pair.yaml", "--no-browser"
    with started(*command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL) as process:
        visitor = Visitor(process.stdout.readline().strip())
        assert b"<h1>Pair</h1>" in visitor.request().body
        sockets = psutil.Process(process.pid).net_connections()
        listening = [each.laddr for each in sockets if each.status == "LISTEN"]
        assert [f"{each.ip}:{each.port}" for each in listening] == [visitor.host]
        assert visitor.host.startswith("127.0.0.1:")
        visitor.type(1, "buffer", "7")
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 130
    assert (tmp_path / "pair.yaml").read_text() == TWO_MACHINES
    assert list((tmp_path / "temporary").iterdir()) == []


def test_a_port_in_use_is_named(visitor):
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(BufoptError, match="in use"),
    ):
        Server(visitor.workspace, taken.getsockname()[1])


def test_nothing_is_served_or_done_without_the_secret(visitor):
    visitor.drop({"pair.yaml": TWO_MACHINES})
    assert [visitor.request(path).status for path in PATHS] == [200, 200, 200, 200, 404]
    for root in "/", visitor.root[:-2] + "/", visitor.root[:-1] + "x/", "/%C3%A9/":
        assert {visitor.request(root + path).status for path in PATHS} == {403}
        assert visitor.request(root + "do/undo", "{}").status == 403
        assert visitor.request(root + "upload?name=a.csv", "a").status == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_another_host_or_origin_is_refused_even_with_the_secret(visitor, headers):
    example = json.dumps({"value": "three-machines.yaml"})
    assert visitor.request(**headers).status == 403
    assert visitor.request("do/example", example, **headers).status == 403
    assert visitor.workspace.draft is None
    assert visitor.request("do/nothing", "{}", Origin=f"http://{visitor.host}").status == 200


def test_uploads_meet_the_limits_of_files(visitor, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    reply = visitor.request("upload?name=line.yaml", b"#" * 1001)
    assert (reply.status, b"too large" in reply.body) == (413, True)
    assert list(visitor.workspace.uploads.iterdir()) == []
    visitor.drop({"deep.yaml": "stations: " + "[" * 100})
    assert "nested too deeply" in visitor.reads("reading")


@pytest.mark.parametrize("spelling", ["{whole}", "{relative}", " {whole} ", "{windows}", "own.csv"])
def test_an_uploaded_model_reads_no_other_file(visitor, tmp_path, spelling):
    table = tmp_path / "own.csv"
    table.write_text("name,cycle_time\nConfidential,1\nOther,1\n")
    relative = os.path.relpath(table, visitor.workspace.uploads)
    path = spelling.format(whole=table, relative=relative, windows=relative.replace("/", "\\"))
    visitor.drop({"line.json": json.dumps({"stations": path})})
    assert "may read no file" in visitor.reads("reading")
    assert b"Confidential" not in visitor.request().body


def test_a_model_and_its_table_can_be_dropped_together(visitor):
    visitor.drop(
        {"rows.csv": "name,rate\nSaw,1\nMill,1\n", "line.yaml": "name: Both\nstations: rows.csv"}
    )
    assert "Both" in visitor.reads("bar")
    assert "Mill" in visitor.reads("changes")


@pytest.mark.parametrize(
    "name", ["../up.yaml", "..\\up.yaml", "{folder}/up.yaml", "..", "", "é" * 300]
)
def test_an_upload_stays_in_its_own_private_folder(visitor, tmp_path, name):
    visitor.drop({name.format(folder=tmp_path): TWO_MACHINES})
    uploads = visitor.workspace.uploads
    assert [each.read_text() for each in uploads.iterdir()] == [TWO_MACHINES]
    assert stat.S_IMODE(uploads.stat().st_mode) == 0o700
    assert "Pair" in visitor.reads("bar")


@pytest.mark.parametrize(
    ("action", "body"),
    [
        ("example", {"value": "../pyproject.toml"}),
        ("change", {"place": ["stations"], "value": "own.csv"}),
        ("change", {"place": ["stations", 9, "buffer"], "value": "1"}),
        ("change", {"place": [], "value": "1"}),
        ("select", {"station": "first"}),
        ("show", {"tab": "other"}),
        ("undo", [1]),
        ("close", {}),
    ],
    ids=str,
)
def test_a_senseless_request_changes_nothing(visitor, action, body):
    visitor.drop({"pair.yaml": TWO_MACHINES})
    before = visitor.workspace.draft
    assert visitor.request(f"do/{action}", json.dumps(body)).status in (400, 404)
    assert visitor.workspace.draft is before


def test_the_page_needs_no_network():
    folder = Path(ROOT, "optimizer", "ui")
    files = [*folder.glob("static/*"), *folder.glob("templates/*")]
    assert files
    assert not [each.name for each in files if "://" in each.read_text("utf-8")]
