"""The changes that `improve` tries, each as a plant and a design to hold against today's.

Common random numbers only help while both plants meet the same stops at the same parts. A shorter
cycle or a longer uptime would move every stop, so those levers thin the stops instead: failures
that come at random during work are a Poisson process, which splits exactly into two. Today's plant
has both, and the changed one only the larger.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED, FailureClock, Machine, Station, Stop

SHORTER, LONGER = 0.9, 1.1
CHANGES = {"cycle_time": "-10%", "mttr": "-10%", "mtbf": "+10%", "machines": "+1", "buffer": "+1"}


class Trial(NamedTuple):
    name: str
    """Of the station, or of the buffer."""
    station: int
    key: str
    plant: Plant
    design: Design
    today: Plant
    """Today's plant, written so that it draws the same random numbers."""


def trials(plant: Plant, design: Design) -> Iterator[Trial]:
    by_cycle, by_uptime = _with_split_stops(plant, SHORTER), _with_split_stops(plant, 1 / LONGER)
    for at, station in enumerate(plant.stations):
        stops = [stop for machine in station.kinds_of_machine for stop in machine.stops]
        changed = {"cycle_time": (by_cycle, faster(station, SHORTER))}
        if stops:
            changed["mttr"] = plant, _with_stops(station, _repaired_sooner)
        if any(stop.clock is not FailureClock.CYCLES for stop in stops):
            changed["mtbf"] = by_uptime, _with_stops(station, _failing_later)
        if can_add_machines(station):
            changed["machines"] = plant, with_more_machines(station, 1)
        for key, (today, new) in changed.items():
            yield Trial(station.name, at, key, with_station(today, at, new), design, today)
    for at, buffer in enumerate(plant.buffers):
        if design[at] < UNLIMITED:
            larger = design + (np.arange(len(design)) == at)
            yield Trial(buffer.name, buffer.station, "buffer", plant, larger, plant)


def with_station(plant: Plant, at: int, station: Station) -> Plant:
    return replace(plant, stations=(*plant.stations[:at], station, *plant.stations[at + 1 :]))


def faster(station: Station, factor: float) -> Station:
    def scaled(machine: Machine) -> Machine:
        return replace(machine, cycle_times=tuple(at.scaled(factor) for at in machine.cycle_times))

    rates = tuple(tuple(rate / factor for rate in row) for row in station.rate_table)
    return replace(_with_machines(station, scaled), rate_table=rates)


def can_add_machines(station: Station) -> bool:
    return station.machines < UNLIMITED and not station.rate_table


def with_more_machines(station: Station, count: int) -> Station:
    """They copy the station's own values, as machines that are bought do."""
    unequal = station.unequal_machines and (*station.unequal_machines, *[station.machine] * count)
    return replace(station, machines=station.machines + count, unequal_machines=unequal)


def _with_machines(station: Station, change: Callable[[Machine], Machine]) -> Station:
    unequal = tuple(map(change, station.unequal_machines))
    return replace(station, machine=change(station.machine), unequal_machines=unequal)


def _with_stops(station: Station, change: Callable[[Stop], Stop]) -> Station:
    return _with_machines(station, lambda each: replace(each, stops=tuple(map(change, each.stops))))


def _repaired_sooner(stop: Stop) -> Stop:
    return replace(stop, repair=stop.repair.scaled(SHORTER))


def _failing_later(stop: Stop) -> Stop:
    if stop.clock is FailureClock.CYCLES:
        return stop
    return replace(stop, uptime=stop.uptime.scaled(LONGER))


def _with_split_stops(plant: Plant, kept: float) -> Plant:
    split = partial(_split, kept)
    return replace(plant, stations=tuple(_with_machines(each, split) for each in plant.stations))


def _split(kept: float, machine: Machine) -> Machine:
    """The share `kept` of each Poisson stop keeps its position, and with it its stream."""
    stops, others = list(machine.stops), []
    for at, stop in enumerate(machine.stops):
        if stop.clock is FailureClock.WORKING and stop.uptime.is_exponential:
            stops[at] = replace(stop, uptime=stop.uptime.scaled(1 / kept))
            others.append(replace(stop, uptime=stop.uptime.scaled(1 / (1 - kept))))
    return replace(machine, stops=(*stops, *others))
