import copy
import math

import pytest

from evaluators.plant.stations import UNLIMITED
from optimizer.model import Goal, ModelError, Scale, build_model, vary
from tests.cases import model_of

LINE = model_of(
    {"name": "Saw", "cycle_time": "2 min", "mtbf": "1 h", "mttr": 20},
    {"name": "Op. 1.2", "rate": "15/h", "availability": "90%", "mttr": "60 s", "buffer": 3},
    {"name": "Test", "rate": [1, 2], "buffer": "unlimited"},
    goal={"target": "6/h", "max_wip": 9},
).document


def varied(key, value):
    return build_model(vary(LINE, key, value))


@pytest.mark.parametrize(
    ("key", "value", "attribute", "expected"),
    [
        ("*.cycle_time", Scale(2), "cycle_time", [4, 8, 1]),
        ("*.rate", Scale(2), "cycle_time", [1, 2, 0.25]),
        ("Saw.cycle_time", "90 s", "mttr", [20, 1, 0]),
        ("*.cycle_time", 3, "cv", [0, 1, 1]),
        ("Saw.rate", 0.25, "cv", [0, 1, 1]),
        ("*.mttr", 2, "mttr", [2, 2, 0]),
        ("*.mttr", Scale(0.5), "availability", [6 / 7, 0.9, 1]),
        ("*.mtbf", 50, "mtbf", [50, 50, math.inf]),
        ("*.mtbf", Scale(2), "mtbf", [120, 18, math.inf]),
        ("Saw.availability", "80%", "mtbf", [80, 9, math.inf]),
        ("*.availability", Scale(1.1), "availability", [0.825, 0.99, 1]),
        ("Op. 1.2.machines", Scale(2), "machines", [1, 2, 1]),
        ("Op. 1.2.cv", Scale(0.5), "cv", [0, 0.5, 1]),
        ("*.distribution", "exponential", "cv", [1, 1, 1]),
    ],
)
def test_a_change_does_what_a_planner_means(key, value, attribute, expected):
    assert varied(key, value).plant.column(attribute) == pytest.approx(expected)


def test_scaling_mtbf_by_one_makes_a_later_mttr_keep_it():
    document = vary(vary(LINE, "*.mtbf", Scale(1)), "*.mttr", Scale(0.5))
    assert build_model(document).plant.stations[1].mtbf == pytest.approx(9)


def test_two_keys_can_make_a_reliable_station_fail():
    document = vary(vary(LINE, "Test.mttr", 1), "Test.mtbf", 9)
    assert build_model(document).plant.stations[2].availability == pytest.approx(0.9)


def test_buffers_skip_sources_and_scale_to_whole_places():
    assert varied("*.buffer", 5).today.tolist() == [5, 5]
    assert varied("*.buffer", Scale(1.5)).today.tolist() == [5, UNLIMITED]


def test_one_goal_replaces_another_and_limits_stay():
    assert varied("goal.budget", 0).goal == Goal(budget=0, max_wip=9)
    assert varied("goal.target", Scale(2)).goal == Goal(target=0.2, max_wip=9)


def test_a_population_can_be_scaled():
    ring = model_of({"rate": 1}, {"rate": 1}, population=4).document
    assert build_model(vary(ring, "population", Scale(1.5))).today[-1] == 6


PLANT = model_of(
    {
        "name": "Mill",
        "cycle_time": {"L": "triangular(1, 2, 6)", "R": 4},
        "availability": "90%",
        "mttr": 2,
        "machines": [{}, {"availability": "50%"}],
        "stops": [{"name": "Jam", "mtbf": 30, "mttr": 1}, {"every_parts": 50, "mttr": 8}],
        "upgrades": [{"name": "Drive", "cost": 5, "cycle_time": 1}],
    },
    {"name": "Pin", "cycle_time": 1},
    {"name": "Marry", "cycle_time": 1, "assembles": ["Mill", "Pin"], "buffer": 4},
    products={"L": 8, "R": 4},
    carriers=[{"name": "Pallets", "from": "Mill", "to": "Marry", "count": 6}],
    crews=[{"name": "Fitters", "size": 2, "repairs": ["Mill"]}],
)


def uptimes(model):
    machines = model.plant.stations[0].kinds_of_machine
    return [stop.uptime.mean for machine in machines for stop in machine.stops]


def cycles(model):
    machines = model.plant.stations[0].kinds_of_machine
    return [time.mean for machine in machines for time in machine.cycle_times]


def today(model):
    return model.today.tolist()


@pytest.mark.parametrize(
    ("key", "value", "read", "expected"),
    [
        ("*.mtbf", {"scale": 2}, uptimes, [36, 60, 50, 4, 60, 50]),
        ("Mill.mtbf", 7, uptimes, [7, 30, 50, 2, 30, 50]),
        ("Mill.Jam.mtbf", "11", uptimes, [18, 11, 50, 2, 11, 50]),
        ("Mill.stops.2.every_parts", {"scale": 0.5}, uptimes, [18, 30, 25, 2, 30, 25]),
        ("Mill.machines.2.mtbf", {"scale": 3}, uptimes, [18, 30, 50, 6, 30, 50]),
        ("*.cycle_time", {"scale": 2}, cycles, [6, 8, 6, 8]),
        ("Mill.cycle_time.R", 5, cycles, [3, 5, 3, 5]),
        ("Mill.machines.1.cycle_time", 9, cycles, [9, 3, 4]),
        ("Pin>Marry.buffer", 9, today, [4, 9, 6, 2, 0]),
        ("*.buffer", {"scale": 2}, today, [8, 8, 6, 2, 0]),
        ("Pallets.count", {"scale": 1.5}, today, [4, 4, 9, 2, 0]),
        ("crews.Fitters.size", 1, today, [4, 4, 6, 1, 0]),
        ("Mill.Drive.cost", 7, lambda model: model.decisions[-1].price, 7),
        ("products.L", 2, lambda model: [each.lot for each in model.plant.products], [2, 4]),
        ("Marry.assembles.Pin", 4, lambda model: model.plant.buffers[1].parts_per_kit, 4),
    ],
)
def test_every_value_of_a_plant_can_be_reached(key, value, read, expected):
    assert read(PLANT.with_changes({key: value})) == pytest.approx(expected)


def test_the_original_is_untouched():
    before = copy.deepcopy(LINE)
    vary(LINE, "*.rate", Scale(3))
    assert before == LINE


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("Sav.mttr", 1, "Did you mean 'Saw'"),
        ("Saw.mtr", 1, "Did you mean 'mttr'"),
        ("goal.targt", 1, "Did you mean 'target'"),
        ("populaton", 1, "Did you mean 'population'"),
        ("mttr", 1, "name the station"),
        ("Saw.max_buffer", 4, "changes nothing.*source"),
        ("Test.mttr", Scale(2), "changes nothing.*never fails"),
        ("*.holding_cost", Scale(2), "changes nothing"),
        ("*.arrival_rate", 2, "changes nothing"),
        ("goal.budget", Scale(2), "no 'budget' to scale"),
        ("blocking", Scale(2), "not a number"),
        ("*.rate", Scale(-1), "negative"),
    ],
)
def test_a_key_that_is_misspelled_or_changes_nothing_is_refused(key, value, words):
    with pytest.raises(ModelError, match=words):
        vary(LINE, key, value)
