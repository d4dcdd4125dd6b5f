"""Random variates from streams whose whole state is one 64-bit word.

Thousands of stations each need streams of their own inside kernels, where numpy's generators are
slow to pass and to call. The words come from SplitMix64 (Steele, Lea and Flood 2014); exponential
and normal variates from ziggurats, and gamma variates from squeezed normals (both by Marsaglia
and Tsang, 2000). Every function takes a stream's state and returns a value and the next state.
"""

import math
from collections.abc import Callable

import numpy as np

from evaluators.arrays import Floats
from evaluators.compiled import hot_subkernel

Stream = np.uint64

_LAYERS = 256
_EXPONENTIAL_TAIL = 7.69711747013105
_NORMAL_TAIL = 3.654152885361009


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
    """A uniform variate in [0, 1) from a word's high bits, and nine of its low bits."""
    stream += np.uint64(0x9E3779B97F4A7C15)
    word = (stream ^ (stream >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    word ^= word >> np.uint64(31)
    high, low = np.int64(word >> np.uint64(11)), np.int64(word & np.uint64(511))
    return float(high) * 2.0**-53, int(low), stream


@hot_subkernel
def uniform(stream: Stream) -> tuple[float, Stream]:
    value, _, stream = _draw(stream)
    return value, stream


@hot_subkernel
def exponential(stream: Stream) -> tuple[float, Stream]:
    """Mean 1."""
    offset = 0.0
    while True:
        across, bits, stream = _draw(stream)
        layer = bits & (_LAYERS - 1)
        value = across * _EXPONENTIAL_EDGES[layer]
        if value < _EXPONENTIAL_EDGES[layer + 1]:
            return offset + value, stream
        if layer == 0:
            offset += _EXPONENTIAL_TAIL  # The tail is the whole distribution again.
            continue
        up, _, stream = _draw(stream)
        low, high = _EXPONENTIAL_HEIGHTS[layer], _EXPONENTIAL_HEIGHTS[layer + 1]
        if low + up * (high - low) < math.exp(-value):
            return offset + value, stream


@hot_subkernel
def normal(stream: Stream) -> tuple[float, Stream]:
    """Mean 0, variance 1."""
    while True:
        across, bits, stream = _draw(stream)
        layer, sign = bits & (_LAYERS - 1), 1.0 - 2.0 * (bits >> 8)
        value = across * _NORMAL_EDGES[layer]
        if value < _NORMAL_EDGES[layer + 1]:
            return sign * value, stream
        while layer == 0:
            excess, stream = exponential(stream)
            threshold, stream = exponential(stream)
            if 2 * threshold > (excess / _NORMAL_TAIL) ** 2:
                return sign * (_NORMAL_TAIL + excess / _NORMAL_TAIL), stream
        up, _, stream = _draw(stream)
        low, high = _NORMAL_HEIGHTS[layer], _NORMAL_HEIGHTS[layer + 1]
        if low + up * (high - low) < math.exp(-value * value / 2):
            return sign * value, stream


@hot_subkernel
def gamma(stream: Stream, shape: float) -> tuple[float, Stream]:
    """Scale 1."""
    boost = 1.0
    if shape < 1:
        drop, stream = exponential(stream)
        boost, shape = math.exp(-drop / shape), shape + 1
    centre = shape - 1 / 3
    spread = 1 / math.sqrt(9 * centre)
    while True:
        deviation, stream = normal(stream)
        root = 1 + spread * deviation
        if root > 0:
            cube, square = root * root * root, deviation * deviation
            chance, _, stream = _draw(stream)
            squeezed = chance < 1 - 0.0331 * square * square
            if squeezed or math.log(chance) < square / 2 + centre * (1 - cube + math.log(cube)):
                return boost * centre * cube, stream
