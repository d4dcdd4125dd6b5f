"""What is refused, and what the message says."""

import pytest

from optimizer.model import ModelError, load_model
from tests.cases import model_of

PLAIN = {"rate": 1}
BEFORE = {"blocking": "before-service"}


def refusal(*rows, **top):
    with pytest.raises(ModelError) as caught:
        model_of(*rows, **top)
    return str(caught.value)


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"rate": -1}, "rate", "negative"),
        ({"rate": float("nan")}, "rate", "finite"),
        ({"rate": True}, "rate", "cannot read true"),
        ({"rate": 0}, "rate", "above 0"),
        ({"rate": 1e-300}, "rate", "out of range"),
        ({"rate": "1,5"}, "rate", "decimal point"),
        ({"rate": None}, "cycle_time", "missing"),
        ({"rate": None, "cycel_time": 1}, "cycel_time", "Did you mean 'cycle_time'?"),
        ({"cycle_time": 1}, "rate", "Keep one"),
        ({"capacity": 3}, "capacity", "buffer + machines"),
        ({"population": 3}, "population", "top of the model"),
        ({"machines": 1.5}, "machines", "whole number"),
        ({"machines": 1001}, "machines", "1,000"),
        ({"buffer": 1_000_001}, "buffer", "1,000,000"),
        ({"buffer": float("inf")}, "buffer", "unlimited"),
        ({"min_buffer": 3, "max_buffer": 2}, "max_buffer", "less than"),
        ({"cv": 11}, "cv", "out of range"),
        ({"cv": 0.5, "distribution": "exponential"}, "cv", "have cv 1"),
        ({"cv": 0.6, "distribution": "uniform"}, "cv", "0.577"),
        ({"rate": None, "cycle_time": 1, "distribution": "gamma"}, "cv", "need a spread"),
        ({"distribution": "lognorm"}, "distribution", "Did you mean 'lognormal'?"),
        ({"mtbf": 9}, "mttr", "needs a mean time to repair"),
        ({"availability": 0.9}, "mttr", "needs a mean time to repair"),
        ({"mttr": 9}, "mtbf", "alone"),
        ({"mtfb": 9, "mttr": 1}, "mtfb", "Did you mean 'mtbf'?"),
        ({"availability": 93, "mttr": 1}, "availability", "write 93%"),
        ({"availability": 0.5, "mtbf": 9, "mttr": 1}, "availability", "90.00%"),
        ({"mtbf": 1e-6, "mttr": 1}, "mtbf", "Check the units"),
        ({"mtbf": "2 h", "mttr": "1 min"}, "mtbf", "'time_unit'"),
        ({"next": "exti"}, "next", "Did you mean 'exit'?"),
        ({"next": {"exit": 0.9, "scrap": 0.09}}, "next", "sum to 0.99"),
        ({"next": ["S1", "exit"]}, "next", "only stations"),
        ({"next": "scrap"}, "next", "every part ends as scrap"),
        ({"rate": [1, 2], "machines": 2}, "rate", "single machine"),
        ({"rate": [1, 2], "cv": 0.5}, "rate", "exponential"),
        ({"rate": [1, 0]}, "rate", "for ever"),
        ({"rate": [[1, 2]]}, "rate", "0 next stations"),
        ({"rate": []}, "rate", "empty"),
        ({"arrival_rate": [0, 1]}, "arrival_rate", "above 0"),
        ({"buffer": "unlimited"}, "buffer", "grow for ever"),
    ],
)
def test_one_mistake_gives_one_line_with_station_key_and_cure(keys, key, words):
    message = refusal(PLAIN, PLAIN | keys)
    assert message.startswith(f"station 'S2', key {key!r}: ")
    assert words in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("rows", "top", "words"),
    [
        ([], {}, "no stations"),
        ([{"name": "S2"}, {}], {}, "same name"),
        ([{"name": "exit"}], {}, "reserved"),
        ([{"name": "a\x1b[31m"}], {}, r"'a\x1b[31m' holds a control character"),
        ([{"buffer": 2}, {}], {}, "it is a source"),
        ([{"min_buffer": 2}, {}], {}, "it is a source"),
        ([{}, {"next": {"S1": 0.1, "exit": 0.9}}], {}, "put a feeding station in front"),
        ([{}, {}, {"next": "S2"}], {}, "can never leave"),
        ([{"next": "exit"}, {}, {"next": {"S2": 0.5, "exit": 0.5}}], {}, "no part reaches"),
        ([{"next": {"S2": 0, "exit": 1}}, {}], {}, "no part reaches"),
        ([{}, {"next": "exit"}], {"population": 1}, "never leave a closed system"),
        ([{"arrival_rate": 1}, {}], {"population": 1}, "no parts arrive"),
        ([{}, {"next": "S1"}, {}], {"population": 1}, "no pallet from 'S1' reaches"),
        ([{}, {}, {"next": "S2"}], {"population": 1}, "never return"),
        ([{"max_buffer": 3, "buffer_step": 2}, {"max_buffer": 0}], {"population": 5}, "room for 4"),
        ([{}], {"min_population": 3, "max_population": 2}, "less than"),
        ([{}], {"pallet_cost": 3}, "no pallets"),
        ([{"next": {"S2": 0.5, "S3": 0.5}}, {}, {}], BEFORE, "one successor"),
        ([{"next": {"S1": 0.5, "exit": 0.5}}], BEFORE, "to itself"),
        ([{}, {}, {"next": {"S2": 0.5, "exit": 0.5}}], BEFORE, "closed ring"),
        ([{"rate": [[1, 0]]}, {}], {"population": 1}, "with a loop"),
        ([{}], {"blocking": "before"}, "Did you mean 'before-service'?"),
        ([{"mttr": "1 h", "mtbf": 9}], {"time_unit": "week"}, "not a time unit"),
        ([{}], {"goal": {"budget": 1, "target": 1}}, "different goals"),
        ([{}], {"goal": 5}, "{budget: 20}"),
        ([{}] * 5001, {}, "5,000 stations at most"),
    ],
)
def test_a_fault_of_the_whole_gives_one_line(rows, top, words):
    message = refusal(*(PLAIN | row for row in rows), **top)
    assert words in message
    assert "\n" not in message


