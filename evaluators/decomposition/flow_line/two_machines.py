"""Two machines and the buffer between them, solved exactly as a flow.

A machine is a row of numbers for each part: its steady time, the variance of a Brownian jitter on
that time, and the time it stands still in exponential stoppages of each of a few mean durations.

Counted in parts made and not in time, the lead of one machine over the other is a Lévy process
between two barriers, and what the barriers push back is the starved and the blocked time. With
κ(θ) the cumulant generating function of a machine's time for each part, each root θ of
κ_up(θ) + κ_down(−θ) = 0 gives a martingale, and so one linear equation:

    exp(θ K) Σ starved_k / (1 − θ R_k) = Σ blocked_k / (1 + θ R_k)

R_k is a duration, 0 for mere slowing down, and θ K = places κ_up(θ) + θ slack.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.compiled import hot_subkernel
from evaluators.decomposition.flow_line.roots import root_in_gap

# Positions in a machine's row. Rows of starved and blocked times have the same layout.
VARIANCE, STEADY, STOPPAGES = 0, 1, 2

# These keep the roots finite and apart from the poles.
_LEAST_VARIANCE = 1e-26
_LEAST_STOPPAGE = 1e-13


class Scratch(NamedTuple):
    poles: Floats
    weights: Floats
    equations: Floats


def scratch(durations: int) -> Scratch:
    poles = 2 * durations
    return Scratch(np.zeros(poles), np.zeros(poles), np.zeros((poles + 2, poles + 3)))


@hot_subkernel
def mean_time(row: Floats) -> float:
    total = 0.0
    for index in range(STEADY, len(row)):
        total += row[index]
    return total


@hot_subkernel
def solve_pair(
    upstream: Floats,
    downstream: Floats,
    durations: Floats,
    places: float,
    slack: float,
    starved: Floats,
    blocked: Floats,
    work: Scratch,
) -> tuple[float, float]:
    """Fill in the times lost for each part. `durations` ascend, and begin with 0 at STEADY.

    Returns the mean places taken and free, with the time `slack` counted as places.
    """
    poles, weights, equations = work
    modes = len(poles) // 2
    for mode in range(modes):
        rate = 1 / durations[STOPPAGES + mode]
        below, above = mode, 2 * modes - 1 - mode
        poles[below], poles[above] = -rate, rate
        weights[below] = (downstream[STOPPAGES + mode] + _LEAST_STOPPAGE) * rate
        weights[above] = (upstream[STOPPAGES + mode] + _LEAST_STOPPAGE) * rate
    steady_gap = upstream[STEADY] - downstream[STEADY]
    diffusion = (upstream[VARIANCE] + downstream[VARIANCE]) / 2 + _LEAST_VARIANCE
    up_time, down_time = mean_time(upstream), mean_time(downstream)

    kinds = modes + 1
    main_root = main_span = 0.0
    for gap in range(2 * modes + 1):
        root = root_in_gap(steady_gap, diffusion, poles, weights, gap)
        span = slack + places * _time_of_place(
            downstream if root > 0 else upstream, durations, root
        )
        span = max(span, 0.0)
        decay = math.exp(-abs(root) * span)
        rare, common = (0, kinds) if root > 0 else (kinds, 0)
        size = abs(root)
        if gap == modes:
            main_root, main_span = root, span
            # Less the balance of mean times, and over the root, so that it holds at a root of 0.
            reach = -math.expm1(-size * span) / size if size > 0 else span
            spread = diffusion
            rare_cause, common_cause = (
                (upstream, downstream) if root > 0 else (downstream, upstream)
            )
            for kind in range(kinds):
                duration = durations[STEADY + kind]
                toward, away = duration / (1 - size * duration), duration / (1 + size * duration)
                equations[gap, rare + kind] = reach + toward
                equations[gap, common + kind] = decay * away
                spread += (rare_cause[STEADY + kind] + _LEAST_STOPPAGE) * toward
                spread += (common_cause[STEADY + kind] + _LEAST_STOPPAGE) * away
            equations[gap, 2 * kinds] = decay * spread
        else:
            for kind in range(kinds):
                duration = durations[STEADY + kind]
                equations[gap, rare + kind] = 1 / (1 - size * duration)
                equations[gap, common + kind] = -decay / (1 + size * duration)
            equations[gap, 2 * kinds] = 0.0
    balance = 2 * kinds - 1
    for kind in range(kinds):
        equations[balance, kind], equations[balance, kinds + kind] = 1.0, -1.0
    equations[balance, 2 * kinds] = up_time - down_time

    _eliminate(equations)
    for kind in range(kinds):
        starved[STEADY + kind] = max(equations[kind, 2 * kinds], 0.0)
        blocked[STEADY + kind] = max(equations[kinds + kind, 2 * kinds], 0.0)

    pace = max(up_time, down_time)
    room = max(places + slack / pace, 0.0)
    if main_root > 0:
        free = _mean_distance(
            upstream, downstream, starved, blocked, durations, diffusion, main_root, main_span
        )
        free = min(free / pace, room)
        return room - free, free
    taken = _mean_distance(
        downstream, upstream, blocked, starved, durations, diffusion, -main_root, main_span
    )
    taken = min(taken / pace, room)
    return taken, room - taken


@hot_subkernel
def _time_of_place(machine: Floats, durations: Floats, root: float) -> float:
    """−κ(−|θ|) / |θ|, with the jitter's term in a form that stays positive."""
    size, steady = abs(root), machine[STEADY]
    time = steady * steady / (steady + size * machine[VARIANCE] / 2 + 1e-300)
    for index in range(STOPPAGES, len(machine)):
        time += machine[index] / (1 + size * durations[index])
    return float(time)


