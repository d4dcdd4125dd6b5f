"""`merge`, and what it shares with `merge-mg1` and `merge-symmetric`."""

import numpy as np
import pytest

from evaluators.errors import DesignError, MethodError
from evaluators.methods import evaluate
from evaluators.result import Settings
from optimizer.model import load_model
from tests.cases import CONFIGS, model_of

every_merge_method = pytest.mark.parametrize("method", ["merge", "merge-mg1", "merge-symmetric"])


def solve(model, method="merge"):
    return evaluate(model.plant, model.today, method, Settings())


def merge_of(feeders, merge, **top_level):
    rows = ({"next": "Merge", **feeder} for feeder in feeders)
    return model_of(*rows, {"name": "Merge", **merge}, **top_level)


def assert_same(result, other, within):
    assert result.throughput == pytest.approx(other.throughput, rel=within)
    for ours, theirs in zip(result.stations, other.stations, strict=True):
        assert ours.name == theirs.name
        assert ours.occupancy[:20] == pytest.approx(theirs.occupancy[:20], abs=within)
        for figure in ("throughput", "mean_parts", "blocked", "starved"):
            assert getattr(ours, figure) == pytest.approx(
                getattr(theirs, figure), rel=within, abs=within
            )


def test_the_example_file_gives_the_throughput_of_table_3():
    assert solve(load_model(CONFIGS / "merge.yaml")).throughput == pytest.approx(12.2886, abs=5e-5)


@pytest.mark.parametrize("seed", range(10))
def test_agrees_with_network(seed):
    rng = np.random.default_rng(seed)
    feeders = [
        {"arrival_rate": rng.uniform(0.5, 2), "rate": rng.uniform(1, 3), "buffer": size}
        for size in rng.integers(0, 6, size=rng.integers(1, 7)).tolist()
    ]
    model = merge_of(feeders, {"rate": len(feeders) * rng.uniform(0.5, 2), "buffer": seed % 4})
    assert_same(solve(model), solve(model, "network"), within=1e-7)


def test_agrees_with_network_on_sources_scrap_unlimited_buffers_and_any_row_order():
    model = model_of(
        {"rate": 1, "next": {"Merge": 0.7, "scrap": 0.3}},
        {"name": "Merge", "rate": 3, "buffer": 1, "next": {"exit": 0.9, "scrap": 0.1}},
        {"rate": 2, "arrival_rate": 0.8, "buffer": "unlimited", "next": "Merge"},
        {"rate": 2, "arrival_rate": 2, "buffer": 2, "next": {"Merge": 0.5, "exit": 0.5}},
    )
    assert_same(solve(model), solve(model, "network"), within=1e-7)


@pytest.mark.parametrize(
    "feeder",
    [
        {"arrival_rate": 1, "rate": 2, "buffer": 2},
        {"arrival_rate": 3, "rate": 2, "buffer": 0},
        {"arrival_rate": 0.6, "rate": 2, "buffer": "unlimited"},
        {"arrival_rate": 1, "rate": 2, "buffer": 1, "next": {"Merge": 0.8, "scrap": 0.2}},
    ],
)
@pytest.mark.parametrize("count", [1, 3, 100])
def test_agrees_with_merge_symmetric_on_equal_feeders(feeder, count):
    model = merge_of([feeder] * count, {"rate": count, "buffer": 2})
    assert_same(solve(model), solve(model, "merge-symmetric"), within=1e-7)


@every_merge_method
def test_is_exact_when_all_feeders_are_sources(method):
    rates = [1, 1, 1] if method == "merge-symmetric" else [0.5, 1, 2]
    model = merge_of([{"rate": rate} for rate in rates], {"rate": 3, "buffer": 2})
    assert_same(solve(model, method), solve(model, "exact"), within=1e-7)


@every_merge_method
def test_finds_a_queue_that_grows_only_because_of_blocking(method):
    # With no buffer, a saturated feeder and a merge of equal rate 1 make 2/3 of a part.
    def fed_at(rate):
        feeder = {"arrival_rate": rate, "rate": 1, "buffer": "unlimited"}
        return merge_of([feeder], {"rate": 1, "buffer": 0})

    assert solve(fed_at(0.666), method).throughput == pytest.approx(0.666)
    for rate in (2 / 3, 0.7):
        with pytest.raises(DesignError, match=r"'S1'.*grow for ever"):
            solve(fed_at(rate), method)


@every_merge_method
@pytest.mark.parametrize("load", [1e-6, 0.9999, 1, 1.0001, 1e6])
@pytest.mark.parametrize("buffer", [0, 500])
def test_conserves_flow_at_any_load(method, load, buffer):
    arrivals = [1, 1] if method == "merge-symmetric" else [0.1, 1.9]
    feeders = [{"arrival_rate": rate, "rate": 50, "buffer": buffer} for rate in arrivals]
    result = solve(merge_of(feeders, {"rate": 2 / load, "buffer": buffer // 5}), method)
    *before, merge = result.stations
    admitted = sum(
        rate * sum(each.occupancy[:-1]) for rate, each in zip(arrivals, before, strict=True)
    )
    assert result.throughput == pytest.approx(admitted, rel=1e-8)
    assert result.throughput == pytest.approx(2 / load * sum(merge.occupancy[1:]), rel=1e-8)


@every_merge_method
@pytest.mark.parametrize(
    ("feeder", "merge", "reason"),
    [
        ({}, {"arrival_rate": 1}, "no arrivals of its own"),
        ({}, {"buffer": "unlimited"}, "finite buffer at the merge"),
        ({}, {"next": {"Merge": 0.1, "exit": 0.9}}, "needs a merge"),
        ({"next": {"S1": 0.1, "Merge": 0.9}}, {}, "needs a merge"),
        ({}, {"machines": 2}, "one machine"),
        ({"mtbf": 50, "mttr": 1}, {}, "breakdowns"),
        ({"rate": [2, 3]}, {}, "state-dependent"),
        ({"arrival_rate": [2, 1]}, {}, "state-dependent"),
        ({"cv": 0.5}, {"cv": 0.5}, "exponential"),
    ],
)
def test_refuses_what_it_cannot_model(method, feeder, merge, reason):
    feeders = [{"arrival_rate": 1, "rate": 2, "buffer": 1, **feeder}]
    with pytest.raises(MethodError, match=reason):
        solve(merge_of(feeders, {"rate": 3, "buffer": 1, **merge}), method)


@every_merge_method
def test_refuses_blocking_before_service(method):
    model = merge_of([{"rate": 1}], {"rate": 3, "buffer": 1}, blocking="before-service")
    with pytest.raises(MethodError, match="after service"):
        solve(model, method)
