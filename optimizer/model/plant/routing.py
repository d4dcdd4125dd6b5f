"""From `next`, `assembles` and `disassembles` to each station's routes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from evaluators.plant.stations import Component, Route, Routing, Station
from optimizer.model.faults import listed, shown, suggestion
from optimizer.model.schema import Row
from optimizer.model.values import EXIT, SCRAP

SHARE_ROUNDING = 1.000001e-6


class Layout(NamedTuple):
    """What one row needs to know of the others."""

    positions: Mapping[str, int]
    assemblies: Mapping[str, Sequence[int]]
    """By feeder, the stations that assemble its parts."""
    rows: int
    closed: bool


def following_row(index: int, count: int, closed: bool) -> int | None:
    """Where a station without `next` sends its parts. None is the exit."""
    return index + 1 if index + 1 < count else 0 if closed else None


def layout_of(rows: Sequence[Row], closed: bool) -> Layout:
    positions: dict[str, int] = {}
    assemblies: dict[str, list[int]] = {}
    for index, row in enumerate(rows):
        name = row.keys.name
        if "name" not in row.given:
            row.report("name", "missing. Give every station a name of its own.")
        elif name is not None and positions.setdefault(name, index) != index:
            row.report(
                "name",
                f"stations number {positions[name] + 1} and {index + 1} have the same name. "
                "If it is one station, keep one row with the sum of its times: repeated visits are "
                "not modelled. Rename one if they are separate; for parallel ones, use 'machines'.",
            )
        for feeder in row.keys.assembles or ():
            assemblies.setdefault(feeder, []).append(index)
    return Layout(positions, assemblies, len(rows), closed)


def route_stations(
    stations: Sequence[Station], rows: Sequence[Row], layout: Layout
) -> tuple[Station, ...] | None:
    """The stations with their routes, or None if faults leave the plant's shape unknown."""
    found = [routed(station, rows[at], at, layout) for at, station in enumerate(stations)]
    has_twins = len(layout.positions) < sum(row.keys.name is not None for row in rows)
    return None if has_twins or None in found else tuple(filter(None, found))


def routed(station: Station, row: Row, index: int, layout: Layout) -> Station | None:
    keys = row.keys
    if layout.closed:
        _check_closed(row)
    if keys.dispatch is not Routing.LEAST_FULL and not _is_a_list(row):
        row.report(
            "dispatch", "there is nothing to choose among. List stations, like 'next: [A, B]'."
        )
    feeders_exist = _are_other_stations(row, "assembles", keys.assembles or (), layout)
    if keys.disassembles and "next" in row.given:
        row.report("next", "'disassembles' says where the parts go. Keep one of the two.")
        sent = None
    elif keys.disassembles:
        sent = _to_each(station, row, "disassembles", keys.disassembles, layout)
    elif isinstance(keys.next, list):
        sent = _to_each(station, row, "next", dict.fromkeys(keys.next, 1 / len(keys.next)), layout)
    elif keys.next:
        sent = _by_shares(station, row, keys.next, layout)
    else:
        sent = _by_default(station, row, index, layout)
    faulty = row.faulty & {"next", "arrival_rate", "assembles", "disassembles"}
    if sent is None or faulty or not feeders_exist:
        return None
    if not keys.assembles:
        return sent
    kit = (Component(layout.positions[name], parts) for name, parts in keys.assembles.items())
    return replace(sent, assembles=tuple(kit))


def assumed_routes(rows: Sequence[Row], layout: Layout) -> list[str]:
    """A branch that runs on into its neighbour is usually a forgotten `next`."""
    notes = []
    for row in rows:
        branches = row.keys.disassembles or (row.keys.next if _is_a_list(row) else None) or ()
        places = sorted(layout.positions[name] for name in branches if name in layout.positions)
        for before, branch in ((rows[at - 1], rows[at]) for at in places[1:]):
            by_default = before.given.isdisjoint({"next", "disassembles"})
            if by_default and before.keys.name not in layout.assemblies:
                notes.append(
                    f"{before.keys.name!r} has no 'next', so its parts go on to "
                    f"{branch.keys.name!r}, which is another branch from {row.keys.name!r}."
                )
    return notes


