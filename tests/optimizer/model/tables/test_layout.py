"""Sheets as engineers keep them. In each text, " / " parts the rows."""

import json

import pytest

from optimizer.model import ModelError, inspect_table, load_model

HEADER = "Station,Cycle time (s),Buffer"
LINE = f"{HEADER} / Saw,52, / Mill,55,4"


def line_of(model):
    """Name, seconds and places in front of each station."""
    seconds = {"s": 1, "min": 60, "h": 3600}[model.time_unit]
    places = model.plant.station_places(model.today).tolist()
    return [
        (station.name, round(station.cycle_time * seconds, 1), buffer)
        for station, buffer in zip(model.plant.stations, places, strict=True)
    ]


SAW_AND_MILL = [("Saw", 52, 0), ("Mill", 55, 4)]


@pytest.mark.parametrize(
    ("rows", "skipped"),
    [
        (",, / Shift length (min),480,", "row 5 ('Shift length (min)')"),
        ("Takt time,60, / Target JPH,62,", "row 4 ('Takt time'), row 5 ('Target JPH')"),
        ("Total:,107,4 / Bottleneck,55, / Line output per hour,65.5,", "row 5 ('Bottleneck')"),
        (",107,4", "row 4"),
        ("Average,53.5,2 / Max,55,4 / Min,52,0", "row 6 ('Min')"),
        ("Body shop total,107,", "row 4 ('Body shop total')"),
        ("Available time per shift,27600, / Units required per day,460,", "row 5"),
        (",, / Kundentakt,60, / Schichtlänge,480,", "row 6 ('Schichtlänge')"),
        ("合计,107,", "row 4 ('合计')"),
        (",, / Anything else (min),30,", "row 5"),
        ("* measured in May,, / Note: estimates, by the foreman,", "row 5 ('Note: estimates')"),
    ],
)
def test_a_footer_is_skipped_and_named(sheet, rows, skipped):
    model = sheet(f"{LINE} / {rows}")
    assert line_of(model) == SAW_AND_MILL
    assert skipped in model.warnings[0]
    assert not model.doubts


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER} / Cutting,, / Saw,52, / Subtotal,52, / Machining,, / Mill,55,4 / Total,107,4",
        f"Process,Machining,Takt time,60 / {LINE}",
        "Station,Saw,Mill / Cycle time (s),52,55 / Buffer,,4",
        "Line 4 / ,Unit,Saw,Mill / Cycle time,s,52,55 / Buffer,pcs,,4",
        ",Cycle time (s),Buffer / Saw,52, / Mill,55,4",
        "Op No.,Description,CT (s),Buffer / 10,Saw,52, / 20,Mill,55,4 / Takt,400 a shift,60,",
        "Op No.,Description,CT (s),Buffer,Next / 10,Saw,52,,20 / 20,Mill,55,4,End",
        "Work Center No,Avg. Minutes,Buffer / Saw,0.8667, / Mill,0.9167,4",
        "Station,Time,Unit,Buffer / Saw,52,s, / Mill,0.9167,min,4",
        "Station,Cycle time,JPH,Buffer / Saw,52,69, / Mill,55,65,4",
        "Station,Capacity (pcs/h),Buffer / Saw,69.23, / Mill,65.45,4",
        "Station,CT (s),Buffer to next op / Saw,52,4 / Mill,55,",
        "Station,Cycle time (mm:ss),Buffer / Saw,00:00:52, / Mill,0:55,4 pcs",
        "Name,Type,CT (s),Capacity / Saw,Machine,52,1 / B1,Buffer,,4 / Mill,Machine,55,1",
        "Name,Type,CT (s),Qty / In,Source,, / Saw,,52,1 / ,Buffer,0,1 / ,Buffer,,3 / Mill,,55,1",
        f"{HEADER} / Saw,52, / Buffer 1,,4 / Mill,55,",
    ],
)
def test_each_layout_gives_the_same_line(sheet, text):
    model = sheet(text)
    assert (line_of(model), model.doubts) == (SAW_AND_MILL, ())


def test_a_remark_in_a_name_is_no_unit(sheet):
    model = sheet("Station,CT / Saw,5 / Robot (load/unload),4 / Door (L),5")
    assert (len(model.plant), model.warnings) == (3, ())


def test_stations_may_have_names_like_figures(sheet):
    model = sheet(f"{LINE} / CT,30,2 / Bottleneck,60,2 / Buffer,20,1 / Output station,40,2")
    assert [name for name, *_ in line_of(model)][2:] == [
        "CT",
        "Bottleneck",
        "Buffer",
        "Output station",
    ]
    assert not model.warnings


