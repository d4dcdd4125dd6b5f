"""front.csv, validation.csv and results.xlsx."""

import codecs
import csv
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest

from optimizer.model import load_model
from optimizer.report import report_files
from optimizer.report.buffers import occupancy
from optimizer.report.spreadsheets import Sheet, csv_text, xlsx_bytes
from tests.cases import ROOT
from tests.optimizer.report.made_up import AWKWARD_NAMES, line, named_line, run_of, shop, shop_run


def files_of(model, **changes):
    return report_files(run_of(model, **changes).to_dict(), model)


def test_the_front_reads_into_pandas_whatever_the_stations_are_called():
    names = ["cost", "buffer:cost", 'a,"b"', *AWKWARD_NAMES]
    front = pd.read_csv(io.StringIO(files_of(named_line("Saw", *names))["front.csv"]))
    assert list(front.filter(regex="^buffer:")) == [f"buffer:{name}" for name in names]
    assert front["cost"].tolist() == [0, 60, 120, 180, 240, 300]
    assert front["buffer:cost"].tolist() == [0, 1, 2, 3, 4, 5]
    assert front.loc[front["recommended"], "throughput"].item() == pytest.approx(53 / 3600)
    assert front["validated_throughput"].count() == 2


@pytest.mark.parametrize("name", ["front.csv", "validation.csv"])
def test_the_columns_of_format_1_keep_their_places_after_a_byte_order_mark(name):
    folder = ROOT / "tests" / "fixtures" / "format-1" / "run"
    stored, model = json.loads((folder / "run.json").read_text()), load_model(folder / "model.yaml")
    old_header = (folder / name).read_bytes().splitlines()[0]
    assert (
        report_files(stored, model)[name].encode().startswith(codecs.BOM_UTF8 + old_header + b",")
    )


def test_the_tables_carry_every_kind_of_decision():
    files = report_files(shop_run().to_dict(), shop())
    expected = {
        "buffer:Piston>Marry": [1, 2, 3],
        "carriers:Pallets": [8, 8, 11],
        "crew:Fitters": [1, 1, 1],
        "machines:Press": [2, 2, 3],
        "upgrade:Press:Quick dies": [0, 0, 1],
    }
    front = pd.read_csv(io.StringIO(files["front.csv"]))
    assert front[list(expected)].to_dict("list") == expected
    assert front["payback_months"].iloc[-1] == 7.374
    book = openpyxl.load_workbook(io.BytesIO(files["results.xlsx"]))
    last = {cells[0].value: cells[-1].value for cells in book["Front"].columns}
    assert (last["Machines at Press"], last["Quick dies at Press"]) == (3, 1)
    assert sum(cell.value for cell in book["Purchases"]["E"][1:]) == 107_740


def test_validation_lists_each_validated_design_once():
    table = pd.read_csv(io.StringIO(files_of(line())["validation.csv"]))
    assert table["design"].tolist() == ["recommended", "today", "front"]
    assert table["estimate_error"].tolist() == pytest.approx([1 / 52, 1 / 50, 1 / 49])
    assert (3600 * table["interval_low"]).tolist() == pytest.approx([51.9, 49.9, 48.9])


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1"])
def test_text_is_no_formula_in_csv(text):
    written = csv_text([text, "b", "c"], [[text, -1.5, None]])
    rows = list(csv.reader(io.StringIO(written.encode().decode("utf-8-sig"), newline="")))
    assert rows == [[f"'{text}", "b", "c"], [f"'{text}", "-1.5", ""]]


def test_the_workbook_holds_names_as_text_and_figures_as_numbers():
    files = files_of(named_line("Saw", *AWKWARD_NAMES, "#N/A", name="=2+2"))
    book = openpyxl.load_workbook(io.BytesIO(files["results.xlsx"]))
    assert book.sheetnames == [
        "Answer",
        "Buffers",
        "Stations",
        "Front",
        "Validation",
        "Purchases",
        "Notes",
    ]
    kinds = {cell.data_type for sheet in book for row in sheet for cell in row}
    assert kinds == {"s", "n", "b"}
    assert [cell.value for cell in book["Buffers"]["A"][1:]] == [*AWKWARD_NAMES, "#N/A"]
    assert [cell.value for cell in book["Buffers"][2]][1:] == pytest.approx(
        [1, 3, 1, 1.35, 0.3, 0.25, -0.02, 0.01]
    )
    title, today, recommended = (cell.value for cell in book["Answer"][2])
    assert (title, today, recommended) == pytest.approx(("Throughput (parts per hour)", 50, 52))
    first = {title.value: cell.value for title, cell, *_ in book["Front"].columns}
    assert first["Estimated throughput (parts per hour)"] == pytest.approx(50)


def test_control_characters_do_not_break_a_workbook():
    content = xlsx_bytes({"Notes": Sheet(["Note"], [["a\x07b"]])})
    assert openpyxl.load_workbook(io.BytesIO(content))["Notes"]["A2"].value == "a\ufffdb"


def test_a_workbook_does_not_record_when_it_was_written():
    with zipfile.ZipFile(io.BytesIO(files_of(line())["results.xlsx"])) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {2000}
        assert archive.read("docProps/core.xml").count(b"2000-01-01") == 2


def test_occupancy_leaves_out_the_parts_on_machines():
    held = occupancy([0.1, 0.1, 0.2, 0.25, 0.35], machines=2, size=2)
    assert held.bars == pytest.approx([0.4, 0.25, 0.35])
    assert (held.mean, held.empty, held.full) == pytest.approx((0.95, 0.4, 0.35))


def test_a_buffer_that_was_never_seen_full_is_not_full():
    held = occupancy([0.5, 0.25, 0.25], machines=1, size=3)
    assert (held.bars, held.full) == ([0.75, 0.25, 0, 0], 0)


def test_long_occupancies_are_gathered_into_a_few_bars():
    held = occupancy([1 / 5002] * 5002, machines=1, size=5000)
    assert len(held.bars) <= 40
    assert sum(held.bars) == pytest.approx(1)
    unlimited = occupancy([0.5 ** (parts + 1) for parts in range(5000)], machines=1, size=None)
    assert (unlimited.most, unlimited.full) == (8, None)
