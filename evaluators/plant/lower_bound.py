"""The throughput that no design falls below, from the rates alone."""

import math

import numpy as np

from evaluators.plant import capacity
from evaluators.plant.definition import Design, Plant
from evaluators.plant.shifts import Shift
from evaluators.plant.stations import FailureClock, Machine, Station
from evaluators.plant.streams import ROUNDING, best_flow, streams_of


def lower_bound(plant: Plant, design: Design | None = None) -> float:
    """The throughput of doing one thing at a time, and only while every station is on shift and no
    elapsed stop is down. A plant that does not deadlock does at least that.

    A longer conveyor can be slower without end, so one with a time per place needs the `design`.
    """
    streams = streams_of(plant)
    transits = [0.0] * len(plant.buffers)
    for number, buffer in enumerate(plant.buffers):
        if belt := buffer.conveyor:
            longest = math.inf if belt.transit_per_place else belt.transit_time
            transits[number] = longest if design is None else belt.transit(int(design[number]))
    stays = [_longest_stay(station) for station in plant.stations]
    waits = [_longest_wait(plant.stations[entry]) for entry in plant.entries]
    if math.isinf(sum(stays) + sum(transits) + sum(waits)):
        return 0.0
    for loop in plant.carrier_loops:
        stays[loop.first] += loop.return_time
    times = streams.visits @ stays + streams.passes @ np.array(transits)
    times[: len(waits)] += waits
    # The flow that takes the most time for each good part.
    usage = (streams.good + ROUNDING * times / times.max())[:, None]
    amounts, _ = best_flow(times, usage, streams.balances)
    slowest = float(amounts @ streams.good / (amounts @ times)) if amounts.any() else 0.0
    return slowest * _share_all_up(plant) * _share_all_on_shift(plant)


def _longest_stay(station: Station) -> float:
    def longest(machine: Machine) -> float:
        work = max(time.mean for time in machine.cycle_times)
        if station.rate_table:
            slowest = min(map(min, station.rate_table))
            work = 1 / slowest if slowest else math.inf
        work += machine.setup_time.mean if machine.setup_time else 0.0
        clocks = (FailureClock.WORKING, FailureClock.CYCLES)
        return work + capacity.repairs_per_cycle(machine, work, *clocks)

    return max(map(longest, station.kinds_of_machine)) / station.batch


def _longest_wait(station: Station) -> float:
    """For an arrival. After a lost one the wait can be longer than a mean gap (Lorden's bound)."""
    if not station.arrival_rates:
        return 0.0
    gaps = 1.0 if station.arrival_cv in (0, 1) else 1 + station.arrival_cv**2
    return gaps / station.arrival_rate(0) if station.arrival_rate(0) else math.inf


def _share_all_up(plant: Plant) -> float:
    stops = [
        (stop, station.machines // len(station.kinds_of_machine))
        for station in plant.stations
        for machine in station.kinds_of_machine
        for stop in capacity.elapsed_stops(machine)
    ]
    if plant.crews or sum(count * capacity.is_periodic(stop) for stop, count in stops) > 1:
        # They are not independent, and might never overlap.
        return max(1 - sum(count * (1 - capacity.availability(stop)) for stop, count in stops), 0.0)
    return math.prod(capacity.availability(stop) ** count for stop, count in stops)


def _share_all_on_shift(plant: Plant) -> float:
    shifts = list({station.shift for station in plant.stations if station.shift})
    if not shifts:
        return 1.0
    periods = shifts[0].periods
    for shift in shifts[1:]:
        overlaps = ((max(a, c), min(b, d)) for a, b in periods for c, d in shift.periods)
        periods = tuple((start, end) for start, end in overlaps if start < end)
    return Shift(periods, shifts[0].week).share
