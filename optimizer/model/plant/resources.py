"""What the stations share: products, loops of carriers, and repair crews."""

import math
from collections.abc import Sequence
from typing import Any

from evaluators.plant.definition import CarrierLoop, Crew, Plant, Product
from evaluators.plant.stations import UNLIMITED, Routing
from optimizer.model.decisions import Decision, Kind
from optimizer.model.faults import shown, suggestion
from optimizer.model.plant.choices import Choice, check_enough, counted_choice
from optimizer.model.plant.routing import Layout
from optimizer.model.schema import CarrierKeys, CrewKeys, ModelKeys, Reading


def products_of(top: Reading[ModelKeys]) -> tuple[Product, ...] | None:
    """None after a fault."""
    lots, is_random = top.keys.products or {}, top.keys.sequence == "random"
    if top.faulty & {"products", "sequence"}:
        return None
    if is_random and not lots:
        top.report("sequence", "there are no products to draw. Add 'products', or remove this.")
    for name, lot in lots.items():
        if not is_random and lot != round(lot):
            top.report(
                "products",
                f"a lot of {shown(name)} cannot have {lot:g} parts. Write whole numbers, or add "
                "'sequence: random' if these are weights.",
            )
    return tuple(Product(name, lot) for name, lot in lots.items())


def carrier_loops(
    entries: Sequence[Reading[CarrierKeys]], plant: Plant, layout: Layout
) -> list[tuple[CarrierLoop, Choice]]:
    """`plant` has no stations where faults leave its shape unknown."""
    loops = []
    for entry in entries:
        keys = entry.keys
        _require(entry, "name", "Give the loop a name.")
        _require(entry, "from", "Name the station at which a part takes a carrier.")
        _require(entry, "to", "Name the station after which a part frees it.")
        if entry.given.isdisjoint({"count", "min_count", "max_count"}):
            entry.report("count", "missing, and a loop with no carrier makes nothing. Give one.")
        first = _position(entry, "from", keys.first, layout)
        last = _position(entry, "to", keys.to, layout)
        if first is None or last is None or not plant.stations:
            continue
        loop = CarrierLoop(keys.name or "", first, last, keys.return_time)
        _check_path(entry, plant, loop)
        least, needer = carriers_needed(plant, loop)
        check_enough(entry, "count", least, f"one cycle of {needer!r}")
        priced = Decision(Kind.CARRIERS, loop.name, price=keys.cost)
        loops.append((loop, counted_choice(entry, "count", priced, least)))
    return loops


def carriers_needed(plant: Plant, loop: CarrierLoop) -> tuple[int, str]:
    """The most carriers that one cycle holds at once, and the name of its station."""
    # Beyond a disassembly, only some of the parts have a carrier.
    ends = {at for at, each in enumerate(plant.stations) if each.routing is Routing.DISASSEMBLY}
    inside = _carried_to(plant, loop.first, ends | {loop.last})
    taken = plant.stations[loop.first].batch
    needs = [(taken, plant.stations[loop.first].name)]
    for at in sorted(inside - {loop.first}):
        station = plant.stations[at]
        carried = [
            parts for feeder, parts in station.assembles if feeder in inside - ends - {loop.last}
        ]
        held = station.batch * max(sum(carried), 1)
        needs.append((math.ceil(held / taken) * taken, station.name))
    return max(needs, key=lambda need: need[0])


def crews(
    entries: Sequence[Reading[CrewKeys]], plant: Plant, layout: Layout
) -> list[tuple[Crew, Choice]]:
    found = []
    crew_of: dict[int, str] = {}
    for entry in entries:
        name = entry.keys.name or ""
        _require(entry, "name", "Give the crew a name.")
        _require(entry, "repairs", "List the stations that it repairs.")
        if entry.given.isdisjoint({"size", "min_size", "max_size"}):
            entry.report("size", "missing. Give the number of its members.")
        positions = (_position(entry, "repairs", each, layout) for each in entry.keys.repairs or ())
        served = [at for at in positions if at is not None and plant.stations]
        for at in served:
            station = plant.stations[at]
            if crew_of.setdefault(at, name) != name:
                entry.report(
                    "repairs",
                    f"{crew_of[at]!r} repairs {station.name!r} too. Give each station one crew.",
                )
            if station.machines >= UNLIMITED:
                entry.report(
                    "repairs",
                    f"{station.name!r} has unlimited machines, so it is a pure delay that waits "
                    "for nobody. Remove it here, or give its number of machines.",
                )
        # With a member for each stop of each machine, nothing ever waits.
        most = sum(
            station.machines * max(1, *(len(each.stops) for each in station.kinds_of_machine))
            for station in map(plant.stations.__getitem__, served)
        )
        priced = Decision(Kind.CREW, name, price=entry.keys.cost)
        found.append((Crew(name, tuple(served)), counted_choice(entry, "size", priced, most=most)))
    return found


def _require(entry: Reading[Any], key: str, cure: str) -> None:
    if key not in entry.given:
        entry.report(key, f"missing. {cure}")


def _position(entry: Reading[Any], key: str, name: str | None, layout: Layout) -> int | None:
    if name is not None and name not in layout.positions and layout.positions:
        cure = suggestion(name, list(layout.positions))
        entry.report(key, f"there is no station {shown(name)}. {cure}")
    return layout.positions.get(name or "")


def _check_path(entry: Reading[CarrierKeys], plant: Plant, loop: CarrierLoop) -> None:
    inside = _carried_to(plant, loop.first, {loop.last})
    if loop.last in inside:
        return
    first, last = (plant.stations[at].name for at in (loop.first, loop.last))
    used_up = [
        plant.stations[at].name
        for at in sorted(inside - {loop.first})
        if plant.stations[at].assembles and plant.stations[at].assembles[0].feeder not in inside
    ]
    entry.report(
        "to",
        f"parts from {first!r} free their carriers at {used_up[0]!r}, where only the first "
        "feeder's go on. End the loop there, or list their feeder first under 'assembles'."
        if used_up
        else f"no part gets from {first!r} to {last!r}. Name a later station, or swap the two.",
    )


def _carried_to(plant: Plant, first: int, ends: set[int]) -> set[int]:
    """The stations that a carrier can reach from `first`, without leaving one of `ends`."""
    inside, onward = {first}, {first}
    frontier = [first]
    while frontier:
        origin = frontier.pop()
        for at in () if origin in ends else plant.successors[origin]:
            inside.add(at)
            kit = plant.stations[at].assembles
            if at not in onward and (not kit or kit[0].feeder == origin):
                onward.add(at)
                frontier.append(at)
    return inside
