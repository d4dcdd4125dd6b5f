import numpy as np
import pytest

from evaluators.plant.stations import UNLIMITED
from evaluators.simulation.analysis.comparison import compare, least_parts
from tests.cases import model_of


def test_common_random_numbers_make_differences_sharp():
    model = model_of({"rate": 1}, {"rate": 1, "buffer": 10})
    smaller, larger = compare(model.plant, [model.today, model.today + 1], 400_000, (1,)).throughput
    assert (larger - smaller).mean() == pytest.approx(13 / 14 - 12 / 13, rel=0.05)
    assert (larger - smaller).std() < np.hypot(smaller.std(), larger.std()) / 5


@pytest.mark.parametrize("clock", ["working", "elapsed"])
def test_control_variates_take_out_the_luck_of_the_repairs(clock):
    """The first machine is never blocked, so it makes 0.8 parts in a time unit. By the repairs
    alone, a run of four million parts has a standard deviation of 0.0016."""
    stops = {"mtbf": 200, "mttr": 50, "failure_clock": clock}
    model = model_of({"cycle_time": 1, **stops}, {"cycle_time": 0.5, "buffer": 1})
    runs = [compare(model.plant, [model.today], 4_000_000, (seed,)) for seed in range(6)]
    assert [run.throughput.mean() for run in runs] == pytest.approx([0.8] * 6, abs=0.0008)


def test_a_design_has_the_same_samples_in_any_company():
    model = model_of({"rate": 1, "mtbf": 50, "mttr": 5}, {"rate": 1, "buffer": 2})
    alone = compare(model.plant, [model.today], 50_000, (1,))
    together = compare(model.plant, [model.today + 40, model.today], 50_000, (1,))
    for first, second in zip(alone, together, strict=True):
        assert first[0] == pytest.approx(second[1], rel=1e-9)


def test_a_design_whose_queue_keeps_growing_has_no_samples():
    model = model_of({"rate": 2}, {"rate": 1, "buffer": 5})
    found = compare(model.plant, [model.today, np.array([UNLIMITED])], 50_000, (1,))
    assert np.isnan(found.throughput).all(axis=1).tolist() == [False, True]


def test_the_shortest_comparison_of_a_long_line_waits_until_it_has_filled():
    """A slow last machine behind fast ones sets the pace, and keeps all their places full."""
    model = model_of({"rate": 1}, *[{"rate": 1, "buffer": 9}] * 600, {"rate": 0.25, "buffer": 9})
    found = compare(model.plant, [model.today], least_parts(model.plant, model.today), (1,))
    assert found.wip.mean() == pytest.approx(601 * 10, rel=0.02)
