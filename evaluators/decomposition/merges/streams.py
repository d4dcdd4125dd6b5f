"""The search for the streams λ* that a merge and its feeders agree on.

Near full load, plain iteration hardly moves the streams' total, and Anderson's method loses its
way. So the total is found as the root of one equation, within a shrinking bracket, and for each
trial total Anderson's method finds the shares.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.decomposition.solver import anderson
from evaluators.jit.decorators import hot_subkernel

# Bisection alone would end within 60, so only a search that cycles gets this far.
MOST_ITERATIONS = 1000

# A search compares designs that differ by a millionth; rounding leaves about 1e-14.
_TOLERANCE = 1e-11
# The shares move in few directions, and older steps only make the fit ill-conditioned.
_HISTORY = 5
# They converge from one side within ten. This only ends a loop on NaN.
_MOST_NEWTON_STEPS = 50
# The shares are good enough once they move this much less than the total.
_SHARES_FIRST = 0.01
_LOW, _HIGH, _LAST_TOTAL, _LAST_EXCESS, _LAST_MOVE, _MOVE_BEFORE = range(6)


class StreamSearch(NamedTuple):
    past: anderson.History
    """Its `point` holds log λ* to try, and its `image` takes the log λ* that result."""
    bracket: Floats
    """The state of the search for the logarithm of the total."""


def stream_search(fastest: Floats) -> StreamSearch:
    """`fastest` are the streams of feeders that are never starved."""
    # The bracket is wider than it need be, because the root may lie just at that limit.
    bracket = np.array([-np.inf, math.log(fastest.sum()) + 1, np.nan, np.nan, np.inf, np.inf])
    return StreamSearch(anderson.history(len(fastest), _HISTORY), bracket)


@hot_subkernel
def has_settled(search: StreamSearch) -> bool:
    """Compare the image with the point. If they differ, move the point to the next trial."""
    past = search.past
    total = _log_total(past.point)
    excess = _log_total(past.image) - total
    _give_total(past.image, total, past.image)
    unsettled = anderson.largest_residual(past)
    if unsettled < _TOLERANCE and abs(excess) < _TOLERANCE:
        return True
    if unsettled > _SHARES_FIRST * max(abs(excess), _TOLERANCE):
        anderson.advance(past)
        _give_total(past.point, total, past.point)
    else:
        _give_total(past.image, total + _move_of_total(search.bracket, total, excess), past.point)
        anderson.forget(past)
    return False


@hot_subkernel
def _move_of_total(bracket: Floats, total: float, excess: float) -> float:
    """The secant's move while that shrinks and stays in the bracket, or else a bisection's."""
    bracket[_LOW if excess > 0 else _HIGH] = total
    move = excess * (total - bracket[_LAST_TOTAL]) / (bracket[_LAST_EXCESS] - excess)
    if math.isnan(bracket[_LAST_TOTAL]) or bracket[_LOW] == -math.inf:
        move = excess
    elif not (bracket[_LOW] < total + move < bracket[_HIGH] and abs(move) < bracket[_MOVE_BEFORE]):
        move = (bracket[_LOW] + bracket[_HIGH]) / 2 - total
    bracket[_LAST_TOTAL], bracket[_LAST_EXCESS] = total, excess
    bracket[_MOVE_BEFORE], bracket[_LAST_MOVE] = bracket[_LAST_MOVE] / 2, abs(move)
    return float(move)


@hot_subkernel
def _log_total(logarithms: Floats) -> float:
    total = 0.0
    for logarithm in logarithms:
        total += math.exp(logarithm)
    return math.log(total)


@hot_subkernel
def _give_total(log_streams: Floats, log_total: float, result: Floats) -> None:
    """Add the same time to each 1/λ*, as a longer wait at the merge takes the same from each."""
    target, shortest = math.exp(log_total), math.inf
    for at in range(len(result)):
        result[at] = math.exp(-log_streams[at])
        shortest = min(shortest, result[at])
    new_shortest = 1 / target
    for _ in range(_MOST_NEWTON_STEPS):  # On 1 / total, which is concave: they never overshoot.
        total, slope = 0.0, 0.0
        for time in result:
            stream = 1 / (time - shortest + new_shortest)
            total += stream
            slope += stream * stream
        step = total * (total / target - 1) / slope
        new_shortest += step
        if step < _TOLERANCE * new_shortest:
            break
    for at in range(len(result)):
        result[at] = -math.log(result[at] - shortest + new_shortest)