@hot_subkernel
def _eliminate(equations: Floats) -> None:
    """Gaussian elimination, which leaves the solution in the last column."""
    size = len(equations)
    for row in range(size):
        largest = 0.0
        for column in range(size):
            largest = max(largest, abs(equations[row, column]))
        scale = 1 / (largest + 1e-300)
        for column in range(size + 1):
            equations[row, column] *= scale
    for pivot in range(size):
        best = pivot
        for row in range(pivot + 1, size):
            if abs(equations[row, pivot]) > abs(equations[best, pivot]):
                best = row
        scale = 1 / equations[best, pivot] if equations[best, pivot] != 0 else 0.0
        for column in range(pivot, size + 1):
            chosen = equations[best, column] * scale
            equations[best, column] = equations[pivot, column]
            equations[pivot, column] = chosen
        for row in range(pivot + 1, size):
            multiple = equations[row, pivot]
            for column in range(pivot + 1, size + 1):
                equations[row, column] -= multiple * equations[pivot, column]
    for pivot in range(size - 1, 0, -1):
        for row in range(pivot):
            equations[row, size] -= equations[row, pivot] * equations[pivot, size]


@hot_subkernel
def _mean_distance(
    faster: Floats,
    slower: Floats,
    rare_loss: Floats,
    common_loss: Floats,
    durations: Floats,
    diffusion: float,
    root: float,
    span: float,
) -> float:
    """The mean time between the process and the barrier that it drifts to.

    Its moment generating function is a ratio whose two sides vanish at the main root. That root is
    divided out of both before they are differentiated at 0, so a root of 0 is no special case.
    """
    exponent = root * span
    decay = math.exp(-exponent)
    # The weight and first moment of a density exp(−root x) on the span.
    if exponent < 1e-4:
        weight, moment = span * (1 - exponent / 2), span * span * (0.5 - exponent / 3)
    else:
        weight = -math.expm1(-exponent) / root
        moment = (weight - span * decay) / root
    spread, skew, total, first = diffusion, 0.0, 0.0, 0.0
    rare_total = rare_first = 0.0
    for index in range(STEADY, len(durations)):
        duration = durations[index]
        toward, away = duration / (1 - root * duration), duration / (1 + root * duration)
        spread += faster[index] * toward + slower[index] * away
        skew += (faster[index] * toward - slower[index] * away) * duration
        common = common_loss[index]
        total += common * away + common * (1 - root * away) * weight
        first += common * (1 - root * away) * moment - common * away * duration
        rare_total += rare_loss[index] * toward
        rare_first += rare_loss[index] * toward * (span + duration)
    return max((first + rare_first) / (total + rare_total + 1e-300) - skew / spread, 0.0)
