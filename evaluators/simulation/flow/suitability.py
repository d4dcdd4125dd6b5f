"""Which lines may be taken for a continuous flow, and how far off that is."""

import math
from functools import lru_cache

from evaluators.plant.definition import Plant
from evaluators.plant.features import Feature, supports
from evaluators.plant.stations import Station
from evaluators.result import DEFAULT_PRECISION
from evaluators.simulation.workload import workload

SUPPORTS = frozenset(
    {
        Feature.GENERAL_TIMES,
        Feature.OTHER_DISTRIBUTIONS,
        Feature.BREAKDOWNS,
        Feature.SEVERAL_STOPS,
        Feature.GENERAL_STOPS,
        Feature.ELAPSED_STOPS,
        Feature.TOOL_CHANGES,
        Feature.PARALLEL_MACHINES,
        Feature.SCRAP,
    }
)

# Where stops are shorter than this many parts, runs are short enough to follow every part.
_PARTS_IN_A_LONG_STOP = 100
# These two were fitted to the worst errors of `python -m benchmarks.flow_error`.
_PARTS_OFF_PER_STOP = 0.5
_ERROR_PER_VARIANCE = 0.003


def applies(plant: Plant, precision: float = DEFAULT_PRECISION) -> bool:
    """The flow may take half of the interval that is asked for, or of the default one."""
    return error_of(plant) <= min(precision, DEFAULT_PRECISION) / 2


@lru_cache(maxsize=64)
def error_of(plant: Plant) -> float:
    """The share of the throughput by which the flow may be off; infinite where it is unfit."""
    if not supports(SUPPORTS, plant) or workload(plant).parts_in_a_stop < _PARTS_IN_A_LONG_STOP:
        return math.inf
    for station in plant.stations:
        # Whether parallel machines take periodic stops together depends on which took each part.
        if station.machines > 1 and any(stop.uptime.cv == 0 for stop in station.machine.stops):
            return math.inf
    variance = max(map(variance_of, plant.stations))
    by_stops = _PARTS_OFF_PER_STOP * workload(plant).stops * int(plant.machines.max())
    return by_stops + _ERROR_PER_VARIANCE * variance


def variance_of(station: Station) -> float:
    """Of the parts that it passes on in a given time, for each of them, while nothing stops."""
    return station.cv**2 + sum(1 - share for _, share in station.routes)


def note(plant: Plant) -> str:
    """For every result that rests on the flow."""
    return (
        "This line was simulated as a continuous flow, since about "
        f"{1 / workload(plant).stops:,.0f} parts pass between two stops. That may be off by "
        f"{100 * error_of(plant):.1g} % of the throughput, and by a part or two a station in WIP."
    )
