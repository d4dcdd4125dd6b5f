"""How long a run must be before it means anything, and what a part costs to simulate.

Work is counted in steps of the line recursion (about 6 ns each), never in seconds, so that
results do not depend on the machine.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.bounds import ceiling
from evaluators.network import UNLIMITED, Design, Distribution, Network
from evaluators.simulation import line

_EVENT_COST, _LANES_COST, _COST_PER_SIZE = 8.0, 1.8, 0.4
_DRAW_COST = {Distribution.CONSTANT: 0.0, Distribution.GAMMA: 0.8, Distribution.LOGNORMAL: 1.2}
_FAILURES_TO_SEE = 20
_MOST_CAUTIOUS_WORK = 3e6


class Pace(NamedTuple):
    visits: float
    """Station visits, and failures, for each part that counts."""
    draw_cost: float
    variance: float
    """Of a typical station's processing time, repairs included, over its squared mean."""
    parts_between_failures: Floats
    """By station; 0 where it never fails."""
    unavailability: Floats


@lru_cache(maxsize=16)
def pace(network: Network) -> Pace:
    flows = ceiling(network).loads * network.column("top_rate")
    leaving = network.column("exit_share") + network.column("scrap_share")
    visits = flows / (flows[0] if network.closed else flows @ leaving)
    cycle, availability = network.column("cycle_time"), network.column("availability")
    failures = visits * cycle / network.column("mtbf") * (availability < 1)
    repair_variance = 2 * availability * (1 - availability) * network.column("mttr") / cycle
    with np.errstate(divide="ignore"):
        between_failures = np.where(failures > 0, 1 / failures, 0.0)
    return Pace(
        visits=float(max(visits.sum(), len(network) / 4) + failures.sum()),
        draw_cost=float(
            np.mean([_DRAW_COST.get(each.distribution, 0.3) for each in network.stations])
        ),
        variance=float(np.mean(network.column("cv") ** 2 + repair_variance)),
        parts_between_failures=between_failures,
        unavailability=1 - availability,
    )


def work_per_part(network: Network, sizes_in_lanes: float = 0.0) -> float:
    visit = 1.0 if line.applies(network) else _EVENT_COST
    if sizes_in_lanes:
        visit = _LANES_COST + _COST_PER_SIZE * sizes_in_lanes
    return pace(network).visits * (visit + pace(network).draw_cost)


def parts_to_see_failures(network: Network, precision: float) -> int:
    """Rare long stops can pass unseen in a short run, which then looks precise and is wrong."""
    known = pace(network)
    matter = known.unavailability > precision / 10
    return math.ceil(_FAILURES_TO_SEE * float(known.parts_between_failures[matter].max(initial=0)))


def parts_to_fill(network: Network, design: Design) -> int:
    """A first guess at the warm-up: time to fill the buffers by drift, or one by diffusion."""
    finite = np.where(design.buffers < UNLIMITED, design.buffers, 0) + network.machines
    if network.closed:
        finite = np.minimum(finite, design.population)
    by_diffusion = float(finite.max()) ** 2 / max(pace(network).variance, 0.05)
    wanted = max(10.0 * float(finite.sum()), by_diffusion, 500.0)
    return math.ceil(min(wanted, max(_MOST_CAUTIOUS_WORK / work_per_part(network), 16.0)))
