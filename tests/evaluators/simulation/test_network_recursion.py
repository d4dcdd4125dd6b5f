"""The network recursion against the event simulator and the Markov chain."""

import numpy as np
import pytest

from evaluators import methods
from evaluators.result import Settings
from evaluators.simulation.analysis.perturbation import gradient
from evaluators.simulation.engines import Engine, engine_for
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.network_recursion.run import NetworkRun
from tests.cases import model_of
from tests.evaluators.simulation.test_recursion import STOPS


def random_network(seed):
    """Two sources, and routes both ways between tight buffers, so that parts often deadlock."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, 9))
    rows = []
    for number in range(1, count + 1):
        onward = f"S{max(number + 1, 3)}" if number < count else "exit"
        others = [f"S{each}" for each in range(3, count + 1) if each != number] + ["scrap"]
        other = rng.choice([each for each in others if each != onward])
        rows.append(
            {
                "cycle_time": rng.uniform(0.5, 1.5) * (2 if number < 3 else 1),
                "cv": float(rng.choice([0.1, 1, 3])),
                "next": {onward: 0.7, str(other): 0.3} if rng.random() < 0.6 else onward,
                **({"buffer": int(rng.choice([0, 1, 3, 300]))} if number > 2 else {}),
                **STOPS[rng.integers(len(STOPS))],
            }
        )
    return model_of(*rows)


@pytest.mark.parametrize("seed", range(30))
def test_it_makes_the_very_moves_of_the_event_simulator(seed):
    plant, design = (model := random_network(seed)).plant, model.today
    ours, events = NetworkRun(plant, design, (3,), True), EventRun(plant, design, (3,))
    for parts in (1, 5_000, 15_000):
        ours.advance(parts)
    clock = ours.totals().clock[0]
    events.advance_to(clock * (1 + 1e-12))
    for field in ("output", "entered", "part_time"):
        assert getattr(ours.totals(), field) == pytest.approx(getattr(events.totals(), field))
    for field in ("admitted", "scrapped", "inside", "deadlocks"):
        assert getattr(ours.detail(), field) == getattr(events.detail(), field)
    # These leave out the visits that are under way.

    for field in ("processing_time", "repair_time", "blocked_time", "starved_time"):
        first, second = (getattr(run.detail(), field) / clock for run in (ours, events))
        assert first == pytest.approx(second, abs=0.01)
    # The two sources have two levels each.
    first, second = (run.detail().time_with_parts[4:] / clock for run in (ours, events))
    assert first == pytest.approx(second, abs=0.03)


def test_those_networks_do_deadlock():
    runs = [NetworkRun(each.plant, each.today, (3,)) for each in map(random_network, range(30))]
    for run in runs:
        run.advance(1_000)
    assert sum(run.detail().deadlocks > 0 for run in runs) > 5


def test_arrivals_that_meet_rework_agree_with_the_markov_chain():
    model = model_of(
        {"rate": 1.5, "buffer": 1, "arrival_rate": 1},
        {"rate": 2, "buffer": 1, "arrival_rate": 0.4, "next": {"S1": 0.3, "exit": 0.7}},
    )
    exact, simulated = (
        methods.evaluate(model.plant, model.today, method, Settings(precision=0.001))
        for method in ("exact", "simulation")
    )
    counts = simulated.extras["simulation"]
    assert counts["engine"] == "network recursion"
    assert counts["came"] == sum(counts[key] for key in ("finished", "scrapped", "lost", "inside"))
    assert counts["lost"] / counts["came"] == pytest.approx(1 - exact.throughput / 1.4, rel=0.01)
    assert simulated.throughput == pytest.approx(exact.throughput, rel=0.002)
    assert simulated.wip == pytest.approx(exact.wip, rel=0.005)
    assert simulated.deadlock_rate == pytest.approx(exact.deadlock_rate, rel=0.02)


def test_its_gradient_meets_the_markov_chain():
    wide = {"rate": 1.2, "buffer": 8}
    model = model_of(
        {"rate": 1},
        {**wide, "next": {"S3": 0.2, "S4": 0.8}},
        {"rate": 0.3, "buffer": 4},
        wide,
    )
    plant, design = model.plant, model.today
    assert engine_for(plant) is Engine.NETWORK_RECURSION
    more, fewer = (
        np.array([methods.evaluate(plant, each, "exact", Settings()).throughput for each in near])
        for near in (design + np.eye(3, dtype=int), design - np.eye(3, dtype=int))
    )
    gains = gradient(plant, design, 1_000_000, (1,)).gains
    assert gains == pytest.approx((more - fewer) / 2, abs=0.12 * (more - fewer).max() / 2)


def test_events_take_over_where_a_buffer_is_unlimited():
    model = model_of({"rate": 1, "next": "S3"}, {"rate": 1}, {"rate": 3, "buffer": "unlimited"})
    found = methods.evaluate(model.plant, model.today, "simulation", Settings())
    assert found.extras["simulation"]["engine"] == "events"