@pytest.mark.parametrize(
    "headers",
    [
        "Station,Cycle time (s),Reliability,,Machines,Scrap / ,,MTBF (min),MTTR (min),,",
        ",,Reliability (min),,, / Station,CT (s),MTBF,MTTR,Qty,Rejects",
        "Station,Cycle time,MTBF,MTTR,Number of,Reject / name,s,min,min,machines,rate",
        "Arbeitsplatz,Taktzeit [Sek.],MTBF (Min.),Stördauer in Minuten,Anzahl Maschinen,Ausschuß",
        "Poste,Temps de cycle (secondes),MTBF (mn),Temps de réparation (mn),Nb machines,Rebut",
        "Estación,Tiempo de ciclo (seg),MTBF (min),Tiempo de reparacion (min),Nº de máquinas,Merma",
        "工位,节拍(秒),平均故障间隔时间(分钟),平均修复时间/分钟,设备数量,废品率",
        "Work Center No,Avg. Seconds,mtbf_min,mttr_min,# of machines,defect_rate",
    ],
)
def test_headers_in_two_rows_and_in_five_languages(sheet, headers):
    model = sheet(f"{headers} / Saw,52,120,6,1,2% / Mill,165,90,4,3,")
    read = [(s.cycle_time, s.mtbf, s.mttr, s.machines, s.scrap_share) for s in model.plant.stations]
    assert read == [(52, 7200, 360, 1, 0.02), (165, 5400, 240, 3, 0)]
    assert not model.warnings


def test_units_in_cells_are_translated(sheet):
    model = sheet("Station;CT;MTBF;MTTR / A;52,5 Sek.;2 Std;6 Minuten / B;2分45秒;3 heures;1 hora")
    read = [(s.cycle_time, s.mtbf, s.mttr) for s in model.plant.stations]
    assert read == [(52.5, 7200, 360), (165, 10_800, 3600)]


def test_a_group_of_headers_does_not_hide_the_current_values(sheet):
    model = sheet("Station,Future,Current / ,CT (s),CT (s) / Saw,45,52")
    assert line_of(model) == [("Saw", 52, 0)]
    assert "'Future CT (s)' is not used" in model.doubts[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Station,CT / OP10,5 / OP20A,15 / OP20B,15 / OP20C,15", "'OP20A', 'OP20B' and 'OP20C'"),
        ("Station,CT / Saw,5 / Press 1,175 / Press 2,176", "'Press 1' and 'Press 2' have like"),
        ("Op No,Machine,CT / 10,Saw,5 / 20,Lathe,15 / 20,Mill,15", "with 2 under 'Machines'"),
        ("Station,CT / Saw,5 / Mill (x3),15", "one machine each"),
        ("Station,CT / Saw,5 / Rework,15 / Pack,4", "every part is taken to pass 'Rework'"),
        ("Operation,Machine,CT / Rough,Lathe,5 / Finish,Lathe,6", "'Lathe' stands in row 2 and"),
        ("Seq,Station,CT / 2,Mill,5 / 1,Saw,6", "not that of the column 'Seq'"),
        ("Station,CT / Saw, / Mill,6 / Pack,5", "skipped as no station: row 2 ('Saw')"),
        ("Station,CT / Saw,5 / CMM, / Robot cell, / Mill,6", "('CMM'), row 4 ('Robot cell')"),
        ("Station,CT / Saw,5 / Deburr, / Mill,6", "skipped as no station: row 3 ('Deburr')"),
        ("Station,CT / Saw,5 / Mill,6 / , / Quux,480", "counted as stations: row 5 ('Quux')"),
        (f"{LINE} / ,, / Takt,60, / Quux,3,", "skipped as no station: row 6 ('Quux')"),
        ("Station,CT / Line A, / Saw,5 / , / Line B, / Mill,6", "taken as one line"),
        ("Line,Station,CT / A,Saw,5 / B,Mill,6", "'Line' is not used"),
        ("Station,CT,Operators / Saw,5,2", "'Operators' is not used"),
        ("Station,CT min,CT avg,CT max / Saw,4,5,7", "'CT min', 'CT max' are not used"),
        ("Station,CT (s),Downtime (min) / Saw,5,30", "'Downtime (min)' is not used"),
        ("Station,CT (s),Setup time (s) / Saw,5,30", "set-ups need products"),
        ("Station,CT (s),JPH / Saw,52,69 / Mill,55,50", "at 'Mill', 'JPH' does not follow"),
        ("Station,JPH,Machines / Saw,69,1 / Mill,22,3", "the rate of one machine"),
        ("Station,Parts per day / Saw,400", "24 hours"),
        (f"{LINE} / Plan,400,", "counted as stations: row 4 ('Plan')"),
        (f"{LINE} / Demand,400,", "skipped as no station: row 4 ('Demand')"),
        (f"{LINE} / # Wash,40,2", "skipped as no station: row 4 ('# Wash')"),
        ("Station,CT,CV / Saw,5,5 / Mill,5,8", "If it is a percentage"),
        ("Station,Station cycle time,Machines / Mill,55,3", "the time of one machine"),
        ("Station,Actual JPH,MTBF (h),MTTR (h) / Saw,55,9,1", "those count twice"),
        ("Station,Takt / Saw,60 / Mill,60", "pace of demand"),
        ("Station,CT,Scrap % / Saw,5,0.02", "as 0.02%, not as 2%"),
        ("Station,CT,OEE,MTBF,MTTR / Saw,5,70%,90,10", "'OEE' is not used"),
    ],
)
def test_what_may_change_the_answer_is_a_doubt(sheet, text, words):
    model = sheet(text)
    (doubt,) = model.doubts
    assert words in doubt
    assert doubt in model.warnings


