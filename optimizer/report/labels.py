"""Where a chart's labels go, so that they cover neither each other nor the data.

The chart's width is not known, so each place is judged on a phone and on a laptop. Positions are
percentages from the top left, and offsets are pixels.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats

Position = tuple[float, float]

# Across and down a plot, on a phone and on a laptop.
_PIXELS_PER_PERCENT = ((2.9, 2.7), (6.2, 3.4))
# Of bold 13 px type, on the wide side.
_LETTER_WIDTH, _HALF_HEIGHT = 8.4, 8.0
# What a label may reach beyond the plot: left, above, right, below.
_OVERHANG = (0.0, 8.0, 10.0, 0.0)
_AROUND_A_POINT = (
    (0, -19, "middle"),
    (0, 20, "middle"),
    (14, 0, "start"),
    (-14, 0, "end"),
    (-6, -19, "end"),
    (6, 20, "start"),
    (8, -19, "end"),
    (8, 20, "end"),
    (-8, -19, "start"),
    (-8, 20, "start"),
    (8, 36, "end"),
    (-8, 36, "start"),
)


class Label(NamedTuple):
    text: str
    colour: str
    x: float
    y: float
    dx: float
    dy: float
    anchor: str


def around_point(text: str, colour: str, x: float, y: float) -> list[Label]:
    return [Label(text, colour, x, y, *offset) for offset in _AROUND_A_POINT]


def along_level(text: str, colour: str, y: float) -> list[Label]:
    ends = ((0, 4, "start"), (100, -4, "end"))
    return [Label(text, colour, x, y, dx, dy, to) for x, dx, to in ends for dy in (-11, 12)]


def along_upright(text: str, colour: str, x: float) -> list[Label]:
    sides = ((-6, "end"), (6, "start"))
    return [Label(text, colour, x, y, dx, 0, to) for y in (95, 60, 35, 5) for dx, to in sides]


def trace(corners: Sequence[Position]) -> list[Position]:
    """Points along a line, close enough together that no label fits between them."""
    points = []
    for (x, y), (next_x, next_y) in pairwise(corners):
        steps = int(max(abs(next_x - x), abs(next_y - y)) / 2) + 1
        points += [
            (x + (next_x - x) * at / steps, y + (next_y - y) * at / steps) for at in range(steps)
        ]
    return points


def place(choices: Sequence[Sequence[Label]], ink: Sequence[Position]) -> list[Label]:
    """For each label in turn, the first of its choices that covers least."""
    drawn = np.array(ink, dtype=float).reshape(-1, 2)
    placed: list[Label] = []
    for candidates in choices:
        placed.append(min(candidates, key=lambda label: _harm(label, placed, drawn)))
    return placed


def _harm(label: Label, placed: Sequence[Label], ink: Floats) -> float:
    harm = 0.0
    for scale in _PIXELS_PER_PERCENT:
        left, top, right, bottom = _box(label, scale)
        beyond = (-left, -top, right - 100 * scale[0], bottom - 100 * scale[1])
        harm += sum(max(far - free, 0) for far, free in zip(beyond, _OVERHANG, strict=True))
        x, y = (ink * scale).T
        harm += min(int(((x > left - 3) & (x < right + 3) & (y > top) & (y < bottom)).sum()), 20)
        for other in (_box(each, scale) for each in placed):
            if left < other[2] and other[0] < right and top < other[3] and other[1] < bottom:
                harm += 100
    return harm


def _box(label: Label, scale: Position) -> tuple[float, float, float, float]:
    width = _LETTER_WIDTH * len(label.text)
    before = {"start": 0, "middle": width / 2, "end": width}[label.anchor]
    left, middle = label.x * scale[0] + label.dx - before, label.y * scale[1] + label.dy
    return left, middle - _HALF_HEIGHT, left + width, middle + _HALF_HEIGHT
