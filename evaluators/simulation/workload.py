"""What a simulator has to do for each part that leaves a plant, by the flows at its ceiling."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.bounds import ceiling
from evaluators.plant.capacity import repairs_per_cycle, shift_share, stops_per_cycle, work_of
from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED, FailureClock


class Workload(NamedTuple):
    rate: float
    """Of the parts that leave."""
    visits: Floats
    """By station."""
    stop_rates: Floats
    """By kind of stop at a station, as is the next: how many fall for each part."""
    down_shares: Floats
    stops: float
    """Of all kinds, for each part."""
    parts_in_a_stop: float
    """That would leave during the repair in which a moment of downtime lies, on average."""
    variance: float
    """Of a typical station's processing time, repairs included, over its squared mean."""
    slowdowns: Floats
    """By station: how many times as long its work takes with its stops."""


@lru_cache(maxsize=64)
def workload(plant: Plant) -> Workload:
    flows = ceiling(plant).flows
    leaving = plant.column("exit_share") + plant.column("scrap_share")
    rate = float(flows[0] if plant.closed else flows @ leaving)
    stops: list[tuple[float, float, float]] = []
    variances, slowdowns = [], np.ones(len(plant))
    for index, station in enumerate(plant.stations):
        kinds = station.kinds_of_machine
        cycles = flows[index] / station.batch / len(kinds)
        for machine in kinds:
            work = float(np.mean(work_of(plant, index, machine)))
            variance = max(time.cv for time in machine.cycle_times) ** 2
            repairs = repairs_per_cycle(machine, work, *FailureClock)
            slowdowns[index] += repairs / work / len(kinds)
            for stop in machine.stops:
                uptime, repair = stop.uptime, stop.repair
                per_cycle = stops_per_cycle(stop, work)
                frequency = cycles * per_cycle
                if stop.clock is FailureClock.ELAPSED and station.machines < UNLIMITED:
                    hours = station.machines / len(kinds) * shift_share(station)
                    frequency = hours / (uptime.mean + repair.mean)
                down = per_cycle * repair.mean
                stops.append((frequency / rate, down / (work + down), repair.mean * rate))
                variance += down * repair.mean * (uptime.cv**2 + repair.cv**2) / (work + down) ** 2
            variances.append(variance)
    stop_rates, down_shares, lengths = np.reshape(stops, (-1, 3)).T
    return Workload(
        rate=rate,
        visits=flows / rate,
        stop_rates=stop_rates,
        down_shares=down_shares,
        stops=float(stop_rates.sum()),
        parts_in_a_stop=float(lengths @ down_shares / (down_shares.sum() or 1.0)),
        variance=float(np.mean(variances)),
        slowdowns=slowdowns,
    )
