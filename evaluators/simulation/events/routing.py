"""Where a finished part goes."""

import math

from evaluators.jit.decorators import hot_subkernel, inlined_subkernel
from evaluators.plant.tables import NOWHERE
from evaluators.simulation.events.blocking import has_room
from evaluators.simulation.events.state import PRIORITY, ROUND_ROBIN, SHARES, State
from evaluators.simulation.random_numbers import ROUTES, next_uniform


@inlined_subkernel
def choose_destination(state: State, index: int) -> int:
    """A buffer, EXIT or SCRAP; or NOWHERE if the part takes the first place that comes free."""
    station = state.stations[index]
    if state.tracks_parts and station.routing != SHARES:
        return _dispatch(state, index)
    route, last = station.first_route, station.end_route - 1
    if route < last:
        chance = next_uniform(state.numbers, index, ROUTES)
        while route < last and chance >= state.routes[route].share:
            chance -= state.routes[route].share
            route += 1
    return int(state.routes[route].buffer)


@hot_subkernel
def _dispatch(state: State, index: int) -> int:
    station = state.stations[index]
    if station.routing == ROUND_ROBIN:
        route = station.first_route + station.turn
        station.turn = (station.turn + 1) % (station.end_route - station.first_route)
        return int(state.routes[route].buffer)
    best, fewest = NOWHERE, math.inf
    for route in range(station.first_route, station.end_route):
        buffer, parts_a_machine = state.routes[route].buffer, 0.0
        if buffer >= 0:
            if buffer != index and not has_room(state, buffer):
                continue
            owner = state.stations[state.buffers[buffer].station]
            parts_a_machine = owner.parts / owner.machines
        if station.routing == PRIORITY:
            return int(buffer)
        if parts_a_machine < fewest:
            best, fewest = buffer, parts_a_machine
    return best
