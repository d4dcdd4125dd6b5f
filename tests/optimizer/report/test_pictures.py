"""The geometry of charts and of the network's drawing."""

import random
from collections import Counter
from itertools import pairwise

import pytest

from optimizer.report import labels
from optimizer.report.axis import axis_for
from optimizer.report.drawing import panels_of
from optimizer.report.layout import lay_out
from tests.cases import model_of
from tests.optimizer.report.made_up import network_with_loops, ring


@pytest.mark.parametrize(
    ("values", "ticks"),
    [
        ([0, 20], ["0", "5", "10", "15", "20"]),
        ([0, 2], ["0", "1", "2"]),
        ([0.7011, 0.7039], ["0.7010", "0.7015", "0.7020", "0.7025", "0.7030", "0.7035", "0.7040"]),
        ([0, 420_000], ["0", "100k", "200k", "300k", "400k"]),
        ([7], ["6", "7", "8"]),
        ([0], ["0", "1"]),
    ],
)
def test_ticks_are_round(values, ticks):
    assert [label for _, label in axis_for(values).ticks] == ticks


def test_long_labels_side_by_side_are_thinned():
    values = [1_000_000, 1_000_600]
    assert len(axis_for(values).ticks) == 7
    assert [label for _, label in axis_for(values, across=True).ticks] == ["1,000,000", "1,000,500"]


def test_labels_of_neighbouring_points_go_to_different_sides():
    choices = [labels.around_point(text, "", 50, y) for text, y in (("Today", 50), ("Best", 51))]
    first, second = labels.place(choices, [])
    assert first.dy * second.dy < 0


def test_a_label_keeps_off_a_line_and_inside_the_chart():
    above = labels.trace([(0, 44), (100, 44)])
    [label] = labels.place([labels.around_point("Recommended", "", 98, 50)], above)
    assert label.anchor == "end"
    assert label.dy >= 0


def test_stations_stand_in_the_order_of_the_flow():
    layout = lay_out(network_with_loops().plant)
    assert [node.column for node in layout.stations] == [1, 2, 2, 3, 4]
    assert {(link.source, link.target) for link in layout.loops} == {(3, 0), (4, 3)}


def test_a_long_way_back_is_written_out():
    panels = panels_of(ring(20))
    assert [panels[at].nodes[0].notes for at in (0, -1)] == [["from S20"], ["on to S1"]]


def random_network(seed):
    numbers = random.Random(seed)
    count = numbers.randint(2, 16)
    rows = []
    for number in range(1, count + 1):
        others = numbers.sample(range(1, count + 1), numbers.randint(0, min(count, seed % 5)))
        targets = {f"S{number + 1}" if number < count else "exit", *(f"S{each}" for each in others)}
        rows.append({"rate": 1, "next": dict.fromkeys(sorted(targets), 1 / len(targets))})
    return model_of({**rows[0], "arrival_rate": 0.1}, *rows[1:])


@pytest.mark.parametrize("seed", range(25))
def test_every_route_is_shown_once_and_no_stations_overlap(seed):
    model = random_network(seed)
    layout = lay_out(model.plant)
    shown = Counter((link.source, link.target) for link in layout.loops)
    for node in layout.stations:
        shown.update(link[:2] for link in node.undrawn if link.source == node.station)
        for after, _ in node.onward:
            assert after.column == node.column + 1
            while after.kind == "waypoint":
                [(after, _)] = after.onward
            if after.kind == "station":
                shown[node.station, after.station] += 1
    stations = enumerate(model.plant.stations)
    assert shown == Counter((at, route.station) for at, each in stations for route in each.routes)
    for panel in panels_of(model):
        boxes = [node.y for node in panel.nodes if node.kind == "station"]
        assert all(lower - upper > 64 for upper, lower in pairwise(boxes))
        assert all(node.y < panel.height for node in panel.nodes)
