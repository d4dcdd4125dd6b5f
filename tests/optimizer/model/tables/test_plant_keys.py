"""Whatever a model file can say, a table can."""

import pytest
from openpyxl import load_workbook
from ruamel.yaml import YAML

from optimizer.model import ModelError, inspect_table, load_model, write_template
from optimizer.model.schema import CarrierKeys, CrewKeys, StationKeys, StopKeys, keys_of
from optimizer.model.tables.layout.headers import meaning

PISTON = """
- {name: Block, cycle_time: 58}
- {name: Piston, cycle_time: 14}
- {name: Marry, cycle_time: 55, assembles: {Block: 1, Piston: 4}, buffer: {Block: 3, Piston: 12}}
"""
PRODUCTS = """
products: {Left: 80, Right: 40}
sequence: random
stations:
- {name: A, cycle_time: {Left: 50, Right: 55}, setup_time: 300}
- {name: B, cycle_time: 52}
"""
SAME_PLANTS = {
    "assembly": (
        "Station,CT (s),Assembles,Buffer / Block,58,, / Piston,14,, / "
        "Marry,55,block; Piston: 4,Block: 3; Piston: 12",
        PISTON,
    ),
    "buffers after feeders": (
        "Station,CT (s),Assembles,Buffer after / Block,58,,3 / Piston,14,,12 / "
        "Marry,55,Block + 4 x Piston,",
        PISTON,
    ),
    "buffer rows after feeders": (
        "Name,Type,CT (s),Size,Assembles / Block,,58,, / B1,Buffer,,3, / Piston,,14,, / "
        "B2,Buffer,,12, / Marry,,55,,Block; Piston: 4",
        PISTON,
    ),
    "scrap at a feeder": (
        "Station,CT (s),Assembles,Scrap / A,5,,2% / B,5,, / C,5,A; B,",
        "[{name: A, cycle_time: 5, next: {C: 98%, scrap: 2%}}, {name: B, cycle_time: 5},"
        " {name: C, cycle_time: 5, assembles: [A, B]}]",
    ),
    "disassembly and batch": (
        "Station,CT (s),Disassembles,Batch,Next / A,5,B; C: 2,, / B,5,,,exit / C,20,,6,",
        "[{name: A, cycle_time: 5, disassembles: {B: 1, C: 2}},"
        " {name: B, cycle_time: 5, next: exit}, {name: C, cycle_time: 20, batch: 6}]",
    ),
    "conveyors as rows": (
        "Name,Type,Time (s),Capacity / A,Machine,52,1 / Belt,Conveyor,20,5 / Lift,Buffer,1 min,1 / "
        "B,Machine,55,1",
        "[{name: A, cycle_time: 52}, {name: B, cycle_time: 55, buffer: 6, transit_time: 80}]",
    ),
    "buffer rows on branches": (
        "Name,Type,CT (s),Buffer,Next / A,,5,,Q1: 30%; Q2: 70% / Q1,Buffer,,2, / B,,9,,exit / "
        "Q2,Buffer,,3, / C,,7,,",
        "[{name: A, cycle_time: 5, next: {B: 30%, C: 70%}},"
        " {name: B, cycle_time: 9, buffer: 2, next: exit}, {name: C, cycle_time: 7, buffer: 3}]",
    ),
    "a conveyor after": (
        "Station,CT (s),Buffer after,Transit time (s),Transit per place (s) / A,5,4,10,2 / B,5,,,",
        "[{name: A, cycle_time: 5},"
        " {name: B, cycle_time: 5, buffer: 4, transit_time: 10, transit_per_place: 2}]",
    ),
    "dispatch": (
        "Station,CT (s),Next,Dispatch / A,5,B; C,priority / B,9,exit, / C,9,,",
        "[{name: A, cycle_time: 5, next: [B, C], dispatch: priority},"
        " {name: B, cycle_time: 9, next: exit}, {name: C, cycle_time: 9}]",
    ),
    "spreads, a delay and arrivals": (
        "Station;CT (s);Machines;Arrival rate (1/min);Arrival CV / A;triangular(3,4,6);;2;0 / "
        'B;"UNIF(1,5; 2) min";unlimited;;',
        "[{name: A, cycle_time: 'triangular(3, 4, 6)', arrival_rate: 2/min, arrival_cv: 0},"
        " {name: B, cycle_time: 'uniform(90, 120)', machines: unlimited}]",
    ),
    "stops": (
        "Station,CT (s),MTBF (h),MTTR (min),MTTR CV,MTTR distribution,Failure clock,Observed,Stops,"
        "Tool change every (parts),Tool change time (min) / "
        'A,55,4,12,1.8,lognormal,elapsed,31,"{name: Jam, mtbf: 20 min, mttr: 40 s}",200,6',
        "[{name: A, cycle_time: 55, mtbf: 4 h, mttr: 12 min, mttr_cv: 1.8, failure_clock: elapsed,"
        " mttr_distribution: lognormal, observed: 31, stops: [{name: Jam, mtbf: 1200, mttr: 40},"
        " {name: Tool change, every_parts: 200, mttr: 360}]}]",
    ),
    "products in a cell": (
        "Products,Left: 80; Right: 40 / Sequence,random / Station,CT (s),Setup (min) / "
        "A,Left: 50; Right: 55,5 / B,52,",
        PRODUCTS,
    ),
    "products in columns": (
        "Products,Left: 80; Right: 40 / Sequence,random / "
        "Station,CT (s),CT Left (s),Right cycle time (s),Changeover (min) / A,50,,55,5 / B,52,,,",
        PRODUCTS,
    ),
    "shifts, prices and a crew": (
        'Currency,€ / Shift,"Mon-Fri 06:00-14:00, 14:30-22:00" / '
        'Crews,"{name: F, size: 1, repairs: [B]}" / '
        "Station,CT (s),Shift,MTBF (h),MTTR (h),Max machines,Machine cost / A,5,,,,, / "
        'B,5,06:00-14:00,9,1,3,"90,000"',
        "{currency: €, shift: 'Mon-Fri 06:00-14:00, 14:30-22:00', crews: [{name: F, size: 1,"
        " repairs: [B]}], stations: [{name: A, cycle_time: 5}, {name: B, cycle_time: 5, mtbf: 9 h,"
        " mttr: 1 h, shift: '06:00-14:00', max_machines: 3, machine_cost: 90000}]}",
    ),
}


