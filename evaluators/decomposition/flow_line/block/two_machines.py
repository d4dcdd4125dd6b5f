"""Two machines and the buffer between them, solved exactly as a flow.

A machine is a row of times for each part: first its steady time, then the time that it stands
still in exponential stoppages of each of a few mean durations R. Its steady time has a Brownian
jitter. Rows of starved and blocked time have the same layout: slowing down has the duration 0.

Counted in parts made, the lead of one machine over the other is a Lévy process between two
barriers, and what the barriers push back is the starved and the blocked time. With κ the cumulant
generating function of a machine's time for each part, each root θ of κ_up(θ) + κ_down(−θ) = 0
gives a martingale, and so one linear equation:

    exp(θ span) Σ starved / (1 − θ R) = Σ blocked / (1 + θ R),   span = places κ_up(θ) / θ + slack

The last equation says that both machines take the same time for a part, losses included.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.block.durations import STEADY
from evaluators.decomposition.flow_line.block.roots import root_in_gap
from evaluators.jit.decorators import hot_subkernel

# These keep the roots finite and apart from the poles.
_LEAST_VARIANCE = 1e-26
_LEAST_STOPPAGE = 1e-14


class Pair(NamedTuple):
    """The two machines, and room to solve them in."""

    durations: Floats
    """Ascending, from 0 at STEADY."""
    upstream: Floats
    downstream: Floats
    slack: Floats
    """Time that the buffer gives beyond its places, against stoppages of each duration or more."""
    poles: Floats
    weights: Floats
    equations: Floats


def empty_pair(durations: Floats) -> Pair:
    kinds = len(durations)
    poles = np.concatenate([-1 / durations[1:], 1 / durations[:0:-1]])
    upstream, downstream, slack = np.zeros((3, kinds))
    equations = np.zeros((2 * kinds, 2 * kinds + 1))
    return Pair(durations, upstream, downstream, slack, poles, np.zeros_like(poles), equations)


@hot_subkernel
def solve_pair(
    pair: Pair,
    up_jitter: float,
    down_jitter: float,
    places: float,
    blocked: Floats,
    starved: Floats,
) -> tuple[float, float]:
    """Fill the rows of blocked and of starved times.

    Returns the main root, the one nearest 0, and its span. It is positive if the buffer fills.
    """
    durations, upstream, downstream = pair.durations, pair.upstream, pair.downstream
    slack, poles, weights, equations = pair.slack, pair.poles, pair.weights, pair.equations
    kinds = len(durations)
    balance, known = 2 * kinds - 1, 2 * kinds
    equations[balance, known] = 0.0
    for kind in range(kinds):
        equations[balance, kind], equations[balance, kinds + kind] = 1.0, -1.0
        equations[balance, known] += downstream[kind] - upstream[kind]
        if kind != STEADY:
            weights[kind - 1] = (downstream[kind] + _LEAST_STOPPAGE) / durations[kind]
            weights[-kind] = (upstream[kind] + _LEAST_STOPPAGE) / durations[kind]
    diffusion = (up_jitter + down_jitter) / 2 + _LEAST_VARIANCE

    main_root = main_span = 0.0
    for gap in range(balance):
        root = root_in_gap(upstream[STEADY] - downstream[STEADY], diffusion, poles, weights, gap)
        # Each equation is scaled from the barrier at which its exponential is largest.
        size, fills = abs(root), root > 0
        near, far = (0, kinds) if fills else (kinds, 0)
        near_cause, far_cause = (downstream, upstream) if fills else (upstream, downstream)
        steady, jitter = near_cause[STEADY], down_jitter if fills else up_jitter
        # The jitter's term is in a form that stays positive, as the times of real parts do.
        span = slack[STEADY] + places * steady * steady / (steady + size * jitter / 2 + 1e-300)
        for kind in range(1, kinds):
            span += (slack[kind] + places * near_cause[kind]) / (1 + size * durations[kind])
        decay = math.exp(-size * span)

        if gap != kinds - 1:
            equations[gap, known] = 0.0
            for kind in range(kinds):
                equations[gap, far + kind] = 1 / (1 - size * durations[kind])
                equations[gap, near + kind] = -decay / (1 + size * durations[kind])
            continue
        # Less the balance and divided by the root, this equation holds at a root of 0 too.
        main_root, main_span = root, span
        reach = -math.expm1(-size * span) / size if size > 0 else span
        equations[gap, known] = decay * diffusion
        for kind in range(kinds):
            toward = durations[kind] / (1 - size * durations[kind])
            away = decay * durations[kind] / (1 + size * durations[kind])
            equations[gap, far + kind], equations[gap, near + kind] = reach + toward, away
            equations[gap, known] += (far_cause[kind] + _LEAST_STOPPAGE) * toward * decay
            equations[gap, known] += (near_cause[kind] + _LEAST_STOPPAGE) * away

    _eliminate(equations)
    for kind in range(kinds):
        blocked[kind] = max(equations[kind, known], 0.0)
        starved[kind] = max(equations[kinds + kind, known], 0.0)
    return main_root, main_span


@hot_subkernel
def mean_distance(
    pair: Pair, jitter: float, blocked: Floats, starved: Floats, root: float, span: float
) -> float:
    """The mean time between the solved process and the barrier that it drifts to.

    This is the balance of its second moment, or of its third where there is no drift.
    """
    kinds = len(pair.durations)
    near, far, side = (blocked, starved, 1.0) if root > 0 else (starved, blocked, -1.0)
    spread, drift, pushed, pushed_moment = jitter / 2, 0.0, 0.0, 0.0
    for kind in range(kinds):
        duration, near_loss, far_loss = pair.durations[kind], near[kind], far[kind]
        excess = side * (pair.downstream[kind] - pair.upstream[kind])
        spread += (pair.upstream[kind] + pair.downstream[kind]) * duration
        drift += excess
        pushed += far_loss * (span + duration) + near_loss * duration
        pushed_moment += far_loss * span * (span / 2 + duration)
        pushed_moment += (far_loss - near_loss + excess) * duration * duration
    if abs(root) * (span + pair.durations[-1]) > 1e-4 and drift > 1e-12:
        return max((spread - pushed) / drift, 0.0)
    return max(pushed_moment / spread, 0.0) if spread > 0 else span / 2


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