def test_before_service_allows_scrap_beside_the_successor():
    model = model_of(PLAIN | {"next": {"S2": 0.9, "scrap": 0.1}}, PLAIN, **BEFORE)
    assert model.plant.before_service


def test_all_faults_of_a_file_come_at_once(tmp_path):
    file = tmp_path / "line.yaml"
    file.write_text(
        "goal: {buget: 3}\n"
        "stations:\n"
        "  - {name: Saw, cycle_time: -1, buffer: 2}\n"
        "  - {name: Mill, rate: 1, mtbf: 4, machnes: 2, next: {exit: 0.5}}\n"
        "  - Pack\n"
    )
    with pytest.raises(ModelError) as caught:
        load_model(file)
    heading, *lines = str(caught.value).splitlines()
    assert heading == "6 faults:"
    assert {line.split(": ")[1] for line in lines if line.startswith(f"{file}: ")} == {
        "goal, key 'buget'",
        "station 'Saw', key 'cycle_time'",
        "station 'Mill', key 'machnes'",
        "station 'Mill', key 'mttr'",
        "station 'Mill', key 'next'",
        "station number 3",
    }


def test_faults_of_values_do_not_hide_faults_of_structure():
    message = refusal({"rate": -1, "buffer": 2}, {"rate": 1, "next": "S2"})
    assert all(words in message for words in ("negative", "a source", "can never leave"))


def test_a_flood_of_faults_is_cut_short():
    assert len(refusal(*[{"rate": -1}] * 500).splitlines()) == 51
