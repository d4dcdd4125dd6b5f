"""The value of a key, multiplied: what kind of number each key holds."""

import math
from collections.abc import Mapping
from typing import Any

from optimizer.model import limits
from optimizer.model.faults import ModelError
from optimizer.model.plant.times import corners_of, has_spread, spread_text
from optimizer.model.quantities import parse_duration, parse_rate, read_fraction
from optimizer.model.schema import BUFFER_KEYS, CONVEYOR_KEYS, POPULATION_KEYS
from optimizer.model.values import parse_demand, parse_hours_per_year

_DURATIONS = (
    *("cycle_time", "setup_time", "mtbf", "mttr", "return_time", "max_lead_time"),
    *CONVEYOR_KEYS,
)
_RATES = ("rate", "arrival_rate", "holding_cost", "target")
_COUNTS = (
    *("machines", "min_machines", "max_machines", "batch", "every_parts", "observed"),
    *("count", "min_count", "max_count", "size", "min_size", "max_size", "max_places"),
    *("products", "assembles", "disassembles", *BUFFER_KEYS[:-1], *POPULATION_KEYS),
)
_OTHER_NUMBERS = (
    *("cv", "mtbf_cv", "mttr_cv", "arrival_cv", "availability", "max_wip", "confidence"),
    *("buffer_cost", "pallet_cost", "machine_cost", "cost", "budget", "spend", "part_value"),
    *("margin", "hours_per_year", "demand"),
)
_NESTED = ("goal", "stations", "stops", "machines", "upgrades", "carriers", "crews")


def scaled(key: str, value: object, factor: float, time_unit: str | None) -> object:
    is_listing = isinstance(value, list) and key in _COUNTS
    if key not in (*_DURATIONS, *_RATES, *_COUNTS, *_OTHER_NUMBERS) or is_listing:
        raise ModelError("it is not a number, so it cannot be scaled. Give values.")
    if value is None:
        raise ModelError(f"the model gives no {key!r} to scale. Give values, or add it there.")
    return value if factor == 1 else _times(key, value, factor, time_unit)


def in_bare_numbers(entries: Mapping[str, Any], time_unit: str | None) -> dict[str, Any]:
    """A checked document with every time and rate as a number in its `time_unit`."""
    bare = dict(entries)
    for key, value in entries.items():
        if key in (*_DURATIONS, *_RATES):
            bare[key] = _times(key, value, 1, time_unit)
        elif key in _NESTED and isinstance(value, dict):
            bare[key] = in_bare_numbers(value, time_unit)
        elif key in _NESTED and isinstance(value, list):
            bare[key] = [in_bare_numbers(entry or {}, time_unit) for entry in value]
    return bare


def _times(key: str, value: Any, factor: float, time_unit: str | None) -> object:
    if isinstance(value, list):
        return [_times(key, entry, factor, time_unit) for entry in value]
    if isinstance(value, dict):
        return {name: _times(key, entry, factor, time_unit) for name, entry in value.items()}
    if value is None or str(value).strip().lower() == "unlimited":
        return value
    if key in _DURATIONS:
        corners = corners_of(value) if has_spread(value) else [value]
        times = [parse_duration(each, time_unit, allow_zero=True) * factor for each in corners]
        return spread_text(times) if has_spread(value) else times[0]
    if key in _RATES:
        return parse_rate(value, time_unit, allow_zero=True) * factor
    if key == "demand":
        parts, period = parse_demand(value)
        return f"{parts * factor:.15g}/{period}"
    if key == "hours_per_year":
        return parse_hours_per_year(value) * factor
    number = read_fraction(value, "a number")
    # The weights of a random sequence need not be whole.
    is_count = key in _COUNTS and number == round(number)
    return math.floor(min(number * factor, limits.MONEY) + 0.5) if is_count else number * factor
