"""What each station can do if it is never starved or blocked.

A machine works only while its elapsed stops are all up, a share A of its time. That time must hold
its work, and as much of its other repairs as does not overlap an elapsed stop:

    time for a cycle = (work + Σ stops in a cycle × time up during a repair) / A.

Where a term cannot be known, it errs towards speed, so that every rate here is an upper bound.
"""

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Bools, Floats
from evaluators.plant.definition import Plant
from evaluators.plant.products import has_source_mix, product_changes, product_mix
from evaluators.plant.stations import FailureClock, Machine, Station, Stop
from evaluators.plant.streams import ROUNDING
from evaluators.plant.times import Distribution, Time

# The exact overlap has a term for each subset of the elapsed stops.
_MOST_EXPANDED_STOPS = 8


class Capacities(NamedTuple):
    """By station."""

    rates: Floats
    """Parts per unit of calendar time. A kit is one part."""
    is_exact: Bools
    """Whether the station alone reaches that rate, if its repairs wait for no crew."""


def top_rates(plant: Plant) -> Floats:
    return capacities(plant).rates


@lru_cache(maxsize=16)
def capacities(plant: Plant) -> Capacities:
    rates, is_exact = zip(*(_capacity(plant, index) for index in range(len(plant))), strict=True)
    return Capacities(np.array(rates), np.array(is_exact))


def _capacity(plant: Plant, index: int) -> tuple[float, bool]:
    station = plant.stations[index]
    kinds = station.kinds_of_machine
    is_exact = not station.rate_table and all(map(_has_exact_overlap, kinds))
    if any(machine.setup_time for machine in kinds):
        is_exact &= bool(product_changes(plant).is_exact[index])
    at_once = station.batch * station.machines / len(kinds) * shift_share(station)
    by_product = [
        [at_once / _cycle_with_stops(machine, work) for work in work_of(plant, index, machine)]
        for machine in kinds
    ]
    if all(min(each) == max(each) for each in by_product):
        return sum(each[0] for each in by_product), is_exact
    rates = np.array(by_product)
    if not has_source_mix(plant)[index]:
        return float(rates.max(axis=1).sum()), False
    # Value each product at the station's time for it. No machine can make more value than by
    # keeping to its best product; if their rates are in proportion, all products are as good.
    times = 1 / rates.sum(axis=0)
    values = rates * times
    is_exact &= bool(np.ptp(values, axis=1).max() < ROUNDING)
    return float(values.max(axis=1).sum() / (product_mix(plant) @ times)), is_exact


def shift_share(station: Station) -> float:
    return station.shift.share if station.shift else 1.0


