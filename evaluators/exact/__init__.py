"""`exact`: the Markov chain of a plant with exponential or Erlang times.

Where all times are exponential, or sums of exponential phases, the counts of parts and the phases
of the machines are a continuous-time Markov chain. Its generator Q is found by a walk from the
empty plant, and every long-run measure is a mean under the distribution π that solves πQ = 0.
"""

import math

from evaluators import assumptions
from evaluators.exact.method import MOST_STATES, evaluate
from evaluators.exact.pools import MOST_PHASES, erlang_phases, most_parts
from evaluators.exact.size import BEYOND_HOPE, estimated_states
from evaluators.plant.carriers import reach
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.plant.routes import is_dispatcher, takes_any_way
from evaluators.plant.stations import UNLIMITED, Routing, Station
from evaluators.plant.topology import deadlock_cycle

__all__ = ["ASSUMPTIONS", "SUPPORTS", "estimated_states", "evaluate", "work"]

# Each outcome of a batch's draws is a transition of its own, and they take the memory.
_MOST_OUTCOMES = 64

SUPPORTS = frozenset(
    {
        Feature.CLOSED,
        Feature.NETWORK,
        Feature.ASSEMBLY,
        Feature.DISASSEMBLY,
        Feature.DISPATCH,
        Feature.BEFORE_SERVICE,
        Feature.GENERAL_TIMES,
        Feature.BREAKDOWNS,
        Feature.SEVERAL_STOPS,
        Feature.ELAPSED_STOPS,
        Feature.PARALLEL_MACHINES,
        Feature.UNEQUAL_MACHINES,
        Feature.UNLIMITED_MACHINES,
        Feature.STATE_DEPENDENT_RATES,
        Feature.ARRIVALS,
        Feature.SCRAP,
        Feature.BATCHES,
        Feature.CARRIERS,
        Feature.CREWS,
    }
)


def work(plant: Plant, design: Design) -> float:
    """What one evaluation costs, in simulation's units of work: a millisecond to set up, and a
    solve that grows a little faster than the states."""
    return 1.5e5 + 100 * float(estimated_states(plant, design) ** 1.2)


def _bounded_parts(plant: Plant, design: Design) -> str | None:
    """A population or carriers keep the parts in an unlimited buffer finite."""
    sizes = zip(plant.buffers, plant.places(design), most_parts(plant, design), strict=True)
    open_ended = [(buffer, places) for buffer, places, most in sizes if most >= UNLIMITED]
    return assumptions.unmet(
        "finite buffers", (buffer.name for buffer, places in open_ended if places >= UNLIMITED)
    ) or assumptions.unmet(
        "a finite number of machines",
        (buffer.name for buffer, _ in open_ended if plant.machines[buffer.station] >= UNLIMITED),
    )


def _countable_carriers(plant: Plant, design: Design) -> str | None:
    """The chain counts parts, and does not know which of them have a carrier."""
    for loop in plant.carrier_loops:
        if loop.return_time > 0:
            return f"it needs carriers with no return time (not so for {loop.name})"
        if plant.closed or plant.before_service:
            return "with carriers, it needs an open plant and blocking after service"
        if mixed := sorted(reach(plant, loop).mixed_buffers):
            what = f"that all parts in a buffer have a carrier of {loop.name}, or none"
            return assumptions.unmet(what, (plant.buffers[number].name for number in mixed))
    return None


def _lets_go_several(station: Station) -> bool:
    return station.batch > 1 or station.routing is Routing.DISASSEMBLY


def _plain_blocking(plant: Plant, design: Design) -> str | None:
    """The rules for blocking before service, and for moving a cycle, take one part at a time."""
    special = [
        each.name for each in plant.stations if _lets_go_several(each) or takes_any_way(each)
    ]
    if special and plant.before_service:
        return assumptions.unmet("one part a cycle under blocking before service", special)
    if special and deadlock_cycle(plant, design):
        what = "one part a cycle and fixed routes where parts can block each other in a cycle"
        return assumptions.unmet(what, special)
    return None


def _simple_routes(plant: Plant, design: Design) -> str | None:
    outcomes = 1.0
    for index, station in enumerate(plant.stations):
        leaves = bool(station.exit_share + station.scrap_share)
        stays = index in dict(station.routes)
        if (stays and station.batch > 1) or (is_dispatcher(station) and (stays or leaves)):
            return assumptions.unmet("batches and dispatch to other stations", [station.name])
        if station.batch > 1 and station.routing is Routing.SHARES:
            ways = len(station.routes) + leaves
            outcomes *= math.pow(ways, min(station.batch, _MOST_OUTCOMES))
            if outcomes > _MOST_OUTCOMES:
                return assumptions.unmet("smaller batches where parts draw routes", [station.name])
    return None


def _small_enough(plant: Plant, design: Design) -> str | None:
    states = estimated_states(plant, design)
    if states <= MOST_STATES:
        return None
    size = f"over {BEYOND_HOPE:.0e}" if states >= BEYOND_HOPE else f"about {states:.2g}"
    return f"its Markov chain would have {size} states, and the limit is {MOST_STATES:,}"


ASSUMPTIONS = (
    assumptions.every_station(
        lambda station: all(
            erlang_phases(each.cycle_times[0]) for each in station.kinds_of_machine
        ),
        f"exponential or Erlang cycle times, with 1/cv² a whole number up to {MOST_PHASES}",
    ),
    _bounded_parts,
    _countable_carriers,
    _plain_blocking,
    _simple_routes,
    _small_enough,
)
