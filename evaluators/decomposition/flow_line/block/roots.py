"""The real roots of f(x) = constant + slope x + Σ weight / (pole − x).

With a positive slope and positive weights, f rises from −∞ to ∞ between any two neighbouring poles
and beyond the outer ones, so each of those gaps holds one root.
"""

import math

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel

# Three or four are usual. This only ends a loop on NaN.
_MOST_STEPS = 30
_LAST_STEP = 1e-4
"""Relative to the distance from the nearest pole. The error after it is about its cube."""


@hot_subkernel
def root_in_gap(constant: float, slope: float, poles: Floats, weights: Floats, gap: int) -> float:
    """The root just below poles[gap], which must ascend; the last gap lies above all poles."""
    if len(poles) == 0:
        return -constant / slope
    if 0 < gap < len(poles):
        return _inner_root(constant, slope, poles, weights, poles[gap - 1], poles[gap])
    return _outer_root(constant, slope, poles, weights, poles[0] if gap == 0 else poles[-1])


@hot_subkernel
def _inner_root(
    constant: float, slope: float, poles: Floats, weights: Floats, low: float, high: float
) -> float:
    """Each step solves the function with only these two poles that matches f to second order."""
    x, width = (low + high) / 2, high - low
    for _ in range(_MOST_STEPS):
        behind, ahead = x - low, high - x
        value, low_weight, high_weight = constant + slope * x, slope, slope
        for index in range(len(poles)):
            nearness = 1 / (poles[index] - x)
            term = weights[index] * nearness
            value += term
            term *= nearness * nearness
            low_weight += term * (poles[index] - high)
            high_weight += term * (poles[index] - low)
        low_pull = low_weight * behind * behind / width
        high_pull = high_weight * ahead * ahead / width
        level = value + low_pull - high_pull
        linear = level * (ahead - behind) + low_pull * behind + high_pull * ahead
        product = value * behind * ahead
        radical = math.sqrt(abs(linear * linear + 4 * level * product))
        step = -2 * product / (linear + radical) if linear > 0 else (linear - radical) / (2 * level)
        x += step
        margin = 1e-15 * width
        if not low + margin < x < high - margin:
            return min(max(x, low + margin), high - margin)
        if abs(step) <= _LAST_STEP * min(x - low, high - x):
            break
    return x


@hot_subkernel
def _outer_root(
    constant: float, slope: float, poles: Floats, weights: Floats, edge: float
) -> float:
    """As `_inner_root`, with a straight line in place of the second pole."""
    side, distance = math.copysign(1.0, edge), abs(edge)
    for _ in range(_MOST_STEPS):
        level, rise, edge_weight = side * (constant + slope * edge), slope, 0.0
        for index in range(len(poles)):
            inside = abs(edge - poles[index])
            nearness = 1 / (inside + distance)
            term = weights[index] * nearness**3
            edge_weight += term * distance**3
            rise += term * inside
            level -= term * inside * (inside + 3 * distance)
        radical = math.sqrt(level * level + 4 * rise * edge_weight)
        before = distance
        if level > 0:
            distance = 2 * edge_weight / (level + radical)
        else:
            distance = (radical - level) / (2 * rise)
        if abs(distance - before) <= _LAST_STEP * distance:
            break
    return edge + side * max(distance, 1e-15 * abs(edge))
