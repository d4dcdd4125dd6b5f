"""All the ways in which parts can flow through a plant in the long run, and the best of them.

A stream is the parts that come in at one entry, or that a dispatch rule sends one way. Fixed
shares then say where they go, up to the next dispatch rule, or to an assembly of which they are not
the first part. Any long-run flow is a sum of streams, in amounts x ≥ 0 that keep the balances: a
rule sends on as many parts as it gets, and an assembly gets whole kits. The flow that is best
within some capacities is therefore the solution of a linear programme.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.plant.definition import Plant
from evaluators.plant.routes import inlet, is_dispatcher
from evaluators.plant.stations import Routing
from evaluators.plant.topology import flow_order

# Up to this many stations, a dense solve is quicker than loading scipy's sparse one.
_MOST_DENSE = 500
# Amounts that differ by a smaller share differ only by rounding, here or in HiGHS.
ROUNDING = 1e-9
# A stream that uses next to nothing is scaled as if it used this share of what the others do.
_LEAST_SCALE = 1e-6


class Streams(NamedTuple):
    """A row for each stream, the entries first. All figures are for one part of it."""

    origin: Ints
    """Its entry, or the station that dispatches it."""
    entries: int
    visits: Floats
    """By station."""
    passes: Floats
    """By buffer."""
    good: Floats
    """The parts that count as throughput."""
    balances: Floats
    """A column for each. The amounts of a flow make all of them zero."""
    balanced_at: Ints
    """The station of each balance."""


@lru_cache(maxsize=16)
def streams_of(plant: Plant) -> Streams:
    """A closed plant has one entry: the parts that the first station finishes."""
    entries = (0,) if plant.closed else plant.entries
    ways = [
        (index, route.station)
        for index, station in enumerate(plant.stations)
        if is_dispatcher(station)
        for route in station.routes
    ]
    origin = np.array([*entries, *(index for index, _ in ways)], dtype=np.int64)
    entering = np.zeros((len(plant), len(origin)))
    passes = np.zeros((len(plant.buffers), len(origin)))
    entering[entries, range(len(entries))] = 1
    for stream, entry in enumerate(entries):
        if plant.stations[entry].arrival_rates:
            passes[inlet(plant, None, entry), stream] = 1
    for stream, (index, to) in enumerate(ways, len(entries)):
        entering[to, stream] = _starts_per_part(plant, index, to)
        passes[inlet(plant, index, to), stream] = 1

    routes = [
        (to, index, share)
        for index, station in enumerate(plant.stations)
        if not is_dispatcher(station)
        for to, share in station.routes
    ]
    visits = _follow(plant, routes, entering)
    for to, index, share in routes:
        if to != index:
            passes[inlet(plant, index, to)] += share * visits[index]
    good = visits[0] if plant.closed else plant.column("exit_share") @ visits
    balances = _balances(plant, origin, len(entries), visits, passes)
    return Streams(
        origin,
        len(entries),
        visits.T,
        passes.T,
        good,
        np.array([row for _, row in balances]).reshape(-1, len(origin)).T,
        np.array([station for station, _ in balances], dtype=np.int64),
    )


def _starts_per_part(plant: Plant, feeder: int, station: int) -> float:
    if plant.closed and station == 0:
        return 0.0
    first = next(iter(plant.stations[station].assembles), None)
    return 1.0 if first is None or feeder == station else (first.feeder == feeder) / first.parts


def _follow(plant: Plant, routes: list[tuple[int, int, float]], entering: Floats) -> Floats:
    """Solve the traffic equations, from (to, from, share)."""
    routes = [(to, at, share * _starts_per_part(plant, at, to)) for to, at, share in routes]
    size, order = len(plant), flow_order(plant)
    if order is not None:
        onward: list[dict[int, float]] = [{} for _ in order]
        for to, index, share in routes:
            onward[index][to] = share
        for index in order:
            entering[index] /= 1 - onward[index].pop(index, 0.0)
            for to, share in onward[index].items():
                entering[to] += share * entering[index]
        return entering
    rows, columns, shares = map(list, zip(*routes, (0, 0, 0.0), strict=True))
    if size <= _MOST_DENSE:
        passing = np.zeros((size, size))
        np.add.at(passing, (rows, columns), shares)
        return np.linalg.solve(np.eye(size) - passing, entering).astype(np.float64)
    from scipy import sparse
    from scipy.sparse.linalg import splu

    passing = sparse.csc_array((shares, (rows, columns)), shape=(size, size))
    return np.asarray(splu(sparse.eye_array(size, format="csc") - passing).solve(entering))


def _balances(
    plant: Plant, origin: Ints, entries: int, visits: Floats, passes: Floats
) -> list[tuple[int, Floats]]:
    balances = []
    unit = np.eye(len(origin))
    for index in dict.fromkeys(origin[entries:].tolist()):
        ways = unit[entries:][origin[entries:] == index]
        balances.append((index, ways.sum(axis=0) - visits[index]))
        if plant.stations[index].routing is Routing.ROUND_ROBIN:
            balances += [(index, way - ways[0]) for way in ways[1:]]
    for number, buffer in enumerate(plant.buffers):
        if buffer.feeder is not None:
            kits = visits[buffer.station] * (1 - _own_share(plant, buffer.station))
            balances.append((buffer.station, passes[number] / buffer.parts_per_kit - kits))
    return [(station, row) for station, row in balances if np.abs(row).max() > ROUNDING]


def _own_share(plant: Plant, index: int) -> float:
    return dict(plant.stations[index].routes).get(index, 0.0)


def freedom(balances: Floats) -> Floats:
    """An orthonormal basis (rows) of the amounts that keep these balances."""
    if not balances.size:
        return np.eye(len(balances))
    directions, sizes, _ = np.linalg.svd(balances)
    return np.asarray(directions.T[(sizes > ROUNDING * max(sizes[0], 1)).sum() :])


def best_flow(gains: Floats, usage: Floats, balances: Floats) -> tuple[Floats, Floats]:
    """The amounts with the most gain that keep the balances and use at most 1 of each capacity
    (the columns of `usage`), and what more of each capacity would be worth, up to a factor."""
    directions = freedom(balances)
    if len(directions) == 0:
        return np.zeros(len(gains)), np.zeros(usage.shape[1])
    if len(directions) == 1:
        amounts = directions[0] / directions[0, np.abs(directions[0]).argmax()]
        if amounts.min() < -ROUNDING:
            return np.zeros(len(gains)), np.zeros(usage.shape[1])
        amounts[amounts < ROUNDING] = 0
        used = amounts @ usage
        return amounts / used.max(), used
    scale = _scale(usage, balances)
    best = _solve(-gains * scale, usage * scale[:, None], 1.0, balances * scale[:, None])
    return best.x * scale, -best.ineqlin.marginals


def evened_out(amounts: Floats, gains: Floats, usage: Floats, balances: Floats) -> Floats:
    """Of the flows with the same gain, the one whose highest loads are lowest. Where the
    bottleneck lies elsewhere, `best_flow` may leave one of two equal branches empty."""
    scale = _scale(usage, balances)[:, None]
    usage, amounts = usage * scale, amounts / scale[:, 0]
    held = np.column_stack([balances, gains]) * scale
    held /= np.maximum(np.abs(held).max(axis=0), 1e-300)
    while (free := np.abs(freedom(held) @ usage).sum(axis=0) > ROUNDING).any():
        # One more unknown, the highest load, is made least.
        loads = np.vstack([usage[:, free], -np.ones(free.sum())])
        kept = np.vstack([held, np.zeros(held.shape[1])])
        best = _solve(np.eye(len(loads))[-1], loads, 0.0, kept, amounts @ held)
        if not best.success or best.fun <= 0:
            break
        amounts = best.x[:-1]
        held = np.column_stack([held, usage[:, free][:, best.ineqlin.marginals < -ROUNDING]])
    return np.asarray(amounts * scale[:, 0])


def _scale(usage: Floats, balances: Floats) -> Floats:
    """Amounts of each stream that fill some capacity: HiGHS wants numbers near 1."""
    least = _LEAST_SCALE * usage.max() if balances.size else 0.0
    return np.asarray(1 / np.maximum(usage.max(axis=1), least))


def _solve(
    costs: Floats, usage: Floats, most: float, balances: Floats, totals: Floats | float = 0.0
) -> Any:
    from scipy.optimize import linprog

    sizes = np.maximum(np.abs(balances).max(axis=0), 1e-300)
    return linprog(
        costs / max(np.abs(costs).max(), 1e-300),
        A_ub=usage.T,
        b_ub=np.full(usage.shape[1], most),
        A_eq=(balances / sizes).T,
        b_eq=totals / sizes,
    )
