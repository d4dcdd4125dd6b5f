"""All that the event simulator knows. Fields that hold an index are NONE where there is none."""

from typing import ClassVar, NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints, Records, record_type
from evaluators.jit.switches import Switched
from evaluators.plant.tables import Tables
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.events.timers import Timers
from evaluators.simulation.random_numbers import RandomNumbers

STARVED, BLOCKED, WORKING, DOWN = MODES = range(4)
"""What a machine does. DOWN only books time: a machine keeps its mode through a stop."""
SHARES, LEAST_FULL, PRIORITY, ROUND_ROBIN, DISASSEMBLY = range(5)
"""The members of `Routing`."""
ARRIVAL, STOP, CONVEYOR, CARRIER = range(4)
"""What a timer that is no machine's is for."""

STATION = record_type(
    "parts cycles "  # The parts here now, and the cycles finished so far.
    "first_level last_level "  # Its stretch of `time_with_parts`.
    "is_source is_unlimited in_loop "  # `in_loop`: it can be part of a cycle of blocking.
    "machines first_machine "
    "idle_machine "  # Heads a list, through `follower`, of those that lack parts.
    "any_order "  # Whether it is all the same which idle machine takes a part.
    "routing first_route end_route turn "  # `turn`: the next route of a round robin.
    "is_suspect next_suspect "  # The stack of stations at which to look for a cycle.
    "reserves places_to_reserve "  # Before service: the buffer in which a cycle needs places.
    "is_interrupted has_table crew "  # Whether its stops are events; whether rates vary.
    "batch shift first_loop ends_loop "
    "without_carrier "  # The queue of its machines that wait for one.
    "product left_in_lot "  # Of the parts that it makes, or that arrive here.
    "is_side_line "  # All its good parts end in assemblies, through other feeders than the first.
    "arrival_timer arrival_cause is_retrying has_lost",
    "arrival_rate refused_rate refused_since "  # The rates of the timer, and of arrivals lost.
    "updated part_time repair_time expected_lost",
)
# Buffer i lies in front of station i, and the further ones of assemblies follow. A source draws
# from one that never runs out.
BUFFER = record_type(
    "station sibling position parts_per_kit "  # `sibling`: the next buffer of the same station.
    "decision "  # Its index in a design.
    "room "  # The parts that could come now, into places or straight onto machines.
    "queued parts claims "  # How many parts are in it, their queue, and the queue of claims on it.
    "is_watched "  # Whether a rate depends on the parts at its station.
    "is_woken next_woken is_forced cause "  # The stack of buffers that may admit a part.
    "timer",  # Of a conveyor.
    "transit",
)
ROUTE = record_type("buffer", "share")
MACHINE = record_type(
    "station row mode follower cause "
    "holds lacks leaving "  # Parts taken in, parts still to take in, finished parts still on it.
    "parts kept kept_count "  # Queues: those that go on, and those routed to its own station.
    "spent_carriers "  # A queue of those that come free when it does.
    "product "
    "stops_down next_stop",  # `next_stop`: the one that its timer is set for.
    "since resumed "  # On its own clock: when its time was last booked, and when it resumed work.
    "work_left speed",
)
# A machine's wait for room in one buffer. Claim k of machine m is number m × `claim_width` + k.
CLAIM = record_type("machine buffer places parts", "made")
# A part, or a carrier that is in use or on its way back. `carriers` is a queue.
ITEM = record_type("product carriers loop cause", "entered due")
LOOP = record_type("first last sibling free returning timer decision", "return_time")
STOP_STATE = record_type("machine timer is_down", "")
CREW = record_type("free waiting", "")
# `period` is the one that is on, or else the next; `worked` is the shift time before it opens.
SHIFT = record_type("period", "opens worked week hours_a_week")
PERIOD = record_type("following", "length stride")
OTHER_TIMER = record_type("kind owner", "")
# See `critical_path`.
STEP = record_type("parent kind decision station", "time")
RUN = record_type(
    "output admitted exited scrapped lost deadlocks "
    "gained "  # Parts made by disassembly, less those used up in assembly.
    "timed "  # The parts that have left, and whose times `flow_time` sums.
    "woken suspects "  # The tops of the two stacks.
    "machines_started free_item free_items needs_memory "
    "exits_noted cause steps",
    "now flow_time",
)

_BEGIN_AS_NONE = {
    STATION: "idle_machine crew shift first_loop without_carrier product arrival_timer",
    BUFFER: "sibling decision parts claims timer",
    MACHINE: "parts kept spent_carriers product",
    CLAIM: "buffer parts",
    ITEM: "carriers",
    LOOP: "returning",
    STOP_STATE: "machine",
    CREW: "waiting",
    RUN: "woken suspects free_item",
}


def blank(kind: np.dtype[np.void], count: int) -> Records:
    records = np.zeros(count, kind)
    for field in _BEGIN_AS_NONE.get(kind, "").split():
        records[field] = NONE
    return records


class _Fields(NamedTuple):
    tables: Tables
    numbers: RandomNumbers
    timers: Timers
    """One for each machine, then the `other_timers`."""
    other_timers: Records
    run: Records
    """One record."""
    stations: Records
    buffers: Records
    routes: Records
    machines: Records
    claims: Records
    claim_links: Ints
    machine_links: Ints
    draws: Ints
    """By row of random numbers, the cycles started."""
    time_in_mode: Floats
    """By station and mode, flat, in the station's shift time."""
    time_with_parts: Floats
    exit_times: Floats
    """Filled while there is space."""
    search: Ints
    """Scratch for finding cycles."""
    items: Records
    item_links: Ints
    lacking: Ints
    """By machine and position of the buffer."""
    lots: Floats
    output_by_product: Ints
    loops: Records
    heirs: Ints
    """By station and loop: the route that a carrier takes from a disassembly."""
    stops: Records
    stop_links: Ints
    crews: Records
    shifts: Records
    periods: Records
    steps: Records
    """Empty unless the critical path is traced."""
    claim_width: int
    spare_items: int
    spare_steps: int
    """The most of each that one event can use."""
    closed: bool
    random_sequence: bool


class State(_Fields, Switched):
    """For every plant. Its subclasses compile to less code, which is quicker to build and run."""

    tracks_parts: ClassVar[bool] = True
    """Off, parts are only counted: each cycle takes one in and puts one out, by fixed shares, and
    arrivals are Poisson."""
    interrupts: ClassVar[bool] = True
    """Off, the end of each cycle is known at its start."""
    reserves: ClassVar[bool] = True
    """Off, blocking is after service."""
    has_shifts: ClassVar[bool] = True


class CountingState(State):
    tracks_parts = has_shifts = False


class PlainState(CountingState):
    interrupts = reserves = False
