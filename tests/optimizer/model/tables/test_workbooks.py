import csv
import datetime
import errno
import json
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook
from typer.testing import CliRunner

from optimizer.cli.app import app
from optimizer.model import ModelError, load_model, write_template
from optimizer.model.tables.formats.archive import pack
from optimizer.study.definition import load_study
from tests.cases import CONFIGS, ROOT

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "line.xlsx"


def workbook(*rows, **formats):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats.items():
        book.active[cell].number_format = number_format
    return book


def load(book, path, old=b"", new=b""):
    """Save the workbook, replace some of its first sheet's XML, and load it."""
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[SHEET]
    parts[SHEET] = parts[SHEET].replace(old, new, 1)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return load_model(path)


def test_the_press_line_on_a_later_sheet_equals_its_yaml(path):
    book = workbook(["Station", "see the next sheet"])
    sheet = book.create_sheet("Data")
    for row in csv.reader((CONFIGS / "press-line.csv").read_text("utf-8").splitlines()):
        sheet.append([float(text) if text[:1].isdigit() else text for text in row])
    expected = load_model(CONFIGS / "press-line.yaml")
    assert load(book, path).plant.stations == expected.plant.stations


def test_the_template_is_the_starter_model(path):
    write_template(path)
    model, starter = load_model(path), load_model(CONFIGS / "starter.yaml")
    assert model.plant.stations == starter.plant.stations
    assert (model.decisions, model.warnings) == (starter.decisions, ())


def test_percent_time_and_number_cells_are_read_as_shown(path):
    book = workbook(
        ["Station", "Cycle time", "Availability_%", "MTTR (min)"],
        [10, datetime.time(0, 1, 30), 0.9, datetime.timedelta(hours=25)],
        [20.0, 1.125, 80, 2],
        A2="000",
        C2="0.0%",
        C3='0"%"',
    )
    first, second = load(book, path).plant.stations
    assert (first.name, first.cycle_time, first.mttr) == ("010", 90, 90_000)
    assert (second.name, second.cycle_time, second.mttr) == ("20", 1.125, 120)
    assert (first.availability, second.availability) == pytest.approx((0.9, 0.8))


def test_formulas_count_by_their_saved_values(path):
    book = workbook(["Station", "CT", "Machines"], ["A", 1, "=1+1"])
    formula = b'"C2"><f>1+1</f><v />'
    assert load(book, path, formula, b'"C2"><f>1+1</f><v>2</v>').plant.machines == [2]
    assert load(book, path, formula, b'"C2" t="str"><f>""</f><v></v>').plant.machines == [1]
    with pytest.raises(ModelError, match=r"sheet 'Sheet', cell C2.*no saved value"):
        load(book, path)


def test_a_wrong_stated_size_loses_no_rows(path):
    book = workbook(["Station", "CT"], ["A", 1], ["B", 1])
    assert len(load(book, path, b'ref="A1:B3"', b'ref="A1:B2"').plant) == 2


@pytest.mark.parametrize(
    ("value", "formats", "words"),
    [
        (datetime.date(2026, 5, 1), {}, "date"),
        (datetime.time(1, 30), {"B2": "h:mm"}, "minutes and seconds"),
        ("#REF!", {}, "error"),
        (True, {}, "cannot read"),
    ],
)
def test_cells_that_a_spreadsheet_spoiled(path, value, formats, words):
    with pytest.raises(ModelError, match=f"cell B2.*{words}"):
        load(workbook(["Station", "CT"], ["A", value], **formats), path)


def test_a_value_merged_over_stations_is_refused(path):
    book = workbook(["Station", "CT", "Machines"], ["A", 1, 2], ["B", 1])
    book.active.merge_cells("C2:C3")
    with pytest.raises(ModelError, match=r"cell C3.*merged"):
        load(book, path)


def test_of_two_tables_only_the_one_called_stations_is_taken(path):
    book = workbook(["Station", "CT"], ["A", 1])
    other = book.copy_worksheet(book.active)
    other["A2"] = "B"
    with pytest.raises(ModelError, match="each hold a table"):
        load(book, path)
    other.title = "Stations"
    assert load(book, path).plant.stations[0].name == "B"


