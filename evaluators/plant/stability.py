"""Whether a design can run at all, as far as that is plain without an evaluation."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from evaluators.errors import DesignError
from evaluators.plant.carriers import reach
from evaluators.plant.definition import CarrierLoop, Design, Plant
from evaluators.plant.queues import check_queues
from evaluators.plant.routes import inlet
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.streams import ROUNDING, best_flow, streams_of
from evaluators.plant.topology import flow_order, room_for_pallets


def check_design(plant: Plant, design: Design) -> None:
    """Raise DesignError where it is plain, without an evaluation, that no steady state exists.

    A queue that grows only because of blocking, and a deadlock that depends on the order of
    events, are found by the method that evaluates the design.
    """
    for fault in _faults(plant, design):
        raise DesignError(fault)
    if not plant.closed and (plant.has_unlimited_buffer(design) or UNLIMITED in plant.machines):
        check_queues(plant, design)


def _faults(plant: Plant, design: Design) -> Iterator[str]:
    if fault := _imbalance(plant):
        yield fault
    yield from _conveyor_faults(plant, design)
    if plant.closed:
        yield from _population_faults(plant, design)
    if plant.before_service:
        yield from _batches_without_room(plant, design)
    for loop, count in zip(plant.carrier_loops, plant.carrier_counts(design).tolist(), strict=True):
        needed, station = fewest_carriers(plant, loop)
        if count < needed:
            yield (
                f"carriers {loop.name!r}, key 'count': station {plant.stations[station].name!r} "
                f"needs {needed:,} to start a cycle, and the loop has {count:,}. Give it at "
                f"least {needed:,}."
            )
    for crew, size in zip(plant.crews, plant.crew_sizes(design).tolist(), strict=True):
        if size < 1:
            yield (
                f"crew {crew.name!r}, key 'size': with no member, its stations would never be "
                "repaired. Give it at least 1."
            )


@lru_cache(maxsize=16)
def _imbalance(plant: Plant) -> str | None:
    """Add the assemblies one by one, until one can get no steady flow of whole kits."""
    order = flow_order(plant) or range(len(plant))
    assemblies = [index for index in order if plant.stations[index].assembles]
    if not assemblies:
        return None
    streams = streams_of(plant)
    usage = np.ones((len(streams.origin), 1))

    def can_flow(index: int, ignored: list[int]) -> bool:
        balances = streams.balances[:, ~np.isin(streams.balanced_at, ignored)]
        amounts, _ = best_flow(streams.visits[:, index], usage, balances)
        return bool(amounts @ streams.visits[:, index] > ROUNDING**2)

    if all(can_flow(index, []) for index in assemblies):
        return None
    stuck = (at for step, at in enumerate(assemblies, 1) if not can_flow(at, assemblies[step:]))
    return (
        f"station {plant.stations[next(stuck, assemblies[-1])].name!r}, key 'assembles': its "
        "feeders can never supply these counts in step, so the parts of one would pile up until "
        "the plant stops. Make the counts match what is split off before it, and let no branch "
        "lose parts that the others keep."
    )


def _conveyor_faults(plant: Plant, design: Design) -> Iterator[str]:
    for number, conveyor_per_place in _conveyors(plant):
        buffer = plant.buffers[number]
        at = f"station {plant.stations[buffer.station].name!r}, key 'buffer'"
        if design[number] < 1:
            yield f"{at}: the conveyor {buffer.name!r} has no place for a part. Give it 1 or more."
        elif design[number] >= UNLIMITED and conveyor_per_place:
            yield (
                f"{at}: with a 'transit_per_place', no part would reach the end of the unlimited "
                f"conveyor {buffer.name!r}. Give it a finite size, or only a 'transit_time'."
            )


@lru_cache(maxsize=16)
def _conveyors(plant: Plant) -> list[tuple[int, float]]:
    belts = enumerate(buffer.conveyor for buffer in plant.buffers)
    return [(number, belt.transit_per_place) for number, belt in belts if belt]


def _population_faults(plant: Plant, design: Design) -> Iterator[str]:
    population, room = plant.population(design), room_for_pallets(plant, design)
    if population > room:
        yield (
            f"key 'population': {population} pallets do not fit, because machines and buffers "
            f"have room for {room}. Use fewer pallets or larger buffers."
        )
    largest = max(plant.stations, key=lambda station: station.batch)
    if population < largest.batch:
        yield (
            f"key 'population': station {largest.name!r} needs {largest.batch:,} to start a "
            f"cycle, and the plant has {population:,}. Give it at least {largest.batch:,}."
        )


def _batches_without_room(plant: Plant, design: Design) -> Iterator[str]:
    for index, station in enumerate(plant.stations):
        for to in plant.successors[index] if station.batch > 1 else ():
            number, after = inlet(plant, index, to), plant.stations[to]
            buffer, room = plant.buffers[number], int(design[number])
            if not buffer.conveyor:
                room += after.machines * after.batch * buffer.parts_per_kit
            if room < station.batch:
                yield (
                    f"station {after.name!r}, key 'buffer': under blocking before service, "
                    f"{station.name!r} needs room here for its batch of {station.batch:,}, and "
                    f"there is room for {room:,}. Make the buffer larger."
                )


@lru_cache(maxsize=64)
def fewest_carriers(plant: Plant, loop: CarrierLoop) -> tuple[int, int]:
    """The most carriers of a loop that one cycle takes, and the station where it does."""
    buffers = [plant.buffers[number] for number in sorted(reach(plant, loop).carried_buffers)]
    needs = [(plant.stations[loop.first].batch, loop.first)] + [
        (buffer.parts_per_kit * plant.stations[buffer.station].batch, buffer.station)
        for buffer in buffers
    ]
    return max(needs, key=lambda need: need[0])
