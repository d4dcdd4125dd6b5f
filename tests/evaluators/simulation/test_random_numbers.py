"""Drawn times against scipy's distributions."""

import math

import numpy as np
import pytest
from scipy import stats

from evaluators.jit.decorators import kernel
from evaluators.simulation.random_numbers import BATCH, draw_batch, random_numbers
from tests.cases import model_of

SIGMA = math.sqrt(math.log(1 + 0.8**2))


@kernel
def _fill(station_luck, times):
    for batch in range(len(times)):
        draw_batch(station_luck, 0)
        for part in range(BATCH):
            times[batch, part] = station_luck.times[0, part]


def draw(**station):
    times = np.zeros((4_000, BATCH))
    _fill(random_numbers(model_of({"cycle_time": 2, **station}).plant, (7,)), times)
    return times.ravel()


@pytest.mark.parametrize(
    ("station", "expected"),
    [
        ({"cv": 1}, stats.expon(scale=2)),
        ({"cv": 0.5}, stats.gamma(4, scale=0.5)),
        ({"cv": 2}, stats.gamma(0.25, scale=8)),
        ({"cv": 0.8, "distribution": "lognormal"}, stats.lognorm(SIGMA, scale=2 / math.sqrt(1.64))),
        ({"cv": 12**-0.5, "distribution": "uniform"}, stats.uniform(1, 2)),
    ],
)
def test_times_follow_their_distribution_into_the_tail(station, expected):
    times = draw(**station)
    assert stats.kstest(times, expected.cdf).pvalue > 0.001
    in_tail = int((times > expected.isf(1e-4)).sum())
    assert stats.binomtest(in_tail, len(times), 1e-4).pvalue > 0.001


def test_repairs_add_a_compound_poisson_time():
    times = draw(mtbf=4, mttr=3)
    assert (times == 2).mean() == pytest.approx(math.exp(-0.5), abs=0.003)
    assert times.mean() == pytest.approx(2 + 0.5 * 3, rel=0.01)
    assert times.var() == pytest.approx(0.5 * 2 * 3**2, rel=0.03)
