"""What the page does, without a browser."""

import io
import json
import re
import shlex
import threading

import openpyxl
import pytest
from typer.testing import CliRunner

from optimizer import load_model, load_run
from optimizer.cli.app import app
from optimizer.model.plain import plain_document
from optimizer.model.yaml_text import parse_yaml
from optimizer.ui import drafts
from optimizer.ui.drafts import Draft
from optimizer.ui.sources import Source, example_models, read
from tests.cases import CONFIGS
from tests.optimizer.study.studies import wait_for
from tests.optimizer.ui.visitor import TWO_MACHINES


def downloaded_model(visitor, path="model.yaml"):
    return load_model(plain_document(parse_yaml(visitor.request(path).body.decode())))


def test_a_change_gets_an_estimate_and_then_its_validation(visitor, monkeypatch):
    visitor.drop({"pair.yaml": TWO_MACHINES})
    assert re.search(r"0\.7500/min.*Validated exact", visitor.reads("figures"))

    allowed, validate = threading.Event(), drafts.validate
    monkeypatch.setattr(drafts, "validate", lambda *given: allowed.wait() and validate(*given))
    visitor.type(1, "buffer", "2")
    wait_for(lambda: visitor.workspace.draft.estimate)
    news = visitor.do("nothing")
    allowed.set()
    assert news["busy"]
    assert re.search(r"0\.800/min.*Estimates", news["regions"]["figures"], re.S)
    assert re.search(r"0\.8000/min \+6\.7% as opened 0\.7500.*Validated", visitor.reads("figures"))


def test_a_bare_number_keeps_the_unit_of_its_field_and_no_other_unit_moves(visitor):
    visitor.drop(
        {"line.yaml": TWO_MACHINES.replace("1 min, cv: 1, buffer", "1, mtbf: 2 h, mttr: 3, buffer")}
    )
    visitor.type(1, "mtbf", "3")
    visitor.type(0, "cycle_time", "30 s")
    model = downloaded_model(visitor)
    saw, mill = model.plant.stations
    assert (model.time_unit, saw.cycle_time, mill.cycle_time, mill.mtbf) == ("min", 0.5, 1, 180)


def test_a_fault_stands_beside_its_field_and_undo_takes_it_back(visitor):
    visitor.drop({"pair.yaml": TWO_MACHINES})
    visitor.type(1, "buffer", "2")
    visitor.settled()
    for text in "-", "-5":
        visitor.type(0, "cycle_time", text)
    visitor.type(1, "machines", "2")
    (row,) = [row for row in visitor.settled()["changes"].split("<tr") if "aria-invalid" in row]
    assert re.search(r'value="-5"[^>]*aria-invalid.*?class="fault"[^>]*>[^<]*cycle_time', row)
    assert re.search(r"0\.8000/min.*Out of date", visitor.reads("figures"))
    assert visitor.request("do/ask", "{}").status == 400
    visitor.do("undo")
    visitor.do("undo")
    assert re.search(r"0\.8000/min.*Validated", visitor.reads("figures"))


def test_a_design_that_cannot_run_says_why(visitor):
    """Each machine could keep up, but together they make only 2/3."""
    first = {"name": "A", "rate": 1, "arrival_rate": 0.5, "buffer": "unlimited"}
    stations = [first, {"name": "B", "rate": 1}]
    visitor.drop({"queue.json": json.dumps({"stations": stations})})
    visitor.type(0, "arrival_rate", "0.9")
    assert "'A'" in visitor.reads("drawing")
    assert "Missing" in visitor.reads("figures")


def test_an_unknown_column_can_be_assigned_and_a_fault_stands_in_its_cell(visitor):
    sheet = "Station,Cycle time (s),Hüpfer\nSaw,60,\nMill,{},2\n"
    visitor.drop({"line.csv": sheet.format("slow")})
    assert re.search(r'<td class="faulty">slow<p class="fault">', visitor.settled()["reading"])
    assert str(visitor.workspace.uploads) not in visitor.reads("reading")
    visitor.do("assign", column="Hüpfer", value="machines")
    visitor.drop({"line.csv": sheet.format(100)})
    assert "60.00/h" in visitor.reads("figures")
    visitor.do("assign", column="Hüpfer", value="")
    assert "36.00/h" in visitor.reads("figures")
    assert "Hüpfer" in re.search('class="warning">(.*?)<', visitor.settled()["reading"])[1]


def test_another_sheet_can_be_chosen(visitor):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for title, time in ("North", 60), ("South", 30):
        sheet = workbook.create_sheet(title)
        for row in ("Station", "Cycle time (s)"), ("Saw", time), ("Mill", time):
            sheet.append(row)
    workbook.save(content)
    visitor.drop({"lines.xlsx": content.getvalue()})
    visitor.do("choose_sheet", value="South")
    assert "120.0/h" in visitor.reads("figures")


def test_an_answer_is_a_run_folder_that_its_command_repeats(visitor):
    visitor.drop({"pair.yaml": TWO_MACHINES + "goal: {target: 0.76, max_places: 2}"})
    visitor.type(1, "buffer_cost", "10")
    visitor.ask("budget", "30", max_places="")
    assert re.search(r"Throughput 0\.7500/min 0\.8333/min", visitor.reads("answer"))
    (answer,) = visitor.workspace.answers
    assert answer.command in visitor.reads("answer")
    repeated = CliRunner().invoke(app, [*shlex.split(answer.command)[1:], "--json"])
    stored = load_run(answer.run.run).to_dict()
    assert json.loads(repeated.stdout) | {"run": stored["run"]} == stored

    visitor.do("pick", value=2)
    assert re.search(r"cost 20.*0\.7500/min 0\.8000/min", visitor.reads("answer"))
    assert downloaded_model(visitor, "answers/0/designs/2/model.yaml").today.tolist() == [2]
    workbook = visitor.request("answers/0/results.xlsx").body
    assert openpyxl.load_workbook(io.BytesIO(workbook)).sheetnames
    visitor.do("try_design")
    assert "0.8000/min" in visitor.reads("figures")

    visitor.ask("target", "2")
    assert "at most 1.0000/min" in visitor.reads("question")


def test_a_search_shows_progress_and_stops(visitor, tmp_path):
    visitor.do("example", value="twenty-machines.yaml")
    visitor.ask("budget", "2000")
    wait_for(lambda: visitor.workspace.asker.progress[0] != "Starting")
    assert "<progress" in visitor.do("nothing")["regions"]["question"]
    assert "Stopped." in visitor.do("stop")["regions"]["question"]
    assert (visitor.workspace.answers, list(tmp_path.iterdir())) == ([], [])


@pytest.mark.parametrize("name", example_models())
def test_every_field_of_an_example_takes_back_what_it_shows(name):
    opened = Draft.of(read(Source(CONFIGS / name)))
    form, count = opened.form, len(opened.model.plant)
    fields = form.plant_wide()
    for at in range(count):
        fields += [*sum(form.cells(at), form.details(at)), *form.prices(at)]
    assert len({field.id for field in fields}) == len(fields)
    assert not [
        field
        for field in fields
        if field.text and opened.with_text(field.place, field.text) is not opened
    ]


def test_the_levers_are_ranked(visitor):
    """Two machines in series with one place make 3/4 of their rate, and with two places 4/5."""
    visitor.drop({"pair.yaml": TWO_MACHINES})
    visitor.do("show", tab="levers")
    visitor.do("rank_levers")
    assert "Another buffer place before Mill +6.67% 0.8000/min" in visitor.reads("levers")
