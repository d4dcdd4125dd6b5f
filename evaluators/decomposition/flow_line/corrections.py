"""The two things that a decomposition into flows gets wrong, and how much to make up for them.

Parts are discrete and machines hold them, so even a buffer of no places gives some slack. And
neighbouring buffers fill and empty together, so starving and blocking come when they hurt most,
not at random as the two-machine line assumes; to it, the buffer then seems smaller.
"""

import math
from typing import NamedTuple

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.stoppages import SHORTEST
from evaluators.decomposition.flow_line.two_machines import STEADY, Pair
from evaluators.jit.decorators import hot_subkernel

_OVERSHOOT = 2 * 0.5826
"""A normal random walk passes each barrier by −ζ(½)/√(2π) of its step's standard deviation."""


class Calibration(NamedTuple):
    """Fitted to simulation by `python -m benchmarks.flow_line_tuning`."""

    # Slack for each unit of time stopped: by the two stations, or by others and passed on.
    own_short: float = 0.42
    own_long: float = 0.52
    passed_short: float = 0.7
    passed_long: float = 1.1
    # The share of short stoppages that counts when one machine's lead becomes slack.
    stopped_lead: float = 0.49
    # Slack for each further machine of a station.
    parallel_idle: float = 0.32
    parallel_short: float = 1.17
    parallel_long: float = 6.98
    partial_outage_idle: float = 0.4
    partial_outage_passed: float = 2.7
    # Shrinking of a buffer with trouble passed on from one side, and from both.
    one_side: float = 0.04
    one_side_fading: float = 0.13
    both_sides: float = 0.37
    both_sides_fading: float = 0.18
    # Factors on that where stoppages are all short, and where short and long ones mix.
    all_short: float = 0.72
    mixed: float = 1.4


class Neighbours(NamedTuple):
    """The stations before and after a buffer, without what others pass on to them."""

    upstream: Floats
    downstream: Floats
    further_up_machines: float
    further_down_machines: float
    reached: float
    """The share of the line's parts that pass through the buffer."""


@hot_subkernel
def correct(pair: Pair, own: Neighbours, jitter: float, places: float, fit: Calibration) -> float:
    """Fill in the pair's slack, and return the places that it should have."""
    _fill_slack(pair, own, jitter, fit)
    kept = _share_kept(pair, own, jitter, places, fit)
    for kind in range(len(pair.durations)):
        short = _shortness(pair.durations[kind], own.reached)
        pair.slack[kind] *= kept * (short + (1 - short) * kept)
    return places * kept


@hot_subkernel
def _shortness(duration: float, reached: float) -> float:
    """1 for stoppages that are part of a cycle, falling to 0 for those that last many cycles."""
    return min((1 + SHORTEST**2) / (1 + (duration * reached) ** 2), 1.0)


@hot_subkernel
def _fill_slack(pair: Pair, own: Neighbours, jitter: float, fit: Calibration) -> None:
    lead = all_passed = 0.0
    short_lead = pair.upstream[STEADY] - pair.downstream[STEADY]
    variance = jitter + 1e-30
    for kind in range(len(pair.durations)):
        stopped = pair.upstream[kind] + pair.downstream[kind]
        difference = pair.upstream[kind] - pair.downstream[kind]
        lead += difference
        variance += 2 * stopped * pair.durations[kind]
        if kind != STEADY:
            short = _shortness(pair.durations[kind], own.reached)
            short_lead += difference * short * fit.stopped_lead
            all_passed += stopped - own.upstream[kind] - own.downstream[kind]
    # The faster station idles. The rounding of that corner is what little the jitter gives.
    step_variance = jitter * own.reached
    idle = math.sqrt(lead * lead + step_variance / 4)
    up_idle, down_idle = (idle - lead) / 2, (idle + lead) / 2
    further_up, further_down = own.further_up_machines, own.further_down_machines
    # Random delays add up over a station's machines as the square root of their number.
    pooled = math.sqrt(1 + further_up) + math.sqrt(1 + further_down) - 2

    pair.slack[STEADY] = (
        math.sqrt(short_lead**2 + _OVERSHOOT**2 * step_variance)
        + fit.parallel_idle * (further_up * up_idle + further_down * down_idle)
    ) / own.reached
    # With one of several machines down, the rest go on: the loss is spread over many parts, and
    # time that the station would have lost anyway meanwhile makes up for it.
    overlap = fit.partial_outage_passed * all_passed
    up_relief = further_up * (fit.partial_outage_idle * up_idle + overlap)
    down_relief = further_down * (fit.partial_outage_idle * down_idle + overlap)
    for kind in range(1, len(pair.durations)):
        duration = pair.durations[kind]
        short = _shortness(duration, own.reached)
        stopped = pair.upstream[kind] + pair.downstream[kind]
        own_stopped = own.upstream[kind] + own.downstream[kind]
        slack = (
            own_stopped * (fit.own_short * short + fit.own_long * (1 - short))
            + (stopped - own_stopped) * (fit.passed_short * short + fit.passed_long * (1 - short))
            + stopped * pooled * (fit.parallel_short * short + fit.parallel_long * (1 - short))
        )
        relief = own.upstream[kind] * up_relief + own.downstream[kind] * down_relief
        relief *= (1 - short) * 2 * duration**2 / variance
        pair.slack[kind] = max(slack, 0.0) / own.reached + relief


@hot_subkernel
def _share_kept(
    pair: Pair, own: Neighbours, jitter: float, places: float, fit: Calibration
) -> float:
    span, starving, blocking = places + 1e-15, 0.0, 0.0
    for kind in range(len(pair.durations)):
        span += pair.slack[kind]
        starving += pair.upstream[kind] - own.upstream[kind]
        blocking += pair.downstream[kind] - own.downstream[kind]
    # What is passed on counts in units of the time that the pair would lose if it were balanced.
    balanced_loss = short_loss = jitter / (2 * span) + 1e-30
    for kind in range(1, len(pair.durations)):
        duration = pair.durations[kind]
        loss = (pair.upstream[kind] + pair.downstream[kind]) * duration / (span + 2 * duration)
        balanced_loss += loss
        short_loss += loss * _shortness(duration, own.reached)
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
    return 1 / (1 + shrinking * (1 - short + short * (fit.all_short + fit.mixed * (1 - short))))
