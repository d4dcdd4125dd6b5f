"""The few shapes of plant that the graph of building blocks cannot stand for."""

from collections import Counter
from functools import lru_cache

from evaluators.assumptions import unmet
from evaluators.decomposition.flow_line.layout.graph import graph_of
from evaluators.decomposition.flow_line.layout.loops import loops_of, ways_from
from evaluators.plant.definition import Design, Plant
from evaluators.plant.routes import downstream, takes_any_way


def fits_graph(plant: Plant, design: Design) -> str | None:
    """An assumption. None of its parts depends on the design."""
    return _objection(plant)


@lru_cache(maxsize=64)
def _objection(plant: Plant) -> str | None:
    if plant.closed and len(plant) == 1:
        return "it needs two stations or more in a closed plant"
    return _unshared_pools(plant) or _matched_assemblies(plant) or _lots_in_order(plant)


def _unshared_pools(plant: Plant) -> str | None:
    """The buffers among which a rule chooses are one block, so all must have the same feeders."""
    pools = [block.buffers for block in graph_of(plant).blocks]
    uses = Counter(buffer for pool in pools for buffer in pool)
    faulty = [
        plant.stations[plant.buffers[buffer].station].name
        for pool in pools
        for buffer in pool
        if len(pool) > 1 and (uses[buffer] > 1 or plant.buffers[buffer].feeder is not None)
    ]
    faulty += [
        station.name
        for index, station in enumerate(plant.stations)
        if takes_any_way(station) and len(station.routes) != len(plant.successors[index])
    ]
    what = "that a dispatch rule chooses among other stations that get no parts but by that choice"
    return unmet(what, dict.fromkeys(faulty))


def _matched_assemblies(plant: Plant) -> str | None:
    """Feeders with a common origin move together, which only a count of parts can describe."""
    graph, closing = graph_of(plant), {loop.closing for loop in loops_of(plant)}
    faulty = []
    for index, station in enumerate(plant.stations):
        if len(station.assembles) > 1:
            inlets = [
                graph.blocks[block].feeders[0].station
                for block in set(graph.blocks_at[index]) - closing
                if graph.blocks[block].receivers[0].station == index
            ]
            avoided = closing | set(graph.blocks_at[index])
            if any(len(ways_from(graph, at, avoided).keys() & inlets) > 1 for at in inlets):
                faulty.append(station.name)
    return unmet("assemblies whose feeders are independent, or share one disassembly", faulty)


def _lots_in_order(plant: Plant) -> str | None:
    """Behind a merge, lots mingle as far as the buffers let them, and so add set-ups."""
    if len(plant.products) < 2 or plant.random_sequence:
        return None
    merges = (block for block in graph_of(plant).blocks if len(block.feeders) > 1)
    mingled = downstream(plant, (port.station for block in merges for port in block.receivers))
    stations = (plant.stations[index] for index in sorted(mingled))
    faulty = (at.name for at in stations if any(each.setup_time for each in at.kinds_of_machine))
    return unmet("no set-ups behind a merge, where lots mingle", faulty)
