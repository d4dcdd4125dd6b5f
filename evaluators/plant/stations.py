"""A station: its machines, how they stop, and where its parts come from and go.

Times are in the model's time unit. All is taken as valid: checking is the job of whoever reads a
model.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from evaluators.plant.shifts import Shift
from evaluators.plant.times import Distribution, Time

# A count of places or machines that no queue reaches, so that kernels need no special case for it.
UNLIMITED = 2**40


class FailureClock(StrEnum):
    """What the uptime before a stop is counted in."""

    WORKING = "working"
    ELAPSED = "elapsed"
    CYCLES = "cycles"


@dataclass(frozen=True)
class Stop:
    """One way in which a machine stops."""

    uptime: Time
    """On the clock CYCLES, a constant whole number of cycles."""
    repair: Time
    clock: FailureClock = FailureClock.WORKING
    name: str = ""
    observed: int | None = None
    """The number of stops on which these figures rest, if that is known."""


@dataclass(frozen=True)
class Machine:
    cycle_times: tuple[Time, ...]
    """One for each product, or one for all. With a rate table, the shortest mean in it."""
    stops: tuple[Stop, ...] = ()
    setup_time: Time | None = None


@dataclass(frozen=True)
class Conveyor:
    transit_time: float = 0.0
    transit_per_place: float = 0.0

    def transit(self, places: int) -> float:
        return self.transit_time + self.transit_per_place * places


class Routing(StrEnum):
    """How a finished part picks among its station's routes."""

    SHARES = "shares"
    LEAST_FULL = "least-full"
    PRIORITY = "priority"
    ROUND_ROBIN = "round-robin"
    DISASSEMBLY = "disassembly"


class Route(NamedTuple):
    station: int
    share: float


class Component(NamedTuple):
    """The parts that one feeder gives to each kit of an assembly."""

    feeder: int
    parts: int


@dataclass(frozen=True)
class Station:
    name: str
    machine: Machine
    """The station's own values: those of every machine, unless `unequal_machines` differ."""
    machines: int = 1
    """How many work in parallel. UNLIMITED is a pure delay."""
    unequal_machines: tuple[Machine, ...] = ()
    """One for each machine, or none if all are like `machine`."""
    batch: int = 1
    assembles: tuple[Component, ...] = ()
    """Each has a buffer of its own. The first gives an assembly its product and its carriers."""
    conveyors: tuple[Conveyor | None, ...] = ()
    """One for each of the station's buffers, or none."""
    routing: Routing = Routing.SHARES
    routes: tuple[Route, ...] = ()
    """To stations, this one included. With exit and scrap the shares sum to 1. Under a dispatch
    rule they stand in the order given, with equal shares; in a disassembly they count parts."""
    exit_share: float = 0.0
    scrap_share: float = 0.0
    shift: Shift | None = None
    """None: around the clock."""
    arrival_rates: tuple[float, ...] = ()
    """With 0, 1, … parts here; the last holds for all larger counts. Empty: no arrivals."""
    arrival_cv: float = 1.0
    """Of the gamma times between arrivals."""
    rate_table: tuple[tuple[float, ...], ...] = ()
    """Rectangular: rows for 1, 2, … parts here, columns for 0, 1, … parts at the one next
    station. The last row and column hold for all larger counts. Empty: the rate is fixed."""

    @property
    def kinds_of_machine(self) -> tuple[Machine, ...]:
        return self.unequal_machines or (self.machine,)

    @property
    def most_parts_on_a_machine(self) -> int:
        """Those that a cycle takes in, or those that it puts out."""
        taken_in = sum(component.parts for component in self.assembles) or 1
        put_out = sum(share for _, share in self.routes) + self.exit_share + self.scrap_share
        return self.batch * max(taken_in, round(put_out))

    @property
    def fails(self) -> bool:
        return any(machine.stops for machine in self.kinds_of_machine)

    def arrival_rate(self, parts: int) -> float:
        rates = self.arrival_rates
        return rates[min(parts, len(rates) - 1)] if rates else 0.0

    # The rest describe a station with one kind of machine, one product and at most one stop.

    @property
    def cycle_time(self) -> float:
        return self.machine.cycle_times[0].mean

    @property
    def cv(self) -> float:
        return self.machine.cycle_times[0].cv

    @property
    def distribution(self) -> Distribution:
        return self.machine.cycle_times[0].distribution

    @property
    def mtbf(self) -> float:
        return self.machine.stops[0].uptime.mean if self.machine.stops else math.inf

    @property
    def mttr(self) -> float:
        return self.machine.stops[0].repair.mean if self.machine.stops else 0.0

    @property
    def availability(self) -> float:
        return 1 / (1 + self.mttr / self.mtbf)

    @property
    def top_rate(self) -> float:
        """Parts finished per time unit if the station is never starved or blocked."""
        return self.machines * self.availability / self.cycle_time
