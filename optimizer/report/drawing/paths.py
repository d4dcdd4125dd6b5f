"""SVG paths for the drawing's lines."""

from collections.abc import Sequence

Corner = tuple[float, float]

_RADIUS = 6


def bend(start: Corner, turn: float, end: Corner) -> str:
    """Level from `start` to the x of `turn`, and then in an S to `end`."""
    (x, y), (right, next_y) = start, end
    if y == next_y:
        return f"M{x:g} {y:g}H{right:g}"
    middle = (turn + right) / 2
    return f"M{x:g} {y:g}H{turn:g}C{middle:g} {y:g} {middle:g} {next_y:g} {right:g} {next_y:g}"


def rounded(corners: Sequence[Corner]) -> str:
    """Through corners of which each is level with the last, or right above or below it."""
    path = "M{:g} {:g}".format(*corners[0])
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        path += "L{:g} {:g}Q{:g} {:g} {:g} {:g}".format(
            *_towards(corner, before), *corner, *_towards(corner, after)
        )
    return path + "L{:g} {:g}".format(*corners[-1])


def arrowhead(tail: Corner, tip: Corner) -> str:
    (x, y), (dx, dy) = tip, _direction(tip, tail)
    return f"M{x:g} {y:g}l{8 * dx + 4 * dy} {8 * dy + 4 * dx}l{-8 * dy} {-8 * dx}z"


def _direction(start: Corner, end: Corner) -> tuple[int, int]:
    return (end[0] > start[0]) - (end[0] < start[0]), (end[1] > start[1]) - (end[1] < start[1])


def _towards(corner: Corner, other: Corner) -> Corner:
    dx, dy = _direction(corner, other)
    reach = min(_RADIUS, (abs(other[0] - corner[0]) + abs(other[1] - corner[1])) / 2)
    return corner[0] + reach * dx, corner[1] + reach * dy
