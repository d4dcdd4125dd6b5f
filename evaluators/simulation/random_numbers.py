"""Common random numbers: the one sampler of times and stops, for every simulator.

Every time of every machine (cycle, set-up, and each stop's uptime and repair) has its own stream,
keyed by seed, station, machine and purpose. So the k-th part that a machine starts takes the same
time and meets the same repairs in every design, and in every plant that differs elsewhere.

A stop that falls only during work, and waits for nobody, merely lengthens a cycle. It is drawn
with the cycle time, and needs no event. Equal parallel machines whose failures are memoryless
share one *row* of streams: which of them takes the k-th part then changes nothing.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats, Records, record_type
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.definition import Plant
from evaluators.plant.stations import FailureClock, Machine, Station
from evaluators.plant.times import Distribution, Time
from evaluators.simulation import variates

ROUTES, ARRIVALS, PRODUCTS = range(3)
"""The streams of a station as a whole."""
WORKING, ELAPSED, CYCLES = range(3)
"""The members of `FailureClock`."""
NO_TIME = -1
BATCH = 128
"""Times drawn at once: enough to spread the cost of a call, and few enough to stay in the cache."""
# So for single values. Every stop has two such rows, and most are seldom read.
_AHEAD = 16

_CONSTANT, _EXPONENTIAL, _GAMMA, _LOGNORMAL, _UNIFORM, _WEIBULL, _TRIANGULAR = range(7)
# The purposes in a stream's key go on from those of a station. Then follow three for each product
# or stop, so that neither kind renumbers the other.
_SETUP, _GAP, _CYCLE, _UPTIME, _REPAIR = range(3, 8)

# A value is `least + scale * x`, where x follows the standard form of the law with this `shape`.
# The values drawn so far are summed for `controls`; their squares only by `draw`.
_TIME = record_type("law drawn", "least scale shape mean mean_square sum sum_of_squares")
# Indices of times: `cycles` of them from `cycle` on, by product; `gap` between arrivals, mean 1.
_ROW = record_type("station cycle cycles setup gap first_stop end_stop", "")
# `left` is the uptime to go, on the stop's own clock; NaN until first drawn.
_STOP = record_type("station clock uptime repair", "left")


class RandomNumbers(NamedTuple):
    rows: Records
    """One for each station, then one for each further machine that needs its own."""
    stops: Records
    laws: Records
    time_streams: NDArray[np.uint64]
    streams: NDArray[np.uint64]
    """By station and purpose."""
    times: Floats
    """By row, the next BATCH processing times, repairs included."""
    repairs: Floats
    ahead: Floats
    """By law, the values that `draw` gives next."""


class _Layout(NamedTuple):
    rows: Records
    stops: Records
    laws: Records
    keys: NDArray[np.uint64]
    """Of the stations' streams, then of the times'."""
    machine_rows: tuple[tuple[int, ...], ...]


def shares_a_row(station: Station) -> bool:
    """Whether the station's machines can draw from the same streams, if no crew serves them."""
    first, *others = station.kinds_of_machine
    memoryless = all(
        stop.clock is FailureClock.WORKING and stop.uptime.is_exponential for stop in first.stops
    )
    return station.machines == 1 or (memoryless and all(each == first for each in others))


def machine_rows(plant: Plant) -> tuple[tuple[int, ...], ...]:
    """By station: the row of each machine, or the one row that they share."""
    return _layout(plant).machine_rows


def random_numbers(plant: Plant, seed: tuple[int, ...]) -> RandomNumbers:
    layout, own = _layout(plant), (PRODUCTS + 1) * len(plant)
    word = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    streams = _scramble(layout.keys + word.astype(np.uint64))
    return RandomNumbers(
        rows=layout.rows,
        stops=layout.stops.copy(),
        laws=layout.laws.copy(),
        time_streams=streams[own:],
        streams=streams[:own].reshape(len(plant), -1),
        times=np.zeros((len(layout.rows), BATCH)),
        repairs=np.zeros((len(layout.rows), BATCH)),
        ahead=np.zeros((len(layout.laws), _AHEAD)),
    )


