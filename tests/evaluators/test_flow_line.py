import math
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.lines import KINDS, WIDER_KINDS, random_line
from evaluators import methods
from evaluators.decomposition import flow_line
from evaluators.decomposition.flow_line.block.roots import root_in_gap
from evaluators.decomposition.flow_line.block.two_machines import (
    empty_pair,
    mean_distance,
    solve_pair,
)
from evaluators.decomposition.solver.building_blocks import FLOW
from evaluators.errors import DesignError, MethodError
from evaluators.plant.bounds import ceiling
from evaluators.result import Settings
from optimizer.model import load_model
from tests.cases import CONFIGS, model_of, reference_cases

ALL_KINDS = KINDS | WIDER_KINDS
FAILING = {"cycle_time": 1, "mtbf": 100, "mttr": 10}


def run(model, method="flow-line", buffers=None):
    design = model.today if buffers is None else np.array(buffers)[model.plant.buffer_stations]
    return methods.evaluate(model.plant, design, method, Settings(precision=0.005))


def line_of(rows, buffer):
    first, *others = rows
    return model_of(first, *({"buffer": buffer, **row} for row in others))


def drawn(kind, seed, **changes):
    return load_model(random_line(np.random.default_rng([5, seed]), **ALL_KINDS[kind] | changes))


def test_roots_are_the_eigenvalues_of_the_arrowhead_matrix():
    rng = np.random.default_rng(1)
    for _ in range(50):
        rates = np.sort(10 ** rng.uniform(-3, 0, 3))
        poles, weights = np.concatenate([-rates[::-1], rates]), 10 ** rng.uniform(-9, 0, 6)
        constant, slope = rng.normal(), 10 ** rng.uniform(-3, 0)
        matrix = np.diag([*poles, -constant / slope])
        matrix[-1, :-1] = matrix[:-1, -1] = np.sqrt(weights / slope)
        roots = [root_in_gap(constant, slope, poles, weights, gap) for gap in range(7)]
        assert roots == pytest.approx(np.linalg.eigvalsh(matrix), rel=1e-8, abs=1e-11)


def solved_pair(durations, upstream, downstream, jitter, places, slack=0.0):
    """The blocked time, the starved time, and the mean distance from the nearer barrier."""
    pair, losses = empty_pair(np.array(durations, float)), np.zeros((2, len(durations)))
    pair.upstream[:], pair.downstream[:], pair.slack[0] = upstream, downstream, slack
    root, span = solve_pair(pair, jitter / 2, jitter / 2, places, *losses)
    return *losses.sum(axis=1), mean_distance(pair, jitter, *losses, root, span)


@pytest.mark.parametrize("drift", [1e-3, 0.1, 2])
def test_a_pair_with_only_jitter_is_reflected_brownian_motion(drift):
    variance, width = 0.8, 5.0
    exponent = 2 * drift / variance
    rare = drift / math.expm1(exponent * width)
    distance = 1 / exponent - width / math.expm1(exponent * width)
    found = solved_pair([0], [1], [1 + drift], variance, 0.0, slack=width)
    assert found == pytest.approx((drift + rare, rare, distance), rel=1e-7)


@pytest.mark.parametrize("places", [0, 7, 5_000])
def test_a_pair_of_equal_failing_machines_matches_the_closed_form(places):
    stopped, repair = 0.1, 10
    span = places * (1 + stopped)
    loss = 2 * stopped / (2 + span / repair)
    found = solved_pair([0, repair], [1, stopped], [1, stopped], 0.0, places)
    assert found == pytest.approx((loss, loss, span / 2), rel=1e-6, abs=1e-9)


