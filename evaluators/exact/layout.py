"""What a state of the Markov chain is: a vector of small counts, its fields, packed into words.

Machines that cannot be told apart form a pool, and a state only counts how many of them are free,
in each Erlang phase, under repair or blocked. Unequal machines are pools of one. So are machines
with a state of their own: an elapsed stop, or several parts to let go.

A queue is a run of fields with the oldest entry first. An entry is a number + 1, and 0 is empty.
The records below describe the plant. What changes, such as `parts` or `free`, they give as the
number of its field.
"""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints, Records, record_type
from evaluators.jit.decorators import hot_subkernel

NONE = -1
BY_SHARES, LEAST_FULL, PRIORITY, ROUND_ROBIN, DISASSEMBLY = range(5)
_WORD_BITS = 63

# `reserves` is the buffer in which a machine needs a place before service, or NONE. `loaded` is the
# queue of the pools whose machines hold a kit and wait for carriers; it has no fields if the
# station takes none. `turn` is the next way of a round robin.
STATION = record_type(
    "first_pool end_pool first_buffer end_buffer first_route end_route routing batch machines "
    "taken_in put_out most_parts reserves next_station crew first_rate rate_rows rate_columns "
    "first_arrival_rate arrival_rates "
    "parts turn loaded end_loaded",
    "",
)
# `held` begins a field for each buffer of the station: the parts that free machines have collected.
# `working` begins a field for each phase. `offered` counts the parts that wait in some buffer's
# `blocked`. `behind` counts those still to come after them: in a disassembly, for each route.
POOL = record_type(
    "station machines phases first_stop first_elapsed end_stop free held working offered behind",
    "phase_rate",
)
# `down` begins a field for each phase, or is one field for an elapsed stop.
STOP = record_type("down", "failure_rate repair_rate")
# `blocked` is the queue of the pools that wait for a place. `kit` is what one cycle takes.
BUFFER = record_type("station places kit waiting reserved blocked end_blocked", "")
# `buffer` is NONE where parts leave the plant, or stay on their machine.
ROUTE = record_type("buffer stays", "share")
# `queue` holds the `down` fields of the stops that wait for a member.
CREW = record_type("size at_work queue end_queue", "")


class Carriers(NamedTuple):
    """The last axis is the loops."""

    free: Ints
    """The field that counts each loop's free carriers."""
    taken: Ints
    """By station, for each cycle."""
    freed_by_part: Ints
    """By route."""
    freed_by_cycle: Ints
    """By station, when the last part of a disassembly has left."""


class Packing(NamedTuple):
    """By field."""

    word: Ints
    shift: Ints
    mask: Ints


class Layout(NamedTuple):
    stations: Records
    pools: Records
    stops: Records
    buffers: Records
    routes: Records
    crews: Records
    carriers: Carriers
    rates: Floats
    """The entries of all rate tables and lists of arrival rates."""
    packing: Packing
    can_close_cycles: bool
    """Whether parts can block each other in a cycle."""


def packing_for(largest_values: list[int]) -> Packing:
    places, word, shift = [], 0, 0
    for bits in (value.bit_length() for value in largest_values):
        if shift + bits > _WORD_BITS:
            word, shift = word + 1, 0
        places.append((word, shift, (1 << bits) - 1))
        shift += bits
    return Packing(*np.array(places, dtype=np.int64).T.copy())


@hot_subkernel
def unpack(packing: Packing, words: Ints, state: Ints) -> None:
    for field in range(len(state)):
        state[field] = (words[packing.word[field]] >> packing.shift[field]) & packing.mask[field]


@hot_subkernel
def join_queue(state: Ints, first: int, entry: int) -> None:
    while state[first]:
        first += 1
    state[first] = entry + 1


@hot_subkernel
def leave_queue(state: Ints, field: int, end: int) -> int:
    """Remove the entry in this field, and return it."""
    entry = int(state[field]) - 1
    for later in range(field + 1, end):
        state[later - 1] = state[later]
    state[end - 1] = 0
    return entry


@hot_subkernel
def is_up(layout: Layout, state: Ints, pool: int) -> bool:
    """Whether none of a machine's elapsed stops is down."""
    down = 0
    for stop in range(layout.pools[pool].first_elapsed, layout.pools[pool].end_stop):
        down += state[layout.stops[stop].down]
    return down == 0


@hot_subkernel
def phase_rate(layout: Layout, state: Ints, pool: int) -> float:
    station = layout.stations[layout.pools[pool].station]
    if station.rate_rows == 0:
        return float(layout.pools[pool].phase_rate)
    row = min(state[station.parts], station.rate_rows) - 1
    column = min(state[layout.stations[station.next_station].parts], station.rate_columns - 1)
    return float(layout.rates[station.first_rate + row * station.rate_columns + column])
