import math

import numpy as np
import pytest

from evaluators.errors import MethodError
from evaluators.methods import evaluate
from evaluators.result import Settings
from optimizer.model import load_model
from tests.cases import CONFIGS, model_of

NEVER_FULL = {"name": "Merge", "rate": 1000, "buffer": 50}


def solve(model, method="merge-mg1"):
    return evaluate(model.plant, model.today, method, Settings())


def feeder_alone(**feeder):
    """Before a merge that never blocks it, a feeder is an M/G/1 queue."""
    return solve(model_of({"cycle_time": 1, **feeder}, NEVER_FULL)).stations[0]


@pytest.mark.parametrize(
    ("distribution", "cv"),
    [("constant", 0), ("gamma", 0.3), ("gamma", 2), ("lognormal", 0.8), ("uniform", 0.5)],
)
@pytest.mark.parametrize("buffer", [600, "unlimited"])
def test_a_long_queue_has_the_mean_of_pollaczek_and_khinchine(distribution, cv, buffer):
    load = 0.7
    feeder = feeder_alone(arrival_rate=load, distribution=distribution, cv=cv, buffer=buffer)
    expected = load + load**2 * (1 + cv**2) / (2 * (1 - load))
    assert feeder.mean_parts == pytest.approx(expected, rel=1e-7)
    assert np.arange(len(feeder.occupancy)) @ feeder.occupancy == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("law", "no_arrival"),
    [
        ({"cv": 0}, math.exp(-1.5)),
        ({"cv": 0.5}, (1 + 1.5 / 4) ** -4),
        ({"distribution": "uniform", "cv": 3**-0.5 / 2}, (math.exp(-0.75) - math.exp(-2.25)) / 1.5),
    ],
)
def test_with_one_place_the_throughput_follows_from_the_laplace_transform(law, no_arrival):
    feeder = feeder_alone(arrival_rate=1.5, buffer=1, **law)
    assert feeder.throughput == pytest.approx(1.5 / (no_arrival + 1.5), rel=1e-9)


def test_a_lognormal_is_not_taken_for_a_gamma():
    from scipy.stats import lognorm

    law = lognorm(math.sqrt(math.log(5)), scale=5**-0.5)  # Mean 1 and cv 2.
    no_arrival = law.expect(lambda time: math.exp(-1.5 * time))
    feeder = feeder_alone(arrival_rate=1.5, buffer=1, distribution="lognormal", cv=2)
    assert feeder.throughput == pytest.approx(1.5 / (no_arrival + 1.5), rel=1e-8)


@pytest.mark.parametrize("load", [1e-6, 1e6])
@pytest.mark.parametrize("law", [{"cv": 0}, {"cv": 2}, {"distribution": "lognormal", "cv": 1}])
def test_extreme_loads(load, law):
    feeder = feeder_alone(arrival_rate=load, buffer=200, **law)
    assert feeder.throughput == pytest.approx(min(load, 1), rel=1e-9)
    assert feeder.mean_parts == pytest.approx(201 if load > 1 else 0, abs=1e-2)


def test_an_unlimited_queue_under_blocking_is_the_limit_of_finite_ones():
    def first_feeder(buffer):
        feeder = {"arrival_rate": 1, "rate": 3, "cv": 0.5, "next": {"Merge": 0.9, "scrap": 0.1}}
        merge = {"name": "Merge", "rate": 3, "buffer": 0}
        rows = ({**feeder, "buffer": size} for size in (buffer, 2, 2))
        return solve(model_of(*rows, merge)).stations[0]

    unlimited, finite = first_feeder("unlimited"), first_feeder(400)
    assert unlimited.blocked > 0.2
    assert unlimited.mean_parts == pytest.approx(finite.mean_parts, rel=1e-8)
    assert unlimited.occupancy[:10] == pytest.approx(finite.occupancy[:10], rel=1e-8)


def test_is_close_to_the_markov_chain_with_erlang_feeders():
    feeder = {"arrival_rate": 1, "rate": 1.3, "cv": 0.5, "buffer": 2, "next": "Merge"}
    model = model_of(feeder, feeder, {"name": "Merge", "rate": 3, "buffer": 2})
    assert solve(model).throughput == pytest.approx(solve(model, "exact").throughput, rel=0.015)


def test_the_example_file_is_close_to_simulation():
    model = load_model(CONFIGS / "merge-mg1.yaml")
    assert solve(model).throughput == pytest.approx(solve(model, "simulation").throughput, rel=0.02)


@pytest.mark.parametrize(
    ("feeder", "reason"),
    [
        ({"cv": 0}, "exponential cycle times at the merge and at sources"),
        ({"arrival_rate": 1, "buffer": 100_000}, "smaller buffers"),
    ],
)
def test_refuses(feeder, reason):
    with pytest.raises(MethodError, match=reason):
        feeder_alone(**feeder)
