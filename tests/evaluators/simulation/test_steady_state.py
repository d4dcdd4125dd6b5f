import tracemalloc

import pytest
from hypothesis import given
from scipy import stats

from evaluators import methods
from evaluators.result import Settings
from evaluators.simulation.analysis.statistics import student_quantile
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


@pytest.mark.parametrize("precision", [0.01, 0.001])
def test_the_interval_is_as_tight_as_asked(precision):
    result = simulate(load_model(CONFIGS / "three-machines.yaml"), precision=precision)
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
