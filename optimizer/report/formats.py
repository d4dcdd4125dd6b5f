"""The report's own ways to write a figure, on top of `optimizer.wording`."""

import math
from collections.abc import Mapping, Sequence

from optimizer import wording
from optimizer.runs.result import Gain, Validation

MISSING = "–"
_UNIT_NAMES = {"min": "minute", "h": "hour", "d": "day"}
# Cycle times are quoted in seconds up to about ten minutes.
_MOST_OF_A_UNIT = 600
# Paybacks are quoted in months up to three years.
_MOST_MONTHS, _DAYS_IN_A_MONTH = 36, 365.25 / 12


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
    return MISSING if value is None else wording.duration(value, unit, 4)


def rough_time(value: float | None, unit: str | None) -> str:
    """As one would say it: 24 min, 7.5 min. With no unit, it serves for a count of parts too."""
    if value is None:
        return MISSING
    return wording.duration(value, unit, 2) if unit else wording.number(value, 3)


def rough_money(value: float, currency: str | None) -> str:
    """An estimate, to three digits."""
    return wording.money(float(f"{value:.3g}"), currency)


def months(count: float | None) -> str:
    if count is None:
        return "never"
    if count == 0:
        return "at once"
    if count < 1:
        return wording.plural(math.ceil(count * _DAYS_IN_A_MONTH), "day")
    if count < _MOST_MONTHS:
        return f"{wording.number(count, 2)} months"
    return f"{wording.number(count / 12, 2)} years"


def chance(share: float) -> str:
    """Samples never show that something is certain."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else percent(share, 0)


def output_range(spread: Mapping[str, float]) -> str:
    return f"{spread['low']:,.0f} to {spread['high']:,.0f}"


def gain(found: Gain) -> str:
    decimals = decimals_of(found.throughput)
    said = signed_percent(found.throughput, decimals)
    if found.interval is None:
        return said
    low, high = (signed_percent(end, decimals) for end in found.interval)
    return said if low == high else f"{said} (likely {low} to {high})"


def decimals_of(change: float) -> int:
    return 2 if abs(change) < 0.01 else 1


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
    return larger if is_larger and (whole or times[0] >= _MOST_OF_A_UNIT) else time_unit