def work_of(plant: Plant, index: int, machine: Machine) -> list[float]:
    """For each product, the mean work of a cycle, with the set-ups that are certain."""
    setup = 0.0
    if machine.setup_time:
        changes = float(product_changes(plant).least[index]) * plant.stations[index].batch
        setup = changes * machine.setup_time.mean
    works = [time.mean + setup for time in machine.cycle_times]
    return works * (max(len(plant.products), 1) // len(works))


def stops_per_cycle(stop: Stop, work: float) -> float:
    """For an elapsed stop, only those that begin during the work."""
    return (1.0 if stop.clock is FailureClock.CYCLES else work) / stop.uptime.mean


def repairs_per_cycle(machine: Machine, work: float, *clocks: FailureClock) -> float:
    """The time that the repairs of the stops on these clocks take."""
    stops = (stop for stop in machine.stops if stop.clock in clocks)
    return sum(stops_per_cycle(stop, work) * stop.repair.mean for stop in stops)


def elapsed_stops(machine: Machine) -> list[Stop]:
    return [stop for stop in machine.stops if stop.clock is FailureClock.ELAPSED]


def availability(stop: Stop) -> float:
    return stop.uptime.mean / (stop.uptime.mean + stop.repair.mean)


def is_periodic(stop: Stop) -> bool:
    return stop.uptime.cv == stop.repair.cv == 0


def _cycle_with_stops(machine: Machine, work: float) -> float:
    alone = work + repairs_per_cycle(machine, work, FailureClock.WORKING, FailureClock.CYCLES)
    if not (elapsed := elapsed_stops(machine)):
        return alone
    # Stops are independent, but periodic ones may always fall together.
    up = math.prod(availability(stop) for stop in elapsed if not is_periodic(stop))
    up *= min((availability(stop) for stop in elapsed if is_periodic(stop)), default=1.0)
    lost = sum(
        stops_per_cycle(stop, work) * _time_up_during_repair(stop, elapsed)
        for stop in machine.stops
        if stop.clock is not FailureClock.ELAPSED
    )
    return max((work + lost) / up, alone)


def _time_up_during_repair(stop: Stop, elapsed: list[Stop]) -> float:
    """At least this long, on average, all elapsed stops are up while another is repaired.

    They are up when it begins. If their uptimes are exponential, that start is no worse than a
    random one. If their repairs are too, each is up t later with chance a + (1 − a)·exp(−r·t),
    where r = 1/mtbf + 1/mttr, and the product of those is integrated term by term.
    """
    if not all(each.uptime.is_exponential for each in elapsed):
        return 0.0
    if not _is_expandable(stop, elapsed):
        return math.prod(map(availability, elapsed)) * stop.repair.mean
    factors = [
        [(availability(each), 0.0), (1 - availability(each), _relaxation_rate(each))]
        for each in elapsed
    ]
    total = 0.0
    for terms in product(*factors):
        weights, rates = zip(*terms, strict=True)
        total += math.prod(weights) * _discounted_mean(stop.repair, sum(rates))
    return total


def _relaxation_rate(stop: Stop) -> float:
    return 1 / stop.uptime.mean + 1 / stop.repair.mean


def _is_expandable(stop: Stop, elapsed: list[Stop]) -> bool:
    """Tool changes are not: one may follow another, and so begin while an elapsed stop is down."""
    return (
        stop.clock is FailureClock.WORKING
        and len(elapsed) <= _MOST_EXPANDED_STOPS
        and all(each.uptime.is_exponential and each.repair.is_exponential for each in elapsed)
    )


def _discounted_mean(time: Time, rate: float) -> float:
    """E[(1 − exp(−rate·T)) / rate]. Unless T is a gamma, the least that its two moments allow."""
    if rate == 0:
        return time.mean
    spread = time.cv**2
    if time.distribution in (Distribution.EXPONENTIAL, Distribution.GAMMA):
        return -math.expm1(-math.log1p(rate * time.mean * spread) / spread) / rate
    return -math.expm1(-rate * time.mean * (1 + spread)) / (rate * (1 + spread))


def _has_exact_overlap(machine: Machine) -> bool:
    if not (elapsed := elapsed_stops(machine)):
        return True
    known = (Distribution.CONSTANT, Distribution.EXPONENTIAL, Distribution.GAMMA)
    return sum(map(is_periodic, elapsed)) <= 1 and all(
        _is_expandable(stop, elapsed) and stop.repair.distribution in known
        for stop in machine.stops
        if stop.clock is not FailureClock.ELAPSED
    )


def least_mean(plant: Plant, index: int, by_machine_and_product: list[list[float]]) -> float:
    """The least mean of some amount over a station's cycles, whichever machines take them."""
    least = np.min(by_machine_and_product, axis=0)
    is_mixed = len(least) > 1 and has_source_mix(plant)[index]
    return float(product_mix(plant) @ least if is_mixed else least.min())


@lru_cache(maxsize=16)
def least_stays(plant: Plant) -> Floats:
    """By station: the least mean time of a cycle, with the repairs that surely interrupt it."""
    return _least_per_cycle(plant, 1.0, FailureClock.WORKING)


@lru_cache(maxsize=16)
def least_repair_work(plant: Plant) -> Floats:
    """By station: the least time that a crew spends on repairs, for each part."""
    return _least_per_cycle(plant, 0.0, *FailureClock) / plant.column("batch")


def _least_per_cycle(plant: Plant, work_weight: float, *clocks: FailureClock) -> Floats:
    def amounts(index: int, machine: Machine) -> list[float]:
        works = work_of(plant, index, machine)
        return [work_weight * work + repairs_per_cycle(machine, work, *clocks) for work in works]

    return np.array(
        [
            least_mean(plant, index, [amounts(index, each) for each in station.kinds_of_machine])
            for index, station in enumerate(plant.stations)
        ]
    )
