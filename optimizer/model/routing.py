"""From each station's `next` to its routes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from evaluators.plant.stations import Route, Station
from optimizer.model.faults import shown, suggestion
from optimizer.model.schema import Row
from optimizer.model.values import EXIT, SCRAP

SHARE_ROUNDING = 1.000001e-6


def following_row(index: int, count: int, closed: bool) -> int | None:
    """Where a station without `next` sends its parts. None is the exit."""
    return index + 1 if index + 1 < count else 0 if closed else None


def route_stations(
    stations: Sequence[Station], rows: Sequence[Row], closed: bool
) -> tuple[Station, ...] | None:
    """The stations with their routes, or None if faults leave the network's shape unknown."""
    positions = _positions(rows)
    shape_known = len(positions) == sum(row.keys.name is not None for row in rows)
    routed = []
    for index, (station, row) in enumerate(zip(stations, rows, strict=True)):
        shape_known &= not row.faulty & {"next", "arrival_rate"}
        if closed and row.keys.arrival_rate:
            row.report(
                "arrival_rate",
                "no parts arrive in a closed system. Remove 'arrival_rate' or the population.",
            )
        if row.keys.next is None:
            following = following_row(index, len(rows), closed)
            routes = () if following is None else (Route(following, 1.0),)
            routed.append(replace(station, routes=routes, exit_share=float(not routes)))
        elif _destinations_exist(row, row.keys.next, positions, closed):
            routed.append(_with_shares(station, row.keys.next, positions))
        else:
            shape_known = False
    return tuple(routed) if shape_known else None


def _positions(rows: Sequence[Row]) -> dict[str, int]:
    positions: dict[str, int] = {}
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
    return positions


def _destinations_exist(
    row: Row, shares: Mapping[str, float], positions: Mapping[str, int], closed: bool
) -> bool:
    total = math.fsum(shares.values())
    if abs(total - 1) > SHARE_ROUNDING:
        row.report(
            "next",
            f"the shares sum to {total:.7g} ({total * 100:.7g}%). Make them sum to 1"
            + ("." if closed else ", with 'exit' and 'scrap' for the parts that leave."),
        )
    exist = total > 0
    for name, share in shares.items():
        if name in (EXIT, SCRAP):
            if closed and share:
                row.report(
                    "next",
                    f"pallets never leave a closed system, so {name!r} is not allowed. "
                    "Send them on to a station, or remove the population.",
                )
                exist = False
        elif name not in positions:
            known = [*positions] if closed else [*positions, EXIT, SCRAP]
            cure = suggestion(name, known) if known else "Give the stations names."
            if ":" in name:
                cure = "Write shares in braces, such as {Fix: 5%, exit: 95%}."
            row.report("next", f"there is no station {shown(name)}. {cure}")
            exist = False
    return exist


def _with_shares(
    station: Station, shares: Mapping[str, float], positions: Mapping[str, int]
) -> Station:
    total = math.fsum(shares.values())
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
