"""One shift for the whole plant, as a change of time scale.

If everything stands still together, the plant's history is that of the same plant without shifts,
played only during the shift. Every long-run average in calendar time is then exactly that of a
plant that works around the clock, with all its times stretched by one over the shift's share.
"""

from dataclasses import replace
from functools import lru_cache

from evaluators.plant.definition import Plant
from evaluators.plant.shifts import Shift
from evaluators.plant.stations import Conveyor, FailureClock, Machine, Station, Stop


def common_shift(plant: Plant) -> Shift | None:
    shifts = {station.shift for station in plant.stations}
    return shifts.pop() if len(shifts) == 1 else None


@lru_cache(maxsize=64)
def in_calendar_time(plant: Plant) -> Plant:
    """The same plant without its common shift, if it has one."""
    shift = common_shift(plant)
    return plant if shift is None else without_shifts(plant, 1 / shift.share)


def without_shifts(plant: Plant, stretch: float = 1.0) -> Plant:
    """The plant around the clock, with every time multiplied by `stretch`."""
    return replace(
        plant,
        stations=tuple(_station(station, stretch) for station in plant.stations),
        carrier_loops=tuple(
            replace(loop, return_time=loop.return_time * stretch) for loop in plant.carrier_loops
        ),
    )


def _station(station: Station, stretch: float) -> Station:
    return replace(
        station,
        machine=_machine(station.machine, stretch),
        unequal_machines=tuple(_machine(each, stretch) for each in station.unequal_machines),
        conveyors=tuple(
            each and Conveyor(each.transit_time * stretch, each.transit_per_place * stretch)
            for each in station.conveyors
        ),
        shift=None,
        arrival_rates=tuple(rate / stretch for rate in station.arrival_rates),
        rate_table=tuple(tuple(rate / stretch for rate in row) for row in station.rate_table),
    )


def _machine(machine: Machine, stretch: float) -> Machine:
    return Machine(
        tuple(time.scaled(stretch) for time in machine.cycle_times),
        tuple(_stop(stop, stretch) for stop in machine.stops),
        machine.setup_time and machine.setup_time.scaled(stretch),
    )


def _stop(stop: Stop, stretch: float) -> Stop:
    uptime = stop.uptime if stop.clock is FailureClock.CYCLES else stop.uptime.scaled(stretch)
    return replace(stop, uptime=uptime, repair=stop.repair.scaled(stretch))
