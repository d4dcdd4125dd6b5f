"""Checks on the network as a whole: can parts come in, get everywhere, and get out?"""

from collections.abc import Iterable, Sequence

from evaluators.plant.definition import Plant
from evaluators.plant.topology import flow_order
from optimizer.model.faults import listed
from optimizer.model.schema import Row


def check_structure(plant: Plant, rows: Sequence[Row]) -> None:
    if plant.closed:
        _check_circulation(plant, rows)
    else:
        _check_way_in(plant, rows)
        _check_way_out(plant, rows)
    if plant.before_service:
        _check_before_service(plant, rows)
    _check_rate_tables(plant, rows)


def assumed_sources(plant: Plant) -> list[str]:
    """A source below the first row may be a forgotten route, so the user is told."""
    names = [plant.stations[index].name for index in plant.entries if plant.is_source[index]]
    if not plant.is_source[1:].any():
        return []
    return [f"Sources, which nothing feeds and which are never short of parts: {listed(names)}."]


def _beyond_reach(starts: Iterable[int], neighbours: Sequence[Sequence[int]]) -> list[int]:
    reached = set(starts)
    frontier = list(reached)
    while frontier:
        fresh = set(neighbours[frontier.pop()]) - reached
        reached |= fresh
        frontier += fresh
    return [index for index in range(len(neighbours)) if index not in reached]


def _report_group(rows: Sequence[Row], group: Sequence[int], cause: str, cure: str) -> None:
    if group:
        others = [rows[index].keys.name or f"number {index + 1}" for index in group[1:]]
        also = f" The same holds for {listed(others)}." if others else ""
        rows[group[0]].report("next", f"{cause}.{also} {cure}")


def _check_circulation(plant: Plant, rows: Sequence[Row]) -> None:
    first = repr(plant.stations[0].name)
    _report_group(
        rows,
        _beyond_reach([0], plant.successors),
        f"no pallet from {first} reaches this station",
        "Name it in the 'next' of a station that pallets do reach, or remove it.",
    )
    _report_group(
        rows,
        _beyond_reach([0], plant.feeders),
        f"pallets at this station never return to {first}",
        "Give it a 'next' that leads back.",
    )


def _check_way_in(plant: Plant, rows: Sequence[Row]) -> None:
    if not plant.entries:
        rows[0].report(
            "next",
            "no part ever enters, because every station is fed by another and none has an "
            "'arrival_rate'. If rework returns to the first row, put a feeding station in front "
            "of it. If pallets circulate, give a 'population'.",
        )
        return
    # A share of 0 must not turn its station into a source of parts.
    named = {name for row in rows for name in row.keys.next or () if name != row.keys.name}
    entries = [
        index
        for index in plant.entries
        if index == 0 or not (plant.is_source[index] and rows[index].keys.name in named)
    ]
    _report_group(
        rows,
        _beyond_reach(entries, plant.successors),
        "no part reaches this station",
        "Give it a share above 0 in the 'next' of a station that parts do reach, or remove it.",
    )


def _check_way_out(plant: Plant, rows: Sequence[Row]) -> None:
    stations = plant.stations
    ends = [
        index for index, station in enumerate(stations) if station.exit_share or station.scrap_share
    ]
    trapped = _beyond_reach(ends, plant.feeders)
    if not plant.entries and not ends:
        return
    # The last station comes first: the others are often trapped only because it is.
    _report_group(
        rows,
        trapped[::-1],
        "parts at this station can never leave the line",
        "Give 'exit' a share, here or further on.",
    )
    if not trapped and not any(station.exit_share for station in stations):
        rows[ends[-1]].report("next", "every part ends as scrap. Give 'exit' a share.")


def _check_before_service(plant: Plant, rows: Sequence[Row]) -> None:
    cure = "or use 'blocking: after-service'."
    for index, (station, row) in enumerate(zip(plant.stations, rows, strict=True)):
        if any(route.station == index for route in station.routes):
            row.report(
                "next",
                "with blocking before-service a station cannot send parts to itself. "
                f"Remove that route, {cure}",
            )
        if len(plant.successors[index]) > 1:
            row.report(
                "next",
                "blocking before-service needs one successor a station, because a machine holds "
                f"a place there before it starts. Keep one, {cure}",
            )
    if not plant.closed and flow_order(plant) is None:
        backwards = max(
            index
            for index, successors in enumerate(plant.successors)
            if any(successor < index for successor in successors)
        )
        rows[backwards].report(
            "next",
            "with blocking before-service a loop can jam for ever, unless it is a closed ring. "
            f"Remove the route back, {cure}",
        )


def _check_rate_tables(plant: Plant, rows: Sequence[Row]) -> None:
    for station, successors, row in zip(plant.stations, plant.successors, rows, strict=True):
        if not station.rate_table or len(station.rate_table[0]) == 1:
            continue
        if len(successors) != 1:
            row.report(
                "rate",
                "the columns of this table count the parts at the next station, but there are "
                f"{len(successors)} next stations. Route to exactly one, or give a plain list.",
            )
        elif min(map(min, station.rate_table)) == 0 and flow_order(plant) is None:
            row.report(
                "rate",
                "in a network with a loop, a rate of 0 could stop everything for ever. "
                "Write rates above 0.",
            )
