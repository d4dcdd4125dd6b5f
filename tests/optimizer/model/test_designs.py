"""Machines and upgrades on offer, and designs by name."""

import json
import pickle

import pytest

from optimizer.model import ModelError, parse_buffers
from tests.cases import model_of

UPGRADES = [
    {"name": "Dies", "cost": 12, "mttr": 40},
    {"name": "Drive", "cost": 30, "cycle_time": 160},
    {"name": "Servo", "cost": 50, "rate": 0.01},
]
PRESS = {"name": "Press", "cycle_time": 175, "mtbf": 500, "mttr": 70, "upgrades": UPGRADES}
MODEL = model_of(
    {"name": "A", "cycle_time": 9},
    PRESS | {"machines": [{}, {"cycle_time": 176}], "max_machines": 4, "machine_cost": 900},
    {"name": "B", "cycle_time": 9},
    {"name": "Marry", "cycle_time": 9, "assembles": ["Press", "B"], "transit_time": {"B": 1}},
    carriers=[{"name": "Pallets", "from": "A", "to": "Marry", "count": 5, "max_count": 9}],
)
BOUGHT = {
    "buffers": {"Press": 2, "Press>Marry": 3, "B>Marry": 4},
    "population": None,
    "carriers": {"Pallets": 7},
    "crews": {},
    "machines": {"Press": 3},
    "upgrades": {"Press": ["Dies", "Drive"]},
}


def test_a_design_equips_the_plant():
    design = MODEL.design_of(BOUGHT)
    machines = MODEL.plant_for(design).stations[1].unequal_machines
    assert [each.cycle_times[0].mean for each in machines] == [160, 176, 160]
    assert {(each.stops[0].uptime.mean, each.stops[0].repair.mean) for each in machines} == {
        (500, 40)
    }
    assert MODEL.cost(design) == 9 + 900 + 12 + 30
    assert MODEL.describe(design) == BOUGHT


def test_designs_with_the_same_equipment_share_their_plant():
    design = MODEL.design_of(BOUGHT)
    assert MODEL.plant_for(design) is MODEL.plant_for(parse_buffers(MODEL, "Press=9", design))
    assert MODEL.plant_for(MODEL.today) is MODEL.plant
    copy = pickle.loads(pickle.dumps(MODEL))
    assert copy.plant_for(design).stations == MODEL.plant_for(design).stations


def test_upgrades_of_the_same_thing_exclude_each_other():
    assert [each.excludes for each in MODEL.decisions[5:]] == [(), (7,), (6,)]


def test_a_design_can_become_todays():
    design, model = MODEL.design_of(BOUGHT), MODEL.with_design(BOUGHT)
    assert model.plant.stations == MODEL.plant_for(design).stations
    assert model.describe(model.today) == BOUGHT | {"upgrades": {}}


def test_a_runs_folder_gives_its_recommendation(tmp_path):
    (tmp_path / "run.json").write_text(
        json.dumps({"recommended": BOUGHT | {"cost": 951, "wip": 3}})
    )
    assert MODEL.describe(MODEL.design_of(tmp_path)) == BOUGHT


def test_an_assembly_is_named_by_feeder_or_as_a_whole():
    assert parse_buffers(MODEL, "Marry=5, B > Marry=2")[:3].tolist() == [0, 5, 2]


def test_a_shorter_repair_at_the_same_availability_is_doubted():
    model = model_of(PRESS | {"mtbf": None, "availability": "90%"})
    assert "availability stays" in model.doubts[0]


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"upgrades": {"Press": ["Drive", "Servo"]}}, "exclude each other"),
        ({"upgrades": {"Press": ["Dyes"]}}, "Did you mean 'Dies'"),
        ({"machines": {"A": 2}}, "offers no machines for 'A'"),
        ({"carriers": {"Pallets": 0}}, "whole number from 1"),
        ({"buffers": {"B>Marry": 0}}, "carries nothing"),
        ({"buffers": {}, "machnes": {"Press": 3}}, "Did you mean 'machines'"),
        ({"Press": 3}, "no design"),
    ],
)
def test_a_design_that_does_not_fit_is_refused(design, words):
    with pytest.raises(ModelError, match=words):
        MODEL.design_of(design)
