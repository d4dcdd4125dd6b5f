"""What every simulator offers: one run that can be advanced, and its running totals."""

import operator
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from evaluators.arrays import Floats

_OPERATIONS_PER_CALL = 2_000_000


class Totals(NamedTuple):
    """Since time 0. The first axis is the designs that run side by side."""

    clock: Floats
    output: Floats
    """The parts that count as throughput."""
    entered: Floats
    """The parts that came in; in a closed network, the same as `output`. With an assembly, only
    those that went by the first feeders."""
    part_time: Floats
    """By station: the integral over time of the parts there."""
    flow_time: Floats
    """The time that the `entered` parts spent in the plant."""
    controls: Floats
    """By station, two control variates: see `random_numbers.controls`."""


class Detail(NamedTuple):
    """Since time 0, for one design. Arrays are by station, and times are summed over machines."""

    finished: Floats
    processing_time: Floats
    """Repairs included."""
    repair_time: Floats
    blocked_time: Floats
    starved_time: Floats
    time_with_parts: Floats
    """The time with 0, 1, … parts, station after station; see `occupancy_offsets`."""
    expected_lost: float
    """The arrival rate, integrated over the time in which the station was full."""
    admitted: int
    scrapped: int
    inside: int
    deadlocks: int
    by_product: Floats
    """The output."""
    lost: int = 0
    """Arrivals that were simulated and found no room, beside those that are only expected."""
    gained: int = 0
    """Parts made by disassembly, less those used up in assembly."""

    def since(self, earlier: "Detail") -> "Detail":
        return Detail._make(map(operator.sub, self, earlier))


class Replication(Protocol):
    def advance(self, parts: int) -> None:
        """Run for about this many more parts."""

    def totals(self) -> Totals: ...


class DetailedReplication(Replication, Protocol):
    def detail(self) -> Detail: ...


def in_chunks(parts: int, operations_per_part: float) -> Iterator[int]:
    """Split a run into kernel calls that are short enough for Ctrl-C not to wait."""
    chunk = max(1, int(_OPERATIONS_PER_CALL / operations_per_part))
    for done in range(0, parts, chunk):
        yield min(chunk, parts - done)


def run_batches(replication: Replication, batches: int, parts: int) -> Totals:
    """Advance by equal batches, and return what each added, along a new first axis."""
    marks = [replication.totals()]
    for _ in range(batches):
        replication.advance(parts)
        marks.append(replication.totals())
    return Totals(*(np.diff(np.stack(field), axis=0) for field in zip(*marks, strict=True)))
