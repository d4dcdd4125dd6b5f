"""The steady state of a Markov chain whose moves stay within a level or reach the next one.

With states numbered level by level the generator is a band. It is reduced from the top level
down, in Grassmann, Taksar and Heyman's way, which never subtracts and so suits any rates.
"""

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel

# Its cube is still a float, so the next weight cannot overflow.
_RESCALE_ABOVE = 1e100


@hot_subkernel
def solve_by_levels(band: Floats, reach: int, probabilities: Floats) -> None:
    """Fill `probabilities`, and spoil `band`. Every state in use must lead to state 0.

    The rate from one state to another is `band[rate_index(origin, target, reach)]`.
    """
    for state in range(len(probabilities) - 1, 0, -1):
        _remove_state(band, reach, state)

    probabilities[0] = 1.0
    first_nonzero = 0
    for state in range(1, len(probabilities)):
        weight = 0.0
        for origin in range(max(state - reach, 0), state):
            weight += probabilities[origin] * band[rate_index(origin, state, reach)]
        probabilities[state] = weight
        if weight > _RESCALE_ABOVE:
            for earlier in range(first_nonzero, state + 1):
                probabilities[earlier] /= weight
            while probabilities[first_nonzero] == 0:
                first_nonzero += 1
    total = 0.0
    for probability in probabilities:
        total += probability
    for state in range(len(probabilities)):
        probabilities[state] /= total


@hot_subkernel
def rate_index(origin: int, target: int, reach: int) -> int:
    """A chain of n states, whose moves span at most `reach`, takes n (2 reach + 1) numbers."""
    return 2 * reach * origin + reach + target


@hot_subkernel
def _remove_state(band: Floats, reach: int, state: int) -> None:
    """Send the moves into the highest state on to where it leads, and keep their weights."""
    lowest = max(state - reach, 0)
    onward = band[rate_index(state, lowest, reach) : rate_index(state, state, reach)]
    leaving = 0.0
    for rate in onward:
        leaving += rate
    for origin in range(lowest, state):
        inward = rate_index(origin, state, reach)
        if band[inward] > 0:
            weight = band[inward] / leaving if leaving > 0 else 0.0
            band[inward] = weight
            moves = band[inward - len(onward) : inward]
            for target in range(len(onward)):
                moves[target] += weight * onward[target]
