"""Checks on the plant as a whole: can parts come in, get everywhere, and get out?"""

from collections.abc import Iterable, Sequence

from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED, Routing
from evaluators.plant.topology import flow_order
from optimizer.model.faults import listed
from optimizer.model.plant.balance import check_balance
from optimizer.model.schema import Row


def check_structure(plant: Plant, rows: Sequence[Row]) -> None:
    if plant.closed:
        _check_circulation(plant, rows)
    elif _feeders_match_kits(plant, rows):
        enters, leaves = _check_way_in(plant, rows), _check_way_out(plant, rows)
        if enters and leaves and _assemblies_can_start(plant, rows):
            check_balance(plant, rows)
    for index in plant.entries:
        if plant.is_source[index] and plant.stations[index].machines >= UNLIMITED:
            rows[index].report(
                "machines",
                "a source with unlimited machines would make parts infinitely fast. Give a number, "
                "or an 'arrival_rate'.",
            )
    if plant.before_service:
        _check_before_service(plant, rows)
    _check_rate_tables(plant, rows)


def assumed_sources(plant: Plant) -> list[str]:
    """A source below the first row may be a forgotten route, so the user is told."""
    names = [plant.stations[index].name for index in plant.entries if plant.is_source[index]]
    # The feeder lines of an assembly are meant to start with one.
    feeder_lines = sum(len(station.assembles[1:]) for station in plant.stations)
    if plant.is_source[1:].sum() <= feeder_lines:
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


def _feeders_match_kits(plant: Plant, rows: Sequence[Row]) -> bool:
    faults = []
    names = {station.name for station in plant.stations}
    for index, station in enumerate(plant.stations):
        kit = [component.feeder for component in station.assembles]
        senders = [*plant.feeders[index], *[index] * (index in dict(station.routes))]
        for feeder in kit:
            name = plant.stations[feeder].name
            if feeder not in senders:
                cure = f"Send its parts to {station.name!r}, or remove it here."
                faults.append((index, "assembles", f"{name!r} sends no parts here. {cure}"))
            if f"{name}>{station.name}" in names:
                fault = (
                    f"its buffer is called '{name}>{station.name}', as a station is. Rename one."
                )
                faults.append((index, "assembles", fault))
        for sender in (each for each in senders if kit and each not in kit):
            how = "" if rows[sender].given & {"next", "disassembles"} else ", as the next row"
            fault = (
                f"its parts go to {station.name!r}{how}, whose kit has no place for them. "
                "Name it under 'assembles' there, or send its parts elsewhere, such as to a feeder."
            )
            faults.append((sender, "next", fault))
    for index, key, fault in faults:
        rows[index].report(key, fault)
    return not faults


def _assemblies_can_start(plant: Plant, rows: Sequence[Row]) -> bool:
    """The plant starts empty, so a kit cannot wait for a part that only comes after it."""
    lacking = [len(station.assembles) or 1 for station in plant.stations]
    started = list(plant.entries)
    for index in started:
        lacking[index] = 0
    for index in started:
        for successor in plant.successors[index]:
            lacking[successor] -= 1
            started += [successor] * (lacking[successor] == 0)
    waiting = [
        at for at, each in enumerate(plant.stations) if 0 < lacking[at] < len(each.assembles)
    ]
    for index in waiting[:1]:
        late = [plant.stations[at].name for at in plant.feeders[index] if lacking[at] > 0]
        rows[index].report(
            "assembles",
            f"the first kit is never complete, because {listed(late)} gets parts only after an "
            "assembly that waits for it. If fixtures or pallets come back, describe them as "
            "'carriers'.",
        )
    return not waiting


def _check_way_in(plant: Plant, rows: Sequence[Row]) -> bool:
    if not plant.entries:
        rows[0].report(
            "next",
            "no part ever enters, because every station is fed by another and none has an "
            "'arrival_rate'. If rework returns to the first row, put a feeding station in front "
            "of it. If pallets circulate, give a 'population'.",
        )
        return False
    # A share of 0 must not turn its station into a source of parts.
    named = {name for row in rows for name in row.keys.next or () if name != row.keys.name}
    entries = [
        index
        for index in plant.entries
        if index == 0 or not (plant.is_source[index] and rows[index].keys.name in named)
    ]
    unreached = _beyond_reach(entries, plant.successors)
    _report_group(
        rows,
        unreached,
        "no part reaches this station",
        "Give it a share above 0 in the 'next' of a station that parts do reach, or remove it.",
    )
    return not unreached


def _check_way_out(plant: Plant, rows: Sequence[Row]) -> bool:
    stations = plant.stations
    ends = [
        index for index, station in enumerate(stations) if station.exit_share or station.scrap_share
    ]
    trapped = _beyond_reach(ends, plant.feeders)
    if not plant.entries and not ends:
        return False
    # The last station comes first: the others are often trapped only because it is.
    _report_group(
        rows,
        trapped[::-1],
        "parts at this station can never leave the line",
        "Give 'exit' a share, here or further on.",
    )
    if not trapped and not any(station.exit_share for station in stations):
        rows[ends[-1]].report("next", "every part ends as scrap. Give 'exit' a share.")
    return not trapped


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
                "disassembles" if station.routing is Routing.DISASSEMBLY else "next",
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
            "with blocking before-service a loop can deadlock for ever, unless it is a closed "
            f"ring. Remove the route back, {cure}",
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
