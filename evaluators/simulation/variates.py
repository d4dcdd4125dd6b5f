"""Random variates from streams whose whole state is one 64-bit word.

Thousands of stations each need streams of their own inside kernels, where numpy's generators are
slow to pass and to call. The words come from SplitMix64 (Steele, Lea and Flood 2014); exponential
variates by inversion; normal ones from a ziggurat, and gamma ones from squeezed normals (both by
Marsaglia and Tsang, 2000). Every function takes a stream's state and returns the next one.
"""

import math

import numpy as np

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel, inlined_subkernel, summing_subkernel

Stream = np.uint64

# With so many, under one draw in a hundred needs a second look, and the tables still stay in the
# nearest cache. The tail begins where that many layers of equal area just reach the density's top.
_LAYERS, _NORMAL_TAIL = 1024, 4.038849846109505

_BITS_OF_ONE, _BITS_OF_ROOT_HALF = np.array([1.0, math.sqrt(0.5)]).view(np.int64).tolist()


def _layer_edges() -> Floats:
    """The widths of layers of equal area under the normal density. The lowest includes the tail."""
    height = math.exp(-(_NORMAL_TAIL**2) / 2)
    area = _NORMAL_TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_NORMAL_TAIL / math.sqrt(2))
    edges = [area / height, _NORMAL_TAIL]
    while len(edges) < _LAYERS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_NORMAL_EDGES = _layer_edges()
_NORMAL_HEIGHTS = np.exp(-(_NORMAL_EDGES**2) / 2)


@inlined_subkernel
def _word(stream: Stream) -> tuple[np.uint64, Stream]:
    stream += np.uint64(0x9E3779B97F4A7C15)
    word = (stream ^ (stream >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31)), stream


@hot_subkernel
def _draw(stream: Stream) -> tuple[float, int, Stream]:
    """A uniform variate in [0, 1) from a word's high bits, and its eleven low bits."""
    word, stream = _word(stream)
    high, low = np.int64(word >> np.uint64(11)), np.int64(word & np.uint64(2047))
    return float(high) * 2.0**-53, int(low), stream


@hot_subkernel
def uniform(stream: Stream) -> tuple[float, Stream]:
    value, _, stream = _draw(stream)
    return value, stream


@inlined_subkernel
def exponential(stream: Stream) -> tuple[float, Stream]:
    """Mean 1: −ln u, for a uniform u = 2^power × mantissa.

    The logarithm is written out, as 2 artanh((m − 1) / (m + 1)) by its series, because the
    processor can then take several at a time. With m within a factor √2 of 1, that has 11 digits.
    """
    word, stream = _word(stream)
    one_to_two = np.int64(np.int64(word >> np.uint64(12)) | _BITS_OF_ONE).view(np.float64)
    bits = np.float64(one_to_two - (1 - 2.0**-53)).view(np.int64)
    power = (bits - _BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (power << 52)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    square = ratio * ratio
    series = 1 / 7 + square * (1 / 9 + square * (1 / 11 + square * (1 / 13)))
    series = 1 + square * (1 / 3 + square * (1 / 5 + square * series))
    return float(-np.int32(power) * math.log(2.0) - 2 * ratio * series), stream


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
