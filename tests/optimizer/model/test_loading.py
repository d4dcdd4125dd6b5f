"""What a sound model means."""

import math
import subprocess
import sys

import numpy as np
import pytest

from evaluators.plant.stations import UNLIMITED, Route
from evaluators.plant.times import Distribution
from optimizer.model import Goal, load_model
from tests.cases import CONFIGS, model_of, reference_cases


def levels(decision):
    return decision.low, decision.high, decision.step, decision.price


def station(**keys):
    return model_of(keys).plant.stations[0]


def test_units_routes_and_choices_of_a_whole_model():
    model = model_of(
        {"cycle_time": 52, "mtbf": "2 h", "mttr": "6 min"},
        {"cycle_time": 165, "machines": 3, "availability": "90%", "mttr": "9 min", "buffer": 50}
        | {"min_buffer": 2, "max_buffer": 40, "buffer_step": 2, "buffer_cost": 350},
        {"rate": "90/h", "min_buffer": 3, "next": {"exit": 0.93, "S4": "5%", "scrap": 0.02}},
        {"cycle_time": "0:10:00", "buffer": "unlimited", "holding_cost": "36/h", "next": "S3"},
        time_unit="s",
        goal={"target": "36/h", "max_lead_time": "10 min"},
    )
    saw, mill, test, fix = model.plant.stations
    assert (saw.mtbf, saw.mttr, mill.mtbf) == pytest.approx((7200, 360, 4860))
    assert (test.cycle_time, fix.cycle_time) == (40, 600)
    assert (test.routes, test.exit_share, test.scrap_share) == ((Route(3, 0.05),), 0.93, 0.02)
    assert model.plant.station_places(model.today).tolist() == [0, 50, 3, UNLIMITED]
    assert [levels(each) for each in model.decisions[:2]] == [(2, 40, 2, 350), (3, None, 1, 1)]
    assert model.decisions[2].is_unlimited
    assert model.holding_costs == (0, 0, 0, 0.01)
    assert model.goal == Goal(target=0.01, max_lead_time=600)
    assert "buffer_cost 1 is assumed at 'S3'" in model.assumptions[-1]


@pytest.mark.parametrize(
    ("rows", "unit"),
    [
        ([{"cycle_time": 2}], None),
        ([{"cycle_time": "2 minutes"}, {"cycle_time": "30 s"}], "min"),
        ([{"rate": "60/h"}, {"cycle_time": "30 s"}], "s"),
        ([{"rate": ["60/h", "70/h"]}], "h"),
    ],
)
def test_the_time_unit_defaults_to_that_of_the_first_cycle_time(rows, unit):
    assert model_of(*rows).time_unit == unit


@pytest.mark.parametrize(
    ("keys", "cv", "distribution"),
    [
        ({"cycle_time": 1}, 0, "constant"),
        ({"rate": 1}, 1, "exponential"),
        ({"cycle_time": 1, "distribution": "Exponential"}, 1, "exponential"),
        ({"rate": 1, "distribution": "constant"}, 0, "constant"),
        ({"cycle_time": 1, "cv": "50%"}, 0.5, "gamma"),
        ({"cycle_time": 1, "cv": 1, "distribution": "gamma"}, 1, "exponential"),
        ({"cycle_time": 1, "cv": 0, "distribution": "lognormal"}, 0, "constant"),
        ({"rate": 1, "distribution": "lognormal"}, 1, "lognormal"),
        ({"rate": 1, "cv": 3**-0.5, "distribution": "uniform"}, 3**-0.5, "uniform"),
    ],
)
def test_cv_and_distribution_imply_each_other(keys, cv, distribution):
    assert (station(**keys).cv, station(**keys).distribution) == (cv, Distribution(distribution))


def test_only_an_assumed_cv_is_shown_back():
    constant, exponential = model_of(
        {"cycle_time": 1}, {"rate": 1}, {"rate": 1, "cv": 1}
    ).assumptions
    assert "cv 0 (constant times) is assumed at 'S1':" in constant
    assert "cv 1 (exponential times) is assumed at 'S2':" in exponential


