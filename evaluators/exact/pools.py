"""Which of a plant's machines the chain tells apart, and how many parts it must count."""

from typing import NamedTuple

from evaluators.plant.capacity import elapsed_stops
from evaluators.plant.carriers import reach
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED, Machine, Routing, Station
from evaluators.plant.times import Distribution, Time

# A cv of 0.05. Beyond that a time is as good as constant, and even one station has many states.
MOST_PHASES = 400


class Pool(NamedTuple):
    machine: Machine
    machines: int

    @property
    def phases(self) -> int:
        return erlang_phases(self.machine.cycle_times[0]) or 1

    @property
    def working_stops(self) -> int:
        return len(self.machine.stops) - len(elapsed_stops(self.machine))


def erlang_phases(time: Time) -> int | None:
    if time.distribution not in (Distribution.EXPONENTIAL, Distribution.GAMMA):
        return None
    phases = round(time.cv**-2)
    return phases if phases <= MOST_PHASES and abs(phases * time.cv**2 - 1) < 1e-6 else None


def parts_put_out(station: Station) -> int:
    """By one cycle."""
    pieces = sum(route.share for route in station.routes) + station.exit_share + station.scrap_share
    return station.batch * (round(pieces) if station.routing is Routing.DISASSEMBLY else 1)


def is_pooled(station: Station) -> bool:
    return not (
        station.unequal_machines
        or elapsed_stops(station.machine)
        or station.batch > 1
        or station.routing is Routing.DISASSEMBLY
    )


def pools_of(station: Station, machines: int) -> list[Pool]:
    if is_pooled(station):
        return [Pool(station.machine, machines)]
    return [Pool(each, 1) for each in station.unequal_machines or [station.machine] * machines]


def most_parts(plant: Plant, design: Design) -> list[int]:
    """For each buffer, the most parts that the population or carriers let into it and onto its
    machines. UNLIMITED where there is no such limit."""
    most = [plant.population(design) or UNLIMITED] * len(plant.buffers)
    for loop, count in zip(plant.carrier_loops, plant.carrier_counts(design).tolist(), strict=True):
        for buffer in reach(plant, loop).carried_buffers:
            most[buffer] = min(most[buffer], count)
    return most


def usable_machines(plant: Plant, design: Design) -> list[int]:
    """By station. A machine that no part can ever reach changes nothing."""
    machines: list[int] = plant.machines.tolist()
    for buffer, most in zip(plant.buffers, most_parts(plant, design), strict=True):
        if not plant.stations[buffer.station].unequal_machines:
            machines[buffer.station] = min(machines[buffer.station], most)
    return machines
