"""The keys of real plants: what each means, and which plants are refused."""

import math

import pytest

from evaluators.plant.definition import CarrierLoop, Crew, Product
from evaluators.plant.stations import UNLIMITED, Conveyor, FailureClock, Routing, Stop
from evaluators.plant.times import Distribution, Time
from optimizer.model import Decision, Demand, Kind, ModelError, load_model, parse_goal
from optimizer.model.plant.shifts import parse_shift, shift_text
from tests.cases import model_of

ONE = {"cycle_time": 1}
FAILS = {"mtbf": 9, "mttr": 1}
TWO_PRODUCTS = {"products": {"L": 8, "R": 4}}


def line(*rows, **top):
    return model_of(*(row if "rate" in row else ONE | row for row in rows), **top)


def test_stops_inherit_nothing_and_tool_changes_count_cycles():
    stops = [
        {"name": "Jam", "availability": "80%", "mttr": 2, "observed": 15},
        {"every_parts": 10, "mttr": 6, "mttr_cv": 0},
    ]
    own = FAILS | {"mttr_cv": 2, "mttr_distribution": "weibull", "failure_clock": "elapsed"}
    first, jam, tool = line(own | {"stops": stops, "batch": 4}).plant.stations[0].machine.stops
    assert first == Stop(Time(9), Time(1, 2, Distribution.WEIBULL), FailureClock.ELAPSED)
    assert jam.uptime.mean == pytest.approx(8)
    assert (jam.repair, jam.clock, jam.name, jam.observed) == (Time(2), "working", "Jam", 15)
    assert tool == Stop(Time.constant(3), Time.constant(6), FailureClock.CYCLES)


def test_a_time_with_its_spread_needs_no_quotes_even_within_braces(tmp_path):
    file = tmp_path / "line.yaml"
    file.write_text(
        "stations:\n- {name: A, cycle_time: triangular(3, 4, 8) min, mtbf: 99, "
        "mttr: uniform(60 s, 3 min)}"
    )
    model = load_model(file)
    cycle, repair = model.plant.stations[0].machine.cycle_times[0], model.plant.stations[0].mttr
    assert (model.time_unit, cycle.mean, cycle.mode_position, repair) == ("min", 5, 0.2, 2)
    assert cycle.variance == pytest.approx((9 + 16 + 64 - 12 - 24 - 32) / 18)
    assert model.plant.stations[0].machine.stops[0].repair.variance == pytest.approx(4 / 12)
    assert not model.assumptions


@pytest.mark.parametrize(
    ("text", "hours", "as_shown"),
    [
        ("06:00-14:00, 14:30-22:00", 7 * 15.5, "Mon-Sun 06:00-14:00, 14:30-22:00"),
        ("Mon – Fri 6:00–14:00, 14:00–22:00", 80, "Mon-Fri 06:00-22:00"),
        ("Mon-Fri 06:00-22:00; Sat 06:00-12:00", 86, None),
        ("Mon, Wed 8:00am to 4:00pm", 16, "Mon 08:00-16:00; Wed 08:00-16:00"),
        ("Sun-Thu 22:00-06:00", 40, "Mon-Thu 22:00-06:00; Sun 22:00-06:00"),
        ("Mon-Fri 06:00-06:00", 120, None),
        ("weekdays", 120, "Mon-Fri 00:00-24:00"),
        ("00:00-24:00", 168, "always"),
    ],
)
def test_shifts(text, hours, as_shown):
    shift = parse_shift(text, "h")
    assert (shift.week, shift.share * 168) == (168, pytest.approx(hours))
    assert shift_text(shift) == (as_shown or text)


def test_a_station_may_leave_the_plants_shift():
    plant = line({}, {"shift": "always"}, shift="Sun 22:00-06:00", time_unit="h").plant
    assert plant.stations[0].shift.periods == ((0, 6), (166, 168))
    assert plant.stations[1].shift is None


def test_an_assembly_has_a_buffer_for_each_feeder():
    marry = {"assembles": {"S2": 1, "S1": 4}, "buffer": {"S1": 12}, "transit_time": {"S2": 5}}
    model = line({}, {}, marry | {"buffer_cost": 7})
    assert [(each.name, each.parts_per_kit, each.conveyor) for each in model.plant.buffers] == [
        ("S2>S3", 1, Conveyor(5)),
        ("S1>S3", 4, None),
    ]
    assert model.plant.successors == ((2,), (2,), ())
    assert [(each.low, each.price) for each in model.decisions] == [(1, 7), (0, 7)]
    assert model.today.tolist() == [1, 12]


def test_lists_keep_their_order_and_disassemblies_count_parts():
    ends = [{"next": "exit"}] * 2
    chooser = line({"next": ["S3", "S2"], "dispatch": "priority"}, *ends).plant.stations[0]
    assert (chooser.routing, chooser.routes) == (Routing.PRIORITY, ((2, 0.5), (1, 0.5)))
    splitter = line({"disassembles": {"S3": 2, "S2": 1}}, *ends).plant.stations[0]
    assert (splitter.routing, splitter.routes) == (Routing.DISASSEMBLY, ((2, 2), (1, 1)))