def controls(plant: Plant, numbers: RandomNumbers) -> Floats:
    """Control variates by station, whose growth has mean zero: the time that cycles and repairs
    took beyond what was to be expected, and the same for the squares of the repairs."""
    laws, stops, rows = numbers.laws, numbers.stops, numbers.rows
    uptimes, repairs = laws[stops["uptime"]], laws[stops["repair"]]
    to_come = np.where(stops["clock"] == ELAPSED, 0.0, np.nan_to_num(stops["left"]))
    expected_stops = (uptimes["sum"] - to_come) / uptimes["mean"]
    surplus = np.cumsum(np.append(0.0, laws["sum"] - laws["drawn"] * laws["mean"]))
    of_cycles = surplus[rows["cycle"] + rows["cycles"]] - surplus[rows["cycle"]]
    of_repairs = repairs["sum"] - expected_stops * repairs["mean"]
    of_squares = repairs["sum_of_squares"] - expected_stops * repairs["mean_square"]
    by_station = np.zeros((len(plant), 2))
    np.add.at(by_station, stops["station"], np.column_stack([of_repairs, of_squares]))
    np.add.at(by_station[:, 0], rows["station"], of_cycles)
    return by_station


def _scramble(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finalizer of SplitMix64, which sends near keys to unrelated points of its one cycle."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        words = (words ^ (words >> np.uint64(shift))) * np.uint64(factor)
    return words


@lru_cache(maxsize=16)
def _layout(plant: Plant) -> _Layout:
    rows: list[tuple[int, ...]] = []
    stops: list[tuple[float, ...]] = []
    laws: list[tuple[float, ...]] = []
    keys = [index << 44 | purpose for index in range(len(plant)) for purpose in range(PRODUCTS + 1)]

    def add_row(index: int, number: int, machine: Machine) -> int:
        def add(time: Time | None, purpose: int, position: int = 0) -> int:
            if time is None:
                return NO_TIME
            keys.append(index << 44 | number << 20 | purpose + 3 * position)
            law, *parameters = _law(time)
            laws.append((law, 0, *parameters, time.mean, time.mean**2 + time.variance, 0, 0))
            return len(laws) - 1

        cycles = [add(time, _CYCLE, at) for at, time in enumerate(machine.cycle_times)]
        setup, gap = add(machine.setup_time, _SETUP), add(_gap(plant.stations[index]), _GAP)
        rows.append(
            (index, cycles[0], len(cycles), setup, gap, len(stops), len(stops) + len(machine.stops))
        )
        for at, stop in enumerate(machine.stops):
            clock = list(FailureClock).index(stop.clock)
            uptime, repair = add(stop.uptime, _UPTIME, at), add(stop.repair, _REPAIR, at)
            stops.append((index, clock, uptime, repair, math.nan))
        return len(rows) - 1

    by_station = [
        [add_row(at, 0, each.kinds_of_machine[0])] for at, each in enumerate(plant.stations)
    ]
    with_crew = {index for crew in plant.crews for index in crew.stations}
    for index, station in enumerate(plant.stations):
        if not shares_a_row(station) or (index in with_crew and station.fails):
            machines = station.unequal_machines or (station.machine,) * station.machines
            by_station[index] += [
                add_row(index, at, machines[at]) for at in range(1, len(machines))
            ]
    return _Layout(
        np.array(rows, _ROW),
        np.array(stops, _STOP),
        np.array(laws, _TIME),
        _scramble(np.array(keys, np.uint64)),
        tuple(map(tuple, by_station)),
    )


def _gap(station: Station) -> Time | None:
    """None for Poisson arrivals, which draw from the station's own stream."""
    if station.arrival_cv == 1 or not station.arrival_rates:
        return None
    return Time(
        1, station.arrival_cv, Distribution.GAMMA if station.arrival_cv else Distribution.CONSTANT
    )


def _law(time: Time) -> tuple[int, float, float, float]:
    mean, cv = time.mean, time.cv
    match time.distribution:
        case Distribution.CONSTANT:
            return _CONSTANT, mean, 0.0, 0.0
        case Distribution.EXPONENTIAL:
            return _EXPONENTIAL, 0.0, mean, 0.0
        case Distribution.GAMMA:
            return _GAMMA, 0.0, mean * cv**2, cv**-2
        case Distribution.LOGNORMAL:
            return _LOGNORMAL, 0.0, mean / math.hypot(1, cv), math.sqrt(math.log1p(cv**2))
        case Distribution.UNIFORM:
            width = math.sqrt(12) * cv * mean
            return _UNIFORM, max(mean - width / 2, 0.0), width, 0.0
        case Distribution.WEIBULL:
            power = _weibull_power(cv)
            return _WEIBULL, 0.0, mean / math.gamma(1 + power), power
        case Distribution.TRIANGULAR:
            mode = time.mode_position
            width = cv * mean * math.sqrt(18 / (1 - mode + mode**2))
            return _TRIANGULAR, max(mean - width * (1 + mode) / 3, 0.0), width, mode


@lru_cache(maxsize=256)
def _weibull_power(cv: float) -> float:
    """One over the shape: the p with Γ(1 + 2p) / Γ(1 + p)² = 1 + cv². Bisection spares scipy."""
    low, high = 0.0, 1 + cv
    while low < (power := (low + high) / 2) < high:
        if math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power) < math.log1p(cv**2):
            low = power
        else:
            high = power
    return power


