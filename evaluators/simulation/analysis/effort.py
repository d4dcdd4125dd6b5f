"""How long a run must be before it means anything, and what a part costs to simulate.

Work is counted in units of about 6 ns, never in seconds, so that results do not depend on the
machine.
"""

import math
from functools import lru_cache

import numpy as np

from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.times import Distribution
from evaluators.simulation.engines import Engine, engine_for
from evaluators.simulation.events.layout import leanest_kind
from evaluators.simulation.events.run import period_of
from evaluators.simulation.events.state import PlainState
from evaluators.simulation.workload import workload

# Measured costs. Of a visit by the recursions, and by events with plain rules and with all:
_STEP_COST, _NETWORK_STEP_COST, _PLAIN_EVENT_COST, _EVENT_COST = 1.0, 3.5, 18.0, 32.0
# Of drawing a cycle time, and of those that are quicker:
_DRAW_COST = 2.5
_DRAW_COSTS = {Distribution.CONSTANT: 0.4, Distribution.EXPONENTIAL: 0.8, Distribution.UNIFORM: 0.8}
# Of drawing a stop, and of a stop to each station of a flow:
_STOP_COST, _FLOW_COST = 10.0, 15.0

# In each replication. Fewer would leave the spread of their total unknown by over a tenth.
_STOPS_TO_SEE = 20
# A guess at the warm-up may cost 20 ms; whether more is needed, the run itself shows.
_MOST_CAUTIOUS_WORK = 3e6
# Reading a run's totals costs a tenth of this.
_LEAST_BATCH_WORK = 1e5


@lru_cache(maxsize=64)
def work_per_part(plant: Plant, engine: Engine | None = None, designs: int = 1) -> float:
    """For a part that leaves. Designs that the recursion runs together share their draws."""
    load, engine = workload(plant), engine or engine_for(plant)
    if engine is Engine.FLOW:
        return designs * load.stops * (2 * _STOP_COST + _FLOW_COST * len(plant))
    cycles = load.visits / plant.column("batch")
    draws = cycles @ [_DRAW_COSTS.get(each.distribution, _DRAW_COST) for each in plant.stations]
    # The flows at the ceiling may leave out stations that real parts visit.
    visits = max(float(load.visits.sum()), len(plant) / 4)
    if engine is Engine.RECURSION:
        return float(draws + load.stops * _STOP_COST + designs * visits * _STEP_COST)
    if engine is Engine.NETWORK_RECURSION:
        return designs * float(draws + load.stops * _STOP_COST + visits * _NETWORK_STEP_COST)
    event = _PLAIN_EVENT_COST if leanest_kind(plant) is PlainState else _EVENT_COST
    rides = sum(load.visits[each.station] for each in plant.buffers if each.conveyor)
    return designs * float(draws + (visits + rides + 2 * load.stops) * event)


def batch_count(plant: Plant, engine: Engine, parts: int, fewest: int, most: int) -> int:
    """Many batches give the control variates more to learn from. But each takes some time to
    read, and lasts for whole days or weeks of a shift plan. The count is `fewest` times a power
    of two."""
    shortest = max(_LEAST_BATCH_WORK / work_per_part(plant, engine), parts_per_period(plant))
    count = fewest
    while 2 * count <= min(most, parts / shortest):
        count *= 2
    return count


def parts_per_period(plant: Plant) -> float:
    """In the day or week after which the shifts repeat; 0 without shifts."""
    return period_of(plant) * workload(plant).rate


def parts_to_see_stops(plant: Plant, precision: float) -> int:
    """Rare long stops can pass unseen in a short run, which then looks precise and is wrong."""
    load = workload(plant)
    matter = (load.down_shares > precision / 10) & (load.stop_rates > 0)
    return math.ceil(_STOPS_TO_SEE / float(load.stop_rates[matter].min(initial=math.inf)))


def parts_to_fill(plant: Plant, design: Design, engine: Engine | None = None) -> int:
    """A first guess at the warm-up: ten times what the plant holds, which fills it if rates differ
    by a tenth, or the time in which its largest buffer fills by diffusion."""
    places, machines = plant.station_places(design), plant.machines * plant.column("batch")
    finite = np.where(places < UNLIMITED, places, 0) + np.where(machines < UNLIMITED, machines, 1)
    if plant.closed:
        finite = np.minimum(finite, plant.population(design))
    # Steady times hardly diffuse, and only drift can fill their buffers.
    by_diffusion = float(finite.max()) ** 2 / max(workload(plant).variance, 0.05)
    wanted = max(10.0 * float(finite.sum()), by_diffusion, 500.0)
    return math.ceil(min(wanted, max(_MOST_CAUTIOUS_WORK / work_per_part(plant, engine), 16.0)))
