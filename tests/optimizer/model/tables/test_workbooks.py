import csv
import datetime
import zipfile

import pytest
from openpyxl import Workbook

from optimizer.model import ModelError, load_model, write_template
from tests.cases import CONFIGS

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
