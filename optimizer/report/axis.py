"""A chart's axis: round ticks, their labels, and where a value falls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

# More grid lines than this compete with the data.
_MOST_STEPS = 7
# Of the range, so that a marker at either end stays inside the frame.
_MARGIN = 0.04
_LETTERS_ACROSS_A_PHONE = 34


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]

    def percent(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def percent_down(self, value: float) -> float:
        """From the top, as SVG counts."""
        return round(100 - self.percent(value), 2)


def axis_for(values: Sequence[float], across: bool = False) -> Axis:
    """Covers the values with a small margin. Whole values get whole ticks.

    Labels that stand side by side (`across`) are thinned until they fit.
    """
    least, most = min(values, default=0.0), max(values, default=1.0)
    whole = all(value == round(value) for value in values)
    if most - least <= 1e-9 * abs(most):
        reach = max(abs(most) * 0.05, whole)
        least, most = least - reach * (least != 0), most + reach
    low, high = least - _MARGIN * (most - least), most + _MARGIN * (most - least)
    smallest_step = max((high - low) / _MOST_STEPS, whole)
    decade = 10.0 ** math.floor(math.log10(smallest_step))
    ticks: tuple[tuple[float, str], ...] = ()
    for step in (decade * each for each in (1, 2, 5, 10, 20, 50) if decade * each >= smallest_step):
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        if ticks and len(counts) < 2:
            break
        ticks = tuple((count * step, _label(count * step, step)) for count in counts)
        if not across or sum(len(label) + 1 for _, label in ticks) <= _LETTERS_ACROSS_A_PHONE:
            break
    return Axis(low, high, ticks)


def named_axis(names: Sequence[str]) -> Axis:
    """The names stand at 0, 1, 2, …"""
    return Axis(-0.5, len(names) - 0.5, tuple(enumerate(names)))


def _label(tick: float, step: float) -> str:
    if tick == 0:
        return "0"
    if not 1e-7 < step < 1e12:
        return f"{tick:.6g}"
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if step >= size:
            return f"{tick / size:,.0f}{suffix}"
    return f"{tick:,.{max(0, -math.floor(math.log10(step) + 1e-9))}f}"
