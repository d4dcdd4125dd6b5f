"""The line recursion against the event simulator, and its gradient against differences."""

import numpy as np
import pytest

from evaluators.result import occupancy_offsets
from evaluators.simulation.analysis.comparison import compare
from evaluators.simulation.analysis.perturbation import gradient
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.recursion import stages
from evaluators.simulation.recursion.run import LineRun
from tests.cases import model_of

STOPS = (
    {},
    {"mtbf": 60, "mttr": 6},
    {"mtbf": 60, "mttr": 4, "mttr_cv": 2, "stops": [{"mtbf": 20, "mttr": 1}]},
    {"mtbf": 50, "mtbf_cv": 0.3, "mttr": 5, "stops": [{"every_parts": 30, "mttr": 3}]},
)


def random_line(seed):
    """Any line that the recursion serves."""
    rng = np.random.default_rng(seed)
    while True:
        rows = []
        for number in range(2, rng.integers(4, 7)):
            machines = int(rng.choice([1, 1, 1, 2, 3]))
            row = {
                "cycle_time": machines * rng.uniform(0.8, 1.1),
                "cv": float(rng.choice([0, 0.5, 1])),
                "machines": machines,
                "buffer": int(rng.integers(6)),
                "next": {f"S{number}": 0.8, "scrap": 0.15, "exit": 0.05},
                **STOPS[rng.integers(len(STOPS))],
            }
            if rng.random() < 0.7:
                del row["next"]
            if rows and row["buffer"] and rng.random() < 0.3:
                row |= {"transit_time": rng.uniform(0, 3), "transit_per_place": 0.3}
            rows.append(row)
        rows[-1].pop("next", None)
        if rng.random() < 0.3:
            rows[0]["arrival_rate"] = 1
        else:
            del rows[0]["buffer"]
        model = model_of(*rows, blocking="before-service" if seed % 4 == 0 else "after-service")
        if stages.applies(model.plant):
            return model


def rates_of(run, parts):
    run.advance(parts)
    totals = run.totals()
    return np.column_stack([totals.output, totals.part_time]) / totals.clock[:, None]


@pytest.mark.parametrize("seed", range(40))
def test_the_recursion_follows_the_event_simulator(seed):
    plant, design = (model := random_line(seed)).plant, model.today
    runs = [LineRun(plant, [design], (3,), True), EventRun(plant, design, (3,))]
    by_recursion, by_events = (rates_of(run, 60_000) for run in runs)
    # With single machines both see the very same times, and differ only in where they stop.
    tolerance = 0.002 if plant.machines.max() == 1 else 0.04
    assert by_recursion == pytest.approx(by_events, rel=tolerance, abs=tolerance)
    for field in ("time_with_parts", "blocked_time", "starved_time", "repair_time"):
        first, second = (getattr(run.detail(), field) / run.totals().clock for run in runs)
        is_kept = field != "time_with_parts" or not plant.is_source[0]
        skipped = 0 if is_kept else occupancy_offsets(plant, design)[1]
        assert first[skipped:] == pytest.approx(second[skipped:], abs=tolerance)


@pytest.mark.parametrize("seed", range(10))
def test_designs_run_together_as_they_do_alone(seed):
    plant, design = (model := random_line(seed)).plant, model.today
    designs = design + np.random.default_rng(0).choice([0, 1, 7, 900], (5, len(design)))
    alone = np.vstack([rates_of(LineRun(plant, [each], (5,)), 5_000) for each in designs])
    assert rates_of(LineRun(plant, designs, (5,)), 5_000) == pytest.approx(alone, rel=1e-12)


def test_good_parts_leave_when_the_event_simulator_says():
    model = model_of({"rate": 1, "next": {"S2": 0.7, "scrap": 0.3}}, {"rate": 1, "buffer": 2})
    by_recursion = LineRun(model.plant, [model.today], (1,)).exit_times(2_000)
    by_events = EventRun(model.plant, model.today, (1,)).exit_times(2_000)
    assert by_recursion[:1_300] == pytest.approx(by_events[:1_300], rel=1e-12)


@pytest.mark.parametrize("seed", range(16))
def test_the_gradient_lies_between_the_last_place_and_the_next(seed):
    plant, design = (model := random_line(seed)).plant, model.today + 3
    steps = np.eye(len(design), dtype=int)
    found = compare(plant, [design, *(design + steps), *(design - steps)], 200_000, (1,))
    here, (more, fewer) = found.throughput[0].mean(), np.split(found.throughput[1:].mean(axis=1), 2)
    estimate = gradient(plant, design, 200_000, (2,))
    slack = 0.2 * np.abs(here - fewer) + 2e-4
    assert (more - here - slack < estimate.gains).all()
    assert (estimate.gains < here - fewer + slack).all()
    assert estimate.throughput == pytest.approx(here, rel=0.02)
    assert estimate.mean_parts == pytest.approx(found.mean_parts[0].mean(axis=0), rel=0.1)
    assert estimate.lead_time == pytest.approx(found.lead_time[0].mean(), rel=0.05)
