"""The line recursion, its lanes and the event simulator against each other, and against `exact`."""

import numpy as np
import pytest
from hypothesis import assume, given

from evaluators.simulation.analysis import comparison
from evaluators.simulation.analysis.statistics import ratio_samples
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.recursion import stages
from evaluators.simulation.recursion.lanes import LanesRun
from evaluators.simulation.recursion.run import LineRun
from optimizer import evaluate, load_model
from tests.cases import model_of
from tests.strategies import lines, networks, rings, seeded

BOTH = ("after-service", "before-service")
SHOP_LINES = lines(scrap=True, blockings=BOTH, cvs=(0, 0.6, 1), breakdowns=True, parallel=True)


def rates_of(run, parts=60_000):
    run.advance(parts)
    totals = run.totals()
    return np.column_stack([totals.output, totals.part_time]) / totals.clock[:, None]


@seeded(40)
@given(SHOP_LINES)
def test_the_recursion_follows_the_event_simulator(document):
    model = load_model(document)
    assume(stages.applies(model.plant))
    runs = [
        LineRun(model.plant, model.today, (3,), True),
        EventRun(model.plant, model.today, (3,)),
    ]
    by_recursion, by_events = map(rates_of, runs)
    # With single machines both see the very same times, and differ only in where they stop.
    tolerance = 0.002 if model.plant.machines.max() == 1 else 0.04
    assert by_recursion == pytest.approx(by_events, rel=tolerance, abs=tolerance)
    for field in ("time_with_parts", "blocked_time", "starved_time", "repair_time"):
        first, second = (getattr(run.detail(), field) / run.totals().clock for run in runs)
        skipped = model.plant.machines[0] + 1 if field == "time_with_parts" else 0
        assert first[skipped:] == pytest.approx(second[skipped:], abs=tolerance)


@seeded(20)
@given(SHOP_LINES)
def test_lanes_equal_one_design_at_a_time(document):
    model = load_model(document)
    plant, today = model.plant, model.today
    assume(stages.applies(plant))
    extra = np.random.default_rng(0).integers(0, 9, (5, len(today)))
    designs = [today + each for each in extra]
    alone = np.vstack([rates_of(LineRun(plant, each, (5,)), 3_000) for each in designs])
    assert rates_of(LanesRun(plant, designs, (5,)), 3_000) == pytest.approx(alone, rel=1e-12)


@seeded(15)
@given(
    lines(scrap=True, blockings=BOTH, parallel=True)
    | networks(parallel=True)
    | rings(cvs=(0.5, 1), breakdowns=True, parallel=True)
)
def test_simulation_agrees_with_the_markov_chain(document):
    check_against_exact(load_model(document))


@pytest.mark.parametrize(
    "model",
    [
        model_of(
            {
                "rate": [[2, 1, 0.5], [3, 2, 1]],
                "arrival_rate": [2, 1],
                "buffer": 2,
                "mtbf": 9,
                "mttr": 2,
            },
            {"rate": [1, 1.5], "buffer": 2},
        ),
        model_of(
            {"rate": 1, "next": "S3"},
            {"rate": 1, "machines": 2},
            {"rate": 2, "buffer": 1, "arrival_rate": 0.5},
            blocking="before-service",
        ),
        model_of(
            {"rate": 1, "machines": 2},
            {"rate": 2, "buffer": 1},
            {"rate": 1},
            population=4,
            blocking="before-service",
        ),
        model_of(
            {"rate": 1, "machines": 2, "next": {"S2": 0.5, "S3": 0.5}},
            {"rate": 1, "machines": 2, "next": {"S1": 0.5, "S3": 0.5}},
            {"rate": 1, "next": {"S1": 0.5, "S2": 0.5}},
            population=5,
        ),
    ],
    ids=["rate-tables", "merge-before-service", "ring-before-service", "many-cycles"],
)
def test_rarer_features_agree_with_the_markov_chain(model):
    check_against_exact(model)


def check_against_exact(model):
    simulated = evaluate(model, method="simulation", precision=0.004)
    exact = evaluate(model, method="exact")
    assert simulated.throughput == pytest.approx(exact.throughput, rel=0.008)
    assert simulated.deadlock_rate == pytest.approx(exact.deadlock_rate, abs=0.01)
    for found, expected in zip(simulated.stations, exact.stations, strict=True):
        assert found.occupancy == pytest.approx(expected.occupancy, abs=0.015)
        assert found[-4:] == pytest.approx(expected[-4:], abs=0.015)


def test_common_random_numbers_make_differences_sharp():
    model = model_of({"rate": 1}, {"rate": 1, "buffer": 10})
    designs = [model.today, np.array([11])]
    totals = comparison.compare(model.plant, designs, 400_000, (1,))
    smaller, larger = ratio_samples(totals.output, totals.clock)
    assert (larger - smaller).mean() == pytest.approx(13 / 14 - 12 / 13, rel=0.05)
    spread_if_independent = np.hypot(smaller.std(), larger.std())
    assert (larger - smaller).std() < spread_if_independent / 10