def from_yaml(text):
    document = YAML(typ="safe").load(text)
    document = {"stations": document} if isinstance(document, list) else document
    return load_model({"time_unit": "s", **document})


def meaning_of(model):
    plant = vars(model.plant)
    fields = [plant[name] for name in type(model.plant).__dataclass_fields__]
    return fields, model.decisions, model.today.tolist(), model.currency


@pytest.mark.parametrize("case", SAME_PLANTS)
def test_a_table_says_what_its_yaml_says(sheet, case):
    table, yaml = SAME_PLANTS[case]
    model = sheet(table)
    assert meaning_of(model) == meaning_of(from_yaml(yaml))
    assert not model.doubts


@pytest.fixture
def filled_template(tmp_path):
    """The template with its examples made to count."""
    write_template(tmp_path / "line.xlsx")
    book = load_workbook(tmp_path / "line.xlsx")
    for sheet in book:
        for cell in sheet["A"]:
            cell.value = cell.value and cell.value.removeprefix("# ")
    return book


def test_the_templates_further_sheets(filled_template, tmp_path):
    filled_template.save(tmp_path / "line.xlsx")
    model = load_model(tmp_path / "line.xlsx")
    assert not model.doubts
    assert meaning_of(model) == meaning_of(
        from_yaml("""
        products: {Left: 80, Right: 40}
        carriers:
        - {name: Pallets, from: Saw, to: Test, count: 12, return_time: 3 min, min_count: 6,
           max_count: 30, cost: 900}
        crews: [{name: Maintenance, size: 1, repairs: [Saw, Mill, Pack], max_size: 3, cost: 60000}]
        stations:
        - {name: Saw, cycle_time: 52, mtbf: 2 h, mttr: 6 min,
           upgrades: [{name: Spares at hand, cost: 12000, mttr: 3 min}]}
        - name: Mill
          cycle_time: 165
          availability: 93%
          mttr: 9 min
          buffer: 4
          max_buffer: 40
          machines: [{}, {}, {cycle_time: 240, availability: 85%}]
          stops:
          - {name: Jam, mtbf: 20 min, mttr: 40}
          - {name: Tool change, every_parts: 200, mttr: 6 min, mttr_cv: 0}
          upgrades:
          - {name: New spindle, cost: 30000, cycle_time: 150}
        - {name: Test, cycle_time: 48, cv: 0.3, buffer: 2, next: {Pack: 98%, scrap: 2%}}
        - {name: Pack, cycle_time: 50, mtbf: 90 min, mttr: 4 min, buffer: 2}
        """)
    )


def test_faults_on_further_sheets_name_their_cells(filled_template, tmp_path):
    filled_template["Stops"]["A6"] = "Pack"
    filled_template["Stops"]["F6"] = -1
    filled_template["Carriers"]["D5"] = 2.5
    filled_template["Upgrades"]["A5"] = "Mil"
    filled_template.save(tmp_path / "line.xlsx")
    _, account = inspect_table(tmp_path / "line.xlsx")
    assert {(fault["sheet"], fault["row"], fault["column"]) for fault in account["faults"]} == {
        ("Stops", 6, 6),
        ("Carriers", 5, 4),
        ("Upgrades", 5, 1),
    }


def test_every_key_is_a_header_and_stands_in_the_template(filled_template):
    def shown(title, kind):
        cells = (cell for row in filled_template[title].iter_rows() for cell in row if cell.comment)
        return {found.key for cell in cells if (found := meaning(cell.value, kind))}

    # The template has a deviation for the cv, and sheets for the lists.
    elsewhere = {"rate", "cv", "stops", "upgrades"}
    for schema, title in [
        (StationKeys, "Stations"),
        (StopKeys, "Stops"),
        (CarrierKeys, "Carriers"),
        (CrewKeys, "Crews"),
    ]:
        keys = keys_of(schema)
        assert tuple(meaning(key, title.lower()).key for key in keys) == keys
        assert set(keys) - elsewhere <= shown(title, title.lower())


def test_a_log_on_a_sheet_called_stops_is_not_taken_for_stops(filled_template, tmp_path):
    filled_template["Stops"]["F4"] = "Duration (s)"
    filled_template.save(tmp_path / "line.xlsx")
    (doubt,) = load_model(tmp_path / "line.xlsx").doubts
    assert "the sheet 'Stops' is not used" in doubt


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Station,CT,Tool change every / A,5,200", "needs both"),
        ("Products,L: 1; R: 1 / Station,CT,SD / A,L: 5; R: 6,1", "Give a cv instead"),
        ("Station,CT,Next,Scrap / A,5,B; C,1% / B,5,exit, / C,5,,", "cannot scrap too"),
        ("Name,Type,CT,Buffer / A,,5, / Q,Buffer,,2 / B,,5,3", "'B' has another buffer too"),
        ("Name,Type,CT,Buffer,Next / A,,5,, / Q,Buffer,,2,Q / B,,5,,", "a buffer feeds one"),
    ],
)
def test_what_cannot_be_said_so_is_refused(sheet, text, words):
    with pytest.raises(ModelError, match=words):
        sheet(text)
