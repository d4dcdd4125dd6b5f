"""What the drawing writes on each station, buffer and loop."""

from collections.abc import Iterator
from typing import NamedTuple

from evaluators.plant.definition import Design, Plant
from evaluators.plant.scaling import common_shift
from evaluators.plant.stations import UNLIMITED, Routing
from optimizer import wording
from optimizer.model import Model
from optimizer.model.decisions import Kind
from optimizer.model.working_time import weekly_hours
from optimizer.report import descriptions, formats
from optimizer.report.drawing.layout import Layout, Link, Node

# More would push the lanes so far apart that a row no longer reads as one.
_MOST_NOTES = 4


class Note(NamedTuple):
    text: str
    bought: bool = False


class StationSymbol(NamedTuple):
    name: str
    cycle: str
    parallel: bool
    assembles: bool
    crews: list[int]
    notes: list[Note]
    tip: str


class BufferSymbol(NamedTuple):
    position: int
    name: str
    places: int | None
    """None if unlimited."""
    was: int | None
    """None if unchanged."""
    conveyor: bool
    notes: list[str]


class Symbols(NamedTuple):
    stations: list[StationSymbol]
    buffers: dict[tuple[int, int | None], BufferSymbol]
    """By station and, at an assembly, feeder."""
    loops: list[str]
    crews: list[str]


def symbols_of(model: Model, plant: Plant, layout: Layout, design: Design, was: Design) -> Symbols:
    """`plant` is equipped as `design` says. What differs from `was` is marked."""
    unit = model.time_unit
    bought = _bought_equipment(model, design, was)
    own_shifts = common_shift(plant) is None
    stations = [
        StationSymbol(
            station.name,
            descriptions.cycle(station, unit),
            station.machines > 1,
            bool(station.assembles),
            [at for at, crew in enumerate(plant.crews) if node.station in crew.stations],
            bought.get(station.name, []) + _notes(plant, node, own_shifts),
            f"{station.name}\nNext: {descriptions.routing(plant, station)}",
        )
        for station, node in zip(plant.stations, layout.stations, strict=True)
    ]
    buffers = {}
    sizes = zip(plant.buffers, plant.places(design), plant.places(was), strict=True)
    for index, (buffer, places, before) in enumerate(sizes):
        notes = [f"{buffer.parts_per_kit} a kit"] * (buffer.parts_per_kit > 1)
        if buffer.conveyor:
            notes.append(formats.given(buffer.conveyor.transit(places), unit))
        buffers[buffer.station, buffer.feeder] = BufferSymbol(
            index,
            buffer.name,
            None if places >= UNLIMITED else int(places),
            None if before == places or before >= UNLIMITED else int(before),
            buffer.conveyor is not None,
            notes,
        )
    counts = zip(plant.carrier_counts(design), plant.carrier_counts(was), strict=True)
    loops = [
        _counted(loop.name, *count)
        + (f", back in {formats.given(loop.return_time, unit)}" if loop.return_time else "")
        for loop, count in zip(plant.carrier_loops, counts, strict=True)
    ]
    members = zip(plant.crew_sizes(design), plant.crew_sizes(was), strict=True)
    crews = [_counted(crew.name, *size) for crew, size in zip(plant.crews, members, strict=True)]
    return Symbols(stations, buffers, loops, crews)


def share_caption(plant: Plant, station: int, share: float | None) -> str:
    """On a route that leaves this station. A dispatch rule has no shares, and is a note."""
    routing = plant.stations[station].routing
    if share is None or share == 1:
        return ""
    if routing is Routing.DISASSEMBLY:
        return f"×{share:g}"
    return formats.share(share) if routing is Routing.SHARES else ""


def arrival_caption(plant: Plant, station: int, time_unit: str | None) -> str:
    rates = plant.stations[station].arrival_rates
    return wording.rate(rates[0], time_unit, 3) if len(rates) == 1 else "varies"


def _counted(name: str, count: int, was: int) -> str:
    return f"{name}: {count:,}" + (f" (was {was:,})" if was != count else "")


def _bought_equipment(model: Model, design: Design, was: Design) -> dict[str, list[Note]]:
    notes: dict[str, list[Note]] = {}
    for decision, step in zip(model.decisions, (design - was).tolist(), strict=True):
        if step and decision.kind in (Kind.MACHINES, Kind.UPGRADE):
            what = decision.upgrade or wording.plural(abs(step), "machine")
            notes.setdefault(decision.target, []).append(
                Note(f"{'+' if step > 0 else '−'} {what}", step > 0)
            )
    return notes


def _notes(plant: Plant, node: Node, own_shifts: bool) -> list[Note]:
    station = plant.stations[node.station]
    notes = [f"batch of {station.batch:,}"] * (station.batch > 1)
    if station.routing is not Routing.SHARES:
        notes.append(descriptions.ROUTINGS[station.routing])
    if own_shifts and station.shift:
        notes.append(f"{weekly_hours(station.shift):.4g} h a week")
    flows = list(_flows_without_a_line(plant, node))
    if len(notes) + len(flows) > _MOST_NOTES:
        kept = _MOST_NOTES - 1 - len(notes)
        flows[kept:] = [f"{len(flows) - kept} more routes"]
    return [Note(text) for text in (*notes, *flows)]


def _flows_without_a_line(plant: Plant, node: Node) -> Iterator[str]:
    station = plant.stations[node.station]
    if station.scrap_share:
        yield f"{formats.share(station.scrap_share)} scrap"
    if station.exit_share and not any(step.node.kind == "out" for step in node.onward):
        yield f"{formats.share(station.exit_share)} out"
    for link in sorted(node.undrawn, key=lambda link: link.source != node.station):
        yield _route_note(plant, node.station, link)


def _route_note(plant: Plant, station: int, link: Link) -> str:
    if link.source != station:
        return f"from {plant.stations[link.source].name}"
    where = "again" if link.target == station else f"to {plant.stations[link.target].name}"
    return f"{share_caption(plant, station, link.share) or 'on'} {where}"
