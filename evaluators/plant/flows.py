"""How often a part visits each station, and how many parts end as good output."""

from functools import lru_cache

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Plant
from evaluators.plant.topology import flow_order

# Up to this many stations, a dense solve is quicker than loading scipy's sparse one.
_MOST_DENSE = 500


@lru_cache(maxsize=16)
def visits(plant: Plant) -> Floats:
    """Mean visits to each station (columns) of a part from each entry (rows).

    A closed network has one row: the visits for each visit to the first station.
    """
    size = len(plant)
    starts = (0,) if plant.closed else plant.entries
    entering = np.zeros((size, len(starts)))
    entering[starts, range(len(starts))] = 1
    order = flow_order(plant)
    if order is None:
        routes = [
            (route.station, index, route.share)
            for index, station in enumerate(plant.stations)
            for route in station.routes
            if not (plant.closed and route.station == 0)
        ]
        return _solve_balance(routes, entering).T
    for index in order:
        shares = dict(plant.stations[index].routes)
        staying = shares.pop(index, 0.0)
        if not plant.closed:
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


def yields(plant: Plant) -> Floats:
    """For each entry, the share of its parts that become throughput."""
    return np.ones(1) if plant.closed else visits(plant) @ plant.column("exit_share")
