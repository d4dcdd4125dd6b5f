import numpy as np
import pytest

from evaluators.decomposition.merges.symmetric import tied_buffers
from evaluators.errors import MethodError
from evaluators.methods import evaluate
from evaluators.result import Settings
from optimizer.model import load_model
from tests.cases import CONFIGS, model_of

FEEDER = {"arrival_rate": 1, "rate": 2, "buffer": 2, "next": "Merge"}
LAWS = [
    {"cv": 0},
    {"cv": 2.5},
    {"distribution": "lognormal", "cv": 1.5},
    {"distribution": "uniform", "cv": 0.5},
]


def solve(model, method="merge-symmetric"):
    return evaluate(model.plant, model.today, method, Settings())


def merge_of(feeders, **merge):
    return model_of(*feeders, {"name": "Merge", **merge})


@pytest.mark.parametrize("buffer", [0, 3])
def test_is_exact_for_sources_and_an_erlang_merge(buffer):
    model = merge_of([{"rate": 1, "next": "Merge"}] * 4, rate=3.5, cv=0.5, buffer=buffer)
    result, exact = solve(model), solve(model, "exact")
    assert result.throughput == pytest.approx(exact.throughput, rel=1e-7)
    assert result.stations[-1].occupancy == pytest.approx(exact.stations[-1].occupancy, abs=1e-7)
    assert result.stations[0].blocked == pytest.approx(exact.stations[0].blocked, abs=1e-7)


@pytest.mark.parametrize("law", LAWS)
def test_a_large_merge_has_the_mean_of_pollaczek_and_khinchine(law):
    load = 0.5
    model = merge_of([{"rate": load / 5, "next": "Merge"}] * 5, rate=1, buffer=3000, **law)
    expected = load + load**2 * (1 + law["cv"] ** 2) / (2 * (1 - load))
    assert solve(model).stations[-1].mean_parts == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("load", [1e-6, 0.9, 1, 1.1, 1e6])
def test_is_stable_with_100_feeders_and_200_places(law, load):
    result = solve(merge_of([{**FEEDER, "buffer": 200}] * 100, rate=100 / load, buffer=200, **law))
    feeder, merge = result.stations[0], result.stations[-1]
    assert result.throughput == pytest.approx(min(100, 100 / load), rel=0.01)
    assert min(merge.occupancy) >= 0
    assert np.sum(merge.occupancy) == pytest.approx(1)
    assert merge.occupancy[0] == pytest.approx(merge.starved, abs=1e-8)
    assert feeder.occupancy[0] == pytest.approx(feeder.starved, abs=1e-8)


def test_the_example_file_is_close_to_simulation():
    model = load_model(CONFIGS / "merge-symmetric.yaml")
    assert solve(model).throughput == pytest.approx(solve(model, "simulation").throughput, rel=0.02)


def test_ties_the_buffers_of_the_feeders():
    model = model_of(FEEDER, {"name": "Merge", "rate": 3, "next": "exit"}, FEEDER)
    assert tied_buffers(model.plant) == ((0, 2),)
    assert tied_buffers(merge_of([{"rate": 1, "next": "Merge"}] * 2, rate=3).plant) == ()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"rate": 3}, "identical to S1.*S2"),
        ({"arrival_rate": 2}, "identical to S1.*S2"),
        ({"next": {"Merge": 0.9, "scrap": 0.1}}, "identical to S1.*S2"),
        ({"buffer": 3}, "same buffer as S1.*S2"),
    ],
)
def test_refuses_feeders_that_differ(change, reason):
    with pytest.raises(MethodError, match=reason):
        solve(merge_of([FEEDER, {**FEEDER, **change}], rate=3, buffer=1))


def test_refuses_a_merge_too_large_to_solve_quickly():
    with pytest.raises(MethodError, match="smaller buffer at the merge"):
        solve(merge_of([FEEDER] * 2, rate=3, buffer=100_000))
