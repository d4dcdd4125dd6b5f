"""What a method is told (`Settings`) and what it answers (`Evaluation`)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED

DEFAULT_SEED = 1
DEFAULT_PRECISION = 0.0025
_LONGEST_QUEUE = 20_000


@dataclass(frozen=True)
class Settings:
    seed: tuple[int, ...] = (DEFAULT_SEED,)
    """Entropy for `numpy.random.SeedSequence`. Different tuples give independent numbers."""
    precision: float = DEFAULT_PRECISION
    """Half-width of simulation's 95 % interval, as a share of the throughput."""
    detail: bool = True
    """False lets a method leave out what is costly and a search does not need: occupancy."""
    effort: float = 1.0
    """Scales the work after which a simulation gives up on its precision."""
    tolerated_precision: float = 0.0
    """If it gives up with an interval no wider than this, it still counts as converged."""
    progress: Callable[[float], None] | None = None
    """Told the share of the work that is done, by methods that take long."""


class StationResult(NamedTuple):
    name: str
    buffer: int | None
    """None at a source and where unlimited."""
    throughput: float
    """The rate at which it finishes parts, whatever becomes of them."""
    mean_parts: float | None
    occupancy: list[float] | None
    busy: float | None
    down: float | None
    blocked: float | None
    starved: float | None


@dataclass(frozen=True)
class Evaluation:
    method: str
    throughput: float
    wip: float | None
    lead_time: float | None
    stations: tuple[StationResult, ...]
    interval: tuple[float, float] | None = None
    converged: bool = True
    """False for a simulation that gave up before it had settled and was as tight as asked."""
    warnings: tuple[str, ...] = ()
    deadlock_rate: float | None = None
    """Cycles of parts that block each other, per time unit. None if the method cannot tell."""
    throughput_by_product: Mapping[str, float] | None = None
    """None if the plant names no products."""
    wip_interval: tuple[float, float] | None = None
    """At 95 %, as is the next. Only simulation has them."""
    lead_time_interval: tuple[float, float] | None = None
    extras: Mapping[str, Any] = field(default_factory=dict)
    """Further JSON keys, such as the joint distributions of `tandem`."""

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `bufopt evaluate`."""
        return {
            "format": 1,
            "method": self.method,
            "throughput": self.throughput,
            "interval": None if self.interval is None else list(self.interval),
            "wip": self.wip,
            "wip_interval": self.wip_interval and list(self.wip_interval),
            "lead_time": self.lead_time,
            "lead_time_interval": self.lead_time_interval and list(self.lead_time_interval),
            "converged": self.converged,
            "warnings": list(self.warnings),
            "jam_rate": self.deadlock_rate,
            "throughput_by_product": self.throughput_by_product and {**self.throughput_by_product},
            "stations": [station._asdict() for station in self.stations],
            **self.extras,
        }


def occupancy_offsets(plant: Plant, design: Design) -> Ints:
    """Where each station begins in one array of all occupancies. An unlimited buffer's last
    entry also counts all longer queues."""
    places = plant.station_places(design)
    machines = np.where(plant.machines < UNLIMITED, plant.machines, 0)
    on_machines = machines * [station.most_parts_on_a_machine for station in plant.stations]
    capacities = np.where(machines > 0, places + on_machines, UNLIMITED)
    longest = plant.population(design) if plant.closed else on_machines + _LONGEST_QUEUE
    entries = np.where(capacities < UNLIMITED, capacities, longest) + 1
    return np.cumsum([0, *entries], dtype=np.int64)


def assemble(
    method: str,
    plant: Plant,
    design: Design,
    flows: Floats,
    *,
    mean_parts: Floats | None = None,
    occupancy: Sequence[Floats | None] | None = None,
    blocked: Floats | None = None,
    busy: Floats | None = None,
    down: Floats | None = None,
    deadlock_rate: float | None = None,
    warnings: Sequence[str] = (),
    extras: Mapping[str, Any] | None = None,
) -> Evaluation:
    """Build an evaluation from each station's finishing rate (`flows`) and what else is known.

    `busy` and `down` follow from the flows unless given; a rate table needs `busy` given.
    Starved is the rest of the time, and unknown where `blocked` is.
    """
    if busy is None:
        busy = flows * plant.column("cycle_time") / plant.machines
    if down is None:
        down = busy * plant.column("mttr") / plant.column("mtbf")
    starved = None
    if blocked is not None:
        idle = np.maximum(1 - busy - down, 0.0)
        never_starved = plant.is_source.copy()
        never_starved[[loop.first for loop in plant.carrier_loops]] = False
        blocked = np.where(never_starved, idle, np.clip(blocked, 0.0, idle))
        starved = idle - blocked

    if plant.closed:
        throughput = entering = float(flows[0])
        wip: float | None = float(plant.population(design))
    else:
        throughput = float(flows @ plant.column("exit_share"))
        entering = throughput + float(flows @ plant.column("scrap_share"))
        wip = None if mean_parts is None else float(mean_parts.sum())

    def listed(values: Floats | None) -> list[Any]:
        return [None] * len(plant) if values is None else list(values.tolist())

    stations = map(
        StationResult,
        (station.name for station in plant.stations),
        (
            None if source or places >= UNLIMITED else places
            for source, places in zip(
                plant.is_source, plant.station_places(design).tolist(), strict=True
            )
        ),
        flows.tolist(),
        listed(mean_parts),
        (None if each is None else each.tolist() for each in occupancy or listed(None)),
        listed(busy),
        listed(down),
        listed(blocked),
        listed(starved),
    )
    return Evaluation(
        method=method,
        throughput=throughput,
        wip=wip,
        lead_time=None if wip is None or entering <= 0 else wip / entering,
        stations=tuple(stations),
        warnings=tuple(warnings),
        deadlock_rate=deadlock_rate,
        extras=extras or {},
    )
