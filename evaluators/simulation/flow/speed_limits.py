"""What the spread of cycle times, and of scrap, costs where buffers are small.

Stations with small buffers between them hinder each other even while nothing stops. Each such group
is simulated part by part without its stops, and its slowest station is held to the speed found.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import Route
from evaluators.plant.topology import line_order
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.flow.suitability import variance_of
from evaluators.simulation.recursion import stages
from evaluators.simulation.recursion.run import LineRun

# Two equally fast stations lose about variance / (2 × places). Less than this is ignored.
_NEGLIGIBLE_LOSS = 2e-4
# Enough to find a loss within some 0.02 % of the speed.
_PARTS = 200_000


def speed_limits(plant: Plant, design: Design) -> Floats:
    """By station: the share of its full speed that it cannot pass."""
    order, places = line_order(plant) or (), plant.station_places(design).tolist()
    groups: list[list[int]] = []
    for position, index in enumerate(order):
        pair = (plant.stations[each] for each in order[position - 1 : position + 1])
        if position and 2 * _NEGLIGIBLE_LOSS * places[index] < sum(map(variance_of, pair)):
            groups[-1].append(index)
        else:
            groups.append([index])
    limits = np.ones(len(plant))
    for group in groups:
        if len(group) > 1:
            busy = _busy_shares(_alone(plant, tuple(group)), tuple(places[at] for at in group[1:]))
            limits[group[busy.argmax()]] = busy.max()
    return limits


@lru_cache(maxsize=256)
def _alone(plant: Plant, group: tuple[int, ...]) -> Plant:
    stations = []
    for position, index in enumerate(group, 1):
        station = plant.stations[index]
        onward = station.routes[0].share if position < len(group) else 0.0
        stations.append(
            replace(
                station,
                machine=replace(station.machine, stops=()),
                routes=(Route(position, onward),) if onward else (),
                exit_share=1 - onward,
                scrap_share=0.0,
            )
        )
    return Plant(tuple(stations))


@lru_cache(maxsize=4096)
def _busy_shares(group: Plant, places: tuple[int, ...]) -> Floats:
    design, seed = group.design(places), (0,)
    run = LineRun(group, [design], seed) if stages.applies(group) else EventRun(group, design, seed)
    run.advance(_PARTS)
    clock = run.totals().clock
    return np.asarray(np.minimum(run.detail().processing_time / group.machines / clock, 1.0))
