"""The good parts made in each of many equal periods, such as shifts, from one long run."""

import math

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Design, Plant
from evaluators.simulation import engines
from evaluators.simulation.analysis import effort
from evaluators.simulation.engines import Engine
from evaluators.simulation.flow.run import FlowRun

# A flow is read this often in a period. Reading between the marks narrows the spread by under 1 %.
_READINGS, _READING_WORK = 20, 4e3
# Exit times are held in pieces of 8 MB.
_PARTS_AT_ONCE = 1_000_000


def made_by(
    plant: Plant, design: Design, moments: Floats, rate: float, seed: tuple[int, ...]
) -> Floats:
    """The good parts that have left an empty plant by each of these rising moments. `rate` is about
    its throughput."""
    if engines.engine_for(plant) is Engine.FLOW:
        return _flowed_by(FlowRun(plant, design, seed), moments, rate)
    run, made, clock = engines.start(plant, design, seed), np.zeros(len(moments)), 0.0
    while clock <= moments[-1]:
        times = run.exit_times(min(math.ceil(rate * (moments[-1] - clock)) + 100, _PARTS_AT_ONCE))
        made += np.searchsorted(times, moments, "right")
        clock = float(run.totals().clock[0])
    return made


def work_per_period(plant: Plant, parts: float) -> float:
    """In the units of `effort`."""
    engine = engines.engine_for(plant)
    if engine is Engine.NETWORK_RECURSION:  # It does not know the order in which parts leave.
        engine = Engine.EVENTS
    readings = _READINGS * _READING_WORK if engine is Engine.FLOW else 0.0
    return parts * effort.work_per_part(plant, engine) + readings


def _flowed_by(run: FlowRun, moments: Floats, rate: float) -> Floats:
    step = math.ceil(rate * np.median(np.diff(moments)) / _READINGS)
    readings = [(0.0, 0.0)]
    while readings[-1][0] <= moments[-1]:
        run.advance(step)
        readings.append(run.made())
    return np.asarray(np.interp(moments, *np.transpose(readings)))
