"""The block that closes a loop, whose level is what the loop's other blocks leave of its count.

Its losses follow from that level, and not the level from its machines, so no flow has to balance
around the loop. For a process between two barriers, the balance of the second moment says

    Σ loss × (mean distance from its barrier + its duration) = half the variance for a part.

Stoppages of the duration R that come at a mean distance x pass on the share R / (R + x). The
jitter's half variance μ becomes the steady loss μ (1/x − 1/w), in a buffer of the width w. That
grows without bound at the barrier, which holds a loop with few carriers to Little's law.

Most stops have reached the same station the other way round the loop, through the open plant.
They are new only if they lie so far away that the count runs out before the places do.

The block works from a control u = c x − (steady starved − steady blocked), which rises with the
level x and runs through all real numbers. The solver moves it until x is what the loop leaves.
"""

import math
from typing import Any

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.block.durations import STEADY, shortness
from evaluators.decomposition.flow_line.block.roots import root_in_gap
from evaluators.decomposition.flow_line.block.tables import (
    BLOCKED,
    BLOCKING_ROOM,
    COUNT,
    FLOOR,
    OWN,
    PASSED,
    PLACES,
    STARVED,
    STARVING_ROOM,
    TRANSIT,
    FlowTables,
    Side,
)
from evaluators.jit.decorators import hot_subkernel

_EMPTY, _FULL = range(2)

# The fixed point does not depend on c. It is this over the count: a loss of a fifth empties a loop,
# so a step of the control moves about as many parts by way of the level as by way of the loss.
_LOSS_OF_A_COUNT = 0.2
# A count with a larger one would leave too few digits of the control for a level of a few parts.
_LARGEST_SCALE = 300.0
# A variance and a width far below any that matter. They round the corner where nothing is random.
_LEAST_VARIANCE, _LEAST_WIDTH = 1e-7, 0.01
# Free carriers never block, so their second barrier lies this many counts away.
_OUT_OF_REACH = 100.0


@hot_subkernel
def close_loop(
    tables: FlowTables, block: Any, up: Side, down: Side, settings: Floats, inputs: Floats
) -> tuple[float, float]:
    """Fill the rows BLOCKED and STARVED. Returns the waiting parts and the next control."""
    pair, rows = tables.pair, tables.rows
    time, control = max(up.time, down.time), inputs[block.first_held + block.members]
    moving, slack = settings[TRANSIT] / time, _slack(tables, block, up, down, time)
    span = max(settings[PLACES] - moving, 0.0) * time + 2 * slack
    count = settings[COUNT] if settings[COUNT] else max(settings[STARVING_ROOM], 0.0)
    slope = _LOSS_OF_A_COUNT / min(count + 1, _LARGEST_SCALE) / time / block.flow
    count, usual = (count + 1) * time, (count + 1) * time / (block.members + 1)
    starving_room = max(settings[STARVING_ROOM] + moving, 0.0) * time
    blocking_room = max(settings[BLOCKING_ROOM] + moving, 0.0) * time * block.can_block

    barriers, weights = rows[PASSED, :2], rows[OWN, :2]
    width = span if block.can_block else span + _OUT_OF_REACH * count
    barriers[_EMPTY], barriers[_FULL], variance = 0.0, width, (up.jitter + down.jitter) / 2
    weights[_EMPTY] = (
        variance * _new_share(tables, starving_room, usual, count, 0.0) + _LEAST_VARIANCE
    )
    weights[_FULL] = (
        variance * _new_share(tables, blocking_room, usual, count, 0.0) + _LEAST_VARIANCE
    )
    constant = (weights[_EMPTY] - weights[_FULL]) / width - control / block.flow
    level = root_in_gap(constant, slope, barriers, weights, 1)
    # The loss at the nearer barrier follows more exactly from the control than from the distance.
    excess = slope * level - control / block.flow
    if level < width / 2:
        blocked = weights[_FULL] * (1 / (width - level) - 1 / width)
        starved = max(blocked + excess, 0.0)
    else:
        starved = weights[_EMPTY] * (1 / level - 1 / width)
        blocked = max(starved - excess, 0.0)

    # How the density of a truncated exponential level divides between the barriers.
    holes = max(span - level, 0.0)
    at_empty = holes * holes / (holes * holes + level * level)
    all_starved = 0.0
    for kind in range(1, len(pair.durations)):
        duration, upstream, downstream = (
            pair.durations[kind],
            pair.upstream[kind],
            pair.downstream[kind],
        )
        starving = (
            _new_share(tables, starving_room, usual, count, duration)
            * duration
            / (duration + level)
        )
        blocking = (
            _new_share(tables, blocking_room, usual, count, duration)
            * duration
            / (duration + holes)
        )
        rows[STARVED, kind] = starving * upstream * _felt(at_empty)
        rows[BLOCKED, kind] = blocking * downstream * _felt(1 - at_empty)
        # Stops that do not reach their own barrier have to be made up for at the other.
        starved += starving * downstream * (1 - _felt(1 - at_empty))
        blocked += blocking * upstream * (1 - _felt(at_empty))
        all_starved += rows[STARVED, kind]
    rows[STARVED, STEADY], rows[BLOCKED, STEADY] = starved, blocked * block.can_block

    waiting = _left_over(
        tables, block, settings, inputs, down.time / (down.time + all_starved + starved)
    )
    true_level = (waiting - moving - settings[FLOOR]) * time + slack
    return waiting, control + slope * (true_level - level) * block.flow


