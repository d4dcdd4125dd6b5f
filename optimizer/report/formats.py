"""The report's own ways to write a figure, on top of `optimizer.wording`."""

import math
from collections.abc import Sequence

from optimizer import wording
from optimizer.runs.result import Validation

MISSING = "–"
_UNIT_NAMES = {"min": "minute", "h": "hour", "d": "day"}
# Cycle times are quoted in seconds up to about ten minutes.
_ENOUGH_OF_A_UNIT = 10


def rate_unit(time_unit: str | None) -> str:
    shown = wording.display_rate(time_unit)[1].removeprefix("/")
    return f"parts per {_UNIT_NAMES.get(shown, 'time unit')}"


def basis(method: str) -> str:
    """What a figure rests on, in one word."""
    return {"exact": "exact", "simulation": "simulated"}.get(method, "approximate")


def throughput(figures: Validation, time_unit: str | None) -> str:
    return wording.rate(figures.throughput, time_unit, digits_of(figures))


def interval(figures: Validation, time_unit: str | None) -> str:
    if figures.interval is None:
        return basis(figures.method)
    factor, _ = wording.display_rate(time_unit)
    return " to ".join(wording.number(end * factor, digits_of(figures)) for end in figures.interval)


def digits_of(figures: Validation) -> int:
    """One more where four would not tell the ends of the interval apart."""
    low, high = figures.interval or (0.0, figures.throughput)
    return 5 if high - low < 0.002 * figures.throughput else 4


def amount(value: float | None, unit: str | None = None) -> str:
    return MISSING if value is None else wording.duration(value, unit)


def percent(share: float | None, decimals: int = 1) -> str:
    return MISSING if share is None else f"{100 * share:,.{decimals}f}%"


def share(value: float, digits: int = 3) -> str:
    """Of a routing, with no more digits than it has. Only the whole is 100%."""
    rounded = f"{100 * value:.{digits}g}"
    return f"{100 * value:.8g}%" if rounded == "100" else f"{rounded}%"


def signed(value: float, magnitude: str) -> str:
    """`magnitude` is the value written without its sign. What rounds to zero gets none."""
    if not any(digit in magnitude for digit in "123456789"):
        return magnitude
    return ("+" if value > 0 else "−") + magnitude


def signed_percent(change: float | None, decimals: int = 2) -> str:
    return MISSING if change is None else signed(change, percent(abs(change), decimals))


def growth(before: float | None, after: float | None) -> float | None:
    return after / before - 1 if before and after is not None else None


def given(value: float, unit: str | None = None) -> str:
    """A time of the model, without needless zeros: 175 s, 2 h, and 3 min for 0.05 h."""
    return given_range([value], unit)


def given_range(values: Sequence[float], unit: str | None) -> str:
    ends = [min(values), max(values)]
    if unit:
        shown = _unit_as_typed(ends, unit)
        ends, unit = [wording.converted(end, unit, shown) for end in ends], shown
    texts = (wording.number(end, 1) if end >= 1000 else f"{end:.4g}" for end in ends)
    return "–".join(dict.fromkeys(texts)) + (f" {unit}" if unit else "")


def _unit_as_typed(times: Sequence[float], time_unit: str) -> str:
    """The model's own, unless the times are less than one of it, or a larger one reads better."""
    larger = wording.everyday_unit(times[0], time_unit)
    counts = [wording.converted(time, time_unit, larger) for time in times]
    if 0 < times[0] < 1:
        return larger
    is_larger = counts[0] < times[0]
    whole = all(math.isclose(count, round(count)) for count in counts)
    return larger if is_larger and (whole or counts[0] >= _ENOUGH_OF_A_UNIT) else time_unit
