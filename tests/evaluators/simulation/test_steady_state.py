import math
import tracemalloc
from operator import attrgetter

import numpy as np
import pytest
from hypothesis import given
from scipy import optimize, stats

from evaluators import methods
from evaluators.result import Settings
from evaluators.simulation.analysis.statistics import has_settled, student_quantile
from evaluators.simulation.replication import Totals
from evaluators.threads import THREADS_VARIABLE
from optimizer import evaluate, load_model
from tests.cases import CONFIGS, model_of, reference_cases
from tests.strategies import lines, networks, seeded


def simulate(model, **settings):
    return methods.evaluate(model.plant, model.today, "simulation", Settings(**settings))


def test_intervals_cover_the_exact_value_about_95_times_in_100():
    cases = [case for case in reference_cases().values() if "exact" in case["expect"]]
    covered = []
    for number, case in enumerate(cases):
        model, exact = load_model(case["model"]), case["expect"]["exact"]["throughput"]
        for seed in range(12):
            low, high = simulate(model, seed=(number, seed), precision=0.01, detail=False).interval
            covered.append(low <= exact <= high)
    assert len(covered) > 300
    assert stats.binomtest(sum(covered), len(covered), 0.95).pvalue > 0.01


def test_intervals_with_control_variates_cover_throughput_wip_and_lead_time():
    model = model_of(
        {"rate": 1, "mtbf": 200, "mttr": 20},
        {"rate": 1.1, "mtbf": 100, "mttr": 25, "buffer": 10, "next": {"S3": 0.9, "scrap": 0.1}},
        {"rate": 1, "mtbf": 300, "mttr": 30, "buffer": 8},
    )
    exact = evaluate(model, method="exact")
    runs = [simulate(model, seed=(seed,), precision=0.02) for seed in range(100)]
    for value, interval in (
        (exact.throughput, "interval"),
        (exact.wip, "wip_interval"),
        (exact.lead_time, "lead_time_interval"),
    ):
        covered = sum(low <= value <= high for low, high in map(attrgetter(interval), runs))
        assert stats.binomtest(covered, len(runs), 0.95, "less").pvalue > 0.01
        assert max(high / low for low, high in map(attrgetter(interval), runs)) < 1.2


def queue(load):
    """Steady arrivals at an exponential machine of rate 1, and their mean time there (D/M/1)."""
    model = model_of({"cycle_time": 1 / load}, {"rate": 1, "buffer": "unlimited"})
    root = optimize.brentq(lambda x: x - math.exp((x - 1) / load), 0, load)
    return model, 1 / load + 1 / (1 - root)


def test_a_slow_queue_runs_on_until_its_lead_time_is_known():
    model, lead_time = queue(0.96)
    result = simulate(model)
    low, high = result.lead_time_interval
    assert result.lead_time == pytest.approx(lead_time, rel=0.04)
    assert high - low < 0.06 * lead_time
    assert not result.warnings
    assert result.to_dict()["lead_time_interval"] == [low, high]


def test_a_queue_that_is_too_slow_for_that_says_so():
    result = simulate(queue(0.99)[0], effort=0.01)
    assert any("WIP and lead time are known only to" in each for each in result.warnings)


def test_parts_that_drift_between_stations_have_not_settled():
    def batches(drift):
        noise = np.random.default_rng(0).normal(0, 1, (8, 4, 1, 2))
        parts = 5_000 + noise + drift * np.arange(4)[:, None, None] * np.array([1, -1])
        clock = np.full((8, 4, 1), 1_000.0)
        return Totals(clock, clock, clock, parts * 1_000, clock, noise)

    assert has_settled(batches(0), 0.0025)
    assert not has_settled(batches(50), 0.0025)


def test_batches_are_whole_weeks_of_a_shift_plan():
    """The second station makes a part in each of its 50 hours a week, and nothing is random."""
    model = model_of(
        {"cycle_time": 0.1},
        {"cycle_time": 1, "buffer": 3, "shift": "Mon-Fri 06:00-16:00"},
        time_unit="h",
    )
    result = simulate(model)
    assert result.throughput == pytest.approx(50 / 168, rel=1e-9)
    assert result.interval[0] == pytest.approx(50 / 168, rel=1e-6)


@pytest.mark.parametrize("precision", [0.01, 0.001])
def test_the_interval_is_as_tight_as_asked(precision):
    # In detail, the stations' own figures would keep it running for longer.
    result = simulate(
        load_model(CONFIGS / "three-machines.yaml"), precision=precision, detail=False
    )
    low, high = result.interval
    assert precision / 4 < (high - low) / 2 / result.throughput <= precision


@seeded(20)
@given(lines(scrap=True, parallel=True) | networks(cvs=(0, 1), parallel=True, breakdowns=True))
def test_every_part_is_accounted_for(document):
    counts = simulate(load_model(document), precision=0.02).extras["simulation"]
    assert counts["came"] == sum(counts[key] for key in ("finished", "scrapped", "lost", "inside"))


def test_lost_parts_are_counted_at_their_rate():
    counts = simulate(model_of({"rate": 1, "arrival_rate": 3})).extras["simulation"]
    assert counts["lost"] / counts["came"] == pytest.approx(3 / 4, abs=0.005)


def test_the_warm_up_waits_for_a_large_buffer_to_fill():
    result = simulate(model_of({"cycle_time": 1}, {"cycle_time": 1.01, "cv": 0.1, "buffer": 5_000}))
    assert result.converged
    assert result.wip == pytest.approx(5_002, abs=2)


def test_rare_long_stops_are_not_missed():
    result = simulate(model_of({"cycle_time": 1, "mtbf": 200_000, "mttr": 10_000}), precision=0.01)
    assert result.throughput == pytest.approx(20 / 21, rel=0.02)
    assert result.interval[1] < 1


def test_a_run_that_gives_up_says_so():
    result = simulate(model_of({"rate": 1}, {"rate": 1}), precision=1e-5, effort=1e-4)
    assert not result.converged
    assert "limit of work" in result.warnings[0]


@pytest.mark.parametrize("name", ["three-machines.yaml", "rework-network.yaml"])
def test_the_seed_decides_and_the_threads_do_not(name, monkeypatch):
    def run(threads, seed):
        monkeypatch.setenv(THREADS_VARIABLE, threads)
        return evaluate(CONFIGS / name, method="simulation", precision=0.01, seed=seed).to_dict()

    assert run("1", 5) == run("3", 5) != run("1", 6)


def test_memory_does_not_grow_with_the_length_of_the_run():
    model, peaks = model_of({"rate": 1}, {"rate": 1, "buffer": 2}), []
    for precision in (0.01, 0.01, 0.0003):
        tracemalloc.start()
        simulate(model, precision=precision)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 2 * peaks[1]


@pytest.mark.parametrize("degrees", [7, 31, 127])
def test_students_quantile(degrees):
    assert student_quantile(degrees) == pytest.approx(stats.t.ppf(0.975, degrees), rel=1e-4)
