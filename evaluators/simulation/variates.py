"""Random variates from streams whose whole state is one 64-bit word.

Thousands of stations each need streams of their own inside kernels, where numpy's generators are
slow to pass and to call. The words come from SplitMix64 (Steele, Lea and Flood 2014); exponential
and normal variates from ziggurats, and gamma variates from squeezed normals (both by Marsaglia
and Tsang, 2000). Every function takes a stream's state and returns the next one.
"""

import math
from collections.abc import Callable

import numpy as np

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel, inlined_subkernel, summing_subkernel

Stream = np.uint64

# With so many, under one draw in a hundred needs a second look, and the tables still stay in the
# nearest cache. The tails begin where that many layers of equal area just reach the density's top.
_LAYERS = 1024
_EXPONENTIAL_TAIL = 9.256164544265545
_NORMAL_TAIL = 4.038849846109505


def _layer_edges(
    density: Callable[[float], float], inverse: Callable[[float], float], tail: float, beyond: float
) -> Floats:
    """The widths of layers of equal area under a density. The lowest includes the tail."""
    area = tail * density(tail) + beyond
    edges = [area / density(tail), tail]
    while len(edges) < _LAYERS:
        edges.append(inverse(density(edges[-1]) + area / edges[-1]))
    return np.array([*edges, 0.0])


_EXPONENTIAL_EDGES = _layer_edges(
    lambda x: math.exp(-x), lambda y: -math.log(y), _EXPONENTIAL_TAIL, math.exp(-_EXPONENTIAL_TAIL)
)
_EXPONENTIAL_HEIGHTS = np.exp(-_EXPONENTIAL_EDGES)
_NORMAL_EDGES = _layer_edges(
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
    _NORMAL_TAIL,
    math.sqrt(math.pi / 2) * math.erfc(_NORMAL_TAIL / math.sqrt(2)),
)
_NORMAL_HEIGHTS = np.exp(-(_NORMAL_EDGES**2) / 2)


@hot_subkernel
def _draw(stream: Stream) -> tuple[float, int, Stream]:
    """A uniform variate in [0, 1) from a word's high bits, and its eleven low bits."""
    stream += np.uint64(0x9E3779B97F4A7C15)
    word = (stream ^ (stream >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    word ^= word >> np.uint64(31)
    high, low = np.int64(word >> np.uint64(11)), np.int64(word & np.uint64(2047))
    return float(high) * 2.0**-53, int(low), stream


@hot_subkernel
def uniform(stream: Stream) -> tuple[float, Stream]:
    value, _, stream = _draw(stream)
    return value, stream


@inlined_subkernel
def exponential(stream: Stream) -> tuple[float, Stream]:
    """Mean 1. It always takes one word, so the processor can begin the next before this is done."""
    across, bits, stream = _draw(stream)
    layer = bits & (_LAYERS - 1)
    value = across * _EXPONENTIAL_EDGES[layer]
    if value >= _EXPONENTIAL_EDGES[layer + 1]:
        value = _exponential_at_the_edge(~stream, layer, value)
    return value, stream


@hot_subkernel
def _exponential_at_the_edge(stream: Stream, layer: int, value: float) -> float:
    """The rare case. It takes any further words from a stream of its own."""
    stream, offset = np.uint64(_draw(stream)[0] * 2.0**63), 0.0
    while value >= _EXPONENTIAL_EDGES[layer + 1]:
        if layer == 0:
            offset += _EXPONENTIAL_TAIL  # The tail is the whole distribution again.
        else:
            up, _, stream = _draw(stream)
            low, high = _EXPONENTIAL_HEIGHTS[layer], _EXPONENTIAL_HEIGHTS[layer + 1]
            if low + up * (high - low) < math.exp(-value):
                break
        across, bits, stream = _draw(stream)
        layer = bits & (_LAYERS - 1)
        value = across * _EXPONENTIAL_EDGES[layer]
    return offset + value


@hot_subkernel
def fill_exponential(stream: Stream, mean: float, values: Floats) -> Stream:
    for index in range(len(values)):
        value, stream = exponential(stream)
        values[index] = mean * value
    return stream


@summing_subkernel
def total(values: Floats) -> float:
    result = 0.0
    for index in range(len(values)):
        result += values[index]
    return result


@hot_subkernel
def normal(stream: Stream) -> tuple[float, Stream]:
    """Mean 0, variance 1."""
    while True:
        across, bits, stream = _draw(stream)
        layer, sign = bits & (_LAYERS - 1), 1.0 - 2.0 * (bits >= _LAYERS)
        value = across * _NORMAL_EDGES[layer]
        if value >= _NORMAL_EDGES[layer + 1]:
            value, stream = _normal_at_the_edge(stream, layer, value)
        if value >= 0:
            return sign * value, stream


@hot_subkernel
def _normal_at_the_edge(stream: Stream, layer: int, value: float) -> tuple[float, Stream]:
    """The rare case, apart so that the common one is inlined. Negative if the draw is rejected."""
    while layer == 0:
        excess, stream = exponential(stream)
        threshold, stream = exponential(stream)
        if 2 * threshold > (excess / _NORMAL_TAIL) ** 2:
            return _NORMAL_TAIL + excess / _NORMAL_TAIL, stream
    up, _, stream = _draw(stream)
    low, high = _NORMAL_HEIGHTS[layer], _NORMAL_HEIGHTS[layer + 1]
    return (value if low + up * (high - low) < math.exp(-value * value / 2) else -1.0), stream


@hot_subkernel
def fill_gamma(stream: Stream, shape: float, scale: float, values: Floats) -> Stream:
    centre = (shape if shape >= 1 else shape + 1) - 1 / 3
    spread, filled = 1 / math.sqrt(9 * centre), 0
    while filled < len(values):
        deviation, stream = normal(stream)
        chance, _, stream = _draw(stream)
        step = spread * deviation
        root, fourth = 1 + step, (step * step) * (step * step)
        cube = root * root * root
        # The series of the logarithm gives a bound that nearly always spares computing it.
        squeezed = (1 - chance) * min(root, 1.0) > 0.75 * centre * fourth
        if squeezed or (
            root > 0 and math.log(chance) < deviation**2 / 2 + centre * (1 - cube + math.log(cube))
        ):
            values[filled] = scale * centre * cube
            filled += 1
    if shape < 1:
        for index in range(len(values)):
            drop, stream = exponential(stream)
            values[index] *= math.exp(-drop / shape)
    return stream