@pytest.mark.parametrize(
    "keys",
    [
        {"availability": "100%"},
        {"availability": 1, "mttr": 5},
        {"mtbf": 9, "mttr": 0},
        {"mtbf": 0, "mttr": 0},
    ],
)
def test_ways_to_say_that_a_machine_never_fails(keys):
    assert (station(rate=1, **keys).mtbf, station(rate=1, **keys).mttr) == (math.inf, 0)


def test_a_rounded_availability_may_stand_beside_mtbf():
    assert station(rate=1, mtbf=100, mttr=7, availability="93%").mtbf == 100


def test_rate_tables_are_padded_and_constant_ones_become_plain():
    first, second = model_of(
        {"rate": [[2, 1, 0], [4, 3]], "arrival_rate": [1, 0.5, 0.5]},
        {"rate": [5, 5], "arrival_rate": [1, 1]},
    ).plant.stations
    assert (first.rate_table, first.cycle_time) == (((2, 1, 0), (4, 3, 3)), 0.25)
    assert first.arrival_rates == (1, 0.5)
    assert (second.rate_table, second.cycle_time, second.arrival_rates) == ((), 0.2, (1,))


def test_rounded_shares_are_normalised():
    third = station(rate=1, next={"S1": 0.333333, "exit": 0.333333, "scrap": 0.333333})
    assert third.exit_share == pytest.approx(1 / 3, abs=1e-15)


def test_a_first_station_that_feeds_only_itself_is_a_source():
    model = model_of({"rate": 1, "buffer": 0, "next": {"S1": 0.1, "S2": 0.9}}, {"rate": 1})
    assert model.plant.is_source.tolist() == [True, False]


def test_a_source_below_the_first_row_is_pointed_out():
    model = model_of({"rate": 1, "next": "S3"}, {"rate": 1}, {"rate": 1})
    assert model.assumptions[-1].endswith("never short of parts: 'S1' and 'S2'.")


@pytest.mark.parametrize(
    ("top", "today", "choice", "has_baseline"),
    [
        ({"population": 3}, 3, (3, 3, 1, 0), True),
        ({"population": 30}, 30, (30, 30, 1, 0), True),
        ({"population": 3, "max_population": 9, "pallet_cost": 5}, 3, (1, 9, 1, 5), True),
        ({"min_population": 2}, 2, (2, None, 1, 0), False),
    ],
)
def test_a_population_closes_the_ring(top, today, choice, has_baseline):
    model = model_of({"rate": 1, "buffer": 1}, {"rate": 1}, **top)
    assert model.plant.stations[1].routes == (Route(0, 1),)
    assert (model.plant.population(model.today), levels(model.decisions[-1])) == (today, choice)
    assert model.has_baseline is has_baseline


def test_numpy_values_are_taken_and_the_callers_data_is_not_shared():
    row = {"name": 10, "rate": np.array([1.0, 2.0]), "machines": np.int64(1), "next": {"exit": 1}}
    model = load_model({"stations": (row,)})
    row["next"].clear()
    assert model.document["stations"] == [
        {"name": "10", "rate": [1, 2], "machines": 1, "next": {"exit": 1}}
    ]


def test_every_reference_case_and_example_loads_without_warnings():
    examples = ["press-line.csv", "three-machines.yaml", "rework-network.yaml", "starter.yaml"]
    sources = [case["model"] for case in reference_cases().values()]
    for source in sources + [CONFIGS / name for name in examples]:
        assert load_model(source).warnings == ()


def test_loading_imports_nothing_heavy():
    script = (
        "import sys; from optimizer.model import load_model; load_model(sys.argv[1]);"
        "print(*sorted({'numba', 'pandas', 'openpyxl', 'scipy'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, CONFIGS / "press-line.csv"]
    assert subprocess.check_output(command, cwd=CONFIGS.parent, text=True).strip() == ""