def test_a_branch_that_runs_into_its_neighbour_is_pointed_out():
    assert "go on to 'S3'" in line({"next": ["S2", "S3"]}, {}, {}).assumptions[-1]


def test_each_machine_overrides_only_what_it_names():
    machines = [{}, {"cycle_time": 4}, {"availability": "50%"}]
    station = line({"rate": 1, "machines": machines} | FAILS).plant.stations[0]
    assert [(each.cycle_times, each.stops[0].uptime.mean) for each in station.unequal_machines] == [
        ((Time(1),), 9),
        ((Time(4),), 9),
        ((Time(1),), 1),
    ]


def test_products_loops_and_crews():
    model = line(
        {"cycle_time": {"R": 2, "L": 3}, "setup_time": 5} | FAILS,
        {"batch": 3, "machines": "unlimited"},
        carriers=[{"name": "P", "from": "S1", "to": "S2", "max_count": 9, "cost": 4}],
        crews={"name": "M", "size": 1, "repairs": "S1", "cost": 6},
        **TWO_PRODUCTS,
    )
    plant, machine = model.plant, model.plant.stations[0].machine
    assert plant.products == (Product("L", 8), Product("R", 4))
    assert ([time.mean for time in machine.cycle_times], machine.setup_time.cv) == ([3, 2], 0)
    assert (plant.carrier_loops, plant.crews) == ((CarrierLoop("P", 0, 1),), (Crew("M", (0,)),))
    assert plant.stations[1].machines == UNLIMITED
    assert model.decisions[1:] == (
        Decision(Kind.CARRIERS, "P", 3, 9, price=4),
        Decision(Kind.CREW, "M", 1, 1, price=6),
    )


def test_keys_at_their_neutral_values_change_nothing():
    neutral = {
        **{"batch": 1, "transit_time": 0, "setup_time": 0, "stops": [], "arrival_cv": 1},
        **{"mttr_cv": 1, "failure_clock": "working", "machines": [{}], "shift": "00:00-24:00"},
    }
    plant = line(neutral | {"next": ["S2"]}, neutral, products={"Only": 5}).plant
    assert (plant.stations, plant.products) == (line({}, {}).plant.stations, ())


def test_goals_of_money_and_demand():
    asked = {"spend": 5, "margin": 2, "hours_per_year": "4000 h", "demand": "900 parts/day"}
    goal = parse_goal(asked, "s")
    assert (goal.spend, goal.hours_per_year, goal.demand) == (5, 4000, Demand(900, "day"))
    assert parse_goal({"demand": 420}, "s").demand == Demand(420, "shift")
    assert math.isclose(parse_goal({"confidence": "90%"}, None).confidence, 0.9)


SPLIT = {"disassembles": ["S2", "S3"]}
JOIN = {"assembles": ["S2", "S3"]}
LOOP = {"name": "P", "from": "S1", "to": "S2", "count": 3}
CREW = {"name": "M", "size": 1, "repairs": ["S1"]}


@pytest.mark.parametrize(
    "rows",
    [
        [{"disassembles": {"S2": 4, "S3": 2}}, {}, {}, {"assembles": {"S2": 2, "S3": 1}}],
        [{"next": ["S2", "S3"]}, {}, {}, {"assembles": {"S2": 3, "S3": 1}}],
        [{"next": ["S2", "S3"], "dispatch": "round-robin"}, {}, {}, JOIN],
        [SPLIT, {"next": {"S2": 0.1, "S4": 0.9}}, {}, JOIN],
        [{}, {"next": {"S4": 0.9, "scrap": 0.1}}, {}, JOIN],
    ],
    ids=["counts", "by need", "in turn", "rework", "scrap with its own source"],
)
def test_counts_that_balance(rows):
    assert line(*rows).plant.stations[3].assembles


