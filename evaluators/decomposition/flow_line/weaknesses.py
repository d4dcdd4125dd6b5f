"""Where `flow-line` is weak, and how far off it can be there.

Each bound is the worst error of throughput that was measured in such plants, rounded up.
`python -m benchmarks.flow_line_accuracy` fails if a plant breaks the bound that it was given.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evaluators.decomposition.flow_line.layout import product_runs
from evaluators.decomposition.flow_line.layout.graph import graph_of
from evaluators.decomposition.flow_line.layout.loops import loops_of
from evaluators.decomposition.flow_line.layout.system import layout_of
from evaluators.plant.carriers import reach
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED, Routing
from evaluators.result import Evaluation

USUAL_BOUND = 0.06


class Weakness(NamedTuple):
    bound: float
    where: str
    """Words that follow "can be so far off"."""


def weaknesses(plant: Plant, design: Design, found: Evaluation) -> Iterator[Weakness]:
    yield from _of_stations(plant, design, found)
    yield from _of_loops(plant, design)
    yield from _of_buffers(plant, design)
    yield from _of_setups(plant)


def _of_buffers(plant: Plant, design: Design) -> Iterator[Weakness]:
    blocks, places = [each for each in graph_of(plant).blocks if each.buffers], plant.places(design)
    for block in blocks:
        lump = max(port.lump for port in block.ports)
        if lump > 1 and places[list(block.buffers)].sum() < lump / 2:
            name = plant.buffers[block.buffers[0]].name
            yield Weakness(0.25, f"where a buffer holds under half a batch or kit, as at {name}")
            break
    if not len(places) or np.median(places) >= 2:
        return
    if any(loop.decision is None for loop in loops_of(plant)):
        yield Weakness(0.2, "where parts are taken apart and joined again with hardly any buffers")
    elif plant.products:
        yield Weakness(0.1, "with several products and hardly any buffers")
    elif not all(block.is_simple for block in blocks):
        yield Weakness(0.08, "where ways merge and there are hardly any buffers")


def _of_setups(plant: Plant) -> Iterator[Weakness]:
    if not product_runs.has_setups_by_lot(plant):
        return
    setups = [
        max(each.setup_time.mean if each.setup_time else 0.0 for each in station.kinds_of_machine)
        for station in plant.stations
    ]
    changes = product_runs.change_chances(plant, layout_of(plant).flows)
    over_work = (changes * setups / plant.column("cycle_time")).max()
    if over_work > 0.15:
        yield Weakness(0.55 if over_work > 0.6 else 0.08, "where set-ups take much of the time")


def _of_stations(plant: Plant, design: Design, found: Evaluation) -> Iterator[Weakness]:
    cvs = [max(t.cv for m in at.kinds_of_machine for t in m.cycle_times) for at in plant.stations]
    if (cv := max(cvs)) > 1.5:
        name = plant.stations[cvs.index(cv)].name
        yield Weakness(min(0.05 * cv, 0.5), f"with a cv of {cv:g}, as at {name}")

    places = plant.station_places(design)
    for index, station in enumerate(plant.stations):
        beside = [at for at in (index, *plant.successors[index]) if not plant.is_source[at]]
        if 5 <= station.machines < UNLIMITED and any(places[beside] < station.machines):
            where = f"with many parallel machines beside a small buffer, as at {station.name}"
            yield Weakness(0.08, where)
            break
    loads = np.array([(each.busy or 0) + (each.down or 0) for each in found.stations])
    for index, shares in enumerate(found.stations):
        # Such a station joins its two buffers into one, which no single block sees.
        waits_both_ways = min(shares.blocked or 0, shares.starved or 0) > 0.1
        if waits_both_ways and loads[index] < 0.6 * loads.max() and places[index] < 2:
            where = f"with a fast station between slow ones and small buffers, as at {shares.name}"
            yield Weakness(0.08, where)
            break


def _of_loops(plant: Plant, design: Design) -> Iterator[Weakness]:
    """A loop is hardest where it has few parts, or few holes, for each machine."""
    machines = np.where(plant.machines < UNLIMITED, plant.machines, 0) * plant.column("batch")
    loops = [
        (count, sorted(reach(plant, loop).stations))
        for loop, count in zip(
            plant.carrier_loops, plant.carrier_counts(design).tolist(), strict=True
        )
    ]
    if plant.closed:
        loops.append((plant.population(design), list(range(len(plant)))))
        if plant.capacities(design).sum(dtype=float) - loops[-1][0] < len(plant):
            yield Weakness(0.3, "in a closed plant that is nearly full")
            return
    for count, stations in loops:
        has_priorities = any(plant.stations[at].routing is Routing.PRIORITY for at in stations)
        if has_priorities and count < plant.capacities(design)[stations].sum(dtype=float) / 3:
            yield Weakness(0.5, "where a loop may have too few parts for a later choice to get any")
            return
    if any(count < 3 * machines[stations].sum() for count, stations in loops):
        branches = plant.closed and max(map(len, plant.successors)) > 1
        bound = 0.25 if len(loops) > 1 or branches else 0.12
        yield Weakness(bound, "in a loop with few pallets or carriers for its machines")
