"""A network's routes and rate tables as flat arrays, for the kernels that walk through states."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.definition import Plant

EXIT, SCRAP, NOWHERE = -1, -2, -3


class Tables(NamedTuple):
    """A `first_…` array says where each station's entries begin in the arrays that follow it."""

    machines: Ints
    is_source: Bools
    next_station: Ints
    """The one other station that a station feeds, or NOWHERE."""
    first_route: Ints
    route_to: Ints
    route_share: Floats
    first_feeder: Ints
    feeder: Ints
    first_arrival_rate: Ints
    arrival_rate: Floats
    first_rate: Ints
    rate: Floats
    rate_columns: Ints
    """0 where the rate is fixed."""
    before_service: bool


@lru_cache(maxsize=16)
def tables_of(plant: Plant) -> Tables:
    stations = plant.stations
    routes = [
        [
            (to, share)
            for to, share in (*each.routes, (EXIT, each.exit_share), (SCRAP, each.scrap_share))
            if share > 0
        ]
        for each in stations
    ]
    rates = [[rate for row in each.rate_table for rate in row] for each in stations]
    return Tables(
        machines=plant.machines,
        is_source=plant.is_source,
        next_station=_integers([to[0] if len(to) == 1 else NOWHERE for to in plant.successors]),
        first_route=_starts([len(each) for each in routes]),
        route_to=_integers([to for each in routes for to, _ in each]),
        route_share=np.array([share for each in routes for _, share in each], dtype=float),
        first_feeder=_starts([len(each) for each in plant.feeders]),
        feeder=_integers([feeder for each in plant.feeders for feeder in each]),
        first_arrival_rate=_starts([len(each.arrival_rates) for each in stations]),
        arrival_rate=np.array([rate for each in stations for rate in each.arrival_rates], float),
        first_rate=_starts([len(each) for each in rates]),
        rate=np.array([rate for each in rates for rate in each], dtype=float),
        rate_columns=_integers([len(next(iter(each.rate_table), ())) for each in stations]),
        before_service=plant.before_service,
    )


def _integers(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def _starts(lengths: list[int]) -> Ints:
    return np.cumsum([0, *lengths], dtype=np.int64)


@hot_subkernel
def arrival_rate_at(tables: Tables, station: int, parts: int) -> float:
    first, end = tables.first_arrival_rate[station], tables.first_arrival_rate[station + 1]
    return float(tables.arrival_rate[min(first + parts, end - 1)]) if end > first else 0.0


@hot_subkernel
def table_rate(tables: Tables, station: int, parts: int, parts_at_next: int) -> float:
    first, columns = tables.first_rate[station], tables.rate_columns[station]
    rows = (tables.first_rate[station + 1] - first) // columns
    column = min(parts_at_next, columns - 1)
    return float(tables.rate[first + (min(parts, rows) - 1) * columns + column])
