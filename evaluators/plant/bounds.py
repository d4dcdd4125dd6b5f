"""What the rates alone say: the throughput that no buffers can beat, and that none fall below."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.errors import MethodError
from evaluators.plant.definition import Plant
from evaluators.plant.features import Feature, unsupported
from evaluators.plant.flows import visits, yields

SUPPORTS = frozenset(
    {
        Feature.CLOSED,
        Feature.NETWORK,
        Feature.BEFORE_SERVICE,
        Feature.GENERAL_TIMES,
        Feature.BREAKDOWNS,
        Feature.PARALLEL_MACHINES,
        Feature.STATE_DEPENDENT_RATES,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)


class Ceiling(NamedTuple):
    throughput: float
    """The limit as all buffers and the population grow; with rate tables, only a bound."""
    station: int
    """The station that sets it."""
    by_arrivals: bool
    """Whether that station's arrivals set it, not its machines."""
    loads: Floats
    """Each station's finishing rate at the ceiling, over its top rate."""


@lru_cache(maxsize=16)
def ceiling(plant: Plant) -> Ceiling:
    for reason in unsupported(SUPPORTS, plant):
        raise MethodError(f"the ceiling is not known for this model: {reason}.")
    per_entry, top_rates = visits(plant), plant.column("top_rate")
    good, offered = yields(plant), np.full(1, np.inf)
    if not plant.closed:
        offered = np.array(
            [max(plant.stations[entry].arrival_rates or [np.inf]) for entry in plant.entries]
        )
    load_per_part = per_entry / top_rates
    if len(good) == 1:
        inflow = np.minimum(offered, 1 / load_per_part.max())
        tightness = load_per_part[0]
    else:
        inflow, tightness = _best_mix(good, load_per_part, offered)
    loads = inflow @ load_per_part
    by_arrivals = bool(loads.max() < 1 - 1e-9)
    tightest = int((tightness if tightness.any() else loads).argmax())
    station = plant.entries[int(inflow.argmax())] if by_arrivals else tightest
    return Ceiling(float(inflow @ good), station, by_arrivals, loads)


def _best_mix(good: Floats, load_per_part: Floats, offered: Floats) -> tuple[Floats, Floats]:
    """The inflow at each entry that gives the most good parts and overloads no station, and what
    more capacity would be worth at each station."""
    from scipy.optimize import linprog

    scale = 1 / load_per_part.max(axis=1)
    gains = good * scale
    best = linprog(
        -gains / max(gains.max(), 1e-300),
        A_ub=(load_per_part * scale[:, None]).T,
        b_ub=np.ones(load_per_part.shape[1]),
        bounds=[(0, limit) for limit in offered / scale],
    )
    return best.x * scale, -best.ineqlin.marginals


def lower_bound(plant: Plant) -> float:
    """The throughput of one part at a time, all by itself, which no buffers fall below."""
    slowest = [
        min((min(row) for row in each.rate_table), default=1 / each.cycle_time) * each.availability
        for each in plant.stations
    ]
    entering = [(plant.stations[at].arrival_rate(0) or np.inf) for at in plant.entries]
    if min(slowest) == 0:
        return 0.0
    times = visits(plant) @ (1 / np.array(slowest)) + 1 / np.array(entering or [np.inf])
    return float(yields(plant).min() / times.max())
