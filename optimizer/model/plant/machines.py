"""From a station's keys to one machine: its cycle times, set-up and stops."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from evaluators.plant.definition import Product
from evaluators.plant.stations import Machine
from evaluators.plant.times import Time
from optimizer.model import limits
from optimizer.model.faults import listed, shown, suggestion
from optimizer.model.plant.stops import stops_of
from optimizer.model.plant.times import CYCLE, IMPLIED_CV, times_of
from optimizer.model.schema import Row
from optimizer.model.values import RateTable

_SPEED_KEYS = {"cycle_time", "rate"}
_NO_PRODUCTS = (
    "the model has no products. Add them at the top, like 'products: {Left: 80, Right: 40}'"
)

Entry = TypeVar("Entry")


def machine_of(row: Row, products: Sequence[Product] | None) -> Machine:
    """`products` is None where a fault leaves them unknown."""
    means = _mean_cycle_times(row, products)
    if row.faulty.isdisjoint(CYCLE[1:]) and means:
        times = times_of(means, CYCLE, row.keys, float("rate" in row.given), row.report)
    else:
        times = (Time(limits.SMALLEST),)
    if isinstance(row.keys.rate, tuple) and not times[0].is_exponential:
        row.report(
            "rate",
            "a list of rates describes a single machine with exponential times. "
            "Give one rate, or remove 'cv' and 'distribution'.",
        )
    return Machine(
        times[:1] if len(set(times)) == 1 else times,
        stops_of(row, max(time.mean for time in times)),
        _setup_time(row, products),
    )


def rate_table_of(row: Row) -> RateTable:
    """Without the rows and columns that only repeat the last; empty if the rate is fixed."""
    if not isinstance(row.keys.rate, tuple):
        return ()
    columns = without_repeated_end(tuple(zip(*row.keys.rate, strict=True)))
    table = without_repeated_end(tuple(zip(*columns, strict=True)))
    return () if len(table) == len(columns) == 1 else table


def without_repeated_end(entries: tuple[Entry, ...]) -> tuple[Entry, ...]:
    end = len(entries)
    while end > 1 and entries[end - 1] == entries[end - 2]:
        end -= 1
    return entries[:end]


def assumed_variability(rows: Sequence[Row]) -> list[str]:
    notes = []
    for key, assumed in ("cycle_time", "0 (constant times)"), ("rate", "1"):
        names = [row.keys.name or "" for row in rows if _assumes_cv(row, key)]
        if key == "rate" and not any(row.keys.distribution for row in rows if row.keys.cv is None):
            assumed += " (exponential times)"
        if names:
            where = "every station" if len(names) == len(rows) > 1 else listed(names)
            notes.append(f"cv {assumed} is assumed at {where}: {key} is given without a cv.")
    return notes


def _assumes_cv(row: Row, key: str) -> bool:
    value = getattr(row.keys, key)
    if value is None and isinstance(row.keys.machines, list) and not row.given & _SPEED_KEYS:
        return any(key in entry and "cv" not in entry for entry in row.keys.machines)
    values = value.values() if isinstance(value, dict) else [value]
    return (
        any(each is not None and not isinstance(each, Time) for each in values)
        and row.keys.cv is None
        and row.keys.distribution not in IMPLIED_CV
    )


def _mean_cycle_times(row: Row, products: Sequence[Product] | None) -> list[float | Time]:
    """Empty after a fault."""
    rate, cycle_time = row.keys.rate, row.keys.cycle_time
    if not row.given & _SPEED_KEYS:
        row.report("cycle_time", "missing. Give 'cycle_time' or 'rate', of one machine.")
    elif row.given >= _SPEED_KEYS:
        row.report("rate", "'cycle_time' is given too. Keep one of the two.")
    if rate:
        return [1 / (max(map(max, rate)) if isinstance(rate, tuple) else rate)]
    if isinstance(cycle_time, dict):
        return [] if products is None else _by_product(row, cycle_time, products)
    return [cycle_time] if cycle_time else []


def _by_product(
    row: Row, times: Mapping[str, float | Time], products: Sequence[Product]
) -> list[float | Time]:
    names = [product.name for product in products]
    unknown = [name for name in times if name not in names]
    missing = [name for name in names if name not in times]
    if not names:
        row.report("cycle_time", f"it is given by product, but {_NO_PRODUCTS}.")
    elif unknown:
        cure = suggestion(unknown[0], names)
        row.report("cycle_time", f"there is no product {shown(unknown[0])}. {cure}")
    elif missing:
        row.report("cycle_time", f"there is none for {listed(missing)}. Give one for each product.")
    return [] if unknown or missing else [times[name] for name in names]


def _setup_time(row: Row, products: Sequence[Product] | None) -> Time | None:
    time = row.keys.setup_time
    if not time or products is None:
        return None
    if not products:
        row.report(
            "setup_time",
            f"a set-up comes when the product changes, but {_NO_PRODUCTS}. For a change after so "
            "many parts, use 'stops' with 'every_parts'.",
        )
    if len(products) < 2:
        return None
    return time if isinstance(time, Time) else Time.constant(time)