@pytest.mark.parametrize(
    ("rows", "top", "words"),
    [
        ([SPLIT, {}, {}, {"assembles": {"S2": 2, "S3": 1}}], {}, "never balance.*proportions"),
        ([SPLIT, {"next": {"S4": 0.9, "scrap": 0.1}}, {}, JOIN], {}, "never balance"),
        ([{"next": {"S2": 0.5, "S3": 0.5}}, {}, {}, JOIN], {}, "never balance.*chance"),
        ([{}, {"disassembles": {"S3": 2}}, {"next": {"S2": 0.6, "exit": 0.4}}], {}, "multiply"),
        ([{}, {"assembles": ["S1", "S3"], "disassembles": ["S3", "S4"]}, {}, {}], {}, "first kit"),
        ([{}, {}, {"assembles": ["S1"]}], {}, "as the next row, whose kit has no place"),
        ([{"next": "exit"}, {"assembles": ["S1"]}], {}, "sends no parts here"),
        ([{}, {"assembles": ["S1"]}, {"assembles": ["S1"]}], {}, "Say how they share"),
        ([{}, {"assembles": ["S1"], "buffer": {"S9": 1}}], {}, "not in 'assembles'"),
        ([{}, {"buffer": {"S1": 1}}], {}, "only a station that 'assembles'"),
        ([{}, {"assembles": ["S1"]}], {"population": 2}, "'carriers'"),
        ([SPLIT | {"next": "S2"}, {}, {}], {}, "Keep one"),
        ([{"dispatch": "priority"}, {}], {}, "nothing to choose"),
        ([{}, {"transit_time": 3, "buffer": 0}], {}, "carries nothing"),
        ([{}, {"transit_per_place": 3, "buffer": "unlimited"}], {}, "for ever"),
        ([{"transit_time": 3}, {}], {}, "it is a source"),
        ([{}, {"transit_time": "uniform(1, 2)"}], {}, "same for every part"),
        ([{"cycle_time": "triangular(3, 6, 4)"}], {}, "must rise"),
        ([{"cycle_time": "normal(3, 1)"}], {}, "give the mean"),
        ([{"cycle_time": "uniform(3, 5)", "cv": 0.2}], {}, "spread already"),
        ([{"mttr_cv": 2}], {}, "which are not given"),
        ([{"failure_clock": "elapsed", "stops": [FAILS]}], {}, "inherits nothing"),
        ([{"stops": [{"name": "Jam"}]}], {}, "stop 'Jam', key 'mttr': missing"),
        ([{"stops": [FAILS | {"every_parts": 5}]}], {}, "stop 1, key 'mtbf'.*Keep one"),
        ([{"every_parts": 5}], {}, "belongs in an entry of 'stops'"),
        ([{"machines": [{}, {"buffer": 2}]}], {}, "machine 2, key 'buffer'.*whole station"),
        ([{"machines": "unlimited"}], {}, "infinitely fast"),
        ([{"arrival_cv": 0}], {}, "no parts arrive"),
        ([{"setup_time": 3}], {}, "no products"),
        ([{"cycle_time": {"L": 1}}], TWO_PRODUCTS, "none for 'R'"),
        ([{}], {"products": {"L": 0.5}}, "sequence: random"),
        ([{}], {"shift": "06:00-14:00"}, "'time_unit'"),
        ([{}], {"shift": "06:00-25:00", "time_unit": "s"}, "no time of day"),
        ([{}], {"shift": "Mon-Fry 06:00-14:00", "time_unit": "s"}, "'fry' is no day"),
        ([{}], {"shift": "06:00-14:00 Mon-Fri", "time_unit": "s"}, "days follow"),
        ([{}], {"shift": "06:00-06:00", "time_unit": "s"}, "ends as it starts"),
        ([{}, {}], {"carriers": [LOOP | {"count": None}]}, "no carrier"),
        ([{}, {"batch": 4}], {"carriers": [LOOP]}, "'S2' needs 4 at once"),
        ([{"batch": 2}, {"batch": 3}], {"carriers": [LOOP]}, "needs 4 at once"),
        ([{}, {"batch": 4}], {"population": 3}, "needs 4 at once"),
        ([{}, {}], {"carriers": [LOOP | {"from": "S2", "to": "S1"}]}, "no part gets from"),
        ([{}, {}, {}, JOIN, {}], {"carriers": [LOOP | {"from": "S3", "to": "S5"}]}, "at 'S4'"),
        ([{}, {}], {"carriers": [LOOP, LOOP]}, "same name"),
        ([FAILS], {"crews": [CREW, CREW | {"name": "N"}]}, "one crew"),
        ([FAILS], {"crews": [CREW | {"repairs": ["S11"]}]}, "Did you mean 'S1'"),
        ([{"machines": 3, "max_machines": 2}], {}, "give 'min_machines'"),
        ([{"upgrades": [{"name": "U", "cost": 1}]}], {}, "changes nothing"),
        ([{"upgrades": [{"name": "U", "mttr": 1}]}], {}, "upgrade 'U', key 'mtbf'"),
        ([{}, {"upgrades": [{"name": "U", "buffer": 1}]}], {}, "cannot change this"),
        ([{"upgrades": [{"name": "U", "next": "exit"}]}, {}], {}, "where parts can go"),
        ([{}, {"upgrades": [{"name": "U", "batch": 4}]}], {"carriers": [LOOP]}, "4 carriers"),
        ([{}], {"goal": {"spend": 1, "budget": 1}}, "different goals"),
        ([{}], {"goal": {"demand": "55/h"}}, "420/shift"),
        ([{}], {"goal": {"hours_per_year": 9000}}, "a year has no"),
    ],
)
def test_a_plant_that_cannot_work_is_refused_in_one_line(rows, top, words):
    with pytest.raises(ModelError, match=words) as caught:
        line(*rows, **top)
    assert "\n" not in str(caught.value)
