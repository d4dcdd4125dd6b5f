"""The mean level of a solved buffer, from the mean distance of its process from a barrier."""

import math

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.block.durations import STEADY, shortness
from evaluators.decomposition.flow_line.block.tables import (
    BLOCKED,
    OWN_DOWNSTREAM,
    OWN_UPSTREAM,
    PART_OF_COUNT,
    STARVED,
    FlowTables,
    Side,
)
from evaluators.decomposition.flow_line.block.two_machines import mean_distance
from evaluators.jit.decorators import hot_subkernel


@hot_subkernel
def share_filled(
    tables: FlowTables, up: Side, down: Side, places: float, cycle: float, root: float, span: float
) -> float:
    """`root` and `span` are those of `solve_pair`."""
    pair, rows, fit = tables.pair, tables.rows, tables.calibration
    jitter, time, slack = up.jitter + down.jitter, max(up.time, down.time), pair.slack[STEADY]
    distance = mean_distance(pair, jitter, rows[BLOCKED], rows[STARVED], root, span)
    width = places * time + slack + 1e-30
    near = min(distance * (width / (span + 1e-30)) ** fit.level_span, width) + 1e-30
    far = max(width - near, 0.0) + 1e-30

    # Part of the slack lies beyond each end, and the level's exponential tail reaches past it.
    tail = max(1 / (abs(root) + 2 / width), near)
    beyond = fit.level_slack * slack
    odds = near / far * math.exp(beyond / far - beyond / (near * (tail / near) ** fit.level_tail))

    # Time that is passed on comes in bursts, which draw the level towards the middle.
    bursts, variance, short_variance = 0.0, jitter + 1e-30, jitter
    for kind in range(len(pair.durations)):
        from_upstream = pair.upstream[kind] - rows[OWN_UPSTREAM, kind]
        from_downstream = pair.downstream[kind] - rows[OWN_DOWNSTREAM, kind]
        ruling, other = (
            (from_downstream, from_upstream) if root > 0 else (from_upstream, from_downstream)
        )
        bursts += ruling * (fit.level_steady if kind == STEADY else fit.level_stopped)
        bursts += other * fit.level_opposed
        term = 2 * (pair.upstream[kind] + pair.downstream[kind]) * pair.durations[kind]
        variance += term
        short_variance += term * shortness(pair.durations[kind], cycle)
    bursts *= 1 + (fit.level_short - 1) * short_variance / variance
    odds *= 1 + max(bursts, 0.0) / time * max(far - near, 0.0) / width
    return float(1 / (1 + odds) if root > 0 else 1 - 1 / (1 + odds))


@hot_subkernel
def filled_in_loop(
    tables: FlowTables, settings: Floats, filled: float, places: float, time: float
) -> float:
    """The share filled, given that a loop's parts add up to its count.

    Taken alone, the blocks' levels have a skewed sum, as long stops pile up more parts than the
    loop has. A fixed count stands for the mode of that sum, which lies κ₃ / 2κ₂ below its mean.
    Each block takes its share of that off: the more, the larger its swings are beside the count.
    """
    pair, fit = tables.pair, tables.calibration
    second, third = 1e-30, 0.0
    for kind in range(1, len(pair.durations)):
        stopped = (pair.upstream[kind] + pair.downstream[kind]) * pair.durations[kind]
        second, third = second + stopped, third + stopped * pair.durations[kind]
    spread = filled * (1 - filled)
    swing = (
        fit.loop_stop * third / (second + 1e-3 * time * time) / time
        + fit.loop_level * spread * places
    )
    swing *= settings[PART_OF_COUNT]
    skew = spread * (1 - filled - fit.loop_holes * filled)
    return float(filled - skew * swing / (1 + swing * fit.loop_limit))
