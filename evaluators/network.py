"""The stations and their routing (`Network`), and the sizes that a designer chooses (`Design`).

Both are taken as valid: reading and checking models is the job of `optimizer.model`.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Bools, Floats, Ints

# A buffer size that no queue reaches, so that kernels need no special case for it.
UNLIMITED = 2**40


class Distribution(StrEnum):
    CONSTANT = "constant"
    EXPONENTIAL = "exponential"
    GAMMA = "gamma"
    LOGNORMAL = "lognormal"
    UNIFORM = "uniform"


class Route(NamedTuple):
    station: int
    share: float


@dataclass(frozen=True)
class Station:
    """Identical parallel machines behind one buffer. Times are in the model's time unit."""

    name: str
    cycle_time: float
    """Mean of one machine. With a `rate_table`, the shortest mean in it."""
    cv: float = 1.0
    distribution: Distribution = Distribution.EXPONENTIAL
    """Always CONSTANT where `cv` is 0, and EXPONENTIAL in place of a gamma with `cv` 1."""
    machines: int = 1
    mtbf: float = math.inf
    mttr: float = 0.0
    routes: tuple[Route, ...] = ()
    """Positive shares to stations, this one included. With exit and scrap they sum to 1."""
    exit_share: float = 0.0
    scrap_share: float = 0.0
    arrival_rates: tuple[float, ...] = ()
    """With 0, 1, … parts here; the last holds for all larger counts. Empty: no arrivals."""
    rate_table: tuple[tuple[float, ...], ...] = ()
    """Rectangular: rows for 1, 2, … parts here, columns for 0, 1, … parts at the one next
    station. The last row and column hold for all larger counts. Empty: the rate is fixed."""

    @property
    def fails(self) -> bool:
        return self.mttr > 0 and self.mtbf < math.inf

    @property
    def availability(self) -> float:
        return 1 / (1 + self.mttr / self.mtbf)

    @property
    def top_rate(self) -> float:
        """Parts finished per time unit if the station is never starved or blocked."""
        return self.machines * self.availability / self.cycle_time

    def arrival_rate(self, parts: int) -> float:
        rates = self.arrival_rates
        return rates[min(parts, len(rates) - 1)] if rates else 0.0


class Design(NamedTuple):
    buffers: Ints
    """Waiting places in front of each station: 0 at a source, and perhaps UNLIMITED."""
    population: int = 0
    """Pallets in a closed network; 0 in an open one."""

    @classmethod
    def of(cls, buffers: Iterable[int], population: int = 0) -> "Design":
        return cls(np.array(list(buffers), dtype=np.int64), population)


@dataclass(frozen=True, eq=False)
class Network:
    """Hashed by identity, so that a method can cache what it derives from one."""

    stations: tuple[Station, ...]
    closed: bool = False
    before_service: bool = False
    """If so, each station routes to one other at most, and only a closed ring has a loop."""

    def __len__(self) -> int:
        return len(self.stations)

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """The other stations that each station sends parts to."""
        return tuple(
            tuple(route.station for route in station.routes if route.station != index)
            for index, station in enumerate(self.stations)
        )

    @cached_property
    def feeders(self) -> tuple[tuple[int, ...], ...]:
        """The other stations that send parts to each station."""
        feeders: list[list[int]] = [[] for _ in self.stations]
        for index, successors in enumerate(self.successors):
            for successor in successors:
                feeders[successor].append(index)
        return tuple(map(tuple, feeders))

    @cached_property
    def is_source(self) -> Bools:
        """Sources are never starved: they hold one part a machine and have no buffer."""
        return np.array(
            [
                not (self.closed or feeders or station.arrival_rates)
                for station, feeders in zip(self.stations, self.feeders, strict=True)
            ]
        )

    @cached_property
    def entries(self) -> tuple[int, ...]:
        """The stations at which parts come in: sources, and those with arrivals."""
        return tuple(
            index
            for index, station in enumerate(self.stations)
            if self.is_source[index] or station.arrival_rates
        )

    @cached_property
    def machines(self) -> Ints:
        return np.array([station.machines for station in self.stations], dtype=np.int64)

    def column(self, attribute: str) -> Floats:
        """One numeric attribute of `Station`, for all stations."""
        return np.array([getattr(station, attribute) for station in self.stations], dtype=float)

    def capacities(self, design: Design) -> Ints:
        """The parts that fit at each station, machines included. At least UNLIMITED if so."""
        return design.buffers + self.machines
