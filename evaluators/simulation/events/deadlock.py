"""Deadlocks that nothing can resolve, also while the rest of the plant runs on.

A machine that works is *live*. So is one that waits, if each thing that it lacks could come from a
station with a live machine. The others can never move again. The test errs only towards life, and
a plant that is bound for deadlock soon leaves it no such doubt.
"""

from collections import defaultdict
from collections.abc import Iterator

from evaluators.arrays import Ints
from evaluators.plant.definition import Plant
from evaluators.simulation.events.layout import on_cycles
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.events.state import BLOCKED, STARVED, WORKING, State


def deadlocked_stations(plant: Plant, state: State) -> list[int]:
    """Those that wait for each other, without those that merely stand behind or before them."""
    owners = state.machines["station"].tolist()
    holders = _carrier_holders(state)
    needs = [list(_needs(plant, state, number, holders)) for number in range(len(owners))]
    dependents = defaultdict(set)
    for number, each in enumerate(needs):
        for station in set().union(*each):
            dependents[station].add(number)
    live = list({owners[number] for number, each in enumerate(needs) if not each})
    for station in live:
        for number in dependents.pop(station, ()):
            if needs[number]:
                needs[number] = [ways for ways in needs[number] if station not in ways]
                live += [] if needs[number] else [owners[number]]

    holds_parts = (state.machines["mode"] != STARVED) | (state.machines["holds"] > 0)
    waits_for: dict[int, set[int]] = defaultdict(set)
    for number, each in enumerate(needs):
        waits_for[owners[number]].update(*each)
    stuck = {owners[number] for number, each in enumerate(needs) if each and holds_parts[number]}
    return sorted(on_cycles(waits_for) or stuck) if stuck else []


def _needs(plant: Plant, state: State, number: int, holders: list[set[int]]) -> Iterator[set[int]]:
    """For each thing that a machine waits for and that is not on its way: who could provide it."""
    machine = state.machines[number]
    index = int(machine["station"])
    station, feeders = plant.stations[index], set(plant.feeders[index])
    arrives = station.arrival_rate(int(state.stations[index]["parts"])) > 0
    if machine["mode"] == WORKING:
        if station.rate_table and not (machine["speed"] or machine["stops_down"] or arrives):
            ahead = plant.successors[index]
            if not any(plant.stations[to].arrival_rates for to in ahead):
                yield feeders.union(ahead, *(plant.feeders[to] for to in ahead))
    elif machine["mode"] == BLOCKED:
        claimed = state.claims["buffer"].reshape(-1, state.claim_width)[number]
        buffers = claimed[claimed != NONE].tolist()
        if not any(_is_moving(state, buffer) for buffer in buffers):
            ahead = state.buffers["station"][buffers].tolist()
            # Before service, a rival gives its place back if it scraps its part.
            yield set(ahead).union(*(plant.feeders[to] for to in ahead if plant.before_service))
    elif machine["lacks"] or not state.tracks_parts:
        buffer = index
        for position, ways in enumerate([{each.feeder} for each in station.assembles] or [feeders]):
            lacks = state.lacking[number, position] or not state.tracks_parts
            if lacks and not (arrives or state.buffers[buffer]["queued"]):
                yield ways
            buffer = state.buffers[buffer]["sibling"]
    else:
        parts = _items(state.item_links, machine["parts"])
        held = [each for part in parts for each in _loops(state, state.items[part]["carriers"])]
        for at, loop in enumerate(state.loops):
            is_short = loop["first"] == index and loop["free"] < len(parts) - held.count(at)
            if is_short and loop["returning"] == NONE:
                yield holders[at]


def _is_moving(state: State, buffer: int) -> bool:
    """Whether the first part on a conveyor has yet to reach its end."""
    last = state.buffers[buffer]["parts"]
    if state.buffers[buffer]["timer"] == NONE or last == NONE:
        return False
    return bool(state.items[state.item_links[last]]["due"] >= state.run[0]["now"])


def _carrier_holders(state: State) -> list[set[int]]:
    """By loop, the stations at which its carriers are."""
    holders: list[set[int]] = [set() for _ in state.loops]
    if (state.stations["without_carrier"] == NONE).all():
        return holders
    machines, links = state.machines, state.item_links
    carriers = list(zip(machines["station"], machines["spent_carriers"], strict=True))
    for stations, queues in (
        (machines["station"], machines["parts"]),
        (machines["station"], machines["kept"]),
        (machines["station"][state.claims["machine"]], state.claims["parts"]),
        (state.buffers["station"], state.buffers["parts"]),
    ):
        for station, last in zip(stations, queues, strict=True):
            carriers += [(station, state.items[part]["carriers"]) for part in _items(links, last)]
    for station, last in carriers:
        for loop in _loops(state, last):
            holders[loop].add(int(station))
    return holders


def _loops(state: State, carriers: int) -> list[int]:
    return [int(state.items[each]["loop"]) for each in _items(state.item_links, carriers)]


def _items(links: Ints, last: int) -> list[int]:
    items = [] if last == NONE else [int(links[last])]
    while items and items[-1] != last:
        items.append(int(links[items[-1]]))
    return items