@pytest.mark.parametrize(
    ("filler", "times", "words"),
    [
        (b" ", 51_000_000, "too large"),
        (b"<c/>", 400_000, "too large"),
        (b"<x/>", 200_000, "too large"),
        (b'<!DOCTYPE x [<!ENTITY a "b">]>', 1, "not a readable"),
        (b"<", 1, "not a readable"),
    ],
)
def test_swollen_or_damaged_workbooks_are_refused(path, filler, times, words):
    with pytest.raises(ModelError, match=words):
        load(workbook(["Station", "CT"], ["A", 1]), path, b"</row>", filler * times + b"</row>")


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_every_format_keeps_what_the_sheet_shows(suffix):
    file = ROOT / "tests" / "fixtures" / "workbooks" / f"line.{suffix}"
    model = load_model(file, sheet="line")
    read = [(s.name, s.cycle_time, s.mttr, s.scrap_share) for s in model.plant.stations]
    assert read == [("Säge", 52, 360, 0.02), ("Mill", 120, 240, 0), ("Wash", 40, 0, 0)]
    assert model.plant.stations[0].mtbf == 7200
    hidden, struck = model.doubts
    assert "hidden, but counted: row 4 ('Mill')" in hidden
    assert "struck out, but counted: row 5 ('Wash')" in struck
    with pytest.raises(ModelError, match=r"(?s)cell B2.*minutes and seconds.*cell C3.*#DIV/0!"):
        load_model(file, sheet="Spoiled")
    with pytest.raises(ModelError, match=r"'Line' and 'Spoiled' each hold.*--sheet"):
        load_model(file)


def test_repeated_cells_cannot_swell_an_ods_file(tmp_path):
    with zipfile.ZipFile(ROOT / "tests" / "fixtures" / "workbooks" / "line.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    repeated = b'<table:table-row table:number-rows-repeated="999999999" '
    parts["content.xml"] = parts["content.xml"].replace(b"<table:table-row ", repeated, 1)
    (tmp_path / "line.ods").write_bytes(pack(parts).getvalue())
    with pytest.raises(ModelError, match="too large"):
        load_model(tmp_path / "line.ods")


def test_a_sheet_is_named_in_a_command_a_model_file_or_a_study(path, tmp_path):
    book = workbook(["Station", "CT"], ["A", 1])
    book.create_sheet("Line #2").append(["Station", "CT"])
    book["Line #2"].append(["B", 2])
    book.save(path)
    (tmp_path / "m.yaml").write_text("stations: line.xlsx\nsheet: 'Line #2'")
    (tmp_path / "s.yaml").write_text(
        "models: [line.xlsx, 'line.xlsx#Line #2', m.yaml]\nsheet: Sheet"
    )
    models = load_study(tmp_path / "s.yaml").models.values()
    assert [model.plant.stations[0].name for model in models] == ["A", "B", "B"]
    result = CliRunner().invoke(app, ["check", str(path), "--sheet", "Line #2", "--json"])
    assert json.loads(result.stdout)["model"]["stations"][0]["name"] == "B"
    with pytest.raises(ModelError, match=r"no sheet 'Line 2'\. Did you mean 'Line #2'"):
        load_model(path, sheet="Line 2")
    with pytest.raises(ModelError, match="only a workbook has sheets"):
        load_model(CONFIGS / "press-line.csv", sheet="Line 2")


def test_a_full_disk_leaves_no_half_template(path, monkeypatch):
    def write_half(file, content):
        with file.open("wb") as stream:
            stream.write(content[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(OSError, match=r"No space.*line\.xlsx"):
        write_template(path)
    assert not list(path.parent.iterdir())


def test_a_damaged_xls_file_is_not_read_for_ever(tmp_path):
    content = bytearray((ROOT / "tests" / "fixtures" / "workbooks" / "line.xls").read_bytes())
    # The header says which sector holds the chains of small sectors. The first now leads to itself.
    chains = 512 * (1 + int.from_bytes(content[60:64], "little"))
    content[chains : chains + 4] = bytes(4)
    (tmp_path / "line.xls").write_bytes(content)
    with pytest.raises(ModelError, match=r"not a readable workbook.*ring"):
        load_model(tmp_path / "line.xls")