def test_notes_and_plain_numbering_raise_no_doubt(sheet):
    rows = " / ".join(f"{n},Station {n},50,2 people at night,471{n},A" for n in (1, 2, 3))
    model = sheet(f"No.,Station,CT,Notes,Cost center,Shift / {rows} / 4,Pack,40,,,")
    assert model.doubts == ()
    assert "'Notes', 'Cost center', 'Shift'" in model.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{LINE} / ,, / Quux,480,", "row 5: 'Quux' stands apart"),
        ("Station,CT / OP10,5 / OP20, / OP30,6", "'OP20', key 'cycle_time': missing"),
        (f"{LINE} / Pack,,", "'Pack', key 'cycle_time': missing"),
        ("Station,CT (s), / ,Manual,Auto / Saw,12,40", "'CT (s) Manual' and 'CT (s) Auto'"),
        (f"{LINE} / ,, / Machine,MTBF,MTTR / Saw,90,5", "a second table begins"),
        ("Station,CT,OEE / Saw,52,85%", "give 'MTTR (min)' with 'MTBF (min)' or 'Availability'"),
        ("Station,CT,Scrap / Saw,52,0.5 / Mill,55,0.8", "0.8 could be 0.8% or 80%"),
        ("Station,Cycle time (mm:ss) / Saw,00:52:00", "Write '52 s' or '52 min'"),
        ("Station,Cycle time (s) / Saw,0:00:52 / Mill,0:55:00", "Write '55 s' or '55 min'"),
        ("Station,Processing time (std) / Saw,52", "found no row of headers"),
        ("Station,Cycle time (mm:ss) / Saw,1.30", "no time in the form mm:ss"),
        ("Station,Task,Time / S1,Pick,20 / ,Screw,25 / S2,Test,40", "a further task"),
        ("Station,CT,Qty / Saw,52,500", "machines or parts"),
        ("Station,CT,MTFB,MTTR / Saw,52,120,6", "'MTFB' (did you mean 'mtbf'?)"),
        ("Work Center,CT / Lathe,5 / Mill,4 / Lathe,6", "repeated visits to one station are not"),
        ("Operation,Work Center,CT / 10,Lathe,5 / 20,Mill,4 / 30,Lathe,6", "repeated visits"),
    ],
)
def test_what_is_ambiguous_is_refused(sheet, text, words):
    with pytest.raises(ModelError) as caught:
        sheet(text)
    assert words in str(caught.value)


UNKNOWN = "Kone;Kesto (min);Paikat;Time / Saw;0,8667;;1 / Mill;0,9167;4;2"
COLUMNS = {"Kone": "name", "kesto (min)": "cycle_time", "C": "buffer", "Time": "unused"}


def test_a_model_file_maps_headers_that_are_not_known(sheet, tmp_path):
    model = sheet(UNKNOWN, columns=COLUMNS)
    assert (line_of(model), model.warnings) == (SAW_AND_MILL, ())
    (tmp_path / "m.json").write_text(json.dumps({"stations": "line.csv", "columns": COLUMNS}))
    from_file = load_model(tmp_path / "m.json")
    assert line_of(from_file) == SAW_AND_MILL
    assert "columns" not in from_file.document


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"Paikka": "max_buffer"}, "no header 'Paikka'. Did you mean 'Paikat'"),
        ({"Time": "mtfb"}, "Did you mean 'mtbf'"),
    ],
)
def test_a_faulty_map_is_refused(sheet, change, words):
    with pytest.raises(ModelError, match=words):
        sheet(UNKNOWN, columns=COLUMNS | change)


def test_the_account_locates_columns_rows_and_faults(tmp_path):
    file = tmp_path / "line.csv"
    file.write_text("Title\nStation,CT (s),Paikat,Notes\nSaw,52,,old\nMill,-5,4,\nTakt,60,,\n")
    model, account = inspect_table(file)
    (table,) = json.loads(json.dumps(account))["tables"]
    assert model is None
    assert [(fault["row"], fault["column"]) for fault in account["faults"]] == [(4, 2)]
    assert [(c["id"], c["key"], c["unit"], c["may_matter"]) for c in table["columns"]] == [
        ("Station", "name", None, False),
        ("CT (s)", "cycle_time", "s", False),
        ("Paikat", None, None, True),
        ("Notes", None, None, False),
    ]
    assert [row["role"] for row in table["rows"]] == ["header", "station", "station", "skipped"]


def test_every_key_that_the_account_offers_can_be_assigned(tmp_path):
    file = tmp_path / "line.csv"
    file.write_text("Kone,Kesto\nSaw,52\n")
    _, account = inspect_table(file)
    assert [column["header"] for column in account["tables"][0]["columns"]] == ["Kone", "Kesto"]
    for choice in account["assignable"]:
        target = choice["key"] + "".join(f" ({unit})" for unit in choice["units"][-1:])
        _, again = inspect_table(file, columns={"Kesto": target})
        assert not any("cannot be read as" in fault["text"] for fault in again["faults"]), target
