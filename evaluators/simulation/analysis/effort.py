"""How long a run must be before it means anything, and what a part costs to simulate.

Work is counted in steps of the line recursion (about 6 ns each), never in seconds, so that
results do not depend on the machine.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.times import Distribution
from evaluators.simulation.recursion import stages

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
def pace(plant: Plant) -> Pace:
    flows = ceiling(plant).loads * plant.column("top_rate")
    leaving = plant.column("exit_share") + plant.column("scrap_share")
    visits = flows / (flows[0] if plant.closed else flows @ leaving)
    cycle, availability = plant.column("cycle_time"), plant.column("availability")
    failures = visits * cycle / plant.column("mtbf") * (availability < 1)
    repair_variance = 2 * availability * (1 - availability) * plant.column("mttr") / cycle
    with np.errstate(divide="ignore"):
        between_failures = np.where(failures > 0, 1 / failures, 0.0)
    return Pace(
        visits=float(max(visits.sum(), len(plant) / 4) + failures.sum()),
        draw_cost=float(
            np.mean([_DRAW_COST.get(each.distribution, 0.3) for each in plant.stations])
        ),
        variance=float(np.mean(plant.column("cv") ** 2 + repair_variance)),
        parts_between_failures=between_failures,
        unavailability=1 - availability,
    )


def work_per_part(plant: Plant, sizes_in_lanes: float = 0.0) -> float:
    visit = 1.0 if stages.applies(plant) else _EVENT_COST
    if sizes_in_lanes:
        visit = _LANES_COST + _COST_PER_SIZE * sizes_in_lanes
    return pace(plant).visits * (visit + pace(plant).draw_cost)


def parts_to_see_failures(plant: Plant, precision: float) -> int:
    """Rare long stops can pass unseen in a short run, which then looks precise and is wrong."""
    known = pace(plant)
    matter = known.unavailability > precision / 10
    return math.ceil(_FAILURES_TO_SEE * float(known.parts_between_failures[matter].max(initial=0)))


def parts_to_fill(plant: Plant, design: Design) -> int:
    """A first guess at the warm-up: time to fill the buffers by drift, or one by diffusion."""
    places = plant.station_places(design)
    finite = np.where(places < UNLIMITED, places, 0) + plant.machines
    if plant.closed:
        finite = np.minimum(finite, plant.population(design))
    by_diffusion = float(finite.max()) ** 2 / max(pace(plant).variance, 0.05)
    wanted = max(10.0 * float(finite.sum()), by_diffusion, 500.0)
    return math.ceil(min(wanted, max(_MOST_CAUTIOUS_WORK / work_per_part(plant), 16.0)))
