"""A plant, its buffers, and how a design of it is read."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.plant.stations import UNLIMITED, Conveyor, Station

Design = Ints
"""A value for each decision: the places of each buffer (perhaps UNLIMITED), the population of a
closed plant, the carriers of each loop and the size of each crew, in that order. Decisions that
change the plant itself may follow, and are not read here."""


class Buffer(NamedTuple):
    name: str
    station: int
    """Its owner, in front of which it lies."""
    feeder: int | None
    """At an assembly, the one station that fills it. None: it takes all parts that come."""
    parts_per_kit: int
    conveyor: Conveyor | None


@dataclass(frozen=True)
class CarrierLoop:
    """A part takes a carrier when work on it starts at `first`, and frees it on leaving `last`."""

    name: str
    first: int
    last: int
    return_time: float = 0.0


@dataclass(frozen=True)
class Crew:
    name: str
    stations: tuple[int, ...]
    """Whose stops wait for a free member."""


@dataclass(frozen=True)
class Product:
    name: str
    lot: float
    """Parts in a row; in a random sequence, its weight."""


@dataclass(frozen=True, eq=False)
class Plant:
    """Hashed by identity, so that a method can cache what it derives from one."""

    stations: tuple[Station, ...]
    closed: bool = False
    before_service: bool = False
    """If so, each station routes to one other at most, and only a closed ring has a loop."""
    carrier_loops: tuple[CarrierLoop, ...] = ()
    crews: tuple[Crew, ...] = ()
    products: tuple[Product, ...] = ()
    """None if there is only one."""
    random_sequence: bool = False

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

    @cached_property
    def buffers(self) -> tuple[Buffer, ...]:
        """In the order of their stations."""
        return tuple(
            buffer
            for index in range(len(self))
            if not self.is_source[index]
            for buffer in self._buffers_of(index)
        )

    def _buffers_of(self, index: int) -> list[Buffer]:
        station = self.stations[index]
        inlets: list[tuple[str, int | None, int]] = [
            (f"{self.stations[feeder].name}>{station.name}", feeder, parts)
            for feeder, parts in station.assembles
        ] or [(station.name, None, 1)]
        conveyors = station.conveyors or (None,) * len(inlets)
        return [
            Buffer(name, index, feeder, parts, conveyor)
            for (name, feeder, parts), conveyor in zip(inlets, conveyors, strict=True)
        ]

    @cached_property
    def buffer_stations(self) -> Ints:
        return np.array([buffer.station for buffer in self.buffers], dtype=np.int64)

    @cached_property
    def decision_count(self) -> int:
        """How many values of a design this plant reads."""
        return len(self.buffers) + self.closed + len(self.carrier_loops) + len(self.crews)

    def design(
        self,
        places: Iterable[int],
        population: int = 0,
        carriers: Iterable[int] = (),
        crews: Iterable[int] = (),
    ) -> Design:
        return np.array([*places, *[population] * self.closed, *carriers, *crews], dtype=np.int64)

    def places(self, design: Design) -> Ints:
        """By buffer."""
        return design[: len(self.buffers)]

    def population(self, design: Design) -> int:
        """0 in an open plant."""
        return int(design[len(self.buffers)]) if self.closed else 0

    def carrier_counts(self, design: Design) -> Ints:
        first = len(self.buffers) + self.closed
        return design[first : first + len(self.carrier_loops)]

    def crew_sizes(self, design: Design) -> Ints:
        return design[self.decision_count - len(self.crews) : self.decision_count]

    def station_places(self, design: Design) -> Ints:
        """The waiting places of all buffers of each station: 0 at a source, at most UNLIMITED."""
        places = np.bincount(self.buffer_stations, self.places(design), len(self))
        return np.minimum(places, UNLIMITED).astype(np.int64)

    def has_unlimited_buffer(self, design: Design) -> bool:
        return bool((self.places(design) >= UNLIMITED).any())

    def capacities(self, design: Design) -> Ints:
        """The parts that fit at each station, with one on each machine. Perhaps over UNLIMITED."""
        return self.station_places(design) + self.machines