def _is_a_list(row: Row) -> bool:
    return isinstance(row.entry.get("next"), list) or "next" in row.faulty


def _check_closed(row: Row) -> None:
    if row.keys.arrival_rate:
        row.report(
            "arrival_rate",
            "no parts arrive in a closed system. Remove 'arrival_rate' or the population.",
        )
    for key in row.given & {"assembles", "disassembles"}:
        row.report(
            key,
            "it changes the number of parts, which a 'population' fixes. Remove the population, "
            "and describe the pallets as 'carriers'.",
        )


def _by_default(station: Station, row: Row, index: int, layout: Layout) -> Station | None:
    assemblies = layout.assemblies.get(station.name, ())
    if len(assemblies) > 1 and row.given.isdisjoint({"next", "disassembles"}):
        names = [name for name, at in layout.positions.items() if at in assemblies]
        row.report(
            "next",
            f"{listed(names)} each assemble this station's parts. Say how they share them: list "
            "them under 'next', or under 'disassembles' if each gets a piece of every part.",
        )
        return None
    following = assemblies[0] if assemblies else following_row(index, layout.rows, layout.closed)
    routes = () if following is None else (Route(following, 1.0),)
    return replace(station, routes=routes, exit_share=float(not routes))


def _to_each(
    station: Station, row: Row, key: str, shares: Mapping[str, float], layout: Layout
) -> Station | None:
    if not _are_other_stations(row, key, shares, layout):
        return None
    routes = tuple(Route(layout.positions[name], float(share)) for name, share in shares.items())
    routing = row.keys.dispatch if key == "next" else Routing.DISASSEMBLY
    return replace(station, routing=routing, routes=routes)


def _are_other_stations(row: Row, key: str, names: Iterable[str], layout: Layout) -> bool:
    faults = []
    for name in names:
        if name == row.keys.name:
            faults.append("a station cannot list itself here. Remove its name.")
        elif name in (EXIT, SCRAP) and key != "assembles":
            faults.append(
                f"only stations can be listed here. Add one with 'next: {name}', and list that."
            )
        elif name not in layout.positions:
            faults.append(_no_such_station(name, [*layout.positions]))
    for fault in faults:
        row.report(key, fault)
    return not faults


def _no_such_station(name: str, known: Sequence[str]) -> str:
    cure = suggestion(name, known) if known else "Give the stations names."
    if ":" in name:
        cure = "Write shares and counts in braces, such as {Fix: 5%, exit: 95%}."
    elif "," in name and all(part.strip() in known for part in name.split(",")):
        cure = "Write a list in square brackets, such as [A, B]."
    return f"there is no station {shown(name)}. {cure}"


def _by_shares(
    station: Station, row: Row, shares: Mapping[str, float], layout: Layout
) -> Station | None:
    positions, closed = layout.positions, layout.closed
    total = math.fsum(shares.values())
    if abs(total - 1) > SHARE_ROUNDING:
        row.report(
            "next",
            f"the shares sum to {total:.7g} ({total * 100:.7g}%). Make them sum to 1"
            + ("." if closed else ", with 'exit' and 'scrap' for the parts that leave."),
        )
    is_sound = total > 0
    for name, share in shares.items():
        if name in (EXIT, SCRAP):
            if closed and share:
                row.report(
                    "next",
                    f"pallets never leave a closed system, so {name!r} is not allowed. "
                    "Send them on to a station, or remove the population.",
                )
                is_sound = False
        elif name not in positions:
            known = [*positions] if closed else [*positions, EXIT, SCRAP]
            row.report("next", _no_such_station(name, known))
            is_sound = False
    if not is_sound:
        return None
    # Sorted, so that the order in which shares are written cannot change a simulation.
    routes = sorted(
        Route(positions[name], share / total)
        for name, share in shares.items()
        if share and name in positions
    )
    return replace(
        station,
        routes=tuple(routes),
        exit_share=shares.get(EXIT, 0.0) / total,
        scrap_share=shares.get(SCRAP, 0.0) / total,
    )
