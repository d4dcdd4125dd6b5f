import pytest

from evaluators.plant.bounds import ceiling
from evaluators.plant.flows import visits
from tests.cases import model_of

ONE = {"rate": 1}


@pytest.mark.parametrize("length", [3, 600])
def test_a_rework_loop_multiplies_visits(length):
    last = {**ONE, "next": {"S2": 0.2, "exit": 0.6, "scrap": 0.2}}
    plant = model_of(*[ONE] * (length - 1), last).plant
    assert visits(plant)[0] == pytest.approx([1] + [1.25] * (length - 1))
    assert ceiling(plant).throughput == pytest.approx(0.6)


def test_two_entries_share_the_station_that_they_both_feed():
    plant = model_of(
        {"rate": 1, "next": "S3"}, {"rate": 1, "next": {"S3": 0.8, "scrap": 0.2}}, {"rate": 1.5}
    ).plant
    assert ceiling(plant).throughput == pytest.approx(1.5)
    assert ceiling(plant).station == 2
