"""The drawing of a plant."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from benchmarks.plants import random_plant
from optimizer.model import load_model
from optimizer.report.drawing import lettering
from optimizer.report.drawing.layout import lay_out
from optimizer.report.drawing.rows import rows_of
from optimizer.report.drawing.symbols import symbols_of
from optimizer.report.pictures import plant_drawing, run_drawing
from tests.cases import model_of
from tests.optimizer.report.made_up import Page, line, network_with_loops, ring, shop, shop_run


def rows(model):
    layout = lay_out(model.plant)
    symbols = symbols_of(model, model.plant, layout, model.today, model.today)
    return rows_of(model.plant, layout, symbols)


def test_stations_stand_in_the_order_of_the_flow():
    layout = lay_out(network_with_loops().plant)
    assert [node.column for node in layout.stations] == [1, 2, 2, 3, 4]
    assert [node.lane for node in layout.stations] == [0, 0, 1, 0, 1]
    assert {(link.source, link.target) for link in layout.returns} == {(3, 0), (4, 3)}


def test_feeder_lines_run_straight_below_the_line_that_they_join():
    """The feeder lines are listed first, and the later one is the longer."""
    chain = {"H1": "H2", "H2": "H3", "H3": "H4", "Block": "Mill"}
    names = ["H1", "H2", "H3", "H4", "Crank", "Block", "Mill"]
    model = model_of(
        *(
            {"name": name, "rate": 1} | ({"next": chain[name]} if name in chain else {})
            for name in names
        ),
        {"name": "Marry", "rate": 1, "assembles": ["Mill", "Crank"]},
        {"name": "Head", "rate": 1, "assembles": ["Marry", "H4"]},
    )
    assert [node.lane for node in lay_out(model.plant).stations] == [2, 2, 2, 2, 1, 0, 0, 0, 0]


def test_the_features_of_a_plant_are_drawn():
    said = Page(f'<section id="a">{run_drawing(shop_run(), shop())}</section>').sections["a"]
    for words in ("4 a kit", "3 was 1 20 s", "3 × 100 s", "+ 1 machine + Quick dies"):
        assert words in said
    assert "Pallets: 11 (was 8)" in said
    assert "Repaired by Fitters: 1" in said


def test_a_way_back_over_several_rows_is_named_in_each():
    captions = [[each.text for each in row.captions] for row in rows(ring(20))]
    assert captions == [["from S20"], ["back to S1"], ["back to S1"]]


def test_a_line_goes_on_at_the_same_letter():
    letters = [[each.text for each in row.connectors] for row in rows(line(19))]
    assert letters == [["A"], ["A", "B"], ["B"]]


def test_what_changes_is_marked():
    model = line()
    drawn = plant_drawing(model, model.plant.design([1, 7]), before=model.today)
    assert drawn.count("was ") == drawn.count("was 1") == 1
    assert "was " not in plant_drawing(model, model.plant.design([1, 7]))


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("Saw", ["Saw"]),
        ("OP50 Rough mill", ["OP50 Rough", "mill"]),
        ("Cylinder head washing machine 2", ["Cylinder head", "…g machine 2"]),
        ("缸体清洗机第二号工位", ["缸体清洗机第二", "号工位"]),
    ],
)
def test_a_long_name_keeps_its_start_and_its_end(name, lines):
    assert lettering.in_two_lines(name, 12, 88) == lines


def random_network(seed):
    numbers = random.Random(seed)
    count = numbers.randint(2, 16)
    stations = []
    for number in range(1, count + 1):
        others = numbers.sample(range(1, count + 1), numbers.randint(0, min(count, seed % 5)))
        targets = {f"S{number + 1}" if number < count else "exit", *(f"S{each}" for each in others)}
        stations.append({"rate": 1, "next": dict.fromkeys(sorted(targets), 1 / len(targets))})
    return model_of({**stations[0], "arrival_rate": 0.1}, *stations[1:])


def random_mixture(seed):
    return load_model(random_plant("mixture", np.random.default_rng(seed)))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("random_model", [random_network, random_mixture])
def test_every_route_and_buffer_is_shown_once_and_no_stations_overlap(random_model, seed):
    model = random_model(seed)
    layout = lay_out(model.plant)
    shown = Counter((link.source, link.target) for link in layout.returns)
    for node in layout.stations:
        shown.update(link[:2] for link in node.undrawn if link.source == node.station)
        for after, _ in node.onward:
            assert after.column == node.column + 1
            while after.kind == "waypoint":
                [(after, _)] = after.onward
            if after.kind in ("station", "inlet"):
                shown[node.station, after.station] += 1
    stations = enumerate(model.plant.stations)
    assert shown == Counter((at, route.station) for at, each in stations for route in each.routes)
    drawn = rows(model)
    buffers = sorted(symbol.position for row in drawn for symbol, _, _ in row.buffers)
    assert buffers == list(range(len(model.plant.buffers)))
    for row in drawn:
        boxes = [(x, y) for node, x, y in row.nodes if node.kind == "station"]
        assert all(
            abs(a[0] - b[0]) > 94 or abs(a[1] - b[1]) > 64 for a, b in combinations(boxes, 2)
        )
        assert all(x + 94 < row.width and 30 < y < row.height - 30 for x, y in boxes)