def test_a_pair_with_two_repair_times_matches_a_finely_divided_markov_chain():
    """The chain counts time and the buffer's level, where the solver counts parts."""
    speeds, failing, repairing = (1.25, 1.0), (0.05, 0.01), (1 / 4, 1 / 15)
    places, steps = 6, 300
    generator = np.zeros((steps + 1, 2, 2, steps + 1, 2, 2))
    output = np.zeros((steps + 1, 2, 2))
    for state in np.ndindex(output.shape):
        level, first, second = state
        inflow, outflow = first * speeds[0], second * speeds[1]
        inflow = min(inflow, outflow) if level == steps else inflow
        output[state] = outflow = min(inflow, outflow) if level == 0 else outflow
        moved = level + int(np.sign(inflow - outflow))
        generator[state][moved, first, second] = abs(inflow - outflow) * steps / places
        generator[state][level, 1 - first, second] = (
            failing[0] * inflow / speeds[0] if first else repairing[0]
        )
        generator[state][level, first, 1 - second] = (
            failing[1] * outflow / speeds[1] if second else repairing[1]
        )
    balance = generator.reshape(output.size, -1).T
    balance -= np.diag(balance.sum(axis=0))
    balance[0] = 1
    expected = np.linalg.solve(balance, np.eye(output.size)[0]) @ output.ravel()

    _, starved, _ = solved_pair([0, 4, 15], [0.8, 0.16, 0], [1, 0, 0.15], 0.0, places)
    assert 1 / (1.15 + starved) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize(
    "case", ["three-equal-machines-no-buffer", "breakdowns", "steady-times-and-breakdowns"]
)
def test_small_lines_are_close_to_their_markov_chains(case):
    reference = reference_cases()[f"shop-floor/{case}"]
    expected, found = reference["expect"]["exact"], run(load_model(reference["model"]))
    assert found.throughput == pytest.approx(expected["throughput"], rel=0.02)
    assert found.wip == pytest.approx(sum(expected["mean_parts"]), rel=0.1)


def test_random_lines_are_within_the_promised_error_of_simulation():
    models = [drawn(kind, seed, stations=(3, 12)) for seed, kind in enumerate([*KINDS] * 2)]
    errors = [abs(run(each).throughput / run(each, "simulation").throughput - 1) for each in models]
    assert np.mean(errors) < 0.02
    assert max(errors) < 0.06


@pytest.mark.parametrize("name", ["press-line", "twenty-machines", "bottling-line"])
def test_the_examples_are_close_to_simulation(name):
    model = load_model(CONFIGS / f"{name}.yaml")
    found, simulated = run(model), run(model, "simulation")
    assert found.throughput == pytest.approx(simulated.throughput, rel=0.02)
    for share in ("blocked", "starved"):
        expected = [getattr(station, share) for station in simulated.stations]
        assert [getattr(each, share) for each in found.stations] == pytest.approx(
            expected, abs=0.04
        )


@pytest.mark.parametrize("buffer", [0, 1, 4, 30])
@pytest.mark.parametrize("load", [0.5, 0.9, 1.5])
def test_lost_arrivals_are_close_to_the_finite_exponential_queue(load, buffer):
    full = load ** (buffer + 1) / sum(load**parts for parts in range(buffer + 2))
    found = run(model_of({"rate": 1, "arrival_rate": load, "buffer": buffer}))
    assert found.throughput == pytest.approx(load * (1 - full), rel=0.02 if buffer else 1e-12)


@pytest.mark.parametrize("kind", ALL_KINDS)
def test_throughput_rises_with_every_buffer_towards_the_ceiling(kind):
    model = drawn(kind, 1, stations=(6, 6))
    limit, today = ceiling(model.plant).throughput, model.plant.station_places(model.today)
    for step in np.eye(6, dtype=int)[~model.plant.is_source]:
        others = today * (1 - step)
        curve = [run(model, buffers=others + size * step).throughput for size in (0, 1, 2, 9, 400)]
        assert all(less <= more * (1 + 1e-8) for less, more in pairwise(curve))
    vast = 10**7 * ~model.plant.is_source  # Nothing clamps the answer to the ceiling.
    assert limit * (1 - 1e-3) < run(model, buffers=vast).throughput <= limit * (1 + 1e-9)


@pytest.mark.parametrize("buffer", [0, 5, 10**6])
@pytest.mark.parametrize("cycle_times", [[3], [2, 2, 2], [1, 3, 2], [3, 1, 3], [2.999, 1, 1, 3, 2]])
def test_with_nothing_random_the_slowest_station_sets_the_pace(cycle_times, buffer):
    found = run(line_of([{"cycle_time": time} for time in cycle_times], buffer))
    assert found.throughput == pytest.approx(1 / max(cycle_times), rel=1e-9)


