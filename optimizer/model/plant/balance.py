"""Whether the parts that reach each assembly can keep to the proportions of its kit.

The flow through every station is linear in three kinds of unknown: what each entry lets in, what
a dispatch rule shifts between its routes, and what chance shifts between routes by shares. The
plant controls the first two, by blocking. Each feeder of an assembly after the first adds one
equation. If these cannot hold with every flow above 0, or cannot absorb what chance does, one
buffer fills while another runs dry, and the plant stands for good.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Plant
from evaluators.plant.stations import Routing
from optimizer.model.schema import Row

# Shares are exact to 1e-6, and their errors add up along a route.
_ROUNDING = 1e-5
_CONTROLLED = (Routing.LEAST_FULL, Routing.PRIORITY)


class _Shift(NamedTuple):
    """One part goes from a station by another route than its first. None leaves the plant."""

    origin: int
    instead_of: int
    to: int | None


def check_balance(plant: Plant, rows: Sequence[Row]) -> None:
    splits = [
        at for at, station in enumerate(plant.stations) if station.routing is Routing.DISASSEMBLY
    ]
    equations = [
        (at, component)
        for at, station in enumerate(plant.stations)
        for component in station.assembles[1:]
    ]
    branches = any(len(successors) > 1 for successors in plant.successors)
    if not (splits or (equations and branches)):
        return
    controlled, random = _shifts(plant)
    free = len(plant.entries) + len(controlled)
    flows = _flows(plant, [*controlled, *random])
    even = flows[:, : len(plant.entries)].sum(axis=1)
    if not (np.isfinite(even) & (even > 0) & (even < 1e30)).all():
        rows[splits[0] if splits else 0].report(
            "disassembles" if splits else "next",
            "parts come back to this station faster than they leave, so they multiply for ever. "
            "Send fewer back.",
        )
        return
    if not equations:
        return

    def kits(at: int, feeder: int, parts: int) -> Floats:
        delivered: Floats = dict(plant.stations[feeder].routes)[at] * flows[feeder]
        for column, shift in enumerate([*controlled, *random], len(plant.entries)):
            if shift.origin == feeder:
                delivered[column] += (shift.to == at) - (shift.instead_of == at)
        return delivered / parts

    surplus = np.array([(kits(at, *each) - flows[at]) / even[at] for at, each in equations])
    positive = flows[:, :free] / even[:, None]
    if _fault(surplus, free, positive) is None:
        return
    count = next(n for n in range(len(equations)) if _fault(surplus[: n + 1], free, positive))
    at, (feeder, _) = equations[count]
    first, other = (
        plant.stations[each].name for each in (plant.stations[at].assembles[0][0], feeder)
    )
    rows[at].report(
        "assembles",
        f"the counts from {first!r} and {other!r} never balance, because "
        f"{_fault(surplus[: count + 1], free, positive)}",
    )


def _fault(surplus: Floats, free: int, flows: Floats) -> str | None:
    """`surplus` has a row for each equation, and its first `free` columns are controlled."""
    left, strengths, right = np.linalg.svd(surplus[:, :free])
    rank = int((strengths > _ROUNDING).sum())
    if not _can_all_be_positive(flows @ right[rank:].T):
        return (
            "both come from the same parts, in other proportions than the kit needs. One buffer "
            "would fill for good. Make the counts agree with what is split off, or feed one branch "
            "from a source of its own."
        )
    chance = left[:, rank:].T @ surplus[:, free:]
    if np.abs(chance).max(initial=0) > _ROUNDING:
        return (
            "both come from the same parts, and chance decides how many take each way. One would "
            "fall ever further behind. Split with 'disassembles' or a list under 'next', and scrap "
            "parts only before the split or after the assembly."
        )
    return None


def _can_all_be_positive(flows: Floats) -> bool:
    """Whether some mixture of the columns is above 0 in every row."""
    if not flows.shape[1]:
        return False
    nearest = flows @ np.linalg.lstsq(flows, np.ones(len(flows)))[0]
    if nearest.min() > _ROUNDING or flows.shape[1] == 1:
        return bool(nearest.min() > _ROUNDING)
    from scipy.optimize import linprog

    reach = 1 / _ROUNDING
    found = linprog(np.zeros(flows.shape[1]), -flows, -np.ones(len(flows)), bounds=(-reach, reach))
    return bool(found.success)


def _shifts(plant: Plant) -> tuple[list[_Shift], list[_Shift]]:
    controlled: list[_Shift] = []
    random: list[_Shift] = []
    for origin, station in enumerate(plant.stations):
        if station.routes and station.routing in (*_CONTROLLED, Routing.SHARES):
            first, *others = (route.station for route in station.routes)
            leaving = [None] * bool(station.exit_share or station.scrap_share)
            shifts = controlled if station.routing in _CONTROLLED else random
            shifts += [_Shift(origin, first, to) for to in [*others, *leaving]]
    return controlled, random


def _flows(plant: Plant, shifts: Sequence[_Shift]) -> Floats:
    """Parts or kits through each station (rows) for one at each entry, then for each shift."""

    def kits_per_part(origin: int, to: int) -> float:
        """An assembly's flow is counted by its first feeder."""
        kit = plant.stations[to].assembles
        return (kit[0].feeder == origin) / kit[0].parts if kit else 1.0

    balance = np.eye(len(plant))
    for origin, station in enumerate(plant.stations):
        for to, share in station.routes:
            balance[to, origin] -= share * kits_per_part(origin, to)
    added = np.zeros((len(plant), len(plant.entries) + len(shifts)))
    added[plant.entries, range(len(plant.entries))] = 1
    for column, (origin, instead_of, other) in enumerate(shifts, len(plant.entries)):
        added[instead_of, column] -= kits_per_part(origin, instead_of)
        if other is not None:
            added[other, column] += kits_per_part(origin, other)
    try:
        return np.linalg.solve(balance, added).astype(np.float64)
    except np.linalg.LinAlgError:
        return np.full(added.shape, np.nan)
