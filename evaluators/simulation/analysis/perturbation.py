"""What one more of each decision is worth, from a single run.

The end of a run is the longest path through its events, and one more place shortens that path each
time that it crosses the buffer backwards. Each simulator finds the time so saved in its own way.
As a share of the run's length, that is the share of throughput gained: perturbation analysis, after
Ho, Eyler and Chien (1979).
"""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Design, Plant
from evaluators.simulation.analysis import comparison, effort
from evaluators.simulation.engines import Engine, engine_for
from evaluators.simulation.flow import run as flow
from evaluators.simulation.recursion import critical_path as recursion

# The path forgets an empty start sooner than WIP does, and a search repeats the run many times.
_MEASURED_PER_WARM_UP = 8
# Noting and following the causes, as a multiple of the plain run's cost.
_TRACING_COST = {Engine.RECURSION: 1.8, Engine.FLOW: 1.2}


class Gradient(NamedTuple):
    throughput: float
    gains: Floats
    """By decision: the throughput that one more unit gains."""
    mean_parts: Floats
    lead_time: float


def gradient(plant: Plant, design: Design, parts: int, seed: tuple[int, ...]) -> Gradient:
    engine = engine_for(plant)
    if engine is Engine.EVENTS:
        return _by_differences(plant, design, parts, seed)
    follow = (flow if engine is Engine.FLOW else recursion).critical_path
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
    tracing = _TRACING_COST.get(engine_for(plant), plant.decision_count + 1)
    return effort.work_per_part(plant) * tracing * (1 + 1 / _MEASURED_PER_WARM_UP)


def _by_differences(plant: Plant, design: Design, parts: int, seed: tuple[int, ...]) -> Gradient:
    steps = np.eye(plant.decision_count, len(design), dtype=np.int64)
    samples = comparison.compare(plant, [design, *(design + steps)], parts, seed)
    throughput, *others = samples.throughput.mean(axis=1).tolist()
    mean_parts, lead_time = samples.mean_parts[0].mean(axis=0), samples.lead_time[0].mean()
    return Gradient(throughput, np.array(others) - throughput, mean_parts, float(lead_time))
