"""What the rates alone say: visits, the bottleneck, and the throughput that no buffer can beat."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.errors import DesignError, growing_queue
from evaluators.network import UNLIMITED, Design, Network
from evaluators.topology import flow_order, room_for_pallets

_EQUAL = 1 - 1e-12
_MOST_DENSE = 500


class Ceiling(NamedTuple):
    throughput: float
    """The limit as all buffers and the population grow; with rate tables, only a bound."""
    station: int
    """The station that sets it."""
    by_arrivals: bool
    """Whether that station's arrivals set it, not its machines."""
    loads: Floats
    """Each station's finishing rate at the ceiling, over its top rate."""


@lru_cache(maxsize=16)
def visits(network: Network) -> Floats:
    """Mean visits to each station (columns) of a part from each entry (rows).

    A closed network has one row: the visits for each visit to the first station.
    """
    size = len(network)
    starts = (0,) if network.closed else network.entries
    entering = np.zeros((size, len(starts)))
    entering[starts, range(len(starts))] = 1
    order = flow_order(network)
    if order is None:
        routes = [
            (route.station, index, route.share)
            for index, station in enumerate(network.stations)
            for route in station.routes
            if not (network.closed and route.station == 0)
        ]
        return _solve_balance(routes, entering).T
    for index in order:
        shares = dict(network.stations[index].routes)
        staying = shares.pop(index, 0.0)
        if not network.closed:
            entering[index] /= 1 - staying
        for successor, share in shares.items():
            entering[successor] += share * entering[index]
    return entering.T


def _solve_balance(routes: list[tuple[int, int, float]], entering: Floats) -> Floats:
    """From (to, from, share). Only large networks are worth the time that scipy takes to load."""
    to, origin, shares = map(np.array, zip(*routes, strict=True))
    size = len(entering)
    if size <= _MOST_DENSE:
        balance = np.eye(size)
        balance[to, origin] -= shares
        return np.linalg.solve(balance, entering).astype(np.float64)
    from scipy import sparse
    from scipy.sparse.linalg import splu

    passing = sparse.csc_array((shares, (to, origin)), shape=(size, size))
    return np.asarray(splu(sparse.eye_array(size, format="csc") - passing).solve(entering))


def yields(network: Network) -> Floats:
    """For each entry, the share of its parts that become throughput."""
    return np.ones(1) if network.closed else visits(network) @ network.column("exit_share")


@lru_cache(maxsize=16)
def ceiling(network: Network) -> Ceiling:
    per_entry, top_rates = visits(network), network.column("top_rate")
    good, offered = yields(network), np.full(1, np.inf)
    if not network.closed:
        offered = np.array(
            [max(network.stations[entry].arrival_rates or [np.inf]) for entry in network.entries]
        )
    load_per_part = per_entry / top_rates
    if len(good) == 1:
        inflow = np.minimum(offered, 1 / load_per_part.max())
        tightness = load_per_part[0]
    else:
        inflow, tightness = _best_mix(good, load_per_part, offered)
    loads = inflow @ load_per_part
    by_arrivals = bool(loads.max() < 1 - 1e-9)
    tightest = int((tightness if tightness.any() else loads).argmax())
    station = network.entries[int(inflow.argmax())] if by_arrivals else tightest
    return Ceiling(float(inflow @ good), station, by_arrivals, loads)


def _best_mix(good: Floats, load_per_part: Floats, offered: Floats) -> tuple[Floats, Floats]:
    """The inflow at each entry that gives the most good parts and overloads no station, and what
    more capacity would be worth at each station."""
    from scipy.optimize import linprog

    scale = 1 / load_per_part.max(axis=1)
    gains = good * scale
    best = linprog(
        -gains / max(gains.max(), 1e-300),
        A_ub=(load_per_part * scale[:, None]).T,
        b_ub=np.ones(load_per_part.shape[1]),
        bounds=[(0, limit) for limit in offered / scale],
    )
    return best.x * scale, -best.ineqlin.marginals


def floor(network: Network) -> float:
    """The throughput of one part at a time, all by itself, which no buffers fall below."""
    slowest = [
        min((min(row) for row in each.rate_table), default=1 / each.cycle_time) * each.availability
        for each in network.stations
    ]
    entering = [(network.stations[at].arrival_rate(0) or np.inf) for at in network.entries]
    if min(slowest) == 0:
        return 0.0
    times = visits(network) @ (1 / np.array(slowest)) + 1 / np.array(entering or [np.inf])
    return float(yields(network).min() / times.max())


def spread_parts(network: Network, design: Design) -> Ints:
    """A state to start from: sources are full, and more pallets stand at the busier stations."""
    if not network.closed:
        return network.machines * network.is_source
    room = np.minimum(network.capacities(design), design.population)
    weights = ceiling(network).loads
    parts: Ints = np.minimum(room, (design.population * weights / weights.sum()).astype(np.int64))
    for station in np.argsort(-weights, kind="stable"):
        parts[station] += min(room[station] - parts[station], design.population - parts.sum())
    return parts


def check_design(network: Network, design: Design) -> None:
    """Raise DesignError where it is plain, without an evaluation, that no steady state exists.

    A queue that grows only because of blocking is found by the method that evaluates it.
    """
    if network.closed:
        room = room_for_pallets(network, design)
        if design.population > room:
            raise DesignError(
                f"key 'population': {design.population} pallets do not fit, because machines and "
                f"buffers have room for {room}. Use fewer pallets or larger buffers."
            )
    elif design.buffers.max() >= UNLIMITED:
        _check_unlimited_buffers(network, design)


def _check_unlimited_buffers(network: Network, design: Design) -> None:
    """Follow the flow that nothing can hold back, and compare it with the rates it meets."""
    unlimited = design.buffers >= UNLIMITED
    top_rates = np.array([_rate_with_long_queue(network, index) for index in range(len(network))])
    certain_flows = np.zeros(len(network))
    for entry, entry_visits in zip(network.entries, visits(network), strict=True):
        station = network.stations[entry]
        if unlimited[entry]:
            certain_flows += station.arrival_rates[-1] * entry_visits
        elif network.is_source[entry] and unlimited[list(network.successors[entry])].all():
            slowest = min(station.rate_table[0]) if station.rate_table else 1 / station.cycle_time
            finishing = slowest * station.machines * station.availability
            certain_flows += finishing * entry_visits / entry_visits[entry]
    # At a load of exactly 1 a queue wanders off without bound, unless nothing is random.
    limit = 2 - _EQUAL if _is_clockwork(network) else _EQUAL
    overloaded = (certain_flows >= top_rates * limit) & ~network.is_source
    for index in flow_order(network) or range(len(network)):
        if overloaded[index]:
            raise growing_queue(network.stations[_queue_before(network, design, index)].name)


def _is_clockwork(network: Network) -> bool:
    return not any(
        each.cv or each.fails or each.arrival_rates or any(share < 1 for _, share in each.routes)
        for each in network.stations
    )


def _rate_with_long_queue(network: Network, index: int) -> float:
    station = network.stations[index]
    if station.rate_table and not network.feeders[index]:
        return max(station.rate_table[-1]) * station.availability
    return station.top_rate


def _queue_before(network: Network, design: Design, station: int) -> int:
    """The nearest unlimited buffer at or before a station: there its backlog gathers."""
    upstream = [station]
    for index in upstream:
        if design.buffers[index] >= UNLIMITED:
            return index
        upstream += [feeder for feeder in network.feeders[index] if feeder not in upstream]
    return station
