"""Values that come from the command line."""

import pytest

from evaluators.plant.stations import UNLIMITED
from optimizer.model import (
    Goal,
    ModelError,
    parse_buffers,
    parse_duration,
    parse_goal,
    parse_share,
)
from tests.cases import model_of


@pytest.mark.parametrize(
    "text", [1.5, "1.5", "90s", "90 Seconds", "1 min 30 s", "1m30s", "0:01:30", ".025 h", "9e4 ms"]
)
def test_spellings_of_a_duration(text):
    assert parse_duration(text, "min") == pytest.approx(1.5)


@pytest.mark.parametrize(
    "text", ["1:30", "-5 min", "5 weeks", "5/h", "nan", "1e999 s", "", 0, None]
)
def test_what_is_no_duration(text):
    with pytest.raises(ModelError):
        parse_duration(text, "min")


@pytest.mark.parametrize("text", ["2", "120/h", "120 parts per hour", "120 JPH", "960 / 8 h"])
def test_spellings_of_a_rate(text):
    assert parse_goal({"target": text}, "min") == Goal(target=2)


def test_a_percentage_is_exactly_its_decimal():
    assert [parse_share(text) for text in ("0.25%", "91.1 %", "1/4")] == [0.0025, 0.911, 0.25]


def test_a_budget_of_zero_is_a_goal_and_none_is_not():
    assert parse_goal({"budget": "0", "target": None, "max_places": "4"}, None) == Goal(
        budget=0, max_places=4
    )


def test_faults_of_a_goal_name_their_keys():
    with pytest.raises(ModelError, match=r"(?s)'target'.*time_unit.*'max_wip'.*negative"):
        parse_goal({"target": "55/h", "max_wip": -1}, None)


def line(*names, **top):
    rows = [{"name": name, "rate": 1, "buffer": 1} for name in names]
    return model_of({"name": "Saw", "rate": 1}, *rows, **top)


@pytest.mark.parametrize(
    ("changes", "buffers"),
    [
        ("Mill=4", [0, 4, 1, 1]),
        (" Mill = unlimited , Saw=0,", [0, UNLIMITED, 1, 1]),
        ("Wash, dry=3,Mill=2,x=5", [0, 1, 3, 5]),
        ({"Wash, dry": 7}, [0, 1, 7, 1]),
        ("", [0, 1, 1, 1]),
    ],
)
def test_named_buffers_change_a_copy_of_todays_design(changes, buffers):
    model = line("Mill", "Wash, dry", "Mill=2,x")
    assert model.plant.station_places(parse_buffers(model, changes)).tolist() == buffers
    assert model.plant.station_places(model.today).tolist() == [0, 1, 1, 1]


def test_a_closed_model_also_takes_its_population():
    assert parse_buffers(line("Mill", population=2), "Saw=1")[-1] == 2
    assert parse_buffers(line("Mill", population=2), "population=3")[-1] == 3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("Mil=4", "Did you mean 'Mill'"),
        ("Saw=1", "source"),
        ("Mill=1.5", "whole number"),
        ("Mill=1,Mill=2", "twice"),
        ("4,2", "Mill=4,Test=2"),
    ],
)
def test_bad_buffers(changes, words):
    with pytest.raises(ModelError, match=words):
        parse_buffers(line("Mill"), changes)