@pytest.mark.parametrize("buffer", [0, 3, 1_000, 10**6])
@pytest.mark.parametrize(
    "rows",
    [
        [FAILING] * 12,
        [{"rate": 1}] * 12,
        [FAILING, *[FAILING | {"cycle_time": 0.6}] * 8, FAILING],
        [FAILING, {"cycle_time": 1}, {"cycle_time": 0.2}, {"cycle_time": 1.1}, FAILING],
        [FAILING | {"cycle_time": time} for time in (1e-6, 1, 1e-6, 1e-3, 1)],
        [FAILING | {"mtbf": 10 * mttr, "mttr": mttr} for mttr in (0.01, 1e5, 3, 200)],
    ],
    ids=["equal", "reliable", "two-bottlenecks", "some-never-fail", "rates-apart", "repairs-apart"],
)
def test_hard_lines_converge_to_the_same_throughput_in_both_directions(rows, buffer):
    """A line of single machines and its mirror image have equal throughput."""
    forward, backward = (run(line_of(order, buffer)) for order in (rows, rows[::-1]))
    assert forward.throughput == pytest.approx(backward.throughput, rel=1e-6)


@pytest.mark.parametrize("kind", ["constant times", "mixed cv", "equal stations", "scrap"])
@pytest.mark.parametrize("stations", [300, 1_000])
def test_long_lines_converge_to_one_flow(kind, stations):
    model = drawn(kind, 2, stations=(stations, stations))
    solver = flow_line.warm_solver(model.plant)
    assert solver.solve(model.today)
    assert np.ptp(solver.fixed_point.measures[:, FLOW]) < 1e-6


def test_throughput_does_not_jump_as_a_repair_time_moves_across_the_shared_durations():
    def throughput(mttr):
        rows = [FAILING | {"cv": 0.5}, {"cycle_time": 1, "mtbf": 10 * mttr, "mttr": mttr}, FAILING]
        return run(line_of(rows, 8)).throughput

    steps = np.diff([throughput(mttr) for mttr in np.geomspace(0.1, 1_000, 400)])
    assert abs(steps).max() < 1e-3


def test_an_unlimited_buffer_before_a_faster_station_holds_the_mean_queue_of_m_m_1():
    found = run(model_of({"rate": 0.9}, {"rate": 1, "buffer": "unlimited"}))
    assert found.throughput == pytest.approx(0.9)
    assert found.stations[1].mean_parts == pytest.approx(9, rel=0.1)


def test_an_unlimited_buffer_that_blocking_overloads_is_refused():
    model = model_of({"rate": 0.9}, {"rate": 1, "buffer": "unlimited"}, {"rate": 1, "buffer": 0})
    with pytest.raises(DesignError, match=r"'S2'.*grow for ever"):
        run(model)


def test_arrivals_at_parallel_machines_are_refused():
    with pytest.raises(MethodError, match="one machine at a station with arrivals"):
        run(model_of({"rate": 1, "machines": 2, "arrival_rate": 1}))


@pytest.mark.parametrize(
    ("rows", "buffer", "words"),
    [
        ([{"cycle_time": 1, "cv": 5}] * 3, 0, "cv of 5"),
        ([{"cycle_time": 1, "cv": 3, "distribution": "lognormal"}] * 3, 0, "cv of 3"),
        ([FAILING, FAILING | {"cycle_time": 6, "machines": 6}], 1, "parallel"),
    ],
)
def test_where_it_is_weak_it_states_a_bound_that_holds(rows, buffer, words):
    model = line_of(rows, buffer)
    found, simulated = run(model), run(model, "simulation")
    bound = found.extras["error_bound"]
    assert f"{100 * bound:.0f} % off" in found.warnings[0]
    assert words in found.warnings[0]
    assert found.throughput == pytest.approx(simulated.throughput, rel=bound)


def test_it_does_not_warn_on_an_ordinary_line():
    assert run(line_of([FAILING] * 5, 10)).warnings == ()


@pytest.mark.parametrize("stations", [300, 1_000])
def test_a_line_on_which_the_boldest_steps_fail_still_converges(stations):
    options = WIDER_KINDS["equal stations"] | {"stations": (stations, stations)}
    model = load_model(random_line(np.random.default_rng([2026, 8]), **options))
    flows = [station.throughput for station in run(model).stations]
    assert 0 < min(flows) <= max(flows) < ceiling(model.plant).throughput