@hot_subkernel
def _slack(tables: FlowTables, block: Any, up: Side, down: Side, time: float) -> float:
    """How far the level can pass each barrier: where cycles are random, a machine may still be at
    work when nothing waits. For exponential times this gives Gordon and Newell's throughput."""
    pair, fit, variance = tables.pair, tables.calibration, up.jitter + down.jitter
    for kind in range(1, len(pair.durations)):
        duration = pair.durations[kind]
        stopped = pair.upstream[kind] + pair.downstream[kind]
        variance += 2 * stopped * duration * shortness(duration, 1 / block.flow)
    pooled = math.sqrt(1 + down.further_machines) + math.sqrt(1 + up.further_machines) - 2
    slack = fit.closing_slack * variance / (2 * time) * (1 + fit.closing_parallel * pooled)
    return slack + _LEAST_WIDTH * time


@hot_subkernel
def _left_over(
    tables: FlowTables, block: Any, settings: Floats, inputs: Floats, supplied: float
) -> float:
    """The count less the parts elsewhere. `supplied` is the share of time not starved here."""
    left, kinds = settings[COUNT], len(tables.pair.durations)
    for member in range(block.members):
        left -= tables.loop_weights[block.first_weight + member] * inputs[block.first_held + member]
    for at in range(block.first_receiver, block.end_port):
        port, holding = tables.ports[at], supplied
        if not block.can_block:  # A machine takes its carrier only once it has a part.
            for position in range(port.first_input, port.first_input + port.starving_rows * kinds):
                holding -= supplied * inputs[position] / port.flow / port.time
        left -= port.machines * port.lump * holding
    return float(left)


@hot_subkernel
def _felt(density: float) -> float:
    """The share of stoppages that find the level within reach of a barrier with this density."""
    return 1.0 if density > 0.5 else 4 * density * (1 - density)


@hot_subkernel
def _new_share(
    tables: FlowTables, room: float, usual: float, count: float, duration: float
) -> float:
    """`room` is by how much the open plant could overdraw the count, and `usual` a block's share
    of the count, both as times. A stop that outlasts the whole count only meets itself again."""
    fit = tables.calibration
    reach = fit.closing_reach * duration + fit.closing_places * usual
    # Places beyond the count are hardly ever used.
    usable = room / math.sqrt(1 + (room / (fit.closing_usable * count)) ** 2)
    far_enough = math.expm1(-usable / reach) ** 2
    return fit.closing_share * far_enough * count / (count + fit.closing_return * duration)
