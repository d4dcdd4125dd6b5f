"""A station as one machine of the flow model: a steady time, its jitter, and stoppages.

Repairs, tool changes, set-ups and the skewed part of a cycle time all become exponential stoppages
that come at random. Times are in the model's unit, for each part through the station.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.block.durations import outlasting
from evaluators.plant.capacity import elapsed_stops, stops_per_cycle, top_rates
from evaluators.plant.definition import Plant
from evaluators.plant.products import product_mix
from evaluators.plant.stations import UNLIMITED, FailureClock, Machine
from evaluators.plant.times import Distribution, Time

# A buffer's level forgets its past over some tens of cycles. To it, stops that are much rarer
# than that come at random, however regular they are.
_MEMORY = 40.0
# Neighbours set up at the same part, so a buffer feels only about this share of a set-up's length.
# What adds up along the line is left to `setup_chains`.
_SETUPS_APART = 0.4
# The own time of a pure delay, as a share of its cycle: none to speak of, but it has a rate.
_NEXT_TO_NONE = 1e-9


class Delay(NamedTuple):
    time: float
    duration: float = 0.0
    """The mean of the exponential stoppages in which the time is spent; 0 for steady time."""
    jitter: float = 0.0
    """A variance."""


class FlowMachine(NamedTuple):
    delays: list[Delay]
    while_idle: list[Delay]
    """The stops by the clock, for each unit of time in which the station stands still anyway."""
    work_share: float = 1.0
    """Of its time at full speed, as is the next."""
    repair_share: float = 0.0
    """Without the stops by the clock."""

    @property
    def time(self) -> float:
        return sum(delay.time for delay in self.delays)


def arrivals(rate: float) -> FlowMachine:
    return FlowMachine(_cycle(1 / rate, 1 / rate**2, 2 / rate**3), [])


def flow_machine(plant: Plant, index: int, changes: float) -> FlowMachine:
    """`changes` is the chance that a machine's next cycle is of another product than its last.

    Over many parts, machines in parallel are one that works as fast as all. While a machine with
    the share w of that speed is down for a time R, the whole loses a time w R.
    """
    station = plant.stations[index]
    if station.machines >= UNLIMITED:
        return FlowMachine([Delay(_NEXT_TO_NONE * stay(plant, index))], [])
    machines = [_one_machine(plant, each, changes) for each in station.kinds_of_machine]
    copies = station.machines / len(machines)
    speed = copies * sum(1 / each.time for each in machines)
    # The ceiling knows better how stops overlap, and no estimate may pass it.
    scale = copies * max(speed / float(top_rates(plant)[index]), 1 / station.batch)
    delays, while_idle, work_share, repair_share = [], [], 0.0, 0.0
    for machine in machines:
        share = 1 / machine.time / speed
        delays += [
            Delay(scale * share**2 * time, share * duration, scale * share**3 * jitter)
            for time, duration, jitter in machine.delays
        ]
        while_idle += [
            Delay(copies * share * each.time, share * each.duration) for each in machine.while_idle
        ]
        work_share += copies * share * machine.work_share
        repair_share += copies * share * machine.repair_share
    return FlowMachine(delays, while_idle, work_share, repair_share)


def stay(plant: Plant, index: int) -> float:
    """The mean time of a cycle at a station of equal machines, with its repairs."""
    return _one_machine(plant, plant.stations[index].machine, 0.0).time


def _one_machine(plant: Plant, machine: Machine, changes: float) -> FlowMachine:
    work, variance, third = _cycle_cumulants(plant, machine, changes)
    delays = _cycle(work, variance, third)
    if machine.setup_time and changes and not plant.random_sequence:
        delays += [
            each._replace(duration=_SETUPS_APART * each.duration)
            for each in _stoppages(machine.setup_time, changes, 0.0)
        ]
        work += changes * machine.setup_time.mean
    for stop in machine.stops:
        if stop.clock is not FailureClock.ELAPSED:
            delays += _stoppages(stop.repair, stops_per_cycle(stop, work), stop.uptime.cv)

    while_idle, by_clock, others_down = [], [], 1.0
    for stop in elapsed_stops(machine):
        chance = stops_per_cycle(stop, work)
        for time, duration, _ in _stoppages(stop.repair, chance, stop.uptime.cv):
            ratio = others_down * time / work
            while_idle.append(Delay(ratio, duration))
            # If it strikes during another repair, only what outlasts that repair is lost.
            exposed = sum(each.time * outlasting(duration, each.duration) for each in delays[2:])
            by_clock.append(Delay(ratio * (delays[0].time + delays[1].time + exposed), duration))
        others_down *= 1 + stop.repair.mean / stop.uptime.mean
    total = sum(delay.time for delay in delays + by_clock)
    repairs = sum(delay.time for delay in delays) - work
    return FlowMachine(delays + by_clock, while_idle, work / total, repairs / total)


def _cycle(mean: float, variance: float, third: float) -> list[Delay]:
    """Two kinds of delay that have these three cumulants together.

    Exponential stoppages of the time T and the duration R have the variance 2 T R and the third
    cumulant 6 T R². So the cumulants give the mean and the variance of R, and two points stand for
    its distribution. For a gamma time that is uniform. Up to a cv of 1 the lower point is 0, as in
    Radau's rule; with more spread or skew it moves to that of Gauss's rule.
    """
    if third <= 0:
        return [Delay(mean), Delay(0.0, 0.0, variance)]
    middle, spread = variance / (2 * mean), variance / mean**2
    scatter = max(third / (6 * mean) - middle**2, 0.0)
    gamma_third = 2 * variance * spread * mean
    erratic = max((spread - 1) / (spread + 1), 1 - (gamma_third / third) ** 2, 0.0)
    short = middle * (1 - math.sqrt(1 / 3)) * erratic
    long = middle + scatter / (middle - short)
    share = (middle - short) / (long - short)
    return [Delay(mean * (1 - share), short), Delay(mean * share, long)]


def _cycle_cumulants(plant: Plant, machine: Machine, changes: float) -> tuple[float, float, float]:
    """In lots, only the spread within a product is felt from one part to the next."""
    cumulants = [_cumulants(time) for time in machine.cycle_times]
    if not plant.products:
        return cumulants[0]
    mix = product_mix(plant)
    by_product = np.broadcast_to(cumulants, (len(mix), 3))
    found = _of_mixture(mix, by_product) if plant.random_sequence else mix @ by_product
    if plant.random_sequence and machine.setup_time:
        with_or_without = np.array([_cumulants(machine.setup_time), (0.0, 0.0, 0.0)])
        found += _of_mixture(np.array([changes, 1 - changes]), with_or_without)
    mean, variance, third = found.tolist()
    return mean, variance, third


def _of_mixture(weights: Floats, cumulants: Floats) -> Floats:
    means, variances, thirds = cumulants.T
    apart = means - weights @ means
    terms = [means, variances + apart**2, thirds + 3 * apart * variances + apart**3]
    return np.asarray(np.array(terms) @ weights)


def _cumulants(time: Time) -> tuple[float, float, float]:
    """Weibull times are about as skewed as gamma times, and triangular ones hardly at all."""
    skewness = 2 * time.cv
    if time.distribution in (Distribution.UNIFORM, Distribution.TRIANGULAR):
        skewness = 0.0
    elif time.distribution is Distribution.LOGNORMAL:
        skewness = (3 + time.cv**2) * time.cv
    return time.mean, time.variance, skewness * math.sqrt(time.variance) ** 3


def _stoppages(repair: Time, per_cycle: float, uptime_cv: float) -> list[Delay]:
    """Exponential stoppages that lose the same time as these stops, with the same variance.

    That variance is in proportion to the sum of the squared cvs of uptime and repair. Repairs with
    a cv above 1 become short and long ones that lose half of the time each.
    """
    time, spread = per_cycle * repair.mean, repair.cv**2
    felt = _MEMORY * per_cycle / (1 + _MEMORY * per_cycle)
    duration = repair.mean * (spread + 1 + (uptime_cv**2 - 1) * felt) / 2
    if spread <= 1:
        return [Delay(time, duration)]
    apart = math.sqrt((spread - 1) / (spread + 1))
    return [Delay(time / 2, duration * (1 - apart)), Delay(time / 2, duration * (1 + apart))]