@hot_subkernel
def next_uniform(numbers: RandomNumbers, station: int, purpose: int) -> float:
    value, numbers.streams[station, purpose] = variates.uniform(numbers.streams[station, purpose])
    return value


@hot_subkernel
def next_exponential(numbers: RandomNumbers, station: int, purpose: int) -> float:
    stream = numbers.streams[station, purpose]
    value, numbers.streams[station, purpose] = variates.exponential(stream)
    return value


@hot_subkernel
def draw(numbers: RandomNumbers, time: int) -> float:
    """The next value of one of the `laws`."""
    law = numbers.laws[time]
    at = law.drawn & (_AHEAD - 1)
    if at == 0:
        _fill(numbers, time, numbers.ahead[time])
    value: float = numbers.ahead[time, at]
    law.drawn += 1
    law.sum += value
    law.sum_of_squares += value * value
    return value


@hot_subkernel
def draw_batch(numbers: RandomNumbers, row: int) -> None:
    """Draw a row's next BATCH of `times` and `repairs`, if it has one product and no set-up."""
    draw_cycles(numbers, row, numbers.times[row], numbers.repairs[row])


@hot_subkernel
def draw_cycles(numbers: RandomNumbers, row: int, times: Floats, repairs: Floats) -> None:
    """As `draw_batch`, into any arrays. A row with no stops leaves `repairs` as it is."""
    cycle = numbers.rows[row].cycle
    _fill(numbers, cycle, times)
    numbers.laws[cycle].drawn += len(times)
    numbers.laws[cycle].sum += variates.total(times)
    if numbers.rows[row].end_stop > numbers.rows[row].first_stop:
        add_repairs(numbers, row, times, repairs)


@hot_subkernel
def add_repairs(numbers: RandomNumbers, row: int, times: Floats, repairs: Floats) -> None:
    """Lengthen a row's next cycles by the stops that fall in them. None may be ELAPSED."""
    cycles = len(times)
    for cycle in range(cycles):
        repairs[cycle] = 0.0
    for index in range(numbers.rows[row].first_stop, numbers.rows[row].end_stop):
        stop = numbers.stops[index]
        left = draw(numbers, stop.uptime) if math.isnan(stop.left) else stop.left
        counts_cycles = stop.clock == CYCLES
        for cycle in range(cycles):
            left -= 1.0 if counts_cycles else times[cycle]
            while left < 0:
                repairs[cycle] += draw(numbers, stop.repair)
                left += draw(numbers, stop.uptime)
        stop.left = left
    for cycle in range(cycles):
        times[cycle] += repairs[cycle]


@hot_subkernel
def _fill(numbers: RandomNumbers, time: int, values: Floats) -> None:
    record, stream = numbers.laws[time], numbers.time_streams[time]
    law, least, scale, shape = record.law, record.least, record.scale, record.shape
    if law == _CONSTANT:
        for at in range(len(values)):
            values[at] = least
    elif law == _EXPONENTIAL:
        stream = variates.fill_exponential(stream, scale, values)
    elif law == _GAMMA:
        stream = variates.fill_gamma(stream, shape, scale, values)
    elif law == _LOGNORMAL:
        for at in range(len(values)):
            value, stream = variates.normal(stream)
            values[at] = scale * math.exp(shape * value)
    else:  # By inversion.
        for at in range(len(values)):
            value, stream = variates.uniform(stream)
            if law == _WEIBULL:
                value = (-math.log(1 - value)) ** shape
            elif law == _TRIANGULAR and value < shape:
                value = math.sqrt(value * shape)
            elif law == _TRIANGULAR:
                value = 1 - math.sqrt((1 - value) * (1 - shape))
            values[at] = least + scale * value
    numbers.time_streams[time] = stream
