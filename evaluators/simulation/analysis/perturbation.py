"""What one more of each decision is worth, from a single run.

The end of a run is the longest path through its events, and one more place shortens that path each
time that it crosses the buffer backwards. Each simulator finds the time so saved in its own way.
As a share of the run's length, that is the share of throughput gained: perturbation analysis, after
Ho, Eyler and Chien (1979).
"""

from typing import NamedTuple

from evaluators.arrays import Floats
from evaluators.plant.definition import Design, Plant
from evaluators.simulation.analysis import effort
from evaluators.simulation.engines import Engine, engine_for, engine_for_design
from evaluators.simulation.events import savings
from evaluators.simulation.flow import run as flow
from evaluators.simulation.network_recursion import run as network
from evaluators.simulation.recursion import critical_path as recursion

# The path forgets an empty start sooner than WIP does, and a search repeats the run many times.
_MEASURED_PER_WARM_UP = 8
# Noting and following the causes, as a multiple of the plain run's cost.
_TRACING_COST = {
    Engine.RECURSION: 1.4,
    Engine.NETWORK_RECURSION: 1.5,
    Engine.FLOW: 1.1,
    Engine.EVENTS: 1.1,
}
_FOLLOWERS = {
    Engine.RECURSION: recursion.critical_path,
    Engine.NETWORK_RECURSION: network.critical_path,
    Engine.FLOW: flow.critical_path,
    Engine.EVENTS: savings.critical_path,
}


class Gradient(NamedTuple):
    throughput: float
    gains: Floats
    """By decision: the throughput that one more unit gains; NaN where the path cannot tell."""
    mean_parts: Floats
    lead_time: float


def gradient(plant: Plant, design: Design, parts: int, seed: tuple[int, ...]) -> Gradient:
    follow = _FOLLOWERS[engine_for_design(plant, design)]
    totals, saved = follow(plant, design, parts // _MEASURED_PER_WARM_UP, parts, seed)
    clock = float(totals.clock.sum())
    throughput = float(totals.output.sum()) / clock
    return Gradient(
        throughput=throughput,
        gains=throughput * saved / clock,
        mean_parts=totals.part_time.sum(axis=(0, 1)) / clock,
        lead_time=float(totals.flow_time.sum() / totals.entered.sum()),
    )


def gradient_work(plant: Plant) -> float:
    """For each part, in the units of `effort`."""
    tracing = _TRACING_COST[engine_for(plant)]
    return effort.work_per_part(plant) * tracing * (1 + 1 / _MEASURED_PER_WARM_UP)
