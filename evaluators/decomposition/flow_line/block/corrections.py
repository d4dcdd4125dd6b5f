"""The two things that a decomposition into flows gets wrong, and how much to make up for them.

Parts are discrete and machines hold them, so even a buffer of no places gives some slack. And
neighbouring buffers fill and empty together, so starving and blocking come when they hurt most,
not at random as the two-machine line assumes; to it, the buffer then seems smaller.
"""

import math

from evaluators.decomposition.flow_line.block.durations import STEADY, shortness
from evaluators.decomposition.flow_line.block.tables import (
    OWN_DOWNSTREAM,
    OWN_UPSTREAM,
    FlowTables,
    Side,
)
from evaluators.jit.decorators import hot_subkernel

_OVERSHOOT = 2 * 0.5826
"""A normal random walk passes each barrier by −ζ(½)/√(2π) of its step's standard deviation."""


@hot_subkernel
def correct(
    tables: FlowTables, up: Side, down: Side, places: float, step: float, cycle: float
) -> float:
    """Fill in the pair's slack, and return the places that it should have.

    Parts move `step` at a time, and such a step takes about the time `cycle`.
    """
    pair = tables.pair
    _fill_slack(tables, up, down, step, cycle)
    kept = _share_kept(tables, up, down, places * cycle / step, cycle)
    for kind in range(len(pair.durations)):
        short = shortness(pair.durations[kind], cycle)
        pair.slack[kind] *= kept * (short + (1 - short) * kept)
    return places * kept


@hot_subkernel
def _fill_slack(tables: FlowTables, up: Side, down: Side, step: float, cycle: float) -> None:
    pair, fit, jitter = tables.pair, tables.calibration, up.jitter + down.jitter
    own_up, own_down = tables.rows[OWN_UPSTREAM], tables.rows[OWN_DOWNSTREAM]
    lead = all_passed = 0.0
    short_lead = pair.upstream[STEADY] - pair.downstream[STEADY]
    variance = jitter + 1e-30
    for kind in range(len(pair.durations)):
        stopped = pair.upstream[kind] + pair.downstream[kind]
        difference = pair.upstream[kind] - pair.downstream[kind]
        lead += difference
        variance += 2 * stopped * pair.durations[kind]
        if kind != STEADY:
            short = shortness(pair.durations[kind], cycle)
            short_lead += difference * short * fit.stopped_lead
            all_passed += stopped - own_up[kind] - own_down[kind]
    # The faster station idles. The rounding of that corner is what little the jitter gives.
    step_variance = jitter / step
    idle = math.sqrt(lead * lead + step_variance / 4)
    up_idle, down_idle = (idle - lead) / 2, (idle + lead) / 2
    further_up, further_down = up.further_machines, down.further_machines
    # Random delays add up over a station's machines as the square root of their number.
    pooled = math.sqrt(1 + further_up) + math.sqrt(1 + further_down) - 2

    pair.slack[STEADY] = (
        math.sqrt(short_lead**2 + _OVERSHOOT**2 * step_variance)
        + fit.parallel_idle * (further_up * up_idle + further_down * down_idle)
    ) * step
    # With one of several machines down, the rest go on: the loss is spread over many parts, and
    # time that the station would have lost anyway meanwhile makes up for it.
    overlap = fit.partial_outage_passed * all_passed
    up_relief = further_up * (fit.partial_outage_idle * up_idle + overlap)
    down_relief = further_down * (fit.partial_outage_idle * down_idle + overlap)
    for kind in range(1, len(pair.durations)):
        duration = pair.durations[kind]
        short = shortness(duration, cycle)
        stopped = pair.upstream[kind] + pair.downstream[kind]
        own_stopped = own_up[kind] + own_down[kind]
        slack = (
            own_stopped * (fit.own_short * short + fit.own_long * (1 - short))
            + (stopped - own_stopped) * (fit.passed_short * short + fit.passed_long * (1 - short))
            + stopped * pooled * (fit.parallel_short * short + fit.parallel_long * (1 - short))
        )
        relief = own_up[kind] * up_relief + own_down[kind] * down_relief
        relief *= (1 - short) * 2 * duration**2 / variance
        pair.slack[kind] = max(slack, 0.0) * step + relief


@hot_subkernel
def _share_kept(tables: FlowTables, up: Side, down: Side, span: float, cycle: float) -> float:
    pair, fit, jitter = tables.pair, tables.calibration, up.jitter + down.jitter
    own_up, own_down = tables.rows[OWN_UPSTREAM], tables.rows[OWN_DOWNSTREAM]
    span, starving, blocking = span + 1e-15, 0.0, 0.0
    for kind in range(len(pair.durations)):
        span += pair.slack[kind]
        starving += pair.upstream[kind] - own_up[kind]
        blocking += pair.downstream[kind] - own_down[kind]
    # What is passed on counts in units of the time that the pair would lose if it were balanced.
    balanced_loss = short_loss = jitter / (2 * span) + 1e-30
    for kind in range(1, len(pair.durations)):
        duration = pair.durations[kind]
        loss = (pair.upstream[kind] + pair.downstream[kind]) * duration / (span + 2 * duration)
        balanced_loss += loss
        short_loss += loss * shortness(duration, cycle)
    starving, blocking = max(starving, 0.0) / balanced_loss, max(blocking, 0.0) / balanced_loss
    # It fades where one side rules, because the buffer then stays at one end whatever happens.
    shrinking = (
        fit.one_side * starving / (1 + fit.one_side_fading * starving**2)
        + fit.one_side * blocking / (1 + fit.one_side_fading * blocking**2)
        + fit.both_sides
        * starving
        * blocking
        / (1 + fit.both_sides_fading * (starving**2 + blocking**2))
    )
    short = short_loss / balanced_loss
    shrinking *= 1 - short + short * (fit.all_short + fit.mixed * (1 - short))
    # A way of a split runs empty while another is full, and then that one holds the split up.
    held = up.held_by_others / balanced_loss
    shrinking += (
        (fit.split_long + (fit.split_short - fit.split_long) * short)
        * held
        / (1 + fit.split_fading * held)
    )
    return 1 / (1 + shrinking)
