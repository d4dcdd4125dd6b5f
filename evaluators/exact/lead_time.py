"""The lead time where parts are joined or taken apart, by Little's law.

A part that leaves is as old as the first part of its first feeder, or as the part of which it is a
piece. So each part inside counts once for every leaving part that will inherit its age.
"""

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.exact.layout import Layout
from evaluators.exact.measures import Means
from evaluators.plant.definition import Plant
from evaluators.plant.routes import inlet, is_dispatcher, takes_any_way, upstream
from evaluators.plant.stations import Routing


def lead_time(
    plant: Plant, layout: Layout, words: Ints, probabilities: Floats, means: Means
) -> float | None:
    """None where it depends on the order of the parts, which the chain does not keep."""
    leaving = (plant.column("exit_share") + plant.column("scrap_share")) * _on_main_line(plant)
    heirs = _heirs(plant, leaving)
    by_buffer = np.array(
        [_leads(plant, at) * heirs[each.station] for at, each in enumerate(plant.buffers)]
    )
    inside = float(by_buffer @ means.fields[layout.buffers["waiting"]])
    for index, station in enumerate(plant.stations):
        ways = by_buffer[[inlet(plant, index, to) for to in plant.successors[index]]]
        if is_dispatcher(station) and not np.allclose(ways, ways[0]):
            return None
        inside += _on_machines(plant, layout, means, index, heirs[index], by_buffer)
        if station.assembles and station.assembles[0].parts > 1 and heirs[index] > 0:
            lacking = _lacking_for_whole_kits(plant, layout, words, probabilities, index)
            if lacking is None:
                return None
            inside += lacking * by_buffer[inlet(plant, None, index)]
    return inside / rate if (rate := float(means.flows @ leaving)) > 0 else None


def _leads(plant: Plant, number: int) -> float:
    """The share of a buffer's parts that give a kit its age."""
    buffer = plant.buffers[number]
    return (number == inlet(plant, None, buffer.station)) / buffer.parts_per_kit


def _heirs(plant: Plant, leaving: Floats) -> Floats:
    """By station, the leaving parts that descend from one part or kit at work there."""
    passing = np.zeros((len(plant), len(plant)))
    for index, station in enumerate(plant.stations):
        for to, share in station.routes:
            passing[index, to] = share * (
                1 if to == index else _leads(plant, inlet(plant, index, to))
            )
    return np.linalg.solve(np.eye(len(plant)) - passing, leaving).astype(np.float64)


def _on_main_line(plant: Plant) -> Floats:
    """Scrap from a line that only feeds an assembly is no product, and has no lead time."""
    others = [each.feeder for station in plant.stations for each in station.assembles[1:]]
    on_main_line = np.ones(len(plant))
    on_main_line[[index for feeder in others for index in upstream(plant, feeder)]] = 0
    return np.maximum(on_main_line, _heirs(plant, plant.column("exit_share")) > 0)


def _on_machines(
    plant: Plant, layout: Layout, means: Means, index: int, heirs: float, by_buffer: Floats
) -> float:
    station, record = plant.stations[index], layout.stations[index]
    total = 0.0
    for number in range(record["first_pool"], record["end_pool"]):
        pool, offered = layout.pools[number], means.offered[number]
        if not plant.is_source[index]:
            total += means.fields[pool["held"]] * by_buffer[record["first_buffer"]]
        in_work = pool["machines"] - means.fields[pool["free"]]
        if plant.before_service:
            total += in_work * heirs
            continue
        total += (in_work - means.finished[number]) * station.batch * heirs
        total += offered @ by_buffer / (len(station.routes) if takes_any_way(station) else 1)
        if station.routing is Routing.DISASSEMBLY:
            ways = [inlet(plant, index, route.station) for route in station.routes]
            total += means.fields[pool["behind"] : pool["behind"] + len(ways)] @ by_buffer[ways]
        else:
            total += means.fields[pool["behind"]] * heirs
    return float(total)


def _lacking_for_whole_kits(
    plant: Plant, layout: Layout, words: Ints, probabilities: Floats, index: int
) -> float | None:
    """Of n parts in a row before an assembly, ⌈n / k⌉ will be first in a kit of k. This is the mean
    that rounding up adds to n, or None if parts can overtake or leave on the way."""
    feeder, parts = plant.stations[index].assembles[0]
    line = upstream(plant, feeder)
    for at in line:
        station = plant.stations[at]
        is_single = station.machines == 1 and [route.share for route in station.routes] == [1]
        if not is_single or len(plant.feeders[at]) + bool(station.arrival_rates) > 1:
            return None
    first = layout.stations[index]
    pools = layout.pools[first["first_pool"] : first["end_pool"]]
    waiting = layout.buffers["waiting"][first["first_buffer"]]
    word, shift, mask = layout.packing
    fields = [*layout.stations["parts"][line], waiting, *pools["held"]]
    ahead = sum((words[:, word[field]] >> shift[field]) & mask[field] for field in fields)
    return float(probabilities @ (-np.asarray(ahead) % parts))
