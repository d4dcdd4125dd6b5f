import numpy as np
import pytest

from evaluators.decomposition import tandem
from evaluators.errors import MethodError, NotConvergedError
from evaluators.methods import evaluate
from evaluators.result import Settings
from optimizer.model import load_model
from tests.cases import CONFIGS, model_of, reference_cases

either_blocking = pytest.mark.parametrize("blocking", ["after-service", "before-service"])


def solve(model, method="tandem", **settings):
    return evaluate(model.plant, model.today, method, Settings(**settings))


def example(number):
    return load_model(reference_cases()[f"brandwajn-jow/example-{number}"]["model"])


def line(rates, buffer, **top_level):
    """From a source, with the same buffer everywhere."""
    rows = ({"rate": rate, "buffer": buffer} for rate in rates[1:])
    return model_of({"rate": rates[0]}, *rows, **top_level)


def test_joint_distributions_are_those_of_table_i():
    first, second = solve(example(1)).extras["joint_occupancy"]
    printed = np.array(
        [[0.0604, 0.0780, 0.0712], [0.0802, 0.1293, 0.1151], [0.1869, 0.1378, 0.1411]]
    )
    assert (first["stations"], second["stations"]) == (["S1", "S2"], ["S2", "S3"])
    assert np.array(first["probabilities"]) == pytest.approx(printed, abs=1e-4)
    # The table's second half is the first, mirrored.
    assert np.array(second["probabilities"]) == pytest.approx(printed[::-1, ::-1].T, abs=1e-4)


def test_marginal_distributions_are_those_of_table_ii():
    _, second, third = solve(example(2)).stations
    assert second.occupancy == pytest.approx([0.2914, 0.2553, 0.4534], abs=2e-4)
    assert third.occupancy == pytest.approx([0.0403, 0.0692, 0.1585, 0.7321], abs=2e-4)


def test_the_example_file_gives_the_throughput_of_table_v():
    assert solve(load_model(CONFIGS / "tandem-line.yaml")).throughput == pytest.approx(
        0.4477, abs=5e-5
    )


ONE_PAIR = {
    "one station": [{"rate": [1, 2], "buffer": 3, "arrival_rate": [2, 1.5]}],
    "source and one station": [{"rate": 1.2}, {"rate": 1, "buffer": 2}],
    "larger buffer first": [{"rate": 1, "buffer": 5, "arrival_rate": 2}, {"rate": 2, "buffer": 1}],
    "larger buffer last": [{"rate": 2, "buffer": 0, "arrival_rate": 2}, {"rate": 1, "buffer": 4}],
    "source and two stations": [{"rate": 1}, {"rate": 2, "buffer": 1}, {"rate": 1, "buffer": 2}],
    "rate tables": [
        {"rate": [[2, 1.5, 1], [3, 2, 0.5]], "buffer": 2, "arrival_rate": [3, 2, 1]},
        {"rate": [1, 1.5], "buffer": 2},
    ],
    "source with a rate table": [
        {"rate": [[3, 2, 1]]},
        {"rate": [[2, 1], [3, 2]], "buffer": 2},
        {"rate": 1.5, "buffer": 1},
    ],
    "arrivals that stop early": [
        {"rate": 1, "buffer": 4, "arrival_rate": [2, 1, 0]},
        {"rate": 1, "buffer": 1},
    ],
    "scrap and early exits": [
        {"rate": 2, "next": {"S2": 0.8, "scrap": 0.2}},
        {"rate": 2, "buffer": 1, "next": {"S3": 0.6, "exit": 0.1, "scrap": 0.3}},
        {"rate": 1, "buffer": 1, "next": {"exit": 0.9, "scrap": 0.1}},
    ],
    "rows out of order": [
        {"rate": 1, "buffer": 2, "next": "exit"},
        {"rate": 1.5, "next": "S3"},
        {"rate": 2, "buffer": 1, "next": "S1"},
    ],
}


@either_blocking
@pytest.mark.parametrize("case", ONE_PAIR)
def test_is_exact_with_two_buffers_or_fewer(case, blocking):
    model = model_of(*ONE_PAIR[case], blocking=blocking)
    result, exact = solve(model), solve(model, "exact")
    assert result.throughput == pytest.approx(exact.throughput, rel=1e-7)
    for ours, theirs in zip(result.stations, exact.stations, strict=True):
        assert ours.occupancy == pytest.approx(theirs.occupancy, abs=1e-7)
        for figure in ("throughput", "mean_parts", "busy", "blocked", "starved"):
            assert getattr(ours, figure) == pytest.approx(getattr(theirs, figure), abs=1e-7)


