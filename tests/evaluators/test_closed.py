import itertools

import numpy as np
import pytest

from evaluators.decomposition.closed import normalized
from evaluators.decomposition.closed.states import count_states
from evaluators.errors import MethodError
from evaluators.methods import evaluate
from evaluators.result import Settings
from optimizer.model import load_model
from tests.cases import CONFIGS, model_of, reference_cases


def solve(model, method="closed", **settings):
    return evaluate(model.plant, model.today, method, Settings(**settings))


def example(name):
    return load_model(reference_cases()[f"akyildiz/{name}"]["model"])


def mean_parts(result):
    return [station.mean_parts for station in result.stations]


def test_the_example_file_gives_the_throughput_of_appendix_3a():
    assert solve(load_model(CONFIGS / "pallet-loop.yaml")).throughput == pytest.approx(
        2.4744, abs=5e-5
    )


def test_six_pallets_with_blocking_match_five_without_as_in_table_i():
    assert solve(example("cyclic")).extras["equivalent_population"] == 5


def test_of_two_populations_equally_near_it_takes_the_larger():
    # Without blocking, four pallets have 15 states and five have 21.
    ring = model_of(*[{"rate": 1, "buffer": 2}] * 3, population=5)
    assert count_states([4, 4, 4], 5) == 18
    assert solve(ring).extras["equivalent_population"] == 5


def test_counts_states_as_listing_them_does():
    most_parts = [2, 5, 3, 9]
    states = itertools.product(*(range(most + 1) for most in most_parts))
    by_population = np.bincount([sum(state) for state in states]).tolist()
    assert [count_states(most_parts, pallets) for pallets in range(20)] == by_population


@pytest.mark.parametrize("machines", [(1, 1), (3, 2), (1, 4)])
@pytest.mark.parametrize("population", [1, 3, 4])
@pytest.mark.parametrize("repeats", [0, 0.3])
def test_throughput_is_exact_with_two_stations(machines, population, repeats):
    first_next = {"S1": repeats, "S2": 1 - repeats} if repeats else "S2"
    model = model_of(
        {"rate": 1, "machines": machines[0], "buffer": 1, "next": first_next},
        {"rate": 0.7, "machines": machines[1], "buffer": 2},
        population=population + sum(machines) - 2,
    )
    assert solve(model).throughput == pytest.approx(solve(model, "exact").throughput, rel=1e-7)


def test_is_exact_without_blocking():
    model = model_of(
        {"rate": 1, "machines": 3, "buffer": "unlimited", "next": {"S2": 0.4, "S3": 0.6}},
        {"rate": 0.8, "buffer": 6, "next": {"S1": 0.5, "S2": 0.2, "S3": 0.3}},
        {"rate": 0.9, "machines": 2, "buffer": 9},
        population=7,
    )
    result, exact = solve(model), solve(model, "exact")
    assert result.throughput == pytest.approx(exact.throughput, rel=1e-7)
    assert mean_parts(result) == pytest.approx(mean_parts(exact), rel=1e-7)


def test_a_ring_has_the_state_probabilities_of_section_iv():
    # The paper's three states: (3, 1, 2), (3, 2, 1) and (2, 2, 2). Its figures sum to 0.9987.
    _, second, third = solve(example("cyclic")).stations
    assert second.occupancy == pytest.approx([0, 0.0704, 0.9296], abs=0.0013)
    assert third.occupancy == pytest.approx([0, 0.1702, 0.8298], abs=0.0013)


def test_throughput_is_that_of_mean_value_analysis_for_50_stations_and_1000_pallets():
    times = np.random.default_rng(1).uniform(0.5, 1, 50)
    queues = np.zeros(50)
    for pallets in range(1, 1001):
        stays = times * (1 + queues)
        throughput = pallets / stays.sum()
        queues = throughput * stays
    rows = ({"cycle_time": time, "cv": 1, "buffer": "unlimited"} for time in times.tolist())
    result = solve(model_of(*rows, population=1000))
    assert result.throughput == pytest.approx(throughput, rel=1e-10)
    assert mean_parts(result) == pytest.approx(queues, rel=0.05)  # Sampled.


@pytest.mark.parametrize("spread", [1, 1e6])
def test_is_stable_with_50_stations_1000_pallets_and_parallel_machines(spread):
    rates = np.geomspace(1, spread, 50).tolist()
    model = model_of(*({"rate": r, "machines": 8, "buffer": 16} for r in rates), population=1000)
    result = solve(model)
    assert result.extras["equivalent_population"] < 1000
    assert 0.7 * 8 < result.throughput <= 8
    assert sum(mean_parts(result)) == pytest.approx(1000)
    assert max(mean_parts(result)) <= 24 + 1e-9


def test_sampled_states_give_what_all_states_give(monkeypatch):
    model = example("appendix-9b")
    everything = solve(model)
    monkeypatch.setattr(normalized, "_MOST_WORK_TO_ENUMERATE", 0)
    sampled = solve(model)
    assert mean_parts(sampled) == pytest.approx(mean_parts(everything), abs=0.03)
    assert (len(everything.warnings), len(sampled.warnings)) == (0, 1)
    assert solve(model) == sampled
    assert solve(model, seed=(2,)) != sampled


def test_one_station_keeps_its_pallets():
    result = solve(model_of({"rate": 2, "machines": 3, "buffer": 2}, population=5))
    assert (result.throughput, mean_parts(result)) == (pytest.approx(6), [pytest.approx(5)])


def test_leaves_out_mean_parts_without_detail():
    brief = solve(example("cyclic"), detail=False)
    assert mean_parts(brief) == [None] * 3
    assert (brief.throughput, brief.wip) == (solve(example("cyclic")).throughput, 6)


def test_names_the_cycle_that_can_deadlock():
    def with_pallets(population):
        return model_of(
            {"rate": 1, "buffer": 9},
            {"rate": 1, "buffer": 1},
            {"rate": 1, "buffer": 1, "next": {"S1": 0.9, "S2": 0.1}},
            population=population,
        )

    assert solve(with_pallets(3)).throughput > 0
    with pytest.raises(MethodError, match="4 pallets can fill the cycle S2 → S3 → S2"):
        solve(with_pallets(4))


@pytest.mark.parametrize(
    ("station", "top_level", "reason"),
    [
        ({"cv": 0}, {"population": 3}, "exponential"),
        ({"mtbf": 50, "mttr": 1}, {"population": 3}, "breakdowns"),
        ({"rate": [1, 2]}, {"population": 3}, "state-dependent"),
        ({}, {"population": 3, "blocking": "before-service"}, "after service"),
        ({"arrival_rate": 1}, {}, "closed network"),
        ({"machines": 1000, "buffer": "unlimited"}, {"population": 10**6}, "fewer pallets"),
    ],
)
def test_refuses_what_it_cannot_model(station, top_level, reason):
    model = model_of({"rate": 1, "buffer": 2, **station}, {"rate": 1, "buffer": 2}, **top_level)
    with pytest.raises(MethodError, match=reason):
        solve(model)
