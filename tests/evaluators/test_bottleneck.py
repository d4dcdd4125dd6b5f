import pytest

from evaluators.plant.start import spread_parts
from optimizer import evaluate
from tests.cases import model_of


def exponential(cycle_time, buffer, **keys):
    return {"cycle_time": cycle_time, "cv": 1, "buffer": buffer, **keys}


@pytest.mark.parametrize("between", [[], [exponential(0.5, 3)]], ids=["next", "further-on"])
def test_a_station_that_idles_for_want_of_arrivals_is_not_the_bottleneck(between):
    paint = exponential(1, 60, name="Paint", arrival_rate=0.2)
    model = model_of(paint, *between, exponential(4.5, 60, name="Finish"))
    assert evaluate(model, method="exact").extras["bottleneck"] == "Finish"


def test_between_stations_about_as_busy_the_arrows_decide():
    """The first is the slowest, but has a buffer after it. Speeding up the third gains most."""
    rows = [{"cycle_time": 1.04, "cv": 1}, exponential(1, 8), exponential(1, 0), exponential(1, 0)]
    faster = [
        [*rows[:at], {**row, "cycle_time": 0.95 * row["cycle_time"]}, *rows[at + 1 :]]
        for at, row in enumerate(rows)
    ]
    throughputs = [evaluate(model_of(*each)).throughput for each in faster]
    assert max(throughputs) == throughputs[2]
    assert evaluate(model_of(*rows)).extras["bottleneck"] == "S3"


def test_pallets_start_where_they_will_stay():
    """The faster station holds ρ / (1 − ρ) = 10 of them, however many there are."""
    rows = [{"rate": rate, "buffer": 100_000} for rate in (1, 1.1)]
    model = model_of(*rows, population=100_000)
    assert spread_parts(model.plant, model.today) == pytest.approx([99_990, 10], abs=1)


def test_what_the_bottleneck_cannot_hold_backs_up_before_it():
    rows = [{"rate": rate, "buffer": 99} for rate in (2, 2, 1)]
    model = model_of(*rows, population=151)
    assert spread_parts(model.plant, model.today) == pytest.approx([1, 50, 100], abs=1)