@either_blocking
def test_without_blocking_each_station_is_an_mm1_queue(blocking):
    rates = [4, 5, 8, 4]
    rows = [{"rate": rate, "buffer": 16} for rate in rates]
    result = solve(model_of({**rows[0], "arrival_rate": 1}, *rows[1:], blocking=blocking))
    expected = [1 / (rate - 1) for rate in rates]
    assert [station.mean_parts for station in result.stations] == pytest.approx(expected, rel=1e-7)


@either_blocking
def test_neighbouring_pairs_agree_on_the_station_they_share(blocking):
    model = model_of(
        {"rate": 1.3},
        {"rate": [[1, 0.8], [1.5, 1.2]], "buffer": 3},
        {"rate": 1.1, "buffer": 0, "next": {"S4": 0.9, "scrap": 0.1}},
        {"rate": 0.9, "buffer": 2},
        {"rate": 1, "buffer": 1},
        blocking=blocking,
    )
    result = solve(model)
    for joint, second in zip(result.extras["joint_occupancy"], result.stations[1:], strict=True):
        assert np.sum(joint["probabilities"], axis=0) == pytest.approx(second.occupancy, abs=1e-8)
    assert result.throughput == pytest.approx(solve(model, "exact").throughput, rel=0.015)


@either_blocking
def test_a_line_of_300_stations_needs_fewer_sweeps_than_it_has_stations(blocking):
    result = solve(line([1] * 300, 1, blocking=blocking))
    assert result.extras["sweeps"] < 300
    # Flows are derived from the first station's; the last is busy as its own pair finds.
    assert result.stations[-1].busy == pytest.approx(result.throughput, rel=1e-6)


@either_blocking
def test_settles_between_two_equal_bottlenecks(blocking):
    result = solve(line([1, *[1.5] * 18, 1], 5, blocking=blocking))
    assert result.stations[-1].busy == pytest.approx(result.stations[0].busy, rel=1e-7)


@either_blocking
@pytest.mark.parametrize("slow", range(5))
def test_a_station_a_million_times_slower_sets_the_throughput(slow, blocking):
    rates = [1.0 if index == slow else 1e6 for index in range(5)]
    sizes = [80, 2, 80, 2]
    rows = [{"rate": rate, "buffer": size} for rate, size in zip(rates[1:], sizes, strict=True)]
    result = solve(model_of({"rate": rates[0]}, *rows, blocking=blocking))
    assert 1 - 1e-9 < result.throughput <= 1
    expected = [1] + [size + 1 if at < slow else 0 for at, size in enumerate(sizes)]
    assert [station.mean_parts for station in result.stations] == pytest.approx(expected, abs=1e-4)


def test_one_very_large_buffer_at_load_1():
    places = 100_000
    rounding = places * np.finfo(float).eps  # Of a sum of that many probabilities.
    result = solve(line([1, 1], places))
    assert result.throughput == pytest.approx((places + 2) / (places + 3), rel=rounding)


def test_warns_of_a_jump_in_blocking_after_a_large_buffer():
    (warning,) = solve(example(2)).warnings
    assert "understate the queue at S1" in warning
    assert not solve(example(3)).warnings


def test_leaves_out_the_distributions_without_detail():
    brief, full = solve(example(8), detail=False), solve(example(8))
    assert (brief.throughput, brief.wip) == (full.throughput, full.wip)
    assert "joint_occupancy" not in brief.extras


def test_gives_no_answer_before_it_has_settled(monkeypatch):
    monkeypatch.setattr(tandem, "_MOST_SWEEPS", 2)
    with pytest.raises(NotConvergedError):
        solve(example(5))


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        ({"cv": 0.5}, "exponential"),
        ({"machines": 2}, "one machine"),
        ({"mtbf": 50, "mttr": 2}, "breakdowns"),
        ({"buffer": "unlimited"}, "finite buffers"),
        ({"arrival_rate": 1}, "serial line"),
        ({"next": {"S2": 0.1, "S3": 0.9}}, "serial line"),
        ({"buffer": 5000}, "smaller buffers.*S2 and S3"),
    ],
)
def test_refuses_what_it_cannot_model(second, reason):
    model = model_of({"rate": 1}, {"rate": 3, "buffer": 1, **second}, {"rate": 3, "buffer": 200})
    with pytest.raises(MethodError, match=reason):
        solve(model)


def test_refuses_a_source_alone():
    with pytest.raises(MethodError, match="a station with a buffer"):
        solve(model_of({"rate": 1}))
